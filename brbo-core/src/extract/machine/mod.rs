//! The abstract machine that emits IR as it runs: memory, control flow and arithmetic. Knows no Rust syntax.

mod arithmetic;
mod cells;
mod choice;
mod elements;
mod emit;
mod escape;
mod flow;
mod fresh;
mod measuring;
mod memory;
mod merge;
mod recall;
mod typing;
mod widen;

pub use elements::End;
pub use emit::Graph;
pub use flow::{Action, Arrival, Exit};
pub use fresh::Inputs;
pub use memory::{CellInfo, State};
pub use merge::LoopMemory;
pub use recall::{Question, Rereading};

use super::Unsupported;

/// Why evaluation does not go on.
#[derive(Debug)]
pub enum Stop {
    /// Control does not get here.
    Diverged,
    /// A call cannot be followed. Whoever made it rolls back and treats the callee as unknown code.
    Declined(Option<Box<Unsupported>>),
    /// The claim cannot be extracted.
    Refused(Box<Unsupported>),
}

pub type Eval<T = super::domain::Value> = Result<T, Stop>;

/// Turns divergence into `None`.
pub fn reached<T>(result: Eval<T>) -> Eval<Option<T>> {
    match result {
        Ok(value) => Ok(Some(value)),
        Err(Stop::Diverged) => Ok(None),
        Err(refused) => Err(refused),
    }
}
