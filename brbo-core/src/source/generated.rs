//! The methods that other crates' macros write for the crate's types.
//!
//! The compiler saw each of them, so its dump tells whether there is one. Without a dump, a macro's name is all
//! that there is to go by, and the proof lists that as an assumption.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::hygiene::text;
use super::names::UnreadImport;
use super::{AdtId, CrateId, ForeignMacro, ForeignMacroKind, Function, Owner, ScopeId, Sources};

/// For each crate and method name, the type of the first parameter of each such method that the compiler saw.
pub type CompiledMethods = RefCell<FxHashMap<(CrateId, String), Option<Rc<[String]>>>>;

impl Sources {
    /// Whether code that was not read gives the type a method of this name.
    pub fn has_generated_method(&self, id: AdtId, method: &str) -> bool {
        let (adt, krate) = (&self[id], self[self[id].scope].krate);
        let Some(compiled) = self.compiled_methods(krate, method) else {
            return adt.foreign_macros.iter().any(|foreign| foreign.is_named_for(method));
        };
        let compiled = compiled.iter().filter(|ty| **ty == adt.name).count();
        let is_written_for_it = |function: &&Function| {
            self[function.scope].krate == krate
                && self.first_parameter_type(function).is_some_and(|ty| ty == adt.name)
        };
        let written = self.associated_functions(method).iter().map(|&id| &self[id]);
        compiled > 0 && compiled > written.filter(is_written_for_it).count()
    }

    /// Whether the compiler saw just those functions of this name in impls that were read, in the crate of `scope`.
    pub fn has_read_every_impl_of(&self, scope: ScopeId, method: &str) -> bool {
        let Some(compiled) = self.dump(scope).map(|dump| dump.items_named(method)) else { return false };
        let is_in_impl_here = |function: &&Function| {
            matches!(function.owner, Owner::Impl(_)) && self[function.scope].krate == self[scope].krate
        };
        let written = self.associated_functions(method).iter().map(|&id| &self[id]).filter(is_in_impl_here);
        compiled.error.is_none()
            && !compiled.read.is_empty()
            && !self.has_unread_method(method)
            && compiled.read.iter().filter(|item| item.is_in_impl).count() == written.count()
    }

    /// What a proof that uses the type takes for granted about the macros on it.
    pub fn assumptions_about(&self, id: AdtId) -> Vec<UnreadImport> {
        let adt = &self[id];
        let mut assumptions = Vec::new();
        for ForeignMacro { kind, name, location } in &adt.foreign_macros {
            let mut assume = |text| assumptions.push(UnreadImport { location: location.clone(), text });
            let written = match kind {
                ForeignMacroKind::Derive => format!("`#[derive({name})]`"),
                ForeignMacroKind::Attribute => format!("`#[{name}]`"),
            };
            if *kind == ForeignMacroKind::Attribute {
                assume(format!(
                    "{written} leaves the fields and derives of `{}` as they are written",
                    adt.name
                ));
            }
            if self.compiled_methods(self[adt.scope].krate, "drop").is_none() {
                assume(format!(
                    "{written} gives `{}` no inherent method, and no `Drop`, `Deref` or `Index` impl that its name does not suggest",
                    adt.name
                ));
            }
        }
        assumptions
    }

    fn compiled_methods(&self, krate: CrateId, method: &str) -> Option<Rc<[String]>> {
        let dump = self[krate].dump.as_ref()?;
        let mut known = self.compiled_methods.borrow_mut();
        let ask = || dump.receivers_of(method).map(Rc::from);
        known.entry((krate, method.to_owned())).or_insert_with(ask).clone()
    }

    /// The bare name of that type, behind references, for a function in an impl.
    fn first_parameter_type(&self, function: &Function) -> Option<String> {
        let Owner::Impl(block) = function.owner else { return None };
        let own_name = || bare_name(&self[block].self_ty);
        match function.sig.inputs.first()? {
            syn::FnArg::Receiver(syn::Receiver { kind: syn::ReceiverKind::Typed(_, ty), .. })
            | syn::FnArg::Typed(syn::PatType { ty, .. }) => {
                bare_name(ty).and_then(|name| if name == "Self" { own_name() } else { Some(name) })
            }
            syn::FnArg::Receiver(_) => own_name(),
        }
    }
}

impl ForeignMacro {
    /// Whether its name suggests that it writes the method.
    fn is_named_for(&self, method: &str) -> bool {
        let words: &[&str] = match method {
            "drop" => &["drop", "zeroize"],
            "deref" => &["deref", "shrinkwrap"],
            "deref_mut" => &["derefmut", "deref_mut", "shrinkwrap"],
            "index" => &["index"],
            "index_mut" => &["indexmut", "index_mut"],
            _ => &[],
        };
        words.iter().any(|word| self.name.to_lowercase().contains(word))
    }
}

fn bare_name(ty: &syn::Type) -> Option<String> {
    match ty {
        syn::Type::Group(syn::TypeGroup { elem, .. })
        | syn::Type::Paren(syn::TypeParen { elem, .. })
        | syn::Type::Reference(syn::TypeReference { elem, .. }) => bare_name(elem),
        syn::Type::Path(ty) => ty.path.segments.last().map(|last| text(&last.ident)),
        _ => None,
    }
}
