//! Local search over inputs and policies for the run that comes closest to failing a check.

use std::ops::ControlFlow::{self, Break, Continue};
use std::time::Instant;

use fastrand::Rng;

use super::Effort;
use super::code::{Action, Code, Value};
use super::runner::{Limits, Policy, Runner, Score, candidates};
use crate::ir::{Edge, Var};

/// A run that fails a check.
pub struct Run {
    pub inputs: Vec<(Var, Value)>,
    /// Each edge, with the value that it wrote.
    pub path: Vec<(Edge, Value)>,
}

/// Paths may be longer in each stage than in the one before.
struct Stage {
    depth: usize,
    steps: usize,
}

const STAGES: [Stage; 5] = [
    Stage { depth: 600, steps: 10_000 },
    Stage { depth: 600, steps: 30_000 },
    Stage { depth: 4_000, steps: 400_000 },
    Stage { depth: 50_000, steps: 1_000_000 },
    Stage { depth: 800_000, steps: 2_500_000 },
];

/// The whole program takes about this many steps for one of its slice.
const SLICE_RATIO: usize = 3;
const PATIENCE: usize = 60;

#[derive(Clone)]
struct Attempt {
    start: Vec<Value>,
    policy: Policy,
    patience: usize,
}

/// Why a stage ends.
enum End {
    Found(Attempt),
    Spent,
}

/// A place in a policy, and how many options it has.
#[derive(Clone, Copy)]
enum Choice {
    Branch(usize, u8),
    Pick(usize, u8),
}

pub struct Hunt<'c> {
    code: &'c Code,
    runner: Runner<'c>,
    rng: Rng,
    effort: Effort,
    deadline: Option<Instant>,
    choices: Vec<Choice>,
    /// The best one for small inputs, which is taken to be good for large ones.
    policy: Policy,
    depth: usize,
    steps_left: usize,
}

impl<'c> Hunt<'c> {
    pub fn new(code: &'c Code, effort: Effort, deadline: Option<Instant>) -> Self {
        let count = code.instructions.len();
        let policy = Policy { branches: vec![0; count], picks: vec![0; count], noise: 0, seed: 0 };
        let (runner, rng, choices) = (Runner::new(code), Rng::with_seed(1), choices(code));
        Hunt { code, runner, rng, effort, deadline, choices, policy, depth: 0, steps_left: 0 }
    }

    /// A `hint` is a failing run of the program's slice, whose inputs are tried first.
    pub fn find(mut self, hint: Option<&Run>) -> Option<Run> {
        let stages = match self.effort {
            Effort::Quick => &STAGES[..1],
            Effort::Medium => &STAGES[..3],
            Effort::Thorough => &STAGES,
        };
        let scale = if hint.is_some() { SLICE_RATIO } else { 1 };
        let too_short = |stage: &&Stage| hint.is_some_and(|hint| hint.path.len() > stage.depth * scale);
        for stage in stages.iter().skip_while(too_short) {
            // A short run of the slice that the whole program has not shown by now is seldom one of its runs.
            let is_unlikely =
                stage.depth > STAGES[2].depth && hint.is_some_and(|hint| hint.path.len() < STAGES[0].depth);
            self.depth = stage.depth * scale;
            self.steps_left = if is_unlikely { stage.steps / 2 } else { stage.steps * scale };
            if let Break(End::Found(attempt)) = self.stage(stage.depth == STAGES[0].depth, hint) {
                // A long run was shrunk in the slice, where that costs less.
                let is_long = |hint: &Run| hint.path.len() > STAGES[0].depth;
                let attempt = if hint.is_some_and(is_long) {
                    attempt
                } else {
                    self.shrink(attempt, stage.steps.max(STAGES[1].steps))
                };
                self.runner.run(&attempt.start, &attempt.policy, self.limits(&attempt));
                let inputs =
                    self.code.inputs.iter().map(|&input| (input, attempt.start[input.index()])).collect();
                return Some(Run { inputs, path: self.runner.take_path() });
            }
        }
        None
    }

    /// Whether the best policy for one small input fails a check.
    pub fn glance(mut self) -> bool {
        (self.depth, self.steps_left) = (STAGES[2].depth, STAGES[1].steps);
        let small = self.attempt(|_, _| 3);
        matches!(self.train(small, self.steps_left), Break(End::Found(_)))
    }

