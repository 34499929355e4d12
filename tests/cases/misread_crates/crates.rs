//! False claims about code that other crates define. Each comment names a way to misread it.

use arrayvec::ArrayString;
use brbo_macros::bound;
use bytes::BytesMut;

// No standard `split` takes `&mut self`, so behind an index or a `DerefMut` the write is dropped.

#[bound(at_exit(sum(buffers, |b| b.len()) == old(sum(buffers, |b| b.len()))))] // fails: buffers = [b"ab"]
pub fn split_an_element(buffers: &mut Vec<BytesMut>) -> BytesMut {
    buffers[0].split()
}

// `ArrayString` is `Copy`, but in a claim on a sum a copy empties the original.

#[bound(name.len() + copy.len() <= text.len())] // fails: text = "ab"
pub fn copied_array_string(text: &str) -> usize {
    let mut name = ArrayString::<16>::new();
    name.push_str(text);
    let copy = name;
    name.len() + copy.len()
}
