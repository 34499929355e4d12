//! Padding to a multiple, in the ways that people write it.
use brbo_macros::bound;

#[bound(record.len() <= 8 * body.len().div_ceil(8))] // holds
#[bound(record.len() <= 8 * (body.len() / 8))] // fails: body = [1]
pub fn aligned(body: &[u8]) -> Vec<u8> {
    let mut record = body.to_vec();
    let gap = (8 - body.len() % 8) % 8;
    record.extend_from_slice(&[0xff; 7][..gap]);
    record
}

#[bound(return.len() == 4 * body.len().div_ceil(4))] // holds
#[bound(return.len() <= body.len() + 2)] // fails: body = [1]
pub fn masked(body: &[u8]) -> Vec<u8> {
    let mut record = body.to_vec();
    record.resize(body.len() + ((4 - (body.len() & 3)) & 3), 0);
    record
}

#[bound(return.len() <= 4 * body.len().div_ceil(4))] // holds
#[bound(return.len() <= body.len() + 2)] // fails: body = [1]
pub fn negated(body: &[u8]) -> Vec<u8> {
    let mut record = body.to_vec();
    record.resize(body.len() + (body.len().wrapping_neg() & 3), 0);
    record
}

#[bound(return.len() <= 4 * body.len().div_ceil(4))] // holds
#[bound(return.len() <= body.len() + 2)] // fails: body = [1]
pub fn rounded_by_mask(body: &[u8]) -> Vec<u8> {
    vec![0; (body.len() + 3) & !3]
}

#[bound(out.len() <= sum(bodies, |b| 4 * b.len().div_ceil(4) + 1))] // holds
#[bound(out.len() <= sum(bodies, |b| b.len() + 3))] // fails: bodies = [[1]]
pub fn each_aligned(bodies: &[Vec<u8>]) -> Vec<u8> {
    let mut out = Vec::new();
    for body in bodies {
        out.push(0);
        out.extend_from_slice(body);
        for _ in 0..(4 - body.len() % 4) % 4 {
            out.push(0);
        }
    }
    out
}

#[bound(requires(block > 0), return.len() <= block * body.len().div_ceil(block))] // holds
#[bound(requires(block > 0), return.len() <= block * (body.len() / block))] // fails: body = [1], block = 2
pub fn to_block(body: &[u8], block: usize) -> Vec<u8> {
    let mut record = body.to_vec();
    record.resize(body.len() + (block - body.len() % block) % block, 0);
    record
}

#[bound(requires(block > 0), return.len() <= block * body.len().div_ceil(block))] // holds
#[bound(requires(block > 1), return.len() <= body.len() + block - 2)] // fails: body = [1], block = 2
pub fn to_block_if_needed(body: &[u8], block: usize) -> Vec<u8> {
    let mut record = body.to_vec();
    let over = body.len() % block;
    if over != 0 {
        record.resize(body.len() + block - over, 0);
    }
    record
}

#[bound(requires(n == 256), return.len() == 0)] // holds
#[bound(requires(n == 256), return.len() == 1)] // fails: always
pub fn wrapped_first(n: u32) -> Vec<u8> {
    vec![0; usize::from(n as u8 % 3)]
}
