//! Outlook .msg files ([MS-OXMSG]), converted to MIME ([MS-OXCMAIL]).

mod attachment;
mod code_page;
mod compound;
mod content;
mod convert;
mod error;
mod header;
mod id;
mod item;
mod ole;

pub use error::MsgError;

use crate::wire::Parser;

/// Whether a file that starts with these bytes may be an .msg file. Eight bytes are enough.
///
/// Older Word and Excel files start the same way. [`Msg::parse`] tells them apart.
pub fn is_msg(start: &[u8]) -> bool {
    start.starts_with(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1")
}

/// An Outlook .msg file as a MIME message. The same file always gives the same bytes.
///
/// ```no_run
/// use mimewright::{Message, outlook::Msg};
///
/// let msg = Msg::parse(&std::fs::read("Plan.msg")?)?;
/// for omission in msg.omissions() {
///     eprintln!("{omission}");
/// }
/// let message = Message::parse(msg.bytes())?;
/// println!("{:?}", message.subject());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Msg {
    bytes: Vec<u8>,
    omissions: Vec<String>,
}

impl Msg {
    /// Converts the bytes of a file, under the default limits.
    ///
    /// # Errors
    ///
    /// If they are no .msg file, are damaged, or are past a [`Limit`](crate::Limit). A bad address
    /// or field is no error.
    pub fn parse(file: &[u8]) -> Result<Self, MsgError> {
        Self::parse_with(file, &Parser::new())
    }

    /// Converts the bytes of a file, under the limits and with the fallback charset of `parser`.
    ///
    /// # Errors
    ///
    /// As [`parse`](Self::parse).
    pub fn parse_with(file: &[u8], parser: &Parser) -> Result<Self, MsgError> {
        if !is_msg(file) {
            return Err(MsgError::NotMsg);
        }
        let (bytes, omissions) = convert::convert(file, parser)?;
        Ok(Self { bytes, omissions })
    }

    /// The MIME message, with CRLF line ends.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Takes the [bytes](Self::bytes).
    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }

    /// A sentence for the user on each thing that was not carried over. The wording may change.
    pub fn omissions(&self) -> &[String] {
        &self.omissions
    }
}
