//! The claim's side of extraction: its bound, the sizes that it watches, and callees' claims as summaries.

mod arms;
mod bound;
mod calls;
mod entry;
mod formula;
mod gauge;
mod inherited;
mod namesakes;
mod outlive;
mod plan;
mod precondition;
mod rust_arithmetic;
mod streams;
mod summary;
mod survey;
mod unfollowed;
mod watch;
mod wrapper;

pub use bound::{Entry, compared};
pub use gauge::Term;
pub use plan::{Limit, Plan};
pub use summary::Offer;
pub use survey::Survey;
pub use watch::Before;
