//! The methods of `bool`.

pub fn then<T>(this: bool, make: impl FnOnce() -> T) -> Option<T> {
    if this { Some(make()) } else { None }
}

pub fn then_some<T>(this: bool, value: T) -> Option<T> {
    if this { Some(value) } else { None }
}
