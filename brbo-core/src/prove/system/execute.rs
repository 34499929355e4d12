//! Builds a system by symbolic execution from each location to the next ones.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;
use smallvec::smallvec;

use super::path::{Path, Paths, range_facts};
use super::{Case, End, Flow, Granularity, Location, Meter, System, Transition};
use crate::ir::{Command, Edge, Int, Node, Poly, Role, Var};
use crate::prove::algebra::{complement, expansion};
use crate::prove::budget::{Budget, Limited};

/// The most combinations of flag values that are kept apart at one node.
const MOST_FLAG_CASES: usize = 16;

/// A fact whose constant is at least this comes, as a rule, from the range of a type.
const WIDE: u32 = (1 << 31) - (1 << 16);

/// A join that paths from more locations come to becomes one itself. Otherwise a row of loops that can each be
/// skipped would have a transition from each loop to every later one.
const MOST_SOURCES: usize = 4;

/// The work of taking one path over one edge.
const STEP_COST: usize = 40;

impl<'f> System<'f> {
    pub fn build(flow: &'f Flow<'f>, shape: &Granularity, budget: &Budget) -> Limited<Self> {
        let mut builder = Builder {
            flow,
            shape,
            budget,
            cuts: flow.order.iter().copied().filter(|&node| flow.closes_cycle(node)).collect(),
            index: BTreeMap::new(),
            flag_cases: BTreeMap::new(),
            sources: BTreeMap::new(),
            seen: FxHashSet::default(),
            system: System { flow, locations: Vec::new(), transitions: Vec::new() },
        };
        builder.add_location(flow.program.entry, Case::default());
        let mut next = 0;
        while next < builder.system.locations.len() {
            builder.explore(next)?;
            next += 1;
        }
        Ok(builder.system.sorted())
    }

    fn sorted(mut self) -> Self {
        let mut locations: Vec<_> = self.locations.into_iter().enumerate().collect();
        locations[1..].sort_by_key(|(_, location)| self.flow.rank(location.node));
        let mut renumbered = vec![0; locations.len()];
        locations.iter().enumerate().for_each(|(new, (old, _))| renumbered[*old] = new);
        for transition in &mut self.transitions {
            transition.from = renumbered[transition.from];
            if let End::Jump(target) = &mut transition.end {
                *target = renumbered[*target];
            }
        }
        self.transitions.sort_by_key(|transition| transition.from);
        self.locations = locations.into_iter().map(|(_, location)| location).collect();
        self
    }
}

struct Builder<'f, 'b> {
    flow: &'f Flow<'f>,
    shape: &'b Granularity,
    budget: &'b Budget<'b>,
    /// The nodes at which paths end.
    cuts: BTreeSet<Node>,
    index: BTreeMap<(Node, Case), usize>,
    flag_cases: BTreeMap<Node, BTreeSet<Vec<(Var, Int)>>>,
    /// For each join, the nodes of the locations whose paths have come to it.
    sources: BTreeMap<Node, BTreeSet<Node>>,
    seen: FxHashSet<Transition>,
    system: System<'f>,
}

impl Builder<'_, '_> {
    fn explore(&mut self, from: usize) -> Limited<()> {
        let flow = self.flow;
        let node = self.system.locations[from].node;
        let mut pending = BTreeMap::<usize, Vec<Path>>::new();
        let start = self.start(from).into_iter().collect();
        if from == 0 {
            pending.insert(flow.rank(node), start);
        } else {
            self.advance(from, node, start, &mut pending)?;
        }
        while let Some((rank, mut paths)) = pending.pop_first() {
            let node = flow.order[rank];
            let joins = flow.program.edges_into(node).nth(1).is_some();
            if joins {
                self.note_source(from, node);
            }
            if !self.cuts.contains(&node) && paths.len() > if joins { 1 } else { self.shape.paths } {
                paths = self.merge(node, paths)?;
                if paths.len() > self.shape.paths {
                    self.budget.spend(STEP_COST * paths.len() * paths.len())?;
                    match Path::hull(flow, &paths, flow.fresh_at(node), self.shape.loose_joins) {
                        Some(hull) => paths = vec![hull],
                        None => _ = self.cuts.insert(node),
                    }
                }
            }
            if self.cuts.contains(&node) {
                paths.into_iter().try_for_each(|path| self.arrive(from, node, path))?;
            } else {
                self.advance(from, node, paths, &mut pending)?;
            }
        }
        Ok(())
    }

