//! Walks a body, and gives each expression what rustc did at its place.

mod conclude;
mod walk;

use rustc_hash::{FxHashMap, FxHashSet};
use syn::visit::{self, Visit};
use syn::{Expr, UnOp};

use super::events::{Event, Kind, is_about_operand, is_desugaring, operator_trait, trait_name};
use super::extent::{self, Extent, Spot};
use super::lower::Printed;
use super::{Answers, Operator, Resolved};
use crate::compiler::{self, Body, Type};
use crate::source::{Name, ScopeId, Sources};
use crate::typing::{Expansions, Fit, Generics, Ty, Types};

/// Expressions inside one another, through expansions too. It is past what extraction follows.
const MAX_DEPTH: usize = 5_000;

/// An expression whose implicit steps are settled once all are known, since several can share one place.
struct Operand {
    expr: *const Expr,
    events: Vec<usize>,
    scope: ScopeId,
    /// Whether a field, a method, an index or a `*` is applied to it.
    is_base: bool,
}

/// What the expression around does with one.
#[derive(Clone, Copy)]
enum Role<'r> {
    Value,
    /// A field, a method, an index or a `*` is applied to it.
    Base,
    /// It is the left side of an assignment.
    Assigned,
    /// It is the right side of one, and these are more events that belong to it.
    Stored(&'r [usize]),
}

pub struct Matcher<'m, 'a> {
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
    /// Calls of closures, by where the callee ends.
    by_callee: FxHashMap<Spot, Vec<&'m compiler::Use>>,
    /// The paths that have answers, with the events that those came from.
    paths: Vec<(*const syn::ExprPath, Vec<usize>)>,
    bindings: FxHashMap<&'m str, Vec<&'m compiler::Binding>>,
    operands: Vec<Operand>,
    /// The calls of macros whose expansions are not known.
    unread_macros: Vec<Extent>,
    /// The outermost block.
    text: Option<Extent>,
    /// The pattern being visited is also compiled against a reference to its value, as `select!` does.
    is_tried_by_reference: bool,
    depth: usize,
    is_too_deep: bool,
    answers: Answers,
}

