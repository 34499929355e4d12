//! An exact sparse simplex over bounded variables, after Dutertre and de Moura.

use super::Rat;
use crate::prove::budget::{Budget, Limited};

/// A variable of a [`Simplex`], numbered from 0 in order of creation.
pub type Id = usize;

/// A linear form, sorted by variable and without zeros.
pub type Form = Vec<(Id, Rat)>;

#[derive(Clone, Default)]
pub struct Simplex {
    vars: Vec<Variable>,
    rows: Vec<Row>,
    /// Every row whose basic variable is out of bounds is among these.
    suspects: Vec<usize>,
    /// Present for large problems, whose dual solution is of no interest.
    large: Option<Large>,
}

#[derive(Clone)]
struct Variable {
    lower: Option<Rat>,
    upper: Option<Rat>,
    value: Rat,
    row: Option<usize>,
}

/// How `basic` changes with the variables that are not basic.
#[derive(Clone)]
struct Row {
    basic: Id,
    form: Form,
    suspect: bool,
}

#[derive(Clone, Default)]
struct Large {
    /// The rows that hold each variable, and some that no longer do.
    columns: Vec<Vec<usize>>,
    /// The reduced costs of a made-up objective, which steers the search as in the dual simplex method.
    /// They only choose pivots, so they need not be exact.
    costs: Vec<f64>,
    /// Unbounded variables that became basic, each equal to a constant plus a form. Such a row can
    /// never be violated, so keeping it up to date would only cause fill-in.
    retired: Vec<(Id, Rat, Form)>,
}

/// The bounds that contradict each other: for a positive weight the lower one, otherwise the upper.
pub struct Conflict(pub Form);

pub struct Minimum {
    pub value: Rat,
    /// The bounds that stop the descent, weighted as in a [`Conflict`].
    pub reasons: Form,
}

impl Variable {
    /// The bound that the value is on the wrong side of.
    fn violated(&self) -> Option<&Rat> {
        let below = self.lower.as_ref().filter(|&lower| self.value < *lower);
        below.or_else(|| self.upper.as_ref().filter(|&upper| self.value > *upper))
    }

    fn limit(&self, upwards: bool) -> Option<&Rat> {
        if upwards { self.upper.as_ref() } else { self.lower.as_ref() }
    }

    fn can_move(&self, upwards: bool) -> bool {
        self.limit(upwards) != Some(&self.value)
    }

    fn is_free(&self) -> bool {
        self.lower.is_none() && self.upper.is_none()
    }
}

impl Simplex {
    /// For problems with many rows. All rows must be added first, objectives must not mention unbounded
    /// variables, and conflicts and reasons are incomplete.
    pub fn large() -> Self {
        Simplex { large: Some(Large::default()), ..Simplex::default() }
    }

    pub fn size(&self) -> usize {
        self.vars.len() + self.rows.iter().map(|row| row.form.len()).sum::<usize>()
    }

    /// A new unbounded variable.
    pub fn var(&mut self) -> Id {
        self.vars.push(Variable { lower: None, upper: None, value: Rat::ZERO, row: None });
        if let Some(large) = &mut self.large {
            large.columns.push(Vec::new());
            large.costs.push(0.0);
        }
        self.vars.len() - 1
    }

    /// Makes the search of a large problem prefer solutions in which this variable is at its lower bound.
    pub fn discourage(&mut self, id: Id, weight: f64) {
        if let Some(large) = &mut self.large {
            // Costs that all differ keep the search from stalling on ties.
            large.costs[id] = weight * (1.0 + (id.wrapping_mul(7919) % 1009) as f64 / 4096.0);
        }
    }

    /// A new unbounded variable that is equal to `form`.
    pub fn define(&mut self, form: Form) -> Id {
        let (basic, row) = (self.var(), self.rows.len());
        self.vars[basic].value = self.evaluate(&form);
        self.vars[basic].row = Some(row);
        let form = self.over_non_basic(form);
        if let Some(large) = &mut self.large {
            form.iter().for_each(|&(id, _)| large.columns[id].push(row));
        }
        self.rows.push(Row { basic, form, suspect: false });
        basic
    }

    pub fn bounds(&self, id: Id) -> [Option<&Rat>; 2] {
        [self.vars[id].lower.as_ref(), self.vars[id].upper.as_ref()]
    }

    /// The lower bound is not above the upper.
    pub fn set_bounds(&mut self, id: Id, lower: Option<Rat>, upper: Option<Rat>) {
        let var = &mut self.vars[id];
        (var.lower, var.upper) = (lower, upper);
        match (var.violated(), var.row) {
            (None, _) => {}
            (Some(_), Some(row)) => self.suspect(row),
            (Some(bound), None) => {
                let change = bound - &var.value;
                let rows = self.rows_with(id);
                self.shift(id, &change, &rows);
            }
        }
    }

