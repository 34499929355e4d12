//! What an attribute macro adds around a function's body, which no expression in the source accounts for.

use super::extent::{self, Extent, Spot};
use super::lower::Printed;
use crate::compiler::{Body, Type};
use crate::source::{Function, Wrapper};
use crate::typing::Ty;

#[derive(Default)]
pub struct Wrapping {
    /// The written body is an `async` block inside the compiled one.
    pub is_in_async_block: bool,
    /// The compiled function returns a boxed future of what the written one does.
    pub boxes_result: bool,
    /// Where rustc places the code that the macro wrote.
    pub generated: Vec<Extent>,
    /// Where the compiled body ends if the macro wrote new braces for it.
    pub ends: Vec<Spot>,
    /// Expressions that the macro evaluates and brbo does not.
    unevaluated: Vec<Extent>,
}

impl Wrapping {
    /// `None` if the place of an attribute is not known.
    pub fn of(printed: &Printed, function: &Function) -> Option<Wrapping> {
        let between = |first, last| extent::of_tokens(printed.types.sources, first, last);
        let mut wrapping = Wrapping::default();
        for wrapper in &function.wrappers {
            match *wrapper {
                Wrapper::AsyncTrait => (wrapping.is_in_async_block, wrapping.boxes_result) = (true, true),
                Wrapper::Runtime => wrapping.is_in_async_block = true,
                Wrapper::Instrument { start, end, arguments } => {
                    let parameters = function.sig.paren_token.span.join();
                    wrapping.generated.extend([between(start, end)?, between(parameters, parameters)?]);
                    wrapping.ends.push(between(start, end)?.end);
                    if let Some(arguments) = arguments {
                        wrapping.unevaluated.push(between(arguments, arguments)?);
                    }
                }
            }
        }
        Some(wrapping)
    }

    /// A call in an attribute's arguments that gets something through which it could write.
    pub fn writing_call(&self, printed: &Printed, body: &Body) -> Option<Extent> {
        let is_read_only = |ty: &Type| {
            matches!(ty, Type::Shared(_))
                || matches!(printed.ty(ty), Ty::Int(_) | Ty::Bool | Ty::Char | Ty::Float(_))
        };
        body.uses
            .iter()
            .filter(|used| !used.function.parameters.iter().all(is_read_only))
            .filter_map(|used| printed.extent(&used.span))
            .find(|&at| self.unevaluated.iter().any(|arguments| arguments.contains(at)))
    }
}
