//! Changes that happen out of sight: in an index, behind a generic parameter, in an element, after the return.
#![allow(clippy::all, unused)]
use brbo_macros::bound;

pub struct Reader<'a> {
    rest: &'a [u8],
}

impl Reader<'_> {
    fn finish(&mut self) -> usize {
        self.rest = &[];
        0
    }

    #[bound(return.len() <= self.rest.len())] // holds
    #[bound(return.len() <= 0)] // fails: rest = [0]
    pub fn index_repoints_its_base(&mut self) -> Vec<u8> {
        self.rest[self.finish()..].to_vec()
    }
}

fn mark(grid: &mut [[u8; 2]; 2]) -> usize {
    grid[0][1] = 1;
    1
}

#[bound(return.len() <= 0)] // fails: always
pub fn index_changes_its_array() -> Vec<u8> {
    let mut grid = [[0; 2]; 2];
    vec![0; grid[0][mark(&mut grid)] as usize]
}

#[bound(return.len() <= 255)] // holds
pub fn index_computed_first() -> Vec<u8> {
    let mut grid = [[0u8; 2]; 2];
    let column = mark(&mut grid);
    vec![0; grid[0][column] as usize]
}

pub struct Page {
    body: Vec<u8>,
    title: String,
}

trait Sink {
    fn put(&mut self);
}

impl Sink for &mut Page {
    fn put(&mut self) {
        self.body.push(0);
    }
}

fn descend(mut sink: impl Sink, depth: usize) {
    if depth > 0 { descend(sink, depth - 1) } else { sink.put() }
}

fn descend_page(mut page: &mut Page, depth: usize) {
    if depth > 0 { descend_page(page, depth - 1) } else { page.put() }
}

#[bound(page.body.len() <= old(page.body.len()))] // fails: always
pub fn recursion_behind_impl_trait(page: &mut Page) {
    descend(&mut *page, 5);
}

#[bound(page.title.len() <= old(page.title.len()))] // holds
pub fn recursion_on_another_field(page: &mut Page) {
    descend_page(page, 5);
}

#[bound(history.len() <= 1)] // fails: two calls of the hook
pub fn hook_outlives_the_call(hook: &mut Box<dyn FnMut(u8)>) {
    let mut history = Vec::new();
    *hook = Box::new(move |event| history.push(event));
}

#[bound(pair.len() <= 2)] // holds
#[bound(pair.len() <= 1)] // fails: one call of the hook
pub fn hook_with_a_local(hook: &mut Box<dyn FnMut(u8)>) {
    let pair = vec![0u8];
    *hook = Box::new(|event| {
        let pair = vec![event, event];
    });
}

#[bound(reserved(spare) <= 4)] // fails: size = 5
#[bound(reserved(pool) <= 1)] // holds
pub fn request_in_an_element(size: usize) {
    let mut pool: Vec<Vec<u8>> = Vec::with_capacity(1);
    pool.push(Vec::with_capacity(size));
    let spare = pool.pop().unwrap();
}

#[bound(kept.len() + scratch.len() <= 1)] // fails: always
#[bound(scratch.len() <= 1)] // holds
pub fn stored_closure_in_a_sum() {
    let mut kept = Vec::new();
    let mut jobs: Vec<Box<dyn Fn()>> = Vec::new();
    jobs.push(Box::new(|| {
        let scratch = vec![0u8];
    }));
    kept.push(0u8);
    jobs[0]();
}

#[rustfmt::skip]
#[bound(return.len() <= 1)] // holds
#[bound(return.len() <= 0)] // fails: always
pub fn stray_semicolon() -> Vec<u8> {
    fn one() -> u8 { 1 };
    vec![one()]
}

#[derive(Copy)]
struct Halving(usize);

impl Clone for Halving {
    fn clone(&self) -> Self {
        Halving(self.0 / 2)
    }
}

#[derive(Clone, Copy)]
struct Copied(Halving);

#[derive(Clone)]
struct Cloned(Halving);

#[bound(return.0.len() <= 1)] // holds
#[bound(return.1.len() <= 1)] // fails: always
pub fn derived_clone_of_a_copy_type() -> (Vec<u8>, Vec<u8>) {
    (vec![0; Cloned(Halving(2)).clone().0.0], vec![0; Copied(Halving(2)).clone().0.0])
}
