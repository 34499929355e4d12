//! Patterns.

use syn::Pat;
use syn::visit::Visit;

use super::frame::Binding;
use super::place::Access;
use crate::extract::eval::Extractor;
use crate::extract::prelude::*;
use crate::source::{Def, Namespace};
use crate::typing::{Item, bare, member_name};

/// The default binding mode.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Move,
    Ref,
    RefMut,
}

/// One pattern being matched.
pub struct Matching {
    pub fail: Exit,
    /// A guard that fails makes the next alternative of an or-pattern be tried.
    guarded: bool,
    bindings: Vec<Binding>,
}

/// How a pattern uses the place that it is matched against.
pub fn access_for(pattern: &Pat) -> Access {
    struct Writes(bool);
    impl Visit<'_> for Writes {
        fn visit_pat_ident(&mut self, name: &syn::PatIdent) {
            self.0 |= name.by_ref.is_some() && name.mutability.is_some();
            syn::visit::visit_pat_ident(self, name);
        }

        fn visit_expr(&mut self, _: &syn::Expr) {}

        /// It may expand to a `ref mut`.
        fn visit_macro(&mut self, _: &syn::Macro) {
            self.0 = true;
        }
    }
    let mut writes = Writes(false);
    writes.visit_pat(pattern);
    if writes.0 { Access::Write } else { Access::Read }
}

fn has_alternatives(pattern: &Pat) -> bool {
    struct Found(bool);
    impl Visit<'_> for Found {
        fn visit_pat_or(&mut self, _: &syn::PatOr) {
            self.0 = true;
        }

        /// It may expand to alternatives.
        fn visit_macro(&mut self, _: &syn::Macro) {
            self.0 = true;
        }
    }
    let mut found = Found(false);
    found.visit_pat(pattern);
    found.0
}

impl<'a> Extractor<'a> {
    pub fn match_and_bind(&mut self, pattern: &'a Pat, operand: &Operand, fail: Exit) -> Eval<()> {
        let Pat::Guard(guarded) = pattern else {
            return self
                .matched(pattern, operand, fail)?
                .into_iter()
                .try_for_each(|binding| self.bind(binding));
        };
        let mut matching = Matching { fail, guarded: true, bindings: Vec::new() };
        self.test(&guarded.pat, operand.clone(), Mode::Move, &mut matching)?;
        matching.bindings.into_iter().try_for_each(|binding| self.bind(binding))?;
        let (first_cell, first_write) = (self.next_cell(), self.written.len());
        let passed = self.condition(&guarded.guard, fail);
        if has_alternatives(&guarded.pat)
            && self.written[first_write..].iter().any(|target| target.cell < first_cell)
            && !self.are_distinct_literals(&guarded.pat)
        {
            return self.refuse(
                "this guard changes something, and may run once for each alternative of its pattern",
                "give each alternative an arm of its own",
            );
        }
        passed
    }

    /// Whether at most one alternative can match.
    fn are_distinct_literals(&mut self, pattern: &Pat) -> bool {
        let Pat::Or(alternatives) = pattern else { return false };
        let mut seen = Vec::new();
        alternatives.cases.iter().all(|case| match case {
            Pat::Lit(literal) => self.literal(&literal.lit, &Ty::U8).is_ok_and(|value| {
                let is_new = !seen.contains(&value);
                seen.push(value);
                is_new
            }),
            _ => false,
        })
    }

    pub fn matched(&mut self, pattern: &'a Pat, operand: &Operand, fail: Exit) -> Eval<Vec<Binding>> {
        let mut matching = Matching { fail, guarded: false, bindings: Vec::new() };
        self.test(pattern, operand.clone(), Mode::Move, &mut matching)?;
        Ok(matching.bindings)
    }

    pub fn match_parameters(
        &mut self,
        signature: &'a syn::Signature,
        arguments: Vec<Value>,
    ) -> Eval<Vec<Binding>> {
        let mut bindings = Vec::new();
        for (input, value) in signature.inputs.iter().zip(arguments) {
            match input {
                syn::FnArg::Receiver(receiver) => {
                    let name = Name { text: "self".to_owned(), marks: Vec::new() };
                    bindings.push(Binding {
                        name,
                        value,
                        mutable: receiver.mutability.is_some(),
                        span: receiver.self_token.span,
                        bounds: None,
                        pointers: None,
                    });
                }
                syn::FnArg::Typed(typed) => bindings.extend(
                    self.assume_passes(|this, fail| this.matched(&typed.pat, &Operand::Value(value), fail))?,
                ),
            }
        }
        Ok(bindings)
    }

