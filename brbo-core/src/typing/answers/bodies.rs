//! Finds the bodies that rustc compiled from a function or a constant.

use syn::visit::Visit;

use super::extent;
use super::lower::Printed;
use super::matching::Matcher;
use super::wrapped::Wrapping;
use super::{Difference, Reading};
use crate::compiler::Body;
use crate::source::{ConstId, FnId, Owner};
use crate::typing::generics::holes;
use crate::typing::{Expansions, Fit, Generics, Ty, Types};

/// Tells an item's bodies from those of its namesakes.
struct Wanted<'w> {
    name: &'w str,
    /// A macro may have written it several times, so one body that fits need not be the only one.
    may_be_repeated: bool,
    required: &'w dyn Fn(&Body) -> bool,
    /// If any of those that are left passes this, only those count.
    preferred: &'w dyn Fn(&Body) -> bool,
    wrapping: &'w Wrapping,
}

impl<'a> Types<'a> {
    pub fn read_function(&self, id: FnId, expansions: &mut Expansions<'a>) -> Reading {
        let (function, signature) = (&self.sources[id], self.signature(id));
        let Some(block) = &function.body else { return Reading::Unconfirmed(None) };
        let mut parameters = signature.holes.clone();
        parameters.retain(|name, ty| *ty == Ty::Hole(name.clone()));
        let printed = Printed { types: self, scope: function.scope, parameters: &parameters };
        let end = extent::end_of(self.sources, block.brace_token.span.close());
        let Some(wrapping) = &Wrapping::of(&printed, function) else { return unconfirmed_wrapping() };
        let is_here = |body: &Body| {
            let found = body.end.as_ref().and_then(|span| printed.extent(span)).map(|at| at.end);
            found == end || found.is_some_and(|found| wrapping.ends.contains(&found))
        };
        // A macro can write one function for several types.
        let fits = |body: &Body| {
            let written =
                signature.parameters.iter().chain([&signature.output]).map(|ty| ty.filled(&Generics::new()));
            written.zip(printed.all(&body.signature)).all(|(ty, compiled)| {
                ty.any(&mut |ty| ty.opaque().is_some()) || ty.fit(&compiled, &mut Generics::new()) != Fit::No
            })
        };
        let wanted = Wanted {
            name: &function.name,
            may_be_repeated: function.insert_at.is_none(),
            required: &is_here,
            preferred: &fits,
            wrapping,
        };
        let reading = self.read(wanted, &printed, expansions, &|matcher| {
            matcher.visit_signature(&function.sig);
            matcher.visit_block(block);
        });
        match reading {
            Reading::Unconfirmed(_) if !function.wrappers.is_empty() => unconfirmed_wrapping(),
            reading => reading,
        }
    }

    pub fn read_constant(&self, id: ConstId, expansions: &mut Expansions<'a>) -> Reading {
        let constant = &self.sources[id];
        let Some(value) = &constant.value else { return Reading::Unconfirmed(None) };
        let parameters = match constant.owner {
            Owner::Free => Generics::new(),
            Owner::Impl(id) => holes(&self.sources[id].generics),
            Owner::Trait(id) => holes(&self.sources[id].generics)
                .into_iter()
                .chain([("Self".into(), Ty::Hole("Self".into()))])
                .collect(),
        };
        let printed = Printed { types: self, scope: constant.scope, parameters: &parameters };
        let mut written = &constant.ty;
        while let syn::Type::Group(group) = written {
            written = &group.elem;
        }
        let end = extent::end_of(self.sources, syn::spanned::Spanned::span(written));
        let is_here =
            |body: &Body| body.output.as_ref().and_then(|span| printed.extent(span)).map(|at| at.end) == end;
        let is_constant = |body: &Body| body.signature.len() == 1;
        let wanted = Wanted {
            name: &constant.name,
            may_be_repeated: true,
            required: &is_constant,
            preferred: &is_here,
            wrapping: &Wrapping::default(),
        };
        self.read(wanted, &printed, expansions, &|matcher| {
            matcher.visit_type(&constant.ty);
            matcher.visit_expr(value);
        })
    }

    /// Matches the wanted bodies with the syntax that `walk` visits.
    fn read(
        &self,
        wanted: Wanted,
        printed: &Printed,
        expansions: &mut Expansions<'a>,
        walk: &dyn Fn(&mut Matcher<'_, 'a>),
    ) -> Reading {
        let Wanted { name, may_be_repeated, required, preferred, wrapping } = wanted;
        if self.sources.compilation(printed.scope).is_none() {
            return Reading::Unconfirmed(None);
        }
        let Some(named) = self.sources.dump(printed.scope).map(|dump| dump.items_named(name)) else {
            return Reading::Unconfirmed(Some("rustc did not write out its types and callees".to_owned()));
        };
        let mut items: Vec<_> = named.read.iter().filter(|item| required(&item.body)).collect();
        if named.error.is_some() && (may_be_repeated || items.is_empty()) {
            return Reading::Unconfirmed(named.error.clone());
        }
        if items.len() > 1 && items.iter().any(|item| preferred(&item.body)) {
            items.retain(|item| preferred(&item.body));
        }
        let signatures = items.iter().map(|item| printed.all(&item.body.signature));
        let Some(mut signature) =
            signatures.reduce(|a, b| a.iter().zip(&b).map(|(a, b)| a.common(b)).collect())
        else {
            return Reading::Unconfirmed(Some("rustc's output has no body for it".to_owned()));
        };
        if let Some(output) = signature.last_mut().filter(|_| wrapping.boxes_result) {
            *output = Ty::Unknown;
        }
        let mut bodies = items.iter().flat_map(|item| [&item.body].into_iter().chain(&item.inner));
        if let Some(at) = bodies.find_map(|body| wrapping.writing_call(printed, body)) {
            return Reading::Differs(Difference {
                location: Some(self.sources.location_in(at.start.file, at.start.position, at.end.position)),
                what: "this call in an attribute's arguments may change what it is given".to_owned(),
                help: Some("record this field in the body, with `Span::record`"),
            });
        }
        let mut matcher = Matcher::new(printed, expansions, signature);
        matcher.add_generated(&wrapping.generated);
        for (copy, item) in items.iter().enumerate() {
            if wrapping.is_in_async_block {
                matcher.add_variables(&item.body);
            } else {
                matcher.add(&item.body, copy);
            }
            item.inner.iter().for_each(|body| matcher.add(body, copy));
        }
        walk(&mut matcher);
        matcher.finish(items.len())
    }
}

fn unconfirmed_wrapping() -> Reading {
    Reading::Differs(Difference {
        location: None,
        what: "rustc's output does not show what the attribute macro made of this function".to_owned(),
        help: Some("move the body into a function without the attribute, and put the claim there"),
    })
}
