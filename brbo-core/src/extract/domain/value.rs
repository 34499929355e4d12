//! Abstract values, and the places that hold them.

use std::rc::Rc;

use smallvec::SmallVec;

use super::{ERR, EnumKind, IntTy, NONE, OK, Part, SOME, Seq, Shape, Ty};
use crate::ir::{Poly, SiteId};
use crate::source::AdtId;

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// No value: a variant that the enum is not, or a variable not yet set.
    Absent,
    /// Any value of the type. Whatever it borrows has been forgotten too.
    Unknown(Ty, Origin),
    Int(Num),
    /// 0 or 1.
    Bool(Poly),
    Char(Rc<Char>),
    /// The index of an enum's variant, and the number of variants.
    Tag(Poly, usize),
    Seq(Rc<Seq>),
    Compound(Rc<Compound>),
    /// A copy of the referent, which cannot change while the reference lives.
    Shared(Rc<Value>),
    Mut(Rc<Place>),
    Callable(CallableId),
}

/// The unmodelled code that a value came from. `None` if it is just not tracked.
pub type Origin = Option<SiteId>;

#[derive(Clone, Debug, PartialEq)]
pub struct Num {
    pub poly: Poly,
    pub ty: Option<IntTy>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Char {
    pub code: Poly,
    /// In UTF-8 bytes.
    pub width: Poly,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Compound {
    pub shape: Shape,
    /// The generic arguments that the parts may not show.
    pub args: Rc<[Ty]>,
    pub parts: Vec<Value>,
}

/// A closure or a function, in the extractor's table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct CallableId(pub usize);

/// A variable or a temporary. Later cells have greater numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cell(pub usize);

/// A cell, or a part of one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Target {
    pub cell: Cell,
    pub path: SmallVec<[usize; 4]>,
}

/// What a `&mut` points to: the target whose index is `selector`.
#[derive(Clone, Debug, PartialEq)]
pub struct Place {
    pub targets: SmallVec<[Target; 1]>,
    pub selector: Poly,
}

/// What a place expression stands for.
#[derive(Clone, Debug)]
pub enum Operand {
    At(Place),
    /// A temporary.
    Value(Value),
    /// Behind a shared reference.
    Frozen(Value),
}

impl Target {
    pub fn overlaps(&self, other: &Target) -> bool {
        self.cell == other.cell && self.path.iter().zip(&other.path).all(|(a, b)| a == b)
    }
}

impl From<Target> for Place {
    fn from(target: Target) -> Place {
        Place { targets: [target].into(), selector: Poly::ZERO }
    }
}

impl From<Cell> for Place {
    fn from(cell: Cell) -> Place {
        Target { cell, path: SmallVec::new() }.into()
    }
}

impl Place {
    pub fn part(&self, part: impl Into<Part>) -> Place {
        let (mut place, index) = (self.clone(), part.into().index());
        place.targets.iter_mut().for_each(|target| target.path.push(index));
        place
    }

    /// The place of the only field of one variant of the enum here.
    pub fn payload(&self, variant: usize) -> Place {
        self.part(Part::variant(variant)).part(Part::ONLY_FIELD)
    }
}

impl From<Seq> for Value {
    fn from(seq: Seq) -> Value {
        Value::Seq(Rc::new(seq))
    }
}

impl From<Place> for Value {
    fn from(place: Place) -> Value {
        Value::Mut(Rc::new(place))
    }
}

impl From<bool> for Value {
    fn from(value: bool) -> Value {
        Value::Bool(Poly::from(i32::from(value)))
    }
}

impl From<char> for Value {
    fn from(c: char) -> Value {
        Value::char(Poly::constant(u32::from(c)), Poly::constant(c.len_utf8()))
    }
}

impl Value {
    /// A value that is not tracked and that no size can come from.
    pub const UNTRACKED: Value = Value::Unknown(Ty::Unknown, None);
    pub const FLOAT: Value = Value::Unknown(Ty::Float(None), None);

    pub fn unit() -> Value {
        Value::tuple([])
    }

    pub fn int(poly: impl Into<Poly>, ty: Option<IntTy>) -> Value {
        Value::Int(Num { poly: poly.into(), ty })
    }

    pub fn byte(poly: impl Into<Poly>) -> Value {
        Value::int(poly, Some(IntTy::U8))
    }

    pub fn char(code: impl Into<Poly>, width: impl Into<Poly>) -> Value {
        Value::Char(Rc::new(Char { code: code.into(), width: width.into() }))
    }

