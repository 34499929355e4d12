//! Writes programs as text.

use std::fmt::{self, Write};

use dashu_int::ops::Abs;
use rustc_hash::FxHashMap;

use super::KEYWORDS;
use crate::ir::{Atom, Cause, Command, Expr, Int, Poly, Program, Relation, Resource, Role, Side, Var};

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let names = Names::unique(self);
        for (info, name) in self.vars.iter().zip(&names.vars) {
            let role = match info.role {
                Role::Input => "input",
                Role::Local => "local",
                Role::Flag => "flag",
            };
            match interval(info.range.lo.as_ref(), info.range.hi.as_ref()) {
                Some(range) => writeln!(f, "{role} {name}: {range}")?,
                None => writeln!(f, "{role} {name}")?,
            }
        }
        for name in &names.resources {
            writeln!(f, "resource {name}")?;
        }
        writeln!(f, "nodes {} entry {}", self.graph.node_count(), self.entry.index())?;
        for edge in self.graph.raw_edges() {
            let (from, to) = (edge.source().index(), edge.target().index());
            write!(f, "{from} -> {to}: {}", names.command(&edge.weight.command))?;
            match edge.weight.site {
                Some(site) => writeln!(f, " @{}", site.0)?,
                None => writeln!(f)?,
            }
        }
        Ok(())
    }
}

/// How a program's variables and resources are written.
pub struct Names {
    vars: Vec<String>,
    resources: Vec<String>,
}

impl Names {
    /// As in the text form: quoted where needed, and numbered where a name repeats.
    pub fn unique(program: &Program) -> Self {
        Names {
            vars: spell(program.vars.iter().map(|info| &info.name)),
            resources: spell(&program.resources),
        }
    }

    /// As the program's author gave them, for people to read.
    pub fn plain(program: &Program) -> Self {
        let vars = program.vars.iter().map(|info| info.name.clone()).collect();
        Names { vars, resources: program.resources.clone() }
    }

    pub fn var(&self, var: Var) -> &str {
        &self.vars[var.index()]
    }

    pub fn resource(&self, resource: Resource) -> &str {
        &self.resources[resource.0 as usize]
    }

    /// Positive terms come first, and within each sign those of high degree.
    pub fn poly(&self, poly: &Poly) -> String {
        let mut terms: Vec<_> = poly.terms().iter().collect();
        terms.sort_by_key(|(monomial, factor)| (*factor < Int::ZERO, std::cmp::Reverse(monomial.degree())));
        let mut text = String::new();
        for (monomial, factor) in terms {
            text += match (text.is_empty(), *factor < Int::ZERO) {
                (true, true) => "-",
                (true, false) => "",
                (false, true) => " - ",
                (false, false) => " + ",
            };
            let size = factor.abs();
            let number = (!size.is_one() || monomial.degree() == 0).then(|| size.to_string());
            let vars = monomial.vars().iter().map(|&var| self.var(var));
            text += &number.as_deref().into_iter().chain(vars).collect::<Vec<_>>().join(" * ");
        }
        if text.is_empty() { "0".to_owned() } else { text }
    }

    /// Has the negative terms on the right, so that no minus sign is needed.
    pub fn atom(&self, atom: &Atom) -> String {
        let negative = atom.poly.terms().iter().filter(|(_, factor)| *factor < Int::ZERO);
        let right = -Poly::from_terms(negative.cloned());
        let left = &atom.poly + &right;
        let strict = right.degree() > 0 && right.terms()[0] == (Default::default(), Int::ONE);
        match atom.relation {
            Relation::Ge if strict => format!("{} < {}", self.poly(&(right - 1)), self.poly(&left)),
            Relation::Ge if right.degree() > 0 => format!("{} <= {}", self.poly(&right), self.poly(&left)),
            Relation::Ge => format!("{} >= {}", self.poly(&left), self.poly(&right)),
            Relation::Eq => format!("{} == {}", self.poly(&left), self.poly(&right)),
            Relation::Ne => format!("{} != {}", self.poly(&left), self.poly(&right)),
        }
    }

    pub fn expr(&self, expr: &Expr) -> String {
        match expr {
            Expr::Poly(poly) => self.poly(poly),
            Expr::Div(a, b) => format!("div({}, {})", self.poly(a), self.poly(b)),
            Expr::Min(a, b) => format!("min({}, {})", self.poly(a), self.poly(b)),
            Expr::Max(a, b) => format!("max({}, {})", self.poly(a), self.poly(b)),
            Expr::Ite(atom, a, b) => format!("ite({}, {}, {})", self.atom(atom), self.poly(a), self.poly(b)),
            Expr::Wrap { value, lo, hi } => format!("wrap({}, {lo}, {hi})", self.poly(value)),
        }
    }

    pub fn command(&self, command: &Command) -> String {
        match command {
            Command::Skip => "skip".to_owned(),
            Command::Assign(var, expr) => format!("{} = {}", self.var(*var), self.expr(expr)),
            Command::Havoc(havoc) => {
                let cause = match havoc.cause {
                    Cause::Choice => "",
                    Cause::Contents => "contents ",
                    Cause::Unmodelled => "unmodelled ",
                };
                let [lo, hi] = [&havoc.lo, &havoc.hi].map(|limit| limit.as_ref().map(|poly| self.poly(poly)));
                let limits = interval(lo, hi).map(|limits| format!(" in {limits}")).unwrap_or_default();
                format!("havoc {cause}{}{limits}", self.var(havoc.var))
            }
            Command::Assume(atom) => format!("assume {}", self.atom(atom)),
            Command::Use(resource, amount) => {
                format!("use {} {}", self.resource(*resource), self.poly(amount))
            }
            Command::Reset(resource) => format!("reset {}", self.resource(*resource)),
            Command::Check(check) => {
                let names: Vec<_> = check.resources.iter().map(|&resource| self.resource(resource)).collect();
                let total = if names.is_empty() { "nothing".to_owned() } else { names.join(" + ") };
                let side = if check.side == Side::Upper { "<=" } else { ">=" };
                format!("check {total} {side} {}", self.poly(&check.bound))
            }
        }
    }
}

fn interval(lo: Option<impl fmt::Display>, hi: Option<impl fmt::Display>) -> Option<String> {
    match (lo, hi) {
        (None, None) => None,
        (Some(lo), None) => Some(format!("{lo}..")),
        (None, Some(hi)) => Some(format!("..={hi}")),
        (Some(lo), Some(hi)) => Some(format!("{lo}..={hi}")),
    }
}

fn spell<'a>(names: impl IntoIterator<Item = &'a String>) -> Vec<String> {
    let mut seen = FxHashMap::<&str, usize>::default();
    let spell_one = |name: &'a String| {
        let bare = name.starts_with(|c: char| c.is_alphabetic() || c == '_')
            && name.chars().all(|c| c.is_alphanumeric() || c == '_')
            && !KEYWORDS.contains(&name.as_str());
        let mut text = if bare { name.clone() } else { quote(name) };
        let count = seen.entry(name).or_default();
        *count += 1;
        if *count > 1 {
            let _ = write!(text, "#{count}");
        }
        text
    };
    names.into_iter().map(spell_one).collect()
}

fn quote(name: &str) -> String {
    format!("`{}`", name.replace('\\', r"\\").replace('`', r"\`").replace('\n', r"\n"))
}
