//! The functions of `std::iter`.

use crate::intrinsics::unfold;

pub fn from_fn<T>(next: impl FnMut() -> Option<T>) -> impl Iterator<Item = T> {
    unfold(next, |next| next())
}

pub fn successors<T>(first: Option<T>, after: impl FnMut(&T) -> Option<T>) -> impl Iterator<Item = T> {
    unfold((first, after), |(next, after)| {
        let item = next.take()?;
        *next = after(&item);
        Some(item)
    })
}

pub fn once_with<T>(make: impl FnMut() -> T) -> impl Iterator<Item = T> {
    std::iter::repeat_with(make).take(1)
}

pub fn zip<A: IntoIterator, B: IntoIterator>(
    first: A,
    second: B,
) -> impl Iterator<Item = (A::Item, B::Item)> {
    first.into_iter().zip(second)
}

pub fn chain<A: IntoIterator>(
    first: A,
    second: impl IntoIterator<Item = A::Item>,
) -> impl Iterator<Item = A::Item> {
    first.into_iter().chain(second)
}
