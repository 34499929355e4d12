//! Attributes: which are claims, which may rewrite a function, and which claims cannot be checked.

use quote::{ToTokens, quote};
use syn::spanned::Spanned;
use syn::{Attribute, Meta};

use super::sightings::Why;
use super::{Context, Loader};
use crate::source::hygiene::without_tags;
use crate::source::names::{BRBO_MACROS, Def, ItemPath, Meaning};
use crate::source::{ClaimId, ClaimRef, FnId, Location, Sources, Stored, Stray};
use crate::spec;

/// The compiler's attributes that leave a body as it is. No import can hide them.
const INERT: &str = "allow automatically_derived cfg cold collapse_debuginfo coverage deny deprecated doc expect \
    export_name forbid ignore inline instruction_set link_name link_section macro_export macro_use must_use \
    no_implicit_prelude no_mangle optimize panic_handler path proc_macro proc_macro_attribute proc_macro_derive \
    should_panic target_feature track_caller unsafe warn";
const TOOLS: &str = "clippy diagnostic miri rust_analyzer rustfmt";

/// The first of the attributes that may be a macro.
pub fn attribute_macro(sources: &Sources, attributes: &[Attribute]) -> Option<Location> {
    attributes
        .iter()
        .find(|attribute| !is_inert(&ItemPath::of(attribute.path())))
        .map(|attribute| sources.locate(attribute.path().span()))
}

pub fn is_inert(path: &ItemPath) -> bool {
    let names = if path.segments.len() == 1 { INERT } else { TOOLS };
    path.segments.first().is_some_and(|first| names.split(' ').any(|name| name == first))
}

impl Loader<'_> {
    pub fn attach_claims(&mut self, function: FnId, attributes: &[Attribute], context: &mut Context) {
        for attribute in attributes {
            let path = ItemPath::of(attribute.path());
            if is_inert(&path) {
                continue;
            }
            let meaning = self.sources.macro_at(context.scope, &path);
            if meaning.is_none() && matches!(path.word(), Some("test" | "bench")) {
                continue;
            }
            let arguments =
                if let Meta::List(list) = &attribute.meta { list.tokens.clone() } else { quote!() };
            let parse = || spec::Attribute::from_tokens(without_tags(arguments, self.krate(context)));
            let location = self.sources.locate(attribute.path().span());
            if meaning.as_ref().is_some_and(|meaning| meaning.is_brbo("bound")) {
                match parse() {
                    Ok(parsed) => self.attach(function, parsed),
                    Err(error) => self.report_malformed(function, location, &error),
                }
            } else if let Some(parsed) = self.may_be_bound(&path, meaning).then(parse).and_then(Result::ok) {
                // It came by way of code that was not read, such as another crate's re-export.
                self.attach(function, parsed);
            } else if !self.attach_wrapper(function, attribute, context.scope) {
                context.rewritten_by.get_or_insert(location);
            }
        }
        self.sources[function].rewritten_by.clone_from(&context.rewritten_by);
    }

    pub(super) fn may_be_bound(&self, path: &ItemPath, meaning: Option<Meaning>) -> bool {
        match meaning {
            Some(Meaning::Def(Def::Foreign(whole))) => whole.last().is_some_and(|name| name == "bound"),
            _ => self.bound_names.contains(path.last()),
        }
    }

    pub(super) fn attach(&mut self, function: FnId, mut parsed: spec::Attribute) {
        // An external crate's claim is used only once it has been proved.
        parsed.trusted &= !self.sources.is_in_external_crate(self.sources[function].scope)
            && !parsed.claims.iter().any(|claim| self.sources.is_external_text(claim.span));
        let attribute = self.sources[function].attributes.len();
        for (index, claim) in parsed.claims.iter().enumerate() {
            let id = ClaimRef { function, attribute, index, location: self.sources.locate(claim.span) }
                .store(&mut self.sources);
            self.sources[function].claims.push(id);
        }
        self.sources[function].attributes.push(parsed);
    }

    /// The body, unless it was cut out. Then the function's claims are strays.
    pub fn readable_body(
        &mut self,
        function: FnId,
        body: syn::Block,
        attributes: &[Attribute],
        context: &Context,
    ) -> Option<syn::Block> {
        let cut_out = match body.stmts.as_slice() {
            [syn::Stmt::Macro(statement)] => self.unparsed(&statement.mac),
            _ => None,
        };
        let Some(unparsed) = cut_out else { return Some(body) };
        let (signature, tokens) = (self.sources[function].sig.to_token_stream(), unparsed.tokens);
        let why = Why::Unread(format!("is on a function that {}", unparsed.reason));
        self.skip(quote!(#(#attributes)* #signature { #tokens }), context, why);
        None
    }

    pub(super) fn report_malformed(&mut self, function: FnId, location: Location, error: &syn::Error) {
        let function = &self.sources[function];
        if self.sources[function.scope].krate == self.sources.root {
            let text = error.to_string();
            let (reason, help) = text.split_once("\nhelp: ").unwrap_or((&text, "correct the claim"));
            let function = Some(function.path.clone());
            self.sources.strays.push(Stray {
                location,
                function,
                claim: None,
                reason: reason.into(),
                help: help.into(),
            });
        }
    }

    /// A file that cannot be read may hold claims, if the crate can have any.
    pub fn report_unreadable(&mut self, location: Location, reason: String, context: &Context) {
        let krate = self.krate(context);
        let mut dependencies = self.configs[krate.index()].dependencies.iter();
        if krate == self.sources.root
            && dependencies.any(|dependency| dependency.package.replace('-', "_") == BRBO_MACROS)
        {
            let help = "brbo has to read every file of the crate, so that no claim goes unchecked".into();
            self.sources.strays.push(Stray { location, function: None, claim: None, reason, help });
        }
    }

    /// Sorts every claim of the root crate into checked, stray or switched off.
    pub fn account_for_claims(&mut self) {
        self.search_skipped_code();
        let sources = &mut self.sources;
        let in_root = |id: &ClaimId| {
            let function = sources[*id].function;
            sources[sources[function].scope].krate == sources.root || sources.is_implemented_in_root(function)
        };
        let mut claims: Vec<ClaimId> = (0..sources.claims.len()).map(ClaimId::new).filter(in_root).collect();
        claims.sort_by_key(|&id| &sources[id].location);
        if let Some(span) = sources.undecided_cfg.get() {
            let at = sources.locate(span);
            let reason = format!(
                "the `cfg` at {}:{} cannot be evaluated, so the crate's code is not known",
                at.file.display(),
                at.start.line
            );
            for id in std::mem::take(&mut claims) {
                sources.strays.push(Stray {
                    location: sources[id].location.clone(),
                    function: Some(sources[sources[id].function].path.clone()),
                    claim: Some(sources.claim(id).1.to_string()),
                    reason: reason.clone(),
                    help: "write it with `all`, `any`, `not` and plain options".into(),
                });
            }
        }
        sources.root_claims = claims;
        sources.strays.sort();
        sources.strays.dedup();
    }
}
