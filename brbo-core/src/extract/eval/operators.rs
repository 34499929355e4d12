//! Operators and casts: evaluation order, and the choice between a built-in and an impl.

use syn::{BinOp, Expr, UnOp};

use super::place::Access;
use crate::extract::eval::Extractor;
use crate::extract::models::{Arith, Order};
use crate::extract::prelude::*;
use crate::typing::bare;
use crate::typing::{self, Operator as Compiled, Resolved, Selection, TraitCall};

enum Operator {
    Arith(Arith),
    Assign(Arith),
    Equal(bool),
    Order(Order),
    Logic,
}

fn classify(op: &BinOp) -> Option<Operator> {
    use Arith::*;
    Some(match op {
        BinOp::Add(_) => Operator::Arith(Add),
        BinOp::Sub(_) => Operator::Arith(Sub),
        BinOp::Mul(_) => Operator::Arith(Mul),
        BinOp::Div(_) => Operator::Arith(Div),
        BinOp::Rem(_) => Operator::Arith(Rem),
        BinOp::BitAnd(_) => Operator::Arith(BitAnd),
        BinOp::BitOr(_) => Operator::Arith(BitOr),
        BinOp::BitXor(_) => Operator::Arith(BitXor),
        BinOp::Shl(_) => Operator::Arith(Shl),
        BinOp::Shr(_) => Operator::Arith(Shr),
        BinOp::AddAssign(_) => Operator::Assign(Add),
        BinOp::SubAssign(_) => Operator::Assign(Sub),
        BinOp::MulAssign(_) => Operator::Assign(Mul),
        BinOp::DivAssign(_) => Operator::Assign(Div),
        BinOp::RemAssign(_) => Operator::Assign(Rem),
        BinOp::BitAndAssign(_) => Operator::Assign(BitAnd),
        BinOp::BitOrAssign(_) => Operator::Assign(BitOr),
        BinOp::BitXorAssign(_) => Operator::Assign(BitXor),
        BinOp::ShlAssign(_) => Operator::Assign(Shl),
        BinOp::ShrAssign(_) => Operator::Assign(Shr),
        BinOp::Eq(_) => Operator::Equal(true),
        BinOp::Ne(_) => Operator::Equal(false),
        BinOp::Lt(_) => Operator::Order(Order::Lt),
        BinOp::Le(_) => Operator::Order(Order::Le),
        BinOp::Gt(_) => Operator::Order(Order::Gt),
        BinOp::Ge(_) => Operator::Order(Order::Ge),
        BinOp::And(_) | BinOp::Or(_) => Operator::Logic,
        _ => return None,
    })
}

impl<'a> Extractor<'a> {
    pub fn binary(&mut self, whole: &'a Expr, binary: &'a syn::ExprBinary, want: &Ty) -> Eval {
        let Some(operator) = classify(&binary.op) else {
            return self.refuse("this operator is not supported", "write it as a call");
        };
        let Compiled { overloads, builtin } = &self.compiled_operator(whole);
        match operator {
            Operator::Arith(op) if builtin.is_none() && !overloads.is_empty() => {
                let [left, right] = self.operand_hints(overloads);
                let args = vec![self.eval(&binary.left, &left)?, self.eval(&binary.right, &right)?];
                self.overloaded(overloads, args, |this, args| {
                    this.apply(op, args[0].clone(), args[1].clone())
                })
            }
            Operator::Logic => self.passes(|this, fail| this.condition(whole, fail)),
            Operator::Arith(op) => {
                let ty = builtin.as_ref().filter(|_| overloads.is_empty()).unwrap_or(&Ty::Unknown);
                let left = self.eval(&binary.left, &int_hint(if *ty == Ty::Unknown { want } else { ty }))?;
                let left = self.retyped(&left, ty).unwrap_or(left);
                let right = self.eval(&binary.right, &self.right_hint(op, &left))?;
                self.apply(op, left, right)
            }
            Operator::Assign(op) if builtin.is_none() && !overloads.is_empty() => {
                let target = self.operand(&binary.left, Access::Write, &Ty::Unknown)?;
                let [_, right] = self.operand_hints(overloads);
                let args = vec![self.borrow(&target, true)?, self.eval(&binary.right, &right)?];
                let builtin = |this: &mut Self, args: Vec<Value>| {
                    this.assign_with(op, &target, args[1].clone()).map(|()| Value::unit())
                };
                self.overloaded(overloads, args, builtin)
            }
            Operator::Assign(op) => {
                self.compound_assignment(op, binary, !overloads.is_empty()).map(|()| Value::unit())
            }
            Operator::Equal(_) | Operator::Order(_) => {
                // Comparisons borrow their operands.
                let left = self.operand(&binary.left, Access::Read, &Ty::Unknown)?;
                let left = self.load(&left)?;
                let right = self.operand(&binary.right, Access::Read, &int_hint(&self.type_of(&left)))?;
                let right = self.load(&right)?;
                if self.instantiated_all(overloads).iter().any(|callee| self.may_be_own_comparison(callee)) {
                    return Ok(self.unknown_bool());
                }
                match operator {
                    Operator::Order(order) => self.ordered(order, &left, &right),
                    _ => self.equal(&left, &right, matches!(operator, Operator::Equal(true))),
                }
            }
        }
    }

