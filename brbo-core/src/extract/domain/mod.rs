//! What extraction knows of values. Plain data: nothing here emits IR or reads syntax.

mod iter;
mod measure;
mod os_text;
mod parts;
mod seq;
mod shorthand;
mod stream;
mod value;

pub use iter::*;
pub use measure::*;
pub use os_text::*;
pub use parts::*;
pub use seq::*;
pub use shorthand::*;
pub use stream::*;
pub use value::*;

pub use crate::typing::{
    Cut, EnumKind, Fit, Generics, IntTy, IterKind, Opaque, OpaqueKind, OsKind, SeqKind, Shape, Ty, Yield,
};
pub use crate::typing::{ERR, NONE, OK, SOME};
