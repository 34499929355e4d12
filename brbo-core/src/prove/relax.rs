//! Programs with more runs than the original and less detail. A proof of one is a proof of the original.

use crate::ir::{Command, Dominators, Int, Loops, Program, simplify};

const MANY_BRANCHES: usize = 8;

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
