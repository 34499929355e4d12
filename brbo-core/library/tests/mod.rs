//! Runs each model beside the real function. Both must give the same result, call their closures with the same
//! arguments, and clone and drop the same values, all in the same order.

mod bytes;
mod collections;
mod io;
mod iterators;
mod itertools;
mod options;
mod text;

use std::cell::RefCell;
use std::fmt::{self, Debug, Display};
use std::panic::{AssertUnwindSafe, catch_unwind};

thread_local! {
    static EVENTS: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) };
}

/// Records a value, and gives it back.
fn seen<T: Debug>(value: T) -> T {
    EVENTS.with_borrow_mut(|events| events.push(format!("{value:?}")));
    value
}

/// A number whose clones and drops are recorded.
#[derive(Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Token(u8);

impl Clone for Token {
    fn clone(&self) -> Self {
        Token(seen(("clone", self.0)).1)
    }
}

impl Drop for Token {
    fn drop(&mut self) {
        seen(("drop", self.0));
    }
}

impl Display for Token {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "<{}>", self.0)
    }
}

/// All that `run` records, and then its result or its panic.
fn events_of<T: Debug>(run: impl FnOnce() -> T) -> Vec<String> {
    EVENTS.take();
    match catch_unwind(AssertUnwindSafe(run)) {
        Ok(result) => drop(seen(result)),
        Err(_) => drop(seen("panic")),
    }
    EVENTS.take()
}

/// Asserts that the two expressions do the same.
macro_rules! same {
    ($real:expr, $model:expr) => {
        assert_eq!(
            $crate::tests::events_of(|| $real),
            $crate::tests::events_of(|| $model),
            "{}",
            stringify!($real)
        )
    };
}

/// The same for each method call, against the function of that name in the module.
macro_rules! same_methods {
    ($module:ident, $receiver:expr; $($name:ident($($arg:expr),*))*) => {
        $($crate::tests::same!(
            format!("{:?}", ($receiver).$name($($arg),*)),
            format!("{:?}", $module::$name($receiver, $($arg),*))
        );)*
    };
}

use {same, same_methods};

/// Seeded lists of small numbers, from the empty one up.
fn lists() -> impl Iterator<Item = Vec<u8>> {
    let mut random = fastrand::Rng::with_seed(1);
    (0..60).map(move |round| (0..round / 8).map(|_| random.u8(..5)).collect())
}

/// Gives the numbers, and records each step. It gives `None` for a 0 and then goes on, as an iterator may.
#[derive(Debug)]
struct Source<'l>(std::slice::Iter<'l, u8>);

impl Iterator for Source<'_> {
    type Item = u8;

    fn next(&mut self) -> Option<u8> {
        seen(("next", self.0.next().copied().filter(|&number| number > 0))).1
    }
}

impl DoubleEndedIterator for Source<'_> {
    fn next_back(&mut self) -> Option<u8> {
        seen(("next_back", self.0.next_back().copied().filter(|&number| number > 0))).1
    }
}

/// Records each of the first steps, past the end too.
fn stepped(mut items: impl Iterator<Item: Debug>) {
    (0..20).for_each(|_| drop(seen(items.next())));
}

/// Records each item of one internal iteration, which a real adaptor may do in a way of its own.
fn folded(items: impl Iterator<Item: Debug>) {
    items.for_each(|item| drop(seen(item)));
}

/// [`same_methods`] for methods that give an iterator.
macro_rules! same_adaptors {
    ($module:ident, $receiver:expr; $($name:ident($($arg:expr),*))*) => {$(
        $crate::tests::same!(
            $crate::tests::stepped(($receiver).$name($($arg),*)),
            $crate::tests::stepped($module::$name($receiver, $($arg),*))
        );
        $crate::tests::same!(
            $crate::tests::folded(($receiver).$name($($arg),*)),
            $crate::tests::folded($module::$name($receiver, $($arg),*))
        );
    )*};
}

use same_adaptors;

#[test]
fn a_difference_in_order_is_noticed() {
    assert_ne!(events_of(|| drop((Token(1), Token(2)))), events_of(|| drop((Token(2), Token(1)))));
}

/// A model that is not named in any test file has not been run beside anything.
#[test]
fn every_model_is_tested() {
    fn text_of(folder: &std::path::Path, skipped: &str) -> String {
        let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
        let read = |path: std::path::PathBuf| match path.is_dir() {
            true => text_of(&path, skipped),
            false => std::fs::read_to_string(path).unwrap(),
        };
        paths.filter(|path| !path.ends_with(skipped) && !path.ends_with("intrinsics.rs")).map(read).collect()
    }
    let library = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("library");
    let (models, tests) = (text_of(&library, "tests"), text_of(&library.join("tests"), "mod.rs"));
    let is_in_name = |c: char| c.is_alphanumeric() || c == '_';
    let words: Vec<&str> = tests.split(|c| !is_in_name(c)).collect();
    let declared = ["pub fn ", "pub async fn "].into_iter().flat_map(|start| models.split(start).skip(1));
    let names = declared.filter_map(|rest| rest.split(|c| !is_in_name(c)).next());
    let untested: Vec<_> = names.filter(|name| !name.is_empty() && !words.contains(name)).collect();
    assert!(untested.is_empty(), "{untested:?}");
}
