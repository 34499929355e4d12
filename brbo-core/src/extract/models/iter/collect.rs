//! Pouring an iterator into a collection.

use crate::extract::Unsupported;
use crate::extract::models::Interpreter;
use crate::extract::prelude::*;
use crate::typing::{Callee, TraitRef};

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    pub fn collect(&mut self, items: Value, ty: &Ty) -> Eval {
        if let Some(from_iter) = self.only_from_iter(ty) {
            return self.call_function(from_iter, vec![items], ty);
        }
        self.require_an_item(&items, "from_iter", ty)?;
        // The items are only compared with the buffer that they go into, not with what is wrapped around it.
        if !matches!(ty, Ty::Seq(..) | Ty::Unknown) && self.may_be_own_impl("from_iter", ty, &Ty::Unknown) {
            return self.decline();
        }
        match ty {
            Ty::Seq(kind, ..) if kind.can_grow() => self.scoped(|this| {
                let place = this.default_of(ty).map(|empty| this.temporary(empty))?;
                this.pour(&place, items, false)?;
                this.collected(&place)
            }),
            Ty::Compound(shape @ (Shape::Boxed | Shape::Counted | Shape::Cow), args)
                if matches!(args[0], Ty::Seq(SeqKind::Slice | SeqKind::Str, ..)) =>
            {
                let kind = if args[0] == Ty::text(SeqKind::Str) { SeqKind::String } else { SeqKind::Vec };
                let owned = self.collect(items, &Ty::seq(kind, args[0].arg(0)))?;
                if *shape == Shape::Cow {
                    self.cow(owned, true)
                } else {
                    Ok(Value::compound(*shape, [self.seq_of_value(&owned)?.view().into()]))
                }
            }
            Ty::Compound(Shape::Enum(kind @ (EnumKind::Option | EnumKind::Result)), args) => {
                self.collect_fallible(items, *kind, &args[0])
            }
            Ty::Unknown if self.is_self_contained(&items)? => {
                let all = self.optional(|this, stops_early| {
                    this.may_jump(Why::Contents, stops_early)?;
                    this.collect(items, &Ty::seq(SeqKind::Vec, Ty::Unknown))
                })?;
                Ok(Value::compound(Shape::Converted, [Value::compound(Shape::Collected, [all])]))
            }
            Ty::Unknown => Err(Stop::Declined(Some(self.untyped_collect().into()))),
            _ => self.decline(),
        }
    }

    /// The `from_iter` of a type of the crate's that has one impl of `FromIterator`, whatever the items are.
    fn only_from_iter(&self, ty: &Ty) -> Option<Callee> {
        let id = ty.adt()?;
        let is_only = self.types.impls_with(id, "from_iter").count() == 1
            && self.sources[id].foreign_macros.is_empty()
            && !self.sources.has_unread_method("from_iter");
        self.std_impl(ty, "FromIterator", "from_iter", None).filter(|_| is_only)
    }

    /// Goes on with a `collect` whose target has become known.
    pub fn finish_collecting(&mut self, collected: &Value, ty: &Ty) -> Eval {
        let filled = |this: &mut Self| {
            if !matches!(ty.peeled(), Ty::Seq(kind, ..) if !kind.has_extent()) {
                return this.decline();
            }
            let all =
                this.assume_passes(|this, never| this.unwrap_any(collected[Part::INNER].clone(), never))?;
            let items = this.iterator_of(all)?;
            this.collect(items, ty)
        };
        self.or_else(filled, |this, _| {
            let origin = this.blame(this.untyped_collect());
            this.fresh(ty, origin)
        })
    }

    pub fn untyped_collect(&self) -> Unsupported {
        self.unsupported(
            "the type that this collects into is not known",
            "name it, as in `collect::<Vec<_>>()`",
        )
    }

    /// Whether running an iterator changes nothing but itself.
    pub fn is_self_contained(&mut self, items: &Value) -> Eval<bool> {
        Ok(!items.any(&mut |part| matches!(part, Value::Mut(_))) && self.is_pure(items)?)
    }

    /// Collects the payloads into a `ty`, up to the first `None` or `Err`.
    fn collect_fallible(&mut self, items: Value, kind: EnumKind, ty: &Ty) -> Eval {
        let is_unit = *ty == Ty::tuple([]);
        if !is_unit && !matches!(ty, Ty::Seq(kind, ..) if kind.can_grow()) {
            return self.decline();
        }
        let filled = |this: &mut Self, failed| {
            let empty = this.default_of(ty)?;
            let (place, items) = (this.temporary(empty), this.temporary(items));
            this.for_each(&items, &mut |this, item| {
                let item = this.detach(&item)?;
                let payload = this.unwrap_any(item, failed)?;
                if is_unit { Ok(()) } else { this.add_item(&place, payload, false) }
            })?;
            let collected = if is_unit { Value::unit() } else { this.collected(&place)? };
            Ok(if kind == EnumKind::Option { collected.some() } else { collected.ok() })
        };
        self.attempt(filled, |_| {
            Ok(if kind == EnumKind::Option { Value::none() } else { Value::UNTRACKED.err() })
        })
    }

    /// The finished collection, of which no capacity was asked.
    fn collected(&mut self, place: &Place) -> Eval {
        let seq = self.seq_at(place)?;
        Ok(Seq { room: None, contents: self.new_contents(), ..seq }.into())
    }

    /// `Extend::extend`.
    pub fn extend(&mut self, place: &Place, items: Value) -> Eval<()> {
        let items = self.plain_source(items)?;
        let target = self.read(place)?;
        self.require_an_item(&items, "extend", &self.type_of(&target))?;
        self.pour(place, items, true)
    }

    /// With `copies`, references to the element type are copied out.
    fn pour(&mut self, place: &Place, items: Value, copies: bool) -> Eval<()> {
        let target = self.seq_at(place)?;
        if let Some(more) = self.all_at_once(&items, &target, copies)? {
            self.require_standard_filling(&target, &more.elem)?;
            return self.append(place, &more);
        }
        let items = self.temporary(items);
        self.for_each(&items, &mut |this, item| this.add_item(place, item, copies))
    }

    /// What a plain iterator adds to `target`, without a loop.
    fn all_at_once(&mut self, iterator: &Value, target: &Seq, copies: bool) -> Eval<Option<Seq>> {
        let Some(state) = iterator.as_iter() else { return Ok(None) };
        if target.kind.is_keyed() || target.kind.has_extent() {
            return Ok(None);
        }
        let more = match state {
            Iter::Chars { indexed: false, left: Value::Seq(text), .. } if target.kind.is_text() => {
                return Ok(Some(text.shuffled()));
            }
            Iter::Items {
                how: Yield::Owned | Yield::Drained | Yield::Unsized,
                left: Value::Seq(seq),
                ..
            } => seq.shuffled(),
            Iter::Items { how: Yield::Shared, left: Value::Seq(seq), .. } if seq.kind != SeqKind::Map => {
                let elem = if copies && takes_copies(target, &seq.elem) {
                    seq.elem.clone()
                } else {
                    seq.elem.clone().shared()
                };
                Seq { elem, ..seq.shuffled() }
            }
            Iter::Cloned { source, .. } => match source.as_iter() {
                Some(Iter::Items { how: Yield::Shared, left: Value::Seq(seq), .. }) => {
                    self.cloned_seq(&seq.shuffled())?
                }
                _ => return Ok(None),
            },
            Iter::Take { source, count: Value::Int(count) } if !source.borrows() => {
                let Some(Iter::Repeat { item }) = source.as_iter() else { return Ok(None) };
                let item = if copies
                    && takes_copies(target, &self.type_of(item).arg(0))
                    && matches!(item, Value::Shared(_))
                {
                    self.copied(item.clone())?
                } else {
                    item.clone()
                };
                self.with_clones(&Seq::new(SeqKind::Vec, Ty::Unknown, 0), item, &count.poly)?
            }
            _ => return Ok(None),
        };
        if target.kind.is_bytes() && !matches!(more.elem.peeled(), Ty::Int(_)) {
            return Ok(None);
        }
        if !target.kind.is_text() {
            let is_reference =
                matches!(more.elem, Ty::Shared(_)) && copies && takes_copies(target, &more.elem.arg(0));
            return Ok(Some(if is_reference { Seq { elem: more.elem.arg(0), ..more } } else { more }));
        }
        let measure = match more.elem.peeled() {
            Ty::Char => Measure::width(),
            Ty::Seq(kind, ..) if kind.is_text() => Measure::len(),
            _ => return Ok(None),
        };
        let total = more.stats.get(&Stat::Sum(measure)).cloned();
        Ok(total.map(|total| Seq::bytes(SeqKind::Str, total)))
    }

    pub fn add_item(&mut self, place: &Place, item: Value, copies: bool) -> Eval<()> {
        let target = self.seq_at(place)?;
        self.require_standard_filling(&target, &self.type_of(&item))?;
        if target.kind.is_text() {
            let more = self.as_text(&item)?;
            return self.append(place, &more);
        }
        // It takes whole buffers too.
        if target.kind.is_bytes() && !matches!(self.referent(&item)?, Value::Int(_)) {
            let more = self.slice_argument(item.shared(), &Ty::U8)?;
            return self.append(place, &more);
        }
        let item = match &item {
            Value::Shared(inner) if copies && takes_copies(&target, &self.type_of(inner)) => {
                (**inner).clone()
            }
            _ => item,
        };
        if target.kind.is_keyed() {
            let item = if target.kind == SeqKind::Map && item.shape().is_none() {
                self.forget(&item).map(|_| Value::tuple([Value::UNTRACKED, Value::UNTRACKED]))?
            } else {
                item
            };
            return if copies { self.insert(place, item).map(drop) } else { self.collect_key(place, item) };
        }
        let grown = self.pushed(&target, item)?;
        self.replace_seq(place, grown)
    }

    /// Of equal keys, collecting keeps the first or the last, and the crate's own keys can be equal yet differ in size.
    fn collect_key(&mut self, place: &Place, item: Value) -> Eval<()> {
        let (target, ty) = (self.seq_at(place)?, self.type_of(&item));
        let key = if target.kind == SeqKind::Map { ty.arg(0) } else { ty };
        if key.any(&mut |ty| ty.adt().is_some() || ty.opaque().is_some())
            && !self.stats_for(target.kind, &self.type_of(&item)).is_empty()
        {
            self.until(|this, first_stays| {
                this.passes_only_if(ge(&target.len, 1), first_stays)?;
                this.remove_found(place, &1.into(), first_stays).map(drop)
            })?;
        }
        self.insert(place, item).map(drop)
    }

    /// Declines where an impl of `Extend` or `FromIterator` that is not the library's may take such items.
    fn require_standard_filling(&mut self, target: &Seq, item: &Ty) -> Eval<()> {
        self.require_filling_to_the_end(target)?;
        let is_generic = |ty: &Ty| ty.peeled().opaque().is_some_and(|ty| ty.kind == OpaqueKind::Generic);
        let is_by_bound = is_generic(item) && target.elem.is_definite();
        // A derive may have written the impl that takes one of the crate's types into a buffer of numbers.
        let is_converted = item.peeled().adt().is_some() && matches!(target.elem, Ty::Int(_) | Ty::Char);
        let target = self.type_of(&target.clone().into());
        if is_by_bound
            || is_converted
            || ["extend", "from_iter"].iter().any(|name| self.may_be_own_impl(name, &target, item))
        {
            return self.refuse_model(
                "the collection may take these items through an impl that is not the standard one",
                "add them with a `for` loop",
            );
        }
        Ok(())
    }

    /// Only an item shows whether an impl of the crate's is the one that fills or sums a `ty`. So where the crate has
    /// such an impl, this declines for an iterator that never gives an item.
    pub(super) fn require_an_item(&mut self, items: &Value, function: &str, ty: &Ty) -> Eval<()> {
        if !ty.any(&mut |ty| self.may_be_own_impl(function, ty, &Ty::Unknown)) {
            return Ok(());
        }
        let start = self.checkpoint();
        let copy = self.temporary(items.clone());
        let first = reached(self.assume_passes(|this, end| this.next(&copy, end)));
        self.roll_back(start);
        first?.map_or_else(|| self.decline(), |_| Ok(()))
    }

    /// Whether the crate, or the one that the item's type is from, may implement the trait that has this function
    /// for a standard type and this item.
    pub(super) fn may_be_own_impl(&mut self, function: &str, ty: &Ty, item: &Ty) -> bool {
        let fits = |pattern: &Ty, ty| pattern.fit(ty, &mut Generics::new()) != Fit::No;
        let is_others = item
            .peeled()
            .opaque()
            .is_some_and(|item| matches!(item.kind, OpaqueKind::Foreign | OpaqueKind::Generic));
        let holds_plain_values =
            if let Ty::Seq(_, elem, _) = ty { elem.is_definite() } else { ty.is_definite() };
        is_others && holds_plain_values
            || self.types.candidates(function).iter().any(|candidate| {
                let header = &candidate.header;
                matches!(header.of_trait, Some(TraitRef::Std(_)))
                    && header.self_ty.is_definite()
                    && header.self_ty.adt().is_none()
                    && fits(&header.self_ty, ty)
                    && header.trait_args.iter().all(|pattern| fits(pattern, item))
            })
    }
}

/// Whether extending `target` with a `&T` adds the `T`.
fn takes_copies(target: &Seq, referent: &Ty) -> bool {
    match &target.elem {
        Ty::Unknown => matches!(referent, Ty::Int(_) | Ty::Char | Ty::Bool | Ty::Float(_)),
        elem => {
            elem.fit(referent, &mut Generics::new()) != Fit::No
                && !matches!((elem, referent), (Ty::Shared(_), Ty::Unknown))
        }
    }
}
