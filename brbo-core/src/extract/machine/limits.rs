//! The limits on the machine's work, and the ways in which it stops.

use std::time::Instant;

use super::Action;
use crate::extract::Unsupported;
use crate::extract::prelude::*;
use crate::source::Location;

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

type Fallback<'f, 'a, H> = Box<dyn FnOnce(&mut Machine<'a, H>, Option<Unsupported>) -> Eval + 'f>;

impl<'a, H: Host<'a>> Machine<'a, H> {
    pub fn spend(&mut self) -> Eval<()> {
        self.steps += 1;
        let limit = self.options.most_steps.unwrap_or(MAX_STEPS);
        if self.steps > limit {
            return self.give_up(
                format!("following this function takes more than the limit of {limit} steps"),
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
        self.refuse_at(self.sources.locate(self.at), what, help)
    }

    pub fn refuse_at<T>(
        &self,
        location: Location,
        what: impl Into<String>,
        help: impl Into<String>,
    ) -> Eval<T> {
        let reason = Box::new(Unsupported { location, what: what.into(), help: help.into() });
        Err(if self.host.is_in_claimed_function() {
            Stop::Refused(reason)
        } else {
            Stop::Declined(Some(reason))
        })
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

    fn run_or_else(&mut self, model: Action<'_, 'a, H>, fallback: Fallback<'_, 'a, H>) -> Eval {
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
