//! Linear reasoning from a set of facts. A product of variables is an unknown of its own, which is
//! non-negative if its factors are.

use std::rc::Rc;

use super::algebra::varying_terms;
use super::budget::{Budget, Limited};
use super::certificate::{Factor, Step, Term};
use super::lp::{Conflict, Form, Id, Rat, Tableau};
use crate::ir::{Int, Monomial, Poly};

#[derive(Clone, Default)]
pub struct Polyhedron {
    tableau: Tableau,
    /// Sorted.
    columns: Vec<(Monomial, Id)>,
    /// For each variable of the tableau, where its lower and upper bound come from.
    sources: Vec<[Option<Source>; 2]>,
    /// Facts whose weighted sum is a negative constant.
    contradiction: Option<Vec<(Rat, Source)>>,
}

#[derive(Clone)]
enum Source {
    /// A fact, and the size of the tableau variable's coefficient in it.
    Fact(Rc<Poly>, Rat),
    /// A product of non-negative variables.
    Product(Monomial),
}

impl Polyhedron {
    pub fn size(&self) -> usize {
        self.tableau.size()
    }

    /// Adds `fact >= 0`. Call [`Self::settle`] before the next question.
    pub fn assume(&mut self, fact: &Poly) {
        self.constrain(fact, false);
    }

    /// Adds `poly == 0`, which a derivation cites as the facts `poly` and `-poly`.
    pub fn assume_zero(&mut self, poly: &Poly) {
        self.constrain(poly, true);
    }

    /// Whether the facts have a rational solution. The other questions may be asked only if they do.
    pub fn settle(&mut self, budget: &Budget) -> Limited<bool> {
        for index in 0..self.columns.len() {
            self.bound_product(&self.columns[index].0.clone(), self.columns[index].1);
        }
        if self.contradiction.is_none()
            && let Err(Conflict(weights)) = self.tableau.check(budget)?
        {
            self.contradiction = Some(self.cite(&weights));
        }
        Ok(self.contradiction.is_none())
    }

    /// The least value that `poly` can have. `None` if it has no lower bound.
    pub fn minimum(&mut self, poly: &Poly, budget: &Budget) -> Limited<Option<Rat>> {
        Ok(self.descend(poly, budget)?.map(|(value, _)| value))
    }

    /// Whether `poly` is at least 0 at every integer point, as far as rounding its minimum up shows.
    pub fn entails(&mut self, poly: &Poly, budget: &Budget) -> Limited<bool> {
        Ok(self.minimum(poly, budget)?.is_some_and(|least| least.ceil() >= Int::ZERO))
    }

    /// The reason why [`Self::entails`] holds.
    pub fn derive(&mut self, claim: &Poly, budget: &Budget) -> Limited<Option<Step>> {
        let minimum = self.descend(claim, budget)?.filter(|(least, _)| least.ceil() >= Int::ZERO);
        Ok(minimum.map(|(_, weights)| step(claim.clone(), &self.cite(&weights))))
    }

    /// Derives `-1 >= 0`, if [`Self::settle`] found no solution.
    pub fn refutation(&self) -> Option<Step> {
        let sum = self.contradiction.as_ref()?;
        let constant = |(weight, source): &(Rat, Source)| match source {
            Source::Fact(fact, size) => &(weight / size) * &Rat::from(&fact.constant_term()),
            Source::Product(_) => Rat::ZERO,
        };
        let deficit = sum.iter().fold(Rat::ZERO, |total, term| &total - &constant(term));
        let scaled: Vec<_> = sum.iter().map(|(weight, source)| (weight / &deficit, source.clone())).collect();
        Some(step(Poly::from(-1), &scaled))
    }

    fn descend(&mut self, poly: &Poly, budget: &Budget) -> Limited<Option<(Rat, Form)>> {
        let form = self.form(poly);
        let constant = Rat::from(&poly.constant_term());
        Ok(self.tableau.minimize(&form, budget)?.map(|least| (&least.value + &constant, least.reasons)))
    }

    fn constrain(&mut self, fact: &Poly, exact: bool) {
        let mut form = self.form(fact);
        let (id, factor) = match form.len() {
            1 => form.remove(0),
            _ => (self.tableau.define(form), Rat::ONE),
        };
        let bound = &-&Rat::from(&fact.constant_term()) / &factor;
        if exact {
            self.tighten(id, factor.is_positive(), bound.clone(), Source::Fact(Rc::new(-fact), factor.abs()));
        }
        self.tighten(id, factor.is_negative(), bound, Source::Fact(Rc::new(fact.clone()), factor.abs()));
    }

    fn tighten(&mut self, id: Id, upper: bool, bound: Rat, source: Source) {
        if self.sources.len() <= id {
            self.sources.resize(id + 1, [None, None]);
        }
        let (own, other) = (usize::from(upper), usize::from(!upper));
        let mut bounds = self.tableau.bounds(id).map(|bound| bound.cloned());
        let beyond = |old: &Rat| if upper { bound < *old } else { bound > *old };
        if bounds[other].as_ref().is_some_and(beyond) {
            let both = self.sources[id][other].iter().cloned().chain([source]);
            self.contradiction = Some(both.map(|source| (Rat::ONE, source)).collect());
        } else if bounds[own].as_ref().is_none_or(beyond) {
            bounds[own] = Some(bound);
            let [lower, upper] = bounds;
            self.tableau.set_bounds(id, lower, upper);
            self.sources[id][own] = Some(source);
        }
    }

    fn form(&mut self, poly: &Poly) -> Form {
        let mut form: Form = varying_terms(poly).iter().map(|(m, c)| (self.column(m), c.into())).collect();
        form.sort_unstable_by_key(|entry| entry.0);
        form
    }

    fn column(&mut self, monomial: &Monomial) -> Id {
        match self.columns.binary_search_by(|(own, _)| own.cmp(monomial)) {
            Ok(position) => self.columns[position].1,
            Err(position) => {
                let id = self.tableau.var();
                self.columns.insert(position, (monomial.clone(), id));
                self.bound_product(monomial, id);
                id
            }
        }
    }

    fn bound_product(&mut self, monomial: &Monomial, id: Id) {
        let non_negative = |var| {
            let position = self.columns.binary_search_by(|(own, _)| own.vars().cmp(&[var][..])).ok()?;
            let id = self.columns[position].1;
            // Only a fact of the form `var - c` lets a derivation cite `var` itself.
            let plain = matches!(self.sources.get(id)?[0], Some(Source::Fact(_, Rat::ONE)));
            Some(plain && !self.tableau.bounds(id)[0]?.is_negative())
        };
        if monomial.degree() > 1 && monomial.vars().iter().all(|&var| non_negative(var) == Some(true)) {
            self.tighten(id, false, Rat::ZERO, Source::Product(monomial.clone()));
        }
    }

    fn cite(&self, weights: &Form) -> Vec<(Rat, Source)> {
        let source = |id: Id, weight: &Rat| self.sources.get(id)?[usize::from(weight.is_negative())].clone();
        weights.iter().filter_map(|(id, weight)| Some((weight.abs(), source(*id, weight)?))).collect()
    }
}

fn step(claim: Poly, sum: &[(Rat, Source)]) -> Step {
    let term = |(weight, source): &(Rat, Source)| match source {
        Source::Fact(fact, size) => {
            Term { weight: (weight / size).to_big(), factors: vec![Factor::Known((**fact).clone())] }
        }
        Source::Product(monomial) => Term { weight: weight.to_big(), factors: Factor::each_of(monomial) },
    };
    Step { claim, terms: sum.iter().map(term).collect() }
}
