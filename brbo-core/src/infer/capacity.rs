//! Capacity hints that are too small, and how much is enough.

use super::phrase::in_rust;
use super::{Candidate, Inferred};
use crate::check::{Decision, Session, Subject};
use crate::extract::Buffer;
use crate::report::wording::Failure;
use crate::report::{Diagnostic, Level, Suggestion};
use crate::source::Location;

/// A warning if some run outgrows the capacity that the function asks for.
pub fn short_hint(
    session: &Session,
    function: &Candidate,
    buffer: &Buffer,
    bound: Option<&Inferred>,
) -> Option<Diagnostic> {
    let (hint, place) = (buffer.capacity_hint.as_ref()?, &buffer.place);
    let claim = format!("no_realloc({place})");
    let draft = Subject::Draft { function: function.id, claim: claim.clone(), beside: None };
    let Decision::Failed(failure @ Failure::Refuted(_)) = session.decide(&draft) else { return None };
    let mut heading = function.heading(claim);
    heading.location = hint.clone();
    let warning = Diagnostic {
        level: Level::Warning,
        code: "short_capacity".to_owned(),
        message: format!("`{place}` can outgrow its capacity in `{}`", function.path),
        ..failure.diagnostic(&heading)
    };
    Some(match bound {
        Some(bound) => with_enough(warning, place, Some(hint), bound),
        None => warning,
    })
}

/// Adds the capacity that is enough for `place`, given a bound on its length.
pub fn with_enough(
    diagnostic: Diagnostic,
    place: &str,
    hint: Option<&Location>,
    length: &Inferred,
) -> Diagnostic {
    let old = format!("old({place}.len())");
    let added = length.bound.strip_prefix(&old).and_then(|rest| rest.strip_prefix(" + "));
    let amount = in_rust(added.unwrap_or(&length.bound));
    let message = match added {
        Some(_) => format!("`{place}` needs room for at most this many more"),
        None => format!("this capacity is enough for `{place}`"),
    };
    match hint.filter(|_| !amount.contains("old(")) {
        // The bound is over values on entry, in exact integers, so it may need a cast or another place.
        Some(hint) => Diagnostic {
            suggestion: Some(Suggestion {
                message,
                location: hint.clone(),
                replacement: amount,
                machine_applicable: false,
            }),
            ..diagnostic
        },
        None => diagnostic.help(format!("{message}: `{amount}`")),
    }
}
