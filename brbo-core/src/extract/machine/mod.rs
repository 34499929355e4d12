//! The abstract machine that emits IR as it runs: memory, control flow and arithmetic. Knows no Rust syntax.

mod arithmetic;
mod cells;
mod choice;
mod elements;
mod emit;
mod endings;
mod escape;
mod flow;
mod fresh;
mod guards;
mod host;
mod limits;
mod measuring;
mod memory;
mod merge;
mod notes;
mod recall;
mod typing;
mod widen;

pub use elements::End;
pub use emit::Graph;
use flow::Action;
pub use flow::{Arrival, Exit};
pub use fresh::Inputs;
pub use guards::{GuardOwner, Guards};
pub use host::{ClaimNeeds, Host};
pub use memory::{CellInfo, State, Watch};
pub use merge::LoopMemory;
pub use notes::Why;
pub use recall::{Peak, Question, Rereading, Sweep};

use super::domain::{Cell, IntTy, Seq, Stat, Target, Ty};
use super::{Options, Unsupported};
use crate::source::{AdtId, Sources};
use crate::typing::Types;
use proc_macro2::Span;
use std::collections::{BTreeMap, BTreeSet};
use std::time::Instant;

/// The machine's state. The host `H` runs code on it, and is out of reach but for the [`Host`] trait.
pub struct Machine<'a, H> {
    pub host: H,
    pub sources: &'a Sources,
    pub types: &'a Types<'a>,
    pub options: &'a Options,
    pub usize: IntTy,
    pub graph: Graph,
    pub state: State,
    pub cells: Vec<CellInfo>,
    /// For each open region, outermost first: the jumps to its end so far.
    pub exits: Vec<Vec<Arrival>>,
    pub loops: LoopMemory,
    /// The code being run.
    pub at: Span,
    /// Every write so far, trial runs included.
    pub written: Vec<Target>,
    /// Every cell that a borrow has been written to, trial runs included.
    pub borrows_stored: Vec<Cell>,
    /// The writes after which a closure may no longer see a variable as it is, trial runs included.
    pub rebound: Vec<Target>,
    /// Whether a buffer with a requested capacity has become an element, which keeps no record of that.
    pub has_stored_request: bool,
    pub inputs: Inputs,
    /// How many content ids have been given out.
    pub contents_made: u32,
    pub rereading: Rereading,
    /// The cursor of each input sequence, by content id.
    pub cursors: BTreeMap<u32, Cell>,
    /// The value that each input sequence had on entry, by content id.
    pub input_seqs: BTreeMap<u32, Seq>,
    /// The passes over inputs that are under way, outermost first.
    pub sweeps: Vec<Sweep>,
    /// Whether elements of a generic type have been looked at, by the type's name.
    pub passes: BTreeMap<String, Cell>,
    /// The crate's types that have been seen as a generic type or a trait object.
    pub erased: BTreeSet<AdtId>,
    /// All the types that have been seen as a trait object.
    pub behind_objects: Vec<Ty>,
    /// Whether a box has come from outside. It may be the guard of a lock, whose contents outlive it.
    pub may_hold_guard: bool,
    pub guards: Guards,
    /// The sums and maxima that the claim or the code reads.
    pub wanted: BTreeSet<Stat>,
    pub endings: endings::Endings,
    pub open_sizes: Vec<OpenSize>,
    pub tracks_capacity: bool,
    /// Whether the claim names `written` or `consumed`.
    pub counts_streams: bool,
    /// Whether the claim is on a type and sees through a lock.
    pub follows_locks: bool,
    /// The struct that the claim stands on, if it is on a type.
    pub checked_type: Option<AdtId>,
    pub element_pointers: ElementPointers,
    /// Whether some sequence is still followed though a raw pointer can change its elements.
    pub elements_may_change: bool,
    /// While several writes count as one: the watched variables that are still to be checked.
    pub unchecked: Option<Vec<Cell>>,
    pub notes: notes::Notes,
    pub steps: usize,
    pub deadline: Option<Instant>,
    /// How many expressions are open around the one being run.
    depth: usize,
    /// How many copies of the code being run unrolling has made.
    pub copies: usize,
    /// The step at which the callee that is being inlined has had its share.
    pub call_deadline: Option<usize>,
}

impl<'a, H> Machine<'a, H> {
    pub fn new(host: H, types: &'a Types<'a>, options: &'a Options, at: Span) -> Self {
        Machine {
            host,
            sources: types.sources,
            types,
            options,
            usize: types.usize,
            graph: Graph::default(),
            state: State::default(),
            cells: Vec::new(),
            exits: Vec::new(),
            loops: LoopMemory::default(),
            at,
            written: Vec::new(),
            borrows_stored: Vec::new(),
            rebound: Vec::new(),
            has_stored_request: false,
            inputs: Inputs::default(),
            contents_made: 0,
            rereading: Rereading::default(),
            cursors: BTreeMap::new(),
            input_seqs: BTreeMap::new(),
            sweeps: Vec::new(),
            passes: BTreeMap::new(),
            erased: BTreeSet::new(),
            behind_objects: Vec::new(),
            may_hold_guard: false,
            guards: Guards::default(),
            wanted: BTreeSet::new(),
            endings: endings::Endings::default(),
            open_sizes: Vec::new(),
            tracks_capacity: false,
            counts_streams: false,
            follows_locks: false,
            checked_type: None,
            element_pointers: ElementPointers::Absent,
            elements_may_change: false,
            unchecked: None,
            notes: notes::Notes::default(),
            steps: 0,
            deadline: None,
            depth: 0,
            copies: 1,
            call_deadline: None,
        }
    }
}

/// A type whose size the code asks for, and that has no certain one.
pub struct OpenSize {
    pub ty: Ty,
    pub reason: Unsupported,
    /// Set at the start of a run, so that it is the same on every path.
    pub size: Option<crate::ir::Poly>,
}

/// Whether the code takes a raw pointer to the elements of a `Vec`, through which they can change at any time.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ElementPointers {
    Absent,
    /// This run has met one, and has given up on the `Vec`.
    Found,
    /// An earlier run met one. This run keeps no facts about elements, so that the `Vec` can keep its length.
    Expected,
}

/// Why evaluation does not go on.
#[derive(Debug)]
pub enum Stop {
    /// Control does not get here.
    Diverged,
    /// A call cannot be followed. Whoever made it rolls back and treats the callee as unknown code.
    Declined(Option<Box<Unsupported>>),
    /// The claim cannot be extracted.
    Refused(Box<Unsupported>),
}

pub type Eval<T = super::domain::Value> = Result<T, Stop>;

/// Turns divergence into `None`.
pub fn reached<T>(result: Eval<T>) -> Eval<Option<T>> {
    match result {
        Ok(value) => Ok(Some(value)),
        Err(Stop::Diverged) => Ok(None),
        Err(refused) => Err(refused),
    }
}
