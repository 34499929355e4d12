//! Methods that take `Pin<&mut Self>`.

use std::io::Result;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use brbo_macros::bound;
use tokio::io::{AsyncWrite, DuplexStream};

pub struct Recorder {
    stream: DuplexStream,
    seen: Vec<u8>,
}

impl Recorder {
    #[bound(self.seen.len() <= old(self.seen.len()) + data.len())] // holds
    #[bound(self.seen.len() <= old(self.seen.len()))] // fails: data = [0]
    pub fn poll_write(mut self: Pin<&mut Self>, context: &mut Context, data: &[u8]) -> Poll<Result<usize>> {
        let written = ready!(Pin::new(&mut self.stream).poll_write(context, data));
        self.seen.extend_from_slice(data);
        Poll::Ready(written)
    }

    fn mark(self: Pin<&mut Self>) {
        self.get_mut().seen.push(0);
    }

    #[bound(self.seen.len() <= old(self.seen.len()) + 2)] // holds
    #[bound(self.seen.len() <= old(self.seen.len()) + 1)] // fails: always
    pub fn mark_twice(mut self: Pin<&mut Self>) {
        self.as_mut().mark();
        Pin::new(&mut *self).mark();
    }
}

#[bound(at_exit(out.len() <= 1))] // fails: always
pub fn replaced(mut out: Pin<&mut Vec<u8>>) {
    out.clear();
    out.set(vec![1, 2]);
}

#[bound(at_exit(out.len() <= 2))] // holds
#[bound(at_exit(out.len() <= 1))] // fails: always
pub fn assigned(mut out: Pin<&mut Vec<u8>>) {
    *out = vec![1, 2];
}
