//! Turns "this polynomial with unknown coefficients is at least 0" into linear constraints: it has to
//! be a non-negative combination of products of facts (Handelman's form of Farkas' lemma).

use rustc_hash::{FxHashMap, FxHashSet};

use super::Reach;
use super::context::Context;
use crate::ir::{Int, Monomial, Poly};
use crate::prove::algebra::{quotient, varying_terms};
use crate::prove::budget::{Budget, Limited};
use crate::prove::certificate::{Factor, Term};
use crate::prove::lp::{Constraint, Domain, Form, Id, Problem, Rat, evaluate};

/// Products of two facts are formed among at most this many.
const MOST_PAIRED: usize = 14;

/// A polynomial whose coefficients are affine in the unknowns of a linear program.
#[derive(Default)]
pub struct Identity {
    index: FxHashMap<Monomial, usize>,
    rows: Vec<Row>,
    products: Vec<(Id, Product)>,
}

struct Row {
    monomial: Monomial,
    form: Form,
    constant: Rat,
    /// Whether products that can raise this coefficient have been looked for.
    served: bool,
}

/// Numbers stand for the facts of a [`Context`].
enum Product {
    Scaled(Monomial, usize),
    Pair(usize, usize),
    Consecutive(Poly),
}

impl Identity {
    pub fn of(poly: &Poly) -> Self {
        let mut identity = Identity::default();
        poly.terms().iter().for_each(|(monomial, factor)| identity.row(monomial).constant = factor.into());
        identity
    }

    /// Adds `unknown * poly`.
    pub fn add(&mut self, unknown: Id, poly: &Poly) {
        poly.terms()
            .iter()
            .for_each(|(monomial, factor)| self.row(monomial).form.push((unknown, factor.into())));
    }

    /// Subtracts `unknown * scale * terms`.
    pub fn subtract(&mut self, unknown: Id, scale: &Monomial, terms: &[(Monomial, Int)]) {
        for (monomial, factor) in terms {
            self.row(&monomial.times(scale)).form.push((unknown, -&Rat::from(factor)));
        }
    }

    /// Requires the polynomial to be at least 0 wherever the facts of `context` hold.
    pub fn require(
        &mut self,
        context: &Context,
        reach: Reach,
        allowed: impl Fn(&Monomial) -> bool,
        problem: &mut Problem,
        budget: &Budget,
    ) -> Limited<()> {
        self.rows.iter_mut().for_each(Row::normalize);
        let used = self.rows.iter().filter(|row| !row.form.is_empty() || !row.constant.is_zero());
        let facts = context.facts.iter().filter(|_| reach == Reach::Wide).map(Poly::degree);
        let degree = used.map(|row| row.monomial.degree()).chain(facts).max().unwrap_or(0);
        for fact in 0..context.facts.len() {
            self.take(Product::Scaled(Monomial::default(), fact), context, problem);
        }
        if degree > 1 {
            if reach == Reach::Wide {
                self.take_pairs(context, problem);
            }
            let mut taken = FxHashSet::default();
            for _ in 0..if reach == Reach::Wide { 4 } else { 2 } {
                budget.spend(self.rows.len() * context.facts.len())?;
                for product in self.helpful(context, degree) {
                    let (scale, fact) = &product;
                    let mut owed =
                        context.facts[*fact].terms().iter().filter(|(_, factor)| *factor > Int::ZERO);
                    if taken.insert(product.clone())
                        && owed.all(|(monomial, _)| {
                            let owed = monomial.times(scale);
                            self.index.contains_key(&owed) || allowed(&owed)
                        })
                    {
                        self.take(Product::Scaled(product.0, product.1), context, problem);
                    }
                }
            }
        }
        for row in &self.rows {
            budget.spend(6 * row.form.len() + 10)?;
            let exact = !context.is_non_negative(&row.monomial);
            let can_fail = row.constant.is_negative() || row.form.iter().any(|(_, a)| a.is_negative());
            if exact
                || can_fail
                || row.form.iter().any(|(id, _)| self.products.first().is_none_or(|(own, _)| id < own))
            {
                problem.require(Constraint { form: row.form.clone(), constant: row.constant.clone(), exact });
            }
        }
        Ok(())
    }

