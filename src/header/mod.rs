//! Header fields and their typed values.
//!
//! A [`Field`] is a view of the bytes as they were stored. Each of its methods reads the value in
//! one form: by the grammar where the value conforms, and by a best guess where it does not. Every
//! guess shows among the message's diagnostics.

mod address;
mod check;
mod content_type;
mod date;
mod disposition;
mod encoded_word;
mod field;
mod id;
mod language;
mod lexical;
mod list;
mod mime_version;
mod parameter;
mod received;
mod syntax;

#[cfg(test)]
mod tests;
mod text;
mod transfer_encoding;
pub(crate) mod write;

pub use address::{Address, Group, Mailbox};
pub use content_type::ContentType;
pub(crate) use content_type::is_boundary;
pub use date::{DateTime, ParseDateError};
pub use disposition::Disposition;
pub use field::Field;
pub use list::ListId;
pub use received::Received;
pub use transfer_encoding::TransferEncoding;
pub use write::{FieldError, FieldErrorKind};
