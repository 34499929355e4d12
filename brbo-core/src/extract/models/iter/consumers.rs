//! The methods that use an iterator up.

use super::super::{Arith, Call};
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
        let counted = match (iterator.shape(), iterator.parts()) {
            (Some(Shape::Iter(IterKind::Chars { .. })), [Value::Seq(text), ..]) => {
                self.wanted.insert(Stat::Chars);
                Some(self.stat(text, &Stat::Chars)?)
            }
            (Some(Shape::Iter(IterKind::Pieces(Cut::After))), [Value::Seq(text), ..]) => {
                text.stats.get(&Stat::Lines).cloned()
            }
            _ if !iterator.borrows() => self.exact_len(&iterator)?,
            _ => None,
        };
        match counted {
            Some(count) => Ok(self.usize(count)),
            None => self.fold(place, self.usize(0), &mut |this, total, _| {
                this.size(total).map(|total| this.usize(total + 1))
            }),
        }
    }

    fn total(&mut self, place: &Place, call: &Call) -> Eval {
        let (op, unit) = if call.name == "sum" { (Arith::Add, 0) } else { (Arith::Mul, 1) };
        let ty = call.target();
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
        self.fold(place, Value::int(unit, ty.int()), &mut |this, total, item| match this.referent(&item)? {
            item @ Value::Int(_) => this.arithmetic(op, &total, &item),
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
            best.parts().first().cloned().ok_or(Stop::Declined(None))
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
                return Ok(best.with_part(0, merged));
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
