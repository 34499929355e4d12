//! The meaning of a program, one edge at a time, in exact integers.

use dashu_int::ops::{DivEuclid, RemEuclid};

use super::{Atom, Check, Command, Edge, Expr, Int, Node, Poly, Program, Range, Side, Var};

/// A run in progress.
#[derive(Clone)]
pub struct Machine<'p> {
    pub program: &'p Program,
    pub node: Node,
    /// By variable.
    pub values: Vec<Int>,
    /// By resource.
    pub meters: Vec<Meter>,
}

/// What came of trying an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    Moved,
    /// The machine is as it was.
    Blocked,
    /// The machine moved, over a check that does not hold.
    Failed,
}

impl<'p> Machine<'p> {
    /// Starts a run in which each variable has the value in its range that is nearest to `wanted`.
    pub fn new(program: &'p Program, mut wanted: impl FnMut(Var) -> Int) -> Self {
        let values = program.all_vars().map(|var| program.var(var).range.nearest(wanted(var))).collect();
        Machine {
            program,
            node: program.entry,
            values,
            meters: vec![Meter::default(); program.resources.len()],
        }
    }

    /// Tries an edge that leaves the current node. Where the command leaves a value open, `choose` picks
    /// one from a range that is not empty; a pick outside it blocks.
    pub fn take(&mut self, edge: Edge, choose: impl FnOnce(&Range) -> Int) -> Effect {
        let mut effect = Effect::Moved;
        match self.program.command(edge) {
            Command::Skip => {}
            Command::Assume(atom) if self.holds(atom) => {}
            Command::Assume(_) => return Effect::Blocked,
            Command::Assign(var, expr) => {
                let range = &self.program.var(*var).range;
                let value = expr.evaluate(|poly| self.evaluate(poly)).unwrap_or_else(|| choose(range));
                if !range.contains(&value) {
                    return Effect::Blocked;
                }
                self.values[var.index()] = value;
            }
            Command::Havoc(havoc) => {
                let [lo, hi] =
                    [&havoc.lo, &havoc.hi].map(|limit| limit.as_ref().map(|poly| self.evaluate(poly)));
                let range = Range { lo, hi }.meet(&self.program.var(havoc.var).range);
                match (!range.is_empty()).then(|| choose(&range)) {
                    Some(value) if range.contains(&value) => self.values[havoc.var.index()] = value,
                    _ => return Effect::Blocked,
                }
            }
            Command::Use(resource, amount) => {
                let amount = self.evaluate(amount);
                self.meters[resource.0 as usize].add(amount);
            }
            Command::Reset(resource) => self.meters[resource.0 as usize].reset(),
            Command::Check(check) => {
                let (total, bound) = (self.total(check), self.evaluate(&check.bound));
                if if check.side == Side::Upper { total > bound } else { total < bound } {
                    effect = Effect::Failed;
                }
            }
        }
        self.node = self.program.target(edge);
        effect
    }

    pub fn evaluate(&self, poly: &Poly) -> Int {
        poly.evaluate(|var| self.values[var.index()].clone())
    }

    pub fn holds(&self, atom: &Atom) -> bool {
        atom.relation.admits(&self.evaluate(&atom.poly))
    }

    /// What a check compares with its bound.
    pub fn total(&self, check: &Check) -> Int {
        check.resources.iter().map(|resource| self.meters[resource.0 as usize].estimate(check.side)).sum()
    }
}

impl Expr {
    /// `None` if any value will do, as after a division by zero.
    pub fn evaluate(&self, value_of: impl Fn(&Poly) -> Int) -> Option<Int> {
        Some(match self {
            Expr::Poly(poly) => value_of(poly),
            Expr::Div(a, b) => value_of(a).div_euclid(Some(value_of(b)).filter(|b| *b > Int::ZERO)?),
            Expr::Min(a, b) => value_of(a).min(value_of(b)),
            Expr::Max(a, b) => value_of(a).max(value_of(b)),
            Expr::Ite(atom, a, b) => {
                value_of(if atom.relation.admits(&value_of(&atom.poly)) { a } else { b })
            }
            Expr::Wrap { lo, hi, .. } if lo > hi => return None,
            Expr::Wrap { value, lo, hi } => (value_of(value) - lo).rem_euclid(hi - lo + 1) + lo,
        })
    }
}

