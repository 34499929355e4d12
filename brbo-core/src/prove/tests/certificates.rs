//! The checker accepts a real certificate and rejects each tampered one.

use dashu_ratio::RBig;

use super::parse;
use crate::ir::{Poly, Var};
use crate::prove::budget::Budget;
use crate::prove::certificate::{Certificate, Factor, Flaw, Step, Term};
use crate::prove::direct::{Power, certify};
use crate::prove::invariants::Analysis;
use crate::prove::system::{Flow, Granularity, System};

fn grid(bound: &str) -> String {
    format!(
        "input n, m: 0..; i = 0
         while i < n {{ i += 1; j = 0; while j < m {{ j += 1; if * {{ use r 2 }}; check r <= {bound} }} }}"
    )
}

/// Makes a certificate for the true bound, tampers with it, and checks it against `bound`.
fn verdict(bound: &str, tamper: impl FnOnce(&mut Certificate)) -> Result<(), Flaw> {
    let budget = Budget::new(u64::MAX, None);
    let programs = [parse(&grid("2 * n * m")), parse(&grid(bound))];
    let flows = programs.each_ref().map(|program| Flow::new(program, &[]));
    let [original, checked] =
        flows.each_ref().map(|flow| System::build(flow, &Granularity::default(), &budget).unwrap());
    let mut analysis = Analysis::of(&original, &budget).unwrap();
    let (mut certificate, _) = certify(&mut analysis, Power::Narrow, &budget).unwrap().unwrap();
    tamper(&mut certificate);
    certificate.check(&checked)
}

/// Whether one more step, put before all others, can make a false bound pass.
fn forged(terms: Vec<Term>) -> Result<(), Flaw> {
    let step = Step { claim: Poly::from(-1), terms };
    verdict("n * m", |certificate| {
        certificate.derivations.iter_mut().for_each(|steps| steps.insert(0, step.clone()))
    })
}

#[test]
fn a_certificate_proves_its_own_bound_only() {
    assert_eq!(verdict("2 * n * m", |_| {}), Ok(()));
    assert!(matches!(verdict("2 * n * m - 1", |_| {}), Err(Flaw::Goal(_))));
}

#[test]
fn changed_weights_and_missing_steps_are_rejected() {
    let doubled = verdict("2 * n * m", |certificate| {
        let terms = certificate.derivations.iter_mut().flatten().flat_map(|step| &mut step.terms);
        terms.for_each(|term| term.weight *= RBig::from(2));
    });
    assert!(matches!(doubled, Err(Flaw::Step(_))));
    let missing = verdict("2 * n * m", |certificate| certificate.derivations.iter_mut().for_each(Vec::clear));
    assert!(matches!(missing, Err(Flaw::Goal(_))));
    assert_eq!(verdict("2 * n * m", |certificate| _ = certificate.derivations.pop()), Err(Flaw::Granularity));
}

#[test]
fn invariants_cannot_be_taken_for_granted() {
    let absurd =
        |location: usize| move |c: &mut Certificate| c.invariants[location].facts.push(Poly::from(-1));
    assert_eq!(verdict("n * m", absurd(0)), Err(Flaw::Granularity));
    assert!(matches!(verdict("n * m", absurd(2)), Err(Flaw::Goal(_))));
    let defined = verdict("2 * n * m", |c| c.invariants[2].definitions.push((Var(0), Var(0).into())));
    assert!(defined.is_err());
}

#[test]
fn a_contradiction_cannot_be_forged() {
    let term =
        |weight: i32, fact: i32| Term { weight: weight.into(), factors: vec![Factor::Known(fact.into())] };
    for terms in [vec![], vec![term(-1, 1)], vec![term(1, -1)]] {
        assert_eq!(forged(terms), Err(Flaw::Step(0)));
    }
}
