//! The types of other crates that have models.

use super::lookalikes::Lookalike;
use super::standard::opaque;
use super::{OpaqueKind, SeqKind, Ty, Types};
use crate::source::UncheckedRelease;

/// The name that [`Ty`] has for the receiving end of tokio's `mpsc` channels, bounded or not.
pub const TOKIO_RECEIVER: &str = "tokio::Receiver";

impl Types<'_> {
    /// The type at a path that starts with the name of another crate's package.
    pub fn foreign_type(&self, path: &[String], args: Vec<Ty>) -> Ty {
        let (Some(package), Some(name)) = (path.first(), path.last()) else { return Ty::Unknown };
        let package = self.sources.with_unchecked_version(package);
        self.note_package(&package);
        if package == "tokio" && path.iter().any(|module| module == "mpsc") && name.ends_with("Receiver") {
            return opaque(TOKIO_RECEIVER, OpaqueKind::Foreign, args.into_iter().next());
        }
        let lookalike = self.lookalike(Lookalike::foreign(&package, name), &args);
        lookalike.unwrap_or_else(|| modelled_type(&package, name, args))
    }

    /// Notes that the code uses this package, so that a failure can name a release that has no models.
    pub fn note_package(&self, package: &str) {
        self.unchecked_releases.borrow_mut().extend(UncheckedRelease::named(package));
    }

    pub fn unchecked_releases(&self) -> Vec<UncheckedRelease> {
        self.unchecked_releases.borrow().iter().cloned().collect()
    }
}

fn modelled_type(package: &str, name: &str, args: Vec<Ty>) -> Ty {
    let arg = |index: usize| args.get(index).cloned().unwrap_or_default();
    match (package, name) {
        ("bytes", "Bytes") => Ty::text(SeqKind::Bytes),
        ("arrayvec", "ArrayString") => Ty::Seq(SeqKind::ArrayString, Ty::U8.into(), arg(0).into()),
        ("heapless", "String") => Ty::Seq(SeqKind::HeaplessString, Ty::U8.into(), arg(0).into()),
        ("bytes", "BytesMut") => Ty::text(SeqKind::BytesMut),
        ("smallvec", "SmallVec") => {
            Ty::seq(SeqKind::SmallVec, if args.len() == 1 { arg(0).arg(0) } else { arg(0) })
        }
        ("arrayvec", "ArrayVec") if args.len() != 1 => {
            Ty::Seq(SeqKind::ArrayVec, arg(0).into(), arg(1).into())
        }
        ("heapless", "Vec") => Ty::Seq(SeqKind::Heapless, arg(0).into(), arg(1).into()),
        ("base64", "GeneralPurpose") => opaque("base64::GeneralPurpose", OpaqueKind::Foreign, None),
        ("anyhow" | "eyre", "Result") => arg(0).result(),
        // It may be an alias for any type at all.
        _ => Ty::Unknown,
    }
}
