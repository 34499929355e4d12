//! Finds the overflows that a proof needs to panic. Release builds wrap there and carry on.

use std::collections::BTreeSet;

use crate::driver::{Decision, Evidence, Proved, Session, Subject, Unchecked};
use crate::extract::{Lemma, Operation, Options, Wrapping};
use crate::ir::Program;
use crate::source::ClaimId;

/// The operations to blame, in the claim's own proof and in the proofs that it needs.
pub(super) fn culprits(session: &Session, claim: ClaimId, proved: &Proved) -> BTreeSet<Operation> {
    let mut inherited = BTreeSet::new();
    let mut fragile = BTreeSet::new();
    let own = Lemma::Written(claim);
    for support in proved.leans_on.iter().filter(|&support| *support != own) {
        let behind = proofs_behind(session, support, &own);
        let found = behind.iter().flat_map(|(lemma, proved)| own_culprits(session, &lemma.into(), proved));
        let found: Vec<_> = found.collect();
        fragile.extend((!found.is_empty()).then(|| support.clone()));
        inherited.extend(found);
    }
    let subject = Subject::Claim(claim);
    if !fragile.is_empty()
        && proved.parts.is_empty()
        && Trial::new(session, &subject, proved).holds_without(fragile)
    {
        return BTreeSet::new();
    }
    inherited.extend(own_culprits(session, &subject, proved));
    inherited.into_iter().map(|operation| Operation { in_trial: false, ..operation }).collect()
}

fn own_culprits(session: &Session, subject: &Subject, proved: &Proved) -> Vec<Operation> {
    if proved.parts.is_empty() {
        return Trial::new(session, subject, proved).culprits();
    }
    proved.parts.iter().flat_map(|(part, proved)| Trial::new(session, part, proved).culprits()).collect()
}

/// The proof of `first` and all that it leans on, short of `leaner`.
fn proofs_behind(session: &Session, first: &Lemma, leaner: &Lemma) -> Vec<(Lemma, Box<Proved>)> {
    let (mut proofs, mut pending) = (Vec::new(), vec![first.clone()]);
    let mut seen = BTreeSet::from([first.clone(), leaner.clone()]);
    while let Some(lemma) = pending.pop() {
        if let Decision::Proved(proved) = session.settle(std::slice::from_ref(&lemma)).remove(0).decision {
            pending.extend(proved.leans_on.iter().filter(|&support| seen.insert(support.clone())).cloned());
            proofs.push((lemma, proved));
        }
    }
    proofs
}

/// Tries a proved claim again, with overflow that wraps.
struct Trial<'a> {
    proved: &'a Proved,
    release: Unchecked<'a>,
}

impl<'a> Trial<'a> {
    fn new(session: &'a Session, subject: &'a Subject, proved: &'a Proved) -> Self {
        let mut options = proved.options.clone();
        options.overflow.wrapping = Wrapping::Everywhere;
        options.skipped.clone_from(&proved.too_large);
        Trial { proved, release: Unchecked { session, subject, options, given: &proved.leans_on } }
    }

    /// The cheap tests come first, since nearly all arithmetic either cannot overflow or does the claim no harm.
    fn culprits(&self) -> Vec<Operation> {
        let Trial { proved, release } = self;
        let all = &proved.exact_operations;
        if all.is_subset(&proved.options.overflow.exact) {
            return Vec::new();
        }
        let safe = release.safe(all.clone(), Evidence::Ranges);
        if safe == *all {
            return Vec::new();
        }
        let checked =
            release.extract(Options { skipped: proved.too_large.clone(), ..proved.options.clone() });
        let is_as_proved = |program: &Program| {
            checked.as_ref().is_some_and(|checked| release.session.have_one_slice(program, &checked.program))
        };
        let holds = |exact: &BTreeSet<Operation>, is_proved: &dyn Fn(&Program) -> bool| {
            let found = release.extract(release.options_with(exact));
            found.is_some_and(|found| is_as_proved(&found.program) || is_proved(&found.program))
        };
        if holds(&safe, &|program| release.session.is_easily_proved(program)) {
            return Vec::new();
        }
        let holds = |exact: &BTreeSet<Operation>| holds(exact, &|program| release.session.is_proved(program));
        let safe = release.safe(all.clone(), Evidence::Proof);
        if safe == *all || holds(&safe) {
            return Vec::new();
        }
        // Let the others wrap one after another, and blame each that the proof does not survive.
        let (mut exact, mut culprits) = (all.clone(), Vec::new());
        for operation in all.difference(&safe) {
            exact.remove(operation);
            if exact == safe || !holds(&exact) {
                exact.insert(operation.clone());
                culprits.push(operation.clone());
            }
        }
        culprits
    }

    /// Whether the claim is proved for release builds without leaning on these claims.
    fn holds_without(mut self, claims: BTreeSet<Lemma>) -> bool {
        self.release.options.refused.extend(claims);
        let Trial { proved, release } = &self;
        let safe = release.safe(proved.exact_operations.clone(), Evidence::Proof);
        release
            .extract(release.options_with(&safe))
            .is_some_and(|found| release.session.is_proved(&found.program))
    }
}

#[cfg(test)]
mod tests {
    use crate::check::testing::findings;
    use crate::report::Verdict;

    /// The columns of the operations that are blamed in a function with this claim and one line of body.
    fn blamed(claim: &str, body: &str) -> Vec<usize> {
        let source =
            format!("#[bound({claim})] pub fn f(n: u8, m: u8, data: &[u8]) -> Vec<u8> {{\n{body}\n}}");
        let [finding] = &findings(&source)[..] else { panic!("{source}") };
        assert_eq!(finding.verdict, Verdict::Proved, "{finding:#?}");
        let warnings = finding.diagnostics.iter().filter(|diagnostic| diagnostic.code == "release_wrap");
        warnings.map(|warning| warning.primary.location.start.column).collect()
    }

    #[test]
    fn each_operation_that_matters_is_blamed_and_no_other() {
        let body = "let (a, b, c) = (n * 2, m + 9, 9 - m); vec![b; usize::from(if a <= 4 { n } else { c })]";
        assert_eq!(
            blamed("return.len() <= 9", body),
            [body.find("n * 2").unwrap(), body.find("9 - m").unwrap()]
        );
    }

    #[test]
    fn an_integer_of_unknown_type_may_be_the_narrowest() {
        let counting = |limit| {
            format!(
                "let (mut out, mut seen) = (Vec::new(), 0); \
                 for _ in data.iter().take({limit}) {{ seen += 1; if seen <= 3 {{ out.push(n) }} }} out"
            )
        };
        assert_eq!(blamed("return.len() <= 3", &counting(127)), [0_usize; 0]);
        assert_eq!(blamed("return.len() <= 3", &counting(300)).len(), 1);
    }
}
