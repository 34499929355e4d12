//! The other crates' buffers, which the cases in `tests/cases/models` cannot depend on.

use crate::check::testing::assert_labels;

#[test]
fn bytes() {
    assert_labels(
        "use bytes::{Buf, BufMut, Bytes, BytesMut};
        #[bound(at_exit(out.len() == old(out.len()) + 2 * body.len() + n + 10))] // holds
        #[bound(out.len() <= old(out.len()) + 2 * body.len() + n + 9)] // fails
        fn put(out: &mut BytesMut, body: Bytes, n: usize) {
            out.put_u16_le(1); out.put_f64(0.0); out.put_slice(&body); out.put_bytes(0, n); out.put(body);
        }
        #[bound(return.len() == n - 1)] // holds
        #[bound(at_exit(src.len() >= old(src.len()) - n - 5))] // holds
        #[bound(src.len() >= old(src.len()) - n - 4)] // fails
        fn get(src: &mut BytesMut, n: usize) -> Bytes {
            src.get_u32(); src.advance(1); src.split_to(n).freeze().slice(1..)
        }
        #[bound(return.len() == src.len())] // holds
        #[bound(return.len() < src.len())] // fails
        fn standard_types(mut src: &[u8]) -> Vec<u8> {
            let mut out = Vec::new();
            out.put_u16(src.get_u16()); out.put_slice(src.chunk()); out
        }
        #[bound(return.len() == sum(parts, |p| p.len()))] // holds
        #[bound(return.len() <= parts.len())] // fails
        fn extend_with_buffers(parts: Vec<Bytes>) -> BytesMut {
            let mut out = BytesMut::new();
            out.extend(parts); out
        }
        #[bound(no_realloc(out))] // fails
        fn capacity_goes_with_the_bytes() {
            let mut out = BytesMut::with_capacity(2);
            out.put_u16(0); out.split(); out.put_u8(0);
        }",
    );
}

#[test]
fn buffer_traits_count_only_where_they_are_imported() {
    assert_labels(
        "use other::BufMut;
        #[bound(out.len() <= old(out.len()) + 1)] // fails
        fn put(out: &mut Vec<u8>) { out.put_u8(0); }",
    );
}

#[test]
fn byteorder() {
    assert_labels(
        "use byteorder::{BigEndian, ReadBytesExt, WriteBytesExt};
        #[bound(return.len() == src.len() + 1)] // holds
        #[bound(return.len() <= src.len())] // fails
        fn widen(mut src: &[u8]) -> std::io::Result<Vec<u8>> {
            let mut out = Vec::new();
            out.write_u16::<BigEndian>(src.read_u8()?.into())?; out.extend(src); Ok(out)
        }",
    );
}

#[test]
fn smallvec() {
    assert_labels(
        "use smallvec::{SmallVec, smallvec};
        #[bound(return.len() == n + more.len() + 3)] // holds
        #[bound(return.len() <= n + more.len() + 2)] // fails
        fn spills(n: usize, more: &[u8]) -> Vec<u8> {
            let mut v: SmallVec<[u8; 2]> = smallvec![0; n];
            let mut w: SmallVec<[u8; 2]> = smallvec![1, 2];
            v.push(0); v.append(&mut w); v.insert_from_slice(0, more); v.into_vec()
        }
        #[bound(no_realloc(v))] // fails
        fn leaves_its_inline_room_behind() {
            let mut v = SmallVec::<[u8; 8]>::with_capacity(4).into_vec();
            v.push(0);
        }",
    );
}

#[test]
fn arrayvec() {
    assert_labels(
        "use arrayvec::{ArrayString, ArrayVec};
        #[bound(return.len() == (more.len() + 1).min(4))] // holds
        #[bound(return.len() == more.len() + 1)] // fails
        fn vector(more: &[u8]) -> ArrayVec<u8, 4> {
            let mut v = ArrayVec::<u8, 4>::new();
            v.extend(more.iter().copied()); let _ = v.try_push(0); v
        }
        #[bound(return.len() <= 8)] // holds
        #[bound(return.len() <= text.len() + 1)] // holds
        #[bound(return.len() == text.len() + 1)] // fails
        fn string(text: &str) -> ArrayString<8> {
            let mut s = ArrayString::<8>::new();
            s.push('>'); let _ = s.try_push_str(text); s
        }",
    );
}

#[test]
fn heapless() {
    assert_labels(
        "#[bound(at_exit(v.len() == (old(v.len()) + 1).min(4)))] // holds
        #[bound(at_exit(v.len() == old(v.len()) + 1))] // fails
        fn vector(v: &mut heapless::Vec<u8, 4>) { let _ = v.push(0); }
        #[bound(return.len() == text.len() + 1)] // holds
        #[bound(return.len() <= 7)] // fails
        fn string(text: &str) -> Option<heapless::String<8>> {
            let mut s = heapless::String::<8>::try_from(text).ok()?;
            s.push('!').ok()?; Some(s)
        }",
    );
}