    pub(super) fn test(
        &mut self,
        pattern: &'a Pat,
        operand: Operand,
        mode: Mode,
        matching: &mut Matching,
    ) -> Eval<()> {
        self.spend()?;
        self.check_matched_guards(pattern, &operand, mode == Mode::Move)?;
        match pattern {
            Pat::Wild(_) | Pat::Rest(_) => Ok(()),
            Pat::Paren(inner) => self.test(&inner.pat, operand, mode, matching),
            Pat::Type(typed) => {
                let (ty, value) = (self.lower(&typed.ty), self.load(&operand)?);
                let value = self.coerce(value, &ty)?;
                self.test(&typed.pat, Operand::Value(value), mode, matching)
            }
            Pat::Ident(name) => self.test_name(name, operand, mode, matching),
            Pat::Reference(reference) => {
                let origin = self.load(&operand)?.origin();
                let referent =
                    self.follow(&operand)?.unwrap_or(Operand::Value(Value::Unknown(Ty::Unknown, origin)));
                self.test(&reference.pat, referent, Mode::Move, matching)
            }
            Pat::Or(alternatives) => self.test_alternatives(alternatives, operand, mode, matching),
            Pat::Lit(literal) => {
                let value = self.load(&operand)?;
                let expected = self.literal(&literal.lit, self.type_of(&value).peeled())?;
                self.require_equal(&value, &expected, matching.fail)
            }
            Pat::Range(range) => {
                let value = self.load(&operand)?;
                let want = self.type_of(&value).peeled().clone();
                let mut end =
                    |expr: &'a Option<Box<syn::Expr>>| match expr.as_deref().map(|expr| (expr, bare(expr))) {
                        None => Ok(Value::Absent),
                        // rustc's answers leave out the constants in patterns.
                        Some((_, syn::Expr::Path(path))) => {
                            self.item_value(path.qself.as_ref(), &path.path, &want)
                        }
                        Some((expr, _)) => self.eval(expr, &want),
                    };
                let (lo, hi) = (end(&range.start)?, end(&range.end)?);
                self.require_between(
                    &value,
                    &lo,
                    &hi,
                    matches!(range.limits, syn::RangeLimits::Closed(_)),
                    matching.fail,
                )
            }
            Pat::Path(path) => self.test_path(path.qself.as_ref(), &path.path, operand, matching),
            Pat::Tuple(tuple) => {
                let (operand, mode) = self.through_references(operand, mode)?;
                self.test_positional(&tuple.elems, &operand, mode, matching)
            }
            Pat::TupleStruct(tuple) => {
                let item = self.item(tuple.qself.as_ref(), &tuple.path, Namespace::Value);
                let (fields, mode) =
                    self.select_variant(&item, operand, mode, access_for(pattern), matching.fail)?;
                self.test_positional(&tuple.elems, &fields, mode, matching)
            }
            Pat::Struct(structure) => {
                let item = self.item(structure.qself.as_ref(), &structure.path, Namespace::Type);
                let (fields, mode) =
                    self.select_variant(&item, operand, mode, access_for(pattern), matching.fail)?;
                let declared = if let Item::Constructor(ty, variant) = &item {
                    self.types.fields(ty, *variant)
                } else {
                    Vec::new()
                };
                for field in &structure.fields {
                    let name = member_name(&field.member);
                    let part = match declared.iter().position(|field| *field.name == name) {
                        Some(index) => self.part_of(&fields, index)?,
                        None => self.unknown_part(&fields, mode, pattern)?,
                    };
                    self.test(&field.pat, part, mode, matching)?;
                }
                Ok(())
            }
            Pat::Slice(slice) => self.test_slice(slice, pattern, operand, mode, matching),
            Pat::Macro(call) => match self.expansion_as_pattern(&call.mac) {
                Some(expanded) => self.test(expanded, operand, mode, matching),
                None => self.refuse("this macro in a pattern could not be expanded", "write the pattern out"),
            },
            _ => self.refuse("this kind of pattern is not supported", "test the value in a guard instead"),
        }
    }

    fn test_name(
        &mut self,
        pattern: &'a syn::PatIdent,
        operand: Operand,
        mode: Mode,
        matching: &mut Matching,
    ) -> Eval<()> {
        let name = Name::of(&pattern.ident);
        let compiled = self.compiled_type(&pattern.ident);
        if pattern.by_ref.is_none() && pattern.mutability.is_none() && pattern.subpat.is_none() {
            let path = syn::Path::from(pattern.ident.clone());
            let capitalized = crate::spec::is_capitalized(&name.text);
            match self.sources.resolve(self.host.frame.scope, &path, Namespace::Value).def {
                // rustc's variable may be that of a macro's other expansion, so both readings are kept.
                Def::Const(_) | Def::Variant(..) | Def::Adt(_) if compiled.is_some() => {
                    self.may_jump(Why::Contents, matching.fail)?
                }
                _ if compiled.is_some() && capitalized => self.may_jump(Why::Contents, matching.fail)?,
                _ if compiled.is_some() => {}
                Def::Const(_) | Def::Variant(..) | Def::Adt(_) => {
                    return self.test_path(None, &path, operand, matching);
                }
                Def::Std(_) | Def::Foreign(_) if capitalized => {
                    return self.test_path(None, &path, operand, matching);
                }
                // It may be a constant from a crate that was not read, or a new variable.
                Def::Foreign(_) => self.may_jump(Why::Contents, matching.fail)?,
                Def::Unknown if capitalized => self.may_jump(Why::Contents, matching.fail)?,
                _ if self.answers().is_some_and(|answers| !answers.has_variable(&name.text)) => {
                    self.may_jump(Why::Contents, matching.fail)?
                }
                _ => {}
            }
        }
        if let Some((_, inner)) = &pattern.subpat {
            self.test(inner, operand.clone(), mode, matching)?;
        }
        let mode = match (pattern.by_ref, pattern.mutability) {
            (Some(_), Some(_)) => Mode::RefMut,
            (Some(_), None) => Mode::Ref,
            (None, Some(_)) => Mode::Move,
            (None, None) => mode,
        };
        let value = if mode == Mode::Move {
            self.load(&operand).and_then(|value| self.duplicated(value))?
        } else {
            self.borrow(&operand, mode == Mode::RefMut)?
        };
        let mutable = pattern.by_ref.is_none() && pattern.mutability.is_some();
        let (span, pointers) =
            (pattern.ident.span(), compiled.as_ref().and_then(Ty::pointers_around_unknown));
        let at = self.at;
        self.move_to(span);
        let value = self.confirmed(value, &compiled.unwrap_or_default())?;
        self.at = at;
        matching.bindings.push(Binding { name, value, mutable, span, bounds: None, pointers });
        Ok(())
    }

    fn test_path(
        &mut self,
        qself: Option<&syn::QSelf>,
        path: &syn::Path,
        operand: Operand,
        matching: &Matching,
    ) -> Eval<()> {
        match self.item(qself, path, Namespace::Value) {
            item @ Item::Constructor(..) => {
                self.select_variant(&item, operand, Mode::Move, Access::Read, matching.fail).map(drop)
            }
            _ => {
                let (value, expected) = (self.load(&operand)?, self.item_value(qself, path, &Ty::Unknown)?);
                self.require_equal(&value, &expected, matching.fail)
            }
        }
    }

    fn test_alternatives(
        &mut self,
        alternatives: &'a syn::PatOr,
        operand: Operand,
        mode: Mode,
        matching: &mut Matching,
    ) -> Eval<()> {
        let (fail, guarded, mut names) = (matching.fail, matching.guarded, Vec::new());
        let values = self.labelled(|this, done| {
            for (index, case) in alternatives.cases.iter().enumerate() {
                this.until(|this, next| {
                    let mut inner = Matching { fail: next, guarded, bindings: Vec::new() };
                    this.test(case, operand.clone(), mode, &mut inner)?;
                    if guarded && !inner.bindings.is_empty() && index + 1 < alternatives.cases.len() {
                        this.may_jump(Why::Contents, next)?;
                    }
                    inner.bindings.sort_by(|a, b| a.name.text.cmp(&b.name.text));
                    let values = Value::tuple(inner.bindings.iter().map(|binding| binding.value.clone()));
                    names = inner.bindings;
                    this.jump(done, values)
                })?;
            }
            this.leave(fail)
        })?;
        for (index, binding) in names.into_iter().enumerate() {
            matching.bindings.push(Binding {
                value: values.parts().get(index).cloned().unwrap_or(Value::UNTRACKED),
                ..binding
            });
        }
        Ok(())
    }
}
