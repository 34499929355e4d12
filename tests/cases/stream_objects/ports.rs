//! A reader that the crate makes of a trait object. No other object in this crate is counted.

use std::io::{self, Read, Write};

use brbo_macros::bound;

pub trait Port: Write {}

impl Read for dyn Port + '_ {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        self.write_all(b"ping").map(|()| 0)
    }
}

#[bound(written(port) <= 0)] // fails: always
pub fn polled(port: &mut dyn Port) {
    _ = port.read(&mut [0]);
}

#[bound(written(port) <= 0)] // holds
pub fn polled_generically(port: &mut (impl Read + Write)) {
    _ = port.read(&mut [0]);
}
