//! Macro calls: which macro a call means, and what a `macro_rules!` macro expands to.

mod fragment;
mod matcher;
mod template;
mod tokens;

use std::cell::{Cell, RefCell};

use proc_macro2::{Span, TokenStream, TokenTree};
use rustc_hash::FxHashMap;

use self::fragment::Kinds;
use self::matcher::Matcher;
use self::template::{Output, Template};
pub use self::tokens::{is_punct, is_word};
use super::hygiene::{self, Tag};
use super::names::{Def, ItemPath, Meaning};
use super::{CrateId, Edition, MAX_NESTING, Mark, ScopeId, Sources};
use crate::spec::nesting;

/// Twice the compiler's default recursion limit.
pub const MAX_DEPTH: usize = 256;
/// How many tokens one call may produce, together with the calls that it leads to.
const MAX_TOKENS: usize = 1 << 20;
/// What each call counts for besides its tokens, since its tree and its record take as much memory.
const TOKENS_PER_CALL: usize = 128;

/// The tokens that expansions may still produce.
pub struct Budget(Cell<usize>);

impl Default for Budget {
    fn default() -> Self {
        Self(Cell::new(MAX_TOKENS))
    }
}

impl Budget {
    fn spend(&self, tokens: usize) -> Result<(), &'static str> {
        let left = self.0.get().checked_sub(tokens);
        self.0.set(left.unwrap_or(0));
        left.map(drop).ok_or("expands past the limit of a million tokens or 8,000 calls")
    }
}

/// What a macro call in a body turns out to be.
#[derive(Clone)]
pub enum MacroCall {
    /// A macro of the standard library, by its name.
    Std(String),
    Assume,
    Expanded {
        tokens: TokenStream,
        mark: Mark,
        /// The name in the macro's definition.
        definition: Span,
    },
    /// A macro whose source was not read. The path is a bare name if the crate is not known.
    Foreign(Vec<String>),
    Failed(String),
}

impl Sources {
    /// Expands a call in a function's body or a constant's value, or in the arguments of such a call.
    /// What the loader has not expanded already is paid for from `budget`.
    pub fn expand(&self, scope: ScopeId, call: &syn::Macro, budget: &Budget) -> MacroCall {
        let path = ItemPath::of(&call.path);
        let site = call.path.segments.last().and_then(|segment| Tag::Call.get(&segment.ident));
        let (textual, depth) = match site.and_then(|index| self.macros.sites.borrow().get(index).cloned()) {
            Some(Site::Known(result)) => return result,
            Some(Site::Open { textual, depth }) => (textual, depth),
            None if self.macros.named(path.last()).next().is_none() => (Textual::default(), 0),
            None => {
                return MacroCall::Failed(format!("`{}!` cannot be expanded in this position", path.last()));
            }
        };
        let id = match self.callee(scope, textual, &path) {
            Callee::Rules(id) => id,
            Callee::Other(result) => return result,
        };
        match self.macros.apply(id, call.tokens.clone(), depth, budget) {
            Err(reason) => MacroCall::Failed(reason),
            // Its items would belong to the block around the call, whose scope is already built.
            Ok((tokens, _)) if tokens::may_declare_items(tokens.clone()) => MacroCall::Failed(format!(
                "`{}!` declares items inside the arguments of another macro",
                path.last()
            )),
            Ok((tokens, mark)) => {
                let site = self.macros.add_site(Site::Open { textual, depth: depth + 1 });
                MacroCall::Expanded {
                    tokens: tokens::tag_calls(tokens, site),
                    mark,
                    definition: self.macros[id].span,
                }
            }
        }
    }

    /// Textual scope comes first: where a path-based name could win, the compiler reports an ambiguity.
    pub(super) fn callee(&self, scope: ScopeId, textual: Textual, path: &ItemPath) -> Callee {
        let textual = path.word().and_then(|name| self.macros.textual(textual, name));
        Callee::Other(match textual.map(Meaning::Macro).or_else(|| self.macro_at(scope, path)) {
            Some(Meaning::Macro(id)) => return Callee::Rules(id),
            Some(meaning) if meaning.is_brbo("assume") => MacroCall::Assume,
            Some(Meaning::Def(Def::Std(mut path))) => MacroCall::Std(path.pop().unwrap_or_default()),
            Some(Meaning::Def(Def::Foreign(path))) => MacroCall::Foreign(path),
            None if path.word().is_some() => MacroCall::Foreign(path.segments.clone()),
            _ => MacroCall::Failed(format!("the definition of `{}!` was not found", path.last())),
        })
    }
}

pub enum Callee {
    Rules(MacroId),
    Other(MacroCall),
}

/// What is known of one call, which carries the index as a [`Tag::Call`].
#[derive(Clone)]
pub enum Site {
    Known(MacroCall),
    /// To be expanded on demand.
    Open {
        textual: Textual,
        depth: usize,
    },
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct MacroId(usize);

/// A point in the text, as the list of the definitions above it.
#[derive(Clone, Copy, Default)]
pub struct Textual(Option<usize>);

struct Link {
    /// `None` in the link that is reserved for what a call will define.
    defines: Option<MacroId>,
    above: Textual,
}

pub struct Definition {
    name: String,
    pub span: Span,
    pub body: TokenStream,
    krate: CrateId,
    rules: Option<Vec<(Matcher, Template)>>,
}

#[derive(Default)]
pub struct Macros {
    definitions: Vec<Definition>,
    by_name: FxHashMap<String, Vec<MacroId>>,
    links: Vec<Link>,
    kinds: Kinds,
    sites: RefCell<Vec<Site>>,
    marks: Cell<usize>,
}

impl std::ops::Index<MacroId> for Macros {
    type Output = Definition;

