//! The primitive and standard types that have models.

use super::{EnumKind, IntTy, IterKind, Opaque, OpaqueKind, SeqKind, Shape, Ty, Yield};

pub fn primitive(name: &str, usize: IntTy) -> Option<Ty> {
    Some(match name {
        "bool" => Ty::Bool,
        "char" => Ty::Char,
        "str" => Ty::text(SeqKind::Str),
        "f32" => Ty::Float(Some(32)),
        "f64" => Ty::Float(Some(64)),
        _ => Ty::Int(Some(IntTy::named(name, usize.bits)?)),
    })
}

pub fn opaque(name: &str, kind: OpaqueKind, item: Option<Ty>) -> Ty {
    Ty::Opaque(Opaque { name: name.to_owned(), kind, item, ..Opaque::default() }.into())
}

pub fn std_type(path: &[String], args: Vec<Ty>, usize: IntTy) -> Ty {
    let (Some(module), Some(name)) = (path.first(), path.last()) else { return Ty::Unknown };
    let arg = |index: usize| args.get(index).cloned().unwrap_or_default();
    let items = |how, item| Ty::Compound(Shape::Iter(IterKind::Items(how)), [item].into());
    let fused = |item| items(Yield::Unsized, item);
    let compound = |shape, count| Ty::Compound(shape, (0..count).map(arg).collect());
    match (module.as_str(), name.as_str()) {
        ("vec", "Vec") => Ty::seq(SeqKind::Vec, arg(0)),
        ("string", "String") => Ty::text(SeqKind::String),
        ("collections", "VecDeque") => Ty::seq(SeqKind::Deque, arg(0)),
        ("collections", "LinkedList") => Ty::seq(SeqKind::List, arg(0)),
        ("collections", "BinaryHeap") => Ty::seq(SeqKind::Heap, arg(0)),
        ("collections", "HashSet" | "BTreeSet") => Ty::seq(SeqKind::Set, arg(0)),
        ("collections", "HashMap" | "BTreeMap") => Ty::seq(SeqKind::Map, Ty::tuple([arg(0), arg(1)])),
        ("option", "Option") => arg(0).option(),
        ("result", "Result") => compound(Shape::Enum(EnumKind::Result), 2),
        ("io" | "thread", "Result") => Ty::Compound(
            Shape::Enum(EnumKind::Result),
            [arg(0), opaque("Error", OpaqueKind::Std, None)].into(),
        ),
        ("fmt", "Result") => Ty::Compound(
            Shape::Enum(EnumKind::Result),
            [Ty::tuple([]), opaque("Error", OpaqueKind::Std, None)].into(),
        ),
        ("pin", "Pin") if matches!(arg(0), Ty::Compound(Shape::Boxed, _)) => arg(0),
        ("boxed", "Box") => compound(Shape::Boxed, 1),
        ("rc", "Rc") | ("sync", "Arc") => compound(Shape::Counted, 1),
        ("borrow", "Cow") => compound(Shape::Cow, 1),
        ("cmp", "Ordering") => compound(Shape::Enum(EnumKind::Ordering), 0),
        ("cmp", "Reverse") => compound(Shape::Reverse, 1),
        ("ops", "Range") => compound(Shape::Range { inclusive: false }, 1),
        ("ops", "RangeInclusive") => compound(Shape::Range { inclusive: true }, 1),
        ("str", "Chars") => fused(Ty::Char),
        ("str", "Bytes") => fused(Ty::U8),
        ("str", "CharIndices") => fused(Ty::tuple([Ty::Int(Some(usize)), Ty::Char])),
        ("str", "Lines" | "Split" | "SplitWhitespace") => fused(Ty::text(SeqKind::Str).shared()),
        ("slice", "Iter") => items(Yield::Shared, arg(0).shared()),
        ("vec", "IntoIter") => items(Yield::Owned, arg(0)),
        ("iter", "Peekable") => {
            let item = match arg(0) {
                Ty::Opaque(inner) => inner.item.clone().unwrap_or_default(),
                inner @ Ty::Compound(Shape::Iter(_), _) => inner.arg(0),
                // What was peeked is no longer in the fields of one of the crate's iterators.
                _ => return Ty::iterator(Ty::Unknown),
            };
            Ty::Compound(Shape::Iter(IterKind::Peekable), [item, arg(0)].into())
        }
        (
            "iter",
            "Enumerate" | "Map" | "Filter" | "Take" | "Skip" | "Rev" | "Zip" | "Chain" | "Copied" | "Cloned",
        ) => Ty::iterator(Ty::Unknown),
        ("sync", "Receiver" | "Mutex" | "RwLock") | ("cell", "RefCell") => {
            opaque(name, OpaqueKind::Std, Some(arg(0)))
        }
        _ => primitive(name, usize).unwrap_or_else(|| opaque(name, OpaqueKind::Std, None)),
    }
}
