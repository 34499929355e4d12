//! The models of `indexmap` keep another order, so each method starts from equal collections, and only what does not
//! depend on the order is compared.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fmt::Debug;

use super::{Token, lists, same, seen};
use crate::indexmap as model;
use crate::standard::entry;

#[test]
fn entries() {
    let filled = |change: &dyn Fn(&mut HashMap<u8, Token>)| {
        let mut map = HashMap::from([(1, Token(1))]);
        change(&mut map);
        BTreeMap::from_iter(map)
    };
    macro_rules! same_entries {
        ($($name:ident($($arg:expr),*))*) => {$(
            for key in [1, 2] {
                same!(
                    filled(&|map| _ = seen(map.entry(key).$name($($arg),*))),
                    filled(&|map| _ = seen(entry::$name(map.entry(key), $($arg),*)))
                );
            }
        )*};
    }
    same_entries! {
        or_insert(Token(9)) or_insert_with(|| Token(seen(9))) or_insert_with_key(|&key| Token(seen(key))) or_default()
        and_modify(|token| token.0 += seen(1))
    }
}

fn unordered<T: Ord + Debug>(items: impl IntoIterator<Item = T>) -> BTreeSet<T> {
    items.into_iter().collect()
}

/// Runs each expression on a real collection and on its model, and compares its value and the length that is left.
macro_rules! same_on_both {
    ($ty:ty, $items:expr, |$this:ident| $($action:expr;)*) => {$(
        same!(
            {
                use ::indexmap::*;
                #[allow(unused_mut, reason = "some of the methods only read")]
                let mut $this: $ty = $items.collect();
                (format!("{:?}", $action), $this.len())
            },
            {
                use model::*;
                #[allow(unused_mut, reason = "some of the methods only read")]
                let mut $this: $ty = $items.collect();
                (format!("{:?}", $action), $this.len())
            }
        );
    )*};
}

#[test]
fn index_map() {
    for (list, key) in lists().zip((0..5).cycle()) {
        let (at, hasher) = (usize::from(key), std::hash::RandomState::new);
        same_on_both! { IndexMap<u8, u8>, list.iter().map(|&n| (n, 2 * n)), |pairs|
            [IndexMap::<u8, u8>::new().len(), IndexMap::<u8, u8>::with_capacity(4).len(), IndexMap::<u8, u8>::default().len()];
            [IndexMap::<u8, u8>::with_hasher(hasher()).len(), IndexMap::<u8, u8>::with_capacity_and_hasher(4, hasher()).len()];
            (pairs.reserve(9), pairs.shrink_to_fit(), pairs.is_empty());
            (unordered(pairs.iter()), unordered(&pairs), unordered(pairs.keys()), unordered(pairs.values()));
            unordered(pairs.iter_mut());
            unordered(&mut pairs);
            unordered(pairs.values_mut());
            (unordered(pairs.clone()), unordered(pairs.clone().into_keys()), unordered(pairs.clone().into_values()));
            (pairs.contains_key(&key), pairs.get(&key), pairs.get_key_value(&key));
            pairs.get_mut(&key);
            pairs[&key];
            pairs[at] % 2;
            pairs.get_index_of(&key).map(|index| index < pairs.len());
            (pairs.get_index(at).is_some(), pairs.first() == pairs.iter().next(), pairs.last() == pairs.iter().next_back());
            pairs.insert(key, 9);
            { let (index, old) = pairs.insert_full(key, 9); (index < pairs.len(), old) };
            pairs.extend([(key, 9), (7, 9)]);
            pairs.swap_remove(&key);
            pairs.shift_remove(&key);
            pairs.swap_remove_index(at).is_some();
            pairs.shift_remove_index(at).is_some();
            pairs.pop().is_some();
            pairs.clear();
            pairs.truncate(at);
            pairs.retain(|&other, _| other < key);
            { pairs.sort_keys(); pairs.reverse(); unordered(&pairs) };
            if at < pairs.len() { pairs.move_index(0, at); pairs.swap_indices(0, at) };
            pairs.entry(key).or_insert(9);
            pairs.entry(key).or_default();
            pairs.entry(key).and_modify(|value| *value += 1).or_insert_with(|| seen(9));
            match pairs.entry(key) {
                map::Entry::Occupied(mut entry) => [*entry.get(), *entry.get_mut(), entry.insert(9), *entry.into_mut()],
                map::Entry::Vacant(entry) => [*entry.insert(9); 4],
            };
        }
    }
}

#[test]
fn index_set() {
    for (list, item) in lists().zip((0..5).cycle()) {
        let at = usize::from(item);
        same_on_both! { IndexSet<u8>, list.iter().copied(), |set|
            [IndexSet::<u8>::new().len(), IndexSet::<u8>::with_capacity(4).len(), IndexSet::<u8>::default().len()];
            IndexSet::<u8>::with_hasher(std::hash::RandomState::new()).len();
            (set.reserve(9), set.is_empty(), set.contains(&item), set.get(&item));
            (unordered(set.iter()), unordered(&set), unordered(set.clone()));
            set.get_index_of(&item).map(|index| index < set.len());
            (set.get_index(at).is_some(), set.first() == set.iter().next(), set.last() == set.iter().next_back());
            set.insert(item);
            { let (index, is_new) = set.insert_full(item); (index < set.len(), is_new) };
            set.extend([item, 7]);
            set.swap_remove(&item);
            set.shift_remove(&item);
            set.swap_remove_index(at).is_some();
            set.shift_remove_index(at).is_some();
            set.pop().is_some();
            set.clear();
            set.truncate(at);
            set.retain(|&other| other < item);
            { set.sort(); unordered(&set) };
        }
    }
}
