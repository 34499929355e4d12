//! Names in a claim, or in a function that it calls, that do not mean what they seem to.

use std::mem::align_of as size_of;
use std::ops::Deref;
use std::u8::MAX as top;

use brbo_macros::bound;

pub struct Core;

impl Core {
    pub fn extent(&self) -> usize {
        0
    }
}

pub struct Shell(pub Core);

impl Deref for Shell {
    type Target = Core;

    fn deref(&self) -> &Core {
        &self.0
    }
}

impl Shell {
    pub fn extent(_: &Shell) -> usize {
        9
    }
}

#[bound(return.len() <= shell.extent())] // fails: always, since only `Core` has such a method
pub fn without_a_receiver(shell: &Shell) -> Vec<u8> {
    vec![0; 5]
}

pub struct Layer<T> {
    pub depth: usize,
    pub inner: T,
}

impl<T> Deref for Layer<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.inner
    }
}

fn innermost_depth(layer: &Layer<u8>) -> usize {
    layer.depth
}

#[bound(return.len() <= layers.depth)] // holds
#[bound(return.len() <= innermost_depth(layers))] // fails: depths 9 and 0
pub fn coerced(layers: &Layer<Layer<u8>>) -> Vec<u8> {
    vec![0; layers.depth]
}

#[bound(return.len() <= match byte { Some(top) => 9, None => 9, _ => 0 })] // fails: byte = Some(1)
pub fn imported_constant(byte: Option<u8>) -> Vec<u8> {
    vec![0; 5]
}

#[bound(return.len() <= size_of::<[u8; 8]>())] // fails: always, since that is the alignment
pub fn renamed_function() -> Vec<u8> {
    vec![0; 5]
}

fn width(_: usize) -> usize {
    9
}

#[bound(return.len() <= width(1))] // fails: width = |_| 0
pub fn shadowed_function(width: fn(usize) -> usize) -> Vec<u8> {
    vec![0; 5]
}
