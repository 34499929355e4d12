//! What the machine asks of whoever runs code on it.

use std::rc::Rc;

use proc_macro2::Span;

use crate::extract::prelude::*;

/// The machine knows no syntax, no library and no claim, and turns to its host for those.
pub trait Host<'a>: Sized {
    /// The variables that are in scope.
    type Variables;
    /// The sizes that a write may change, as they were before it.
    type Sizes;

    fn variables(&self) -> Self::Variables;

    fn restore_variables(&mut self, earlier: Self::Variables);

    /// The inlined calls around the code being run, outermost first.
    fn calls(&self) -> &Rc<[Span]>;

    /// Whether the code being run is the text of the function that the claim is on.
    fn is_in_claimed_function(&self) -> bool;

    /// The variables that a closure can reach.
    fn captures(&self, callable: CallableId) -> &[Cell];

    /// The id that the next closure will get. Later ones have greater ids.
    fn next_callable(&self) -> CallableId;

    fn claim(&self) -> ClaimNeeds;

    fn coerce(machine: &mut Machine<'a, Self>, value: Value, ty: &Ty) -> Eval;

    /// Forgets what a closure may write when unknown code calls it.
    fn escape_callable(machine: &mut Machine<'a, Self>, callable: CallableId, origin: Origin) -> Eval<()>;

    fn before_store(machine: &mut Machine<'a, Self>, target: &Target, new: &Value) -> Eval<Self::Sizes>;

    fn after_store(machine: &mut Machine<'a, Self>, target: &Target, before: Self::Sizes) -> Eval<()>;

    /// A value that was made from its type alone, with what the claims on the structs in it say.
    fn admit(machine: &mut Machine<'a, Self>, value: Value, is_input: bool) -> Eval;

    /// The value is moved, replaced or lost, so the structs that it owns have to keep their claim.
    fn part_with(machine: &mut Machine<'a, Self>, value: &Value) -> Eval<()>;

    /// Code that is not followed gets to see the value.
    fn show(machine: &mut Machine<'a, Self>, value: &Value) -> Eval<()>;

    /// A struct that has just been built.
    fn built(machine: &mut Machine<'a, Self>, value: Value) -> Eval;

    /// Checks the claim for a watched variable that has changed.
    fn check_watched(machine: &mut Machine<'a, Self>, variable: Cell) -> Eval<()>;

    /// The variables from `first` on are about to end, and their scope gives `result`.
    fn end_of_scope(machine: &mut Machine<'a, Self>, first: Cell, result: &Value) -> Eval<()>;

    /// Checks the claim for a panic after a write. `written` is its place and the old value, if there is just one.
    fn may_unwind(machine: &mut Machine<'a, Self>, written: Option<(&Target, &Value)>) -> Eval<()>;
}

/// What the claim needs to be kept track of.
#[derive(Clone, Copy, Default)]
pub struct ClaimNeeds {
    /// Every binding of some name has to be seen.
    pub watches_variables: bool,
    /// A variable that is moved out of has to count as 0.
    pub counts_moves: bool,
    /// It bounds the capacity that is asked for.
    pub bounds_requests: bool,
    /// It is a `no_realloc`.
    pub forbids_reallocation: bool,
    /// It says nothing of a run that panics.
    pub ignores_panics: bool,
}
