//! The functions in which a claim has to be checked, if it does not stand on a body of its own.

use super::Unsupported;
use crate::source::{ClaimId, FnId, Owner, Sources};
use crate::typing::Types;

pub struct Part {
    pub function: FnId,
    /// It may fail by itself, if each of its callers passes with it inlined.
    pub is_helper: bool,
}

/// `None` for a claim on a function with a body. The first part is the declaration itself: for a struct, that stands for
/// its derives.
pub fn parts_of(sources: &Sources, claim: ClaimId) -> Option<Result<Vec<Part>, Unsupported>> {
    let declaration = sources[claim].function;
    if let Some(id) = sources.type_limited_by(claim) {
        let types = Types::new(sources, super::eval::evaluate_in_type);
        let part = |function| Part {
            function,
            is_helper: function != declaration && types.is_helper_of(id, function),
        };
        return Some(match types.keepers_of(id, claim) {
            Ok(keepers) => Ok([declaration].into_iter().chain(keepers).map(part).collect()),
            Err(hole) => {
                Err(Unsupported { location: hole.location, what: hole.what, help: hole.help.to_owned() })
            }
        });
    }
    sources[declaration].body.is_none().then(|| impls_of(sources, declaration))
}

fn impls_of(sources: &Sources, declaration: FnId) -> Result<Vec<Part>, Unsupported> {
    let declared = &sources[declaration];
    let refused = |what: String, help: &str| Unsupported {
        location: declared.location.clone(),
        what,
        help: help.to_owned(),
    };
    if !matches!(declared.owner, Owner::Trait(_)) {
        return Err(refused("this function has no body".to_owned(), "mark the claim `trusted`"));
    }
    match sources.impls_of_method(declaration) {
        Some(impls) => Ok([declaration]
            .into_iter()
            .chain(impls)
            .map(|function| Part { function, is_helper: false })
            .collect()),
        None => Err(refused(
            format!("code that brbo has not read may implement `{}`", declared.path),
            "write that impl without the macro, or mark the claim `trusted`",
        )),
    }
}
