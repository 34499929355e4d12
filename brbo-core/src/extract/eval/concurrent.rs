//! Futures that run side by side, and the other macros and methods that handle futures.
//!
//! Futures that are alive together cannot write to the same buffer, so for one buffer the order of their steps does
//! not matter. For a sum over several it does, and such a claim is refused.

use syn::Expr;

use super::Access;
use crate::extract::eval::Extractor;
use crate::extract::prelude::*;
use crate::typing::{Select, bare};

impl<'a> Extractor<'a> {
    /// The `select!` of tokio or futures. One future ends, and each of the others is dropped at any point of its run.
    pub(super) fn select_macro(&mut self, select: &'a Select, want: &Ty) -> Eval {
        let (mut guards, mut futures) = (Vec::new(), Vec::new());
        for branch in &select.branches {
            guards.push(branch.guard.as_ref().map_or(Ok(true.into()), |guard| self.eval(guard, &Ty::Bool))?);
        }
        for branch in &select.branches {
            futures.push(if select.borrows_variables && matches!(bare(&branch.future), Expr::Path(_)) {
                let variable = self.operand(&branch.future, Access::Write, &Ty::Unknown)?;
                self.borrow(&variable, true)?
            } else {
                self.eval(&branch.future, &Ty::Unknown)?
            });
        }
        self.require_any_order(&futures)?;
        self.labelled(|this, done| {
            for (winner, branch) in select.branches.iter().enumerate() {
                this.until(|this, next| {
                    this.may_jump(Why::Contents, next)?;
                    // A guard that is false, or an output that does not match, leaves the choice to another branch.
                    this.assume_passes(|this, disabled| {
                        this.require_true(&guards[winner], disabled)?;
                        this.cancel(futures[..winner].iter().chain(&futures[winner + 1..]))?;
                        let output = this.awaited(futures[winner].clone())?;
                        this.match_and_bind(&branch.pattern, &Operand::Value(output), disabled)
                    })?;
                    let value = this.eval(&branch.handler, want)?;
                    this.jump(done, value)
                })?;
            }
            if select.otherwise.is_empty() {
                return Err(Stop::Diverged);
            }
            this.cancel(futures.iter())?;
            let chosen = this.pick_in(between(0, select.otherwise.len() - 1), Why::Contents);
            this.switch(&chosen, select.otherwise.len(), |this, index| {
                this.eval(&select.otherwise[index], want)
            })
        })
    }

