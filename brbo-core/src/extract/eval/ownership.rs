//! The moves that a guard is followed through. Any other abandons it: see [`crate::extract::machine::Guards`].

use syn::{Expr, Pat, Stmt};

use super::captures::Captures;
use crate::extract::eval::Extractor;
use crate::extract::prelude::*;
use crate::typing::bare;

/// The syntax that is being run.
#[derive(Clone, Copy, Default)]
pub struct Surroundings<'a> {
    pub statement: Option<&'a Stmt>,
    /// The innermost expression in that statement.
    pub expression: Option<&'a Expr>,
    /// Whether that expression is a call, and its future is awaited at once.
    pub is_awaited: bool,
}

impl<'a> Extractor<'a> {
    /// Abandons the guards in the value of `expr`, unless the code around it is known to take them over.
    pub(super) fn check_move(&mut self, expr: &Expr, value: &Value) {
        if !self.guards.are_in(value) {
            return;
        }
        let is_taken_over = match self.host.surroundings {
            Surroundings { expression: Some(parent), .. } => takes_over(parent, expr),
            Surroundings { statement: Some(Stmt::Expr(whole, _)), .. } => std::ptr::eq(whole, expr),
            Surroundings { statement: Some(Stmt::Local(local)), .. } => {
                named_value(local).is_some_and(|whole| std::ptr::eq(whole, expr))
            }
            _ => false,
        };
        if !(is_taken_over || self.ends_with_statement(expr)) || !self.is_read_exactly() {
            self.guards.abandon(value);
        }
    }

    /// Whether the code being run moves and drops as the compiled code does. A model need not.
    fn is_read_exactly(&self) -> bool {
        self.host.frame.answers.is_some() && !self.is_in_library()
    }

    /// The value of an expression that stands where a place is needed.
    pub(super) fn temporary_operand(&mut self, expr: &'a Expr, want: &Ty) -> Eval<Operand> {
        let value = self.eval(expr, want)?;
        if self.guards.are_in(&value) && self.ends_with_statement(expr) {
            return self.owning_temporary(value).map(Operand::At);
        }
        self.guards.abandon(&value);
        Ok(Operand::Value(value))
    }

    /// Whether `expr` is a receiver in the chain of calls and fields that the statement consists of. Such a temporary
    /// is dropped at the `;`, in every edition.
    fn ends_with_statement(&self, expr: &Expr) -> bool {
        let mut link = match self.host.surroundings.statement {
            Some(Stmt::Expr(whole, Some(_))) => Some(whole),
            Some(Stmt::Local(local)) => named_value(local),
            _ => None,
        };
        while let Some(outer) = link {
            link = match bare(outer) {
                Expr::MethodCall(syn::ExprMethodCall { receiver: inner, .. })
                | Expr::Field(syn::ExprField { base: inner, .. }) => {
                    if std::ptr::eq(&**inner, expr) {
                        return true;
                    }
                    Some(inner)
                }
                Expr::Try(tried) => Some(&tried.expr),
                _ => None,
            };
        }
        false
    }

    /// Drops the guards in the temporaries of a statement that began at the cell `first`.
    pub(super) fn end_temporaries(&mut self, first: Cell) -> Eval<()> {
        if !self.guards.are_followed() {
            return Ok(());
        }
        let mut owners = self.live_guard_owners(first);
        owners.retain(|owner| self.cells[owner.target.cell.0].name.is_empty());
        owners.iter().rev().try_for_each(|owner| self.drop_guards_of(owner))
    }

    /// Makes a new variable the owner of the guards that it has, or may be given.
    pub(super) fn own_variable(&mut self, cell: Cell) -> Eval<()> {
        if !self.guards.are_followed() {
            return Ok(());
        }
        let target = Place::from(cell).targets[0].clone();
        let value = self.peek(&target);
        if !self.guards.are_in(&value) {
            if value == Value::Absent || self.runs_destructor(&self.type_of(&value)) {
                self.own_guards(target);
            }
            return Ok(());
        }
        if !self.is_read_exactly() {
            self.guards.abandon(&value);
        }
        self.state.guards_in_transit = self.state.guards_in_transit.saturating_sub(1);
        self.own_guards(target);
        self.may_unwind(None)
    }

