//! The length of a formatted number follows from whatever limits its value.
#![allow(unused_variables)]
use brbo_macros::bound;
use std::fmt::Write;

#[bound(requires(scores.len() <= 99), table.len() <= 8 * scores.len())] // holds
#[bound(requires(scores.len() <= 100), table.len() <= 8 * scores.len())] // fails: scores = [255; 100]
pub fn ranking(scores: &[u8]) -> String {
    let mut table = String::new();
    for (place, score) in scores.iter().enumerate() {
        let _ = writeln!(table, "{:2}. {score:3}", place + 1);
    }
    table
}

#[bound(requires(lines.len() <= 1000), out.len() <= sum(lines, |l| l.len() + 4))] // holds
#[bound(requires(lines.len() <= 11), out.len() <= sum(lines, |l| l.len() + 2))] // fails: 11 lines
pub fn numbered(lines: &[&str]) -> String {
    let mut out = String::new();
    let mut number = 0usize;
    for line in lines {
        out += &number.to_string();
        out.push(' ');
        out += line;
        number += 1;
    }
    out
}

#[bound(requires(rows.len() <= 4096), out.len() <= 6 * rows.len())] // holds
#[bound(requires(rows.len() <= 4096), out.len() <= 5 * rows.len())] // fails: one row
pub fn offsets(rows: &[[u8; 16]]) -> String {
    let mut out = String::new();
    for (index, _) in rows.iter().enumerate() {
        let _ = write!(out, "{:#06x}", index * 16);
    }
    out
}

#[bound(requires(low <= high && high <= 255), return.len() <= 2)] // holds
#[bound(requires(low <= high && high <= 256), return.len() <= 2)] // fails: low = 256
pub fn hex(low: u32, high: u32) -> String {
    format!("{low:x}")
}

#[bound(requires(-limit <= n && n <= limit && limit <= 99), return.len() <= 3)] // holds
#[bound(requires(-limit <= n && n <= limit && limit <= 99), return.len() <= 2)] // fails: n = -10
#[bound(requires(-limit <= n && n <= limit && limit <= 100), return.len() <= 3)] // fails: n = -100
pub fn signed(n: i32, limit: i32) -> String {
    n.to_string()
}

#[bound(requires(-limit <= n && n <= limit && limit <= 99), return.len() <= 3)] // holds
#[bound(requires(0 <= n && n <= limit && limit <= 10), return.len() <= 2)] // fails: n = 10
#[bound(requires(-limit <= n && n <= 0 && limit <= 10), return.len() <= 2)] // fails: n = -10
pub fn with_sign(n: i32, limit: i32) -> String {
    format!("{n:+}")
}

#[bound(requires(-limit <= n && n <= limit && limit <= 1), return.len() <= 8)] // holds
#[bound(requires(-limit <= n && n <= limit && limit <= 1), return.len() <= 7)] // fails: n = -1
pub fn bits(n: i8, limit: i8) -> String {
    format!("{n:b}")
}
