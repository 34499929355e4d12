//! Crates, modules and the files that they are in.

use std::io::ErrorKind;
use std::path::{Component, Path, PathBuf};
use std::rc::Rc;

use proc_macro2::{Span, TokenStream};
use quote::ToTokens;

use super::claims::attribute_macro;
use super::repair::Container;
use super::sightings::Why;
use super::{Context, Loader};
use crate::source::macros::{MAX_DEPTH, Textual};
use crate::source::names::{Def, Space, UnreadImport};
use crate::source::strip::find_attribute;
use crate::source::{CrateId, UncheckedRelease, hygiene};

/// A file that is being read, and those that led to it.
pub struct OpenFile {
    pub path: PathBuf,
    canonical: PathBuf,
    opened_by: Option<Rc<OpenFile>>,
}

/// Where the files of child modules are looked for.
#[derive(Clone)]
pub struct Directory {
    path: PathBuf,
    /// In `a.rs`, unlike in `a/mod.rs`, children are one folder down, but a `#[path]` is not.
    below: Option<String>,
}

impl Directory {
    pub fn of_file(file: &Path) -> Self {
        Self { path: file.parent().unwrap_or(file).to_owned(), below: None }
    }

    pub fn in_block(&self) -> Self {
        Self { path: self.path.clone(), below: None }
    }

    pub fn of_inline_module(&self, name: &str, path_attribute: Option<&str>) -> Self {
        let path = path_attribute.map_or_else(|| self.children().join(name), |path| self.path.join(path));
        Self { path, below: None }
    }

    fn children(&self) -> PathBuf {
        self.below.as_ref().map_or_else(|| self.path.clone(), |below| self.path.join(below))
    }

    /// The files that `mod name;` can mean, each with the directory of its own children.
    fn candidates(&self, name: &str, path_attribute: Option<&str>) -> Vec<(PathBuf, Self)> {
        let owning = |file: PathBuf| (file.clone(), Self::of_file(&file));
        if let Some(path) = path_attribute {
            return vec![owning(self.path.join(path))];
        }
        let folder = self.children();
        let beside =
            (folder.join(format!("{name}.rs")), Self { path: folder.clone(), below: Some(name.to_owned()) });
        vec![beside, owning(folder.join(name).join("mod.rs"))]
    }
}

pub enum ReadError {
    Missing(String),
    Other(String),
}

impl From<ReadError> for String {
    fn from(error: ReadError) -> Self {
        let (ReadError::Missing(reason) | ReadError::Other(reason)) = error;
        reason
    }
}

