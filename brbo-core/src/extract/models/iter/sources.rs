//! Making iterators out of collections, ranges and the functions of `std::iter`.

use super::super::library::ITER;
use crate::extract::models::Interpreter;
use crate::extract::prelude::*;

/// Counters have room to step past the end of any real type.
const COUNTER_BITS: u32 = 200;
/// A range of `char`s skips the codes from here on that are not `char`s.
const FIRST_SURROGATE: i32 = 0xD800;

pub fn counter(poly: impl Into<Poly>, items: Option<IntTy>) -> Value {
    Value::int(poly, items.map(|ty| IntTy { bits: COUNTER_BITS, ..ty }))
}

/// An iterator that gives the elements of `seq` themselves.
pub fn listed(seq: Seq, how: Yield) -> Value {
    Iter::Items { how, left: seq.into(), owner: Value::Absent, values_only: Value::Absent }.into()
}

/// An iterator over elements of the collection at `owner`, which it borrows mutably.
pub fn borrowing(seq: Seq, how: Yield, owner: &Place) -> Value {
    Iter::Items { how, left: seq.into(), owner: owner.clone().into(), values_only: Value::Absent }.into()
}

/// An iterator that gives any number of values of one type.
pub fn any_items(item: Ty, origin: Origin) -> Value {
    Iter::Any { item: Value::Unknown(item, origin) }.into()
}

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    /// `IntoIterator::into_iter`. What is not understood gives any number of unknown items.
    pub fn iterator_of(&mut self, value: Value) -> Eval {
        self.or_else(|this| this.known_iterator(value.clone()), |this, _| this.unknown_iterator(&value))
    }

    /// An iterator that standard code drives, through methods that one of the crate's could override.
    pub fn plain_source(&mut self, value: Value) -> Eval {
        let source = self.iterator_of(value)?;
        if self.overrides_nothing(&source) { Ok(source) } else { self.unknown_iterator(&source) }
    }

    pub(super) fn unknown_iterator(&mut self, value: &Value) -> Eval {
        let ty = self.type_of(value);
        let declared = ty.peeled().opaque();
        let item = declared.and_then(|opaque| opaque.item.clone());
        let origin = if item.is_some() { value.origin() } else { self.iterator_origin(value) };
        self.escape_to(value, origin)?;
        // A reference to a collection gives other items than the collection does.
        let gives_item = ty.opaque().is_some()
            || declared.is_some_and(|opaque| opaque.implements("Iterator") || opaque.kind == OpaqueKind::Std);
        Ok(any_items(item.filter(|_| gives_item).unwrap_or_default(), origin))
    }

    pub(super) fn iterator_origin(&mut self, iterator: &Value) -> Origin {
        iterator.origin().or_else(|| {
            self.unmodelled("this iterator is not modelled", "collect it first, or limit it with `take`")
        })
    }

    fn known_iterator(&mut self, value: Value) -> Eval {
        let value = self.force(value)?;
        let ty = self.type_of(&value);
        if let Some(callee) =
            self.std_impl(&ty, "IntoIterator", "into_iter", None).filter(|_| ty.peeled().adt().is_some())
        {
            let iterator = self.call_function(callee, vec![value], &Ty::Unknown)?;
            return if self.type_of(&iterator) == ty {
                self.decline()
            } else {
                self.known_iterator(iterator)
            };
        }
        let operand = self.peel(Operand::Value(value.clone()))?;
        let inner = self.load(&operand)?;
        let is_borrowed = matches!(value, Value::Shared(_) | Value::Mut(_));
        let mutable = matches!((&value, &operand), (Value::Mut(_), Operand::At(_)));
        match (&inner, inner.shape(), inner.as_generic()) {
            (Value::Seq(seq), ..) => {
                let left = if seq.item(0).is_some() { (**seq).clone() } else { self.pass_over(seq)? };
                let left = Seq { room: None, ..left };
                Ok(match (mutable, is_borrowed) {
                    (true, _) => borrowing(left, Yield::Mut, &self.place_of(&operand)),
                    (_, true) => listed(left, Yield::Shared),
                    _ => listed(left, Yield::Owned),
                })
            }
            (_, Some(Shape::Iter(_)), _) => Ok(if mutable { self.place_of(&operand).into() } else { inner }),
            (_, Some(Shape::Range { inclusive }), _) => {
                let (start, end) = &self.range_ends(&inner)?;
                let counting = self.counting(start, end, inclusive)?;
                if !mutable {
                    return Ok(counting);
                }
                let place = self.place_of(&operand);
                self.write(&place, counting).map(|()| place.into())
            }
            (_, Some(Shape::Enum(kind @ (EnumKind::Option | EnumKind::Result))), _) => {
                let item = self.optional(|this, fail| {
                    let payload = this.unwrap_or_leave(&inner, kind, fail)?;
                    if !is_borrowed {
                        return Ok(payload);
                    }
                    let fields = this.part_of(&operand, Part::variant(super::super::success(kind)))?;
                    this.part_of(&fields, Part::ONLY_FIELD).and_then(|payload| this.borrow(&payload, mutable))
                })?;
                Ok(Iter::Once { next: item }.into())
            }
            (_, Some(Shape::Generic), Some(GenericParts { items: Value::Seq(items), .. }))
                if !is_borrowed && !self.is_copied(&inner) =>
            {
                Ok(listed((**items).clone(), Yield::Unfused))
            }
            _ if inner.adt().is_some_and(|id| self.types.implements(id, "Iterator", "next"))
                && (mutable || !is_borrowed) =>
            {
                Ok(if mutable { self.place_of(&operand).into() } else { inner })
            }
            _ => self.decline(),
        }
    }

    fn counting(&mut self, start: &Value, end: &Value, inclusive: bool) -> Eval {
        let (start, end, sample) = match (start, end) {
            (Value::Char(first), Value::Char(last)) if self.surely(lt(&last.code, FIRST_SURROGATE)) => {
                (first.code.clone(), Some(last.code.clone()), end.clone())
            }
            (Value::Int(_), _) | (_, Value::Int(_)) => {
                let start = self.integer(start.clone())?;
                let end = if *end == Value::Absent { None } else { Some(self.integer(end.clone())?) };
                let ty = start.ty.or(end.as_ref().and_then(|end| end.ty));
                (start.poly, end.map(|end| end.poly), Value::int(0, ty))
            }
            _ => return self.decline(),
        };
        let ty = self.type_of(&sample).int();
        let end = end.map_or(Value::Absent, |end| counter(end + i32::from(inclusive), ty));
        Ok(Iter::Counting { backwards: false, next: counter(start, ty), end, sample }.into())
    }

    /// A generic value that is `Copy` can be iterated twice, and need not yield the same.
    fn is_copied(&self, generic: &Value) -> bool {
        self.type_of(generic).opaque().is_some_and(|opaque| {
            opaque.implements("Copy") || !opaque.traits.is_empty() || opaque.foreign_bound
        })
    }

    /// The functions of `std::iter`.
    pub fn iterator_function(&mut self, name: &str, args: &[Value]) -> Eval {
        Ok(match (name, args) {
            ("empty", []) => listed(Seq::new(SeqKind::Vec, Ty::Unknown, 0), Yield::Owned),
            ("once", [item]) if !item.borrows() => {
                listed(self.seq_of(SeqKind::Vec, Ty::Unknown, vec![item.clone()])?, Yield::Owned)
            }
            ("once", [item]) => Iter::Once { next: item.clone().some() }.into(),
            ("repeat", [item]) => Iter::Repeat { item: item.clone() }.into(),
            // Its last item is the original, not a clone.
            ("repeat_n", [item, count]) if self.clones_faithfully(&self.type_of(item)) => {
                let count = self.size(count.clone())?;
                Iter::Take { source: Iter::Repeat { item: item.clone() }.into(), count: self.usize(count) }
                    .into()
            }
            ("repeat_with", [function]) => Iter::RepeatWith { function: function.clone() }.into(),
            _ => return self.library_call(ITER, name, args.to_vec(), &Ty::Unknown),
        })
    }
}