    pub fn compound(shape: Shape, parts: impl IntoIterator<Item = Value>) -> Value {
        Value::Compound(Rc::new(Compound { shape, args: [].into(), parts: parts.into_iter().collect() }))
    }

    pub fn tuple(parts: impl IntoIterator<Item = Value>) -> Value {
        Value::compound(Shape::Tuple, parts)
    }

    pub fn shared(self) -> Value {
        Value::Shared(Rc::new(self))
    }

    /// The variant `index` of an enum that has `count`.
    pub fn variant(kind: EnumKind, args: Rc<[Ty]>, index: usize, count: usize, fields: Vec<Value>) -> Value {
        let mut parts = vec![Value::Absent; count + 1];
        parts[Part::TAG.index()] = Value::Tag(Poly::constant(index), count);
        parts[Part::variant(index).index()] = Value::tuple(fields);
        Value::Compound(Rc::new(Compound { shape: Shape::Enum(kind), args, parts }))
    }

    pub fn some(self) -> Value {
        Value::variant(EnumKind::Option, [Ty::Unknown].into(), SOME, 2, vec![self])
    }

    pub fn none() -> Value {
        Value::variant(EnumKind::Option, [Ty::Unknown].into(), NONE, 2, Vec::new())
    }

    pub fn ok(self) -> Value {
        Value::variant(EnumKind::Result, [Ty::Unknown, Ty::Unknown].into(), OK, 2, vec![self])
    }

    pub fn err(self) -> Value {
        Value::variant(EnumKind::Result, [Ty::Unknown, Ty::Unknown].into(), ERR, 2, vec![self])
    }

    pub fn shape(&self) -> Option<Shape> {
        match self {
            Value::Compound(compound) => Some(compound.shape),
            _ => None,
        }
    }

    /// The crate's struct or enum that it is a value of.
    pub fn adt(&self) -> Option<AdtId> {
        match self.shape()? {
            Shape::Struct(id) | Shape::Enum(EnumKind::User(id)) => Some(id),
            _ => None,
        }
    }

    pub fn parts(&self) -> &[Value] {
        match self {
            Value::Compound(compound) => &compound.parts,
            _ => &[],
        }
    }

    pub fn with_parts(&self, parts: Vec<Value>) -> Value {
        match self {
            Value::Compound(old) => {
                Value::Compound(Rc::new(Compound { shape: old.shape, args: old.args.clone(), parts }))
            }
            _ => self.clone(),
        }
    }

    pub fn with_part(&self, part: impl Into<Part>, value: Value) -> Value {
        let mut parts = self.parts().to_vec();
        parts[part.into().index()] = value;
        self.with_parts(parts)
    }

    pub fn origin(&self) -> Origin {
        match self {
            Value::Unknown(_, origin) => *origin,
            Value::Shared(inner) => inner.origin(),
            _ => None,
        }
    }

    /// A quick test that can miss equal values.
    pub fn is_same(&self, other: &Value) -> bool {
        match (self, other) {
            (Value::Seq(a), Value::Seq(b)) => Rc::ptr_eq(a, b),
            (Value::Compound(a), Value::Compound(b)) => Rc::ptr_eq(a, b),
            (Value::Shared(a), Value::Shared(b)) => Rc::ptr_eq(a, b),
            _ => self == other,
        }
    }

    /// Whether the test holds for this value or one inside it. It does not follow a `&mut`.
    pub fn any(&self, test: &mut impl FnMut(&Value) -> bool) -> bool {
        test(self)
            || match self {
                Value::Shared(inner) => inner.any(test),
                _ => self.parts().iter().any(|part| part.any(test)),
            }
    }

    /// How many parts it and their types have, counting no further than just past `limit`.
    pub fn count_parts(&self, limit: usize) -> usize {
        let mut count = 0;
        let mut is_full = || {
            count += 1;
            count > limit
        };
        self.any(&mut |part| {
            let types = match part {
                Value::Unknown(ty, _) => std::slice::from_ref(ty),
                Value::Seq(seq) => std::slice::from_ref(&seq.elem),
                Value::Compound(compound) => &compound.args,
                _ => &[],
            };
            is_full() || types.iter().any(|ty| ty.any(&mut |_| is_full()))
        });
        count
    }

    /// The closures and functions inside it.
    pub fn callables(&self) -> Vec<CallableId> {
        let mut found = Vec::new();
        self.any(&mut |part| {
            if let Value::Callable(id) = part {
                found.push(*id);
            }
            false
        });
        found
    }

    /// Whether using it could change something else.
    pub fn borrows(&self) -> bool {
        self.any(&mut |value| matches!(value, Value::Mut(_) | Value::Callable(_)))
    }
}
