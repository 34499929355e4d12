// Types whose methods and operators mean different things by how they are reached. Both rustc and brbo read this file.
// Impls that could be mistaken for each other give different numbers.

use std::ops;
use std::rc::Rc;

trait Valued {
    const RATE: usize = 1;

    fn face() -> usize {
        Self::RATE + 1
    }
}

trait Worth {
    fn worth(&self) -> usize {
        3
    }

    fn doubled(&self) -> usize {
        2 * self.worth()
    }
}

/// Its inherent `worth` hides the trait's, but not from generic code.
#[derive(Clone, Copy, Default)]
struct Coin;

impl Coin {
    const RATE: usize = 5;

    fn worth(&self) -> usize {
        1
    }
}

impl Worth for Coin {
    fn worth(&self) -> usize {
        2
    }
}

impl Valued for Coin {}

/// Its inherent `worth` needs a `&mut`, so the trait's comes first.
#[derive(Clone, Copy, Default)]
struct Note(usize);

impl Note {
    fn worth(&mut self) -> usize {
        self.0
    }

    fn face() -> usize {
        7
    }
}

impl Worth for Note {
    fn doubled(&self) -> usize {
        self.0 + 1
    }
}

impl Valued for Note {
    const RATE: usize = 3;
}

macro_rules! worth {
    ($($ty:ty => $value:expr),*) => {
        $(impl Worth for $ty {
            fn worth(&self) -> usize {
                $value
            }
        })*
    };
}

worth!(u8 => 4, i32 => 5, usize => 6, str => 7, [u8] => 8, Vec<u8> => 9);

impl<const N: usize> Worth for [u8; N] {
    fn worth(&self) -> usize {
        N + 10
    }
}

impl<T: Worth + ?Sized> Worth for &T {
    fn worth(&self) -> usize {
        (**self).worth() + 1
    }
}

impl<T: Worth + ?Sized> Worth for Box<T> {
    fn worth(&self) -> usize {
        T::worth(self) + 2
    }
}

impl<T: Worth> Worth for Option<T> {
    fn worth(&self) -> usize {
        self.as_ref().map_or(0, Worth::worth)
    }
}

impl<A: Worth, B: Worth> Worth for (A, B) {
    fn worth(&self) -> usize {
        self.0.worth() + self.1.worth()
    }
}

trait Appraise {
    fn appraise(&self) -> usize;
}

impl<T: Worth + ?Sized> Appraise for T {
    fn appraise(&self) -> usize {
        self.worth() + 3
    }
}

trait Rank {
    fn rank(&self) -> usize;
}

impl Rank for Coin {
    fn rank(&self) -> usize {
        1
    }
}

impl Rank for dyn Worth {
    fn rank(&self) -> usize {
        4
    }
}

/// A trait that is not in scope unless a function imports it.
mod rival {
    pub trait Worth: Sized {
        fn worth(self) -> usize {
            0
        }
    }

    impl Worth for super::Coin {}
    impl Worth for super::Note {}
    impl<T> Worth for super::Purse<T> {}
}

#[derive(Clone, Copy)]
struct Purse<T>(T);

impl Purse<u8> {
    fn worth(&self) -> usize {
        13
    }
}

impl<T> Deref for Purse<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> DerefMut for Purse<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0
    }
}

fn worth_of<T: Worth>(item: T) -> usize {
    item.worth()
}

fn worth_behind<T>(item: &T) -> usize
where
    T: Worth + ?Sized,
{
    item.worth()
}

fn worth_in_purse<T: Worth>(purse: Purse<T>) -> usize {
    purse.worth()
}

fn worth_of_target(pointer: impl Deref<Target: Worth>) -> usize {
    pointer.worth()
}

fn worth_of_object(item: &dyn Worth) -> usize {
    item.worth()
}

fn worth_of_slice(items: &[u8]) -> usize {
    items.worth()
}

fn worth_of_default<T: Worth + Default>() -> usize {
    T::default().worth()
}

fn face_of<T: Valued>(_: T) -> usize {
    T::face() + T::RATE
}

fn hidden(item: impl Worth) -> impl Worth {
    item
}

fn second<T>(_: T, item: T) -> T {
    item
}

fn plus<T: ops::Add<Output = T>>(a: T, b: T) -> T {
    a + b
}

fn scaled<const N: usize>(count: usize) -> usize {
    N * count + block_of::<N>().len()
}

fn width_of<const N: usize>(_: &[u8; N]) -> usize {
    N
}

fn converted(item: impl Into<Meters>) -> usize {
    item.into().0
}

/// No operator of it does what its sign says.
#[derive(Clone, Copy)]
struct Meters(usize);

macro_rules! operator {
    ($name:ident $method:ident, $left:ty, $right:ty, |$a:ident, $b:ident| $value:expr) => {
        impl ops::$name<$right> for $left {
            type Output = Meters;

            fn $method(self, $b: $right) -> Meters {
                let $a = self;
                Meters($value)
            }
        }
    };
}

operator!(Add add, Meters, Meters, |a, b| a.0 + b.0 + 1);
operator!(Add add, Meters, usize, |a, b| a.0 + 2 * b);
operator!(Add add, Meters, &Meters, |a, b| a.0.max(b.0));
operator!(Add add, &Meters, Meters, |a, b| a.0.min(b.0));
operator!(Sub sub, Meters, Meters, |a, b| a.0 + b.0);
operator!(Shl shl, u8, Meters, |_a, b| b.0 + 3);

impl ops::Neg for Meters {
    type Output = Meters;

    fn neg(self) -> Meters {
        Meters(self.0 + 2)
    }
}

