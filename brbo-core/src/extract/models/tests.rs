//! The other crates' buffers, which the cases in `tests/cases/models` cannot depend on.

use crate::check::testing::{assert_labels, assert_labels_of, findings, findings_on, findings_with_versions};
use crate::report::Verdict;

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

#[test]
fn methods_that_differ_from_those_of_vec() {
    assert_labels(
        "#[bound(head.len() <= 4, return.len() == data.len())] // holds
        #[bound(return.len() <= 4)] // fails
        fn push_mut_reports_a_full_vector(data: &[u8]) -> Vec<u8> {
            let (mut head, mut all) = (heapless::Vec::<u8, 4>::new(), Vec::new());
            for &byte in data { if let Ok(last) = head.push_mut(byte) { *last = 0; } all.push(byte); }
            all
        }
        #[bound(name.len() + copy.len() <= 2 * text.len())] // holds
        #[bound(name.len() + copy.len() <= text.len())] // fails
        fn an_array_string_is_copied(text: &str) {
            let mut name = arrayvec::ArrayString::<16>::new();
            name.push_str(text);
            let copy = name;
        }
        #[bound(out.len() <= other.len() + 1)] // holds
        #[bound(no_realloc(out))] // fails
        fn clone_from_assigns_a_clone(other: &bytes::BytesMut) {
            let mut out = bytes::BytesMut::with_capacity(other.len() + 1);
            out.clone_from(other);
            out.extend_from_slice(&[0]);
        }
        #[bound(at_exit(v.len() == 0))] // holds
        #[bound(v.len() <= old(v.len()) + 1)] // fails
        fn another_traits_method(v: &mut arrayvec::ArrayVec<u8, 4>) { v.push_back(0); v.clear(); }",
    );
}

#[test]
fn an_unchecked_release_has_no_models_and_is_named() {
    let source = "use bytes::BufMut;
        #[bound(out.len() <= old(out.len()) + 1)]
        fn by_type(out: &mut bytes::BytesMut) { out.extend_from_slice(&[0]); }
        #[bound(out.len() <= old(out.len()) + 1)]
        fn by_trait(out: &mut Vec<u8>) { out.put_u8(0); }
        #[bound(return.len() <= 1)]
        fn by_macro() -> Vec<u8> { smallvec::smallvec![0].into_vec() }";
    let checked = findings_with_versions(source, &[("bytes", "1.0.0"), ("smallvec", "2.0.0-alpha.1")]);
    assert_eq!(checked.iter().map(|finding| finding.verdict).collect::<Vec<_>>(), [Verdict::Proved; 3]);

    let unchecked = findings_with_versions(source, &[("bytes", "2.0.0-rc.1")]);
    let too_new = "the models of `bytes` were not checked against version 2.0.0-rc.1";
    let missing = "the models of `smallvec` are not used, since its version is not known";
    assert_eq!(unchecked.len(), 3);
    for (finding, reason) in unchecked.iter().zip([too_new, too_new, missing]) {
        let text: String = finding.diagnostics.iter().map(|note| note.to_text(|_| String::new())).collect();
        assert!(finding.verdict == Verdict::Unsupported && text.contains(reason), "{text}");
    }
}

#[test]
fn old_releases_keep_the_models_that_are_true_of_them() {
    let source = "#[bound(head.len() <= data.len())] // holds
        fn pushing(data: &[u8]) {
            let mut head = arrayvec::ArrayVec::new();
            for &byte in data { head.push(byte); }
        }
        #[bound(return.len() <= 0)] // NEW
        fn extending(data: &[u8]) -> Vec<u8> {
            let mut head = arrayvec::ArrayVec::new();
            head.extend(data.iter().copied());
            data[head.len()..].to_vec()
        }
        #[bound(at_exit(out.len() == old(out.len()) + 2))] // NEW
        fn formatting(out: &mut bytes::BytesMut) { let _ = write!(out, \"ab\"); }
        #[bound(return.len() == n)] // NEW
        fn splitting(out: &mut bytes::BytesMut, n: usize) -> bytes::BytesMut { out.split_to(n) }
        #[bound(out.len() <= old(out.len()) + 2)] // holds
        #[bound(out.len() <= old(out.len()) + 1)] // NEW
        fn logging(out: &mut Vec<u8>) { tracing::info!(\"{:?}\", out.push(0)); }";
    let old = [("arrayvec", "0.5.2"), ("bytes", "0.4.12"), ("tracing", "0.1.26")];
    let new = [("arrayvec", "0.6.0"), ("bytes", "0.5.6"), ("tracing", "0.1.30")];
    for (versions, label) in [(old, "fails"), (new, "holds")] {
        let source = source.replace("NEW", label);
        assert_labels_of(&source, &findings_with_versions(&source, &versions));
    }
}

#[test]
fn an_events_message_is_evaluated_before_its_fields() {
    assert_labels(
        "#[bound(at_exit(out.len() <= old(out.len()) + 1))] // holds
        #[bound(at_exit(out.len() <= old(out.len())))] // fails
        fn event(out: &mut Vec<u8>) { tracing::info!(field = ?out.push(0), \"{:?}\", out.clear()); }",
    );
}

#[test]
fn without_a_dump_a_derives_name_says_what_it_writes() {
    let source = "#[derive(other::DerefMut)] struct Stack(Vec<u8>);
        impl std::ops::Deref for Stack { type Target = Vec<u8>; fn deref(&self) -> &Vec<u8> { &self.0 } }
        #[bound(at_exit(stack.len() <= old(stack.len())))] // fails
        fn push(stack: &mut Stack) { stack.push(1); }
        #[other::rename] #[derive(Clone, other::Serialize)] #[serde(transparent)] struct Frame { body: Vec<u8> }
        #[bound(frame.body.len() <= 1)] // holds
        fn frame() { let frame = Frame { body: vec![0] }; }";
    let findings = findings(source);
    assert_labels_of(source, &findings);
    let assumed: Vec<_> = findings[1].assumptions.iter().map(|assumption| &assumption.text).collect();
    let lists = |text: &str| assumed.iter().any(|assumed| assumed.contains(text));
    assert!(lists("`#[derive(other::Serialize)]` gives `Frame` no inherent method"), "{assumed:?}");
    assert!(lists("`#[other::rename]` leaves the fields") && !lists("serde"), "{assumed:?}");
}

#[test]
fn paths_have_lengths_on_unix_only() {
    let source = "#[bound(at_exit(path.len() <= old(path.len()) + 1 + name.len()))]
        fn descend(path: &mut std::path::PathBuf, name: &str) { path.push(name); }";
    let verdict = |system| findings_on(source, system)[0].verdict;
    assert_eq!(verdict(&["unix"]), Verdict::Proved);
    assert_eq!(verdict(&["windows"]), Verdict::Unsupported);
    assert_eq!(verdict(&["unix", "target_os=\"cygwin\""]), Verdict::Unsupported);
}
