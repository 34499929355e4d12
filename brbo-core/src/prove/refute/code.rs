//! A program in a form that runs fast: flat arrays and saturating machine integers.

use rustc_hash::FxHashSet;

use super::lookahead::{self, Root};
use crate::ir::{Cause, Check, Command, Edge, Expr, Int, Poly, Program, Relation, Side, SiteId, Var};

pub type Value = i128;

pub struct Code {
    /// Those that leave one node are next to each other.
    pub instructions: Vec<Instruction>,
    pub start: Exits,
    /// The range of each slot. The variables come first, then the resources.
    pub ranges: Vec<(Value, Value)>,
    /// The inputs that some command reads.
    pub inputs: Vec<Var>,
    /// What the program assumes of its inputs before it first branches.
    pub premises: Vec<(Sum, Relation)>,
    /// The terms of the checks that stay the same during a run.
    pub fixed_parts: Vec<Sum>,
    /// The sizes of the constants in the commands, sorted.
    pub constants: Vec<Value>,
}

/// The instructions that leave a node.
#[derive(Clone, Copy)]
pub struct Exits {
    pub first: u32,
    pub count: u32,
}

pub struct Instruction {
    pub edge: Edge,
    pub action: Action,
    pub next: Exits,
}

pub enum Action {
    Skip,
    Block,
    Set(usize, Formula),
    Pick(Pick),
    Assume(Sum, Relation),
    /// Fails if the sum of this and one of [`Code::fixed_parts`] is positive.
    Check(Sum, usize),
}

pub enum Formula {
    Sum(Sum),
    Div(Sum, Sum),
    Min(Sum, Sum),
    Max(Sum, Sum),
    Ite(Sum, Relation, Sum, Sum),
    Wrap(Sum, Value, Value),
}

/// A havoc.
pub struct Pick {
    pub slot: usize,
    pub lo: Option<Sum>,
    pub hi: Option<Sum>,
    pub roots: Vec<Root>,
}

/// A polynomial over slots.
pub struct Sum {
    constant: Value,
    linear: Vec<(usize, Value)>,
    products: Vec<(Vec<usize>, Value)>,
}

impl Code {
    /// An unmodelled havoc at one of the `barred` sites blocks.
    pub fn of(program: &Program, barred: &FxHashSet<Option<SiteId>>) -> Code {
        let mut edges: Vec<_> = program.graph.edge_indices().collect();
        edges.sort_by_key(|&edge| program.source(edge));
        let mut exits = vec![Exits { first: 0, count: 0 }; program.graph.node_count()];
        for (index, &edge) in edges.iter().enumerate().rev() {
            let exits = &mut exits[program.source(edge).index()];
            *exits = Exits { first: index as u32, count: exits.count + 1 };
        }
        let mut fixed_parts = Vec::new();
        let instruction = |edge| Instruction {
            edge,
            action: action(program, edge, barred, &mut fixed_parts),
            next: exits[program.target(edge).index()],
        };

        let limit = |limit: &Option<Int>, none| limit.as_ref().map_or(none, narrow);
        let ranges = program.vars.iter().map(|v| (limit(&v.range.lo, -WIDEST), limit(&v.range.hi, WIDEST)));
        let commands = || program.graph.edge_weights().map(|step| &step.command);
        let terms = commands().flat_map(Command::polys).flat_map(Poly::terms);
        Code {
            instructions: edges.into_iter().map(instruction).collect(),
            start: exits[program.entry.index()],
            ranges: ranges.chain(program.resources.iter().map(|_| (-WIDEST, WIDEST))).collect(),
            inputs: sorted(commands().flat_map(Command::reads).filter(|&var| program.is_input(var))),
            premises: premises(program),
            fixed_parts: fixed_parts.iter().map(Sum::of).collect(),
            constants: sorted(terms.map(|(_, factor)| narrow(factor).abs()).filter(|&size| size > 2)),
        }
    }
}

fn action(
    program: &Program,
    edge: Edge,
    barred: &FxHashSet<Option<SiteId>>,
    fixed_parts: &mut Vec<Poly>,
) -> Action {
    match program.command(edge) {
        Command::Skip | Command::Reset(_) => Action::Skip,
        Command::Assign(var, expr) => Action::Set(var.index(), Formula::of(expr)),
        Command::Havoc(havoc)
            if havoc.cause == Cause::Unmodelled && barred.contains(&program.graph[edge].site) =>
        {
            Action::Block
        }
        Command::Havoc(havoc) => Action::Pick(Pick {
            slot: havoc.var.index(),
            lo: havoc.lo.as_ref().map(Sum::of),
            hi: havoc.hi.as_ref().map(Sum::of),
            roots: lookahead::roots(program, program.target(edge), havoc.var),
        }),
        Command::Assume(atom) => Action::Assume(Sum::of(&atom.poly), atom.relation),
        Command::Use(resource, amount) => {
            let total = slot_of(program, *resource);
            Action::Set(total.index(), Formula::Sum(Sum::of(&(amount + total))))
        }
        Command::Check(check) => {
            let excess = excess(program, check);
            let is_input = |var: &Var| var.index() < program.vars.len() && program.is_input(*var);
            let terms = excess.terms().iter().filter(|(monomial, _)| monomial.vars().iter().all(is_input));
            let fixed = Poly::from_terms(terms.cloned());
            let varying = Sum::of(&(&excess - &fixed));
            if fixed_parts.last() != Some(&fixed) {
                fixed_parts.push(fixed);
            }
            Action::Check(varying, fixed_parts.len() - 1)
        }
    }
}

