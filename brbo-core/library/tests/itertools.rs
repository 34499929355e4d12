use itertools::Itertools;

use super::{Source, Token, lists, same, same_adaptors, same_methods, seen, stepped};
use crate::itertools as model;

fn is_small(number: u8) -> bool {
    seen(number) < 3
}

fn checked(number: u8) -> Result<u8, u8> {
    if number < 3 { Ok(number) } else { Err(number) }
}

#[test]
#[allow(deprecated, unstable_name_collisions, reason = "users call these methods all the same")]
fn adaptors() {
    for (list, other) in lists().zip(lists().skip(7)) {
        let source = || Source(list.iter());
        same_adaptors!(model, source();
            unique() unique_by(|n| seen(n / 2)) dedup() dedup_by(|a, b| seen(a / 2) == seen(b / 2)) positions(is_small)
            batching(|items| Some(items.next()? + items.next()?)) take_while_inclusive(|&n| is_small(n)) intersperse(9)
            interleave(Source(other.iter())) zip_eq(source()) zip_eq(Source(other.iter())) pad_using(4, |at| seen(at) as u8)
        );
        same_adaptors!(model, source().map(checked); map_ok(seen));
        same_adaptors!(model, source().map(|n| checked(n).ok()); while_some());
    }
}

#[test]
fn sorting() {
    for list in lists() {
        same_adaptors!(model, Source(list.iter());
            sorted() sorted_unstable() sorted_by(|a, b| seen(b).cmp(a)) sorted_unstable_by(|a, b| seen(b).cmp(a))
            sorted_by_key(|n| seen(n / 2)) sorted_unstable_by_key(|n| seen(n / 2)) sorted_by_cached_key(|n| seen(n / 2))
        );
    }
}

#[test]
fn tuples() {
    type Two = (u8, u8);
    type Three = (u8, u8, u8);
    for list in lists() {
        let source = || Source(list.iter());
        same!(source().next_tuple::<Two>(), model::next_tuple_2(source()));
        same!(source().next_tuple::<Three>(), model::next_tuple_3(source()));
        same!(source().collect_tuple::<Two>(), model::collect_tuple_2(source()));
        same!(source().collect_tuple::<Three>(), model::collect_tuple_3(source()));
        same!(stepped(source().tuples::<Two>()), stepped(model::tuples_2(source())));
        same!(stepped(source().tuples::<Three>()), stepped(model::tuples_3(source())));
        same!(stepped(source().tuple_windows::<Two>()), stepped(model::tuple_windows_2(source())));
    }
}

#[test]
fn unique_gives_a_clone() {
    // With several tokens, a hash table would drop them in any order.
    same_adaptors!(model, Source([1, 1, 0, 1].iter()).map(Token); unique());
}

#[test]
fn consumers() {
    fn in_order<K: Ord, V>(map: std::collections::HashMap<K, V>) -> std::collections::BTreeMap<K, V> {
        map.into_iter().collect()
    }
    for list in lists() {
        let (source, key) = (|| Source(list.iter()), |n: u8| seen(n / 2));
        same_methods!(model, source(); collect_vec());
        same_methods!(model, &mut source(); join(", ") find_position(|&n| is_small(n)));
        same_methods!(model, source().map(|n| vec![n; 2]); concat());
        same!(in_order(source().counts()), in_order(model::counts(source())));
        same!(in_order(source().counts_by(key)), in_order(model::counts_by(source(), key)));
        let pairs = || source().map(|n| (n / 2, n));
        same!(in_order(pairs().into_group_map()), in_order(model::into_group_map(pairs())));
        same!(
            in_order(source().into_group_map_by(|&n| key(n))),
            in_order(model::into_group_map_by(source(), |&n| key(n)))
        );
        let results = || source().map(checked);
        same!(
            Itertools::try_collect::<u8, Vec<u8>, u8>(results()),
            model::try_collect::<u8, u8, Vec<u8>>(results())
        );
        same!(
            results().partition_result::<Vec<u8>, Vec<u8>, u8, u8>(),
            model::partition_result::<u8, u8, Vec<u8>, Vec<u8>>(results())
        );
    }
}
