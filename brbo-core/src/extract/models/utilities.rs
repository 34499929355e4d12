//! The functions of small crates whose result's length follows from an argument's.

use super::iter::listed;
use super::{Call, Interpreter};
use crate::extract::prelude::*;

/// The name that [`Ty`] has for base64's own engine. Any other engine may encode as it likes.
const BASE64_ENGINE: &str = "base64::GeneralPurpose";

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    /// A free function, by its path from its package's name.
    pub fn foreign_function(&mut self, path: &[String], args: &[Value], want: &Ty) -> Eval {
        let [package, name] = path else { return self.decline() };
        match (package.as_str(), name.as_str(), args) {
            (
                "itertools",
                "concat" | "interleave" | "intersperse" | "join" | "sorted" | "sorted_unstable" | "zip_eq",
                _,
            ) => self.itertools_function(name, args.to_vec(), want),
            ("percent_encoding", ..) => self.library_call(package, name, args.to_vec(), want),
            ("hex", "encode" | "encode_upper", [data]) => {
                Ok(Seq::bytes(SeqKind::String, self.plain_bytes(data)?.len * 2).into())
            }
            ("memchr", "memchr" | "memrchr" | "memchr2" | "memchr3", [.., haystack]) => {
                let len = self.plain_bytes(haystack)?.len;
                self.optional(|this, absent| {
                    this.passes_only_if(ge(&len, 1), absent)?;
                    let index = this.pick(0, &len - 1, Why::Contents);
                    Ok(this.usize(index))
                })
            }
            ("memchr", "memchr_iter" | "memchr2_iter" | "memchr3_iter", [.., haystack]) => {
                let len = self.plain_bytes(haystack)?.len;
                let found = self.pick(0, len, Why::Contents);
                Ok(listed(Seq::new(SeqKind::Vec, Ty::Int(Some(self.usize)), found), Yield::Unsized))
            }
            ("serde_json", "to_vec" | "to_string", [value]) => {
                let kind = if name == "to_vec" { SeqKind::Vec } else { SeqKind::String };
                let len = self.json_len(value)?;
                self.fallible(Seq::bytes(kind, len).into())
            }
            ("serde_json", "to_writer", [writer, value]) => {
                let (buffer, len) = (self.sink(&Operand::Value(writer.clone()))?, self.json_len(value)?);
                self.append(&buffer, &Seq::bytes(SeqKind::Slice, len)).map(|()| Value::unit().ok())
            }
            _ => self.decline(),
        }
    }

    /// The length of a text, a number or a `bool` in JSON.
    fn json_len(&mut self, value: &Value) -> Eval<Poly> {
        match self.referent(value)? {
            number @ (Value::Int(_) | Value::Bool(_)) => Ok(self.displayed(&number)?.len),
            // From `0.0` to `-2.2250738585072014e-308`.
            Value::Unknown(Ty::Float(_), _) => Ok(self.pick(3, 24, Why::Contents)),
            // The longest escape, `\u0000`, stands for one byte. The quotes add two.
            Value::Seq(text) if matches!(text.kind, SeqKind::Str | SeqKind::String) => {
                Ok(self.pick(&text.len + 2, &text.len * 6 + 2, Why::Contents))
            }
            _ => self.decline(),
        }
    }

    /// Declines unless the value is or points to text or bytes of a standard type.
    fn plain_bytes(&mut self, value: &Value) -> Eval<Seq> {
        use SeqKind::{Array, Slice, Str, String, Vec};
        match self.referent(value)? {
            Value::Seq(seq)
                if seq.elem == Ty::U8 && matches!(seq.kind, Array | Slice | Str | String | Vec) =>
            {
                Ok((*seq).clone())
            }
            _ => self.decline(),
        }
    }

    pub(super) fn base64_method(&mut self, call: &Call) -> Eval {
        if self.type_of(&call.value).opaque().is_none_or(|engine| engine.name != BASE64_ENGINE) {
            return self.decline();
        }
        let (data, target) = match (call.name, call.args.as_slice()) {
            ("encode", [data]) => (data, None),
            ("encode_string", [data, target]) => (data, Some(self.pointee(target)?)),
            _ => return self.decline(),
        };
        // Whether the engine pads is not known.
        let data = self.plain_bytes(data)?.len;
        let groups = self.quotient_up(&data, &3.into());
        let text = Seq::bytes(SeqKind::String, self.pick(&data + &groups, groups * 4, Why::Contents));
        match target {
            Some(target) => self.append(&target, &text).map(|()| Value::unit()),
            None => Ok(text.into()),
        }
    }

    /// anyhow's `context` and `with_context`, which change only the error.
    pub(super) fn context_method(&mut self, call: &Call) -> Eval {
        let Some(Shape::Enum(kind @ (EnumKind::Option | EnumKind::Result))) = call.value.shape() else {
            return self.decline();
        };
        self.escape(&call.arg(0)?)?;
        let success = match kind {
            EnumKind::Result => self.option_method(
                kind,
                &Call { name: "ok", args: Vec::new(), want: &Ty::Unknown, ..call.clone() },
            )?,
            _ => call.value.clone(),
        };
        let operand = Operand::Value(success.clone());
        let (written, receiver, args) = (operand.clone(), operand, vec![Value::UNTRACKED]);
        self.option_method(
            EnumKind::Option,
            &Call { name: "ok_or", written, receiver, value: success, args, ..call.clone() },
        )
    }
}
