//! The attributes of a struct or an enum: which derives are standard, and which macros are another crate's.

use syn::Attribute;
use syn::spanned::Spanned;

use super::Loader;
use super::claims::is_inert;
use crate::source::cfg::split_at_commas;
use crate::source::hygiene::spelling;
use crate::source::names::{Def, ItemPath, Meaning};
use crate::source::{AdtId, ForeignMacro, ForeignMacroKind, ScopeId};

impl Loader<'_> {
    pub fn read_derives(&mut self, id: AdtId, attributes: &[Attribute], scope: ScopeId) {
        let (lists, others): (Vec<_>, Vec<_>) =
            attributes.iter().partition(|attribute| ItemPath::of(attribute.path()).word() == Some("derive"));
        let derives = lists
            .into_iter()
            .filter_map(|attribute| attribute.meta.require_list().ok())
            .flat_map(|list| split_at_commas(list.tokens.clone()))
            .filter_map(|trees| syn::parse2::<syn::Path>(trees.into_iter().collect()).ok());
        for path in derives {
            match self.sources.macro_at(scope, &ItemPath::of(&path)) {
                Some(Meaning::Def(Def::Std(mut whole))) => self.sources[id].derives.extend(whole.pop()),
                _ => self.note_foreign_macro(id, ForeignMacroKind::Derive, &path),
            }
        }
        let may_have_helpers = !self.sources[id].foreign_macros.is_empty();
        for attribute in others {
            let path = ItemPath::of(attribute.path());
            if self.project(id, attribute, scope) {
                // Like a derive, it only adds items.
                self.note_foreign_macro(id, ForeignMacroKind::Derive, attribute.path());
                continue;
            }
            if let (Some("repr"), Ok(list)) = (path.word(), attribute.meta.require_list()) {
                let hints = split_at_commas(list.tokens.clone());
                self.sources[id]
                    .representation
                    .extend(hints.iter().map(|hint| hint.iter().map(spelling).collect()));
            }
            let is_built_in = is_inert(&path) || matches!(path.word(), Some("repr" | "non_exhaustive"));
            // Such as `#[serde(..)]`, which only a derive reads.
            let is_helper =
                may_have_helpers && path.word().is_some() && self.sources.macro_at(scope, &path).is_none();
            if !is_built_in && !is_helper {
                self.note_foreign_macro(id, ForeignMacroKind::Attribute, attribute.path());
            }
        }
    }

    fn note_foreign_macro(&mut self, id: AdtId, kind: ForeignMacroKind, path: &syn::Path) {
        let (name, location) = (ItemPath::of(path).segments.join("::"), self.sources.locate(path.span()));
        self.sources[id].foreign_macros.push(ForeignMacro { kind, name, location });
    }
}
