//! What a macro call leaves behind once it has ended: variables, other macros and closures.
#![allow(unused_variables)]

use brbo_macros::bound;

#[bound(return.len() <= 3)] // holds
#[bound(return.len() <= 2)] // fails: always
pub fn a_macro_that_a_call_defined() -> Vec<u8> {
    let count = 3;
    macro_rules! define {
        ($out:ident) => {
            macro_rules! fill {
                () => {
                    $out.resize(count, 0)
                };
            }
        };
    }
    let count = 1;
    let mut out = Vec::new();
    define!(out);
    fill!();
    out
}

#[bound(return.len() <= 3)] // holds
#[bound(return.len() <= 2)] // fails: always
pub fn a_closure_that_a_call_gave() -> Vec<u8> {
    let count = 3;
    macro_rules! reader {
        () => {
            || count
        };
    }
    let count = 1;
    let read = reader!();
    vec![0; read()]
}

#[bound(return.len() <= 3)] // holds
#[bound(return.len() <= 2)] // fails: always
pub fn a_variable_that_an_inner_call_declared() -> Vec<u8> {
    let count = 1;
    macro_rules! inner {
        ($name:ident) => {
            let $name = 3;
        };
    }
    macro_rules! outer {
        ($name:ident) => {
            inner!($name);
        };
    }
    outer!(count);
    vec![0; count]
}
