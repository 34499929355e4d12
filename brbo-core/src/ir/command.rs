//! What each command reads and writes, and small constructors for the IR's parts.

use petgraph::graph::EdgeIndex;
use smallvec::{SmallVec, smallvec};

use super::{Atom, Check, Command, Expr, Havoc, Int, Node, Poly, Program, Range, Relation, Role, Step, Var};

/// An edge of a program's graph.
pub type Edge = EdgeIndex;

impl Program {
    pub fn command(&self, edge: Edge) -> &Command {
        &self.graph[edge].command
    }

    pub fn source(&self, edge: Edge) -> Node {
        self.graph.raw_edges()[edge.index()].source()
    }

    pub fn target(&self, edge: Edge) -> Node {
        self.graph.raw_edges()[edge.index()].target()
    }

    pub fn all_vars(&self) -> impl Iterator<Item = Var> + use<> {
        (0..self.vars.len() as u32).map(Var)
    }

    pub fn is_input(&self, var: Var) -> bool {
        self.var(var).role == Role::Input
    }
}

impl Var {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl From<Command> for Step {
    fn from(command: Command) -> Self {
        Step { command, site: None }
    }
}

impl Command {
    pub fn written(&self) -> Option<Var> {
        match self {
            Command::Assign(var, _) | Command::Havoc(Havoc { var, .. }) => Some(*var),
            _ => None,
        }
    }

    /// Each occurrence of a variable that is read, repeats included.
    pub fn reads(&self) -> impl Iterator<Item = Var> + '_ {
        self.polys().into_iter().flat_map(Poly::vars)
    }

    pub fn polys(&self) -> SmallVec<[&Poly; 3]> {
        match self {
            Command::Skip | Command::Reset(_) => smallvec![],
            Command::Assign(_, Expr::Poly(value) | Expr::Wrap { value, .. }) => smallvec![value],
            Command::Assign(_, Expr::Div(a, b) | Expr::Min(a, b) | Expr::Max(a, b)) => smallvec![a, b],
            Command::Assign(_, Expr::Ite(atom, a, b)) => smallvec![&atom.poly, a, b],
            Command::Havoc(havoc) => havoc.lo.iter().chain(&havoc.hi).collect(),
            Command::Assume(Atom { poly, .. })
            | Command::Use(_, poly)
            | Command::Check(Check { bound: poly, .. }) => smallvec![poly],
        }
    }

    pub fn polys_mut(&mut self) -> SmallVec<[&mut Poly; 3]> {
        match self {
            Command::Skip | Command::Reset(_) => smallvec![],
            Command::Assign(_, Expr::Poly(value) | Expr::Wrap { value, .. }) => smallvec![value],
            Command::Assign(_, Expr::Div(a, b) | Expr::Min(a, b) | Expr::Max(a, b)) => smallvec![a, b],
            Command::Assign(_, Expr::Ite(atom, a, b)) => smallvec![&mut atom.poly, a, b],
            Command::Havoc(havoc) => havoc.lo.iter_mut().chain(&mut havoc.hi).collect(),
            Command::Assume(Atom { poly, .. })
            | Command::Use(_, poly)
            | Command::Check(Check { bound: poly, .. }) => smallvec![poly],
        }
    }
}

impl Relation {
    /// Whether an atom holds when its polynomial has this value.
    pub fn admits(self, value: &Int) -> bool {
        match self {
            Relation::Ge => *value >= Int::ZERO,
            Relation::Eq => value.is_zero(),
            Relation::Ne => !value.is_zero(),
        }
    }
}

impl Range {
    pub fn contains(&self, value: &Int) -> bool {
        self.lo.as_ref().is_none_or(|lo| lo <= value) && self.hi.as_ref().is_none_or(|hi| value <= hi)
    }

    pub fn is_empty(&self) -> bool {
        matches!((&self.lo, &self.hi), (Some(lo), Some(hi)) if lo > hi)
    }

    /// The values in both.
    pub fn meet(&self, other: &Range) -> Range {
        Range {
            lo: self.lo.iter().chain(&other.lo).max().cloned(),
            hi: self.hi.iter().chain(&other.hi).min().cloned(),
        }
    }

    /// The member nearest to `value`, if there are members.
    pub fn nearest(&self, value: Int) -> Int {
        match (&self.lo, &self.hi) {
            (Some(lo), _) if value < *lo => lo.clone(),
            (_, Some(hi)) if value > *hi => hi.clone(),
            _ => value,
        }
    }
}
