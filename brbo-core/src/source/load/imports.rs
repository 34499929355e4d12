//! `use` and `extern crate`, and settling what each glob imports from.

use syn::UseTree;

use super::{Context, Loader};
use crate::source::cfg::split_at_commas;
use crate::source::hygiene::{spelling, text};
use crate::source::names::{
    Def, Glob, Import, ItemPath, MacroUse, Meaning, Resolver, Space, Start, Target, Visibility,
};
use crate::source::strip::find_attribute;
use crate::source::{ImportId, Stored};

/// Each round settles the globs whose paths go through one more glob.
const MAX_GLOB_ROUNDS: usize = 64;

impl Loader<'_> {
    pub fn use_declaration(&mut self, item: &syn::ItemUse, context: &Context) {
        let visibility = self.visibility(&item.vis, context.scope);
        self.use_tree(&item.tree, ItemPath::new(item.leading_colon.is_some()), visibility, context);
    }

    fn use_tree(&mut self, tree: &UseTree, mut path: ItemPath, visibility: Visibility, context: &Context) {
        let Context { scope, textual, .. } = *context;
        let (last, rename) = match tree {
            UseTree::Path(step) => {
                path.push(&step.ident);
                return self.use_tree(&step.tree, path, visibility, context);
            }
            UseTree::Group(group) => {
                return group
                    .items
                    .iter()
                    .for_each(|tree| self.use_tree(tree, path.clone(), visibility, context));
            }
            UseTree::Glob(glob) => {
                if path.segments.is_empty() && !matches!(path.start, Start::Crate(_)) {
                    // The 2015 edition's `use *;`.
                    path.segments.push("crate".into());
                }
                let import = Import { scope, path, only_type: true, textual, span: glob.star_token.span }
                    .store(&mut self.sources);
                self.unsettled.globs.push((scope, self.sources[scope].globs.len()));
                return self.sources[scope].globs.push(Glob { import, visibility, source: None });
            }
            UseTree::Name(name) => (&name.ident, None),
            UseTree::Rename(rename) => (&rename.ident, Some(&rename.rename)),
        };
        let only_type = last == "self" && !path.segments.is_empty();
        if !only_type {
            path.push(last);
        }
        let mut name = rename.map_or_else(|| path.last().to_owned(), text);
        let import = Import { scope, path, only_type, textual, span: last.span() }.store(&mut self.sources);
        if name == "_" {
            // A name that no code can spell, and that shadows no other `as _`.
            name = format!("_ {}", import.index());
        }
        self.renames.extend(rename.map(|_| (name.clone(), import)));
        self.sources[scope].imports.push((import, visibility));
        self.bind(scope, name, visibility, Target::Import(import));
    }

    pub fn extern_crate(&mut self, item: &syn::ItemExternCrate, context: &Context) {
        let id = self.krate(context);
        let krate = &mut self.sources[id];
        let def = match text(&item.ident) {
            name if name == "self" => krate.root.map_or(Def::Unknown, Def::Module),
            name => krate.externs.get(&name).cloned().unwrap_or(Def::Foreign(vec![name])),
        };
        let name = text(item.rename.as_ref().map_or(&item.ident, |(_, rename)| rename));
        if krate.root == Some(context.scope) {
            krate.externs.insert(name.clone(), def.clone());
        }
        if let Some(attribute) = find_attribute(&item.attrs, "macro_use") {
            let listed = attribute.meta.require_list().ok();
            let only = listed
                .map(|list| split_at_commas(list.tokens.clone()).iter().flatten().map(spelling).collect());
            krate.macro_uses.push(MacroUse { from: def.clone(), only, span: item.ident.span() });
        }
        self.bind_item(context, &name, &item.vis, Space::Type, def);
    }

    /// Resolves the new globs and expands the waiting macro calls. Each can be what the other needs.
    pub fn settle(&mut self) {
        loop {
            self.resolve_globs();
            if !self.expand_pending_calls() {
                break;
            }
        }
        self.abandon_pending_calls();
        self.resolve_globs();
        for (scope, index) in std::mem::take(&mut self.unsettled.globs) {
            self.sources[scope].globs[index].source.get_or_insert(Def::Unknown);
        }
    }

    fn resolve_globs(&mut self) {
        for _ in 0..MAX_GLOB_ROUNDS {
            let mut changed = false;
            for &(scope, index) in &self.unsettled.globs {
                let source = self.imported_type(self.sources[scope].globs[index].import);
                let glob = &mut self.sources[scope].globs[index];
                changed |= glob.source != source;
                glob.source = source;
            }
            if !changed {
                break;
            }
        }
    }

    pub fn record_trait_renames(&mut self) {
        for (name, import) in std::mem::take(&mut self.renames) {
            if let Some(Def::Trait(id)) = self.imported_type(import) {
                self.sources.trait_renames.entry(id).or_default().push(name);
            }
        }
    }

    fn imported_type(&self, import: ImportId) -> Option<Def> {
        match Resolver::new(&self.sources).import(import, Space::Type)? {
            Meaning::Def(def) => Some(def),
            Meaning::Macro(_) => None,
        }
    }
}
