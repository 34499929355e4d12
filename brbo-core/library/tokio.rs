//! The methods of tokio's `AsyncReadExt` and `AsyncWriteExt`, for the readers and writers that are in memory.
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

pub async fn shutdown<W: Write>(this: &mut W) -> Result<()> {
    Write::flush(this)
}

pub async fn read<R: Read>(this: &mut R, target: &mut [u8]) -> Result<usize> {
    Read::read(this, target)
}

pub async fn read_exact<R: Read>(this: &mut R, target: &mut [u8]) -> Result<usize> {
    let len = target.len();
    Read::read_exact(this, target)?;
    Ok(len)
}

macro_rules! numbers {
    ($($ty:ident $size:literal $from:ident $to:ident: $read:ident $write:ident;)*) => {$(
        pub async fn $read<R: Read>(this: &mut R) -> Result<$ty> {
            let mut bytes = [0; $size];
            Read::read_exact(this, &mut bytes)?;
            Ok($ty::$from(bytes))
        }

        pub async fn $write<W: Write>(this: &mut W, number: $ty) -> Result<()> {
            Write::write_all(this, &number.$to())
        }
    )*};
}

numbers! {
    u8 1 from_be_bytes to_be_bytes: read_u8 write_u8;
    i8 1 from_be_bytes to_be_bytes: read_i8 write_i8;
    u16 2 from_be_bytes to_be_bytes: read_u16 write_u16;
    u16 2 from_le_bytes to_le_bytes: read_u16_le write_u16_le;
    i16 2 from_be_bytes to_be_bytes: read_i16 write_i16;
    i16 2 from_le_bytes to_le_bytes: read_i16_le write_i16_le;
    u32 4 from_be_bytes to_be_bytes: read_u32 write_u32;
    u32 4 from_le_bytes to_le_bytes: read_u32_le write_u32_le;
    i32 4 from_be_bytes to_be_bytes: read_i32 write_i32;
    i32 4 from_le_bytes to_le_bytes: read_i32_le write_i32_le;
    u64 8 from_be_bytes to_be_bytes: read_u64 write_u64;
    u64 8 from_le_bytes to_le_bytes: read_u64_le write_u64_le;
    i64 8 from_be_bytes to_be_bytes: read_i64 write_i64;
    i64 8 from_le_bytes to_le_bytes: read_i64_le write_i64_le;
    u128 16 from_be_bytes to_be_bytes: read_u128 write_u128;
    u128 16 from_le_bytes to_le_bytes: read_u128_le write_u128_le;
    i128 16 from_be_bytes to_be_bytes: read_i128 write_i128;
    i128 16 from_le_bytes to_le_bytes: read_i128_le write_i128_le;
    f32 4 from_be_bytes to_be_bytes: read_f32 write_f32;
    f32 4 from_le_bytes to_le_bytes: read_f32_le write_f32_le;
    f64 8 from_be_bytes to_be_bytes: read_f64 write_f64;
    f64 8 from_le_bytes to_le_bytes: read_f64_le write_f64_le;
}
