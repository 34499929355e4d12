//! What is known at a point of a program, and how that simplifies a command.

use std::rc::Rc;

use crate::ir::{Atom, Command, Expr, Int, Poly, Program, Range, Relation, Role, Var};

/// The oldest entries make way for new ones, which keeps the cost of a step constant.
const MAX_VALUES: usize = 128;
const MAX_FACTS: usize = 24;
const MAX_TERMS: usize = 8;

#[derive(Clone)]
pub struct Knowledge<'p> {
    program: &'p Program,
    /// Variables and what they equal.
    values: Vec<(Var, Rc<Poly>)>,
    /// Shapes (see [`Poly::shape`]) and where they lie.
    facts: Vec<Rc<(Poly, Range)>>,
}

impl<'p> Knowledge<'p> {
    pub fn none(program: &'p Program) -> Self {
        Knowledge { program, values: Vec::new(), facts: Vec::new() }
    }

    /// Simplifies a command and moves past it. `None` if it always blocks.
    pub fn pass(&mut self, command: &Command) -> Option<Command> {
        let mut simpler = command.clone();
        for poly in simpler.polys_mut() {
            *poly = self.rewrite(poly);
        }
        Some(match simpler {
            Command::Assume(atom) => self.assume(atom)?,
            Command::Assign(var, expr) => self.assign(var, self.fold(expr))?,
            Command::Havoc(havoc) if havoc.lo.is_some() && havoc.lo == havoc.hi => {
                self.assign(havoc.var, Expr::Poly(havoc.lo?))?
            }
            Command::Havoc(ref havoc) => {
                let var = havoc.var;
                self.forget(|other| other == var);
                if simpler.reads().any(|read| read == var) {
                    return Some(command.clone());
                }
                let gaps = havoc.lo.iter().map(|lo| -lo + var).chain(havoc.hi.iter().map(|hi| hi - var));
                gaps.for_each(|gap| self.learn(&gap, naturals()));
                simpler
            }
            Command::Use(_, amount) if amount.is_zero() => Command::Skip,
            other => other,
        })
    }

    pub fn constant(&self, var: Var) -> Option<Int> {
        self.value(var)?.as_constant()
    }

    /// Keeps what both know.
    pub fn join(&mut self, other: &Knowledge) {
        self.values.retain(|(var, value)| other.value(*var) == Some(value));
        let shared =
            |fact: &Rc<(Poly, Range)>| Some(Rc::new((fact.0.clone(), fact.1.hull(other.fact(&fact.0)?))));
        self.facts = self.facts.iter().filter_map(shared).collect();
    }

    pub fn forget(&mut self, changed: impl Fn(Var) -> bool) {
        self.values.retain(|(var, value)| !changed(*var) && !value.vars().any(&changed));
        self.facts.retain(|fact| !fact.0.vars().any(&changed));
    }

    pub fn forget_facts(&mut self) {
        self.facts.clear();
    }

    pub fn keep_values(&mut self, wanted: impl Fn(Var) -> bool) {
        self.values.retain(|(var, _)| wanted(*var));
    }

    fn assume(&mut self, mut atom: Atom) -> Option<Command> {
        let range = self.range(&atom.poly).meet(&self.range_by_parts(&atom.poly));
        if let Some(holds) = range.decides(atom.relation) {
            return holds.then_some(Command::Skip);
        }
        // At the end of a range, `!=` is an inequality, which spares the prover a case split.
        if atom.relation == Relation::Ne {
            if range.lo == Some(Int::ZERO) {
                atom = Atom { poly: atom.poly - 1, relation: Relation::Ge };
            } else if range.hi == Some(Int::ZERO) {
                atom = Atom { poly: -atom.poly - 1, relation: Relation::Ge };
            }
        }
        match atom.relation {
            Relation::Ge => self.learn(&atom.poly, naturals()),
            Relation::Eq => self.learn(&atom.poly, Range::point(Int::ZERO)),
            Relation::Ne => {}
        }
        if let Some(var) =
            atom.poly.shape().0.as_var().filter(|&var| self.program.var(var).role == Role::Flag)
            && let Some(value) = self.range(&var.into()).as_point()
        {
            self.remember(var, value.clone().into());
        }
        Some(Command::Assume(atom))
    }

    fn assign(&mut self, var: Var, expr: Expr) -> Option<Command> {
        let Expr::Poly(value) = &expr else {
            self.forget(|other| other == var);
            if let Expr::Div(dividend, divisor) = &expr
                && let Some(divisor) = divisor.as_constant().filter(|divisor| *divisor > Int::ZERO)
                && !dividend.mentions(var)
            {
                let remainder = dividend - Poly::from(var) * divisor.clone();
                self.learn(&remainder, Range { lo: Some(Int::ZERO), hi: Some(divisor - 1) });
            }
            return Some(Command::Assign(var, expr));
        };
        if self.range(value).meet(&self.program.var(var).range).is_empty() {
            return None;
        }
        let increase = value - var;
        if increase.is_zero() {
            return Some(Command::Skip);
        }
        if increase.degree() <= 1 && !increase.mentions(var) {
            self.shift(var, &increase);
        } else {
            self.forget(|other| other == var);
            if !value.mentions(var) {
                self.remember(var, value.clone());
            }
        }
        Some(Command::Assign(var, expr))
    }

