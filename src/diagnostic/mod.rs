//! What can be wrong with a message, and where.

mod codes;
mod finding;
mod located;
mod severity;

pub use codes::Code;
pub use finding::Finding;
pub(crate) use finding::Findings;
pub use located::Diagnostic;
pub use severity::Severity;
