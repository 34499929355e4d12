//! A writer or a reader whose bytes are counted.
//!
//! The counts are in cells of their own, so they stay in sight wherever the stream is moved. Unknown code that gets the
//! stream makes them unknown.

use super::{Compound, Place, Shape, Ty, Value};

#[derive(Clone)]
pub struct Counters {
    pub written: Place,
    /// The furthest byte that has been delivered or shown.
    pub consumed: Place,
    /// How many of those bytes `fill_buf` has shown, and nothing has taken yet.
    pub ahead: Place,
}

#[derive(Clone)]
pub struct Stream {
    pub counters: Counters,
    /// It is a `BufWriter` around the stream, which may pass bytes on later or never.
    pub is_buffered: bool,
}

impl Stream {
    pub fn typed(self, ty: Ty) -> Value {
        let Counters { written, consumed, ahead } = self.counters;
        let parts = vec![written.into(), consumed.into(), ahead.into(), self.is_buffered.into()];
        Value::Compound(Compound { shape: Shape::Stream, args: [ty].into(), parts }.into())
    }
}

impl Value {
    pub fn as_stream(&self) -> Option<Stream> {
        let (Shape::Stream, [Value::Mut(written), Value::Mut(consumed), Value::Mut(ahead), is_buffered]) =
            (self.shape()?, self.parts())
        else {
            return None;
        };
        let [written, consumed, ahead] = [written, consumed, ahead].map(|place| (**place).clone());
        Some(Stream {
            counters: Counters { written, consumed, ahead },
            is_buffered: *is_buffered != false.into(),
        })
    }
}
