//! The methods that `Buf` and `BufMut` provide.

/// The methods of the real `Buf` that are built in.
pub trait Buf {
    fn remaining(&self) -> usize;
    fn copy_to_slice(&mut self, target: &mut [u8]);
}

/// The method of the real `BufMut` that is built in.
pub trait BufMut {
    fn put_slice(&mut self, more: &[u8]);
}

#[derive(Clone, Copy)]
pub struct TryGetError {
    pub requested: usize,
    pub available: usize,
}

pub fn has_remaining<B: Buf>(this: &B) -> bool {
    this.remaining() > 0
}

pub fn put_bytes<B: BufMut>(this: &mut B, byte: u8, count: usize) {
    this.put_slice(&vec![byte; count]);
}

pub fn put_uint<B: BufMut>(this: &mut B, number: u64, size: usize) {
    assert!(size <= 8);
    this.put_slice(&number.to_be_bytes()[8 - size..]);
}

pub fn put_uint_le<B: BufMut>(this: &mut B, number: u64, size: usize) {
    this.put_slice(&number.to_le_bytes()[..size]);
}

pub fn get_uint<B: Buf>(this: &mut B, size: usize) -> u64 {
    assert!(size <= 8);
    let mut bytes = [0; 8];
    this.copy_to_slice(&mut bytes[8 - size..]);
    u64::from_be_bytes(bytes)
}

pub fn get_uint_le<B: Buf>(this: &mut B, size: usize) -> u64 {
    let mut bytes = [0; 8];
    this.copy_to_slice(&mut bytes[..size]);
    u64::from_le_bytes(bytes)
}

macro_rules! numbers {
    ($($ty:ident $size:literal $from:ident $to:ident: $get:ident $try_get:ident $put:ident;)*) => {$(
        pub fn $get<B: Buf>(this: &mut B) -> $ty {
            let mut bytes = [0; $size];
            this.copy_to_slice(&mut bytes);
            $ty::$from(bytes)
        }

        pub fn $try_get<B: Buf>(this: &mut B) -> Result<$ty, TryGetError> {
            let available = this.remaining();
            if available < $size { Err(TryGetError { requested: $size, available }) } else { Ok($get(this)) }
        }

        pub fn $put<B: BufMut>(this: &mut B, number: $ty) {
            this.put_slice(&number.$to());
        }
    )*};
}

numbers! {
    u8 1 from_be_bytes to_be_bytes: get_u8 try_get_u8 put_u8;
    i8 1 from_be_bytes to_be_bytes: get_i8 try_get_i8 put_i8;
    u16 2 from_be_bytes to_be_bytes: get_u16 try_get_u16 put_u16;
    u16 2 from_le_bytes to_le_bytes: get_u16_le try_get_u16_le put_u16_le;
    u16 2 from_ne_bytes to_ne_bytes: get_u16_ne try_get_u16_ne put_u16_ne;
    i16 2 from_be_bytes to_be_bytes: get_i16 try_get_i16 put_i16;
    i16 2 from_le_bytes to_le_bytes: get_i16_le try_get_i16_le put_i16_le;
    i16 2 from_ne_bytes to_ne_bytes: get_i16_ne try_get_i16_ne put_i16_ne;
    u32 4 from_be_bytes to_be_bytes: get_u32 try_get_u32 put_u32;
    u32 4 from_le_bytes to_le_bytes: get_u32_le try_get_u32_le put_u32_le;
    u32 4 from_ne_bytes to_ne_bytes: get_u32_ne try_get_u32_ne put_u32_ne;
    i32 4 from_be_bytes to_be_bytes: get_i32 try_get_i32 put_i32;
    i32 4 from_le_bytes to_le_bytes: get_i32_le try_get_i32_le put_i32_le;
    i32 4 from_ne_bytes to_ne_bytes: get_i32_ne try_get_i32_ne put_i32_ne;
    u64 8 from_be_bytes to_be_bytes: get_u64 try_get_u64 put_u64;
    u64 8 from_le_bytes to_le_bytes: get_u64_le try_get_u64_le put_u64_le;
    u64 8 from_ne_bytes to_ne_bytes: get_u64_ne try_get_u64_ne put_u64_ne;
    i64 8 from_be_bytes to_be_bytes: get_i64 try_get_i64 put_i64;
    i64 8 from_le_bytes to_le_bytes: get_i64_le try_get_i64_le put_i64_le;
    i64 8 from_ne_bytes to_ne_bytes: get_i64_ne try_get_i64_ne put_i64_ne;
    u128 16 from_be_bytes to_be_bytes: get_u128 try_get_u128 put_u128;
    u128 16 from_le_bytes to_le_bytes: get_u128_le try_get_u128_le put_u128_le;
    u128 16 from_ne_bytes to_ne_bytes: get_u128_ne try_get_u128_ne put_u128_ne;
    i128 16 from_be_bytes to_be_bytes: get_i128 try_get_i128 put_i128;
    i128 16 from_le_bytes to_le_bytes: get_i128_le try_get_i128_le put_i128_le;
    i128 16 from_ne_bytes to_ne_bytes: get_i128_ne try_get_i128_ne put_i128_ne;
    f32 4 from_be_bytes to_be_bytes: get_f32 try_get_f32 put_f32;
    f32 4 from_le_bytes to_le_bytes: get_f32_le try_get_f32_le put_f32_le;
    f32 4 from_ne_bytes to_ne_bytes: get_f32_ne try_get_f32_ne put_f32_ne;
    f64 8 from_be_bytes to_be_bytes: get_f64 try_get_f64 put_f64;
    f64 8 from_le_bytes to_le_bytes: get_f64_le try_get_f64_le put_f64_le;
    f64 8 from_ne_bytes to_ne_bytes: get_f64_ne try_get_f64_ne put_f64_ne;
}
