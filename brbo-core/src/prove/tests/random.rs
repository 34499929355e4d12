//! On random programs, nothing that the interpreter breaks is proved.

use fastrand::Rng;

use crate::decompose::Strategy;
use crate::ir::{Effect, Int, Machine, Program, random, simplify};
use crate::prove::budget::Budget;
use crate::prove::direct::{self, Power};
use crate::prove::system::{Flow, Granularity};
use crate::prove::{Options, attempts, refine, segments};

fn breaks(program: &Program, rng: &mut Rng) -> bool {
    (0..60).any(|_| {
        let mut machine = Machine::new(program, |_| Int::from(rng.i8(-3..7)));
        let small = |machine: &Machine| machine.values.iter().all(|value| i32::try_from(value).is_ok());
        let steps = std::iter::from_fn(|| small(&machine).then(|| machine.take_any(rng))?);
        steps.take(200).any(|(_, effect)| effect == Effect::Failed)
    })
}

/// One way to prove, picked at random. Most leave the program unsliced, so that all of it is put to the test.
fn proves(program: &Program, rng: &mut Rng) -> bool {
    let budget = Budget::new(2_000_000, None);
    let flow = Flow::new(program, &[]);
    let proof = match rng.u8(..7) {
        0 => segments::prove(program, [Strategy::WorstCase, Strategy::Selective][rng.usize(..2)], &budget),
        1 => direct::prove(&flow, &Granularity::default(), Power::Narrow, &budget),
        2 => direct::prove(
            &flow,
            &Granularity { paths: 1, loose_joins: rng.bool(), ..Granularity::default() },
            Power::Narrow,
            &budget,
        ),
        3 => {
            let options = Options { frugal: true, ..Options::default() };
            attempts::prove(program, &simplify(program), &options, &|_, spent| spent > 1_000_000)
        }
        _ => refine::shapes(&flow, &budget).and_then(|shapes| {
            direct::prove(&flow, &shapes[rng.usize(..shapes.len())], Power::Wide, &budget)
        }),
    };
    matches!(proof, Ok(Some(_)))
}

/// `BRBO_RANDOM_PROGRAMS` asks for a longer run.
#[test]
fn no_proof_has_a_failing_run() {
    let count = std::env::var("BRBO_RANDOM_PROGRAMS").map_or(200, |count| count.parse().unwrap());
    let (mut proved, mut broken) = (0, 0);
    for seed in 0..count {
        let rng = &mut Rng::with_seed(seed);
        let program = random::program(rng);
        let (proves, breaks) = (proves(&program, rng), breaks(&program, rng));
        assert!(!(proves && breaks), "seed {seed}\n{program}");
        proved += u64::from(proves);
        broken += u64::from(breaks);
    }
    assert!(proved > count / 5 && broken > count / 5, "{proved} proved, {broken} broken");
}
