//! Statements and control flow.

use std::rc::Rc;

use syn::{BinOp, Expr, Pat, Stmt};

use super::frame::{Binding, Entry, Label, Returns};
use super::mentions::Mentions;
use super::pattern::access_for;
use super::{bare, statement_span};
use crate::extract::prelude::*;
use crate::source::{Def, Namespace};

impl<'a> Extractor<'a> {
    pub fn block(&mut self, block: &'a syn::Block, want: &Ty) -> Eval {
        let outer = (self.frame.scope, self.frame.generics.clone());
        let value =
            self.scoped(|this| this.enter_block(block).and_then(|()| this.statements(&block.stmts, want)));
        (self.frame.scope, self.frame.generics) = outer;
        value
    }

    /// Brings the block's items into scope.
    pub fn enter_block(&mut self, block: &'a syn::Block) -> Eval<()> {
        let outer = self.frame.scope;
        let Some(inner) = self.sources.block_scope(outer, block) else {
            return self.refuse(
                "this block declares items inside the arguments of a macro",
                "move them out of the macro call",
            );
        };
        if inner == outer {
            return Ok(());
        }
        self.frame.scope = inner;
        self.notes.scopes.insert(inner);
        let declared = |name: &str, namespace| self.sources.declared_in(inner, name, namespace);
        let names: Vec<_> = self.frame.bindings.variables().map(|(name, _)| name.text.clone()).collect();
        for name in names {
            match declared(&name, Namespace::Value) {
                None => {}
                Some(Def::Foreign(_) | Def::Unknown) if Mentions::in_block(self, block).names(&name) => {
                    return self.refuse(
                        format!("`{name}` may mean a variable or an item of this block that was not read"),
                        "rename the variable, or move the import out of the function",
                    );
                }
                Some(_) => self.frame.bindings.push(Entry::Item(name)),
            }
        }
        for name in self.frame.generics.clone().keys() {
            if declared(name, Namespace::Type).or_else(|| declared(name, Namespace::Value)).is_some() {
                Rc::make_mut(&mut self.frame.generics).remove(name);
            }
        }
        Ok(())
    }

    pub fn statements(&mut self, statements: &'a [Stmt], of_block: &Ty) -> Eval {
        let mut value = Value::unit();
        for (index, statement) in statements.iter().enumerate() {
            let is_last = index + 1 == statements.len();
            let want = if is_last { of_block } else { &Ty::Unknown };
            value = match statement {
                Stmt::Local(local) => {
                    self.at = statement_span(statement);
                    self.local(local, &statements[index + 1..], of_block).map(|()| Value::unit())?
                }
                Stmt::Expr(expr, None) if is_last => self.eval(expr, want)?,
                Stmt::Expr(expr, _) => self.eval(expr, &Ty::Unknown).map(|_| Value::unit())?,
                Stmt::Macro(call) => {
                    self.at = statement_span(statement);
                    let value = self.macro_call(&call.mac, want, true)?;
                    if call.semi_token.is_some() { Value::unit() } else { value }
                }
                Stmt::Item(syn::Item::Macro(syn::ItemMacro { ident: Some(name), .. })) => {
                    self.frame.bindings.push(Entry::Macro(self.sources.locate(name.span())));
                    Value::unit()
                }
                Stmt::Item(_) => Value::unit(),
            };
        }
        Ok(value)
    }

