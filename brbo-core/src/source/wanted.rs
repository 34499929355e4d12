//! Which of the crates that were not read have a part in the code that blocks a proof.
//!
//! The answer only decides what is read next, so a wrong one costs time or a proof, and never makes a false proof.

use std::collections::BTreeSet;

use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};
use quote::ToTokens;
use syn::visit::{self, Visit};

use super::hygiene::text;
use super::macros::is_punct;
use super::names::{Def, ItemPath, Meaning, Resolver, Space, is_primitive};
use super::releases::unmodelled_package;
use super::{FnId, Location, Namespace, Position, ScopeId, Sources, TraitId};
use crate::compiler::{self, Body, Type};

/// A macro call in item position whose definition was not found.
pub struct UnexpandedCall {
    pub scope: ScopeId,
    pub call: syn::Macro,
}

impl Sources {
    /// Whether some crate depends on one that has no models and that was not read.
    pub fn has_unread_dependency(&self) -> bool {
        let mut externs = self.crates.iter().flat_map(|krate| krate.externs.values());
        externs.any(|def| matches!(def, Def::Foreign(path) if unmodelled_package(&path[0]).is_some()))
    }

    /// The packages and libraries behind the last of `places`. Those before it are the calls that lead there from
    /// `function`, whose `claim` is to blame for a place that is in no body.
    pub fn crates_wanted_at(&self, function: FnId, claim: &str, places: &[Location]) -> BTreeSet<String> {
        let mut frames = Vec::new();
        for place in places {
            let outer = frames.last().map_or(function, |&(outer, _)| outer);
            frames.push((self.function_around(place).unwrap_or(outer), place));
        }
        let mut search = Search { sources: self, wanted: BTreeSet::new(), followed: BTreeSet::new() };
        for (depth, &(inner, place)) in frames.iter().rev().enumerate() {
            // In generic code, only the calls that lead there show which types it runs on.
            search.place(inner, place, claim, depth > 0);
            if !search.wanted.is_empty() {
                break;
            }
        }
        search.wanted
    }

    /// The packages that may define a macro in whose arguments this place is.
    pub fn crates_wanted_around(&self, place: &Location) -> BTreeSet<String> {
        let mut search = Search { sources: self, wanted: BTreeSet::new(), followed: BTreeSet::new() };
        for UnexpandedCall { scope, call } in &self.unexpanded {
            if contains(&self.locate(call.delimiter.span().join()), place) {
                search.path(&[*scope], &ItemPath::of(&call.path), Space::Macro);
            }
        }
        search.wanted
    }

    /// The innermost function whose body holds `place`.
    fn function_around(&self, place: &Location) -> Option<FnId> {
        let bodies =
            self.functions.iter().enumerate().filter(|(_, function)| function.location.file == place.file);
        let bodies = bodies.filter_map(|(index, function)| {
            Some((self.locate(function.body.as_ref()?.brace_token.span.join()), FnId::new(index)))
        });
        bodies.filter(|(body, _)| contains(body, place)).max().map(|(_, id)| id)
    }
}

struct Search<'s> {
    sources: &'s Sources,
    wanted: BTreeSet<String>,
    /// The definitions of constants, aliases and fields that have been searched.
    followed: BTreeSet<Location>,
}

/// What the tokens at a place name, besides paths.
#[derive(Default)]
struct Mentions {
    /// The variables whose own types matter, as that of `config` does in `config.limit`.
    variables: BTreeSet<String>,
    /// The brackets inside the place. A call in one of them would have been blamed by itself.
    nested: Vec<Location>,
}

/// Some tokens, and how to search them.
#[derive(Clone, Copy)]
struct Text<'t> {
    /// Where names may be declared.
    scopes: &'t [ScopeId],
    /// `None` for all of the tokens.
    place: Option<&'t Location>,
    /// In a claim or the arguments of a macro, any variable may be measured or formatted.
    uses_any_variable: bool,
}

