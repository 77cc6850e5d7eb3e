//! What can be wrong with a message, and where.

mod codes;
mod finding;

pub use codes::{Code, Severity};
pub use finding::Finding;
pub(crate) use finding::Findings;
