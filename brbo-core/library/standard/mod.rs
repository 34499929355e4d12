//! The standard library.

pub mod bool;
pub mod entry;
pub mod future;
pub mod iter;
pub mod iterator;
pub mod option;
pub mod result;
