//! rustc's answers for one body, as side tables over its syntax.
//!
//! They are checked both ways. A call that is written and has no answer is unknown code, and a body in which rustc
//! does something that no expression accounts for is not followed at all.

mod bodies;
mod descriptions;
mod events;
mod extent;
mod lower;
mod matching;
mod unread_types;
mod wrapped;

use std::rc::Rc;

use rustc_hash::FxHashMap;

pub use self::descriptions::{Described, Description};
use super::{Associated, Callee, Fit, Generics, Receiver, TraitRef, Ty};
use crate::source::Location;

/// How a body is to be read.
#[derive(Clone)]
pub enum Reading {
    Confirmed(Rc<Answers>),
    /// By brbo's own typing. There is a reason if a compiler should have answered.
    Unconfirmed(Option<String>),
    /// rustc compiled something that is not in the source as brbo reads it.
    Differs(Difference),
}

#[derive(Clone)]
pub struct Difference {
    pub location: Option<Location>,
    pub what: String,
    /// `None` if the fault is likely to be brbo's.
    pub help: Option<&'static str>,
}

/// Types here have a hole for each generic parameter of the body. Where a macro is expanded several times, one piece
/// of text has the answers of all the expansions.
#[derive(Default)]
pub struct Answers {
    /// The types of the parameters, and then of the result.
    pub signature: Vec<Ty>,
    methods: Table<syn::ExprMethodCall, Vec<Resolved>>,
    paths: Table<syn::ExprPath, Vec<Resolved>>,
    /// The paths whose text stands for more expressions than it has answers.
    partial_paths: Vec<*const syn::ExprPath>,
    /// The calls that go through `FnOnce`. For text that is repeated, that may be so in some copies only.
    consuming_calls: Table<syn::ExprCall, Fit>,
    /// By the outermost expression that stands for the operand.
    operands: Table<syn::Expr, Implicit>,
    operators: Table<syn::Expr, Operator>,
    ranges: Table<syn::ExprRange, Ty>,
    bindings: Table<syn::Ident, Ty>,
    /// The names of all the variables.
    variables: Vec<String>,
    /// The associated constants that it reads somewhere.
    constants: Vec<Associated>,
}

type Table<Syntax, T> = FxHashMap<*const Syntax, T>;

/// A function that rustc chose, with the types that it takes and gives there.
#[derive(Clone, PartialEq)]
pub struct Resolved {
    pub target: Called,
    pub parameters: Vec<Ty>,
    pub output: Ty,
    pub descriptions: Vec<Described>,
}

#[derive(Clone, PartialEq)]
pub enum Called {
    /// A free or an inherent function of a crate whose source is read.
    Function(Callee),
    Trait(TraitCall),
    /// An inherent function of a standard or another crate's type.
    Inherent {
        ty: Ty,
        name: String,
        generics: Vec<Ty>,
    },
    /// A free function of the standard library.
    Standard {
        path: Vec<String>,
        generics: Vec<Ty>,
    },
    /// A free function of a crate whose source is not read, by its path from the package's name.
    Foreign(Vec<String>),
    Unknown(String),
}

/// `<Type as Trait<Args>>::name::<Generics>`. Which impl that is can depend on the body's generic arguments.
#[derive(Clone, PartialEq)]
pub struct TraitCall {
    pub of_trait: TraitRef,
    /// The trait's path after `std`, or from its package's name. It is empty for a trait whose source is read.
    pub path: Vec<String>,
    pub trait_args: Vec<Ty>,
    pub self_ty: Ty,
    pub name: String,
    pub generics: Vec<Ty>,
    /// How the first parameter takes `Self`, if it does.
    pub receiver: Option<Receiver>,
}

/// What rustc does to an operand though the source does not say so.
#[derive(Clone, Default)]
pub struct Implicit {
    /// Whether a field, a method, an index or a `*` is applied to it. Otherwise its value is coerced.
    pub is_base: bool,
    /// The `Deref` impls that run, in order, but for those of the modelled standard types.
    pub derefs: Vec<DerefStep>,
    /// The types that it is then coerced to, in order.
    pub coercions: Vec<Ty>,
    /// The `Index` or `IndexMut` impl that gets it, or the `write_fmt` of a `write!`.
    pub callees: Vec<Resolved>,
    /// The text stands for several expressions, which may not all have each of the `callees`.
    pub is_shared: bool,
    /// The text stands for several expressions that are treated differently, and these are the steps of them all.
    pub is_mixed: bool,
}

#[derive(Clone, PartialEq)]
pub struct DerefStep {
    pub from: Ty,
    pub mutable: bool,
    /// The reference that it gives.
    pub output: Ty,
}