    fn compiled_operator(&self, whole: &Expr) -> Compiled {
        let found = self.host.frame.answers.as_ref().and_then(|answers| answers.operator(whole));
        let mut compiled = found.cloned().unwrap_or_default();
        compiled.builtin = compiled.builtin.map(|ty| self.instantiated(&ty));
        compiled
    }

    fn operand_hints(&self, overloads: &[Resolved]) -> [Ty; 2] {
        let parameters = if let [only] = overloads { only.parameters.as_slice() } else { &[] };
        [0, 1].map(|index| parameters.get(index).map_or(Ty::Unknown, |ty| self.instantiated(ty).as_hint()))
    }

    fn may_be_own_comparison(&self, callee: &Resolved) -> bool {
        let typing::Called::Trait(call) = &callee.target else { return true };
        let required =
            if call.path.last().is_some_and(|name| name == "PartialEq") { "eq" } else { "partial_cmp" };
        let call = TraitCall { name: required.to_owned(), ..call.clone() };
        call.mentions_own_type() && self.types.select(&call, None) != Selection::Outside
    }

    fn right_hint(&self, op: Arith, left: &Value) -> Ty {
        if matches!(op, Arith::Shl | Arith::Shr) {
            Ty::Unknown
        } else {
            int_hint(self.type_of(left).peeled())
        }
    }

    pub fn apply(&mut self, op: Arith, left: Value, right: Value) -> Eval {
        let builtin = |this: &mut Self| match (this.referent(&left)?, this.referent(&right)?) {
            (Value::Seq(text), Value::Seq(more))
                if op == Arith::Add
                    && text.kind == SeqKind::String
                    && more.kind.is_text()
                    && left.shape().is_none() =>
            {
                let text = this.with_room(&text);
                Ok(this.concatenated(&text, &more)?.into())
            }
            (Value::Seq(text), Value::Unknown(..))
                if op == Arith::Add && text.kind == SeqKind::String && left.shape().is_none() =>
            {
                this.decline()
            }
            (Value::Seq(a), Value::Seq(b)) if a.kind == SeqKind::Set && b.kind == SeqKind::Set => {
                this.set_operator(op, &a, &b)
            }
            (a, b) => this.arithmetic(op, &a, &b),
        };
        let args = [left.clone(), right.clone()];
        self.or_else(builtin, |this, _| this.operator_impl(op.trait_name(), op.method_name(), &args))
    }

    fn operator_impl(&mut self, of_trait: &str, method: &str, args: &[Value]) -> Eval {
        let receiver = self.type_of(&args[0]);
        let self_ty = if method.ends_with("_assign") { receiver.arg(0) } else { receiver };
        let involves_crate = args.iter().any(|arg| self.type_of(arg).peeled().adt().is_some());
        if let Some(callee) = self.std_impl(&self_ty, of_trait, method, Some(args)).filter(|_| involves_crate)
        {
            return self.call_function(callee, args.to_vec(), &Ty::Unknown);
        }
        let origin = args.iter().find_map(Value::origin).or_else(|| {
            let untracked =
                args.iter().any(|arg| matches!(arg, Value::Unknown(..))) && !args.iter().any(Value::borrows);
            if untracked {
                None
            } else {
                self.unmodelled(
                    "this operator is not modelled for these types",
                    "use a method such as `push_str` or `extend`",
                )
            }
        });
        let output = args.iter().try_fold(Ty::Float(None), |float, arg| match self.type_of(arg).peeled() {
            ty @ Ty::Float(_) => Some(float.meet(ty)),
            _ => None,
        });
        self.unknown_call(args, output.unwrap_or_default(), origin)
    }

