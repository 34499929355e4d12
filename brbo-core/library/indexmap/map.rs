//! `IndexMap` and its entries.

use std::borrow::Borrow;
use std::collections::btree_map::{self, BTreeMap};
use std::hash::RandomState;
use std::ops::Index;

use crate::intrinsics::any_index;

#[derive(Clone)]
pub struct IndexMap<K, V, S = RandomState> {
    modelled_elements: BTreeMap<K, V>,
    _hasher: Option<S>,
}

impl<K, V> IndexMap<K, V> {
    pub fn new() -> Self {
        IndexMap { modelled_elements: BTreeMap::new(), _hasher: None }
    }

    pub fn with_capacity(_capacity: usize) -> Self {
        Self::new()
    }
}

impl<K: Ord, V, S> IndexMap<K, V, S> {
    pub fn with_hasher(hasher: S) -> Self {
        IndexMap { modelled_elements: BTreeMap::new(), _hasher: Some(hasher) }
    }

    pub fn with_capacity_and_hasher(_capacity: usize, hasher: S) -> Self {
        Self::with_hasher(hasher)
    }

    pub fn reserve(&mut self, _additional: usize) {}

    pub fn shrink_to_fit(&mut self) {}

    pub fn len(&self) -> usize {
        self.modelled_elements.len()
    }

    pub fn is_empty(&self) -> bool {
        self.modelled_elements.is_empty()
    }

    pub fn iter(&self) -> btree_map::Iter<'_, K, V> {
        self.modelled_elements.iter()
    }

    pub fn iter_mut(&mut self) -> btree_map::IterMut<'_, K, V> {
        self.modelled_elements.iter_mut()
    }

    pub fn keys(&self) -> btree_map::Keys<'_, K, V> {
        self.modelled_elements.keys()
    }

    pub fn values(&self) -> btree_map::Values<'_, K, V> {
        self.modelled_elements.values()
    }

    pub fn values_mut(&mut self) -> btree_map::ValuesMut<'_, K, V> {
        self.modelled_elements.values_mut()
    }

    pub fn into_keys(self) -> btree_map::IntoKeys<K, V> {
        self.modelled_elements.into_keys()
    }

    pub fn into_values(self) -> btree_map::IntoValues<K, V> {
        self.modelled_elements.into_values()
    }

    /// Takes `&mut`, so that brbo can note the answer on the map itself.
    pub fn contains_key<Q: Ord + ?Sized>(&mut self, key: &Q) -> bool
    where
        K: Borrow<Q>,
    {
        self.modelled_elements.contains_key(key)
    }

    pub fn get<Q: Ord + ?Sized>(&self, key: &Q) -> Option<&V>
    where
        K: Borrow<Q>,
    {
        self.modelled_elements.get(key)
    }

    pub fn get_key_value<Q: Ord + ?Sized>(&self, key: &Q) -> Option<(&K, &V)>
    where
        K: Borrow<Q>,
    {
        self.modelled_elements.get_key_value(key)
    }

    pub fn get_mut<Q: Ord + ?Sized>(&mut self, key: &Q) -> Option<&mut V>
    where
        K: Borrow<Q>,
    {
        self.modelled_elements.get_mut(key)
    }

    pub fn get_index_of<Q: Ord + ?Sized>(&self, key: &Q) -> Option<usize>
    where
        K: Borrow<Q>,
    {
        if self.modelled_elements.contains_key(key) { Some(any_index(self.len())) } else { None }
    }

    pub fn get_index(&self, index: usize) -> Option<(&K, &V)> {
        if index < self.len() { self.modelled_elements.last_key_value() } else { None }
    }

    pub fn first(&self) -> Option<(&K, &V)> {
        self.modelled_elements.iter().next()
    }

    pub fn last(&self) -> Option<(&K, &V)> {
        self.modelled_elements.iter().next_back()
    }

    pub fn insert(&mut self, key: K, value: V) -> Option<V> {
        self.modelled_elements.insert(key, value)
    }

    pub fn insert_full(&mut self, key: K, value: V) -> (usize, Option<V>) {
        let old = self.modelled_elements.insert(key, value);
        (any_index(self.len()), old)
    }

    pub fn entry(&mut self, key: K) -> Entry<'_, K, V> {
        match self.modelled_elements.entry(key) {
            btree_map::Entry::Occupied(entry) => Entry::Occupied(OccupiedEntry { entry }),
            btree_map::Entry::Vacant(entry) => Entry::Vacant(VacantEntry { entry }),
        }
    }

    pub fn swap_remove<Q: Ord + ?Sized>(&mut self, key: &Q) -> Option<V>
    where
        K: Borrow<Q>,
    {
        self.modelled_elements.remove(key)
    }

    pub fn shift_remove<Q: Ord + ?Sized>(&mut self, key: &Q) -> Option<V>
    where
        K: Borrow<Q>,
    {
        self.modelled_elements.remove(key)
    }

    pub fn swap_remove_index(&mut self, index: usize) -> Option<(K, V)> {
        if index < self.len() { self.pop() } else { None }
    }

    pub fn shift_remove_index(&mut self, index: usize) -> Option<(K, V)> {
        self.swap_remove_index(index)
    }

    pub fn pop(&mut self) -> Option<(K, V)> {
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

    pub fn retain<F: FnMut(&K, &mut V) -> bool>(&mut self, keep: F) {
        self.modelled_elements.retain(keep);
    }

    pub fn sort_keys(&mut self) {
        self.reorder();
    }

    pub fn reverse(&mut self) {
        self.reorder();
    }

    pub fn move_index(&mut self, _from: usize, _to: usize) {
        self.reorder();
    }

    pub fn swap_indices(&mut self, _first: usize, _second: usize) {
        self.reorder();
    }

    /// Changes nothing, but makes brbo forget which element it has seen at the front.
    fn reorder(&mut self) {
        if let Some((key, value)) = self.modelled_elements.pop_last() {
            assert!(self.modelled_elements.insert(key, value).is_none());
        }
    }
}

