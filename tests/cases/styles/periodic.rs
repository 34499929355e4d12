//! Growth that comes round every so many items.

use brbo_macros::bound;

#[bound(out.len() <= digits.len() + digits.len() / 4)] // holds
#[bound(out.len() <= digits.len() + digits.len() / 5)] // fails: digits = 9 bytes
pub fn card_number(digits: &[u8]) -> Vec<u8> {
    let mut out = Vec::new();
    for (i, &digit) in digits.iter().enumerate() {
        if i > 0 && i % 4 == 0 {
            out.push(b' ');
        }
        out.push(digit);
    }
    out
}

#[bound(requires(width > 0), out.len() <= text.len() + 2 * (text.len() / width))] // holds
#[bound(requires(width > 0), out.len() <= text.len() + text.len() / width)] // fails: text = [0], width = 1
pub fn hard_wrap(text: &[u8], width: usize) -> Vec<u8> {
    let mut out = Vec::new();
    for (i, &byte) in text.iter().enumerate() {
        out.push(byte);
        if (i + 1) % width == 0 {
            out.extend_from_slice(b"\r\n");
        }
    }
    out
}

#[bound(requires(size > 0), batches.len() <= items.len().div_ceil(size))] // holds
#[bound(requires(size > 0), batches.len() <= items.len() / size)] // fails: items = [0], size = 2
pub fn in_batches(items: &[u32], size: usize) -> Vec<Vec<u32>> {
    let (mut batches, mut open) = (Vec::new(), Vec::new());
    for &item in items {
        open.push(item);
        if open.len() == size {
            batches.push(std::mem::take(&mut open));
        }
    }
    if !open.is_empty() {
        batches.push(open);
    }
    batches
}

#[bound(out.len() <= message.len() + 72)] // holds
#[bound(out.len() <= message.len() + 71)] // fails: message = 56 bytes
pub fn digest_padding(message: &[u8]) -> Vec<u8> {
    let mut out = message.to_vec();
    out.push(0x80);
    while out.len() % 64 != 56 {
        out.push(0);
    }
    out.extend_from_slice(&(message.len() as u64).to_be_bytes());
    out
}

#[bound(out.len() <= 8 * text.len())] // holds
#[bound(out.len() <= 7 * text.len())] // fails: text = "\t"
pub fn tab_stops(text: &str) -> String {
    let mut out = String::new();
    let mut column = 0;
    for c in text.chars() {
        loop {
            out.push(if c == '\t' { ' ' } else { c });
            column += 1;
            if c != '\t' || column % 8 == 0 {
                break;
            }
        }
    }
    out
}
