//! Offers something that is proved in place of a claim that is not.

use super::bound::Quest;
use super::capacity;
use crate::driver::Session;
use crate::extract;
use crate::report::{Diagnostic, Suggestion};
use crate::source::{ClaimId, Location, Sources};
use crate::spec::{ClaimKind, Op, When};

/// Adds to a failed claim's error the best upper bound that can be proved, or the capacity that is enough.
pub fn suggest(session: &Session, claim: ClaimId, error: Diagnostic) -> Diagnostic {
    let Some((quest, remedy)) = session.with(|sources| ask(sources, claim)) else { return error };
    let Ok(inferred) = quest.extract(session).and_then(|found| quest.pursue(session, &found)) else {
        return error;
    };
    match remedy {
        Remedy::Reserve(hint) => capacity::with_enough(error, &quest.places[0], hint.as_ref(), &inferred),
        Remedy::Replace(location) => {
            let message = "this bound is proved".to_owned();
            let suggestion =
                Suggestion { message, location, replacement: inferred.claim, machine_applicable: true };
            Diagnostic { suggestion: Some(suggestion), ..error }
        }
    }
}

enum Remedy {
    /// Rewrite the claim that is here.
    Replace(Location),
    /// Ask for more capacity, here if the function already asks for some.
    Reserve(Option<Location>),
}

fn ask(sources: &Sources, id: ClaimId) -> Option<(Quest, Remedy)> {
    let (function, beside) = (sources[id].function, Some(id));
    let claim = sources.claim(id).1;
    match &claim.kind {
        // A bound is only ever inferred from the inputs.
        ClaimKind::Compare { bound, .. } if bound.streams().next().is_some() => None,
        ClaimKind::Compare { when, size, op: Op::Le | Op::Lt | Op::Eq, .. } => {
            let places = size.terms.iter().map(|term| term.quantity.place().to_string()).collect();
            let quest = Quest {
                function,
                beside,
                size: size.to_string(),
                places,
                at_exit: *when == When::AtExit,
                exits: claim.exits.as_ref().map(ToString::to_string),
            };
            Some((quest, Remedy::Replace(sources[id].location.clone())))
        }
        ClaimKind::Compare { .. } => None,
        ClaimKind::NoRealloc(place) => {
            let place = place.to_string();
            let buffer = extract::survey(sources, function).into_iter().find(|buffer| buffer.place == place);
            Some((
                Quest::length_of(function, &place, beside),
                Remedy::Reserve(buffer.and_then(|b| b.capacity_hint)),
            ))
        }
    }
}
