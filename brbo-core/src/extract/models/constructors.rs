//! Associated functions of the standard types: `Vec::new`, `String::from_utf8`, `Default::default`.

use super::borrowed;
use super::tables::with_new_table;
use crate::extract::models::Interpreter;
use crate::extract::prelude::*;

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    pub fn std_associated(
        &mut self,
        ty: &Ty,
        name: &str,
        turbofish: &[Ty],
        mut args: Vec<Value>,
        want: &Ty,
    ) -> Eval {
        let special = match ty {
            Ty::Int(Some(int)) => self.integer_function(*int, name, &args),
            Ty::Char => self.char_function(name, &args),
            _ => None,
        };
        if let Some(result) = special {
            return result;
        }
        match (ty, name, args.as_slice()) {
            (_, "default", []) => self.default_of(ty),
            (Ty::Unknown, ..) => self.decline(),
            (Ty::Seq(SeqKind::ArrayString, ..), "from", [value])
            | (Ty::Seq(SeqKind::Heapless, ..), "from_slice", [value]) => self.try_convert(value.clone(), ty),
            (_, "Occupied" | "Vacant", [entry]) if entry.shape() == Some(Shape::Entry) => Ok(entry.clone()),
            (_, "from", [value]) => self.convert(value.clone(), ty),
            (_, "try_from", [value]) => self.try_convert(value.clone(), ty),
            (_, "from_iter", [items]) => {
                let items = self.plain_source(items.clone())?;
                self.collect(items, ty)
            }
            (Ty::Seq(kind, ..), "new" | "new_const", [])
            | (Ty::Seq(kind @ (SeqKind::Set | SeqKind::Map), ..), "with_hasher", [_])
                if kind.can_grow() =>
            {
                self.default_of(ty)
            }
            (Ty::Seq(..), "with_capacity" | "with_capacity_and_hasher", [capacity, ..]) => {
                let (capacity, empty) = (self.size(capacity.clone())?, self.default_of(ty)?);
                let empty = self.seq_of_value(&empty)?;
                Ok(with_new_table(self.requested(empty, &capacity)).into())
            }
            (Ty::Seq(SeqKind::BytesMut, ..), "zeroed", [len]) => {
                Ok(Seq::bytes(SeqKind::BytesMut, self.size(len.clone())?).into())
            }
            (Ty::Seq(SeqKind::SmallVec, ..), "from_vec" | "from_slice" | "from_buf", [items])
            | (Ty::Seq(SeqKind::Bytes, ..), "from_static" | "copy_from_slice", [items]) => {
                self.convert(items.clone(), ty)
            }
            (Ty::Seq(kind @ (SeqKind::String | SeqKind::Str), ..), _, [bytes])
                if name.starts_with("from_utf8") =>
            {
                self.decode_utf8(*kind, name, bytes.clone())
            }
            (Ty::Seq(SeqKind::String, ..), "from_str", [text]) => {
                Ok(Value::from(self.str_argument(text.clone())?.to_kind(SeqKind::String)).ok())
            }
            (Ty::Seq(SeqKind::String, ..), "from_utf16" | "from_utf16_lossy", [units]) => {
                let units = self.slice_argument(units.clone(), &Ty::Unknown)?.len;
                let text =
                    Value::from(Seq::bytes(SeqKind::String, self.pick(&units, &units * 3, Why::Contents)));
                if name == "from_utf16" { self.fallible(text) } else { Ok(text) }
            }
            (Ty::Compound(Shape::Boxed, _), "new" | "pin", [value]) => {
                Ok(Value::compound(Shape::Boxed, [value.clone()]))
            }
            (Ty::Compound(Shape::Counted, _), "new", [value]) => {
                let value =
                    if borrows_only_in_new_locks(value) { value.clone() } else { self.detach(value)? };
                Ok(Value::compound(Shape::Counted, [value]))
            }
            (Ty::Compound(Shape::Counted, _), "clone", [Value::Shared(counted)]) => {
                self.shared_again(counted)
            }
            (Ty::Compound(Shape::Counted, _), "make_mut" | "unwrap_or_clone", [counted]) => {
                self.unshared(counted)
            }
            (_, _, [receiver, rest @ ..])
                if name != "new"
                    && self.os_kind(ty).is_some()
                    && self.os_kind(self.type_of(receiver).peeled()).is_some() =>
            {
                let method = super::Method { family: Some(super::Family::Own), name, turbofish };
                self.std_method(method, Operand::Value(receiver.clone()), None, rest.to_vec(), want)
            }
            (Ty::Opaque(opaque), ..) if opaque.kind == OpaqueKind::Std => {
                self.opaque_constructor(&opaque.name, name, &args)
            }
            (Ty::Opaque(_) | Ty::Compound(Shape::Boxed | Shape::Counted, _), ..) | (_, _, []) => {
                self.decline()
            }
            // A method, called by its path. The receiver is coerced to that type first.
            _ => {
                let receiver = args.remove(0);
                let method = super::receiver_of(ty, name);
                let receiver = match method.map(|method| method.receiver) {
                    // `split_off` and its relatives take the reference to a slice by `&mut`, and not the slice.
                    _ if matches!(ty, Ty::Seq(SeqKind::Slice, ..))
                        && method.is_some_and(|method| method.inherent && !method.of_view) =>
                    {
                        receiver
                    }
                    Some(super::Receiver::Shared) => self.coerce(receiver, &ty.clone().shared())?,
                    Some(super::Receiver::Mut) => self.coerce(receiver, &Ty::Mut(ty.clone().into()))?,
                    Some(super::Receiver::Value) if matches!(ty, Ty::Int(_) | Ty::Char) => {
                        self.coerce(receiver, ty)?
                    }
                    _ => receiver,
                };
                let method = super::Method { family: None, name, turbofish };
                self.std_method(method, Operand::Value(receiver), None, args, want)
            }
        }
    }

    /// `Ok` of the value, or an error.
    pub fn fallible(&mut self, value: Value) -> Eval {
        self.attempt(
            |this, fail| this.may_jump(Why::Contents, fail).map(|()| value.ok()),
            |_| Ok(Value::UNTRACKED.err()),
        )
    }

    fn decode_utf8(&mut self, kind: SeqKind, name: &str, bytes: Value) -> Eval {
        let owned = kind == SeqKind::String && name != "from_utf8_lossy";
        let bytes = if owned {
            self.coerce(bytes, &Ty::text(SeqKind::Vec)).and_then(|bytes| self.seq_of_value(&bytes))?
        } else {
            self.slice_argument(bytes, &Ty::U8)?
        };
        let text = Seq { room: bytes.room.clone(), ..Seq::bytes(kind, &bytes.len) };
        let text = if owned { text.into() } else { borrowed(text.view()) };
        match name {
            "from_utf8" if owned => self.attempt(
                |this, invalid| this.may_jump(Why::Contents, invalid).map(|()| text.ok()),
                |_| Ok(Value::compound(Shape::InvalidText, [bytes.clone().into()]).err()),
            ),
            "from_utf8" => self.fallible(text),
            "from_utf8_unchecked" => Ok(text),
            "from_utf8_lossy" => self.attempt(
                |this, invalid| this.may_jump(Why::Contents, invalid).and_then(|()| this.cow(text, false)),
                |this| {
                    // One to three bad bytes become the three of U+FFFD.
                    let len = this.pick(&bytes.len, &bytes.len * 3, Why::Contents);
                    this.cow(Seq::bytes(SeqKind::String, len).into(), true)
                },
            ),
            _ => self.decline(),
        }
    }

    pub fn default_of(&mut self, ty: &Ty) -> Eval {
        self.spend()?;
        if let Some(kind) = self.os_kind(ty).filter(|kind| kind.target().is_some()) {
            return Ok(OsText::new(kind, 0, 1).into());
        }
        Ok(match ty {
            Ty::Int(int) => Value::int(0, *int),
            Ty::Bool => false.into(),
            Ty::Char => '\0'.into(),
            Ty::Seq(SeqKind::Array, ..) => self.fresh(ty, None)?,
            Ty::Seq(kind, elem, extent) => {
                Seq { extent: (**extent).clone(), ..Seq::new(*kind, (**elem).clone(), 0) }.into()
            }
            Ty::Shared(inner) if matches!(**inner, Ty::Seq(SeqKind::Str | SeqKind::Slice, ..)) => {
                self.default_of(inner)?.shared()
            }
            Ty::Compound(Shape::Enum(EnumKind::Option), _) => self.construct(ty, NONE, Vec::new())?,
            Ty::Compound(shape @ (Shape::Boxed | Shape::Counted), _) => {
                Value::compound(*shape, [self.default_of(&ty.arg(0))?])
            }
            _ if self.follows_locks && ty.guarded().is_some() => {
                let contents = self.default_of(&ty.guarded().cloned().unwrap_or_default())?;
                self.new_lock(ty, contents)
            }
            Ty::Compound(Shape::Cow, _)
                if matches!(ty.arg(0), Ty::Seq(SeqKind::Str | SeqKind::Slice, ..)) =>
            {
                let empty = self.default_of(&ty.arg(0))?;
                let empty = self.seq_of_value(&empty)?;
                self.cow(empty.to_kind(empty.kind.owned()).into(), true)?
            }
            Ty::Compound(Shape::Tuple | Shape::Struct(_), _)
                if ty.adt().is_none_or(|id| self.types.derives(id, "Default")) =>
            {
                let fields = self
                    .types
                    .fields(ty, 0)
                    .iter()
                    .map(|field| self.default_of(&field.ty))
                    .collect::<Eval<_>>()?;
                self.construct(ty, 0, fields)?
            }
            _ => match self.std_impl(ty, "Default", "default", None) {
                Some(callee) => self.call_function(callee, Vec::new(), ty)?,
                None => {
                    let origin = self.unmodelled(
                        "the type of this default value is not known, or not modelled",
                        "name the type, as in `Vec::new()`",
                    );
                    self.fresh(ty, origin)?
                }
            },
        })
    }

    /// The clone of an `Rc` or an `Arc`. With a second way to it, a lock that has just been made is no longer followed.
    pub(super) fn shared_again(&mut self, counted: &Value) -> Eval {
        match counted.any(&mut |part| part.shape() == Some(Shape::NewLock)) {
            true => self.forget(counted),
            false => Ok(counted.clone()),
        }
    }

    /// A lock whose contents are known for as long as nothing has had a reference to it.
    pub fn new_lock(&mut self, ty: &Ty, contents: Value) -> Value {
        let parts = vec![self.temporary(true.into()).into(), contents];
        Value::Compound(Compound { shape: Shape::NewLock, args: [ty.clone()].into(), parts }.into())
    }
}

fn borrows_only_in_new_locks(value: &Value) -> bool {
    let is_for_lock = |part: &Value| !part.borrows() || borrows_only_in_new_locks(part);
    match value.shape() {
        Some(Shape::NewLock) => !value.parts()[1].borrows(),
        Some(Shape::Struct(_) | Shape::Tuple) => value.borrows() && value.parts().iter().all(is_for_lock),
        _ => false,
    }
}
