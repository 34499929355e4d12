//! The revised dual simplex method in floating point. It only proposes: a solution is checked exactly.
//!
//! It uses nothing but the four basic operations, so every machine takes the same steps.

use super::basis::{Inverse, Sparse, Vector};
use super::{Domain, Problem};
use crate::prove::budget::{Budget, Limited};

/// A value this close to its bounds is within them.
const TOLERANCE: f64 = 1e-8;

/// No entry smaller than this is used as a pivot.
const LEAST_PIVOT: f64 = 1e-7;

/// The cost of an unknown that the objective does not mention. Costs that are positive and all different
/// keep the method from stalling on ties.
const TOKEN_COST: f64 = 1e-5;

/// Factoring takes about this many times as long, for each entry, as a pivot does.
const FACTORING_COST: usize = 30;

pub enum Estimate {
    Vertex(Vertex),
    Infeasible,
    /// The numbers are beyond floating point.
    Unreliable,
}

pub struct Vertex {
    /// By unknown.
    pub values: Vec<f64>,
    /// By unknown and then by constraint: whether it is held at its bound, or at 0 if it has none.
    pub held: Vec<bool>,
}

/// Each constraint is `slack - form = constant`, and the slacks are numbered after the unknowns.
struct Dual {
    columns: Vec<Sparse>,
    rows: Vec<Sparse>,
    constants: Vec<f64>,
    vars: Vec<Variable>,
    /// By row.
    basic: Vec<Basic>,
    inverse: Inverse,
    /// Every row whose basic variable is out of bounds is among these.
    suspects: Vec<usize>,
}

struct Variable {
    lower: f64,
    upper: f64,
    /// Where it is while it is not basic.
    rest: f64,
    reduced_cost: f64,
    is_basic: bool,
}

#[derive(Clone, Copy)]
struct Basic {
    var: usize,
    value: f64,
    lower: f64,
    upper: f64,
    /// The squared length of its row of the inverse, for steepest-edge pricing.
    weight: f64,
    suspect: bool,
}

impl Basic {
    /// How far it is out of bounds, if it is.
    fn excess(&self) -> Option<f64> {
        Some((self.lower - self.value).max(self.value - self.upper)).filter(|excess| *excess > TOLERANCE)
    }
}

/// Minimises a sum of weighted unknowns, each with a lower bound and a positive weight.
pub fn estimate(problem: &Problem, objective: &[(usize, f64)], budget: &Budget) -> Limited<Estimate> {
    let mut dual = Dual::new(problem);
    objective.iter().for_each(|&(id, weight)| dual.vars[id].reduced_cost = weight);
    if dual
        .rows
        .iter()
        .flatten()
        .map(|entry| entry.1)
        .chain(dual.constants.iter().copied())
        .any(|x| x.abs() > 1e9)
    {
        return Ok(Estimate::Unreliable);
    }
    dual.recompute_values();
    // Since the last factorisation: the pivots, its size, and the work that its growth has cost.
    let (mut pivots, mut fresh_size, mut waste) = (0, 0, 0);
    let mut work = Scratch {
        row: Vector::new(dual.rows.len()),
        column: Vector::new(dual.rows.len()),
        sums: Vector::new(dual.vars.len()),
    };
    for _ in 0..10 * dual.rows.len() + 100 {
        budget.spend((dual.inverse.size() + dual.suspects.len()) / 10 + 20)?;
        let Some(leaving) = dual.worst_row() else { return Ok(Estimate::Vertex(dual.vertex())) };
        let pivoted = dual.pivot(leaving, &mut work);
        if !pivoted && pivots == 0 {
            return Ok(Estimate::Infeasible);
        }
        pivots += 1;
        waste += dual.inverse.size() - fresh_size;
        // Infeasibility is believed only with a fresh factorisation.
        if !pivoted || waste > FACTORING_COST * (fresh_size + dual.rows.len()) {
            if dual.refactor().is_none() {
                break;
            }
            (pivots, fresh_size, waste) = (0, dual.inverse.size(), 0);
            budget.spend(2 * fresh_size + 4 * dual.rows.len())?;
        }
    }
    Ok(Estimate::Unreliable)
}

