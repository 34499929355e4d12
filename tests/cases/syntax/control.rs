//! Control flow, patterns, operators and macros.
#![allow(clippy::all, unused)]
use brbo_macros::bound;

#[bound(out.len() <= sum(rows, |r| r.len()))] // holds
#[bound(out.len() <= rows.len())] // fails: rows = [[1, 1]]
pub fn labels(rows: &[Vec<u8>]) -> Vec<u8> {
    let mut out = Vec::new();
    'rows: for row in rows {
        for &cell in row {
            match cell {
                0 => continue 'rows,
                255 => break 'rows,
                _ => out.push(cell),
            }
        }
    }
    out
}

#[bound(return.len() <= 9)] // holds
#[bound(return.len() <= 8)] // fails: n = 101
pub fn block_with_a_value(n: usize) -> Vec<u8> {
    let size = 'size: {
        if n > 100 {
            break 'size 9;
        }
        loop {
            break n.min(4);
        }
    };
    vec![0; size]
}

#[bound(return.len() <= 20)] // holds
#[bound(return.len() <= 19)] // fails: pair = (20, Some(0))
pub fn nested_patterns(pair: (usize, Option<usize>)) -> Vec<u8> {
    match pair {
        (n @ 10..=20, Some(_)) | (_, Some(n @ ..10)) => vec![0; n],
        (n, ..) if n < 5 => vec![0; n],
        _ => Vec::new(),
    }
}

#[bound(return.len() <= 1)] // fails: pair = (1, 5); the guard fails for 1 and is tried again with 5
pub fn guard_retries_an_alternative(pair: (usize, usize)) -> Vec<u8> {
    if pair.0 > 1 {
        return Vec::new();
    }
    match pair {
        (n, _) | (_, n) if n > 1 => vec![0; n],
        _ => Vec::new(),
    }
}

#[bound(return.len() == a + 2 * b)] // holds
#[bound(return.len() == 3 * b)] // fails: a = 1, b = 0
pub fn swapped_each_round(mut a: usize, mut b: usize) -> Vec<u8> {
    let (mut out, mut round) = (Vec::new(), 0);
    (a, b) = (b, a);
    out.resize(2 * a + b, 0);
    while round < out.len() {
        (a, b, round) = (b, a, round + 1);
    }
    out
}

#[bound(return.len() <= 7)] // holds
#[bound(return.len() <= 4)] // fails: x = -3
pub fn signed_remainder(x: i32) -> Vec<u8> {
    vec![0; (4 - x % 4) as usize]
}

#[bound(return.len() <= 31)] // holds
#[bound(return.len() <= 30)] // fails: x = 255
pub fn bit_fields(x: u8) -> Vec<u8> {
    vec![0; usize::from(x >> 4) + usize::from(x & 0xf) + usize::from(!x < 3)]
}

#[bound(return.len() <= 1000 * n)] // holds
#[bound(return.len() <= 255)] // fails: n = 2; the range is of `usize`
pub fn converted_range_end(n: u8) -> Vec<u8> {
    let mut out = Vec::new();
    for i in 0..n.into() {
        out.resize(i * 1000, 0);
    }
    out
}

#[bound(return.len() == 256)] // holds
#[bound(return.len() == 255)] // fails: the range includes 255
pub fn whole_type() -> Vec<u8> {
    (0..=u8::MAX).collect()
}

#[derive(Clone, Copy)]
pub enum Width {
    Byte = 1,
    Word = 4,
    Wide,
}

#[bound(requires(matches!(width, Width::Byte | Width::Word)), return.len() <= 4)] // holds
#[bound(return.len() <= 4)] // fails: Wide is 5
pub fn discriminants(width: Width) -> String {
    " ".repeat(width as usize)
}

macro_rules! twice {
    ($out:ident, $piece:expr) => {
        let n = 2;
        for _ in 0..n {
            $out.push_str($piece);
        }
    };
}

#[bound(return.len() == 2 * n + n)] // holds
#[bound(return.len() == 2 * n + 2)] // fails: n = 0; the macro's `n` is its own
pub fn hygienic(n: usize) -> String {
    let mut out = String::new();
    twice!(out, &"-".repeat(n));
    out + &" ".repeat(n)
}

