use fastrand::Rng;

use super::{Group, Plan, Strategy, alternatives, apply, plan};
use crate::ir::{Command, Dominators, Effect, Int, Loops, Machine, Names, Node, Program, Side, random};

const REPLACE_TAGS: &str = "input text, tags, templates, all, longest, sep: 0..
    i = 0; rest = all
    while i < templates {
        i += 1; havoc replacement in 0..=rest; rest -= replacement; assume replacement <= longest
        p = 0; j = 0
        while j < tags {
            j += 1; havoc l in p..=text; havoc q in l..=text
            use out l - p; use out replacement; p = q
        }
        use out text - p; use out sep
    }
    check out <= templates * (text + tags * longest + sep)";

fn loop_depth(program: &Program, node: Node) -> usize {
    Loops::of(program, &Dominators::of(program)).around(node).count()
}

/// Each group as its amounts, and how many loops are around its reset.
fn outline(text: &str, strategy: Strategy) -> Vec<String> {
    let program = text.parse().unwrap();
    let names = Names::plain(&program);
    let describe = |group: &Group| {
        let amounts: Vec<_> =
            group.uses.iter().map(|&edge| names.poly(program.command(edge).polys()[0])).collect();
        format!("{} at depth {}", amounts.join(", "), loop_depth(&program, group.reset))
    };
    plan(&program, strategy).groups.iter().map(describe).collect()
}

#[test]
fn the_papers_example_has_its_three_groups() {
    let groups = ["l - p, text - p at depth 1", "replacement at depth 2", "sep at depth 1"];
    assert_eq!(outline(REPLACE_TAGS, Strategy::Selective), groups);
}

#[test]
fn worst_case_and_full_are_the_extremes() {
    let alone = ["l - p at depth 2", "replacement at depth 2", "text - p at depth 1", "sep at depth 1"];
    assert_eq!(outline(REPLACE_TAGS, Strategy::WorstCase), alone);
    assert_eq!(outline(REPLACE_TAGS, Strategy::Full), ["l - p, replacement, text - p, sep at depth 0"]);
}

#[test]
fn a_reset_leaves_each_loop_that_carries_its_inputs() {
    let text = "input n, k; i = 0; while i < k { i += 1; a = n
        while a > 0 { havoc p in 1..=a; a -= p; b = p; while b > 0 { havoc q in 1..=b; b -= q; use r q } } }";
    assert_eq!(outline(text, Strategy::Selective), ["q at depth 1"]);
}

#[test]
fn alternatives_are_the_other_enclosing_loops() {
    let program = REPLACE_TAGS.parse().unwrap();
    let depths =
        |group| alternatives(&program, group).into_iter().map(|node| loop_depth(&program, node)).collect();
    let plan = plan(&program, Strategy::Selective);
    assert_eq!(plan.groups.iter().map(depths).collect::<Vec<Vec<_>>>(), [vec![0], vec![1, 0], vec![0]]);
}

/// Splits the uses at random and resets anywhere, so also after uses, where the paper does not.
fn random_plan(program: &Program, rng: &mut Rng) -> Plan {
    let mut groups = Vec::new();
    for whole in plan(program, Strategy::Full).groups {
        let mut parts = vec![Vec::new(); rng.usize(1..4)];
        for edge in whole.uses {
            let part = rng.usize(..parts.len());
            parts[part].push(edge);
        }
        for uses in parts {
            let reset = Node::new(rng.usize(..program.graph.node_count()));
            groups.push(Group { resource: whole.resource, uses, reset });
        }
    }
    Plan { groups }
}

/// Runs a program and its decomposition in step. Gives the number of steps at which the estimate was loose.
fn run_in_step(program: &Program, plan: &Plan, rng: &mut Rng) -> usize {
    let decomposed = apply(program, plan);
    let mut original = Machine::new(program, |_| rng.i32(0..6).into());
    let mut twin = Machine::new(&decomposed, |var| original.values[var.index()].clone());
    let mut loose = 0;
    for _ in 0..200 {
        let Some((edge, effect)) = original.take_any(rng) else { break };
        loop {
            let is_reset = |&next: &_| matches!(decomposed.command(next), Command::Reset(_));
            let next = decomposed.edges_from(twin.node).find(is_reset).unwrap_or(edge);
            assert_eq!(decomposed.source(next), twin.node);
            let written = decomposed.command(next).written();
            let mirrored = twin.take(next, |_| original.values[written.unwrap().index()].clone());
            if next == edge {
                assert!(mirrored == effect || mirrored == Effect::Failed, "{program}\n{decomposed}");
                break;
            }
        }
        assert_eq!((original.node, &original.values), (twin.node, &twin.values));
        for (resource, meter) in original.meters.iter().enumerate() {
            let parts =
                || plan.groups.iter().zip(&twin.meters).filter(|(g, _)| g.resource.0 as usize == resource);
            let [lower, upper] =
                [Side::Lower, Side::Upper].map(|side| parts().map(|p| p.1.estimate(side)).sum::<Int>());
            assert!(lower <= meter.current && meter.current <= upper, "{program}\n{decomposed}");
            loose += usize::from(lower < upper);
        }
    }
    loose
}

#[test]
fn every_decomposition_brackets_the_resource_at_each_step() {
    let mut loose = 0;
    for seed in 0..600 {
        let rng = &mut Rng::with_seed(seed);
        let program = random::program(rng);
        let chosen = [Strategy::WorstCase, Strategy::Full, Strategy::Selective].map(|s| plan(&program, s));
        for plan in chosen.into_iter().chain([(); 5].map(|()| random_plan(&program, rng))) {
            loose += run_in_step(&program, &plan, rng);
        }
    }
    assert!(loose > 1000, "segments of different sizes were seen at only {loose} steps");
}