/// The vectors that each pivot uses.
struct Scratch {
    row: Vector,
    column: Vector,
    sums: Vector,
}

impl Dual {
    fn new(problem: &Problem) -> Self {
        let variable =
            |lower, upper, rest, reduced_cost| Variable { lower, upper, rest, reduced_cost, is_basic: false };
        let unknown = |(id, domain): (usize, &Domain)| match domain {
            Domain::Free => variable(f64::NEG_INFINITY, f64::INFINITY, 0.0, 0.0),
            Domain::Fixed(value) => {
                variable(value.approximate(), value.approximate(), value.approximate(), 0.0)
            }
            Domain::AtLeast(least) => {
                variable(least.approximate(), f64::INFINITY, least.approximate(), token_cost(id))
            }
        };
        let mut vars: Vec<_> = problem.domains.iter().enumerate().map(unknown).collect();
        let mut columns = vec![Sparse::new(); vars.len()];
        let (mut rows, mut basic) = (Vec::new(), Vec::new());
        for (row, constraint) in problem.constraints.iter().enumerate() {
            let (slack, upper) = (vars.len(), if constraint.exact { 0.0 } else { f64::INFINITY });
            let entries = constraint.form.iter().map(|(id, factor)| (*id, -factor.approximate()));
            let entries: Sparse = entries.chain([(slack, 1.0)]).collect();
            vars.push(Variable { is_basic: true, ..variable(0.0, upper, 0.0, 0.0) });
            columns.push(Sparse::new());
            entries.iter().for_each(|&(id, factor)| columns[id].push((row, factor)));
            rows.push(entries);
            basic.push(Basic { var: slack, value: 0.0, lower: 0.0, upper, weight: 1.0, suspect: false });
        }
        let constants =
            problem.constraints.iter().map(|constraint| constraint.constant.approximate()).collect();
        Dual { columns, rows, constants, vars, basic, inverse: Inverse::default(), suspects: Vec::new() }
    }

    fn worst_row(&mut self) -> Option<usize> {
        let mut worst = (0.0, None);
        self.suspects.retain(|&row| {
            let basic = &mut self.basic[row];
            let excess = basic.excess();
            if let Some(excess) = excess.filter(|excess| excess * excess > worst.0 * basic.weight) {
                worst = (excess * excess / basic.weight, Some(row));
            }
            basic.suspect = excess.is_some();
            basic.suspect
        });
        worst.1
    }

    /// Brings the basic variable of a row to its bound. False if no variable can do that.
    fn pivot(&mut self, row: usize, work: &mut Scratch) -> bool {
        work.row.clear();
        work.row.add(row, 1.0);
        self.inverse.solve_transposed(&mut work.row);
        let rates = self.rates(work);
        let leaving = self.basic[row];
        let excess = leaving.value - self.vars[leaving.var].rest;
        let Some((entering, rate)) = self.entering(&rates, excess) else { return false };

        work.column.clear();
        self.columns[entering].iter().for_each(|&(other, factor)| work.column.add(other, factor));
        self.inverse.solve(&mut work.column);
        let (pivot, length) = (work.column.get(row), work.row.entries().map(|(_, x)| x * x).sum::<f64>());
        if (pivot - rate).abs() > 1e-5 * rate.abs() {
            return false;
        }
        self.inverse.solve(&mut work.row);
        let step = excess / pivot;
        let rest = || work.column.entries().filter(|entry| entry.0 != row);
        for (other, factor) in rest() {
            let (basic, ratio) = (&mut self.basic[other], factor / pivot);
            basic.value -= factor * step;
            basic.weight = (basic.weight + ratio * (ratio * length - 2.0 * work.row.get(other))).max(1e-4);
            if basic.excess().is_some() && !std::mem::replace(&mut basic.suspect, true) {
                self.suspects.push(other);
            }
        }
        self.inverse.push(row, pivot, rest());

        let price = self.vars[entering].reduced_cost / rate;
        for &(var, rate) in &rates {
            self.vars[var].reduced_cost = (self.vars[var].reduced_cost - price * rate).max(0.0);
        }
        let left = &mut self.vars[leaving.var];
        (left.is_basic, left.reduced_cost) =
            (false, if price == 0.0 { token_cost(leaving.var) } else { price.abs() });
        let Variable { lower, upper, rest, ref mut is_basic, .. } = self.vars[entering];
        *is_basic = true;
        self.basic[row] = Basic {
            var: entering,
            value: rest + step,
            lower,
            upper,
            weight: length / (pivot * pivot),
            suspect: true,
        };
        true
    }

