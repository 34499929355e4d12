//! Branches, jumps and loops.
//!
//! The generic methods only box their closures. There are hundreds of those, and a copy of each method for each would
//! make the crate several times slower to build.

use crate::extract::prelude::*;
use crate::ir::Command;

/// The end of a [`Machine::labelled`] region, as somewhere to jump to.
#[derive(Clone, Copy, Debug)]
pub struct Exit(usize);

pub struct Arrival {
    pub state: State,
    pub value: Value,
}

/// Everything that a trial run has to undo.
pub struct Checkpoint {
    state: State,
    nodes: usize,
    edges: usize,
    vars: usize,
    resources: usize,
    premises: usize,
    overflows: usize,
    arrivals: Vec<usize>,
}

/// Each round makes something unknown, so real loops settle in a few.
const MAX_ROUNDS: usize = 64;

/// Code that is given an exit to jump to.
type Region<'r, 'a, H, T = Value> = Box<dyn FnOnce(&mut Machine<'a, H>, Exit) -> Eval<T> + 'r>;
pub type Action<'r, 'a, H> = Box<dyn FnOnce(&mut Machine<'a, H>) -> Eval + 'r>;

impl<'a, H: Host<'a>> Machine<'a, H> {
    /// Runs `body` as a scope, and joins its end with every jump to the exit that it is given.
    pub fn labelled(&mut self, body: impl FnOnce(&mut Self, Exit) -> Eval) -> Eval {
        self.run_labelled(Box::new(body))
    }

    fn run_labelled(&mut self, body: Region<'_, 'a, H>) -> Eval {
        let (first_cell, bindings) = (self.next_cell(), self.host.variables());
        let (exit, first_store) = (Exit(self.exits.len()), self.borrows_stored.len());
        self.exits.push(Vec::new());
        let ended = body(self, exit);
        let mut arrivals = self.exits.pop().unwrap_or_default();
        self.host.restore_variables(bindings);
        arrivals
            .extend(reached(ended)?.map(|value| Arrival { state: std::mem::take(&mut self.state), value }));
        let mut left = Vec::with_capacity(arrivals.len());
        super::choice::keep_apart(&mut arrivals);
        let ty = self.owned_type(&arrivals);
        for Arrival { state, value } in arrivals {
            self.state = state;
            let is_untyped =
                matches!(value, Value::Unknown(Ty::Unknown, _)) || value.shape() == Some(Shape::Converted);
            let value = if is_untyped { H::coerce(self, value, &ty) } else { Ok(value) };
            if let Some(value) = reached(
                value.and_then(|value| self.end_scope(first_cell, first_store, &value).map(|()| value)),
            )? {
                left.push(Arrival { state: std::mem::take(&mut self.state), value });
            }
        }
        self.merge(left)
    }

    pub fn scoped(&mut self, body: impl FnOnce(&mut Self) -> Eval) -> Eval {
        self.labelled(|this, _| body(this))
    }

    pub fn jump<T>(&mut self, exit: Exit, value: Value) -> Eval<T> {
        self.arrive(exit, value);
        Err(Stop::Diverged)
    }

    fn arrive(&mut self, exit: Exit, value: Value) {
        self.exits[exit.0].push(Arrival { state: self.state.clone(), value });
    }

    /// Jumps to an exit that takes no value.
    pub fn leave<T>(&mut self, exit: Exit) -> Eval<T> {
        self.jump(exit, Value::Absent)
    }

    /// Runs `first`, and `otherwise` where `first` jumps to the exit that it is given.
    pub fn attempt(
        &mut self,
        first: impl FnOnce(&mut Self, Exit) -> Eval,
        otherwise: impl FnOnce(&mut Self) -> Eval,
    ) -> Eval {
        self.run_attempt(Box::new(first), Box::new(otherwise))
    }

    fn run_attempt(&mut self, first: Region<'_, 'a, H>, otherwise: Action<'_, 'a, H>) -> Eval {
        self.labelled(|this, done| {
            this.labelled(|this, fail| {
                let value = first(this, fail)?;
                this.jump(done, value)
            })?;
            otherwise(this)
        })
    }

    /// `Some` of what `body` gives, or `None` where it jumps.
    pub fn optional(&mut self, body: impl FnOnce(&mut Self, Exit) -> Eval) -> Eval {
        self.run_optional(Box::new(body))
    }

    fn run_optional(&mut self, body: Region<'_, 'a, H>) -> Eval {
        self.attempt(|this, fail| Ok(body(this, fail)?.some()), |_| Ok(Value::none()))
    }

    /// Whether `body` runs to its end without jumping.
    pub fn passes(&mut self, body: impl FnOnce(&mut Self, Exit) -> Eval<()>) -> Eval {
        self.run_passes(Box::new(body))
    }

    fn run_passes(&mut self, body: Region<'_, 'a, H, ()>) -> Eval {
        self.attempt(|this, fail| body(this, fail).map(|()| true.into()), |_| Ok(false.into()))
    }

    /// Runs `body` up to its end or its jump.
    pub fn until(&mut self, body: impl FnOnce(&mut Self, Exit) -> Eval<()>) -> Eval<()> {
        self.run_until(Box::new(body))
    }

    fn run_until(&mut self, body: Region<'_, 'a, H, ()>) -> Eval<()> {
        self.labelled(|this, exit| body(this, exit).map(|()| Value::Absent)).map(drop)
    }

    /// Goes on only where `test` does not jump: the other runs panic, or do not exist.
    pub fn assume_passes<T>(&mut self, test: impl FnOnce(&mut Self, Exit) -> Eval<T>) -> Eval<T> {
        self.exits.push(Vec::new());
        let result = test(self, Exit(self.exits.len() - 1));
        self.exits.pop();
        result
    }

    /// Goes on where `atom` holds, and jumps to `fail` elsewhere.
    pub fn require(&mut self, atom: Atom, fail: Exit) -> Eval<()> {
        if let Some(holds) = self.decide(&atom) {
            return if holds { Ok(()) } else { self.leave(fail) };
        }
        let before = self.state.clone();
        reached::<()>(self.assume(atom.negated()).and_then(|()| self.leave(fail)))?;
        self.state = before;
        self.assume(atom)
    }

    /// Either goes on or jumps to `fail`.
    pub fn may_jump(&mut self, why: Why, fail: Exit) -> Eval<()> {
        let coin = self.coin(why);
        self.require(ge(coin, 1), fail)
    }

    pub fn branch(
        &mut self,
        test: Atom,
        then: impl FnOnce(&mut Self) -> Eval,
        otherwise: impl FnOnce(&mut Self) -> Eval,
    ) -> Eval {
        self.run_branch(test, Box::new(then), Box::new(otherwise))
    }

    fn run_branch(&mut self, test: Atom, then: Action<'_, 'a, H>, otherwise: Action<'_, 'a, H>) -> Eval {
        match self.decide(&test) {
            Some(true) => then(self),
            Some(false) => otherwise(self),
            None => self.attempt(|this, fail| this.require(test, fail).and_then(|()| then(this)), otherwise),
        }
    }

    /// Runs `case` for each value from 0 to `count - 1` that `selector` can have.
    pub fn switch(
        &mut self,
        selector: &Poly,
        count: usize,
        mut case: impl FnMut(&mut Self, usize) -> Eval,
    ) -> Eval {
        self.run_switch(selector, count, &mut case)
    }

    fn run_switch(
        &mut self,
        selector: &Poly,
        count: usize,
        case: &mut dyn FnMut(&mut Self, usize) -> Eval,
    ) -> Eval {
        if let Some(index) = as_index(selector).filter(|&index| index < count) {
            return case(self, index);
        }
        self.labelled(|this, done| {
            let before = this.state.clone();
            for index in 0..count {
                this.state = before.clone();
                let value = this.assume(eq(selector, Poly::constant(index))).and_then(|()| case(this, index));
                reached::<()>(value.and_then(|value| this.jump(done, value)))?;
            }
            Err(Stop::Diverged)
        })
    }

    /// Runs `body` for ever: it ends only by a jump. Each trial run shows more of what a round changes,
    /// until the state at the head covers the state that comes back to it.
    pub fn repeat<T>(&mut self, mut body: impl FnMut(&mut Self) -> Eval<()>) -> Eval<T> {
        self.rereading.loops += 1;
        let ended = self.run_loop(&mut body);
        self.rereading.loops -= 1;
        ended.and(Err(Stop::Diverged))
    }

    fn run_loop(&mut self, body: &mut dyn FnMut(&mut Self) -> Eval<()>) -> Eval<()> {
        let span = self.at;
        let mut head = self.loop_head();
        for _ in 0..MAX_ROUNDS {
            self.approach_loop(&mut head)?;
            let start = self.checkpoint();
            let entered = self.enter_loop(&head);
            let site = self.site(SiteKind::Loop);
            self.emit(Command::Skip, Some(site));
            let came_back = reached(self.scoped(|this| body(this).map(|()| Value::Absent)))?.is_some();
            self.at = span;
            if !came_back || self.close_loop(&mut head, &entered)? {
                self.remember_loop(head);
                return Err(Stop::Diverged);
            }
            self.roll_back(start);
        }
        self.refuse(
            "the values in this loop keep changing their shape",
            "move its body into a function with a claim",
        )
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            state: self.state.clone(),
            nodes: self.graph.nodes,
            edges: self.graph.edges.len(),
            vars: self.graph.vars.len(),
            resources: self.graph.resources.len(),
            premises: self.notes.premises.len(),
            overflows: self.notes.overflows.points.len(),
            arrivals: self.exits.iter().map(Vec::len).collect(),
        }
    }

    pub fn jumped_since(&self, checkpoint: &Checkpoint) -> bool {
        self.exits.iter().zip(&checkpoint.arrivals).any(|(arrivals, count)| arrivals.len() > *count)
            || self.graph.edges[checkpoint.edges..]
                .iter()
                .any(|edge| matches!(edge.step.command, Command::Check(_)))
    }

    pub fn roll_back(&mut self, to: Checkpoint) {
        self.state = to.state;
        self.graph.nodes = to.nodes;
        self.graph.edges.truncate(to.edges);
        self.graph.vars.truncate(to.vars);
        self.graph.resources.truncate(to.resources);
        self.notes.premises.truncate(to.premises);
        self.notes.overflows.points.truncate(to.overflows);
        self.exits.iter_mut().zip(to.arrivals).for_each(|(arrivals, count)| arrivals.truncate(count));
    }

    pub fn require_true(&mut self, value: &Value, fail: Exit) -> Eval<()> {
        match value {
            Value::Bool(flag) => self.require(self.is_set(flag), fail),
            other => {
                self.escape(other)?;
                self.may_jump(Why::Contents, fail)
            }
        }
    }
}
