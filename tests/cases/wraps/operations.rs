//! Each operation that panics on overflow only when the checks are on, beside a twin that does not need it to.
use brbo_macros::bound;
use std::ops::{Add, AddAssign, Mul, Neg, Shl, Sub};

// Operators, on references and by name.

#[bound(return.len() <= 64)] // wraps: len = 255
pub fn by_reference(len: &u8) -> Vec<u8> {
    if len + 1 <= 65 { vec![0; usize::from(*len)] } else { Vec::new() }
}

#[bound(return.len() <= 64)] // wraps: len = 255
pub fn added_by_name(len: u8) -> Vec<u8> {
    if len.add(1) <= 65 { vec![0; usize::from(len)] } else { Vec::new() }
}

#[bound(return.len() <= 63)] // fails: len = 64
pub fn added_by_name_short(len: u8) -> Vec<u8> {
    if len.add(1) <= 65 { vec![0; usize::from(len)] } else { Vec::new() }
}

#[bound(return.len() <= 10)] // wraps: used = 11
pub fn subtracted_by_name(used: u8) -> Vec<u8> {
    vec![0; usize::from(10u8.sub(used))]
}

#[bound(return.len() <= 16)] // wraps: count = 64
pub fn multiplied_by_path(count: u8) -> Vec<u8> {
    if Mul::mul(count, 4u8) <= 64 { vec![0; usize::from(count)] } else { Vec::new() }
}

#[bound(ids.len() <= 255)] // wraps: records.len() = 256
pub fn assigned_by_name(records: &[u8]) -> Vec<u8> {
    let (mut ids, mut next) = (Vec::new(), 0u8);
    for _ in records {
        next.add_assign(1);
        ids.push(next);
    }
    ids
}

#[bound(return.len() <= 16)] // wraps: count = 64
pub fn multiplied_in_place(count: u8) -> Vec<u8> {
    let mut bytes = count;
    bytes *= 4;
    if bytes <= 64 { vec![0; usize::from(count)] } else { Vec::new() }
}

#[bound(return.len() <= 16)] // wraps: offset = -128
pub fn negated(offset: i8) -> Vec<u8> {
    if offset >= 0 || -offset > 16 { Vec::new() } else { vec![0; usize::from(offset.unsigned_abs())] }
}

#[bound(return.len() <= 16)] // wraps: offset = -128
pub fn negated_by_name(offset: i8) -> Vec<u8> {
    if offset >= 0 || offset.neg() > 16 { Vec::new() } else { vec![0; usize::from(offset.unsigned_abs())] }
}

#[bound(return.len() <= 16)] // holds
pub fn negated_wider(offset: i8) -> Vec<u8> {
    if offset >= 0 || -i16::from(offset) > 16 { Vec::new() } else { vec![0; usize::from(offset.unsigned_abs())] }
}

// Shifts overflow in their amount alone.

#[bound(return.len() <= 31)] // wraps: bits = 40
pub fn shifted_right(word: u32, bits: usize) -> Vec<u32> {
    vec![word >> bits; bits]
}

#[bound(return.len() <= 7)] // wraps: bits = 8
pub fn shifted_by_name(bits: u8) -> Vec<u8> {
    vec![1u8.shl(bits); usize::from(bits)]
}

#[bound(return.len() <= 31)] // holds
pub fn shifted_within(word: u32, bits: usize) -> Vec<u32> {
    if bits < 32 { vec![word << bits; bits] } else { Vec::new() }
}

// Methods of integers.

#[bound(return.len() <= 64)] // wraps: side = 16
pub fn squared(side: u8) -> Vec<u8> {
    if side.pow(2) <= 64 { vec![0; usize::from(side) * usize::from(side)] } else { Vec::new() }
}

#[bound(return.len() <= 64)] // wraps: len = 200
pub fn rounded_to_a_power(len: u8) -> Vec<u8> {
    if len.next_power_of_two() > 64 { Vec::new() } else { vec![0; usize::from(len)] }
}

#[bound(return.len() <= 64)] // holds
pub fn rounded_to_a_power_checked(len: u8) -> Vec<u8> {
    match len.checked_next_power_of_two() {
        Some(rounded) if rounded <= 64 => vec![0; usize::from(len)],
        _ => Vec::new(),
    }
}

// Iterators.

#[bound(return.len() <= 100)] // wraps: first = 200, second = 56
pub fn summed(first: u8, second: u8) -> Vec<u8> {
    let total: u8 = [first, second].iter().sum();
    if total <= 100 { vec![0; usize::from(first)] } else { Vec::new() }
}

#[bound(return.len() <= 100)] // holds
pub fn summed_wider(first: u8, second: u8) -> Vec<u8> {
    let total: u16 = [first, second].into_iter().map(u16::from).sum();
    if total <= 100 { vec![0; usize::from(first)] } else { Vec::new() }
}

#[bound(return.len() <= 50)] // wraps: rows = 128
pub fn multiplied_out(rows: u8) -> Vec<u8> {
    let cells: u8 = [rows, 2].iter().product();
    if cells <= 100 { vec![0; usize::from(rows)] } else { Vec::new() }
}

