//! Claims that a run has broken, each by as little as it can.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::Case;
use super::evaluate::Value;
use super::inputs::{Inputs, Parameter};
use super::program::{Gauge, Gauges, Reading};

/// The inside of a `#[bound(..)]`, and the run that shows it false.
pub(super) struct Broken {
    pub text: String,
    pub run: usize,
}

/// Up to `count` claims, shared evenly among the gauges and their two sides.
pub(super) fn broken(
    case: &Case,
    gauges: &Gauges,
    inputs: &Inputs,
    count: usize,
    rng: &mut Rng,
) -> Vec<Broken> {
    let parameters: Vec<_> = case.parameters().collect();
    let mut targets = Vec::new();
    for (gauge, readings) in gauges {
        let sides: &[Side] = match gauge {
            Gauge::Size(_) | Gauge::AtExit(_) => &[Side::Upper, Side::Lower],
            Gauge::Reserved(_) | Gauge::Capacity(_) => &[Side::Upper],
        };
        for &side in sides {
            let mut target = Target { gauge, side, readings, parameters: &parameters, inputs, queue: vec![] };
            target.queue_extremes(rng);
            targets.push(target);
        }
    }
    rng.shuffle(&mut targets);
    let mut claims = Vec::new();
    while claims.len() < count && !targets.is_empty() {
        targets.retain_mut(|target| {
            claims.len() < count && target.next(rng).map(|claim| claims.push(claim)).is_some()
        });
    }
    claims
}

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Upper,
    Lower,
}

impl Side {
    /// Turns a lower bound into an upper one, and back.
    fn sign(self) -> i128 {
        if self == Side::Upper { 1 } else { -1 }
    }

    fn of(self, reading: &Reading) -> i128 {
        if self == Side::Upper { reading.most } else { reading.least }
    }
}

/// One side of one gauge.
struct Target<'a> {
    gauge: &'a Gauge,
    side: Side,
    readings: &'a [Reading],
    parameters: &'a [&'a Parameter],
    inputs: &'a Inputs,
    /// The runs that have no claim yet, the next one last.
    queue: Vec<Reading>,
}