/// A resource as a variable past the program's own.
pub fn slot_of(program: &Program, resource: crate::ir::Resource) -> Var {
    Var(program.vars.len() as u32 + resource.0)
}

/// By how much a check fails.
pub fn excess(program: &Program, check: &Check) -> Poly {
    let over = check.resources.iter().fold(-&check.bound, |sum, &resource| sum + slot_of(program, resource));
    if check.side == Side::Upper { over } else { -over }
}

fn premises(program: &Program) -> Vec<(Sum, Relation)> {
    let sole_exit = |node| program.edges_from(node).next().filter(|_| program.edges_from(node).count() == 1);
    let prologue = std::iter::successors(sole_exit(program.entry), |&edge| sole_exit(program.target(edge)));
    let premise = |edge| match program.command(edge) {
        Command::Assume(atom) if atom.poly.vars().all(|var| program.is_input(var)) => {
            Some((Sum::of(&atom.poly), atom.relation))
        }
        _ => None,
    };
    // A run that fails an early check need not meet what is assumed after it.
    let unchecked = prologue.take_while(|&edge| !matches!(program.command(edge), Command::Check(_)));
    unchecked.take(program.graph.edge_count()).filter_map(premise).collect()
}

fn sorted<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
    items.collect::<std::collections::BTreeSet<_>>().into_iter().collect()
}

/// Values are kept within this size, which leaves room to add two of them.
pub const WIDEST: Value = 1 << 125;

fn narrow(value: &Int) -> Value {
    Value::try_from(value).unwrap_or(if *value < Int::ZERO { -WIDEST } else { WIDEST }).clamp(-WIDEST, WIDEST)
}

impl Formula {
    fn of(expr: &Expr) -> Formula {
        match expr {
            Expr::Poly(value) => Formula::Sum(Sum::of(value)),
            Expr::Div(a, b) => Formula::Div(Sum::of(a), Sum::of(b)),
            Expr::Min(a, b) => Formula::Min(Sum::of(a), Sum::of(b)),
            Expr::Max(a, b) => Formula::Max(Sum::of(a), Sum::of(b)),
            Expr::Ite(atom, a, b) => Formula::Ite(Sum::of(&atom.poly), atom.relation, Sum::of(a), Sum::of(b)),
            Expr::Wrap { value, lo, hi } => Formula::Wrap(Sum::of(value), narrow(lo), narrow(hi)),
        }
    }

    /// `None` after a division by zero, whose result no real run has.
    pub fn evaluate(&self, slots: &[Value]) -> Option<Value> {
        Some(match self {
            Formula::Sum(value) => value.evaluate(slots),
            Formula::Div(a, b) => a.evaluate(slots).div_euclid(Some(b.evaluate(slots)).filter(|&b| b > 0)?),
            Formula::Min(a, b) => a.evaluate(slots).min(b.evaluate(slots)),
            Formula::Max(a, b) => a.evaluate(slots).max(b.evaluate(slots)),
            Formula::Ite(test, relation, a, b) => {
                if test.satisfies(*relation, slots) { a } else { b }.evaluate(slots)
            }
            Formula::Wrap(value, lo, hi) => {
                (value.evaluate(slots) - lo).checked_rem_euclid(hi - lo + 1)? + lo
            }
        })
    }
}

impl Sum {
    pub fn of(poly: &Poly) -> Sum {
        let mut sum = Sum { constant: 0, linear: Vec::new(), products: Vec::new() };
        for (monomial, factor) in poly.terms() {
            match monomial.vars() {
                [] => sum.constant = narrow(factor),
                [var] => sum.linear.push((var.index(), narrow(factor))),
                vars => sum.products.push((vars.iter().map(|var| var.index()).collect(), narrow(factor))),
            }
        }
        sum
    }

    #[inline]
    pub fn evaluate(&self, slots: &[Value]) -> Value {
        let mut total = self.constant;
        for &(slot, factor) in &self.linear {
            total = total.saturating_add(times(factor, slots[slot]));
        }
        for (product, factor) in &self.products {
            total = total
                .saturating_add(product.iter().fold(*factor, |so_far, &slot| times(so_far, slots[slot])));
        }
        total.clamp(-WIDEST, WIDEST)
    }

    pub fn satisfies(&self, relation: Relation, slots: &[Value]) -> bool {
        let value = self.evaluate(slots);
        match relation {
            Relation::Ge => value >= 0,
            Relation::Eq => value == 0,
            Relation::Ne => value != 0,
        }
    }

    /// Each occurrence of a slot.
    pub fn slots(&self) -> impl Iterator<Item = usize> + '_ {
        let in_products = self.products.iter().flat_map(|(product, _)| product.iter().copied());
        self.linear.iter().map(|&(slot, _)| slot).chain(in_products)
    }
}

#[inline]
fn times(a: Value, b: Value) -> Value {
    match (i64::try_from(a), i64::try_from(b)) {
        (Ok(a), Ok(b)) => Value::from(a) * Value::from(b),
        _ => a.saturating_mul(b),
    }
}