    fn compound_assignment(
        &mut self,
        op: Arith,
        binary: &'a syn::ExprBinary,
        may_be_overloaded: bool,
    ) -> Eval<()> {
        // The right side runs first if both sides are plain numbers, and last otherwise.
        let start = self.checkpoint();
        let mut target = self.operand(&binary.left, Access::Write, &Ty::Unknown)?;
        let old = self.load(&target)?;
        let hint = self.right_hint(op, &old);
        let is_number =
            |value: &Value| matches!(value, Value::Int(_) | Value::Bool(_) | Value::Unknown(Ty::Float(_), _));
        if is_number(&old) {
            self.roll_back(start);
            let start = self.checkpoint();
            let right = self.eval(&binary.right, &hint)?;
            let is_unknown = matches!(right, Value::Unknown(..)) || right.shape() == Some(Shape::Converted);
            if !is_number(&right)
                && is_unknown
                && may_be_overloaded
                && typing::plain_name(&binary.left).is_none()
            {
                return self.refuse(
                    "a macro repeats this assignment, and its copies run their two sides in different orders",
                    "bind the right side to a variable first",
                );
            }
            if is_number(&right) || is_unknown {
                let target = self.operand(&binary.left, Access::Write, &Ty::Unknown)?;
                return self.assign_with(op, &target, right);
            }
            self.roll_back(start);
            target = self.operand(&binary.left, Access::Write, &Ty::Unknown)?;
        }
        let right = self.eval(&binary.right, &hint)?;
        self.assign_with(op, &target, right)
    }

    fn assign_with(&mut self, op: Arith, target: &Operand, right: Value) -> Eval<()> {
        let (place, old) = (self.place_of(target), self.load(target)?);
        match &old {
            Value::Int(_) | Value::Bool(_) | Value::Unknown(Ty::Float(_), _)
                if self.referent(&right)?.adt().is_none() =>
            {
                // A number's `op=` with an unknown right side still leaves a number of the same type.
                let ty = self.type_of(&old);
                let new = self.apply(op, old, right)?;
                let new = self.coerce(new, &ty)?;
                self.write(&place, new)
            }
            Value::Seq(text) if text.kind == SeqKind::String && op == Arith::Add => {
                let right = self.coerce(right, &Ty::text(SeqKind::Str).shared())?;
                let new = self.apply(op, old, right)?;
                let new = self.coerce(new, &Ty::text(SeqKind::String))?;
                self.write(&place, new)
            }
            _ if old.shape() == Some(Shape::Cow)
                && op == Arith::Add
                && matches!(self.referent(&right)?, Value::Seq(more) if more.kind.is_text())
                && matches!(old[Part::COW_CONTENTS], Value::Seq(_)) =>
            {
                let more = self.seq_of_value(&right)?;
                self.append_to_cow(&place, &more)
            }
            _ => {
                let (of_trait, method) =
                    (format!("{}Assign", op.trait_name()), format!("{}_assign", op.method_name()));
                self.operator_impl(&of_trait, &method, &[place.into(), right]).map(drop)
            }
        }
    }

    pub fn unary(&mut self, whole: &Expr, unary: &'a syn::ExprUnary, want: &Ty) -> Eval {
        let Compiled { overloads, builtin } = &self.compiled_operator(whole);
        if builtin.is_none() && !overloads.is_empty() {
            let [hint, _] = self.operand_hints(overloads);
            let args = vec![self.eval(&unary.expr, &hint)?];
            return self
                .overloaded(overloads, args, |this, args| this.apply_unary(&unary.op, args[0].clone()));
        }
        let ty = builtin.as_ref().filter(|_| overloads.is_empty()).unwrap_or(&Ty::Unknown);
        let want = if *ty == Ty::Unknown { want } else { ty };
        if let (UnOp::Neg(_), Expr::Lit(syn::ExprLit { lit: syn::Lit::Int(literal), .. })) =
            (&unary.op, bare(&unary.expr))
            && let (Ok(value), false) =
                (literal.base10_digits().parse::<Int>(), literal.suffix().starts_with('f'))
        {
            return Ok(
                self.typed_literal(-value, IntTy::named(literal.suffix(), self.usize.bits).or(want.int()))
            );
        }
        let operand = self.eval(&unary.expr, &int_hint(want))?;
        self.apply_unary(&unary.op, self.retyped(&operand, ty).unwrap_or(operand))
    }

    fn apply_unary(&mut self, op: &UnOp, operand: Value) -> Eval {
        match (op, self.referent(&operand)?) {
            (UnOp::Not(_), Value::Bool(flag)) => Ok(Value::Bool(-flag + 1)),
            (UnOp::Not(_), Value::Int(Num { poly, ty: Some(ty) })) => {
                Ok(Value::int(-poly + (ty.max() + ty.min()), Some(ty)))
            }
            (UnOp::Not(_), Value::Int(_)) => self.fresh(&Ty::Int(None), None),
            (UnOp::Neg(_), Value::Int(num)) => self.negation(&num),
            (UnOp::Not(_), _) => self.operator_impl("Not", "not", &[operand]),
            (UnOp::Neg(_), _) => self.operator_impl("Neg", "neg", &[operand]),
            _ => self.refuse("this operator is not supported", "write it as a call"),
        }
    }
}

fn int_hint(ty: &Ty) -> Ty {
    if matches!(ty, Ty::Int(_)) { ty.clone() } else { Ty::Unknown }
}
