//! Cells, and reading and writing through places.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::cells::Cells;
use super::recall::Seen;
use crate::extract::prelude::*;
use crate::ir::Resource;

/// What is known at one program location.
#[derive(Clone, Default)]
pub struct State {
    pub node: usize,
    pub cells: Cells,
    pub watches: Vec<Watch>,
    pub facts: Rc<Vec<Fact>>,
    pub computed: Rc<Vec<Computed>>,
    pub seen: Rc<Vec<Seen>>,
    /// How many arguments of the call that is starting own a guard and have no parameter yet.
    pub guards_in_transit: usize,
}

/// A variable that the claim names, and the resource that follows its size.
#[derive(Clone)]
pub struct Watch {
    pub name: Rc<str>,
    pub cell: Cell,
    pub resource: Resource,
}

/// `form` lies in `range`.
#[derive(Clone, PartialEq)]
pub struct Fact {
    pub form: Poly,
    pub range: Range,
}

/// `var` holds `expr`.
#[derive(Clone, PartialEq)]
pub struct Computed {
    pub expr: Expr,
    pub var: Var,
}

#[derive(Clone, Default)]
pub struct CellInfo {
    pub name: Rc<str>,
    /// A binding without `mut`: unknown code cannot change it.
    pub immutable: bool,
    /// For a parameter of a generic type: the crate's traits that bound it.
    pub bounds: Option<Rc<[crate::source::TraitId]>>,
    /// A parameter whose type is written, and is not generic.
    pub typed: bool,
    /// The written type of a variable that is declared without a value.
    pub declared: Ty,
    /// For a variable whose type rustc cannot name: how many pointers it sees around that type.
    pub pointers: Option<usize>,
    /// It is a copy of what a shared reference points to, which no compiled code can write.
    pub read_only: bool,
    /// It stands for memory that is not tracked.
    pub detached: bool,
    /// What a `&mut` parameter points to, which the caller can use after the return.
    pub is_callers: bool,
    /// The sequence that this cell is an element or a slice of, and that follows its changes.
    pub part_of: Option<Lender>,
    /// It is the flag that says whether the guards at this place are still to be dropped.
    pub drops: Option<Target>,
}

#[derive(Clone)]
pub struct Lender {
    pub target: Target,
    pub lent: Lent,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Lent {
    Element,
    Slice,
    /// A string's bytes, as a vector.
    Bytes,
}

impl<'a, H: Host<'a>> Machine<'a, H> {
    pub fn next_cell(&self) -> Cell {
        Cell(self.cells.len())
    }

    pub fn new_cell(&mut self, info: CellInfo, value: Value) -> Cell {
        let cell = self.next_cell();
        self.cells.push(info);
        self.state.cells.insert(cell, value);
        cell
    }

    pub fn temporary(&mut self, value: Value) -> Place {
        self.new_cell(CellInfo::default(), value).into()
    }

    /// What a `&mut` points to. For an unknown one, that is a stand-in.
    pub fn pointee(&mut self, reference: &Value) -> Eval<Place> {
        match self.force(reference.clone())? {
            Value::Mut(place) => Ok((*place).clone()),
            Value::Unknown(_, origin) => Ok(self.stand_in(Value::Unknown(Ty::Unknown, origin))),
            _ => self.decline(),
        }
    }

    pub fn stand_in(&mut self, value: Value) -> Place {
        self.new_cell(CellInfo { detached: true, ..CellInfo::default() }, value).into()
    }

    /// A place for an element of the sequence at `owner`.
    pub fn lend_element(&mut self, owner: &Place, element: Value) -> Eval<Place> {
        self.lend(owner, element, Lent::Element)
    }

    /// A place for a slice of the sequence at `owner`.
    pub fn lend_slice(&mut self, owner: &Place, slice: Seq) -> Eval<Place> {
        self.lend(owner, slice.into(), Lent::Slice)
    }

    /// A place for the bytes of the string at `owner`.
    pub fn lend_bytes(&mut self, owner: &Place, bytes: Seq) -> Eval<Place> {
        self.lend(owner, bytes.into(), Lent::Bytes)
    }

    fn lend(&mut self, owner: &Place, value: Value, lent: Lent) -> Eval<Place> {
        let mut place = owner.clone();
        for target in &mut place.targets {
            let info =
                CellInfo { part_of: Some(Lender { target: target.clone(), lent }), ..CellInfo::default() };
            *target = Target { cell: self.new_cell(info, value.clone()), path: Default::default() };
        }
        Ok(place)
    }

