//! Settles a walked body: refuses it if rustc did anything more, and sorts out the text that a macro repeats.

use std::rc::Rc;

use super::{Matcher, Operand};
use crate::typing::Ty;
use crate::typing::answers::events::{Kind, is_modelled_pointer, trait_name};
use crate::typing::answers::{DerefStep, Difference, Implicit, Reading};

impl Matcher<'_, '_> {
    /// `copies` bodies were compiled from this text.
    pub fn finish(mut self, copies: usize) -> Reading {
        let mut left_over: Vec<_> = self
            .events
            .iter()
            .filter(|event| {
                event.claims == 0 && !event.is_accounted_for(&self.printed(), &self.unread_macros)
            })
            .collect();
        if (0..copies).any(|copy| left_over.iter().all(|event| event.copy != copy)) {
            // A macro wrote the other copies, and these are in the arguments that it got for them.
            left_over.retain(|event| {
                self.printed()
                    .extent(event.span)
                    .is_none_or(|at| self.text.is_none_or(|text| text.contains(at)))
            });
        }
        let mut differences = left_over.into_iter().map(|event| {
            let what = match event.kind {
                Kind::Use(used) => format!("calls `{}`", used.function.path.last().name),
                _ => "coerces a value".to_owned(),
            };
            let at = self.printed().extent(event.span);
            let location =
                at.map(|at| self.sources().location_in(at.start.file, at.start.position, at.end.position));
            Difference {
                location,
                what: format!("rustc {what} in this function, where brbo reads no such thing"),
                help: None,
            }
        });
        if let Some(difference) = differences.next().filter(|_| !self.is_too_deep) {
            return Reading::Differs(difference);
        }
        for operand in std::mem::take(&mut self.operands) {
            self.scope = operand.scope;
            let implicit = self.implicit(&operand, copies);
            self.answers.operands.insert(operand.expr, implicit);
        }
        for (path, events) in &self.paths {
            if events.iter().any(|&index| self.events[index].claims * copies > events.len()) {
                self.answers.partial_paths.push(*path);
            }
        }
        self.answers.variables = self.bindings.keys().map(|&name| name.to_owned()).collect();
        Reading::Confirmed(Rc::new(self.answers))
    }

    fn implicit(&self, operand: &Operand, copies: usize) -> Implicit {
        let (printed, mut implicit, mut sharers) =
            (self.printed(), Implicit { is_base: operand.is_base, ..Implicit::default() }, copies);
        for event in operand.events.iter().map(|&index| &self.events[index]) {
            sharers = sharers.max(event.claims * copies);
            match event.kind {
                Kind::Use(used) if matches!(trait_name(used), Some("Deref" | "DerefMut")) => {
                    let from =
                        used.function.path.owner.as_ref().map_or(Ty::Unknown, |owner| printed.ty(&owner.ty));
                    let (mutable, output) =
                        (trait_name(used) == Some("DerefMut"), printed.ty(&used.function.output));
                    // Only a pinned reference runs a `Deref` impl and has the type of a reference.
                    if !is_modelled_pointer(&from) && !matches!(from, Ty::Mut(_)) {
                        implicit.derefs.push(DerefStep { from, mutable, output });
                    } else if !operand.is_base {
                        implicit.coercions.push(output);
                    }
                }
                Kind::Use(used) => {
                    let found = printed.function(&used.function).into_iter();
                    implicit.callees.extend(
                        found.filter(|callee| !implicit.callees.contains(callee)).collect::<Vec<_>>(),
                    );
                }
                // The models see through an array that stands for a slice.
                Kind::Coercion(ty) if !operand.is_base => implicit.coercions.push(printed.ty(ty)),
                _ => {}
            }
        }
        implicit.is_shared = sharers > 1;
        let (derefs, coercions) =
            (one_copy(&implicit.derefs, sharers), one_copy(&implicit.coercions, sharers));
        match (derefs.map(<[_]>::to_vec), coercions.map(<[_]>::to_vec)) {
            (Some(derefs), Some(coercions)) => Implicit { derefs, coercions, ..implicit },
            _ => Implicit { is_mixed: true, ..implicit },
        }
    }
}

/// The steps of one expression, if those of all that share its place are the same.
fn one_copy<T: PartialEq>(steps: &[T], sharers: usize) -> Option<&[T]> {
    let one = &steps[..steps.len() / sharers];
    let are_alike = || {
        !one.is_empty()
            && steps.len() == one.len() * sharers
            && steps.chunks(one.len()).all(|each| each == one)
    };
    (steps.is_empty() || are_alike()).then_some(one)
}
