//! Types, in as much detail as sizes need.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::{IterKind, OsKind, SeqKind};
use crate::ir::{Int, Poly, Range};
use crate::source::{AdtId, TraitId};

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Ty {
    #[default]
    Unknown,
    Bool,
    Char,
    /// `None` is some integer type. It is never taken for `i32`: a constraint may have been missed.
    Int(Option<IntTy>),
    /// With its number of bits, if that is known.
    Float(Option<u32>),
    /// The kind, the element, and the length of an array or the capacity of an inline vector.
    Seq(SeqKind, Rc<Ty>, Rc<Ty>),
    Shared(Rc<Ty>),
    Mut(Rc<Ty>),
    Pointer,
    Compound(Shape, Rc<[Ty]>),
    /// A const generic argument, over inputs only.
    Const(Poly),
    Opaque(Rc<Opaque>),
    /// A generic parameter that [`Ty::fit`] is to bind.
    Hole(Rc<str>),
    /// Marks a cell that a raw pointer may change at any time, for good.
    Exposed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct IntTy {
    pub signed: bool,
    pub bits: u32,
    /// Tells `usize` from the fixed type of the same width.
    pub pointer_sized: bool,
}

/// What the parts of a compound value stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Tuple,
    Struct(AdtId),
    /// The tag, then a tuple of fields for each variant.
    Enum(EnumKind),
    /// One of several functions or iterators: a tag, then a part for each.
    Choice,
    Boxed,
    /// `Rc` or `Arc`.
    Counted,
    /// Whether it is owned, then the contents.
    Cow,
    Reverse,
    /// The start and the end; either may be absent. One from outside that is inclusive also says whether it is exhausted.
    Range {
        inclusive: bool,
    },
    Iter(IterKind),
    /// A callee and its arguments, not yet awaited.
    Future,
    /// A value of a generic type: its first `as_ref()`, whether that was called, and the items it yields.
    Generic,
    /// The argument of an `into()` whose target is not known yet.
    Converted,
    /// The items of a `collect()` whose target is not known yet, in a `Converted`: a `Vec` of them, unless
    /// the target turns out not to take them all.
    Collected,
    /// `FromUtf8Error`: the bytes.
    InvalidText,
    /// `str::Utf8Chunk`: the valid text, and the invalid bytes after it.
    Utf8Chunk,
    /// A `Path`, a `PathBuf`, an `OsStr` or an `OsString` on Unix: the bytes, and whether they are sure to be UTF-8.
    OsText,
    /// A map, a key, and whether the key is there.
    Entry,
    /// `Read::take`, or another reader with a limit: the most bytes left.
    Limited,
    /// A writer or a reader whose bytes a claim counts.
    Stream,
    /// A lock that a type's claim sees through: a `&mut` that shows if it is lost, the value that it belongs to, and
    /// which of the claims' locks it is.
    Lock,
    /// A lock that has just been made: a `&mut` to whether it is still untouched, and its contents.
    NewLock,
    /// `io::Cursor`: the bytes and the position.
    Cursor,
    /// `BufWriter` or `LineWriter`: the writer inside.
    Buffered,
    /// A `fmt::Formatter` with no flags: the string that it writes to.
    Formatter,
    /// `format_args!`: the values that it displays, one after another.
    Arguments,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EnumKind {
    Option,
    Result,
    Ordering,
    User(AdtId),
}

/// The variant of `Option` that has a payload.
pub const SOME: usize = 1;
pub const NONE: usize = 0;
pub const OK: usize = 0;
pub const ERR: usize = 1;

/// A type whose insides are not known: a generic parameter, a trait object, or another crate's type.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Opaque {
    pub name: String,
    pub kind: OpaqueKind,
    pub traits: Vec<TraitId>,
    pub std_traits: Vec<String>,
    /// Bounded by a trait whose source was not read.
    pub foreign_bound: bool,
    pub as_ref: Option<Ty>,
    pub item: Option<Ty>,
    /// What a call takes.
    pub inputs: Vec<Ty>,
    /// What a call or an `await` gives.
    pub output: Option<Ty>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum OpaqueKind {
    #[default]
    Generic,
    Dyn,
    Std,
    Foreign,
}

impl Shape {
    /// Whether it stands for a value of an unknown type, with a `&mut` to what is known of it. Even a `&` to such a
    /// value lets other code use it.
    pub fn is_handle(self) -> bool {
        matches!(self, Shape::Stream | Shape::Lock | Shape::NewLock)
    }

    pub fn may_be_copy(self) -> bool {
        matches!(
            self,
            Shape::Tuple
                | Shape::Struct(_)
                | Shape::Enum(_)
                | Shape::Choice
                | Shape::Reverse
                | Shape::Iter(IterKind::RepeatWith)
        )
    }
}

impl Opaque {
    pub fn implements(&self, std_trait: &str) -> bool {
        self.std_traits.iter().any(|name| name == std_trait)
    }
}

/// Generic arguments by name, `Self` included.
pub type Generics = BTreeMap<Rc<str>, Ty>;

/// Whether two types are the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fit {
    No,
    Maybe,
    Yes,
}

