//! Annotated code compiles wherever a function can stand, and runs as it would without the macros.

use brbo_macros::{assume, bound};

#[bound(return.len() <= 2 * n)]
#[bound(trusted, return.len() >= n)]
fn repeated(n: usize) -> Vec<u8> {
    #[bound(total <= 2 * n)]
    const fn double(n: usize) -> usize {
        let mut total = n;
        total += n;
        total
    }
    vec![7; double(n)]
}

trait Pad {
    #[bound(out.len() <= old(out.len()) + N)]
    fn pad<const N: usize>(&self, out: &mut Vec<u8>) {
        out.extend([0; N]);
    }
}

impl Pad for () {}

macro_rules! filler {
    ($name:ident, $size:expr) => {
        #[bound(return.len() == 2 * $size)]
        fn $name() -> Vec<u8> {
            vec![1; 2 * $size]
        }
    };
}

filler!(four, 1 + 1);

#[test]
fn functions_are_unchanged() {
    let mut out = repeated(1);
    ().pad::<1>(&mut out);
    out.extend(four());
    assert_eq!(out, [7, 7, 0, 1, 1, 1, 1]);
}

#[test]
#[cfg_attr(debug_assertions, should_panic(expected = "3 is too long"))]
fn assume_is_a_debug_assertion() {
    let length = repeated(1).len() + 1;
    assume!(length > 0);
    assume!(length < 3, "{length} is too long");
}
