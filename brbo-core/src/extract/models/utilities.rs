//! The functions of small crates whose result's length follows from an argument's.

use super::iter::listed;
use super::{Call, Interpreter};
use crate::extract::prelude::*;

/// The name that [`Ty`] has for base64's own engine. Any other engine may encode as it likes.
const BASE64_ENGINE: &str = "base64::GeneralPurpose";

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    /// A free function, by its path from its package's name.
    pub fn foreign_function(&mut self, path: &[String], args: &[Value]) -> Eval {
        let [package, name] = path else { return self.decline() };
        match (package.as_str(), name.as_str(), args) {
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
                let text = self.plain_bytes(value)?;
                if !matches!(text.kind, SeqKind::Str | SeqKind::String) {
                    return self.decline();
                }
                // The longest escape, `\u0000`, stands for one byte. The quotes add two.
                let len = self.pick(&text.len + 2, &text.len * 6 + 2, Why::Contents);
                self.fallible(
                    Seq::bytes(if name == "to_vec" { SeqKind::Vec } else { SeqKind::String }, len).into(),
                )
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