    /// The value at `target` as it is stored.
    pub fn peek(&self, target: &Target) -> Value {
        let mut value = self.state.cells.get(target.cell).unwrap_or(&Value::UNTRACKED);
        if let Value::Unknown(Ty::Exposed, origin) = value {
            return Value::Unknown(Ty::Unknown, *origin);
        }
        for &index in &target.path {
            match value.parts().get(index) {
                Some(part) => value = part,
                None if matches!(value, Value::Absent) => return Value::Absent,
                None => return Value::Unknown(Ty::Unknown, value.origin()),
            }
        }
        value.clone()
    }

    pub fn read(&mut self, place: &Place) -> Eval {
        self.switch(&place.selector, place.targets.len(), |this, index| {
            let target = &place.targets[index];
            match this.peek(target) {
                Value::Unknown(ty, origin) if ty != Ty::Unknown => {
                    // Stored, so that two reads agree.
                    let value = this.fresh(&ty, origin)?;
                    this.put(target, value.clone());
                    Ok(value)
                }
                value => Ok(value),
            }
        })
    }

    /// Replaces a value without telling anyone: for a new description of the same value.
    pub fn put(&mut self, target: &Target, value: Value) {
        fn replaced(old: &Value, path: &[usize], new: Value) -> Value {
            match path.split_first() {
                None => new,
                Some((&index, rest)) => match old.parts().get(index) {
                    Some(part) => old.with_part(index, replaced(part, rest, new)),
                    None => old.clone(),
                },
            }
        }
        if value.borrows() {
            self.borrows_stored.push(target.cell);
        }
        if let Some(old) = self.state.cells.get(target.cell)
            && !matches!(old, Value::Unknown(Ty::Exposed, _))
        {
            let new = replaced(old, &target.path, value);
            self.state.cells.insert(target.cell, new);
        }
    }

    pub fn write(&mut self, place: &Place, value: Value) -> Eval<()> {
        let stored = self.switch(&place.selector, place.targets.len(), |this, index| {
            this.store(&place.targets[index], value.clone()).map(|()| Value::Absent)
        });
        stored.map(drop)
    }

    /// Every change to memory comes through here, which is what lets a claim see every peak.
    pub fn store(&mut self, target: &Target, mut value: Value) -> Eval<()> {
        if self.state.cells.get(target.cell).is_none() {
            return self.give_up(
                "this writes to a temporary that is no longer followed",
                "bind the value to a variable first",
            );
        }
        if self.cells[target.cell.0].read_only {
            return self.refuse_write();
        }
        self.written.push(target.clone());
        let replaced = self.peek(target);
        if !std::mem::take(&mut self.guards.is_assigning) {
            self.guards.abandon(&replaced);
            self.guards.abandon(&value);
        }
        let is_known = !matches!(value, Value::Unknown(..));
        if replaced.any(&mut |part| {
            matches!(part, Value::Shared(_) | Value::Mut(_)) || is_known && matches!(part, Value::Unknown(..))
        }) {
            // A closure may have borrowed what the old reference points to.
            self.rebound.push(target.clone());
        }
        // A closure that the caller gets runs later, and may hold bindings that the claim names.
        let is_handed_over = self.cells[target.cell.0].is_callers
            && self.host.claim().watches_variables
            && !value.callables().is_empty();
        if is_handed_over || value.borrows() && !self.keeps_borrows(target) {
            value = self.detach(&value)?;
        }
        if let (Value::Seq(seq), true) = (&mut value, self.tracks_capacity) {
            self.renew_version(Rc::make_mut(seq));
        }
        self.lose_replaced_streams(target, &value)?;
        let root = Target { cell: target.cell, path: Default::default() };
        let before = H::before_store(self, target, &value)?;
        let old = self.peek(&root);
        self.put(target, value);
        H::after_store(self, target, before)?;
        if let Some(Lender { target: owner, lent }) = self.cells[target.cell.0].part_of.clone()
            && let Value::Seq(seq) = self.peek(&owner)
        {
            let new = self.peek(&root);
            let changed = match (lent, &old, &new) {
                (Lent::Element, ..) => self.with_element_replaced(&seq, &old, &new)?,
                (Lent::Slice, Value::Seq(old), Value::Seq(new)) => {
                    self.with_slice_replaced(&seq, old, new)?
                }
                (Lent::Bytes, Value::Seq(old), Value::Seq(new)) => {
                    Seq { room: new.room.clone(), ..seq.resized(&seq.len + &new.len - &old.len) }
                }
                (Lent::Bytes, ..) => {
                    let any = self.fresh(&Ty::text(SeqKind::String), new.origin())?;
                    self.seq_of_value(&any)?
                }
                _ => self.scrambled(&seq, new.origin())?,
            };
            return self.store(&owner, changed.into());
        }
        H::may_unwind(self, Some((target, &replaced)))
    }

