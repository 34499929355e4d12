use std::collections::VecDeque;

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::simplify;
use crate::ir::{Command, Effect, Int, Machine, Names, Node, Program, Range, Side, random};

/// The commands that are left, apart from skips, sorted.
fn left_of(text: &str) -> Vec<String> {
    let program = simplify(&text.parse().unwrap());
    let names = Names::unique(&program);
    let commands = program.graph.edge_weights().filter(|step| step.command != Command::Skip);
    let mut left: Vec<_> = commands.map(|step| names.command(&step.command)).collect();
    left.sort();
    left
}

fn assert_keeps(text: &str, command: &str) {
    let left = left_of(text);
    assert!(left.iter().any(|kept| kept == command), "`{command}` is not in {left:#?}");
}

#[test]
fn an_iterator_becomes_a_counted_loop() {
    let text = "input n, sum: 0..; local left, rest, e, next: 0..; flag some, odd: 0..=1
        left = n; rest = sum; total = 0
        loop {
            if left >= 1 { next = left - 1; havoc e in 0..=rest; rest -= e; some = 1 }
            else { assume rest == 0; next = left; some = 0 }
            if some == 0 { break }
            havoc contents odd
            if odd == 1 { total += e; use r 1 } else { use r 1 }
            left = next
        }
        i = 0; while i < n { i += 1; total += i }
        check r <= n";
    let counted =
        ["assume left <= 0", "assume left >= 1", "check r <= n", "left = left - 1", "left = n", "use r 1"];
    assert_eq!(left_of(text), counted);
}

#[test]
fn facts_that_link_relevant_variables_stay() {
    let text = "input n: 0..; p = 0
        while * { havoc l in p..=n; havoc q in 0..=n; assume l <= q; use r l - p; check r <= n; p = q }";
    assert_keeps(text, "assume l <= q");
}

#[test]
fn an_early_return_that_ends_a_loop_stays() {
    assert_keeps("i = 0; loop { if i == 9 { return }; i += 1; use r 1; check r <= 9 }", "assume i != 9");
}

#[test]
fn branches_that_together_end_a_loop_stay() {
    let text = "input n: 0..; left = n
        loop { if * { assume left >= 2; left -= 2 } else { assume left >= 1; left = 0 }; use r 1; check r <= n }";
    assert_keeps(text, "left = left - 2");
}

#[test]
fn the_range_of_a_dropped_variable_stays() {
    assert_keeps("input a, b: 0..; local d: 0..; d = a - b; use r b; check r <= a", "assume b <= a");
}

#[test]
fn a_disjunction_stays() {
    assert_keeps(
        "input a, b; if a > 3 && b > 3 { return }; x = min(a, b); use r x; check r <= 3",
        "assume b <= 3",
    );
}

#[test]
fn a_value_that_is_tested_twice_stays() {
    assert_keeps("havoc c; if c == 0 { use r 1 }; if c != 0 { use r 2 }; check r <= 2", "havoc c");
}

#[test]
fn a_tag_stays_tied_to_its_payload() {
    let text = "input n; flag some: 0..=1; havoc x; some = 0; if * { havoc x in 0..=3; some = 1 }
        i = 0; while i < n { i += 1; if some == 1 { use r x } }; check r <= 3 * n";
    assert_keeps(text, "assume some == 1");
}

#[test]
fn only_the_last_check_of_a_growing_stretch_stays() {
    let text = "input n: 0..; use r 1; check r <= 5; use r n; check r <= 5; use r -1; check r <= 5";
    assert_eq!(left_of(text), ["check r <= 5", "use r 1", "use r n"]);
}

#[test]
fn a_check_is_dropped_only_if_a_later_one_is_within_reach() {
    let checks = |second: &str| {
        let text =
            format!("input n; if * {{ use r 1; check r <= 2 }}; if {second} {{ use r 2; check r <= 2 }}");
        left_of(&text).iter().filter(|command| command.starts_with("check")).count()
    };
    assert_eq!([checks("*"), checks("n > 0")], [1, 2]);
}

/// The most by which a check's total passes its bound in a breadth-first search, and whether the search ended.
fn worst_excess(program: &Program, inputs: [i32; 2], budget: usize) -> (Option<Int>, bool) {
    let start = Machine::new(program, |var| inputs.get(var.index()).map_or(Int::ZERO, |&value| value.into()));
    let (mut pending, mut seen, mut worst) = (VecDeque::from([start]), FxHashSet::default(), None);
    while let Some(machine) = pending.pop_front().filter(|_| seen.len() < budget) {
        for edge in program.edges_from(machine.node) {
            if let Command::Check(check) = program.command(edge) {
                let excess = machine.total(check) - machine.evaluate(&check.bound);
                worst = worst.max(Some(if check.side == Side::Upper { excess } else { -excess }));
            }
            for value in [-1, 0, 2] {
                let (mut next, mut chose) = (machine.clone(), false);
                let effect = next.take(edge, |range: &Range| {
                    chose = true;
                    range.nearest(value.into())
                });
                let uses: Vec<_> = next.meters.iter().map(|meter| meter.current.clone()).collect();
                if effect != Effect::Blocked && seen.insert((next.node, next.values.clone(), uses)) {
                    pending.push_back(next);
                }
                if !chose {
                    break;
                }
            }
        }
    }
    (worst, seen.len() < budget)
}

#[test]
fn no_run_that_comes_closest_to_failing_is_lost() {
    let mut compared = 0;
    for seed in 0..500 {
        let rng = &mut Rng::with_seed(seed);
        let mut program = random::program(rng);
        if seed % 4 == 0 {
            // A jump to anywhere can make a cycle with two ways in.
            let [from, to] = [(); 2].map(|()| Node::new(rng.usize(..program.graph.node_count())));
            program.graph.add_edge(from, to, Command::Skip.into());
        }
        let simple = simplify(&program);
        assert_eq!(simple.to_string().parse::<Program>().err(), None);
        for _ in 0..2 {
            let inputs = [rng.i32(0..4), rng.i32(-2..4)];
            if let (Some(before), _) = worst_excess(&program, inputs, 300)
                && let (after, true) = worst_excess(&simple, inputs, 1000)
            {
                assert!(after >= Some(before), "seed {seed}, inputs {inputs:?}\n{program}\n{simple}");
                compared += 1;
            }
        }
    }
    assert!(compared > 300, "only {compared} searches were compared");
}
