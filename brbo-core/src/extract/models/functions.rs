//! Free functions: `mem`, `cmp`, `iter` and a few more.

use super::borrowed;
use super::library::FUTURE;
use crate::extract::models::Interpreter;
use crate::extract::prelude::*;

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    pub fn std_function(&mut self, path: &[String], turbofish: &[Ty], args: Vec<Value>) -> Eval {
        let (Some(module), Some(name)) = (path.first(), path.last()) else { return self.decline() };
        match (module.as_str(), name.as_str(), args.as_slice()) {
            ("mem", "drop", [value]) => self.drop_argument(value),
            ("mem", "forget", [value]) => self.forget_argument(value),
            ("mem", "take", [target]) => {
                let place = self.pointee(target)?;
                let old = self.read(&place)?;
                let new = self.default_of(&self.forgotten_type(&old))?;
                self.write(&place, new).map(|()| old)
            }
            ("mem", "replace", [target, new]) => self.replace_at(target, new.clone()),
            ("mem", "swap", [a, b]) => {
                let (a, b) = (self.pointee(a)?, self.pointee(b)?);
                let (x, y) = (self.read(&a)?, self.read(&b)?);
                // One argument may have been dereferenced to the other's type.
                if self.type_of(&x).meet(&self.type_of(&y)) == Ty::mixed() {
                    return self.decline();
                }
                self.together(|this| this.write(&a, y).and_then(|()| this.write(&b, x)))
                    .map(|()| Value::unit())
            }
            ("mem", "size_of", []) => {
                self.size_of_type(turbofish.first().unwrap_or(&Ty::Unknown)).map(|size| self.usize(size))
            }
            ("mem", "size_of_val", [Value::Shared(value)]) => match &**value {
                Value::Seq(seq) if !seq.kind.can_grow() => {
                    self.size_of_type(&seq.elem).map(|size| self.usize(size * &seq.len))
                }
                // A value of a generic type may be unsized.
                value if self.type_of(value).opaque().is_some() => self.decline(),
                value => self.size_of_type(&self.type_of(value)).map(|size| self.usize(size)),
            },
            ("cmp", "min" | "max", [a, b]) if matches!(a, Value::Int(_)) || matches!(b, Value::Int(_)) => {
                let (a, b) = (self.integer(a.clone())?, self.integer(b.clone())?);
                if name == "max" {
                    self.want_maximum([&a.poly, &b.poly])?;
                }
                Ok(Value::int(
                    if name == "min" { self.min(a.poly, b.poly) } else { self.max(a.poly, b.poly) },
                    a.ty.or(b.ty),
                ))
            }
            ("cmp", "min" | "max", [a, b]) => self.extreme(name, a, b),
            ("cmp", "min_by" | "max_by" | "min_by_key" | "max_by_key", [a, b, order]) => {
                self.escape(order)?;
                self.either(a.clone(), b.clone())
            }
            ("collections", "Occupied" | "Vacant", [entry]) if entry.shape() == Some(Shape::Entry) => {
                Ok(entry.clone())
            }
            ("convert", "identity", [value]) | ("hint", "black_box", [value]) => Ok(value.clone()),
            ("process", "exit" | "abort", _) | ("hint", "unreachable_unchecked", []) => Err(Stop::Diverged),
            ("slice", "from_ref", [Value::Shared(item)]) => {
                Ok(borrowed(self.seq_of(SeqKind::Slice, Ty::Unknown, vec![(**item).clone()])?))
            }
            ("slice", "from_raw_parts", [pointer, len]) if !pointer.borrows() => {
                Ok(borrowed(Seq::new(SeqKind::Slice, Ty::Unknown, self.size(len.clone())?)))
            }
            ("ascii", "escape_default", [_]) => Ok(self.escaped_byte()),
            ("path", "is_separator", [_]) => Ok(self.unknown_bool()),
            ("io" | "fs" | "env" | "process", _, _) => self.system_function(module, name, &args),
            ("future", _, _) => self.library_call(FUTURE, name, args, &Ty::Unknown),
            ("iter", _, _) => self.iterator_function(name, &args),
            _ => self.decline(),
        }
    }

    /// `cmp::min` or `cmp::max`. Each calls the method of `Ord` of its name, which an impl may override.
    fn extreme(&mut self, name: &str, a: &Value, b: &Value) -> Eval {
        let ty = self.type_of(a).meet(&self.type_of(b));
        if let Some(own) = self.std_impl(&ty, "Ord", name, None) {
            return self.call_function(own, vec![a.clone(), b.clone()], &ty);
        }
        let is_provided = match (&ty, ty.adt()) {
            (_, Some(id)) if self.types.derives(id, "Ord") => true,
            (_, Some(id)) => {
                self.types.implements(id, "Ord", "cmp") && !self.types.may_override(id, "cmp", name)
            }
            (Ty::Opaque(opaque), _) => opaque.kind == OpaqueKind::Std,
            (Ty::Unknown, _) => {
                self.types.candidates(name).iter().all(|found| found.header.of_trait.is_none())
            }
            _ => true,
        };
        if is_provided { self.either(a.clone(), b.clone()) } else { self.decline() }
    }

    /// `mem::replace`.
    pub fn replace_at(&mut self, target: &Value, new: Value) -> Eval {
        let place = self.pointee(target)?;
        let old = self.read(&place)?;
        let new = self.reassigned(&old, new)?;
        self.write(&place, new).map(|()| old)
    }
}