    fn stage(&mut self, short: bool, hint: Option<&Run>) -> ControlFlow<End> {
        if let Some(hint) = hint.filter(|hint| hint.path.len() < 100) {
            self.follow(hint, 20)?;
        }
        if short {
            for size in [1, 0, 2] {
                let attempt = self.attempt(|_, _| size);
                self.try_out(&Attempt { patience: 5 * PATIENCE, ..attempt })?;
            }
        }
        let small = self.attempt(|_, _| if short { 3 } else { 5 });
        self.policy = self.train(small, self.steps_left / 4)?.policy;
        if let Some(hint) = hint {
            self.follow(hint, 4)?;
        }
        self.grow(|_| true)?;
        loop {
            self.explore()?;
        }
    }

    fn follow(&mut self, hint: &Run, restarts: usize) -> ControlFlow<End> {
        let given =
            |slot: usize| hint.inputs.iter().find(|(var, _)| var.index() == slot).map(|&(_, value)| value);
        let stop_at = self.steps_left / 2;
        for restart in 0..restarts {
            let filler = |rng: &mut Rng| if restart < 2 { restart as Value } else { rng.i128(0..4) };
            let mut start =
                self.code.start_with(|var| given(var.index()).unwrap_or_else(|| filler(&mut self.rng)));
            self.code.repair(&mut start, |slot| given(slot).is_some(), &mut self.rng);
            let policy = if restart == 0 { self.policy.clone() } else { self.random_policy() };
            self.train(
                Attempt { start, policy, patience: 5 * PATIENCE },
                self.steps_left.saturating_sub(stop_at),
            )?;
        }
        Continue(())
    }

    /// Improves the policy one choice at a time, until nothing helps or `steps` are spent.
    fn train(&mut self, mut best: Attempt, steps: usize) -> ControlFlow<End, Attempt> {
        let stop_at = self.steps_left.saturating_sub(steps);
        if steps == 0 {
            return Continue(best);
        }
        let mut record = self.try_out(&best)?.excess;
        let mut improved = true;
        while std::mem::take(&mut improved) {
            for choice in self.choices.clone() {
                for option in 0..choice.options() {
                    let before = std::mem::replace(choice.within(&mut best.policy), option);
                    if before == option {
                        continue;
                    }
                    let excess = self.try_out(&best)?.excess;
                    if excess > record {
                        (record, improved) = (excess, true);
                    } else {
                        *choice.within(&mut best.policy) = before;
                    }
                    if self.steps_left < stop_at {
                        return Continue(best);
                    }
                }
            }
        }
        Continue(best)
    }

    /// Tries ever larger values of some inputs, with the others at 1, until runs get too long.
    fn grow(&mut self, grows: impl Fn(Var) -> bool) -> ControlFlow<End> {
        let mut size: Value = 4;
        while size < 1 << 20 {
            let attempt = self.attempt(|_, var| if grows(var) { size } else { 1 });
            if self.try_out(&attempt)?.cut_short {
                break;
            }
            size += size * 2 / 3;
        }
        Continue(())
    }

    /// Starts somewhere at random and climbs for a while.
    fn explore(&mut self) -> ControlFlow<End> {
        let code = self.code;
        let mut best = match self.rng.u8(..8) {
            0 => {
                let mask = self.rng.u64(..);
                return self.grow(|var| mask >> (var.0 % 64) & 1 == 1);
            }
            1..=3 => self.attempt(|rng, _| rng.i128(0..4)),
            _ => self.attempt(|rng, var| code.notable(var, rng)),
        };
        if self.rng.u8(..3) == 0 {
            best.policy = self.random_policy();
        }
        let mut record = self.try_out(&best)?;
        let mut tries = if record.cut_short { 1 } else { 8 };
        while tries > 0 {
            let next = self.mutate(best.clone());
            let score = self.try_out(&next)?;
            tries += usize::from(score.excess > record.excess && !score.cut_short);
            tries -= 1;
            if score.excess >= record.excess {
                (best, record) = (next, score);
            }
        }
        Continue(())
    }

