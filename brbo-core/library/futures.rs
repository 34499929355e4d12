//! The methods of futures' `AsyncReadExt` and `AsyncWriteExt`, for the readers and writers that are in memory.
//!
//! Those are always ready, and do what their `std::io` impls do.

use std::io::{Read, Result, Write};

pub async fn write<W: Write>(this: &mut W, bytes: &[u8]) -> Result<usize> {
    Write::write(this, bytes)
}

pub async fn write_all<W: Write>(this: &mut W, bytes: &[u8]) -> Result<()> {
    Write::write_all(this, bytes)
}

pub async fn flush<W: Write>(this: &mut W) -> Result<()> {
    Write::flush(this)
}

pub async fn close<W: Write>(this: &mut W) -> Result<()> {
    Write::flush(this)
}

pub async fn read<R: Read>(this: &mut R, target: &mut [u8]) -> Result<usize> {
    Read::read(this, target)
}

pub async fn read_exact<R: Read>(this: &mut R, target: &mut [u8]) -> Result<()> {
    Read::read_exact(this, target)
}
