//! Bringing states together, at joins and at loop heads.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::cells::Cells;
use super::memory::Fact;
use super::widen::{Horizon, Leaf, is_varying, marked_like};
use crate::extract::prelude::*;
use crate::ir::Command;

/// Holds a region's value while its arrivals are merged.
const RESULT: Cell = Cell(usize::MAX - 1);

/// A template for each cell that differs.
type Templates = BTreeMap<Cell, Value>;

pub struct LoopHead {
    templates: Templates,
    horizon: Horizon,
    key: LoopKey,
    /// The cells at its start, in order.
    cells: Vec<Cell>,
}

/// Tells apart the loops of one run: where each is, and how deep in scopes, calls and cells.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct LoopKey {
    bytes: (usize, usize),
    depths: [usize; 3],
}

/// The templates that each loop settled on before, by the cell's position. An outer loop's trial runs meet an inner
/// one again and again, and starting from these keeps that from being exponential. A wrong guess only costs precision.
#[derive(Default)]
pub struct LoopMemory(BTreeMap<LoopKey, Vec<(usize, Value)>>);

pub struct EnteredLoop {
    node: usize,
    cells: Cells,
    vars: Vec<Var>,
}

/// A number that differs between the paths that meet.
struct Incoming {
    cell: Cell,
    leaf: Leaf,
    value: Poly,
}

