//! Impls for pointers that pass a call on to the trait object behind them. rustc coerces `self` without a trace.

use brbo_macros::bound;

pub trait Encode {
    fn width(&self) -> usize;
    fn encode(&mut self, out: &mut Vec<u8>);
}

pub struct Tag;

impl Encode for Tag {
    fn width(&self) -> usize {
        1
    }

    fn encode(&mut self, out: &mut Vec<u8>) {
        out.push(1);
    }
}

impl<T: Encode + ?Sized> Encode for Box<T> {
    fn width(&self) -> usize {
        T::width(self) + 2
    }

    fn encode(&mut self, out: &mut Vec<u8>) {
        out.extend([0, 0]);
        T::encode(self, out);
    }
}

#[bound(return.len() == 3)] // holds
#[bound(return.len() >= 4)] // fails: always; the impl for `Box` runs once
pub fn shared_through_a_box() -> Vec<u8> {
    let item: Box<dyn Encode> = Box::new(Tag);
    vec![0; Encode::width(&item)]
}

#[bound(return.len() == 3)] // holds
#[bound(return.len() >= 4)] // fails: always; the impl for `Box` runs once
pub fn mutable_through_a_box() -> Vec<u8> {
    let (mut item, mut out): (Box<dyn Encode>, _) = (Box::new(Tag), Vec::new());
    Encode::encode(&mut item, &mut out);
    out
}
