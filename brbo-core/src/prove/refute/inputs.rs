//! Makes up starting values that are in range and meet the program's premises.

use fastrand::Rng;

use super::code::{Code, Value};
use crate::ir::{Relation, Var};

const REPAIR_ROUNDS: usize = 12;

impl Code {
    /// The slots at the start of a run, with each input as near to `wanted` as its range allows.
    pub fn start_with(&self, mut wanted: impl FnMut(Var) -> Value) -> Vec<Value> {
        let mut slots: Vec<_> = self.ranges.iter().map(|&(lo, hi)| lo.max(0).min(hi)).collect();
        for &input in &self.inputs {
            self.set(&mut slots, input.index(), wanted(input));
        }
        slots
    }

    pub fn set(&self, slots: &mut [Value], slot: usize, wanted: Value) {
        let (lo, hi) = self.ranges[slot];
        slots[slot] = wanted.max(lo).min(hi);
    }

    /// Moves inputs to where the premises that fail just hold, sparing those that are `fixed` if it can.
    /// It may not succeed.
    pub fn repair(&self, slots: &mut [Value], fixed: impl Fn(usize) -> bool, rng: &mut Rng) {
        for _ in 0..REPAIR_ROUNDS + self.premises.len() {
            let Some((sum, relation)) = self.premises.iter().find(|(sum, r)| !sum.satisfies(*r, slots))
            else {
                return;
            };
            let loose: Vec<_> = sum.slots().filter(|&slot| !fixed(slot)).collect();
            let Some(slot) = rng.choice(loose).or_else(|| sum.slots().next()) else { return };
            let (value, before) = (sum.evaluate(slots), slots[slot]);
            slots[slot] += 1;
            let slope = sum.evaluate(slots) - value;
            let step = match relation {
                _ if slope == 0 => 1,
                Relation::Ne => 1,
                Relation::Ge | Relation::Eq => -value.div_euclid(slope.abs()) * slope.signum(),
            };
            self.set(slots, slot, before + step);
        }
    }

    /// A value for an input: small, near a constant of the program, or at an end of its range.
    pub fn notable(&self, input: Var, rng: &mut Rng) -> Value {
        let (lo, hi) = self.ranges[input.index()];
        match (rng.u8(..10), rng.choice(&self.constants)) {
            (0, _) => hi,
            (1, _) if lo < 0 => lo,
            (1, _) => 1 << rng.u8(2..17),
            (2..=5, Some(&constant)) => constant + rng.i128(-1..=2),
            (6, Some(&constant)) => constant.saturating_mul(rng.i128(2..4)),
            _ => rng.i128(0..5),
        }
    }
}
