//! A symbolic state along one loop-free path, and what each command does to it.

mod division;

use std::collections::{BTreeMap, BTreeSet};

use dashu_int::ops::{BitTest, UnsignedAbs};
use smallvec::SmallVec;

use super::{Flow, Granularity};
use crate::ir::{Atom, Edge, Expr, Havoc, Int, Poly, Range, Relation, Var};
use crate::prove::algebra::{HalfSpace, Substitution, complement, eliminate, shifted, solve_for, substitute};

/// A value that is larger than this in degree, terms or bits is forgotten.
const MOST_DEGREE: usize = 8;
const MOST_TERMS: usize = 64;
const MOST_BITS: usize = 512;

/// The most choices that a path remembers.
const MOST_CHOICES: usize = 3;

/// The cases into which a command splits a path. None if it blocks.
pub type Paths = SmallVec<[Path; 1]>;

#[derive(Clone, Default, PartialEq, Eq)]
pub struct Path {
    /// The variables that have changed.
    pub store: Substitution,
    /// See [`super::Case::choices`].
    pub choices: Vec<bool>,
    /// What the path has assumed about single variables.
    limits: BTreeMap<Var, Range>,
    /// What else it has assumed: an offset for each direction.
    relations: BTreeMap<Poly, Int>,
    /// Dividend, divisor and quotient, so that the same division gives the same result.
    quotients: Vec<[Poly; 3]>,
}

impl Path {
    pub fn value(&self, poly: &Poly) -> Poly {
        substitute(poly, &self.store)
    }

    /// The value of a variable, if it has only one.
    pub fn constant(&self, flow: &Flow, var: Var) -> Option<Int> {
        let Range { lo, hi } = self.interval(flow, &self.value(&var.into()));
        lo.filter(|lo| Some(lo) == hi.as_ref())
    }

    /// Everything that the path has assumed, as facts.
    pub fn guard(&self) -> Vec<Poly> {
        let limits = self.limits.iter().flat_map(|(&var, range)| range_facts(&var.into(), range));
        limits.chain(self.relations.iter().map(|(direction, offset)| shifted(direction, offset))).collect()
    }

    /// Assumes that a symbolic value is at least 0. `None` if it plainly is not.
    pub fn assume(mut self, flow: &Flow, fact: &Poly) -> Option<Path> {
        let Range { lo, hi } = self.interval(flow, fact);
        if hi.is_some_and(|hi| hi < Int::ZERO) {
            return None;
        }
        let plain = || fact.degree() <= 1 || fact.terms().iter().all(|(_, factor)| *factor > Int::ZERO);
        if lo.is_some_and(|lo| lo >= Int::ZERO) && plain() {
            return Some(self);
        }
        let HalfSpace { direction, offset } = HalfSpace::of(fact);
        match direction.terms() {
            [(monomial, sign)] if monomial.degree() == 1 => {
                let range = self.limits.entry(monomial.vars()[0]).or_default();
                if sign.is_one() { range.lo = Some(-offset) } else { range.hi = Some(offset) }
            }
            _ if self.relations.get(&-&direction).is_some_and(|opposite| opposite + &offset < Int::ZERO) => {
                return None;
            }
            _ => {
                let known = self.relations.entry(direction).or_insert_with(|| offset.clone());
                *known = offset.min(known.clone());
            }
        }
        Some(self)
    }

    /// The cases in which an atom over symbolic values holds.
    pub fn satisfy(self, flow: &Flow, poly: &Poly, relation: Relation) -> Paths {
        match relation {
            Relation::Ge => self.assume(flow, poly).into_iter().collect(),
            Relation::Eq => self.assume_all(flow, &[poly.clone(), -poly]).into_iter().collect(),
            Relation::Ne => {
                let above = self.clone().assume(flow, &(poly - 1));
                above.into_iter().chain(self.assume(flow, &complement(poly))).collect()
            }
        }
    }

    pub fn havoc(self, flow: &Flow, havoc: &Havoc, fresh: Var) -> Option<Path> {
        let above = havoc.lo.as_ref().map(|lo| Poly::from(fresh) - self.value(lo));
        let below = havoc.hi.as_ref().map(|hi| self.value(hi) - fresh);
        let facts: Vec<_> = above.into_iter().chain(below).collect();
        self.write(flow, havoc.var, fresh.into(), fresh)?.assume_all(flow, &facts)
    }

