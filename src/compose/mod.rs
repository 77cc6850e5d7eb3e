//! Building and editing. Both make a [`Draft`], and one writer serves both.
//!
//! Each folder uses only those before it: `body`, `draft`, `write`, `build`, `edit`.

mod body;
mod build;
mod draft;
mod edit;
mod error;
#[cfg(feature = "lettre")]
mod lettre;
pub mod partial;
mod warning;
mod write;

pub use body::Transport;
pub use build::{Builder, Part, Recipients};
use build::{Purpose, list_addresses};
pub use draft::{Draft, Envelope};
pub(crate) use draft::{HAS_CLOCK_AND_RANDOMNESS, Random};
pub use edit::{Change, DraftEntity, Repair};
pub use error::BuildError;
pub use warning::Warning;
pub(crate) use write::is_lines;

use crate::wire::Message;

/// # Building, answering and editing
impl Message<'_> {
    /// Starts a new message.
    pub fn builder<'a>() -> Builder<'a> {
        Builder::default()
    }

    /// Starts a reply to the Reply-To or From addresses, in the same thread.
    ///
    /// The original is quoted below the text and HTML that you give. A reply to your own message
    /// goes to its recipients.
    ///
    /// ```
    /// use mimewright::Message;
    ///
    /// let raw = b"From: kim@example.org\r\nSubject: Plan\r\nMessage-ID: <1@example.org>\r\n\r\nNoon?\r\n";
    /// let original = Message::parse(raw)?;
    /// let sent = original.reply().from("zoe@example.com").text("Yes.\n").build()?.to_vec()?;
    ///
    /// let reply = Message::parse(&sent)?;
    /// assert_eq!(reply.subject().unwrap(), "Re: Plan");
    /// assert_eq!(reply.text().unwrap(), "Yes.\n\nkim@example.org wrote:\n> Noon?\n");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn reply(&self) -> Builder<'_> {
        Builder::following(self, Purpose::Reply)
    }

    /// Starts a [`reply`](Self::reply) with the other recipients in Cc, less yourself and repeats.
    /// A Mail-Followup-To field replaces them all.
    ///
    /// Your addresses are the reply's From, its [`aliases`](Builder::aliases), and the one in the
    /// topmost Delivered-To, unless that is a list's.
    pub fn reply_all(&self) -> Builder<'_> {
        Builder::following(self, Purpose::ReplyAll)
    }

    /// Starts a [`reply`](Self::reply) to the mailing list alone. `None` unless List-Post has a
    /// `mailto:` address.
    pub fn reply_to_list(&self) -> Option<Builder<'_>> {
        let has_list = !list_addresses(self.header()).is_empty();
        has_list.then(|| Builder::following(self, Purpose::ReplyToList))
    }

    /// Starts a forward: the main fields and body below yours, and the attachments. An encrypted
    /// original is attached whole.
    pub fn forward(&self) -> Builder<'_> {
        Builder::following(self, Purpose::Forward)
    }

    /// Starts a forward that has this message as its first attachment, with all its fields.
    pub fn forward_as_attachment(&self) -> Builder<'_> {
        Builder::following(self, Purpose::ForwardAsAttachment)
    }

    /// A draft of this message, to be changed and written back.
    ///
    /// It borrows the message until [`Draft::into_owned`].
    pub fn edit(&self) -> Draft<'_> {
        Draft::of_message(self)
    }
}
