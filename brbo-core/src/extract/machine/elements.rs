//! Taking elements out of sequences and putting them in, with the sums and maxima kept true.

use std::rc::Rc;

use crate::extract::prelude::*;

/// Longer lists of known elements are kept as stats only.
const MAX_ITEMS: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum End {
    Front,
    Back,
}

impl<'a, H: Host<'a>> Machine<'a, H> {
    pub fn new_contents(&mut self) -> Contents {
        self.contents_made += 1;
        Contents::Same(self.contents_made)
    }

    /// `seq`, with a name for its contents, so that questions about them get the same answer twice.
    pub fn identified(&mut self, seq: Seq) -> Seq {
        match seq.contents {
            Contents::Unknown => Seq { contents: self.new_contents(), ..seq },
            _ => seq,
        }
    }

    pub fn seq_of(&mut self, kind: SeqKind, elem: Ty, items: Vec<Value>) -> Eval<Seq> {
        let (mut seq, mut kept) = (Seq::new(kind, elem, 0), Vec::new());
        for item in items {
            let item = self.stored(&seq, item)?;
            seq = self.pushed(&seq, item.clone())?;
            kept.push(item);
        }
        let byte = |item: &Value| match item {
            Value::Int(num) if num.ty == Some(IntTy::U8) => u8::try_from(num.poly.as_constant()?).ok(),
            _ => None,
        };
        if let Some(bytes) =
            kept.iter().map(byte).collect::<Option<Rc<[u8]>>>().filter(|bytes| !bytes.is_empty())
        {
            seq.contents = Contents::Bytes(bytes);
        } else if (1..=MAX_ITEMS).contains(&kept.len()) && !kept.iter().any(Value::borrows) {
            seq.contents = Contents::Items(kept.into());
        }
        Ok(seq)
    }

    /// `item` as `seq` holds it.
    fn stored(&mut self, seq: &Seq, item: Value) -> Eval {
        H::show(self, &item)?;
        let item =
            if matches!(item, Value::Unknown(..) | Value::Int(_)) || item.shape() == Some(Shape::Converted) {
                H::coerce(self, item, &seq.elem)?
            } else {
                item
            };
        self.has_stored_request |= self.host.claim().bounds_requests
            && item.any(&mut |part| matches!(part, Value::Seq(seq) if !seq.room().asked.is_zero()));
        self.detach(&item)
    }

    /// `seq` made ready for elements of type `elem`.
    fn accepting(&mut self, seq: &Seq, elem: &Ty) -> Seq {
        let mut seq = seq.shuffled();
        let mut elem = elem.decayed(&|ty| !self.may_be_erased(ty));
        if seq.elem.hides_pointee() || elem.hides_pointee() {
            // They may be trait objects, each of another type.
            elem = seq.elem.join(&elem);
            seq.elem = elem.clone();
        }
        if seq.len.is_zero() {
            seq.elem = seq.elem.meet(&elem);
            seq.stats =
                self.stats_for(seq.kind, &seq.elem).into_iter().map(|stat| (stat, Poly::ZERO)).collect();
            seq.stats.remove(&Stat::Lines);
        } else if seq.elem != Ty::Unknown && seq.elem.fit(&elem, &mut Generics::new()) != Fit::No {
            seq.elem = if elem == Ty::Unknown { seq.elem } else { seq.elem.meet(&elem) };
        } else {
            seq.elem = seq.elem.join(&elem);
        }
        seq
    }

    pub fn pushed(&mut self, seq: &Seq, item: Value) -> Eval<Seq> {
        self.with_copies(seq, item, &1.into())
    }

    pub fn with_copies(&mut self, seq: &Seq, item: Value, count: &Poly) -> Eval<Seq> {
        let item = self.stored(seq, item)?;
        let mut seq = self.accepting(seq, &self.type_of(&item));
        seq.len = &seq.len + count;
        seq.stats.remove(&Stat::Chars);
        for (stat, total) in &mut seq.stats {
            match stat {
                Stat::Sum(measure) => {
                    let each = self.measure(&item, measure)?;
                    *total = &*total + self.product(&each, count);
                }
                Stat::Max(measure) => {
                    let each = self.measure(&item, measure)?;
                    *total = self.max(&*total, each);
                }
                Stat::Chars | Stat::Lines | Stat::Has(_) => {}
            }
        }
        Ok(seq)
    }

    /// `seq` with `count` copies of `more` added.
    pub fn with_repeats(&mut self, seq: &Seq, more: &Seq, count: &Poly) -> Eval<Seq> {
        if more.len.is_zero() {
            return Ok(seq.clone());
        }
        let mut all = self.accepting(seq, &more.elem);
        all.len = &seq.len + self.product(&more.len, count);
        all.stats.retain(|stat, _| !matches!(stat, Stat::Max(_)) || more.stats.contains_key(stat));
        for (stat, total) in &mut all.stats {
            let added = self.stat(more, stat)?;
            *total = if matches!(stat, Stat::Max(_)) {
                self.max(&*total, added)
            } else {
                &*total + self.product(&added, count)
            };
        }
        Ok(all)
    }

    pub fn concatenated(&mut self, seq: &Seq, more: &Seq) -> Eval<Seq> {
        self.with_repeats(seq, more, &1.into())
    }

    /// Any one element of `seq`, which is not empty.
    pub fn draw(&mut self, seq: &Seq) -> Eval {
        if let Some(only) = seq.item(0).filter(|_| as_index(&seq.len) == Some(1)) {
            return Ok(only);
        }
        if let Contents::Bytes(bytes) = &seq.contents {
            let range =
                between(bytes.iter().min().copied().unwrap_or(0), bytes.iter().max().copied().unwrap_or(0));
            return Ok(Value::byte(self.pick_in(range, Why::Contents)));
        }
        let origin = if self.has_stored_request {
            self.unmodelled(
                "the capacity of a collection's element is not tracked",
                "put the claim on the variable that the capacity is requested for",
            )
        } else {
            None
        };
        let element = self.fresh(&seq.elem, origin)?;
        if let Contents::Items(items) = &seq.contents {
            let mut measures = self.sizes_in(&seq.elem, &Route::new(), 0);
            measures
                .extend(matches!(element, Value::Int(_)).then(|| Measure::Read(Route::new(), Reading::Int)));
            for measure in measures {
                let mut hull: Option<Range> = None;
                for item in items.iter() {
                    let size = self.measure(item, &measure)?;
                    let range = self.interval(&size);
                    hull = Some(hull.map_or(range.clone(), |hull| hull.hull(&range)));
                }
                let size = self.measure(&element, &measure)?;
                self.assume_within(&size, &hull.unwrap_or_default())?;
            }
        }
        for (stat, total) in &seq.stats {
            if let Stat::Sum(measure) | Stat::Max(measure) = stat
                && (matches!(stat, Stat::Max(_)) || self.stat_range(stat, &seq.elem).is_natural())
            {
                let size = self.measure(&element, measure)?;
                self.assume(le(size, total))?;
            }
        }
        Ok(element)
    }

    pub fn assume_within(&mut self, poly: &Poly, range: &Range) -> Eval<()> {
        range.lo.iter().try_for_each(|lo| self.assume(ge(poly, lo.clone())))?;
        range.hi.iter().try_for_each(|hi| self.assume(le(poly, hi.clone())))
    }

    /// The element at `index`, which is in bounds.
    pub fn element(&mut self, seq: &Seq, index: &Poly) -> Eval {
        if let Some(item) = as_index(index).and_then(|index| seq.item(index)) {
            return Ok(item);
        }
        if index + 1 == seq.len
            && let Some(last) = self.last_number(seq)?
        {
            return Ok(last);
        }
        let seq = &self.pass_over(seq)?;
        let Some(question) = Question::at(seq, index) else { return self.draw(seq) };
        if let Some(element) = self.recall(&question) {
            return Ok(element);
        }
        let element = if let Contents::Same(contents) = seq.contents
            && let Some(&cursor) = self.cursors.get(&contents)
        {
            self.advance_cursor(cursor, seq, index)?
        } else {
            self.draw(seq)?
        };
        self.note(question, &element);
        Ok(element)
    }

    /// Lets a loop that indexes an input from left to right share out its sums, as an iterator does.
    /// The cursor holds the first index not yet passed, and the elements from there on.
    pub fn add_cursor(&mut self, seq: &Seq) {
        if let Contents::Same(contents) = seq.contents
            && seq.stats.keys().any(|stat| matches!(stat, Stat::Sum(_)))
            && seq.stats.keys().all(|stat| self.stat_range(stat, &seq.elem).is_natural())
        {
            let start = Value::tuple([self.usize(0), seq.shuffled().into()]);
            let cursor = self.new_cell(CellInfo { name: "unread".into(), ..CellInfo::default() }, start);
            self.cursors.insert(contents, cursor);
        }
    }

    fn advance_cursor(&mut self, cursor: Cell, seq: &Seq, index: &Poly) -> Eval {
        let place = Place::from(cursor);
        let state = self.read(&place)?;
        let [Value::Int(next), Value::Seq(unread)] = state.parts() else { return self.draw(seq) };
        let ahead = |this: &mut Self| {
            let element = this.draw(unread)?;
            let rest = Seq { len: unread.len.clone(), ..this.without(unread, &element)? };
            this.put(&place.targets[0], Value::tuple([this.usize(index + 1), rest.into()]));
            Ok(element)
        };
        self.branch(ge(index, &next.poly), ahead, |this| this.draw(seq))
    }

    /// `seq`, for one look at its elements. What a generic element's `as_ref()` gives is only known the first time.
    pub fn pass_over(&mut self, seq: &Seq) -> Eval<Seq> {
        let mut generic = None;
        seq.elem.any(&mut |ty| {
            generic = ty
                .opaque()
                .filter(|opaque| {
                    opaque.as_ref.is_some() || opaque.item.is_some() && opaque.kind == OpaqueKind::Generic
                })
                .map(|opaque| opaque.name.clone());
            generic.is_some()
        });
        let Some(name) = generic else { return Ok(seq.clone()) };
        let blank = Seq { stats: Default::default(), ..seq.shuffled() };
        let Some(passed) = self.passes.get(&name).map(|&cell| Place::from(cell)) else { return Ok(blank) };
        let first = self.read(&passed)? == false.into();
        self.write(&passed, true.into())?;
        Ok(if first { seq.shuffled() } else { blank })
    }

    /// Removes an element from `seq`, which is not empty. With no `end`, it is any element.
    pub fn pop(&mut self, seq: &Seq, end: Option<End>) -> Eval<(Value, Seq)> {
        if let (Some(end), Some(len @ 1..), Contents::Bytes(_) | Contents::Items(_)) =
            (end, as_index(&seq.len), &seq.contents)
        {
            let (index, rest) = if end == End::Front { (0, 1..len) } else { (len - 1, 0..len - 1) };
            let element = seq.item(index).unwrap_or(Value::UNTRACKED);
            return Ok((
                element.clone(),
                Seq { contents: known_part(seq, rest), ..self.without(seq, &element)? },
            ));
        }
        let is_plain = end == Some(End::Front) && matches!(seq.elem, Ty::Int(_) | Ty::Char);
        let question = Question::at(seq, &Poly::ZERO).filter(|_| is_plain);
        let known = question.as_ref().and_then(|question| self.recall(question));
        let element = known.map_or_else(|| self.draw(seq), Ok)?;
        question.into_iter().for_each(|question| self.note(question, &element));
        Ok((element.clone(), self.without(seq, &element)?))
    }

    pub fn without(&mut self, seq: &Seq, element: &Value) -> Eval<Seq> {
        let mut rest = Seq { len: &seq.len - 1, ..seq.shuffled() };
        rest.stats.remove(&Stat::Chars);
        for (stat, total) in &mut rest.stats {
            if let Stat::Sum(measure) = stat {
                *total = &*total - self.measure(element, measure)?;
            }
        }
        Ok(rest)
    }

    /// Goes on where `seq` has an element. Elsewhere its sums are 0, and it jumps to `empty`.
    pub fn require_element(&mut self, seq: &Seq, empty: Exit) -> Eval<()> {
        let before = self.state.clone();
        let exhausted = self.assume(le(&seq.len, 0)).and_then(|()| {
            let mut sums = seq.stats.iter().filter(|(stat, _)| !matches!(stat, Stat::Max(_)));
            sums.try_for_each(|(_, total)| self.assume(eq(total, 0)))
        });
        reached::<()>(exhausted.and_then(|()| self.leave(empty)))?;
        self.state = before;
        self.assume(ge(&seq.len, 1))
    }

    /// Some `len` of the elements of `seq`, which has that many.
    pub fn portion(&mut self, seq: &Seq, len: Poly) -> Eval<Seq> {
        if len == seq.len {
            return Ok(seq.shuffled());
        }
        let mut part = Seq { len, ..seq.shuffled() };
        for (stat, total) in &mut part.stats {
            *total = match stat {
                Stat::Max(_) => continue,
                _ if part.len.is_zero() => Poly::ZERO,
                _ if self.stat_range(stat, &seq.elem).is_natural() => self.pick(0, &*total, Why::Choice),
                _ => self.pick_in(Range::default(), Why::Choice),
            };
        }
        self.relate_stats(&part, false)?;
        Ok(part)
    }

    /// The first `mid` elements of `seq`, which has that many, and the others.
    pub fn split(&mut self, seq: &Seq, mid: &Poly) -> Eval<(Seq, Seq)> {
        let mut front = self.portion(seq, mid.clone())?;
        let mut back = Seq { len: &seq.len - mid, ..seq.shuffled() };
        for (stat, total) in &mut back.stats {
            if !matches!(stat, Stat::Max(_)) {
                *total = &*total - &front.stats[stat];
            }
        }
        self.relate_stats(&back, false)?;
        if let (Some(mid), Some(len)) = (as_index(mid), as_index(&seq.len)) {
            (front.contents, back.contents) = (known_part(seq, 0..mid), known_part(seq, mid..len));
        }
        Ok((front, back))
    }

    /// The elements from `start` to `end`, which are in bounds.
    pub fn slice(&mut self, seq: &Seq, start: &Poly, end: &Poly) -> Eval<Seq> {
        if start.is_zero() && *end == seq.len {
            return Ok(seq.view());
        }
        let mut part = self.portion(seq, end - start)?.view();
        if *end == seq.len {
            part.endings = seq.view().endings;
        }
        if let (Some(start), Some(end)) = (as_index(start), as_index(end)) {
            part.contents = known_part(seq, start..end);
        } else if let Some((contents, offset)) = seq.contents.position().filter(|_| *end == seq.len) {
            part.contents = Contents::Suffix(contents, offset + start);
        }
        Ok(part)
    }

    /// As many elements as `seq` has, with any values.
    pub fn scrambled(&mut self, seq: &Seq, origin: Origin) -> Eval<Seq> {
        let mut new = seq.resized(&seq.len);
        new.elem = seq.elem.decayed(&|ty| !self.may_be_erased(ty));
        for stat in seq.stats.keys() {
            new.stats.insert(stat.clone(), self.pick_in(self.stat_range(stat, &new.elem), origin.into()));
        }
        self.relate_stats(&new, false)?;
        Ok(new)
    }

    pub fn with_element_replaced(&mut self, seq: &Seq, old: &Value, new: &Value) -> Eval<Seq> {
        let rest = self.without(seq, old)?;
        self.pushed(&rest, new.clone())
    }

    pub fn with_slice_replaced(&mut self, seq: &Seq, old: &Seq, new: &Seq) -> Eval<Seq> {
        let mut changed = seq.shuffled();
        changed.elem = seq.elem.join(&new.elem);
        for (stat, total) in &mut changed.stats {
            let added = self.stat(new, stat)?;
            *total = if matches!(stat, Stat::Max(_)) {
                self.max(&*total, added)
            } else {
                &*total + added - self.stat(old, stat)?
            };
        }
        Ok(changed)
    }
}

fn known_part(seq: &Seq, range: std::ops::Range<usize>) -> Contents {
    match &seq.contents {
        Contents::Bytes(bytes) => {
            bytes.get(range).map_or(Contents::Unknown, |bytes| Contents::Bytes(bytes.into()))
        }
        Contents::Items(items) => {
            items.get(range).map_or(Contents::Unknown, |items| Contents::Items(items.into()))
        }
        _ => Contents::Unknown,
    }
}
