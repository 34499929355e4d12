//! What a callee that is not followed can write. Each callee here is refused for its index that changes the array.
#![allow(dead_code)]

use brbo_macros::bound;
use std::fmt::Write;
use std::ops::{Deref, DerefMut};

macro_rules! obstacle {
    () => {
        let mut grid = [[0u8; 1]; 1];
        let _cell = grid[0][{
            grid = [[1]];
            0
        }];
    };
}

macro_rules! emit {
    ($owner:ident . $ignored:ident) => {
        $owner.out.push('!')
    };
}

pub struct Lexer {
    pub out: String,
    pub seen: Vec<usize>,
}

fn shout(lexer: &mut Lexer) {
    lexer.out.push('!');
}

impl Lexer {
    fn note(&mut self) {
        self.seen.push(self.out.len());
    }

    fn text(&mut self) -> &mut String {
        &mut self.out
    }

    fn only_notes(&mut self) {
        obstacle!();
        assert!(self.out.is_ascii());
        self.note();
    }

    fn by_getter(&mut self) {
        obstacle!();
        self.text().push('!');
    }

    fn by_function(&mut self) {
        obstacle!();
        shout(self);
    }

    fn by_macro(&mut self) {
        obstacle!();
        emit!(self.seen);
    }

    fn by_formatting(&mut self) {
        obstacle!();
        let _ = write!(self.out, "!");
    }

    fn by_pattern(&mut self) {
        obstacle!();
        let Lexer { out, .. } = self;
        out.push('!');
    }

    fn by_guard(&mut self) -> bool {
        obstacle!();
        matches!(0, 0 if self.out.write_char('!').is_ok())
    }

    fn by_argument(&mut self) {
        obstacle!();
        let _ = self.seen.contains(&self.out.write_char('!').map_or(0, |()| 1));
    }

    #[bound(self.out.len() <= old(self.out.len()))] // holds
    #[bound(self.seen.len() <= old(self.seen.len()))] // fails: always
    pub fn untouched(&mut self) {
        self.only_notes();
    }

    #[bound(self.out.len() <= old(self.out.len()))] // fails: always
    pub fn getter(&mut self) {
        self.by_getter();
    }

    #[bound(self.out.len() <= old(self.out.len()))] // fails: always
    pub fn function(&mut self) {
        self.by_function();
    }

    #[bound(self.out.len() <= old(self.out.len()))] // fails: always
    #[bound(self.seen.len() <= old(self.seen.len()))] // holds
    pub fn expansion(&mut self) {
        self.by_macro();
    }

    #[bound(self.out.len() <= old(self.out.len()))] // fails: always
    pub fn formatting(&mut self) {
        self.by_formatting();
    }

    #[bound(self.out.len() <= old(self.out.len()))] // fails: always
    pub fn pattern(&mut self) {
        self.by_pattern();
    }

    #[bound(self.out.len() <= old(self.out.len()))] // fails: always
    pub fn guard(&mut self) {
        self.by_guard();
    }

    #[bound(self.out.len() <= old(self.out.len()))] // fails: always
    pub fn argument(&mut self) {
        self.by_argument();
    }
}

pub struct Wrapper<'a> {
    pub inner: Lexer,
    pub log: &'a mut Vec<u8>,
}

impl Deref for Wrapper<'_> {
    type Target = Lexer;
    fn deref(&self) -> &Lexer {
        &self.inner
    }
}

impl DerefMut for Wrapper<'_> {
    fn deref_mut(&mut self) -> &mut Lexer {
        self.log.push(0);
        &mut self.inner
    }
}

fn through_deref(wrapper: &mut Wrapper) {
    obstacle!();
    wrapper.note();
}

#[bound(wrapper.inner.seen.len() <= old(wrapper.inner.seen.len()))] // fails: always
#[bound(wrapper.log.len() <= old(wrapper.log.len()))] // fails: always
pub fn dereferenced(wrapper: &mut Wrapper) {
    through_deref(wrapper);
}

macro_rules! eight_times {
    ($($code:tt)*) => { $($code)* $($code)* $($code)* $($code)* $($code)* $($code)* $($code)* $($code)* };
}

fn stir(mut x: u32) -> u32 {
    eight_times! { x = x.rotate_left(5) ^ 0x9e37; }
    x
}

fn stir_more(mut x: u32) -> u32 {
    eight_times! { x = stir(stir(x)); }
    x
}

fn too_large(mut x: u32) -> u32 {
    eight_times! { x = stir_more(x); }
    x
}

fn bucket(seed: u32) -> usize {
    (too_large(seed) % 8) as usize
}

#[bound(return.len() <= 7)] // holds
#[bound(return.len() <= 6)] // fails: some seed, since stirring is a bijection
pub fn around_a_large_callee(seed: u32) -> Vec<u8> {
    vec![0; bucket(seed)]
}
