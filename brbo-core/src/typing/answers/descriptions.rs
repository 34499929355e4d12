//! The functions that are marked `describes_callee`, and the calls that each stands for.
//!
//! Calls are compared as rustc prints them. brbo's own types leave out too much to tell two instantiations apart.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::events::is_desugaring;
use super::extent;
use super::lower::Printed;
use crate::compiler::{Body, Function, ItemPath as Path, Type};
use crate::source::{Def, FnId, Namespace, Owner};
use crate::spec::Forwarding;
use crate::typing::{Callee, Generics, Types};

/// The standard traits whose objects rustc's printing is read in full for. They have no associated types.
const PLAIN_OBJECTS: [&str; 9] =
    ["Any", "BufRead", "Debug", "Display", "Error", "Read", "Send", "Sync", "Write"];

pub struct Description {
    function: FnId,
    /// A hole for each of its generic parameters.
    parameters: Generics,
    callee: Function,
    forwarding: Rc<Forwarding>,
}

/// A description whose callee is that of a call, if the call's types meet the description's bounds.
#[derive(Clone)]
pub struct Described {
    pub by: Callee,
    pub forwarding: Rc<Forwarding>,
    /// The generic parameter that is the `Self` of the trait whose function is called, and so has that trait.
    pub implementor: Option<String>,
}

impl PartialEq for Described {
    fn eq(&self, other: &Self) -> bool {
        self.by == other.by
    }
}

/// Why a description applies to no call.
pub struct Unusable {
    pub reason: String,
    pub help: &'static str,
}

fn unusable<T>(reason: impl Into<String>, help: &'static str) -> Result<T, Unusable> {
    Err(Unusable { reason: reason.into(), help })
}

impl Types<'_> {
    /// The usable ones, with the less generic ones first.
    fn descriptions(&self) -> &[Description] {
        self.descriptions.get_or_init(|| {
            let all = self.sources.describing_functions().into_iter();
            let mut usable: Vec<_> = all.filter_map(|function| self.description(function).ok()).collect();
            usable.sort_by_key(|found| found.parameters.len() + impl_parameters(self, found.function));
            usable
        })
    }

    /// Why the description on `function` applies to no call, if that is so.
    pub fn check_description(&self, function: FnId) -> Result<(), Unusable> {
        let own = self.description(function)?;
        let is_same = |other: &&Description| {
            other.callee == own.callee
                && self.sources.crate_of(self.sources[other.function].scope)
                    == self.sources.crate_of(self.sources[function].scope)
                && own.parameters.is_empty()
                && impl_parameters(self, function) == 0
        };
        match self.descriptions().iter().find(is_same).filter(|first| first.function != function) {
            Some(first) => unusable(
                format!("`{}` describes the same callee", self.sources[first.function].path),
                "put all the claims on one of the two",
            ),
            None => Ok(()),
        }
    }

    fn description(&self, id: FnId) -> Result<Description, Unusable> {
        const MAKE_IT_PLAIN: &str = "make it a free function with no other attribute macro";
        let function = &self.sources[id];
        let forwarding = function.body.as_ref().and_then(|body| Forwarding::of(&function.sig, body).ok());
        let is_plain = function.rewritten_by.is_none()
            && function.wrappers.is_empty()
            && !matches!(function.owner, Owner::Trait(_));
        let Some((block, forwarding)) = function.body.as_ref().zip(forwarding).filter(|_| is_plain) else {
            return unusable(
                "its body is not known to be one call that forwards the parameters",
                MAKE_IT_PLAIN,
            );
        };
        let parameters: Generics =
            self.declared_generics(id).into_iter().flat_map(crate::typing::generics::holes).collect();
        let printed = Printed { types: self, scope: function.scope, parameters: &parameters };
        let end = extent::end_of(self.sources, block.brace_token.span.close());
        let is_here =
            |body: &Body| body.end.as_ref().and_then(|span| printed.extent(span)).map(|at| at.end) == end;
        let named = self.sources.dump(function.scope).map(|dump| dump.items_named(&function.name));
        let items: Vec<_> =
            named.iter().flat_map(|named| &named.read).filter(|item| is_here(&item.body)).collect();
        let [item] = items[..] else {
            return unusable(
                "rustc's output does not show which function it calls",
                "write it out with no macro, and use a compiler that docs/installing.md lists as tested",
            );
        };
        let uses = [&item.body].into_iter().chain(&item.inner).flat_map(|body| &body.uses);
        let written: Vec<_> =
            uses.filter(|used| !(used.is_implicit || forwarding.is_awaited && is_desugaring(used))).collect();
        let ([call], Some((output, inputs))) = (&written[..], item.body.signature.split_last()) else {
            return unusable("it calls no function by name", "call a function or a method");
        };
        let callee = call.function.clone();
        let is_forwarded = |(ty, &position): (&Type, &usize)| callee.parameters.get(position) == Some(ty);
        if let Some(index) = inputs.iter().zip(&forwarding.positions).position(|pair| !is_forwarded(pair)) {
            return unusable(
                format!("its parameter number {} is converted on the way to the callee", index + 1),
                "give the parameter the very type that the callee takes, such as `&str` in place of `&String`",
            );
        }
        if !forwarding.is_awaited && *output != callee.output {
            return unusable("it does not return what the callee does", "give it the callee's return type");
        }
        if printed.ty(&callee.output).any(&mut |ty| ty.is_raw_pointer()) {
            return unusable(
                "the callee returns a raw pointer",
                "describe the function that uses the pointer",
            );
        }
        let description = Description {
            function: id,
            parameters: parameters.clone(),
            callee,
            forwarding: forwarding.into(),
        };
        // Matching its own call shows that the callee can be told from others, and that it fixes each parameter.
        let mut matching = Matching::new(&description, &printed);
        matching.is_own_call = true;
        let is_told_apart = matching.path(&description.callee.path, &description.callee.path);
        if !is_told_apart || matching.unnamed != impl_parameters(self, id) {
            return unusable(
                "the callee or one of its generic arguments cannot be told from others in rustc's output",
                "use a named generic parameter in place of a function pointer, a trait object or `impl Trait`",
            );
        }
        match parameters.keys().find(|name| !matching.bound.contains_key(&***name)) {
            Some(name) => {
                unusable(format!("the callee does not depend on `{name}`"), "remove that generic parameter")
            }
            None => Ok(description),
        }
    }
}