    /// A claim counts the bytes of whatever is in the place that it names, and a new stream there is not counted.
    fn lose_replaced_streams(&mut self, target: &Target, new: &Value) -> Eval<()> {
        if !self.counts_streams {
            return Ok(());
        }
        // A variable that borrows the stream may come to borrow another, but a field is what the claim names.
        let streams_in = |value: &Value| {
            self.streams_in(value, !target.path.is_empty() || self.cells[target.cell.0].is_callers)
        };
        let old = streams_in(&self.peek(target));
        if old.is_empty() || old == streams_in(new) {
            return Ok(());
        }
        let origin = new.origin().or_else(|| {
            self.unmodelled(
                "this replaces the stream whose bytes are counted",
                "replace it in another function",
            )
        });
        old.iter().try_for_each(|stream| self.escape_to(stream, origin))
    }

    fn streams_in(&self, value: &Value, with_borrowed: bool) -> Vec<Value> {
        match value {
            _ if value.shape() == Some(Shape::Stream) => vec![value.clone()],
            Value::Mut(place) if with_borrowed => {
                place.targets.iter().flat_map(|target| self.streams_in(&self.peek(target), true)).collect()
            }
            Value::Shared(inner) => self.streams_in(inner, with_borrowed),
            _ => value.parts().iter().flat_map(|part| self.streams_in(part, true)).collect(),
        }
    }

    /// Code that compiles cannot write behind a shared reference, so something before it was misread.
    pub fn refuse_write<T>(&self) -> Eval<T> {
        self.give_up(
            "this changes a value that brbo takes to be behind a shared reference",
            "write out the type of the variable that is changed",
        )
    }

    /// Whether a borrow stored at `target` stays in sight: not in an element, a lock, an unknown value or one with a destructor.
    fn keeps_borrows(&self, target: &Target) -> bool {
        let Some(mut value) = self.state.cells.get(target.cell) else { return false };
        for &index in &target.path {
            let may_be_guard = self.may_hold_guard && value.shape() == Some(Shape::Boxed);
            match value.parts().get(index) {
                Some(part) if !self.has_destructor(value) && !may_be_guard => value = part,
                _ => return false,
            }
        }
        let info = &self.cells[target.cell.0];
        info.part_of.is_none() && !info.detached && !matches!(value, Value::Unknown(Ty::Exposed, _))
    }

    pub fn load(&mut self, operand: &Operand) -> Eval {
        match operand {
            Operand::At(place) => self.read(place),
            Operand::Value(value) | Operand::Frozen(value) => self.force(value.clone()),
        }
    }

    pub fn place_of(&mut self, operand: &Operand) -> Place {
        match operand {
            Operand::At(place) => place.clone(),
            Operand::Value(value @ Value::Unknown(..)) => self.stand_in(value.clone()),
            Operand::Frozen(value) => {
                let info = CellInfo { detached: true, read_only: true, ..CellInfo::default() };
                self.new_cell(info, value.clone()).into()
            }
            Operand::Value(value) => self.temporary(value.clone()),
        }
    }

    fn has_checked_type(&self, value: &Value) -> bool {
        self.checked_type.is_some()
            && value.any(&mut |part| part.shape() == Some(Shape::Lock) || part.adt() == self.checked_type)
    }

    pub fn part_of(&mut self, operand: &Operand, part: impl Into<Part>) -> Eval<Operand> {
        let (whole, index) = (self.load(operand)?, part.into().index());
        let part =
            || whole.parts().get(index).cloned().unwrap_or(Value::Unknown(Ty::Unknown, whole.origin()));
        Ok(match operand {
            Operand::At(place) => Operand::At(place.part(index)),
            // A write through a lock's guard or an unknown pointer outlasts it, so a type's claim has to see that.
            Operand::Value(_) if self.has_checked_type(&whole) => {
                Operand::At(self.temporary(whole).part(index))
            }
            Operand::Value(_) => Operand::Value(part()),
            Operand::Frozen(_) => Operand::Frozen(part()),
        })
    }

