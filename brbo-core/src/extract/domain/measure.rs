//! Numbers read off an element, and their sums and maxima over a collection.

use std::rc::Rc;

use crate::ir::Poly;

/// A quantity that is tracked for a whole sequence.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stat {
    /// Exact.
    Sum(Measure),
    /// Exact for an input on entry; later only a ceiling.
    Max(Measure),
    Chars,
    Lines,
    /// Of a map or a set: 1 only if it has this key. It lasts through joins, but not through any change.
    Has(Key),
}

/// What tells that two keys are the same.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Key {
    Number(Poly),
    /// A text, by the name of its contents.
    Text(u32),
    Literal(Rc<[u8]>),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Measure {
    /// The same for every element.
    Fixed(Poly),
    Read(Route, Reading),
    Binary(MeasureOp, Rc<Measure>, Rc<Measure>),
    Choice(Rc<Choice>),
}

/// `then` where `test` is 0 or more, and `otherwise` where it is negative.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Choice {
    pub test: Measure,
    pub then: Measure,
    pub otherwise: Measure,
    /// The variant that `then` is for, if this is an arm of a `match`. Only messages use it.
    pub variant: Option<Rc<str>>,
}

impl Choice {
    pub fn parts(&self) -> [&Measure; 3] {
        [&self.test, &self.then, &self.otherwise]
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reading {
    Int,
    /// The index of an enum's variant, or a `bool` as 0 or 1.
    Tag,
    Len,
    Width,
    Stat(Rc<Stat>),
    /// `map_or` on an `Option`: the default, and a measure of the payload.
    MapOr(Rc<Measure>, Rc<Measure>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum MeasureOp {
    Add,
    Sub,
    Mul,
    Div,
    Max,
    Min,
    /// The logarithm, rounded down, to a constant base. It is 0 for 0 and below.
    Log,
}

/// A way into a value. References and smart pointers are looked through.
pub type Route = Vec<Hop>;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Hop {
    Field(usize, Rc<str>),
    /// A field of one of an enum's variants. Only a [`Choice`] of that variant may read it.
    Payload {
        variant: usize,
        field: usize,
        text: Rc<str>,
    },
    /// `as_ref()` of a generic value.
    View,
    /// What a generic iterator yields.
    Items,
    /// Out to the element of the enclosing closure of a claim. It only starts a route, and no stat has it.
    Outer,
}

impl Measure {
    pub fn len() -> Measure {
        Measure::Read(Route::new(), Reading::Len)
    }

    pub fn width() -> Measure {
        Measure::Read(Route::new(), Reading::Width)
    }

    pub fn binary(op: MeasureOp, a: Measure, b: Measure) -> Measure {
        match (op, a, b) {
            (MeasureOp::Add, Measure::Fixed(a), Measure::Fixed(b)) => Measure::Fixed(a + b),
            (MeasureOp::Sub, Measure::Fixed(a), Measure::Fixed(b)) => Measure::Fixed(a - b),
            (MeasureOp::Mul, Measure::Fixed(a), Measure::Fixed(b)) => Measure::Fixed(a * b),
            (MeasureOp::Mul, Measure::Fixed(one), other) if one == 1.into() => other,
            (op, a, b) => Measure::Binary(op, a.into(), b.into()),
        }
    }

    pub fn choice(test: Measure, then: Measure, otherwise: Measure, variant: Option<Rc<str>>) -> Measure {
        if then == otherwise {
            then
        } else {
            Measure::Choice(Choice { test, then, otherwise, variant }.into())
        }
    }

    /// Whether it reads the element of an enclosing closure.
    pub fn reads_outer(&self) -> bool {
        match self {
            Measure::Fixed(_) => false,
            Measure::Read(route, _) => route.first() == Some(&Hop::Outer),
            Measure::Binary(_, a, b) => a.reads_outer() || b.reads_outer(),
            Measure::Choice(choice) => choice.parts().into_iter().any(Measure::reads_outer),
        }
    }

    /// The same measure as the enclosing closure would write it. `None` if it reads this closure's own element.
    pub fn hoisted(&self) -> Option<Measure> {
        match self {
            Measure::Fixed(_) => Some(self.clone()),
            Measure::Read(_, Reading::MapOr(default, _)) if !matches!(**default, Measure::Fixed(_)) => None,
            Measure::Read(route, reading) => {
                route.strip_prefix(&[Hop::Outer]).map(|rest| Measure::Read(rest.to_vec(), reading.clone()))
            }
            Measure::Binary(op, a, b) => Some(Measure::binary(*op, a.hoisted()?, b.hoisted()?)),
            Measure::Choice(choice) => Some(Measure::choice(
                choice.test.hoisted()?,
                choice.then.hoisted()?,
                choice.otherwise.hoisted()?,
                choice.variant.clone(),
            )),
        }
    }

    /// The sum of this measure over the collection at `route`, split up so that equal sums share their stats.
    pub fn summed(&self, route: &Route) -> Measure {
        match self {
            Measure::Fixed(_) => {
                Measure::binary(MeasureOp::Mul, self.clone(), Measure::Read(route.clone(), Reading::Len))
            }
            Measure::Binary(op @ (MeasureOp::Add | MeasureOp::Sub), a, b) => {
                Measure::binary(*op, a.summed(route), b.summed(route))
            }
            Measure::Binary(MeasureOp::Mul, a, b) if matches!(**a, Measure::Fixed(_)) => {
                Measure::binary(MeasureOp::Mul, (**a).clone(), b.summed(route))
            }
            Measure::Binary(MeasureOp::Mul, a, b) if matches!(**b, Measure::Fixed(_)) => {
                Measure::binary(MeasureOp::Mul, (**b).clone(), a.summed(route))
            }
            _ => Measure::Read(route.clone(), Reading::Stat(Stat::Sum(self.clone()).into())),
        }
    }

    /// In the claim language, about the value called `subject`.
    fn text(&self, subject: &str, depth: usize, fixed: &impl Fn(&Poly) -> String) -> String {
        match self {
            Measure::Fixed(poly) => fixed(poly),
            Measure::Choice(choice) => {
                let [test, then, otherwise] = choice.parts().map(|part| part.text(subject, depth, fixed));
                match (&choice.variant, &choice.test) {
                    (Some(variant), Measure::Binary(_, tag, _)) => {
                        let start = format!("match {} {{ ", tag.text(subject, depth, fixed));
                        let later_arms = match &choice.otherwise {
                            Measure::Choice(_) => otherwise.strip_prefix(&start).map(str::to_owned),
                            _ => None,
                        };
                        let rest = later_arms.unwrap_or_else(|| format!("_ => {otherwise} }}"));
                        format!("{start}{variant} => {then}, {rest}")
                    }
                    _ => format!("if {test} >= 0 {{ {then} }} else {{ {otherwise} }}"),
                }
            }
            Measure::Read(route, reading) => {
                let place = route.iter().fold(subject.to_owned(), |place, hop| match hop {
                    Hop::Field(_, name) => format!("{place}{}", field_suffix(name)),
                    Hop::Payload { text, .. } => format!("{place}.{text}"),
                    Hop::View => format!("{place}.as_ref()"),
                    Hop::Items | Hop::Outer => place,
                });
                match reading {
                    Reading::Int | Reading::Tag => place,
                    Reading::Len if route.last() == Some(&Hop::Items) => format!("count({place})"),
                    Reading::Len => format!("{place}.len()"),
                    Reading::Width => format!("{place}.len_utf8()"),
                    Reading::Stat(stat) => stat.text(&place, depth, fixed),
                    Reading::MapOr(default, some) => {
                        let name = element_name(&place, depth);
                        let (default, some) =
                            (default.text(subject, depth, fixed), some.text(&name, depth + 1, fixed));
                        format!("{place}.map_or({default}, |{name}| {some})")
                    }
                }
            }
            Measure::Binary(op, a, b) => {
                let (a, b) = (a.text(subject, depth, fixed), b.text(subject, depth, fixed));
                match op {
                    MeasureOp::Add => format!("({a} + {b})"),
                    MeasureOp::Sub => format!("({a} - {b})"),
                    MeasureOp::Mul => format!("({a} * {b})"),
                    MeasureOp::Div => format!("({a} / {b})"),
                    MeasureOp::Max => format!("{a}.max({b})"),
                    MeasureOp::Min => format!("{a}.min({b})"),
                    MeasureOp::Log => format!("{a}.ilog{b}()"),
                }
            }
        }
    }
}

impl Stat {
    /// In the claim language, about the collection called `subject`.
    pub fn text(&self, subject: &str, depth: usize, fixed: &impl Fn(&Poly) -> String) -> String {
        let name = element_name(subject, depth);
        match self {
            Stat::Sum(measure) => {
                format!("sum({subject}, |{name}| {})", measure.text(&name, depth + 1, fixed))
            }
            Stat::Max(measure) => {
                format!("max({subject}, |{name}| {})", measure.text(&name, depth + 1, fixed))
            }
            Stat::Chars => format!("{subject}.chars().count()"),
            Stat::Lines => format!("{subject}.lines().count()"),
            Stat::Has(_) => format!("{subject}.contains(..)"),
        }
    }
}

/// The first letter of the collection's name, numbered where that could hide another name.
fn element_name(collection: &str, depth: usize) -> String {
    let field = collection
        .rsplit('.')
        .find(|field| field.starts_with(char::is_alphabetic) && !field.ends_with(')'))
        .unwrap_or("e");
    let letter = field.chars().next().filter(char::is_ascii_lowercase).unwrap_or('e');
    if depth == 0 && field.len() > 1 { letter.to_string() } else { format!("{letter}{}", depth + 1) }
}

/// What a field adds to the text of a place. A claim names a collection of the library as a whole, without the field
/// that the library keeps its elements in.
pub fn field_suffix(name: &str) -> String {
    if name == "modelled_elements" { String::new() } else { format!(".{name}") }
}
