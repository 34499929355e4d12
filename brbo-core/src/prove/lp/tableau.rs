//! An exact simplex method for small systems over bounded variables, after Dutertre and de Moura.

use super::{Form, Id, Rat};
use crate::prove::budget::{Budget, Limited};

#[derive(Clone, Default)]
pub struct Tableau {
    vars: Vec<Variable>,
    rows: Vec<Row>,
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
}

impl Tableau {
    pub fn size(&self) -> usize {
        self.vars.len() + self.rows.iter().map(|row| row.form.len()).sum::<usize>()
    }

    /// A new unbounded variable.
    pub fn var(&mut self) -> Id {
        self.vars.push(Variable { lower: None, upper: None, value: Rat::ZERO, row: None });
        self.vars.len() - 1
    }

    /// A new unbounded variable that is equal to `form`.
    pub fn define(&mut self, form: Form) -> Id {
        let (basic, row) = (self.var(), self.rows.len());
        self.vars[basic].value = self.evaluate(&form);
        self.vars[basic].row = Some(row);
        let form = self.over_non_basic(form);
        self.rows.push(Row { basic, form });
        basic
    }

    pub fn bounds(&self, id: Id) -> [Option<&Rat>; 2] {
        [self.vars[id].lower.as_ref(), self.vars[id].upper.as_ref()]
    }

    /// The lower bound is not above the upper.
    pub fn set_bounds(&mut self, id: Id, lower: Option<Rat>, upper: Option<Rat>) {
        let var = &mut self.vars[id];
        (var.lower, var.upper) = (lower, upper);
        if let (Some(bound), None) = (var.violated(), var.row) {
            let change = bound - &var.value;
            self.shift(id, &change, &self.rows_with(id));
        }
    }

    /// Moves to a point within all bounds, if there is one. Bland's rule keeps it from cycling.
    pub fn check(&mut self, budget: &Budget) -> Limited<Result<(), Conflict>> {
        loop {
            budget.spend(self.vars.len() / 4 + 1)?;
            let violated = self.vars.iter().find_map(|var| Some((var.row?, var.violated()? - &var.value)));
            let Some((row, gap)) = violated else { return Ok(Ok(())) };
            let (Row { basic, form }, raise) = (&self.rows[row], gap.is_positive());
            let movable = form.iter().find(|(id, a)| self.vars[*id].can_move(a.is_positive() == raise));
            let Some((entering, factor)) = movable else {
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
                self.pivot(row, entering, &rows, budget)?;
                slope = replace(slope, entering, &rate, &self.rows[row].form);
            }
        }
    }

    fn evaluate(&self, form: &Form) -> Rat {
        form.iter().fold(Rat::ZERO, |sum, (id, factor)| &sum + &(factor * &self.vars[*id].value))
    }

    fn over_non_basic(&self, form: Form) -> Form {
        let basic = form.iter().filter_map(|(id, factor)| Some((*id, factor.clone(), self.vars[*id].row?)));
        let basic: Vec<_> = basic.collect();
        basic.iter().fold(form, |form, (id, factor, row)| replace(form, *id, factor, &self.rows[*row].form))
    }

    /// The rows that hold a variable, with its factor in each.
    fn rows_with(&self, id: Id) -> Vec<(usize, Rat)> {
        let entry = |(row, Row { form, .. }): (usize, &Row)| {
            form.binary_search_by_key(&id, |entry| entry.0).ok().map(|at| (row, form[at].1.clone()))
        };
        self.rows.iter().enumerate().filter_map(entry).collect()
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
        }
    }

    /// Makes `entering` the basic variable of `row`.
    fn pivot(&mut self, row: usize, entering: Id, rows: &[(usize, Rat)], budget: &Budget) -> Limited<()> {
        let leaving = self.rows[row].basic;
        let mut solved = std::mem::take(&mut self.rows[row].form);
        let (_, factor) = solved.remove(solved.partition_point(|entry| entry.0 < entering));
        let inverse = &Rat::ONE / &factor;
        let scale = -&inverse;
        solved.iter_mut().for_each(|(_, a)| *a = &*a * &scale);
        solved.insert(solved.partition_point(|entry| entry.0 < leaving), (leaving, inverse));
        let (mut work, row_cost) = (8, solved.iter().map(|(_, a)| a.cost()).sum::<usize>());
        for (other, factor) in rows.iter().filter(|(other, _)| *other != row) {
            let form = std::mem::take(&mut self.rows[*other].form);
            work += form.len() / 4 + row_cost.max(solved.len() * factor.cost()) + 2;
            self.rows[*other].form = replace(form, entering, factor, &solved);
        }
        self.rows[row] = Row { basic: entering, form: solved };
        (self.vars[entering].row, self.vars[leaving].row) = (Some(row), None);
        budget.spend(work)
    }
}

/// Puts `factor * value` in place of the term for `id`.
fn replace(form: Form, id: Id, factor: &Rat, value: &Form) -> Form {
    let mut sum = Vec::with_capacity(form.len() + value.len());
    let mut new = value.iter().peekable();
    for (own, mut total) in form {
        while let Some((other, a)) = new.next_if(|entry| entry.0 <= own) {
            if *other == own {
                total = &total + &(a * factor);
            } else {
                sum.push((*other, a * factor));
            }
        }
        if own != id && !total.is_zero() {
            sum.push((own, total));
        }
    }
    for (other, a) in new {
        sum.push((*other, a * factor));
    }
    sum
}