    fn local(&mut self, local: &'a syn::Local, rest: &'a [Stmt], want: &Ty) -> Eval<()> {
        let (pattern, ty) = match &local.pat {
            Pat::Type(typed) => (&*typed.pat, self.lower(&typed.ty)),
            pattern => (pattern, Ty::Unknown),
        };
        let Some(init) = &local.init else { return self.declare(pattern, ty) };
        let is_name = matches!(pattern, Pat::Ident(name) if name.by_ref.is_none());
        let operand = if is_name || ty != Ty::Unknown && access_for(pattern) == super::place::Access::Read {
            let hint = if ty == Ty::Unknown {
                self.type_from_uses(pattern, &init.expr, rest, want)
            } else {
                ty.clone()
            };
            let value = if is_name { self.eval(&init.expr, &hint) } else { self.inspect(&init.expr, &hint) }?;
            let unknown_type = ty == Ty::Unknown
                && matches!(&local.pat, Pat::Type(typed) if !matches!(*typed.ty, syn::Type::Infer(_)));
            let value = if unknown_type && matches!(value, Value::Mut(_) | Value::Shared(_)) {
                self.forget(&value).map(|_| Value::UNTRACKED)?
            } else {
                value
            };
            let owned_hint =
                matches!(value, Value::Unknown(Ty::Unknown, _)) || value.shape() == Some(Shape::Converted);
            Operand::Value(self.coerce(value, if owned_hint { &hint } else { &ty })?)
        } else {
            self.operand(&init.expr, access_for(pattern), &ty)?
        };
        let bindings = match &init.diverge {
            None => self.insist(|this, fail| this.matched(pattern, &operand, fail))?,
            Some((_, otherwise)) => {
                let mut bindings = Vec::new();
                let first = |this: &mut Self, fail| {
                    bindings = this.matched(pattern, &operand, fail)?;
                    Ok(Value::tuple(bindings.iter().map(|binding| binding.value.clone())))
                };
                let values =
                    self.attempt(first, |this| this.eval(otherwise, &Ty::Unknown).and(Err(Stop::Diverged)))?;
                bindings
                    .into_iter()
                    .zip(values.parts())
                    .map(|(binding, value)| Binding { value: value.clone(), ..binding })
                    .collect()
            }
        };
        bindings.into_iter().try_for_each(|binding| self.bind(binding))
    }

    /// A `let` without a value.
    fn declare(&mut self, pattern: &'a Pat, ty: Ty) -> Eval<()> {
        match pattern {
            Pat::Wild(_) => Ok(()),
            Pat::Paren(inner) => self.declare(&inner.pat, ty),
            Pat::Ident(name) if name.by_ref.is_none() && name.subpat.is_none() => {
                let (span, cell) = (name.ident.span(), self.next_cell());
                self.bind(Binding {
                    name: Name::of(&name.ident),
                    value: Value::Absent,
                    mutable: true,
                    span,
                    bounds: None,
                })?;
                self.cells[cell.0].declared = ty;
                Ok(())
            }
            Pat::Tuple(tuple) => {
                tuple.elems.iter().enumerate().try_for_each(|(index, part)| self.declare(part, ty.arg(index)))
            }
            _ => self.refuse(
                "this pattern is not supported in a `let` without a value",
                "declare each variable by itself",
            ),
        }
    }

    /// Goes on where the condition holds, with the names of its `let`s bound.
    pub fn condition(&mut self, expr: &'a Expr, fail: Exit) -> Eval<()> {
        match bare(expr) {
            Expr::Binary(syn::ExprBinary { op: BinOp::And(_), left, right, .. }) => {
                self.condition(left, fail).and_then(|()| self.condition(right, fail))
            }
            Expr::Binary(syn::ExprBinary { op: BinOp::Or(_), left, right, .. }) => {
                let first = |this: &mut Self, other| this.condition(left, other).map(|()| Value::Absent);
                self.attempt(first, |this| this.condition(right, fail).map(|()| Value::Absent)).map(drop)
            }
            Expr::Let(test) => {
                let operand = self.operand(&test.expr, access_for(&test.pat), &Ty::Unknown)?;
                self.match_and_bind(&test.pat, &operand, fail)
            }
            _ => {
                let value = self.eval(expr, &Ty::Bool)?;
                self.require_true(&value, fail)
            }
        }
    }

    pub fn require_true(&mut self, value: &Value, fail: Exit) -> Eval<()> {
        match value {
            Value::Bool(flag) => self.require(self.is_set(flag), fail),
            other => {
                self.escape(other)?;
                self.maybe(Why::Contents, fail)
            }
        }
    }

