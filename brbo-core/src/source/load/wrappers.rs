//! The attribute macros of other crates that run a function's body as it is written.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use syn::{Attribute, Meta};

use super::claims::{attribute_macro, is_inert};
use super::{Context, Loader};
use crate::source::cfg::split_at_commas;
use crate::source::macros::{is_punct, is_word};
use crate::source::names::{Def, ItemPath, Meaning};
use crate::source::{FnId, Namespace, ScopeId, Wrapper};

impl Loader<'_> {
    /// Notes a macro on an impl or a trait that may rewrite its members. Tells whether `#[async_trait]` is there.
    pub fn settle_owner_attributes(&self, context: &mut Context) -> bool {
        let attributes = std::mem::take(&mut context.owner_attributes);
        let (known, others): (Vec<_>, Vec<_>) =
            attributes.iter().cloned().partition(|attribute| self.is_async_trait(attribute, context.scope));
        context.rewritten_by =
            context.rewritten_by.take().or_else(|| attribute_macro(&self.sources, &others));
        !known.is_empty()
    }

    pub fn may_change_members(&self, attributes: &[Attribute], scope: ScopeId) -> bool {
        attributes.iter().any(|attribute| {
            !is_inert(&ItemPath::of(attribute.path())) && !self.is_async_trait(attribute, scope)
        })
    }

    fn is_async_trait(&self, attribute: &Attribute, scope: ScopeId) -> bool {
        // Its expansion calls whatever `Box` means here.
        let has_standard_box = || {
            matches!(self.sources.resolve(scope, &syn::parse_quote!(Box), Namespace::Type).def, Def::Std(_))
        };
        self.foreign_path(attribute, scope) == ["async_trait", "async_trait"] && has_standard_box()
    }

    fn foreign_path(&self, attribute: &Attribute, scope: ScopeId) -> Vec<String> {
        match self.sources.macro_at(scope, &ItemPath::of(attribute.path())) {
            Some(Meaning::Def(Def::Foreign(path))) => path,
            _ => Vec::new(),
        }
    }

    /// Records the attribute on the function, if it is one of the known ones. Tells whether it is.
    pub fn attach_wrapper(&mut self, function: FnId, attribute: &Attribute, scope: ScopeId) -> bool {
        let list = if let Meta::List(list) = &attribute.meta { Some(list) } else { None };
        let arguments = list.map(|list| list.tokens.clone()).unwrap_or_default();
        let path = self.foreign_path(attribute, scope);
        let function = &mut self.sources[function];
        let wrapper = match path.iter().map(String::as_str).collect::<Vec<_>>()[..] {
            ["tracing", "instrument"] if are_plain_settings(arguments.clone()) => Wrapper::Instrument {
                start: attribute.pound_token.span,
                end: attribute.bracket_token.span.close(),
                arguments: list.map(|list| list.delimiter.span().join()),
            },
            // `crate = ".."` puts other code in the runtime's place.
            ["tokio", "main" | "test"]
                if !arguments.clone().into_iter().any(|tree| is_word(&tree, "crate")) =>
            {
                function.sig.asyncness = None;
                Wrapper::Runtime
            }
            _ => return false,
        };
        function.wrappers.push(wrapper);
        true
    }
}

/// Whether the arguments of `#[instrument]` can change nothing, except by calling a method.
fn are_plain_settings(tokens: TokenStream) -> bool {
    split_at_commas(tokens).iter().all(|setting| match setting.as_slice() {
        [name, TokenTree::Group(inner)] if is_word(name, "fields err ret") => {
            are_plain_settings(inner.stream())
        }
        [name, TokenTree::Group(_)] if is_word(name, "skip") => true,
        // These are converted or iterated over, which can write through a `&mut`.
        [name, _, value, ..]
            if is_word(name, "parent follows_from") && !is_punct(value, '&') && !is_word(value, "None") =>
        {
            false
        }
        trees => {
            let is_in_name = |tree: &&TokenTree| {
                matches!(tree, TokenTree::Ident(_) | TokenTree::Literal(_)) || is_punct(tree, '.')
            };
            let (name, rest) = trees.split_at(trees.iter().take_while(is_in_name).count());
            let value = match rest {
                [TokenTree::Punct(sign), value @ ..] if sign.as_char() == '=' && !name.is_empty() => value,
                _ => trees,
            };
            only_reads(if value.first().is_some_and(|sigil| is_punct(sigil, '?')) {
                &value[1..]
            } else {
                value
            })
        }
    })
}

/// Whether an expression is free of assignments, jumps, blocks, closures, macros, and calls other than of methods.
fn only_reads(trees: &[TokenTree]) -> bool {
    // rustc's answers have no callee for a call of a closure or a function pointer.
    let is_plain_call = |before: &[TokenTree]| match before {
        [.., range, dot, TokenTree::Ident(_)] if is_punct(dot, '.') => is_punct(range, '.'),
        [.., last] => !matches!(last, TokenTree::Punct(sign) if sign.as_char() != '>'),
        [] => false,
    };
    trees.iter().enumerate().all(|(index, tree)| match tree {
        TokenTree::Group(group)
            if group.delimiter() == Delimiter::Parenthesis && is_plain_call(&trees[..index]) =>
        {
            false
        }
        TokenTree::Group(group) => {
            group.delimiter() != Delimiter::Brace
                && only_reads(&group.stream().into_iter().collect::<Vec<_>>())
        }
        TokenTree::Punct(punct) => !"=?|!".contains(punct.as_char()),
        word => !is_word(word, "await break continue mut return yield"),
    })
}
