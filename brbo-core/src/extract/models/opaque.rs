//! Standard types whose insides are not tracked: what makes them, and the types of what they give.

use super::Call;
use super::iter::any_items;
use super::writers::OFFSET;
use crate::extract::models::Interpreter;
use crate::extract::prelude::*;

/// The types with `is_*` tests and no `Deref` to a type of the user's.
const PLAIN: [&str; 14] = [
    "CStr",
    "CString",
    "Duration",
    "FileType",
    "IpAddr",
    "Ipv4Addr",
    "Ipv6Addr",
    "Metadata",
    "OsStr",
    "OsString",
    "Path",
    "PathBuf",
    "Receiver",
    "SocketAddr",
];

pub(super) fn standard(name: &str) -> Ty {
    Ty::Opaque(Opaque { name: name.to_owned(), kind: OpaqueKind::Std, ..Opaque::default() }.into())
}

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    pub fn opaque_method(&mut self, opaque: &Opaque, call: &Call) -> Eval {
        if opaque.kind != OpaqueKind::Std {
            return self.io_method(call);
        }
        let unsigned = |bits| Ty::Int(Some(IntTy::unsigned(bits)));
        let item = opaque.item.clone().unwrap_or_default();
        let output = match (opaque.name.as_str(), call.name) {
            ("Receiver", "iter" | "try_iter") => return Ok(any_items(item, None)),
            ("Receiver", "recv" | "recv_timeout" | "try_recv") => item.result(),
            ("Sender" | "SyncSender", "send" | "try_send") => Ty::tuple([]).result(),
            ("TcpListener", "incoming") => return Ok(any_items(standard("TcpStream").result(), None)),
            ("TcpListener", "accept") => Ty::tuple([standard("TcpStream"), standard("SocketAddr")]).result(),
            ("TcpStream" | "File", "try_clone") => standard(&opaque.name).result(),
            ("UdpSocket", "recv" | "recv_from") => {
                let size = self.overwrite(&call.arg(0)?)?;
                let count = self.pick(0, size, Why::Choice);
                let sender = Value::Unknown(standard("SocketAddr"), None);
                return self.fallible(if call.name == "recv" {
                    self.usize(count)
                } else {
                    Value::tuple([self.usize(count), sender])
                });
            }
            ("File", "metadata") => standard("Metadata").result(),
            ("Stdin", "lock") => standard("StdinLock"),
            ("Instant", "elapsed" | "duration_since") => standard("Duration"),
            ("Duration", "as_secs") | ("Metadata", "len") => unsigned(64),
            ("Duration", "as_millis" | "as_micros" | "as_nanos") => unsigned(128),
            ("Duration", "subsec_millis") => return Ok(self.below(1_000)),
            ("Duration", "subsec_micros") => return Ok(self.below(1_000_000)),
            ("Duration", "subsec_nanos") => return Ok(self.below(1_000_000_000)),
            ("Duration", "as_secs_f64") => Ty::Float(Some(64)),
            ("SystemTime", "elapsed" | "duration_since") => standard("Duration").result(),
            ("DefaultHasher", "finish") => unsigned(64),
            ("Path" | "PathBuf", "components" | "ancestors" | "iter") => {
                return Ok(any_items(Ty::Unknown, None));
            }
            ("SocketAddr", "port") => unsigned(16),
            ("Ipv4Addr", "octets") => return Ok(Seq::bytes(SeqKind::Array, 4).into()),
            ("Ipv6Addr", "octets") => return Ok(Seq::bytes(SeqKind::Array, 16).into()),
            ("OsStr" | "OsString", "len") | ("CStr" | "CString", "count_bytes") => Ty::Int(Some(self.usize)),
            (owner, name) if PLAIN.contains(&owner) && (name.starts_with("is_") || name == "exists") => {
                Ty::Bool
            }
            (owner, "get") if owner.starts_with("NonZero") => return self.non_zero(owner),
            _ => return self.io_method(call),
        };
        self.unknown_call(&call.args, output, None)
    }

    fn below(&mut self, limit: u32) -> Value {
        Value::int(self.pick_in(between(0, limit - 1), Why::Contents), Some(IntTy::U32))
    }

    pub fn non_zero(&mut self, owner: &str) -> Eval {
        let ty = IntTy::named(&owner["NonZero".len()..].to_lowercase(), self.usize.bits);
        let number = self.pick_in(IntTy::range(ty), Why::Contents);
        self.assume(ne(&number, 0))?;
        Ok(Value::int(number, ty))
    }

    pub fn opaque_constructor(&mut self, owner: &str, name: &str, args: &[Value]) -> Eval {
        let output = match (owner, name, args) {
            ("BufReader", "new" | "with_capacity", [.., reader])
                if matches!(reader.shape(), Some(Shape::Limited | Shape::Cursor))
                    || matches!(reader, Value::Shared(bytes) if matches!(**bytes, Value::Seq(_))) =>
            {
                let most = Value::int(self.most_delivered(reader)?, Some(OFFSET));
                return self.limited(&Operand::Value(reader.clone()), &[most]);
            }
            ("BufWriter" | "LineWriter", "new" | "with_capacity", [.., writer]) => {
                return self.buffered(writer);
            }
            ("Cursor", "new", [bytes]) if matches!(self.referent(bytes)?, Value::Seq(_)) => {
                return Ok(Value::cursor(bytes.clone(), Value::int(0, Some(OFFSET))));
            }
            ("BufReader", "new" | "with_capacity", _)
            | ("Instant" | "SystemTime", "now", [])
            | ("DefaultHasher", "new", [])
            | ("Path", "new", [_]) => standard(owner),
            ("File", "open", _) | ("TcpStream", "connect", _) | ("TcpListener" | "UdpSocket", "bind", _) => {
                standard(owner).result()
            }
            (_, "new", [_]) if owner.starts_with("NonZero") => standard(owner).option(),
            _ => return self.decline(),
        };
        self.unknown_call(args, output, None)
    }

    /// The functions of `std::io`, `std::fs`, `std::env` and `std::process`.
    pub fn system_function(&mut self, module: &str, name: &str, args: &[Value]) -> Eval {
        let text = || Ty::text(SeqKind::String);
        let output = match (module, name, args) {
            ("io", "copy", [reader, writer]) => return self.copy_all(reader, writer),
            ("io", "stdin", []) => standard("Stdin"),
            ("io", "repeat", [_]) => standard("Repeat"),
            ("process", "id", []) => Ty::Int(Some(IntTy::U32)),
            ("fs", "read", _) => Ty::text(SeqKind::Vec).result(),
            ("fs", "read_to_string", _) | ("env", "var", _) => text().result(),
            ("fs", "read_dir", _) => Ty::iterator(standard("DirEntry").result()).result(),
            ("env", "args", []) => Ty::iterator(text()),
            ("env", "vars", []) => Ty::iterator(Ty::tuple([text(), text()])),
            _ => return self.decline(),
        };
        self.unknown_call(args, output, None)
    }
}
