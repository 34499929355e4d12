//! Guesses claims for the callees that cannot be inlined: recursive ones, and those that are too large.
//!
//! Only the sizes that a proof is waiting for get a guess. Nothing here is trusted: a proof that uses a guess leans
//! on it as on a written claim, and `settle` decides whether it passes.

mod forms;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Mutex, MutexGuard, PoisonError};

use self::forms::{Form, OwnGrowth};
use super::{Session, Subject};
use crate::extract::{self, CalleeSize, Extraction, Guess, InputKind, Lemma};
use crate::ir::{self, Command, Side};
use crate::source::{ClaimId, FnId};

/// The steps of extraction that the guesses for one size may take, with those for the callees that it depends on.
const MOST_STEPS: usize = 400_000;
/// What an extraction counts as at least, to pay for the proof that follows it.
const LEAST_STEPS: usize = 2_500;
/// A guess can mention a size that another call has forgotten, which then needs a guess too.
const MOST_ROUNDS: usize = 3;

/// What has been found out about callees in this run.
#[derive(Default)]
pub(super) struct Summaries {
    /// All claims share these.
    guesses: Mutex<BTreeMap<Request, BTreeSet<Guess>>>,
    /// For each claim that has failed, the callees that were too large.
    too_large: Mutex<BTreeMap<ClaimId, BTreeSet<FnId>>>,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Request {
    size: CalleeSize,
    with_lower_bounds: bool,
    too_large: BTreeSet<FnId>,
}

impl Summaries {
    fn lock(&self) -> MutexGuard<'_, BTreeMap<Request, BTreeSet<Guess>>> {
        self.guesses.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn note_failure(&self, subject: &Subject, found: &Extraction) {
        if let Subject::Claim(id) = subject {
            self.too_large
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .insert(*id, found.too_large.clone());
        }
    }

    /// The options under which to look at a failed claim again, without spending time on its largest callees.
    pub(super) fn options_after_failure(&self, subject: &Subject) -> extract::Options {
        let known = self.too_large.lock().unwrap_or_else(PoisonError::into_inner);
        let skipped = match subject {
            Subject::Claim(id) => known.get(id).cloned(),
            Subject::Draft { .. } | Subject::Part { .. } => None,
        };
        extract::Options { skipped: skipped.unwrap_or_default(), ..Default::default() }
    }
}

impl Session<'_> {
    /// `options`, with guesses about the sizes that `found` depends on. `None` if there is nothing to add.
    pub fn with_guesses(
        &self,
        subject: &Subject,
        found: &Extraction,
        options: &extract::Options,
    ) -> Option<extract::Options> {
        let is_lower =
            |command: &Command| matches!(command, Command::Check(check) if check.side == Side::Lower);
        let with_lower_bounds = found.program.graph.edge_weights().any(|step| is_lower(&step.command));
        let mut guessed = extract::Options { skipped: found.too_large.clone(), ..options.clone() };
        let (mut asked, mut wanted) = (BTreeSet::new(), awaited_sizes(found));
        for _ in 0..MOST_ROUNDS {
            // A search of a whole crate has no time to go through each of its largest functions again.
            wanted.retain(|size| !(self.options().frugal && found.too_large.contains(&size.function)));
            let mut guesses = BTreeSet::clone(&guessed.guesses);
            for size in wanted.into_iter().filter(|size| asked.insert(size.clone())) {
                guesses.extend(self.summary(Request {
                    size,
                    with_lower_bounds,
                    too_large: found.too_large.clone(),
                }));
            }
            if guesses == *guessed.guesses {
                break;
            }
            guessed.guesses = guesses.into();
            wanted = awaited_sizes(&self.extract(subject, guessed.clone()).ok()?);
        }
        (guessed.guesses != options.guesses).then_some(guessed)
    }

    /// The same whichever claim asks first, since each request starts afresh.
    fn summary(&self, request: Request) -> BTreeSet<Guess> {
        if let Some(known) = self.summaries().lock().get(&request).filter(|_| !self.is_advising()) {
            return known.clone();
        }
        let mut guesser = Guesser {
            session: self,
            with_lower_bounds: request.with_lower_bounds,
            steps_left: MOST_STEPS,
            skipped: request.too_large.clone(),
            done: BTreeSet::new(),
            guesses: BTreeSet::new(),
        };
        guesser.guess(&request.size, &[]);
        // A search that was cut short or kept brief may have found less than the next one will.
        if !self.is_out_of_time() && !self.is_advising() {
            self.summaries().lock().insert(request, guesser.guesses.clone());
        }
        guesser.guesses
    }
}