    /// Restates what is known of `var` in terms of its value after an increase.
    fn shift(&mut self, var: Var, increase: &Poly) {
        let restate = |poly: &Poly| poly.substitute(|v| if v == var { -increase + var } else { v.into() });
        self.keep_values(|other| other != var);
        for (other, value) in self.values.extract_if(.., |(_, value)| value.mentions(var)).collect::<Vec<_>>()
        {
            self.remember(other, restate(&value));
        }
        for fact in self.facts.extract_if(.., |fact| fact.0.mentions(var)).collect::<Vec<_>>() {
            if fact.0.degree() == 1 {
                self.learn(&restate(&fact.0), fact.1.clone());
            }
        }
    }

    fn fold(&self, expr: Expr) -> Expr {
        let at_least = |a: &Poly, b: &Poly| self.range(&(a - b)).is_natural();
        Expr::Poly(match expr {
            Expr::Min(a, b) | Expr::Max(b, a) if a == b => a,
            Expr::Min(a, b) if at_least(&b, &a) => a,
            Expr::Min(a, b) if at_least(&a, &b) => b,
            Expr::Max(a, b) if at_least(&a, &b) => a,
            Expr::Max(a, b) if at_least(&b, &a) => b,
            Expr::Ite(atom, a, b) => match self.range(&atom.poly).decides(atom.relation) {
                Some(false) => b,
                None if a != b => return Expr::Ite(atom, a, b),
                _ => a,
            },
            Expr::Wrap { value, lo, hi }
                if at_least(&value, &lo.clone().into()) && at_least(&hi.clone().into(), &value) =>
            {
                value
            }
            Expr::Div(a, b) if b == Poly::from(1) => a,
            Expr::Div(ref a, ref b) if a.degree() + b.degree() == 0 => return fold_constant(expr),
            Expr::Wrap { ref value, .. } if value.degree() == 0 => return fold_constant(expr),
            other => return other,
        })
    }

    fn rewrite(&self, poly: &Poly) -> Poly {
        let terms_of = |var| self.value(var).map_or(1, |value| value.terms().len().max(1));
        let terms = poly.terms().iter().fold(0usize, |sum, (monomial, _)| {
            sum.saturating_add(
                monomial.vars().iter().fold(1, |product: usize, &v| product.saturating_mul(terms_of(v))),
            )
        });
        if terms > poly.terms().len() * MAX_TERMS * 2 || poly.vars().all(|var| self.value(var).is_none()) {
            return poly.clone();
        }
        poly.substitute(|var| self.value(var).map_or_else(|| var.into(), |value| Poly::clone(value)))
    }

    fn range(&self, poly: &Poly) -> Range {
        let range = Range::of(poly, |var| {
            let declared = &self.program.var(var).range;
            let fact = self.facts.iter().find(|fact| fact.0.as_var() == Some(var));
            fact.map_or_else(|| declared.clone(), |fact| fact.1.meet(declared))
        });
        let (shape, sign) = poly.shape();
        match self.fact(&shape) {
            Some(known) => range.meet(&known.scaled(&sign).plus(&Range::point(poly.constant_term()))),
            None => range,
        }
    }

    /// Splits off a sum that a fact is about, as `l - p` from `len + l - p`.
    fn range_by_parts(&self, poly: &Poly) -> Range {
        let sums = self
            .facts
            .iter()
            .filter(|fact| fact.0.terms().len() > 1 && fact.0.vars().all(|v| poly.mentions(v)));
        let parts = sums.flat_map(|fact| {
            [Int::ONE, Int::NEG_ONE].map(|sign| (&fact.0 * sign.clone(), fact.1.scaled(&sign)))
        });
        parts.fold(Range::default(), |range, (part, known)| {
            range.meet(&known.plus(&self.range(&(poly - part))))
        })
    }

    fn learn(&mut self, poly: &Poly, range: Range) {
        let (shape, sign) = poly.shape();
        let mut range = range.plus(&Range::point(-poly.constant_term())).scaled(&sign);
        if let Some(index) = self.facts.iter().position(|fact| fact.0 == shape) {
            range = range.meet(&self.facts.remove(index).1);
        }
        push_within(&mut self.facts, Rc::new((shape, range)), MAX_FACTS);
    }

    /// A product of changing variables keeps its name, so that the commands that read it stay linear.
    fn remember(&mut self, var: Var, value: Poly) {
        let plain = value.degree() <= 1
            || value.degree() <= MAX_TERMS && value.vars().all(|v| self.program.is_input(v));
        self.keep_values(|other| other != var);
        if plain && value.terms().len() <= MAX_TERMS {
            push_within(&mut self.values, (var, Rc::new(value)), MAX_VALUES);
        }
    }

    fn value(&self, var: Var) -> Option<&Rc<Poly>> {
        self.values.iter().find(|(known, _)| *known == var).map(|(_, value)| value)
    }

    fn fact(&self, shape: &Poly) -> Option<&Range> {
        self.facts.iter().find(|fact| fact.0 == *shape).map(|fact| &fact.1)
    }
}

fn fold_constant(expr: Expr) -> Expr {
    expr.evaluate(Poly::constant_term).map_or(expr, |value| Expr::Poly(value.into()))
}

fn naturals() -> Range {
    Range { lo: Some(Int::ZERO), hi: None }
}

fn push_within<T>(items: &mut Vec<T>, item: T, limit: usize) {
    if items.len() == limit {
        items.remove(0);
    }
    items.push(item);
}
