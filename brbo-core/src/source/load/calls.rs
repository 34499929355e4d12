//! Macro definitions and calls, including the built-in macros that decide what code a crate has.

use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};
use syn::spanned::Spanned;

use super::modules::Directory;
use super::sightings::Why;
use super::{Context, Loader};
use crate::source::cfg::split_at_commas;
use crate::source::hygiene::{spelling, text};
use crate::source::macros::{Callee, Origin, Textual, is_punct, is_word};
use crate::source::names::{ItemPath, Meaning, Space, Target, UnreadImport, Visibility};
use crate::source::strip::find_attribute;
use crate::source::wanted::UnexpandedCall;
use crate::source::{MacroCall, Mark, Owner};

/// A call in item position whose macro may yet be declared or imported.
pub struct PendingCall {
    call: syn::Macro,
    owner: Owner,
    context: Context,
    /// The point that the code below the call sees.
    below: Textual,
}

pub struct Expansion {
    pub tokens: TokenStream,
    pub mark: Mark,
    pub definition: Span,
    pub context: Context,
}

impl Loader<'_> {
    pub fn macro_definition(&mut self, item: &syn::ItemMacro, context: &mut Context) {
        let Some(name) = &item.ident else { return };
        let krate = self.krate(context);
        let export = find_attribute(&item.attrs, "macro_export");
        let local_inner_macros =
            export.is_some_and(|export| export.meta.require_list().is_ok_and(|list| !list.tokens.is_empty()));
        let origin = Origin { krate, edition: self.sources[krate].edition, local_inner_macros };
        let id = self.sources.macros.define(name, item.mac.tokens.clone(), origin, &mut context.textual);
        if let Some(root) = self.sources[krate].root.filter(|_| export.is_some()) {
            self.bind(root, text(name), Visibility::Public, Target::Item(Space::Macro, Meaning::Macro(id)));
        }
    }

    pub fn item_call(&mut self, call: syn::Macro, owner: Owner, context: &mut Context) {
        if let Some(unparsed) = self.unparsed(&call) {
            let reason = format!("is in an item that {}", unparsed.reason);
            return self.unread_items(
                "an item that was not parsed".into(),
                call.path.span(),
                unparsed.tokens,
                reason,
                owner,
                context,
            );
        }
        let path = ItemPath::of(&call.path);
        if path.word().is_some_and(|name| self.sources.macros.textual(context.textual, name).is_some()) {
            context.textual = self.expand_items(&call, owner, context).unwrap_or(context.textual);
        } else {
            let below = self.sources.macros.reserve(context.textual);
            self.unsettled.calls.push(PendingCall { call, owner, context: context.clone(), below });
            context.textual = below;
        }
    }

    /// Tells whether any could be expanded.
    pub fn expand_pending_calls(&mut self) -> bool {
        let mut progress = false;
        for pending in std::mem::take(&mut self.unsettled.calls) {
            match self.expand_items(&pending.call, pending.owner, &pending.context) {
                Some(end) => {
                    self.sources.macros.fill(pending.below, end);
                    progress = true;
                }
                None => self.unsettled.calls.push(pending),
            }
        }
        progress
    }

    pub fn abandon_pending_calls(&mut self) {
        for PendingCall { call, owner, context, .. } in std::mem::take(&mut self.unsettled.calls) {
            self.sources.unexpanded.push(UnexpandedCall { scope: context.scope, call: call.clone() });
            let path = ItemPath::of(&call.path);
            let reason = format!("is inside `{}!`, whose definition brbo cannot read", path.last());
            let whole_path = match self.sources.callee(context.scope, context.textual, &path) {
                // `thread_local!` declares just the names that it is given.
                Callee::Other(MacroCall::Std(_)) => {
                    self.declare_unread_names(call.tokens.clone(), &context);
                    self.skip(call.tokens, &context, Why::Unread(reason));
                    continue;
                }
                Callee::Other(MacroCall::Foreign(whole_path)) => whole_path,
                _ => path.segments,
            };
            let text = format!("{}!", whole_path.join("::"));
            self.unread_items(text, call.path.span(), call.tokens, reason, owner, &context);
        }
    }

    /// Gives the point at the end of the expansion, or `None` if the macro is not one that we can expand.
    fn expand_items(&mut self, call: &syn::Macro, owner: Owner, context: &Context) -> Option<Textual> {
        match self.expand(call, context)? {
            Ok(mut expansion) => {
                self.expanded_items(expansion.tokens, owner, &mut expansion.context);
                Some(expansion.context.textual)
            }
            Err(reason) => {
                let name = format!("{}!", ItemPath::of(&call.path).last());
                let reason = format!("is inside a macro call that could not be expanded: {reason}");
                self.unread_items(name, call.path.span(), whole_call(call), reason, owner, context);
                Some(context.textual)
            }
        }
    }

    /// Expands a call by one step, or gives `None` if the macro is not one that we can expand.
    pub fn expand(&mut self, call: &syn::Macro, context: &Context) -> Option<Result<Expansion, String>> {
        let mut inner = context.clone();
        let tokens = match self.sources.callee(context.scope, context.textual, &ItemPath::of(&call.path)) {
            Callee::Rules(id) => {
                let budget = inner.budget.get_or_insert_default();
                let applied = self.sources.macros.apply(id, call.tokens.clone(), context.depth, budget);
                inner.depth += 1;
                let definition = self.sources.macros[id].span;
                return Some(applied.map(|(tokens, mark)| Expansion {
                    tokens,
                    mark,
                    definition,
                    context: inner,
                }));
            }
            Callee::Other(MacroCall::Std(name)) if name == "include" => {
                let included = self.include(call.tokens.clone(), &mut inner);
                included.inspect_err(|reason| {
                    self.report_unreadable(self.sources.locate(call.path.span()), reason.clone(), context)
                })
            }
            Callee::Other(MacroCall::Std(name)) if name == "cfg_select" => {
                self.choose(cfg_select(call.tokens.clone()), context)
            }
            Callee::Other(MacroCall::Foreign(path)) if path.iter().all(|segment| segment == "cfg_if") => {
                self.choose(cfg_if(call.tokens.clone()), context)
            }
            Callee::Other(MacroCall::Foreign(path)) if path == ["pin_project_lite", "pin_project"] => {
                Ok(super::projections::lite_item(call.tokens.clone())?)
            }
            Callee::Other(_) => return None,
        };
        let mark = self.sources.macros.new_mark();
        Some(tokens.map(|tokens| Expansion { tokens, mark, definition: call.path.span(), context: inner }))
    }

    /// Reads the file of an `include!` and moves `context` into it.
    pub fn include(&mut self, argument: TokenStream, context: &mut Context) -> Result<TokenStream, String> {
        let unknown =
            "the path of this `include!` is not made of literals, `concat!` and variables that cargo sets";
        let path = self.constant_text(argument, context).ok_or(unknown)?;
        let path = context.file.path.parent().unwrap_or(&context.file.path).join(path);
        Ok(self.enter_file(&path, Directory::of_file(&path), context)?)
    }

    /// Evaluates a string made of literals, `concat!` and `env!`.
    pub fn constant_text(&self, tokens: TokenStream, context: &Context) -> Option<String> {
        let part = |trees: &Vec<TokenTree>| match trees.as_slice() {
            [TokenTree::Literal(literal)] => match syn::Lit::new(literal.clone()) {
                syn::Lit::Str(text) => Some(text.value()),
                syn::Lit::Int(number) => Some(number.base10_digits().to_owned()),
                _ => None,
            },
            [.., name, _, TokenTree::Group(arguments)] => match spelling(name).as_str() {
                "concat" => self.constant_text(arguments.stream(), context),
                "stringify" => split_at_commas(arguments.stream()).concat().first().map(spelling),
                "env" => {
                    let variable =
                        split_at_commas(arguments.stream()).into_iter().next()?.into_iter().collect();
                    self.configs[self.krate(context).index()]
                        .env
                        .get(&self.constant_text(variable, context)?)
                        .cloned()
                }
                _ => None,
            },
            _ => None,
        };
        split_at_commas(tokens).iter().map(part).collect()
    }

    /// The first branch whose condition holds. The claims in the others are switched off.
    fn choose(&mut self, branches: Option<Vec<Branch>>, context: &Context) -> Result<TokenStream, String> {
        let branches = branches.ok_or("its branches have a form that brbo does not know")?;
        Ok(self.strip(context, |stripper| {
            let mut chosen = None;
            for Branch { condition, code } in branches {
                if chosen.is_none()
                    && condition.is_none_or(|condition| stripper.holds(condition.clone(), condition.span()))
                {
                    chosen = Some(code);
                } else {
                    stripper.removed.push(code);
                }
            }
            chosen.unwrap_or_default()
        }))
    }

    /// Records items that exist but could not be read.
    pub fn unread_items(
        &mut self,
        text: String,
        span: Span,
        tokens: TokenStream,
        reason: String,
        owner: Owner,
        context: &Context,
    ) {
        if let Owner::Impl(id) = owner {
            self.sources[id].incomplete = true;
        } else {
            let unread = UnreadImport { text, location: self.sources.locate(span) };
            self.sources[context.scope].unread.push(unread);
        }
        if owner == Owner::Free {
            self.declare_unread_names(tokens.clone(), context);
        }
        self.skip(tokens, context, Why::Unread(reason));
    }

    /// What looks like a declaration in a macro's arguments most likely is one, and hides globs and the prelude.
    pub fn declare_unread_names(&mut self, tokens: TokenStream, context: &Context) {
        let trees: Vec<TokenTree> = tokens.into_iter().collect();
        for pair in trees.windows(2) {
            if let [keyword, TokenTree::Ident(name)] = pair
                && is_word(keyword, "const enum fn mod mut ref static struct trait type union")
            {
                self.bind(context.scope, text(name), Visibility::Public, Target::Unread);
            }
        }
    }
}

