//! The rewrites that add counters leave what a program uses as it was.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::parse;
use crate::ir::{Command, Effect, Int, Machine, Program, Side};
use crate::prove::ghosts::{quotas, remainders, rounds};

/// A loop that tests a remainder. Only its inputs decide what it does.
fn periodic(rng: &mut Rng) -> Program {
    let mut pick = |options: &[&'static str]| options[rng.usize(..options.len())];
    let (dividend, divisor) = (pick(&["x", "x + 1", "n - x", "2 * x - y"]), pick(&["1", "3", "4", "k", "y"]));
    let remainder = format!("{dividend} - {divisor} * q");
    let changes = ["x += 1", "x += 1", "x -= 1", "x += 3", "x += k", "x = 0", "y += 1", "q += 1", "skip"];
    parse(&format!(
        "input n: 0..; input k: 1..; local x, y, q, i; most = div(n, {}); x = {}; y = 2; i = 0
        while i < n {{
            i += 1; {}; q = div({dividend}, {divisor}); {}
            if {remainder} {} {} {{ use r 1; {} }}
            use r 8 * ({remainder}); x += 1; check r <= most
        }}
        check r >= most",
        pick(&["2", "k"]),
        pick(&["0", "-5", "n"]),
        pick(&changes),
        pick(&changes),
        pick(&["==", "!=", "<"]),
        pick(&["0", "1", "2"]),
        pick(&changes),
    ))
}

/// By how much each check fails, on all the ways that runs on these inputs can go.
fn checked(program: &Program, inputs: [i32; 2]) -> BTreeSet<Int> {
    let start = Machine::new(program, |var| inputs.get(var.index()).map_or(7, |&value| value).into());
    let (mut pending, mut seen) = (vec![start], BTreeSet::new());
    while let Some(machine) = pending.pop() {
        for edge in program.edges_from(machine.node) {
            if let Command::Check(check) = program.command(edge) {
                let over = machine.total(check) - machine.evaluate(&check.bound);
                seen.insert(if check.side == Side::Upper { over } else { -over });
            }
            let mut next = machine.clone();
            if next.take(edge, |range| range.nearest(Int::ZERO)) != Effect::Blocked {
                pending.push(next);
            }
        }
    }
    seen
}

/// Stands in for the prover. It is right about the inputs that the test uses.
fn is_safe(program: &Program) -> bool {
    inputs().flat_map(|inputs| checked(program, inputs)).all(|excess| excess <= Int::ZERO)
}

fn inputs() -> impl Iterator<Item = [i32; 2]> {
    [0, 1, 5, 9].into_iter().flat_map(|n| [1, 2, 3].map(|k| [n, k]))
}

#[test]
fn counters_change_no_run() {
    let mut rewritten = [0; 3];
    for seed in 0..60 {
        let program = periodic(&mut Rng::with_seed(seed));
        let rewrites = [
            remainders::counted(&program).map(|counted| counted.program),
            rounds::counted(&program).map(|counted| counted.program),
            quotas::counted(&program, |charged| Ok(is_safe(charged))).unwrap(),
        ];
        for (count, rewrite) in rewritten.iter_mut().zip(rewrites) {
            let Some(rewrite) = rewrite else { continue };
            *count += 1;
            for inputs in inputs() {
                assert_eq!(
                    checked(&rewrite, inputs),
                    checked(&program, inputs),
                    "{inputs:?}\n{program}\n{rewrite}"
                );
            }
        }
    }
    assert!(rewritten.iter().all(|&count| count >= 10), "{rewritten:?}");
}
