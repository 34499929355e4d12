//! What brbo knows by name. Only the tests run these bodies.

/// An iterator whose `next` is `step`, and whose `size_hint` promises at most the one item that is sure to come.
///
/// `step` must capture nothing. brbo sees into the state, as it could not into a closure.
pub fn unfold<S, T>(mut state: S, step: impl Fn(&mut S) -> Option<T>) -> impl Iterator<Item = T> {
    std::iter::from_fn(move || step(&mut state))
}

/// The same for an iterator that may promise all its items, so that a hash table makes room for them at once.
pub fn unfold_with_hint<S, T>(state: S, step: impl Fn(&mut S) -> Option<T>) -> impl Iterator<Item = T> {
    unfold(state, step)
}

/// Any number below `len`, which is not 0.
pub fn any_index(len: usize) -> usize {
    len - 1
}
