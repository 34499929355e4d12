//! The resource IR: a control-flow graph over exact integers. Knows nothing of Rust or of solvers.

mod chc;
mod command;
mod dot;
mod flow;
mod growth;
mod influence;
mod interpret;
mod interval;
mod poly;
mod program;
#[cfg(test)]
pub mod random;
mod simplify;
mod text;

pub use chc::to_chc;
pub use command::Edge;
pub use dot::to_dot;
pub use flow::{Dominators, Liveness, Loops, reverse_postorder};
pub use growth::narrow_ranges;
pub use influence::unmodelled_influences;
pub use interpret::{Effect, Machine};
pub use poly::{Int, Monomial, Poly};
pub use program::*;
pub use simplify::{is_wide, simplify, simplify_noting_merges, without_unused};
pub use text::Names;
