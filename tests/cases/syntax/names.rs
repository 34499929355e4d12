//! Names that mean something other than they seem to.
#![allow(unused)]

use brbo_macros::bound;

use self::checks::*;

mod checks {
    pub fn validate() {}
}

#[test]
#[should_panic]
fn validate() {
    panic!()
}

#[bound(return.len() <= 1)] // holds
#[bound(return.len() <= 0)] // fails: strict = true, in a build without `--test`
pub fn a_test_function_hides_nothing(strict: bool) -> Vec<u8> {
    if strict {
        validate();
        return vec![1];
    }
    Vec::new()
}

// Rust compares names in Unicode's form NFC. Below, `é` is spelled both as U+00E9 and as `e` with U+0301.

#[bound(return.len() == 5)] // holds
#[bound(return.len() <= 1)] // fails: always
pub fn two_spellings_of_a_variable() -> Vec<u8> {
    let é = 1usize;
    let é = 5usize;
    vec![0; é]
}

#[bound(return.len() == é.len())] // holds
#[bound(return.len() < é.len())] // fails: always
pub fn two_spellings_in_a_claim(é: &str) -> String {
    format!("{é}")
}
