//! The extractor's state, and the limits on its work.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use std::time::Instant;

use proc_macro2::Span;
use typed_arena::Arena;

use super::claim::{Plan, Survey};
use super::machine::{Action, Graph, Inputs, LoopMemory, Rereading};
use super::models::Sweep;
use super::notes::Notes;
use super::prelude::*;
use super::syntax::{Caches, Callable, Coercible, Frame, Parsed};
use super::{Options, Unsupported};
use crate::source::Sources;

/// Steps of evaluation for one claim, trial runs included.
const MAX_STEPS: usize = 600_000;
/// Steps between looks at the clock.
const CLOCK_PERIOD: usize = 64;
/// Expressions inside one another, through calls too. It keeps the stack within [`crate::source::STACK_SIZE`].
const MAX_DEPTH: usize = 4_500;
/// Variables and temporaries that exist at once. Every branch copies the list of them.
const MAX_CELLS: usize = 5_000;
/// The parts of one variable's value and of their types.
const MAX_PARTS: usize = 50_000;
/// So many parts take about as long to walk as one step does.
const PARTS_PER_STEP: usize = 64;

const SPLIT_UP: &str = "split it up, and put claims on the parts";

type Fallback<'f, 'a> = Box<dyn FnOnce(&mut Extractor<'a>, Option<Unsupported>) -> Eval + 'f>;

pub struct Extractor<'a> {
    pub sources: &'a Sources,
    pub options: &'a Options,
    pub arena: &'a Arena<Parsed>,
    pub root: FnId,
    pub usize: IntTy,

    pub graph: Graph,
    pub state: State,
    pub cells: Vec<CellInfo>,
    pub exits: Vec<Vec<Arrival>>,
    pub callables: Vec<Callable<'a>>,
    pub loops: LoopMemory,
    pub frame: Frame,
    /// The code being run.
    pub at: Span,
    /// Every write so far, trial runs included.
    pub written: Vec<Target>,
    /// Every cell that a borrow has been written to, likewise.
    pub borrows_stored: Vec<Cell>,
    /// How often a read has run the crate's `Deref` or `Index` for a type that has the mutable one too.
    pub shared_in_place_of_mut: usize,
    /// The writes after which a closure may no longer see a variable as it is, likewise.
    pub rebound: Vec<Target>,
    /// Every array that has been indexed in place, likewise.
    pub indexed_arrays: Vec<Target>,
    /// Whether a buffer with a requested capacity has become an element, which keeps no record of that.
    pub has_stored_request: bool,
    pub inputs: Inputs,
    pub contents_made: u32,
    pub rereading: Rereading,
    /// The cursor of each input sequence, by its contents.
    pub cursors: BTreeMap<u32, Cell>,
    /// Each input sequence as it came, likewise.
    pub input_seqs: BTreeMap<u32, Seq>,
    /// Outermost first.
    pub sweeps: Vec<Sweep>,
    /// Whether elements of a generic type have been looked at, by the type's name.
    pub passes: BTreeMap<String, Cell>,
    /// The crate's types that have been seen as a generic type or a trait object.
    pub erased: BTreeSet<AdtId>,
    pub coercible: Coercible,
    /// Stats that the claim or the code reads.
    pub wanted: BTreeSet<Stat>,
    pub tracks_capacity: bool,

    pub plan: Option<Rc<Plan<'a>>>,
    /// While changes count as one: the bindings that are still to be checked.
    pub unchecked: Option<Vec<Cell>>,
    pub survey: Option<Survey>,
    pub notes: Notes,
    pub caches: Caches<'a>,
    pub steps: usize,
    pub deadline: Option<Instant>,
    depth: usize,
    /// How many copies of the code being run unrolling has made.
    pub copies: usize,
    /// The step at which the callee that is being inlined has had its share.
    pub call_deadline: Option<usize>,
}

