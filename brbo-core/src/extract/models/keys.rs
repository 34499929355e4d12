//! What is known of which keys a map or a set has: those that were looked up, and those that it gave out.

use crate::extract::models::Interpreter;
use crate::extract::prelude::*;

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    /// Whether `key` is in the map, as 0 or 1. Asking again about the same key gives the same answer.
    pub fn membership(&mut self, holder: &Operand, map: &Seq, key: &Value) -> Eval<Poly> {
        let key = key_of(&self.referent(key)?).filter(|key| !self.may_have_two_views(map, key));
        let question = match (self.identified_in_place(holder, map).contents, key.clone()) {
            (Contents::Same(contents), Some(key)) => Some(Question::Member(contents, key)),
            _ => None,
        };
        if let Some(Value::Bool(present)) = question.as_ref().and_then(|question| self.recall(question)) {
            return Ok(present);
        }
        let present = self.coin(Why::Contents);
        self.assume(le(&present, &map.len))?;
        if let Some(key) = key {
            map.stats
                .get(&Stat::Has(key.clone()))
                .iter()
                .try_for_each(|&had| self.assume(ge(&present, had)))?;
            self.describe(holder, map, |_, map| {
                map.stats.retain(|stat, _| !matches!(stat, Stat::Has(_)));
                map.stats.insert(Stat::Has(key), present.clone());
            });
        }
        if let Some(question) = question {
            self.agree_with_drawn_keys(&question, &present)?;
            self.note(question, &Value::Bool(present.clone()));
        }
        Ok(present)
    }

    /// Whether queries of two types that look alike here, such as `1u8` and `1u64`, may match different keys.
    fn may_have_two_views(&self, map: &Seq, query: &Key) -> bool {
        let key = if map.kind == SeqKind::Map { map.elem.arg(0) } else { map.elem.clone() };
        key.any(&mut |part| part.adt().is_some() || part.opaque().is_some())
            && (matches!(query, Key::Number(_)) || !self.types.candidates("equivalent").is_empty())
    }

    /// A number is copied on its way from the iterator, so only the prover can tell that it is the same.
    fn agree_with_drawn_keys(&mut self, question: &Question, present: &Poly) -> Eval<()> {
        let Question::Member(map, Key::Number(key)) = question else { return Ok(()) };
        for seen in self.state.seen.clone().iter() {
            if let (Question::Drawn(from, drawn), Value::Tag(is_some, _)) = (&seen.question, &seen.answer)
                && from == map
            {
                self.until(|this, unrelated| {
                    this.require(ge(is_some, 1), unrelated)?;
                    this.require(le(present, 0), unrelated)?;
                    this.assume(ne(key, drawn))
                })?;
            }
        }
        Ok(())
    }

    /// `map`, with a name for its contents that its holder keeps until it changes.
    pub fn identified_in_place(&mut self, holder: &Operand, map: &Seq) -> Seq {
        self.describe(holder, map, |this, map| *map = this.identified(map.clone()))
            .unwrap_or_else(|| map.clone())
    }

    /// Says more about the collection `map` where it is held, if that is one place.
    pub(super) fn describe(
        &mut self,
        holder: &Operand,
        map: &Seq,
        add: impl FnOnce(&mut Self, &mut Seq),
    ) -> Option<Seq> {
        let Operand::At(Place { targets, .. }) = holder else { return None };
        let ([target], Value::Seq(held)) = (targets.as_slice(), self.peek(&targets[0])) else { return None };
        let mut held = Some((*held).clone()).filter(|held| held.len == map.len)?;
        add(self, &mut held);
        self.put(target, held.clone().into());
        Some(held)
    }

    /// `found` is an `Option` of one of the items of `iterator`. If that is a map's, notes that the map has its key.
    pub fn with_key_noted(&mut self, iterator: &Value, found: Value) -> Value {
        match (iterator.as_iter(), found.parts()) {
            (Some(Iter::Cloned { source, .. } | Iter::Filter { source, .. }), _) => {
                self.with_key_noted(source, found)
            }
            (Some(Iter::Items { how: Yield::Shared, left: Value::Seq(map), .. }), [is_some, _, fields])
                if map.kind.is_keyed() =>
            {
                let Contents::Same(contents) = map.contents else { return found };
                let depth = 1 + usize::from(map.kind == SeqKind::Map);
                found.with_part(Part::variant(SOME), self.noted_key(contents, fields, depth, is_some))
            }
            _ => found,
        }
    }

    /// The key is the first part of `item`, `depth` tuples down.
    fn noted_key(&mut self, map: u32, item: &Value, depth: usize, is_some: &Value) -> Value {
        match (item, item.parts()) {
            (_, [first, ..]) if depth > 0 => {
                item.with_part(Part::KEY, self.noted_key(map, first, depth - 1, is_some))
            }
            (Value::Shared(inner), _) => self.noted_key(map, inner, depth, is_some).shared(),
            (Value::Seq(text), _) if text.kind.is_text() => {
                let named = Value::from(Seq { contents: self.new_contents(), ..(**text).clone() });
                key_of(&named)
                    .into_iter()
                    .for_each(|key| self.note(Question::Member(map, key), &true.into()));
                named
            }
            _ => {
                if let Some(Key::Number(key)) = key_of(item) {
                    self.note(Question::Drawn(map, key), is_some);
                }
                item.clone()
            }
        }
    }
}

fn key_of(value: &Value) -> Option<Key> {
    match value {
        Value::Int(num) => Some(Key::Number(num.poly.clone())),
        Value::Char(c) => Some(Key::Number(c.code.clone())),
        Value::Seq(text) if text.kind.is_text() => match &text.contents {
            Contents::Same(contents) => Some(Key::Text(*contents)),
            Contents::Bytes(bytes) => Some(Key::Literal(bytes.clone())),
            _ => None,
        },
        _ => None,
    }
}
