//! Carries values and facts forward: replaces copies and constants, decides assumes, and threads a branch
//! that sets a flag to the branch that tests it.

use std::collections::VecDeque;

use petgraph::graph::DiGraph;
use rustc_hash::{FxHashMap, FxHashSet};

use super::knowledge::Knowledge;
use crate::ir::{
    Command, Dominators, Expr, Int, Liveness, Loops, Node, Program, Role, Step, Var, reverse_postorder,
};

/// The most commands that are copied to thread one flag.
const MAX_THREAD_LENGTH: usize = 16;
/// The most copies of one node.
const MAX_COPIES: usize = 6;

/// A node of the new graph, and what is known there.
struct Arrival<'p> {
    node: Node,
    knowledge: Knowledge<'p>,
}

pub fn propagate(program: &mut Program) {
    let dominators = Dominators::of(program);
    let loops = Loops::of(program, &dominators);
    let liveness = Liveness::of(program);
    let written = written_in_loops(program, &loops);
    let awaited = flags_tested_soon(program, &loops);

    let mut graph = DiGraph::new();
    let entry = graph.add_node(());
    let mut arrivals: Vec<Vec<Arrival>> = program.graph.node_indices().map(|_| Vec::new()).collect();
    arrivals[program.entry.index()].push(Arrival { node: entry, knowledge: Knowledge::none(program) });
    let mut visited = vec![false; arrivals.len()];
    let mut reentered = FxHashMap::default();
    for node in reverse_postorder(program) {
        let later = program.edges_into(node).map(|edge| program.source(edge));
        let later: Vec<_> =
            later.filter(|from| !visited[from.index()] && dominators.reaches(*from)).collect();
        visited[node.index()] = true;
        let mut here = std::mem::take(&mut arrivals[node.index()]);
        if later.is_empty() {
            here = join_alike(&mut graph, here, &awaited[node.index()]);
        } else {
            let joined = join(&mut graph, here);
            let natural = later.iter().all(|&latch| dominators.dominates(node, latch));
            let mut head = Arrival { node: graph.add_node(()), knowledge: Knowledge::none(program) };
            if let Some(before) = &joined {
                graph.add_edge(before.node, head.node, Command::Skip.into());
            }
            if let Some(before) = joined.filter(|_| natural) {
                head.knowledge = before.knowledge;
                head.knowledge.forget(|var| written.contains(&(node, var)));
                // An assume in a loop stays even if an earlier one implies it: it saves finding an invariant.
                head.knowledge.forget_facts();
            }
            reentered.insert(node, head.node);
            here = vec![head];
        }
        let mut edges: Vec<_> = program.edges_from(node).collect();
        edges.reverse();
        for mut arrival in here {
            arrival.knowledge.keep_values(|var| liveness.is_live(node, var));
            for (&edge, mut knowledge) in
                edges.iter().zip(std::iter::repeat_n(arrival.knowledge, edges.len()))
            {
                let Some(command) = knowledge.pass(program.command(edge)) else { continue };
                let site =
                    program.graph[edge].site.filter(|_| command != Command::Skip || loops.is_head(node));
                let target = program.target(edge);
                let to = reentered.get(&target).copied().unwrap_or_else(|| {
                    let node = graph.add_node(());
                    arrivals[target.index()].push(Arrival { node, knowledge });
                    node
                });
                graph.add_edge(arrival.node, to, Step { command, site });
            }
        }
    }
    (program.graph, program.entry) = (graph, entry);
}

/// Joins the arrivals that agree on `flags`, or all of them if too many differ.
fn join_alike<'p>(
    graph: &mut DiGraph<(), Step>,
    arrivals: Vec<Arrival<'p>>,
    flags: &[Var],
) -> Vec<Arrival<'p>> {
    if arrivals.len() <= 1 {
        return arrivals;
    }
    let mut classes: Vec<(Vec<Option<Int>>, Vec<Arrival>)> = Vec::new();
    for arrival in arrivals {
        let key = flags.iter().map(|&flag| arrival.knowledge.constant(flag)).collect();
        match classes.iter_mut().find(|(known, _)| *known == key) {
            Some((_, class)) => class.push(arrival),
            None => classes.push((key, vec![arrival])),
        }
    }
    let too_many = classes.len() > MAX_COPIES;
    let classes = classes.into_iter().map(|(_, class)| class);
    if too_many {
        return join(graph, classes.flatten().collect()).into_iter().collect();
    }
    classes.filter_map(|class| join(graph, class)).collect()
}

fn join<'p>(graph: &mut DiGraph<(), Step>, arrivals: Vec<Arrival<'p>>) -> Option<Arrival<'p>> {
    arrivals.into_iter().reduce(|mut joined, other| {
        graph.add_edge(other.node, joined.node, Command::Skip.into());
        joined.knowledge.join(&other.knowledge);
        joined
    })
}

/// Each loop's head, paired with each variable that the loop writes.
fn written_in_loops(program: &Program, loops: &Loops) -> FxHashSet<(Node, Var)> {
    let writes =
        program.graph.edge_indices().filter_map(|edge| Some((edge, program.command(edge).written()?)));
    writes.flat_map(|(edge, var)| loops.around(program.source(edge)).map(move |head| (head, var))).collect()
}

/// By node, the flags whose value there is tested a few commands later, before any loop's head.
fn flags_tested_soon(program: &Program, loops: &Loops) -> Vec<Vec<Var>> {
    let mut awaited = vec![Vec::new(); program.graph.node_count()];
    let mut pending = VecDeque::new();
    for edge in program.graph.edge_indices() {
        if let Command::Assume(atom) = program.command(edge) {
            pending.extend(atom.poly.vars().map(|var| (program.source(edge), var, 0)));
        }
    }
    while let Some((node, var, distance)) = pending.pop_front() {
        let wanted =
            program.var(var).role == Role::Flag && distance <= MAX_THREAD_LENGTH && !loops.is_head(node);
        if !wanted || awaited[node.index()].contains(&var) {
            continue;
        }
        awaited[node.index()].push(var);
        for edge in program.edges_into(node) {
            let earlier = |var| (program.source(edge), var, distance + 1);
            match program.command(edge) {
                command if command.written() != Some(var) => pending.push_back(earlier(var)),
                Command::Assign(_, Expr::Poly(value)) => pending.extend(value.vars().map(earlier)),
                _ => {}
            }
        }
    }
    awaited
}
