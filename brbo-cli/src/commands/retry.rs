//! Puts together the results of two analyses of one unit, of which one read more dependencies.

use std::collections::BTreeMap;

use brbo_core::{Diagnostic, Explanations, Finding, Inference, Level, Report, Wanted};

pub trait Retryable {
    fn take_wanted(&mut self) -> Vec<Wanted>;

    /// Replaces what failed here with what `other` found for it. A proof is never given up.
    fn absorb(&mut self, other: Self, take: Take);

    /// Visits the message of each failure, with the path of its function.
    fn each_failure(&mut self, visit: &mut dyn FnMut(&str, &mut Diagnostic));
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Take {
    Proofs,
    /// Failures too, since one that comes from reading more code is nearer to the cause.
    All,
}

impl Retryable for Report {
    fn take_wanted(&mut self) -> Vec<Wanted> {
        std::mem::take(&mut self.wanted)
    }

    fn absorb(&mut self, mut other: Self, take: Take) {
        improve(&mut self.findings, &mut other.findings, take, |finding| finding);
    }

    fn each_failure(&mut self, visit: &mut dyn FnMut(&str, &mut Diagnostic)) {
        self.findings.iter_mut().for_each(|finding| each_error(finding, visit));
    }
}

impl Retryable for Explanations {
    fn take_wanted(&mut self) -> Vec<Wanted> {
        std::mem::take(&mut self.wanted)
    }

    fn absorb(&mut self, mut other: Self, take: Take) {
        improve(&mut self.claims, &mut other.claims, take, |claim| &mut claim.finding);
        // A function without claims is explained by those that can be inferred, and there may be more of them now.
        self.claims.extend(
            other.claims.into_iter().filter(|claim| take == Take::All && claim.finding.verdict.passes()),
        );
    }

    fn each_failure(&mut self, visit: &mut dyn FnMut(&str, &mut Diagnostic)) {
        self.claims.iter_mut().for_each(|claim| each_error(&mut claim.finding, visit));
    }
}

impl Retryable for Inference {
    fn take_wanted(&mut self) -> Vec<Wanted> {
        std::mem::take(&mut self.wanted)
    }

    fn absorb(&mut self, mut other: Self, take: Take) {
        let bounded: Vec<_> = other
            .growths
            .iter()
            .filter(|growth| growth.finding.is_some())
            .map(|growth| growth.location.clone())
            .collect();
        self.growths.retain_mut(|own| {
            let twin = take_first(&mut other.growths, |twin| {
                (&twin.function, &twin.location, &twin.size) == (&own.function, &own.location, &own.size)
            });
            match twin {
                _ if own.finding.is_some() => {}
                Some(twin) if take == Take::All || twin.finding.is_some() => *own = twin,
                // A returned buffer is left out once it is seen to be a local that has a bound.
                None if bounded.contains(&own.location) => return false,
                _ => {}
            }
            true
        });
        self.growths.extend(other.growths.into_iter().filter(|growth| growth.finding.is_some()));
        self.growths.sort_by(|a, b| (a.attention, &a.location).cmp(&(b.attention, &b.location)));
        self.short_hints.extend(other.short_hints);
    }

    fn each_failure(&mut self, visit: &mut dyn FnMut(&str, &mut Diagnostic)) {
        for growth in &mut self.growths {
            growth.reason.iter_mut().for_each(|reason| visit(&growth.function, reason));
        }
    }
}

fn take_first<T>(list: &mut Vec<T>, test: impl Fn(&T) -> bool) -> Option<T> {
    list.iter().position(test).map(|index| list.remove(index))
}

/// Replaces each failure in `own` with its twin in `others`. Those that have no twin stay in `others`.
fn improve<T>(own: &mut [T], others: &mut Vec<T>, take: Take, finding: fn(&mut T) -> &mut Finding) {
    let key = |item: &mut T| {
        let Finding { function, claim, location, .. } = finding(item);
        (location.clone(), function.clone(), claim.clone())
    };
    let mut copies: BTreeMap<_, (Vec<&mut T>, Vec<T>)> = BTreeMap::new();
    own.iter_mut().for_each(|item| copies.entry(key(item)).or_default().0.push(item));
    others.drain(..).for_each(|mut item| copies.entry(key(&mut item)).or_default().1.push(item));
    for (old, new) in copies.into_values() {
        // A macro can write one claim several times. Only their order tells the copies apart.
        if old.len() != new.len() {
            others.extend(new.into_iter().filter(|_| old.is_empty()));
            continue;
        }
        for (old, mut new) in old.into_iter().zip(new) {
            let (before, after) = (finding(old), finding(&mut new));
            if !before.verdict.passes() && (after.verdict.passes() || take == Take::All) {
                after.seconds += before.seconds;
                *old = new;
            }
        }
    }
}

fn each_error(finding: &mut Finding, visit: &mut dyn FnMut(&str, &mut Diagnostic)) {
    let errors = finding.diagnostics.iter_mut().filter(|diagnostic| diagnostic.level == Level::Error);
    errors.for_each(|error| visit(&finding.function, error));
}