#[derive(Clone, Default)]
pub struct Operator {
    pub overloads: Vec<Resolved>,
    /// The type that built-in arithmetic is done in.
    pub builtin: Option<Ty>,
}

impl Answers {
    pub fn method(&self, call: &syn::ExprMethodCall) -> &[Resolved] {
        self.methods.get(&std::ptr::from_ref(call)).map_or(&[], Vec::as_slice)
    }

    pub fn path(&self, path: &syn::ExprPath) -> &[Resolved] {
        self.paths.get(&std::ptr::from_ref(path)).map_or(&[], Vec::as_slice)
    }

    /// Whether a macro repeats the path, and some of the copies name no function.
    pub fn is_partial(&self, path: &syn::ExprPath) -> bool {
        self.partial_paths.contains(&std::ptr::from_ref(path))
    }

    /// Whether the call takes its closure by value.
    pub fn consumes_callee(&self, call: &syn::ExprCall) -> Fit {
        self.consuming_calls.get(&std::ptr::from_ref(call)).copied().unwrap_or(Fit::No)
    }

    pub fn implicit(&self, operand: &syn::Expr) -> Option<&Implicit> {
        self.operands.get(&std::ptr::from_ref(operand))
    }

    pub fn operator(&self, whole: &syn::Expr) -> Option<&Operator> {
        self.operators.get(&std::ptr::from_ref(whole))
    }

    /// The type of a range's ends.
    pub fn range(&self, range: &syn::ExprRange) -> Option<&Ty> {
        self.ranges.get(&std::ptr::from_ref(range))
    }

    /// The type of the variable that a pattern declares with this very name.
    pub fn binding(&self, name: &syn::Ident) -> Option<&Ty> {
        self.bindings.get(&std::ptr::from_ref(name))
    }

    pub fn has_variable(&self, name: &str) -> bool {
        self.variables.iter().any(|variable| variable == name)
    }

    pub fn constants_named(&self, name: &str) -> impl Iterator<Item = &Associated> {
        self.constants.iter().filter(move |constant| constant.name == name)
    }
}

impl Resolved {
    /// At the generic arguments that the body around the call is run with.
    pub fn filled(&self, generics: &Generics) -> Resolved {
        self.map(&mut |ty| ty.filled(generics))
    }

    /// What all of `several` have in common, if they are one function at perhaps different types.
    pub fn common(several: &[Resolved]) -> Option<Resolved> {
        let (first, others) = several.split_first()?;
        let blank = |resolved: &Resolved| resolved.map(&mut |_| Ty::Unknown);
        others.iter().try_fold(first.clone(), |common, other| {
            let mut types = Vec::new();
            let is_same = other.map(&mut |ty| {
                types.push(ty.clone());
                Ty::Unknown
            }) == blank(first);
            let mut types = types.iter();
            let merged = common.map(&mut |ty| types.next().map_or(Ty::Unknown, |other| ty.common(other)));
            let has_owner = !matches!(merged.target, Called::Inherent { ty: Ty::Unknown, .. });
            Some(merged).filter(|_| is_same && has_owner)
        })
    }

    /// Whether it may give out a raw pointer to what it is lent, which the borrow checker does not follow.
    pub fn may_keep_address(&self) -> bool {
        let is_unsafe = |name: &String| name == "ptr" || name.starts_with("transmute");
        self.output.any(&mut |ty| ty.is_raw_pointer())
            || matches!(&self.target, Called::Standard { path, .. } if path.iter().any(is_unsafe))
    }

    fn map(&self, change: &mut dyn FnMut(&Ty) -> Ty) -> Resolved {
        let mut resolved = self.clone();
        let types: Vec<&mut Ty> = match &mut resolved.target {
            Called::Function(callee) => callee.generics.values_mut().collect(),
            Called::Trait(TraitCall { self_ty, trait_args, generics, .. }) => {
                [self_ty].into_iter().chain(trait_args).chain(generics).collect()
            }
            Called::Inherent { ty, generics, .. } => [ty].into_iter().chain(generics).collect(),
            Called::Standard { generics, .. } => generics.iter_mut().collect(),
            Called::Foreign(_) | Called::Unknown(_) => Vec::new(),
        };
        let described =
            resolved.descriptions.iter_mut().flat_map(|described| described.by.generics.values_mut());
        for ty in
            types.into_iter().chain(described).chain(&mut resolved.parameters).chain([&mut resolved.output])
        {
            *ty = change(ty);
        }
        resolved
    }
}

impl TraitCall {
    pub fn is_standard(&self) -> bool {
        matches!(self.of_trait, TraitRef::Std(_))
    }

    pub fn mentions_own_type(&self) -> bool {
        [&self.self_ty].into_iter().chain(&self.trait_args).any(|ty| ty.any(&mut |ty| ty.adt().is_some()))
    }
}
