//! Models that are ordinary Rust. brbo reads them in place of the real functions, and the tests run both side by side.
//!
//! A free function stands for the method of its name, with the receiver first. A type stands for the real one at its
//! path. A module that is named after a package is only read for a crate that depends on a checked release of it.

#![allow(
    clippy::filter_map_identity,
    clippy::manual_find,
    clippy::manual_map,
    clippy::manual_ok_err,
    clippy::manual_unwrap_or_default,
    clippy::map_flatten,
    clippy::mem_replace_option_with_none,
    clippy::mem_replace_option_with_some,
    clippy::redundant_pattern_matching,
    reason = "each suggests calling the function that is being defined, or one that is built on it"
)]

pub mod bytes;
pub mod futures;
pub mod indexmap;
pub mod intrinsics;
pub mod itertools;
pub mod itoa;
pub mod percent_encoding;
pub mod standard;
pub mod tokio;

#[cfg(test)]
mod tests;
