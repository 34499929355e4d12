//! The expressions of the claim language, as polynomials.

use crate::extract::eval::{Binding, Extractor};
use crate::extract::prelude::*;
use crate::spec::{self, BinOp, Lambda, Op, Root, Subject};
use crate::typing::{Env, member_name};

const MAX_EXPONENT: usize = 256;

/// The parameters as they were on entry.
#[derive(Clone)]
pub struct Entry {
    pub values: Vec<(String, Value)>,
    /// Whether their maxima are exact, as they are for the function's own inputs.
    pub exact: bool,
    /// Whether a precondition reads them. It computes as Rust does, where a bound rounds down.
    pub in_condition: bool,
    /// Where the claim's names are resolved, whichever code is being run when it is read.
    pub env: Env,
    /// What the function returns, while the claim's exits are chosen.
    pub returned: Option<Value>,
    /// The hidden parameters that count bytes, by name. Unlike `values`, they are read as they are now.
    pub counters: Vec<Binding>,
}

/// The names that a closure in a claim gives to the parts of an element.
#[derive(Clone, Default)]
pub struct Element<'e> {
    pub ty: Ty,
    pub names: Vec<(String, Route)>,
    pub outer: Option<&'e Element<'e>>,
}

/// A value that a claim reads: a known one, or a part of the element at hand.
#[derive(Clone)]
pub enum Read {
    Known(Value),
    Part(Route, Ty),
}

pub fn compared(left: Poly, op: Op, right: Poly) -> Atom {
    match op {
        Op::Le => le(left, right),
        Op::Lt => lt(left, right),
        Op::Ge => ge(left, right),
        Op::Gt => lt(right, left),
        Op::Eq => eq(left, right),
        Op::Ne => ne(left, right),
    }
}

impl<'a> Extractor<'a> {
    /// For a claim that is written where the code that is being run stands.
    pub fn entry(&self, values: Vec<(String, Value)>, exact: bool) -> Entry {
        Entry { values, exact, in_condition: false, env: self.env(), returned: None, counters: Vec::new() }
    }

    /// Runs `read` with the claim's own names in scope. rustc has not compiled the claim, so it has no answers.
    pub fn in_claim<T>(&mut self, entry: &Entry, read: impl FnOnce(&mut Self) -> T) -> T {
        let frame = &mut self.host.frame;
        let outer = (frame.scope, frame.generics.clone(), frame.answers.take());
        (frame.scope, frame.generics) = (entry.env.scope, entry.env.generics.clone());
        let result = read(self);
        let frame = &mut self.host.frame;
        (frame.scope, frame.generics, frame.answers) = outer;
        result
    }

    pub fn claim_value(&mut self, expr: &'a spec::Expr, entry: &Entry) -> Eval<Poly> {
        let measure = self.in_claim(entry, |this| this.translate(expr, entry, None))?;
        self.measure(&Value::Absent, &measure)
    }

    /// The sum of `lambda` over the elements of `seq`.
    pub fn claim_sum(&mut self, seq: &Seq, lambda: &'a Lambda, entry: &Entry) -> Eval<Poly> {
        if seq.len.is_zero() {
            return Ok(Poly::ZERO);
        }
        let total = self
            .in_claim(entry, |this| this.translate_lambda(lambda, seq.elem.clone(), entry, None))?
            .summed(&Route::new());
        if has_maximum(&total) {
            return self.refuse(
                "the size that is bounded holds a `max` over elements",
                "bound a `sum` of lengths instead",
            );
        }
        if self.names_inputs_only(&total) {
            self.want(&total);
        }
        self.measure(&seq.clone().into(), &total)
    }