    /// Runs `call`, which has to bind each of the `arguments` that owns a guard to a parameter, or to drop it.
    pub(super) fn handing_over<'v>(
        &mut self,
        arguments: impl Iterator<Item = &'v Value>,
        call: impl FnOnce(&mut Self) -> Eval,
    ) -> Eval {
        let guards: Vec<_> = arguments.filter(|argument| self.guards.are_in(argument)).collect();
        if guards.is_empty() {
            return call(self);
        }
        self.state.guards_in_transit = guards.len();
        let result = call(self);
        if std::mem::take(&mut self.state.guards_in_transit) > 0 {
            guards.into_iter().for_each(|guard| self.guards.abandon(guard));
        }
        result
    }

    /// A closure may move a variable that it names, and then drops it at a time of its own.
    pub(super) fn check_captured_guards(&mut self, captures: &Captures) {
        if !self.guards.are_followed() {
            return;
        }
        for &cell in &captures.cells {
            let value = self.state.cells.get_or_absent(cell).clone();
            // No field can be moved out of a value that has a `Drop` impl.
            if self.guards.is_guard(&value) && captures.borrows_only_fields_of(&self.cells[cell.0].name) {
                continue;
            }
            if self.guards.are_in(&value) {
                self.guards.abandon(&value);
            } else if self.guard_owner_at(&cell.into()).is_some() {
                self.guards.abandon_all();
            }
        }
    }

    /// Only a plain name takes over a guard. Other patterns may look into a place, but not move from it.
    pub(super) fn check_matched_guards(&mut self, pattern: &Pat, operand: &Operand, moves: bool) -> Eval<()> {
        if !self.guards.are_followed() {
            return Ok(());
        }
        let is_followed = match (operand, pattern) {
            (Operand::Frozen(_), _) => true,
            (Operand::Value(_), _) => is_plain_name(pattern),
            (Operand::At(_), Pat::Ident(name)) => {
                name.by_ref.is_some() || !moves && name.mutability.is_none()
            }
            (Operand::At(_), _) => !matches!(pattern, Pat::Type(_)),
        };
        if !is_followed {
            let value = self.load(operand)?;
            self.guards.abandon(&value);
        }
        Ok(())
    }
}

fn is_plain_name(pattern: &Pat) -> bool {
    matches!(pattern, Pat::Ident(name) if name.by_ref.is_none() && name.subpat.is_none())
}

/// The `value` in `let name = value;`.
fn named_value(local: &syn::Local) -> Option<&Expr> {
    let pattern = if let Pat::Type(typed) = &local.pat { &*typed.pat } else { &local.pat };
    local
        .init
        .as_ref()
        .filter(|init| init.diverge.is_none() && is_plain_name(pattern))
        .map(|init| &*init.expr)
}

/// Whether the value of `child` goes straight into the value of `parent`, into a variable, or to a callee.
fn takes_over(parent: &Expr, child: &Expr) -> bool {
    let is_child = |expr: &Expr| std::ptr::eq(expr, child);
    // While the later operands run, the guard has no owner that a jump or a panic would drop.
    let is_among = |operands: &mut dyn Iterator<Item = &Expr>| {
        let mut from_child = operands.skip_while(|operand| !is_child(operand));
        from_child.next().is_some() && from_child.all(does_nothing)
    };
    match parent {
        Expr::Paren(syn::ExprParen { expr, .. })
        | Expr::Group(syn::ExprGroup { expr, .. })
        | Expr::Try(syn::ExprTry { expr, .. })
        | Expr::Return(syn::ExprReturn { expr: Some(expr), .. })
        | Expr::Break(syn::ExprBreak { expr: Some(expr), .. }) => is_child(expr),
        Expr::If(branch) => branch.else_branch.as_ref().is_some_and(|(_, otherwise)| is_child(otherwise)),
        Expr::Match(matched) => matched.arms.iter().any(|arm| is_child(&arm.body)),
        Expr::Assign(assign) => is_child(&assign.right) && matches!(*assign.left, Expr::Path(_)),
        Expr::Tuple(syn::ExprTuple { elems: operands, .. })
        | Expr::Call(syn::ExprCall { args: operands, .. })
        | Expr::MethodCall(syn::ExprMethodCall { args: operands, .. }) => is_among(&mut operands.iter()),
        Expr::Struct(literal) => {
            literal.rest.is_none() && is_among(&mut literal.fields.iter().map(|field| &field.expr))
        }
        _ => false,
    }
}

/// Whether the expression only names a value.
pub fn does_nothing(expr: &Expr) -> bool {
    match bare(expr) {
        Expr::Path(_) | Expr::Lit(_) => true,
        Expr::Reference(syn::ExprReference { expr: inner, .. })
        | Expr::Field(syn::ExprField { base: inner, .. }) => does_nothing(inner),
        _ => false,
    }
}
