//! `Vec`, `VecDeque`, `LinkedList` and `BinaryHeap`.

use std::collections::{BinaryHeap, LinkedList, VecDeque};

use brbo_macros::bound;

#[bound(at_exit(v.len() == 2 * old(v.len()) + more.len() + 2))] // holds
#[bound(v.len() <= 2 * old(v.len()) + more.len() + 1)] // fails: always
pub fn growing(v: &mut Vec<u8>, more: &[u8]) {
    v.extend_from_within(..);
    v.push(1);
    v.insert(0, 2);
    v.extend_from_slice(more);
}

#[bound(at_exit(v.len() == old(v.len()) - 3))] // holds
#[bound(v.len() >= old(v.len()) - 2)] // fails: v = [0; 3]
pub fn removing(v: &mut Vec<u8>) {
    v.pop();
    v.remove(0);
    v.swap_remove(0);
}

#[bound(at_exit(v.len() == n.min(m)))] // holds
#[bound(v.len() <= old(v.len()).max(m))] // fails: v = [], n = 1, m = 0
pub fn resizing(v: &mut Vec<u8>, n: usize, m: usize) {
    v.resize(n, 0);
    v.truncate(m);
}

#[bound(at_exit(log.len() == old(log.len()) + n))] // holds
#[bound(return.len() < n)] // fails: always
pub fn resize_with_calls_once_for_each(n: usize, log: &mut Vec<u8>) -> Vec<()> {
    let mut v = Vec::new();
    v.resize_with(n, || log.push(0));
    v
}

#[bound(at_exit(a.len() == old(a.len()) + b.len() - 2))] // holds
#[bound(at_exit(b.len() == 0))] // holds
#[bound(return.len() == 2)] // holds
#[bound(a.len() <= old(a.len()) + b.len() - 2)] // fails: a = [], b = [0; 2]
pub fn moving(a: &mut Vec<u8>, b: &mut Vec<u8>) -> Vec<u8> {
    a.append(b);
    a.split_off(a.len() - 2)
}

#[bound(return.len() == 2)] // holds
#[bound(at_exit(v.len() == old(v.len()) + with.len() - 3))] // holds
#[bound(v.len() <= old(v.len()))] // fails: v = [0; 3], with = [0; 4]
pub fn cutting(v: &mut Vec<u8>, with: &[u8]) -> Vec<u8> {
    v.splice(..1, with.iter().copied());
    v.drain(..2).collect()
}

#[bound(v.len() <= old(v.len()))] // holds
#[bound(at_exit(v.len() >= old(v.len()) - 1))] // fails: v = [0; 2]
pub fn leaked_drain(v: &mut Vec<u8>) {
    std::mem::forget(v.drain(..1));
}

#[bound(at_exit(v.len() >= old(v.len()).min(1)))] // holds
#[bound(at_exit(v.len() == old(v.len())))] // fails: v = [0, 0]
pub fn deduplicating(v: &mut Vec<u8>) {
    v.dedup();
    v.dedup_by_key(|x| *x / 2);
}

#[bound(at_exit(log.len() == old(log.len()) + v.len()))] // holds
#[bound(v.len() <= old(v.len()))] // holds
#[bound(v.len() >= old(v.len()))] // fails: v = [0]
pub fn retaining(v: &mut Vec<u8>, log: &mut Vec<u8>) {
    v.retain(|&x| {
        log.push(x);
        x > 0
    });
}

#[bound(v.len() <= old(v.len()))] // holds
#[bound(sum(v, |s| s.len()) <= old(sum(v, |s| s.len())))] // fails: v = [""]
pub fn retain_mut_edits(v: &mut Vec<String>) {
    v.retain_mut(|s| {
        s.push('x');
        true
    });
}

#[bound(at_exit(v.len() + out.len() == old(v.len()) + old(out.len())))] // holds
#[bound(out.len() <= old(out.len()))] // fails: v = [1]
pub fn extracting(v: &mut Vec<u8>, out: &mut Vec<u8>) {
    out.extend(v.extract_if(.., |x| *x > 0));
}

