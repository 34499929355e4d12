//! One depth-first run: follows a policy, and backs out of dead ends for a while.

use super::code::{Action, Code, Exits, Pick, Value};
use crate::ir::Edge;

/// What to try first at each branch and havoc.
#[derive(Clone, PartialEq)]
pub struct Policy {
    /// By instruction. For the first one out of a node, which of that node's instructions.
    pub branches: Vec<u8>,
    /// By instruction. For a havoc, which of its candidates.
    pub picks: Vec<u8>,
    /// How many choices in 256 are made at random instead.
    pub noise: u8,
    pub seed: u64,
}

#[derive(Clone, Copy)]
pub struct Limits {
    /// The longest path.
    pub depth: usize,
    /// How many steps may pass without a path longer than all before it.
    pub patience: usize,
}

#[derive(Clone, Copy)]
pub struct Score {
    /// The most by which a check failed, so positive for a counterexample. `None` if no check was reached.
    pub excess: Option<Value>,
    pub steps: usize,
    /// Some path was as long as the limit.
    pub cut_short: bool,
}

impl Score {
    pub fn fails(&self) -> bool {
        self.excess > Some(0)
    }
}

pub struct Runner<'c> {
    code: &'c Code,
    slots: Vec<Value>,
    fixed_parts: Vec<Value>,
    trail: Vec<Taken>,
    rng: fastrand::Rng,
}

/// How far the options at a node have been tried.
#[derive(Clone, Copy)]
struct Cursor {
    exits: Exits,
    /// The instruction to try first, counted from the node's first.
    preferred: u32,
    /// How many instructions are exhausted.
    exhausted: u32,
    /// The candidate to try first, and how many have been tried, if the instruction is a havoc.
    candidate: u8,
    tried: u8,
}

/// A step of the current path.
struct Taken {
    cursor: Cursor,
    overwritten: Value,
}

/// The candidates of every havoc. Each root adds three.
const PLAIN_CANDIDATES: usize = 6;
/// Beyond this many values, a range's far end is only a last resort.
const WIDE: Value = 1 << 20;

impl<'c> Runner<'c> {
    pub fn new(code: &'c Code) -> Self {
        Runner {
            code,
            slots: Vec::new(),
            fixed_parts: Vec::new(),
            trail: Vec::new(),
            rng: fastrand::Rng::with_seed(0),
        }
    }

    /// Stops at the first check that fails.
    pub fn run(&mut self, start: &[Value], policy: &Policy, limits: Limits) -> Score {
        start.clone_into(&mut self.slots);
        self.fixed_parts.clear();
        self.fixed_parts.extend(self.code.fixed_parts.iter().map(|part| part.evaluate(start)));
        self.trail.clear();
        self.rng.seed(policy.seed);
        let mut score = Score { excess: None, steps: 1, cut_short: false };
        let (mut deepest, mut give_up_at) = (0, limits.patience);
        let mut cursor = self.arrive(self.code.start, policy);
        while score.steps <= give_up_at && !score.fails() {
            score.steps += 1;
            score.cut_short |= self.trail.len() == limits.depth;
            if cursor.exhausted == cursor.exits.count || self.trail.len() == limits.depth {
                let Some(taken) = self.undo() else { break };
                cursor = self.next_option(taken.cursor);
            } else if let Some(overwritten) = self.attempt(&mut cursor, policy, &mut score) {
                self.trail.push(Taken { cursor, overwritten });
                if self.trail.len() > deepest {
                    (deepest, give_up_at) = (self.trail.len(), score.steps + limits.patience);
                }
                cursor = self.arrive(self.code.instructions[cursor.index()].next, policy);
            } else {
                cursor = Cursor { exhausted: cursor.exhausted + 1, tried: 0, ..cursor };
            }
        }
        score
    }

    /// The path of the last run, with the value that each step wrote.
    pub fn take_path(&mut self) -> Vec<(Edge, Value)> {
        let mut path = Vec::with_capacity(self.trail.len());
        while let Some(last) = self.trail.last() {
            let instruction = &self.code.instructions[last.cursor.index()];
            path.push((
                instruction.edge,
                written_slot(&instruction.action).map_or(0, |slot| self.slots[slot]),
            ));
            self.undo();
        }
        path.reverse();
        path
    }

