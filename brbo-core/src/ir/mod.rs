//! The resource IR: a control-flow graph over exact integers. Knows nothing of Rust or of solvers.

mod poly;
mod program;

pub use poly::{Int, Monomial, Poly};
pub use program::*;
