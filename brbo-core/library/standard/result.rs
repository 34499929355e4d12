//! The methods of `Result`.

use std::ops::{Deref, DerefMut};

pub fn is_ok<T, E>(this: &Result<T, E>) -> bool {
    match this {
        Ok(_) => true,
        Err(_) => false,
    }
}

pub fn is_err<T, E>(this: &Result<T, E>) -> bool {
    match this {
        Ok(_) => false,
        Err(_) => true,
    }
}

pub fn is_ok_and<T, E>(this: Result<T, E>, test: impl FnOnce(T) -> bool) -> bool {
    match this {
        Ok(value) => test(value),
        Err(_) => false,
    }
}

pub fn is_err_and<T, E>(this: Result<T, E>, test: impl FnOnce(E) -> bool) -> bool {
    match this {
        Ok(_) => false,
        Err(error) => test(error),
    }
}

pub fn ok<T, E>(this: Result<T, E>) -> Option<T> {
    match this {
        Ok(value) => Some(value),
        Err(_) => None,
    }
}

pub fn err<T, E>(this: Result<T, E>) -> Option<E> {
    match this {
        Ok(_) => None,
        Err(error) => Some(error),
    }
}

pub fn unwrap<T, E>(this: Result<T, E>) -> T {
    match this {
        Ok(value) => value,
        Err(_) => panic!(),
    }
}

pub fn expect<T, E>(this: Result<T, E>, _message: &str) -> T {
    match this {
        Ok(value) => value,
        Err(_) => panic!(),
    }
}

pub fn unwrap_unchecked<T, E>(this: Result<T, E>) -> T {
    match this {
        Ok(value) => value,
        Err(_) => panic!(),
    }
}

pub fn unwrap_err<T, E>(this: Result<T, E>) -> E {
    match this {
        Ok(_) => panic!(),
        Err(error) => error,
    }
}

pub fn expect_err<T, E>(this: Result<T, E>, _message: &str) -> E {
    match this {
        Ok(_) => panic!(),
        Err(error) => error,
    }
}

pub fn unwrap_or<T, E>(this: Result<T, E>, default: T) -> T {
    match this {
        Ok(value) => value,
        Err(_) => default,
    }
}

pub fn unwrap_or_else<T, E>(this: Result<T, E>, default: impl FnOnce(E) -> T) -> T {
    match this {
        Ok(value) => value,
        Err(error) => default(error),
    }
}

pub fn unwrap_or_default<T: Default, E>(this: Result<T, E>) -> T {
    match this {
        Ok(value) => value,
        Err(_) => T::default(),
    }
}

pub fn map<T, E, U>(this: Result<T, E>, change: impl FnOnce(T) -> U) -> Result<U, E> {
    match this {
        Ok(value) => Ok(change(value)),
        Err(error) => Err(error),
    }
}

pub fn map_or<T, E, U>(this: Result<T, E>, default: U, change: impl FnOnce(T) -> U) -> U {
    match this {
        Ok(value) => change(value),
        Err(_) => default,
    }
}

pub fn map_or_else<T, E, U>(
    this: Result<T, E>,
    default: impl FnOnce(E) -> U,
    change: impl FnOnce(T) -> U,
) -> U {
    match this {
        Ok(value) => change(value),
        Err(error) => default(error),
    }
}

pub fn map_err<T, E, F>(this: Result<T, E>, change: impl FnOnce(E) -> F) -> Result<T, F> {
    match this {
        Ok(value) => Ok(value),
        Err(error) => Err(change(error)),
    }
}

pub fn inspect<T, E>(this: Result<T, E>, look: impl FnOnce(&T)) -> Result<T, E> {
    if let Ok(value) = &this {
        look(value);
    }
    this
}

pub fn inspect_err<T, E>(this: Result<T, E>, look: impl FnOnce(&E)) -> Result<T, E> {
    if let Err(error) = &this {
        look(error);
    }
    this
}

pub fn and<T, E, U>(this: Result<T, E>, other: Result<U, E>) -> Result<U, E> {
    match this {
        Ok(_) => other,
        Err(error) => Err(error),
    }
}

pub fn and_then<T, E, U>(this: Result<T, E>, next: impl FnOnce(T) -> Result<U, E>) -> Result<U, E> {
    match this {
        Ok(value) => next(value),
        Err(error) => Err(error),
    }
}

pub fn or<T, E, F>(this: Result<T, E>, other: Result<T, F>) -> Result<T, F> {
    match this {
        Ok(value) => Ok(value),
        Err(_) => other,
    }
}

pub fn or_else<T, E, F>(this: Result<T, E>, other: impl FnOnce(E) -> Result<T, F>) -> Result<T, F> {
    match this {
        Ok(value) => Ok(value),
        Err(error) => other(error),
    }
}

pub fn flatten<T, E>(this: Result<Result<T, E>, E>) -> Result<T, E> {
    match this {
        Ok(inner) => inner,
        Err(error) => Err(error),
    }
}

pub fn transpose<T, E>(this: Result<Option<T>, E>) -> Option<Result<T, E>> {
    match this {
        Ok(Some(value)) => Some(Ok(value)),
        Ok(None) => None,
        Err(error) => Some(Err(error)),
    }
}

pub fn copied<T: Copy, E>(this: Result<&T, E>) -> Result<T, E> {
    match this {
        Ok(value) => Ok(*value),
        Err(error) => Err(error),
    }
}

pub fn cloned<T: Clone, E>(this: Result<&T, E>) -> Result<T, E> {
    match this {
        Ok(value) => Ok(T::clone(value)),
        Err(error) => Err(error),
    }
}

pub fn as_ref<T, E>(this: &Result<T, E>) -> Result<&T, &E> {
    match this {
        Ok(value) => Ok(value),
        Err(error) => Err(error),
    }
}

pub fn as_mut<T, E>(this: &mut Result<T, E>) -> Result<&mut T, &mut E> {
    match this {
        Ok(value) => Ok(value),
        Err(error) => Err(error),
    }
}

pub fn as_deref<T: Deref, E>(this: &Result<T, E>) -> Result<&T::Target, &E> {
    match this {
        Ok(value) => Ok(&**value),
        Err(error) => Err(error),
    }
}

pub fn as_deref_mut<T: DerefMut, E>(this: &mut Result<T, E>) -> Result<&mut T::Target, &mut E> {
    match this {
        Ok(value) => Ok(&mut **value),
        Err(error) => Err(error),
    }
}

pub fn iter<T, E>(this: &Result<T, E>) -> impl Iterator<Item = &T> {
    as_ref(this).into_iter()
}

pub fn iter_mut<T, E>(this: &mut Result<T, E>) -> impl Iterator<Item = &mut T> {
    as_mut(this).into_iter()
}