    pub fn assign(self, flow: &Flow, shape: &Granularity, edge: Edge, var: Var, expr: &Expr) -> Paths {
        let fresh = flow.fresh(edge);
        let remember = shape.choices && flow.loops.around(flow.program.source(edge)).next().is_none();
        let at_least = |a: &Poly, b: &Poly| Atom { poly: a - b, relation: Relation::Ge };
        let cases = match expr {
            Expr::Poly(poly) => {
                let value = self.value(poly);
                return self.write(flow, var, value, fresh).into_iter().collect();
            }
            Expr::Min(a, b) => self.choose(flow, &at_least(b, a), [a, b], remember),
            Expr::Max(a, b) => self.choose(flow, &at_least(a, b), [a, b], remember),
            Expr::Ite(atom, a, b) => self.choose(flow, atom, [a, b], remember),
            Expr::Div(a, b) => self.divide(flow, shape, a, b, fresh),
            Expr::Wrap { value, lo, hi } => self.wrap(flow, value, [lo, hi], fresh),
        };
        cases.into_iter().filter_map(|(path, value)| path.write(flow, var, value, fresh)).collect()
    }

    /// Blocks if the value is out of the variable's range. `fresh` is unused so far, unless it is the value.
    pub fn write(mut self, flow: &Flow, var: Var, value: Poly, fresh: Var) -> Option<Path> {
        let huge = value.degree() > MOST_DEGREE
            || value.terms().len() > MOST_TERMS
            || value.terms().iter().any(|(_, factor)| factor.unsigned_abs().bit_len() > MOST_BITS);
        let value = if huge { fresh.into() } else { value };
        self = self.assume_all(flow, &range_facts(&value, flow.range(var)).collect::<Vec<_>>())?;
        self.store.insert(var, value);
        Some(self)
    }

    /// Forgets the variables that no longer matter, and the fresh ones where that is cheap, so that
    /// paths which differ only in those become equal.
    pub fn tidy(mut self, flow: &Flow, shape: &Granularity, matters: impl Fn(Var) -> bool) -> Option<Path> {
        self.store.retain(|&var, value| matters(var) && value.as_var() != Some(var));
        while let Some((var, value)) = self.solved_fresh(flow) {
            let solution = Substitution::from([(var, value)]);
            let values = self.store.values_mut().chain(self.quotients.iter_mut().flatten());
            values.for_each(|poly| *poly = substitute(poly, &solution));
            let facts: Vec<_> = self.guard().iter().map(|fact| substitute(fact, &solution)).collect();
            self = self.with_guard(flow, &facts)?;
        }
        let mentioned = self.limits.keys().copied().chain(self.relations.keys().flat_map(Poly::vars));
        let mut unused: BTreeSet<_> = mentioned.filter(|&var| flow.is_fresh(var)).collect();
        for var in self.store.values().flat_map(Poly::vars) {
            unused.remove(&var);
        }
        if shape.quotients {
            unused.retain(|&var| self.quotients.iter().all(|[.., quotient]| quotient.as_var() != Some(var)));
        }
        if unused.is_empty() {
            return Some(self);
        }
        let mut facts = self.guard();
        for &var in unused.iter().rev() {
            if eliminate(&mut facts, var, 0) {
                self.quotients.retain(|parts| parts.iter().flat_map(Poly::vars).all(|other| other != var));
            }
        }
        self.with_guard(flow, &facts)
    }

    /// One path that covers several which differ only in how much they have used, if there is a least and
    /// a greatest among them. Variables that keep step with the resource go along. With `loosely`, their
    /// guards may differ too, and only what is common to them is kept.
    pub fn hull(flow: &Flow, paths: &[Path], fresh: Var, loosely: bool) -> Option<Path> {
        let first = paths.first()?;
        let value = |path: &Path, var: Var| path.value(&var.into());
        let differs = |&var: &Var| paths.iter().any(|path| value(path, var) != value(first, var));
        let meter = flow.meters.iter().copied().find(differs)?;
        let varying: BTreeSet<_> =
            paths.iter().flat_map(|path| path.store.keys().copied()).filter(differs).collect();
        let in_step = |path: &Path| {
            let lead = value(path, meter) - value(first, meter);
            varying.iter().all(|&var| value(path, var) - value(first, var) == lead)
        };
        let mut hull = Path { quotients: Vec::new(), ..first.clone() };
        for path in paths {
            let same_guard = path.limits == first.limits && path.relations == first.relations;
            if !(same_guard || loosely) || path.choices != first.choices || !in_step(path) {
                return None;
            }
            hull.relations.retain(|direction, offset| path.relations.get(direction) == Some(offset));
            hull.limits.retain(|var, range| {
                let other = path.limits.get(var).cloned().unwrap_or_default();
                range.lo = range.lo.take().zip(other.lo).map(|(a, b)| a.min(b));
                range.hi = range.hi.take().zip(other.hi).map(|(a, b)| a.max(b));
                *range != Range::default()
            });
        }
        let amounts: Vec<_> = paths.iter().map(|path| value(path, meter)).collect();
        let at_most = |a: &Poly, b: &Poly| hull.interval(flow, &(b - a)).lo.is_some_and(|lo| lo >= Int::ZERO);
        let least = amounts.iter().find(|&low| amounts.iter().all(|other| at_most(low, other)))?;
        let most = amounts.iter().find(|&high| amounts.iter().all(|other| at_most(other, high)))?;
        hull.store.extend(varying.iter().map(|&var| (var, value(first, var) - &amounts[0] + fresh)));
        hull.assume_all(flow, &[Poly::from(fresh) - least, most - fresh])
    }

