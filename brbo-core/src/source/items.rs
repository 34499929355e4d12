//! The items of the loaded crates, and the ids that name them.

use std::ops::{Index, IndexMut};

use proc_macro2::Span;

use super::names::{Crate, Import, Scope, Visibility};
use super::{Location, Sources};
use crate::spec;

macro_rules! ids {
    ($($id:ident => $table:ident: $item:ty,)*) => {$(
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $id(usize);

        impl $id {
            pub(super) fn new(index: usize) -> Self {
                Self(index)
            }

            pub(super) fn index(self) -> usize {
                self.0
            }
        }

        impl Index<$id> for Sources {
            type Output = $item;

            fn index(&self, id: $id) -> &$item {
                &self.$table[id.index()]
            }
        }

        impl IndexMut<$id> for Sources {
            fn index_mut(&mut self, id: $id) -> &mut $item {
                &mut self.$table[id.index()]
            }
        }

        impl Stored for $item {
            type Id = $id;

            fn store(self, sources: &mut Sources) -> $id {
                sources.$table.push(self);
                $id::new(sources.$table.len() - 1)
            }
        }
    )*};
}

ids! {
    CrateId => crates: Crate,
    ScopeId => scopes: Scope,
    ImportId => imports: Import,
    FnId => functions: Function,
    AdtId => adts: Adt,
    TraitId => traits: Trait,
    ImplId => impls: Impl,
    ConstId => consts: Const,
    AliasId => aliases: Alias,
    ClaimId => claims: ClaimRef,
}

/// Something that [`Sources`] keeps a table of.
pub(super) trait Stored {
    type Id;

    fn store(self, sources: &mut Sources) -> Self::Id;
}

pub struct Function {
    pub name: String,
    /// Its name in reports, such as `html::escape` or `Pattern::new`.
    pub path: String,
    pub scope: ScopeId,
    pub owner: Owner,
    pub visibility: Visibility,
    pub sig: syn::Signature,
    /// Without what `cfg` removes. Its items are moved to scopes: see [`Sources::block_scope`].
    pub body: Option<syn::Block>,
    pub attributes: Vec<spec::Attribute>,
    pub claims: Vec<ClaimId>,
    /// An attribute macro on it, or on something around it, that may change its body.
    pub rewritten_by: Option<Location>,
    pub wrappers: Vec<Wrapper>,
    /// Where its name is.
    pub location: Location,
    /// Its first token after attributes and doc comments, unless a macro wrote it.
    pub insert_at: Option<Location>,
}

impl Function {
    pub fn describes_callee(&self) -> bool {
        self.attributes.iter().any(|attribute| attribute.describes_callee)
    }
}

/// An attribute macro that is known to run the function's body as it is written.
#[derive(Clone, Copy)]
pub enum Wrapper {
    /// `#[async_trait]` on the impl or the trait, which boxes the future.
    AsyncTrait,
    /// `#[tokio::main]` or `#[tokio::test]`. The function's signature is stored without its `async`.
    Runtime,
    /// `#[tracing::instrument]`, with its first and last tokens and the parentheses of its arguments.
    Instrument { start: Span, end: Span, arguments: Option<Span> },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Owner {
    Free,
    Impl(ImplId),
    Trait(TraitId),
}

/// Says which claim of which attribute of which function.
pub struct ClaimRef {
    pub function: FnId,
    pub attribute: usize,
    pub index: usize,
    pub location: Location,
}

/// A claim that is in the source but cannot be checked.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Stray {
    pub location: Location,
    pub function: Option<String>,
    /// `None` for code that could not be read at all, and so may hold claims.
    pub claim: Option<String>,
    pub reason: String,
    pub help: String,
}

/// A struct, an enum or a union.
pub struct Adt {
    pub name: String,
    pub scope: ScopeId,
    pub generics: syn::Generics,
    pub kind: AdtKind,
    /// A struct or a union has one.
    pub variants: Vec<Variant>,
    /// Those of its derives that are the standard library's.
    pub derives: Vec<String>,
    /// What its `#[repr(..)]` attributes list.
    pub representation: Vec<String>,
    /// The type that its `project()` gives, if `pin-project` or `pin-project-lite` writes that.
    pub projection: Option<AdtId>,
    pub foreign_macros: Vec<ForeignMacro>,
    /// Code that was not read has an `impl` that may be for it.
    pub has_unread_impl: bool,
    /// Whether it is declared `pub`.
    pub is_public: bool,
    /// The claims on it are kept as those of a function without a body, which has its name and its generics.
    pub limits: Option<FnId>,
}

/// Another crate's macro on a type, whose output is not read.
pub struct ForeignMacro {
    pub kind: ForeignMacroKind,
    /// Its path as it is written.
    pub name: String,
    pub location: Location,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ForeignMacroKind {
    /// It adds items.
    Derive,
    /// It may also change the type itself.
    Attribute,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AdtKind {
    Struct,
    Enum,
    Union,
}

pub struct Variant {
    pub name: String,
    pub fields: Vec<Field>,
    pub discriminant: Option<syn::Expr>,
}

pub struct Field {
    /// Tuple fields are `"0"`, `"1"` and so on.
    pub name: String,
    pub visibility: Visibility,
    pub ty: syn::Type,
    /// It is marked `#[pin]`.
    pub is_pinned: bool,
}

pub struct Impl {
    pub scope: ScopeId,
    pub generics: syn::Generics,
    pub self_ty: syn::Type,
    pub trait_path: Option<syn::Path>,
    pub functions: Vec<FnId>,
    pub consts: Vec<ConstId>,
    pub types: Vec<(String, syn::Type)>,
    /// It may have more items: it holds a macro call that could not be expanded.
    pub incomplete: bool,
}

pub struct Trait {
    pub name: String,
    pub scope: ScopeId,
    /// Whether it is declared `pub`, so that other crates may be able to implement it.
    pub is_public: bool,
    pub supertraits: Vec<syn::TypeParamBound>,
    pub generics: syn::Generics,
    pub functions: Vec<FnId>,
    pub consts: Vec<ConstId>,
}

pub struct Const {
    pub name: String,
    pub scope: ScopeId,
    pub owner: Owner,
    pub visibility: Visibility,
    pub ty: syn::Type,
    pub value: Option<syn::Expr>,
    pub kind: ConstKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ConstKind {
    Const,
    Static,
    /// Also any static in an `extern` block.
    StaticMut,
}

pub struct Alias {
    pub scope: ScopeId,
    pub generics: syn::Generics,
    pub ty: syn::Type,
}
