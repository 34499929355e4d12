//! `IndexSet`.

use std::borrow::Borrow;
use std::collections::btree_set::{self, BTreeSet};
use std::hash::RandomState;

use crate::intrinsics::any_index;

#[derive(Clone)]
pub struct IndexSet<T, S = RandomState> {
    modelled_elements: BTreeSet<T>,
    _hasher: Option<S>,
}

impl<T> IndexSet<T> {
    pub fn new() -> Self {
        IndexSet { modelled_elements: BTreeSet::new(), _hasher: None }
    }

    pub fn with_capacity(_capacity: usize) -> Self {
        Self::new()
    }
}

impl<T: Ord, S> IndexSet<T, S> {
    pub fn with_hasher(hasher: S) -> Self {
        IndexSet { modelled_elements: BTreeSet::new(), _hasher: Some(hasher) }
    }

    pub fn reserve(&mut self, _additional: usize) {}

    pub fn len(&self) -> usize {
        self.modelled_elements.len()
    }

    pub fn is_empty(&self) -> bool {
        self.modelled_elements.is_empty()
    }

    pub fn iter(&self) -> btree_set::Iter<'_, T> {
        self.modelled_elements.iter()
    }

    /// Takes `&mut`, so that brbo can note the answer on the set itself.
    pub fn contains<Q: Ord + ?Sized>(&mut self, item: &Q) -> bool
    where
        T: Borrow<Q>,
    {
        self.modelled_elements.contains(item)
    }

    pub fn get<Q: Ord + ?Sized>(&self, item: &Q) -> Option<&T>
    where
        T: Borrow<Q>,
    {
        self.modelled_elements.get(item)
    }

    pub fn get_index_of<Q: Ord + ?Sized>(&self, item: &Q) -> Option<usize>
    where
        T: Borrow<Q>,
    {
        if self.modelled_elements.contains(item) { Some(any_index(self.len())) } else { None }
    }

    pub fn get_index(&self, index: usize) -> Option<&T> {
        if index < self.len() { self.modelled_elements.last() } else { None }
    }

    pub fn first(&self) -> Option<&T> {
        self.modelled_elements.iter().next()
    }

    pub fn last(&self) -> Option<&T> {
        self.modelled_elements.iter().next_back()
    }

    pub fn insert(&mut self, item: T) -> bool {
        self.modelled_elements.insert(item)
    }

    pub fn insert_full(&mut self, item: T) -> (usize, bool) {
        let is_new = self.modelled_elements.insert(item);
        (any_index(self.len()), is_new)
    }

    pub fn swap_remove<Q: Ord + ?Sized>(&mut self, item: &Q) -> bool
    where
        T: Borrow<Q>,
    {
        self.modelled_elements.remove(item)
    }

    pub fn shift_remove<Q: Ord + ?Sized>(&mut self, item: &Q) -> bool
    where
        T: Borrow<Q>,
    {
        self.modelled_elements.remove(item)
    }

    pub fn swap_remove_index(&mut self, index: usize) -> Option<T> {
        if index < self.len() { self.pop() } else { None }
    }

    pub fn shift_remove_index(&mut self, index: usize) -> Option<T> {
        self.swap_remove_index(index)
    }

    pub fn pop(&mut self) -> Option<T> {
        self.modelled_elements.pop_last()
    }

    pub fn clear(&mut self) {
        self.modelled_elements.clear();
    }

    pub fn truncate(&mut self, len: usize) {
        while self.modelled_elements.len() > len {
            self.modelled_elements.pop_last();
        }
    }

    pub fn retain<F: FnMut(&T) -> bool>(&mut self, keep: F) {
        self.modelled_elements.retain(keep);
    }

    /// Changes nothing, but makes brbo forget which element it has seen at the front.
    pub fn sort(&mut self) {
        if let Some(item) = self.modelled_elements.pop_last() {
            assert!(self.modelled_elements.insert(item));
        }
    }
}

impl<T, S> Default for IndexSet<T, S> {
    fn default() -> Self {
        IndexSet { modelled_elements: BTreeSet::new(), _hasher: None }
    }
}

impl<T: Ord, S> Extend<T> for IndexSet<T, S> {
    fn extend<I: IntoIterator<Item = T>>(&mut self, items: I) {
        self.modelled_elements.extend(items);
    }
}

impl<T: Ord, S> FromIterator<T> for IndexSet<T, S> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let mut set = Self::default();
        set.modelled_elements.extend(items);
        set
    }
}

impl<T, S> IntoIterator for IndexSet<T, S> {
    type Item = T;
    type IntoIter = btree_set::IntoIter<T>;

    fn into_iter(self) -> Self::IntoIter {
        self.modelled_elements.into_iter()
    }
}

impl<'s, T, S> IntoIterator for &'s IndexSet<T, S> {
    type Item = &'s T;
    type IntoIter = btree_set::Iter<'s, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.modelled_elements.iter()
    }
}
