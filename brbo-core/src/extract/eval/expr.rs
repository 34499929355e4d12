//! Expressions that give a value.

use syn::{Expr, Lit};

use super::ownership::Surroundings;
use super::place::Access;
use crate::extract::eval::Extractor;
use crate::extract::prelude::*;
use crate::source::Namespace;
use crate::typing::{Item, bare, expr_span, member_name};

impl<'a> Extractor<'a> {
    /// `want` only steers inference. The value need not have that type yet.
    pub fn eval(&mut self, expr: &'a Expr, want: &Ty) -> Eval {
        let at = self.at;
        if matches!(
            expr,
            Expr::Call(_)
                | Expr::MethodCall(_)
                | Expr::Assign(_)
                | Expr::Binary(_)
                | Expr::Macro(_)
                | Expr::Index(_)
                | Expr::ForLoop(_)
                | Expr::While(_)
                | Expr::Loop(_)
                | Expr::Return(_)
                | Expr::Try(_)
        ) {
            self.move_to(expr_span(expr));
        }
        if self.state.guards_in_transit > 0 {
            // A callee has started, and has no name for one of its guards.
            self.guards.abandon_all();
        }
        let outer = self.host.surroundings;
        let is_awaited =
            matches!(outer.expression, Some(Expr::Await(awaited)) if std::ptr::eq(&*awaited.base, expr));
        self.host.surroundings = Surroundings { expression: Some(expr), is_awaited, ..outer };
        let value = self.nested(|this| {
            let value = this.eval_here(expr, want)?;
            let value = this.coerced(expr, value)?;
            this.doubt_pointers(expr, value, want)
        });
        (self.at, self.host.surroundings) = (at, outer);
        value.inspect(|value| self.check_move(expr, value))
    }

    pub fn eval_as(&mut self, expr: &'a Expr, ty: &Ty) -> Eval {
        let value = self.eval(expr, ty)?;
        self.coerce(value, ty)
    }

    /// The value of an expression that rustc says is a `ty`.
    pub(super) fn eval_confirmed(&mut self, expr: &'a Expr, ty: &Ty) -> Eval {
        let value = self.eval(expr, &ty.as_hint())?;
        self.confirmed(value, ty)
    }

