//! Ways to move bytes that the count could miss, and claims on traits that an impl could read otherwise.

use std::collections::VecDeque;
use std::fmt;
use std::fs::File;
use std::future::Future;
use std::io::{self, BufRead, Read, Write};

use brbo_macros::bound;

pub const WIDTH: usize = 2;

pub trait Block {
    #[bound(return.len() <= 9 * WIDTH)] // holds
    #[bound(return.len() <= WIDTH)] // fails: Zeros<9>, whose parameter is no part of the claim
    fn block(&self) -> Vec<u8>;
}

pub struct Zeros<const WIDTH: usize>;

impl<const WIDTH: usize> Block for Zeros<WIDTH> {
    fn block(&self) -> Vec<u8> {
        vec![0; WIDTH.min(18)]
    }
}

pub trait Capped {
    const MAX: usize;

    #[bound(return.len() <= Self::MAX)] // fails: Roomy, whose inherent constant is not the trait's
    fn bytes(&self) -> Vec<u8>;
}

pub struct Roomy;

impl Roomy {
    const MAX: usize = 100;
}

impl Capped for Roomy {
    const MAX: usize = 1;

    fn bytes(&self) -> Vec<u8> {
        vec![0; Self::MAX]
    }
}

trait Fill {
    #[bound(at_exit(out.len() <= old(out.len())))] // fails: Roomy, once the future is awaited
    async fn fill(&self, out: &mut Vec<u8>);
}

impl Fill for Roomy {
    fn fill(&self, out: &mut Vec<u8>) -> impl Future<Output = ()> {
        async move { out.push(1) }
    }
}

pub struct Terminated<W: Write> {
    out: W,
}

impl<W: Write> Drop for Terminated<W> {
    fn drop(&mut self) {
        _ = self.out.write_all(b";");
    }
}

impl<W: Write> Terminated<W> {
    #[bound(written(self.out) <= 0)] // fails: always, when `self` is dropped
    pub fn close(self) {}

    #[bound(written(self.out) <= 1)] // holds
    pub fn space(&mut self) -> io::Result<()> {
        self.out.write_all(b" ")
    }
}

trait Pump {
    #[bound(written(port) <= 1)] // holds
    fn pump<P: Read + Write>(&self, port: &mut P);
}

impl Pump for Roomy {
    fn pump<P: Read + Write>(&self, port: &mut P) {
        _ = port.read(&mut [0; 4]);
    }
}

#[bound(at_exit(queue.len() >= old(queue.len())))] // fails: queue = [1, 1, 1, 1]
fn pumped(pump: &impl Pump, queue: &mut VecDeque<u8>) {
    pump.pump(queue);
}

pub struct Switch<'a, W> {
    out: &'a mut W,
}

impl<'a, W: Write> Switch<'a, W> {
    #[bound(written(self.out) <= 0)] // fails: always, on the new writer
    pub fn redirect(&mut self, other: &'a mut W) {
        self.out = other;
        _ = self.out.write_all(b"abc");
    }
}

struct Loud<'a>(&'a File);

impl fmt::Debug for Loud<'_> {
    fn fmt(&self, _: &mut fmt::Formatter) -> fmt::Result {
        let mut file = self.0;
        file.write_all(b"!").map_err(|_| fmt::Error)
    }
}

#[bound(written(file) <= 0)] // fails: always
pub fn printed(file: &mut File) {
    let loud = Loud(file);
    println!("{loud:?}");
}

#[bound(written(file) <= 0)] // fails: always
pub fn formatted(file: &mut File) -> String {
    format!("{:?}", Loud(file))
}

#[bound(written(out) <= 1)] // holds
pub fn logged(out: &mut impl Write, code: u8) -> io::Result<()> {
    println!("sending {code}");
    out.write_all(&[code])
}

#[bound(line.len() <= consumed(input))] // holds
#[bound(consumed(input) <= 2)] // fails: `fill_buf` shows nine bytes
pub fn short_line(input: &mut impl BufRead) {
    let mut line = Vec::new();
    _ = input.by_ref().take(2).read_until(b'\n', &mut line);
}