    pub fn if_else(&mut self, branch: &'a syn::ExprIf, want: &Ty) -> Eval {
        let then = |this: &mut Self, fail| {
            this.condition(&branch.cond, fail)?;
            let value = this.block(&branch.then_branch, want)?;
            this.settle(value, want)
        };
        self.attempt(then, |this| {
            let value = branch
                .else_branch
                .as_ref()
                .map_or(Ok(Value::unit()), |(_, otherwise)| this.eval(otherwise, want))?;
            this.settle(value, want)
        })
    }

    /// Gives a branch's value the expected type where it has none, so that the join keeps the other branches' facts.
    fn settle(&mut self, value: Value, want: &Ty) -> Eval {
        if !super::impls::is_definite(want) {
            self.may_coerce(&value);
        }
        let untyped =
            matches!(value, Value::Unknown(Ty::Unknown, _)) || value.shape() == Some(Shape::Converted);
        if untyped && !matches!(want, Ty::Int(_) | Ty::Bool | Ty::Float(_)) {
            self.coerce(value, want)
        } else {
            Ok(value)
        }
    }

    pub fn match_arms(&mut self, matched: &'a syn::ExprMatch, want: &Ty) -> Eval {
        self.labelled(|this, done| {
            let writes = matched.arms.iter().any(|arm| access_for(&arm.pat) == super::place::Access::Write);
            let access = if writes { super::place::Access::Write } else { super::place::Access::Read };
            let operand = this.operand(&matched.expr, access, &Ty::Unknown)?;
            for arm in &matched.arms {
                this.until(|this, next| {
                    this.match_and_bind(&arm.pat, &operand, next)?;
                    let value = this.eval(&arm.body, want)?;
                    let value = this.settle(value, want)?;
                    this.jump(done, value)
                })?;
            }
            // The compiler has checked that some arm matches.
            Err(Stop::Diverged)
        })
    }

    fn under_label<T>(&mut self, label: Label, body: impl FnOnce(&mut Self) -> Eval<T>) -> Eval<T> {
        self.frame.labels.push(label);
        let result = body(self);
        self.frame.labels.pop();
        result
    }

    pub fn labelled_block(&mut self, block: &'a syn::ExprBlock, want: &Ty) -> Eval {
        let Some(label) = &block.label else { return self.block(&block.block, want) };
        let name = Some(Name::of(&label.name.ident));
        self.labelled(|this, end| {
            let label = Label { name, end, next_round: None, want: want.clone() };
            let value = this.under_label(label, |this| this.block(&block.block, want))?;
            this.settle(value, want)
        })
    }

    fn round(
        &mut self,
        label: Option<&syn::Label>,
        end: Exit,
        body: impl FnOnce(&mut Self) -> Eval,
    ) -> Eval<()> {
        let name = label.map(|label| Name::of(&label.name.ident));
        self.until(|this, next| {
            this.under_label(Label { name, end, next_round: Some(next), want: Ty::Unknown }, body).map(drop)
        })
    }

    pub fn plain_loop(
        &mut self,
        label: Option<&syn::Label>,
        condition: Option<&'a Expr>,
        body: &'a syn::Block,
    ) -> Eval {
        let value = self.labelled(|this, end| {
            let mut round = |this: &mut Self| {
                this.round(label, end, |this| {
                    condition.into_iter().try_for_each(|condition| this.condition(condition, end))?;
                    this.block(body, &Ty::Unknown)
                })
            };
            if this.may_start_on_what_was_read() {
                this.first_round(&mut round)?;
            }
            this.repeat(round)
        })?;
        Ok(if condition.is_some() { Value::unit() } else { value })
    }