impl Loader<'_> {
    pub fn load_crate(&mut self, krate: CrateId) -> Result<Context, String> {
        let path = &self.configs[krate.index()].root;
        let scope = self.new_scope(krate, None, true);
        self.sources[krate].root = Some(scope);
        let (tokens, file) = self.read(path, None, krate)?;
        let mut context = Context {
            scope,
            textual: Textual::default(),
            file,
            directory: Rc::new(Directory::of_file(path)),
            prefix: "".into(),
            depth: 0,
            budget: None,
            rewritten_by: None,
            owner_attributes: Default::default(),
        };
        // A dependency is loaded in the middle of the crate that names it.
        let outer = std::mem::take(&mut self.unsettled);
        let (mut attributes, items) = self.parse_items(tokens, Container::Module);
        let enabled = self.strip(&context, |stripper| stripper.configure(&mut attributes));
        self.sources[krate].no_std = find_attribute(&attributes, "no_std").is_some();
        self.module_items(items, enabled, &mut context);
        self.settle();
        self.unsettled = outer;
        Ok(context)
    }

    pub fn module(&mut self, module: syn::ItemMod, outer: &mut Context) {
        let name = hygiene::text(&module.ident);
        let mut attributes = module.attrs;
        let path = find_attribute(&attributes, "path").and_then(|attribute| {
            self.constant_text(attribute.meta.require_name_value().ok()?.value.to_token_stream(), outer)
        });
        let mut inner = outer.inside(&name);
        inner.scope = self.new_scope(self.krate(outer), Some(outer.scope), true);
        inner.rewritten_by = inner.rewritten_by.or_else(|| attribute_macro(&self.sources, &attributes));

        let (items, enabled) = if let Some((_, items)) = module.content {
            inner.directory = Rc::new(outer.directory.of_inline_module(&name, path.as_deref()));
            (items, true)
        } else {
            match self.read_module(&name, path.as_deref(), &mut inner) {
                Ok(tokens) => {
                    let (mut own_attributes, items) = self.parse_items(tokens, Container::Module);
                    let enabled = self.strip(&inner, |stripper| stripper.configure(&mut own_attributes));
                    attributes.append(&mut own_attributes);
                    (items, enabled)
                }
                Err(reason) => {
                    self.unreadable(format!("mod {name}"), module.ident.span(), reason, &inner);
                    (Vec::new(), true)
                }
            }
        };
        if enabled {
            self.bind_item(outer, &name, &module.vis, Space::Type, Def::Module(inner.scope));
        }
        self.module_items(items, enabled, &mut inner);
        if find_attribute(&attributes, "macro_use").is_some() {
            outer.textual = inner.textual;
        }
    }

    fn module_items(&mut self, items: Vec<syn::Item>, enabled: bool, context: &mut Context) {
        for item in items {
            if enabled {
                self.item(item, context)
            } else {
                self.skip(item.into_token_stream(), context, Why::SwitchedOff)
            }
        }
    }

    /// Records a file that is part of the crate but could not be read.
    pub fn unreadable(&mut self, text: String, span: Span, reason: String, context: &Context) {
        let location = self.sources.locate(span);
        self.sources[context.scope].unread.push(UnreadImport { text, location: location.clone() });
        self.report_unreadable(location, reason, context);
    }

    /// Reads the file of `mod name;` and moves `context` into it.
    pub fn read_module(
        &mut self,
        name: &str,
        path: Option<&str>,
        context: &mut Context,
    ) -> Result<TokenStream, String> {
        let mut missing = None;
        for (file, directory) in context.directory.candidates(name, path) {
            match self.enter_file(&file, directory, context) {
                Err(ReadError::Missing(reason)) => missing = missing.or(Some(reason)),
                result => return Ok(result?),
            }
        }
        Err(missing.unwrap_or_default())
    }

    pub fn enter_file(
        &mut self,
        path: &Path,
        directory: Directory,
        context: &mut Context,
    ) -> Result<TokenStream, ReadError> {
        if context.depth >= MAX_DEPTH {
            return Err(ReadError::Other(format!(
                "`{}` is more than {MAX_DEPTH} files deep",
                path.display()
            )));
        }
        let (tokens, file) = self.read(path, Some(&context.file), self.krate(context))?;
        *context = Context {
            file,
            directory: Rc::new(directory),
            depth: context.depth + 1,
            budget: None,
            ..context.clone()
        };
        Ok(tokens)
    }

    fn read(
        &mut self,
        path: &Path,
        opened_by: Option<&Rc<OpenFile>>,
        krate: CrateId,
    ) -> Result<(TokenStream, Rc<OpenFile>), ReadError> {
        let cannot_read = |why: &dyn std::fmt::Display| format!("cannot read `{}`: {why}", path.display());
        let text = self.files.read(path).map_err(|error| match error.kind() {
            ErrorKind::NotFound => ReadError::Missing(cannot_read(&error)),
            _ => ReadError::Other(cannot_read(&error)),
        })?;
        let canonical = self.files.canonical(path);
        if std::iter::successors(opened_by, |file| file.opened_by.as_ref())
            .any(|file| file.canonical == canonical)
        {
            return Err(ReadError::Other(cannot_read(&"it contains itself")));
        }
        self.opened.extend((krate == self.sources.root).then(|| canonical.clone()));
        // Dropping `a/..` changes the meaning of a path if `a` is a symlink.
        let tidy =
            Some(without_dots(path)).filter(|tidy| tidy == path || self.files.canonical(tidy) == canonical);
        let shown = tidy.unwrap_or_else(|| path.to_owned());

        self.note_renames_of_bound(&text);
        self.sources[krate].may_wrap_literals |= text.contains("overflowing_literals");
        let named = self.dependencies_to_read(&text, krate);
        let tokens =
            self.sources.files.add(shown.into(), &text).map_err(|why| ReadError::Other(cannot_read(&why)))?;
        if self.sources[krate].is_external() {
            let file = tokens.clone().into_iter().next().and_then(|first| self.sources.file_of(first.span()));
            self.sources.external_files.extend(file);
        }
        for (name, dependency) in named {
            // One that cannot be read stays foreign.
            if (self.sources[dependency].root.is_some() || self.load_crate(dependency).is_ok())
                && let Some(root) = self.sources[dependency].root
            {
                let unread = self.sources[krate].externs.insert(name, Def::Module(root));
                if let Some(Def::Foreign(path)) = unread.filter(|_| self.sources[dependency].is_external()) {
                    self.sources.read_in_place_of_models.extend(UncheckedRelease::named(&path[0]));
                }
            }
        }
        Ok((tokens, Rc::new(OpenFile { path: path.to_owned(), canonical, opened_by: opened_by.cloned() })))
    }

    /// The external dependencies that are in the project, and the local ones that `text` names.
    fn dependencies_to_read(&self, text: &str, krate: CrateId) -> Vec<(String, CrateId)> {
        let dependencies = self.configs[krate.index()].dependencies.iter();
        dependencies
            .filter_map(|dependency| {
                Some((dependency.name.replace('-', "_"), CrateId::new(dependency.source?)))
            })
            .filter(|(name, _)| matches!(self.sources[krate].externs.get(name), Some(Def::Foreign(_))))
            .filter(|(name, id)| {
                self.sources[*id].is_external() || after_each_word(text, name).next().is_some()
            })
            .collect()
    }

    /// Goes by the text, since the renaming may be in code that is switched off or cannot be expanded.
    fn note_renames_of_bound(&mut self, text: &str) {
        for rest in after_each_word(text, "bound") {
            if let Some(rest) =
                rest.trim_start().strip_prefix("as").filter(|rest| rest.starts_with(char::is_whitespace))
            {
                let name = rest.trim_start().trim_start_matches("r#").split(|c| !is_in_word(c)).next();
                self.bound_names.extend(name.map(str::to_owned));
            }
        }
    }
}

fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// The text after each place where `word` stands alone.
fn after_each_word<'a>(text: &'a str, word: &'a str) -> impl Iterator<Item = &'a str> {
    let starts = text.match_indices(word).map(|(at, _)| at).filter(|&at| !text[..at].ends_with(is_in_word));
    starts.map(|at| &text[at + word.len()..]).filter(|rest| !rest.starts_with(is_in_word))
}

fn without_dots(path: &Path) -> PathBuf {
    let mut tidy = PathBuf::new();
    for component in path.components() {
        if component == Component::ParentDir && tidy.file_name().is_some() {
            tidy.pop();
        } else {
            tidy.push(component);
        }
    }
    tidy
}