    /// Moves to a point within all bounds, if there is one.
    pub fn check(&mut self, budget: &Budget) -> Limited<Result<(), Conflict>> {
        let mut greedy_pivots = 8 * self.rows.len() + 20;
        loop {
            // Bland's rule is slow, but it cannot cycle.
            let bland = greedy_pivots == 0;
            greedy_pivots = greedy_pivots.saturating_sub(1);
            budget.spend(self.suspects.len() / 4 + 1)?;
            let Some((row, bound)) = self.violated_row() else { return Ok(Ok(())) };
            let Row { basic, form, .. } = &self.rows[row];
            let gap = &bound - &self.vars[*basic].value;
            let raise = gap.is_positive();
            let mut movable = form.iter().filter(|(id, a)| self.vars[*id].can_move(a.is_positive() == raise));
            let entering = match &self.large {
                _ if bland => movable.next(),
                Some(large) => movable.min_by_key(|(id, factor)| {
                    let ratio = (large.costs[*id] / factor.approximate()).abs();
                    (!self.vars[*id].is_free(), ratio.to_bits(), large.columns[*id].len())
                }),
                None => movable.min_by_key(|(id, _)| !self.vars[*id].is_free()),
            };
            let Some((entering, factor)) = entering else {
                let sign = if raise { Rat::ONE } else { -&Rat::ONE };
                let blockers = form.iter().map(|(id, a)| (*id, -&(a * &sign)));
                return Ok(Err(Conflict(blockers.chain([(*basic, sign.clone())]).collect())));
            };
            let (entering, change) = (*entering, &gap / factor);
            let rows = self.rows_with(entering);
            self.shift(entering, &change, &rows);
            self.pivot(row, entering, &rows, budget)?;
        }
    }

    /// From a point within all bounds, moves to one where `objective` is least. `None` if there is none.
    pub fn minimize(&mut self, objective: &Form, budget: &Budget) -> Limited<Option<Minimum>> {
        let mut slope = self.over_non_basic(objective.clone());

        loop {
            budget.spend(slope.len() + self.rows.len().min(64) / 2 + 4)?;
            let descent = slope.iter().find(|(id, a)| self.vars[*id].can_move(a.is_negative()));
            let Some((entering, rate)) = descent.cloned() else {
                return Ok(Some(Minimum { value: self.evaluate(objective), reasons: slope }));
            };
            let rows = self.rows_with(entering);
            let Some((distance, blocker)) = self.room(entering, rate.is_negative(), &rows) else {
                return Ok(None);
            };
            self.shift(entering, &if rate.is_negative() { distance } else { -&distance }, &rows);
            if let Some(row) = self.vars[blocker].row {
                let solved = self.pivot(row, entering, &rows, budget)?;
                slope = replace(slope, entering, &rate, &solved, |_| {});
            }
        }
    }

    /// The current value of each variable.
    pub fn values(&self) -> Vec<Rat> {
        let mut values: Vec<_> = self.vars.iter().map(|var| var.value.clone()).collect();
        for (id, constant, form) in self.large.iter().flat_map(|large| large.retired.iter().rev()) {
            values[*id] = form.iter().fold(constant.clone(), |sum, (other, a)| &sum + &(a * &values[*other]));
        }
        values
    }

    pub fn evaluate(&self, form: &Form) -> Rat {
        form.iter().fold(Rat::ZERO, |sum, (id, factor)| &sum + &(factor * &self.vars[*id].value))
    }

    fn over_non_basic(&self, form: Form) -> Form {
        let basic = form.iter().filter_map(|(id, factor)| Some((*id, factor.clone(), self.vars[*id].row?)));
        let basic: Vec<_> = basic.collect();
        basic
            .iter()
            .fold(form, |form, (id, factor, row)| replace(form, *id, factor, &self.rows[*row].form, |_| {}))
    }

    fn suspect(&mut self, row: usize) {
        if !std::mem::replace(&mut self.rows[row].suspect, true) {
            self.suspects.push(row);
        }
    }

    fn violated_row(&mut self) -> Option<(usize, Rat)> {
        let Simplex { vars, rows, suspects, .. } = self;
        suspects.retain(|&row| {
            rows[row].suspect = vars[rows[row].basic].violated().is_some();
            rows[row].suspect
        });
        let row = suspects.iter().copied().min_by_key(|&row| rows[row].basic)?;
        Some((row, vars[rows[row].basic].violated()?.clone()))
    }