    pub fn for_loop(&mut self, looped: &'a syn::ExprForLoop) -> Eval {
        self.until(|this, end| {
            let source = this.eval(&looped.expr, &Ty::Unknown)?;
            let iterator = this.iterator_of(source)?;
            let iterator = this.temporary(iterator);
            this.drive(&iterator, end, &mut |this, item| {
                this.round(looped.label.as_ref(), end, |this| {
                    this.insist(|this, fail| this.match_and_bind(&looped.pat, &Operand::Value(item), fail))?;
                    this.block(&looped.body, &Ty::Unknown)
                })
            })
        })?;
        Ok(Value::unit())
    }

    fn label(&self, lifetime: Option<&syn::Lifetime>) -> Eval<Label> {
        let mut labels = self.frame.labels.iter().rev();
        let found = match lifetime.map(|lifetime| Name::of(&lifetime.ident)) {
            Some(name) => labels.find(|label| label.name.as_ref() == Some(&name)),
            None => labels.find(|label| label.next_round.is_some()),
        };
        found.cloned().map_or_else(
            || self.refuse("this jump goes to a label outside its macro", "pass the label to the macro"),
            Ok,
        )
    }

    pub fn break_out(&mut self, jump: &'a syn::ExprBreak) -> Eval {
        let Label { end, want, .. } = self.label(jump.label.as_ref())?;
        let value = jump.expr.as_ref().map_or(Ok(Value::unit()), |expr| self.eval(expr, &want))?;
        let value = self.settle(value, &want)?;
        self.jump(end, value)
    }

    pub fn next_round(&mut self, jump: &syn::ExprContinue) -> Eval {
        let label = self.label(jump.label.as_ref())?;
        self.leave(label.next_round.unwrap_or(label.end))
    }

    pub fn return_value<T>(&mut self, value: Value) -> Eval<T> {
        let value = self.returned(value)?;
        match self.frame.returns {
            Returns::Finish => self.finish(&value),
            Returns::To(exit) => self.jump(exit, value),
            Returns::Never => self.decline(),
        }
    }

    /// `value` as the function's result.
    pub fn returned(&mut self, value: Value) -> Eval {
        let output = self.frame.output.clone();
        if output == Ty::Unknown {
            self.may_coerce(&value);
        }
        // The caller knows an `impl Trait` by its trait, and would find the methods of a standard type instead.
        if output.opaque().is_some_and(|opaque| !opaque.traits.is_empty())
            && self.type_of(&value).peeled().adt().is_none()
            && !matches!(value, Value::Unknown(..))
        {
            return self.forget(&value).map(|_| Value::Unknown(output, None));
        }
        self.coerce(value, &output)
    }

    pub fn question_mark(&mut self, value: Value) -> Eval {
        let value = self.force(value)?;
        let Some(Shape::Enum(kind @ (EnumKind::Option | EnumKind::Result))) = value.shape() else {
            self.escape(&value)?;
            let unknown = Value::Unknown(Ty::Unknown, value.origin());
            return self.attempt(
                |this, fail| this.maybe(Why::Contents, fail).map(|()| unknown.clone()),
                |this| this.return_failure(unknown.clone()),
            );
        };
        self.attempt(
            |this, fail| this.unwrap_or_leave(&value, kind, fail),
            |this| {
                if kind == EnumKind::Option {
                    return this.return_value(Value::none());
                }
                // The error goes through `From`, which only keeps it as it is if the types agree.
                let error = this.error_of(&value)?;
                let same =
                    this.frame.output.arg(1).fit(&this.type_of(&error), &mut Generics::new()) == Fit::Yes;
                let error = if same { error } else { this.forget(&error).map(|_| Value::UNTRACKED)? };
                this.return_value(error.err())
            },
        )
    }

    pub fn return_failure(&mut self, unknown: Value) -> Eval {
        match self.frame.output {
            Ty::Compound(Shape::Enum(EnumKind::Option), _) => self.return_value(Value::none()),
            Ty::Compound(Shape::Enum(EnumKind::Result), _) => self.return_value(unknown.err()),
            _ => self.return_value(unknown),
        }
    }
}
