//! Names whose meaning depends on privacy, on a pointer, or on a coercion that is not written.
#![allow(clippy::all, unused)]
use brbo_macros::bound;
use std::ops::{Deref, DerefMut};
use std::rc::Rc;

mod sealed {
    pub struct Log(pub Vec<u8>);

    impl Log {
        const SIZE: usize = 0;
        fn push(&mut self, _: u8) {}
        fn size() -> usize {
            0
        }
    }

    impl std::ops::Deref for Log {
        type Target = Vec<u8>;
        fn deref(&self) -> &Vec<u8> {
            &self.0
        }
    }

    impl std::ops::DerefMut for Log {
        fn deref_mut(&mut self) -> &mut Vec<u8> {
            &mut self.0
        }
    }
}

trait Sized5 {
    const SIZE: usize = 5;
    fn size() -> usize {
        5
    }
}

impl Sized5 for sealed::Log {}

#[bound(log.0.len() <= old(log.0.len()) + 1)] // holds
#[bound(log.0.len() <= old(log.0.len()))] // fails: the private `push` is passed over
pub fn private_method(log: &mut sealed::Log) {
    log.push(1)
}

#[bound(return.len() == 10)] // holds
#[bound(return.len() <= 5)] // fails: both are the trait's
pub fn private_items() -> Vec<u8> {
    vec![0; sealed::Log::SIZE + sealed::Log::size()]
}

pub struct Inner;
pub struct Outer(Inner);

impl Inner {
    fn size(&self) -> usize {
        5
    }
}

impl Outer {
    fn size(&self) -> usize {
        0
    }
}

impl Deref for Outer {
    type Target = Inner;
    fn deref(&self) -> &Inner {
        &self.0
    }
}

#[bound(return.len() == 5)] // holds
#[bound(return.len() <= 0)] // fails: it is an `&Inner`
pub fn coerced_by_a_declaration(outer: &Outer) -> Vec<u8> {
    let inner: &Inner;
    inner = outer;
    vec![0; inner.size()]
}

#[bound(return.len() <= 0)] // fails: both are `&Inner`
pub fn coerced_by_a_neighbour(outer: &Outer) -> Vec<u8> {
    vec![0; [&Inner, outer][1].size()]
}

#[bound(return.len() <= 0)] // fails: both are `&Inner`
pub fn coerced_by_a_branch(outer: &Outer) -> Vec<u8> {
    vec![0; (if false { &Inner } else { outer }).size()]
}

fn with(outer: &Outer, measure: impl Fn(&Inner) -> usize) -> usize {
    measure(outer)
}

#[bound(return.len() <= 0)] // fails: the closure gets an `&Inner`
pub fn coerced_by_a_callback(outer: &Outer) -> Vec<u8> {
    vec![0; with(outer, |inner| inner.size())]
}

pub struct Forgetful(Vec<u8>);

impl Clone for Forgetful {
    fn clone(&self) -> Self {
        Forgetful(Vec::new())
    }
}

impl Forgetful {
    fn to_string(&self) -> String {
        String::new()
    }
}

impl std::fmt::Display for Forgetful {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("long")
    }
}

#[bound(return.len() <= shared.0.len())] // holds
#[bound(return.len() <= 0)] // fails: it clones the `Rc`
pub fn the_pointers_own_method(shared: Rc<Forgetful>) -> Vec<u8> {
    shared.clone().0.to_vec()
}

#[bound(return.len() <= 0)] // fails: `ToString` fits a `&&mut` first
pub fn trait_fits_an_earlier_probe(value: &mut Forgetful) -> String {
    value.to_string()
}

trait Weigh {
    fn weight(&self) -> usize;
}

struct Heavy;
struct Light;

impl Weigh for Heavy {
    fn weight(&self) -> usize {
        5
    }
}

impl Weigh for Light {
    fn weight(&self) -> usize {
        0
    }
}

impl Weigh for u8 {
    fn weight(&self) -> usize {
        0
    }
}

impl Weigh for &u8 {
    fn weight(&self) -> usize {
        5
    }
}

#[bound(return.len() <= 0)] // fails: the first is `Heavy`
pub fn trait_objects_of_two_types() -> Vec<u8> {
    let mut all = Vec::new();
    all.push(Box::new(Heavy) as Box<dyn Weigh>);
    all.push(Box::new(Light));
    vec![0; all[0].weight()]
}

fn weigh<T: Weigh>(value: T) -> usize {
    let renamed = value;
    renamed.weight()
}

#[bound(return.len() <= 0)] // fails: `T` is the reference
pub fn generic_over_a_reference() -> Vec<u8> {
    vec![0; weigh(&1u8)]
}