    /// The rows that hold a variable, with its factor in each.
    fn rows_with(&mut self, id: Id) -> Vec<(usize, Rat)> {
        let entry = |row: usize| {
            let form = &self.rows[row].form;
            form.binary_search_by_key(&id, |entry| entry.0).ok().map(|at| (row, form[at].1.clone()))
        };
        let Some(large) = &mut self.large else { return (0..self.rows.len()).filter_map(entry).collect() };
        let column = &mut large.columns[id];
        column.sort_unstable();
        column.dedup();
        column.iter().copied().filter_map(entry).collect()
    }

    /// How far a variable can move, and the first variable to meet a bound.
    fn room(&self, id: Id, upwards: bool, rows: &[(usize, Rat)]) -> Option<(Rat, Id)> {
        let dependants = rows.iter().map(|(row, factor)| (self.rows[*row].basic, factor));
        let distances = dependants.chain([(id, &Rat::ONE)]).filter_map(|(other, factor)| {
            let var = &self.vars[other];
            let limit = var.limit(factor.is_positive() == upwards)?;
            Some(((&(limit - &var.value) / factor).abs(), other))
        });
        distances.min()
    }

    fn shift(&mut self, id: Id, change: &Rat, rows: &[(usize, Rat)]) {
        if change.is_zero() {
            return;
        }
        self.vars[id].value = &self.vars[id].value + change;
        for (row, factor) in rows {
            let var = &mut self.vars[self.rows[*row].basic];
            var.value = &var.value + &(factor * change);
            if var.violated().is_some() {
                self.suspect(*row);
            }
        }
    }

    /// Makes `entering` the basic variable of `row`, and returns what it is then equal to.
    fn pivot(&mut self, row: usize, entering: Id, rows: &[(usize, Rat)], budget: &Budget) -> Limited<Form> {
        let leaving = self.rows[row].basic;
        let mut solved = std::mem::take(&mut self.rows[row].form);
        let (_, factor) = solved.remove(solved.partition_point(|entry| entry.0 < entering));
        let inverse = &Rat::ONE / &factor;
        let scale = -&inverse;
        solved.iter_mut().for_each(|(_, a)| *a = &*a * &scale);
        let left = &mut self.vars[leaving];
        left.row = None;
        if self.large.is_none() || left.lower.is_none() || left.lower != left.upper {
            solved.insert(solved.partition_point(|entry| entry.0 < leaving), (leaving, inverse));
            if let Some(large) = &mut self.large {
                large.columns[leaving].push(row);
            }
        }
        let (mut work, row_cost) = (8, solved.iter().map(|(_, a)| a.cost()).sum::<usize>());
        for (other, factor) in rows.iter().filter(|(other, _)| *other != row) {
            let form = std::mem::take(&mut self.rows[*other].form);

            work += form.len() / 4 + row_cost.max(solved.len() * factor.cost()) + 2;
            self.rows[*other].form = replace(form, entering, factor, &solved, |id| {
                if let Some(large) = &mut self.large {
                    large.columns[id].push(*other);
                }
            });
        }
        self.rows[row].basic = entering;
        self.vars[entering].row = Some(row);
        let constant = &self.vars[entering].value - &self.evaluate(&solved);
        match &mut self.large {
            Some(large) if self.vars[entering].is_free() => {
                large.retired.push((entering, constant, solved.clone()))
            }
            _ => self.rows[row].form = solved.clone(),
        }
        if let Some(large) = &mut self.large {
            large.columns[entering].clear();
            let cost = std::mem::take(&mut large.costs[entering]);
            solved.iter().for_each(|(id, factor)| large.costs[*id] += cost * factor.approximate());
        }
        if self.vars[entering].violated().is_some() {
            self.suspect(row);
        }
        budget.spend(work)?;
        Ok(solved)
    }
}

/// Puts `factor * value` in place of the term for `id`, and reports each variable that is new to the form.
fn replace(form: Form, id: Id, factor: &Rat, value: &Form, mut added: impl FnMut(Id)) -> Form {
    let mut sum = Vec::with_capacity(form.len() + value.len());
    let mut new = value.iter().peekable();
    for (own, mut total) in form {
        while let Some((other, a)) = new.next_if(|entry| entry.0 <= own) {
            if *other == own {
                total = &total + &(a * factor);
            } else {
                added(*other);
                sum.push((*other, a * factor));
            }
        }
        if own != id && !total.is_zero() {
            sum.push((own, total));
        }
    }
    for (other, a) in new {
        added(*other);
        sum.push((*other, a * factor));
    }
    sum
}
