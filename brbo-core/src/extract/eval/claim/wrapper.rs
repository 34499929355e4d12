//! Structs whose length is that of a field, so that a claim can call their `len()` as the code does.

use syn::{Expr, Stmt};

use crate::extract::eval::Extractor;
use crate::extract::prelude::*;
use crate::source::Owner;
use crate::typing::{bare, member_name, plain_name};

impl Extractor<'_> {
    /// The fields in a `len` whose body is `self.a.b.len()`, or else in a `deref` whose body is `&self.a.b`.
    pub fn wrapped_buffer(&self, id: AdtId) -> Option<Vec<String>> {
        let has_len = self.types.impls_with(id, "len").next().is_some();
        let is_default =
            |&id: &FnId| matches!(self.sources[id].owner, Owner::Trait(_)) && self.sources[id].body.is_some();
        if !has_len && self.sources.associated_functions("len").iter().any(is_default) {
            return None;
        }
        let name = if has_len { "len" } else { "deref" };
        let mut blocks = self.types.impls_with(id, name);
        let block = blocks
            .next()
            .filter(|_| blocks.next().is_none() && (has_len || self.types.implements(id, "Deref", name)))?;
        let function = self.sources[block]
            .functions
            .iter()
            .map(|&id| &self.sources[id])
            .find(|function| function.name == name)?;
        let body = function.body.as_ref().filter(|_| function.rewritten_by.is_none())?;
        let [Stmt::Expr(body, None)] = body.stmts.as_slice() else { return None };
        let mut place = match bare(body) {
            Expr::MethodCall(call) if has_len && Name::of(&call.method).text == "len" => &*call.receiver,
            Expr::Reference(reference) if !has_len => &*reference.expr,
            _ => return None,
        };
        let mut fields = Vec::new();
        while let Expr::Field(field) = bare(place) {
            fields.insert(0, member_name(&field.member));
            place = &field.base;
        }
        (plain_name(place)?.text == "self" && !fields.is_empty()).then_some(fields)
    }
}