impl IntTy {
    pub const U8: IntTy = IntTy::unsigned(8);
    pub const U32: IntTy = IntTy::unsigned(32);

    pub const fn unsigned(bits: u32) -> IntTy {
        IntTy { signed: false, bits, pointer_sized: false }
    }

    pub fn named(name: &str, pointer_width: u32) -> Option<IntTy> {
        let (sign, width) = name.split_at_checked(1).filter(|(sign, _)| matches!(*sign, "i" | "u"))?;
        let bits = match width {
            "size" => pointer_width,
            "8" | "16" | "32" | "64" | "128" => width.parse().ok()?,
            _ => return None,
        };
        Some(IntTy { signed: sign == "i", bits, pointer_sized: width == "size" })
    }

    pub fn min(self) -> Int {
        if self.signed { -(Int::ONE << (self.bits as usize - 1)) } else { Int::ZERO }
    }

    pub fn max(self) -> Int {
        (Int::ONE << (self.bits as usize - usize::from(self.signed))) - 1
    }

    pub fn range(ty: Option<IntTy>) -> Range {
        ty.map_or_else(Range::default, |ty| Range { lo: Some(ty.min()), hi: Some(ty.max()) })
    }
}

impl Ty {
    pub const U8: Ty = Ty::Int(Some(IntTy::U8));

    pub fn seq(kind: SeqKind, elem: Ty) -> Ty {
        Ty::Seq(kind, Rc::new(elem), Rc::default())
    }

    pub fn text(kind: SeqKind) -> Ty {
        Ty::seq(kind, Ty::U8)
    }

    pub fn shared(self) -> Ty {
        Ty::Shared(Rc::new(self))
    }

    pub fn tuple(parts: impl IntoIterator<Item = Ty>) -> Ty {
        Ty::Compound(Shape::Tuple, parts.into_iter().collect())
    }

    /// Some iterator of the standard library.
    pub fn iterator(item: Ty) -> Ty {
        Ty::Compound(Shape::Iter(IterKind::Any), [item].into())
    }

    pub fn option(self) -> Ty {
        Ty::Compound(Shape::Enum(EnumKind::Option), [self].into())
    }

    pub fn result(self) -> Ty {
        Ty::Compound(Shape::Enum(EnumKind::Result), [self, Ty::Unknown].into())
    }

    /// A generic argument, an element or a referent.
    pub fn arg(&self, index: usize) -> Ty {
        match self {
            Ty::Compound(_, args) => args.get(index).cloned().unwrap_or_default(),
            Ty::Seq(_, inner, _) | Ty::Shared(inner) | Ty::Mut(inner) => (**inner).clone(),
            _ => Ty::Unknown,
        }
    }

    /// What `?` or `unwrap` gives.
    pub fn payload(&self) -> Ty {
        match self {
            Ty::Compound(Shape::Enum(EnumKind::Option | EnumKind::Result), _) => self.arg(0),
            _ => Ty::Unknown,
        }
    }

    /// The type behind every reference and standard smart pointer.
    pub fn peeled(&self) -> &Ty {
        match self {
            Ty::Shared(inner) | Ty::Mut(inner) => inner.peeled(),
            Ty::Compound(Shape::Boxed | Shape::Counted | Shape::Cow, args) => args[0].peeled(),
            _ => self,
        }
    }

    /// Whether enough is known of it to pick an impl by it.
    pub fn is_definite(&self) -> bool {
        !matches!(self.peeled(), Ty::Unknown | Ty::Opaque(_) | Ty::Compound(Shape::Iter(_), _))
    }

    /// Whether it is, or points to, a `dyn` of one of the crate's traits. No known value in one is a pointer itself.
    pub fn is_own_trait_object(&self) -> bool {
        self.peeled()
            .opaque()
            .is_some_and(|object| object.kind == OpaqueKind::Dyn && !object.traits.is_empty())
    }

    /// How many references and standard smart pointers stand around [`Self::peeled`].
    pub fn pointers(&self) -> usize {
        if std::ptr::eq(self.peeled(), self) { 0 } else { 1 + self.arg(0).pointers() }
    }

    /// [`Self::pointers`], if nothing is known of what they point to.
    pub fn pointers_around_unknown(&self) -> Option<usize> {
        (*self.peeled() == Ty::Unknown).then(|| self.pointers())
    }

