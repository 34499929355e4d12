use std::borrow::Cow;

use super::{same, stepped};
use crate::percent_encoding as model;

#[test]
fn itoa() {
    for number in [0, 9, 10, -1, i128::MIN, i128::MAX] {
        same!(
            itoa::Buffer::new().format(number).to_owned(),
            crate::itoa::Buffer::new().format(number).to_owned()
        );
    }
}

/// Seeded texts of the pieces that escapes are made of.
fn texts() -> impl Iterator<Item = String> {
    let (mut random, pieces) =
        (fastrand::Rng::with_seed(1), ["%", "%", "4", "f", "F", "g", " ", "é", "%c3%a9"]);
    (0..400).map(move |round| (0..round / 50).map(|_| pieces[random.usize(..pieces.len())]).collect())
}

/// Shows whether it is borrowed, too.
fn variant<T: ToOwned + ?Sized>(cow: Cow<T>) -> (bool, T::Owned) {
    (matches!(cow, Cow::Borrowed(_)), cow.into_owned())
}

#[test]
fn percent_encoding() {
    let real = percent_encoding::NON_ALPHANUMERIC;
    let escapes = std::array::from_fn(|byte| !(byte as u8).is_ascii_alphanumeric());
    let set = &*Box::leak(Box::new(model::AsciiSet { escapes }));
    for text in &texts().collect::<Vec<_>>() {
        let encoded =
            (percent_encoding::utf8_percent_encode(text, real), model::utf8_percent_encode(text, set));
        same!(encoded.0.to_string(), encoded.1.to_string());
        same!(variant(Cow::from(encoded.0)), variant(Cow::from(encoded.1)));
        let bytes = text.as_bytes();
        same!(
            stepped(percent_encoding::percent_encode(bytes, real)),
            stepped(model::percent_encode(bytes, set))
        );
    }
    for byte in 0..=u8::MAX {
        same!(percent_encoding::percent_encode_byte(byte), model::percent_encode_byte(byte));
    }
}

#[test]
fn percent_decoding() {
    for text in &texts().collect::<Vec<_>>() {
        let (real, own) = (|| percent_encoding::percent_decode_str(text), || model::percent_decode_str(text));
        same!(
            stepped(percent_encoding::percent_decode(text.as_bytes())),
            stepped(model::percent_decode(text.as_bytes()))
        );
        same!(variant(Cow::<[u8]>::from(real())), variant(Cow::<[u8]>::from(own())));
        same!(real().decode_utf8().map(variant), own().decode_utf8().map(variant));
        same!(variant(real().decode_utf8_lossy()), variant(own().decode_utf8_lossy()));
    }
}