trait Grow: Sized + AsMut<Vec<u8>> {
    fn grow(mut self) {
        self.as_mut().push(1)
    }
}

impl Grow for &mut Vec<u8> {}

trait GrowAgain {
    fn again(self);
}

impl<T: Grow> GrowAgain for T {
    fn again(self) {
        self.grow()
    }
}

#[bound(sum(rows, |r| r.len()) <= old(sum(rows, |r| r.len())))] // fails: `self` is a `&mut`
pub fn default_method_of_a_reference(rows: &mut Vec<Vec<u8>>) {
    rows[0].grow()
}

#[bound(out.len() <= 0)] // fails: only a `&mut` meets the bound
pub fn blanket_impl_for_a_reference() {
    let mut out: Vec<u8> = Vec::new();
    out.again()
}

pub trait Wide {
    const N: usize;
}

pub trait Narrow {
    const N: usize;
}

#[bound(return.len() <= <T as Wide>::N)] // holds
pub fn the_same_traits_constant<T: Wide + Narrow>() -> Vec<u8> {
    vec![0; <T as Wide>::N]
}

#[bound(return.len() <= <T as Wide>::N)] // fails: the two are unrelated
pub fn another_traits_constant<T: Wide + Narrow>() -> Vec<u8> {
    vec![0; <T as Narrow>::N]
}

#[bound(return.len() == 5)] // holds
#[bound(return.len() <= N)] // fails: N = 0
pub fn item_hides_a_const_parameter<const N: usize>() -> Vec<u8> {
    const N: usize = 5;
    vec![0; N]
}

macro_rules! five {
    () => {{
        let mut n = 5;
        #[cfg(any())]
        {
            n = 0;
        }
        n
    }};
}

#[bound(return.len() == 5)] // holds
#[bound(return.len() <= 0)] // fails: the assignment is switched off
pub fn cfg_inside_arguments() -> Vec<u8> {
    vec![0; five!()]
}

struct InArguments<'a>(&'a mut Vec<u8>);
struct InType<'a>(&'a mut Vec<u8>);

macro_rules! grows_on_drop {
    ($name:ident) => {{
        impl Drop for $name<'_> {
            fn drop(&mut self) {
                self.0.push(1)
            }
        }
        1
    }};
}

type Hiding = [u8; grows_on_drop!(InType)];

fn hiding() {
    println!("{}", grows_on_drop!(InArguments));
}

#[bound(a.len() <= old(a.len()))] // fails: it has a `Drop` impl
#[bound(b.len() <= old(b.len()))] // fails: it has a `Drop` impl
pub fn impls_that_are_not_loaded(a: &mut Vec<u8>, b: &mut Vec<u8>) {
    InArguments(a);
    InType(b);
}

fn through_a_bound<T: Deref<Target = Inner>>(value: T) -> usize {
    let renamed = value;
    renamed.size()
}

#[bound(return.len() <= 0)] // fails: a `T` has no `size` of its own
pub fn dereferenced_by_a_bound() -> Vec<u8> {
    vec![0; through_a_bound(Outer(Inner))]
}

#[bound(return.len() <= 0)] // holds
pub fn written_type_is_not_doubted(outer: &Outer) -> Vec<u8> {
    let both = [&Inner, outer];
    vec![0; outer.size()]
}

#[bound(return.len() <= 2)] // fails: `bytes` is a slice
pub fn array_that_is_a_slice(data: &[u8]) -> Vec<u8> {
    let mut bytes = Some(if false { data } else { b"ab" });
    bytes = Some(data);
    bytes.unwrap().to_vec()
}

pub struct Ignoring<T>(Vec<T>);

impl<T: Copy> Ignoring<T> {
    fn push(&mut self, _: T) {}
}

impl<T> Deref for Ignoring<T> {
    type Target = Vec<T>;
    fn deref(&self) -> &Vec<T> {
        &self.0
    }
}

impl<T> DerefMut for Ignoring<T> {
    fn deref_mut(&mut self) -> &mut Vec<T> {
        &mut self.0
    }
}

#[bound(bytes.len() <= old(bytes.len()))] // holds
#[bound(texts.len() <= old(texts.len()))] // fails: `String` is not `Copy`
pub fn impl_whose_bound_fails(bytes: &mut Ignoring<u8>, texts: &mut Ignoring<String>) {
    bytes.push(0);
    texts.push(String::new());
}

#[bound(raw.len() <= old(raw.len()))] // fails: the import is a module
pub fn import_spelled_like_a_variable(raw: &mut String) {
    use std::os::raw;
    raw.push('x')
}
