//! Watching the sizes that a claim bounds. Each binding that it names gets a resource that follows its size.

use super::gauge::{Gauge, Term};
use super::plan::{Limit, Limits, Plan};
use crate::extract::eval::{Binding, Extractor};
use crate::extract::machine::Watch;
use crate::extract::prelude::*;
use crate::ir::{Check, Command, Resource, Side};
use crate::spec::When;

/// Shadowed variables multiply the sums that one claim stands for.
const MAX_SUMS: usize = 256;

/// A watched binding's size before a write.
pub struct Before {
    watch: Watch,
    size: Option<Poly>,
}

impl<'a> Extractor<'a> {
    /// Starts to watch a new binding, if the claim names it.
    pub fn watch(&mut self, name: &str, mut cell: Cell, is_parameter: bool) -> Eval<()> {
        let Some(plan) = self.host.plan.clone().filter(|_| self.host.frame.own) else { return Ok(()) };
        if plan.is_inherited && !is_parameter {
            return Ok(());
        }
        let value = self.peek(&Place::from(cell).targets[0]);
        let follows_return = plan.returned.as_deref() == Some(name) && matches!(value, Value::Seq(_));
        if !follows_return
            && !(plan.terms.iter().any(|term| term.root() == Some(name))
                && (is_parameter || plan.when == When::Always))
        {
            return Ok(());
        }
        if plan.when != When::Always && matches!(value, Value::Mut(_)) {
            // What the caller sees, even if the parameter is pointed elsewhere.
            cell = self.new_cell(CellInfo::default(), value.clone());
        }
        let size = self.size_of(name, cell)?;
        if size.is_some() || value == Value::Absent {
            let watch = Watch { name: name.into(), cell, resource: self.graph.resource(name.to_owned()) };
            self.state.watches.push(watch.clone());
            self.notes.watched.push(watch.name.clone());
            self.report_sizes(vec![Before { watch, size: None }])?;
        }
        Ok(())
    }

    /// A name that matched nothing must not pass as a proof.
    pub fn confirm_watched(&mut self) -> Eval<()> {
        let Some(plan) = self.host.plan.clone() else { return Ok(()) };
        let missed = plan.terms.iter().find(|term| {
            term.root().is_some_and(|name| !self.notes.watched.iter().any(|seen| **seen == *name))
        });
        let Some(term) = missed else { return Ok(()) };
        self.at = term.place.span;
        let kind = if matches!(term.gauge, Gauge::Counter) {
            "an integer"
        } else {
            "a text or a standard collection"
        };
        self.give_up(
            format!("`{}` is not {kind} anywhere that the function can reach", term.place),
            "name the variable or the field that holds it",
        )
    }

    pub fn end_watches(&mut self, first: Cell) -> Eval<()> {
        let mut ended = false;
        while let Some(watch) = self.state.watches.pop_if(|watch| watch.cell >= first) {
            // The binding may be made again by a loop, and then starts from 0.
            let size = self.size_of(&watch.name, watch.cell)?.unwrap_or_default();
            self.use_resource(watch.resource, -size);
            ended = true;
        }
        let may_rise = |plan: &Plan| {
            plan.terms
                .iter()
                .any(|term| !matches!(term.gauge, Gauge::Len | Gauge::Reserved | Gauge::Allocated))
        };
        if ended && self.host.plan.as_deref().is_some_and(may_rise) { self.check_whole_sum() } else { Ok(()) }
    }

    pub fn watched_sizes(&mut self, written: &Target) -> Eval<Vec<Before>> {
        let (Some(plan), mut sizes) = (self.host.plan.clone(), Vec::new()) else { return Ok(Vec::new()) };
        for watch in self.state.watches.clone() {
            let root = Place::from(watch.cell).targets[0].clone();
            let terms = plan.terms_of(&watch.name);
            if terms.iter().any(|term| self.reaches(&root, &term.place.fields, written)) {
                let size = self.size_of(&watch.name, watch.cell)?;
                sizes.push(Before { watch, size });
            }
        }
        Ok(sizes)
    }

