//! Other crates' macros that declare items or come by a glob, beside code that has nothing to do with them.

use brbo_macros::bound;

pin_project_lite::pin_project! { pub struct Wrapped<F> { #[pin] inner: F, marks: Vec<u8> } }

impl<F> Wrapped<F> {
    pub fn new(inner: F) -> Self {
        Wrapped { inner, marks: vec![0; 9] }
    }
}

impl Default for Wrapped<u8> {
    fn default() -> Self {
        Wrapped::new(0)
    }
}

#[bound(out.len() <= data.len())] // holds
#[bound(out.len() < data.len())] // fails: data = []
pub fn copy(data: &[u8]) -> Vec<u8> {
    let mut out = Vec::new();
    out.extend_from_slice(data);
    out
}

pub struct Page {
    pub number: u32,
    pub marks: Vec<u8>,
}

impl Default for Page {
    fn default() -> Self {
        Page { number: 0, marks: vec![0] }
    }
}

#[bound(return.marks.len() <= 1)] // holds
#[bound(return.marks.len() <= 0)] // fails: always
pub fn numbered(number: u32) -> Page {
    Page { number, ..Default::default() }
}

#[bound(return.len() <= 1)] // fails: always
pub fn default_of_the_declared_type() -> Vec<u8> {
    <Wrapped<u8> as Default>::default().marks
}

pub mod logged {
    use log::*;

    #[brbo_macros::bound(out.len() <= old(out.len()) + data.len())] // holds
    #[brbo_macros::bound(out.len() <= old(out.len()))] // fails: data = [0]
    pub fn append(out: &mut Vec<u8>, data: &[u8]) {
        trace!("{} after {}", data.len(), out.len());
        out.extend_from_slice(data);
    }

    #[brbo_macros::bound(out.len() <= old(out.len()))] // fails: when tracing is on
    pub fn grows_in_the_message(out: &mut Vec<u8>) {
        trace!("{:?}", out.push(0));
    }
}