    /// One step through a reference or a standard smart pointer, if the operand is one.
    pub fn follow(&mut self, operand: &Operand) -> Eval<Option<Operand>> {
        let value = self.load(operand)?;
        Ok(Some(match &value {
            Value::Shared(inner) => Operand::Frozen((**inner).clone()),
            Value::Mut(place) if matches!(operand, Operand::Frozen(_)) => Operand::Frozen(self.read(place)?),
            Value::Mut(place) => Operand::At((**place).clone()),
            Value::Compound(compound) => match compound.shape {
                Shape::Boxed => self.part_of(operand, Part::INNER)?,
                Shape::Counted => Operand::Frozen(value[Part::INNER].clone()),
                Shape::Cow => Operand::Frozen(match &value[Part::COW_CONTENTS] {
                    Value::Seq(seq) => seq.behind_cow().into(),
                    other => other.clone(),
                }),
                _ => return Ok(None),
            },
            _ => return Ok(None),
        }))
    }

    /// What stands behind all references and standard smart pointers.
    pub fn peel(&mut self, mut operand: Operand) -> Eval<Operand> {
        while let Some(inner) = self.follow(&operand)? {
            self.spend()?;
            operand = inner;
        }
        Ok(operand)
    }

    /// The operand, and then what each reference or standard smart pointer in it points to.
    pub fn pointer_chain(&mut self, operand: Operand) -> Eval<Vec<Operand>> {
        let mut chain = vec![operand];
        while let Some(inner) = self.follow(&chain[chain.len() - 1])? {
            self.spend()?;
            chain.push(inner);
        }
        Ok(chain)
    }

    pub fn referent(&mut self, value: &Value) -> Eval {
        let operand = self.peel(Operand::Value(value.clone()))?;
        self.load(&operand)
    }

    /// Ends the bindings from `first` on, and frees their cells unless something still points there.
    /// An older cell only can if a borrow was stored in it from `first_store` on.
    pub fn end_scope(&mut self, first: Cell, first_store: usize, result: &Value) -> Eval<()> {
        if self.state.cells.last().is_none_or(|last| last < first) {
            return Ok(());
        }
        H::end_of_scope(self, first, result)?;
        let mut found = Vec::new();
        let pointing: BTreeSet<_> =
            self.borrows_stored[first_store..].iter().filter(|&&cell| cell < first).collect();
        let older = pointing.into_iter().filter_map(|&cell| self.state.cells.get(cell));
        older.chain([result]).for_each(|value| self.cells_behind(value, &mut found));
        let mut kept = BTreeSet::new();
        while let Some(cell) = found.pop() {
            if cell >= first && kept.insert(cell) {
                found.extend(self.cells[cell.0].part_of.as_ref().map(|lender| lender.target.cell));
                self.state.cells.get(cell).inspect(|value| self.cells_behind(value, &mut found));
            }
        }
        self.state.cells.retain(|cell| cell < first || kept.contains(&cell));
        Ok(())
    }

    /// The cells that `value` points to directly.
    pub fn cells_behind(&self, value: &Value, found: &mut Vec<Cell>) {
        value.any(&mut |inner| {
            match inner {
                Value::Mut(place) => found.extend(place.targets.iter().map(|target| target.cell)),
                Value::Callable(id) => found.extend(self.host.captures(*id)),
                _ => {}
            }
            false
        });
    }

    pub fn seq_of_value(&mut self, value: &Value) -> Eval<Seq> {
        match self.referent(value)? {
            Value::Seq(seq) => Ok((*seq).clone()),
            other => Err(Stop::Declined(self.reason(other.origin()).map(Box::new))),
        }
    }

    pub fn borrow(&mut self, operand: &Operand, mutable: bool) -> Eval {
        Ok(if mutable { self.place_of(operand).into() } else { self.load(operand)?.shared() })
    }

    /// Makes the writes of `changes` count as one, with no check between them.
    pub fn together(&mut self, changes: impl FnOnce(&mut Self) -> Eval<()>) -> Eval<()> {
        let outer = self.unchecked.replace(Vec::new());
        let result = changes(self);
        let mut changed = std::mem::replace(&mut self.unchecked, outer).unwrap_or_default();
        result?;
        changed.sort();
        changed.dedup();
        changed.into_iter().try_for_each(|cell| H::check_watched(self, cell))?;
        H::may_unwind(self, None)
    }
}
