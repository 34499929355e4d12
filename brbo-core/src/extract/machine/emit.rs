//! Writing commands, and the cheap facts that save writing them.

use std::rc::Rc;

use crate::extract::Harmless;
use crate::extract::prelude::*;
use crate::ir::{Command, Havoc, Relation, Resource, Step, VarInfo};

/// How many path facts and computed values a state remembers. Forgetting one only costs precision.
pub const REMEMBERED: usize = 48;

/// A program under construction, in a form that can be rolled back.
#[derive(Default)]
pub struct Graph {
    pub nodes: usize,
    pub edges: Vec<Edge>,
    pub vars: Vec<Variable>,
    pub resources: Vec<String>,
}

pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub step: Step,
}

pub struct Variable {
    pub info: VarInfo,
    /// The comparison that this 0 or 1 variable stands for.
    meaning: Option<Atom>,
}

impl Graph {
    pub fn node(&mut self) -> usize {
        self.nodes += 1;
        self.nodes - 1
    }

    pub fn var(&mut self, name: &str, role: Role, range: Range) -> Var {
        // Only dead code has a vacant range, but a variable with one would block every run at its start.
        let range = if range.is_empty() { Range::default() } else { range };
        self.vars.push(Variable { info: VarInfo { name: name.to_owned(), role, range }, meaning: None });
        Var(self.vars.len() as u32 - 1)
    }

    pub fn resource(&mut self, name: String) -> Resource {
        self.resources.push(name);
        Resource(self.resources.len() as u32 - 1)
    }

    pub fn info(&self, var: Var) -> &VarInfo {
        &self.vars[var.0 as usize].info
    }

    /// Calls a number after the first binding that holds it, so that invariants read in the user's names.
    pub fn name_after(&mut self, value: &Value, binding: &str) {
        let (number, suffix) = match value {
            Value::Shared(inner) => return self.name_after(inner, binding),
            Value::Int(int) => (&int.poly, ""),
            Value::Char(char) => (&char.width, ".len_utf8()"),
            Value::Seq(seq) => (&seq.len, ".len()"),
            _ => return,
        };
        let Some(Variable { info, .. }) = number.as_var().map(|var| &mut self.vars[var.index()]) else {
            return;
        };
        if info.role != Role::Input && ["any", "value", "quotient"].contains(&info.name.as_str()) {
            info.name = format!("{binding}{suffix}");
        }
    }

    pub fn link(&mut self, from: usize, to: usize) {
        self.edges.push(Edge { from, to, step: Step { command: Command::Skip, site: None } });
    }
}

/// A polynomial as `sign * form + offset`, where `form` has no constant and leads with a positive term.
struct Affine {
    form: Poly,
    sign: Int,
    offset: Int,
}

impl Affine {
    fn of(poly: &Poly) -> Affine {
        let offset = poly.constant_term();
        let form = poly - offset.clone();
        if form.terms().first().is_some_and(|(_, coefficient)| *coefficient < Int::ZERO) {
            Affine { form: -form, sign: Int::NEG_ONE, offset }
        } else {
            Affine { form, sign: Int::ONE, offset }
        }
    }
}

