//! Walks a body, and gives each expression what rustc did at its place.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use syn::visit::{self, Visit};
use syn::{BinOp, Expr, UnOp};

use super::extent::{self, Extent, Spot};
use super::lower::Printed;
use super::{Answers, DerefStep, Difference, Implicit, Operator, Reading, Resolved, Target};
use crate::compiler::{self, Body, Type};
use crate::source::{ConstId, FnId, MacroCall, Name, Owner, Position, ScopeId, Sources};
use crate::typing::generics::holes;
use crate::typing::{Expansions, Fit, Generics, Shape, TraitRef, Ty, Types};

/// Expressions inside one another, through expansions too. It is past what extraction follows.
const MAX_DEPTH: usize = 5_000;

/// The standard functions that rustc calls for `for`, `?`, `.await`, `..=`, a call of a closure, and its built-in macros.
/// The evaluator has its own account of each.
const DESUGARINGS: [&str; 16] = [
    "ops::Try",
    "ops::FromResidual",
    "ops::Fn",
    "ops::FnMut",
    "ops::FnOnce",
    "ops::RangeInclusive",
    "iter::IntoIterator",
    "iter::Iterator::next",
    "future",
    "pin::Pin",
    "fmt::rt",
    "fmt::Arguments",
    "panicking",
    "rt",
    "intrinsics",
    "ops::AsyncFn",
];

/// Something that rustc did, and how many expressions account for it.
struct Event<'b> {
    span: &'b compiler::Span,
    kind: Kind<'b>,
    claims: usize,
}