    /// Whether a write to `written` can change what `fields` lead to from `from`.
    fn reaches(&self, from: &Target, fields: &[String], written: &Target) -> bool {
        let inner =
            |index| Target { cell: from.cell, path: from.path.iter().copied().chain([index]).collect() };
        let value = self.peek(from);
        let field = fields.first().and_then(|name| self.position_in(&value, name));
        match (&value, field) {
            (Value::Mut(place), _) => {
                from.overlaps(written) || place.targets.iter().any(|to| self.reaches(to, fields, written))
            }
            (Value::Compound(compound), _) if compound.shape == Shape::Boxed => {
                self.reaches(&inner(Part::INNER.index()), fields, written)
            }
            (_, Some(index)) => self.reaches(&inner(index), &fields[1..], written),
            _ => match value.adt().filter(|_| fields.is_empty()).and_then(|id| self.wrapped_buffer(id)) {
                Some(inner) if self.position_in(&value, &inner[0]).is_some() => {
                    self.reaches(from, &inner, written)
                }
                _ => from.overlaps(written),
            },
        }
    }

    pub fn report_sizes(&mut self, before: Vec<Before>) -> Eval<()> {
        let mut changed = Vec::new();
        for Before { watch, size: old } in before {
            let Some(new) = self.size_of(&watch.name, watch.cell)? else { continue };
            if old.as_ref() != Some(&new) || self.tracks_capacity {
                self.use_resource(watch.resource, new - old.unwrap_or_default());
                changed.push(watch.cell);
            }
        }
        match &mut self.unchecked {
            Some(unchecked) => unchecked.extend(changed),
            None => changed.into_iter().try_for_each(|cell| self.check_binding(cell))?,
        }
        Ok(())
    }

    pub fn use_resource(&mut self, resource: Resource, amount: Poly) {
        if !amount.is_zero() {
            let site = self.site(SiteKind::Code);
            self.emit(Command::Use(resource, amount), Some(site));
        }
    }

    pub fn check_binding(&mut self, cell: Cell) -> Eval<()> {
        let Some(plan) = self.host.plan.clone().filter(|plan| plan.when == When::Always) else {
            return Ok(());
        };
        let Some(watch) = self.state.watches.iter().find(|watch| watch.cell == cell).cloned() else {
            return Ok(());
        };
        match self.limits_now(&plan)? {
            Some(limits) => self.check_sums(&limits, Some(&watch))?,
            None => {
                let term = Term { gauge: Gauge::Guaranteed, ..plan.terms[0].clone() };
                if let Some(bound) = self.gauge(Operand::At(cell.into()), &term, &plan.entry, None)? {
                    self.check(&[Limit { side: Side::Upper, bound }], vec![watch.resource]);
                }
            }
        }
        Ok(())
    }

    /// `None` for a claim about capacity.
    fn limits_now(&mut self, plan: &Plan<'a>) -> Eval<Option<Vec<Limit>>> {
        Ok(match &plan.limits {
            Limits::Fixed(limits) => Some(limits.clone()),
            Limits::Moving { op, bound } => Some(Limit::all(*op, &self.claim_value(bound, &plan.entry)?)),
            Limits::Capacity => None,
        })
    }

    /// Checks the claim again after a write that may have moved its bound.
    pub fn check_moved_bound(&mut self, written: &Target) -> Eval<()> {
        let Some(plan) = self.host.plan.clone().filter(|plan| matches!(plan.limits, Limits::Moving { .. }))
        else {
            return Ok(());
        };
        let is_counter = |counter: &Binding| matches!(&counter.value, Value::Mut(place) if place.targets.contains(written));
        if plan.entry.counters.iter().any(is_counter) {
            let watched: Vec<_> = self.state.watches.iter().map(|watch| watch.cell).collect();
            match &mut self.unchecked {
                Some(unchecked) => unchecked.extend(watched),
                None => watched.into_iter().try_for_each(|cell| self.check_binding(cell))?,
            }
        }
        Ok(())
    }

