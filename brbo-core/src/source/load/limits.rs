//! The claims that stand on a struct.

use syn::spanned::Spanned;

use super::{Context, Loader};
use crate::source::hygiene::without_tags;
use crate::source::names::{ItemPath, Visibility};
use crate::source::{AdtId, AdtKind, FnId, Function, Owner, Stored};
use crate::spec;

impl Loader<'_> {
    /// Says whether the attribute is a `#[bound]`.
    pub fn attach_limits(&mut self, id: AdtId, attribute: &syn::Attribute, context: &Context) -> bool {
        let (path, syn::Meta::List(list)) = (ItemPath::of(attribute.path()), &attribute.meta) else {
            return false;
        };
        let meaning = self.sources.macro_at(context.scope, &path);
        let is_sure = meaning.as_ref().is_some_and(|meaning| meaning.is_brbo("bound"));
        if !is_sure && !self.may_be_bound(&path, meaning) {
            return false;
        }
        let parsed = spec::Attribute::from_tokens(without_tags(list.tokens.clone(), self.krate(context)));
        if !is_sure && parsed.is_err() {
            return false;
        }
        let holder = self.holder_of_limits(id, attribute, context);
        let adt = &self.sources[id];
        let checked = parsed.and_then(|parsed| match (adt.kind, adt.variants.first()) {
            (AdtKind::Struct, Some(only)) => {
                let fields: Vec<_> = only.fields.iter().map(|field| field.name.clone()).collect();
                parsed.check_on_type(&adt.name, &fields).map(|()| parsed)
            }
            _ => Err(syn::Error::new(attribute.span(), "`#[bound]` goes on a function or a struct")),
        });
        match checked {
            Ok(parsed) => self.attach(holder, parsed),
            Err(error) => self.report_malformed(holder, self.sources.locate(attribute.path().span()), &error),
        }
        true
    }

    fn holder_of_limits(&mut self, id: AdtId, attribute: &syn::Attribute, context: &Context) -> FnId {
        let adt = &self.sources[id];
        if let Some(holder) = adt.limits {
            return holder;
        }
        let ident = syn::Ident::new("limits", attribute.path().span());
        let holder = Function {
            name: adt.name.clone(),
            path: format!("{}{}", context.prefix, adt.name),
            scope: adt.scope,
            owner: Owner::Free,
            visibility: Visibility::Public,
            location: self.sources.locate(ident.span()),
            sig: syn::Signature { generics: adt.generics.clone(), ..syn::parse_quote!(fn #ident()) },
            body: None,
            attributes: Vec::new(),
            claims: Vec::new(),
            rewritten_by: context.rewritten_by.clone(),
            wrappers: Vec::new(),
            insert_at: None,
        };
        let holder = holder.store(&mut self.sources);
        self.sources[id].limits = Some(holder);
        self.sources.limited.push(id);
        holder
    }
}
