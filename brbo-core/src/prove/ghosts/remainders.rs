//! Turns `i % d` in a loop into a counter that goes up with `i` and starts again at `d`. Linear reasoning
//! can then follow it from one round to the next.

use dashu_int::ops::Abs;

use super::{Counted, Way, after, at_entry, at_least, below, declare, set};
use crate::ir::{
    Cause, Command, Dominators, Edge, Expr, Havoc, Int, Loops, Names, Poly, Program, Var, reverse_postorder,
    simplify,
};
use crate::prove::algebra::{coefficient, linear_coefficient};

const MOST_COUNTERS: usize = 3;

/// `None` if the program has no such remainder.
pub fn counted(program: &Program) -> Option<Counted> {
    let loops = Loops::of(program, &Dominators::of(program));
    let in_loop = |&edge: &Edge| loops.around(program.source(edge)).next().is_some();
    let mut counted = program.clone();
    let mut counters = Vec::new();
    for edge in program.graph.edge_indices().filter(in_loop) {
        let Command::Assign(quotient, Expr::Div(dividend, divisor)) = program.command(edge) else { continue };
        let division = Division { edge, quotient: *quotient, dividend, divisor };
        let steps = |edge| division.step(program.command(edge)).is_some();
        if counters.len() < MOST_COUNTERS
            && !division.reads(*quotient)
            && program.graph.edge_indices().filter(in_loop).any(steps)
        {
            counters.extend(division.count(&mut counted));
        }
    }
    (!counters.is_empty()).then(|| Counted { program: simplify(&counted), counters })
}

struct Division<'p> {
    edge: Edge,
    quotient: Var,
    dividend: &'p Poly,
    divisor: &'p Poly,
}

impl Division<'_> {
    /// Adds a counter that is the remainder wherever the divisor is positive, unless nothing would read it.
    fn count(&self, program: &mut Program) -> Option<Var> {
        let counter = Var(program.vars.len() as u32);
        if !self.replace_remainders(program, counter) {
            return None;
        }
        let names = Names::plain(program);
        let [dividend, divisor] = [self.dividend, self.divisor].map(|poly| match poly.terms() {
            [_] => names.poly(poly),
            _ => format!("({})", names.poly(poly)),
        });
        declare(program, format!("{dividend} % {divisor}"));
        let whole = declare(program, "quotient".to_owned());

        for edge in program.graph.edge_indices() {
            if program.command(edge).written().is_some_and(|var| self.reads(var)) {
                let ways = match self.step(program.command(edge)) {
                    Some(step) => self.advance(counter, step),
                    None => self.restart(counter, whole),
                };
                after(program, edge, ways);
            }
        }
        at_entry(program, self.restart(counter, whole));
        let (value, any) =
            (&Poly::from(counter), Havoc { var: counter, lo: None, hi: None, cause: Cause::Choice });
        let defined = vec![at_least(self.divisor, 1), at_least(value, 0), below(value, self.divisor)];
        after(program, self.edge, vec![defined, vec![below(self.divisor, 1), Command::Havoc(any)]]);
        Some(counter)
    }

    /// Puts `dividend - counter` for `divisor * quotient`, for as long as none of them is written.
    fn replace_remainders(&self, program: &mut Program, counter: Var) -> bool {
        let product = self.divisor * self.quotient;
        let Some((monomial, factor)) = product.terms().last() else { return false };
        let zero = &product + counter - self.dividend;
        let (mut holds_after, mut replaced) = (vec![false; program.graph.edge_count()], false);
        holds_after[self.edge.index()] = true;
        for node in
            reverse_postorder(program).into_iter().filter(|&node| node != program.entry).collect::<Vec<_>>()
        {
            if !program.edges_into(node).all(|edge| holds_after[edge.index()]) {
                continue;
            }
            for edge in program.edges_from(node).collect::<Vec<_>>() {
                let command = &mut program.graph[edge].command;
                let written = command.written();
                holds_after[edge.index()] |=
                    written.is_none_or(|var| var != self.quotient && !self.reads(var));
                if matches!(
                    command,
                    Command::Assume(_) | Command::Use(..) | Command::Assign(_, Expr::Poly(_))
                ) {
                    for poly in command.polys_mut() {
                        if let Some(own) = coefficient(poly, monomial).filter(|&own| (own % factor).is_zero())
                        {
                            (*poly, replaced) = (&*poly - &zero * (own / factor), true);
                        }
                    }
                }
            }
        }
        replaced
    }

    fn reads(&self, var: Var) -> bool {
        self.dividend.mentions(var) || self.divisor.mentions(var)
    }

    /// By how much a command changes the dividend, if that is a constant no larger than a positive divisor.
    fn step(&self, command: &Command) -> Option<Int> {
        let Command::Assign(var, Expr::Poly(value)) = command else { return None };
        let step = (value - *var).as_constant()? * linear_coefficient(self.dividend, *var)?;
        let most = self.divisor.as_constant().unwrap_or(Int::ONE);
        (!self.divisor.mentions(*var) && (&step).abs() <= most).then_some(step)
    }

    fn advance(&self, counter: Var, step: Int) -> Vec<Way> {
        let (upwards, next) = (step > Int::ZERO, &(Poly::from(counter) + step));
        if upwards {
            vec![
                vec![below(next, self.divisor), set(counter, next.clone())],
                vec![at_least(next, self.divisor), set(counter, next - self.divisor)],
            ]
        } else {
            vec![
                vec![at_least(next, 0), set(counter, next.clone())],
                vec![below(next, 0), set(counter, next + self.divisor)],
            ]
        }
    }

    /// Works the remainder out afresh. Near 0, where loops start, that takes no product of variables.
    fn restart(&self, counter: Var, whole: Var) -> Vec<Way> {
        let Division { dividend, divisor, .. } = *self;
        let divide = [
            Command::Assign(whole, Expr::Div(dividend.clone(), divisor.clone())),
            set(counter, dividend - divisor * whole),
        ];
        if divisor.degree() == 0 {
            return vec![divide.to_vec()];
        }
        let near = [-1, 0, 1].map(|times| {
            let rest = dividend - divisor * times;
            vec![at_least(&rest, 0), below(&rest, divisor), set(counter, rest)]
        });
        let far = [below(dividend, -divisor), at_least(dividend, divisor * 2), below(divisor, 1)];
        near.into_iter().chain(far.map(|test| [&[test][..], &divide].concat())).collect()
    }
}
