//! `capacity()` gives one answer until the buffer changes.
use brbo_macros::bound;

fn spare(buf: &Vec<u8>) -> usize {
    buf.capacity() - buf.len()
}

#[bound(reserved(buf) <= wanted)] // holds
#[bound(reserved(buf) < wanted)] // fails: an empty buffer without capacity, wanted = 1
pub fn top_up(buf: &mut Vec<u8>, wanted: usize) {
    buf.clear();
    if wanted > buf.capacity() {
        buf.reserve(wanted.wrapping_sub(buf.capacity()));
    }
}

#[bound(reserved(buf) <= old(buf.len()) + wanted)] // holds
#[bound(reserved(buf) <= wanted)] // fails: buf = [0] without spare room, wanted = 1
pub fn top_up_often(buf: &mut Vec<u8>, wanted: usize, rounds: usize) {
    for _ in 0..rounds {
        if wanted > buf.capacity() - buf.len() {
            buf.reserve(wanted.wrapping_sub(spare(buf)));
        }
    }
}

#[bound(requires(change == 0), reserved(out) <= 0)] // holds
#[bound(requires(change == 1), reserved(out) <= 0)] // fails: a full buffer
#[bound(requires(change == 2), reserved(out) <= 0)] // fails: a buffer with spare room
#[bound(requires(change == 3), reserved(out) <= 0)] // fails: a full buffer
#[bound(requires(change == 4), reserved(out) <= 0)] // fails: a buffer with spare room
pub fn after_change(buf: &mut Vec<u8>, change: u8) -> Vec<u8> {
    let before = buf.capacity();
    match change {
        1 => buf.reserve(1),
        2 => buf.shrink_to_fit(),
        3 => {
            buf.push(0);
            buf.pop();
        }
        4 => *buf = buf.clone(),
        _ => {}
    }
    let out = Vec::with_capacity(before.abs_diff(buf.capacity()));
    out
}

#[bound(reserved(out) <= 0)] // fails: a buffer with spare room
pub fn of_a_clone(buf: &Vec<u8>) -> Vec<u8> {
    let out = Vec::with_capacity(buf.capacity().abs_diff(buf.clone().capacity()));
    out
}

#[bound(reserved(out) <= 0)] // fails: a buffer with spare room, rounds = 2
pub fn changed_in_a_loop(buf: &mut Vec<u8>, rounds: usize) -> Vec<u8> {
    let (before, mut out) = (buf.capacity(), Vec::new());
    for _ in 0..rounds {
        out.reserve(before.abs_diff(buf.capacity()));
        buf.shrink_to_fit();
    }
    out
}
