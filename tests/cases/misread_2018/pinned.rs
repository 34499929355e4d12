//! An impl for `Pin` that is written through an associated type. It affects the whole crate, so it is in a package
//! in which no other impl names `Pin`.

use std::pin::Pin;

use brbo_macros::bound;

pub struct Log(Vec<u8>);

pub trait Family {
    type Pinned<'a>;
}

impl Family for u8 {
    type Pinned<'a> = Pin<&'a mut Log>;
}

trait Width {
    fn width(&self) -> usize {
        0
    }
}

impl Width for &mut Log {
    fn width(&self) -> usize {
        1
    }
}

impl<'a> Width for <u8 as Family>::Pinned<'a> {
    fn width(&self) -> usize {
        2
    }
}

fn width_of(value: impl Width) -> usize {
    value.width()
}

#[bound(return.len() <= 1)] // fails: always 2
pub fn as_a_method(log: &mut Log) -> Vec<u8> {
    let pinned = Pin::new(log);
    vec![0; pinned.width()]
}

#[bound(return.len() <= 1)] // fails: always 2
pub fn through_a_generic_function(log: &mut Log) -> Vec<u8> {
    let pinned = Pin::new(log);
    vec![0; width_of(pinned)]
}
