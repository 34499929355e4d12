//! Structs whose length is that of a field, so that a claim can call their `len()` as the code does.

use syn::{Expr, Stmt};

use crate::extract::eval::Extractor;
use crate::extract::prelude::*;
use crate::source::{Function, Owner};
use crate::typing::{bare, member_name, plain_name};

/// Wrappers are not followed more deeply than this.
const MAX_WRAPPERS: usize = 32;

impl<'a> Extractor<'a> {
    /// The fields in a `len` whose body is `self.a.b.len()`, or else in a `deref` whose body is `&self.a.b`.
    pub fn wrapped_buffer(&self, id: AdtId) -> Option<Vec<String>> {
        let fields = if self.may_have_method(id, "len") {
            receiver_of_call(self.only_body(id, "len")?, "len")
        } else {
            self.dereferenced_fields(id)
        };
        fields.filter(|fields| !fields.is_empty())
    }

    /// Whether `is_empty()` on a value of this type is sure to say that the length which a claim reads is 0.
    pub fn is_empty_means_no_length(&self, ty: &Ty) -> bool {
        let mut ty = ty.peeled().clone();
        for _ in 0..MAX_WRAPPERS {
            let Some(id) = ty.adt() else { return true };
            let Some(buffer) = self.wrapped_buffer(id) else { return false };
            let tested = if self.may_have_method(id, "is_empty") {
                match self.only_body(id, "is_empty") {
                    Some(body)
                        if length_compared_with_zero(body)
                            .is_some_and(|of| of.is_empty() || of == buffer) =>
                    {
                        return true;
                    }
                    body => body.and_then(|body| receiver_of_call(body, "is_empty")),
                }
            } else {
                self.dereferenced_fields(id)
            };
            if tested.as_ref() != Some(&buffer) {
                return false;
            }
            for name in &buffer {
                let field = self.types.fields(&ty, 0).into_iter().find(|field| *field.name == **name);
                ty = field.map(|field| field.ty.peeled().clone()).unwrap_or_default();
            }
        }
        false
    }

    /// By an impl, by the default of one of the crate's traits, or by another crate's macro.
    fn may_have_method(&self, id: AdtId, name: &str) -> bool {
        self.types.impls_with(id, name).next().is_some()
            || self.trait_defaults(name).next().is_some()
            || self.sources.has_generated_method(id, name)
    }

    fn trait_defaults(&self, name: &str) -> impl Iterator<Item = &'a Function> {
        let sources = self.sources;
        let functions = sources.associated_functions(name).iter().map(move |&id| &sources[id]);
        functions.filter(|function| matches!(function.owner, Owner::Trait(_)) && function.body.is_some())
    }

    fn dereferenced_fields(&self, id: AdtId) -> Option<Vec<String>> {
        match bare(self.only_body(id, "deref").filter(|_| self.types.implements(id, "Deref", "deref"))?) {
            Expr::Reference(reference) => fields_of_self(&reference.expr),
            _ => None,
        }
    }

    /// The one expression that the type's one method of this name consists of.
    fn only_body(&self, id: AdtId, name: &str) -> Option<&'a Expr> {
        let sources = self.sources;
        let written = self.types.impls_with(id, name).flat_map(|block| &sources[block].functions);
        let mut functions: Vec<_> =
            written.map(|&id| &sources[id]).filter(|function| function.name == name).collect();
        // A default `is_empty` commonly asks the `len` that the type has.
        if functions.is_empty() && name == "is_empty" {
            functions.extend(self.trait_defaults(name));
        }
        let [function] = functions[..] else { return None };
        let is_sure = function.rewritten_by.is_none() && !sources.has_generated_method(id, name);
        match function.body.as_ref().filter(|_| is_sure)?.stmts.as_slice() {
            [Stmt::Expr(body, None)] => Some(body),
            _ => None,
        }
    }
}

/// The fields in `self.a.b.len() == 0`.
fn length_compared_with_zero(expr: &Expr) -> Option<Vec<String>> {
    let Expr::Binary(syn::ExprBinary { left, op: syn::BinOp::Eq(_), right, .. }) = bare(expr) else {
        return None;
    };
    let is_zero = |side: &Expr| matches!(bare(side), Expr::Lit(syn::ExprLit { lit: syn::Lit::Int(int), .. }) if int.base10_digits() == "0");
    let length = if is_zero(right) { left } else { Some(right).filter(|_| is_zero(left))? };
    receiver_of_call(length, "len")
}

/// The fields in `self.a.b.method()`.
fn receiver_of_call(expr: &Expr, method: &str) -> Option<Vec<String>> {
    match bare(expr) {
        Expr::MethodCall(call) if Name::of(&call.method).text == method => fields_of_self(&call.receiver),
        _ => None,
    }
}

/// The fields in `self.a.b`.
fn fields_of_self(mut place: &Expr) -> Option<Vec<String>> {
    let mut fields = Vec::new();
    while let Expr::Field(field) = bare(place) {
        fields.insert(0, member_name(&field.member));
        place = &field.base;
    }
    (plain_name(place)?.text == "self").then_some(fields)
}
