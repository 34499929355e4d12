//! Closures, function values and futures.

use super::captures::Captures;
use super::frame::{Frame, Returns};
use super::mentions::Mentions;
use crate::extract::eval::Extractor;
use crate::extract::prelude::*;
use crate::typing::{Callee, Item, Resolved};

/// Each trial run of a closure finds at least one more place that it writes.
const MAX_REHEARSALS: usize = 32;

#[derive(Clone)]
pub enum Callable<'a> {
    Closure(std::rc::Rc<Closure<'a>>),
    Item(Item),
    Resolved(std::rc::Rc<Resolved>),
    /// The function of a future.
    Started(Callee),
}

pub struct Closure<'a> {
    pub(super) body: Body<'a>,
    pub(super) frame: Frame,
    pub(super) captures: Captures,
}

#[derive(Clone, Copy)]
pub enum Body<'a> {
    Closure(&'a syn::ExprClosure),
    Async(&'a syn::Block),
}

impl Callable<'_> {
    pub fn captures(&self) -> &[Cell] {
        match self {
            Callable::Closure(closure) => &closure.captures.cells,
            _ => &[],
        }
    }
}

impl<'a> Extractor<'a> {
    pub fn new_callable(&mut self, callable: Callable<'a>) -> Value {
        self.host.callables.push(callable);
        Value::Callable(CallableId(self.host.callables.len() - 1))
    }

    pub fn closure(&mut self, closure: &'a syn::ExprClosure, want: &Ty) -> Eval {
        let captures = Captures::new(self, Mentions::in_closure(self, closure), closure.capture.is_some());
        let hint = want.opaque().and_then(|function| function.output.clone());
        let output = match &closure.output {
            syn::ReturnType::Default => {
                hint.filter(|ty| !ty.any(&mut |ty| matches!(ty, Ty::Hole(_)))).unwrap_or_default()
            }
            output => self.types.lower_output(&self.env(), output),
        };
        let value = self.capture(Body::Closure(closure), captures, output)?;
        if closure.asyncness.is_some() { self.forget(&value) } else { Ok(value) }
    }

    pub fn async_block(&mut self, block: &'a syn::ExprAsync) -> Eval {
        let captures = Captures::new(self, Mentions::in_block(self, &block.block), block.capture.is_some());
        let body = self.capture(Body::Async(&block.block), captures, Ty::Unknown)?;
        Ok(Value::compound(Shape::Future, [body]))
    }

    pub fn call_operand(&mut self, function: &Operand, args: Vec<Value>, want: &Ty) -> Eval {
        let peeled = self.peel(function.clone())?;
        match self.load(&peeled)? {
            Value::Callable(id) => match self.host.callables[id.0].clone() {
                Callable::Closure(closure) => self.run_closure(&closure, args),
                Callable::Item(item) => self.call_item(&item, args, want),
                Callable::Resolved(callee) => {
                    let types = callee.parameters.iter().chain(std::iter::repeat(&Ty::Unknown));
                    let args = args
                        .into_iter()
                        .zip(types)
                        .map(|(arg, ty)| self.confirmed(arg, ty))
                        .collect::<Eval<_>>()?;
                    // A model may be making this call, and then the `.await` is not of its result.
                    self.host.surroundings.is_awaited = false;
                    self.call_resolved(&callee, args)
                }
                Callable::Started(callee) => self.run_function(callee, args),
            },
            choice if choice.shape() == Some(Shape::Choice) => self.choose(&choice, |this, index| {
                this.call_operand(&Operand::Value(choice.parts()[index].clone()), args.clone(), want)
            }),
            other => {
                let ty = self.type_of(&other);
                let origin = other.origin().or_else(|| {
                    self.unmodelled(
                        "the function that is called here is not known",
                        "call it by name, or from a small function with a `trusted` claim that says what it does",
                    )
                });
                if !matches!(other, Value::Unknown(..)) {
                    self.escape_operand(function, origin)?;
                }
                let args = self.narrowed(args, ty.opaque().map_or(&[], |function| &function.inputs))?;
                self.unknown_call(&args, Ty::Unknown, origin)?;
                // A callback really can return anything.
                match ty.opaque().and_then(|function| function.output.as_ref()) {
                    Some(output) if other.origin().is_none() => self.fresh(output, None),
                    output => self.fresh(output.unwrap_or(&Ty::Unknown), origin),
                }
            }
        }
    }

