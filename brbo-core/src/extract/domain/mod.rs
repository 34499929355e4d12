//! What extraction knows of types and values. Plain data: nothing here emits IR or reads syntax.

mod interval;
mod iter;
mod measure;
mod seq;
mod ty;
mod value;

pub use interval::*;
pub use iter::*;
pub use measure::*;
pub use seq::*;
pub use ty::*;
pub use value::*;
