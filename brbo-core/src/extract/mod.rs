//! Rust to IR, by running a function's body on abstract values. Knows nothing of how a program is proved.
//!
//! Types and callees come from [`crate::typing`]. For the rest, the rule is: understand it or forget it.

mod domain;
mod eval;
mod lemma;
mod machine;
mod models;
mod overflow;
mod parts;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};
use std::time::Instant;

use crate::ir::{Node, Program, Var};
use crate::source::{ClaimId, FnId, Location, Sources};
use crate::spec;
use crate::typing::{Env, Types};
use eval::{Extractor, Survey};
pub use lemma::{CalleeSize, Descent, Guess, Guesses, Lemma};
pub use overflow::{Operation, OperationKind, Overflow, OverflowOptions, Overflows, Wrapping};
pub use parts::{Part, parts_of};

/// The program that is safe only if the claim holds. The `deadline` is a backstop behind the limit on steps.
pub fn extract(
    sources: &Sources,
    goal: &Goal,
    options: &Options,
    deadline: Option<Instant>,
) -> Result<Extraction, Unsupported> {
    let (function, claim, requires) = match *goal {
        Goal::Claim(id) => {
            let (attribute, claim) = sources.claim(id);
            (sources[id].function, claim, attribute.requires.as_slice())
        }
        Goal::Part { claim: id, function } => {
            let (attribute, claim) = sources.claim(id);
            (function, claim, attribute.requires.as_slice())
        }
        Goal::Draft { function, claim, requires } => (function, claim, requires),
    };
    let parsed = options.guesses.iter().filter_map(|guess| Some((guess, guess.claim.parse().ok()?)));
    let guessed: Vec<(&Guess, spec::Attribute)> = parsed.collect();
    let (arena, types) = (typed_arena::Arena::new(), Types::new(sources, eval::evaluate_in_type));
    let mut extractor = Extractor::start(&types, options, &arena, Env::plain(sources[function].scope));
    extractor.deadline = deadline;
    if let Goal::Part { claim, .. } = *goal {
        match sources.type_limited_by(claim) {
            Some(adt) => extractor.host.limits.duty = Some(eval::Duty { adt, claim }),
            None => extractor.host.declaration = Some(sources[claim].function),
        }
    }
    extractor.host.guessed = &guessed;
    if let Err(mut reason) = extractor.run(function, Some(claim), requires) {
        reason.name_unchecked_releases(&types);
        return Err(reason);
    }
    let (too_large, is_cut_off) = (extractor.never_inlined(), extractor.host.is_cut_off);
    let calls = std::mem::take(&mut extractor.host.limits.calls);
    let mut extraction = Extraction { too_large, is_cut_off, calls, ..extractor.into_extraction() };
    for site in &mut extraction.sites {
        if let SiteKind::Unmodelled(reason) = &mut site.kind {
            reason.name_unchecked_releases(&types);
        }
    }
    Ok(extraction)
}

/// Why the function's `describes_callee` applies to no call, if it has one and that is so.
pub fn unusable_description(sources: &Sources, function: FnId) -> Option<Unsupported> {
    let types = sources[function].describes_callee().then(|| Types::new(sources, eval::evaluate_in_type))?;
    let fault = types.check_description(function).err()?;
    Some(Unsupported {
        location: sources[function].location.clone(),
        what: fault.reason,
        help: fault.help.to_owned(),
    })
}

/// The buffers that a function grows, as far as it can be followed.
pub fn survey(sources: &Sources, function: FnId) -> Vec<Buffer> {
    let (arena, options) = (typed_arena::Arena::new(), Options::default());
    let types = Types::new(sources, eval::evaluate_in_type);
    let mut extractor = Extractor::start(&types, &options, &arena, Env::plain(sources[function].scope));
    extractor.host.survey = Some(Survey::default());
    // What was seen before a construct that cannot be followed is still worth listing.
    let _ = extractor.run(function, None, &[]);
    extractor.host.survey.map(Survey::into_buffers).unwrap_or_default()
}

pub enum Goal<'a> {
    Claim(ClaimId),
    /// One of the [`parts_of`] a claim.
    Part {
        claim: ClaimId,
        function: FnId,
    },
    /// A claim that is not in the source.
    Draft {
        function: FnId,
        claim: &'a spec::Claim,
        requires: &'a [spec::Cond],
    },
}

#[derive(Clone, Default)]
pub struct Options {
    pub calls: Calls,
    /// Claims not to lean on.
    pub refused: BTreeSet<Lemma>,
    /// Claims for the callees that cannot be inlined.
    pub guesses: Guesses,
    /// Callees to take as too large without trying them. See [`Extraction::too_large`].
    pub skipped: BTreeSet<FnId>,
    /// A lower limit on steps than the usual one.
    pub most_steps: Option<usize>,
    pub overflow: OverflowOptions,
    /// Also offers maxima and sums of integers that the claim does not mention.
    pub all_inputs: bool,
    /// With any of these, the program only tells which unknown code matters, and is never good for a proof.
    pub harmless: Vec<Harmless>,
}