    pub(super) fn translate(
        &mut self,
        expr: &'a spec::Expr,
        entry: &Entry,
        element: Option<&Element>,
    ) -> Eval<Measure> {
        use spec::Expr::*;
        self.spend()?;
        let subject = |this: &mut Self, subject: &Subject, reading| {
            let operand = this.claim_subject(subject, entry, element)?;
            this.reading(operand, reading, &subject.place, entry)
        };
        let place = |this: &mut Self, place: &spec::Place, reading| {
            let operand = this.claim_place(place, entry, element)?;
            this.reading(operand, reading, place, entry)
        };
        match expr {
            Int(value) => Ok(Measure::Fixed(Poly::constant(*value))),
            Value(name) => place(self, name, Reading::Int),
            Path(path) => match self.path_value(path, &Ty::Unknown)? {
                crate::extract::domain::Value::Int(num) => Ok(Measure::Fixed(num.poly)),
                _ => self.refuse(
                    format!("the value of `{expr}` is not known"),
                    "write the number, or use a `const` of this crate",
                ),
            },
            Len(of) => {
                let operand = self.claim_subject(of, entry, element)?;
                let reading = if is_optional_buffer(&self.operand_type(&operand)) {
                    optional_len()
                } else {
                    Reading::Len
                };
                let (operand, reading) = what_is_left(&operand, of).unwrap_or((operand, reading));
                self.reading(operand, reading, &of.place, entry)
            }
            CharCount(of) => subject(self, of, Reading::Stat(Stat::Chars.into())),
            LineCount(of) => subject(self, of, Reading::Stat(Stat::Lines.into())),
            Utf8Len(of) => place(self, of, Reading::Width),
            Consumed(stream) => self.bytes_so_far(stream, entry).map(Measure::Fixed),
            Count(of) => {
                let operand = self.claim_place(of, entry, element)?;
                let items = self.claim_items(operand)?;
                self.reading(items, Reading::Len, of, entry)
            }
            MapOr { option, default, some } => {
                let operand = self.claim_place(option, entry, element)?;
                let payload = self.operand_type(&operand).arg(0);
                let (default, some) = (
                    self.translate(default, entry, element)?,
                    self.translate_lambda(some, payload, entry, element)?,
                );
                self.require_own_element(&default).and_then(|()| self.require_own_element(&some))?;
                self.reading(operand, Reading::MapOr(default.into(), some.into()), option, entry)
            }
            Sum(of, lambda) | MaxOver(of, lambda) => {
                let operand = self.claim_subject(of, entry, element)?;
                let operand = self.claim_items(operand)?;
                let ty @ Ty::Seq(..) = self.operand_type(&operand) else {
                    return self.unmeasurable(&of.place);
                };
                let each = self.translate_lambda(lambda, ty.arg(0), entry, element)?;
                if matches!(expr, MaxOver(..)) {
                    self.require_own_element(&each)?;
                    return self.reading(operand, Reading::Stat(Stat::Max(each).into()), &of.place, entry);
                }
                self.nested_sum(&each, &operand, entry)
            }
            Cast(operand, ty) => {
                let measure = self.translate(operand, entry, element)?;
                self.claim_cast(operand, measure, ty, entry, element)
            }
            Log(inner, base) => {
                let (number, base) =
                    (self.translate(inner, entry, element)?, Measure::Fixed(Poly::constant(*base)));
                self.settled(Measure::binary(MeasureOp::Log, number, base), element)
            }
            SizeOf(ty) => self.claim_size_of(ty).map(Measure::Fixed),
            Match(place, arms) => self.claim_match(place, arms, entry, element),
            Call(called, arguments) => self.claim_call(called, arguments, entry, element),
            Old(inner) => self.translate(inner, entry, element),
            Neg(inner) => Ok(Measure::binary(
                MeasureOp::Sub,
                Measure::Fixed(Poly::ZERO),
                self.translate(inner, entry, element)?,
            )),
            Pow(base, exponent) => {
                let base = self.translate(base, entry, element)?;
                (0..self.exponent(exponent, entry, element)?)
                    .try_fold(Measure::Fixed(1.into()), |power, _| {
                        self.combine(BinOp::Mul, power, base.clone(), element)
                    })
            }
            Binary(op @ (BinOp::Div | BinOp::Rem | BinOp::SaturatingSub), a, b)
                if entry.in_condition && self.is_signed(expr, entry, element)? =>
            {
                let (a, b) = (self.translate(a, entry, element)?, self.translate(b, entry, element)?);
                self.combine_signed(*op, a, b, element)
            }
            Binary(op, a, b) => {
                let (a, b) = (self.translate(a, entry, element)?, self.translate(b, entry, element)?);
                self.combine(*op, a, b, element)
            }
        }
    }

