//! Templates: the common shape of several values, with a mark at each number on which they differ.

use std::collections::BTreeMap;
use std::rc::Rc;

use crate::extract::prelude::*;

const VARYING: Var = Var(u32::MAX);

pub fn varying() -> Poly {
    VARYING.into()
}

pub fn is_varying(poly: &Poly) -> bool {
    poly.as_var() == Some(VARYING)
}

/// A template for `value` that varies wherever the template `earlier` does.
pub fn marked_like(value: &Value, earlier: &Value) -> Value {
    let like = |poly: &Poly, earlier: &Poly| if is_varying(earlier) { varying() } else { poly.clone() };
    match (value, earlier) {
        (Value::Int(a), Value::Int(b)) => Value::int(like(&a.poly, &b.poly), a.ty),
        (Value::Bool(a), Value::Bool(b)) => Value::Bool(like(a, b)),
        (Value::Tag(a, count), Value::Tag(b, _)) => Value::Tag(like(a, b), *count),
        (Value::Char(a), Value::Char(b)) => Value::char(like(&a.code, &b.code), like(&a.width, &b.width)),
        (Value::Shared(a), Value::Shared(b)) => marked_like(a, b).shared(),
        (Value::Compound(a), Value::Compound(b)) if a.shape == b.shape && a.parts.len() == b.parts.len() => {
            value.with_parts(a.parts.iter().zip(&b.parts).map(|(a, b)| marked_like(a, b)).collect())
        }
        // An empty sequence gets its stats from what is first added to it, which takes a trial run.
        (Value::Seq(a), Value::Seq(b))
            if is_varying(&b.len)
                && (!a.len.is_zero() || a.stats.keys().eq(b.stats.keys()) && a.elem == b.elem) =>
        {
            let stats = a.stats.iter().map(|(stat, total)| {
                (stat.clone(), b.stats.get(stat).map_or(total.clone(), |b| like(total, b)))
            });
            let ending = |(&ending, earlier): (&Ending, &Poly)| match a.ending(ending) {
                None if a.len.is_zero() => Some((ending, varying())),
                own => Some((ending, like(&own?, earlier))),
            };
            let room = b.room.as_ref().map(|earlier| {
                let Room { guaranteed, asked, table, version } = a.room();
                Room {
                    guaranteed: like(&guaranteed, &earlier.guaranteed),
                    asked: like(&asked, &earlier.asked),
                    table: like(&table, &earlier.table),
                    version: earlier.version.and(version),
                }
            });
            Seq {
                len: varying(),
                stats: stats.collect(),
                contents: Contents::Unknown,
                endings: b.endings.iter().filter_map(ending).collect(),
                room: room.or(a.room.clone()),
                ..(**a).clone()
            }
            .into()
        }
        _ => value.clone(),
    }
}

/// What a number inside a value stands for.
#[derive(Clone)]
pub struct Leaf {
    pub suffix: &'static str,
    pub role: Role,
    pub range: Range,
}

/// The first cell and callable made inside a loop. A template for its head must not point to those.
#[derive(Clone, Copy)]
pub struct Horizon {
    pub cell: Cell,
    pub callable: CallableId,
}

impl Horizon {
    pub const NONE: Horizon = Horizon { cell: Cell(usize::MAX), callable: CallableId(usize::MAX) };

    /// Whether it is not a loop's head. There, the name of a key or of contents may be new in each round.
    fn is_join(self) -> bool {
        self.cell == Horizon::NONE.cell
    }

    fn keeps(self, contents: &Contents) -> bool {
        matches!(contents, Contents::Bytes(_)) || matches!(contents, Contents::Same(_)) && self.is_join()
    }

    fn hides(self, value: &Value) -> bool {
        match value {
            Value::Mut(place) => place.targets.iter().any(|target| target.cell >= self.cell),
            Value::Callable(id) => *id >= self.callable,
            _ => false,
        }
    }
}

/// Past this many targets a `&mut` is forgotten.
const MAX_TARGETS: usize = 8;

fn common(a: &Poly, b: &Poly) -> Poly {
    if a == b { a.clone() } else { varying() }
}