#[bound(return.len() == 7)] // holds
#[bound(return.len() == 1)] // fails: the inner item hides the variable
pub fn item_hides_a_variable() -> Vec<u8> {
    let size = || 1;
    {
        fn size() -> usize {
            7
        }
        vec![0; size()]
    }
}

#[bound(return.len() <= 1)] // holds
#[bound(return.len() <= 0)] // fails: with debug assertions on
pub fn debug_assertion_with_an_effect() -> Vec<u8> {
    let mut out = Vec::new();
    debug_assert!({
        out.push(0);
        true
    });
    out
}

#[bound(requires(text.len() > 0 || !pad), at_exit(out.len() <= old(out.len()) + 2 * text.len()))] // holds
#[bound(at_exit(out.len() <= old(out.len()) + 2 * text.len()))] // fails: text = "", pad = true
pub fn disjunctive_precondition(out: &mut String, text: &str, pad: bool) -> Option<()> {
    out.push_str(text);
    pad.then_some(())?;
    out.push(' ');
    Some(())
}

#[bound(return.len() <= title.map_or(0, |t| t.len()) + c.len_utf8() + text.chars().count() + text.lines().count())] // holds
#[bound(return.len() <= title.map_or(0, |t| t.len()) + c.len_utf8() + text.chars().count())] // fails: text = "a"
pub fn every_reading(title: Option<&str>, c: char, text: &str) -> String {
    let mut out = title.unwrap_or_default().to_owned();
    out.push(c);
    text.chars().for_each(|_| out.push('-'));
    text.lines().for_each(|_| out.push('\n'));
    out
}

#[bound(requires(block > 0), return.len() <= data.len() / block + 1)] // holds
#[bound(requires(block > 0), return.len() <= data.len() / block)] // fails: data = [0], block = 2
pub fn division_by_a_parameter(data: &[u8], block: usize) -> Vec<u8> {
    data.chunks(block).map(|chunk| chunk[0]).collect()
}

#[bound(reserved(out) <= 4096)] // holds
#[bound(reserved(out) <= 4095)] // fails: n = 4096
pub fn capped_request(n: usize) -> Vec<u8> {
    let out = Vec::with_capacity(n.min(4096));
    out
}

pub enum Phase {
    Idle,
    Header(u8),
    Body(u8),
}

#[bound(out.len() <= old(out.len()) + 1)] // holds
#[bound(out.len() <= old(out.len()))] // fails: phase = Idle
pub fn first_variant_matched_last(phase: &Phase, out: &mut Vec<u8>) {
    match phase {
        Phase::Header(_) => {}
        Phase::Body(_) => {}
        Phase::Idle => out.push(0),
    }
}

#[bound(out.len() <= old(out.len()) + 255)] // holds
#[bound(out.len() <= old(out.len()) + 1)] // fails: byte = 0
pub fn not_the_largest_value(byte: u8, out: &mut Vec<u8>) {
    if byte != 255 && byte < 254 {
        out.extend([0, 0]);
    }
}

#[derive(Clone, Copy)]
pub enum Step {
    Skip,
    Emit(u8),
    Fill { len: usize },
}

#[bound(return.len() <= 3)] // holds
#[bound(return.len() <= 2)] // fails: n = 0
pub fn variant_left_after_both_others(n: usize) -> Vec<u8> {
    match [Step::Skip, Step::Fill { len: 2 }][n] {
        Step::Emit(_) => vec![0],
        Step::Fill { .. } => vec![0; 2],
        Step::Skip => vec![0; 3],
    }
}

#[bound(runs.len() <= text.len())] // holds
#[bound(runs.len() <= text.len() / 2)] // fails: text = "*"
pub fn run_that_is_known_to_start(text: &[u8]) -> Vec<usize> {
    let (mut runs, mut i) = (Vec::new(), 0);
    while i < text.len() {
        if text[i] == b'*' {
            while i < text.len() && text[i] == b'*' {
                i += 1;
            }
            runs.push(i);
        } else {
            i += 1;
        }
    }
    runs
}