#[bound(v.len() >= old(v.len()) - 1)] // holds
#[bound(sum(v, |s| s.len()) <= old(sum(v, |s| s.len())) + 1)] // holds
#[bound(at_exit(sum(v, |s| s.len()) <= old(sum(v, |s| s.len()))))] // fails: v = [""]
#[bound(v.len() >= old(v.len()))] // fails: v = ["abc"]
pub fn popping_if(v: &mut Vec<String>) {
    v.pop_if(|last| {
        last.push('x');
        last.len() > 3
    });
}

#[bound(at_exit(q.len() == old(q.len()) + 1))] // holds
#[bound(q.len() <= old(q.len()) + 2)] // fails: always
pub fn deque(q: &mut VecDeque<u8>) {
    q.push_back(1);
    q.push_front(2);
    q.insert(1, 3);
    q.rotate_left(1);
    q.make_contiguous().sort();
    q.pop_front();
    q.pop_back();
    q.remove(q.len());
}

#[bound(return.len() == 2 * q.len() - 1)] // holds
#[bound(return.len() <= 2 * q.len() - 2)] // fails: q = [0]
pub fn deque_views(q: &VecDeque<u8>) -> Vec<u8> {
    let (front, back) = q.as_slices();
    let mut out = [front, back].concat();
    out.extend(q.range(1..));
    out
}

#[bound(return.len() == heap.len() + list.len())] // holds
#[bound(return.len() < heap.len() + list.len())] // fails: always
pub fn heap_and_list(mut heap: BinaryHeap<u8>, mut list: LinkedList<u8>) -> Vec<u8> {
    list.push_front(0);
    heap.extend(list);
    if heap.peek().is_some() {
        heap.pop();
    }
    heap.into_sorted_vec()
}

#[bound(no_realloc(v))] // holds
#[bound(reserved(v) <= n + 2)] // holds
#[bound(reserved(v) <= n + 1)] // fails: always
pub fn reserving(n: usize) -> Vec<u8> {
    let mut v = Vec::with_capacity(n);
    v.resize(n, 0);
    v.reserve_exact(1);
    v.push(0);
    if v.try_reserve(1).is_ok() {
        v.push(0);
    }
    if v.len() < v.capacity() {
        v.clear();
    }
    v
}

#[bound(no_realloc(v))] // fails: always
pub fn shrinking_forgets_the_request() -> Vec<u8> {
    let mut v = Vec::with_capacity(8);
    v.shrink_to_fit();
    v.push(0);
    v
}

#[bound(no_realloc(v))] // fails: when the request is refused
pub fn refused_request() -> Vec<u8> {
    let mut v = Vec::new();
    let _ = v.try_reserve(1);
    v.push(0);
    v
}

#[bound(at_exit(a.len() == old(b.len())))] // holds
#[bound(at_exit(b.len() == 1))] // holds
#[bound(return.len() == a.len())] // holds
#[bound(b.len() >= old(a.len()).min(old(b.len())).min(1))] // fails: a = b = [0]
pub fn swapping(a: &mut Vec<u8>, b: &mut Vec<u8>) -> Vec<u8> {
    std::mem::swap(a, b);
    let taken = std::mem::take(b);
    drop(std::mem::replace(b, vec![0]));
    taken
}

#[bound(heap.len() <= old(heap.len()))] // holds
#[bound(heap.len() >= old(heap.len()))] // fails: heap = [0]
pub fn heap_guard(heap: &mut BinaryHeap<u8>) {
    heap.peek_mut().map(std::collections::binary_heap::PeekMut::pop);
}

#[bound(requires(v.len() >= 1), at_exit(v.len() == old(v.len())))] // holds
#[bound(requires(v.len() >= 1), v.len() >= old(v.len()))] // fails: while unwinding from `table[0]`
pub fn splice_that_panics(v: &mut Vec<u8>, table: &[u8]) {
    v.splice(..1, (0..1).map(|index| table[index]));
}