    /// The sum of `each` over `collection`. What it reads of an enclosing closure's element is a factor of the sum.
    pub(super) fn nested_sum(&mut self, each: &Measure, collection: &Read, entry: &Entry) -> Eval<Measure> {
        let (factor, rest) = match (each, each.hoisted()) {
            _ if !each.reads_outer() => {
                return match collection {
                    Read::Part(route, _) => Ok(each.summed(route)),
                    Read::Known(value) => self.read_known(value, &each.summed(&Route::new()), entry),
                };
            }
            (_, Some(factor)) => (factor, Measure::Fixed(1.into())),
            (Measure::Binary(op @ (MeasureOp::Add | MeasureOp::Sub), a, b), _) => {
                let (a, b) = (self.nested_sum(a, collection, entry)?, self.nested_sum(b, collection, entry)?);
                return Ok(Measure::binary(*op, a, b));
            }
            (Measure::Binary(MeasureOp::Mul, a, b), _) => match (a.hoisted(), b.hoisted()) {
                (Some(factor), _) => (factor, (**b).clone()),
                (_, Some(factor)) => (factor, (**a).clone()),
                _ => return self.refuse_outer_element(),
            },
            _ => return self.refuse_outer_element(),
        };
        Ok(Measure::binary(MeasureOp::Mul, factor, self.nested_sum(&rest, collection, entry)?))
    }

    fn require_own_element(&self, measure: &Measure) -> Eval<()> {
        if measure.reads_outer() { self.refuse_outer_element() } else { Ok(()) }
    }

    fn refuse_outer_element<T>(&self) -> Eval<T> {
        self.refuse(
            "an inner closure of the claim reads an outer one's element, other than as a term or a factor of a `sum`",
            "move that part out of the inner closure",
        )
    }

    fn exponent(&mut self, expr: &'a spec::Expr, entry: &Entry, element: Option<&Element>) -> Eval<usize> {
        let value = match self.translate(expr, entry, element)? {
            Measure::Fixed(value) => as_index(&value),
            _ => None,
        };
        match value.filter(|&value| value <= MAX_EXPONENT) {
            Some(value) => Ok(value),
            None => self.refuse(
                format!("the exponent `{expr}` is not a known number from 0 to {MAX_EXPONENT}"),
                "write the power out",
            ),
        }
    }

    pub fn combine(&mut self, op: BinOp, a: Measure, b: Measure, element: Option<&Element>) -> Eval<Measure> {
        use MeasureOp::*;
        let of = Measure::binary;
        let divides = matches!(op, BinOp::Div | BinOp::Rem | BinOp::DivCeil);
        if divides && !matches!(&b, Measure::Fixed(divisor) if self.surely(ge(divisor, 1))) {
            return self.refuse(
                "the claim divides by a value that may not be positive",
                "add `requires(divisor > 0)`",
            );
        }
        let measure = match (op, a, b) {
            (BinOp::Mul, Measure::Fixed(a), Measure::Fixed(b)) => Measure::Fixed(self.product(&a, &b)),
            (BinOp::Rem, Measure::Fixed(a), Measure::Fixed(b)) if element.is_none() => {
                Measure::Fixed(self.remainder(&a, &b)?)
            }
            (BinOp::Add, a, b) => of(Add, a, b),
            (BinOp::Sub, a, b) => of(Sub, a, b),
            (BinOp::Mul, a, b) => of(Mul, a, b),
            (BinOp::Div, a, b) => of(Div, a, b),
            (BinOp::Max, a, b) => of(Max, a, b),
            (BinOp::Min, a, b) => of(Min, a, b),
            (BinOp::Rem, a, b) => of(Sub, a.clone(), of(Mul, b.clone(), of(Div, a, b))),
            (BinOp::SaturatingSub, a, b) => of(Max, of(Sub, a, b), Measure::Fixed(Poly::ZERO)),
            (BinOp::DivCeil, a, b) => of(Div, of(Add, a, of(Sub, b.clone(), Measure::Fixed(1.into()))), b),
        };
        self.settled(measure, element)
    }

