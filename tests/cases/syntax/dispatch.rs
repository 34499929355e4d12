//! Traits, generics, constants and the claims of callees.
#![allow(clippy::all, unused)]
use brbo_macros::bound;
use std::ops::{AddAssign, Deref, DerefMut, Index};

pub trait Sized2 {
    const SIZE: usize;
    const PADDED: usize = Self::SIZE + 1;

    fn width(&self) -> usize {
        Self::PADDED
    }
}

pub struct Small;

impl Small {
    const SIZE: usize = 1;

    fn width(&self) -> usize {
        1
    }
}

impl Sized2 for Small {
    const SIZE: usize = 8;
}

fn width_of<T: Sized2>(value: &T) -> usize {
    value.width()
}

#[bound(return.len() == 10)] // holds
#[bound(return.len() == 2)] // fails: the generic call means the trait's method
pub fn inherent_and_trait() -> Vec<u8> {
    vec![0; Small.width() + width_of(&Small)]
}

#[bound(return.len() <= 1)] // fails: the trait object means the trait's method
pub fn through_a_trait_object() -> Vec<u8> {
    let value: &dyn Shape = &Dot;
    vec![0; value.points()]
}

pub trait Shape {
    fn points(&self) -> usize;
}

pub struct Dot;

impl Dot {
    fn points(&self) -> usize {
        1
    }
}

impl Shape for Dot {
    fn points(&self) -> usize {
        4
    }
}

#[bound(return.len() == T::SIZE * n)] // holds
#[bound(return.len() == n)] // fails: T = Small, n = 1
pub fn generic_constant<T: Sized2>(n: usize) -> Vec<u8> {
    vec![0; n * T::SIZE]
}

fn padded<const N: usize>(out: &mut Vec<u8>, bytes: [u8; N]) {
    out.extend(bytes);
    out.resize(out.len() + N, 0);
}

#[bound(return.len() == 6 + 2 * M)] // holds
#[bound(return.len() == 6)] // fails: M = 1
pub fn const_generics<const M: usize>(more: [u8; M]) -> Vec<u8> {
    let mut out = Vec::new();
    padded(&mut out, [1, 2, 3]);
    padded::<M>(&mut out, more);
    out
}

pub struct Text(String);

impl Deref for Text {
    type Target = String;
    fn deref(&self) -> &String {
        &self.0
    }
}

impl DerefMut for Text {
    fn deref_mut(&mut self) -> &mut String {
        &mut self.0
    }
}

impl AddAssign<char> for Text {
    fn add_assign(&mut self, c: char) {
        self.0.extend([c, c]);
    }
}

impl Index<usize> for Text {
    type Output = str;
    fn index(&self, end: usize) -> &str {
        &self.0[..end]
    }
}

#[bound(text.0.len() <= old(text.0.len()) + 5)] // holds
#[bound(text.0.len() <= old(text.0.len()) + 4)] // fails: text = ""
pub fn own_operators(text: &mut Text) {
    text.push('a');
    *text += 'b';
    let head = text[2].to_owned();
    text.push_str(&head);
}

pub struct Id;

impl Into<Vec<u8>> for Id {
    fn into(self) -> Vec<u8> {
        vec![0]
    }
}

impl From<Id> for String {
    fn from(_: Id) -> String {
        "identifier".to_owned()
    }
}

#[bound(return.len() == 10)] // holds
#[bound(return.len() == 1)] // fails: the other conversion is meant
pub fn two_conversions() -> String {
    Id.into()
}

pub struct Probe<T>(T);

impl<T: Copy> Probe<T> {
    fn size(&self) -> usize {
        1
    }
}

trait Fallback {
    fn size(&self) -> usize {
        9
    }
}

impl<T> Fallback for Probe<T> {}

#[bound(return.len() <= 1)] // fails: a `String` is not `Copy`, so the trait's method is meant
pub fn unmet_bound() -> Vec<u8> {
    vec![0; Probe(String::new()).size()]
}

pub struct Grows(Vec<u8>);

impl Clone for Grows {
    fn clone(&self) -> Self {
        Grows(vec![0; self.0.len() + 1])
    }
}

#[bound(return.0.len() == original.0.len() + 1)] // holds
#[bound(return.0.len() == original.0.len())] // fails: this `clone` grows
pub fn own_clone(original: &Grows) -> Grows {
    original.clone()
}

#[bound(return.len() <= text.as_ref().len())] // holds
pub fn one_view(text: impl AsRef<str>) -> String {
    text.as_ref().to_owned()
}

#[bound(return.len() <= text.as_ref().len())] // fails: the second `as_ref` may give more
pub fn two_views(text: impl AsRef<str>) -> String {
    let _ = text.as_ref();
    text.as_ref().to_owned()
}

#[bound(return.len() <= sum(parts, |p| p.as_ref().len()))] // fails: the second pass may see other views
pub fn two_passes<S: AsRef<str>>(parts: &[S]) -> String {
    let total: usize = parts.iter().map(|p| p.as_ref().len()).sum();
    parts.iter().map(|p| p.as_ref()).collect()
}

#[bound(return.len() <= 2 * depth)] // holds
#[bound(return.len() <= depth)] // fails: depth = 1
pub fn recursion_on_the_result(depth: usize) -> String {
    if depth == 0 {
        return String::new();
    }
    format!("({})", recursion_on_the_result(depth - 1))
}

#[bound(at_exit(out.len() == old(out.len())))] // holds
pub fn lend(out: &mut Vec<u8>, depth: usize) -> &mut Vec<u8> {
    out
}

#[bound(return.len() == 0)] // fails: the borrow outlives the callee's claim
pub fn borrow_outlives_a_claim() -> Vec<u8> {
    let mut out = Vec::new();
    lend(&mut out, 0).push(1);
    out
}

pub struct Printer {
    text: String,
    indent: usize,
}

impl Printer {
    #[bound(self.text.len() <= old(self.text.len()) + depth * (self.indent + 1))] // holds
    #[bound(self.text.len() <= old(self.text.len()) + depth * self.indent)] // fails: depth = 1
    pub fn recursion_that_reads_a_field(&mut self, depth: usize) {
        if depth > 0 {
            self.recursion_that_reads_a_field(depth - 1);
            self.text.push_str(&" ".repeat(self.indent));
            self.text.push('\n');
        }
    }
}

pub struct Walker {
    trail: Vec<u8>,
    step: usize,
}

impl Walker {
    fn descend(&mut self, depth: usize) {
        if depth > 0 {
            self.ascend(depth - 1);
        }
    }

    fn ascend(&mut self, depth: usize) {
        self.descend(depth);
        self.step += 1;
    }

    #[bound(self.trail.len() <= old(self.trail.len()) + 1)] // holds
    pub fn field_that_recursion_leaves_alone(&mut self) {
        self.descend(9);
        self.trail.push(0);
    }

    #[bound(self.trail.len() <= old(self.trail.len()) + self.step + 1)] // fails: the recursion adds 9 to `step`
    pub fn field_that_recursion_changes(&mut self) {
        self.descend(9);
        self.trail.extend(vec![0; self.step]);
    }
}

pub struct Tagged<T>(T);

impl Tagged<u8> {
    fn size(&self) -> usize {
        1
    }
}

impl<T> Fallback for Tagged<T> {}

#[bound(return.len() <= 1)] // fails: the literal is an `i32`, so the trait's method is meant
pub fn impl_for_another_argument() -> Vec<u8> {
    let value = Tagged(0);
    let _: i32 = value.0;
    vec![0; value.size()]
}
