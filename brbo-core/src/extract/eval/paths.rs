//! The values of paths.

use super::Callable;
use crate::extract::eval::Extractor;
use crate::extract::prelude::*;
use crate::source::Namespace;
use crate::typing::Item;

impl<'a> Extractor<'a> {
    pub fn path_value(&mut self, path: &syn::ExprPath, want: &Ty) -> Eval {
        let is_parameter =
            path.path.get_ident().is_some_and(|name| self.const_parameter(&Name::of(name).text).is_some());
        let own = self
            .host
            .frame
            .answers
            .is_some()
            .then(|| self.item(path.qself.as_ref(), &path.path, Namespace::Value));
        if let Some(Item::Associated(constant)) = &own
            && let Some(compiled) = self.compiled_constant(constant)
        {
            return self.associated_constant(constant, Some(compiled));
        }
        match own.filter(|_| !is_parameter).and_then(|own| self.resolved_path(path, &own, &Ty::Unknown)) {
            Some(callee) => Ok(self.new_callable(Callable::Resolved(callee.into()))),
            None => self.item_value(path.qself.as_ref(), &path.path, want),
        }
    }

    pub fn item_value(&mut self, qself: Option<&syn::QSelf>, path: &syn::Path, want: &Ty) -> Eval {
        if let Some(value) = path.get_ident().and_then(|ident| self.const_parameter(&Name::of(ident).text)) {
            return self.force(value);
        }
        let item = self.item(qself, path, Namespace::Value);
        match item {
            Item::Const(id) => self.constant(id, Generics::new()),
            Item::Constructor(ref ty, variant)
                if *ty != Ty::Unknown
                    && self.types.fields(ty, variant).is_empty()
                    && !matches!(ty, Ty::Compound(Shape::Cow, _)) =>
            {
                self.construct(&super::call::hinted(ty, want), variant, Vec::new())
            }
            Item::Associated(ref associated) if associated.name.starts_with(char::is_uppercase) => {
                self.associated_constant(associated, None)
            }
            Item::Unknown(name) => Ok(Value::Unknown(Ty::Unknown, self.unread(&name))),
            Item::Std(path, _) if path.last().is_some_and(|name| name.starts_with(char::is_uppercase)) => {
                Ok(if path.last().is_some_and(|name| name == "REPLACEMENT_CHARACTER") {
                    char::REPLACEMENT_CHARACTER.into()
                } else {
                    Value::UNTRACKED
                })
            }
            item => Ok(self.new_callable(Callable::Item(item))),
        }
    }
}
