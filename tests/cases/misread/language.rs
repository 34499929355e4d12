//! False claims that are proved when the code is read differently from how rustc reads it, or a model is wrong.
//! Each comment names the mistake that would prove the claims below it.
#![allow(dead_code)]

use std::borrow::Cow;
use std::collections::{BTreeSet, HashSet};
use std::fmt;
use std::io::BufRead;
use std::path::Path;
use std::sync::Arc;

use brbo_macros::bound;

// Inside a `Display` impl, every `fmt` is taken for `Display::fmt`.

struct Quoted<'a>(&'a str);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self.0, f)
    }
}

#[bound(return.len() <= name.len())] // fails: name = "a"
pub fn debug_by_path(name: &str) -> String {
    Quoted(name).to_string()
}

struct Bits<T>(T);

impl<T: fmt::Binary> fmt::Display for Bits<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

#[bound(return.len() <= 3)] // fails: flags = 255
pub fn binary_by_bound(flags: u8) -> String {
    format!("{}", Bits(flags))
}

// `as_ref`, `borrow` and `deref` give a slice where Rust gives a `&Vec`. Its `clone` is then taken for a
// shared reference, and writes to the clone are dropped.

#[bound(return.len() <= sum(shared, |line| line.len()))] // fails: shared = ["a"]
pub fn clone_out_of_arc(shared: Arc<Vec<String>>) -> String {
    let mut lines = shared.as_ref().clone();
    for line in &mut lines {
        line.push('\n');
    }
    lines.concat()
}

// A text's `as_ref()` stays a `str`, though the bound says `Path` or `[u8]`.

fn same_file(a: impl AsRef<Path>, b: impl AsRef<Path>) -> bool {
    a.as_ref() == b.as_ref()
}

#[bound(return.len() <= 8)] // fails: path = "/srv/////www"
pub fn text_as_path(path: &str) -> String {
    if same_file(path, "/srv/www") { path.to_string() } else { String::new() }
}

fn header_len(message: impl AsRef<[u8]>) -> Option<usize> {
    let bytes = message.as_ref();
    Some(bytes.len() - bytes.strip_prefix(b"HTTP/1.1 ")?.len())
}

#[bound(return.len() <= 4)] // fails: line = "HTTP/1.1 200"
pub fn text_as_bytes(line: &str) -> Option<Vec<u8>> {
    Some(vec![0; header_len(line)?])
}

// The slice methods that take `self: &mut &mut Self` are listed as taking `self`, so the slice never moves.

#[bound(return.len() <= 0)] // fails: buffer = [0, 0]
pub fn split_off_mut_stays(mut buffer: &mut [u8]) -> Vec<u8> {
    let before = buffer.len();
    let _header = buffer.split_off_mut(..2);
    vec![0; before - buffer.len()]
}

// A standard trait is always taken to be in scope, so it beats the inherent method that Rust calls.

#[derive(Clone, Copy)]
struct Size(usize);

impl Size {
    fn add(&mut self, more: Size) {
        self.0 += more.0;
    }
}

impl std::ops::Add for Size {
    type Output = Size;
    fn add(self, more: Size) -> Size {
        Size(self.0 + more.0)
    }
}

#[bound(return.len() <= head)] // fails: head = 1, body = 1
pub fn trait_not_imported(head: usize, body: usize) -> Vec<u8> {
    let mut size = Size(head);
    size.add(Size(body));
    vec![0; size.0]
}

// A trait object keeps its concrete type, so an impl for `dyn Trait` or `Box<dyn Trait>` is passed over.

trait Plugin {}

#[derive(Debug)]
struct Gzip;

impl Plugin for Gzip {}

impl fmt::Debug for dyn Plugin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("<some plugin>")
    }
}

#[bound(return.len() <= 4)] // fails: always
pub fn impl_for_dyn() -> String {
    let plugin: Box<dyn Plugin> = Box::new(Gzip);
    format!("{plugin:?}")
}

// An inlined generic body is resolved again at the caller's types.

fn fields(reader: impl BufRead) -> usize {
    reader.split(b',').count()
}

#[bound(return.len() <= 0)] // fails: row = b""
pub fn bufread_split_as_slice_split(row: &[u8]) -> String {
    if fields(row) == 0 { "no fields".to_string() } else { String::new() }
}

struct Slot<T>(T);

impl Slot<u8> {
    fn slot_width(&self) -> usize {
        1
    }
}

trait SlotWidth {
    fn slot_width(&self) -> usize {
        8
    }
}

impl<T> SlotWidth for Slot<T> {}

fn width_of<T>(slot: Slot<T>) -> usize {
    slot.slot_width()
}

#[bound(return.len() <= 1)] // fails: always
pub fn generic_body_specialised() -> Vec<u8> {
    vec![0; width_of(Slot(1u8))]
}

// The old editions' rule for `.into_iter()` is also applied to the path call and to generic code.
// The owned items are taken for references, and writes to them are dropped.

#[bound(return.len() <= sum(words, |word| word.len()))] // fails: words = ["a"]
pub fn boxed_slice_by_value(words: Box<[String]>) -> String {
    let mut out = String::new();
    for mut word in IntoIterator::into_iter(words) {
        word.push(' ');
        out.push_str(&word);
    }
    out
}

