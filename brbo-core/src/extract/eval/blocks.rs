//! Blocks, their items and their statements.

use std::rc::Rc;

use syn::{Pat, Stmt};

use super::frame::{Binding, Entry};
use super::mentions::Mentions;
use super::ownership::Surroundings;
use super::pattern::access_for;
use super::place::Access;
use crate::extract::eval::Extractor;
use crate::extract::prelude::*;
use crate::source::{Def, Namespace};
use crate::typing::statement_span;

impl<'a> Extractor<'a> {
    pub fn block(&mut self, block: &'a syn::Block, want: &Ty) -> Eval {
        let outer = (self.host.frame.scope, self.host.frame.generics.clone());
        let value =
            self.scoped(|this| this.enter_block(block).and_then(|()| this.statements(&block.stmts, want)));
        (self.host.frame.scope, self.host.frame.generics) = outer;
        value
    }

    /// Brings the block's items into scope.
    pub fn enter_block(&mut self, block: &'a syn::Block) -> Eval<()> {
        let outer = self.host.frame.scope;
        let Some(inner) = self.sources.block_scope(outer, block) else {
            return self.refuse(
                "this block declares items inside the arguments of a macro",
                "move them out of the macro call",
            );
        };
        if inner == outer {
            return Ok(());
        }
        self.host.frame.scope = inner;
        self.notes.scopes.insert(inner);
        let declared = |name: &str, namespace| self.sources.declared_in(inner, name, namespace);
        let names: Vec<_> = self.host.frame.bindings.variables().map(|(name, _)| name.text.clone()).collect();
        for name in names {
            match declared(&name, Namespace::Value) {
                None => {}
                Some(Def::Std(_) | Def::Foreign(_) | Def::Unknown)
                    if Mentions::in_block(self, block).names(&name) =>
                {
                    return self.refuse(
                        format!("`{name}` may mean a variable or an item of this block that was not read"),
                        "rename the variable, or move the import out of the function",
                    );
                }
                Some(_) => self.host.frame.bindings.push(Entry::Item(name)),
            }
        }
        for name in self.host.frame.generics.clone().keys() {
            if declared(name, Namespace::Type).or_else(|| declared(name, Namespace::Value)).is_some() {
                Rc::make_mut(&mut self.host.frame.generics).remove(name);
            }
        }
        Ok(())
    }

    pub fn statements(&mut self, statements: &'a [Stmt], of_block: &Ty) -> Eval {
        let mut value = Value::unit();
        for (index, statement) in statements.iter().enumerate() {
            let (outer, first) = (self.host.surroundings, self.next_cell());
            self.host.surroundings = Surroundings { statement: Some(statement), ..Surroundings::default() };
            let result = self.statement(statement, &statements[index + 1..], of_block);
            self.host.surroundings = outer;
            value = result?;
            self.end_temporaries(first)?;
            // A guard that was a temporary has been released.
            self.check_cells_from(first)?;
        }
        Ok(value)
    }

    fn statement(&mut self, statement: &'a Stmt, rest: &'a [Stmt], of_block: &Ty) -> Eval {
        let want = if rest.is_empty() { of_block } else { &Ty::Unknown };
        let unused = match statement {
            Stmt::Local(local) => {
                self.move_to(statement_span(statement));
                self.local(local, rest, of_block).map(|()| Value::unit())?
            }
            // A stray `;`.
            Stmt::Expr(syn::Expr::Verbatim(tokens), _) if tokens.is_empty() => Value::unit(),
            Stmt::Expr(expr, None) if rest.is_empty() => return self.eval(expr, want),
            Stmt::Expr(expr, _) => self.eval(expr, &Ty::Unknown)?,
            Stmt::Macro(call) => {
                self.move_to(statement_span(statement));
                let value = self.macro_call(&call.mac, want, true)?;
                if call.semi_token.is_none() && rest.is_empty() {
                    return Ok(value);
                }
                value
            }
            Stmt::Item(syn::Item::Macro(syn::ItemMacro { ident: Some(name), .. })) => {
                self.host.frame.bindings.push(Entry::Macro(self.sources.locate(name.span())));
                Value::unit()
            }
            Stmt::Item(_) => Value::unit(),
        };
        self.drop_guards_in(&unused).map(|()| Value::unit())
    }

