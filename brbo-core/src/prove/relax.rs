//! Programs with more runs than the original and less detail. A proof of one is a proof of the original.

use crate::ir::{Command, Dominators, Expr, Int, Loops, Program, simplify};

const MANY_BRANCHES: usize = 8;
/// A smaller program is cheap enough as it is.
const MANY_EDGES: usize = 40;

/// The program without the upper limits that come from 8-bit and 16-bit types, if it has any. Its least bounds
/// are not full of factors like 255.
pub fn without_type_limits(program: &Program) -> Option<Program> {
    let is_limit = |hi: &Int| (Int::from(i8::MAX)..Int::from(1 << 30)).contains(hi);
    let (mut copy, mut changed) = (program.clone(), false);
    for step in copy.graph.edge_weights_mut() {
        if let Command::Havoc(havoc) = &mut step.command {
            changed |= havoc.hi.take_if(|hi| hi.as_constant().is_some_and(|hi| is_limit(&hi))).is_some();
        }
        for var in step.command.reads() {
            changed |= copy.vars[var.index()].range.hi.take_if(|hi| is_limit(hi)).is_some();
        }
    }
    changed.then_some(copy)
}

/// The program with a free choice for each branch that does not end a loop, if there are many.
pub fn without_tests(program: &Program) -> Option<Program> {
    let loops = Loops::of(program, &Dominators::of(program));
    let stays = |edge| {
        let head = loops.around(program.source(edge)).next();
        head.is_none_or(|head| loops.contains(head, program.target(edge)))
    };
    let is_test = |edge| matches!(program.command(edge), Command::Assume(_));
    let branches = program.graph.node_indices().filter(|&node| {
        let edges = || program.edges_from(node);
        edges().count() > 1 && edges().all(stays) && edges().any(is_test)
    });
    let branches: Vec<_> = branches.collect();
    (branches.len() >= MANY_BRANCHES).then(|| {
        let mut copy = program.clone();
        for edge in branches.iter().flat_map(|&node| program.edges_from(node)).filter(|&edge| is_test(edge)) {
            copy.graph[edge] = Command::Skip.into();
        }
        simplify(&copy)
    })
}

/// The program without the numbers that have no bearing on sizes, such as hashes, if that takes a third off it.
pub fn without_side_matters(program: &Program) -> Option<Program> {
    if program.graph.edge_count() < MANY_EDGES {
        return None;
    }
    let matters = bearing_on_sizes(program);
    let mut copy = program.clone();
    for step in copy.graph.edge_weights_mut() {
        // A write goes too, since it tests that its value is in range. Nothing that stays reads its variable.
        if !step.command.reads().chain(step.command.written()).all(|var| matters[var.index()]) {
            *step = Command::Skip.into();
        }
    }
    Some(simplify(&copy)).filter(|core| 3 * core.graph.edge_count() <= 2 * program.graph.edge_count())
}

/// By variable: whether a size or a bound is computed from it, or it is computed from only such variables and
/// constants. The second kind has the counters that end loops. So uses, checks and the writes of these variables read
/// no other variable.
fn bearing_on_sizes(program: &Program) -> Vec<bool> {
    let commands = || program.graph.raw_edges().iter().map(|edge| &edge.weight.command);
    let mut feeds = vec![false; program.vars.len()];
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for command in commands().rev() {
            let is_metered = matches!(command, Command::Use(..) | Command::Check(_));
            if is_metered || command.written().is_some_and(|var| feeds[var.index()]) {
                command.reads().for_each(|var| changed |= !std::mem::replace(&mut feeds[var.index()], true));
            }
        }
    }
    let mut matters: Vec<_> =
        program.all_vars().map(|var| feeds[var.index()] || !program.is_input(var)).collect();
    changed = true;
    while std::mem::take(&mut changed) {
        for command in commands() {
            let Some(var) = command.written().filter(|var| matters[var.index()] && !feeds[var.index()])
            else {
                continue;
            };
            let is_arbitrary = match command {
                Command::Havoc(_) => command.reads().next().is_none(),
                _ => matches!(command, Command::Assign(_, Expr::Wrap { .. })),
            };
            if is_arbitrary || !command.reads().all(|read| matters[read.index()]) {
                (matters[var.index()], changed) = (false, true);
            }
        }
    }
    matters
}
