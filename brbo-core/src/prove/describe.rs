//! Puts a proof into words, with the program's own names.

use super::algebra::{HalfSpace, shifted, varying_terms};
use super::certificate::SegmentLimits;
use super::invariants::Analysis;
use super::potential::Potential;
use super::system::{Flow, Location};
use super::{Bound, GroupBound, LoopInvariant, checks};
use crate::decompose::Plan;
use crate::ir::{Atom, Edge, Int, Names, Poly, Program, Range, Relation, Role, Side, SiteId, VarInfo};

pub fn loops(analysis: &Analysis, potentials: &[Potential]) -> Vec<LoopInvariant> {
    let flow = analysis.system.flow;
    let names = names(flow);
    let atom = |poly: &Poly, relation| names.atom(&Atom { poly: poly.clone(), relation });
    let mut invariants = Vec::new();
    for (index, (location, known)) in
        analysis.system.locations.iter().zip(&analysis.known).enumerate().skip(1)
    {
        let Some(known) = known.as_ref().filter(|_| flow.loops.is_head(location.node)) else { continue };
        let own =
            potentials.iter().map(|potential| &potential.invariants[index]).filter(|fact| fact.degree() > 0);
        let own = own.map(HalfSpace::of).map(|half| shifted(&half.direction, &half.offset));
        let supporting =
            known.bounds.iter().filter(|bound| !is_sign(bound) && !location.facts.contains(bound));
        let mut facts: Vec<_> =
            own.chain(supporting.cloned()).map(|fact| atom(&fact, Relation::Ge)).collect();
        facts.extend(known.equalities.iter().map(|zero| atom(zero, Relation::Eq)));
        let mut seen = std::collections::BTreeSet::new();
        facts.retain(|fact| seen.insert(fact.clone()));
        invariants.push(LoopInvariant {
            site: flow.loop_site(location.node),
            case: case(location, &names),
            facts,
        });
    }
    invariants
}

pub fn groups(flow: &Flow, plan: &Plan, limits: &[SegmentLimits]) -> Vec<GroupBound> {
    let names = names(flow);
    let groups = plan.groups.iter().zip(limits).map(|(group, SegmentLimits { count, size })| GroupBound {
        uses: sites(flow.program, &group.uses),
        reset_in: flow.loops.around(group.reset).find_map(|head| flow.loop_site(head)),
        segments: fraction(count, &names),
        size: fraction(size, &names),
    });
    groups.collect()
}

/// Describes a proof that treats all of a plan's uses as one segment.
pub fn single_segment(program: &Program, plan: &Plan) -> Vec<GroupBound> {
    let uses: Vec<_> = plan.groups.iter().flat_map(|group| &group.uses).copied().collect();
    let upper = checks(program).find(|check| check.side == Side::Upper);
    Vec::from_iter(upper.map(|check| GroupBound {
        uses: sites(program, &uses),
        reset_in: None,
        segments: "1".to_owned(),
        size: Names::plain(program).poly(&check.bound),
    }))
}

fn case(location: &Location, names: &Names) -> Vec<String> {
    let flags = location.case.flags.iter().map(|(flag, value)| format!("{} == {value}", names.var(*flag)));
    let conditions = location.case.conditions.iter();
    let conditions = conditions.map(|fact| names.atom(&Atom { poly: fact.clone(), relation: Relation::Ge }));
    let own = location.case.rounds.iter().filter(|(head, _)| *head == location.node);
    let rounds = own.map(|(_, rounds)| match rounds {
        0 => "before the first round".to_owned(),
        _ => format!("after round {rounds}"),
    });
    flags.chain(conditions).chain(rounds).collect()
}

/// Whether a fact only says that a variable is not negative.
fn is_sign(fact: &Poly) -> bool {
    matches!(varying_terms(fact), [(_, factor)] if *factor > Int::ZERO) && fact.terms().len() == 1
}

fn sites(program: &Program, edges: &[Edge]) -> Vec<SiteId> {
    let mut sites: Vec<_> = edges.iter().filter_map(|&edge| program.graph[edge].site).collect();
    sites.sort_unstable();
    sites.dedup();
    sites
}

fn fraction(Bound { numerator, denominator }: &Bound, names: &Names) -> String {
    match (denominator.is_one(), numerator.terms().len()) {
        (true, _) => names.poly(numerator),
        (false, 1) => format!("{} / {denominator}", names.poly(numerator)),
        (false, _) => format!("({}) / {denominator}", names.poly(numerator)),
    }
}

/// The names of the program's variables and of its meters.
fn names(flow: &Flow) -> Names {
    let meters = flow.program.resources.iter().flat_map(|name| [name.clone(), format!("segments({name})")]);
    let meters = meters.map(|name| VarInfo { name, role: Role::Local, range: Range::default() });
    Names::plain(&Program {
        vars: flow.program.vars.iter().cloned().chain(meters).collect(),
        ..Program::default()
    })
}