impl<'a, H: Host<'a>> Machine<'a, H> {
    pub fn emit(&mut self, command: Command, site: Option<SiteId>) {
        let to = self.graph.node();
        self.graph.edges.push(Edge { from: self.state.node, to, step: Step { command, site } });
        self.state.node = to;
    }

    /// The values that `poly` can have here.
    pub fn interval(&self, poly: &Poly) -> Range {
        let fact =
            |form: &Poly| self.state.facts.iter().find(|fact| fact.form == *form).map(|fact| &fact.range);
        let mut range = Range::of(poly, |var| {
            let known = self.state.facts.iter().find(|fact| fact.form.as_var() == Some(var));
            known.map_or(&self.graph.info(var).range, |fact| &fact.range).clone()
        });
        if poly.vars().nth(1).is_some() {
            let Affine { form, sign, offset } = Affine::of(poly);
            if let Some(known) = fact(&form) {
                range = range.meet(&known.scaled(&sign).plus(&between(offset.clone(), offset)));
            }
        }
        range
    }

    pub fn decide(&self, atom: &Atom) -> Option<bool> {
        self.interval(&atom.poly).decides(atom.relation)
    }

    pub fn surely(&self, atom: Atom) -> bool {
        self.decide(&atom) == Some(true)
    }

    /// Goes on only where `atom` holds.
    pub fn assume(&mut self, mut atom: Atom) -> Eval<()> {
        if let Some(holds) = self.decide(&atom) {
            return if holds { Ok(()) } else { Err(Stop::Diverged) };
        }
        if atom.relation == Relation::Ne {
            let range = self.interval(&atom.poly);
            if range.lo == Some(Int::ZERO) {
                atom = ge(atom.poly, 1);
            } else if range.hi == Some(Int::ZERO) {
                atom = le(atom.poly, -1);
            }
        }
        match atom.relation {
            Relation::Ge => self.remember(&atom.poly, self.interval(&atom.poly).meet(&at_least(0))),
            Relation::Eq => self.remember(&atom.poly, between(0, 0)),
            Relation::Ne => {}
        }
        self.emit(Command::Assume(atom), None);
        Ok(())
    }

    fn remember(&mut self, poly: &Poly, range: Range) {
        let Affine { form, sign, offset } = Affine::of(poly);
        let range = range.plus(&between(-&offset, -offset)).scaled(&sign);
        let facts = Rc::make_mut(&mut self.state.facts);
        facts.retain(|fact| fact.form != form);
        if facts.len() == REMEMBERED {
            facts.remove(REMEMBERED / 2);
        }
        facts.push(super::memory::Fact { form, range });
    }

    /// A variable that holds `expr`, which lies in `range`. The same expression gives the same variable.
    pub fn define(&mut self, name: &str, role: Role, expr: Expr, range: Range) -> Poly {
        if let Some(known) = self.state.computed.iter().find(|known| known.expr == expr) {
            return known.var.into();
        }
        let var = self.graph.var(name, role, range);
        let computed = Rc::make_mut(&mut self.state.computed);
        if computed.len() == REMEMBERED {
            computed.remove(REMEMBERED / 2);
        }
        computed.push(super::memory::Computed { expr: expr.clone(), var });
        self.emit(Command::Assign(var, expr), None);
        var.into()
    }

    /// Any value in `range` that also lies from `lo` to `hi`.
    pub fn havoc(&mut self, role: Role, range: Range, lo: Option<Poly>, hi: Option<Poly>, why: Why) -> Poly {
        let limits = Range {
            lo: lo.as_ref().and_then(|lo| self.interval(lo).lo),
            hi: hi.as_ref().and_then(|hi| self.interval(hi).hi),
        };
        if let Some(only) = lo.as_ref().filter(|_| lo == hi) {
            return only.clone();
        }
        if let Why::Unmodelled(site) = why
            && role != Role::Flag
            && self.is_harmless(Some(site), Harmless::GivesLittle)
        {
            return lo.filter(|_| limits.is_natural()).unwrap_or_default();
        }
        let var = self.graph.var(if role == Role::Flag { "flag" } else { "any" }, role, range.meet(&limits));
        let (cause, site) = match why {
            Why::Choice => (Cause::Choice, self.site(SiteKind::Code)),
            Why::Contents => (Cause::Contents, self.site(SiteKind::Code)),
            Why::Panic => (Cause::Contents, self.site(SiteKind::Panic)),
            Why::Unmodelled(site) => (Cause::Unmodelled, site),
        };
        self.emit(Command::Havoc(Havoc { var, lo, hi, cause }), Some(site));
        var.into()
    }

    /// Any value from `lo` to `hi`.
    pub fn pick(&mut self, lo: impl Into<Poly>, hi: impl Into<Poly>, why: Why) -> Poly {
        self.havoc(Role::Local, Range::default(), Some(lo.into()), Some(hi.into()), why)
    }

    pub fn pick_in(&mut self, range: Range, why: Why) -> Poly {
        let (lo, hi) = (range.lo.clone().map(Poly::from), range.hi.clone().map(Poly::from));
        self.havoc(Role::Local, range, lo, hi, why)
    }

    /// 0 or 1.
    pub fn coin(&mut self, why: Why) -> Poly {
        self.havoc(Role::Flag, between(0, 1), Some(Poly::ZERO), Some(1.into()), why)
    }

    pub fn unknown_bool(&mut self) -> Value {
        Value::Bool(self.coin(Why::Contents))
    }

    /// Whether `atom` holds, as a `bool`.
    pub fn truth(&mut self, atom: Atom) -> Value {
        if let Some(holds) = self.decide(&atom) {
            return holds.into();
        }
        let flag =
            self.define("test", Role::Flag, Expr::Ite(atom.clone(), 1.into(), Poly::ZERO), between(0, 1));
        if let Some(var) = flag.as_var() {
            self.graph.vars[var.0 as usize].meaning = Some(atom);
        }
        Value::Bool(flag)
    }

    /// The atom that says that a `bool` is true.
    pub fn is_set(&self, flag: &Poly) -> Atom {
        let meaning = |poly: &Poly| self.graph.vars[poly.as_var()?.0 as usize].meaning.clone();
        meaning(flag).or_else(|| Some(meaning(&(-flag + 1))?.negated())).unwrap_or_else(|| ge(flag, 1))
    }
}
