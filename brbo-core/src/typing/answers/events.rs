//! What rustc does in a body, sorted by the kind of syntax that stands for it.

use syn::{BinOp, Expr, UnOp};

use super::Called;
use super::extent::Extent;
use super::lower::Printed;
use crate::compiler::{self, Type};
use crate::typing::{Shape, Ty};

/// The standard functions that rustc calls for `for`, `?`, `.await`, `..=`, a call of a closure, and its built-in macros.
/// The evaluator has its own account of each.
const DESUGARINGS: [&str; 16] = [
    "ops::Try",
    "ops::FromResidual",
    "ops::Fn",
    "ops::FnMut",
    "ops::FnOnce",
    "ops::RangeInclusive",
    "iter::IntoIterator",
    "iter::Iterator::next",
    "future",
    "pin::Pin",
    "fmt::rt",
    "fmt::Arguments",
    "panicking",
    "rt",
    "intrinsics",
    "ops::AsyncFn",
];

/// Something that rustc did, and how many expressions account for it.
pub struct Event<'b> {
    pub span: &'b compiler::Span,
    pub kind: Kind<'b>,
    pub claims: usize,
    /// Which of the bodies that were compiled from this text it is in.
    pub copy: usize,
}

#[derive(Clone, Copy)]
pub enum Kind<'b> {
    Use(&'b compiler::Use),
    Operation(&'b compiler::Operation),
    Coercion(&'b Type),
    Range(&'b Type),
}

impl Event<'_> {
    /// Whether the reading covers it though it belongs to no expression.
    pub fn is_accounted_for(&self, printed: &Printed, unread_macros: &[Extent]) -> bool {
        let is_in_unread_macro = match printed.extent(self.span) {
            Some(at) => unread_macros.iter().any(|call| call.contains(at)),
            None => !unread_macros.is_empty() && !self.span.is_in_standard_library(),
        };
        let used = match self.kind {
            _ if is_in_unread_macro => return true,
            Kind::Use(used) => used,
            Kind::Coercion(ty) => {
                let changes_meaning = ty.any(&|ty| matches!(ty, Type::RawPointer | Type::Dyn(_)));
                return !changes_meaning || self.span.is_in_standard_library();
            }
            Kind::Operation(_) | Kind::Range(_) => return true,
        };
        printed.function(&used.function).iter().all(|resolved| match &resolved.target {
            Called::Trait(call) if call.is_standard() => {
                let is_plain = |ty: &Ty| {
                    !ty.any(&mut |ty| ty.adt().is_some() || matches!(ty, Ty::Hole(_) | Ty::Unknown))
                };
                let is_builtin = call.trait_args.iter().all(is_plain)
                    && (is_modelled_pointer(&call.self_ty)
                        || is_plain(&call.self_ty) && call.self_ty.is_definite());
                is_desugaring(used)
                    || used.is_implicit && is_builtin
                    // A comparison takes its operands by `&`, and the evaluator draws nothing from one that it cannot follow.
                    || trait_name(used) == Some("PartialEq") && used.is_implicit
                    || !is_about_operand(used) && self.span.is_in_standard_library()
            }
            // The `poll` of an `.await`. rustc prints its trait by the shortest path, which may be `futures::Future`.
            Called::Trait(call) => call.name == "poll" && trait_name(used) == Some("Future"),
            Called::Inherent { .. } | Called::Standard { .. } => {
                is_desugaring(used) || self.span.is_in_standard_library()
            }
            _ => false,
        })
    }
}

/// Whether the machine dereferences the type by itself.
pub fn is_modelled_pointer(ty: &Ty) -> bool {
    matches!(ty, Ty::Seq(..) | Ty::Compound(Shape::Boxed | Shape::Counted | Shape::Cow, _))
}

pub fn trait_name(used: &compiler::Use) -> Option<&str> {
    Some(&used.function.path.owner.as_ref()?.of_trait.as_ref()?.last().name)
}

/// Whether the call is found by its first argument, since its own place differs between compilers or is in a macro.
pub fn is_about_operand(used: &compiler::Use) -> bool {
    used.is_implicit && matches!(trait_name(used), Some("Deref" | "DerefMut" | "Index" | "IndexMut"))
        || used.span.is_in_standard_library() && used.function.path.last().name == "write_fmt"
}

pub fn is_desugaring(used: &compiler::Use) -> bool {
    let path = &used.function.path;
    let of_trait = path.owner.iter().flat_map(|owner| &owner.of_trait).flat_map(|path| &path.segments);
    let names: Vec<&str> = of_trait.chain(&path.segments).map(|segment| segment.name.as_str()).collect();
    // The crate's name in front may be several segments, where an `extern crate` stands in a module.
    let whole = format!("{}::", names.join("::"));
    DESUGARINGS.iter().any(|known| whole.contains(&format!("::{known}::")))
}

/// The trait that overloads the expression's operator, without any `Assign`.
pub fn operator_trait(expr: &Expr) -> Option<&'static str> {
    Some(match expr {
        Expr::Unary(syn::ExprUnary { op: UnOp::Neg(_), .. }) => "Neg",
        Expr::Unary(syn::ExprUnary { op: UnOp::Not(_), .. }) => "Not",
        Expr::Binary(binary) => match binary.op {
            BinOp::Add(_) | BinOp::AddAssign(_) => "Add",
            BinOp::Sub(_) | BinOp::SubAssign(_) => "Sub",
            BinOp::Mul(_) | BinOp::MulAssign(_) => "Mul",
            BinOp::Div(_) | BinOp::DivAssign(_) => "Div",
            BinOp::Rem(_) | BinOp::RemAssign(_) => "Rem",
            BinOp::Shl(_) | BinOp::ShlAssign(_) => "Shl",
            BinOp::Shr(_) | BinOp::ShrAssign(_) => "Shr",
            BinOp::BitAnd(_) | BinOp::BitAndAssign(_) => "BitAnd",
            BinOp::BitOr(_) | BinOp::BitOrAssign(_) => "BitOr",
            BinOp::BitXor(_) | BinOp::BitXorAssign(_) => "BitXor",
            BinOp::Eq(_) | BinOp::Ne(_) => "PartialEq",
            BinOp::Lt(_) | BinOp::Le(_) | BinOp::Gt(_) | BinOp::Ge(_) => "PartialOrd",
            _ => return None,
        },
        _ => return None,
    })
}
