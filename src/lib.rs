//! Parse, check, edit and build MIME mail.

mod check;
pub mod codec;
mod compose;
mod content;
pub mod diagnostic;
mod entity;
mod error;
pub mod header;
mod limits;
mod lint;
pub mod mailbox;
mod parser;
mod scan;
#[cfg(feature = "serde")]
mod serialize;
#[allow(unsafe_code, reason = "the vector kernels")]
mod simd;
pub mod stream;

pub use compose::{
    BuildError, Builder, Draft, DraftEntity, Envelope, Part, Recipients, Transport, partial,
};
pub use content::{
    Attachment, AttachmentReader, Bytes, DeliveryReport, ExternalBody, ReadReceipt,
    RecipientStatus, Winmail,
};
pub use entity::{Entity, Message};
pub use error::ParseError;
pub use limits::{Limit, LimitError};
pub use parser::Parser;
pub use scan::Header;
#[cfg(fuzzing)]
pub use simd::at_each_level;
