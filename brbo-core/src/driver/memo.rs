//! The prover's answers, remembered under the question. A program's text holds all that an answer depends on,
//! so a change to a callee, a constant or a type asks a new question, and an unrelated edit does not.

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use serde::{Deserialize, Serialize};

use super::session::{Cost, Session};
use crate::ir::{self, Node, Program, Var};
use crate::prove::refute::{self, Counterexample, Effort};
use crate::prove::{self, Bound, Outcome, Stop};

/// Answers from earlier runs. It means something only to the build of brbo and the version of Z3 that made it.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Memo {
    entries: Mutex<BTreeMap<String, Entry>>,
    #[serde(skip)]
    timed_out: AtomicBool,
}

#[derive(Debug, Serialize, Deserialize)]
struct Entry {
    answer: Answer,
    #[serde(skip)]
    used: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
enum Answer {
    Outcome(Outcome),
    Bound(Result<Bound, Stop>),
    Counterexample(Option<Counterexample>),
    Unreachable(bool),
    Holds(bool),
    InRange(bool),
    Alike(bool),
}

impl Memo {
    /// Drops the answers that nobody has asked for since this was deserialized.
    pub fn forget_unused(&self) {
        self.lock().retain(|_, entry| entry.used);
    }

    /// Whether the clock cut a search short. That answer was not recorded, and another run may find more.
    pub fn saw_a_timeout(&self) -> bool {
        self.timed_out.load(Ordering::Relaxed)
    }

    /// Gives each question an answer of another kind, which makes whoever asks it panic.
    #[cfg(test)]
    pub(super) fn garble(&self) {
        self.lock().values_mut().for_each(|entry| entry.answer = Answer::Counterexample(None));
    }

    fn lock(&self) -> MutexGuard<'_, BTreeMap<String, Entry>> {
        self.entries.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Asks a question of the given kind and unwraps the answer, which is of the same kind.
macro_rules! ask {
    ($session:expr, $kind:ident, $program:expr, $detail:expr, $search:expr) => {
        match $session.recall($program, (stringify!($kind), $detail), || Answer::$kind($search)) {
            Answer::$kind(answer) => answer,
            other => unreachable!("a question's kind is part of its key, but the answer was {other:?}"),
        }
    };
}

impl Session<'_> {
    pub fn prove(&self, program: &Program) -> Outcome {
        ask!(self, Outcome, program, (), prove::decide(program, &self.prove_options()))
    }

    /// Like [`Self::prove`], but spends nothing on saying why there is no proof.
    pub fn is_proved(&self, program: &Program) -> bool {
        ask!(self, Holds, program, "fully", prove::holds(program, &self.prove_options()))
    }

    /// Like [`Self::is_proved`], with a fraction of the work.
    pub fn is_easily_proved(&self, program: &Program) -> bool {
        let options = prove::Options { frugal: true, ..self.prove_options() };
        ask!(self, Holds, program, "easily", prove::holds(program, &options))
    }

    /// Whether the checks of both programs depend on the same commands, so that a proof of one proves the other.
    pub fn have_one_slice(&self, program: &Program, other: &Program) -> bool {
        ask!(self, Alike, program, format_args!("{other}"), slice(program) == slice(other))
    }

    pub fn stays_in_range(&self, program: &Program) -> bool {
        ask!(self, InRange, program, (), prove::stays_in_range(program, self.deadline()))
    }

    pub fn best_bound(&self, program: &Program, allowed: &[Var]) -> Result<Bound, Stop> {
        ask!(self, Bound, program, allowed, prove::best_bound(program, allowed, &self.prove_options()))
    }

    /// Like [`Self::best_bound`], with a fraction of the work.
    pub fn easy_bound(&self, program: &Program, allowed: &[Var]) -> Result<Bound, Stop> {
        let options = prove::Options { frugal: true, ..self.prove_options() };
        ask!(self, Bound, program, ("easily", allowed), prove::best_bound(program, allowed, &options))
    }

    pub fn refute(&self, program: &Program) -> Option<Counterexample> {
        // The thorough search is for long runs, which take a loop.
        let has_loop = || petgraph::algo::is_cyclic_directed(&program.graph);
        let effort = || if has_loop() { Effort::Thorough } else { Effort::Medium };
        let search = || refute::search(program, &ir::simplify(program), effort(), self.deadline());
        ask!(self, Counterexample, program, (), search())
    }

    pub fn unreachable(&self, program: &Program, node: Node) -> bool {
        ask!(self, Unreachable, program, node, prove::unreachable(program, node))
    }

    pub fn prove_options(&self) -> prove::Options {
        prove::Options {
            amortize: self.options().amortize,
            deadline: self.deadline(),
            frugal: self.options().frugal,
            brief: self.is_advising(),
        }
    }

    pub fn is_out_of_time(&self) -> bool {
        let late = self.deadline().is_some_and(|deadline| deadline <= std::time::Instant::now());
        if late && let Some(memo) = self.options().memo {
            memo.timed_out.store(true, Ordering::Relaxed);
        }
        late
    }

    fn recall(&self, program: &Program, detail: impl Debug, search: impl FnOnce() -> Answer) -> Answer {
        let slot = self.options().memo.map(|memo| {
            let question = format!(
                "{detail:?} {:?}\n{program}",
                (self.options().amortize, self.options().frugal, self.is_advising())
            );
            (memo, format!("{:032x}", xxhash_rust::xxh3::xxh3_128(question.as_bytes())))
        });
        if let Some((memo, key)) = &slot
            && let Some(entry) = memo.lock().get_mut(key)
        {
            entry.used = true;
            self.charge(Cost { recalled: true, ..Cost::default() });
            return entry.answer.clone();
        }
        let answer = search();
        self.charge(Cost { searched: true, ..Cost::default() });
        if let Some((memo, key)) = slot.filter(|_| !self.is_out_of_time()) {
            memo.lock().insert(key, Entry { answer: answer.clone(), used: true });
        }
        answer
    }
}

/// What the checks of a program depend on, in a form that can be compared.
fn slice(program: &Program) -> String {
    let mut sliced = ir::without_unused(&ir::simplify(program));
    sliced.graph.edge_weights_mut().for_each(|step| step.site = None);
    sliced.to_string()
}
