//! Branches, loops, jumps and returns.

use syn::{BinOp, Expr};

use super::frame::{Label, Returns};
use super::pattern::access_for;
use super::place::Access;
use crate::extract::eval::Extractor;
use crate::extract::prelude::*;
use crate::typing::bare;

impl<'a> Extractor<'a> {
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
        if !want.is_definite() {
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
            let writes = matched.arms.iter().any(|arm| access_for(&arm.pat) == Access::Write);
            let access = if writes { Access::Write } else { Access::Read };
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
        self.host.frame.labels.push(label);
        let result = body(self);
        self.host.frame.labels.pop();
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
        want: &Ty,
        body: impl FnOnce(&mut Self) -> Eval,
    ) -> Eval<()> {
        let name = label.map(|label| Name::of(&label.name.ident));
        self.until(|this, next| {
            this.under_label(Label { name, end, next_round: Some(next), want: want.clone() }, body).map(drop)
        })
    }

    pub fn plain_loop(
        &mut self,
        label: Option<&syn::Label>,
        condition: Option<&'a Expr>,
        body: &'a syn::Block,
        want: &Ty,
    ) -> Eval {
        let value = self.labelled(|this, end| {
            let mut round = |this: &mut Self| {
                this.round(label, end, want, |this| {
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
                this.round(looped.label.as_ref(), end, &Ty::Unknown, |this| {
                    this.assume_passes(|this, fail| {
                        this.match_and_bind(&looped.pat, &Operand::Value(item), fail)
                    })?;
                    this.block(&looped.body, &Ty::Unknown)
                })
            })
        })?;
        Ok(Value::unit())
    }

    fn label(&self, lifetime: Option<&syn::Lifetime>) -> Eval<Label> {
        let mut labels = self.host.frame.labels.iter().rev();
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
        match self.host.frame.returns {
            Returns::Finish => {
                // The caller drops a guard that it gets, or never does.
                self.guards.abandon(&value);
                self.drop_guards_from(Cell(0), &value)?;
                self.leak_drains(&value).and_then(|()| self.finish(&value))
            }
            Returns::To(exit) => self.jump(exit, value),
            Returns::Never => self.decline(),
        }
    }

    /// `value` as the function's result.
    pub fn returned(&mut self, value: Value) -> Eval {
        let output = self.host.frame.output.clone();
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
                |this, fail| this.may_jump(Why::Contents, fail).map(|()| unknown.clone()),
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
                let same = this.host.frame.output.arg(1).fit(&this.type_of(&error), &mut Generics::new())
                    == Fit::Yes;
                let error = if same { error } else { this.forget(&error).map(|_| Value::UNTRACKED)? };
                this.return_value(error.err())
            },
        )
    }

    pub fn return_failure(&mut self, unknown: Value) -> Eval {
        match self.host.frame.output {
            Ty::Compound(Shape::Enum(EnumKind::Option), _) => self.return_value(Value::none()),
            Ty::Compound(Shape::Enum(EnumKind::Result), _) => self.return_value(unknown.err()),
            _ => self.return_value(unknown),
        }
    }
}
