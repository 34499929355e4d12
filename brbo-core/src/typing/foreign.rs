//! The types of other crates that have models.

use super::standard::opaque;
use super::{OpaqueKind, SeqKind, Shape, Ty, Types};
use crate::source::UncheckedRelease;

impl Types<'_> {
    /// The type at a path that starts with the name of another crate's package.
    pub fn foreign_type(&self, path: &[String], args: Vec<Ty>) -> Ty {
        let (Some(package), Some(name)) = (path.first(), path.last()) else { return Ty::Unknown };
        let package = self.sources.with_unchecked_version(package);
        self.note_package(&package);
        if is_foreign_guard(&package, name) {
            return Ty::Compound(Shape::Boxed, [args.last().cloned().unwrap_or_default()].into());
        }
        modelled_type(&package, name, args)
    }

    /// Notes that the code uses this package, so that a failure can name a release that has no models.
    pub fn note_package(&self, package: &str) {
        self.unchecked_releases.borrow_mut().extend(UncheckedRelease::named(package));
    }

    pub fn unchecked_releases(&self) -> Vec<UncheckedRelease> {
        self.unchecked_releases.borrow().iter().cloned().collect()
    }
}

/// See [`super::standard::is_std_guard`]. The last generic argument of each is the type that it gives access to.
pub fn is_foreign_guard(package: &str, name: &str) -> bool {
    let name = name.strip_prefix("Owned").filter(|_| package == "tokio").unwrap_or(name);
    matches!(package, "tokio" | "parking_lot")
        && matches!(name, "MutexGuard" | "RwLockReadGuard" | "RwLockWriteGuard")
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
