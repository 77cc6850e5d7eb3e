//! Building and editing. Both make a [`Draft`], and one writer serves both.
//!
//! Each folder uses only those before it: `body`, `draft`, `write`, `build`, `edit`.

mod body;
mod build;
mod draft;
mod edit;
mod error;
pub mod partial;
mod write;

pub use body::Transport;
pub use build::{Builder, Part, Recipients};
pub(crate) use draft::is_content_field;
pub use draft::{Draft, Envelope};
pub use edit::DraftEntity;
pub use error::BuildError;
