//! The parameters that a function under test may have, and seeded values for them.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::evaluate::{Value, evaluate};

pub(super) const PARAMETERS: &[Parameter] = &[
    Parameter::new("s", "&str", Domain::Text),
    Parameter::new("t", "&str", Domain::Needle),
    Parameter::new("v", "&[u8]", Domain::Bytes),
    Parameter::new("w", "&[u8]", Domain::Bytes),
    Parameter::new("parts", "&[&str]", Domain::Texts),
    Parameter::new("nums", "&[usize]", Domain::Counts),
    Parameter::new("n", "usize", Domain::Count),
    Parameter::new("m", "usize", Domain::Count),
    Parameter::new("c", "char", Domain::Char),
    Parameter::new("flag", "bool", Domain::Flag),
    Parameter::new("u", "u8", Domain::Integer(0, u8::MAX as i128)),
    Parameter::new("u2", "u8", Domain::Integer(0, u8::MAX as i128)),
    Parameter::new("i", "i8", Domain::Integer(i8::MIN as i128, i8::MAX as i128)),
    Parameter::new("i2", "i8", Domain::Integer(i8::MIN as i128, i8::MAX as i128)),
    Parameter::new("code", "u32", Domain::Integer(0, u32::MAX as i128)),
    Parameter::new("big", "u64", Domain::Integer(0, u64::MAX as i128)),
    Parameter::new("signed", "i64", Domain::Integer(i64::MIN as i128, i64::MAX as i128)),
    Parameter { lent: true, ..Parameter::new("buf", "&[u8]", Domain::Bytes) },
];

/// Every UTF-8 width, the separators, and the characters that grow or shrink most when escaped or recased.
const CHARS: &str =
    "aaAz07 ,,\n\r\t\"\\\0\u{1f}\u{7f}\u{80}\u{85}éßİΐȺ\u{301}\u{7ff}€\u{212a}\u{2003}ﬃ😀\u{10ffff}";

pub(super) struct Parameter {
    pub name: &'static str,
    pub ty: &'static str,
    domain: Domain,
    /// The function gets a `&mut Vec` with these elements.
    pub lent: bool,
}

#[derive(Clone, Copy)]
enum Domain {
    Text,
    /// A text that is short enough to turn up in another.
    Needle,
    Bytes,
    Texts,
    Counts,
    /// An integer that is small enough to be a length.
    Count,
    Integer(i128, i128),
    Char,
    Flag,
}

impl Parameter {
    const fn new(name: &'static str, ty: &'static str, domain: Domain) -> Self {
        Parameter { name, ty, domain, lent: false }
    }

    pub fn declaration(&self) -> String {
        format!("{}: {}", self.name, if self.lent { "&mut Vec<u8>" } else { self.ty })
    }

    /// What a claim can say of it, the most telling first.
    pub fn measures(&self) -> Vec<String> {
        let forms: &[&str] = match self.domain {
            Domain::Text | Domain::Needle => &["$.len()", "$.chars().count()", "$.lines().count()"],
            Domain::Bytes => &["$.len()"],
            Domain::Texts => &["$.len()", "sum($, |e| e.len())", "max($, |e| e.len())"],
            Domain::Counts => &["$.len()", "sum($, |e| e)", "max($, |e| e)"],
            Domain::Count | Domain::Integer(..) => &["$"],
            Domain::Char => &["$.len_utf8()"],
            Domain::Flag => &[],
        };
        forms.iter().map(|form| form.replace('$', self.name)).collect()
    }
}

/// The arguments of each run. Every function of a batch gets the same ones.
pub(super) struct Inputs {
    pub runs: Vec<BTreeMap<&'static str, Value>>,
    measured: BTreeMap<String, Vec<i128>>,
}

impl Inputs {
    /// The first run has everything empty or zero.
    pub fn random(count: usize, rng: &mut Rng) -> Self {
        let runs: Vec<BTreeMap<_, _>> = (0..count)
            .map(|index| {
                let mut source = Source::new(if index == 0 { 0 } else { rng.usize(1..=7) }, rng);
                PARAMETERS.iter().map(|parameter| (parameter.name, source.draw(parameter.domain))).collect()
            })
            .collect();
        let measure = |text: String| {
            let values = evaluate(&text, &runs).expect("a measure is an expression of the claim language");
            (text, values)
        };
        let measured = PARAMETERS.iter().flat_map(Parameter::measures).map(measure).collect();
        Inputs { runs, measured }
    }

    /// The value in each run of one of [`Parameter::measures`].
    pub fn measure(&self, text: &str) -> &[i128] {
        &self.measured[text]
    }
}

/// Draws one run's arguments from a few characters, so that they have parts in common.
struct Source<'r> {
    longest: usize,
    alphabet: Vec<char>,
    rng: &'r mut Rng,
}

impl<'r> Source<'r> {
    fn new(longest: usize, rng: &'r mut Rng) -> Self {
        let all: Vec<char> = CHARS.chars().collect();
        let choices = if rng.bool() { &all[..all.iter().take_while(|c| c.is_ascii()).count()] } else { &all };
        let mut alphabet: Vec<char> =
            (0..rng.usize(1..=3)).map(|_| choices[rng.usize(..choices.len())]).collect();
        alphabet.extend(rng.choice([",", "\n", "\r\n", " ", "a", "", "", ""]).unwrap_or("").chars());
        Source { longest, alphabet, rng }
    }

    fn draw(&mut self, domain: Domain) -> Value {
        let len = self.rng.usize(..=self.longest);
        match domain {
            Domain::Text => Value::Text((0..len).map(|_| self.char()).collect()),
            Domain::Needle => Value::Text((0..len % 3).map(|_| self.char()).collect()),
            Domain::Bytes => Value::List((0..len).map(|_| Value::Int(self.byte().into())).collect()),
            Domain::Texts => Value::List((0..len % 5).map(|_| self.draw(Domain::Text)).collect()),
            Domain::Counts => Value::List((0..len % 5).map(|_| self.draw(Domain::Count)).collect()),
            Domain::Count => Value::Int(len as i128),
            Domain::Integer(least, most) => Value::Int(self.integer(least, most)),
            Domain::Char => Value::Char(self.char()),
            Domain::Flag => Value::Flag(self.rng.bool()),
        }
    }

    fn char(&mut self) -> char {
        self.alphabet[self.rng.usize(..self.alphabet.len())]
    }

    fn byte(&mut self) -> u8 {
        if self.rng.u8(..4) == 0 { self.rng.u8(..3) } else { self.char() as u8 }
    }

    /// Mostly at or next to a place where something changes.
    fn integer(&mut self, least: i128, most: i128) -> i128 {
        let near = match self.rng.u8(..7) {
            _ if self.longest == 0 => return 0,
            0 => least,
            1 => most,
            2 => 0,
            3 => self.rng.i128(-8..=8),
            4 => 1 << self.rng.u32(..=most.ilog2()),
            5 => self.char() as i128,
            _ => self.rng.i128(least..=most),
        };
        (near + self.rng.i128(-1..=1)).clamp(least, most)
    }
}
