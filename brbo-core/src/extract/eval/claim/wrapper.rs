//! Structs whose length is that of a field, so that a claim can call their `len()` as the code does.

use syn::{Expr, Stmt};

use crate::extract::eval::Extractor;
use crate::extract::prelude::*;
use crate::source::{Function, Owner, ScopeId};
use crate::spec;
use crate::typing::{Candidate, bare, member_name, names, plain_name};

/// Wrappers are not followed more deeply than this.
const MAX_WRAPPERS: usize = 32;
/// The methods that show all the elements of a standard buffer.
const VIEWS: [&str; 8] = ["as_bytes", "as_ref", "as_slice", "as_str", "bytes", "cloned", "copied", "iter"];

impl<'a> Extractor<'a> {
    /// The fields in a `len` whose body is `self.a.b.len()`, or else in a `deref` whose body is `&self.a.b`.
    pub fn wrapped_buffer(&self, id: AdtId) -> Option<Vec<String>> {
        let fields = if self.may_have_method(id, "len") {
            let len = self.only_method(id, "len")?;
            let fields = receiver_of_call(sole_expression(len)?, "len")?;
            let buffer = self.field_type(id, &fields, len.scope)?;
            let is_meant =
                self.always_applies(id, len) || self.dereferenced_fields(id).as_ref() == Some(&fields);
            // On a generic field, `len` is whatever the bounds make it.
            let is_plain = !matches!(buffer.peeled(), Ty::Hole(_))
                && (buffer.pointers() == 0 || !self.has_earlier_method(&buffer, "len"));
            Some(fields).filter(|_| is_meant && is_plain)
        } else {
            self.dereferenced_fields(id).filter(|_| self.derefs_to_its_buffer(id))
        };
        let is_contested = self.has_earlier_method(&self.generic_type(id), "len") || self.inherits_len(id);
        fields.filter(|fields| !fields.is_empty() && !is_contested)
    }

    /// Whether calling `method` on a value of this type, such as `is_empty` or `as_bytes`, is sure to be about the
    /// buffer whose length a claim reads.
    pub fn is_about_wrapped_buffer(&self, ty: &Ty, method: &str) -> bool {
        let (mut ty, mut method) = (ty.peeled().clone(), method.to_owned());
        for _ in 0..MAX_WRAPPERS {
            let Some(id) = ty.adt() else { return true };
            let Some(buffer) = self.wrapped_buffer(id) else { return false };
            if self.has_earlier_method(&ty, &method) {
                return false;
            }
            let passed_to = if self.may_have_method(id, &method) {
                let Some(body) = self.only_body(id, &method) else { return false };
                if method != "is_empty" {
                    viewed_fields(body, &mut method)
                } else if length_compared_with_zero(body).is_some_and(|of| of.is_empty() || of == buffer) {
                    return true;
                } else {
                    receiver_of_call(body, "is_empty")
                }
            } else {
                self.dereferenced_fields(id)
            };
            if passed_to.as_ref() != Some(&buffer) {
                return false;
            }
            for name in &buffer {
                let field = self.types.fields(&ty, 0).into_iter().find(|field| *field.name == **name);
                ty = field.map(|field| field.ty.peeled().clone()).unwrap_or_default();
            }
        }
        false
    }

    /// The fields that `place.as_bytes()` or its like shows, for a struct that has no length of its own.
    pub fn shown_buffer(&self, place: &spec::Place, ty: &Ty) -> Option<Vec<String>> {
        let (mut view, id) = (place.view.clone()?, ty.peeled().adt()?);
        let method = self.only_method(id, &view).filter(|method| self.always_applies(id, method))?;
        if self.wrapped_buffer(id).is_some() || self.has_earlier_method(ty.peeled(), &view) {
            return None;
        }
        let fields =
            viewed_fields(sole_expression(method)?, &mut view).filter(|fields| !fields.is_empty())?;
        let output = self.types.lower_output(&crate::typing::Env::plain(method.scope), &method.sig.output);
        let is_plain = matches!(output, Ty::Shared(_))
            && matches!(output.arg(0), Ty::Seq(..))
            && matches!(self.field_type(id, &fields, method.scope)?.peeled(), Ty::Seq(..))
            && VIEWS.iter().all(|view| self.is_standard_method(view));
        is_plain.then_some(fields)
    }

    /// Refuses a place that is written with a view, such as `frame.as_bytes()`, that may show something else.
    pub fn check_view(&self, place: &spec::Place, ty: &Ty) -> Eval<()> {
        match &place.view {
            Some(view) if !self.is_about_wrapped_buffer(ty, view) => self.refuse(
                format!("`{place}.{view}()` is not known to show the buffer that `{place}.len()` measures"),
                "name the field that holds the buffer",
            ),
            _ => Ok(()),
        }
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
        borrowed_fields(self.lender(id)?)
    }

