//! `size_of` for the types that a model stands in for.

use brbo_macros::bound;

#[bound(return.len() <= 16)] // fails: the model of this type has fewer fields
pub fn size_of_a_modelled_type() -> Vec<u8> {
    vec![0; std::mem::size_of::<itoa::Buffer>()]
}
