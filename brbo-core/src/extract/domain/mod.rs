//! What extraction knows of types and values. Plain data: nothing here emits IR or reads syntax.

mod iter;
mod measure;
mod seq;
mod shorthand;
mod ty;
mod value;

pub use iter::*;
pub use measure::*;
pub use seq::*;
pub use shorthand::*;
pub use ty::*;
pub use value::*;
