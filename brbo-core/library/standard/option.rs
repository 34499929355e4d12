//! The methods of `Option`.

use std::mem;
use std::ops::{Deref, DerefMut};

pub fn is_some<T>(this: &Option<T>) -> bool {
    match this {
        Some(_) => true,
        None => false,
    }
}

pub fn is_none<T>(this: &Option<T>) -> bool {
    match this {
        Some(_) => false,
        None => true,
    }
}

pub fn is_some_and<T>(this: Option<T>, test: impl FnOnce(T) -> bool) -> bool {
    match this {
        Some(value) => test(value),
        None => false,
    }
}

pub fn is_none_or<T>(this: Option<T>, test: impl FnOnce(T) -> bool) -> bool {
    match this {
        Some(value) => test(value),
        None => true,
    }
}

pub fn unwrap<T>(this: Option<T>) -> T {
    match this {
        Some(value) => value,
        None => panic!(),
    }
}

pub fn expect<T>(this: Option<T>, _message: &str) -> T {
    match this {
        Some(value) => value,
        None => panic!(),
    }
}

pub fn unwrap_unchecked<T>(this: Option<T>) -> T {
    match this {
        Some(value) => value,
        None => panic!(),
    }
}

pub fn unwrap_or<T>(this: Option<T>, default: T) -> T {
    match this {
        Some(value) => value,
        None => default,
    }
}

pub fn unwrap_or_else<T>(this: Option<T>, default: impl FnOnce() -> T) -> T {
    match this {
        Some(value) => value,
        None => default(),
    }
}

pub fn unwrap_or_default<T: Default>(this: Option<T>) -> T {
    match this {
        Some(value) => value,
        None => T::default(),
    }
}

pub fn map<T, U>(this: Option<T>, change: impl FnOnce(T) -> U) -> Option<U> {
    match this {
        Some(value) => Some(change(value)),
        None => None,
    }
}

pub fn map_or<T, U>(this: Option<T>, default: U, change: impl FnOnce(T) -> U) -> U {
    match this {
        Some(value) => change(value),
        None => default,
    }
}

pub fn map_or_else<T, U>(this: Option<T>, default: impl FnOnce() -> U, change: impl FnOnce(T) -> U) -> U {
    match this {
        Some(value) => change(value),
        None => default(),
    }
}

pub fn inspect<T>(this: Option<T>, look: impl FnOnce(&T)) -> Option<T> {
    let value = this?;
    look(&value);
    Some(value)
}

pub fn ok_or<T, E>(this: Option<T>, error: E) -> Result<T, E> {
    match this {
        Some(value) => Ok(value),
        None => Err(error),
    }
}

pub fn ok_or_else<T, E>(this: Option<T>, error: impl FnOnce() -> E) -> Result<T, E> {
    match this {
        Some(value) => Ok(value),
        None => Err(error()),
    }
}

pub fn and<T, U>(this: Option<T>, other: Option<U>) -> Option<U> {
    match this {
        Some(_) => other,
        None => None,
    }
}

pub fn and_then<T, U>(this: Option<T>, next: impl FnOnce(T) -> Option<U>) -> Option<U> {
    match this {
        Some(value) => next(value),
        None => None,
    }
}

pub fn filter<T>(this: Option<T>, test: impl FnOnce(&T) -> bool) -> Option<T> {
    let value = this?;
    if test(&value) { Some(value) } else { None }
}

pub fn or<T>(this: Option<T>, other: Option<T>) -> Option<T> {
    match this {
        Some(value) => Some(value),
        None => other,
    }
}

pub fn or_else<T>(this: Option<T>, other: impl FnOnce() -> Option<T>) -> Option<T> {
    match this {
        Some(value) => Some(value),
        None => other(),
    }
}

pub fn xor<T>(this: Option<T>, other: Option<T>) -> Option<T> {
    match (this, other) {
        (Some(value), None) => Some(value),
        (None, Some(value)) => Some(value),
        _ => None,
    }
}

pub fn zip<T, U>(this: Option<T>, other: Option<U>) -> Option<(T, U)> {
    match (this, other) {
        (Some(first), Some(second)) => Some((first, second)),
        _ => None,
    }
}

pub fn unzip<T, U>(this: Option<(T, U)>) -> (Option<T>, Option<U>) {
    match this {
        Some((first, second)) => (Some(first), Some(second)),
        None => (None, None),
    }
}

pub fn flatten<T>(this: Option<Option<T>>) -> Option<T> {
    match this {
        Some(inner) => inner,
        None => None,
    }
}

pub fn transpose<T, E>(this: Option<Result<T, E>>) -> Result<Option<T>, E> {
    match this {
        Some(Ok(value)) => Ok(Some(value)),
        Some(Err(error)) => Err(error),
        None => Ok(None),
    }
}

pub fn copied<T: Copy>(this: Option<&T>) -> Option<T> {
    match this {
        Some(value) => Some(*value),
        None => None,
    }
}

pub fn cloned<T: Clone>(this: Option<&T>) -> Option<T> {
    match this {
        Some(value) => Some(T::clone(value)),
        None => None,
    }
}

pub fn as_ref<T>(this: &Option<T>) -> Option<&T> {
    match this {
        Some(value) => Some(value),
        None => None,
    }
}

pub fn as_mut<T>(this: &mut Option<T>) -> Option<&mut T> {
    match this {
        Some(value) => Some(value),
        None => None,
    }
}

pub fn as_deref<T: Deref>(this: &Option<T>) -> Option<&T::Target> {
    match this {
        Some(value) => Some(&**value),
        None => None,
    }
}

pub fn as_deref_mut<T: DerefMut>(this: &mut Option<T>) -> Option<&mut T::Target> {
    match this {
        Some(value) => Some(&mut **value),
        None => None,
    }
}

pub fn as_slice<T>(this: &Option<T>) -> &[T] {
    match this {
        Some(value) => std::slice::from_ref(value),
        None => &[],
    }
}

pub fn iter<T>(this: &Option<T>) -> impl Iterator<Item = &T> {
    as_ref(this).into_iter()
}

pub fn iter_mut<T>(this: &mut Option<T>) -> impl Iterator<Item = &mut T> {
    as_mut(this).into_iter()
}

pub fn take<T>(this: &mut Option<T>) -> Option<T> {
    mem::replace(this, None)
}

pub fn take_if<T>(this: &mut Option<T>, test: impl FnOnce(&mut T) -> bool) -> Option<T> {
    if let Some(value) = this
        && test(value)
    {
        take(this)
    } else {
        None
    }
}

pub fn replace<T>(this: &mut Option<T>, value: T) -> Option<T> {
    mem::replace(this, Some(value))
}

pub fn insert<T>(this: &mut Option<T>, value: T) -> &mut T {
    *this = Some(value);
    filled(this)
}

pub fn get_or_insert<T>(this: &mut Option<T>, value: T) -> &mut T {
    if let None = this {
        *this = Some(value);
    }
    filled(this)
}

pub fn get_or_insert_with<T>(this: &mut Option<T>, make: impl FnOnce() -> T) -> &mut T {
    if let None = this {
        *this = Some(make());
    }
    filled(this)
}

pub fn get_or_insert_default<T: Default>(this: &mut Option<T>) -> &mut T {
    if let None = this {
        *this = Some(T::default());
    }
    filled(this)
}

fn filled<T>(this: &mut Option<T>) -> &mut T {
    match this {
        Some(value) => value,
        None => unreachable!(),
    }
}
