//! Writes a program's safety as constrained Horn clauses in SMT-LIB, for other solvers to try.
//!
//! There is one predicate for each join, over the resources and the variables that are live there, and one
//! clause for each path between joins. Resets are left out, since they do not change the true total.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::{Atom, Command, Edge, Expr, Int, Liveness, Node, Poly, Program, Relation, Resource, Side, Var};

/// The clauses are satisfiable exactly if no run fails a check.
pub fn to_chc(program: &Program) -> String {
    let liveness = Liveness::of(program);
    let joins: Vec<_> = program.graph.node_indices().filter(|&node| is_join(program, node)).collect();
    let mut text = "; sat: every check holds. unsat: some run fails one.\n(set-logic HORN)\n".to_owned();
    for &var in liveness.at(program.entry) {
        let _ = writeln!(text, "; v{}: {}", var.0, program.var(var).name.escape_debug());
    }
    for &join in &joins {
        let sorts = vec!["Int"; liveness.at(join).len() + program.resources.len()].join(" ");
        let _ = writeln!(text, "(declare-fun at{} ({sorts}) Bool)", join.index());
    }

    let mut start = Path::from(program, &liveness, program.entry);
    for resource in 0..program.resources.len() {
        start.conditions.push(format!("(= r{resource} 0)"));
    }
    let mut pending = vec![(start, true)];
    for &join in joins.iter().rev() {
        let mut path = Path::from(program, &liveness, join);
        path.conditions.insert(0, path.predicate(&liveness));
        pending.insert(0, (path, false));
    }
    while let Some((path, moved)) = pending.pop() {
        if moved && is_join(program, path.end) {
            text += &path.clause(&path.predicate(&liveness));
            continue;
        }
        let edges: Vec<_> = program.edges_from(path.end).collect();
        for (&edge, mut path) in edges.iter().zip(std::iter::repeat_n(path, edges.len())) {
            text.extend(path.follow(edge));
            pending.push((path, true));
        }
    }
    text + "(check-sat)\n"
}

fn is_join(program: &Program, node: Node) -> bool {
    program.edges_into(node).count() + usize::from(node == program.entry) > 1
}

#[derive(Clone)]
struct Path<'p> {
    program: &'p Program,
    end: Node,
    /// The symbol that holds each variable's value now.
    vars: FxHashMap<Var, String>,
    totals: Vec<String>,
    symbols: Vec<String>,
    conditions: Vec<String>,
}

impl<'p> Path<'p> {
    fn from(program: &'p Program, liveness: &Liveness, start: Node) -> Self {
        let totals: Vec<_> = (0..program.resources.len()).map(|resource| format!("r{resource}")).collect();
        let (vars, symbols, conditions) = (FxHashMap::default(), totals.clone(), Vec::new());
        let mut path = Path { program, end: start, vars, totals, symbols, conditions };
        for &var in liveness.at(start) {
            path.bind(var, format!("v{}", var.0));
        }
        path
    }

    /// Gives a query if the edge is a check.
    fn follow(&mut self, edge: Edge) -> Option<String> {
        self.end = self.program.target(edge);
        let fresh = |var: Var| format!("v{}_{}", var.0, edge.index());
        match self.program.command(edge) {
            Command::Skip | Command::Reset(_) => {}
            Command::Assign(var, expr) => {
                self.conditions.push(self.definition(&fresh(*var), expr));
                self.bind(*var, fresh(*var));
            }
            Command::Havoc(havoc) => {
                let [lo, hi] = [&havoc.lo, &havoc.hi].map(|limit| limit.as_ref().map(|poly| self.poly(poly)));
                self.confine(&fresh(havoc.var), lo, hi);
                self.bind(havoc.var, fresh(havoc.var));
            }
            Command::Assume(atom) => self.conditions.push(self.atom(atom)),
            Command::Use(Resource(resource), amount) => {
                let total = format!("r{resource}_{}", edge.index());
                let before = std::mem::replace(&mut self.totals[*resource as usize], total.clone());
                self.conditions.push(format!("(= {total} (+ {before} {}))", self.poly(amount)));
                self.symbols.push(total);
            }
            Command::Check(check) => {
                let total =
                    apply("+", check.resources.iter().map(|r| self.totals[r.0 as usize].clone()), "0");
                let beyond = if check.side == Side::Upper { ">" } else { "<" };
                self.conditions.push(format!("({beyond} {total} {})", self.poly(&check.bound)));
                let query = self.clause("false");
                self.conditions.pop();
                return Some(query);
            }
        }
        None
    }

    fn bind(&mut self, var: Var, symbol: String) {
        let range = &self.program.var(var).range;
        self.confine(&symbol, range.lo.as_ref().map(number), range.hi.as_ref().map(number));
        self.symbols.push(symbol.clone());
        self.vars.insert(var, symbol);
    }