impl<'a, H: Host<'a>> Machine<'a, H> {
    pub fn merge(&mut self, mut arrivals: Vec<Arrival>) -> Eval {
        if arrivals.len() <= 1 {
            let Arrival { state, value } = arrivals.pop().ok_or(Stop::Diverged)?;
            self.state = state;
            return Ok(value);
        }
        let with_result = |Arrival { mut state, value }| {
            state.cells.insert(RESULT, value);
            state
        };
        let mut states: Vec<State> = arrivals.into_iter().map(with_result).collect();
        let templates = loop {
            self.spend()?;
            let templates = self.templates_for(&states);
            let mut settled = true;
            for state in &mut states {
                self.state = std::mem::take(state);
                settled &= self.conform_state(&templates)?;
                *state = std::mem::take(&mut self.state);
            }
            if settled {
                break templates;
            }
        };
        let mut columns = Vec::new();
        for state in &mut states {
            self.state = std::mem::take(state);
            let incoming = self.incoming(&templates);
            let ranges: Vec<_> = incoming.iter().map(|number| self.interval(&number.value)).collect();
            columns.push((incoming, ranges));
            *state = std::mem::take(&mut self.state);
        }
        // Numbers that agree on every path share one variable.
        let mut shared: BTreeMap<Vec<&Poly>, Var> = BTreeMap::new();
        let mut merged = Vec::new();
        for (row, first) in columns[0].0.iter().enumerate() {
            let values: Vec<_> = columns.iter().map(|(incoming, _)| &incoming[row].value).collect();
            merged.push(if values.iter().all(|value| **value == first.value) {
                first.value.clone()
            } else {
                let hull = columns
                    .iter()
                    .fold(columns[0].1[row].clone(), |hull, (_, ranges)| hull.hull(&ranges[row]));
                (*shared.entry(values).or_insert_with(|| self.merge_var(first, &hull))).into()
            });
        }
        let node = self.graph.node();
        for (column, state) in states.iter().enumerate() {
            self.state.node = state.node;
            for (values, var) in &shared {
                self.emit(Command::Assign(*var, Expr::Poly(values[column].clone())), None);
            }
            self.graph.link(self.state.node, node);
        }
        self.state = states.into_iter().reduce(common_knowledge).unwrap_or_default();
        self.state.node = node;
        self.instantiate(&templates, merged);
        Ok(self.state.cells.remove(RESULT).unwrap_or(Value::Absent))
    }

    fn templates_for(&mut self, states: &[State]) -> Templates {
        let mut templates = Templates::new();
        // Types behind a `&mut` are looked up in the current state.
        self.state = states[0].clone();
        for state in &states[1..] {
            templates.extend(
                states[0].cells.differing(&state.cells).into_iter().map(|cell| (cell, Value::Absent)),
            );
        }
        for (cell, template) in &mut templates {
            let mut values = states.iter().map(|state| state.cells.get_or_absent(*cell));
            let first = values.next().cloned().unwrap_or(Value::Absent);
            *template = values.fold(first, |old, new| self.widen(&old, new, Horizon::NONE, false));
        }
        templates
    }

    /// Gives each cell the shape of its template. False if that cut a borrow loose, which changes other cells.
    fn conform_state(&mut self, templates: &Templates) -> Eval<bool> {
        let mut lost = Vec::new();
        for (cell, template) in templates {
            let (old, already_lost) = (self.state.cells.get_or_absent(*cell).clone(), lost.len());
            let value = self.conform(&old, template, &mut lost);
            if lost.len() > already_lost {
                self.guards.abandon(&old);
            }
            if !self.sources.limited_types().is_empty()
                && self.count_limited(&value) < self.count_limited(&old)
            {
                H::part_with(self, &old)?;
            }
            self.state.cells.insert(*cell, value);
        }
        for value in &lost {
            self.escape(value)?;
        }
        Ok(lost.is_empty())
    }

    fn count_limited(&self, value: &Value) -> usize {
        usize::from(self.is_limited(value))
            + value.parts().iter().map(|part| self.count_limited(part)).sum::<usize>()
    }

    fn incoming(&self, templates: &Templates) -> Vec<Incoming> {
        let mut incoming = Vec::new();
        for (&cell, template) in templates {
            self.map_leaves(template, self.state.cells.get(cell), &mut |mark, value, leaf| {
                incoming.extend(is_varying(mark).then(|| Incoming { cell, leaf, value: value.clone() }));
                Poly::ZERO
            });
        }
        incoming
    }

    fn instantiate(&mut self, templates: &Templates, numbers: Vec<Poly>) {
        let mut numbers = numbers.into_iter();
        for (&cell, template) in templates {
            let value = self.map_leaves(template, self.state.cells.get(cell), &mut |mark, _, _| {
                if is_varying(mark) { numbers.next().unwrap_or_default() } else { mark.clone() }
            });
            self.state.cells.insert(cell, value);
        }
    }

    fn merge_var(&mut self, number: &Incoming, range: &Range) -> Var {
        let name = self.cells.get(number.cell.0).map(|info| &*info.name).filter(|name| !name.is_empty());
        let name = format!("{}{}", name.unwrap_or("value"), number.leaf.suffix);
        self.graph.var(&name, number.leaf.role, number.leaf.range.meet(range))
    }

    pub fn loop_head(&self) -> LoopHead {
        let horizon = Horizon { cell: self.next_cell(), callable: self.host.next_callable() };
        let cells: Vec<_> = self.state.cells.iter().map(|(cell, _)| cell).collect();
        let bytes = self.at.byte_range();
        let key = LoopKey {
            bytes: (bytes.start, bytes.end),
            depths: [self.exits.len(), self.host.calls().len(), cells.len()],
        };
        let guess = |(position, earlier): &(usize, Value)| {
            let value = self.state.cells.get_or_absent(cells[*position]);
            Some((cells[*position], marked_like(value, earlier))).filter(|(_, template)| template != value)
        };
        LoopHead {
            templates: self.loops.0.get(&key).into_iter().flatten().filter_map(guess).collect(),
            horizon,
            key,
            cells,
        }
    }

    pub fn remember_loop(&mut self, head: LoopHead) {
        let positioned = |(cell, template)| Some((head.cells.binary_search(&cell).ok()?, template));
        let templates: Vec<_> = head.templates.into_iter().filter_map(positioned).collect();
        if !templates.is_empty() {
            self.loops.0.insert(head.key, templates);
        }
    }

    /// Makes the head's templates cover the current state, and the state fit them. True if they already covered it.
    fn cover(&mut self, head: &mut LoopHead, base: &Cells) -> Eval<bool> {
        let mut covered = true;
        loop {
            self.spend()?;
            for (cell, at_head) in base.iter() {
                let value = self.state.cells.get_or_absent(cell).clone();
                let old = head.templates.get(&cell).unwrap_or(at_head);
                if !old.is_same(&value) {
                    let new = self.widen(old, &value, head.horizon, false);
                    if new != *old {
                        covered = false;
                        head.templates.insert(cell, new);
                    }
                }
            }
            if self.conform_state(&head.templates)? {
                return Ok(covered);
            }
        }
    }

    /// Fits the state before a loop to its head. That is never rolled back, so templates may mention what it makes.
    pub fn approach_loop(&mut self, head: &mut LoopHead) -> Eval<()> {
        self.cover(head, &self.state.cells.clone()).map(drop)
    }

    pub fn enter_loop(&mut self, head: &LoopHead) -> EnteredLoop {
        let mut vars = Vec::new();
        for number in self.incoming(&head.templates) {
            let var = self.merge_var(&number, &Range::default());
            self.emit(Command::Assign(var, Expr::Poly(number.value)), None);
            vars.push(var);
        }
        self.instantiate(&head.templates, vars.iter().map(|&var| var.into()).collect());
        for &cell in head.templates.keys() {
            let named = self.named(&self.state.cells.get_or_absent(cell).clone());
            self.state.cells.insert(cell, named);
        }
        self.emit(Command::Skip, None);
        EnteredLoop { node: self.state.node, cells: self.state.cells.clone(), vars }
    }

    /// `value`, with a name for the contents of each slice that it or its fields refer to, which lasts for one round.
    fn named(&mut self, value: &Value) -> Value {
        match value {
            Value::Shared(inner) => match &**inner {
                Value::Seq(seq) => Value::from(self.identified((**seq).clone())).shared(),
                _ => value.clone(),
            },
            _ if matches!(value.shape(), Some(Shape::Struct(_))) => {
                value.with_parts(value.parts().iter().map(|part| self.named(part)).collect())
            }
            _ => value.clone(),
        }
    }

    /// Draws the back edge, unless the head has to be widened first.
    pub fn close_loop(&mut self, head: &mut LoopHead, entered: &EnteredLoop) -> Eval<bool> {
        if !self.cover(head, &entered.cells)? {
            return Ok(false);
        }
        let values = self.incoming(&head.templates).into_iter().map(|number| number.value);
        let mut pending: Vec<_> = entered
            .vars
            .iter()
            .copied()
            .zip(values)
            .filter(|(var, value)| value.as_var() != Some(*var))
            .collect();
        // The assignments are simultaneous: write a variable only once no other assignment reads it.
        while !pending.is_empty() {
            let is_read =
                |var| pending.iter().any(|(other, value)| *other != var && value.vars().any(|v| v == var));
            if let Some(index) = pending.iter().position(|(var, _)| !is_read(*var)) {
                let (var, value) = pending.remove(index);
                self.emit(Command::Assign(var, Expr::Poly(value)), None);
            } else {
                let var = pending[0].0;
                let info = self.graph.info(var).clone();
                let saved = self.graph.var(&info.name, info.role, info.range);
                self.emit(Command::Assign(saved, Expr::Poly(var.into())), None);
                for (_, value) in &mut pending {
                    *value = value.substitute(|v| if v == var { saved } else { v }.into());
                }
            }
        }
        self.graph.link(self.state.node, entered.node);
        Ok(true)
    }
}

/// `a`, with only the facts that `b` has too.
fn common_knowledge(mut a: State, b: State) -> State {
    if !Rc::ptr_eq(&a.facts, &b.facts) {
        let shared = |fact: &Fact| {
            let other = b.facts.iter().find(|other| other.form == fact.form)?;
            Some(Fact { form: fact.form.clone(), range: fact.range.hull(&other.range) })
        };
        a.facts = Rc::new(a.facts.iter().filter_map(shared).collect());
    }
    if !Rc::ptr_eq(&a.computed, &b.computed) {
        Rc::make_mut(&mut a.computed).retain(|computed| b.computed.contains(computed));
    }
    if !Rc::ptr_eq(&a.seen, &b.seen) {
        Rc::make_mut(&mut a.seen).retain(|seen| b.seen.contains(seen));
    }
    a
}
