//! Running the function that a claim is about.

use std::rc::Rc;

use super::bound::Entry;
use super::plan::Plan;
use crate::extract::eval::Extractor;
use crate::extract::eval::{Frame, Returns, parameter_name};
use crate::extract::prelude::*;
use crate::extract::{AssumptionKind, Overflows, Unsupported};
use crate::spec::{self, ClaimKind, Quantity};
use crate::typing::{Env, statement_span};

/// Each attempt can find more stats to track; real code needs two.
const MAX_ATTEMPTS: usize = 4;

impl<'a> Extractor<'a> {
    pub fn run(
        &mut self,
        function: FnId,
        claim: Option<&'a spec::Claim>,
        requires: &'a [spec::Cond],
    ) -> Result<(), Unsupported> {
        self.host.root = function;
        self.tracks_capacity = claim.is_none_or(|claim| match &claim.kind {
            ClaimKind::NoRealloc(_) => true,
            ClaimKind::Compare { size, .. } => size
                .terms
                .iter()
                .any(|term| matches!(term.quantity, Quantity::Reserved(_) | Quantity::Allocated(_))),
        });
        let text = claim
            .iter()
            .map(ToString::to_string)
            .chain(requires.iter().map(ToString::to_string))
            .collect::<Vec<_>>()
            .join(" ");
        self.inputs.mentioned =
            text.split(|c: char| !c.is_alphanumeric() && c != '_').map(str::to_owned).collect();
        for attempt in 1..=MAX_ATTEMPTS {
            let (known, last) = (self.lessons(), attempt == MAX_ATTEMPTS || claim.is_none());
            let (result, prologue_vars) = loop {
                let steps = self.steps;
                self.restart();
                let mut result = self.prologue(claim, requires);
                let prologue_vars = self.graph.vars.len();
                if result.is_ok() && (last || self.lessons() == known) {
                    result = self.body(claim.is_some());
                }
                let result = self.spend().and(result);
                if !self.guards.need_another_run(!matches!(result, Ok(()) | Err(Stop::Diverged))) {
                    break (result, prologue_vars);
                }
                (self.steps, self.host.caches.too_large) = (steps, Default::default());
                self.graph.vars.truncate(prologue_vars);
            };
            // A claim that needs sums over elements is better off without the `Vec` that is pointed into.
            if !last && self.element_pointers == ElementPointers::Found && self.wanted.is_empty() {
                (self.element_pointers, self.elements_may_change) = (ElementPointers::Expected, true);
                self.graph.vars.truncate(prologue_vars);
                continue;
            }
            match result {
                Err(Stop::Refused(reason) | Stop::Declined(Some(reason))) => return Err(*reason),
                Err(Stop::Declined(None)) => {
                    return Err(self.unsupported(
                        "this code cannot be followed",
                        "move it into a function with a `trusted` claim",
                    ));
                }
                Ok(()) | Err(Stop::Diverged) if last || self.lessons() == known => break,
                Ok(()) | Err(Stop::Diverged) => self.graph.vars.truncate(prologue_vars),
            }
        }
        Ok(())
    }

    /// How many things have been found out that a run must know from its start.
    fn lessons(&self) -> usize {
        self.wanted.len()
            + self.endings.wanted.len()
            + self.open_sizes.len()
            + usize::from(self.elements_may_change)
    }

    fn restart(&mut self) {
        self.graph.edges.clear();
        self.graph.resources.clear();
        self.graph.nodes = 1;
        self.state = State::default();
        // What trial runs found is cached, so the overflows that they met still count.
        let overflows = Overflows { points: Vec::new(), ..std::mem::take(&mut self.notes.overflows) };
        self.notes = Default::default();
        self.notes.overflows = overflows;
        self.host.plan = None;
        if !self.endings.wanted.is_empty() {
            // What loops settled on before has no room for endings.
            self.loops = Default::default();
        }
    }