#[bound(ids.len() <= 255)] // wraps: records.len() = 300
pub fn open_range(records: &[u8]) -> Vec<u8> {
    let mut ids = Vec::new();
    for (_, id) in records.iter().zip(0u8..) {
        ids.push(id);
    }
    ids
}

#[bound(ids.len() <= 254)] // fails: records.len() = 255
pub fn open_range_short(records: &[u8]) -> Vec<u8> {
    let mut ids = Vec::new();
    for (_, id) in records.iter().zip(0u8..) {
        ids.push(id);
    }
    ids
}

#[bound(ids.len() <= 128)] // wraps: records.len() = 200
#[bound(ids.len() <= 127)] // fails: records.len() = 128
pub fn stepped_open_range(records: &[u8]) -> Vec<u8> {
    let mut ids = Vec::new();
    for (_, id) in records.iter().zip((0u8..).step_by(2)) {
        ids.push(id);
    }
    ids
}

#[bound(return.len() <= data.len())] // holds
pub fn wide_stepped_range(data: &[u8]) -> Vec<u8> {
    (0usize..).step_by(4).map_while(|i| data.get(i).copied()).collect()
}

#[bound(return.len() <= n)] // holds
pub fn wide_open_range(n: usize) -> Vec<usize> {
    (0usize..).take_while(|&i| i < n).collect()
}

#[bound(return.len() <= 10)] // wraps: n = usize::MAX
pub fn counted_chain(n: usize) -> Vec<u8> {
    if (0..n).chain(0..2).count() <= 10 { vec![0; n.min(100)] } else { Vec::new() }
}

#[bound(return.len() <= 0)] // wraps: n = usize::MAX
pub fn leaping_range(n: usize) -> Vec<u8> {
    match (1usize..).nth(n) {
        Some(0) => vec![0],
        _ => Vec::new(),
    }
}

// Counters of 64 bits, and lengths that memory limits.

#[bound(kept.len() <= 100)] // holds
pub fn first_hundred(items: impl Iterator<Item = u8>) -> Vec<u8> {
    let (mut kept, mut seen) = (Vec::new(), 0u64);
    for item in items {
        seen += 1;
        if seen <= 100 {
            kept.push(item);
        }
    }
    kept
}

#[bound(kept.len() <= 100)] // wraps: items has 65536
pub fn first_hundred_narrow(items: impl Iterator<Item = u8>) -> Vec<u8> {
    let (mut kept, mut seen) = (Vec::new(), 0u16);
    for item in items {
        seen += 1;
        if seen <= 100 {
            kept.push(item);
        }
    }
    kept
}

#[bound(no_realloc(out))] // holds
pub fn escaped(data: &[u8]) -> Vec<u8> {
    let mut out = Vec::with_capacity(4 * data.len() + 2);
    for &byte in data {
        out.extend_from_slice(&[b'\\', b'x', byte >> 4, byte & 15]);
    }
    out
}

#[bound(no_realloc(out))] // holds
pub fn joined(parts: &[String]) -> String {
    let mut out = String::with_capacity(parts.iter().map(|part| part.len() + 1).sum());
    for part in parts {
        out.push_str(part);
        out.push(',');
    }
    out
}

#[bound(return.len() <= 10)] // wraps: items = [(); usize::MAX]
pub fn zero_sized<T>(items: &[T]) -> Vec<u8> {
    if items.len() + 1 <= 11 { vec![0; items.len().min(100)] } else { Vec::new() }
}

// Code that is only looked at for what it may write.

#[bound(log.len() <= 0)] // wraps: keys.len() = 2, n = 255
pub fn written_by_a_callback(keys: &mut [u8], n: u8) -> Vec<u8> {
    let mut log = Vec::new();
    keys.sort_by_key(|_| if n + 1 == 0 { log.push(n) });
    log
}

// Callees, followed or known by their claims.

fn room_left(used: u8) -> u8 {
    10 - used
}

#[bound(return.len() <= 10)] // wraps: used = 11
pub fn through_a_callee(used: u8) -> Vec<u8> {
    vec![0; usize::from(room_left(used))]
}

#[bound(return.len() <= 10)] // wraps: used = 11
pub fn recursive(used: u8, depth: u8) -> Vec<u8> {
    if depth == 0 { vec![0; usize::from(10 - used)] } else { recursive(used, depth - 1) }
}

#[bound(return.len() <= 10)] // wraps: used = 11
pub fn leans_on_a_claim(used: u8) -> Vec<u8> {
    recursive(used, 3)
}

#[bound(return.len() <= 1)] // holds
pub fn does_not_need_the_claim(used: u8) -> Vec<u8> {
    vec![u8::from(recursive(used, 3).is_empty())]
}

fn unclaimed_recursion(used: u8, depth: u64) -> Vec<u8> {
    if depth == 0 { vec![0; usize::from(10 - used)] } else { unclaimed_recursion(used, depth - 1) }
}

#[bound(return.len() <= 10)] // wraps: used = 11
pub fn leans_on_a_guess(used: u8, depth: u64) -> Vec<u8> {
    unclaimed_recursion(used, depth)
}
