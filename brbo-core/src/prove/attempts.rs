//! The order in which methods are tried, cheapest first.

use std::ops::ControlFlow;

use super::budget::{Budget, Limited};
use super::direct::{self, Power};
use super::doubt::Extent;
use super::ghosts::{Counted, quotas, remainders, rounds};
use super::refute::{self, Effort};
use super::system::{Flow, Granularity};
use super::{Options, Proof, Reason, budget, checks, refine, relax, segments, unmodelled};
use crate::decompose::Strategy;
use crate::ir::{Program, Var};

/// A program of this size is first tried with loose joins, which keep long chains of `if`s cheap.
const MANY_EDGES: usize = 200;

/// The largest program that is also tried as it was given.
const MOST_UNSLICED_EDGES: usize = 300;

/// A program without its side matters is proved at once or not at all, and gets this fraction of a method's work.
const CORE_SHARE: u64 = 8;

/// A method that has failed is more reason to doubt a claim than as much work on one that may yet succeed.
const FAILURE_WEIGHT: u64 = 4;

/// `program` is the slice of `whole`. `fails` is asked now and then, with the work spent so far.
pub fn prove(
    whole: &Program,
    program: &Program,
    options: &Options,
    fails: &dyn Fn(Extent, u64) -> bool,
) -> Limited<Option<Proof>> {
    let (slice_fails, whole_fails) =
        (|spent| fails(Extent::Slice, spent), |spent| fails(Extent::Whole, spent));
    if whole_fails(0) {
        return Ok(None);
    }
    let budget = budget(program, options).unless(&slice_fails);
    budget.check_clock()?;
    if let Some(strategy) = options.amortize {
        return segments::prove(program, strategy, &budget);
    }
    let mut attempts = Attempts { budget: &budget, is_false: &slice_fails, cut_short: false };
    let of_slice = match attempts.run_all(program) {
        ControlFlow::Break(Err(Reason::NoProof)) => Ok(None),
        ControlFlow::Break(result) => return result.map(Some),
        ControlFlow::Continue(()) if attempts.cut_short => Err(Reason::Budget),
        ControlFlow::Continue(()) => Ok(None),
    };
    // Slicing may have dropped a test that the bound depends on.
    if whole.graph.edge_count() > MOST_UNSLICED_EDGES
        || unmodelled(program).is_some()
        || whole_fails(budget.spent().saturating_mul(FAILURE_WEIGHT))
    {
        return of_slice;
    }
    let budget = budget.unless(&whole_fails);
    let method =
        |budget: &Budget| direct::prove(&Flow::new(whole, &[]), &refine::roomy(), Power::Narrow, budget);
    match budget.within(budget.left() / 2, method)? {
        Some(None) => of_slice,
        proof => proof.ok_or(Reason::Budget),
    }
}

/// The methods in turn, until one has a proof or the budget is gone.
struct Attempts<'b> {
    budget: &'b Budget<'b>,
    is_false: &'b dyn Fn(u64) -> bool,
    cut_short: bool,
}

impl Attempts<'_> {
    fn run_all(&mut self, program: &Program) -> ControlFlow<Limited<Proof>> {
        if (self.is_false)(0) {
            return ControlFlow::Break(Err(Reason::NoProof));
        }
        if let Some(core) = relax::without_side_matters(program).filter(|core| !refute::exists(core)) {
            self.run(|budget| {
                let flow = Flow::new(&core, &[]);
                let method =
                    |budget: &Budget| direct::prove(&flow, &Granularity::default(), Power::Narrow, budget);
                budget.within(budget.left() / CORE_SHARE, method).map(Option::flatten)
            })?;
        }
        let polynomial = checks(program).any(|check| check.bound.degree() > 1);
        let relaxed = polynomial.then(|| relax::without_type_limits(program)).flatten();
        if let Some(blind) = relax::without_tests(relaxed.as_ref().unwrap_or(program)) {
            self.run(|budget| {
                direct::prove(&Flow::new(&blind, &[]), &Granularity::default(), Power::Narrow, budget)
            })?;
        }
        let first = Flow::new(relaxed.as_ref().unwrap_or(program), &[]);
        if program.graph.edge_count() >= MANY_EDGES {
            let loose = Granularity { loose_joins: true, ..Granularity::default() };
            self.run(|budget| direct::prove(&first, &loose, Power::Narrow, budget))?;
        }
        self.run(|budget| direct::prove(&first, &Granularity::default(), Power::Narrow, budget))?;
        let flow = if relaxed.is_some() { Flow::new(program, &[]) } else { first };
        let cyclic = remainders::counted(program);
        if let Some(Counted { program, counters }) = &cyclic {
            self.run(|budget| with_cycles(program, counters, budget))?;
        }
        let mut shapes = Vec::new();
        self.run(|budget| {
            shapes = refine::shapes(&flow, budget)?;
            direct::prove(&flow, &shapes[0], Power::Wide, budget)
        })?;
        let counted = rounds::counted(program);
        if let Some(Counted { program, counters }) = &counted {
            let flow = Flow::new(program, counters);
            self.run(|budget| {
                direct::prove(&flow, &refine::shapes(&flow, budget)?[0], Power::Narrow, budget)
            })?;
        }
        let (base, counters) =
            cyclic.as_ref().map_or((program, &[][..]), |cyclic| (&cyclic.program, &cyclic.counters));
        self.run(|budget| with_quotas(base, counters, budget))?;
        if counted.is_some() || polynomial {
            self.run(|budget| segments::prove(program, Strategy::Selective, budget))?;
        }
        for shape in shapes.iter().skip(1) {
            self.run(|budget| direct::prove(&flow, shape, Power::Wide, budget))?;
        }
        ControlFlow::Continue(())
    }

    /// Gives a method half of what is left, so that it cannot starve those after it.
    fn run(&mut self, method: impl FnOnce(&Budget) -> Limited<Option<Proof>>) -> ControlFlow<Limited<Proof>> {
        if (self.is_false)(self.budget.spent().saturating_mul(FAILURE_WEIGHT)) {
            return ControlFlow::Break(Err(Reason::NoProof));
        }
        let result = self.budget.within(self.budget.left() / 2, method);
        self.cut_short |= matches!(result, Ok(None));
        result.map(Option::flatten).transpose().map_or(ControlFlow::Continue(()), ControlFlow::Break)
    }
}

/// Tries the plain shape, and then one that splits on `counters`, which stand for remainders.
fn with_cycles(program: &Program, counters: &[Var], budget: &Budget) -> Limited<Option<Proof>> {
    let flow = Flow::new(program, &[]);
    match direct::prove(&flow, &Granularity::default(), Power::Narrow, budget)? {
        None => direct::prove(&flow, &refine::cyclic(&flow, counters, budget)?, Power::Narrow, budget),
        proof => Ok(proof),
    }
}

fn with_quotas(program: &Program, counters: &[Var], budget: &Budget) -> Limited<Option<Proof>> {
    let prove = |program: &Program| match with_cycles(program, counters, budget)? {
        None => {
            let flow = Flow::new(program, &[]);
            direct::prove(&flow, &refine::shapes(&flow, budget)?[0], Power::Wide, budget)
        }
        proof => Ok(proof),
    };
    let is_safe = |charged: &Program| {
        let breaks = refute::search(charged, charged, Effort::Quick, budget.deadline()).is_some();
        Ok(!breaks && prove(charged)?.is_some())
    };
    quotas::counted(program, is_safe)?.map_or(Ok(None), |counted| prove(&counted))
}