/// A resource and its summaries.
///
/// The paper has no use before the first reset. Here such a use opens a segment, as if a reset had come
/// just before it, so that `r# * r* + r` covers the sum of all uses wherever the resets are.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Meter {
    /// `r`: the uses of the open segment.
    pub current: Int,
    /// `r#`: the number of closed segments, and -1 until one is open.
    pub closed: Int,
    /// `r*`: the largest closed segment, or 0 if that is more.
    pub largest: Int,
    /// The counterpart of `r*` for lower bounds: the smallest closed segment.
    pub smallest: Option<Int>,
}

impl Default for Meter {
    fn default() -> Self {
        Meter { current: Int::ZERO, closed: Int::NEG_ONE, largest: Int::ZERO, smallest: None }
    }
}

impl Meter {
    /// A limit on the sum of all uses so far, from the given side. It is exact if there was no reset.
    pub fn estimate(&self, side: Side) -> Int {
        let segment = match side {
            Side::Upper => self.largest.clone(),
            Side::Lower => self.smallest.clone().unwrap_or_default(),
        };
        &self.closed * segment + &self.current
    }

    fn add(&mut self, amount: Int) {
        if self.closed < Int::ZERO {
            self.closed = Int::ZERO;
        }
        self.current += amount;
    }

    fn reset(&mut self) {
        let segment = std::mem::take(&mut self.current);
        if self.closed >= Int::ZERO {
            self.smallest = self.smallest.take().into_iter().chain([segment.clone()]).min();
            self.largest = segment.max(std::mem::take(&mut self.largest));
        }
        self.closed += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Runs a program that has one path, and gives the machine at its end and whether a check failed.
    fn run(program: &Program) -> (Machine<'_>, bool) {
        let (mut machine, mut failed) = (Machine::new(program, |_| Int::ZERO), false);
        while let Some((_, effect)) = machine.take_any(&mut fastrand::Rng::with_seed(0)) {
            failed |= effect == Effect::Failed;
        }
        (machine, failed)
    }

    fn estimates(text: &str) -> [Int; 2] {
        let program = text.parse().unwrap();
        [Side::Lower, Side::Upper].map(|side| run(&program).0.meters[0].estimate(side))
    }

    #[test]
    fn segments_count_as_the_largest_or_the_smallest() {
        assert_eq!(estimates("reset r; use r 5; reset r; use r 2; reset r; use r 1"), [5, 11].map(Int::from));
    }

    #[test]
    fn uses_before_the_first_reset_are_a_segment() {
        assert_eq!(estimates("use r 5; reset r; use r 1"), [6, 6].map(Int::from));
    }

    #[test]
    fn negative_segments_count_as_empty_from_above() {
        assert_eq!(estimates("reset r; use r -3; reset r; use r -1"), [-4, -1].map(Int::from));
    }

    #[test]
    fn expressions_have_their_documented_values() {
        let text =
            "a = div(-7, 2); b = wrap(130, -128, 127); c = ite(a < 0, 1, 2); d = max(a, b); e = min(a, b)";
        assert_eq!(run(&text.parse().unwrap()).0.values, [-4, -126, 1, -4, -126].map(Int::from));
    }

    #[test]
    fn a_write_out_of_range_blocks() {
        assert!(!run(&"local x: 0..=9; x = 10; check r <= -1".parse().unwrap()).1);
        assert!(run(&"local x: 0..=9; x = 9; check r <= -1".parse().unwrap()).1);
    }
}
