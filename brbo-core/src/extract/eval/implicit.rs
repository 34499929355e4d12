//! The dereferences and coercions that rustc adds to an expression, and the types that it gives to values.

use std::rc::Rc;

use syn::Expr;

use super::{Access, Extractor};
use crate::extract::Unconfirmed;
use crate::extract::prelude::*;
use crate::source::Location;
use crate::typing::{Answers, DerefStep, Implicit, Reading, bare, plain_name};

const REPORT_IT: &str = "move this code into a function with a `trusted` claim, and please report it";

impl<'a> Extractor<'a> {
    /// Makes the frame's code run by rustc's answers for `function`.
    pub(super) fn confirm_function(&mut self, id: FnId) -> Eval<()> {
        let reading = self.reading_of(id);
        self.read_by(reading, &self.sources[id].path, || self.sources[id].location.clone())
    }

    pub(super) fn reading_of(&mut self, id: FnId) -> Reading {
        let caches = &mut self.host.caches;
        let read = || self.types.read_function(id, &mut caches.expansions);
        caches.functions.entry(id).or_insert_with(read).clone()
    }

    /// The result type of the function whose frame this is, with rustc's word for what another crate's alias hides.
    pub(super) fn compiled_output(&mut self, id: FnId) -> Ty {
        let written = self.host.frame.output.clone();
        let is_hidden = written.any(&mut |ty| *ty == Ty::Unknown) && self.sources[id].sig.asyncness.is_none();
        let Some(Reading::Confirmed(answers)) = is_hidden.then(|| self.reading_of(id)) else {
            return written;
        };
        let compiled = answers.signature.last().map(|ty| self.instantiated(ty)).unwrap_or_default();
        if written.agrees_with(&compiled) { written.refined_by(&compiled.as_hint()) } else { written }
    }

    pub(super) fn read_by(
        &mut self,
        reading: Reading,
        item: &str,
        location: impl Fn() -> Location,
    ) -> Eval<()> {
        match reading {
            Reading::Confirmed(answers) => self.host.frame.answers = Some(answers),
            Reading::Unconfirmed(reason) => {
                self.notes.unconfirmed.insert(Unconfirmed {
                    item: item.to_owned(),
                    location: location(),
                    reason,
                });
            }
            Reading::Differs(difference) => {
                let location = difference.location.unwrap_or_else(location);
                return self.refuse_at(location, difference.what, difference.help.unwrap_or(REPORT_IT));
            }
        }
        Ok(())
    }

    pub(super) fn answers(&self) -> Option<Rc<Answers>> {
        self.host.frame.answers.clone()
    }

    /// One of rustc's types, at the generic arguments of the code being run.
    pub(super) fn instantiated(&self, ty: &Ty) -> Ty {
        ty.filled(&self.host.frame.generics)
    }

    /// Whether the code being run is generic, so that its types may have been read off its arguments.
    pub(super) fn has_generic_arguments(&self) -> bool {
        self.host.frame.generics.keys().any(|name| !name.starts_with("Self"))
    }

    /// `value`, which rustc says is a `ty`. If it is not, the code was misread.
    pub(super) fn confirmed(&mut self, value: Value, ty: &Ty) -> Eval {
        match self.conformed(value, ty)? {
            Some(value) => Ok(value),
            None => self.refuse("brbo takes a value here for another type than rustc does", REPORT_IT),
        }
    }

    /// Whether rustc coerces the value of `expr`.
    pub(super) fn is_coerced(&self, expr: &Expr) -> bool {
        let implicit = self.host.frame.answers.as_ref().and_then(|answers| answers.implicit(expr));
        implicit.is_some_and(|implicit| !implicit.is_base)
    }

