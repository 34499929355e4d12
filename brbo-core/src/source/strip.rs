//! Applies `cfg` and `cfg_attr` to syntax trees.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};
use syn::punctuated::Punctuated;
use syn::visit_mut::{self, VisitMut};
use syn::{Attribute, Expr, Item, Meta, Pat, Stmt};

use super::cfg::split_at_commas;
use super::hygiene::text;
use super::{ScopeId, Sources};

/// Removes what is switched off. It does not go inside nested items.
pub struct Stripper<'a> {
    sources: &'a Sources,
    scope: ScopeId,
    /// The code and the attributes that were removed, in which claims can be counted.
    pub removed: Vec<TokenStream>,
}

impl<'a> Stripper<'a> {
    pub fn new(sources: &'a Sources, scope: ScopeId) -> Self {
        Self { sources, scope, removed: Vec::new() }
    }

    /// Whether `node` stays. Either way its `cfg_attr`s are expanded.
    pub fn keeps<T: Attributed + ToTokens>(&mut self, node: &mut T) -> bool {
        let enabled = node.attributes().is_none_or(|attributes| self.configure(attributes));
        if !enabled {
            self.removed.push(node.to_token_stream());
        }
        enabled
    }

    /// Expands each `cfg_attr`, and tells whether each `cfg` holds.
    pub fn configure(&mut self, attributes: &mut Vec<Attribute>) -> bool {
        let mut enabled = true;
        let mut index = 0;
        while let Some(attribute) = attributes.get(index) {
            let Meta::List(list) = &attribute.meta else {
                index += 1;
                continue;
            };
            let span = attribute.pound_token.span;
            match attribute_name(attribute).as_deref() {
                Some("cfg_attr") => {
                    let expanded = self.expand_cfg_attr(attribute, list.tokens.clone());
                    attributes.splice(index..=index, expanded);
                    continue;
                }
                Some("cfg") => enabled = enabled && self.holds(list.tokens.clone(), span),
                _ => {}
            }
            index += 1;
        }
        enabled
    }

    pub fn holds(&self, predicate: TokenStream, span: Span) -> bool {
        self.sources.eval_cfg(self.scope, predicate).unwrap_or_else(|| {
            self.sources.undecided_cfg.set(Some(span));
            false
        })
    }

    fn expand_cfg_attr(&mut self, attribute: &Attribute, arguments: TokenStream) -> Vec<Attribute> {
        let span = attribute.pound_token.span;
        let mut arguments = split_at_commas(arguments).into_iter().map(TokenStream::from_iter);
        if !self.holds(arguments.next().unwrap_or_default(), span) {
            self.removed.push(quote!(#(#[#arguments])*));
            return Vec::new();
        }
        let Attribute { pound_token, style, bracket_token, .. } = *attribute;
        let parsed = arguments
            .map(|tokens| syn::parse2(tokens).inspect_err(|_| self.sources.undecided_cfg.set(Some(span))));
        parsed.flatten().map(|meta| Attribute { pound_token, style, bracket_token, meta }).collect()
    }

    pub fn retain<T: Attributed + ToTokens, P>(&mut self, list: &mut Punctuated<T, P>) {
        if list.iter_mut().any(|node| node.attributes().is_some_and(|attributes| !attributes.is_empty())) {
            let pairs = std::mem::take(list).into_pairs();
            *list = pairs.filter_map(|mut pair| self.keeps(pair.value_mut()).then_some(pair)).collect();
        }
    }
}

/// The name of an attribute whose path is a single word.
pub fn attribute_name(attribute: &Attribute) -> Option<String> {
    attribute.path().get_ident().map(text)
}

pub fn find_attribute<'a>(attributes: &'a [Attribute], name: &str) -> Option<&'a Attribute> {
    attributes.iter().find(|attribute| attribute_name(attribute).is_some_and(|found| found == name))
}

