//! Seeded random programs and runs for property tests.

use fastrand::Rng;

use super::{Edge, Effect, Int, Machine, Program, Range};

const LOCALS: [&str; 7] = ["x", "y", "z", "u", "small", "f", "g"];

/// A structured program over two inputs and two resources, with every kind of command but `reset`.
pub fn program(rng: &mut Rng) -> Program {
    let text = format!(
        "input n: 0..; input m: -2..=5; local x, y, z; local u: 0..; local small: 0..=3; flag f, g: 0..=1
         resource r, s\n{}\n{}\n{}",
        if rng.u8(..4) > 0 { "x = 0; y = n; z = 1; u = 0; small = 0; f = 0; g = 1" } else { "" },
        block(rng, 3, false),
        check(rng),
    );
    text.parse().unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn block(rng: &mut Rng, depth: usize, in_loop: bool) -> String {
    (0..rng.usize(1..5)).map(|_| statement(rng, depth, in_loop) + "\n").collect()
}

fn statement(rng: &mut Rng, depth: usize, in_loop: bool) -> String {
    let var = pick(rng, &LOCALS);
    let inner = |rng: &mut Rng, in_loop| block(rng, depth - 1, in_loop);
    match rng.u8(..if depth == 0 { 14 } else { 21 }) {
        0 | 1 => format!("{var} = {}", poly(rng)),
        2 => format!("{var} = {}", operand(rng)),
        3 => format!("{var} += {}", rng.i8(-1..3)),
        4 => format!("{var} = {}({}, {})", pick(rng, &["min", "max", "div"]), poly(rng), operand(rng)),
        5 if rng.bool() => format!("{var} = ite({}, {}, {})", atom(rng), operand(rng), operand(rng)),
        5 => format!("{var} = wrap({}, 0, 3)", poly(rng)),
        6 => format!("havoc {var}"),
        7 => {
            let limit = |rng: &mut Rng| Some(operand(rng)).filter(|limit| limit != var).unwrap_or("1".into());
            format!("havoc {} {var} in {}..={}", pick(rng, &["", "contents"]), limit(rng), limit(rng))
        }
        8 => format!("assume {}", atom(rng)),
        9..=11 => format!("use {} {}", pick(rng, &["r", "r", "s"]), poly(rng)),
        12 => check(rng),
        13 if in_loop => format!("if {} {{ {} }}", condition(rng), pick(rng, &["break", "continue"])),
        13 => format!("if {} {{ return }}", condition(rng)),
        14..=16 => {
            format!("if {} {{ {} }} else {{ {} }}", condition(rng), inner(rng, in_loop), inner(rng, in_loop))
        }
        17 => format!("if {} {{ f = 1; {var} = {} }} else {{ f = 0 }}", condition(rng), operand(rng)),
        18 => format!("while {} {{ {} }}", condition(rng), inner(rng, true)),
        _ => format!("{var} = 0; while {var} < {} {{ {var} += 1; {} }}", operand(rng), inner(rng, true)),
    }
}

fn check(rng: &mut Rng) -> String {
    let total = pick(rng, &["r", "r", "s", "r + s"]);
    match rng.u8(..4) {
        0 => format!("check {total} >= {} - {}", poly(rng), rng.u8(..6)),
        _ => format!("check {total} <= {} + {}", poly(rng), rng.u8(..6)),
    }
}

fn condition(rng: &mut Rng) -> String {
    match rng.u8(..6) {
        0 => "*".to_owned(),
        1 => format!("{} == {}", pick(rng, &["f", "g"]), rng.u8(..2)),
        2 => format!("{} {} {}", atom(rng), pick(rng, &["&&", "||"]), atom(rng)),
        _ => atom(rng),
    }
}

fn atom(rng: &mut Rng) -> String {
    format!("{} {} {}", operand(rng), pick(rng, &["<", "<=", "<=", ">=", "==", "!="]), poly(rng))
}

fn poly(rng: &mut Rng) -> String {
    match rng.u8(..8) {
        0..=3 => operand(rng),
        4 => format!("{} * {}", pick(rng, &["n", "m", "2"]), operand(rng)),
        _ => format!("{} {} {}", operand(rng), pick(rng, &["+", "-"]), operand(rng)),
    }
}

fn operand(rng: &mut Rng) -> String {
    match rng.u8(..4) {
        0 => rng.u8(..4).to_string(),
        1 => pick(rng, &["n", "m"]).to_owned(),
        _ => pick(rng, &LOCALS).to_owned(),
    }
}

fn pick(rng: &mut Rng, options: &[&'static str]) -> &'static str {
    options[rng.usize(..options.len())]
}

impl Machine<'_> {
    /// Takes a random edge that does not block, if it finds one. Havocs favour their limits and small values.
    pub fn take_any(&mut self, rng: &mut Rng) -> Option<(Edge, Effect)> {
        let mut edges: smallvec::SmallVec<[Edge; 4]> = self.program.edges_from(self.node).collect();
        rng.shuffle(&mut edges);
        edges.into_iter().find_map(|edge| {
            let effect = self.take(edge, |range| small_member(range, rng));
            (effect != Effect::Blocked).then_some((edge, effect))
        })
    }
}

/// A member of a range that is not empty: one of its limits if they are close, or else a value near zero.
fn small_member(range: &Range, rng: &mut Rng) -> Int {
    const SPREAD: i32 = 8;
    let base = range.nearest(Int::ZERO);
    let (below, above) = (range.nearest(&base - SPREAD), range.nearest(&base + SPREAD));
    match rng.u8(..4) {
        0 => base,
        1 => above,
        _ => Int::from(rng.u16(..)) % (above - &below + 1) + below,
    }
}
