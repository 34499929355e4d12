//! Values made from a type alone: the function's inputs, and what unknown code gives.

use std::collections::BTreeMap;

use crate::extract::prelude::*;
use crate::extract::{Input, InputKind};

/// How much of a type is spelled out at once. The rest is spelled out when it is read.
const INPUT_BUDGET: usize = 400;
const HAVOC_BUDGET: usize = 40;
const MAX_DEPTH: usize = 6;
const MAX_ARRAY: usize = 8;

#[derive(Clone)]
enum Source {
    /// The text that names it in a claim, or `None` where a claim cannot.
    Input {
        name: String,
        nameable: bool,
    },
    Havoc(Origin),
}

/// The function's inputs. They keep their variables when extraction starts over.
#[derive(Default)]
pub struct Inputs {
    by_name: BTreeMap<String, Var>,
    stats: BTreeMap<String, Stat>,
    pub list: Vec<Input>,
    consts: Vec<Var>,
    /// The fields that the claim names, which are spelled out however large their struct is.
    pub mentioned: Vec<String>,
}

impl Inputs {
    pub fn has(&self, name: &str) -> bool {
        self.by_name.contains_key(name)
    }

    pub fn is_const(&self, var: Var) -> bool {
        self.consts.contains(&var)
    }
}

impl Source {
    fn then(&self, suffix: &str, nameable: bool) -> Source {
        match self {
            Source::Input { name, nameable: outer } => {
                Source::Input { name: format!("{name}{suffix}"), nameable: nameable && *outer }
            }
            Source::Havoc(_) => self.clone(),
        }
    }

    fn origin(&self) -> Origin {
        match self {
            Source::Input { .. } => None,
            Source::Havoc(origin) => *origin,
        }
    }
}

struct Budget {
    left: usize,
    depth: usize,
    inside: Vec<AdtId>,
}

