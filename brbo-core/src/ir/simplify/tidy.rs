//! Cleans up the graph's shape without changing what the program computes.

use std::hash::BuildHasher;

use petgraph::visit::{Dfs, Reversed};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Link, Merge, only, relink, unlink};
use crate::ir::{Command, Dominators, Loops, Node, Program, reverse_postorder};

/// Removes what leads to no check, contracts skips and merges equal branches. Afterwards nodes are numbered
/// in reverse postorder, and no edge enters the entry. Loops keep their heads and the sites on those.
pub fn tidy(program: &mut Program, merges: &mut Vec<Merge>) {
    prune(program);
    let loops = Loops::of(program, &Dominators::of(program));
    merge_equal_futures(program, &loops, merges);
    prune(program);
    absorb_skips(program);
    prune(program);
}

/// Keeps the edges on a path from the entry to a check, and renumbers.
fn prune(program: &mut Program) {
    if program.edges_into(program.entry).next().is_some() {
        let start = program.graph.add_node(());
        program.graph.add_edge(start, program.entry, Command::Skip.into());
        program.entry = start;
    }
    let is_check = |command: &Command| matches!(command, Command::Check(_));
    let backwards = Reversed(&program.graph);
    let mut search = Dfs::empty(backwards);
    search
        .stack
        .extend(program.graph.raw_edges().iter().filter(|e| is_check(&e.weight.command)).map(|e| e.source()));
    while search.next(backwards).is_some() {}
    let mut links = unlink(program);
    links.retain(|link| is_check(&link.step.command) || search.discovered.contains(link.to.index()));
    relink(program, links);

    let order = reverse_postorder(program);
    let mut renamed = vec![None; program.graph.node_count()];
    let links = unlink(program);
    program.graph.clear();
    for node in order {
        renamed[node.index()] = Some(program.graph.add_node(()));
    }
    program.entry = Node::new(0);
    let rename =
        |Link { from, to, step }| Some(Link { from: renamed[from.index()]?, to: renamed[to.index()]?, step });
    let mut links: Vec<_> = links.into_iter().filter_map(rename).collect();
    links.sort_by_key(|link| link.from);
    relink(program, links);
}

/// Working backwards, lets one node stand for all those of a loop that have the same commands to the same
/// places, and lets a node that can only skip be stood for by where it goes.
fn merge_equal_futures(program: &mut Program, loops: &Loops, merges: &mut Vec<Merge>) {
    let mut leaving: Vec<Vec<Link>> = program.graph.node_indices().map(|_| Vec::new()).collect();
    for link in unlink(program) {
        leaving[link.from.index()].push(link);
    }
    let mut stand_in: Vec<_> = program.graph.node_indices().collect();
    let mut known = FxHashMap::<u64, Node>::default();
    let same = |a: &Link, b: &Link| a.to == b.to && a.step.command == b.step.command;
    let merge = |(a, b): (&Link, &Link)| Some(Merge { kept: a.step.site?, dropped: b.step.site? });
    for node in program.graph.node_indices().rev() {
        let mut links = Vec::<Link>::new();
        for mut link in std::mem::take(&mut leaving[node.index()]) {
            link.to = stand_in[link.to.index()];
            let idle = link.to == node && link.step.command == Command::Skip;
            match links.iter().find(|kept| same(kept, &link)) {
                Some(kept) => merges.extend(merge((kept, &link))),
                None if idle => {}
                None => links.push(link),
            }
        }
        if node != program.entry && !loops.is_head(node) {
            let innermost = |node| loops.around(node).next();
            let outline: Vec<_> = links.iter().map(|link| (link.to, link.step.command.polys())).collect();
            let twin = *known.entry(FxBuildHasher.hash_one((innermost(node), outline))).or_insert(node);
            let theirs = &leaving[twin.index()];
            if let [Link { to, step, .. }] = &links[..]
                && step.command == Command::Skip
            {
                stand_in[node.index()] = *to;
            } else if theirs.len() == links.len() && theirs.iter().zip(&links).all(|(a, b)| same(a, b)) {
                stand_in[node.index()] = twin;
                merges.extend(theirs.iter().zip(&links).filter_map(merge));
            }
        }
        leaving[node.index()] = links;
    }
    relink(program, leaving.into_iter().flatten());
}

/// Gives the edges of a node that only a skip enters to the node before it.
fn absorb_skips(program: &mut Program) {
    let is_head = |node| program.edges_into(node).any(|edge| program.source(edge) >= node);
    let mut owner: Vec<_> = program.graph.node_indices().collect();
    for node in program.graph.node_indices() {
        let Some(edge) = only(program.edges_into(node)) else { continue };
        let (from, step) = (program.source(edge), &program.graph[edge]);
        if step.command == Command::Skip && !(step.site.is_some() && is_head(from)) {
            owner[node.index()] = owner[from.index()];
        }
    }
    let links = unlink(program).into_iter().filter(|link| owner[link.to.index()] == link.to);
    relink(program, links.map(|link| Link { from: owner[link.from.index()], ..link }));
}