    fn confine(&mut self, symbol: &str, lo: Option<String>, hi: Option<String>) {
        self.conditions.extend(lo.map(|lo| format!("(<= {lo} {symbol})")));
        self.conditions.extend(hi.map(|hi| format!("(<= {symbol} {hi})")));
    }

    fn definition(&self, symbol: &str, expr: &Expr) -> String {
        let choice =
            |test: String, a, b| format!("(= {symbol} (ite {test} {} {}))", self.poly(a), self.poly(b));
        match expr {
            Expr::Poly(value) => format!("(= {symbol} {})", self.poly(value)),
            Expr::Div(a, b) => {
                let (a, b) = (self.poly(a), self.poly(b));
                format!("(or (<= {b} 0) (and (<= (* {b} {symbol}) {a}) (< {a} (* {b} (+ {symbol} 1)))))")
            }
            Expr::Min(a, b) => choice(format!("(<= {} {})", self.poly(a), self.poly(b)), a, b),
            Expr::Max(a, b) => choice(format!("(>= {} {})", self.poly(a), self.poly(b)), a, b),
            Expr::Ite(atom, a, b) => choice(self.atom(atom), a, b),
            Expr::Wrap { value, lo, hi } => {
                format!(
                    "(= {symbol} (+ (mod {} {}) {}))",
                    self.poly(&(value - lo.clone())),
                    hi - lo + 1,
                    number(lo)
                )
            }
        }
    }

    fn atom(&self, atom: &Atom) -> String {
        let poly = self.poly(&atom.poly);
        match atom.relation {
            Relation::Ge => format!("(>= {poly} 0)"),
            Relation::Eq => format!("(= {poly} 0)"),
            Relation::Ne => format!("(not (= {poly} 0))"),
        }
    }

    fn poly(&self, poly: &Poly) -> String {
        let terms = poly.terms().iter().map(|(monomial, factor)| {
            let factor = (!factor.is_one()).then(|| number(factor));
            apply(
                "*",
                factor.into_iter().chain(monomial.vars().iter().map(|var| self.vars[var].clone())),
                "1",
            )
        });
        apply("+", terms, "0")
    }

    fn predicate(&self, liveness: &Liveness) -> String {
        let arguments = liveness.at(self.end).iter().map(|var| &self.vars[var]).chain(&self.totals);
        let arguments: String = arguments.flat_map(|symbol| [" ", symbol]).collect();
        let name = format!("at{}", self.end.index());
        if arguments.is_empty() { name } else { format!("({name}{arguments})") }
    }

    fn clause(&self, conclusion: &str) -> String {
        let rule = format!("(=> {} {conclusion})", apply("and", self.conditions.iter().cloned(), "true"));
        let bound: Vec<_> = self.symbols.iter().map(|symbol| format!("({symbol} Int)")).collect();
        if bound.is_empty() {
            return format!("(assert {rule})\n");
        }
        format!("(assert (forall ({})\n  {rule}))\n", bound.join(" "))
    }
}

/// An associative operator on any number of operands.
fn apply(operator: &str, operands: impl Iterator<Item = String>, unit: &str) -> String {
    match &operands.collect::<Vec<_>>()[..] {
        [] => unit.to_owned(),
        [single] => single.clone(),
        several => format!("({operator} {})", several.join(" ")),
    }
}

fn number(value: &Int) -> String {
    if *value < Int::ZERO { format!("(- {})", -value) } else { value.to_string() }
}

#[cfg(test)]
mod tests {
    use z3::{SatResult, Solver};

    fn solve(text: &str) -> SatResult {
        let clauses = super::to_chc(&text.parse().unwrap());
        let solver = Solver::new_for_logic("HORN").unwrap();
        solver.from_string(clauses.clone());
        assert_eq!(solver.get_assertions().len(), clauses.matches("(assert ").count(), "{clauses}");
        solver.check()
    }

    #[test]
    fn a_horn_solver_tells_true_from_false() {
        let counted = "input `n\\n)`: 0..; i = 0; while i < `n\\n)` { i += 1; havoc w in -1..=2; use r w }";
        let straight =
            "input n: 0..=9; a = div(n, 2); b = wrap(a, -2, 1); c = max(a, b); d = min(c, 3); use r d";
        for (code, holds, fails) in [
            (counted, "check r <= 2 * `n\\n)`", "check r <= `n\\n)`"),
            (counted, "check r >= -i", "check r >= 0"),
            (straight, "check r <= 3", "check r <= 2"),
        ] {
            assert_eq!(solve(&format!("{code}; {holds}")), SatResult::Sat);
            assert_eq!(solve(&format!("{code}; {fails}")), SatResult::Unsat);
        }
    }
}