impl<'a, H: Host<'a>> Machine<'a, H> {
    pub fn fresh(&mut self, ty: &Ty, origin: Origin) -> Eval {
        let value = self.make(
            ty,
            &Source::Havoc(origin),
            &mut Budget { left: HAVOC_BUDGET, depth: 0, inside: Vec::new() },
        )?;
        H::admit(self, value, false)
    }

    pub fn input(&mut self, ty: &Ty, name: String, nameable: bool) -> Eval {
        let value = self.make(
            ty,
            &Source::Input { name, nameable },
            &mut Budget { left: INPUT_BUDGET, depth: 0, inside: Vec::new() },
        )?;
        H::admit(self, value, true)
    }

    /// A const generic parameter, or an associated constant of a generic type.
    pub fn const_input(&mut self, name: &str, range: Range) -> Poly {
        let source = Source::Input { name: name.to_owned(), nameable: true };
        let value = self.number(&source, str::to_owned, range, InputKind::Size);
        self.inputs.consts.extend(value.as_var());
        value
    }

    /// Spells out an unknown value whose type is known.
    pub fn force(&mut self, value: Value) -> Eval {
        match value {
            Value::Unknown(ty, origin) if ty != Ty::Unknown => self.fresh(&ty, origin),
            value => Ok(value),
        }
    }

    fn number(
        &mut self,
        source: &Source,
        text: impl FnOnce(&str) -> String,
        range: Range,
        kind: InputKind,
    ) -> Poly {
        let is_flag = kind == InputKind::Internal && range.within(&between(0, 64));
        match source {
            Source::Havoc(origin) => {
                let why = if kind == InputKind::Internal { Why::Contents } else { Why::from(*origin) };
                let (lo, hi) = (range.lo.clone().map(Poly::from), range.hi.clone().map(Poly::from));
                self.havoc(if is_flag { Role::Flag } else { Role::Local }, range, lo, hi, why)
            }
            Source::Input { name: place, nameable } => {
                let name = text(place);
                if let Some(&var) = self.inputs.by_name.get(&name) {
                    return var.into();
                }
                let var = self.graph.var(&name, Role::Input, range);
                let kind = if *nameable { kind } else { InputKind::Internal };
                self.inputs.list.push(Input { var, place: nameable.then(|| place.clone()), kind });
                self.inputs.by_name.insert(name, var);
                var.into()
            }
        }
    }

    fn make(&mut self, ty: &Ty, source: &Source, budget: &mut Budget) -> Eval {
        let unknown = Value::Unknown(ty.clone(), source.origin());
        if budget.left == 0
            || budget.depth > MAX_DEPTH
            || ty.adt().is_some_and(|id| budget.inside.contains(&id))
        {
            return Ok(unknown);
        }
        budget.left -= 1;
        Ok(match ty {
            Ty::Bool => Value::Bool(self.number(source, str::to_owned, between(0, 1), InputKind::Internal)),
            Ty::Int(int) => {
                Value::int(self.number(source, str::to_owned, IntTy::range(*int), InputKind::Integer), *int)
            }
            Ty::Char => Value::char(
                self.number(
                    source,
                    |c| format!("{c} as u32"),
                    between(0, u32::from(char::MAX)),
                    InputKind::Internal,
                ),
                match source {
                    Source::Havoc(_) => self.pick(1, 4, Why::Contents),
                    _ => self.number(source, |c| format!("{c}.len_utf8()"), between(1, 4), InputKind::Size),
                },
            ),
            Ty::Seq(kind, elem, extent) => self.make_seq(*kind, elem, extent, source, ".len()")?.into(),
            Ty::Shared(inner) => self.make(inner, source, budget)?.shared(),
            Ty::Mut(inner) => match source {
                Source::Input { name, .. } => {
                    let value = self.make(inner, source, budget)?;
                    let info =
                        CellInfo { name: name.as_str().into(), is_callers: true, ..CellInfo::default() };
                    Place::from(self.new_cell(info, value)).into()
                }
                Source::Havoc(_) if budget.depth > 0 => unknown,
                Source::Havoc(_) => {
                    let value = self.make(inner, source, budget)?;
                    self.stand_in(value).into()
                }
            },
            Ty::Compound(shape, args) => {
                budget.depth += 1;
                budget.inside.extend(ty.adt());
                let parts = self.make_parts(*shape, ty, source, budget);
                budget.depth -= 1;
                budget.inside.retain(|id| Some(*id) != ty.adt());
                let args =
                    if matches!(shape, Shape::Struct(_) | Shape::Enum(_)) { args.clone() } else { [].into() };
                parts?
                    .map_or(unknown, |parts| Value::Compound(Compound { shape: *shape, args, parts }.into()))
            }
            Ty::Opaque(opaque) if opaque.kind == OpaqueKind::Generic => {
                self.make_generic(ty, opaque, source)?
            }
            _ => match self.os_kind(ty) {
                Some(kind) => {
                    let lengths = self.lengths(&Ty::U8);
                    let len = self.number(source, |text| format!("{text}.len()"), lengths, InputKind::Size);
                    OsText::new(kind, len, 0).into()
                }
                None => unknown,
            },
        })
    }

    fn make_parts(
        &mut self,
        shape: Shape,
        ty: &Ty,
        source: &Source,
        budget: &mut Budget,
    ) -> Eval<Option<Vec<Value>>> {
        Ok(Some(match shape {
            Shape::Tuple | Shape::Struct(_) | Shape::Reverse => self.make_fields(ty, 0, source, budget)?,
            Shape::Boxed | Shape::Counted => {
                self.may_hold_guard |= shape == Shape::Boxed;
                vec![self.make(&ty.arg(0), source, budget)?]
            }
            Shape::Cow => {
                let owned =
                    self.number(source, |cow| format!("{cow} is owned"), between(0, 1), InputKind::Internal);
                let contents = match self.make(&ty.arg(0), source, budget)? {
                    Value::Seq(seq) => seq.to_kind(seq.kind.owned()).into(),
                    other => other,
                };
                vec![Value::Bool(owned), contents]
            }
            Shape::Range { inclusive } => {
                let mut parts = vec![
                    self.make(&ty.arg(0), &source.then(".start", true), budget)?,
                    self.make(&ty.arg(0), &source.then(".end", true), budget)?,
                ];
                if inclusive {
                    parts.push(self.make(&Ty::Bool, &source.then(" is exhausted", false), budget)?);
                }
                parts
            }
            Shape::Enum(kind) => {
                let count = self.types.variant_count(kind);
                if count == 0 {
                    return Ok(None);
                }
                let tag = self.number(
                    source,
                    |e| format!("variant of {e}"),
                    between(0, count - 1),
                    InputKind::Internal,
                );
                let mut parts = vec![Value::Tag(tag, count)];
                for variant in 0..count {
                    let source =
                        source.then(&format!(" as {}", self.types.variant_name(kind, variant)), false);
                    parts.push(Value::tuple(self.make_fields(ty, variant, &source, budget)?));
                }
                parts
            }
            Shape::Iter(IterKind::Any) => vec![Value::Unknown(ty.arg(0), source.origin())],
            Shape::Iter(IterKind::Items(how)) => {
                let elem = if how == Yield::Shared { ty.arg(0).arg(0) } else { ty.arg(0) };
                vec![self.make_seq(SeqKind::Slice, &elem, &Ty::Unknown, source, "")?.into()]
            }
            Shape::Iter(IterKind::Peekable) => vec![self.make(&ty.arg(1), source, budget)?, Value::none()],
            _ => return Ok(None),
        }))
    }

    fn make_fields(
        &mut self,
        ty: &Ty,
        variant: usize,
        source: &Source,
        budget: &mut Budget,
    ) -> Eval<Vec<Value>> {
        let fields = self.types.fields(ty, variant);
        let made = fields.iter().map(|field| {
            if matches!(source, Source::Input { .. })
                && self.inputs.mentioned.iter().any(|name| **name == *field.name)
            {
                budget.left += 4;
            }
            let suffix = field_suffix(&field.name);
            let is_private = !suffix.is_empty()
                && ty.adt().is_some_and(|id| self.sources.is_in_library(self.sources[id].scope));
            self.make(&field.ty, &source.then(&suffix, !is_private), budget)
        });
        made.collect()
    }

    fn make_generic(&mut self, ty: &Ty, opaque: &Opaque, source: &Source) -> Eval {
        let items = match &opaque.item {
            Some(item) => self.make_seq(SeqKind::Vec, item, &Ty::Unknown, source, "")?.into(),
            None => Value::Absent,
        };
        if opaque.implements("Iterator") && items != Value::Absent {
            return Ok(Iter::Items {
                how: Yield::Unfused,
                left: items,
                owner: Value::Absent,
                values_only: Value::Absent,
            }
            .into());
        }
        let (view, viewed) = match &opaque.as_ref {
            Some(Ty::Seq(kind, elem, extent)) => (
                self.make_seq(*kind, elem, extent, &source.then(".as_ref()", true), ".len()")?.into(),
                self.temporary(false.into()).into(),
            ),
            _ if items == Value::Absent => return Ok(Value::Unknown(ty.clone(), source.origin())),
            _ => (Value::Absent, Value::Absent),
        };
        Ok(Value::Compound(
            Compound { shape: Shape::Generic, args: [ty.clone()].into(), parts: vec![view, viewed, items] }
                .into(),
        ))
    }

    /// With no `len_suffix`, the length is a generic iterator's `count(..)`.
    fn make_seq(
        &mut self,
        kind: SeqKind,
        elem: &Ty,
        extent: &Ty,
        source: &Source,
        len_suffix: &str,
    ) -> Eval<Seq> {
        let len = match extent {
            Ty::Const(len) if kind == SeqKind::Array => len.clone(),
            _ if len_suffix.is_empty() => {
                self.number(source, |items| format!("count({items})"), at_least(0), InputKind::Size)
            }
            _ => self.number(source, |seq| format!("{seq}{len_suffix}"), self.lengths(elem), InputKind::Size),
        };
        if let Ty::Const(capacity) = extent {
            self.assume(le(&len, capacity))?;
        }
        let mut seq = Seq {
            extent: extent.clone(),
            contents: self.new_contents(),
            ..Seq::new(kind, elem.clone(), len)
        };
        for stat in self.stats_for(kind, elem) {
            let range = self.stat_range(&stat, elem);
            let is_value =
                matches!(&stat, Stat::Sum(m) | Stat::Max(m) if matches!(m, Measure::Read(_, Reading::Int)));
            let name = match source {
                Source::Input { name, .. } => self.stat_name(&stat, name),
                Source::Havoc(_) => String::new(),
            };
            let total = self.number(
                source,
                |_| name,
                range,
                if is_value { InputKind::Integer } else { InputKind::Size },
            );
            seq.stats.insert(stat, total);
        }
        self.relate_stats(&seq, matches!(source, Source::Input { .. }))?;
        match source {
            Source::Input { .. } => {
                self.renew_version(&mut seq);
                self.add_endings(&mut seq);
                self.add_cursor(&seq);
                if let Contents::Same(contents) = seq.contents {
                    self.input_seqs.insert(contents, seq.clone());
                }
            }
            Source::Havoc(Some(site)) if self.tracks_capacity && kind.can_grow() => {
                let mut any = || self.pick_in(at_least(0), Why::Unmodelled(*site));
                seq.room = Some(Room { guaranteed: any(), asked: any(), table: Poly::ZERO, version: None });
            }
            Source::Havoc(_) => {}
        }
        if let Some(len) = as_index(&seq.len).filter(|&len| len <= MAX_ARRAY && seq.stats.is_empty())
            && matches!((source, elem), (Source::Input { .. }, Ty::Int(_)))
        {
            let item = |index| {
                self.make(
                    elem,
                    &source.then(&format!("[{index}]"), false),
                    &mut Budget { left: 1, depth: 0, inside: Vec::new() },
                )
            };
            seq.contents = Contents::Items((0..len).map(item).collect::<Eval<_>>()?);
        }
        Ok(seq)
    }

    /// Two stats can read alike where a closure's parameter hides one of the function's, and must not share a variable.
    fn stat_name(&mut self, stat: &Stat, collection: &str) -> String {
        let mut name = stat.text(collection, 0, &|poly| self.poly_text(poly));
        while self.inputs.stats.entry(name.clone()).or_insert_with(|| stat.clone()) != stat {
            name = format!("({name})");
        }
        name
    }

    fn poly_text(&self, poly: &Poly) -> String {
        let term = |(monomial, coefficient): &(crate::ir::Monomial, Int)| {
            let names = monomial.vars().iter().map(|&var| self.graph.info(var).name.clone());
            let factor = (!coefficient.is_one() || monomial.degree() == 0).then(|| coefficient.to_string());
            factor.into_iter().chain(names).collect::<Vec<_>>().join(" * ")
        };
        match poly.terms() {
            [] => "0".to_owned(),
            [only] => term(only),
            terms => format!("({})", terms.iter().map(term).collect::<Vec<_>>().join(" + ")),
        }
    }
}
