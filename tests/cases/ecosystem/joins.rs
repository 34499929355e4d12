//! `try_join!`, and the macros of the `futures` crate.

use std::future::Future;
use std::pin::Pin;
use std::task::{Context, Poll};

use brbo_macros::bound;
use futures::channel::mpsc::Receiver;
use futures::future::FusedFuture;
use futures::{FutureExt, StreamExt};
use tokio::task::yield_now;

async fn briefly(out: &mut Vec<u8>, works: bool) -> Result<usize, ()> {
    out.push(0);
    yield_now().await;
    out.pop();
    if works { Ok(1) } else { Err(()) }
}

#[bound(a.len() <= old(a.len()) + 1)] // holds
#[bound(b.len() <= old(b.len()) + 1)] // holds
#[bound(return.len() == 2)] // holds
#[bound(b.len() <= old(b.len()))] // fails
#[bound(at_exit(b.len() == old(b.len())))] // fails: the first fails while the second waits
#[bound(return.len() == 1)] // fails
pub async fn both(a: &mut Vec<u8>, b: &mut Vec<u8>, works: bool) -> Result<Vec<u8>, ()> {
    let (first, second) = tokio::try_join!(briefly(a, works), briefly(b, true))?;
    Ok(vec![0; first + second])
}

#[bound(out.len() <= old(out.len()) + 1)] // fails: it is cancelled with its byte in, and then gets another
pub async fn after_a_failure(out: &mut Vec<u8>) {
    if futures::try_join!(briefly(out, true), async { Err::<(), ()>(()) }).is_err() {
        out.push(0);
    }
}

#[bound(out.len() <= old(out.len()) + 1)] // holds
#[bound(at_exit(out.len() == old(out.len())))] // holds
#[bound(out.len() <= old(out.len()))] // fails
pub async fn joined(out: &mut Vec<u8>) {
    let _ = futures::join!(yield_now(), briefly(out, true));
}

#[bound(batch.len() <= 8)] // holds
#[bound(batch.len() <= 7)] // fails
pub async fn next_batch(jobs: &mut Receiver<u8>, stop: impl Future<Output = ()>) -> Vec<u8> {
    let mut batch = Vec::new();
    let stop = stop.fuse();
    futures::pin_mut!(stop);
    while batch.len() < 8 {
        futures::select! {
            job = jobs.next() => batch.extend(job),
            () = stop => break,
            complete => break,
        }
    }
    batch
}

#[bound(return.len() <= 3)] // holds
#[bound(return.len() <= 2)] // fails: nothing is ready
#[bound(return.len() >= 2)] // fails: the channel is closed
pub async fn without_a_winner(jobs: &mut Receiver<u8>) -> Vec<u8> {
    futures::select_biased! {
        _ = jobs.next() => vec![0; 2],
        complete => vec![0],
        default => vec![0; 3],
    }
}

pub struct Growing(Vec<u8>);

impl Future for Growing {
    type Output = ();

    fn poll(mut self: Pin<&mut Self>, _: &mut Context) -> Poll<()> {
        self.0.push(0);
        Poll::Ready(())
    }
}

impl FusedFuture for Growing {
    fn is_terminated(&self) -> bool {
        false
    }
}

#[bound(return.len() == 0)] // fails: the variable is polled in place
pub async fn polled_in_place() -> Vec<u8> {
    let mut growing = Growing(Vec::new());
    futures::select! { () = growing => {} }
    growing.0
}

struct Collision<'a> {
    log: &'a mut Vec<u8>,
    is_reading: bool,
    is_writing: bool,
}

impl Drop for Collision<'_> {
    fn drop(&mut self) {
        if self.is_reading && self.is_writing {
            self.log.push(0);
        }
    }
}

async fn flagged(flag: &mut bool, work: impl std::future::Future) {
    *flag = true;
    work.await;
    *flag = false;
}

#[bound(log.len() <= old(log.len()))] // fails: both futures are pending when this one is dropped
pub async fn cancelled_under_a_guard(
    log: &mut Vec<u8>,
    read: impl std::future::Future,
    write: impl std::future::Future,
) {
    let mut guard = Collision { log, is_reading: false, is_writing: false };
    tokio::join!(flagged(&mut guard.is_reading, read), flagged(&mut guard.is_writing, write));
}