impl Search<'_> {
    fn place(&mut self, id: FnId, place: &Location, claim: &str, only_generic_arguments: bool) {
        let (sources, mut mentions) = (self.sources, Mentions::default());
        let function = &sources[id];
        let mut scopes = BlockScopes { sources, scopes: vec![function.scope] };
        function.body.iter().for_each(|body| scopes.visit_block(body));
        let here = Text { scopes: &scopes.scopes, place: Some(place), uses_any_variable: false };
        let is_here = |tokens: &TokenStream| {
            let spans: Vec<_> = tokens.clone().into_iter().map(|tree| sources.locate(tree.span())).collect();
            spans.iter().any(|span| overlaps(span, place))
        };
        let values =
            sources.consts.iter().filter_map(|constant| Some((constant.scope, constant.value.as_ref()?)));
        let mut values = values.map(|(scope, value)| (scope, value.to_token_stream()));
        let body = function.body.to_token_stream();
        if let Some(tokens) = Some(&body)
            .filter(|body| is_here(body))
            .or_else(|| sources.macros.bodies().find(|body| is_here(body)))
        {
            self.tokens(tokens.clone(), here, &mut mentions);
        } else if let Some((scope, value)) = values.find(|(_, value)| is_here(value)) {
            self.definition(scope, &value);
        } else {
            let whole = Text { place: None, uses_any_variable: true, ..here };
            self.tokens(claim.parse().unwrap_or_default(), whole, &mut mentions);
            self.tokens(function.sig.to_token_stream(), here, &mut mentions);
        }
        if only_generic_arguments {
            self.wanted.clear();
            mentions.variables.clear();
        }
        let Some(items) = sources.dump(function.scope).map(|dump| dump.items_named(&function.name)) else {
            return;
        };
        let own = function.body.as_ref().map(|body| sources.locate(body.brace_token.span.join()));
        let is_own = |body: &Body| {
            let end = body.end.as_ref().and_then(|end| self.located(function.scope, end));
            end.zip(own.as_ref()).is_some_and(|(end, own)| end.file == own.file && end.end == own.end)
        };
        let mut items: Vec<_> = items.read.iter().collect();
        if items.iter().any(|item| is_own(&item.body)) {
            items.retain(|item| is_own(&item.body));
        }
        for item in items {
            let output = item.body.signature.last().filter(|_| mentions.variables.contains("return"));
            self.types(function.scope, output);
            for body in [&item.body].into_iter().chain(&item.inner) {
                self.compiled(function.scope, body, place, &mentions, only_generic_arguments);
            }
        }
    }

    /// Searches what rustc says of the calls and variables at `place`.
    fn compiled(
        &mut self,
        scope: ScopeId,
        body: &Body,
        place: &Location,
        mentions: &Mentions,
        only_generic_arguments: bool,
    ) {
        let variables = body.bindings.iter().filter(|binding| mentions.variables.contains(&binding.name));
        self.types(scope, variables.map(|binding| &binding.ty));
        for used in &body.uses {
            let Some(at) = self.located(scope, &used.span).filter(|at| contains(place, at)) else { continue };
            let compiler::Function { path, parameters, output } = &used.function;
            // No crate says what a callback does.
            let is_callback = ["call", "call_mut", "call_once"].contains(&path.last().name.as_str());
            if is_callback || mentions.nested.iter().any(|brackets| contains(brackets, &at)) {
                continue;
            }
            path.each_path(&mut |path| self.printed(scope, path));
            if !only_generic_arguments {
                self.types(scope, parameters.iter().chain([output]));
            }
        }
    }

    fn located(&self, scope: ScopeId, span: &compiler::Span) -> Option<Location> {
        let position = |point: compiler::Point| Position { line: point.line, column: point.column };
        let file = self.sources.file_printed_as(scope, &span.file)?;
        Some(self.sources.location_in(file, position(span.start), position(span.end)))
    }

    fn types<'t>(&mut self, scope: ScopeId, types: impl IntoIterator<Item = &'t Type>) {
        types.into_iter().for_each(|ty| ty.each_path(&mut |path| self.printed(scope, path)));
    }

    fn printed(&mut self, scope: ScopeId, path: &compiler::ItemPath) {
        let sources = self.sources;
        let names: Vec<&str> = path.segments.iter().map(|segment| segment.name.as_str()).collect();
        if path.owner.is_some() || ["std", "core", "alloc"].contains(&names[0]) || is_primitive(names[0]) {
            return;
        }
        let meanings = |names: &[&str], namespace| sources.resolve_printed(scope, names, false, namespace);
        let mut found = [meanings(&names, Namespace::Type), meanings(&names, Namespace::Value)].concat();
        let owner = meanings(&names[..names.len() - 1], Namespace::Type);
        found.extend(owner.into_iter().filter(|owner| matches!(owner, Def::Adt(_))));
        found.retain(|def| *def != Def::Unknown);
        for def in &found {
            match def {
                Def::Trait(id) if sources.is_in_external_crate(sources[*id].scope) => self.exporters_of(*id),
                Def::Foreign(whole) => {
                    // Two dependencies can swap their names, and rustc prints the real one.
                    let is_renamed = whole[0].split('@').next() != Some(names[0]);
                    self.wanted.extend(is_renamed.then(|| names[0].to_owned()));
                    self.foreign(def);
                }
                _ => {}
            }
        }

        // A macro that was not expanded may declare the item, or an impl for it.
        let named_crate =
            sources.crates.iter().find(|krate| krate.name == names[0]).and_then(|krate| krate.root);
        let krate = sources[named_crate.unwrap_or(scope)].krate;
        let is_missing = found.is_empty() && (names.len() > 1 || names[0].len() > 1 && names[0] != "Self");
        let is_foreign = found.iter().any(|def| matches!(def, Def::Foreign(_)));
        let calls =
            || sources.unexpanded.iter().filter(|call| !is_foreign && sources[call.scope].krate == krate);
        let names_it = |call: &&UnexpandedCall| {
            has_word(call.call.tokens.clone(), &names[names.len().saturating_sub(2)..])
        };
        let any_will_do = is_missing && !calls().any(|call| names_it(&call));
        for call in calls().filter(|call| any_will_do || names_it(call)) {
            self.path(&[call.scope], &ItemPath::of(&call.call.path), Space::Macro);
        }
        if is_missing && named_crate.is_some() {
            let scopes = (0..sources.scopes.len()).map(ScopeId::new).filter(|&id| sources[id].krate == krate);
            scopes.for_each(|scope| self.globs(scope));
        } else if is_missing && names.len() > 1 {
            // It is of a dependency's dependency.
            self.wanted.insert(names[0].to_owned());
        }
    }

    /// Takes each crate through which an impl may name this trait.
    fn exporters_of(&mut self, id: TraitId) {
        let sources = self.sources;
        let is_declared = |function: &FnId| {
            sources[id].functions.iter().any(|&own| sources[own].name == sources[*function].name)
        };
        for block in sources
            .impls
            .iter()
            .filter(|block| !block.functions.is_empty() && block.functions.iter().all(is_declared))
        {
            block
                .trait_path
                .iter()
                .for_each(|path| self.path(&[block.scope], &ItemPath::of(path), Space::Type));
        }
    }

    fn tokens(&mut self, tokens: TokenStream, text_of: Text, mentions: &mut Mentions) {
        let trees: Vec<TokenTree> = tokens.into_iter().collect();
        let sources = self.sources;
        let is_here = |span: Span| text_of.place.is_none_or(|place| overlaps(&sources.locate(span), place));
        let mut next = 0;
        while let Some(tree) = trees.get(next) {
            let before = next.checked_sub(1).map(|index| &trees[index]);
            next += 1;
            match tree {
                // What a macro was passed keeps the place of the call, so any group may hold the place.
                TokenTree::Group(group) => {
                    let is_in_macro = before.is_some_and(|before| is_punct(before, '!'));
                    let at = sources.locate(group.span());
                    let is_inside = text_of.place.is_some_and(|place| contains(place, &at) && *place != at);
                    if is_inside && !is_in_macro && group.delimiter() != Delimiter::None {
                        mentions.nested.push(at);
                    }
                    let uses_any_variable = text_of.uses_any_variable || is_in_macro && is_inside;
                    self.tokens(group.stream(), Text { uses_any_variable, ..text_of }, mentions);
                }
                TokenTree::Literal(literal) if text_of.uses_any_variable && is_here(literal.span()) => {
                    let template = literal.to_string();
                    let captured =
                        template.split('{').skip(1).filter_map(|rest| rest.split(['}', ':']).next());
                    mentions.variables.extend(captured.map(str::to_owned));
                }
                TokenTree::Ident(word) if is_here(word.span()) => {
                    let mut path = ItemPath::new(false);
                    path.push(word);
                    while let [first, second, TokenTree::Ident(segment), ..] = &trees[next..]
                        && is_punct(first, ':')
                        && is_punct(second, ':')
                    {
                        path.push(segment);
                        next += 3;
                    }
                    self.word(&path, before, &trees[next..], text_of, mentions);
                }
                _ => {}
            }
        }
    }

    fn word(
        &mut self,
        path: &ItemPath,
        before: Option<&TokenTree>,
        after: &[TokenTree],
        text_of: Text,
        mentions: &mut Mentions,
    ) {
        let sources = self.sources;
        let is_call = |after: &[TokenTree]| match after {
            [TokenTree::Group(arguments), ..] => arguments.delimiter() == Delimiter::Parenthesis,
            [colon, TokenTree::Punct(_), ..] => is_punct(colon, ':'),
            _ => false,
        };
        let is_capitalized = path.last().starts_with(char::is_uppercase);
        if matches!(after, [bang, TokenTree::Group(_), ..] if is_punct(bang, '!')) {
            self.path(text_of.scopes, path, Space::Macro);
        } else if is_capitalized {
            self.path(text_of.scopes, path, Space::Type);
            self.path(text_of.scopes, path, Space::Value);
        } else if is_call(after) {
            // rustc's answers name the callee.
        } else if before.is_some_and(|before| is_punct(before, '.')) {
            for adt in &sources.adts {
                let fields = adt.variants.iter().flat_map(|variant| &variant.fields);
                fields
                    .filter(|field| field.name == path.last())
                    .for_each(|field| self.definition(adt.scope, &field.ty));
            }
        } else if text_of.uses_any_variable
            || matches!(after, [dot, _, rest @ ..] if is_punct(dot, '.') && !is_call(rest))
        {
            mentions.variables.insert(path.last().to_owned());
        }
    }

    fn path(&mut self, scopes: &[ScopeId], path: &ItemPath, space: Space) {
        let sources = self.sources;
        for &scope in scopes {
            match Resolver::new(sources).path(scope, path, space) {
                Some((Meaning::Def(Def::Const(id)), _)) => {
                    self.definition(sources[id].scope, &sources[id].value)
                }
                Some((Meaning::Def(Def::Alias(id)), _)) => {
                    self.definition(sources[id].scope, &sources[id].ty)
                }
                Some((Meaning::Def(Def::Adt(_)), 1)) | None
                    if path.segments.len() > 1 && space == Space::Value =>
                {
                    let associated = sources.consts.iter().filter(|constant| constant.name == path.last());
                    associated.for_each(|constant| self.definition(constant.scope, &constant.value));
                }
                Some((Meaning::Def(def), _)) => self.foreign(&def),
                Some((Meaning::Macro(_), _)) => {}
                None if space == Space::Macro => {
                    let is_own = path.word().is_some_and(|name| sources.macros.named(name).next().is_some());
                    let imported = sources[sources[scope].krate].macro_uses.iter().filter(|_| !is_own);
                    imported.for_each(|used| self.foreign(&used.from));
                    sources.lexical_scopes(scope).filter(|_| !is_own).for_each(|scope| self.globs(scope));
                }
                None if space == Space::Value
                    && path.last().len() > 1
                    && !path.last().contains(char::is_lowercase) =>
                {
                    sources.lexical_scopes(scope).for_each(|scope| self.globs(scope));
                }
                None => {}
            }
        }
    }

    fn definition(&mut self, scope: ScopeId, syntax: &impl ToTokens) {
        let tokens = syntax.to_token_stream();
        let Some(first) = tokens.clone().into_iter().next() else { return };
        if self.followed.insert(self.sources.locate(first.span())) {
            let whole = Text { scopes: &[scope], place: None, uses_any_variable: false };
            self.tokens(tokens, whole, &mut Mentions::default());
        }
    }

    /// Takes each crate that a glob in `scope` imports from, directly or through the globs of other modules.
    fn globs(&mut self, scope: ScopeId) {
        let (mut pending, mut seen) = (vec![scope], BTreeSet::from([scope]));
        while let Some(scope) = pending.pop() {
            for source in self.sources[scope].globs.iter().filter_map(|glob| glob.source.as_ref()) {
                match source {
                    Def::Module(module) => pending.extend(seen.insert(*module).then_some(*module)),
                    other => self.foreign(other),
                }
            }
        }
    }

    fn foreign(&mut self, def: &Def) {
        if let Def::Foreign(path) = def {
            self.wanted.extend(path.first().and_then(|first| unmodelled_package(first)).map(str::to_owned));
        }
    }
}

/// Collects the scopes of a body's blocks.
struct BlockScopes<'s> {
    sources: &'s Sources,
    scopes: Vec<ScopeId>,
}

impl Visit<'_> for BlockScopes<'_> {
    fn visit_block(&mut self, block: &syn::Block) {
        self.scopes
            .extend(self.sources.block_scope(self.scopes[0], block).filter(|own| !self.scopes.contains(own)));
        visit::visit_block(self, block);
    }
}

fn has_word(tokens: TokenStream, words: &[&str]) -> bool {
    tokens.into_iter().any(|tree| match tree {
        TokenTree::Ident(word) => words.contains(&text(&word).as_str()),
        TokenTree::Group(group) => has_word(group.stream(), words),
        _ => false,
    })
}

fn contains(outer: &Location, inner: &Location) -> bool {
    outer.file == inner.file && outer.start <= inner.start && inner.end <= outer.end
}

fn overlaps(a: &Location, b: &Location) -> bool {
    a.file == b.file && a.start < b.end && b.start < a.end
}
