//! Building and editing. Both make a [`Draft`], and one writer serves both.

mod assemble;
#[cfg(feature = "tokio")]
mod async_write;
mod builder;
mod draft;
mod edit;
mod encoding;
mod envelope;
mod error;
mod fields;
mod file;
mod footer;
mod layout;
mod leaf;
mod media;
mod node;
mod part;
pub mod partial;
mod pieces;
mod random;
mod recipients;
mod reencode;
mod reply;
mod strip;
mod surgery;
mod write;

pub use builder::Builder;
pub use draft::Draft;
pub use edit::DraftEntity;
pub use encoding::Transport;
pub use envelope::Envelope;
pub use error::BuildError;
pub use part::Part;
pub use recipients::Recipients;
