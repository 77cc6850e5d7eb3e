//! What can be wrong with a message, and where.

mod codes;
mod finding;
mod located;

pub use codes::{Code, Severity};
pub use finding::Finding;
pub(crate) use finding::Findings;
pub use located::Diagnostic;