    fn mutate(&mut self, mut attempt: Attempt) -> Attempt {
        let rng = &mut self.rng;
        match (rng.u8(..8), rng.choice(&self.code.inputs), rng.choice(&self.choices)) {
            (0, ..) => (attempt.policy.noise, attempt.policy.seed) = (rng.u8(..128), rng.u64(..)),
            (1..=4, _, Some(choice)) | (_, None, Some(choice)) => {
                *choice.within(&mut attempt.policy) = rng.u8(..)
            }
            (_, Some(&input), _) => {
                let now = attempt.start[input.index()];
                let wanted =
                    [now + 1, now - 1, now * 2, now / 2, 0, self.code.notable(input, rng)][rng.usize(..6)];
                self.code.set(&mut attempt.start, input.index(), wanted);
                self.code.repair(&mut attempt.start, |slot| slot == input.index(), rng);
            }
            (_, None, None) => {}
        }
        attempt
    }

    /// Brings the inputs towards zero for as long as the run still fails.
    fn shrink(&mut self, mut best: Attempt, steps: usize) -> Attempt {
        self.steps_left = 2 * steps;
        let size = |attempt: &Attempt| {
            attempt.start.iter().fold(0u128, |sum, v| sum.saturating_add(v.unsigned_abs()))
        };
        let mut shrunk = true;
        while std::mem::take(&mut shrunk) {
            for slot in self.code.inputs.iter().map(|input| input.index()) {
                let mut cut = best.start[slot];
                while cut != 0 {
                    let mut next = best.clone();
                    self.code.set(&mut next.start, slot, best.start[slot] - cut);
                    self.code.repair(&mut next.start, |other| other == slot, &mut self.rng);
                    match (size(&next) < size(&best)).then(|| self.try_out(&next)) {
                        Some(Break(End::Found(_))) => (best, shrunk) = (next, true),
                        Some(Break(End::Spent)) => return best,
                        _ => {}
                    }
                    cut = if best.start[slot] == 0 { 0 } else { cut / 2 };
                }
            }
        }
        best
    }

    fn attempt(&mut self, wanted: impl Fn(&mut Rng, Var) -> Value) -> Attempt {
        let mut start = self.code.start_with(|var| wanted(&mut self.rng, var));
        self.code.repair(&mut start, |_| false, &mut self.rng);
        Attempt { start, policy: self.policy.clone(), patience: PATIENCE }
    }

    fn random_policy(&mut self) -> Policy {
        let mut policy = self.policy.clone();
        for choice in &self.choices {
            *choice.within(&mut policy) = self.rng.u8(..);
        }
        policy
    }

    fn try_out(&mut self, attempt: &Attempt) -> ControlFlow<End, Score> {
        if self.steps_left == 0 || self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Break(End::Spent);
        }
        let score = self.runner.run(&attempt.start, &attempt.policy, self.limits(attempt));
        // Setting a run up costs about as much as this many steps.
        let overhead = 10 + attempt.start.len() / 8;
        self.steps_left = self.steps_left.saturating_sub(score.steps + overhead);
        if score.fails() { Break(End::Found(attempt.clone())) } else { Continue(score) }
    }

    fn limits(&self, attempt: &Attempt) -> Limits {
        Limits { depth: self.depth + self.code.instructions.len(), patience: attempt.patience }
    }
}

impl Choice {
    fn options(self) -> u8 {
        let (Choice::Branch(_, options) | Choice::Pick(_, options)) = self;
        options
    }

    fn within(self, policy: &mut Policy) -> &mut u8 {
        match self {
            Choice::Branch(index, _) => &mut policy.branches[index],
            Choice::Pick(index, _) => &mut policy.picks[index],
        }
    }
}

/// The havocs, and the branches that are not decided by their guards.
fn choices(code: &Code) -> Vec<Choice> {
    let mut branches: Vec<_> = code.instructions.iter().map(|step| step.next).chain([code.start]).collect();
    branches.retain(|exits| {
        let leaving = &code.instructions[exits.first as usize..][..exits.count as usize];
        leaving.len() > 2
            || leaving.len() == 2 && leaving.iter().any(|step| !matches!(step.action, Action::Assume(..)))
    });
    branches.sort_by_key(|exits| exits.first);
    branches.dedup_by_key(|exits| exits.first);
    let branches =
        branches.iter().map(|exits| Choice::Branch(exits.first as usize, exits.count.min(255) as u8));
    let picks = code.instructions.iter().enumerate().filter_map(|(index, step)| match &step.action {
        Action::Pick(pick) => {
            let (lo, hi) = code.ranges[pick.slot];
            Some(Choice::Pick(index, (candidates(pick) as Value).min(hi - lo + 1) as u8))
        }
        _ => None,
    });
    branches.chain(picks).collect()
}
