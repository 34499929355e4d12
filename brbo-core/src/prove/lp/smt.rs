//! The one file that speaks to Z3. It asks only for a solution of linear constraints over the reals.

use std::time::Instant;

use dashu_ratio::RBig;
use z3::ast::Real;
use z3::{Config, Params, SatResult, Tactic};

use super::{Domain, Problem, Rat};
use crate::prove::Reason;
use crate::prove::budget::{Budget, Limited};

/// Z3's own count of work. The same for every call, so that an answer does not depend on earlier ones.
const RESOURCE_LIMIT: u32 = 200_000;

/// What a call is charged, whatever it took, since Z3's versions count differently.
const CHARGE: usize = 4_000_000;

/// The version of the Z3 library that is linked.
pub fn z3_version() -> String {
    z3::full_version().trim_start_matches("Z3 ").to_owned()
}

/// `None` if there is no solution, or none was found within the limit.
pub fn solve(problem: &Problem, budget: &Budget) -> Limited<Option<Vec<Rat>>> {
    budget.spend(CHARGE)?;
    let deadline = budget.deadline();
    let answer = z3::with_z3_config(&Config::new(), || solve_in_context(problem, deadline));
    if answer.is_none() && deadline.is_some_and(|deadline| Instant::now() >= deadline) {
        return Err(Reason::Deadline);
    }
    Ok(answer)
}

fn solve_in_context(problem: &Problem, deadline: Option<Instant>) -> Option<Vec<Rat>> {
    let solver = Tactic::new("smt").solver();
    let mut params = Params::new();
    params.set_u32("rlimit", RESOURCE_LIMIT);
    params.set_bool("ctrl_c", false);
    // The newer arithmetic solver does not count its pivots against the limit.
    params.set_u32("arith.solver", 2);
    if let Some(deadline) = deadline {
        let left = deadline.saturating_duration_since(Instant::now()).as_millis() + 1;
        params.set_u32("timeout", u32::try_from(left).unwrap_or(u32::MAX));
    }
    solver.set_params(&params);

    let zero = numeral(&Rat::ZERO)?;
    let unknowns: Vec<_> = (0u32..).zip(&problem.domains).map(|(name, _)| Real::new_const(name)).collect();
    for (unknown, domain) in unknowns.iter().zip(&problem.domains) {
        if *domain == Domain::NonNegative {
            solver.assert(unknown.ge(&zero));
        }
    }
    for constraint in &problem.constraints {
        let mut terms = vec![numeral(&constraint.constant)?];
        for (id, factor) in &constraint.form {
            terms.push(Real::mul(&[&numeral(factor)?, &unknowns[*id]]));
        }
        let sum = Real::add(&terms);
        solver.assert(sum.ge(&zero));
        if constraint.exact {
            solver.assert(zero.ge(&sum));
        }
    }
    let model = (solver.check() == SatResult::Sat).then(|| solver.get_model())??;
    let value = |unknown| {
        let (numerator, denominator) = model.eval(unknown, true).as_ref().and_then(Real::as_rational)?;
        Some(RBig::from_parts_signed(numerator.into(), denominator.into()).into())
    };
    unknowns.iter().map(value).collect()
}

fn numeral(value: &Rat) -> Option<Real> {
    let value = value.to_big();
    Real::from_rational_str(&value.numerator().to_string(), &value.denominator().to_string())
}
