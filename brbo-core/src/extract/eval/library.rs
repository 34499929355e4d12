//! Running the body of a model that is written in Rust. All that it does counts as happening at the user's call.

use std::rc::Rc;

use proc_macro2::Span;

use super::frame::{Frame, Returns};
use super::{Callable, Extractor};
use crate::extract::prelude::*;
use crate::typing::Callee;

impl Extractor<'_> {
    pub(super) fn is_in_library(&self) -> bool {
        self.sources.is_in_library(self.host.frame.scope)
    }

    /// Notes which code is being run, unless that is the library's.
    pub(super) fn move_to(&mut self, span: Span) {
        if !self.is_in_library() {
            self.at = span;
        }
    }

    /// Runs the function, or makes its future if it is `async`.
    pub(super) fn start_model(&mut self, callee: Callee, args: Vec<Value>) -> Eval {
        if self.sources[callee.function].sig.asyncness.is_none() {
            return self.run_model_body(&callee, args);
        }
        let callable = self.new_callable(Callable::Started(callee));
        Ok(Value::compound(Shape::Future, [callable].into_iter().chain(args)))
    }

    /// For a call that no model stands behind to take over: a method of one of the library's types, or a future.
    pub(super) fn run_model_or_forget(&mut self, callee: &Callee, args: Vec<Value>) -> Eval {
        let function = &self.sources[callee.function];
        // The library's collections say nothing of the real ones' capacity.
        let is_collection =
            self.types.signature(callee.function).holes.get("Self").is_some_and(|owner| {
                owner.peeled().adt().is_some_and(|id| self.wrapped_buffer(id).is_some())
            });
        let model = |this: &mut Self| match is_collection && this.tracks_capacity {
            true => {
                this.refuse_model("this collection's capacity is not modelled", "bound its length instead")
            }
            false => this.run_model_body(callee, args.clone()),
        };
        self.or_else(model, |this, reason| {
            let origin = match reason {
                Some(reason) => this.blame(reason),
                None => this.unread(&function.name),
            };
            let output = this.types.signature(callee.function).output.filled(&callee.generics);
            this.unknown_call(&args, output.as_hint(), origin)
        })
    }

    fn run_model_body(&mut self, callee: &Callee, args: Vec<Value>) -> Eval {
        let function = &self.sources[callee.function];
        let Some(body) = &function.body else { return self.decline() };
        let frame = Frame {
            stack: self.host.frame.stack.clone(),
            calls: self.host.frame.calls.clone(),
            ..Frame::new(function.scope, Rc::new(callee.generics.clone()))
        };
        self.within(frame, |this| {
            this.confirm_function(callee.function)?;
            this.labelled(|this, exit| {
                this.host.frame.returns = Returns::To(exit);
                for binding in this.match_parameters(&function.sig, args)? {
                    this.bind(binding)?;
                }
                this.block(body, &Ty::Unknown)
            })
        })
    }
}
