//! Crates from a registry or from git, which are read only for the claims that need them.
//!
//! With one of them among the sources, two things no longer hold. A crate that was not read can then implement a
//! trait that was, or export its items under other paths. And nobody whom the user knows stands behind its claims.

use proc_macro2::Span;

use super::names::Crate;
use super::{ScopeId, Sources};

impl Crate {
    pub(super) fn is_external(&self) -> bool {
        self.compilation.as_ref().is_some_and(|compilation| compilation.is_external)
    }
}

impl Sources {
    pub fn reads_external_crate(&self) -> bool {
        !self.external_files.is_empty()
    }

    pub fn is_in_external_crate(&self, scope: ScopeId) -> bool {
        self[self[scope].krate].is_external()
    }

    /// Whether the text is an external crate's, wherever a macro has put it.
    pub fn is_external_text(&self, span: Span) -> bool {
        self.reads_external_crate()
            && self.file_of(span).is_some_and(|file| self.external_files.contains(&file))
    }
}
