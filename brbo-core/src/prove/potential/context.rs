//! What is known on each transition, with redundant variables replaced, ready to be multiplied out.

use std::collections::{BTreeMap, BTreeSet};

use dashu_int::ops::Abs;
use dashu_ratio::RBig;

use crate::ir::{Int, Monomial, Poly, Var};
use crate::prove::algebra::{HalfSpace, Substitution, content, shifted, substitute, varying_terms};
use crate::prove::budget::{Budget, Limited};
use crate::prove::certificate::{Factor, Step, Term};
use crate::prove::invariants::{Analysis, rounded};

/// A lower limit above this is of little use to a potential, and tempts it into tiny coefficients.
const FAR: i32 = 1 << 17;

pub struct Context {
    /// Without those that only say that a variable is not negative.
    pub facts: Vec<Poly>,
    /// Sorted.
    non_negative: Vec<Var>,
    /// The value at the end of each variable that changes or is redundant at the start.
    pub values: Substitution,
    /// How the facts follow from what a certificate states.
    pub lemmas: Vec<Step>,
}

impl Context {
    /// `None` if no run takes the transition. Facts with huge constants are left out unless `wide`.
    pub fn of(
        analysis: &mut Analysis,
        index: usize,
        wide: bool,
        budget: &Budget,
    ) -> Limited<Option<Context>> {
        let transition = &analysis.system.transitions[index];
        let Some(known) = analysis.known[transition.from].as_ref().filter(|_| analysis.is_feasible(index))
        else {
            return Ok(None);
        };
        let mut values = known.solved.clone();
        values.extend(transition.values.iter().map(|(&var, value)| (var, substitute(value, &known.solved))));
        let given = analysis.system.locations[transition.from].facts.iter().chain(&transition.guard);
        let given = given.chain(analysis.lemmas(index).iter().map(|lemma| &lemma.claim)).cloned();
        let given: Vec<_> = given.chain(known.facts()).map(|fact| substitute(&fact, &known.solved)).collect();
        budget.spend(30 * given.len())?;

        let Some(premises) = analysis.premises(index) else { return Ok(None) };
        let mut lemmas = rounded(&given, premises, budget)?;
        let mut offsets = BTreeMap::<Poly, Int>::new();
        for fact in given.into_iter().chain(lemmas.iter().map(|step| step.claim.clone()).collect::<Vec<_>>())
        {
            let HalfSpace { direction, offset } = HalfSpace::of(&fact);
            if direction.is_zero() || offsets.get(&direction).is_some_and(|known| *known <= offset) {
                continue;
            }
            let divisor = content(varying_terms(&fact));
            if !divisor.is_one() {
                let term =
                    Term { weight: RBig::ONE / RBig::from(divisor), factors: vec![Factor::Known(fact)] };
                lemmas.push(Step { claim: shifted(&direction, &offset), terms: vec![term] });
            }
            offsets.insert(direction, offset);
        }

        let mut non_negative = Vec::new();
        for var in offsets.keys().flat_map(Poly::vars).collect::<BTreeSet<_>>() {
            let poly = Poly::from(var);
            if offsets.get(&poly).is_some_and(|offset| *offset <= Int::ZERO) {
                non_negative.push(var);
            } else if let Some(step) = premises.derive(&poly, budget)? {
                lemmas.push(step);
                non_negative.push(var);
            }
        }
        offsets.retain(|direction, offset| !(offset.is_zero() && direction.as_var().is_some()));
        offsets.retain(|_, offset| wide || !(is_huge(offset) || *offset < Int::from(-FAR)));
        let facts = offsets.iter().map(|(direction, offset)| shifted(direction, offset)).collect();
        Ok(Some(Context { facts, non_negative, values, lemmas }))
    }

    pub fn is_non_negative(&self, monomial: &Monomial) -> bool {
        monomial.vars().iter().all(|var| self.non_negative.binary_search(var).is_ok())
    }

    pub fn after(&self, poly: &Poly) -> Poly {
        substitute(poly, &self.values)
    }
}

/// Whether a number would take a linear program out of the range where floating point is reliable.
pub fn is_huge(number: &Int) -> bool {
    number.abs() > Int::from(1_000_000_000)
}