    /// `scale` times the polynomial, less a constant, as a sum of products.
    pub fn terms(&self, context: &Context, solution: &[Rat], scale: &Rat) -> Vec<Term> {
        let known = |fact: usize| Factor::Known(context.facts[fact].clone());
        let products =
            self.products.iter().filter(|(id, _)| !solution[*id].is_zero()).map(|(id, product)| {
                let factors = match product {
                    Product::Scaled(monomial, fact) => {
                        [Factor::each_of(monomial), vec![known(*fact)]].concat()
                    }
                    Product::Pair(a, b) => vec![known(*a), known(*b)],
                    Product::Consecutive(poly) => vec![Factor::Consecutive(poly.clone())],
                };
                Term { weight: (&solution[*id] * scale).to_big(), factors }
            });
        let surplus = self.rows.iter().filter(|row| row.monomial.degree() > 0).filter_map(|row| {
            let left = evaluate(&row.form, &row.constant, solution);
            (!left.is_zero())
                .then(|| Term { weight: (&left * scale).to_big(), factors: Factor::each_of(&row.monomial) })
        });
        products.chain(surplus).collect()
    }

    /// The scaled facts that can raise a coefficient which may be too low.
    fn helpful(&mut self, context: &Context, degree: usize) -> Vec<(Monomial, usize)> {
        let mut products = Vec::new();
        for row in self.rows.iter_mut().filter(|row| !row.served) {
            let signed = !context.is_non_negative(&row.monomial);
            let given =
                row.form.first().is_some_and(|(id, _)| self.products.first().is_none_or(|(own, _)| id < own));
            if !(signed
                || given
                || row.constant.is_negative()
                || row.form.iter().any(|(_, a)| a.is_negative()))
            {
                continue;
            }
            row.served = true;
            for (index, fact) in context.facts.iter().enumerate() {
                let terms = fact.terms().iter().filter(|(_, factor)| signed || *factor < Int::ZERO);
                let scales = terms.filter_map(|(monomial, _)| quotient(&row.monomial, monomial));
                let fitting = |scale: &Monomial| {
                    scale.degree() > 0
                        && scale.degree() + fact.degree() <= degree
                        && context.is_non_negative(scale)
                };
                products.extend(scales.filter(fitting).map(|scale| (scale, index)));
            }
        }
        products
    }

    fn take_pairs(&mut self, context: &Context, problem: &mut Problem) {
        let linear = (0..context.facts.len()).filter(|&fact| context.facts[fact].degree() == 1);
        let linear: Vec<_> = linear.take(MOST_PAIRED).collect();
        for (position, &a) in linear.iter().enumerate() {
            linear[..position].iter().for_each(|&b| self.take(Product::Pair(a, b), context, problem));
            let fact = &context.facts[a];
            if varying_terms(fact).len() > 1 {
                self.take(Product::Consecutive(fact.clone()), context, problem);
            }
            self.take(Product::Consecutive(fact + 1), context, problem);
        }
        let squared = self.rows.iter().filter_map(|row| match row.monomial.vars() {
            [x, y] if x == y => Some(Poly::from(*x)),
            _ => None,
        });
        for var in squared.collect::<Vec<_>>() {
            self.take(Product::Consecutive(var), context, problem);
        }
    }

    fn take(&mut self, product: Product, context: &Context, problem: &mut Problem) {
        let (weight, one) = (problem.unknown(Domain::NON_NEGATIVE), Monomial::default());
        match &product {
            Product::Scaled(scale, fact) => self.subtract(weight, scale, context.facts[*fact].terms()),
            Product::Pair(a, b) => {
                self.subtract(weight, &one, (&context.facts[*a] * &context.facts[*b]).terms())
            }
            Product::Consecutive(poly) => self.subtract(weight, &one, (poly * (poly - 1)).terms()),
        }
        self.products.push((weight, product));
    }

    fn row(&mut self, monomial: &Monomial) -> &mut Row {
        let position = self.index.get(monomial).copied().unwrap_or_else(|| {
            self.index.insert(monomial.clone(), self.rows.len());
            self.rows.push(Row {
                monomial: monomial.clone(),
                form: Form::new(),
                constant: Rat::ZERO,
                served: false,
            });
            self.rows.len() - 1
        });
        &mut self.rows[position]
    }
}

impl Row {
    fn normalize(&mut self) {
        self.form.sort_by_key(|entry| entry.0);
        self.form.dedup_by(|next, kept| {
            if next.0 == kept.0 {
                kept.1 = &kept.1 + &next.1;
            }
            next.0 == kept.0
        });
        self.form.retain(|(_, factor)| !factor.is_zero());
    }
}
