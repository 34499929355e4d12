//! Calls that are settled over all impls of a private trait, by a blanket impl, or through `Into`.
#![allow(dead_code)]

use brbo_macros::bound;

pub mod private_trait {
    use super::bound;

    pub(crate) trait Style {
        fn open(&self, out: &mut String);
        fn close(&mut self, out: &mut String) {
            out.push_str("---");
        }
        fn gap() -> usize
        where
            Self: Sized;
        fn depth(&self) -> u8;
    }

    pub(crate) struct Round;
    pub(crate) struct Nested(u8);

    impl Style for Round {
        fn open(&self, out: &mut String) {
            out.push('(');
        }
        fn close(&mut self, out: &mut String) {
            out.push(')');
        }
        fn gap() -> usize {
            1
        }
        fn depth(&self) -> u8 {
            0
        }
    }

    impl Style for Nested {
        fn open(&self, out: &mut String) {
            out.push_str("[[");
        }
        fn gap() -> usize {
            4
        }
        fn depth(&self) -> u8 {
            self.0 % 8
        }
    }

    #[bound(out.len() <= word.len() + 2)] // holds
    #[bound(out.len() <= word.len() + 1)] // fails: Nested
    pub(crate) fn opened<S: Style>(style: &S, word: &str) -> String {
        let mut out = String::new();
        style.open(&mut out);
        out.push_str(word);
        out
    }

    #[bound(out.len() <= 3)] // holds
    #[bound(out.len() <= 2)] // fails: Nested, which keeps the provided method
    pub(crate) fn closed(style: &mut dyn Style) -> String {
        let mut out = String::new();
        style.close(&mut out);
        out
    }

    #[bound(return.len() <= 11)] // holds
    #[bound(return.len() <= 10)] // fails: Nested(7)
    pub(crate) fn spaced<S: Style>(style: S) -> Vec<u8> {
        vec![0; S::gap() + usize::from(style.depth())]
    }

    #[bound(return.len() <= 0)] // fails: Nested(1) and Nested(0)
    pub(crate) fn difference<S: Style>(a: &S, b: &S) -> Vec<u8> {
        vec![0; usize::from(a.depth().saturating_sub(b.depth()))]
    }
}

pub mod open_traits {
    use super::bound;

    pub trait Public {
        fn mark(&self, out: &mut String);
    }

    impl Public for u8 {
        fn mark(&self, out: &mut String) {
            out.push('.');
        }
    }

    #[bound(out.len() <= 1)] // fails: another crate's impl
    pub fn marked<P: Public>(value: P) -> String {
        let mut out = String::new();
        value.mark(&mut out);
        out
    }

    trait Relay {
        fn relay(&self, out: &mut String);
    }

    impl<P: Public> Relay for P {
        fn relay(&self, out: &mut String) {
            self.mark(out);
        }
    }

    #[bound(out.len() <= 1)] // fails: another crate's impl of `Public`
    fn relayed<R: Relay>(value: R) -> String {
        let mut out = String::new();
        value.relay(&mut out);
        out
    }

    trait Pad {
        fn pad(&self, out: &mut String);
    }

    impl Pad for u8 {
        fn pad(&self, out: &mut String) {
            out.push(' ');
        }
    }

    impl<A: Pad, B: Pad> Pad for (A, B) {
        fn pad(&self, out: &mut String) {
            self.0.pad(out);
            self.1.pad(out);
        }
    }

    #[bound(out.len() <= 4)] // fails: five numbers in nested pairs
    fn padded<P: Pad>(value: P) -> String {
        let mut out = String::new();
        value.pad(&mut out);
        out
    }

    trait Stamp {
        fn stamp(&self, out: &mut String);
    }

    impl Stamp for u8 {
        fn stamp(&self, _: &mut String) {}
    }

    fn holds_an_impl() {
        impl Stamp for u16 {
            fn stamp(&self, out: &mut String) {
                out.push('!');
            }
        }
    }

    #[bound(out.len() <= 1)] // holds
    #[bound(out.len() <= 0)] // fails: 0u16
    fn stamped(value: &dyn Stamp) -> String {
        let mut out = String::new();
        value.stamp(&mut out);
        out
    }
}

pub mod blanket {
    use super::bound;

    pub trait Twice {
        fn twice(&self) -> Vec<u8>;
    }

    impl<T: AsRef<[u8]>> Twice for T {
        fn twice(&self) -> Vec<u8> {
            self.as_ref().repeat(2)
        }
    }