    /// How fast each variable that can move lowers the basic variable whose row of the inverse is given.
    fn rates(&self, work: &mut Scratch) -> Sparse {
        work.sums.clear();
        for (row, scale) in work.row.entries() {
            self.rows[row].iter().for_each(|&(var, factor)| work.sums.add(var, scale * factor));
        }
        let movable = |var: &Variable| !var.is_basic && var.lower < var.upper;
        work.sums.entries().filter(|&(var, _)| movable(&self.vars[var])).collect()
    }

    /// An unbounded variable if there is one, since it costs nothing. Otherwise the cheapest, by Harris's
    /// ratio test.
    fn entering(&self, rates: &Sparse, excess: f64) -> Option<(usize, f64)> {
        let usable = || rates.iter().copied().filter(|(_, rate)| rate.abs() > LEAST_PIVOT);
        let steepest = |a: &(usize, f64), b: &(usize, f64)| a.1.abs().total_cmp(&b.1.abs());
        let free = usable().filter(|&(var, _)| self.vars[var].lower == f64::NEG_INFINITY).max_by(steepest);
        free.or_else(|| {
            let helpful = || usable().filter(|(_, rate)| (*rate > 0.0) == (excess > 0.0));
            let ratio =
                |(var, rate): (usize, f64), slack: f64| (self.vars[var].reduced_cost + slack) / rate.abs();
            let limit = helpful().map(|entry| ratio(entry, TOKEN_COST * 1e-6)).fold(f64::INFINITY, f64::min);
            helpful().filter(|&entry| ratio(entry, 0.0) <= limit).max_by(steepest)
        })
    }

    fn refactor(&mut self) -> Option<()> {
        let columns: Vec<_> = self.basic.iter().map(|basic| &self.columns[basic.var]).collect();
        let (inverse, places) = Inverse::of(&columns)?;
        for (basic, place) in self.basic.clone().into_iter().zip(places) {
            self.basic[place] = basic;
        }
        self.inverse = inverse;
        self.recompute_values();
        Some(())
    }

    fn recompute_values(&mut self) {
        let mut values = Vector::new(self.rows.len());
        self.constants.iter().enumerate().for_each(|(row, &constant)| values.add(row, constant));
        for (var, column) in
            self.vars.iter().zip(&self.columns).filter(|(var, _)| !var.is_basic && var.rest != 0.0)
        {
            column.iter().for_each(|&(row, factor)| values.add(row, -factor * var.rest));
        }
        self.inverse.solve(&mut values);
        for (row, basic) in self.basic.iter_mut().enumerate() {
            (basic.value, basic.suspect) = (values.get(row), true);
        }
        self.suspects = (0..self.rows.len()).collect();
    }

    fn vertex(&self) -> Vertex {
        let mut values: Vec<_> = self.vars.iter().map(|var| var.rest).collect();
        self.basic.iter().for_each(|basic| values[basic.var] = basic.value);
        values.truncate(self.vars.len() - self.rows.len());
        Vertex { values, held: self.vars.iter().map(|var| !var.is_basic).collect() }
    }
}

fn token_cost(var: usize) -> f64 {
    TOKEN_COST * (1.0 + (var % 1009 * 856 % 1009) as f64 / 4096.0)
}