    /// The value of `expr` after rustc's coercions.
    pub(super) fn coerced(&mut self, expr: &Expr, mut value: Value) -> Eval {
        let Some(answers) = self.answers() else { return Ok(value) };
        let Some(implicit) = answers.implicit(expr).filter(|implicit| !implicit.is_base) else {
            return Ok(value);
        };
        if implicit.is_mixed {
            return self.coerced_in_some_copies(value, implicit);
        }
        if let Some(last) = implicit.derefs.last() {
            let target =
                self.run_derefs(Operand::Value(value), &implicit.derefs, self.written_pointers(expr))?;
            value = self.borrow(&target, last.mutable)?;
        }
        for ty in &implicit.coercions {
            let ty = self.instantiated(ty);
            let coerced = self.coerce(value, &ty.as_hint())?;
            value = match self.retyped(&coerced, &ty) {
                Some(value) => value,
                None => self.forget(&coerced).map(|forgotten| Value::Unknown(ty, forgotten.origin()))?,
            };
        }
        Ok(value)
    }

    /// Forgets a value that rustc may have taken out of its inner pointers, if an impl could tell the difference.
    ///
    /// That coercion leaves no trace. It shows in the types, unless what is pointed to is one that cannot be named.
    pub(super) fn doubt_pointers(&mut self, expr: &Expr, value: Value, want: &Ty) -> Eval {
        if !matches!(value, Value::Shared(_) | Value::Mut(_)) || self.host.frame.answers.is_none() {
            return Ok(value);
        }
        let own = self.type_of(&value);
        if own.pointers() < 2 || *own.peeled() == Ty::Unknown {
            return Ok(value);
        }
        let wanted = want.pointers_around_unknown().filter(|&count| count > 0);
        let may_be_coerced = match self.written_pointers(expr) {
            Some(written) => written > 1 && wanted != Some(written),
            None => wanted.is_some_and(|wanted| wanted < own.pointers()),
        };
        if !may_be_coerced || !self.types.has_impl_for_pointer() {
            return Ok(value);
        }
        let origin = self.unmodelled(
            "rustc may dereference this further, and the type behind it has no name to tell by",
            "write the dereference out, as in `&**value`",
        );
        self.unknown_call(&[value], Ty::Unknown, origin)
    }

    /// For text that a macro repeats, of which only some copies are coerced.
    fn coerced_in_some_copies(&mut self, value: Value, implicit: &Implicit) -> Eval {
        let own = self.type_of(&value);
        if own.pointers() == 0 {
            return Ok(value);
        }
        if implicit.coercions.contains(&Ty::Pointer) {
            return self.coerce(value, &Ty::Pointer).map(|_| Value::UNTRACKED);
        }
        for object in implicit.coercions.iter().filter_map(|ty| ty.peeled().opaque()) {
            self.note_erased(&own.arg(0), object);
        }
        let applies = |step: &DerefStep| self.instantiated(&step.from).peeled().agrees_with(own.peeled());
        let hides_impl =
            |ty: &Ty| ty.peeled().opaque().is_some_and(|object| self.is_lost_behind(&own.arg(0), object));
        if implicit.derefs.iter().any(applies) || implicit.coercions.iter().any(hides_impl) {
            let origin = self.unmodelled(
                "a macro repeats this expression, and rustc coerces its copies in different ways",
                "write the coercion out, as in `&**value`",
            );
            return self.unknown_call(&[value], Ty::Unknown, origin);
        }
        Ok(value)
    }

    /// The operand that a field, a method, an index or a `*` is applied to, after the `Deref` impls that rustc runs.
    pub(super) fn base(&mut self, expr: &'a Expr, access: Access, want: &Ty) -> Eval<Base> {
        let answers = self.answers();
        let implicit = answers.as_ref().and_then(|answers| answers.implicit(expr));
        let steps =
            implicit.filter(|implicit| !implicit.is_mixed).map_or(&[][..], |implicit| &implicit.derefs);
        let Some((first, last)) = steps.first().zip(steps.last()) else {
            let is_exact = answers.is_some() && implicit.is_none_or(|implicit| !implicit.is_mixed);
            let operand = self.operand(expr, access, want)?;
            return Ok(Base {
                operand,
                pointers: self.written_pointers(expr),
                is_exact,
                is_dereferenced: false,
            });
        };
        let operand =
            self.operand(expr, if first.mutable { Access::Write } else { Access::Read }, &Ty::Unknown)?;
        let operand = self.run_derefs(operand, steps, self.written_pointers(expr))?;
        let pointers = self.instantiated(&last.output).arg(0).pointers_around_unknown();
        Ok(Base { operand, pointers, is_exact: true, is_dereferenced: true })
    }

