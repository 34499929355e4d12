//! Finds the values of a havoc at which the assumes and checks just after it change their minds.

use std::collections::VecDeque;

use super::code::{Sum, Value, excess, slot_of};
use crate::ir::{Command, Expr, Int, Node, Poly, Program, Relation, Var};

const MAX_EDGES: usize = 40;
const MAX_ROOTS: usize = 6;

/// Where `factor * x + rest` is zero, with `rest` read before the havoc.
pub struct Root {
    factor: Value,
    rest: Sum,
    /// How the expression must compare with zero, if every run meets that assume.
    required: Option<Relation>,
}

impl Root {
    /// The last value on the side where the expression is not negative.
    pub fn value(&self, slots: &[Value]) -> Value {
        let quotient = self.rest.evaluate(slots).div_euclid(self.factor.abs());
        if self.factor > 0 { -quotient } else { quotient }
    }

    /// Cuts from a range the values that are sure to block.
    pub fn narrow(&self, (lo, hi): (Value, Value), slots: &[Value]) -> (Value, Value) {
        match self.required {
            Some(Relation::Ge) if self.factor > 0 => (lo.max(self.value(slots)), hi),
            Some(Relation::Ge) => (lo, hi.min(self.value(slots))),
            Some(Relation::Eq) => (lo.max(self.value(slots)), hi.min(self.value(slots))),
            Some(Relation::Ne) | None => (lo, hi),
        }
    }
}

/// A path from the havoc.
#[derive(Clone)]
struct Path {
    end: Node,
    /// What the path has written, in terms of the values at its start. `None` is not known.
    written: Vec<(Var, Option<Poly>)>,
    branched: bool,
}

/// The nearest roots of `var`, which was written on the way into `start`.
pub fn roots(program: &Program, start: Node, var: Var) -> Vec<Root> {
    let mut found = Vec::<(Poly, Option<Relation>)>::new();
    let mut paths = VecDeque::from([Path { end: start, written: Vec::new(), branched: false }]);
    let mut budget = MAX_EDGES;
    while let Some(path) = paths.pop_front() {
        let branched = path.branched || program.edges_from(path.end).count() > 1;
        for edge in program.edges_from(path.end).take(budget) {
            budget -= 1;
            let mut path = Path { end: program.target(edge), branched, ..path.clone() };
            let command = program.command(edge);
            let condition = match command {
                Command::Assume(atom) => path.read(&atom.poly).map(|poly| (poly, Some(atom.relation))),
                Command::Check(check) => path.read(&(excess(program, check) - 1)).map(|poly| (poly, None)),
                _ => None,
            };
            if let Some((poly, relation)) = condition.filter(|(poly, _)| poly.mentions(var))
                && !found.iter().any(|(known, _)| *known == poly || branched && *known == -&poly - 1)
            {
                found.push((poly, relation.filter(|_| !branched)));
            }
            // A run that fails a check need not get past the assumes after it.
            path.branched |= matches!(command, Command::Check(_));
            if command.written() != Some(var) {
                path.write(program, command);
                paths.push_back(path);
            }
        }
    }
    found.into_iter().filter_map(|(poly, required)| solve(&poly, var, required)).take(MAX_ROOTS).collect()
}

fn solve(poly: &Poly, var: Var, required: Option<Relation>) -> Option<Root> {
    let factor: &Int = &poly.terms().iter().find(|(monomial, _)| monomial.vars() == [var])?.1;
    let rest = poly - Poly::from(factor.clone()) * var;
    let factor = i64::try_from(factor).ok()?.into();
    (!rest.mentions(var)).then(|| Root { factor, rest: Sum::of(&rest), required })
}

impl Path {
    fn read(&self, poly: &Poly) -> Option<Poly> {
        let latest =
            |var| self.written.iter().rev().find(|(written, _)| *written == var).map(|(_, value)| value);
        if poly.vars().all(|var| latest(var).is_none()) {
            return Some(poly.clone());
        }
        let known = poly.degree() <= 1 && poly.vars().all(|var| latest(var) != Some(&None));
        known.then(|| poly.substitute(|var| latest(var).cloned().flatten().unwrap_or_else(|| var.into())))
    }

    fn write(&mut self, program: &Program, command: &Command) {
        let write = match command {
            Command::Assign(var, Expr::Poly(value)) => Some((*var, self.read(value))),
            Command::Use(resource, amount) => {
                let total = slot_of(program, *resource);
                Some((total, self.read(&(amount + total))))
            }
            other => other.written().map(|var| (var, None)),
        };
        self.written.extend(write);
    }
}