/// How many parameters of the function are an `impl Trait`, or a reference to one.
fn impl_parameters(types: &Types, function: FnId) -> usize {
    types.sources[function].sig.inputs.iter().filter_map(crate::typing::bounds::impl_trait_in).count()
}

impl Printed<'_> {
    pub(super) fn descriptions_of(&self, called: &Function) -> Vec<Described> {
        // A model has to stay as exact as it is, whatever the user says of the functions that it calls.
        if self.types.descriptions().is_empty() || self.types.sources.is_in_library(self.scope) {
            return Vec::new();
        }
        let described = |description: &Description| {
            let mut matching = Matching::new(description, self);
            matching.path(&description.callee.path, &called.path).then(|| {
                let generics = matching.bound.iter().map(|(&name, ty)| (name.into(), self.ty(ty))).collect();
                let by = Callee { function: description.function, generics };
                let owner = description.callee.path.owner.as_ref();
                let implementor = owner.and_then(|owner| matching.described.parameter_named(&owner.ty));
                Described {
                    by,
                    forwarding: description.forwarding.clone(),
                    implementor: implementor.map(str::to_owned),
                }
            })
        };
        let has_its_name = |found: &&Description| found.callee.path.last().name == called.path.last().name;
        self.types.descriptions().iter().filter(has_its_name).filter_map(described).collect()
    }

    /// What the path names, in a form that is the same from every crate. `None` if that is not certain.
    fn identity(&self, path: &Path) -> Option<Identity> {
        let (sources, scope) = (self.types.sources, self.scope);
        let names: Vec<&str> = path.segments.iter().map(|segment| segment.name.as_str()).collect();
        let here = || Release::SeenFrom(sources.crate_of(scope));
        for length in (1..=names.len()).rev().filter(|_| path.owner.is_none() || names.len() > 1) {
            let meanings =
                |space| sources.resolve_printed(scope, &names[..length], path.owner.is_some(), space);
            let found = Some(meanings(Namespace::Type)).filter(|found| !found.is_empty());
            let def = match found.unwrap_or_else(|| meanings(Namespace::Value)).as_slice() {
                [] => continue,
                [only] => only.clone(),
                _ => return None,
            };
            let release = match &def {
                Def::Foreign(whole) if sources.has_two_releases_of(scope, &whole[0]) => return None,
                Def::Foreign(_) => {
                    let version = sources.compilation(scope).and_then(|known| known.versions.get(names[0]));
                    version.cloned().map_or_else(here, Release::Version)
                }
                _ => Release::Only,
            };
            return Some(Identity { def, rest: names[length..].join("::"), release });
        }
        let is_everywhere = names.len() == 1
            && (path.owner.is_some()
                || crate::typing::standard::primitive(names[0], self.types.usize).is_some());
        let release = if is_everywhere { Release::Only } else { here() };
        Some(Identity { def: Def::Unknown, rest: names.join("::"), release })
    }

    fn parameter_named<'p>(&self, ty: &'p Type) -> Option<&'p str> {
        let Type::Path(Path { owner: None, segments }) = ty else { return None };
        let [only] = segments.as_slice() else { return None };
        self.parameters.contains_key(only.name.as_str()).then_some(&only.name)
    }
}

