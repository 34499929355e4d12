//! Function bodies and the values of constants: their items go to scopes and their macros are expanded.

use std::rc::Rc;

use quote::{ToTokens, quote};
use syn::parse::Parser;
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Expr, Item, Stmt};

use super::calls::{Expansion, whole_call};
use super::sightings::Why;
use super::{Context, Loader};
use crate::source::macros::Site;
use crate::source::names::ItemPath;
use crate::source::strip::Stripper;
use crate::source::{MAX_NESTING, MacroCall, ScopeId, hygiene};
use crate::spec::nesting;

impl Loader<'_> {
    pub fn load_body(&mut self, body: &mut Block, context: &Context) {
        self.strip(context, |stripper| stripper.visit_block_mut(body));
        self.walker(context).visit_block_mut(body);
    }

    pub fn load_value(&mut self, value: &mut Expr, context: &Context) {
        self.strip(context, |stripper| stripper.visit_expr_mut(value));
        self.walker(context).visit_expr_mut(value);
    }
}

impl<'a> Loader<'a> {
    fn walker(&mut self, context: &Context) -> Walker<'_, 'a> {
        let context = Context { directory: Rc::new(context.directory.in_block()), ..context.clone() };
        Walker { loader: self, context, depth: 0 }
    }
}

struct Walker<'l, 'a> {
    loader: &'l mut Loader<'a>,
    context: Context,
    /// How many expressions deep the walk is, through expansions too.
    depth: usize,
}

/// A statement whose items have been declared. It is walked once those of its whole block have been.
enum Declared {
    Plain(Stmt, Context),
    Expanded {
        call: Stmt,
        expansion: Expansion,
        statements: Vec<Declared>,
    },
    /// It needs no more work.
    Done(Stmt),
}

/// The scope of a block, which is made when its first item turns up.
struct BlockScope {
    outer: ScopeId,
    own: Option<ScopeId>,
}

impl Walker<'_, '_> {
    fn declare(
        &mut self,
        statements: Vec<Stmt>,
        scope: &mut BlockScope,
        context: &mut Context,
    ) -> Vec<Declared> {
        if statements.iter().any(|statement| matches!(statement, Stmt::Item(_))) {
            self.open(scope, context);
        }
        // Imports go first, since a macro can be called above its `use`.
        let (imports, others) = statements
            .into_iter()
            .partition::<Vec<_>, _>(|statement| matches!(statement, Stmt::Item(Item::Use(_))));
        let mut unsettled = false;
        let mut declared = Vec::new();
        for statement in imports.into_iter().chain(others) {
            context.scope = scope.own.unwrap_or(scope.outer);
            match statement {
                Stmt::Item(Item::Macro(definition)) if definition.ident.is_some() => {
                    self.loader.macro_definition(&definition, context);
                    // Hygiene needs to know which variables are in scope at the definition.
                    declared.push(Declared::Done(Stmt::Item(Item::Macro(definition))));
                }
                Stmt::Item(item) => {
                    self.loader.item(item, context);
                    unsettled = true;
                }
                statement @ (Stmt::Macro(_) | Stmt::Expr(Expr::Macro(_), _)) => {
                    if std::mem::take(&mut unsettled) {
                        self.loader.settle();
                    }
                    declared.push(self.statement_call(statement, scope, context));
                }
                statement => declared.push(Declared::Plain(statement, context.clone())),
            }
        }
        if unsettled {
            self.loader.settle();
        }
        declared
    }

    fn open(&mut self, scope: &mut BlockScope, context: &mut Context) {
        let krate = self.loader.krate(context);
        context.scope =
            *scope.own.get_or_insert_with(|| self.loader.new_scope(krate, Some(scope.outer), false));
        self.loader.sources[context.scope].owner = Some(context.prefix.clone());
    }

    /// The items that a statement macro expands to belong to the block around the call.
    fn statement_call(
        &mut self,
        mut statement: Stmt,
        scope: &mut BlockScope,
        context: &mut Context,
    ) -> Declared {
        let Some(call) = macro_call(&mut statement) else { return Declared::Done(statement) };
        let parse = |tokens: proc_macro2::TokenStream| {
            Block::parse_within
                .parse2(tokens.clone())
                .or_else(|_| Ok(vec![Stmt::Expr(syn::parse2(tokens)?, None)]))
        };
        match self.expand(call, context, parse) {
            Ok((mut expansion, statements)) => {
                let statements = self.declare(statements, scope, &mut expansion.context);
                context.textual = expansion.context.textual;
                Declared::Expanded { call: statement, expansion, statements }
            }
            Err(Unexpanded::Failed) => Declared::Done(statement),
            Err(Unexpanded::NotOurs) => {
                if matches!(ItemPath::of(&call.path).last(), "thread_local" | "lazy_static" | "bitflags") {
                    self.open(scope, context);
                    self.loader.declare_unread_names(call.tokens.clone(), context);
                }
                self.leave_open(call, context);
                Declared::Done(statement)
            }
        }
    }

    fn walk(&mut self, declared: Vec<Declared>, scope: ScopeId) -> Vec<Stmt> {
        let walk_one = |declared| match declared {
            Declared::Done(statement) => statement,
            Declared::Plain(mut statement, context) => {
                self.within(Context { scope, ..context }, |walker| walker.visit_stmt_mut(&mut statement));
                statement
            }
            Declared::Expanded { mut call, expansion, statements } => {
                let statements = self.walk(statements, scope);
                if let Some(call) = macro_call(&mut call) {
                    self.record(call, &expansion, &statements);
                }
                call
            }
        };
        declared.into_iter().map(walk_one).collect()
    }