/// With the name, so that a search for claims also looks in the macro's definition.
pub fn whole_call(call: &syn::Macro) -> TokenStream {
    quote::ToTokens::to_token_stream(call)
}

struct Branch {
    /// `None` for the fallback.
    condition: Option<TokenStream>,
    code: TokenStream,
}

/// `if #[cfg(a)] { .. } else if #[cfg(b)] { .. } else { .. }`
fn cfg_if(tokens: TokenStream) -> Option<Vec<Branch>> {
    let trees: Vec<TokenTree> = tokens.into_iter().collect();
    let branch = |trees: &[TokenTree]| match trees {
        [TokenTree::Group(code)] => Some(Branch { condition: None, code: code.stream() }),
        [_if, _pound, TokenTree::Group(attribute), TokenTree::Group(code)] => {
            let Some(TokenTree::Group(condition)) = attribute.stream().into_iter().nth(1) else {
                return None;
            };
            Some(Branch { condition: Some(condition.stream()), code: code.stream() })
        }
        _ => None,
    };
    trees.split(|tree| is_word(tree, "else")).map(branch).collect()
}

/// `a => { .. } b => value, _ => { .. }`
fn cfg_select(tokens: TokenStream) -> Option<Vec<Branch>> {
    let trees: Vec<TokenTree> = tokens.into_iter().collect();
    let mut rest = trees.as_slice();
    let mut branches = Vec::new();
    while !rest.is_empty() {
        let arrow = rest.windows(2).position(|pair| is_punct(&pair[0], '=') && is_punct(&pair[1], '>'))?;
        let (condition, after) = (&rest[..arrow], &rest[arrow + 2..]);
        let (code, length) = match after.first()? {
            TokenTree::Group(code) if code.delimiter() == Delimiter::Brace => (code.stream(), 1),
            _ => {
                let length = after.iter().position(|tree| is_punct(tree, ',')).unwrap_or(after.len());
                (after[..length].iter().cloned().collect(), length)
            }
        };
        let is_fallback = matches!(condition, [only] if is_word(only, "_"));
        branches
            .push(Branch { condition: (!is_fallback).then(|| condition.iter().cloned().collect()), code });
        rest = &after[length + usize::from(after.get(length).is_some_and(|tree| is_punct(tree, ',')))..];
    }
    Some(branches)
}
