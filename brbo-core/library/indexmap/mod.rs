//! `IndexMap` and `IndexSet`, as sorted collections.
//!
//! brbo does not track which element is where, so a method that picks an element by its position may pick any here.

pub mod map;
pub mod set;

pub use self::map::IndexMap;
pub use self::set::IndexSet;