    fn run_closure(&mut self, closure: &Closure<'a>, args: Vec<Value>) -> Eval {
        let frame = Frame { calls: self.host.frame.calls.clone(), ..closure.frame.clone() };
        self.check_captures(closure)?;
        let result = self.within(frame, |this| {
            this.labelled(|this, exit| {
                this.watch_captures(closure)?;
                this.host.frame.returns = Returns::To(exit);
                let output = this.host.frame.output.clone();
                let value = match closure.body {
                    Body::Async(block) => this.block(block, &output)?,
                    Body::Closure(closure) => {
                        let args = args.into_iter().chain(std::iter::repeat(Value::UNTRACKED));
                        for (pattern, arg) in closure.inputs.iter().zip(args) {
                            this.assume_passes(|this, fail| {
                                this.match_and_bind(pattern, &Operand::Value(arg), fail)
                            })?;
                        }
                        this.eval(&closure.body, &output)?
                    }
                };
                this.returned(value)
            })
        });
        closure.captures.checked.set(self.rebound.len());
        result.inspect(|result| self.guards.abandon(result))
    }

    pub fn awaited(&mut self, future: Value) -> Eval {
        // The future around this may be dropped here.
        self.check_everything()?;
        match (future.shape(), future.parts()) {
            (Some(Shape::Future), [function, args @ ..]) => self.call_value(function, args.to_vec()),
            (Some(Shape::Boxed), [inner]) => self.awaited(inner.clone()),
            _ => {
                let output = self.type_of(&future).opaque().and_then(|future| future.output.clone());
                self.escape(&future)?;
                self.fresh(&output.unwrap_or_default(), future.origin())
            }
        }
    }

    /// Forgets what a closure may write when unknown code calls it any number of times, or stops it halfway.
    /// Trial runs find those places; they are forgotten until a run finds no more.
    pub fn forget_effects_of(&mut self, id: CallableId, origin: Origin) -> Eval<()> {
        let Callable::Closure(closure) = self.host.callables[id.0].clone() else {
            return self.note_handed_over(id);
        };
        self.check_everything()?;
        let (mut forgotten, args) = (Vec::<Target>::new(), vec![Value::Unknown(Ty::Unknown, origin); 12]);
        for _ in 0..MAX_REHEARSALS {
            let watched = self.notes.watched.len();
            let Some(written) = self.rehearse(&closure, &args, origin)? else { break };
            let covered = |target: &Target| {
                forgotten.iter().any(|known| known.overlaps(target) && known.path.len() <= target.path.len())
            };
            let new: Vec<_> = written.into_iter().filter(|target| !covered(target)).collect();
            if new.is_empty() {
                if self.notes.watched.len() > watched || self.host.limits.duty.is_some() {
                    // It may declare a variable that the claim names or break a type's claim, so one run has to stay in the program.
                    self.until(|this, skipped| {
                        this.may_jump(Why::Contents, skipped)
                            .and_then(|()| this.run_closure(&closure, args))
                            .and_then(|result| this.check_return(&result))
                            .and(Err(Stop::Diverged))
                    })?;
                }
                return Ok(());
            }
            let rebound = self.rebound.len();
            for target in new {
                if !forgotten.contains(&target) {
                    self.scramble(&target.clone().into(), origin)?;
                    forgotten.push(target);
                }
            }
            // These stand for the closure's own writes, which the trial run has noted.
            self.rebound.truncate(rebound);
        }
        if closure.frame.own || self.host.limits.duty.is_some() {
            return self.give_up("this closure cannot be followed", "move its body into a function");
        }
        self.escape_captures(&closure, origin)
    }

    fn escape_captures(&mut self, closure: &Closure<'a>, origin: Origin) -> Eval<()> {
        closure
            .captures
            .cells
            .iter()
            .try_for_each(|&cell| self.escape_operand(&Operand::At(cell.into()), origin))
    }

    /// The places from outside that one call writes, or `None` if it cannot be followed.
    fn rehearse(
        &mut self,
        closure: &Closure<'a>,
        args: &[Value],
        origin: Origin,
    ) -> Eval<Option<Vec<Target>>> {
        let (start, first_cell, first_write) = (self.checkpoint(), self.next_cell(), self.written.len());
        let outer = |this: &Self| {
            this.written[first_write..]
                .iter()
                .filter(|target| target.cell < first_cell)
                .cloned()
                .collect::<Vec<_>>()
        };
        let stores = self.borrows_stored.len();
        let ran = self.as_trial(|this| {
            this.run_closure(closure, args.to_vec()).and_then(|result| this.escape_to(&result, origin))
        });
        let written = outer(self);
        self.roll_back(start);
        match ran {
            Err(Stop::Refused(reason)) => Err(Stop::Refused(reason)),
            Err(Stop::Declined(_)) if self.call_deadline.is_some_and(|deadline| self.steps > deadline) => {
                self.decline()
            }
            Err(Stop::Declined(_)) => Ok(None),
            // A borrow that it stores in a captured variable is lost with that variable.
            _ if self.borrows_stored[stores..].iter().any(|&cell| cell < first_cell) => {
                self.escape_captures(closure, origin)?;
                Ok(Some(written))
            }
            _ => Ok(Some(written)),
        }
    }
}
