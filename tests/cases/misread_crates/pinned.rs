//! An impl for `Pin<&mut T>` is not one for `&mut T`. It is in this package because it affects the whole crate.

use std::io::{Result, Write};
use std::pin::Pin;

use brbo_macros::bound;

pub struct Tally(Vec<u8>);

impl Write for Tally {
    fn write(&mut self, data: &[u8]) -> Result<usize> {
        self.0.push(0);
        Ok(data.len())
    }

    fn flush(&mut self) -> Result<()> {
        self.0.push(0);
        Ok(())
    }
}

impl Write for Pin<&mut Tally> {
    fn write(&mut self, data: &[u8]) -> Result<usize> {
        self.0.extend_from_slice(&[0, 0]);
        Ok(data.len())
    }

    fn flush(&mut self) -> Result<()> {
        Ok(())
    }
}

#[bound(tally.0.len() <= old(tally.0.len()))] // fails: a plain reference does not run the impl for `Pin`
pub fn flushed_by_reference(mut tally: &mut Tally) {
    let _ = Write::flush(&mut tally);
}

#[bound(tally.0.len() <= old(tally.0.len()) + 1)] // fails: a pinned one does
pub fn written_while_pinned(tally: &mut Tally) {
    let _ = Pin::new(tally).write(b"");
}

fn write_a_byte(mut sink: impl Write) {
    let _ = sink.write_all(b"a");
}

#[bound(tally.0.len() <= old(tally.0.len()) + 1)] // fails: also through a generic function
pub fn written_generically(tally: &mut Tally) {
    write_a_byte(Pin::new(tally));
}

#[bound(tally.0.len() <= old(tally.0.len()) + 1)] // fails: also through a trait object
pub fn written_as_an_object(tally: &mut Tally) {
    let sink: &mut dyn Write = &mut Pin::new(tally);
    let _ = sink.write(b"a");
}