impl ops::Not for &Meters {
    type Output = Meters;

    fn not(self) -> Meters {
        Meters(self.0 / 2)
    }
}

impl AddAssign for Meters {
    fn add_assign(&mut self, other: Meters) {
        self.0 = other.0;
    }
}

impl ops::MulAssign<Meters> for Vec<u8> {
    fn mul_assign(&mut self, length: Meters) {
        self.resize(length.0, 0);
    }
}

impl PartialEq for Meters {
    fn eq(&self, other: &Meters) -> bool {
        self.0 < other.0
    }

    fn ne(&self, _: &Meters) -> bool {
        true
    }
}

impl PartialOrd for Meters {
    fn partial_cmp(&self, other: &Meters) -> Option<Ordering> {
        Some(other.0.cmp(&self.0))
    }

    fn le(&self, _: &Meters) -> bool {
        false
    }
}

impl From<u8> for Meters {
    fn from(_: u8) -> Meters {
        Meters(1)
    }
}

impl From<i32> for Meters {
    fn from(_: i32) -> Meters {
        Meters(2)
    }
}

impl From<&[u8]> for Meters {
    fn from(bytes: &[u8]) -> Meters {
        Meters(bytes.len())
    }
}

impl ops::Index<usize> for Meters {
    type Output = usize;

    fn index(&self, _: usize) -> &usize {
        &self.0
    }
}

impl ops::Index<i32> for Meters {
    type Output = usize;

    fn index(&self, _: i32) -> &usize {
        &4
    }
}

/// Reading goes to one buffer, and writing to the other.
struct Fork<'a> {
    read: &'a mut Vec<u8>,
    written: &'a mut Vec<u8>,
}

impl Deref for Fork<'_> {
    type Target = Vec<u8>;

    fn deref(&self) -> &Vec<u8> {
        self.read
    }
}

impl DerefMut for Fork<'_> {
    fn deref_mut(&mut self) -> &mut Vec<u8> {
        self.written
    }
}

/// Adds a byte each time that its buffer is reached for writing.
struct Toll<'a>(&'a mut Vec<u8>);

impl Deref for Toll<'_> {
    type Target = Vec<u8>;

    fn deref(&self) -> &Vec<u8> {
        self.0
    }
}

impl DerefMut for Toll<'_> {
    fn deref_mut(&mut self) -> &mut Vec<u8> {
        self.0.push(0);
        self.0
    }
}

/// Indexing it gives one of two buffers. To index it for writing adds a byte to the first.
struct Shelf<'a>(&'a mut Vec<u8>, &'a mut Vec<u8>);

impl ops::Index<bool> for Shelf<'_> {
    type Output = Vec<u8>;

    fn index(&self, is_first: bool) -> &Vec<u8> {
        if is_first { self.0 } else { self.1 }
    }
}

impl ops::IndexMut<bool> for Shelf<'_> {
    fn index_mut(&mut self, is_first: bool) -> &mut Vec<u8> {
        self.0.push(0);
        if is_first { self.0 } else { self.1 }
    }
}

impl<S: Sink + ?Sized> Sink for &mut S {
    fn one(&mut self, byte: u8) {
        (**self).two(byte);
    }
}

impl<S: Sink + ?Sized> Sink for Box<S> {
    fn one(&mut self, byte: u8) {
        S::one(self, byte);
        Sink::one(&mut **self, byte);
    }
}

impl Sink for Toll<'_> {
    fn one(&mut self, _: u8) {
        self.pop();
    }
}

fn push_through(mut pointer: impl DerefMut<Target = Vec<u8>>) {
    pointer.push(0);
}

fn push_many<const N: usize>(out: &mut impl Extend<u8>) {
    out.extend([0; N]);
}

/// Items to import over the standard ones and the ones above, by name or with a glob.
mod lookalike {
    pub const WIDTH: usize = 5;

    pub fn pad(out: &mut Vec<u8>, _: usize) {
        out.push(0);
    }

    pub fn drop(out: &mut Vec<u8>) {
        out.push(0);
    }

    pub mod mem {
        pub fn take(out: &mut Vec<u8>) -> Vec<u8> {
            out.clone()
        }

        pub fn swap(a: &mut Vec<u8>, b: &mut Vec<u8>) {
            a.append(b);
        }
    }

    pub mod cmp {
        pub fn min(a: usize, b: usize) -> usize {
            a + b
        }
    }

    pub struct String(pub usize);

    impl String {
        pub fn new() -> String {
            String(2)
        }

        pub fn len(&self) -> usize {
            self.0
        }
    }

    /// Its methods take `self`, so for a buffer they come before the inherent ones.
    pub trait Sized: std::marker::Sized {
        fn len(self) -> usize {
            4
        }

        fn clear(self) {}
    }

    impl Sized for Vec<u8> {}
    impl<const N: usize> Sized for [u8; N] {}
}

/// Only the module itself sees the inherent `worth`.
mod vault {
    pub struct Bar;

    impl Bar {
        fn worth(&self) -> usize {
            1
        }

        pub fn inside(&self) -> usize {
            self.worth()
        }
    }

    impl super::Worth for Bar {}
}

macro_rules! worth_here {
    ($item:expr) => {
        $item.worth()
    };
}

macro_rules! call {
    ($receiver:expr, $method:ident $(, $argument:expr)*) => {
        $receiver.$method($($argument),*)
    };
}

macro_rules! apply {
    ($left:expr, $operator:tt, $right:expr) => {
        ($left $operator $right)
    };
}

macro_rules! total_worth {
    () => { 0usize };
    ($first:expr $(, $rest:expr)*) => { $first.worth() + total_worth!($($rest),*) };
}