#[derive(PartialEq)]
struct Identity {
    def: Def,
    /// The segments after those that name `def`.
    rest: String,
    release: Release,
}

/// Which release of a crate an item is from.
#[derive(PartialEq)]
enum Release {
    Only,
    Version(String),
    /// Whichever this crate sees.
    SeenFrom(crate::source::CrateId),
}

/// Holds the callee of a description, in which its generic parameters stand for any type, against that of a call.
struct Matching<'m> {
    described: Printed<'m>,
    called: &'m Printed<'m>,
    bound: BTreeMap<&'m str, &'m Type>,
    /// How many `impl Trait`s have been passed.
    unnamed: usize,
    is_own_call: bool,
}

impl<'m> Matching<'m> {
    fn new(description: &'m Description, called: &'m Printed<'m>) -> Self {
        let (types, parameters) = (called.types, &description.parameters);
        let described = Printed { types, scope: types.sources[description.function].scope, parameters };
        Matching { described, called, bound: BTreeMap::new(), unnamed: 0, is_own_call: false }
    }

    fn path(&mut self, described: &'m Path, called: &'m Path) -> bool {
        let has_same_owner = match (&described.owner, &called.owner) {
            (Some(a), Some(b)) => {
                self.ty(&a.ty, &b.ty)
                    && match (&a.of_trait, &b.of_trait) {
                        (Some(a), Some(b)) => self.path(a, b),
                        (a, b) => a.is_none() && b.is_none(),
                    }
            }
            (a, b) => a.is_none() && b.is_none(),
        };
        // Two crates may reach an item through different modules, which have no arguments.
        let mut segments = described.segments.iter().rev().zip(called.segments.iter().rev());
        has_same_owner
            && self.described.identity(described).is_some_and(|own| Some(own) == self.called.identity(called))
            && segments
                .all(|(a, b)| self.all(&a.args, &b.args) && self.all(a.item.as_slice(), b.item.as_slice()))
    }

    fn all(&mut self, described: &'m [Type], called: &'m [Type]) -> bool {
        described.len() == called.len() && described.iter().zip(called).all(|(a, b)| self.ty(a, b))
    }

    fn ty(&mut self, described: &'m Type, called: &'m Type) -> bool {
        if let Some(name) = self.described.parameter_named(described) {
            // A type at the crate's root prints as a parameter of its name does, and is then not lowered to a hole.
            let is_parameter = matches!(self.described.ty(described), crate::typing::Ty::Hole(_));
            return is_parameter
                && self.bound.insert(name, called).is_none_or(|earlier| {
                    earlier == called && (self.is_own_call || !called.any(&is_printed_in_part))
                });
        }
        match (described, called) {
            (Type::Unnamed, _) => {
                self.unnamed += 1;
                true
            }
            _ if self.called.parameter_named(called).is_some() => false,
            (Type::Shared(a), Type::Shared(b))
            | (Type::Mut(a), Type::Mut(b))
            | (Type::Slice(a), Type::Slice(b)) => self.ty(a, b),
            (Type::Tuple(a), Type::Tuple(b)) => self.all(a, b),
            (Type::Array { element, length }, Type::Array { element: other, length: other_length }) => {
                self.ty(element, other) && self.ty(length, other_length)
            }
            (Type::Number(a), Type::Number(b)) => a == b,
            (Type::Path(a), Type::Path(b)) => self.path(a, b),
            (Type::Dyn(a), Type::Dyn(b)) if !is_printed_in_part(described) => {
                a.len() == b.len() && a.iter().zip(b).all(|(a, b)| self.path(a, b))
            }
            _ => false,
        }
    }
}

/// Whether different types are read as this one.
fn is_printed_in_part(ty: &Type) -> bool {
    let is_plain = |bound: &Path| {
        ["std", "core"].contains(&bound.segments[0].name.as_str())
            && PLAIN_OBJECTS.contains(&bound.last().name.as_str())
    };
    match ty {
        Type::Dyn(bounds) => !bounds.iter().all(is_plain),
        _ => matches!(ty, Type::RawPointer | Type::FnPointer | Type::Function(_) | Type::Unnamed),
    }
}
