//! What guards and half-done methods leave behind when a panic unwinds, or when only some builds move a guard.

use std::collections::{BTreeSet, VecDeque};
use std::mem;

use brbo_macros::bound;

struct Rollback<'a>(&'a mut Vec<u8>);

impl Rollback<'_> {
    fn commit(self) -> bool {
        mem::forget(self);
        true
    }
}

impl Drop for Rollback<'_> {
    fn drop(&mut self) {
        self.0.clear();
    }
}

#[bound(at_exit(out.len() <= old(out.len())))] // holds
#[bound(at_exit(out.len() == 0))] // fails: out = [1], with debug assertions
pub fn committed_in_debug_builds(out: &mut Vec<u8>) {
    let rollback = Rollback(out);
    debug_assert!(rollback.commit());
}

struct Pad<'a> {
    out: &'a mut Vec<u8>,
    is_armed: bool,
}

impl Drop for Pad<'_> {
    fn drop(&mut self) {
        if self.is_armed {
            self.out.push(0);
        }
    }
}

struct Disarm<'a>(&'a mut bool);

impl Drop for Disarm<'_> {
    fn drop(&mut self) {
        *self.0 = false;
    }
}

#[bound(out.len() <= old(out.len()) + 1)] // holds
#[bound(out.len() <= old(out.len()))] // fails: is_bad = true
pub fn panic_after_forget(out: &mut Vec<u8>, is_bad: bool) {
    let mut pad = Pad { out, is_armed: false };
    let disarm = Disarm(&mut pad.is_armed);
    *disarm.0 = true;
    mem::forget(disarm);
    assert!(!is_bad);
    pad.is_armed = false;
}

#[bound(at_exit(all.len() >= old(all.len())))] // holds
#[bound(all.len() >= old(all.len()))] // fails: all = {0, 1}, more = {2}, and `cmp` panics
pub fn appended<T: Ord>(all: &mut BTreeSet<T>, more: &mut BTreeSet<T>) {
    all.append(more);
}

#[bound(at_exit(copy.len() == source.len()))] // holds
#[bound(copy.len() >= min(old(copy.len()), source.len()))] // fails: both have two items, and `clone` panics
pub fn cloned_over<T: Clone>(copy: &mut VecDeque<T>, source: &VecDeque<T>) {
    copy.clone_from(source);
}

#[bound(at_exit(all.len() == 3))] // holds
#[bound(all.len() >= min(old(all.len()), 3))] // fails: all has two items, and `clone` panics
pub fn spliced<T: Clone>(all: &mut Vec<T>, new: &[T; 3]) {
    all.splice(.., new.iter().cloned());
}
