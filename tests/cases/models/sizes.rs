//! `size_of`.

use std::fmt::Debug;
use std::mem::{size_of, size_of_val};

use brbo_macros::bound;

#[repr(C)]
pub struct Header {
    kind: u8,
    length: u32,
    flags: [u8; 2],
}

#[repr(C, packed)]
pub struct Packed(u8, u32);

#[repr(C, align(64))]
pub struct Aligned(u8);

pub struct Point(f32, f32);

pub struct Mixed(u8, u32, u8);

#[bound(return.len() == 12 + 5 + 8 + 6 + 24)] // holds
#[bound(return.len() == 7 + 5 + 8 + 6 + 24)] // fails: the header has padding
pub fn certain() -> Vec<u8> {
    let plain = size_of::<Point>() + size_of::<(u16, [u16; 2])>() + size_of::<()>();
    vec![0; size_of::<Header>() + size_of::<Packed>() + plain + size_of::<[Header; 2]>()]
}

#[bound(return.len() <= 1)] // fails
pub fn aligned() -> Vec<u8> {
    vec![0; size_of::<Aligned>()]
}

#[bound(return.len() >= 6)] // holds
#[bound(return.len() == 12)] // fails: the compiler reorders the fields
pub fn reordered() -> Vec<u8> {
    vec![0; size_of::<Mixed>()]
}

#[bound(return.len() == 1)] // holds
#[bound(return.len() == 0)] // fails
pub fn the_same_at_each_use() -> Vec<u8> {
    let mut out = vec![0; size_of::<Mixed>() + 1];
    out.drain(..size_of::<Mixed>());
    out
}

fn width<U>() -> usize {
    size_of::<U>()
}

#[bound(return.0.len() == 0)] // holds
#[bound(return.1.len() == 0)] // fails
pub fn of_parameters<A, B>() -> (Vec<u8>, Vec<u8>) {
    (vec![0; size_of::<A>() - width::<A>()], vec![0; size_of::<A>() - size_of::<B>()])
}

#[bound(return.len() == 0)] // fails: brbo has one type for both
pub fn of_lookalikes() -> Vec<u8> {
    vec![0; size_of::<std::collections::HashSet<u8>>() - size_of::<std::collections::BTreeSet<u8>>()]
}

#[bound(return.len() <= 8)] // fails
pub fn of_a_wide_reference(number: u32) -> Vec<u8> {
    let object: &dyn Debug = &number;
    vec![0; size_of_val(&object)]
}

pub struct Tailed<T: ?Sized>(u8, T);

#[bound(return <= size_of_word)] // fails: size_of_word = 8, since a reference to an object takes two words
pub fn reference_with_an_object_tail(size_of_word: usize) -> usize {
    let tailed: &Tailed<dyn Send> = &Tailed(1, 1u8);
    assert!(size_of_word == std::mem::size_of::<usize>());
    std::mem::size_of_val(&tailed)
}