    /// Makes the inputs, assumes the preconditions, computes the bound and binds the parameters.
    fn prologue(&mut self, claim: Option<&'a spec::Claim>, requires: &'a [spec::Cond]) -> Eval<()> {
        let function = &self.sources[self.host.root];
        if let Some(location) = function.rewritten_by.clone() {
            let what = "this attribute macro may change the function's body".to_owned();
            let help = "move the body into a function without it, and put the claim there".to_owned();
            return Err(Stop::Refused(Unsupported { location, what, help }.into()));
        }
        self.at = function.sig.ident.span();
        let generics = Rc::new(self.types.own_generics(self.host.root, |name, ty| {
            self.const_input(name, if *ty == Ty::Bool { between(0, 1) } else { IntTy::range(ty.int()) })
        }));
        // `Self` and associated types are not told from others by their names.
        let named = generics.iter().filter(|(name, ty)| {
            !name.contains("::")
                && ***name != *"Self"
                && ty.opaque().is_some_and(|ty| ty.kind == OpaqueKind::Generic && *ty.name == ***name)
        });
        self.host.own_parameters = named.map(|(_, ty)| ty.clone()).collect();
        self.choose_open_sizes();
        self.start_limits();
        self.host.frame = Frame {
            returns: Returns::Finish,
            own: true,

            stack: [self.host.root].into(),
            ..Frame::new(function.scope, generics)
        };
        self.notes.scopes.insert(function.scope);
        if function.body.is_some() {
            self.confirm_function(self.host.root)?;
        }
        let answers = self.answers();
        let compiled = answers.as_ref().map_or(&[][..], |answers| &answers.signature);
        let output = self.types.lower_output(&self.env(), &function.sig.output);
        self.host.frame.output = self.as_compiled(output, compiled.last())?;
        // The claim of a trait's method calls the parameters by the names that they have there.
        let declared = &self.sources[self.host.declaration.unwrap_or(self.host.root)];
        let mut arguments = Vec::new();
        for (index, input) in function.sig.inputs.iter().enumerate() {
            let ty = self.types.lower_parameter(&self.env(), input);
            let ty = self.as_compiled(ty, compiled.get(index))?;
            self.add_passes(&ty);
            // Macro hygiene lets two parameters be spelled alike.
            let names = || declared.sig.inputs.iter().map(parameter_name);
            let is_unique = |name: &String| names().filter(|other| other.as_ref() == Some(name)).count() == 1;
            let name = names().nth(index).flatten().filter(is_unique);
            arguments.push(self.input(
                &ty,
                name.clone().unwrap_or_else(|| format!("argument {}", index + 1)),
                name.is_some(),
            )?);
        }
        let streams = claim.map(spec::Claim::streams).unwrap_or_default();
        let counters = self.count_streams(&streams, &declared.sig, &mut arguments)?;
        let bindings = self.match_parameters(&function.sig, arguments.clone())?;
        // rustc has not compiled the claim.
        self.host.frame.answers = None;
        let named = match self.host.declaration {
            Some(declaration) => self.inherited_parameters(declaration, claim, arguments)?,
            None => bindings.clone(),
        };
        let values =
            named.iter().map(|b| Ok((b.name.text.clone(), self.freeze(&b.value)?))).collect::<Eval<_>>()?;
        // An impl's generic parameters are not in scope where its trait's claim is written.
        let env = if self.host.declaration.is_some() { Env::plain(declared.scope) } else { self.env() };
        let entry = Entry { env, counters: counters.clone(), ..self.entry(values, true) };
        let named = [named, counters].concat();
        if let Some(claim) = claim.filter(|_| self.host.limits.duty.is_none()) {
            self.at = claim.span;
            let location = self.sources.locate(claim.span);
            for condition in requires {
                self.take_for_granted(AssumptionKind::Requires, condition.to_string(), location.clone());
            }
            for stream in claim.streams() {
                let text = format!("`{}` does what the documentation of its trait says", stream.place);
                self.take_for_granted(AssumptionKind::Contract, text, location.clone());
            }
            if !requires.is_empty() {
                self.premise(location, |this| {
                    this.assume_passes(|this, fail| {
                        this.in_claim(&entry, |this| {
                            requires.iter().try_for_each(|cond| this.test_cond(cond, &entry, fail))
                        })
                    })
                })?;
            }
            self.host.plan =
                Some(Rc::new(Plan::new(self, claim, entry, &named, self.host.declaration.is_some())?));
        }
        self.host.frame.answers = answers;
        self.together(|this| named.into_iter().try_for_each(|binding| this.bind_parameter(binding)))?;
        if self.host.declaration.is_some() {
            self.host.frame.bindings = Default::default();
            bindings.into_iter().try_for_each(|binding| self.bind(binding))?;
        }
        if function.body.is_none() {
            // The derives read a value of the struct, and inputs are only made here.
            self.check_derives()?;
        }
        self.check_whole_sum()
    }

    fn body(&mut self, has_claim: bool) -> Eval<()> {
        let function = &self.sources[self.host.root];
        let Some(block) = &function.body else {
            // The claim of a struct or a trait's method has been read, which is all that there is to do where it stands.
            if self.host.limits.duty.is_some() || self.host.declaration == Some(self.host.root) {
                return Ok(());
            }
            return self.give_up("this function has no body", "put the claim on one that has");
        };
        let output = self.host.frame.output.clone();
        let ran = self.enter_block(block).and_then(|()| self.statements(&block.stmts, &output));
        reached::<()>(ran.and_then(|value| {
            self.at = block.stmts.last().map_or(block.brace_token.span.close(), statement_span);
            self.return_value(value)
        }))?;
        if has_claim { self.confirm_watched() } else { Ok(()) }
    }

    fn add_passes(&mut self, ty: &Ty) {
        let mut generics = Vec::new();
        ty.any(&mut |ty| {
            generics.extend(ty.opaque().filter(|opaque| opaque.kind == OpaqueKind::Generic).cloned());
            false
        });
        for generic in generics {
            generic.item.iter().for_each(|item| self.add_passes(item));
            let cell = self.new_cell(CellInfo::default(), false.into());
            self.passes.insert(generic.name, cell);
        }
    }

    /// A type in the function's signature, with what rustc adds to it.
    fn as_compiled(&self, written: Ty, compiled: Option<&Ty>) -> Eval<Ty> {
        let compiled = compiled.map(|ty| self.instantiated(ty)).unwrap_or_default();
        if !written.agrees_with(&compiled) {
            return self.give_up(
                "brbo reads a type in this signature differently from rustc",
                "write the type by its full path",
            );
        }
        Ok(written.refined_by(&compiled.as_hint()))
    }
}
