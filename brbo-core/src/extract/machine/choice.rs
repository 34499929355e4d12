//! The value of a region that ends in several ways, where those differ in kind.

use crate::extract::prelude::*;

/// With more ways than this, the value is forgotten.
const MAX_CHOICES: usize = 6;

impl<'a, H: Host<'a>> Machine<'a, H> {
    /// The type that all the values have, where one of them shows it and no coercion can have changed it.
    pub fn owned_type(&self, arrivals: &[Arrival]) -> Ty {
        let shown = arrivals.iter().find_map(|arrival| match &arrival.value {
            Value::Seq(seq) if seq.kind.can_grow() => Some(self.forgotten_type(&arrival.value)),
            Value::Int(num) => Some(Ty::Int(num.ty)),
            _ => None,
        });
        shown.unwrap_or_default()
    }

    /// Runs `case` on the index of the part that a [`Shape::Choice`] holds.
    pub fn choose(&mut self, choice: &Value, mut case: impl FnMut(&mut Self, usize) -> Eval) -> Eval {
        let Some(Value::Tag(tag, count)) = choice.get(Part::TAG) else { return self.decline() };
        self.switch(tag, *count, |this, index| case(this, Part::variant(index).index()))
    }
}

/// Different functions, or boxed iterators of different kinds, have no common shape. Each becomes one case of a choice.
pub fn keep_apart(arrivals: &mut [Arrival]) {
    let count = arrivals.len();
    if !(2..=MAX_CHOICES).contains(&count)
        || arrivals.iter().all(|arrival| arrival.value == arrivals[0].value)
    {
        return;
    }
    let unboxed = |value: &Value| {
        if value.shape() == Some(Shape::Boxed) { value[Part::INNER].clone() } else { value.clone() }
    };
    let is_iterator = |value: &Value| {
        value.shape() == Some(Shape::Boxed) && matches!(value[Part::INNER].shape(), Some(Shape::Iter(_)))
    };
    let are_iterators = arrivals.iter().all(|arrival| is_iterator(&arrival.value));
    if !are_iterators && !arrivals.iter().all(|arrival| is_function(&unboxed(&arrival.value))) {
        return;
    }
    for (index, Arrival { value, .. }) in arrivals.iter_mut().enumerate() {
        let mut parts = vec![Value::Absent; count + 1];
        (parts[Part::TAG.index()], parts[Part::variant(index).index()]) =
            (Value::Tag(Poly::constant(index), count), unboxed(value));
        let choice = Value::compound(Shape::Choice, parts);
        let choice = if are_iterators { Iter::Chosen { choice }.into() } else { choice };
        *value =
            if value.shape() == Some(Shape::Boxed) { value.with_part(Part::INNER, choice) } else { choice };
    }
}

fn is_function(value: &Value) -> bool {
    matches!(value, Value::Callable(_)) || value.shape() == Some(Shape::Choice)
}
