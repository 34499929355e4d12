//! `itoa::Buffer`.

use std::fmt::Display;

#[derive(Clone, Copy, Default)]
pub struct Buffer {}

impl Buffer {
    pub fn new() -> Buffer {
        Buffer {}
    }

    pub fn format<I: Display>(&mut self, number: I) -> &str {
        number.to_string().leak()
    }
}
