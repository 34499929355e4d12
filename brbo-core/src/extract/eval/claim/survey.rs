//! Finding the buffers that a function grows, for inference.

use proc_macro2::Span;

use crate::extract::eval::Extractor;
use crate::extract::prelude::*;
use crate::extract::{Buffer, BufferKind};

/// How deep into a struct a buffer is looked for.
const MAX_DEPTH: usize = 6;

#[derive(Default)]
pub struct Survey {
    roots: Vec<Root>,
    buffers: Vec<Buffer>,
    /// The latest call that asked for capacity.
    pub request: Option<Span>,
}

struct Root {
    name: String,
    cell: Cell,
    kind: BufferKind,
    request: Option<Span>,
}

impl Survey {
    pub fn into_buffers(self) -> Vec<Buffer> {
        self.buffers
    }
}

impl Extractor<'_> {
    pub fn note_binding(&mut self, name: &Name, cell: Cell, is_parameter: bool) {
        let value = self.state.cells.get_or_absent(cell);
        let Some(survey) = self.host.survey.as_mut().filter(|_| self.host.frame.own) else { return };
        // A local `&mut` is only another name for a buffer.
        if is_parameter || !matches!(value, Value::Mut(_)) {
            let kind = if is_parameter { BufferKind::Parameter } else { BufferKind::Local };
            survey.roots.retain(|root| self.state.cells.get(root.cell).is_some());
            survey.roots.push(Root { name: name.text.clone(), cell, kind, request: survey.request.take() });
        }
    }

    pub fn note_growth(&mut self, target: &Target, new: &Value) {
        let (Some(survey), Value::Seq(new), Value::Seq(old)) = (&self.host.survey, new, self.peek(target))
        else {
            return;
        };
        let asks = new.room().asked != old.room().asked;
        if !new.kind.can_grow() || !asks && self.surely(le(&new.len, &old.len)) {
            return;
        }
        let found = survey.roots.iter().find_map(|root| {
            let place =
                self.path_to(&Place::from(root.cell).targets[0], target, root.name.clone(), MAX_DEPTH)?;
            let request =
                if asks { survey.request } else { root.request.filter(|_| !old.room().asked.is_zero()) };
            Some(Buffer {
                place,
                kind: root.kind,
                capacity_hint: request.map(|span| self.sources.locate(span)),
            })
        });
        found.into_iter().for_each(|buffer| self.note_buffer(buffer));
    }

    pub fn note_return(&mut self, value: &Value) -> Eval<()> {
        if self.host.survey.is_some() {
            self.note_returned(value, "return".to_owned(), MAX_DEPTH);
        }
        Ok(())
    }

    fn note_returned(&mut self, value: &Value, place: String, depth: usize) {
        match (value, value.shape()) {
            (Value::Seq(seq), _) if seq.kind.can_grow() && !seq.len.is_zero() => {
                self.note_buffer(Buffer { place, kind: BufferKind::Returned, capacity_hint: None });
            }
            (_, Some(Shape::Boxed)) => self.note_returned(&value[Part::INNER], place, depth),
            (_, Some(Shape::Cow)) => self.note_returned(&value[Part::COW_CONTENTS], place, depth),
            (_, Some(Shape::Enum(kind @ (EnumKind::Option | EnumKind::Result)))) => {
                let payload =
                    value[Part::variant(crate::extract::models::success(kind))].get(Part::ONLY_FIELD);
                payload.into_iter().for_each(|payload| self.note_returned(payload, place.clone(), depth));
            }
            (_, Some(Shape::Tuple | Shape::Struct(_))) if depth > 0 => {
                for (index, part) in value.parts().iter().enumerate() {
                    self.note_returned(
                        part,
                        place.clone() + &field_suffix(&self.field_name(value, index)),
                        depth - 1,
                    );
                }
            }
            _ => {}
        }
    }

    fn note_buffer(&mut self, buffer: Buffer) {
        let Some(survey) = &mut self.host.survey else { return };
        match survey.buffers.iter_mut().find(|known| known.place == buffer.place) {
            Some(known) => known.capacity_hint = known.capacity_hint.take().or(buffer.capacity_hint),
            None => survey.buffers.push(buffer),
        }
    }

    /// How a claim names `target`, given that it calls `from` by `name`.
    fn path_to(&self, from: &Target, target: &Target, name: String, depth: usize) -> Option<String> {
        if from == target {
            return Some(name);
        }
        let (value, depth) = (self.peek(from), depth.checked_sub(1)?);
        let inner =
            |index| Target { cell: from.cell, path: from.path.iter().copied().chain([index]).collect() };
        match (&value, value.shape()) {
            (Value::Mut(place), _) => {
                place.targets.iter().find_map(|to| self.path_to(to, target, name.clone(), depth))
            }
            (_, Some(Shape::Boxed)) => self.path_to(&inner(Part::INNER.index()), target, name, depth),
            (_, Some(Shape::Cow)) => self.path_to(&inner(Part::COW_CONTENTS.index()), target, name, depth),
            (_, Some(Shape::Tuple | Shape::Struct(_))) => (0..value.parts().len())
                .filter(|&index| inner(index).overlaps(target) || value.parts()[index].borrows())
                .find_map(|index| {
                    self.path_to(
                        &inner(index),
                        target,
                        name.clone() + &field_suffix(&self.field_name(&value, index)),
                        depth,
                    )
                }),
            _ => None,
        }
    }
}