    fn within(&mut self, context: Context, walk: impl FnOnce(&mut Self)) {
        let outer = std::mem::replace(&mut self.context, context);
        walk(self);
        self.context = outer;
    }

    /// Expands a call by one step, to statements without what `cfg` removes.
    fn expand(
        &mut self,
        call: &mut syn::Macro,
        context: &Context,
        parse: impl FnOnce(proc_macro2::TokenStream) -> syn::Result<Vec<Stmt>>,
    ) -> Result<(Expansion, Vec<Stmt>), Unexpanded> {
        let name = ItemPath::of(&call.path).last().to_owned();
        let parsed = self.loader.expand(call, context).ok_or(Unexpanded::NotOurs)?.and_then(|expansion| {
            if !nesting::within(expansion.tokens.clone(), MAX_NESTING.saturating_sub(self.depth)) {
                return Err(format!("`{name}!` expands to code that nests too deeply"));
            }
            let statements = parse(expansion.tokens.clone());
            Ok((
                expansion,
                statements
                    .map_err(|error| format!("`{name}!` expands to code that brbo cannot parse ({error})"))?,
            ))
        });
        match parsed {
            Ok((expansion, mut statements)) => {
                self.loader.strip(&expansion.context, |stripper: &mut Stripper| {
                    statements.retain_mut(|statement| stripper.keeps(statement));
                    statements.iter_mut().for_each(|statement| stripper.visit_stmt_mut(statement));
                });
                Ok((expansion, statements))
            }
            Err(reason) => {
                let why = Why::Unread(format!("is inside a macro call that could not be expanded: {reason}"));
                self.loader.skip(whole_call(call), context, why);
                self.loader.sources.macros.tag(call, Site::Known(MacroCall::Failed(reason)));
                Err(Unexpanded::Failed)
            }
        }
    }

    fn record(&self, call: &mut syn::Macro, expansion: &Expansion, statements: &[Stmt]) {
        let Expansion { mark, definition, .. } = *expansion;
        let expanded = MacroCall::Expanded { tokens: quote!(#(#statements)*), mark, definition };
        self.loader.sources.macros.tag(call, Site::Known(expanded));
    }

    /// A call that the analysis will ask about when it gets there.
    fn leave_open(&mut self, call: &mut syn::Macro, context: &Context) {
        let path = ItemPath::of(&call.path);
        let is_quoted = matches!(path.last(), "stringify" | "quote" | "quote_spanned" | "parse_quote");
        if !is_quoted {
            let why = Why::Unread(format!(
                "is inside the arguments of `{}!`, where brbo does not look for items",
                path.last()
            ));
            self.loader.skip(call.tokens.to_token_stream(), context, why);
        }
        self.loader.sources.macros.tag(call, Site::Open { textual: context.textual, depth: context.depth });
    }
}

enum Unexpanded {
    /// The call has been tagged with the reason.
    Failed,
    NotOurs,
}

/// The call, if that is all that the statement is.
fn macro_call(statement: &mut Stmt) -> Option<&mut syn::Macro> {
    match statement {
        Stmt::Macro(syn::StmtMacro { mac, .. }) | Stmt::Expr(Expr::Macro(syn::ExprMacro { mac, .. }), _) => {
            Some(mac)
        }
        _ => None,
    }
}

impl VisitMut for Walker<'_, '_> {
    fn visit_attribute_mut(&mut self, _: &mut syn::Attribute) {}

    fn visit_block_mut(&mut self, block: &mut Block) {
        let mut scope = BlockScope { outer: self.context.scope, own: None };
        let declared = self.declare(std::mem::take(&mut block.stmts), &mut scope, &mut self.context.clone());
        block.stmts = self.walk(declared, scope.own.unwrap_or(scope.outer));
        block
            .stmts
            .splice(..0, scope.own.map(|own| hygiene::scope_marker(own, block.brace_token.span.open())));
    }

    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        self.depth += 1;
        if let Expr::Macro(syn::ExprMacro { mac: call, .. }) = expr {
            // The compiler lets a stray semicolon pass at the end of an expression's expansion.
            let parse = |input: syn::parse::ParseStream| {
                let expr = input.parse()?;
                input.parse::<Option<syn::Token![;]>>()?;
                Ok(vec![Stmt::Expr(expr, None)])
            };
            let context = self.context.clone();
            match self.expand(call, &context, |tokens| parse.parse2(tokens)) {
                Ok((expansion, mut statements)) => {
                    self.within(expansion.context.clone(), |walker| {
                        statements.iter_mut().for_each(|s| walker.visit_stmt_mut(s))
                    });
                    self.record(call, &expansion, &statements);
                }
                Err(Unexpanded::NotOurs) => self.leave_open(call, &context),
                Err(Unexpanded::Failed) => {}
            }
        } else {
            visit_mut::visit_expr_mut(self, expr);
        }
        self.depth -= 1;
    }

    /// In a pattern or a type.
    fn visit_macro_mut(&mut self, call: &mut syn::Macro) {
        self.leave_open(call, &self.context.clone());
    }
}