impl Target<'_> {
    /// Of the runs whose arguments have the same sizes, only the one that goes furthest is worth a claim.
    fn queue_extremes(&mut self, rng: &mut Rng) {
        let mut extremes: BTreeMap<Vec<i128>, Reading> = BTreeMap::new();
        let reach = |reading: &Reading| self.side.sign() * self.side.of(reading);
        let sizes = self.parameters.iter().filter_map(|parameter| parameter.measures().into_iter().next());
        let sizes: Vec<_> = sizes.map(|size| self.inputs.measure(&size)).collect();
        for reading in self.readings {
            if matches!(self.gauge, Gauge::Capacity(_)) && reading.least == reading.most {
                continue;
            }
            let best =
                extremes.entry(sizes.iter().map(|size| size[reading.run]).collect()).or_insert(*reading);
            if reach(reading) > reach(best) {
                *best = *reading;
            }
        }
        // Mistakes gather at empty arguments and at the largest and smallest results.
        let mut ranked: Vec<_> = extremes.into_iter().collect();
        rng.shuffle(&mut ranked);
        let furthest = ranked.iter().map(|(_, reading)| reach(reading)).max();
        ranked.sort_by_cached_key(|(sizes, reading)| {
            let edges = usize::from(sizes.contains(&0)) + usize::from(Some(reach(reading)) == furthest);
            rng.usize(..100 + 25 * edges)
        });
        self.queue = ranked.into_iter().map(|(_, reading)| reading).collect();
    }

    fn next(&mut self, rng: &mut Rng) -> Option<Broken> {
        if !self.queue.is_empty() && !matches!(self.gauge, Gauge::Capacity(_)) && rng.u8(..4) == 0 {
            return self.fitted(rng);
        }
        let reading = self.queue.pop()?;
        let claim = self.excluding(&self.side.of(&reading).to_string(), rng);
        let facts = self.facts(reading.run, rng);
        let requires = if facts.is_empty() { String::new() } else { format!("requires({facts}), ") };
        Some(Broken { text: requires + &claim, run: reading.run })
    }

    /// The claim that the size stops short of `limit`.
    fn excluding(&self, limit: &str, rng: &mut Rng) -> String {
        let comparison = match (self.side, rng.bool()) {
            (Side::Upper, true) => format!("< {limit}"),
            (Side::Upper, false) => format!("<= {limit} - 1"),
            (Side::Lower, true) => format!("> {limit}"),
            (Side::Lower, false) => format!(">= {limit} + 1"),
        };
        match self.gauge {
            Gauge::Size(size) => format!("{size} {comparison}"),
            Gauge::AtExit(size) => format!("at_exit({size} {comparison})"),
            Gauge::Reserved(place) => format!("reserved({place}) {comparison}"),
            Gauge::Capacity(place) => format!("no_realloc({place})"),
        }
    }

    /// A condition that the run's arguments meet. The finer measures make brbo track more, so they come and go.
    fn facts(&self, run: usize, rng: &mut Rng) -> String {
        let mut facts = Vec::new();
        for parameter in self.parameters {
            let name = parameter.name;
            match self.inputs.runs[run][name] {
                Value::Flag(flag) => facts.push(if flag { name.into() } else { format!("!{name}") }),
                Value::Char(c) if rng.bool() => facts.push(format!("matches!({name}, {c:?})")),
                _ => {}
            }
            for (rank, measure) in parameter.measures().iter().enumerate() {
                if rank == 0 || rng.usize(..=rank) == 0 || measure.starts_with("sum") {
                    facts.push(format!("{measure} == {}", self.inputs.measure(measure)[run]));
                }
            }
        }
        facts.join(" && ")
    }

    /// A bound for all arguments that lies as close to the runs as a greedy search gets it, and that one run touches.
    fn fitted(&self, rng: &mut Rng) -> Option<Broken> {
        let sign = self.side.sign();
        let mut rest: Vec<i128> = self.readings.iter().map(|reading| sign * self.side.of(reading)).collect();
        let slack =
            |rest: &[i128]| rest.iter().max().map(|top| rest.iter().map(|value| top - value).sum::<i128>());
        let (terms, mut limit) = (self.terms(rng), String::new());
        for _ in 0..3 {
            let steps = terms.iter().flat_map(|term| [-1, 1, 2, 3, 4, 6].map(|factor| (term, factor)));
            let tried = steps.map(|(term, factor)| {
                let lowered = rest.iter().zip(&term.values).map(|(rest, value)| rest - sign * factor * value);
                (term, factor, lowered.collect::<Vec<_>>())
            });
            match tried.min_by_key(|(_, _, lowered)| slack(lowered)) {
                Some((term, factor, lowered)) if slack(&lowered) < slack(&rest) => {
                    limit += &format!("{factor} * {} + ", term.text);
                    rest = lowered;
                }
                _ => break,
            }
        }
        let (top, reading) = rest.iter().zip(self.readings).max_by_key(|(rest, _)| **rest)?;
        Some(Broken { text: self.excluding(&format!("{limit}{}", sign * top), rng), run: reading.run })
    }

    /// The measures of the arguments, and a few combinations of them.
    fn terms(&self, rng: &mut Rng) -> Vec<Term> {
        let mut terms = Vec::new();
        for parameter in self.parameters {
            for measure in parameter.measures() {
                let all = self.inputs.measure(&measure);
                let values = self.readings.iter().map(|reading| all[reading.run]).collect();
                terms.push(Term {
                    text: if parameter.lent { format!("old({measure})") } else { measure },
                    values,
                });
            }
        }
        let small: Vec<_> =
            terms.iter().filter(|term| term.values.iter().all(|v| (0..999).contains(v))).collect();
        let combined: Vec<_> =
            (0..6).filter_map(|_| Some(rng.choice(&small)?.combined(rng.choice(&small)?, rng))).collect();
        terms.extend(combined);
        terms
    }
}

/// An expression over the arguments, and its value at each reading.
struct Term {
    text: String,
    values: Vec<i128>,
}

impl Term {
    fn combined(&self, other: &Term, rng: &mut Rng) -> Term {
        let (a, b) = (&self.text, &other.text);
        let (text, apply): (String, fn(i128, i128) -> i128) = match rng.u8(..7) {
            0 => (format!("{a}.max({b})"), i128::max),
            1 => (format!("{a}.min({b})"), i128::min),
            2 => (format!("{a}.saturating_sub({b})"), |a, b| (a - b).max(0)),
            3 => (format!("({a} / 2)"), |a, _| a / 2),
            4 => (format!("{a}.div_ceil(3)"), |a, _| (a + 2) / 3),
            _ => (format!("{a} * {b}"), |a, b| a * b),
        };
        Term { text, values: self.values.iter().zip(&other.values).map(|(&a, &b)| apply(a, b)).collect() }
    }
}
