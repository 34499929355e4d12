//! Macro calls in bodies, parsed once: the crate's own as their expansions, and the others as their arguments.

use proc_macro2::{TokenStream, TokenTree};
use rustc_hash::FxHashMap;
use syn::parse::{ParseStream, Parser};
use syn::visit_mut::VisitMut;
use syn::{Expr, Pat, Stmt, Token};
use typed_arena::Arena;

use super::select_macro::{Select, skip_bias};
use crate::source::{MacroBudget, MacroCall, Name, ScopeId, Sources};

pub struct Invocation {
    pub call: MacroCall,
    /// An expansion's statements, or one statement per argument. `None` if they do not parse.
    pub body: Option<syn::Block>,
    /// Of `matches!`, or an expansion that parses as a pattern.
    pub pattern: Option<Pat>,
    /// The arguments are `item; count`.
    pub repeats: bool,
    /// Of a `select!`, which then has no `body`.
    pub select: Option<Select>,
}

/// Gives the same syntax each time that it is asked about one call, so that side tables can be keyed by address.
pub struct Expansions<'a> {
    sources: &'a Sources,
    arena: &'a Arena<Invocation>,
    known: FxHashMap<*const syn::Macro, &'a Invocation>,
    budget: MacroBudget,
}

#[derive(Default)]
struct Arguments {
    statements: Vec<Stmt>,
    pattern: Option<Pat>,
    repeats: bool,
}

impl Invocation {
    pub fn args(&self) -> Option<Vec<&Expr>> {
        let statements = self.body.as_ref()?.stmts.iter();
        statements
            .map(|statement| if let Stmt::Expr(expr, _) = statement { Some(expr) } else { None })
            .collect()
    }

    /// The expansion, if it is one expression.
    pub fn as_expr(&self) -> Option<&Expr> {
        match (&self.call, self.body.as_ref()?.stmts.as_slice()) {
            (MacroCall::Expanded { .. }, [Stmt::Expr(expr, None)]) => Some(expr),
            _ => None,
        }
    }
}

impl<'a> Expansions<'a> {
    pub fn new(sources: &'a Sources, arena: &'a Arena<Invocation>) -> Self {
        Expansions { sources, arena, known: FxHashMap::default(), budget: MacroBudget::default() }
    }

    /// The call's expansion, if it has been asked for.
    pub fn known(&self, call: &syn::Macro) -> Option<&'a Invocation> {
        self.known.get(&std::ptr::from_ref(call)).copied()
    }

    pub fn of(&mut self, scope: ScopeId, call: &'a syn::Macro) -> &'a Invocation {
        let Expansions { sources, arena, known, budget } = self;
        known.entry(call).or_insert_with(|| {
            let kind = sources.expand(scope, call, budget);
            let is_tokio = |name| matches!(&kind, MacroCall::Foreign(path) if *path == ["tokio", name]);
            let select = match &kind {
                _ if is_tokio("select") => Select::of(call),
                MacroCall::Foreign(path) => match &path.iter().map(String::as_str).collect::<Vec<_>>()[..] {
                    [package, "select" | "select_biased"] if sources.has_known_futures_macros(package) => {
                        Select::of_futures(call)
                    }
                    _ => None,
                },
                _ => None,
            };
            let (arguments, as_pattern) = match &kind {
                _ if select.is_some() => (None, None),
                _ if is_tokio("join") || is_tokio("try_join") => {
                    let futures =
                        |input: ParseStream| skip_bias(input).and_then(|()| parse_arguments(input, false));
                    (futures.parse2(call.tokens.clone()).ok(), None)
                }
                MacroCall::Expanded { tokens, .. } => {
                    let as_expr =
                        syn::parse2::<Expr>(tokens.clone()).map(|expr| vec![Stmt::Expr(expr, None)]);
                    let statements = as_expr.or_else(|_| syn::Block::parse_within.parse2(tokens.clone()));
                    (
                        statements.map(|statements| Arguments { statements, ..Arguments::default() }).ok(),
                        Pat::parse_multi_with_leading_vert.parse2(tokens.clone()).ok(),
                    )
                }
                _ => {
                    let is_matches = matches!(&kind, MacroCall::Std(name) if name == "matches");
                    let tokens = call.tokens.clone();
                    let tokens =
                        if matches!(kind, MacroCall::Foreign(_)) { without_sigils(tokens) } else { tokens };
                    ((|input: ParseStream| parse_arguments(input, is_matches)).parse2(tokens).ok(), None)
                }
            };
            let mut invocation =
                Invocation { call: kind, body: None, pattern: as_pattern, repeats: false, select };
            if let Some(Arguments { statements, pattern, repeats }) = arguments {
                invocation.body = Some(syn::Block { brace_token: Default::default(), stmts: statements });
                (invocation.pattern, invocation.repeats) = (invocation.pattern.or(pattern), repeats);
            }
            let mut stripper = sources.cfg_stripper(scope);
            invocation.body.iter_mut().for_each(|body| stripper.visit_block_mut(body));
            invocation.pattern.iter_mut().for_each(|pattern| stripper.visit_pat_mut(pattern));
            invocation.select.iter_mut().for_each(|select| select.visit_mut(&mut stripper));
            arena.alloc(invocation)
        })
    }
}

fn parse_arguments(input: ParseStream, is_matches: bool) -> syn::Result<Arguments> {
    let mut arguments = Arguments::default();
    while !input.is_empty() {
        if is_matches && !arguments.statements.is_empty() {
            let mut pat = Pat::parse_multi_with_leading_vert(input)?;
            if let Some(if_token) = input.parse::<Option<Token![if]>>()? {
                pat = Pat::Guard(syn::PatGuard {
                    attrs: Vec::new(),
                    pat: pat.into(),
                    if_token,
                    guard: input.parse()?,
                });
            }
            arguments.pattern = Some(pat);
        } else {
            arguments.statements.push(Stmt::Expr(input.parse()?, Some(Default::default())));
        }
        if input.parse::<Option<Token![;]>>()?.is_some() {
            arguments.repeats = true;
        } else if !input.is_empty() {
            input.parse::<Token![,]>()?;
        }
    }
    Ok(arguments)
}

/// Drops the `?` and `%` that logging macros allow before a value, and the `:` of their `target:`.
fn without_sigils(tokens: TokenStream) -> TokenStream {
    let (mut kept, mut starts_value) = (Vec::new(), true);
    for mut token in tokens {
        let punct = if let TokenTree::Punct(punct) = &token { Some(punct.as_char()) } else { None };
        if punct == Some(':')
            && matches!(&kept[..], [TokenTree::Ident(key)] if Name::of(key).text == "target")
        {
            token = proc_macro2::Punct::new('=', proc_macro2::Spacing::Alone).into();
        }
        if !(starts_value && matches!(punct, Some('?' | '%'))) {
            kept.push(token);
        }
        starts_value = matches!(punct, Some(',' | '='));
    }
    kept.into_iter().collect()
}
