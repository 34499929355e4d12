use std::pin::pin;
use std::task::{Context, Poll, Waker};

use super::{same, seen};

/// The output of a future that is ready at once.
fn at_once<T>(future: impl Future<Output = T>) -> T {
    match pin!(future).poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(output) => output,
        Poll::Pending => panic!("the future is not ready"),
    }
}

/// Compares each method's result, and what it leaves of the reader or the writer.
macro_rules! same_on {
    ($module:ident, $stream:expr; $($name:ident($($arg:expr),*))*) => {$(
        same!(
            { let mut stream = $stream; seen(at_once(stream.$name($($arg),*)).ok()); stream },
            { let mut stream = $stream; seen(at_once(crate::$module::$name(&mut stream, $($arg),*)).ok()); stream }
        );
    )*};
}

const INPUTS: [&[u8]; 3] = [b"", b"abc", b"0123456789abcdefgh"];

#[test]
fn tokio() {
    use tokio::io::{AsyncReadExt, AsyncWriteExt};
    same_on! { tokio, vec![1u8];
            write(b"abc") write_all(b"abc") flush() shutdown()
            write_u8(5) write_i8(5) write_u16(5) write_u16_le(5) write_i16(5) write_i16_le(5) write_u32(5)
            write_u32_le(5) write_i32(5) write_i32_le(5) write_u64(5) write_u64_le(5) write_i64(5)
            write_i64_le(5) write_u128(5) write_u128_le(5) write_i128(5) write_i128_le(5) write_f32(1.5)
            write_f32_le(1.5) write_f64(1.5) write_f64_le(1.5)
    }
    for input in INPUTS {
        same_on! { tokio, input;
            read(&mut [0; 4]) read_exact(&mut [0; 4])
            read_u8() read_i8() read_u16() read_u16_le() read_i16() read_i16_le() read_u32() read_u32_le()
            read_i32() read_i32_le() read_u64() read_u64_le() read_i64() read_i64_le() read_u128()
            read_u128_le() read_i128() read_i128_le() read_f32() read_f32_le() read_f64() read_f64_le()
        }
    }
}

#[test]
fn futures() {
    use futures::io::{AsyncReadExt, AsyncWriteExt};
    same_on! { futures, vec![1u8]; write(b"abc") write_all(b"abc") flush() close() }
    for input in INPUTS {
        same_on! { futures, input; read(&mut [0; 4]) read_exact(&mut [0; 4]) }
    }
}

#[test]
fn ready() {
    same!(at_once(std::future::ready(7)), at_once(crate::standard::future::ready(7)));
}