impl<K, V, S> Default for IndexMap<K, V, S> {
    fn default() -> Self {
        IndexMap { modelled_elements: BTreeMap::new(), _hasher: None }
    }
}

impl<K: Ord, V, S> Extend<(K, V)> for IndexMap<K, V, S> {
    fn extend<I: IntoIterator<Item = (K, V)>>(&mut self, pairs: I) {
        self.modelled_elements.extend(pairs);
    }
}

impl<K: Ord, V, S> FromIterator<(K, V)> for IndexMap<K, V, S> {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(pairs: I) -> Self {
        let mut map = Self::default();
        map.modelled_elements.extend(pairs);
        map
    }
}

impl<K, V, S> IntoIterator for IndexMap<K, V, S> {
    type Item = (K, V);
    type IntoIter = btree_map::IntoIter<K, V>;

    fn into_iter(self) -> Self::IntoIter {
        self.modelled_elements.into_iter()
    }
}

impl<'m, K, V, S> IntoIterator for &'m IndexMap<K, V, S> {
    type Item = (&'m K, &'m V);
    type IntoIter = btree_map::Iter<'m, K, V>;

    fn into_iter(self) -> Self::IntoIter {
        self.modelled_elements.iter()
    }
}

impl<'m, K, V, S> IntoIterator for &'m mut IndexMap<K, V, S> {
    type Item = (&'m K, &'m mut V);
    type IntoIter = btree_map::IterMut<'m, K, V>;

    fn into_iter(self) -> Self::IntoIter {
        self.modelled_elements.iter_mut()
    }
}

impl<K: Ord + Borrow<Q>, V, Q: Ord + ?Sized, S> Index<&Q> for IndexMap<K, V, S> {
    type Output = V;

    fn index(&self, key: &Q) -> &V {
        self.modelled_elements.get(key).unwrap()
    }
}

impl<K: Ord, V, S> Index<usize> for IndexMap<K, V, S> {
    type Output = V;

    fn index(&self, index: usize) -> &V {
        self.get_index(index).unwrap().1
    }
}

pub enum Entry<'m, K, V> {
    Occupied(OccupiedEntry<'m, K, V>),
    Vacant(VacantEntry<'m, K, V>),
}

pub struct OccupiedEntry<'m, K, V> {
    entry: btree_map::OccupiedEntry<'m, K, V>,
}

pub struct VacantEntry<'m, K, V> {
    entry: btree_map::VacantEntry<'m, K, V>,
}

impl<'m, K: Ord, V> Entry<'m, K, V> {
    pub fn or_insert(self, default: V) -> &'m mut V {
        self.or_insert_with(|| default)
    }

    pub fn or_default(self) -> &'m mut V
    where
        V: Default,
    {
        self.or_insert_with(V::default)
    }

    pub fn or_insert_with<F: FnOnce() -> V>(self, default: F) -> &'m mut V {
        match self {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => entry.insert(default()),
        }
    }

    pub fn and_modify<F: FnOnce(&mut V)>(mut self, modify: F) -> Self {
        if let Entry::Occupied(entry) = &mut self {
            modify(entry.get_mut());
        }
        self
    }
}

impl<'m, K: Ord, V> OccupiedEntry<'m, K, V> {
    pub fn get(&self) -> &V {
        self.entry.get()
    }

    pub fn get_mut(&mut self) -> &mut V {
        self.entry.get_mut()
    }

    pub fn into_mut(self) -> &'m mut V {
        self.entry.into_mut()
    }

    pub fn insert(&mut self, value: V) -> V {
        self.entry.insert(value)
    }
}

impl<'m, K: Ord, V> VacantEntry<'m, K, V> {
    pub fn insert(self, value: V) -> &'m mut V {
        self.entry.insert(value)
    }
}