#[derive(Clone, Copy)]
enum Kind<'b> {
    Use(&'b compiler::Use),
    Operation(&'b compiler::Operation),
    Coercion(&'b Type),
    Range(&'b Type),
}

/// An expression whose implicit steps are settled once all are known, since several can share one place.
struct Operand {
    expr: *const Expr,
    events: Vec<usize>,
    scope: ScopeId,
    /// Whether a field, a method, an index or a `*` is applied to it.
    is_base: bool,
}

struct Matcher<'m, 'a> {
    types: &'m Types<'m>,
    expansions: &'m mut Expansions<'a>,
    parameters: &'m Generics,
    scope: ScopeId,
    events: Vec<Event<'m>>,
    /// The functions that are named, by where the name ends.
    by_name: FxHashMap<Spot, Vec<usize>>,
    /// Operators and ranges, by the whole expression.
    by_whole: FxHashMap<Extent, Vec<usize>>,
    /// Dereferences, coercions and indexing, by the expression that they are applied to.
    by_operand: FxHashMap<Extent, Vec<usize>>,
    bindings: FxHashMap<&'m str, Vec<&'m compiler::Binding>>,
    operands: Vec<Operand>,
    /// The calls of macros whose expansions are not known.
    unread_macros: Vec<Extent>,
    depth: usize,
    is_too_deep: bool,
    answers: Answers,
}

impl<'a> Types<'a> {
    pub fn read_function(&self, id: FnId, expansions: &mut Expansions<'a>) -> Reading {
        let (function, signature) = (&self.sources[id], self.signature(id));
        let Some(block) = &function.body else { return Reading::Unconfirmed(None) };
        let mut parameters = signature.holes.clone();
        parameters.retain(|name, ty| *ty == Ty::Hole(name.clone()));
        let printed = Printed { types: self, scope: function.scope, parameters: &parameters };
        let end = extent::end_of(self.sources, block.brace_token.span.close());
        let is_here =
            |body: &Body| body.end.as_ref().and_then(|span| printed.extent(span)).map(|at| at.end) == end;
        // A macro can write one function for several types.
        let fits = |body: &Body| {
            let written =
                signature.parameters.iter().chain([&signature.output]).map(|ty| ty.filled(&Generics::new()));
            written.zip(printed.all(&body.signature)).all(|(ty, compiled)| {
                ty.any(&mut |ty| ty.opaque().is_some()) || ty.fit(&compiled, &mut Generics::new()) != Fit::No
            })
        };
        self.read(&function.name, &printed, expansions, &is_here, &fits, &|matcher| {
            matcher.visit_signature(&function.sig);
            matcher.visit_block(block);
        })
    }

    pub fn read_constant(&self, id: ConstId, expansions: &mut Expansions<'a>) -> Reading {
        let constant = &self.sources[id];
        let Some(value) = &constant.value else { return Reading::Unconfirmed(None) };
        let parameters = match constant.owner {
            Owner::Free => Generics::new(),
            Owner::Impl(id) => holes(&self.sources[id].generics),
            Owner::Trait(id) => holes(&self.sources[id].generics)
                .into_iter()
                .chain([("Self".into(), Ty::Hole("Self".into()))])
                .collect(),
        };
        let printed = Printed { types: self, scope: constant.scope, parameters: &parameters };
        let mut written = &constant.ty;
        while let syn::Type::Group(group) = written {
            written = &group.elem;
        }
        let end = extent::end_of(self.sources, syn::spanned::Spanned::span(written));
        let is_here =
            |body: &Body| body.output.as_ref().and_then(|span| printed.extent(span)).map(|at| at.end) == end;
        let is_constant = |body: &Body| body.signature.len() == 1;
        self.read(&constant.name, &printed, expansions, &is_constant, &is_here, &|matcher| {
            matcher.visit_type(&constant.ty);
            matcher.visit_expr(value);
        })
    }

    /// Matches the bodies that pass `required` with the syntax that `walk` visits. Of those, it takes only the
    /// `preferred` ones if there are any.
    fn read(
        &self,
        name: &str,
        printed: &Printed,
        expansions: &mut Expansions<'a>,
        required: &dyn Fn(&Body) -> bool,
        preferred: &dyn Fn(&Body) -> bool,
        walk: &dyn Fn(&mut Matcher<'_, 'a>),
    ) -> Reading {
        if self.sources.compilation(printed.scope).is_none() {
            return Reading::Unconfirmed(None);
        }
        let items = match self.sources.dump(printed.scope).map(|dump| dump.items_named(name)) {
            Some(Ok(items)) => items,
            Some(Err(reason)) => return Reading::Unconfirmed(Some(reason)),
            None => {
                return Reading::Unconfirmed(Some(
                    "rustc did not write out its types and callees".to_owned(),
                ));
            }
        };
        let mut items: Vec<_> = items.iter().filter(|item| required(&item.body)).collect();
        if items.len() > 1 && items.iter().any(|item| preferred(&item.body)) {
            items.retain(|item| preferred(&item.body));
        }
        let signatures = items.iter().map(|item| printed.all(&item.body.signature));
        let Some(signature) = signatures.reduce(|a, b| a.iter().zip(&b).map(|(a, b)| a.common(b)).collect())
        else {
            return Reading::Unconfirmed(Some("rustc's output has no body for it".to_owned()));
        };
        let mut matcher = Matcher::new(printed, expansions, signature);
        for body in items.iter().flat_map(|item| [&item.body].into_iter().chain(&item.inner)) {
            matcher.add(body);
        }
        walk(&mut matcher);
        matcher.finish(items.len())
    }
}

impl Printed<'_> {
    fn extent(&self, span: &compiler::Span) -> Option<Extent> {
        let file = self.types.sources.file_printed_as(self.scope, &span.file)?;
        let spot = |point: compiler::Point| Spot {
            file,
            position: Position { line: point.line, column: point.column },
        };
        Some(Extent { start: spot(span.start), end: spot(span.end) })
    }
}

impl<'m, 'a> Matcher<'m, 'a> {
    fn new(printed: &Printed<'m>, expansions: &'m mut Expansions<'a>, signature: Vec<Ty>) -> Self {
        Matcher {
            types: printed.types,
            expansions,
            parameters: printed.parameters,
            scope: printed.scope,
            events: Vec::new(),
            by_name: FxHashMap::default(),
            by_whole: FxHashMap::default(),
            by_operand: FxHashMap::default(),
            bindings: FxHashMap::default(),
            operands: Vec::new(),
            unread_macros: Vec::new(),
            depth: 0,
            is_too_deep: false,
            answers: Answers { signature, ..Answers::default() },
        }
    }

    fn printed(&self) -> Printed<'m> {
        Printed { types: self.types, scope: self.scope, parameters: self.parameters }
    }

    fn sources(&self) -> &'m Sources {
        self.types.sources
    }

    fn add(&mut self, body: &'m Body) {
        let printed = self.printed();
        let uses = body.uses.iter().map(|used| (&used.span, Kind::Use(used)));
        let operations =
            body.operations.iter().map(|operation| (&operation.span, Kind::Operation(operation)));
        let coercions = body.coercions.iter().map(|typed| (&typed.span, Kind::Coercion(&typed.ty)));
        let ranges = body.ranges.iter().map(|typed| (&typed.span, Kind::Range(&typed.ty)));
        for (span, kind) in uses.chain(operations).chain(coercions).chain(ranges) {
            let (index, extent) = (self.events.len(), printed.extent(span));
            self.events.push(Event { span, kind, claims: 0 });
            let (table, key) = match kind {
                Kind::Use(used) if is_about_operand(used) => {
                    (&mut self.by_operand, used.receiver.as_ref().and_then(|span| printed.extent(span)))
                }
                Kind::Use(used) if !used.is_implicit => {
                    if let Some(extent) =
                        extent.filter(|_| !trait_name(used).is_some_and(|name| name.starts_with("Fn")))
                    {
                        self.by_name.entry(extent.end).or_default().push(index);
                    }
                    continue;
                }
                Kind::Coercion(_) => (&mut self.by_operand, extent),
                Kind::Use(_) | Kind::Operation(_) | Kind::Range(_) => (&mut self.by_whole, extent),
            };
            if let Some(key) = key {
                table.entry(key).or_default().push(index);
            }
        }
        for binding in &body.bindings {
            self.bindings.entry(&binding.name).or_default().push(binding);
        }
        for constant in body.constants.iter().filter_map(|path| printed.constant(path)) {
            if !self.answers.constants.contains(&constant) {
                self.answers.constants.push(constant);
            }
        }
    }

    /// Accounts for those of the events that are calls which pass `test`, and gives their callees.
    fn claim_uses(&mut self, events: Vec<usize>, test: impl Fn(&compiler::Use) -> bool) -> Vec<Resolved> {
        let mut found = Vec::new();
        for index in events {
            if let Kind::Use(used) = self.events[index].kind
                && test(used)
            {
                self.events[index].claims += 1;
                for resolved in self.printed().function(&used.function) {
                    found.extend((!found.contains(&resolved)).then_some(resolved));
                }
            }
        }
        found
    }

    fn named_at(&self, ends: impl IntoIterator<Item = Spot>) -> Vec<usize> {
        let ends: FxHashSet<Spot> = ends.into_iter().collect();
        let mut events: Vec<usize> =
            ends.iter().filter_map(|end| self.by_name.get(end)).flatten().copied().collect();
        events.sort_unstable();
        events
    }

    fn operand(&mut self, outer: &'a Expr, is_base: bool) {
        self.depth += 1;
        self.is_too_deep |= self.depth > MAX_DEPTH;
        if !self.is_too_deep {
            self.visit_operand(outer, is_base);
        }
        self.depth -= 1;
    }

    fn visit_operand(&mut self, outer: &'a Expr, is_base: bool) {
        // rustc has no expression for parentheses or for a macro's call, only for what is inside.
        let (mut expr, mut extents) = (outer, Vec::new());
        loop {
            for extent in extent::extents(self.sources(), expr) {
                extents.extend((!extents.contains(&extent)).then_some(extent));
            }
            expr = match expr {
                Expr::Paren(syn::ExprParen { expr, .. }) | Expr::Group(syn::ExprGroup { expr, .. }) => expr,
                Expr::Macro(call) => match self.expansions.of(self.scope, &call.mac).as_expr() {
                    Some(expansion) => expansion,
                    None => break,
                },
                _ => break,
            };
        }
        let at = |table: &FxHashMap<Extent, Vec<usize>>| -> Vec<usize> {
            extents.iter().filter_map(|extent| table.get(extent)).flatten().copied().collect()
        };
        let (events, whole) = (at(&self.by_operand), at(&self.by_whole));
        if !events.is_empty() {
            events.iter().for_each(|&index| self.events[index].claims += 1);
            self.operands.push(Operand { expr: outer, events, scope: self.scope, is_base });
        }
        match expr {
            Expr::MethodCall(call) => {
                let (name, events) = (
                    Name::of(&call.method).text,
                    self.named_at(extent::ends_of_name(self.sources(), &call.method)),
                );
                let found = self.claim_uses(events, |used| used.function.path.last().name == name);
                self.answers.methods.insert(call, found);
                self.operand(&call.receiver, true);
                call.turbofish.iter().for_each(|list| self.visit_angle_bracketed_generic_arguments(list));
                call.args.iter().for_each(|arg| self.operand(arg, false));
            }
            Expr::Path(path) => {
                let ends = extents.iter().map(|extent| extent.end).chain(extent::ends(self.sources(), expr));
                // The call that rustc makes of `a..=b` ends where `b` does.
                let name =
                    path.path.segments.last().map(|last| Name::of(&last.ident).text).unwrap_or_default();
                let is_written =
                    |used: &compiler::Use| used.function.path.last().name == name || !is_desugaring(used);
                let found = self.claim_uses(self.named_at(ends), is_written);
                if !found.is_empty() {
                    self.answers.paths.insert(path, found);
                }
                visit::visit_expr_path(self, path);
            }
            Expr::Field(syn::ExprField { base, .. })
            | Expr::Unary(syn::ExprUnary { op: UnOp::Deref(_), expr: base, .. }) => self.operand(base, true),
            Expr::Index(index) => {
                self.operand(&index.expr, true);
                self.operand(&index.index, false);
            }
            _ => {
                self.claim_whole(expr, whole);
                visit::visit_expr(self, expr);
            }
        }
    }

    fn claim_whole(&mut self, expr: &'a Expr, events: Vec<usize>) {
        let (printed, name) = (self.printed(), operator_trait(expr));
        let types = events.iter().filter_map(|&index| match (self.events[index].kind, expr) {
            (Kind::Operation(operation), _) if name == Some(operation.name) => {
                Some(printed.ty(&operation.ty))
            }
            (Kind::Range(Type::Path(range)), Expr::Range(_)) => Some(printed.ty(range.last().args.first()?)),
            _ => None,
        });
        let ty = types.reduce(|a, b| a.common(&b));
        if let Expr::Range(range) = expr {
            self.answers.ranges.extend(ty.map(|ty| (std::ptr::from_ref(range), ty)));
        } else if let Some(name) = name {
            let is_of_operator = |used: &compiler::Use| {
                trait_name(used).is_some_and(|of| of.trim_end_matches("Assign") == name)
            };
            let overloads = self.claim_uses(events, is_of_operator);
            self.answers.operators.insert(expr, Operator { overloads, builtin: ty });
        }
    }

    fn declare(&mut self, name: &'a syn::Ident) {
        let (printed, ends) = (self.printed(), extent::ends_of_name(self.sources(), name));
        let holds_name = |binding: &&&compiler::Binding| {
            printed.extent(&binding.span).is_some_and(|Extent { start, end }| {
                ends.iter().any(|at| {
                    at.file == end.file && start.position < at.position && at.position <= end.position
                })
            })
        };
        let here = self.bindings.get(Name::of(name).text.as_str()).into_iter().flatten().filter(holds_name);
        let ty = here.map(|binding| printed.ty(&binding.ty)).reduce(|a, b| a.common(&b));
        self.answers.bindings.extend(ty.map(|ty| (std::ptr::from_ref(name), ty)));
    }

    /// `copies` bodies were compiled from this text.
    fn finish(mut self, copies: usize) -> Reading {
        let left_over = self.events.iter().filter(|event| event.claims == 0 && !self.is_accounted_for(event));
        let mut differences = left_over.map(|event| {
            let what = match event.kind {
                Kind::Use(used) => format!("calls `{}`", used.function.path.last().name),
                _ => "coerces a value".to_owned(),
            };
            let at = self.printed().extent(event.span);
            let location =
                at.map(|at| self.sources().location_in(at.start.file, at.start.position, at.end.position));
            Difference {
                location,
                what: format!("rustc {what} in this function, where brbo reads no such thing"),
            }
        });
        if let Some(difference) = differences.next().filter(|_| !self.is_too_deep) {
            return Reading::Differs(difference);
        }
        for operand in std::mem::take(&mut self.operands) {
            self.scope = operand.scope;
            let implicit = self.implicit(&operand, copies);
            self.answers.operands.insert(operand.expr, implicit);
        }
        self.answers.variables = self.bindings.keys().map(|&name| name.to_owned()).collect();
        Reading::Confirmed(Rc::new(self.answers))
    }

    fn implicit(&self, operand: &Operand, copies: usize) -> Implicit {
        let (printed, mut implicit, mut sharers) =
            (self.printed(), Implicit { is_base: operand.is_base, ..Implicit::default() }, copies);
        for event in operand.events.iter().map(|&index| &self.events[index]) {
            sharers = sharers.max(event.claims * copies);
            match event.kind {
                Kind::Use(used) if matches!(trait_name(used), Some("Deref" | "DerefMut")) => {
                    let from =
                        used.function.path.owner.as_ref().map_or(Ty::Unknown, |owner| printed.ty(&owner.ty));
                    let (mutable, output) =
                        (trait_name(used) == Some("DerefMut"), printed.ty(&used.function.output));
                    if !is_modelled_pointer(&from) {
                        implicit.derefs.push(DerefStep { from, mutable, output });
                    } else if !operand.is_base {
                        implicit.coercions.push(output);
                    }
                }
                Kind::Use(used) => {
                    let found = printed.function(&used.function).into_iter();
                    implicit.callees.extend(
                        found.filter(|callee| !implicit.callees.contains(callee)).collect::<Vec<_>>(),
                    );
                }
                // The models see through an array that stands for a slice.
                Kind::Coercion(ty) if !operand.is_base => implicit.coercions.push(printed.ty(ty)),
                _ => {}
            }
        }
        implicit.is_shared = sharers > 1;
        let (derefs, coercions) =
            (one_copy(&implicit.derefs, sharers), one_copy(&implicit.coercions, sharers));
        match (derefs.map(<[_]>::to_vec), coercions.map(<[_]>::to_vec)) {
            (Some(derefs), Some(coercions)) => Implicit { derefs, coercions, ..implicit },
            _ => Implicit { is_mixed: true, ..implicit },
        }
    }

    /// Whether the reading covers an event that belongs to no expression.
    fn is_accounted_for(&self, event: &Event) -> bool {
        let printed = self.printed();
        let is_in_unread_macro = match printed.extent(event.span) {
            Some(at) => self.unread_macros.iter().any(|call| {
                call.start.file == at.start.file
                    && call.start.position <= at.start.position
                    && at.end.position <= call.end.position
            }),
            None => !self.unread_macros.is_empty() && !event.span.is_in_standard_library(),
        };
        let used = match event.kind {
            _ if is_in_unread_macro => return true,
            Kind::Use(used) => used,
            Kind::Coercion(ty) => {
                let changes_meaning = ty.any(&|ty| matches!(ty, Type::RawPointer | Type::Dyn(_)));
                return !changes_meaning || event.span.is_in_standard_library();
            }
            Kind::Operation(_) | Kind::Range(_) => return true,
        };
        printed.function(&used.function).iter().all(|resolved| match &resolved.target {
            Target::Trait(call) if matches!(call.of_trait, TraitRef::Std(_)) => {
                let is_plain = |ty: &Ty| {
                    !ty.any(&mut |ty| ty.adt().is_some() || matches!(ty, Ty::Hole(_) | Ty::Unknown))
                };
                let is_builtin = call.trait_args.iter().all(is_plain)
                    && (is_modelled_pointer(&call.self_ty)
                        || is_plain(&call.self_ty) && call.self_ty.is_definite());
                is_desugaring(used)
                    || used.is_implicit && is_builtin
                    // A comparison takes its operands by `&`, and the evaluator draws nothing from one that it cannot follow.
                    || trait_name(used) == Some("PartialEq") && used.is_implicit
                    || !is_about_operand(used) && event.span.is_in_standard_library()
            }
            Target::Inherent { .. } | Target::Standard { .. } => {
                is_desugaring(used) || event.span.is_in_standard_library()
            }
            _ => false,
        })
    }
}