    /// Without the standard types that are known by name only. A model's value of such a type would not survive a coercion to it.
    /// Paths and the system's strings stay, as their values know their types.
    pub fn as_hint(&self) -> Ty {
        match self {
            _ if OsKind::of(self).is_some() => self.clone(),
            Ty::Opaque(opaque) if opaque.kind == OpaqueKind::Std || *self == Ty::mixed() => Ty::Unknown,
            _ => self.map(Ty::as_hint),
        }
    }

    pub fn int(&self) -> Option<IntTy> {
        match self {
            Ty::Int(ty) => *ty,
            _ => None,
        }
    }

    pub fn adt(&self) -> Option<AdtId> {
        match self {
            Ty::Compound(Shape::Struct(id) | Shape::Enum(EnumKind::User(id)), _) => Some(*id),
            _ => None,
        }
    }

    /// What is inside it, if it is a standard `Mutex`, `RwLock` or `RefCell`.
    pub fn guarded(&self) -> Option<&Ty> {
        let lock = self.opaque().filter(|lock| lock.kind == OpaqueKind::Std)?;
        lock.item.as_ref().filter(|_| matches!(lock.name.as_str(), "Mutex" | "RwLock" | "RefCell"))
    }

    pub fn opaque(&self) -> Option<&Opaque> {
        match self {
            Ty::Opaque(opaque) => Some(opaque),
            _ => None,
        }
    }

    pub fn any(&self, test: &mut impl FnMut(&Ty) -> bool) -> bool {
        test(self)
            || match self {
                Ty::Seq(_, inner, _) | Ty::Shared(inner) | Ty::Mut(inner) => inner.any(test),
                Ty::Compound(_, args) => args.iter().any(|arg| arg.any(test)),
                _ => false,
            }
    }

    /// Whether it has more than `limit` parts. Parts are shared, so there can be far more than fit in memory.
    pub fn is_larger_than(&self, limit: usize) -> bool {
        let mut count = 0;
        self.any(&mut |_| {
            count += 1;
            count > limit
        })
    }

    /// Rewrites each type that stands directly inside this one.
    pub fn map(&self, mut f: impl FnMut(&Ty) -> Ty) -> Ty {
        match self {
            Ty::Seq(kind, elem, extent) => Ty::Seq(*kind, f(elem).into(), f(extent).into()),
            Ty::Shared(inner) => Ty::Shared(f(inner).into()),
            Ty::Mut(inner) => Ty::Mut(f(inner).into()),
            Ty::Compound(shape, args) => Ty::Compound(*shape, args.iter().map(f).collect()),
            _ => self.clone(),
        }
    }

    /// Replaces each hole by its binding, or by `Unknown`.
    pub fn filled(&self, bindings: &Generics) -> Ty {
        match self {
            Ty::Hole(name) => bindings.get(name).cloned().unwrap_or_default(),
            _ => self.map(|inner| inner.filled(bindings)),
        }
    }

    /// Drops what a coercion behind a pointer may have changed: an array's length, and the types that `keep` rejects.
    pub fn decayed(&self, keep: &impl Fn(&Ty) -> bool) -> Ty {
        let pointer = self.is_pointer();
        self.map(|inner| match inner {
            Ty::Seq(SeqKind::Array, elem, _) if pointer => Ty::seq(SeqKind::Slice, elem.decayed(keep)),
            _ if pointer && !keep(inner) => Ty::Unknown,
            _ => inner.decayed(keep),
        })
    }

    /// Whether it has a pointer to a type that is not known.
    pub fn hides_pointee(&self) -> bool {
        self.any(&mut |ty| ty.is_pointer() && ty.arg(0) == Ty::Unknown)
    }

    /// `Rc` and `Arc` are one type here, as are a box and a pinned one, and the hashed and the sorted collections.
    pub fn stands_for_two(&self) -> bool {
        matches!(
            self,
            Ty::Compound(Shape::Boxed | Shape::Counted, _) | Ty::Seq(SeqKind::Set | SeqKind::Map, ..)
        )
    }

    /// Whether it is a pointer that the borrow checker does not follow, or gives one out.
    pub fn is_raw_pointer(&self) -> bool {
        *self == Ty::Pointer
            || self
                .opaque()
                .is_some_and(|ty| ["AtomicPtr", "NonNull", "UnsafeCell"].contains(&ty.name.as_str()))
    }

    fn is_pointer(&self) -> bool {
        matches!(self, Ty::Shared(_) | Ty::Mut(_) | Ty::Compound(Shape::Boxed | Shape::Counted, _))
    }
}
