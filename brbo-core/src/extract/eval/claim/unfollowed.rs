//! Notes on the calls that are not inlined, from which the driver guesses claims for their callees.
//! No proof rests on these notes.

use crate::extract::eval::{Extractor, parameter_name};
use crate::extract::prelude::*;
use crate::extract::{CalleeSize, Descent};
use crate::ir::Command;

/// How deep into a struct a buffer is looked for.
const MAX_DEPTH: usize = 6;

/// A variable that holds a size, and what a claim on the callee calls that size.
struct Named {
    var: Var,
    text: String,
}

impl Extractor<'_> {
    /// Says of each size that the edges from `first_edge` on make unknown how a claim on `function` would name it.
    pub fn name_forgotten_sizes(
        &mut self,
        function: FnId,
        args: &[Value],
        result: &Value,
        first_edge: usize,
    ) {
        let names: Vec<_> = self.sources[function].sig.inputs.iter().map(parameter_name).collect();
        // Macro hygiene lets two parameters be spelled alike, and then a claim cannot tell them apart.
        if (1..names.len()).any(|index| names[index].is_some() && names[..index].contains(&names[index])) {
            return;
        }
        let mut sizes = Vec::new();
        for ((name, arg), declared) in names.iter().zip(args).zip(&self.types.signature(function).parameters)
        {
            if let (Some(name), Value::Mut(place), Ty::Mut(target)) = (name, arg, declared)
                && !matches!(**target, Ty::Hole(_) | Ty::Opaque(_))
            {
                self.collect_lengths(&self.peek(&place.targets[0]), name, MAX_DEPTH, &mut sizes);
            }
        }
        let first_returned = sizes.len();
        match success_of(result) {
            Value::Int(int) => {
                sizes.extend(int.poly.as_var().map(|var| Named { var, text: "return".into() }))
            }
            returned => self.collect_lengths(returned, "return", MAX_DEPTH, &mut sizes),
        }
        for edge in first_edge..self.graph.edges.len() {
            let step = &self.graph.edges[edge].step;
            if let (Command::Havoc(havoc), Some(site)) = (&step.command, step.site)
                && let Some(index) = sizes.iter().position(|size| size.var == havoc.var)
            {
                let (text, is_returned) = (sizes[index].text.clone(), index >= first_returned);
                let site = self.site_forgetting(site, CalleeSize { function, text, is_returned });
                self.graph.edges[edge].step.site = Some(site);
            }
        }
    }

    fn collect_lengths(&self, value: &Value, place: &str, depth: usize, found: &mut Vec<Named>) {
        match (value, value.shape()) {
            (Value::Seq(seq), _) => {
                found.extend(seq.len.as_var().map(|var| Named { var, text: format!("{place}.len()") }));
            }
            (Value::Shared(inner), _) => self.collect_lengths(inner, place, depth, found),
            (Value::Mut(inner), _) if depth > 0 => {
                self.collect_lengths(&self.peek(&inner.targets[0]), place, depth - 1, found);
            }
            (_, Some(Shape::Boxed)) => self.collect_lengths(&value[Part::INNER], place, depth, found),
            (_, Some(Shape::Cow)) => self.collect_lengths(&value[Part::COW_CONTENTS], place, depth, found),
            (_, Some(Shape::Tuple | Shape::Struct(_))) if depth > 0 => {
                for (index, part) in value.parts().iter().enumerate() {
                    let field = format!("{place}.{}", self.field_name(value, index));
                    self.collect_lengths(part, &field, depth - 1, found);
                }
            }
            _ => {}
        }
    }

    /// If `function` is the one that the claim is on, notes how `args` differ from its inputs.
    pub fn note_descent(&mut self, function: FnId, args: &[Value]) {
        let is_own = function == self.host.root && !self.notes.is_in_trial;
        let Some(plan) = self.host.plan.clone().filter(|_| is_own) else { return };
        for (input, arg) in self.sources[function].sig.inputs.iter().zip(args) {
            let name = parameter_name(input);
            if let Some((_, entry)) = plan.entry.values.iter().find(|(known, _)| Some(known) == name.as_ref())
            {
                self.compare_with_entry(entry, arg);
            }
        }
    }

    fn compare_with_entry(&mut self, entry: &Value, passed: &Value) {
        match (entry, passed) {
            (Value::Int(entry), Value::Int(passed)) => self.note_fall(&entry.poly, &passed.poly),
            (Value::Seq(entry), Value::Seq(passed)) => self.note_fall(&entry.len, &passed.len),
            (Value::Shared(entry), Value::Shared(passed)) => self.compare_with_entry(entry, passed),
            (Value::Shared(entry), Value::Mut(place)) => {
                self.compare_with_entry(entry, &self.peek(&place.targets[0]));
            }
            _ if entry.shape() == passed.shape() => {
                for (entry, passed) in entry.parts().iter().zip(passed.parts()) {
                    self.compare_with_entry(entry, passed);
                }
            }
            _ => {}
        }
    }

    fn note_fall(&mut self, entry: &Poly, passed: &Poly) {
        let Some(input) = entry.as_var() else { return };
        let mut descent = Descent { fall: self.interval(&(entry - passed)), passed: self.interval(passed) };
        if let Some(Descent { fall, passed }) = self.notes.descents.get(&input) {
            descent = Descent { fall: fall.hull(&descent.fall), passed: passed.hull(&descent.passed) };
        }
        self.notes.descents.insert(input, descent);
    }
}

/// What a claim on `return` is about: the value inside any `Ok` and `Some`.
fn success_of(result: &Value) -> &Value {
    let Some(Shape::Enum(kind @ (EnumKind::Option | EnumKind::Result))) = result.shape() else {
        return result;
    };
    result[Part::variant(crate::extract::models::success(kind))]
        .get(Part::ONLY_FIELD)
        .map_or(result, success_of)
}