/// The sizes that calls have made unknown, and that the program's checks depend on.
fn awaited_sizes(found: &Extraction) -> BTreeSet<CalleeSize> {
    if found.sites.iter().all(|site| site.forgets.is_none()) {
        return BTreeSet::new();
    }
    let sliced = ir::simplify(&found.program);
    sliced
        .graph
        .edge_weights()
        .filter_map(|step| found.sites[step.site?.0 as usize].forgets.clone())
        .collect()
}

struct Guesser<'a> {
    session: &'a Session<'a>,
    with_lower_bounds: bool,
    steps_left: usize,
    /// The functions that have turned out too large to be inlined.
    skipped: BTreeSet<FnId>,
    /// The sizes that have been dealt with, whether or not that gave a guess.
    done: BTreeSet<CalleeSize>,
    guesses: BTreeSet<Guess>,
}

impl Guesser<'_> {
    /// Deals with `size`, unless it depends on one that is `under_way`. Such sizes have to be guessed together.
    fn guess(&mut self, size: &CalleeSize, under_way: &[CalleeSize]) {
        let mut group = vec![size.clone()];
        while let Some(probes) = self.probes(&group) {
            let is_open = |size: &CalleeSize| !group.contains(size) && !self.done.contains(size);
            let awaited: BTreeSet<_> = probes.iter().flat_map(awaited_sizes).filter(is_open).collect();
            if awaited.iter().any(|size| under_way.contains(size)) {
                return;
            }
            if awaited.is_empty() {
                self.bound_together(&group, &probes);
                break;
            }
            for other in awaited {
                if !self.done.contains(&other) {
                    self.guess(&other, &[under_way, &group].concat());
                    group.extend(Some(other).filter(|other| !self.done.contains(other)));
                }
            }
        }
        self.done.extend(group);
    }

    /// For each size, the program in which recursive calls add nothing to any size of the group.
    fn probes(&mut self, group: &[CalleeSize]) -> Option<Vec<Extraction>> {
        let idle: Vec<_> = group.iter().map(adds_nothing).collect();
        group.iter().map(|size| self.extract(&claim(size, "<=", "0"), &idle, true)).collect()
    }

    fn bound_together(&mut self, group: &[CalleeSize], probes: &[Extraction]) {
        let is_idle = |guess: &Guess| group.iter().any(|size| adds_nothing(size) == *guess);
        let mut lemmas = probes.iter().flat_map(|probe| &probe.leans_on);
        let is_recursive =
            lemmas.any(|lemma| matches!(lemma, Lemma::Guessed { guess, .. } if is_idle(guess)));
        let growths = group.iter().zip(probes).map(|(size, probe)| self.own_growth(size, probe));
        let Some(growths) = growths.collect::<Option<Vec<_>>>() else { return };
        let bounds = if is_recursive {
            // A search that takes back what it has added peaks far lower than the sum of its calls.
            self.keep_if_inductive(
                group.iter().map(|size| on_exit(size, "<=", &before_call(size))).collect(),
            );
            self.inductive_bounds(group, &growths)
        } else {
            vec![growths.iter().map(OwnGrowth::whole).collect()]
        };
        for bound in &bounds {
            self.guesses.extend(group.iter().zip(bound).map(|(size, bound)| claim(size, "<=", bound)));
        }
        if self.with_lower_bounds {
            let never_shrinks = group.iter().map(|size| claim(size, ">=", &before_call(size)));
            self.keep_if_inductive(never_shrinks.collect());
            for bound in &bounds {
                let is_exact = group.iter().zip(bound).map(|(size, bound)| on_exit(size, ">=", bound));
                self.keep_if_inductive(is_exact.collect());
            }
        }
    }

    fn own_growth(&self, size: &CalleeSize, probe: &Extraction) -> Option<OwnGrowth> {
        let nameable = probe.inputs.iter().filter(|input| input.kind != InputKind::Internal);
        let allowed: Vec<_> = nameable.map(|input| input.var).collect();
        OwnGrowth::new(size, &self.session.easy_bound(&probe.program, &allowed).ok()?, probe)
    }

    /// Each result has a bound for each size of the group.
    fn inductive_bounds(&mut self, group: &[CalleeSize], growths: &[OwnGrowth]) -> Vec<Vec<String>> {
        let constant = growths.iter().map(|growth| growth.constant).max().unwrap_or(0);
        let mut found = Vec::new();
        for tier in OwnGrowth::TIERS {
            let forms: Vec<_> = growths.iter().map(tier).collect();
            for index in 0..forms.iter().map(Vec::len).min().unwrap_or(0) {
                let forms: Vec<_> = forms.iter().map(|of_size| &of_size[index]).collect();
                found.extend(self.least_inductive(group, &forms, constant));
            }
            if !found.is_empty() {
                break;
            }
        }
        found
    }

    /// Fills in the least slope, and then the least offset, for which the forms pass by induction.
    fn least_inductive(
        &mut self,
        group: &[CalleeSize],
        forms: &[&Form],
        constant: u64,
    ) -> Option<Vec<String>> {
        let bounds = |slope, offset| forms.iter().map(|form| form.text(slope, offset)).collect::<Vec<_>>();
        let mut passes = |slope, offset| {
            let claims =
                group.iter().zip(bounds(slope, offset)).map(|(size, bound)| claim(size, "<=", &bound));
            self.is_inductive(&claims.collect::<Vec<_>>())
        };
        // What a call adds before it hands a buffer down is no part of its own growth, so the slope may be any.
        let steep = if forms.iter().all(|form| form.is_flat()) { 0 } else { 4 * constant + 63 };
        // A function that calls itself twice pays an offset twice, and may only pass without one.
        let offset = BTreeSet::from([0, constant]).into_iter().rev().find(|&offset| passes(steep, offset))?;
        let slope = least(steep, |slope| passes(slope, offset));
        let least_offset = least(offset, |offset| passes(slope, offset));
        let has_room = least_offset < offset && slope > 0 && passes(slope - 1, least_offset);
        Some(bounds(
            if has_room { least(slope - 1, |slope| passes(slope, least_offset)) } else { slope },
            least_offset,
        ))
    }

    fn keep_if_inductive(&mut self, claims: Vec<Guess>) {
        if self.is_inductive(&claims) {
            self.guesses.extend(claims);
        }
    }

    fn is_inductive(&mut self, claims: &[Guess]) -> bool {
        claims.iter().all(|claim| {
            self.extract(claim, claims, false)
                .is_some_and(|found| self.session.is_easily_proved(&found.program))
        })
    }

    /// `None` if that fails, or the work is used up.
    fn extract(&mut self, goal: &Guess, supposed: &[Guess], all_inputs: bool) -> Option<Extraction> {
        if self.steps_left == 0 || self.session.is_out_of_time() {
            return None;
        }
        let options = extract::Options {
            guesses: self.guesses.iter().chain(supposed).cloned().collect::<BTreeSet<_>>().into(),
            skipped: self.skipped.clone(),
            most_steps: Some(self.steps_left),
            all_inputs,
            ..Default::default()
        };
        let found = self.session.extract(&goal.into(), options).ok();
        // A failure does not say how far it got.
        let steps = found.as_ref().map_or(MOST_STEPS / 8, |found| found.steps.max(LEAST_STEPS));
        self.steps_left = self.steps_left.saturating_sub(steps);
        self.skipped.extend(found.iter().flat_map(|found| &found.too_large));
        found
    }
}

/// The least number that `passes`, given that `most` does. Small numbers are the likeliest, and are tried first.
fn least(mut most: u64, mut passes: impl FnMut(u64) -> bool) -> u64 {
    let mut lowest = 0;
    while lowest < most {
        let next = lowest.midpoint(most).min(2 * lowest + 1);
        if passes(next) { most = next } else { lowest = next + 1 }
    }
    most
}

fn claim(size: &CalleeSize, op: &str, bound: &str) -> Guess {
    Guess { function: size.function, claim: format!("{} {op} {bound}", size.text) }
}

fn on_exit(size: &CalleeSize, op: &str, bound: &str) -> Guess {
    let guess = claim(size, op, bound);
    if size.is_returned { guess } else { Guess { claim: format!("at_exit({})", guess.claim), ..guess } }
}

fn before_call(size: &CalleeSize) -> String {
    if size.is_returned { "0".to_owned() } else { format!("old({})", size.text) }
}

fn adds_nothing(size: &CalleeSize) -> Guess {
    claim(size, "<=", &before_call(size))
}
