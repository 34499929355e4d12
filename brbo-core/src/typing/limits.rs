//! What the claims on a struct are about, and which functions can break them.

use std::collections::BTreeSet;

use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;

use super::{Shape, Ty, Types};
use crate::compiler::Handler;
use crate::source::{AdtId, ClaimId, FnId, Location, Name, Owner, Visibility};
use crate::spec::{Place, Root};

/// The unsafe functions that make a value without a literal.
const FORGERS: [&str; 4] = ["assume_init", "transmute", "transmute_copy", "zeroed"];

/// Why a claim on a struct cannot be proved, whatever the crate's functions do.
pub struct Loophole {
    pub location: Location,
    pub what: String,
    pub help: &'static str,
}

/// The way from a struct to a lock in it: the position of each field. Pointers are looked through.
pub type LockRoute = Vec<usize>;

impl Types<'_> {
    fn limited_places(&self, claim: ClaimId) -> impl Iterator<Item = &Place> {
        let is_on_self = |place: &&Place| matches!(&place.root, Root::Name(name) if name == "self");
        self.sources.claim(claim).1.places().into_iter().filter(is_on_self)
    }

    /// The positions of the struct's own fields that the claim names.
    pub fn limited_fields(&self, id: AdtId, claim: ClaimId) -> BTreeSet<usize> {
        let fields = &self.sources[id].variants[0].fields;
        let named = self.limited_places(claim).filter_map(|place| place.fields.first());
        named.filter_map(|name| fields.iter().position(|field| field.name == *name)).collect()
    }

    /// The lock that the claim sees through, if there is one.
    pub fn limited_lock(&self, id: AdtId, claim: ClaimId) -> Result<Option<LockRoute>, Loophole> {
        let loophole = |what: &str, help| Loophole {
            location: self.sources[claim].location.clone(),
            what: what.to_owned(),
            help,
        };
        let mut routes = BTreeSet::new();
        for place in self.limited_places(claim) {
            let (mut ty, mut route, mut is_borrowed) = (self.adt_type(id, Vec::new()), Vec::new(), false);
            for name in &place.fields {
                let Some(index) = self.field_index(&ty, name) else { break };
                route.push(index);
                ty = self.fields(&ty, 0)[index].ty.clone();
                while ty.pointers() > 0 {
                    is_borrowed |= !matches!(ty, Ty::Compound(Shape::Boxed | Shape::Counted, _));
                    ty = ty.arg(0);
                }
                match ty.guarded() {
                    Some(_) if is_borrowed => {
                        return Err(loophole(
                            "this lock is only borrowed, so its owner can change what is in it",
                            "put the claim on the struct that owns the lock, or on the one inside it",
                        ));
                    }
                    Some(_) => {
                        routes.insert(route);
                        break;
                    }
                    None => {}
                }
            }
        }
        if routes.len() > 1 {
            return Err(loophole(
                "this claim sees through two locks, which are not held together",
                "put the data behind one lock, or write a claim for each",
            ));
        }
        Ok(routes.pop_first())
    }

    /// Whether only this crate can call the function, and each call names the struct. Its callers can then be checked
    /// in its place.
    pub fn is_helper_of(&self, id: AdtId, function: FnId) -> bool {
        let (declared, signature) = (&self.sources[function], self.signature(function));
        let is_of_trait = match declared.owner {
            Owner::Free => false,
            Owner::Impl(block) => self.sources[block].trait_path.is_some(),
            Owner::Trait(_) => true,
        };
        let mut types = signature.parameters.iter().chain([&signature.output]);
        !is_of_trait
            && !matches!(declared.visibility, Visibility::Public)
            && types.any(|ty| ty.any(&mut |part| part.adt() == Some(id)))
    }

    /// Whether the function's own claims take the struct's for granted, so that each call has to meet those.
    pub fn relies_on_limits(&self, id: AdtId, function: FnId) -> bool {
        let may_mend = |ty: &Ty| !matches!(ty, Ty::Shared(_)) && ty.any(&mut |part| part.adt() == Some(id));
        let is_mender =
            self.is_helper_of(id, function) && self.signature(function).parameters.iter().any(may_mend);
        !self.sources[function].claims.is_empty() && !is_mender
    }

    /// The functions that may build the struct or change what any of its claims measures.
    pub fn keepers_of(&self, id: AdtId, claim: ClaimId) -> Result<Vec<FnId>, Loophole> {
        let adt = &self.sources[id];
        let loophole = |what, help| Loophole { location: self.sources[claim].location.clone(), what, help };
        self.limited_lock(id, claim)?;
        let mut own = self.limited_fields(id, claim).into_iter().map(|index| &adt.variants[0].fields[index]);
        if let Some(field) = own.find(|field| adt.is_public && matches!(field.visibility, Visibility::Public))
        {
            return Err(Loophole {
                location: self.sources.locate(syn::spanned::Spanned::span(&field.ty)),
                ..loophole(
                    format!("other crates can change the field `{}`", field.name),
                    "make it private or `pub(crate)`, and give it a getter",
                )
            });
        }
        let handlers = self
            .sources
            .dump(adt.scope)
            .ok_or_else(|| "rustc has not written out the crate's code".to_owned());
        let handlers = handlers.and_then(|dump| dump.handlers_of(&adt.name)).map_err(|reason| {
            loophole(
                format!("the code that handles `{}` cannot be found: {reason}", adt.name),
                "run `cargo brbo`",
            )
        })?;
        let claims = || adt.limits.iter().flat_map(|&holder| &self.sources[holder].claims);
        let fields: BTreeSet<_> = claims().flat_map(|&claim| self.limited_fields(id, claim)).collect();
        let (mut keepers, mut words, mut helpers) =
            (BTreeSet::new(), self.limited_words(id), BTreeSet::new());
        let mut others: Vec<_> =
            handlers.iter().map(|handler| (handler, self.written_as(id, handler))).collect();
        loop {
            let is_keeper = |(handler, written): &mut (&Handler, Vec<FnId>)| {
                let handling = &handler.handling;
                if written.is_empty() {
                    return !self.is_harmless(id, claim, handler, &fields)
                        || !handling.words.is_disjoint(&helpers);
                }
                handling.builds
                    || !handling.reached.is_disjoint(&fields)
                    || !handling.words.is_disjoint(&helpers)
                    || written.iter().any(|&function| self.may_mention(function, &words))
            };
            let found: Vec<_> = others.extract_if(.., is_keeper).collect();
            if found.is_empty() {
                break;
            }
            for (handler, written) in found {
                if written.is_empty() {
                    return Err(self.unread_handler(id, claim, handler));
                }
                let found = written.iter().filter(|&&function| self.is_helper_of(id, function));
                helpers.extend(found.map(|&function| self.sources[function].name.clone()));
                keepers.extend(written);
            }
            words.extend(helpers.iter().cloned());
        }
        match handlers
            .iter()
            .find(|handler| FORGERS.iter().any(|&name| handler.handling.words.contains(name)))
        {
            Some(forger) => Err(loophole(
                format!("`{}` may make a `{}` from raw bytes", forger.name, adt.name),
                "move the unsafe call into a function that does not handle the struct",
            )),
            None => Ok(keepers.into_iter().collect()),
        }
    }

    /// The names without which no code can reach what the struct's claims measure.
    pub fn limited_words(&self, id: AdtId) -> BTreeSet<String> {
        let adt = &self.sources[id];
        let claims = adt.limits.iter().flat_map(|&holder| &self.sources[holder].claims);
        let fields = claims.flat_map(|&claim| self.limited_fields(id, claim));
        fields.map(|index| adt.variants[0].fields[index].name.clone()).collect()
    }

    fn may_mention(&self, function: FnId, words: &BTreeSet<String>) -> bool {
        let declared = &self.sources[function];
        // A pattern reaches a tuple struct's fields without naming them.
        words.iter().any(|word| word.starts_with(|c: char| c.is_ascii_digit()))
            || declared.rewritten_by.is_some()
            || [declared.sig.inputs.to_token_stream(), declared.body.to_token_stream()].into_iter().any(
                |tokens| has_word(tokens, &|word| words.contains(word) || self.sources.has_macro_rules(word)),
            )
    }

    /// The functions in the source that rustc compiled this body from.
    fn written_as(&self, id: AdtId, handler: &Handler) -> Vec<FnId> {
        let (sources, scope) = (self.sources, self.sources[id].scope);
        let end =
            handler.end.as_ref().map(|span| (sources.file_printed_as(scope, &span.file), span.end.line));
        let is_it = |&function: &FnId| {
            let declared = &sources[function];
            let close = declared.body.as_ref().map(|body| body.brace_token.span.close());
            // An attribute macro gives the body a place of its own.
            let is_wrapped = !declared.wrappers.is_empty() || declared.rewritten_by.is_some();
            declared.name == handler.name
                && (is_wrapped || close.map(|close| (sources.file_of(close), close.end().line)) == end)
        };
        sources.functions_beside(scope).filter(is_it).collect()
    }

    /// For code that is not in the source as a function. A derived `Clone` or `Default` is checked by its model.
    fn is_harmless(&self, id: AdtId, claim: ClaimId, handler: &Handler, fields: &BTreeSet<usize>) -> bool {
        let (handling, lock) = (&handler.handling, self.limited_lock(id, claim).ok().flatten());
        let is_derived = |function: &str, of_trait: &str| {
            handler.name == function && !handling.is_constant && self.derives(id, of_trait)
        };
        // A derive calls the impls of the fields, and a hand-written one could use the lock.
        let is_derived_throughout = |function, of_trait| {
            let mut ty = self.adt_type(id, Vec::new());
            is_derived(function, of_trait)
                && lock.iter().flatten().all(|&field| {
                    let derives = ty.adt().is_some_and(|id| self.derives(id, of_trait));
                    ty = self.fields(&ty, 0)[field].ty.peeled().clone();
                    derives
                })
        };
        // A `&` is enough to change what is behind a lock.
        let changed = if lock.is_some() { &handling.reached } else { &handling.written };
        let only_reads = changed.is_disjoint(fields)
            || is_derived_throughout("fmt", "Debug")
            || is_derived_throughout("eq", "PartialEq");
        is_derived("clone", "Clone")
            || is_derived("default", "Default")
            || only_reads && !handling.builds && !handling.may_change
    }

    fn unread_handler(&self, id: AdtId, claim: ClaimId, handler: &Handler) -> Loophole {
        let adt = &self.sources[id];
        let place = |span: &crate::compiler::Span| {
            let position = |point: crate::compiler::Point| crate::source::Position {
                line: point.line,
                column: point.column,
            };
            Some(self.sources.location_in(
                self.sources.file_printed_as(adt.scope, &span.file)?,
                position(span.start),
                position(span.end),
            ))
        };
        let action = if handler.handling.builds { "builds" } else { "may change" };
        Loophole {
            location: handler
                .end
                .as_ref()
                .and_then(place)
                .unwrap_or_else(|| self.sources[claim].location.clone()),
            what: format!(
                "`{}` {action} a `{}`, and is not a function that brbo can read",
                handler.name, adt.name
            ),
            help: "go through a constructor or a method: call a `const fn` in a constant, or use `#[serde(try_from = \"..\")]` for `Deserialize`",
        }
    }
}

/// Whether any identifier in the tokens passes the test.
pub fn has_word(tokens: TokenStream, test: &dyn Fn(&str) -> bool) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Ident(word) => test(&Name::of(&word).text),
        TokenTree::Group(group) => has_word(group.stream(), test),
        TokenTree::Punct(_) | TokenTree::Literal(_) => false,
    })
}
