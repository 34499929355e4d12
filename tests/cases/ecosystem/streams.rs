//! Asynchronous readers and writers that are in memory, and channels.

use brbo_macros::bound;
use tokio::io::{self, AsyncReadExt, AsyncWriteExt};
use tokio::sync::mpsc;

#[bound(return.len() == body.len() + 4)] // holds
#[bound(return.len() <= body.len() + 3)] // fails: always
pub async fn framed(body: &[u8]) -> io::Result<Vec<u8>> {
    let mut out = Vec::new();
    out.write_u32(body.len() as u32).await?;
    out.write_all(body).await?;
    out.flush().await?;
    Ok(out)
}

#[bound(return.len() == body.len())] // fails: the future is never awaited
pub async fn not_awaited(body: &[u8]) -> Vec<u8> {
    let mut out = Vec::new();
    drop(out.write_all(body));
    out
}

#[bound(return.len() <= src.len() / 2)] // holds
#[bound(return.len() <= src.len() / 3)] // fails: two bytes
pub async fn words(mut src: &[u8]) -> Vec<u16> {
    let mut words = Vec::new();
    while let Ok(word) = src.read_u16().await {
        words.push(word);
    }
    words
}

#[bound(out.len() <= old(out.len()) + line.len() + 1)] // holds
#[bound(out.len() <= old(out.len()) + line.len())] // fails: always
pub async fn with_futures(out: &mut Vec<u8>, line: &str) -> io::Result<()> {
    futures::AsyncWriteExt::write_all(out, line.as_bytes()).await?;
    futures::AsyncWriteExt::write_all(out, b"\n").await
}

#[bound(batch.len() <= 64)] // holds
#[bound(batch.len() <= 63)] // fails: 64 messages are waiting
pub async fn batches(inbox: &mut mpsc::Receiver<String>) {
    let mut batch = Vec::new();
    while inbox.recv_many(&mut batch, 64).await > 0 {
        batch.clear();
    }
}

#[bound(return.len() <= most + 1)] // holds
#[bound(return.len() <= most)] // fails: most = 0
pub async fn drained(inbox: &mut mpsc::UnboundedReceiver<u8>, most: usize) -> Vec<u8> {
    let mut batch = Vec::from_iter(inbox.recv().await);
    while batch.len() < most {
        let Ok(message) = inbox.try_recv() else { break };
        batch.push(message);
    }
    batch
}
