//! What a claim asks to be checked, and when.

use super::bound::Entry;
use super::gauge::{Gauge, Term};
use crate::extract::eval::Extractor;
use crate::extract::eval::{Binding, returned_name};
use crate::extract::prelude::*;
use crate::ir::Side;
use crate::spec::{self, ClaimKind, Op, When};

/// A claim, with its bound computed.
pub struct Plan<'a> {
    pub when: When,
    pub terms: Vec<Term<'a>>,
    pub limits: Limits<'a>,
    pub entry: Entry,
    /// For a claim on the returned length: the local that is returned, whose growth the resource follows.
    pub returned: Option<String>,
    pub exits: Option<&'a spec::Cond>,
    /// The claim stands on a trait's method, so its names are not those of the body that is run.
    pub is_inherited: bool,
}

pub enum Limits<'a> {
    Fixed(Vec<Limit>),
    /// A bound that names `consumed`, and so has to be read again at each check.
    Moving {
        op: Op,
        bound: &'a spec::Expr,
    },
    /// The capacity that the buffer is sure to have.
    Capacity,
}

#[derive(Clone)]
pub struct Limit {
    pub side: Side,
    pub bound: Poly,
}

impl Limit {
    pub fn all(op: Op, bound: &Poly) -> Vec<Limit> {
        let limit = |side, offset: i32| Limit { side, bound: bound + offset };
        match op {
            Op::Le => vec![limit(Side::Upper, 0)],
            Op::Lt => vec![limit(Side::Upper, -1)],
            Op::Ge => vec![limit(Side::Lower, 0)],
            Op::Gt => vec![limit(Side::Lower, 1)],
            // No claim is parsed with `!=`.
            Op::Eq | Op::Ne => vec![limit(Side::Upper, 0), limit(Side::Lower, 0)],
        }
    }
}

impl<'a> Plan<'a> {
    pub fn new(
        extractor: &mut Extractor<'a>,
        claim: &'a spec::Claim,
        entry: Entry,
        parameters: &[Binding],
        is_inherited: bool,
    ) -> Eval<Self> {
        let (when, size, op, bound) = match &claim.kind {
            ClaimKind::Compare { when, size, op, bound } => (*when, size, *op, bound),
            ClaimKind::NoRealloc(place) => {
                let terms = vec![Term { factor: 1.into(), place, gauge: Gauge::Len }];
                return Ok(Plan {
                    when: When::Always,
                    terms,
                    limits: Limits::Capacity,
                    entry,
                    returned: None,
                    exits: None,
                    is_inherited,
                });
            }
        };
        let terms =
            size.terms.iter().map(|term| Term::of(extractor, term, &entry)).collect::<Eval<Vec<_>>>()?;
        let limits = match bound.streams().next() {
            Some(_) => Limits::Moving { op, bound },
            None => Limits::Fixed(Limit::all(op, &extractor.claim_value(bound, &entry)?)),
        };
        let parameter = |name: &str| parameters.iter().find(|parameter| parameter.name.text == name);
        for name in terms.iter().filter_map(Term::root) {
            let borrowed = parameter(name)
                .is_some_and(|parameter| matches!(parameter.value, Value::Mut(_) | Value::Shared(_)));
            if when != When::Always && parameter(name).is_none() {
                return extractor.give_up(
                    format!("`{name}` is a local, so it is gone when the function returns"),
                    "use `return`, or a `&mut` parameter",
                );
            }
            if when == When::Always && terms.len() > 1 && !matches!(op, Op::Le | Op::Lt) && !borrowed {
                return extractor.give_up(
                    format!("`{name}` counts as 0 whenever it holds no value, so this sum has no lower bound that always holds"),
                    "state the lower bound for `return`, or with `at_exit` for `&mut` parameters",
                );
            }
        }
        let body = extractor.sources[extractor.host.root].body.as_ref();
        let returned = match terms.as_slice() {
            [only]
                if only.root().is_none()
                    && only.place.fields.is_empty()
                    && matches!(only.gauge, Gauge::Len) =>
            {
                body.and_then(returned_name).filter(|_| !is_inherited)
            }
            _ => None,
        };
        Ok(Plan { when, terms, limits, entry, returned, exits: claim.exits.as_ref(), is_inherited })
    }

    pub fn terms_of(&self, name: &str) -> Vec<Term<'a>> {
        let follows_return = self.returned.as_deref() == Some(name);
        self.terms.iter().filter(|term| follows_return || term.root() == Some(name)).cloned().collect()
    }

    /// The names of which every binding has to be seen.
    pub fn watched(&self) -> impl Iterator<Item = &str> {
        self.terms.iter().filter(|_| self.when == When::Always).filter_map(Term::root)
    }

    pub fn forbids_reallocation(&self) -> bool {
        matches!(self.limits, Limits::Capacity)
    }

    pub fn bounds_requests(&self) -> bool {
        self.terms.iter().any(|term| matches!(term.gauge, Gauge::Reserved | Gauge::Allocated))
    }

    /// Whether a binding that is moved out of has to count as 0.
    pub fn counts_moves(&self) -> bool {
        self.when == When::Always && self.terms.len() > 1
    }
}
