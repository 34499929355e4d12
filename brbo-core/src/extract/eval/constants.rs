//! The values of constants, statics and const parameters.

use std::rc::Rc;

use super::Frame;
use crate::extract::Options;
use crate::extract::eval::Extractor;
use crate::extract::prelude::*;
use crate::source::{ConstId, ConstKind, Def, Namespace, Owner};
use crate::typing::{
    Associated, Constant, Env, Header, IN_TRAIT, MAX_NESTING, TraitRef, Types, const_type_key, expr_span,
    names,
};

/// The inherent constants of the primitive types whose values are known.
const STANDARD: [&str; 4] = ["BITS", "MAX", "MIN", "REPLACEMENT_CHARACTER"];

/// Constant tables longer than this are known by their length alone.
const MAX_TABLE: usize = 256;

/// The value of a constant in a type. Stable Rust lets no generic parameter into one, so it runs on a machine of
/// its own.
pub fn evaluate_in_type(types: &Types, env: &Env, constant: Constant) -> Option<Int> {
    let (options, arena) = (Options::default(), typed_arena::Arena::new());
    let closed = env.generics.iter().map(|(name, ty)| (name.clone(), without_inputs(ty)));
    let mut machine =
        Extractor::start(types, &options, &arena, Env::new(env.scope, closed.collect::<Generics>()));
    machine.graph.node();
    let value = match constant {
        Constant::Expr { expr, ty } => machine.eval(expr, ty),
        Constant::Path(path) => machine.item_value(path.qself.as_ref(), &path.path, &Ty::Unknown),
    };
    match value {
        Ok(Value::Int(Num { poly, .. }) | Value::Bool(poly)) => poly.as_constant(),
        _ => None,
    }
}

/// `ty` without the const parameters that are variables of another machine.
fn without_inputs(ty: &Ty) -> Ty {
    match ty {
        Ty::Const(value) if value.as_constant().is_none() => Ty::Unknown,
        Ty::Opaque(_) => Ty::Unknown,
        _ => ty.map(without_inputs),
    }
}