    fn note_source(&mut self, from: usize, join: Node) {
        let sources = self.sources.entry(join).or_default();
        sources.insert(self.system.locations[from].node);
        if sources.len() > MOST_SOURCES {
            self.cuts.insert(join);
        }
    }

    fn start(&self, from: usize) -> Option<Path> {
        let (flow, case) = (self.flow, &self.system.locations[from].case);
        let mut path = Path::default();
        path.choices.clone_from(&case.choices);
        path.store.extend(case.flags.iter().map(|(flag, value)| (*flag, value.clone().into())));
        for &var in flow.meters.iter().filter(|_| from == 0) {
            let open = matches!(flow.metered(var), Some((r, Meter::Segments)) if flow.uses_before_reset(r));
            path.store.insert(var, i32::from(open).into());
        }
        case.conditions.iter().try_fold(path, |path, fact| path.assume(flow, fact))
    }

    fn merge(&self, node: Node, paths: Vec<Path>) -> Limited<Vec<Path>> {
        self.budget.spend(paths.len() * (2 * STEP_COST + paths.len()))?;
        let mut distinct = Vec::new();
        for path in paths
            .into_iter()
            .filter_map(|path| path.tidy(self.flow, self.shape, |var| self.flow.is_live(node, var)))
        {
            if !distinct.contains(&path) {
                distinct.push(path);
            }
        }
        Ok(distinct)
    }

    /// Takes paths over each edge that leaves `node`.
    fn advance(
        &mut self,
        from: usize,
        node: Node,
        mut paths: Vec<Path>,
        pending: &mut BTreeMap<usize, Vec<Path>>,
    ) -> Limited<()> {
        let program = self.flow.program;
        let mut edges = program.edges_from(node).peekable();
        while let Some(edge) = edges.next() {
            for path in if edges.peek().is_some() { paths.clone() } else { std::mem::take(&mut paths) } {
                let after = self.step(from, edge, path)?;
                if !after.is_empty() {
                    pending.entry(self.flow.rank(program.target(edge))).or_default().extend(after);
                }
            }
        }
        Ok(())
    }

    fn step(&mut self, from: usize, edge: Edge, mut path: Path) -> Limited<Paths> {
        let flow = self.flow;
        let (command, fresh) = (flow.program.command(edge), flow.fresh(edge));
        self.budget.spend(STEP_COST + path.store.len())?;
        command.polys().iter().try_for_each(|poly| self.budget.spend(expansion(poly, &path.store)))?;
        Ok(match command {
            Command::Skip => smallvec![path],
            Command::Assume(atom) => {
                let value = path.value(&atom.poly);
                path.satisfy(flow, &value, atom.relation)
            }
            Command::Assign(var, expr) => path.assign(flow, self.shape, edge, *var, expr),
            Command::Havoc(havoc) => path.havoc(flow, havoc, fresh).into_iter().collect(),
            Command::Use(resource, amount) => {
                let current = flow.meter(*resource, Meter::Current);
                let total = path.value(&(amount + current));
                path.write(flow, current, total, fresh).into_iter().collect()
            }
            Command::Reset(resource) => {
                let [current, segments] = [Meter::Current, Meter::Segments].map(|m| flow.meter(*resource, m));
                self.emit(from, path.clone(), End::Reset(*resource), |var| var == current)?;
                let count = path.value(&segments.into()) + 1;
                path.store.extend([(current, Poly::ZERO), (segments, count)]);
                smallvec![path]
            }
            Command::Check(check) => {
                let matters = |var| {
                    flow.is_meter(var)
                        || flow.pinned.contains(&var)
                        || check.bound.vars().any(|other| other == var)
                };
                self.emit(from, path.clone(), End::Check(check.clone()), matters)?;
                smallvec![path]
            }
        })
    }

