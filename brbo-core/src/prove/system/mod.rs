//! A program as a transition system: a few locations, joined by loop-free paths.
//!
//! This module is trusted: every run of the program must be a run of the system. It does no search
//! and calls no solver.

mod execute;
mod flow;
mod path;

use std::collections::{BTreeMap, BTreeSet};

pub use flow::Flow;

use super::algebra::{Substitution, substitute};
use crate::ir::{Check, Int, Node, Poly, Program, Resource, Side, Var};

pub struct System<'f> {
    pub flow: &'f Flow<'f>,
    /// In the order of the program. Runs start at location 0, and nothing jumps to it.
    pub locations: Vec<Location>,
    /// Sorted by the location that they leave.
    pub transitions: Vec<Transition>,
}

/// A node of the program, in one of the cases that are kept apart there.
pub struct Location {
    pub node: Node,
    /// The variables that matter here, sorted.
    pub state: Vec<Var>,
    /// What holds here by construction: the variables' ranges and the conditions of the case.
    pub facts: Vec<Poly>,
    pub case: Case,
}

#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Case {
    /// The flags whose values are known. They are not part of the state.
    pub flags: Vec<(Var, Int)>,
    pub conditions: Vec<Poly>,
    /// For loops around the node, how often each has gone round, up to its limit in the [`Granularity`].
    pub rounds: Vec<(Node, usize)>,
    /// Which way the first few minima and maxima outside loops went.
    pub choices: Vec<bool>,
}

/// Its polynomials are over the state where it starts and over fresh variables, which stand for any integer.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Transition {
    pub from: usize,
    /// Each is at least 0.
    pub guard: Vec<Poly>,
    /// The new value of each variable that changes and that matters at the end.
    pub values: Substitution,
    pub end: End,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum End {
    Jump(usize),
    Check(Check),
    /// Just before a segment of this resource ends.
    Reset(Resource),
}

/// The variables that stand for a resource.
#[derive(Clone, Copy)]
pub enum Meter {
    /// What has been used since the last reset.
    Current,
    /// The segments so far, the open one included.
    Segments,
}

/// How finely a system tells runs apart. Every granularity is sound; a finer one proves more and costs more.
#[derive(Clone, PartialEq, Eq)]
pub struct Granularity {
    /// A node that more paths reach becomes a location.
    pub paths: usize,
    /// Whether to forget the tests that tell so many paths apart, where that avoids a location.
    pub loose_joins: bool,
    /// Facts to split on at single nodes.
    pub splits: BTreeMap<Node, BTreeSet<Poly>>,
    /// Facts to split on wherever their variables matter.
    pub global_splits: Vec<Poly>,
    /// How many rounds of each loop get locations of their own.
    pub unrolled: BTreeMap<Node, usize>,
    /// Whether to fill in [`Case::choices`].
    pub choices: bool,
    /// Whether to keep limits as far away as those of 32-bit types.
    pub wide_limits: bool,
    /// Whether to know more of quotients: to keep those that only tests read, which say what a number is a
    /// multiple of, and to split on whether a ratio is at most 1.
    pub quotients: bool,
}

impl Default for Granularity {
    fn default() -> Self {
        Granularity {
            paths: 6,
            loose_joins: false,
            splits: BTreeMap::new(),
            global_splits: Vec::new(),
            unrolled: BTreeMap::new(),
            choices: false,
            wide_limits: false,
            quotients: false,
        }
    }
}

impl System<'_> {
    pub fn program(&self) -> &Program {
        self.flow.program
    }

    /// The indices of the transitions that leave a location.
    pub fn leaving(&self, location: usize) -> std::ops::Range<usize> {
        let before = |limit| self.transitions.partition_point(|transition| transition.from < limit);
        before(location)..before(location + 1)
    }

    /// Each transition that ends in a check, with its index.
    pub fn checks(&self) -> impl Iterator<Item = (usize, &Check)> {
        self.transitions.iter().enumerate().filter_map(|(index, transition)| match &transition.end {
            End::Check(check) => Some((index, check)),
            _ => None,
        })
    }

    pub fn meter(&self, resource: Resource, meter: Meter) -> Var {
        self.flow.meter(resource, meter)
    }

    pub fn counts_segments(&self) -> bool {
        self.flow.counts_segments
    }

    pub fn resource_count(&self) -> usize {
        self.program().resources.len()
    }

    pub fn is_input(&self, var: Var) -> bool {
        self.flow.is_input(var)
    }

    pub fn is_in_every_bound(&self, var: Var) -> bool {
        self.checks().all(|(_, check)| check.bound.vars().any(|other| other == var))
    }
}

impl Flow<'_> {
    /// The total that a check looks at, in a program without resets.
    pub fn size(&self, check: &Check) -> Poly {
        check.resources.iter().fold(Poly::ZERO, |sum, &resource| sum + self.meter(resource, Meter::Current))
    }

    /// At least 0 when the check holds, in a program without resets.
    pub fn margin(&self, check: &Check) -> Poly {
        match check.side {
            Side::Upper => &check.bound - self.size(check),
            Side::Lower => self.size(check) - &check.bound,
        }
    }
}

impl Transition {
    /// The value that `poly` has at the end, in terms of the start.
    pub fn after(&self, poly: &Poly) -> Poly {
        substitute(poly, &self.values)
    }

    pub fn target(&self) -> Option<usize> {
        match self.end {
            End::Jump(target) => Some(target),
            _ => None,
        }
    }
}