    /// The type's `deref`, or the getter that it consists of.
    fn lender(&self, id: AdtId) -> Option<&'a Function> {
        let deref = self.only_method(id, "deref").filter(|_| self.types.implements(id, "Deref", "deref"))?;
        match bare(sole_expression(deref)?) {
            Expr::MethodCall(call) if fields_of_self(&call.receiver)?.is_empty() => {
                self.getter(id, &Name::of(&call.method).text, deref.scope)
            }
            _ => Some(deref),
        }
    }

    /// Whether the coercion in the type's `deref` passes no field on whose own `len` means another buffer.
    fn derefs_to_its_buffer(&self, mut id: AdtId) -> bool {
        let Some(target) = self.deref_target(id) else { return false };
        for _ in 0..MAX_WRAPPERS {
            let field = self.dereferenced_fields(id).zip(self.lender(id));
            let Some(ty) = field.and_then(|(fields, lender)| self.field_type(id, &fields, lender.scope))
            else {
                return false;
            };
            match ty.peeled().adt() {
                Some(inner) if target.peeled().adt() != Some(inner) => id = inner,
                _ => return !matches!(ty.peeled(), Ty::Hole(_)) || ty.peeled() == target.peeled(),
            }
            let measured = || receiver_of_call(self.only_body(id, "len")?, "len");
            if self.may_have_method(id, "len") && measured() != self.dereferenced_fields(id) {
                return false;
            }
        }
        false
    }

    fn deref_target(&self, id: AdtId) -> Option<Ty> {
        let is_its_own = |candidate: &Candidate| candidate.header.self_ty.adt() == Some(id);
        let deref = self.types.candidates("deref").into_iter().find(is_its_own)?;
        let mut generics = Generics::new();
        deref.header.self_ty.fit(&self.generic_type(id), &mut generics);
        Some(self.types.signature(deref.function).output.filled(&generics))
    }

    /// The inherent `&self` method that `self.name()` is sure to mean in `scope`, where `self` is a `&` to the type.
    fn getter(&self, id: AdtId, name: &str, scope: ScopeId) -> Option<&'a Function> {
        let getter = self.only_method(id, name)?;
        let is_inherent =
            matches!(getter.owner, Owner::Impl(block) if self.sources[block].trait_path.is_none());
        let takes_shared = matches!(getter.sig.receiver()?.kind, syn::ReceiverKind::Reference(_, _, None));
        // An impl may be for some of a generic type's instances only.
        let is_generic = names(&self.sources[id].generics).next().is_some();
        (is_inherent && takes_shared && !is_generic && self.sources.is_visible(scope, getter.visibility))
            .then_some(getter)
    }

    /// The one expression that the type's one method of this name consists of.
    fn only_body(&self, id: AdtId, name: &str) -> Option<&'a Expr> {
        sole_expression(self.only_method(id, name)?)
    }

    fn only_method(&self, id: AdtId, name: &str) -> Option<&'a Function> {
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
        is_sure.then_some(function)
    }
}

fn sole_expression(function: &Function) -> Option<&Expr> {
    match function.body.as_ref()?.stmts.as_slice() {
        [Stmt::Expr(body, None)] => Some(body),
        _ => None,
    }
}

/// The fields in a body that is `&self.a.b`.
fn borrowed_fields(function: &Function) -> Option<Vec<String>> {
    match bare(sole_expression(function)?) {
        Expr::Reference(reference) => fields_of_self(&reference.expr),
        _ => None,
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

/// The fields in `&self.a.b`, `&self.a.b[..]` or `self.a.b.as_bytes()`. `view` becomes the method that is called
/// on them.
fn viewed_fields(expr: &Expr, view: &mut String) -> Option<Vec<String>> {
    let is_whole =
        |range: &Expr| matches!(bare(range), Expr::Range(syn::ExprRange { start: None, end: None, .. }));
    let (method, inner) = match bare(expr) {
        Expr::Reference(reference) => ("deref".to_owned(), &reference.expr),
        Expr::Index(index) if is_whole(&index.index) => ("index".to_owned(), &index.expr),
        Expr::MethodCall(call) => {
            let method = Some(Name::of(&call.method).text).filter(|name| VIEWS.contains(&name.as_str()))?;
            (method, &call.receiver)
        }
        place => return fields_of_self(place),
    };
    *view = method;
    viewed_fields(inner, view)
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