    /// Ends a path at a cut, in each case that it may be in.
    fn arrive(&mut self, from: usize, node: Node, path: Path) -> Limited<()> {
        let flow = self.flow;
        let flags = self.known_flags(node, &path);
        let in_state = |var| flow.is_live(node, var) && flags.iter().all(|(flag, _)| *flag != var);
        let mut cases = vec![(path, Vec::new())];
        let splits = self.shape.splits.get(&node).into_iter().flatten().chain(&self.shape.global_splits);
        for split in splits.filter(|split| split.vars().all(in_state)) {
            let sides = [split.clone(), complement(split)];
            let refine = |(path, conditions): &(Path, Vec<Poly>), side: &Poly| {
                let conditions = conditions.iter().chain([side]).cloned().collect();
                Some((path.clone().assume(flow, &path.value(side))?, conditions))
            };
            cases =
                cases.iter().flat_map(|case| sides.iter().filter_map(|side| refine(case, side))).collect();
            self.budget.spend(STEP_COST * cases.len())?;
        }
        let rounds = self.rounds(from, node);
        for (path, conditions) in cases {
            let case = Case {
                flags: flags.clone(),
                conditions,
                rounds: rounds.clone(),
                choices: path.choices.clone(),
            };
            let target = match self.index.get(&(node, case.clone())) {
                Some(&known) => known,
                None => {
                    self.index.insert((node, case.clone()), self.system.locations.len());
                    self.add_location(node, case)
                }
            };
            self.emit(from, path, End::Jump(target), in_state)?;
        }
        Ok(())
    }

    fn known_flags(&mut self, node: Node, path: &Path) -> Vec<(Var, Int)> {
        let flags = self.flow.live(node).filter(|&var| self.flow.role(var) == Some(Role::Flag));
        let flags: Vec<_> = flags.filter_map(|flag| Some((flag, path.constant(self.flow, flag)?))).collect();
        let cases = self.flag_cases.entry(node).or_default();
        if cases.len() < MOST_FLAG_CASES {
            cases.insert(flags.clone());
        }
        if cases.contains(&flags) { flags } else { Vec::new() }
    }

    fn rounds(&self, from: usize, node: Node) -> Vec<(Node, usize)> {
        let before = &self.system.locations[from].case.rounds;
        let count = |head| {
            let limit = *self.shape.unrolled.get(&head)?;
            let so_far = before.iter().find(|(other, _)| *other == head);
            Some((head, so_far.map_or(0, |(_, rounds)| limit.min(rounds + usize::from(head == node)))))
        };
        self.flow.loops.around(node).filter_map(count).collect()
    }

    fn add_location(&mut self, node: Node, case: Case) -> usize {
        let unknown = |var: &Var| case.flags.iter().all(|(flag, _)| flag != var);
        let state: Vec<_> = self.flow.live(node).filter(unknown).collect();
        let ranges = state.iter().flat_map(|&var| range_facts(&var.into(), self.flow.range(var)));
        let facts = ranges.filter(|fact| self.keeps(fact)).chain(case.conditions.iter().cloned()).collect();
        self.system.locations.push(Location { node, state, facts, case });
        self.system.locations.len() - 1
    }

    fn emit(&mut self, from: usize, path: Path, end: End, matters: impl Fn(Var) -> bool) -> Limited<()> {
        let Some(path) = path.tidy(self.flow, self.shape, matters) else { return Ok(()) };
        let mut guard = path.guard();
        self.budget.spend(STEP_COST * (2 + guard.len()))?;
        guard.retain(|fact| self.keeps(fact));
        let transition = Transition { from, guard, values: path.store, end };
        if self.seen.insert(transition.clone()) {
            self.system.transitions.push(transition);
        }
        Ok(())
    }

    fn keeps(&self, fact: &Poly) -> bool {
        self.shape.wide_limits || fact.constant_term() < Int::from(WIDE)
    }
}
