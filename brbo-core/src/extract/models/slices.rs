//! Slices and arrays, and what every collection that holds its elements in a row shares with them.

use super::iter::listed;
use super::patterns::Needle;
use super::{Call, borrowed};
use crate::extract::models::Interpreter;
use crate::extract::prelude::*;

/// A range of indices, from `start` up to `end`.
pub struct Span {
    pub start: Poly,
    pub end: Poly,
}

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    /// Goes on where `range` is in bounds, for a method that takes it as a `RangeBounds`.
    pub fn span_in(&mut self, seq: &Seq, range: &Value, fail: Exit) -> Eval<Span> {
        let Span { mut start, mut end } = self.indices_of(seq, range)?;
        // An exhausted `n..=n` is `n..n` here, and `n + 1..n + 1` as an index.
        if let Some(RangeParts { start: Value::Int(written), exhausted: Some(_), .. }) = range.as_range() {
            (end, start) = (end - (start - &written.poly), written.poly.clone());
        }
        self.in_bounds(Span { start, end }, seq, fail)
    }

    fn indices_of(&mut self, seq: &Seq, range: &Value) -> Eval<Span> {
        let Some(Shape::Range { inclusive }) = range.shape() else { return self.decline() };
        let (start, end) = &self.range_ends(range)?;
        let start = if *start == Value::Absent { Poly::ZERO } else { self.size(start.clone())? };
        let end = if *end == Value::Absent {
            seq.len.clone()
        } else {
            self.size(end.clone())? + i32::from(inclusive)
        };
        Ok(Span { start, end })
    }

    fn in_bounds(&mut self, span: Span, seq: &Seq, fail: Exit) -> Eval<Span> {
        self.assume(ge(&span.start, 0))?;
        self.require(le(&span.start, &span.end), fail)?;
        self.require(le(&span.end, &seq.len), fail)?;
        Ok(span)
    }

    /// Lets a raw pointer change the elements of `seq`, which is at `place`, at any later time.
    fn point_to_elements(&mut self, place: &Place, seq: &Seq) -> Eval<()> {
        // Some models attach facts to sequences of numbers, slices and arrays even where none are asked for.
        let has_no_facts = matches!(&seq.elem, Ty::Compound(..) | Ty::Opaque(_))
            || matches!(&seq.elem, Ty::Seq(kind, ..) if kind.can_grow());
        let whole = self.seq_at(place)?;
        if whole.kind != SeqKind::Vec || seq.kind != SeqKind::Vec || !has_no_facts {
            return self.expose(place);
        }
        if self.element_pointers == ElementPointers::Expected {
            return self.write(place, whole.blank().into());
        }
        self.element_pointers = ElementPointers::Found;
        self.expose(place)
    }

    /// A reference to `seq[position]`. Out of bounds, it jumps to `fail`.
    pub fn index_seq(
        &mut self,
        base: &Operand,
        seq: &Seq,
        position: &Value,
        mutable: bool,
        fail: Exit,
    ) -> Eval {
        if seq.kind == SeqKind::Map {
            self.may_jump(Why::Contents, fail)?;
            self.assume(ge(&seq.len, 1))?;
            let pair = self.draw(seq)?;
            return Ok(pair.get(Part::VALUE).cloned().unwrap_or(Value::UNTRACKED).shared());
        }
        if let Some(Shape::Range { .. }) = position.shape() {
            let Span { start, end } =
                self.indices_of(seq, position).and_then(|span| self.in_bounds(span, seq, fail))?;
            if seq.kind.is_text() {
                // It may also fall inside a `char`.
                self.until(|this, whole| {
                    this.may_jump(Why::Contents, whole).and_then(|()| this.leave(fail))
                })?;
            }
            let part = self.slice(seq, &start, &end)?;
            return self.lent_slice(base, part, mutable);
        }
        let index = match self.force(position.clone())? {
            index @ Value::Int(_) => self.size(index)?,
            converted if converted.shape() == Some(Shape::Converted) => self.size(converted)?,
            unknown => return Err(Stop::Declined(self.reason(unknown.origin()).map(Box::new))),
        };
        self.assume(ge(&index, 0))?;
        self.require(lt(&index, &seq.len), fail)?;
        let element = self.element(seq, &index)?;
        self.lent_element(base, element, mutable)
    }

    pub fn lent_slice(&mut self, base: &Operand, part: Seq, mutable: bool) -> Eval {
        if !mutable {
            return Ok(borrowed(part.view()));
        }
        let owner = self.place_of(base);
        Ok(self.lend_slice(&owner, part.view())?.into())
    }

    pub fn lent_element(&mut self, base: &Operand, element: Value, mutable: bool) -> Eval {
        if !mutable {
            return Ok(element.shared());
        }
        let owner = self.place_of(base);
        Ok(self.lend_element(&owner, element)?.into())
    }

    pub fn slice_method(&mut self, seq: &Seq, call: &Call) -> Eval {
        let mutable = call.name.ends_with("_mut") || call.name.contains("_mut_");
        let (name, base) = (call.name.replace("_mut", ""), &call.receiver);
        let end = if name.ends_with("first") || name == "front" { End::Front } else { End::Back };
        match (name.as_str(), call.args.as_slice()) {
            ("iter", []) => {
                let reference = self.borrow(base, mutable)?;
                self.iterator_of(reference)
            }
            ("as_slice" | "as", []) => self.lent_slice(base, seq.clone(), mutable),
            ("get", [position]) => {
                let found = self.optional(|this, fail| this.index_seq(base, seq, position, mutable, fail))?;
                if let Value::Int(index) = position {
                    self.note_found(seq, &index.poly, &found);
                }
                Ok(found)
            }
            ("get_unchecked", [position]) => {
                self.assume_passes(|this, fail| this.index_seq(base, seq, position, mutable, fail))
            }
            ("first" | "last" | "front" | "back", []) => {
                let index = self.usize(if end == End::Front { Poly::ZERO } else { &seq.len - 1 });
                let found = self.optional(|this, fail| {
                    this.require_element(seq, fail)
                        .and_then(|()| this.index_seq(base, seq, &index, mutable, fail))
                })?;
                if end == End::Front {
                    self.note_found(seq, &Poly::ZERO, &found);
                }
                Ok(found)
            }
            ("split_first" | "split_last", []) => self.optional(|this, fail| {
                this.require_element(seq, fail)?;
                let (element, rest) = this.pass_over(seq).and_then(|seq| this.pop(&seq, Some(end)))?;
                Ok(Value::tuple([
                    this.lent_element(base, element, mutable)?,
                    this.lent_slice(base, rest, mutable)?,
                ]))
            }),
            ("split_off_first" | "split_off_last", []) => self.optional(|this, fail| {
                let reference = this.slice_reference(call)?;
                this.require_element(seq, fail)?;
                let (element, rest) = this.pass_over(seq).and_then(|seq| this.pop(&seq, Some(end)))?;
                let (element, rest) =
                    (this.lent_element(base, element, mutable)?, this.lent_slice(base, rest, mutable)?);
                this.write(&reference, rest).map(|()| element)
            }),
            ("split_off", [range]) => self.optional(|this, fail| {
                let reference = this.slice_reference(call)?;
                let Span { start, end } = this.span_in(seq, range, fail)?;
                let (taken, rest) = this.split(&seq.shuffled(), &(end - start))?;
                let (taken, rest) =
                    (this.lent_slice(base, taken, mutable)?, this.lent_slice(base, rest, mutable)?);
                this.write(&reference, rest).map(|()| taken)
            }),
            ("split_at" | "split_at_unchecked", [mid]) => {
                self.assume_passes(|this, fail| this.halves(base, seq, mid, mutable, fail))
            }
            ("split_at_checked", [mid]) => {
                self.optional(|this, fail| this.halves(base, seq, mid, mutable, fail))
            }
            ("first_chunk" | "last_chunk" | "split_first_chunk" | "split_last_chunk" | "as_chunks", [])
                if !mutable =>
            {
                self.array_method(seq, call)
            }
            ("chunks" | "rchunks" | "chunks_exact" | "rchunks_exact", [size]) => {
                let owner = if mutable { self.place_of(base).into() } else { Value::Absent };
                self.chunks(seq, size.clone(), name.ends_with("exact"), owner)
            }
            ("chunk_by" | "split_inclusive" | "split" | "rsplit", [test])
            | ("splitn" | "rsplitn", [_, test]) => {
                self.escape(test)?;
                let cut =
                    if name == "chunk_by" || name == "split_inclusive" { Cut::Cover } else { Cut::Between };
                let limit = if call.args.len() == 2 { Some(self.size(call.arg(0)?)?) } else { None };
                let owner = if mutable { self.place_of(base).into() } else { Value::Absent };
                Ok(self.slice_pieces(seq.view(), cut, limit, owner))
            }
            ("select_nth_unstable", [index])
            | ("select_nth_unstable_by" | "select_nth_unstable_by_key", [index, _]) => {
                call.args.iter().try_for_each(|arg| self.escape(arg))?;
                let (place, index) = (self.place_of(base), self.size(index.clone())?);
                self.assume(lt(&index, &seq.len))?;
                let moved = self.seq_at(&place)?.shuffled();
                self.write(&place, moved.clone().into())?;
                let (nth, others) = self.pass_over(&moved).and_then(|moved| self.pop(&moved, None))?;
                let (before, after) = self.split(&others, &index)?;
                Ok(Value::tuple([
                    self.lent_slice(base, before, true)?,
                    self.lent_element(base, nth, true)?,
                    self.lent_slice(base, after, true)?,
                ]))
            }
            ("as_ptr", []) if !mutable => Ok(Value::Unknown(Ty::Pointer, None)),
            ("as_ptr" | "as_ptr_range", []) => {
                // Elements can now change at any later time. Only plain numbers have no stats to spoil.
                let place = self.place_of(base);
                if matches!(seq.elem, Ty::Int(_) | Ty::Float(_) | Ty::Bool)
                    && self.stats_for(seq.kind, &seq.elem).is_empty()
                {
                    self.elements_may_change = true;
                    let blank = self.seq_at(&place)?.blank();
                    self.write(&place, blank.into())?;
                } else {
                    self.point_to_elements(&place, seq)?;
                }
                Ok(Value::Unknown(Ty::Pointer, None))
            }
            _ if mutable => self.decline(),
            _ => self.slice_query(seq, call),
        }
    }

    /// Where the reference to the receiver is kept, for the methods that point it elsewhere.
    fn slice_reference(&mut self, call: &Call) -> Eval<Place> {
        let mut reference = call.written.clone();
        while let Some(inner) = self.follow(&reference)? {
            if matches!(self.load(&inner)?, Value::Seq(_)) {
                return Ok(self.place_of(&reference));
            }
            reference = inner;
        }
        self.decline()
    }

    /// The methods that show elements as arrays.
    fn array_method(&mut self, seq: &Seq, call: &Call) -> Eval {
        let extent = &call.turbofish.first().cloned().unwrap_or_default();
        if call.name == "as_chunks" && *extent == Ty::Unknown {
            return self
                .refuse_model("the size of these chunks is not known", "write it, as in `as_chunks::<4>()`");
        }
        let size = &self.array_size(call);
        if call.name == "as_chunks" {
            self.assume(ge(size, 1))?;
            let array = Ty::Seq(SeqKind::Array, seq.elem.clone().into(), extent.clone().into());
            let mut arrays = Seq::new(SeqKind::Slice, array, self.quotient(&seq.len, size));
            let spare = self.remainder(&seq.len, size)?;
            arrays.stats.insert(Stat::Sum(Measure::len()), &seq.len - &spare);
            return Ok(Value::tuple([borrowed(arrays), borrowed(self.portion(seq, spare)?.view())]));
        }
        self.optional(|this, fail| {
            this.require(le(size, &seq.len), fail)?;
            let (chunk, rest) = this.split(&seq.shuffled(), size)?;
            let (chunk, rest) = (borrowed(chunk.to_kind(SeqKind::Array)), borrowed(rest.view()));
            Ok(match call.name {
                "split_first_chunk" => Value::tuple([chunk, rest]),
                "split_last_chunk" => Value::tuple([rest, chunk]),
                _ => chunk,
            })
        })
    }

    /// If it is not written, a later use may tell.
    fn array_size(&mut self, call: &Call) -> Poly {
        match call.turbofish.first() {
            Some(Ty::Const(size)) => size.clone(),
            _ => self.pick_in(at_least(0), Why::Contents),
        }
    }

    pub fn halves(&mut self, base: &Operand, seq: &Seq, mid: &Value, mutable: bool, fail: Exit) -> Eval {
        let mid = self.size(mid.clone())?;
        self.require(le(&mid, &seq.len), fail)?;
        let (front, back) = self.split(seq, &mid)?;
        Ok(Value::tuple([self.lent_slice(base, front, mutable)?, self.lent_slice(base, back, mutable)?]))
    }

    fn slice_query(&mut self, seq: &Seq, call: &Call) -> Eval {
        match (call.name, call.args.as_slice()) {
            ("contains", [wanted]) => {
                let known: Option<Vec<_>> =
                    as_index(&seq.len).and_then(|len| (0..len).map(|index| seq.item(index)).collect());
                match self.is_among(wanted, &known.unwrap_or_else(|| vec![Value::UNTRACKED]))? {
                    Some(found) => Ok(found),
                    None => self.passes(|this, fail| this.passes_only_if(ge(&seq.len, 1), fail)),
                }
            }
            ("starts_with" | "ends_with" | "strip_prefix" | "strip_suffix", [affix]) => {
                let affix = self.slice_argument(affix.clone(), &seq.elem)?;
                self.affix_method(seq, &Needle::of(&affix), call.name)
            }
            (
                "is_ascii" | "is_sorted" | "is_sorted_by" | "is_sorted_by_key" | "eq_ignore_ascii_case",
                args,
            ) => self.unknown_call(args, Ty::Bool, None),
            ("binary_search" | "binary_search_by" | "binary_search_by_key" | "partition_point", args) => {
                args.iter().try_for_each(|arg| self.escape(arg))?;
                let index = self.pick(0, &seq.len, Why::Contents);
                let found = self.usize(&index);
                if call.name == "partition_point" {
                    return Ok(found);
                }
                let hit = |this: &mut Self, fail| {
                    this.passes_only_if(lt(&index, &seq.len), fail).map(|()| found.clone().ok())
                };
                self.attempt(hit, |_| Ok(found.clone().err()))
            }
            ("trim_ascii" | "trim_ascii_start" | "trim_ascii_end", []) => self.some_part(seq).map(borrowed),
            ("windows", [size]) => self.size(size.clone()).and_then(|size| self.windows(seq.view(), size)),
            ("utf8_chunks", []) => {
                Ok(Iter::Utf8Chunks { left: Seq::bytes(SeqKind::Slice, &seq.len).into() }.into())
            }
            ("array_windows", []) => {
                let size = self.array_size(call);
                self.windows(seq.shuffled().to_kind(SeqKind::Array), size)
            }

            ("to_vec", []) => Ok(self.cloned_seq(&seq.to_kind(SeqKind::Vec))?.into()),
            ("into_vec", []) => Ok(seq.to_kind(SeqKind::Vec).into()),
            ("to_ascii_uppercase" | "to_ascii_lowercase", []) => {
                Ok(Seq::bytes(SeqKind::Vec, &seq.len).into())
            }
            ("escape_ascii", []) => {
                let len = self.pick(&seq.len, &seq.len * 4, Why::Contents);
                Ok(listed(Seq::bytes(SeqKind::Vec, len), Yield::Unsized))
            }
            ("repeat", [count]) => {
                let count = self.size(count.clone())?;
                Ok(self.with_repeats(&Seq::new(SeqKind::Vec, seq.elem.clone(), 0), seq, &count)?.into())
            }
            ("as_flattened", []) => self.flattened_arrays(seq).map(borrowed),
            ("concat", []) | ("join", [_]) => self.joined(seq, call.args.first()),
            ("map", [function]) if seq.kind == SeqKind::Array => {
                let items = self.iterator_of(call.value.clone())?;
                let mapped = self.collect(
                    Iter::Map { source: items, function: function.clone() }.into(),
                    &Ty::seq(SeqKind::Vec, Ty::Unknown),
                )?;
                Ok(Seq { len: seq.len.clone(), ..self.seq_of_value(&mapped)?.to_kind(SeqKind::Array) }.into())
            }
            _ => self.slice_update(call),
        }
    }

    pub fn flattened_arrays(&mut self, arrays: &Seq) -> Eval<Seq> {
        let len = if let Ty::Seq(_, _, extent) = &arrays.elem
            && let Ty::Const(size) = &**extent
        {
            self.product(&arrays.len, size)
        } else {
            self.stat(arrays, &Stat::Sum(Measure::len()))?
        };
        Ok(Seq::new(SeqKind::Slice, arrays.elem.arg(0), len))
    }

    pub fn some_part(&mut self, seq: &Seq) -> Eval<Seq> {
        let len = self.pick(0, &seq.len, Why::Choice);
        Ok(self.portion(seq, len)?.view())
    }

    fn joined(&mut self, parts: &Seq, separator: Option<&Value>) -> Eval {
        let Ty::Seq(kind, elem, _) = parts.elem.peeled().clone() else { return self.decline() };
        let total = self.stat(parts, &Stat::Sum(Measure::len()))?;
        let gap = match separator {
            None => Poly::ZERO,
            Some(separator) if kind.is_text() => self.str_argument(separator.clone())?.len,
            // It is one element or a slice of them.
            Some(separator) => match (self.referent(separator)?, &*elem) {
                (Value::Seq(seq), Ty::Int(_) | Ty::Char | Ty::Bool) => seq.len.clone(),
                (Value::Int(_) | Value::Char(_) | Value::Bool(_), _) => 1.into(),
                _ => return self.decline(),
            },
        };
        let gaps = if gap.is_zero() { Poly::ZERO } else { self.max(&parts.len - 1, 0) };
        let len = total + self.product(&gaps, &gap);
        Ok(Seq::new(if kind.is_text() { SeqKind::String } else { SeqKind::Vec }, (*elem).clone(), len).into())
    }

    /// The methods that change elements in place.
    fn slice_update(&mut self, call: &Call) -> Eval {
        let place = self.place_of(&call.receiver);
        let seq = self.seq_at(&place)?;
        let changed = match (call.name, call.args.as_slice()) {
            (name, args)
                if name.starts_with("sort") || matches!(name, "reverse" | "rotate_left" | "rotate_right") =>
            {
                args.iter().try_for_each(|arg| self.escape(arg))?;
                seq.shuffled()
            }
            ("swap", indices @ [_, _]) => {
                for index in indices {
                    let index = self.size(index.clone())?;
                    self.assume(lt(index, &seq.len))?;
                }
                seq.shuffled()
            }
            ("copy_from_slice" | "clone_from_slice", [source]) => {
                let source = self.slice_argument(source.clone(), &seq.elem)?;
                self.assume(eq(&source.len, &seq.len))?;
                self.scrambled(&seq, None)?
            }
            (
                "fill" | "fill_with" | "copy_within" | "make_ascii_uppercase" | "make_ascii_lowercase",
                args,
            ) => {
                args.iter().try_for_each(|arg| self.escape(arg))?;
                self.scrambled(&seq, None)?
            }
            _ => return self.decline(),
        };
        self.update(&place, changed)
    }
}
