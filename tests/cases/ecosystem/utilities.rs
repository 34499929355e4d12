//! Small crates whose results have a length that follows from an argument's.

use anyhow::Context;
use base64::prelude::*;
use brbo_macros::bound;

fn framed(payload: &[u8]) -> std::io::Result<Vec<u8>> {
    let mut out = vec![1];
    out.extend_from_slice(payload);
    Ok(out)
}

#[bound(return.len() <= payload.len() + 1)] // holds
#[bound(return.len() <= payload.len())] // fails: always
pub fn with_context(payload: &[u8]) -> anyhow::Result<Vec<u8>> {
    framed(payload).context("framing")
}

#[bound(return.len() <= line.len())] // holds
#[bound(at_exit(log.len() <= old(log.len())))] // fails: line = ""
pub fn context_of_an_option(line: &str, log: &mut Vec<u8>) -> anyhow::Result<String> {
    let rest = line.strip_prefix('#').with_context(|| {
        log.push(0);
        "no comment"
    })?;
    Ok(rest.to_owned())
}

#[bound(return.len() <= 6 * text.len() + 2)] // holds
#[bound(return.len() <= 6 * text.len() + 1)] // fails: text = ""
pub fn text_as_json(text: &str) -> serde_json::Result<Vec<u8>> {
    serde_json::to_vec(text)
}

#[bound(return.len() >= data.len() + 2)] // holds
#[bound(return.len() <= data.len() + 2)] // fails: data = "\n"
pub fn string_as_json(data: String) -> serde_json::Result<String> {
    serde_json::to_string(&data)
}

#[bound(return.len() == 2 * id.len() + 2)] // holds
#[bound(return.len() <= 2 * id.len() + 1)] // fails: always
pub fn etag(id: &[u8]) -> String {
    format!("\"{}\"", hex::encode(id))
}

#[bound(return.len() <= 6 + 4 * secret.len().div_ceil(3))] // holds
#[bound(return.len() <= 6 + 4 * (secret.len() / 3))] // fails: secret = "a"
pub fn basic_auth(secret: &str) -> String {
    let mut header = String::from("Basic ");
    BASE64_STANDARD.encode_string(secret, &mut header);
    header
}

#[bound(return.len() >= data.len())] // holds
#[bound(return.len() >= 4 * data.len().div_ceil(3))] // fails: data = [0]
pub fn without_padding(data: &[u8]) -> String {
    BASE64_STANDARD_NO_PAD.encode(data)
}

#[bound(return.len() <= 4 * data.len().div_ceil(3))] // fails: an engine that overrides `encode`
pub fn by_any_engine(engine: &impl Engine, data: &[u8]) -> String {
    engine.encode(data)
}

#[bound(return.len() <= data.len())] // holds
#[bound(return.len() < data.len())] // fails: data = []
pub fn line_ends(data: &[u8]) -> Vec<usize> {
    memchr::memchr_iter(b'\n', data).collect()
}

#[bound(return.len() < data.len())] // holds
#[bound(return.len() < data.len() - 1)] // fails: data = [b'\n']
pub fn blank_first_line(data: &[u8]) -> Option<Vec<u8>> {
    Some(vec![b' '; memchr::memchr(b'\n', data)?])
}
