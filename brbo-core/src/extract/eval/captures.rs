//! What a closure or an `async` block takes from the code around it.
//!
//! A `move` closure gets copies of the variables. Any other uses the variables themselves, though the compiler may have
//! it move one, or borrow only what one points to. That shows only if the variable is given a new value before a call.

use std::collections::BTreeSet;

use super::closure::{Body, Callable, Closure};
use super::frame::{Bindings, Entry, Frame};
use super::mentions::{Mentions, Use};
use crate::extract::eval::Extractor;
use crate::extract::prelude::*;

#[derive(Clone)]
pub struct Captures {
    pub cells: Vec<Cell>,
    /// Whether the cells are its own.
    moves: bool,
    uses: Option<BTreeSet<Use>>,
    /// How many of [`Extractor::rebound`] came before it was made, or from its own runs.
    pub checked: std::cell::Cell<usize>,
}

impl Captures {
    pub fn new(extractor: &Extractor, mentions: Mentions, moves: bool) -> Self {
        Captures {
            cells: mentions.cells(),
            moves,
            uses: mentions.into_uses(),
            checked: extractor.rebound.len().into(),
        }
    }

    /// Whether it is not `move`, and names the variable only in front of a field.
    pub fn borrows_only_fields_of(&self, name: &str) -> bool {
        !self.moves && self.uses.as_ref().is_some_and(|uses| !uses.contains(&(name.to_owned(), None)))
    }
}

impl<'a> Extractor<'a> {
    pub(super) fn capture(&mut self, body: Body<'a>, captures: Captures, output: Ty) -> Eval {
        self.check_captured_guards(&captures);
        let frame = Frame { labels: Vec::new(), output, ..self.host.frame.clone() };
        let closure = Closure { body, frame, captures };
        if closure.captures.moves {
            self.with_own_cells(&closure)
        } else {
            Ok(self.new_callable(Callable::Closure(closure.into())))
        }
    }

    /// The closure with a copy of each variable that it captures.
    fn with_own_cells(&mut self, closure: &Closure<'a>) -> Eval {
        let (mut bindings, mut cells) = (Bindings::default(), Vec::new());
        for mut entry in closure.frame.bindings.entries().cloned().collect::<Vec<_>>().into_iter().rev() {
            self.spend()?;
            if let Entry::Variable(_, cell) = &mut entry
                && closure.captures.cells.contains(cell)
            {
                let value = self.read(&(*cell).into()).and_then(|value| self.duplicated(value))?;
                *cell = self.new_cell(self.cells[cell.0].clone(), value);
                cells.push(*cell);
            }
            bindings.push(entry);
        }
        let frame = Frame { bindings, ..closure.frame.clone() };
        let captures = Captures { cells, ..closure.captures.clone() };
        Ok(self.new_callable(Callable::Closure(Closure { body: closure.body, frame, captures }.into())))
    }

    /// `value` as a copy or a move leaves it. A `move` closure may be `Copy`, and then each copy has its own state.
    pub fn duplicated(&mut self, value: Value) -> Eval {
        self.check_owned(&value)?;
        match &value {
            Value::Callable(id) => match self.host.callables[id.0].clone() {
                Callable::Closure(closure)
                    if closure.captures.moves
                        && closure.captures.cells.iter().any(|cell| !self.cells[cell.0].immutable) =>
                {
                    self.with_own_cells(&closure)
                }
                _ => Ok(value),
            },
            Value::Compound(compound) if compound.shape.may_be_copy() && value.borrows() => {
                let parts = compound.parts.iter().map(|part| self.duplicated(part.clone()));
                Ok(value.with_parts(parts.collect::<Eval<_>>()?))
            }
            _ => Ok(value),
        }
    }

    /// For the length of a call, watches the closure's own copies of the variables that the claim names.
    pub(super) fn watch_captures(&mut self, closure: &Closure<'a>) -> Eval<()> {
        let Some(plan) = self.host.plan.clone().filter(|_| closure.captures.moves) else { return Ok(()) };
        for &cell in &closure.captures.cells {
            let CellInfo { name, immutable, .. } = self.cells[cell.0].clone();
            // What a reference points to is watched through the original.
            if !immutable && plan.watched().any(|watched| *watched == *name) {
                if plan.counts_moves() {
                    return self.give_up(
                        format!("`{name}` is moved into a closure, where it cannot be counted in a sum"),
                        "let the closure borrow it, or declare it inside",
                    );
                }
                let alias = self.new_cell(CellInfo::default(), Place::from(cell).into());
                self.watch(&name, alias, false)?;
            }
        }
        Ok(())
    }

    /// Refuses a call after one of the variables that the closure uses was given a new value.
    pub(super) fn check_captures(&mut self, closure: &Closure<'a>) -> Eval<()> {
        let captures = &closure.captures;
        let is_used = |target: &&Target| captures.cells.contains(&target.cell) && self.uses(captures, target);
        let since = &self.rebound[captures.checked.get()..];
        match since.iter().filter(|_| !captures.moves).find(is_used) {
            None => Ok(()),
            Some(target) => self.refuse(
                format!(
                    "`{}` gets a new value after a closure has captured the old one",
                    self.cells[target.cell.0].name
                ),
                "give the new value a name of its own",
            ),
        }
    }

    /// Whether the closure's text may use this part of a variable.
    fn uses(&self, captures: &Captures, target: &Target) -> bool {
        let Some(uses) = &captures.uses else { return true };
        let whole = self.state.cells.get_or_absent(target.cell);
        let elsewhere = |field: &String| {
            self.position_in(whole, field)
                .zip(target.path.first())
                .is_some_and(|(used, changed)| used != *changed)
        };
        uses.iter().any(|(name, field)| {
            **name == *self.cells[target.cell.0].name && !field.as_ref().is_some_and(elsewhere)
        })
    }
}