    fn index(&self, id: MacroId) -> &Definition {
        &self.definitions[id.0]
    }
}

/// Where a macro is defined, and how.
#[derive(Clone, Copy)]
pub struct Origin {
    pub krate: CrateId,
    pub edition: Edition,
    /// `#[macro_export(local_inner_macros)]`.
    pub local_inner_macros: bool,
}

impl Macros {
    /// Defines a macro, and moves `textual` below the definition.
    pub fn define(
        &mut self,
        name: &syn::Ident,
        body: TokenStream,
        origin: Origin,
        textual: &mut Textual,
    ) -> MacroId {
        let id = MacroId(self.definitions.len());
        let rules = self.parse_rules(body.clone(), origin);
        self.by_name.entry(hygiene::text(name)).or_default().push(id);
        self.definitions.push(Definition {
            name: hygiene::text(name),
            span: name.span(),
            body,
            krate: origin.krate,
            rules,
        });
        *textual = self.link(Some(id), *textual);
        id
    }

    fn parse_rules(&mut self, body: TokenStream, origin: Origin) -> Option<Vec<(Matcher, Template)>> {
        let trees: Vec<TokenTree> = body.into_iter().collect();
        let rules = trees.split(|tree| is_punct(tree, ';')).filter(|rule| !rule.is_empty());
        rules
            .map(|rule| {
                let [TokenTree::Group(left), _, _, TokenTree::Group(right)] = rule else { return None };
                let matcher = Matcher::parse(left.stream(), origin.edition)?;
                let template = Template::parse(right.stream(), &matcher, origin, &mut self.kinds)?;
                Some((matcher, template))
            })
            .collect()
    }

    /// The point below a call that is expanded later: see [`Self::fill`].
    pub fn reserve(&mut self, above: Textual) -> Textual {
        self.link(None, above)
    }

    /// Puts what an expansion defined, which ends at `end`, above the point that was reserved for it.
    pub fn fill(&mut self, reserved: Textual, end: Textual) {
        if let Some(index) = reserved.0 {
            self.links[index].above = end;
        }
    }

    fn link(&mut self, defines: Option<MacroId>, above: Textual) -> Textual {
        self.links.push(Link { defines, above });
        Textual(Some(self.links.len() - 1))
    }

    /// The nearest definition of `name` above a point.
    pub fn textual(&self, point: Textual, name: &str) -> Option<MacroId> {
        let candidates = self.by_name.get(name)?;
        let links = std::iter::successors(point.0, |&index| self.links[index].above.0);
        links.filter_map(|index| self.links[index].defines).find(|id| candidates.contains(id))
    }

    /// Every macro of this name, in scope or not.
    /// The rules of every definition.
    pub fn bodies(&self) -> impl Iterator<Item = &TokenStream> {
        self.definitions.iter().map(|definition| &definition.body)
    }

    pub fn named(&self, name: &str) -> impl Iterator<Item = MacroId> + '_ {
        self.by_name.get(name).into_iter().flatten().copied()
    }

    pub fn variable_of(&self, ident: &syn::Ident) -> Option<Span> {
        self.kinds.numbered(Tag::Variable.get(ident)?)
    }

    pub fn new_mark(&self) -> Mark {
        Mark(self.marks.replace(self.marks.get() + 1))
    }

    fn add_site(&self, site: Site) -> usize {
        let mut sites = self.sites.borrow_mut();
        sites.push(site);
        sites.len() - 1
    }

    /// Attaches what is known of a call to its name, and to the calls in its arguments if it stays open.
    pub fn tag(&self, call: &mut syn::Macro, site: Site) {
        let open = matches!(site, Site::Open { .. });
        let index = self.add_site(site);
        if open {
            call.tokens =
                tokens::tag_calls(self.kinds.make_parsable(std::mem::take(&mut call.tokens)), index);
        }
        if let Some(segment) = call.path.segments.last_mut() {
            segment.ident = Tag::Call.put(&segment.ident, index);
        }
    }

    /// Expands one call by one step, taking the tokens that it produces from `budget`.
    pub fn apply(
        &self,
        id: MacroId,
        arguments: TokenStream,
        depth: usize,
        budget: &Budget,
    ) -> Result<(TokenStream, Mark), String> {
        let Definition { name, krate, rules, .. } = &self[id];
        let failed = |why: &str| format!("`{name}!` {why}");
        if depth >= MAX_DEPTH {
            return Err(failed(&format!("is more than {MAX_DEPTH} macro calls deep")));
        }
        budget.spend(TOKENS_PER_CALL).map_err(failed)?;
        let rules = rules.as_ref().ok_or_else(|| failed("is defined with syntax that brbo does not know"))?;
        let arguments: Vec<TokenTree> = arguments.into_iter().collect();
        for (matcher, template) in rules {
            let Some(captures) = matcher.run(&arguments, &self.kinds).map_err(failed)? else { continue };
            let mark = self.new_mark();
            let output = Output { captures: &captures, mark, krate: *krate, budget };
            let tokens = self.kinds.make_parsable(template.fill(&output).map_err(failed)?);
            if !nesting::within(tokens.clone(), MAX_NESTING) {
                return Err(failed("expands to code that nests too deeply"));
            }
            return Ok((tokens, mark));
        }
        Err(failed("has no rule that matches this call"))
    }
}