    /// A sum holds also while none of its bindings has a value.
    pub fn check_whole_sum(&mut self) -> Eval<()> {
        if let Some(plan) = self.host.plan.clone().filter(|plan| plan.counts_moves())
            && let Some(limits) = self.limits_now(&plan)?
        {
            self.check_sums(&limits, None)?;
        }
        Ok(())
    }

    /// Checks each way to pick one binding per name.
    fn check_sums(&mut self, limits: &[Limit], including: Option<&Watch>) -> Eval<()> {
        let watches = self.state.watches.clone();
        let mut names: Vec<_> = watches
            .iter()
            .map(|watch| &watch.name)
            .filter(|name| including.is_none_or(|watch| watch.name != **name))
            .collect();
        names.sort();
        names.dedup();
        let mut sums = vec![Vec::from_iter(including.map(|watch| watch.resource))];
        for name in names {
            let bindings = || watches.iter().filter(|watch| watch.name == *name);
            sums = sums
                .iter()
                .flat_map(|sum| bindings().map(|watch| [sum.as_slice(), &[watch.resource]].concat()))
                .collect();
            if sums.len() > MAX_SUMS {
                return self.give_up(
                    format!(
                        "the names in this sum can be matched with variables in more than {MAX_SUMS} ways"
                    ),
                    "give the variables names of their own",
                );
            }
        }
        sums.into_iter().for_each(|resources| self.check(limits, resources));
        Ok(())
    }

    pub fn check(&mut self, limits: &[Limit], mut resources: Vec<Resource>) {
        resources.sort();
        for Limit { side, bound } in limits {
            let site = self.site(SiteKind::Code);
            self.emit(
                Command::Check(Check { resources: resources.clone(), side: *side, bound: bound.clone() }),
                Some(site),
            );
        }
    }

    /// The function returns `value`.
    pub fn finish<T>(&mut self, value: &Value) -> Eval<T> {
        self.note_return(value)?;
        self.check_return(value)?;
        if let Some(plan) = self.host.plan.clone().filter(|plan| plan.when != When::Always)
            && let Some(limits) = &self.limits_now(&plan)?
        {
            self.until(|this, unclaimed| {
                this.require_exit(plan.exits, value, &plan.entry, unclaimed)?;
                let mut returned = Poly::ZERO;
                for term in plan.terms.iter().filter(|term| term.root().is_none()) {
                    let Some(size) =
                        this.gauge(Operand::Value(value.clone()), term, &plan.entry, Some(unclaimed))?
                    else {
                        return this.give_up(
                            format!("`{}` is not a text or a standard collection", term.place),
                            "name the field that holds one",
                        );
                    };
                    returned = returned + size * &term.factor;
                }
                let mut watches = this.state.watches.clone();
                if plan.returned.is_some() {
                    watches.drain(..watches.len().saturating_sub(1));
                }
                let mut resources: Vec<_> = watches.iter().map(|watch| watch.resource).collect();
                if let (Some(_), Some(local)) = (&plan.returned, watches.first()) {
                    let counted = this.size_of(&local.name, local.cell)?.unwrap_or_default();
                    this.use_resource(local.resource, returned - counted);
                } else if plan.when == When::Return {
                    resources.push(this.graph.resource("return".to_owned()));
                    this.use_resource(resources[resources.len() - 1], returned);
                }
                this.check(limits, resources);
                Ok(())
            })?;
        }
        if self.host.plan.as_ref().is_some_and(|plan| plan.when == When::Always) {
            // A closure that is returned runs later, and may hold bindings that the claim names.
            value.callables().into_iter().try_for_each(|id| self.escape(&Value::Callable(id)))?;
        }
        Err(Stop::Diverged)
    }

    /// `None` if the binding holds no value, or one that the claim's terms do not measure.
    fn size_of(&mut self, name: &str, cell: Cell) -> Eval<Option<Poly>> {
        let (Some(plan), mut total) = (self.host.plan.clone(), None::<Poly>) else { return Ok(None) };
        for term in plan.terms_of(name) {
            if let Some(size) = self.gauge(Operand::At(cell.into()), &term, &plan.entry, None)? {
                total = Some(total.unwrap_or_default() + size * &term.factor);
            }
        }
        Ok(total)
    }
}
