use bytes::{Buf, BufMut, Bytes, BytesMut};

use super::{same, seen};
use crate::bytes as model;

/// A real buffer, with only the methods that the models build on.
struct Primitive<B>(B);

impl model::Buf for Primitive<Bytes> {
    fn remaining(&self) -> usize {
        self.0.remaining()
    }

    fn copy_to_slice(&mut self, target: &mut [u8]) {
        self.0.copy_to_slice(target);
    }
}

impl model::BufMut for Primitive<BytesMut> {
    fn put_slice(&mut self, more: &[u8]) {
        self.0.put_slice(more);
    }
}

/// Compares each method's result, as `$shown` makes it comparable, and what it leaves in the buffer.
macro_rules! same_on {
    ($buffer:expr, |$result:ident| $shown:expr; $($name:ident($($arg:expr),*))*) => {$(
        same!(
            { let mut real = $buffer; let $result = real.$name($($arg),*); _ = seen($shown); real },
            { let mut own = Primitive($buffer); let $result = model::$name(&mut own, $($arg),*); _ = seen($shown); own.0 }
        );
    )*};
}

#[test]
fn reading() {
    for len in [0, 3, 16] {
        let buffer = Bytes::from_iter(1..=len);
        same!(buffer.has_remaining(), model::has_remaining(&Primitive(buffer.clone())));
        same_on! { buffer.clone(), |number| number;
            get_uint(0) get_uint(3) get_uint(9) get_uint_le(3) get_uint_le(9)
            get_u8() get_i8() get_u16() get_u16_le() get_u16_ne() get_i16() get_i16_le() get_i16_ne()
            get_u32() get_u32_le() get_u32_ne() get_i32() get_i32_le() get_i32_ne() get_u64() get_u64_le()
            get_u64_ne() get_i64() get_i64_le() get_i64_ne() get_u128() get_u128_le() get_u128_ne()
            get_i128() get_i128_le() get_i128_ne() get_f32() get_f32_le() get_f32_ne() get_f64()
            get_f64_le() get_f64_ne()
        }
        same_on! { buffer.clone(), |result| result.map_err(|error| (error.requested, error.available));
            try_get_u8() try_get_i8() try_get_u16() try_get_u16_le() try_get_u16_ne() try_get_i16()
            try_get_i16_le() try_get_i16_ne() try_get_u32() try_get_u32_le() try_get_u32_ne() try_get_i32()
            try_get_i32_le() try_get_i32_ne() try_get_u64() try_get_u64_le() try_get_u64_ne() try_get_i64()
            try_get_i64_le() try_get_i64_ne() try_get_u128() try_get_u128_le() try_get_u128_ne()
            try_get_i128() try_get_i128_le() try_get_i128_ne() try_get_f32() try_get_f32_le()
            try_get_f32_ne() try_get_f64() try_get_f64_le() try_get_f64_ne()
        }
    }
}

#[test]
fn writing() {
    same_on! { BytesMut::from("ab"), |nothing| nothing;
            put_bytes(7, 3) put_uint(258, 0) put_uint(258, 3) put_uint(258, 9) put_uint_le(258, 3) put_uint_le(258, 9)
            put_u8(5) put_i8(5) put_u16(5) put_u16_le(5) put_u16_ne(5) put_i16(5) put_i16_le(5)
            put_i16_ne(5) put_u32(5) put_u32_le(5) put_u32_ne(5) put_i32(5) put_i32_le(5) put_i32_ne(5)
            put_u64(5) put_u64_le(5) put_u64_ne(5) put_i64(5) put_i64_le(5) put_i64_ne(5) put_u128(5)
            put_u128_le(5) put_u128_ne(5) put_i128(5) put_i128_le(5) put_i128_ne(5) put_f32(1.5)
            put_f32_le(1.5) put_f32_ne(1.5) put_f64(1.5) put_f64_le(1.5) put_f64_ne(1.5)
    }
}