impl<'a> Visit<'a> for Matcher<'_, 'a> {
    fn visit_attribute(&mut self, _: &'a syn::Attribute) {}

    fn visit_item(&mut self, _: &'a syn::Item) {}

    fn visit_expr(&mut self, expr: &'a Expr) {
        self.operand(expr, false);
    }

    fn visit_block(&mut self, block: &'a syn::Block) {
        let outer = self.scope;
        self.scope = self.sources().block_scope(outer, block).unwrap_or(outer);
        visit::visit_block(self, block);
        self.scope = outer;
    }

    fn visit_pat_ident(&mut self, pattern: &'a syn::PatIdent) {
        self.declare(&pattern.ident);
        visit::visit_pat_ident(self, pattern);
    }

    fn visit_pat(&mut self, pattern: &'a syn::Pat) {
        match pattern {
            syn::Pat::Macro(call) => self
                .expansions
                .of(self.scope, &call.mac)
                .pattern
                .iter()
                .for_each(|inner| self.visit_pat(inner)),
            _ => visit::visit_pat(self, pattern),
        }
    }

    fn visit_type_macro(&mut self, call: &'a syn::TypeMacro) {
        self.note_unread(&call.mac);
    }

    fn visit_macro(&mut self, call: &'a syn::Macro) {
        let invocation = self.expansions.of(self.scope, call);
        let name = match &invocation.call {
            MacroCall::Std(name) => name.as_str(),
            _ => "",
        };
        let is_known = match &invocation.call {
            MacroCall::Foreign(_) | MacroCall::Failed(_) | MacroCall::Assume => false,
            _ => invocation.body.is_some(),
        };
        if !is_known {
            self.note_unread(call);
        }
        for (index, statement) in invocation.body.iter().flat_map(|body| &body.stmts).enumerate() {
            match statement {
                // `write!` calls a method on its first argument.
                syn::Stmt::Expr(sink, _) if index == 0 && matches!(name, "write" | "writeln") => {
                    self.operand(sink, true)
                }
                syn::Stmt::Expr(Expr::Assign(named), _)
                    if !matches!(invocation.call, MacroCall::Expanded { .. })
                        && matches!(*named.left, Expr::Path(_)) =>
                {
                    self.operand(&named.right, false);
                }
                _ => self.visit_stmt(statement),
            }
        }
        if name == "matches" {
            invocation.pattern.iter().for_each(|pattern| self.visit_pat(pattern));
        }
    }
}

impl Matcher<'_, '_> {
    fn note_unread(&mut self, call: &syn::Macro) {
        let start = extent::start_of(self.sources(), syn::spanned::Spanned::span(&call.path));
        let end = extent::end_of(self.sources(), call.delimiter.span().close());
        self.unread_macros.extend(start.zip(end).map(|(start, end)| Extent { start, end }));
    }
}

/// The steps of one expression, if those of all that share its place are the same.
fn one_copy<T: PartialEq>(steps: &[T], sharers: usize) -> Option<&[T]> {
    let one = &steps[..steps.len() / sharers];
    let are_alike = || {
        !one.is_empty()
            && steps.len() == one.len() * sharers
            && steps.chunks(one.len()).all(|each| each == one)
    };
    (steps.is_empty() || are_alike()).then_some(one)
}

/// Whether the machine dereferences the type by itself.
fn is_modelled_pointer(ty: &Ty) -> bool {
    matches!(ty, Ty::Seq(..) | Ty::Compound(Shape::Boxed | Shape::Counted | Shape::Cow, _))
}

fn trait_name(used: &compiler::Use) -> Option<&str> {
    Some(&used.function.path.owner.as_ref()?.of_trait.as_ref()?.last().name)
}

/// Whether the call is found by its first argument, since its own place differs between compilers or is in a macro.
fn is_about_operand(used: &compiler::Use) -> bool {
    used.is_implicit && matches!(trait_name(used), Some("Deref" | "DerefMut" | "Index" | "IndexMut"))
        || used.span.is_in_standard_library() && used.function.path.last().name == "write_fmt"
}

fn is_desugaring(used: &compiler::Use) -> bool {
    let path = &used.function.path;
    let of_trait = path.owner.iter().flat_map(|owner| &owner.of_trait).flat_map(|path| &path.segments);
    let names: Vec<&str> = of_trait.chain(&path.segments).map(|segment| segment.name.as_str()).collect();
    // The crate's name in front may be several segments, where an `extern crate` stands in a module.
    let whole = format!("{}::", names.join("::"));
    DESUGARINGS.iter().any(|known| whole.contains(&format!("::{known}::")))
}

/// The trait that overloads the expression's operator, without any `Assign`.
fn operator_trait(expr: &Expr) -> Option<&'static str> {
    Some(match expr {
        Expr::Unary(syn::ExprUnary { op: UnOp::Neg(_), .. }) => "Neg",
        Expr::Unary(syn::ExprUnary { op: UnOp::Not(_), .. }) => "Not",
        Expr::Binary(binary) => match binary.op {
            BinOp::Add(_) | BinOp::AddAssign(_) => "Add",
            BinOp::Sub(_) | BinOp::SubAssign(_) => "Sub",
            BinOp::Mul(_) | BinOp::MulAssign(_) => "Mul",
            BinOp::Div(_) | BinOp::DivAssign(_) => "Div",
            BinOp::Rem(_) | BinOp::RemAssign(_) => "Rem",
            BinOp::Shl(_) | BinOp::ShlAssign(_) => "Shl",
            BinOp::Shr(_) | BinOp::ShrAssign(_) => "Shr",
            BinOp::BitAnd(_) | BinOp::BitAndAssign(_) => "BitAnd",
            BinOp::BitOr(_) | BinOp::BitOrAssign(_) => "BitOr",
            BinOp::BitXor(_) | BinOp::BitXorAssign(_) => "BitXor",
            BinOp::Eq(_) | BinOp::Ne(_) => "PartialEq",
            BinOp::Lt(_) | BinOp::Le(_) | BinOp::Gt(_) | BinOp::Ge(_) => "PartialOrd",
            _ => return None,
        },
        _ => return None,
    })
}
