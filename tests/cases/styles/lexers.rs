//! Loops that make progress only because they look at the same element twice.

use brbo_macros::bound;

#[bound(words.len() <= source.len())] // holds
#[bound(words.len() < source.len())] // fails: source = ""
pub fn peeking(source: &str) -> Vec<String> {
    let mut words = Vec::new();
    let mut chars = source.chars().peekable();
    while let Some(&c) = chars.peek() {
        if !c.is_alphabetic() {
            chars.next();
            continue;
        }
        let mut word = String::new();
        while let Some(c) = chars.next_if(|c| c.is_alphanumeric()) {
            word.push(c);
        }
        words.push(word);
    }
    words
}

#[bound(count <= source.len())] // fails: source = "1", where the inner loop takes nothing
pub fn stuck(source: &str) {
    let mut count = 0;
    let mut chars = source.chars().peekable();
    while chars.peek().is_some_and(|c| c.is_alphanumeric()) {
        while chars.next_if(|c| c.is_alphabetic()).is_some() {}
        count += 1;
    }
    println!("{count}");
}

#[bound(tokens.len() <= rest.len())] // holds
#[bound(tokens.len() <= rest.len() / 2)] // fails: rest = "+"
pub fn slicing(mut rest: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    while let Some(c) = rest.chars().next() {
        let len = match c {
            '0'..='9' => rest.find(|c: char| !c.is_ascii_digit()).unwrap_or(rest.len()),
            _ => c.len_utf8(),
        };
        tokens.push(&rest[..len]);
        rest = &rest[len..];
    }
    tokens
}

#[bound(out.len() <= 2 * data.len())] // holds
#[bound(out.len() <= data.len())] // fails: data = [0]
pub fn runs(data: &[u8]) -> Vec<u8> {
    let mut out = Vec::new();
    let mut at = 0;
    while let Some(&byte) = data.get(at) {
        let run = data[at..].iter().take(255).take_while(|&&other| other == byte).count();
        out.extend([run as u8, byte]);
        at += run;
    }
    out
}
