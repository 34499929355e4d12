//! Code in which rustc's answers stand somewhere unexpected, or say less than is needed.
#![allow(dead_code)]

use std::pin::Pin;
use std::rc::Rc;

use brbo_macros::bound;

trait Width {
    fn width(&self) -> usize;
}

struct Narrow;
struct Wide;

impl Width for Narrow {
    fn width(&self) -> usize {
        1
    }
}

impl Width for Wide {
    fn width(&self) -> usize {
        9
    }
}

#[bound(return.len() == 9)] // holds
#[bound(return.len() <= 1)] // fails: always
#[allow(unused_assignments)]
pub fn assigning_an_unsized_box() -> Box<[u8]> {
    let mut bytes: Box<[u8]> = Box::new([1]);
    bytes = Box::new([1; 9]);
    bytes
}

struct Holder {
    shape: Rc<dyn Width>,
}

#[bound(return.len() == 9)] // holds
#[bound(return.len() <= 1)] // fails: always
pub fn assigning_a_trait_object_to_a_field() -> Vec<u8> {
    let mut holder = Holder { shape: Rc::new(Narrow) };
    holder.shape = Rc::new(Wide);
    vec![0; holder.shape.width()]
}

#[bound(return.len() == 9)] // holds
#[bound(return.len() <= 1)] // fails: always
#[allow(unused_assignments)]
pub fn assigning_a_reference_to_a_trait_object() -> Vec<u8> {
    let mut shape: &dyn Width = &Narrow;
    shape = &Wide;
    vec![0; shape.width()]
}

pub struct Tag;

impl FromIterator<Tag> for String {
    fn from_iter<I: IntoIterator<Item = Tag>>(_: I) -> String {
        "[]".to_owned()
    }
}

impl std::iter::Sum<Tag> for usize {
    fn sum<I: Iterator<Item = Tag>>(_: I) -> usize {
        9
    }
}

#[bound(requires(tags.is_empty()), return.len() <= 0)] // fails: always
pub fn own_collect_of_nothing(tags: Vec<Tag>) -> String {
    tags.into_iter().collect()
}

#[bound(return.len() <= 0)] // fails: always
pub fn own_sum_of_nothing() -> Vec<u8> {
    vec![0; std::iter::empty::<Tag>().sum()]
}

#[bound(return.len() <= text.len())] // holds
pub fn standard_collect_beside_it(text: &str) -> String {
    text.chars().rev().collect()
}

impl Width for Box<u8> {
    fn width(&self) -> usize {
        1
    }
}

impl Width for Pin<Box<u8>> {
    fn width(&self) -> usize {
        9
    }
}

#[bound(return.len() <= 1)] // fails: always
pub fn a_pinned_box_has_its_own_impl() -> Vec<u8> {
    vec![0; Box::pin(1u8).width()]
}

trait Limited {
    const LIMIT: usize;
}

impl Narrow {
    const LIMIT: usize = 1;
}

impl Limited for Narrow {
    const LIMIT: usize = 9;
}

trait Padded {
    fn padding() -> usize;
    fn both() -> usize;
}

impl<T: Limited> Padded for T {
    fn padding() -> usize {
        Self::LIMIT
    }

    fn both() -> usize {
        Self::LIMIT + Narrow::LIMIT
    }
}

#[bound(return.len() == 9)] // holds
#[bound(return.len() <= 1)] // fails: generic code sees the trait's constant
pub fn a_constant_in_generic_code() -> Vec<u8> {
    vec![0; Narrow::padding()]
}

#[bound(return.len() <= 9)] // fails: it is 9 + 1
pub fn two_constants_of_one_name() -> Vec<u8> {
    vec![0; Narrow::both()]
}

#[bound(return.len() == 1)] // holds
pub fn a_function_that_returns_a_function_pointer() -> Vec<u8> {
    let _: fn(&mut u8) = std::hint::black_box(|_| ());
    vec![0]
}

struct Short(usize);

impl Default for Short {
    fn default() -> Self {
        Short(1)
    }
}

#[derive(Default)]
struct Empty(usize);

macro_rules! default_size {
    ($ty:ty) => {{
        let value: $ty = Default::default();
        value.0
    }};
}

#[bound(return.len() == 1)] // holds
#[bound(return.len() == 2)] // fails: the expansions call different impls
pub fn one_macro_at_two_types() -> Vec<u8> {
    vec![0; default_size!(Short) + default_size!(Empty)]
}

#[bound(return.len() == 9)] // holds
#[bound(return.len() <= 3)] // fails: the box no longer holds a byte
#[allow(unused_assignments)]
pub fn a_trait_object_changes_its_standard_type() -> String {
    let mut shown: Box<dyn std::fmt::Display> = Box::new(1u8);
    shown = Box::new(String::from("123456789"));
    shown.to_string()
}

#[bound(return.len() <= 3)] // fails: `change` puts a long text there
pub fn unknown_code_changes_a_trait_objects_type(change: fn(&mut Box<dyn std::fmt::Display>)) -> String {
    let mut shown: Box<dyn std::fmt::Display> = Box::new(1u8);
    change(&mut shown);
    shown.to_string()
}

trait Depth {
    fn depth(&self) -> usize;
}

impl<T> Depth for Pin<T> {
    fn depth(&self) -> usize {
        9
    }
}

impl<T> Depth for Box<T> {
    fn depth(&self) -> usize {
        1
    }
}

#[bound(return.len() <= 1)] // fails: always
pub fn any_pin_has_its_own_impl() -> Vec<u8> {
    vec![0; Box::pin(1u8).depth()]
}