    impl Twice for str {
        fn twice(&self) -> Vec<u8> {
            self.as_bytes().repeat(3)
        }
    }

    #[bound(return.len() <= 2 * data.as_ref().len())] // holds
    #[bound(return.len() <= data.as_ref().len())] // fails: [1]
    pub fn doubled<T: AsRef<[u8]>>(data: T) -> Vec<u8> {
        data.twice()
    }

    #[bound(return.len() <= 2 * data.as_ref().len())] // fails: "a", as a `str`
    pub fn unsized_too<T: AsRef<[u8]> + Twice + ?Sized>(data: &T) -> Vec<u8> {
        data.twice()
    }

    #[bound(return.len() <= 3 * text.len())] // holds
    #[bound(return.len() <= 2 * text.len())] // fails: "a"
    pub fn own_impl(text: &str) -> Vec<u8> {
        Twice::twice(text)
    }

    pub trait Named {}

    pub trait Label {
        fn label(&self) -> String;
    }

    impl<T> Label for T
    where
        T: Named,
    {
        fn label(&self) -> String {
            "name".to_owned()
        }
    }

    #[bound(return.len() <= 4)] // holds
    #[bound(return.len() <= 3)] // fails: always
    pub fn labelled<T: Named>(value: &T) -> String {
        value.label()
    }

    #[bound(return.len() <= 4)] // fails: another crate's type that is not `Named`
    pub fn any_label<T: Label>(value: &T) -> String {
        value.label()
    }
}

pub mod ranges {
    use super::bound;
    use std::ops::{RangeFrom, RangeTo};

    trait Window {
        fn of<'a>(&self, text: &'a str) -> &'a str;
    }

    impl Window for RangeTo<u16> {
        fn of<'a>(&self, text: &'a str) -> &'a str {
            &text[..usize::from(self.end)]
        }
    }

    impl Window for RangeFrom<u16> {
        fn of<'a>(&self, text: &'a str) -> &'a str {
            &text[usize::from(self.start)..]
        }
    }

    fn view<W: Window>(text: &str, window: W) -> &str {
        window.of(text)
    }

    #[bound(return.len() <= text.len())] // holds
    #[bound(return.len() <= at as usize)] // fails: "a", 0
    pub fn after(text: &str, at: u16) -> String {
        view(text, at..).to_owned()
    }

    #[bound(return.len() <= at as usize)] // holds
    #[bound(return.len() <= text.len() / 2)] // fails: "a", 1
    pub fn before(text: &str, at: u16) -> String {
        view(text, ..at).to_owned()
    }
}

pub mod conversions {
    use super::bound;

    pub struct Frame(pub Vec<u8>);

    impl TryFrom<&[u8]> for Frame {
        type Error = ();
        fn try_from(bytes: &[u8]) -> Result<Frame, ()> {
            if bytes.len() > 8 { Err(()) } else { Ok(Frame(bytes.to_vec())) }
        }
    }

    impl From<u8> for Frame {
        fn from(len: u8) -> Frame {
            Frame(vec![0; len.into()])
        }
    }

    #[bound(return.len() <= 8)] // holds
    #[bound(return.len() <= 7)] // fails: 8 bytes
    pub fn checked(bytes: &[u8]) -> Vec<u8> {
        let frame: Result<Frame, ()> = bytes.try_into();
        frame.map_or(Vec::new(), |frame| frame.0)
    }

    #[bound(return.len() <= 8)] // fails: 9, by the `From` impl
    pub fn infallible(len: u8) -> Vec<u8> {
        let frame: Result<Frame, _> = len.try_into();
        frame.map_or(Vec::new(), |frame| frame.0)
    }

    fn framed(source: impl Into<Frame>) -> Frame {
        source.into()
    }

    #[bound(return.0.len() <= len as usize)] // holds
    #[bound(return.0.len() <= 254)] // fails: 255
    pub fn through_helper(len: u8) -> Frame {
        framed(len)
    }
}

pub mod by_name {
    use super::bound;
    use std::io::{self, Read};
    use std::ops::{Index, IndexMut};

    #[bound(return.len() <= n)] // holds
    #[bound(return.len() < n)] // fails: always
    pub fn prefix(bytes: &[u8], n: usize) -> Vec<u8> {
        bytes.index(..n).to_vec()
    }

    #[bound(sum(rows, |r| r.len()) <= old(sum(rows, |r| r.len())) + 1)] // holds
    #[bound(sum(rows, |r| r.len()) <= old(sum(rows, |r| r.len())))] // fails: one row
    pub fn first_row(rows: &mut Vec<Vec<u8>>) {
        rows.index_mut(0).push(1);
    }