impl VisitMut for Stripper<'_> {
    fn visit_item_mut(&mut self, _: &mut Item) {}

    fn visit_block_mut(&mut self, block: &mut syn::Block) {
        block.stmts.retain_mut(|statement| self.keeps(statement));
        visit_mut::visit_block_mut(self, block);
    }

    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Array(array) => self.retain(&mut array.elems),
            Expr::Call(call) => self.retain(&mut call.args),
            Expr::Closure(closure) => self.retain(&mut closure.inputs),
            Expr::Match(matched) => matched.arms.retain_mut(|arm| self.keeps(arm)),
            Expr::MethodCall(call) => self.retain(&mut call.args),
            Expr::Struct(literal) => self.retain(&mut literal.fields),
            Expr::Tuple(tuple) => self.retain(&mut tuple.elems),
            _ => {}
        }
        visit_mut::visit_expr_mut(self, expr);
    }

    fn visit_pat_struct_mut(&mut self, pattern: &mut syn::PatStruct) {
        self.retain(&mut pattern.fields);
        visit_mut::visit_pat_struct_mut(self, pattern);
    }

    fn visit_signature_mut(&mut self, signature: &mut syn::Signature) {
        self.retain(&mut signature.inputs);
        visit_mut::visit_signature_mut(self, signature);
    }

    fn visit_generics_mut(&mut self, generics: &mut syn::Generics) {
        self.retain(&mut generics.params);
    }
}

/// Syntax that can carry a `cfg`.
pub trait Attributed {
    fn attributes(&mut self) -> Option<&mut Vec<Attribute>>;
}

macro_rules! attributed_structs {
    ($($name:ident)*) => {$(
        impl Attributed for syn::$name {
            fn attributes(&mut self) -> Option<&mut Vec<Attribute>> {
                Some(&mut self.attrs)
            }
        }
    )*};
}

macro_rules! attributed_enum {
    ($name:ident: $($variant:ident)*; $($other:pat => $attributes:expr),*) => {
        impl Attributed for syn::$name {
            fn attributes(&mut self) -> Option<&mut Vec<Attribute>> {
                match self {
                    $(Self::$variant(node) => Some(&mut node.attrs),)*
                    $($other => $attributes,)*
                }
            }
        }
    };
}

attributed_structs!(Arm Field FieldPat FieldValue Variant);
attributed_enum!(FnArg: Receiver Typed;);
attributed_enum!(GenericParam: Lifetime Type Const;);
attributed_enum!(ForeignItem: Fn Static Type Macro; _ => None);
attributed_enum!(ImplItem: Const Fn Type Macro; _ => None);
attributed_enum!(TraitItem: Const Fn Type Macro; _ => None);
attributed_enum!(Item: Const Enum ExternCrate Fn ForeignMod Impl Macro Mod Static Struct Trait TraitAlias Type Union Use;
    _ => None);
attributed_enum!(Stmt: Local Macro; Stmt::Item(item) => item.attributes(), Stmt::Expr(expr, _) => expr.attributes());
attributed_enum!(Pat: Const Ident Lit Macro Or Paren Path Range Reference Rest Slice Struct Tuple TupleStruct Type Wild;
    Pat::Guard(guarded) => guarded.pat.attributes(), _ => None);
// syn hangs the attributes of `#[cfg(x)] a += b` on `a`.
attributed_enum!(Expr: Array Async Await Block Break Call Closure Const Continue Field ForLoop Group If Index Infer Let
    Lit Loop Macro Match MethodCall Paren Path RawAddr Reference Repeat Return Struct Try TryBlock Tuple Unary Unsafe
    While Yield;
    Expr::Assign(syn::ExprAssign { attrs, left, .. })
    | Expr::Binary(syn::ExprBinary { attrs, left, .. })
    | Expr::Cast(syn::ExprCast { attrs, expr: left, .. })
    | Expr::Range(syn::ExprRange { attrs, start: Some(left), .. }) =>
        if attrs.is_empty() { left.attributes() } else { Some(attrs) },
    Expr::Range(range) => Some(&mut range.attrs),
    _ => None);