    /// Computes the measure, unless it is inside a closure. There it names a stat, and so may mention inputs only.
    pub(super) fn settled(&mut self, measure: Measure, element: Option<&Element>) -> Eval<Measure> {
        if element.is_some() {
            Ok(measure)
        } else {
            Ok(Measure::Fixed(self.measure(&Value::Absent, &measure)?))
        }
    }

    fn translate_lambda(
        &mut self,
        lambda: &'a Lambda,
        ty: Ty,
        entry: &Entry,
        outer: Option<&Element>,
    ) -> Eval<Measure> {
        let mut element = Element { ty, names: Vec::new(), outer };
        self.name_parts(&lambda.pattern, Route::new(), &mut element)?;
        self.translate(&lambda.body, entry, Some(&element))
    }

    fn name_parts(&mut self, pattern: &syn::Pat, route: Route, element: &mut Element) -> Eval<()> {
        let fields: Vec<(String, &syn::Pat)> = match pattern {
            syn::Pat::Wild(_) => return Ok(()),
            syn::Pat::Ident(name) if name.subpat.is_none() => {
                element.names.push((Name::of(&name.ident).text, route));
                return Ok(());
            }
            syn::Pat::Reference(inner) => return self.name_parts(&inner.pat, route, element),
            syn::Pat::Paren(inner) => return self.name_parts(&inner.pat, route, element),
            syn::Pat::Type(inner) => return self.name_parts(&inner.pat, route, element),
            syn::Pat::Tuple(syn::PatTuple { elems, .. })
            | syn::Pat::TupleStruct(syn::PatTupleStruct { elems, .. }) => {
                let named = elems.len() - usize::from(matches!(elems.last(), Some(syn::Pat::Rest(_))));
                elems.iter().take(named).enumerate().map(|(index, pat)| (index.to_string(), pat)).collect()
            }
            syn::Pat::Struct(fields) => {
                fields.fields.iter().map(|field| (member_name(&field.member), &*field.pat)).collect()
            }
            _ => {
                return self.refuse(
                    "this pattern cannot name the parts of an element",
                    "use a name, a tuple or a struct pattern",
                );
            }
        };
        for (name, pattern) in fields {
            let ty = self.type_along(&element.ty, &route).unwrap_or_default();
            let hop = self.field_hop(&ty, &name)?;
            self.name_parts(pattern, route.iter().cloned().chain([hop]).collect(), element)?;
        }
        Ok(())
    }

    pub(super) fn field_hop(&mut self, ty: &Ty, name: &str) -> Eval<Hop> {
        match self.types.field_index(ty.peeled(), name) {
            Some(index) => Ok(Hop::Field(index, name.into())),
            None => self.refuse(
                format!("the claim reads the field `{name}` of a value that is not known to have it"),
                "name a field of a tuple, or of a struct whose source brbo reads",
            ),
        }
    }