    #[derive(Clone)]
    pub struct Row {
        pub cells: Vec<u8>,
    }

    #[bound(at_exit(row.cells.len() == template.cells.len()))] // holds
    #[bound(row.cells.len() <= old(row.cells.len()))] // fails: a longer template
    pub fn reset(row: &mut Row, template: &Row) {
        row.clone_from(template);
    }

    pub struct Log(pub Vec<u8>);

    impl Clone for Log {
        fn clone(&self) -> Log {
            Log(self.0.clone())
        }
        fn clone_from(&mut self, other: &Log) {
            self.0.extend_from_slice(&other.0);
        }
    }

    #[bound(at_exit(log.0.len() <= other.0.len()))] // fails: a log that is not empty
    pub fn appended(log: &mut Log, other: &Log) {
        log.clone_from(other);
    }

    pub struct Counting(pub Vec<u8>);

    impl Read for Counting {
        fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
            self.0.push(0);
            Ok(into.len())
        }
    }

    #[bound(out.len() <= old(out.len()) + 4)] // holds
    #[bound(out.len() <= old(out.len()) + 3)] // fails: always
    #[bound(reader.0.len() <= old(reader.0.len()))] // fails: always
    pub fn four(reader: &mut Counting, out: &mut Vec<u8>) -> io::Result<usize> {
        reader.by_ref().take(4).read_to_end(out)
    }
}

macro_rules! count_up {
    ($i:ident < $n:expr, $body:expr) => {
        while $i < $n {
            $body
            $i += 1;
        }
    };
}

#[bound(out.len() <= data.len())] // holds
#[bound(out.len() <= data.len() / 2)] // fails: [1]
pub fn block_as_statement(data: &[u8]) -> Vec<u8> {
    let mut out = Vec::new();
    let mut i = 0;
    count_up!(i < data.len(), {
        if data[i] != 0 {
            out.push(data[i]);
        }
    });
    out
}

pub mod supertrait {
    use super::bound;

    pub trait Small {}

    pub trait Mark {
        fn put(&self, out: &mut String);
    }

    impl<T: Small> Mark for T {
        fn put(&self, _: &mut String) {}
    }

    pub struct Big;

    impl Mark for Big {
        fn put(&self, out: &mut String) {
            out.push('!');
        }
    }

    pub trait Shape: Mark {}

    impl Shape for Big {}

    #[bound(out.len() <= 0)] // fails: Big
    pub fn through_object(shape: &dyn Shape) -> String {
        let mut out = String::new();
        shape.put(&mut out);
        out
    }
}

pub mod getters {
    use super::bound;
    use std::ops::Deref;

    pub struct Halves {
        front: Vec<u8>,
        back: Vec<u8>,
    }

    impl Halves {
        fn shown(&self) -> &Vec<u8> {
            &self.back
        }
    }

    impl Deref for Halves {
        type Target = Vec<u8>;
        fn deref(&self) -> &Vec<u8> {
            self.shown()
        }
    }

    #[bound(return.len() <= bytes.len())] // holds
    #[bound(return.len() <= 0)] // fails: [1]
    pub fn halves(bytes: &[u8]) -> Halves {
        Halves { front: Vec::new(), back: bytes.to_vec() }
    }
}

pub mod getter_of_a_private_field {
    use super::bound;

    mod text {
        pub struct Text {
            bytes: Vec<u8>,
        }

        impl Text {
            pub fn new(bytes: Vec<u8>) -> Self {
                Text { bytes }
            }

            pub(super) fn shown(&self) -> &Vec<u8> {
                &self.bytes
            }
        }
    }

    impl std::ops::Deref for text::Text {
        type Target = Vec<u8>;
        fn deref(&self) -> &Vec<u8> {
            self.shown()
        }
    }

    #[bound(return.len() <= bytes.len())] // holds
    #[bound(return.len() <= 0)] // fails: [1]
    pub fn wrapped(bytes: &[u8]) -> text::Text {
        text::Text::new(bytes.to_vec())
    }
}

pub mod number_of_a_type {
    use super::bound;

    pub trait Word {
        fn bits() -> usize;
    }

    #[bound(return.len() <= 64)] // holds
    #[bound(return.len() <= 63)] // fails: a word of 64 bits
    pub fn one_word<W: Word>() -> Vec<bool> {
        vec![false; W::bits().min(64)]
    }
}