impl<'m, 'a> Matcher<'m, 'a> {
    pub fn new(printed: &Printed<'m>, expansions: &'m mut Expansions<'a>, signature: Vec<Ty>) -> Self {
        Matcher {
            types: printed.types,
            expansions,
            parameters: printed.parameters,
            scope: printed.scope,
            events: Vec::new(),
            by_name: FxHashMap::default(),
            by_whole: FxHashMap::default(),
            by_operand: FxHashMap::default(),
            by_callee: FxHashMap::default(),
            paths: Vec::new(),
            bindings: FxHashMap::default(),
            operands: Vec::new(),
            unread_macros: Vec::new(),
            text: None,
            is_tried_by_reference: false,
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

    pub fn add(&mut self, body: &'m Body, copy: usize) {
        let printed = self.printed();
        let uses = body.uses.iter().map(|used| (&used.span, Kind::Use(used)));
        let operations =
            body.operations.iter().map(|operation| (&operation.span, Kind::Operation(operation)));
        let coercions = body.coercions.iter().map(|typed| (&typed.span, Kind::Coercion(&typed.ty)));
        let ranges = body.ranges.iter().map(|typed| (&typed.span, Kind::Range(&typed.ty)));
        for (span, kind) in uses.chain(operations).chain(coercions).chain(ranges) {
            let (index, extent) = (self.events.len(), printed.extent(span));
            self.events.push(Event { span, kind, claims: 0, copy });
            let (table, key) = match kind {
                Kind::Use(used) if is_about_operand(used) => {
                    (&mut self.by_operand, used.receiver.as_ref().and_then(|span| printed.extent(span)))
                }
                Kind::Use(used) if matches!(trait_name(used), Some("Fn" | "FnMut" | "FnOnce")) => {
                    if let Some(extent) = extent {
                        self.by_callee.entry(extent.end).or_default().push(used);
                    }
                    continue;
                }
                Kind::Use(used) if !used.is_implicit => {
                    if let Some(extent) = extent {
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
        self.add_variables(body);
        for constant in body.constants.iter().filter_map(|path| printed.constant(path)) {
            if !self.answers.constants.contains(&constant) {
                self.answers.constants.push(constant);
            }
        }
    }

    pub fn add_variables(&mut self, body: &'m Body) {
        for binding in &body.bindings {
            self.bindings.entry(&binding.name).or_default().push(binding);
        }
    }

    /// Accounts for all that rustc does at these places, and in other crates' macros.
    pub fn add_generated(&mut self, places: &[Extent]) {
        self.unread_macros.extend(places);
    }

    /// Accounts for those of the events that are calls which pass `test`, and gives their callees.
    fn claim_uses(&mut self, events: Vec<usize>, test: impl Fn(&compiler::Use) -> bool) -> Vec<Resolved> {
        let (mut found, mut lowered) = (Vec::new(), Vec::new());
        for index in events {
            if let Kind::Use(used) = self.events[index].kind
                && test(used)
            {
                self.events[index].claims += 1;
                // Each copy of a macro's text sees the calls of all the copies, and those are mostly alike.
                if lowered.contains(&&used.function) {
                    continue;
                }
                lowered.push(&used.function);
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

    fn operand(&mut self, outer: &'a Expr, role: Role) {
        self.depth += 1;
        self.is_too_deep |= self.depth > MAX_DEPTH;
        if !self.is_too_deep {
            self.visit_operand(outer, role);
        }
        self.depth -= 1;
    }

    /// What is inside parentheses and a macro's call, which rustc has no expressions for, and each place it may have.
    fn inside(&mut self, outer: &'a Expr) -> (&'a Expr, Vec<Extent>) {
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
        (expr, extents)
    }

    /// rustc places the coercion of an assigned value at the whole assignment, or at its left side if that is dropped.
    fn visit_assignment(&mut self, assign: &'a syn::ExprAssign, mut coercions: Vec<usize>) {
        let (_, target) = self.inside(&assign.left);
        coercions.extend(target.iter().filter_map(|extent| self.by_operand.get(extent)).flatten());
        coercions.retain(|&index| matches!(self.events[index].kind, Kind::Coercion(_)));
        self.operand(&assign.left, Role::Assigned);
        self.operand(&assign.right, Role::Stored(&coercions));
    }

    fn visit_operand(&mut self, outer: &'a Expr, role: Role) {
        let (expr, extents) = self.inside(outer);
        let at = |table: &FxHashMap<Extent, Vec<usize>>| -> Vec<usize> {
            extents.iter().filter_map(|extent| table.get(extent)).flatten().copied().collect()
        };
        let (events, whole) = (at(&self.by_operand), at(&self.by_whole));
        if let Expr::Assign(assign) = expr {
            return self.visit_assignment(assign, events);
        }
        let events = match role {
            Role::Assigned => Vec::new(),
            Role::Stored(more) => [&events[..], more].concat(),
            Role::Value | Role::Base => events,
        };
        if !events.is_empty() {
            events.iter().for_each(|&index| self.events[index].claims += 1);
            self.operands.push(Operand {
                expr: outer,
                events,
                scope: self.scope,
                is_base: matches!(role, Role::Base),
            });
        }
        match expr {
            Expr::MethodCall(call) => {
                let (name, events) = (
                    Name::of(&call.method).text,
                    self.named_at(extent::ends_of_name(self.sources(), &call.method)),
                );
                let found = self.claim_uses(events, |used| used.function.path.last().name == name);
                self.answers.methods.insert(call, found);
                self.operand(&call.receiver, Role::Base);
                call.turbofish.iter().for_each(|list| self.visit_angle_bracketed_generic_arguments(list));
                call.args.iter().for_each(|arg| self.operand(arg, Role::Value));
            }
            Expr::Path(path) => {
                let ends = extents.iter().map(|extent| extent.end).chain(extent::ends(self.sources(), expr));
                // The call that rustc makes of `a..=b` ends where `b` does.
                let name =
                    path.path.segments.last().map(|last| Name::of(&last.ident).text).unwrap_or_default();
                let is_written =
                    |used: &compiler::Use| used.function.path.last().name == name || !is_desugaring(used);
                let mut events = self.named_at(ends);
                events
                    .retain(|&index| matches!(self.events[index].kind, Kind::Use(used) if is_written(used)));
                let found = self.claim_uses(events.clone(), |_| true);
                if !found.is_empty() {
                    self.paths.push((path, events));
                    self.answers.paths.insert(path, found);
                }
                visit::visit_expr_path(self, path);
            }
            Expr::Field(syn::ExprField { base, .. })
            | Expr::Unary(syn::ExprUnary { op: UnOp::Deref(_), expr: base, .. }) => {
                self.operand(base, Role::Base)
            }
            Expr::Call(call) => {
                self.note_consuming(call);
                visit::visit_expr_call(self, call);
            }
            Expr::Index(index) => {
                self.operand(&index.expr, Role::Base);
                self.operand(&index.index, Role::Value);
            }
            _ => {
                self.claim_whole(expr, whole);
                visit::visit_expr(self, expr);
            }
        }
    }

    fn note_consuming(&mut self, call: &'a syn::ExprCall) {
        if self.by_callee.is_empty() {
            return;
        }
        let (_, extents) = self.inside(&call.func);
        let uses = extents.iter().filter_map(|extent| self.by_callee.get(&extent.end)).flatten();
        let by_value: Vec<_> = uses.map(|used| trait_name(used) == Some("FnOnce")).collect();
        if by_value.contains(&true) {
            self.answers
                .consuming_calls
                .insert(call, if by_value.contains(&false) { Fit::Maybe } else { Fit::Yes });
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
        let types: Vec<&Type> = here.map(|binding| &binding.ty).collect();
        let is_trial = |ty: &Type| {
            self.is_tried_by_reference
                && types.len() == 2
                && matches!(ty, Type::Shared(to) if types.contains(&&**to))
        };
        let ty = types.iter().filter(|ty| !is_trial(ty)).map(|ty| printed.ty(ty)).reduce(|a, b| a.common(&b));
        self.answers.bindings.extend(ty.map(|ty| (std::ptr::from_ref(name), ty)));
    }
}
