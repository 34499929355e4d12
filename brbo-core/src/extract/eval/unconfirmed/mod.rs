//! Calls in code for which rustc gave no answers. Types and callees are worked out from the values on the way, and a
//! proof that used any of this is not confirmed.

mod call;
mod doubt;
mod infer;
mod method;

pub use self::doubt::Coercible;
use super::Extractor;
use crate::typing::CallSite;

impl Extractor<'_> {
    fn site_of_call(&self) -> CallSite {
        let frame = &self.host.frame;
        CallSite { env: self.env(), function: frame.stack.last().copied(), is_bounded: frame.bounded }
    }
}