    fn cancel<'v>(&mut self, futures: impl Iterator<Item = &'v Value>) -> Eval<()> {
        for future in futures.filter(|future| future.borrows()) {
            let origin = self.unmodelled(
                "`select!` may drop a future that borrows this buffer at any point of its run",
                "let the future return the data, and add that to the buffer in the branch's handler",
            );
            self.escape_to(future, origin)?;
        }
        Ok(())
    }

    pub(super) fn join_macro(&mut self, args: &[&'a Expr]) -> Eval {
        let futures = self.arguments(args.iter().copied(), &[])?;
        self.await_all(futures)
    }

    /// `try_join!`. If one future fails, the others are dropped at any point of their runs.
    pub(super) fn try_join_macro(&mut self, args: &[&'a Expr]) -> Eval {
        let futures = self.arguments(args.iter().copied(), &[])?;
        let all_succeed = |this: &mut Self, some_fails| {
            this.may_jump(Why::Contents, some_fails)?;
            let outputs = this.await_all(futures.clone())?;
            let payloads = this.assume_passes(|this, failed| {
                outputs
                    .parts()
                    .iter()
                    .map(|output| this.unwrap_any(output.clone(), failed))
                    .collect::<Eval<Vec<_>>>()
            })?;
            Ok(Value::tuple(payloads).ok())
        };
        self.attempt(all_succeed, |this| {
            let origin = this.unmodelled(
                "if one future of `try_join!` fails, the others stop at any point of their runs",
                "await the futures one after the other, or use `join!`",
            );
            // The other branch runs each future to its end, and so has checked every size on the way.
            let outer = this.unchecked.replace(Vec::new());
            let error = this.unknown_call(&futures, Ty::Unknown, origin);
            this.unchecked = outer;
            Ok(error?.err())
        })
    }

    fn await_all(&mut self, futures: Vec<Value>) -> Eval {
        self.require_any_order(&futures)?;
        // A future runs even if one before it never ends.
        for future in futures.iter().skip(1) {
            self.until(|this, skipped| {
                this.may_jump(Why::Contents, skipped)?;
                this.awaited(future.clone()).and(Err(Stop::Diverged))
            })?;
        }
        let outputs = futures.into_iter().map(|future| self.awaited(future)).collect::<Eval<Vec<_>>>()?;
        Ok(Value::tuple(outputs))
    }

    fn require_any_order(&mut self, futures: &[Value]) -> Eval<()> {
        if futures.iter().filter(|future| future.borrows()).count() < 2 {
            return Ok(());
        }
        // A guard that is dropped halfway sees what all of them have done so far.
        if !self.live_guard_owners(Cell(0)).is_empty() {
            self.guards.abandon_all();
        }
        if self.watches_sum() {
            return self.give_up(
                "these futures take turns, so a sum over several buffers is not followed through them",
                "bound each buffer by itself, or bound the sum `at_exit`",
            );
        }
        Ok(())
    }

    fn watches_sum(&self) -> bool {
        self.host.plan.as_ref().is_some_and(|plan| plan.counts_moves())
    }

    /// `std::pin::pin!`. What is pinned is polled by code that is not followed.
    pub(super) fn pin_macro(&mut self, value: &'a Expr) -> Eval {
        let origin = self.unmodelled("a pinned value is not followed", "await the future where it is made");
        let value = self.eval(value, &Ty::Unknown)?;
        self.unknown_call(&[value], Ty::Unknown, origin)
    }

    /// The functions of `Pin<&mut T>`, whose value is the reference itself.
    pub(super) fn pin_function(&mut self, name: &str, args: &[Value]) -> Eval {
        match (name, args) {
            ("new" | "new_unchecked" | "get_mut" | "get_unchecked_mut" | "into_inner", [reference]) => {
                Ok(reference.clone())
            }
            ("as_mut", [pinned]) => self.pointee(pinned).and_then(|place| self.read(&place)),
            _ => self.decline(),
        }
    }

    /// The `project()` that `pin-project` writes, which borrows each field of the pinned value.
    pub(super) fn projection(&mut self, pinned: &Operand) -> Eval {
        let (Operand::At(place), Value::Compound(whole)) = (pinned, self.load(pinned)?) else {
            return self.decline();
        };
        let borrowed =
            |fields: &Place, count| (0..count).map(|index| fields.part(index).into()).collect::<Vec<Value>>();
        let projection_of = |id: AdtId| self.sources[id].projection.ok_or(Stop::Declined(None));
        let (shape, parts) = match whole.shape {
            Shape::Struct(id) => (Shape::Struct(projection_of(id)?), borrowed(place, whole.parts.len())),
            Shape::Enum(EnumKind::User(id)) => {
                let part = |(index, part): (usize, &Value)| match part.shape() {
                    Some(Shape::Tuple) => Value::tuple(borrowed(&place.part(index), part.parts().len())),
                    _ => part.clone(),
                };
                if whole.parts.iter().any(|part| matches!(part, Value::Unknown(..))) {
                    return self.decline();
                }
                (
                    Shape::Enum(EnumKind::User(projection_of(id)?)),
                    whole.parts.iter().enumerate().map(part).collect(),
                )
            }
            _ => return self.decline(),
        };
        Ok(Value::Compound(Compound { shape, args: whole.args.clone(), parts }.into()))
    }

    /// `ready!`, which returns `Poll::Pending` or gives what is in `Poll::Ready`.
    pub(super) fn ready_macro(&mut self, poll: &'a Expr) -> Eval {
        let poll = self.eval(poll, &Ty::Unknown)?;
        let origin = poll.origin().or_else(|| self.unread("ready!"));
        let output = self.unknown_call(&[poll], Ty::Unknown, origin)?;
        self.until(|this, is_ready| {
            this.may_jump(Why::Contents, is_ready)?;
            this.return_value(Value::Unknown(Ty::Unknown, origin))
        })?;
        Ok(output)
    }
}
