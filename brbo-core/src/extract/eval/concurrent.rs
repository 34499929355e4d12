//! Futures that run side by side, and the other macros and methods that handle futures.
//!
//! Futures that are alive together cannot write to the same buffer, so for one buffer the order of their steps does
//! not matter. For a sum over several it does, and such a claim is refused.

use syn::Expr;

use crate::extract::eval::Extractor;
use crate::extract::prelude::*;
use crate::typing::Select;

impl<'a> Extractor<'a> {
    /// `tokio::select!`. One future ends, and each of the others is dropped at any point of its run.
    pub(super) fn select_macro(&mut self, select: &'a Select, want: &Ty) -> Eval {
        let (mut guards, mut futures) = (Vec::new(), Vec::new());
        for branch in &select.branches {
            guards.push(branch.guard.as_ref().map_or(Ok(true.into()), |guard| self.eval(guard, &Ty::Bool))?);
        }
        for branch in &select.branches {
            futures.push(self.eval(&branch.future, &Ty::Unknown)?);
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
            let Some(handler) = &select.otherwise else { return Err(Stop::Diverged) };
            this.cancel(futures.iter())?;
            this.eval(handler, want)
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

    /// `tokio::join!`.
    pub(super) fn join_macro(&mut self, args: &[&'a Expr]) -> Eval {
        let futures = args.iter().map(|arg| self.eval(arg, &Ty::Unknown)).collect::<Eval<Vec<_>>>()?;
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
        if self.watches_sum() && futures.iter().filter(|future| future.borrows()).count() > 1 {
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