impl<'a> Extractor<'a> {
    pub fn new(sources: &'a Sources, options: &'a Options, arena: &'a Arena<Parsed>, root: FnId) -> Self {
        Extractor {
            sources,
            options,
            arena,
            root,
            usize: IntTy { signed: false, bits: sources.pointer_width(), pointer_sized: true },
            graph: Graph::default(),
            state: State::default(),
            cells: Vec::new(),
            exits: Vec::new(),
            callables: Vec::new(),
            loops: LoopMemory::default(),
            frame: Frame::new(sources[root].scope, Rc::default()),
            at: sources[root].sig.ident.span(),
            written: Vec::new(),
            borrows_stored: Vec::new(),
            shared_in_place_of_mut: 0,
            rebound: Vec::new(),
            indexed_arrays: Vec::new(),
            has_stored_request: false,
            inputs: Inputs::default(),
            contents_made: 0,
            rereading: Rereading::default(),
            cursors: BTreeMap::new(),
            input_seqs: BTreeMap::new(),
            sweeps: Vec::new(),
            passes: BTreeMap::new(),
            erased: BTreeSet::new(),
            coercible: Coercible::default(),
            wanted: BTreeSet::new(),
            tracks_capacity: false,
            plan: None,
            unchecked: None,
            survey: None,
            notes: Notes::default(),
            caches: Caches::default(),
            steps: 0,
            deadline: None,
            depth: 0,
            copies: 1,
            call_deadline: None,
        }
    }

    pub fn spend(&mut self) -> Eval<()> {
        self.steps += 1;
        if self.steps > MAX_STEPS {
            return self.give_up(
                format!("following this function takes more than the limit of {MAX_STEPS} steps"),
                SPLIT_UP,
            );
        }
        if self.steps.is_multiple_of(CLOCK_PERIOD) && self.deadline.is_some_and(|end| Instant::now() >= end) {
            return self.give_up("following this function takes more than the time limit", SPLIT_UP);
        }
        if self.call_deadline.is_some_and(|deadline| self.steps > deadline) { self.decline() } else { Ok(()) }
    }

    /// Runs `body` as one more level of nesting.
    pub fn nested<T>(&mut self, body: impl FnOnce(&mut Self) -> Eval<T>) -> Eval<T> {
        self.spend()?;
        if self.depth == MAX_DEPTH {
            return self
                .refuse(format!("this is nested past the limit of {MAX_DEPTH} expressions"), SPLIT_UP);
        }
        self.depth += 1;
        let result = body(self);
        self.depth -= 1;
        result
    }

    /// Applies the limits on memory to a new variable.
    pub fn check_room_for(&mut self, value: &Value) -> Eval<()> {
        if self.state.cells.len() >= MAX_CELLS {
            return self.refuse(format!("this is past the limit of {MAX_CELLS} variables at once"), SPLIT_UP);
        }
        let parts = value.count_parts(MAX_PARTS);
        self.steps += parts / PARTS_PER_STEP;
        if parts > MAX_PARTS {
            return self.refuse(format!("this value is past the limit of {MAX_PARTS} parts"), SPLIT_UP);
        }
        Ok(())
    }

    pub fn unsupported(&self, what: impl Into<String>, help: impl Into<String>) -> Unsupported {
        Unsupported { location: self.sources.locate(self.at), what: what.into(), help: help.into() }
    }

    /// Ends the whole extraction.
    pub fn give_up<T>(&self, what: impl Into<String>, help: impl Into<String>) -> Eval<T> {
        Err(Stop::Refused(self.unsupported(what, help).into()))
    }

    /// For code that cannot be followed. In a callee, only that call becomes unknown code.
    pub fn refuse<T>(&self, what: impl Into<String>, help: impl Into<String>) -> Eval<T> {
        if self.frame.own {
            self.give_up(what, help)
        } else {
            Err(Stop::Declined(Some(self.unsupported(what, help).into())))
        }
    }

    /// For a model that does not cover its arguments.
    pub fn decline<T>(&self) -> Eval<T> {
        Err(Stop::Declined(None))
    }

    /// Runs `model`. If it declines, undoes it and runs `fallback` with the reason that it gave.
    pub fn or_else(
        &mut self,
        model: impl FnOnce(&mut Self) -> Eval,
        fallback: impl FnOnce(&mut Self, Option<Unsupported>) -> Eval,
    ) -> Eval {
        self.run_or_else(Box::new(model), Box::new(fallback))
    }

    fn run_or_else(&mut self, model: Action<'_, 'a>, fallback: Fallback<'_, 'a>) -> Eval {
        let (start, at) = (self.checkpoint(), self.at);
        let result = model(self);
        self.at = at;
        match result {
            Err(Stop::Declined(reason)) => {
                self.roll_back(start);
                fallback(self, reason.map(|reason| *reason))
            }
            other => other,
        }
    }
}
