//! Tells which products of variables a bound can pay for, so that the others need not be tried.

use std::collections::{BTreeMap, BTreeSet};

use crate::ir::{Monomial, Poly, Var};
use crate::prove::algebra::quotient;
use crate::prove::budget::{Budget, Limited};
use crate::prove::invariants::Analysis;

/// A variable that is more than this many times all of the bound's variables is taken to be unrelated.
const SLOPE: i32 = 1024;

pub struct Affordable {
    /// The bound's terms of degree 2 and more.
    terms: Vec<Monomial>,
    /// By location: for each variable, the bound's variables that can stand in for it.
    ceilings: Vec<BTreeMap<Var, Vec<Var>>>,
}

impl Affordable {
    pub fn by(bound: &Poly, analysis: &mut Analysis, budget: &Budget) -> Limited<Self> {
        let terms = bound.terms().iter().map(|(monomial, _)| monomial.clone());
        let terms: Vec<_> = terms.filter(|monomial| monomial.degree() > 1).collect();
        let factors = Vec::from_iter(terms.iter().flat_map(Monomial::vars).copied().collect::<BTreeSet<_>>());
        let all = bound
            .vars()
            .collect::<BTreeSet<_>>()
            .into_iter()
            .filter(|&var| !analysis.system.flow.is_meter(var));
        let all = all.fold(Poly::ZERO, |sum, var| sum + var) * SLOPE;
        let mut ceilings = vec![BTreeMap::new(); analysis.system.locations.len()];
        for (index, location) in analysis.system.locations.iter().enumerate() {
            let ready = factors.iter().all(|factor| location.state.binary_search(factor).is_ok());
            let Some(base) = analysis.base(index).filter(|_| ready) else { continue };
            for &var in &location.state {
                let mut above = Vec::new();
                for &factor in &factors {
                    if base.minimum(&(Poly::from(factor) - var), budget)?.is_some() {
                        above.push(factor);
                    }
                }
                if above.is_empty() && base.minimum(&(&all - var), budget)?.is_some() {
                    above.clone_from(&factors);
                }
                ceilings[index].insert(var, above);
            }
        }
        Ok(Affordable { terms, ceilings })
    }

    /// Variables that are not in the location's state are taken to be small enough.
    pub fn allows(&self, location: usize, monomial: &Monomial) -> bool {
        monomial.degree() <= 1 || self.terms.iter().any(|term| self.fits(location, monomial.vars(), term))
    }

    fn fits(&self, location: usize, vars: &[Var], term: &Monomial) -> bool {
        let Some((var, rest)) = vars.split_first() else { return true };
        let options = self.ceilings[location].get(var).map_or(term.vars(), Vec::as_slice);
        let mut remainders = options.iter().filter_map(|&factor| quotient(term, &Monomial::new([factor])));
        remainders.any(|remainder| self.fits(location, rest, &remainder))
    }
}