    fn local(&mut self, local: &'a syn::Local, rest: &'a [Stmt], want: &Ty) -> Eval<()> {
        let (pattern, ty) = match &local.pat {
            Pat::Type(typed) => (&*typed.pat, self.lower(&typed.ty)),
            pattern => (pattern, Ty::Unknown),
        };
        let Some(init) = &local.init else { return self.declare(pattern, ty) };
        let is_name = matches!(pattern, Pat::Ident(name) if name.by_ref.is_none());
        let operand = if is_name || ty != Ty::Unknown && access_for(pattern) == Access::Read {
            let compiled =
                if let Pat::Ident(name) = pattern { self.compiled_type(&name.ident) } else { None };
            let hint = match &compiled {
                Some(compiled) => ty.refined_by(&compiled.as_hint()),
                None if ty == Ty::Unknown => self.type_from_uses(pattern, &init.expr, rest, want),
                None => ty.clone(),
            };
            let value = if is_name { self.eval(&init.expr, &hint) } else { self.inspect(&init.expr, &hint) }?;
            let unknown_type = ty == Ty::Unknown
                && compiled.is_none()
                && matches!(&local.pat, Pat::Type(typed) if !matches!(*typed.ty, syn::Type::Infer(_)));
            let value = if unknown_type && matches!(value, Value::Mut(_) | Value::Shared(_)) {
                self.forget(&value).map(|_| Value::UNTRACKED)?
            } else {
                value
            };
            let owned_hint =
                matches!(value, Value::Unknown(Ty::Unknown, _)) || value.shape() == Some(Shape::Converted);
            Operand::Value(self.coerce(value, if owned_hint { &hint } else { &ty })?)
        } else {
            self.operand(&init.expr, access_for(pattern), &ty)?
        };
        let bindings = match &init.diverge {
            None => self.assume_passes(|this, fail| this.matched(pattern, &operand, fail))?,
            Some((_, otherwise)) => {
                let mut bindings = Vec::new();
                let first = |this: &mut Self, fail| {
                    bindings = this.matched(pattern, &operand, fail)?;
                    Ok(Value::tuple(bindings.iter().map(|binding| binding.value.clone())))
                };
                let values =
                    self.attempt(first, |this| this.eval(otherwise, &Ty::Unknown).and(Err(Stop::Diverged)))?;
                bindings
                    .into_iter()
                    .zip(values.parts())
                    .map(|(binding, value)| Binding { value: value.clone(), ..binding })
                    .collect()
            }
        };
        bindings.into_iter().try_for_each(|binding| self.bind(binding))
    }

    /// A `let` without a value.
    fn declare(&mut self, pattern: &'a Pat, ty: Ty) -> Eval<()> {
        match pattern {
            Pat::Wild(_) => Ok(()),
            Pat::Paren(inner) => self.declare(&inner.pat, ty),
            Pat::Ident(name) if name.by_ref.is_none() && name.subpat.is_none() => {
                let (span, cell, compiled) =
                    (name.ident.span(), self.next_cell(), self.compiled_type(&name.ident));
                self.bind(Binding {
                    name: Name::of(&name.ident),
                    value: Value::Absent,
                    mutable: true,
                    span,
                    bounds: None,
                    pointers: compiled.as_ref().and_then(Ty::pointers_around_unknown),
                })?;
                self.cells[cell.0].declared =
                    compiled.map_or(ty.clone(), |compiled| ty.refined_by(&compiled.as_hint()));
                Ok(())
            }
            Pat::Tuple(tuple) => {
                tuple.elems.iter().enumerate().try_for_each(|(index, part)| self.declare(part, ty.arg(index)))
            }
            _ => self.refuse(
                "this pattern is not supported in a `let` without a value",
                "declare each variable by itself",
            ),
        }
    }
}