    pub(super) fn eval_here(&mut self, expr: &'a Expr, want: &Ty) -> Eval {
        match expr {
            Expr::Lit(literal) => self.literal(&literal.lit, want),
            Expr::Paren(inner) => self.eval(&inner.expr, want),
            Expr::Group(inner) => self.eval(&inner.expr, want),
            Expr::Path(_)
            | Expr::Field(_)
            | Expr::Index(_)
            | Expr::Unary(syn::ExprUnary { op: syn::UnOp::Deref(_), .. }) => {
                let reads = self.host.shared_in_place_of_mut;
                let operand = self.place(expr, Access::Read, want)?;
                let value = self.take(&operand)?;
                if self.host.shared_in_place_of_mut > reads && matches!(value, Value::Mut(_)) {
                    return self.refuse(
                        "this may run `DerefMut` or `IndexMut` to borrow the `&mut` again",
                        "write `&mut *` in front of it",
                    );
                }
                Ok(value)
            }
            Expr::Reference(reference) => {
                let mutable = reference.mutability.is_some();
                let want = if matches!(want, Ty::Shared(_) | Ty::Mut(_)) { want.arg(0) } else { Ty::Unknown };
                // `&x.into()` and the like may be dereferenced to fit, so only a literal takes the hint.
                let want = if matches!(
                    bare(&reference.expr),
                    Expr::Array(_) | Expr::Repeat(_) | Expr::Lit(_) | Expr::Tuple(_)
                ) {
                    want
                } else {
                    Ty::Unknown
                };
                let operand =
                    self.operand(&reference.expr, if mutable { Access::Write } else { Access::Read }, &want)?;
                self.borrow(&operand, mutable)
            }
            Expr::RawAddr(address) => self.raw_address(&address.expr),
            Expr::Unary(unary) => self.unary(expr, unary, want),
            Expr::Binary(binary) => self.binary(expr, binary, want),
            Expr::Cast(cast) => {
                let (ty, value) = (self.lower(&cast.ty), self.eval(&cast.expr, &Ty::Unknown)?);
                self.cast(
                    value,
                    &if ty == Ty::Unknown && matches!(*cast.ty, syn::Type::Infer(_)) {
                        want.clone()
                    } else {
                        ty
                    },
                )
            }
            Expr::Assign(assign) => self.assign(assign),
            Expr::Tuple(tuple) => {
                let wanted = |index| {
                    if matches!(want, Ty::Compound(Shape::Tuple, _)) { want.arg(index) } else { Ty::Unknown }
                };
                let parts =
                    tuple.elems.iter().enumerate().map(|(index, part)| self.eval_as(part, &wanted(index)));
                Ok(Value::tuple(parts.collect::<Eval<Vec<_>>>()?))
            }
            Expr::Array(array) => Ok(self.list(SeqKind::Array, array.elems.iter(), want)?.into()),
            Expr::Repeat(repeat) => {
                Ok(self.copies_of(SeqKind::Array, &repeat.expr, &repeat.len, want)?.into())
            }
            Expr::Range(range) => {
                let ty = self
                    .answers()
                    .and_then(|answers| Some(self.instantiated(answers.range(range)?)))
                    .unwrap_or_default();
                let mut end = |expr: &'a Option<Box<Expr>>| {
                    expr.as_ref().map_or(Ok(Value::Absent), |expr| self.eval_confirmed(expr, &ty))
                };
                let ends = [end(&range.start)?, end(&range.end)?];
                Ok(Value::compound(
                    Shape::Range { inclusive: matches!(range.limits, syn::RangeLimits::Closed(_)) },
                    ends,
                ))
            }
            Expr::Struct(literal) => self.struct_literal(literal, want),
            Expr::Call(call) => self.call(call, want),
            Expr::MethodCall(call) => match self.answers() {
                Some(answers) => self.resolved_method(call, &answers),
                None => self.guessed_method(call, want),
            },
            Expr::Closure(closure) => self.closure(closure, want),
            Expr::Async(block) => self.async_block(block),
            Expr::Await(awaited) => {
                let future = self.eval(&awaited.base, &Ty::Unknown)?;
                self.awaited(future)
            }
            Expr::Macro(call) => self.scoped(|this| this.macro_call(&call.mac, want, false)),
            Expr::Block(block) => self.labelled_block(block, want),
            Expr::Unsafe(block) => self.block(&block.block, want),
            Expr::Const(block) => self.block(&block.block, want),
            Expr::If(branch) => self.if_else(branch, want),
            Expr::Match(arms) => self.match_arms(arms, want),
            Expr::Loop(looped) => self.plain_loop(looped.label.as_ref(), None, &looped.body, want),
            Expr::While(looped) => {
                self.plain_loop(looped.label.as_ref(), Some(&looped.cond), &looped.body, want)
            }
            Expr::ForLoop(looped) => self.for_loop(looped),
            Expr::Break(jump) => self.break_out(jump),
            Expr::Continue(jump) => self.next_round(jump),
            Expr::Return(jump) => {
                let output = self.host.frame.output.clone();
                let value = jump.expr.as_ref().map_or(Ok(Value::unit()), |expr| self.eval(expr, &output))?;
                self.return_value(value)
            }
            Expr::Try(tried) => {
                // The operand is taken to be of the same family as the function's own result.
                let want = match &self.host.frame.output {
                    Ty::Compound(Shape::Enum(EnumKind::Option), _) => want.clone().option(),
                    Ty::Compound(Shape::Enum(EnumKind::Result), _) => want.clone().result(),
                    _ => Ty::Unknown,
                };
                let value = self.eval(
                    &tried.expr,
                    &if matches!(want.payload(), Ty::Shared(_) | Ty::Mut(_)) { Ty::Unknown } else { want },
                )?;
                self.question_mark(value)
            }
            _ => {
                self.move_to(expr_span(expr));
                self.refuse(
                    "this kind of expression is not supported",
                    "move it into a function with a `trusted` claim",
                )
            }
        }
    }

    /// The value of an expression that a pattern takes apart, and so may move only in part.
    pub fn inspect(&mut self, expr: &'a Expr, want: &Ty) -> Eval {
        let operand = self.operand(expr, Access::Read, want)?;
        let value = self.load(&operand)?;
        self.guards.abandon(&value);
        self.duplicated(value)
    }

    pub fn literal(&mut self, literal: &Lit, want: &Ty) -> Eval {
        Ok(match literal {
            Lit::Int(int) if matches!(int.suffix(), "f32" | "f64") => Value::FLOAT,
            Lit::Int(int) => match int.base10_digits().parse::<Int>() {
                Ok(value) => {
                    self.typed_literal(value, IntTy::named(int.suffix(), self.usize.bits).or(want.int()))
                }
                Err(_) => Value::Unknown(Ty::Int(None), None),
            },
            Lit::Byte(byte) => Value::byte(Poly::constant(byte.value())),
            Lit::Char(c) => c.value().into(),
            Lit::Bool(flag) => flag.value.into(),
            Lit::Str(text) => Value::from(Seq::literal(SeqKind::Str, text.value().as_bytes())).shared(),
            Lit::ByteStr(bytes) => Value::from(Seq::literal(SeqKind::Array, &bytes.value())).shared(),
            Lit::Float(_) => Value::FLOAT,
            _ => Value::UNTRACKED,
        })
    }

    /// A literal that is too large for its type wraps, where the lint is allowed.
    pub fn typed_literal(&mut self, value: Int, ty: Option<IntTy>) -> Value {
        if ty.is_none()
            && self.sources.may_wrap_literals(self.host.frame.scope)
            && i8::try_from(&value).is_err()
        {
            return Value::int(self.pick_in(Range::default(), Why::Contents), None);
        }
        Value::int(
            ty.map_or(value.clone().into(), |ty| self.wrapped(value.into(), &Range::default(), ty)),
            ty,
        )
    }

    pub fn list(&mut self, kind: SeqKind, elems: impl Iterator<Item = &'a Expr>, want: &Ty) -> Eval<Seq> {
        let elem = if matches!(want, Ty::Seq(..)) { want.arg(0) } else { Ty::Unknown };
        let items = elems.map(|expr| self.eval_as(expr, &elem)).collect::<Eval<Vec<_>>>()?;
        if elem == Ty::Unknown && items.len() > 1 {
            items.iter().for_each(|item| self.may_coerce(item));
        }
        let int = items.iter().find_map(|item| self.type_of(item).int());
        let elem = if int.is_some() { Ty::Int(int) } else { elem };
        self.seq_of(kind, if items.is_empty() || elem.int().is_some() { elem } else { Ty::Unknown }, items)
    }

    pub fn copies_of(&mut self, kind: SeqKind, item: &'a Expr, count: &'a Expr, want: &Ty) -> Eval<Seq> {
        let elem = if matches!(want, Ty::Seq(..)) { want.arg(0) } else { Ty::Unknown };
        let item = self.eval_as(item, &elem)?;
        let count = self.eval(count, &Ty::Int(Some(self.usize)))?;
        let count = self.size(count)?;
        self.with_clones(&Seq::new(kind, Ty::Unknown, 0), item, &count)
    }

    pub fn raw_address(&mut self, expr: &'a Expr) -> Eval {
        // Writing through a `*const` is allowed too, once it is cast.
        if let Operand::At(place) = self.operand(expr, Access::Unsure, &Ty::Unknown)? {
            self.expose(&place)?;
        }
        Ok(Value::Unknown(Ty::Pointer, None))
    }

    fn struct_literal(&mut self, literal: &'a syn::ExprStruct, want: &Ty) -> Eval {
        let known = match self.item(literal.qself.as_ref(), &literal.path, Namespace::Type) {
            Item::Constructor(ty @ Ty::Compound(..), variant) => {
                Some((super::call::hinted(&ty, want), variant))
            }
            _ => None,
        };
        let fields = known.as_ref().map(|(ty, variant)| self.types.fields(ty, *variant)).unwrap_or_default();
        let mut given = Vec::new();
        for field in &literal.fields {
            let name = member_name(&field.member);
            let ty = fields
                .iter()
                .find(|field| *field.name == name)
                .map(|field| field.ty.clone())
                .unwrap_or_default();
            given.push((name, self.eval_as(&field.expr, &ty)?));
        }
        let whole = known.as_ref().map(|(ty, _)| ty.clone()).unwrap_or_default();
        let base = literal.rest.as_ref().map(|rest| self.operand(rest, Access::Read, &whole)).transpose()?;
        let Some((ty, variant)) = known else {
            let mut parts: Vec<_> = given.into_iter().map(|(_, value)| value).collect();
            parts.extend(base.map(|base| self.load(&base)).transpose()?);
            let origin = self.unmodelled("this type is not modelled", "keep the buffer outside it");
            return self.unknown_call(&parts, Ty::Unknown, origin);
        };
        let mut values = Vec::new();
        for (index, field) in fields.iter().enumerate() {
            values.push(match (given.iter().find(|(name, _)| *name == *field.name), &base) {
                (Some((_, value)), _) => value.clone(),
                (None, Some(base)) => {
                    let part = self.part_of(base, index)?;
                    self.take(&part)?
                }
                (None, None) => Value::UNTRACKED,
            });
        }
        self.construct(&ty, variant, values)
    }
}
