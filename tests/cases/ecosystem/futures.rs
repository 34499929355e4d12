//! Futures that run side by side, and tokio's readers.

use std::task::{Poll, ready};

use brbo_macros::bound;
use bytes::BytesMut;
use tokio::io::{AsyncBufReadExt, AsyncRead, AsyncReadExt, BufReader, DuplexStream};
use tokio::sync::{mpsc, watch};
use tokio::task::yield_now;

#[bound(batch.len() <= 8)] // holds
#[bound(batch.len() <= 7)] // fails: 8 jobs
pub async fn next_batch(rx: &mut mpsc::Receiver<u64>, mut stop: watch::Receiver<bool>) -> Vec<u64> {
    let mut batch = Vec::new();
    while batch.len() < 8 {
        tokio::select! {
            Some(job) = rx.recv() => batch.push(job),
            _ = stop.changed() => break,
        }
    }
    batch
}

#[bound(out.len() <= 64)] // holds
#[bound(out.len() <= 63)] // fails: one chunk of 64 bytes
pub async fn guarded(rx: &mut mpsc::Receiver<Vec<u8>>, jobs: &mut mpsc::Receiver<u8>) -> Vec<u8> {
    let mut out = Vec::new();
    let stop = yield_now();
    tokio::pin!(stop);
    loop {
        tokio::select! {
            biased;
            Some(chunk) = rx.recv() => {
                if out.len() + chunk.len() <= 64 {
                    out.extend_from_slice(&chunk);
                }
            }
            Some(job) = jobs.recv(), if out.len() < 64 => out.push(job),
            () = &mut stop => return out,
            else => break,
        }
    }
    out
}

async fn push_for_a_while(out: &mut Vec<u8>) {
    out.push(0);
    yield_now().await;
    out.pop();
}

#[bound(at_exit(out.len() <= old(out.len())))] // fails: the first future is dropped halfway
pub async fn dropped_halfway(out: &mut Vec<u8>) {
    tokio::select! {
        biased;
        () = push_for_a_while(out) => {}
        () = async {} => {}
    }
}

#[bound(return.len() <= 0)] // fails: the block pushes, and its output does not match
pub async fn ends_without_matching() -> Vec<u8> {
    let mut out = Vec::new();
    tokio::select! {
        Some(()) = async { out.push(0); None::<()> } => Vec::new(),
        else => out,
    }
}

const BRANCHES: u32 = 0;

#[bound(return.len() <= 0)] // fails: the macro has a constant of that name
pub async fn hidden_constant() -> Vec<u8> {
    tokio::select! {
        () = async {} => vec![0; BRANCHES as usize],
    }
}

#[bound(a.len() <= old(a.len()) + 1)] // holds
#[bound(b.len() <= old(b.len()))] // fails: always
#[bound(a.len() + b.len() <= old(a.len()) + old(b.len()) + 1)] // fails: both push before either pops
pub async fn side_by_side(a: &mut Vec<u8>, b: &mut Vec<u8>) {
    tokio::join!(push_for_a_while(a), push_for_a_while(b));
}

#[bound(out.len() <= old(out.len()))] // fails: the second future runs though the first never ends
pub async fn beside_an_endless_one(out: &mut Vec<u8>) {
    tokio::join!(async { loop { yield_now().await } }, async { out.push(0) });
}

#[bound(return.len() <= 3)] // holds
#[bound(return.len() <= 2)] // fails: always
pub async fn joined_outputs() -> Vec<u8> {
    let (mut first, second) = tokio::join!(async { vec![1] }, async { vec![2, 3] });
    first.extend(second);
    first
}

#[bound(out.len() <= old(out.len()))] // fails: always
pub async fn grows_while_pinned(out: &mut Vec<u8>) {
    let pushing = std::pin::pin!(push_for_a_while(out));
    pushing.await;
}

#[bound(out.len() <= old(out.len()) + 1)] // holds
#[bound(at_exit(out.len() >= old(out.len()) + 1))] // fails: next is pending
pub fn push_when_ready(out: &mut Vec<u8>, next: impl FnOnce(usize) -> Poll<u8>) -> Poll<()> {
    let byte = ready!(next(out.len()));
    out.push(byte);
    Poll::Ready(())
}

#[bound(body.len() <= limit)] // holds
#[bound(body.len() < limit)] // fails: limit = 0
pub async fn read_body(reader: impl AsyncRead + Unpin, limit: u64) -> std::io::Result<Vec<u8>> {
    let mut body = Vec::new();
    reader.take(limit).read_to_end(&mut body).await?;
    Ok(body)
}

#[bound(buf.len() <= old(buf.len()) + 16)] // holds
#[bound(buf.len() <= old(buf.len()) + 15)] // fails: 16 bytes are ready
pub async fn read_some(stream: &mut DuplexStream, buf: &mut BytesMut, mut stop: watch::Receiver<bool>) {
    let mut limited = stream.take(16);
    tokio::select! {
        _ = limited.read_buf(buf) => {}
        _ = stop.changed() => {}
    }
}

#[bound(body.len() <= 16)] // fails: 17 bytes are sent
pub async fn limit_raised(stream: DuplexStream) -> std::io::Result<Vec<u8>> {
    let (mut limited, mut body) = (stream.take(16), Vec::new());
    limited.set_limit(99);
    limited.read_to_end(&mut body).await?;
    Ok(body)
}

#[bound(line.len() <= 80)] // holds
#[bound(line.len() <= 79)] // fails: a line of 80 bytes
pub async fn first_line(stream: &mut BufReader<DuplexStream>) -> std::io::Result<String> {
    let mut line = String::new();
    stream.take(80).read_line(&mut line).await?;
    Ok(line)
}

#[bound(at_exit(line.len() >= old(line.len())))] // fails: line = "a", which the dropped future takes with it
pub fn never_polled(stream: &mut BufReader<DuplexStream>, line: &mut String) {
    drop(stream.take(80).read_line(line));
}