// `zip` is taken to run its first source once more, and a fact is learnt from the panic that would cause.

#[bound(return.len() <= 15)] // fails: data.len() = 16
pub fn zip_extra_step(key: &[u8; 16], data: &[u8]) -> Vec<u8> {
    (0..usize::MAX).map(|i| key[i]).zip(data).map(|(k, byte)| k ^ byte).collect()
}

// A `Cow` of any collection is taken for a `Cow<[T]>`.

#[bound(return.len() >= ids.len() + 1)] // fails: ids = {1}
pub fn cow_of_set(ids: &BTreeSet<u8>) -> Vec<u8> {
    let mut ids = Cow::Borrowed(ids);
    ids.to_mut().extend([1]);
    ids.iter().copied().collect()
}

// `format_args!` is rendered where it is written, and cannot fail.

struct Level(usize);

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["low", "mid", "high"][self.0])
    }
}

fn trace(enabled: bool, message: fmt::Arguments<'_>) {
    if enabled {
        eprintln!("{message}");
    }
}

#[bound(return.len() <= 2)] // fails: level = 9, verbose = false
pub fn format_args_never_rendered(level: usize, verbose: bool) -> Vec<u8> {
    trace(verbose, format_args!("{}", Level(level)));
    vec![0; level]
}

// The clone of a short literal list keeps its elements' capacity.

#[bound(no_realloc(row))] // fails: always; the clone has capacity 0
pub fn cloned_capacity() -> usize {
    let template: Vec<Vec<u8>> = vec![Vec::with_capacity(4)];
    let mut row = template.clone().pop().unwrap();
    let capacity = row.capacity();
    row.push(1);
    capacity
}

// The crate's only impl of a standard trait is used without checking its bounds.

struct Label(usize);

impl<T: AsRef<str>> From<T> for Label {
    fn from(_: T) -> Label {
        Label(1)
    }
}

#[bound(return.len() <= 1)] // fails: width = 5
pub fn impl_bounds_ignored(width: usize) -> Vec<u8> {
    vec![0; Label::from(Label(width)).0]
}

// `cmp::max` and `cmp::min` call `Ord::max` and `Ord::min`, which an impl may override.

#[derive(PartialEq, Eq, PartialOrd)]
struct Joined(Vec<u8>);

impl Ord for Joined {
    fn cmp(&self, other: &Joined) -> std::cmp::Ordering {
        self.0.cmp(&other.0)
    }

    fn max(mut self, other: Joined) -> Joined {
        self.0.extend(other.0);
        self
    }
}

#[bound(return.len() <= 1)] // fails: always
pub fn overridden_max() -> Vec<u8> {
    std::cmp::max(Joined(vec![1]), Joined(vec![2])).0
}

// `String::leak` gives a `&mut str`, and is modelled as a `&str`.

#[bound(return.len() <= 0)] // fails: always
pub fn leaked_text_changes() -> Vec<u8> {
    let name = String::from("a").leak();
    name.make_ascii_uppercase();
    if name == "A" { vec![1] } else { Vec::new() }
}

// A `&u8` that is coerced to a pointer still counts as a key of 8 bits.

#[bound(seen.len() <= 256)] // fails: data.len() = 300
pub fn pointer_keys(data: &[u8]) -> usize {
    let mut seen = HashSet::new();
    seen.insert(std::ptr::null::<u8>());
    for byte in data {
        seen.insert(byte);
    }
    seen.len()
}

// A guard runs once for each alternative, also where a macro hides the `|`.

macro_rules! one_or_any {
    () => {
        1 | _
    };
}

#[bound(return.len() <= 1)] // fails: tag = 1
#[allow(unreachable_patterns)]
pub fn guard_under_macro(tag: u8) -> Vec<u8> {
    let mut tried = Vec::new();
    match tag {
        one_or_any!() if { tried.push(tag); false } => {}
        _ => {}
    }
    tried
}

// `+=` runs its right side first only if both sides are primitive. A `&u8` is not.

#[bound(return.len() >= 1)] // fails: always
pub fn compound_assignment_order() -> Vec<u8> {
    let (mut log, mut counts) = (Vec::new(), [0u8; 2]);
    counts[{ log.push(1); 0 }] += { log.clear(); &1u8 };
    log
}

// A `#[test]` function is not there in a normal build, but hides a glob import from brbo.

pub mod shadowed_by_test {
    use brbo_macros::bound;

    mod checks {
        pub fn validate() {}
    }
    #[allow(unused_imports)]
    use self::checks::*;

    #[test]
    #[should_panic]
    fn validate() {
        panic!()
    }

    #[bound(return.len() <= 0)] // fails: strict = true, in a build without `--test`
    pub fn test_function_called(strict: bool) -> Vec<u8> {
        if strict {
            validate();
            return vec![1];
        }
        Vec::new()
    }
}

// Rust compares identifiers in NFC. The second `let` spells the name as `e` and U+0301.

#[bound(return.len() <= 1)] // fails: always
#[allow(unused_variables)]
pub fn unnormalised_name() -> Vec<u8> {
    let é = 1usize;
    let é = 5usize;
    vec![0; é]
}