    pub fn claim_place(
        &mut self,
        place: &spec::Place,
        entry: &Entry,
        element: Option<&Element>,
    ) -> Eval<Read> {
        let name = match (&place.root, &entry.returned) {
            (Root::Name(name), _) => name,
            (Root::Return, Some(returned)) => return self.with_fields(Read::Known(returned.clone()), place),
            (Root::Return, None) => return self.unmeasurable(place),
        };
        let find = |element: &Element| {
            element.names.iter().rfind(|(text, _)| text == name).map(|(_, route)| route.clone())
        };
        let mut closures = std::iter::successors(element, |element| element.outer).enumerate();
        let named = closures.find_map(|(depth, element)| Some((depth, element, find(element)?)));
        let operand = if let Some((depth, element, route)) = named {
            let ty = self.type_along(&element.ty, &route).unwrap_or_default();
            Read::Part(std::iter::repeat_n(Hop::Outer, depth).chain(route).collect(), ty)
        } else if let Some((_, value)) = entry.values.iter().rfind(|(text, _)| text == name) {
            Read::Known(self.referent(value)?)
        } else {
            let value = self.named_constant(name)?;
            Read::Known(self.referent(&value)?)
        };
        self.with_fields(operand, place)
    }

    fn with_fields(&mut self, mut operand: Read, place: &spec::Place) -> Eval<Read> {
        for field in &place.fields {
            let hop = self.field_hop(&self.operand_type(&operand), field)?;
            operand = self.hop(operand, hop)?;
        }
        Ok(operand)
    }

    pub fn claim_subject(
        &mut self,
        subject: &Subject,
        entry: &Entry,
        element: Option<&Element>,
    ) -> Eval<Read> {
        let mut operand = self.claim_place(&subject.place, entry, element)?;
        match self.shown_buffer(&subject.place, &self.operand_type(&operand)) {
            Some(fields) => {
                for field in fields {
                    let hop = self.field_hop(&self.operand_type(&operand), &field)?;
                    operand = self.hop(operand, hop)?;
                }
            }
            None => self.check_view(&subject.place, &self.operand_type(&operand))?,
        }
        while let Some(fields) = self
            .operand_type(&operand)
            .adt()
            .filter(|_| !subject.as_ref)
            .and_then(|id| self.wrapped_buffer(id))
        {
            self.spend()?;
            for field in fields {
                let hop = self.field_hop(&self.operand_type(&operand), &field)?;
                operand = self.hop(operand, hop)?;
            }
        }
        let generic = self.operand_type(&operand).opaque().is_some();
        if subject.as_ref && generic { self.hop(operand, Hop::View) } else { Ok(operand) }
    }

    fn claim_items(&mut self, operand: Read) -> Eval<Read> {
        if matches!(self.operand_type(&operand), Ty::Seq(..)) {
            Ok(operand)
        } else {
            self.hop(operand, Hop::Items)
        }
    }

    pub(super) fn hop(&mut self, operand: Read, hop: Hop) -> Eval<Read> {
        Ok(match operand {
            Read::Known(value) => Read::Known(self.along(&value, &[hop])?),
            Read::Part(mut route, ty) => {
                let ty = self.type_along(&ty, std::slice::from_ref(&hop)).unwrap_or_default();
                route.push(hop);
                Read::Part(route, ty)
            }
        })
    }

    pub fn operand_type(&self, operand: &Read) -> Ty {
        match operand {
            Read::Known(value) => self.type_of(value),
            Read::Part(_, ty) => ty.clone(),
        }
    }

    pub fn reading(
        &mut self,
        operand: Read,
        reading: Reading,
        place: &spec::Place,
        entry: &Entry,
    ) -> Eval<Measure> {
        let fits = match (&reading, self.operand_type(&operand)) {
            (Reading::Stat(stat), Ty::Seq(kind, ..)) => {
                kind.is_text() || matches!(**stat, Stat::Sum(_) | Stat::Max(_))
            }
            (Reading::Int, Ty::Int(_)) | (Reading::Len, Ty::Seq(..)) | (Reading::Width, Ty::Char) => true,
            (Reading::Len, ty) => self.os_kind(&ty).is_some(),
            (Reading::MapOr(..), Ty::Compound(Shape::Enum(EnumKind::Option), _)) => true,
            _ => false,
        };
        if fits { self.read_operand(operand, reading, entry) } else { self.unmeasurable(place) }
    }

