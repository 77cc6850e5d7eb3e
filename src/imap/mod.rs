//! What an IMAP server answers to FETCH (RFC 9051 §6.4.5, §7.5.2).
//!
//! [`FetchItem`] goes from a client's request to the bytes of the answer. [`Envelope`],
//! [`BodyStructure`] and [`Section`] give the same as values. Sizes, lines and sections count with
//! CRLF line ends, however the message was saved.
//!
//! ```
//! use mimewright::imap::FetchItem;
//!
//! let message = mimewright::Message::parse(b"Subject: Plan\n\nSee you.\n")?;
//! let item: FetchItem = "BODY.PEEK[1]<4.100>".parse()?;
//! assert_eq!(item.response_name(), "BODY[1]<4>");
//! assert_eq!(item.to_wire(&message)?, b"{6}\r\nyou.\r\n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod envelope;
mod error;
mod fetch;
mod parameters;
mod section;
mod size;
mod structure;
mod wire;

pub use envelope::{Address, Envelope};
pub use error::FetchError;
pub use fetch::FetchItem;
pub use parameters::Parameter;
pub use section::Section;
pub use structure::BodyStructure;
