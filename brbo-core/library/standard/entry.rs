//! The methods of a map's `Entry`. Those of `VacantEntry` and `OccupiedEntry` are built in.

use std::collections::hash_map::Entry;

pub fn or_insert<'m, K, V>(this: Entry<'m, K, V>, default: V) -> &'m mut V {
    match this {
        Entry::Occupied(entry) => entry.into_mut(),
        Entry::Vacant(entry) => entry.insert(default),
    }
}

pub fn or_insert_with<'m, K, V>(this: Entry<'m, K, V>, default: impl FnOnce() -> V) -> &'m mut V {
    match this {
        Entry::Occupied(entry) => entry.into_mut(),
        Entry::Vacant(entry) => entry.insert(default()),
    }
}

pub fn or_insert_with_key<'m, K, V>(this: Entry<'m, K, V>, default: impl FnOnce(&K) -> V) -> &'m mut V {
    match this {
        Entry::Occupied(entry) => entry.into_mut(),
        Entry::Vacant(entry) => {
            let value = default(entry.key());
            entry.insert(value)
        }
    }
}

pub fn or_default<'m, K, V: Default>(this: Entry<'m, K, V>) -> &'m mut V {
    match this {
        Entry::Occupied(entry) => entry.into_mut(),
        Entry::Vacant(entry) => entry.insert(V::default()),
    }
}

pub fn and_modify<K, V>(this: Entry<'_, K, V>, modify: impl FnOnce(&mut V)) -> Entry<'_, K, V> {
    match this {
        Entry::Occupied(mut entry) => {
            modify(entry.get_mut());
            Entry::Occupied(entry)
        }
        Entry::Vacant(entry) => Entry::Vacant(entry),
    }
}
