//! The claim's side of extraction: its bound, the sizes that it watches, and callees' claims as summaries.

mod bound;
mod entry;
mod summary;
mod survey;
mod watch;

pub use survey::Survey;
pub use watch::{Plan, Watch};
