//! Which methods the standard types have, with a model or without, and how each takes its receiver.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::{EnumKind, SeqKind, Shape, Ty};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Receiver {
    Value,
    Shared,
    Mut,
}

impl Receiver {
    /// The type of the parameter that takes a `ty` in this way.
    pub fn applied_to(self, ty: Ty) -> Ty {
        match self {
            Receiver::Value => ty,
            Receiver::Shared => ty.shared(),
            Receiver::Mut => Ty::Mut(ty.into()),
        }
    }
}

#[derive(Clone, Copy)]
pub struct Method {
    pub receiver: Receiver,
    /// Not a trait's.
    pub inherent: bool,
    /// It belongs to the slice or the `str` that the type dereferences to, and so cannot change the length.
    pub of_view: bool,
}

struct Listed {
    owner: &'static str,
    receiver: Receiver,
}

static METHODS: LazyLock<FxHashMap<&str, Vec<Listed>>> = LazyLock::new(|| {
    let mut methods: FxHashMap<_, Vec<_>> = FxHashMap::default();
    for line in include_str!("receivers.txt").lines().filter(|line| !line.starts_with('#')) {
        let mut words = line.split(' ');
        let (Some(owner), Some(receiver)) = (words.next(), words.next()) else { continue };
        let receiver = match receiver {
            "self" => Receiver::Value,
            "&" => Receiver::Shared,
            _ => Receiver::Mut,
        };
        words.for_each(|name| methods.entry(name).or_default().push(Listed { owner, receiver }));
    }
    methods
});

fn listed(owner: &str, name: &str) -> Option<Receiver> {
    METHODS.get(name)?.iter().find(|method| method.owner == owner).map(|method| method.receiver)
}

/// The owner of a type's own methods.
fn owner(ty: &Ty) -> Option<&'static str> {
    Some(match ty {
        Ty::Int(_) => "int",
        Ty::Float(_) => "float",
        Ty::Bool => "bool",
        Ty::Char => "char",
        Ty::Compound(Shape::Enum(EnumKind::Option), _) => "Option",
        Ty::Compound(Shape::Enum(EnumKind::Result), _) => "Result",
        Ty::Compound(Shape::Enum(EnumKind::Ordering), _) => "Ordering",
        Ty::Compound(Shape::Range { .. }, _) => "Range",
        Ty::Seq(kind, ..) => match kind {
            SeqKind::Array => "array",
            SeqKind::Vec => "Vec",
            SeqKind::String => "String",
            SeqKind::Deque => "VecDeque",
            SeqKind::List => "LinkedList",
            SeqKind::Heap => "BinaryHeap",
            SeqKind::Set => "set",
            SeqKind::Map => "map",
            _ => return None,
        },
        _ => return None,
    })
}

pub fn receiver_of(ty: &Ty, name: &str) -> Option<Method> {
    let own = owner(ty).and_then(|owner| listed(owner, name));
    let view = match ty {
        // The other crates' vectors have methods of their own under some of these names.
        Ty::Seq(SeqKind::BytesMut, ..) if matches!(name, "split" | "split_off") => None,
        Ty::Seq(SeqKind::Bytes, ..) if name == "split_off" => None,
        Ty::Seq(SeqKind::SmallVec | SeqKind::ArrayVec | SeqKind::Heapless, ..) if name == "split_off" => None,
        Ty::Seq(kind, ..) => {
            kind.borrowed().and_then(|kind| listed(if kind.is_text() { "str" } else { "slice" }, name))
        }
        _ => None,
    };
    // These take `&mut &[T]`, and so move the slice itself.
    let of_view = !name.starts_with("split_off");
    own.map(|receiver| Method { receiver, inherent: true, of_view: false })
        .or(view.map(|receiver| Method { receiver, inherent: true, of_view }))
        .or(listed("trait", name).map(|receiver| Method { receiver, inherent: false, of_view: false }))
}

pub fn receivers_named(name: &str) -> impl Iterator<Item = Receiver> {
    METHODS.get(name).into_iter().flatten().map(|method| method.receiver)
}

pub fn is_trait_method(name: &str) -> bool {
    listed("trait", name).is_some()
}

pub fn takes_self_in_trait(name: &str) -> bool {
    listed("trait", name) == Some(Receiver::Value)
}

/// Whether a type that is not the crate's may have an item of this name without the crate's help.
pub fn may_be_standard(ty: &Ty, name: &str) -> bool {
    let is_listed_type = owner(ty).is_some()
        || matches!(ty, Ty::Seq(SeqKind::Slice | SeqKind::Str, ..) | Ty::Compound(Shape::Tuple, _));
    let is_constructor = ["new", "from", "with_", "try_from", "try_with", "default"]
        .iter()
        .any(|prefix| name.starts_with(prefix));
    let of_adaptor =
        ["peek", "next_if", "as_str", "as_slice", "remainder"].iter().any(|prefix| name.starts_with(prefix));
    match ty {
        Ty::Compound(Shape::Iter(_), _) => is_trait_method(name) || of_adaptor,
        _ => !is_listed_type || is_constructor || receiver_of(ty, name).is_some(),
    }
}