impl Extractor<'_> {
    /// A constant that a claim names in one word.
    pub fn named_constant(&mut self, name: &str) -> Eval {
        self.constant_named(name).unwrap_or_else(|| {
            self.refuse(
                format!("`{name}` is neither a parameter nor a constant whose value can be read"),
                "write the number, or use a `const` whose value is plain arithmetic",
            )
        })
    }

    pub fn constant_named(&mut self, name: &str) -> Option<Eval> {
        if let Some(value) = self.const_parameter(name) {
            return Some(self.force(value));
        }
        match self.sources.resolve(self.host.frame.scope, &syn::parse_str(name).ok()?, Namespace::Value).def {
            Def::Const(id) => Some(self.constant(id, Generics::new())),
            _ => None,
        }
    }

    pub(super) fn const_parameter(&self, name: &str) -> Option<Value> {
        let ty = self.host.frame.generics.get(&const_type_key(name))?;
        Some(match (self.host.frame.generics.get(name)?, ty) {
            (Ty::Const(value), Ty::Bool) => Value::Bool(value.clone()),
            (Ty::Const(value), Ty::Int(int)) => Value::int(value, *int),
            _ => Value::Unknown(ty.clone(), None),
        })
    }

    /// The one constant that rustc reads in this body and that `own` can be. Its output does not say where it reads
    /// each, and leaves out those in patterns.
    pub(super) fn compiled_constant(&self, own: &Associated) -> Option<Associated> {
        let named = self.host.frame.answers.as_ref()?.constants_named(&own.name);
        let mut fitting = named
            .map(|constant| Associated { ty: self.instantiated(&constant.ty), ..constant.clone() })
            .filter(|constant| own.ty.agrees_with(&constant.ty));
        fitting.next().filter(|_| fitting.next().is_none())
    }

    /// Whether a trait's constant may be meant by a path that names an inherent one too, now that its types are known.
    fn may_mean_traits_constant(&self, item: &Associated) -> bool {
        self.has_generic_arguments() && self.sources.has_constant_in_trait(&item.name)
    }

    pub(super) fn associated_constant(&mut self, written: &Associated, compiled: Option<Associated>) -> Eval {
        let item = &match compiled {
            Some(Associated { of_trait: of_trait @ Some(_), .. }) if written.of_trait.is_none() => {
                Associated { of_trait, generic: true, ..written.clone() }
            }
            None if !written.generic
                && written.of_trait.is_none()
                && self.may_mean_traits_constant(written)
                && self.has_inherent_constant(written) =>
            {
                return Ok(Value::Unknown(Ty::Unknown, self.unread(&written.name)));
            }
            _ => written.clone(),
        };
        match (&item.ty, item.name.as_str()) {
            _ if item.generic || item.of_trait.is_some() => {}
            (Ty::Int(Some(int)), "MAX") => return Ok(Value::int(int.max(), Some(*int))),
            (Ty::Int(Some(int)), "MIN") => return Ok(Value::int(int.min(), Some(*int))),
            (Ty::Int(Some(int)), "BITS") => {
                return Ok(Value::int(Poly::constant(int.bits), Some(IntTy::U32)));
            }
            (Ty::Char, "MAX") => return Ok(char::MAX.into()),
            (Ty::Char, "REPLACEMENT_CHARACTER") => return Ok(char::REPLACEMENT_CHARACTER.into()),
            (Ty::Float(_), _) => return Ok(Value::UNTRACKED),
            _ => {}
        }
        let (sources, mut inherent, mut of_traits) = (self.sources, Vec::new(), Vec::new());
        let named = |consts: &[ConstId]| consts.iter().copied().find(|&id| sources[id].name == item.name);
        if let Some(generic) = item.ty.opaque().filter(|opaque| opaque.kind == OpaqueKind::Generic)
            && let Some(id) = generic.traits.iter().find_map(|&id| named(&sources[id].consts))
        {
            // Another trait may have a constant of this name, and a generic trait may be implemented many times.
            let is_meant = item.of_trait.as_ref().is_none_or(|written| {
                matches!(*written, TraitRef::User(owner) if sources[id].owner == Owner::Trait(owner) && sources[owner].generics.params.is_empty())
            });
            if is_meant {
                return self.generic_constant(&format!("{}::{}", generic.name, item.name), id);
            }
        }
        let may_have_it = |header: &Header| match header.of_trait {
            Some(TraitRef::User(owner)) => named(&sources[owner].consts).is_some(),
            _ => header.of_trait.is_some(),
        };
        if self.has_generic_arguments() && self.may_mean_object(may_have_it, std::slice::from_ref(&item.ty)) {
            return Ok(Value::Unknown(Ty::Unknown, self.unread(&item.name)));
        }
        let mut may_not_apply = false;
        for id in sources.impls().filter(|_| item.ty.is_definite()) {
            let own = named(&sources[id].consts)
                .filter(|&own| sources.is_visible(self.host.frame.scope, sources[own].visibility));
            if own.is_none() && sources[id].trait_path.is_none() {
                continue;
            }
            let (header, mut generics) = (self.types.header(id), Generics::new());
            let default = || match header.of_trait {
                Some(TraitRef::User(owner)) if !sources[id].incomplete => named(&sources[owner].consts),
                _ => None,
            };
            if let Some(constant) = own.or_else(default)
                && (item.of_trait.is_none() || item.of_trait == header.of_trait)
                && let fit @ (Fit::Maybe | Fit::Yes) = header.self_ty.fit(&item.ty, &mut generics)
            {
                // The trait's own arguments are not known here.
                let trait_args = vec![Ty::Unknown; header.trait_args.len()];
                let is_plain =
                    fit == Fit::Yes && sources[id].generics.params.is_empty() && trait_args.is_empty();
                if header.of_trait.as_ref().is_some_and(|of_trait| {
                    !is_plain && self.types.may_miss_impl(of_trait, &item.ty, &trait_args)
                }) {
                    return Ok(Value::Unknown(Ty::Unknown, self.unread(&item.name)));
                }
                let is_exact = fit == Fit::Yes && !header.self_ty.any(&mut |ty| ty.stands_for_two());
                may_not_apply |=
                    header.of_trait.is_none() && !(is_exact && self.types.meets_bounds(&header, &generics));
                if let Owner::Trait(owner) = sources[constant].owner {
                    let args = header.trait_args.iter().map(|arg| arg.filled(&generics));
                    generics = names(&sources[owner].generics).zip(args).collect();
                }
                generics.insert("Self".into(), item.ty.clone());
                if header.of_trait.is_none() { &mut inherent } else { &mut of_traits }
                    .push((constant, generics));
            }
        }
        let mut found = if item.generic { Vec::new() } else { inherent };
        if found.is_empty() || may_not_apply {
            found.extend(of_traits);
        }
        match found.pop().filter(|_| found.is_empty()) {
            Some((id, generics)) => self.constant(id, generics),
            None => Ok(Value::Unknown(Ty::Unknown, self.unread(&item.name))),
        }
    }

    fn has_inherent_constant(&self, item: &Associated) -> bool {
        let has_it = |id| {
            let (block, header) = (&self.sources[id], self.types.header(id));
            header.of_trait.is_none()
                && block.consts.iter().any(|&own| self.sources[own].name == item.name)
                && header.self_ty.fit(&item.ty, &mut Generics::new()) != Fit::No
        };
        matches!(item.ty, Ty::Int(_) | Ty::Char) && STANDARD.contains(&item.name.as_str())
            || self.sources.impls().any(has_it)
    }

    /// A constant of a generic type is an input. The body can only use one that the claim has made.
    fn generic_constant(&mut self, name: &str, id: ConstId) -> Eval {
        let constant = &self.sources[id];
        match self.types.lower(&Env::plain(constant.scope), &constant.ty) {
            Ty::Int(int)
                if self.host.plan.is_none() && self.host.survey.is_none() && self.exits.is_empty()
                    || self.inputs.has(name) =>
            {
                Ok(Value::int(self.const_input(name, IntTy::range(int)), int))
            }
            ty => self.fresh(&ty, None),
        }
    }

    pub(super) fn constant(&mut self, id: ConstId, generics: Generics) -> Eval {
        if let Some(number) = self.host.caches.numbers.get(&id) {
            return Ok(number.clone());
        }
        let value = self.evaluate_constant(id, generics)?;
        let has_one_value = match self.sources[id].owner {
            Owner::Free => true,
            Owner::Impl(block) => self.sources[block].generics.params.is_empty(),
            Owner::Trait(_) => false,
        };
        if has_one_value && matches!(&value, Value::Int(num) if num.poly.as_constant().is_some()) {
            self.host.caches.numbers.insert(id, value.clone());
        }
        Ok(value)
    }

    fn evaluate_constant(&mut self, id: ConstId, mut generics: Generics) -> Eval {
        let constant = &self.sources[id];
        let declared = match constant.owner {
            Owner::Free => None,
            Owner::Impl(id) => Some(&self.sources[id].generics),
            Owner::Trait(id) => {
                generics.insert(IN_TRAIT.into(), Ty::Unknown);
                Some(&self.sources[id].generics)
            }
        };
        for name in declared.into_iter().flat_map(names) {
            generics.entry(name).or_default();
        }
        for parameter in declared.into_iter().flat_map(syn::Generics::const_params) {
            generics.insert(
                const_type_key(&Name::of(&parameter.ident).text),
                self.types.lower(&Env::plain(constant.scope), &parameter.ty),
            );
        }
        let generics = Rc::new(generics);
        let ty = self.types.lower(&Env::new(constant.scope, generics.clone()), &constant.ty);
        if constant.kind == ConstKind::StaticMut {
            // Any call may change it, so not even its type is kept: a reference to it would pass for stable.
            return Ok(Value::Unknown(
                Ty::Unknown,
                self.unmodelled(
                    format!("`{}` can change at any time", constant.name),
                    "pass the value as a parameter",
                ),
            ));
        }
        let is_table = |expr: &syn::Expr| match (&ty, expr) {
            (Ty::Seq(_, _, extent), _) => {
                !matches!(expr, syn::Expr::Array(_) | syn::Expr::Unary(_))
                    || !matches!(&**extent, Ty::Const(len) if as_index(len) <= Some(MAX_TABLE))
            }
            _ => false,
        };
        let Some(expr) =
            constant.value.as_ref().filter(|expr| self.host.caches.depth < MAX_NESTING && !is_table(expr))
        else {
            return self.fresh(&ty, None);
        };
        self.host.caches.depth += 1;
        let frame = Frame { calls: self.host.frame.calls.clone(), ..Frame::new(constant.scope, generics) };
        let value = self.within(frame, |this| {
            this.or_else(
                |this| this.confirm_constant(id, expr).and_then(|()| this.eval_as(expr, &ty)),
                |this, _| this.fresh(&ty, None),
            )
        });
        self.host.caches.depth -= 1;
        value
    }

    /// What `as` gives for an enum without fields.
    pub fn discriminant(&mut self, kind: EnumKind, tag: &Poly) -> Eval {
        let EnumKind::User(id) = kind else { return Ok(Value::int(tag - 1, None)) };
        let adt = &self.sources[id];
        let (mut next, mut values) = (Poly::ZERO, Vec::new());
        for variant in &adt.variants {
            if let Some(expr) = &variant.discriminant {
                let frame = Frame::new(adt.scope, Rc::default());
                let value = self.within(frame, |this| {
                    this.or_else(|this| this.eval(expr, &Ty::Unknown), |_, _| Ok(Value::UNTRACKED))
                })?;
                next = self.integer(value)?.poly;
            }
            values.push(next.clone());
            next = next + 1;
        }
        if values.iter().enumerate().all(|(index, value)| *value == &values[0] + Poly::constant(index)) {
            return Ok(Value::int(tag + values.first().cloned().unwrap_or_default(), None));
        }
        self.switch(tag, values.len(), |_, index| Ok(Value::int(&values[index], None)))
    }

    fn confirm_constant(&mut self, id: ConstId, value: &syn::Expr) -> Eval<()> {
        // There is nothing to misread in a literal, and tables have many.
        if matches!(value, syn::Expr::Lit(_)) {
            return Ok(());
        }
        let caches = &mut self.host.caches;
        let read = || self.types.read_constant(id, &mut caches.expansions);
        let reading = caches.constants.entry(id).or_insert_with(read).clone();
        self.read_by(reading, &self.sources[id].name, || self.sources.locate(expr_span(value)))
    }
}