    /// [`Self::reading`], for an operand whose type is known to allow it.
    pub(super) fn read_operand(&mut self, operand: Read, reading: Reading, entry: &Entry) -> Eval<Measure> {
        match operand {
            Read::Part(route, _) => Ok(Measure::Read(route, reading)),
            Read::Known(value) => self.read_known(&value, &Measure::Read(Route::new(), reading), entry),
        }
    }

    fn read_known(&mut self, value: &Value, measure: &Measure, entry: &Entry) -> Eval<Measure> {
        if self.names_inputs_only(measure) {
            self.want(measure);
        }
        let read = self.measure(value, measure)?;
        Ok(Measure::Fixed(match measure {
            _ if entry.exact || !has_maximum(measure) => read,
            // An argument's maximum is only known to be under a ceiling.
            Measure::Read(_, Reading::Stat(stat))
                if matches!(&**stat, Stat::Max(Measure::Read(_, Reading::Len))) =>
            {
                self.pick(0, read, Why::Contents)
            }
            _ => self.pick_in(Range::default(), Why::Contents),
        }))
    }

    /// Only such a measure means the same at every point of the function.
    pub fn names_inputs_only(&self, measure: &Measure) -> bool {
        !any_part(
            measure,
            &|part| matches!(part, Measure::Fixed(poly) if poly.vars().any(|var| self.graph.info(var).role != Role::Input)),
        )
    }

    fn unmeasurable<T>(&self, place: &spec::Place) -> Eval<T> {
        self.refuse(
            format!("the claim measures `{place}` in a way that its type does not allow, or its type is not known"),
            "measure an integer, a `char`, a text or a standard collection; for a struct, name the field that holds one",
        )
    }
}

/// How `len()` measures an iterator, or the text that `as_str()` shows of it.
fn what_is_left(operand: &Read, subject: &Subject) -> Option<(Read, Reading)> {
    let Read::Known(iterator) = operand else { return None };
    let (left, reading) = match (iterator.as_iter()?, subject.place.view.as_deref()) {
        (Iter::Chars { left, .. }, Some("as_str")) => (left, Reading::Len),
        (Iter::Items { how: Yield::Unsized, left: left @ Value::Seq(chars), .. }, Some("as_str"))
            if chars.elem == Ty::Char =>
        {
            (left, Reading::Stat(Stat::Sum(Measure::width()).into()))
        }
        (Iter::Items { how: Yield::Owned | Yield::Shared, left, .. }, None | Some("as_slice")) => {
            (left, Reading::Len)
        }
        _ => return None,
    };
    Some((Read::Known(left.clone()), reading))
}

/// Whether this is an `Option` of a text or a collection that only a write to the `Option` itself can change.
pub(super) fn is_optional_buffer(ty: &Ty) -> bool {
    matches!(ty, Ty::Compound(Shape::Enum(EnumKind::Option), _))
        && matches!(ty.arg(0).peeled(), Ty::Seq(..))
        && !ty.any(&mut |part| matches!(part, Ty::Mut(_)))
}

/// The length of what an `Option` holds, and 0 for `None`.
pub(super) fn optional_len() -> Reading {
    Reading::MapOr(Measure::Fixed(Poly::ZERO).into(), Measure::len().into())
}

fn has_maximum(measure: &Measure) -> bool {
    any_part(
        measure,
        &|part| matches!(part, Measure::Read(_, Reading::Stat(stat)) if matches!(**stat, Stat::Max(_))),
    )
}

fn any_part(measure: &Measure, test: &impl Fn(&Measure) -> bool) -> bool {
    test(measure)
        || match measure {
            Measure::Binary(_, a, b) | Measure::Read(_, Reading::MapOr(a, b)) => {
                any_part(a, test) || any_part(b, test)
            }
            Measure::Read(_, Reading::Stat(stat)) => {
                matches!(&**stat, Stat::Sum(inner) | Stat::Max(inner) if any_part(inner, test))
            }
            Measure::Choice(choice) => choice.parts().into_iter().any(|part| any_part(part, test)),
            Measure::Fixed(_) | Measure::Read(..) => false,
        }
}