    fn with_guard(mut self, flow: &Flow, facts: &[Poly]) -> Option<Path> {
        self.limits.clear();
        self.relations.clear();
        self.assume_all(flow, facts)
    }

    fn assume_all(self, flow: &Flow, facts: &[Poly]) -> Option<Path> {
        facts.iter().try_fold(self, |path, fact| path.assume(flow, fact))
    }

    /// A fresh variable that the guard makes equal to a linear polynomial in other variables.
    fn solved_fresh(&self, flow: &Flow) -> Option<(Var, Poly)> {
        let fixed = self.limits.iter().filter(|(var, range)| flow.is_fresh(**var) && range.lo == range.hi);
        let fixed = fixed.filter_map(|(&var, range)| Some((var, Poly::from(range.lo.clone()?))));
        let solved = self.relations.iter().filter_map(|(direction, offset)| {
            let fresh: SmallVec<[Var; 4]> = direction.vars().filter(|&var| flow.is_fresh(var)).collect();
            if fresh.is_empty() || direction.degree() > 1 || *self.relations.get(&-direction)? != -offset {
                return None;
            }
            let zero = shifted(direction, offset);
            fresh.iter().rev().find_map(|&var| Some((var, solve_for(&zero, var)?)))
        });
        fixed.chain(solved).next()
    }

    /// `remember` asks for the way that it goes to be added to [`Self::choices`].
    fn choose(self, flow: &Flow, atom: &Atom, arms: [&Poly; 2], remember: bool) -> Cases {
        let mut cases = Cases::new();
        for (first, atom, arm) in [(true, atom, arms[0]), (false, &atom.negated(), arms[1])] {
            for mut path in self.clone().satisfy(flow, &self.value(&atom.poly), atom.relation) {
                if remember && path.choices.len() < MOST_CHOICES {
                    path.choices.push(first);
                }
                cases.push((path, self.value(arm)));
            }
        }
        cases
    }

    fn interval(&self, flow: &Flow, poly: &Poly) -> Range {
        let limits = |var: Var| {
            let (declared, assumed) = (flow.range(var), self.limits.get(&var));
            let lo = assumed.and_then(|range| range.lo.as_ref()).or(declared.lo.as_ref());
            (lo, assumed.and_then(|range| range.hi.as_ref()).or(declared.hi.as_ref()))
        };
        let mut sum = Range { lo: Some(Int::ZERO), hi: Some(Int::ZERO) };
        for (monomial, factor) in poly.terms() {
            let (mut lo, mut hi) = (Some(factor.clone()), Some(factor.clone()));
            for &var in monomial.vars() {
                let (least, most) = limits(var);
                if monomial.degree() > 1 && least.is_none_or(|least| *least < Int::ZERO) {
                    return Range::default();
                }
                lo = lo.zip(least).map(|(a, b)| a * b);
                hi = hi.zip(most).map(|(a, b)| a * b);
            }
            let (lo, hi) = if *factor < Int::ZERO { (hi, lo) } else { (lo, hi) };
            sum = Range { lo: sum.lo.zip(lo).map(|(a, b)| a + b), hi: sum.hi.zip(hi).map(|(a, b)| a + b) };
        }
        sum
    }
}

/// Paths, each with the value of an expression.
type Cases = SmallVec<[(Path, Poly); 1]>;

/// The facts which say that `value` is in `range`.
pub fn range_facts(value: &Poly, range: &Range) -> impl Iterator<Item = Poly> + use<> {
    let above = range.lo.as_ref().map(|lo| shifted(value, &-lo));
    above.into_iter().chain(range.hi.as_ref().map(|hi| shifted(&-value, hi)))
}
