//! The methods that use an iterator up.

use super::super::Call;
use super::super::overflow::Exact;
use super::adaptors::runs_every_closure;
use super::sources::counter;
use crate::extract::OperationKind;
use crate::extract::models::Interpreter;
use crate::extract::prelude::*;

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    pub(super) fn consumer(&mut self, call: &Call) -> Eval {
        let items = self.source(call)?;
        match (call.name, call.args.as_slice()) {
            ("collect", []) => match call.target() {
                pair @ Ty::Compound(Shape::Tuple, _) if pair != Ty::tuple([]) => {
                    self.collect_pair("unzip", items, &pair, call)
                }
                target => self.collect(items, &target),
            },
            ("partition" | "unzip", _) => {
                let pair = match (call.name, call.turbofish) {
                    ("partition", [both, ..]) => Ty::tuple([both.clone(), both.clone()]),
                    ("unzip", [_, _, first, second]) => Ty::tuple([first.clone(), second.clone()]),
                    _ => call.want.clone(),
                };
                self.collect_pair(call.name, items, &pair, call)
            }
            (
                "eq" | "ne" | "lt" | "le" | "gt" | "ge" | "is_sorted" | "is_sorted_by" | "is_sorted_by_key",
                args,
            ) => {
                self.escape(&items)?;
                args.iter().try_for_each(|arg| self.escape(arg))?;
                Ok(self.unknown_bool())
            }
            ("count", []) => {
                let place = self.temporary(items);
                self.count(&place)
            }
            ("sum" | "product", []) => {
                let place = self.temporary(items);
                self.total(&place, call)
            }
            // These take the first item by itself, and the pass over the input has to cover that one too.
            (name, _)
                if matches!(name, "last" | "reduce")
                    || name.starts_with("max")
                    || name.starts_with("min") =>
            {
                let place = self.temporary(items);
                self.sweeping(&place, |this| this.iterator_model(name, place.clone().into(), call))
            }
            (name, _) => self.iterator_model(name, items, call),
        }
    }

    /// `partition` or `unzip` into two standard collections.
    fn collect_pair(&mut self, name: &str, items: Value, pair: &Ty, call: &Call) -> Eval {
        let is_collection = |ty: &Ty| matches!(ty, Ty::Seq(kind, ..) if kind.can_grow());
        if !matches!(pair, Ty::Compound(Shape::Tuple, both) if both.len() == 2 && both.iter().all(is_collection))
        {
            return self.refuse_model(
                "the types that this collects into are not known",
                "write them, as in `let (a, b): (Vec<_>, Vec<_>)`",
            );
        }
        self.iterator_model(name, items, &Call { want: pair, ..call.clone() })
    }

    pub(super) fn fold(
        &mut self,
        place: &Place,
        first: Value,
        step: &mut dyn FnMut(&mut Self, Value, Value) -> Eval,
    ) -> Eval {
        let total = self.temporary(first);
        self.for_each(place, &mut |this, item| {
            let old = this.read(&total)?;
            let new = step(this, old.clone(), item)?;
            let new = if matches!(new, Value::Unknown(..)) { this.reassigned(&old, new)? } else { new };
            this.write(&total, new)
        })?;
        self.read(&total)
    }

    fn count(&mut self, place: &Place) -> Eval {
        let iterator = self.read(place)?;
        let counted = match iterator.as_iter() {
            Some(Iter::Chars { left: Value::Seq(text), .. }) => {
                self.wanted.insert(Stat::Chars);
                Some(self.stat(text, &Stat::Chars)?)
            }
            Some(Iter::Pieces { cut: Cut::After, left: Value::Seq(text), .. }) => {
                text.stats.get(&Stat::Lines).cloned()
            }
            _ if !iterator.borrows() => self.exact_len(&iterator)?,
            _ => None,
        };
        // These add up the counts of their parts, each of which may be found at once. Others count one by one.
        let adds_counts = !runs_every_closure(&iterator)
            && self.has_stage(&iterator, &|stage| matches!(stage, Iter::Chain { .. } | Iter::Flatten { .. }));
        let count = match counted {
            Some(count) => count,
            None => {
                self.notes.overflows.skips_steps |= adds_counts;
                let total = self.fold(place, counter(0, Some(self.usize)), &mut |this, total, _| {
                    this.integer(total).map(|total| Value::int(total.poly + 1, total.ty))
                })?;
                self.integer(total)?.poly
            }
        };
        if !adds_counts {
            return Ok(self.usize(count));
        }
        let start = Num { poly: Poly::ZERO, ty: Some(self.usize) };
        let count = self
            .fitted(OperationKind::Count, Exact { value: count, range: at_least(0), operands: &[&start] })?;
        Ok(self.usize(count))
    }

    fn total(&mut self, place: &Place, call: &Call) -> Eval {
        let is_sum = call.name == "sum";
        let ty = call.target();
        self.read(place).and_then(|items| self.require_an_item(&items, call.name, &ty))?;
        // Another impl need not take every item.
        let is_own = |this: &mut Self, item: &Value| {
            let item = this.type_of(item);
            item.peeled().opaque().is_some() || this.may_be_own_impl(call.name, &ty, &item)
        };
        if !matches!(ty, Ty::Int(_) | Ty::Unknown) {
            if !matches!(ty, Ty::Float(_)) {
                return self.decline();
            }
            self.for_each(place, &mut |this, item| {
                if is_own(this, &item) { this.decline() } else { this.escape(&item) }
            })?;
            return Ok(Value::Unknown(ty, None));
        }
        self.fold(place, Value::int(i32::from(!is_sum), ty.int()), &mut |this, total, item| match this
            .referent(&item)?
        {
            Value::Int(item) => {
                let Value::Int(total) = total else { return this.decline() };
                let ty = total.ty.or(item.ty);
                let (total, item) = (&Num { ty, ..total }, &Num { ty, ..item });
                let result = match is_sum {
                    true => this.sum(OperationKind::Sum, total, item),
                    false => this.multiple(OperationKind::Product, total, item),
                };
                Ok(Value::int(result?, ty))
            }
            other if ty != Ty::Unknown && !is_own(this, &item) => {
                this.unknown_call(std::slice::from_ref(&other), ty.clone(), other.origin())
            }
            _ => this.decline(),
        })
    }
}