    fn arrive(&mut self, exits: Exits, policy: &Policy) -> Cursor {
        let preferred = match exits.count {
            0 | 1 => 0,
            count => u32::from(self.waver(policy.branches[exits.first as usize], policy)) % count,
        };
        Cursor { exits, preferred, exhausted: 0, candidate: 0, tried: 0 }
    }

    fn waver(&mut self, preferred: u8, policy: &Policy) -> u8 {
        if policy.noise > 0 && self.rng.u8(..) <= policy.noise { self.rng.u8(..) } else { preferred }
    }

    fn next_option(&self, cursor: Cursor) -> Cursor {
        match self.code.instructions[cursor.index()].action {
            Action::Pick(_) => Cursor { tried: cursor.tried + 1, ..cursor },
            _ => Cursor { exhausted: cursor.exhausted + 1, ..cursor },
        }
    }

    /// Gives the value that the step overwrote, or `None` if it blocks.
    fn attempt(&mut self, cursor: &mut Cursor, policy: &Policy, score: &mut Score) -> Option<Value> {
        let (slot, value) = match &self.code.instructions[cursor.index()].action {
            Action::Skip => return Some(0),
            Action::Block => return None,
            Action::Assume(sum, relation) => return sum.satisfies(*relation, &self.slots).then_some(0),
            Action::Check(varying, fixed) => {
                score.excess =
                    score.excess.max(Some(varying.evaluate(&self.slots) + self.fixed_parts[*fixed]));
                return Some(0);
            }
            Action::Set(slot, formula) => (*slot, formula.evaluate(&self.slots)?),
            Action::Pick(pick) => {
                if cursor.tried == 0 {
                    cursor.candidate = self.waver(policy.picks[cursor.index()], policy);
                }
                (pick.slot, self.choose(pick, cursor.candidate.into(), cursor.tried.into())?)
            }
        };
        let (lo, hi) = self.code.ranges[slot];
        (lo..=hi).contains(&value).then(|| std::mem::replace(&mut self.slots[slot], value))
    }

    fn choose(&mut self, pick: &Pick, preferred: usize, tried: usize) -> Option<Value> {
        let slots = &self.slots;
        let (least, most) = self.code.ranges[pick.slot];
        let lo = pick.lo.as_ref().map_or(least, |lo| lo.evaluate(slots).max(least));
        let hi = pick.hi.as_ref().map_or(most, |hi| hi.evaluate(slots).min(most));
        let (lo, hi) = pick.roots.iter().fold((lo, hi), |range, root| root.narrow(range, slots));
        let (count, width) = (candidates(pick), hi - lo + 1);
        if tried as Value >= width.min(count as Value) {
            return None;
        }
        // A narrow range is tried value by value, so that none comes up twice.
        let narrow = width <= count as Value;
        let base = if lo < -WIDE { hi.min(0) } else { lo };
        let value = match (preferred + if narrow { 0 } else { tried }) % count {
            0 => base,
            1 => hi.min(base + WIDE),
            2 => base + 1,
            3 => base + Value::from(self.rng.u8(..) % width.min(16) as u8),
            4 if base == lo => hi - 1,
            4 => lo,
            5 => hi,
            root => {
                let root = root - PLAIN_CANDIDATES;
                pick.roots[root / 3].value(slots) + [0, 1, -1][root % 3]
            }
        };
        let value = value.clamp(lo, hi) + if narrow { tried as Value } else { 0 };
        Some(if value > hi { value - width } else { value })
    }

    fn undo(&mut self) -> Option<Taken> {
        let taken = self.trail.pop()?;
        if let Some(slot) = written_slot(&self.code.instructions[taken.cursor.index()].action) {
            self.slots[slot] = taken.overwritten;
        }
        Some(taken)
    }
}

impl Cursor {
    fn index(&self) -> usize {
        let offset = self.preferred + self.exhausted;
        (self.exits.first + if offset < self.exits.count { offset } else { offset - self.exits.count })
            as usize
    }
}

pub fn candidates(pick: &Pick) -> usize {
    PLAIN_CANDIDATES + 3 * pick.roots.len()
}

fn written_slot(action: &Action) -> Option<usize> {
    match action {
        Action::Set(slot, _) | Action::Pick(Pick { slot, .. }) => Some(*slot),
        _ => None,
    }
}