/// The endings for a template that covers `old` and `new`. Any ending is true of an empty sequence.
fn common_endings(old: &Seq, new: &Seq, horizon: Horizon) -> BTreeMap<Ending, Poly> {
    let shared_char = old.last_char().filter(|&c| new.last_char() == Some(c) && old.contents != new.contents);
    let shared = |ending: Ending| {
        let value = match (old.ending(ending), new.ending(ending)) {
            (Some(old), _) if new.len.is_zero() => old,
            (_, Some(new)) if old.len.is_zero() && horizon.is_join() => new,
            (_, Some(_)) if old.len.is_zero() => varying(),
            (old, new) => common(&old?, &new?),
        };
        Some((ending, value))
    };
    let tracked = old.endings.keys().chain(new.endings.keys()).copied();
    tracked.chain(shared_char.map(Ending::Is)).filter_map(shared).collect()
}

impl<'a, H: Host<'a>> Machine<'a, H> {
    /// A template that covers the template `old` and the value `new`. A payload may keep constants that
    /// only one side has, since nothing reads it on the other.
    pub fn widen(&mut self, old: &Value, new: &Value, horizon: Horizon, payload: bool) -> Value {
        match (old, new) {
            _ if old.is_same(new) => old.clone(),
            (one, Value::Absent) | (Value::Absent, one) => self.loosened(one, horizon, payload),
            (_, hidden) if horizon.hides(hidden) => self.blur(old, new),
            (Value::Int(a), Value::Int(b)) => Value::int(common(&a.poly, &b.poly), a.ty.or(b.ty)),
            (Value::Bool(a), Value::Bool(b)) => Value::Bool(common(a, b)),
            (Value::Tag(a, count), Value::Tag(b, _)) => Value::Tag(common(a, b), *count),
            (Value::Char(a), Value::Char(b)) => {
                Value::char(common(&a.code, &b.code), common(&a.width, &b.width))
            }
            (Value::Shared(a), Value::Shared(b)) => self.widen(a, b, horizon, payload).shared(),
            (Value::Seq(a), Value::Seq(b)) if a.kind.common(b.kind).is_some() => {
                self.widen_seq(a, b, horizon).into()
            }
            (Value::Mut(a), Value::Mut(b)) => {
                let mut place = (**a).clone();
                place.targets.extend(b.targets.iter().filter(|target| !a.targets.contains(target)).cloned());
                place.selector = if place.targets.len() == 1 { Poly::ZERO } else { varying() };
                if place.targets.len() <= MAX_TARGETS { place.into() } else { self.blur(old, new) }
            }
            (Value::Compound(a), Value::Compound(b))
                if a.shape == b.shape && a.parts.len() == b.parts.len() =>
            {
                let payload = payload || matches!(a.shape, Shape::Enum(_) | Shape::Choice);
                let parts: Vec<_> =
                    a.parts.iter().zip(&b.parts).map(|(a, b)| self.widen(a, b, horizon, payload)).collect();
                let args = a.args.iter().zip(b.args.iter()).map(|(a, b)| a.meet(b)).collect();
                if matches!(a.shape, Shape::Iter(_))
                    && a.parts.iter().zip(&b.parts).any(|(a, b)| absent(a) != absent(b))
                {
                    // An iterator's absent part means "no limit", which no number stands for.
                    return self.blur(old, new);
                }
                Value::Compound(Rc::new(Compound { shape: a.shape, args, parts }))
            }
            _ => self.blur(old, new),
        }
    }

    fn widen_seq(&mut self, a: &Seq, b: &Seq, horizon: Horizon) -> Seq {
        let stat = |seq: &Seq, stat: &Stat| {
            let is_zero = if matches!(stat, Stat::Has(_)) { horizon.is_join() } else { seq.len.is_zero() };
            seq.stats.get(stat).cloned().or(is_zero.then_some(Poly::ZERO))
        };
        let shared = |key| Some((Stat::clone(key), common(&stat(a, key)?, &stat(b, key)?)));
        let differ = a.kind == SeqKind::Array && a.len != b.len && self.extent(a) != self.extent(b);
        Seq {
            kind: a.kind.common(b.kind).filter(|_| !differ).unwrap_or(SeqKind::Slice),
            len: common(&a.len, &b.len),
            elem: if a.len.is_zero() || b.len.is_zero() {
                a.elem.meet(&b.elem)
            } else {
                a.elem.join(&b.elem)
            },
            extent: if a.kind == b.kind && !differ { a.extent.meet(&b.extent) } else { Ty::Unknown },
            stats: a.stats.keys().chain(b.stats.keys()).filter_map(shared).collect(),
            contents: if a.contents == b.contents { a.contents.clone() } else { Contents::Unknown },
            endings: common_endings(a, b, horizon),
            room: (a.room.is_some() || b.room.is_some()).then(|| {
                let (a, b) = (a.room(), b.room());
                Room {
                    guaranteed: common(&a.guaranteed, &b.guaranteed),
                    asked: common(&a.asked, &b.asked),
                    table: common(&a.table, &b.table),
                    version: a.version.filter(|_| a.version == b.version),
                }
            }),
        }
    }

    /// An unknown value that covers both.
    fn blur(&mut self, a: &Value, b: &Value) -> Value {
        let ty = self.type_of(a).join(&self.type_of(b));
        let origin = match (a, b) {
            (Value::Unknown(_, origin), _) | (_, Value::Unknown(_, origin)) => *origin,
            _ => self.unmodelled(
                "a borrow, closure or iterator differs between the paths that meet here",
                "grow the buffer through one name on every path",
            ),
        };
        Value::Unknown(ty, origin)
    }

    /// A template for a value that only some paths have.
    fn loosened(&mut self, value: &Value, horizon: Horizon, payload: bool) -> Value {
        match value {
            _ if horizon.hides(value) => self.blur(value, value),
            Value::Shared(inner) => self.loosened(inner, horizon, payload).shared(),
            Value::Compound(compound) => value.with_parts(
                compound.parts.iter().map(|part| self.loosened(part, horizon, payload)).collect(),
            ),
            _ => {
                let mut value = value.clone();
                if let Value::Seq(seq) = &mut value
                    && !(payload && horizon.keeps(&seq.contents))
                {
                    Rc::make_mut(seq).contents = Contents::Unknown;
                }
                if let Value::Seq(seq) = &mut value {
                    let seq = Rc::make_mut(seq);
                    seq.stats.retain(|stat, _| !matches!(stat, Stat::Has(_)));
                    seq.room.iter_mut().for_each(|room| room.version = None);
                }
                let selects = matches!(value, Value::Mut(_));
                let keeps = |poly: &Poly| (payload || selects) && poly.as_constant().is_some();
                self.map_leaves(&value, None, &mut |poly, _, _| {
                    if keeps(poly) { poly.clone() } else { varying() }
                })
            }
        }
    }

    /// `value` in the exact shape of `template`. What the template has no room for goes to `lost`.
    pub fn conform(&mut self, value: &Value, template: &Value, lost: &mut Vec<Value>) -> Value {
        match (value, template) {
            _ if value.is_same(template) => value.clone(),
            // Every number must be in range on every path, or assigning it would block a real run.
            (Value::Absent, _) => self.map_leaves(template, None, &mut |poly, _, leaf| {
                let filler = || leaf.range.lo.clone().unwrap_or_default().max(Int::ZERO).into();
                if is_varying(poly) { filler() } else { poly.clone() }
            }),
            (_, Value::Unknown(..)) => {
                lost.extend(value.borrows().then(|| value.clone()));
                template.clone()
            }
            (Value::Shared(inner), Value::Shared(wanted)) => self.conform(inner, wanted, lost).shared(),
            (Value::Compound(compound), Value::Compound(wanted)) => {
                let parts = compound.parts.iter().zip(&wanted.parts);
                template.with_parts(parts.map(|(part, wanted)| self.conform(part, wanted, lost)).collect())
            }
            (Value::Seq(seq), Value::Seq(wanted)) => {
                let stat = |stat: &Stat| (stat.clone(), seq.stats.get(stat).cloned().unwrap_or_default());
                let (stats, room) =
                    (wanted.stats.keys().map(stat).collect(), wanted.room.as_ref().map(|_| seq.room()));
                let endings =
                    wanted.endings.keys().map(|&ending| (ending, seq.ending(ending).unwrap_or_default()));
                Seq { len: seq.len.clone(), stats, endings: endings.collect(), room, ..(**wanted).clone() }
                    .into()
            }
            (Value::Mut(place), Value::Mut(wanted)) => {
                let mut selector = Poly::ZERO;
                for (index, target) in place.targets.iter().enumerate() {
                    let moved =
                        Poly::constant(wanted.targets.iter().position(|other| other == target).unwrap_or(0));
                    let chosen = eq(&place.selector, Poly::constant(index));
                    selector = if index == 0 { moved } else { self.select(chosen, moved, selector) };
                }
                Place { targets: wanted.targets.clone(), selector }.into()
            }
            _ => value.clone(),
        }
    }

    /// Rewrites each number of `template`, given the one that `twin` (of the same shape) has there.
    /// Parts that the two share are left as they are.
    pub fn map_leaves(
        &self,
        template: &Value,
        twin: Option<&Value>,
        f: &mut impl FnMut(&Poly, &Poly, Leaf) -> Poly,
    ) -> Value {
        let leaf = |suffix, role, range| Leaf { suffix, role, range };
        match (template, twin.unwrap_or(template)) {
            _ if twin.is_some_and(|twin| twin.is_same(template)) => template.clone(),
            (Value::Int(a), Value::Int(b)) => {
                Value::int(f(&a.poly, &b.poly, leaf("", Role::Local, IntTy::range(a.ty))), a.ty)
            }
            (Value::Bool(a), Value::Bool(b)) => Value::Bool(f(a, b, leaf("", Role::Flag, between(0, 1)))),
            (Value::Tag(a, count), Value::Tag(b, _)) => {
                Value::Tag(f(a, b, leaf(".variant", Role::Flag, between(0, count.saturating_sub(1)))), *count)
            }
            (Value::Char(a), Value::Char(b)) => Value::char(
                f(&a.code, &b.code, leaf("", Role::Local, between(0, u32::from(char::MAX)))),
                f(&a.width, &b.width, leaf(".len_utf8()", Role::Local, between(1, 4))),
            ),
            (Value::Mut(a), Value::Mut(b)) => {
                let selector =
                    f(&a.selector, &b.selector, leaf(".target", Role::Flag, between(0, a.targets.len() - 1)));
                Place { targets: a.targets.clone(), selector }.into()
            }
            (Value::Shared(a), Value::Shared(b)) => self.map_leaves(a, twin.and(Some(b)), f).shared(),
            (Value::Compound(a), Value::Compound(b)) => template.with_parts(
                a.parts.iter().zip(&b.parts).map(|(a, b)| self.map_leaves(a, twin.and(Some(b)), f)).collect(),
            ),
            (Value::Seq(a), Value::Seq(b)) => {
                let mut seq = (**a).clone();
                seq.len = f(&a.len, &b.len, leaf(".len()", Role::Local, self.lengths(&a.elem)));
                for ((stat, total), other) in seq.stats.iter_mut().zip(b.stats.values()) {
                    let suffix = if matches!(stat, Stat::Max(_)) { ".largest" } else { ".total" };
                    *total = f(total, other, leaf(suffix, Role::Local, self.stat_range(stat, &a.elem)));
                }
                for ((ending, value), other) in seq.endings.iter_mut().zip(b.endings.values()) {
                    let leaf = match ending {
                        Ending::Number => leaf(".last()", Role::Local, Range::default()),
                        Ending::Is(_) => leaf(".ends_with(..)", Role::Flag, between(0, 1)),
                    };
                    *value = f(value, other, leaf);
                }
                if let (Some(room), Some(other)) = (&mut seq.room, &b.room) {
                    room.guaranteed =
                        f(&room.guaranteed, &other.guaranteed, leaf(".capacity()", Role::Local, at_least(0)));
                    room.asked = f(&room.asked, &other.asked, leaf(".reserved", Role::Local, at_least(0)));
                    room.table = f(&room.table, &other.table, leaf(".table", Role::Local, at_least(0)));
                }
                seq.into()
            }
            _ => template.clone(),
        }
    }
}

fn absent(value: &Value) -> bool {
    matches!(value, Value::Absent)
}
