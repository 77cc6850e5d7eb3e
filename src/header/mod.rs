//! Header fields and their typed values.
//!
//! A [`Field`] is a view of the bytes as they were stored. Each of its methods reads the value in
//! one form: by the grammar where the value conforms, and by a best guess where it does not. Every
//! guess shows among the message's diagnostics.

pub(crate) mod address;
pub mod authentication;
pub(crate) mod charset;
mod check;
pub(crate) mod content_type;
pub(crate) mod date;
pub(crate) mod disposition;
pub(crate) mod encoded_word;
mod field;
mod from_str;
pub(crate) mod id;
pub(crate) mod lexer;
pub(crate) mod lexical;
pub(crate) mod list;
pub(crate) mod parameter;
pub(crate) mod received;
pub(crate) mod rfc2045;
pub(crate) mod subject;
pub(crate) mod syntax;
#[cfg(test)]
mod tests;
pub(crate) mod text;
mod transfer_encoding;
pub(crate) mod write;

pub use crate::wire::{Automation, Header, Priority};
pub use address::{Address, Group, Mailbox};
pub use content_type::ContentType;
pub(crate) use content_type::is_boundary;
pub use date::{DateTime, ParseDateError};
pub use disposition::Disposition;
pub use field::Field;
pub use from_str::ParseValueError;
pub use list::ListId;
pub use received::Received;
pub(crate) use rfc2045::{is_content_field, is_mime_field};
pub use text::decode_words;
pub use transfer_encoding::TransferEncoding;
pub use write::{FieldError, FieldErrorKind, encode_words};
