//! Borrows that end with a call, and raw pointers to elements.
#![allow(dead_code)]

use brbo_macros::bound;
use std::io::Read;

#[bound(trusted, buf.len() <= old(buf.len()) + 16)]
fn fill<R: Read>(reader: &mut R, buf: &mut Vec<u8>) -> usize {
    reader.take(16).read_to_end(buf).unwrap_or(0)
}

#[bound(buf.len() <= 16)] // holds
#[bound(buf.len() <= 15)] // fails: 16 bytes
pub fn fill_once<R: Read>(reader: &mut R) -> Vec<u8> {
    let mut buf = Vec::new();
    fill(reader, &mut buf);
    buf
}

#[bound(trusted, buf.len() <= old(buf.len()))]
fn keep<'a>(kept: &mut Vec<&'a mut Vec<u8>>, buf: &'a mut Vec<u8>) {
    kept.push(buf);
}

#[bound(buf.len() <= 0)] // fails: always
pub fn grown_later() -> Vec<u8> {
    let (mut buf, mut kept) = (Vec::new(), Vec::new());
    keep(&mut kept, &mut buf);
    kept[0].push(1);
    buf
}

#[bound(trusted, at_exit(other.len() <= 0))]
fn hand_over<'a>(kept: &mut Vec<&'a mut Vec<u8>>, buf: &mut Option<&'a mut Vec<u8>>, other: &mut Vec<u8>) {
    kept.extend(buf.take());
    other.clear();
}

#[bound(buf.len() <= 0)] // fails: always
pub fn grown_through_inner_borrow() -> Vec<u8> {
    let (mut buf, mut kept) = (Vec::new(), Vec::new());
    hand_over(&mut kept, &mut Some(&mut buf), &mut Vec::new());
    kept[0].push(1);
    buf
}

#[derive(Clone)]
pub struct Node {
    pub weight: u8,
    pub name: String,
}

#[bound(nodes.len() <= old(nodes.len()) + 1)] // holds
#[bound(nodes.len() <= old(nodes.len()))] // fails: one node
pub fn reweigh(nodes: &mut Vec<Node>, new: Node) {
    if !nodes.is_empty() {
        unsafe { (*nodes.as_mut_ptr()).weight = 1 };
        nodes.push(new);
    }
}

#[bound(return.len() <= 0)] // fails: one node of weight 0
pub fn read_twice(nodes: &mut Vec<Node>) -> Vec<u8> {
    assert!(!nodes.is_empty());
    let first = nodes.as_mut_ptr();
    let before = nodes[0].weight;
    unsafe { (*first).weight = 9 };
    vec![0; usize::from(nodes[0].weight.saturating_sub(before))]
}

#[bound(return.len() <= 0)] // fails: [0]
pub fn read_byte_twice(bytes: &mut Vec<u8>) -> Vec<u8> {
    assert!(!bytes.is_empty());
    let first = bytes.as_mut_ptr();
    let before = bytes[0];
    unsafe { *first = 9 };
    vec![0; usize::from(bytes[0].saturating_sub(before))]
}

#[bound(return.len() <= 1)] // fails: always
pub fn refilled() -> String {
    let mut names = vec![String::new()];
    let first = names.as_mut_ptr();
    names.clear();
    names.push("a".to_owned());
    unsafe { (*first).push('b') };
    names.concat()
}

#[bound(return.len() <= 1)] // fails: always
pub fn cloned_into() -> Vec<u8> {
    let mut pairs = vec![(0u8, 0u8)];
    let first = pairs.as_mut_ptr();
    pairs.clone_from(&vec![(1, 1)]);
    unsafe { (*first).0 = 2 };
    vec![0; usize::from(pairs[0].0)]
}

#[bound(return.len() <= 1)] // fails: always
pub fn byte_cloned_into() -> Vec<u8> {
    let mut bytes = vec![0u8];
    let first = bytes.as_mut_ptr();
    bytes.clone_from(&vec![1]);
    unsafe { *first = 2 };
    vec![0; usize::from(bytes[0])]
}

#[bound(sum(names, |n| n.len()) <= old(sum(names, |n| n.len())))] // fails: one name
pub fn grown_in_place(names: &mut Vec<String>) {
    if !names.is_empty() {
        unsafe { (*names.as_mut_ptr()).push('a') };
    }
}

#[bound(return.len() <= 0)] // fails: [0], and a callback that does nothing
pub fn read_twice_after_callback(bytes: &mut Vec<u8>, touch: fn(&mut Vec<u8>)) -> Vec<u8> {
    let first = bytes.as_mut_ptr();
    touch(bytes);
    let before = bytes[0];
    unsafe { *first = 9 };
    vec![0; usize::from(bytes[0].saturating_sub(before))]
}

#[bound(return.len() <= len)] // holds
#[bound(return.len() < len)] // fails: always
pub fn from_parts(bytes: &[u8], len: usize) -> Vec<u8> {
    assert!(len <= bytes.len());
    unsafe { std::slice::from_raw_parts(bytes.as_ptr(), len) }.to_vec()
}
