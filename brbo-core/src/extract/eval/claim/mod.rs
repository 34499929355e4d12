//! The claim's side of extraction: its bound, the sizes that it watches, and callees' claims as summaries.

mod bound;
mod entry;
mod gauge;
mod namesakes;
mod outlive;
mod plan;
mod precondition;
mod rust_arithmetic;
mod summary;
mod survey;
mod unfollowed;
mod watch;
mod wrapper;

pub use plan::Plan;
pub use summary::Offer;
pub use survey::Survey;
pub use watch::Before;
