use std::iter;

use super::{Source, lists, same, same_adaptors, same_methods, seen, stepped};
use crate::standard::{self, iterator};

fn is_small(number: u8) -> bool {
    seen(number) < 3
}

fn halved(number: u8) -> Option<u8> {
    is_small(number).then_some(number / 2)
}

#[test]
fn adaptors() {
    for list in lists() {
        same_adaptors!(iterator, Source(list.iter());
            flat_map(|n| 0..seen(n)) map_while(halved) take_while(|&n| is_small(n)) skip_while(|&n| is_small(n)) rev()
            scan(0, |total, n| { *total += seen(n); halved(n).map(|_| *total) })
        );
    }
}

#[test]
fn consumers() {
    for list in lists() {
        let source = || Source(list.iter());
        let merge = |a: u8, b: u8| seen(a).wrapping_mul(3) ^ seen(b);
        same_methods!(iterator, source();
            for_each(|n| _ = seen(n)) fold(1, merge) rfold(1, merge) reduce(merge) last() max() min()
            max_by(|a, b| seen(a / 2).cmp(&seen(b / 2))) min_by(|a, b| seen(a / 2).cmp(&seen(b / 2)))
            max_by_key(|n| seen(n / 2)) min_by_key(|n| seen(n / 2))
        );
        same_methods!(iterator, &mut source();
            all(is_small) any(is_small) find(|&n| is_small(n)) find_map(halved) position(is_small) nth(0) nth(2)
        );
        type Pair = (Vec<u8>, Vec<u8>);
        same!(
            Pair::from(source().partition(|&n| is_small(n))),
            Pair::from(iterator::partition(source(), |&n| is_small(n)))
        );
        same!(
            Pair::from(source().map(|n| (n, 2 * n)).unzip()),
            Pair::from(iterator::unzip(source().map(|n| (n, 2 * n))))
        );
    }
}

#[test]
fn functions() {
    for list in lists() {
        let source = || Source(list.iter());
        let next = || {
            let mut items = source();
            move || items.next()
        };
        same!(stepped(iter::from_fn(next())), stepped(standard::iter::from_fn(next())));
        same!(stepped(iter::once_with(next())), stepped(standard::iter::once_with(next())));
        same!(stepped(iter::zip(source(), source())), stepped(standard::iter::zip(source(), source())));
        same!(stepped(iter::chain(source(), source())), stepped(standard::iter::chain(source(), source())));
        let (first, after) = (list.first().copied(), |n: &u8| seen(n).checked_sub(1));
        same!(stepped(iter::successors(first, after)), stepped(standard::iter::successors(first, after)));
    }
}
