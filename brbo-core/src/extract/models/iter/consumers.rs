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
        let mut items = self.source(call)?;
        match (call.name, call.args.as_slice()) {
            ("collect", []) if !matches!(call.target(), Ty::Compound(Shape::Tuple, pair) if pair.len() == 2) =>
            {
                return self.collect(items, &call.target());
            }
            (
                "eq" | "ne" | "lt" | "le" | "gt" | "ge" | "is_sorted" | "is_sorted_by" | "is_sorted_by_key",
                args,
            ) => {
                self.escape(&items)?;
                args.iter().try_for_each(|arg| self.escape(arg))?;
                return Ok(self.unknown_bool());
            }
            ("rfold", _) => items = self.reversed(&items)?,
            _ => {}
        }
        let place = &self.temporary(items);
        match (call.name, call.args.as_slice()) {
            ("count", []) => self.count(place),
            ("for_each", [function]) => {
                self.for_each(place, &mut |this, item| this.call_value(function, vec![item]).map(drop))?;
                Ok(Value::unit())
            }
            ("fold" | "rfold", [first, function]) => {
                self.fold(place, first.clone(), &mut |this, total, item| {
                    this.call_value(function, vec![total, item])
                })
            }
            ("sum" | "product", []) => self.total(place, call),
            ("last" | "max" | "min", [])
            | ("reduce" | "max_by" | "min_by" | "max_by_key" | "min_by_key", [_]) => {
                self.sweeping(place, |this| this.reduce(place, call))
            }
            ("partition", [_]) | ("unzip" | "collect", []) => self.collect_pair(place, call),
            _ => self.decline(),
        }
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

    fn reduce(&mut self, place: &Place, call: &Call) -> Eval {
        // The item, and its key if that is a number.
        let keyed = |this: &mut Self, item: Value| {
            if !call.name.ends_with("key") {
                return Ok(Value::tuple([item, Value::unit()]));
            }
            let key = this.call_value(&call.arg(0)?, vec![item.clone().shared()])?;
            Ok(Value::tuple([item, if matches!(key, Value::Int(_)) { key } else { Value::unit() }]))
        };
        self.optional(|this, empty| {
            let first = this.next(place, empty).and_then(|item| keyed(this, item))?;
            let best = this.fold(place, first, &mut |this, best, item| {
                let item = keyed(this, item)?;
                this.better(call, best, item)
            })?;
            let [item, _key] = best.parts() else { return this.decline() };
            Ok(item.clone())
        })
    }

    /// What `reduce` or one of its relatives keeps of two items with their keys.
    fn better(&mut self, call: &Call, best: Value, next: Value) -> Eval {
        let ([old, old_key], [new, new_key]) = (best.parts(), next.parts()) else { return self.decline() };
        let (a, b) = match call.name {
            "max" | "min" => (self.referent(old)?, self.referent(new)?),
            _ => (old_key.clone(), new_key.clone()),
        };
        let keeps_best = match (call.name, &a, &b) {
            ("last", ..) => return Ok(next),
            ("reduce", ..) => {
                let merged = self.call_value(&call.arg(0)?, vec![old.clone(), new.clone()])?;
                let merged =
                    if matches!(merged, Value::Unknown(..)) { self.reassigned(old, merged)? } else { merged };
                return Ok(Value::tuple([merged, old_key.clone()]));
            }
            ("max" | "max_by_key", Value::Int(a), Value::Int(b)) => {
                self.want_maximum([&a.poly, &b.poly])?;
                lt(&b.poly, &a.poly)
            }
            ("min" | "min_by_key", Value::Int(a), Value::Int(b)) => le(&a.poly, &b.poly),
            ("max_by" | "min_by", ..) => {
                self.call_value(&call.arg(0)?, vec![old.clone().shared(), new.clone().shared()])?;
                ge(self.coin(Why::Contents), 1)
            }
            _ => ge(self.coin(Why::Contents), 1),
        };
        self.branch(keeps_best, |_| Ok(best), |_| Ok(next))
    }
}
