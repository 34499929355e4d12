//! Capacity hints that are too small, and how much is enough.

use super::phrase::in_rust;
use super::{Candidate, Inferred};
use crate::driver::{Session, Subject};
use crate::extract::Buffer;
use crate::ir::simplify;
use crate::prove::refute::{self, Effort};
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
    // Only a counterexample is of interest, and one that passes through a callee's claim may not be a real run.
    let extraction =
        session.extract(&draft, Default::default()).ok().filter(|found| found.leans_on.is_empty())?;
    let run = refute::search(&extraction.program, &simplify(&extraction.program), Effort::Medium, None)?;
    // A few first elements in a buffer that is sized for later use outgrow only a hint of about 0.
    if bound.is_some_and(|found| found.bound.parse::<u8>().is_ok())
        && !run.inputs.is_empty()
        && run.bound.is_zero()
    {
        return None;
    }
    let failure = Failure::refuted(&run, &extraction);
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
