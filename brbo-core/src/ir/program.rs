//! Programs, commands and what they mean.

use petgraph::graph::{DiGraph, NodeIndex};

use super::{Int, Poly};

/// An integer variable: an index into [`Program::vars`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize)]
pub struct Var(pub u32);

/// A resource: an index into [`Program::resources`]. It starts at 0, and expressions cannot read it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Resource(pub u32);

/// Where a command came from. Only the producer of a program knows what it stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize)]
pub struct SiteId(pub u32);

/// A program location.
pub type Node = NodeIndex;

/// A run starts at `entry` with any values in range, and follows any edge whose command does not block.
/// It may stop anywhere or go on for ever. The program is safe if no run fails a check.
#[derive(Clone, Debug, Default)]
pub struct Program {
    pub graph: DiGraph<(), Step>,
    pub entry: Node,
    pub vars: Vec<VarInfo>,
    /// The name of each resource.
    pub resources: Vec<String>,
}

impl Program {
    pub fn var(&self, var: Var) -> &VarInfo {
        &self.vars[var.0 as usize]
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct VarInfo {
    /// For people, so not unique. An input's name is an expression of the claim language.
    pub name: String,
    pub role: Role,
    /// Always holds: a write of a value outside it blocks.
    pub range: Range,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Never written. Bounds are stated over these.
    Input,
    Local,
    /// A local with few values, such as a `bool` or an enum's tag, and so worth a case split.
    Flag,
}

/// An inclusive interval. `None` is unbounded.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Range {
    pub lo: Option<Int>,
    pub hi: Option<Int>,
}

/// The label of an edge.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    pub command: Command,
    pub site: Option<SiteId>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Command {
    Skip,
    Assign(Var, Expr),
    Havoc(Havoc),
    /// Blocks unless the atom holds.
    Assume(Atom),
    /// Adds an amount, which may be negative, to a resource.
    Use(Resource, Poly),
    /// Ends a segment: `r# += 1; r* = max(r*, r); r = 0`.
    Reset(Resource),
    Check(Check),
}

/// Gives `var` any value from `lo` to `hi`, and blocks if there is none. The limits do not mention `var`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Havoc {
    pub var: Var,
    pub lo: Option<Poly>,
    pub hi: Option<Poly>,
    pub cause: Cause,
}

/// Why a value is not known. Proofs ignore this; it decides how a failure is reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// Some input gives each value, as with the width of the next `char`.
    Choice,
    /// It follows from contents that are not tracked, so some values may be impossible.
    Contents,
    /// It is a size that comes from code that is not modelled.
    Unmodelled,
}

/// Compares the total of some resources with `bound`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Check {
    pub resources: Vec<Resource>,
    pub side: Side,
    pub bound: Poly,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub enum Side {
    /// The total is at most the bound.
    Upper,
    /// The total is at least the bound.
    Lower,
}

/// A right-hand side. None of these blocks, so an assignment that nothing reads can be dropped.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expr {
    Poly(Poly),
    /// Rounds down. Any value if the divisor is not positive.
    Div(Poly, Poly),
    Min(Poly, Poly),
    Max(Poly, Poly),
    /// The first value if the atom holds, otherwise the second.
    Ite(Atom, Poly, Poly),
    /// The value from `lo` to `hi` that is congruent to `value` modulo `hi - lo + 1`.
    Wrap {
        value: Poly,
        lo: Int,
        hi: Int,
    },
}

/// A polynomial compared with zero.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Atom {
    pub poly: Poly,
    pub relation: Relation,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Relation {
    Ge,
    Eq,
    Ne,
}

impl Atom {
    pub fn negated(&self) -> Atom {
        match self.relation {
            Relation::Ge => Atom { poly: -&self.poly - 1, relation: Relation::Ge },
            Relation::Eq => Atom { poly: self.poly.clone(), relation: Relation::Ne },
            Relation::Ne => Atom { poly: self.poly.clone(), relation: Relation::Eq },
        }
    }
}
