//! The operations that panic on overflow only when overflow checks are on, and how an extraction is to read them.

use std::collections::BTreeSet;

use crate::ir::{Node, Poly, Range};
use crate::source::Location;

/// One operation in the source, with every copy that inlining and unrolling make of it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Operation {
    pub location: Location,
    pub kind: OperationKind,
    /// Stands for its copies in trial runs, which are undone. Those are at no point of the program to be shown safe at.
    pub in_trial: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum OperationKind {
    Addition,
    Subtraction,
    Multiplication,
    Negation,
    /// Its amount overflows, by reaching the width of the type. Bits that are shifted out are lost in every build.
    Shift,
    AbsoluteValue,
    Power,
    NextPowerOfTwo,
    NextMultiple,
    Sum,
    Product,
    /// A step of a range that has no end.
    OpenRange,
    /// The counter of `count` or `enumerate`.
    Count,
}

/// A point of the program at which an operation is not plainly safe.
#[derive(Clone, Debug)]
pub struct Overflow {
    pub operation: Operation,
    pub node: Node,
    /// The operation overflows only if this is outside `limits`.
    pub value: Poly,
    /// A limit that plainly holds is left out.
    pub limits: Range,
}

/// The operations of one extraction that are not plainly safe.
#[derive(Clone, Debug, Default)]
pub struct Overflows {
    /// The program goes on from these with a wrapped result.
    pub wrapping: BTreeSet<Operation>,
    /// The program need not cover the runs in which one of these overflows.
    pub exact: BTreeSet<Operation>,
    /// Where the exact ones stand in the program.
    pub points: Vec<Overflow>,
    /// Whether a loop of the program counts through items that the library can pass over all at once.
    pub skips_steps: bool,
}

#[derive(Clone, Default)]
pub struct OverflowOptions {
    pub wrapping: Wrapping,
    /// Operations that do not wrap, whatever `wrapping` says.
    pub exact: BTreeSet<Operation>,
    /// Leaves out the runs whose buffers no address space could hold.
    pub within_memory: bool,
}

/// Where overflow wraps around rather than panics.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Wrapping {
    #[default]
    Nowhere,
    /// In the crates that are compiled without overflow checks.
    WhereUnchecked,
    Everywhere,
}
