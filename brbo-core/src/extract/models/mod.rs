//! The standard library, one file per family of types.
//!
//! A model may decline at any point. Its caller then rolls it back and treats the call as unknown code.

mod adts;
mod arithmetic;
mod asynchronous;
mod bytes;
mod capacity;
mod casts;
mod chars;
mod classes;
mod clones;
mod coerce;
mod collections;
mod compare;
mod conform;
mod constructors;
mod convert;
mod crates;
mod debug;
mod drops;
mod entry;
mod format;
mod functions;
mod guards;
mod hints;
mod integers;
mod interpreter;
mod iter;
mod keys;
mod layout;
mod library;
mod maps;
mod moves;
mod opaque;
mod option;
mod os_text;
mod overflow;
mod patterns;
mod readers;
mod registry;
mod slices;
mod streams;
mod strings;
mod tables;
mod text;
mod utilities;
mod widths;
mod writers;

#[cfg(test)]
mod tests;

use crate::typing::{Receiver, receiver_of, takes_self_in_trait};
pub use arithmetic::Arith;
pub use coerce::MAX_DEREFS;
pub use compare::Order;
pub use format::Ready;
pub use hints::{argument_hints, receiver_hint};
pub use interpreter::Interpreter;
pub use option::success;
pub use registry::Family;
pub use streams::is_counted;
pub use widths::{Count, Spec};

use super::prelude::*;

/// A method of a standard type or trait.
#[derive(Clone, Copy)]
pub struct Method<'m> {
    /// `None` where rustc has not said which of the methods with this name it is.
    pub family: Option<Family>,
    pub name: &'m str,
    pub turbofish: &'m [Ty],
}

/// A call of a standard method.
#[derive(Clone)]
pub struct Call<'c> {
    pub name: &'c str,
    /// As it is written.
    pub written: Operand,
    /// Behind all references and smart pointers.
    pub receiver: Operand,
    /// The receiver's value before the arguments ran.
    pub value: Value,
    pub holding: Receiver,
    pub args: Vec<Value>,
    pub turbofish: &'c [Ty],
    pub want: &'c Ty,
}

impl Call<'_> {
    pub fn arg(&self, index: usize) -> Eval {
        self.args.get(index).cloned().ok_or(Stop::Declined(None))
    }

    /// The type that a turbofish gives, or else the expected one.
    pub fn target(&self) -> Ty {
        match self.turbofish.first() {
            Some(ty)
                if ty.fit(self.want, &mut Generics::new()) != Fit::No
                    && *ty != Ty::Unknown
                    && self.want.opaque().is_none() =>
            {
                ty.meet(self.want)
            }
            Some(ty) => ty.clone(),
            None => self.want.clone(),
        }
    }
}

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    pub fn std_method(
        &mut self,
        method: Method,
        written: Operand,
        before: Option<Value>,
        args: Vec<Value>,
        want: &Ty,
    ) -> Eval {
        let Method { family, name, turbofish } = method;
        let (mut receiver, mut holding, mut cow) = (written.clone(), Receiver::Value, None);
        loop {
            let pointer = self.load(&receiver)?;
            let Some(inner) = self.follow(&receiver)? else { break };
            holding = match (&pointer, &inner) {
                (_, Operand::Frozen(_)) => Receiver::Shared,
                (Value::Mut(_), _) => Receiver::Mut,
                _ => holding,
            };
            cow = cow.or((pointer.shape() == Some(Shape::Cow)).then_some(receiver));
            receiver = inner;
        }
        let value = before.map_or_else(|| self.load(&receiver), Ok)?;
        if value.get(Part::INNER).is_some_and(|part| part.shape() == Some(Shape::Collected)) {
            return Err(Stop::Declined(Some(self.untyped_collect().into())));
        }
        let call = &Call { name, written, receiver, value, holding, args, turbofish, want };
        if let Some(cow) = cow.filter(|_| matches!(name, "to_mut" | "into_owned")) {
            return self.cow_method(&cow, call);
        }
        match family {
            Some(family) => self.method_of(family, call),
            None => self.method_by_name(call),
        }
    }

    /// The value as an integer. Anything else that stands where one is needed is any integer.
    pub fn integer(&mut self, value: Value) -> Eval<Num> {
        if value.shape() == Some(Shape::Converted) {
            return self.integer(value[Part::INNER].clone()).map(|num| Num { ty: None, ..num });
        }
        match self.referent(&value)? {
            Value::Int(num) => Ok(num),
            Value::Bool(flag) => Ok(Num { poly: flag, ty: None }),
            other => {
                self.escape(&other)?;
                Ok(Num { poly: self.pick_in(Range::default(), other.origin().into()), ty: None })
            }
        }
    }

    /// The value as a `usize`.
    pub fn size(&mut self, value: Value) -> Eval<Poly> {
        let value = self.coerce(value, &Ty::Int(Some(self.usize)))?;
        Ok(self.integer(value)?.poly)
    }

    /// The text that an argument of type `&str` stands for.
    pub fn str_argument(&mut self, value: Value) -> Eval<Seq> {
        self.seq_argument(value, Ty::text(SeqKind::Str))
    }

    /// The elements that an argument of type `&[T]` stands for.
    pub fn slice_argument(&mut self, value: Value, elem: &Ty) -> Eval<Seq> {
        let elem = if matches!(self.referent(&value)?, Value::Seq(_)) { Ty::Unknown } else { elem.clone() };
        self.seq_argument(value, Ty::seq(SeqKind::Slice, elem))
    }

    /// The place that an argument of type `&mut T` points to.
    pub fn mutable_argument(&mut self, value: Value, ty: Ty) -> Eval<Place> {
        let value = self.coerce(value, &Ty::Mut(ty.into()))?;
        self.pointee(&value)
    }

    fn seq_argument(&mut self, value: Value, ty: Ty) -> Eval<Seq> {
        let value = self.coerce(value, &ty.shared())?;
        self.seq_of_value(&value)
    }

    /// The sequence at `place`, ready to be changed.
    pub fn seq_at(&mut self, place: &Place) -> Eval<Seq> {
        let seq = self.seq_of_value(&place.clone().into())?;
        Ok(self.with_room(&seq))
    }

    pub fn append(&mut self, place: &Place, more: &Seq) -> Eval<()> {
        let seq = self.seq_at(place)?;
        let longer = self.concatenated(&seq, more)?;
        self.replace_seq(place, longer)
    }

    /// Stores a changed sequence. One with a fixed capacity panics rather than pass it.
    pub fn replace_seq(&mut self, place: &Place, seq: Seq) -> Eval<()> {
        if let Ty::Const(capacity) = &seq.extent {
            self.assume(le(&seq.len, capacity))?;
        }
        self.write(place, seq.into())
    }

    /// Stores a changed sequence, for a method that returns nothing.
    pub fn update(&mut self, place: &Place, seq: Seq) -> Eval {
        self.replace_seq(place, seq).map(|()| Value::unit())
    }

    /// Goes on where something about the contents is so, which is only possible if `fact` holds.
    pub fn passes_only_if(&mut self, fact: Atom, fail: Exit) -> Eval<()> {
        self.may_jump(Why::Contents, fail)?;
        self.assume(fact)
    }

    /// Declines, with the reason to give if the result matters.
    pub fn refuse_model<T>(&self, what: &str, help: &str) -> Eval<T> {
        Err(Stop::Declined(Some(self.unsupported(what, help).into())))
    }
}

/// A `&` to a sequence.
pub fn borrowed(seq: Seq) -> Value {
    Value::from(seq).shared()
}
