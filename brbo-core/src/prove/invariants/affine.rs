//! Affine equalities (Karr's analysis), and the variables that they make redundant.

use super::Known;
use crate::ir::{Int, Monomial, Poly, Var};
use crate::prove::algebra::{
    Substitution, coefficient, combine, content, divide, solve_for, substitute, varying_terms,
};
use crate::prove::system::{Flow, Transition};

/// Every affine form over some variables. It stands for a location that no run has reached.
pub fn everything(vars: impl Iterator<Item = Var>) -> Vec<Poly> {
    std::iter::once(Poly::from(1)).chain(vars.map(Poly::from)).collect()
}

/// What becomes of the equalities at a transition's target.
pub struct Join {
    /// A basis of their combinations that hold after the transition too.
    pub kept: Vec<Poly>,
    /// With `kept`, a basis of them all.
    pub lost: Vec<Poly>,
}

/// `zeros` are what is known to be 0 on the transition.
pub fn join(equalities: &[Poly], transition: &Transition, zeros: impl Iterator<Item = Poly>) -> Join {
    let mut echelon = Echelon::default();
    for zero in zeros {
        echelon.add(zero, Poly::ZERO);
    }
    let mut join = Join { kept: Vec::new(), lost: Vec::new() };
    for equality in equalities {
        match echelon.add(transition.after(equality), equality.clone()) {
            Some(preserved) => join.kept.push(preserved),
            None => join.lost.push(equality.clone()),
        }
    }
    join
}

/// Gaussian elimination on polynomials, each with a record that undergoes the same operations.
#[derive(Default)]
struct Echelon(Vec<(Poly, Poly)>);

impl Echelon {
    /// Returns the record if `row` is a combination of the earlier rows.
    fn add(&mut self, mut row: Poly, mut record: Poly) -> Option<Poly> {
        for (pivot_row, pivot_record) in &self.0 {
            let (pivot, factor) = pivot_row.terms().last()?;
            if let Some(own) = coefficient(&row, pivot).map(|own| -own) {
                row = combine(factor, &row, &own, pivot_row);
                record = combine(factor, &record, &own, pivot_record);
                let divisor = content(row.terms().iter().chain(record.terms()));
                if !divisor.is_one() {
                    (row, record) = (divide(&row, &divisor), divide(&record, &divisor));
                }
            }
        }
        if row.is_zero() {
            return Some(record);
        }
        self.0.push((row, record));
        None
    }
}

/// Picks variables that are plain functions of others, so that later searches can leave them out.
pub fn define(known: &mut Known, flow: &Flow) {
    let opposed = known.bounds.iter().filter(|&bound| known.bounds.contains(&-bound) && *bound < -bound);
    let mut zeros = without_meters(&known.equalities, flow);
    zeros.extend(opposed.filter(|zero| !zero.vars().any(|var| flow.is_meter(var))).cloned());
    zeros.sort_by_key(|zero| (zero.degree(), zero.terms().len()));
    for zero in zeros {
        let reduced = substitute(&zero, &known.solved);
        let only_inputs = reduced.vars().all(|var| flow.is_input(var));
        let solutions = reduced.vars().filter(|&var| only_inputs || !flow.is_input(var));
        let solutions = solutions.filter_map(|var| Some((var, solve_for(&reduced, var)?)));
        // A variable that is a difference is worth more as it is: being non-negative, it can be a factor.
        let positive = |terms: &[(Monomial, Int)]| terms.iter().all(|(_, factor)| *factor > Int::ZERO);
        let useful = solutions.filter(|(_, value)| value.degree() > 1 || positive(varying_terms(value)));
        let Some((var, value)) = useful.max_by_key(|(var, value)| (positive(value.terms()), *var)) else {
            continue;
        };
        let upright = Poly::from(var) - &value == reduced;
        known.definitions.push((var, if upright { zero } else { -zero }));
        let next = Substitution::from([(var, value)]);
        known.solved.values_mut().for_each(|value| *value = substitute(value, &next));
        known.solved.extend(next);
    }
}

/// A basis of the combinations of `equalities` that mention no meter.
fn without_meters(equalities: &[Poly], flow: &Flow) -> Vec<Poly> {
    let is_meter = |(monomial, _): &&(Monomial, Int)| monomial.vars().iter().any(|&var| flow.is_meter(var));
    let meters = |zero: &Poly| Poly::from_terms(zero.terms().iter().filter(is_meter).cloned());
    let mut echelon = Echelon::default();
    equalities.iter().filter_map(|zero| echelon.add(meters(zero), zero.clone())).collect()
}
