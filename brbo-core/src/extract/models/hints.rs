//! Expected types for the receiver and the arguments of a standard method, which `into` and `collect` need.

use crate::extract::prelude::*;

pub fn receiver_hint(name: &str, want: &Ty) -> Ty {
    match (name, want) {
        // Whether it is an `Option` or a `Result` does not matter to those who read the hint.
        (
            "unwrap" | "expect" | "unwrap_or" | "unwrap_or_default" | "unwrap_or_else",
            Ty::Int(_) | Ty::Seq(..),
        ) => want.clone().result(),
        ("map_err", Ty::Compound(Shape::Enum(EnumKind::Result), _))
        | ("ok", Ty::Compound(Shape::Enum(EnumKind::Option), _)) => want.arg(0).result(),
        _ => Ty::Unknown,
    }
}

pub fn argument_hints(name: &str, receiver: &Ty, want: &Ty, usize: IntTy) -> Vec<Ty> {
    let (size, elem) = (Ty::Int(Some(usize)), receiver.arg(0));
    match (receiver, name) {
        (Ty::Seq(SeqKind::String, ..), "push") => vec![Ty::Char],
        (Ty::Seq(SeqKind::Map, ..), "insert") => vec![elem.arg(0), elem.arg(1)],
        (Ty::Seq(SeqKind::Set, ..), "insert") | (Ty::Seq(..), "push" | "push_back" | "push_front") => {
            vec![elem]
        }
        (Ty::Seq(kind, ..), "insert" | "resize") if !kind.is_text() => vec![size, elem],
        (Ty::Seq(..), "extend_from_slice") => vec![Ty::seq(SeqKind::Slice, elem).shared()],
        (Ty::Int(_), "min" | "max" | "clamp" | "abs_diff" | "div_ceil" | "rem_euclid") => {
            vec![receiver.clone(), receiver.clone()]
        }
        (Ty::Int(_), _) if name.ends_with("_add") || name.ends_with("_sub") || name.ends_with("_mul") => {
            vec![receiver.clone()]
        }
        (Ty::Compound(Shape::Enum(_), _), "unwrap_or") => vec![receiver.payload()],
        (_, "fold") if matches!(want, Ty::Seq(..) | Ty::Int(_)) => vec![want.clone()],
        _ => Vec::new(),
    }
}