/// What to pretend of the unknown code at a place.
#[derive(Clone, PartialEq)]
pub enum Harmless {
    ChangesNothing(Location),
    /// Each length and number in its result is as close to 0 as it can be.
    GivesLittle(Location),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Calls {
    /// Claims stand in for trusted and recursive callees only.
    #[default]
    Inline,
    /// Claims stand in for every callee that has some.
    Claims,
    /// A function is entered at most this many times over. See [`Extraction::is_cut_off`].
    Unroll(usize),
}

pub struct Extraction {
    pub program: Program,
    /// By `SiteId`.
    pub sites: Vec<Site>,
    pub inputs: Vec<Input>,
    pub assumptions: Vec<Assumption>,
    /// A proof counts only if these are proved or trusted.
    pub leans_on: BTreeSet<Lemma>,
    /// Whether [`Calls::Claims`] would give another program.
    pub inlined_claims: bool,
    /// Whether [`Calls::Unroll`] would give another program.
    pub recursive: bool,
    /// Whether [`Calls::Unroll`] left runs out. Then the program is good for counterexamples and never for proofs.
    pub is_cut_off: bool,
    /// How the function's calls to itself change each input.
    pub descents: BTreeMap<Var, Descent>,
    /// The callees that were too large wherever they were called. Another extraction saves time by skipping them.
    pub too_large: BTreeSet<FnId>,
    pub steps: usize,
    pub premises: Vec<Premise>,
    pub calls: CallsMade,
    pub overflows: Overflows,
    pub unconfirmed: BTreeSet<Unconfirmed>,
}

/// The crate's functions that a run for a claim on a type has met.
#[derive(Clone, Default)]
pub struct CallsMade {
    pub all: BTreeSet<FnId>,
    /// Those that may run somewhere without having been inlined.
    pub unfollowed: BTreeSet<FnId>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Site {
    pub location: Location,
    /// The inlined calls around it, outermost first.
    pub calls: Vec<Location>,
    pub kind: SiteKind,
    /// The size that a call makes unknown here, if a guessed claim on the callee could bound it.
    pub forgets: Option<CalleeSize>,
}

impl Site {
    /// The calls that lead here, and then the place itself.
    pub fn route(&self) -> Vec<Location> {
        self.calls.iter().chain([&self.location]).cloned().collect()
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum SiteKind {
    Code,
    /// On the edge that leaves a loop's head.
    Loop,
    /// A panic starts to unwind here.
    Panic,
    Unmodelled(Unsupported),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Unsupported {
    pub location: Location,
    pub what: String,
    pub help: String,
}

impl Unsupported {
    /// Values of an unchecked release's types are simply unknown, and so cannot tell that this is the cause.
    fn name_unchecked_releases(&mut self, types: &Types) {
        for release in types.unchecked_releases() {
            self.what = format!("{}; {release}", self.what);
            self.help = format!("{}, or {}", release.advice(), self.help);
        }
    }
}

#[derive(Clone, Debug)]
pub struct Input {
    pub var: Var,
    /// The parameter or field that it measures.
    pub place: Option<String>,
    pub kind: InputKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InputKind {
    Size,
    Integer,
    /// It cannot be written in a claim.
    Internal,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Assumption {
    pub kind: AssumptionKind,
    pub text: String,
    pub location: Location,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AssumptionKind {
    Requires,
    Assume,
    Trusted,
    Import,
    /// What code that is not checked has to do. Its text is a whole sentence.
    Contract,
}

/// A function or a constant that was read without rustc's answers.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Unconfirmed {
    pub item: String,
    pub location: Location,
    /// Why the answers are missing, unless no compiler was asked.
    pub reason: Option<String>,
}

/// A `requires` or an `assume!`, between two locations of the program.
#[derive(Clone, Debug)]
pub struct Premise {
    pub location: Location,
    pub before: Node,
    pub after: Node,
}

#[derive(Clone, Debug)]
pub struct Buffer {
    pub place: String,
    pub kind: BufferKind,
    pub capacity_hint: Option<Location>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BufferKind {
    Local,
    Parameter,
    Returned,
}

/// What nearly every file of this stage needs.
mod prelude {
    pub(super) use super::SiteKind;
    pub(super) use super::domain::*;
    pub(super) use super::machine::{
        Arrival, CellInfo, ElementPointers, End, Eval, Exit, Host, Machine, Question, State, Stop, Why,
        reached,
    };
    pub(super) use crate::ir::{Atom, Cause, Expr, Int, Poly, Range, Role, SiteId, Var};
    pub(super) use crate::source::{AdtId, FnId, Name};
}
