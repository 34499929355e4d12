//! The types of paths and of the operating system's strings.

use super::{Opaque, OpaqueKind, Ty};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OsKind {
    Path,
    PathBuf,
    OsStr,
    OsString,
}

impl OsKind {
    const ALL: [OsKind; 4] = [OsKind::Path, OsKind::PathBuf, OsKind::OsStr, OsKind::OsString];

    pub fn of(ty: &Ty) -> Option<OsKind> {
        let opaque = ty.opaque().filter(|opaque| opaque.kind == OpaqueKind::Std)?;
        OsKind::ALL.into_iter().find(|kind| kind.name() == opaque.name)
    }

    fn name(self) -> &'static str {
        match self {
            OsKind::Path => "Path",
            OsKind::PathBuf => "PathBuf",
            OsKind::OsStr => "OsStr",
            OsKind::OsString => "OsString",
        }
    }

    pub fn opaque(self) -> Opaque {
        Opaque { name: self.name().to_owned(), kind: OpaqueKind::Std, ..Opaque::default() }
    }

    pub fn is_path(self) -> bool {
        matches!(self, OsKind::Path | OsKind::PathBuf)
    }

    /// What it dereferences to.
    pub fn target(self) -> Option<OsKind> {
        match self {
            OsKind::PathBuf => Some(OsKind::Path),
            OsKind::OsString => Some(OsKind::OsStr),
            OsKind::Path | OsKind::OsStr => None,
        }
    }
}
