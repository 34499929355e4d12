//! The values of all cells. Every branch copies this, so a copy only counts references.

use std::rc::Rc;

use crate::extract::prelude::*;

/// Sorted by cell.
#[derive(Clone, Default)]
pub struct Cells(Vec<Slot>);

type Slot = (Cell, Rc<Value>);

impl Cells {
    fn find(&self, cell: Cell) -> Result<usize, usize> {
        self.0.binary_search_by_key(&cell, |(cell, _)| *cell)
    }

    pub fn get(&self, cell: Cell) -> Option<&Value> {
        self.find(cell).ok().map(|index| &*self.0[index].1)
    }

    pub fn get_or_absent(&self, cell: Cell) -> &Value {
        self.get(cell).unwrap_or(&Value::Absent)
    }

    pub fn insert(&mut self, cell: Cell, value: Value) {
        match self.find(cell) {
            Ok(index) => self.0[index].1 = Rc::new(value),
            Err(index) => self.0.insert(index, (cell, Rc::new(value))),
        }
    }

    pub fn remove(&mut self, cell: Cell) -> Option<Value> {
        self.find(cell).ok().map(|index| Rc::unwrap_or_clone(self.0.remove(index).1))
    }

    pub fn retain(&mut self, mut keep: impl FnMut(Cell) -> bool) {
        self.0.retain(|(cell, _)| keep(*cell));
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn last(&self) -> Option<Cell> {
        self.0.last().map(|(cell, _)| *cell)
    }

    pub fn iter(&self) -> impl Iterator<Item = (Cell, &Value)> {
        self.0.iter().map(|(cell, value)| (*cell, &**value))
    }

    /// The cells that may not hold the same in both.
    pub fn differing(&self, other: &Cells) -> Vec<Cell> {
        let same = |(a, b): &(&Slot, &Slot)| a.0 == b.0 && Rc::ptr_eq(&a.1, &b.1);
        let shared = self.0.iter().zip(&other.0).take_while(same).count();
        let differs = |cell: &Cell| {
            !self.get(*cell).zip(other.get(*cell)).is_some_and(|(a, b)| std::ptr::eq(a, b) || a.is_same(b))
        };
        let only_there =
            other.0[shared..].iter().map(|(cell, _)| *cell).filter(|cell| self.get(*cell).is_none());
        self.0[shared..].iter().map(|(cell, _)| *cell).filter(differs).chain(only_there).collect()
    }
}
