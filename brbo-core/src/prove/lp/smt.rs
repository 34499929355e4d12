//! The one file that speaks to Z3. It asks only for a solution of linear constraints over the reals.

use std::time::Instant;

use dashu_ratio::RBig;
use z3::ast::Real;
use z3::{Config, Params, SatResult, Tactic};

use super::{Domain, Problem, Rat};
use crate::ir::Int;
use crate::prove::Reason;
use crate::prove::budget::{Budget, Limited};

/// Z3's own count of work. The same for every call, so that an answer does not depend on earlier ones.
const RESOURCE_LIMIT: u32 = 500_000;

/// Z3 is not asked about problems with more entries than this: its limit does not bound its time well.
const MOST_ENTRIES: usize = 4_000;

/// What a call is charged, whatever it took, since Z3's versions count differently.
const CALL_COST: usize = 200_000;
const ENTRY_COST: usize = 500;

/// The version of the Z3 library that is linked.
pub fn z3_version() -> String {
    z3::full_version().trim_start_matches("Z3 ").to_owned()
}

/// `None` if there is no solution, or none was found within the limit.
pub fn solve(problem: &Problem, budget: &Budget) -> Limited<Option<Vec<Rat>>> {
    let entries = problem.constraints.iter().flat_map(|constraint| &constraint.form);
    let entries = entries.filter(|(id, _)| !matches!(problem.domains[*id], Domain::Fixed(_))).count();
    if entries > MOST_ENTRIES {
        return Ok(None);
    }
    budget.spend(CALL_COST + ENTRY_COST * entries)?;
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
    let mut unknowns = Vec::new();
    for (name, domain) in (0u32..).zip(&problem.domains) {
        let unknown = if let Domain::Fixed(value) = domain { numeral(value)? } else { Real::new_const(name) };
        if let Domain::AtLeast(least) = domain {
            solver.assert(unknown.ge(numeral(least)?));
        }
        unknowns.push(unknown);
    }
    for constraint in &problem.constraints {
        let mut terms = vec![numeral(&constraint.constant)?];
        for (id, factor) in &constraint.form {
            terms.push(Real::mul(&[&numeral(factor)?, &unknowns[*id]]));
        }
        let sum = Real::add(&terms);
        solver.assert(if constraint.exact { sum.eq(&zero) } else { sum.ge(&zero) });
    }
    let model = (solver.check() == SatResult::Sat).then(|| solver.get_model())??;
    unknowns.iter().map(|unknown| parse(&model.eval(unknown, true)?.to_string())).collect()
}

/// Reads a numeral as Z3 prints it, such as `(- (/ 1.0 3.0))`. Its accessors stop at 64 bits.
fn parse(text: &str) -> Option<Rat> {
    let mut numbers = text.split([' ', '\n', '(', ')', '-', '/']).filter(|word| !word.is_empty());
    let mut next = || numbers.next().unwrap_or("1").trim_end_matches(".0").parse::<Int>().ok();
    let size = RBig::from_parts_signed(next()?, next()?);
    Some(if text.contains('-') { -size } else { size }.into())
}

fn numeral(value: &Rat) -> Option<Real> {
    let value = value.to_big();
    Real::from_rational_str(&value.numerator().to_string(), &value.denominator().to_string())
}
