//! The model that building and editing share: a [`Draft`], its tree of nodes and its envelope.

mod boundary;
mod containers;
mod envelope;
mod fields;
mod node;
mod random;
mod tree;
mod undo;

use std::{fmt, io};

use encoding_rs::Encoding;

pub(crate) use boundary::new_boundary;
pub use envelope::Envelope;
pub(crate) use fields::{HeaderBytes, MIME_VERSION, is_content_field, with_line_ends, write_label};
pub(crate) use node::{DraftNode, NodeBody};
pub(crate) use random::{HAS_CLOCK_AND_RANDOMNESS, Random};
pub(crate) use tree::{DraftTree, ROOT};
pub(crate) use undo::atomically;

use super::Transport;
use crate::wire::{Header, Message};

/// A message that is ready to be written, and that can still be edited.
///
/// [`Builder::build`](super::Builder::build) makes one from nothing, and [`Message::edit`] from a
/// parsed message. It writes the same bytes every time, and what was read and not edited is
/// copied byte for byte, defects included.
///
/// ```
/// let raw = b"Subject:  Plan \nX-Draft: yes\n\nSee the file.\n";
/// let message = mimewright::Message::parse(raw)?;
/// let mut draft = message.edit();
/// draft.root().prepend_field("X-Seen", "yes")?.remove_field("X-Draft")?;
/// assert_eq!(draft.to_vec()?, b"X-Seen: yes\nSubject:  Plan \n\nSee the file.\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Draft<'a> {
    pub(super) tree: DraftTree<'a>,
    /// The byte order of an original that was saved as UTF-16, and is to be written back so.
    pub(super) utf16: Option<&'static Encoding>,
    /// The recipients who are in the envelope and not in the bytes.
    pub(super) hidden_recipients: Vec<String>,
    pub(super) transport: Transport,
    /// Whether a non-ASCII `name` parameter is written as an encoded word.
    pub(super) legacy_names: bool,
    pub(super) random: Random,
    pub(super) crlf: bool,
    pub(crate) may_break_signatures: bool,
}

impl Message<'_> {
    /// A draft of this message, to be changed and written back.
    ///
    /// It borrows the message until [`Draft::into_owned`].
    pub fn edit(&self) -> Draft<'_> {
        // A body without its header came over HTTP or the like, which carries any bytes.
        let transport =
            if self.options.detached { Transport::Binary } else { Transport::default() };
        let mut draft = Draft::empty(transport, Some(0));
        draft.random.absorb(self.header().raw());
        (draft.tree, draft.utf16) = (DraftTree::of_message(self), self.utf16);
        draft
    }
}

impl Draft<'_> {
    pub(super) fn empty(transport: Transport, seed: Option<u64>) -> Self {
        Self {
            tree: DraftTree::new(),
            utf16: None,
            hidden_recipients: Vec::new(),
            transport,
            legacy_names: true,
            random: Random::new(seed),
            crlf: false,
            may_break_signatures: false,
        }
    }

    /// A draft that borrows nothing, so that a function can parse a message and return its reply.
    ///
    /// Borrowed content is copied. A file stays on disk, and a reader is read to its end.
    ///
    /// ```
    /// use mimewright::{Draft, Message};
    ///
    /// fn acknowledge(raw: &[u8]) -> Result<Draft<'static>, Box<dyn std::error::Error>> {
    ///     let message = Message::parse(raw)?;
    ///     Ok(message.reply().from("desk@example.com").text("Noted.").build()?.into_owned()?)
    /// }
    /// let reply = acknowledge(b"From: kim@example.org\nSubject: Plan\n\nNoon?\n")?;
    /// assert_eq!(reply.header().subject().unwrap(), "Re: Plan");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the reader of an attachment fails, or has been used.
    pub fn into_owned(self) -> io::Result<Draft<'static>> {
        Ok(Draft {
            tree: self.tree.into_owned()?,
            utf16: self.utf16,
            hidden_recipients: self.hidden_recipients,
            transport: self.transport,
            legacy_names: self.legacy_names,
            random: self.random,
            crlf: self.crlf,
            may_break_signatures: self.may_break_signatures,
        })
    }

    /// The fields of the message, with all edits so far.
    pub fn header(&self) -> Header<'_> {
        self.tree[ROOT].header()
    }

    /// The Message-ID, without angle brackets. Replies and bounces cite it.
    pub fn message_id(&self) -> Option<String> {
        self.header().message_id().map(Into::into)
    }

    /// The addresses to send it with, Bcc recipients included. If it has `Resent-` fields, they
    /// are those of the latest resending.
    pub fn envelope(&self) -> Envelope {
        Envelope::of(&self.tree, &self.hidden_recipients)
    }

    /// Whether to write every line with CRLF, as SMTP needs, whatever line ends the file had.
    /// Content that is not made of lines stays as it is. A built message has CRLF anyway.
    pub fn use_crlf(&mut self, crlf: bool) -> &mut Self {
        self.crlf = crlf;
        self
    }

    /// Whether to allow edits that break a signature, an encrypted message, a report or a
    /// fragment, which are otherwise refused.
    pub fn allow_breaking_signatures(&mut self, allow: bool) -> &mut Self {
        self.may_break_signatures = allow;
        self
    }
}

impl fmt::Debug for Draft<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Draft")
            .field("header", &String::from_utf8_lossy(&self.tree[ROOT].fields().bytes))
            .field("entities", &self.tree.walk(|_| true).count())
            .field("transport", &self.transport)
            .finish_non_exhaustive()
    }
}