    fn run_derefs(
        &mut self,
        mut operand: Operand,
        steps: &[DerefStep],
        mut pointers: Option<usize>,
    ) -> Eval<Operand> {
        for step in steps {
            operand = self.run_deref(operand, step, pointers)?;
            pointers = self.instantiated(&step.output).arg(0).pointers_around_unknown();
        }
        Ok(operand)
    }

    pub(super) fn run_deref(
        &mut self,
        operand: Operand,
        step: &DerefStep,
        pointers: Option<usize>,
    ) -> Eval<Operand> {
        let target = self.instantiated(&step.output).arg(0);
        if let Some(pointer) = self.reach(operand.clone(), &self.instantiated(&step.from), pointers)?
            && let Some(found) = self.deref(&pointer, step.mutable)?
        {
            let value = self.load(&found)?;
            return match (self.retyped(&value, &target), found) {
                (Some(typed), Operand::Frozen(_)) => Ok(Operand::Frozen(typed)),
                (Some(_), found) => Ok(found),
                (None, _) => self.confirmed(value, &target).map(Operand::Value),
            };
        }
        self.unknown_place(&operand, if step.mutable { Access::Write } else { Access::Read }, target)
    }

    /// Goes through references and standard pointers until the operand is a `target`. `None` if that is not sure.
    ///
    /// A type that cannot be named, such as an `impl Trait`, may be a pointer itself. Only the number of `pointers`
    /// that rustc sees around it tells where it starts.
    pub(super) fn reach(
        &mut self,
        operand: Operand,
        target: &Ty,
        pointers: Option<usize>,
    ) -> Eval<Option<Operand>> {
        let chain = self.pointer_chain(operand)?;
        let surplus = (chain.len() - 1).checked_sub(target.pointers());
        let steps = match (surplus, target.peeled()) {
            (Some(1..), Ty::Unknown) => pointers.and_then(|seen| seen.checked_sub(target.pointers())),
            (Some(1..), core) if *core == Ty::mixed() => None,
            _ => surplus,
        };
        let Some(found) = steps.and_then(|steps| chain.get(steps)) else { return Ok(None) };
        let value = self.load(found)?;
        let is_viewed = matches!((&value, target), (Value::Seq(seq), Ty::Seq(kind, ..)) if seq.kind.borrowed() == Some(*kind));
        Ok((is_viewed || self.type_of(&value).agrees_with(target) && self.retyped(&value, target).is_some())
            .then(|| found.clone()))
    }

    /// How many pointers rustc sees in the expression's type, if what they point to cannot be named.
    fn written_pointers(&self, expr: &Expr) -> Option<usize> {
        let answers = self.host.frame.answers.as_ref()?;
        let callees = match bare(expr) {
            Expr::Reference(reference) => return Some(self.written_pointers(&reference.expr)? + 1),
            Expr::Unary(syn::ExprUnary { op: syn::UnOp::Deref(_), expr, .. }) => {
                return self.written_pointers(expr)?.checked_sub(1);
            }
            Expr::MethodCall(call) => answers.method(call),
            Expr::Call(call) => match bare(&call.func) {
                Expr::Path(path) => answers.path(path),
                _ => &[],
            },
            _ => return self.cells[self.host.frame.bindings.lookup(&plain_name(expr)?)?.0].pointers,
        };
        let [only] = callees else { return None };
        self.instantiated(&only.output).pointers_around_unknown()
    }

    /// The type that rustc gave the variable which a pattern declares with this name.
    pub(super) fn compiled_type(&self, name: &syn::Ident) -> Option<Ty> {
        self.host.frame.answers.as_ref()?.binding(name).map(|ty| self.instantiated(ty))
    }
}

/// An operand, with what rustc's answers say of it.
pub struct Base {
    pub operand: Operand,
    /// See [`Extractor::reach`].
    pub pointers: Option<usize>,
    /// Whether no more of the crate's `Deref` impls run on it.
    pub is_exact: bool,
    /// Whether any has run.
    pub is_dereferenced: bool,
}
