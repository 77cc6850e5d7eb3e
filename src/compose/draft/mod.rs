//! The model that building and editing share: a [`Draft`], its tree of nodes and its envelope.

mod fields;
mod node;
mod random;
mod tree;

use std::collections::HashSet;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::{fmt, io};

use encoding_rs::Encoding;

pub(crate) use fields::{HeaderBytes, MIME_VERSION, with_line_ends, write_transfer_encoding};
pub(crate) use node::{DraftNode, NodeBody};
pub(crate) use random::{HAS_CLOCK_AND_RANDOMNESS, Random, new_boundary};
pub(crate) use tree::{DraftTree, ROOT, atomically};

use super::{BuildError, Transport};
use crate::header::{Field, write};
use crate::wire::check::is_resent_field;
use crate::wire::{Header, Message};

/// A message that is ready to be written, and that can still be edited.
///
/// [`Builder::build`](super::Builder::build) makes one from nothing, and [`Message::edit`] from a
/// parsed message. It writes the same bytes every time, and what was read and not edited is
/// copied byte for byte, defects included.
///
/// A draft and its clone have one Message-ID, until either gets new recipients, a new subject or
/// new content. That one then gets an id of its own, unless you gave the id or a seed.
/// [Sending](crate::manual::sending#one-mail-to-many-people) has the details.
///
/// ```
/// let raw = b"Subject:  Plan \nX-Draft: yes\n\nSee the file.\n";
/// let message = mimewright::Message::parse(raw)?;
/// let mut draft = message.edit();
/// draft.root().prepend_field("X-Seen", "yes")?.remove_field("X-Draft")?;
/// assert_eq!(draft.to_vec()?, b"X-Seen: yes\nSubject:  Plan \n\nSee the file.\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Draft<'a> {
    pub(super) tree: DraftTree<'a>,
    /// The byte order of an original that was saved as UTF-16, and is written back as UTF-16.
    pub(super) utf16: Option<&'static Encoding>,
    /// The recipients who are in the envelope and not in the bytes.
    pub(super) hidden_recipients: Vec<String>,
    /// The address for bounces, if the caller gave one.
    pub(super) envelope_sender: Option<String>,
    /// Whether the Message-ID was made here at random, and not given, seeded or read.
    pub(super) has_random_id: bool,
    /// Whether a clone has the same Message-ID. Cloning sets it on both sides.
    shares_id: AtomicBool,
    pub(super) transport: Transport,
    /// Whether a non-ASCII `name` parameter is written as an encoded word.
    pub(super) legacy_names: bool,
    pub(super) random: Random,
    pub(super) crlf: bool,
    pub(crate) may_break_signatures: bool,
}

/// # The header and the envelope
impl<'a> Draft<'a> {
    /// The fields of the message, with all edits so far.
    pub fn header(&self) -> Header<'_> {
        self.tree[ROOT].header()
    }

    /// The Message-ID, without angle brackets. Replies and bounces cite it.
    pub fn message_id(&self) -> Option<String> {
        self.header().message_id().map(Into::into)
    }

    /// Gives it a new random Message-ID, as one of many mails made from a parsed template needs.
    ///
    /// # Errors
    ///
    /// If it has no author, whose domain the id takes, or the platform has no randomness.
    pub fn renew_message_id(&mut self) -> Result<&mut Self, BuildError> {
        if !HAS_CLOCK_AND_RANDOMNESS {
            return Err(BuildError::NoRandomness);
        }
        let (author, mut field) = (self.header().from().next(), Vec::new());
        let author = author.ok_or(BuildError::MissingFrom)?;
        // The domain alone decides whether the id needs UTF-8.
        let address = format!("id@{}", author.domain().ok_or(BuildError::MissingFrom)?);
        let address = write::checked_address("From", &address, self.transport.has_utf8_fields())?;
        write::generated_message_id(&mut field, &Random::new(None).digits(), &address)?;
        self.tree[ROOT].fields_mut().set("Message-ID", &field);
        (self.has_random_id, self.shares_id) = (true, false.into());
        Ok(self)
    }

    /// Sets the address that bounces go to, in place of the author's. It is in the
    /// [`envelope`](Self::envelope), and not in the bytes. An empty one asks for no bounces.
    ///
    /// # Errors
    ///
    /// If it is no address, or one that the transport cannot carry.
    pub fn set_envelope_sender(&mut self, address: &str) -> Result<&mut Self, BuildError> {
        self.envelope_sender = Some(match address {
            "" => String::new(),
            _ => write::checked_address("MAIL FROM", address, self.transport.has_utf8_fields())?
                .into_owned(),
        });
        Ok(self)
    }

    /// The addresses to send it with, Bcc recipients included. If it has `Resent-` fields, they
    /// are those of the latest resending.
    pub fn envelope(&self) -> Envelope {
        Envelope::of(self)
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
            envelope_sender: self.envelope_sender,
            has_random_id: self.has_random_id,
            shares_id: self.shares_id,
            transport: self.transport,
            legacy_names: self.legacy_names,
            random: self.random,
            crlf: self.crlf,
            may_break_signatures: self.may_break_signatures,
        })
    }

    /// Gives it an id of its own if a clone has the same, now that they are different messages.
    /// Servers drop a message whose id they have seen.
    pub(super) fn unshare_id(&mut self) -> &mut Self {
        if self.has_random_id && *self.shares_id.get_mut() {
            // This fails only while From is removed, and is then tried at the next such edit.
            self.renew_message_id().ok();
        }
        self
    }

    /// A clone for use within the crate, which is no second message.
    pub(super) fn working_copy(&self) -> Self {
        Self {
            tree: self.tree.clone(),
            hidden_recipients: self.hidden_recipients.clone(),
            envelope_sender: self.envelope_sender.clone(),
            shares_id: self.shares_id.load(Relaxed).into(),
            random: self.random.clone(),
            ..*self
        }
    }

    pub(super) fn empty(transport: Transport, seed: Option<u64>) -> Self {
        Self {
            tree: DraftTree::new(),
            utf16: None,
            hidden_recipients: Vec::new(),
            envelope_sender: None,
            has_random_id: false,
            shares_id: false.into(),
            transport,
            legacy_names: true,
            random: Random::new(seed),
            crlf: false,
            may_break_signatures: false,
        }
    }

    pub(super) fn of_message(message: &'a Message<'a>) -> Self {
        // A detached body came over HTTP or the like, which carries any bytes.
        let transport =
            if message.options.detached { Transport::Binary } else { Transport::default() };
        let mut draft = Self::empty(transport, Some(0));
        draft.random.absorb(message.header().raw());
        (draft.tree, draft.utf16) = (DraftTree::of_message(message), message.utf16);
        draft
    }
}

impl Clone for Draft<'_> {
    fn clone(&self) -> Self {
        self.shares_id.store(true, Relaxed);
        self.working_copy()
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

/// Who a draft is from and for, as SMTP's `MAIL FROM` and `RCPT TO` want it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Envelope {
    sender: Option<String>,
    recipients: Vec<String>,
    needs_utf8: bool,
}

impl Envelope {
    /// The address that was [set](Draft::set_envelope_sender), or else that of the Sender or the
    /// first author. A built message always has one.
    ///
    /// Unless set, it is empty for a delivery report or read receipt, which must not cause another.
    pub fn sender(&self) -> Option<&str> {
        self.sender.as_deref()
    }

    /// The To, Cc and Bcc addresses, each once.
    pub fn recipients(&self) -> &[String] {
        &self.recipients
    }

    /// Whether an address or a field is not ASCII, so that the server must offer `SMTPUTF8`.
    pub fn needs_utf8(&self) -> bool {
        self.needs_utf8
    }

    fn of(draft: &Draft<'_>) -> Self {
        let (tree, hidden_recipients) = (&draft.tree, &*draft.hidden_recipients);
        let header = tree[ROOT].header();
        let resent = latest_resending(header);
        let (prefix, fields, hidden_recipients) = if resent.is_empty() {
            ("", header.fields().collect(), hidden_recipients)
        } else {
            ("Resent-", resent, &[][..])
        };
        let addresses = |names: &[&str]| -> Vec<String> {
            let named = names.iter().map(|name| [prefix, name].concat());
            let found = named.flat_map(|name| fields.iter().filter(move |it| it.is(&name)));
            found.flat_map(Field::mailboxes).map(|it| it.into_address().into()).collect()
        };
        let is_bounce = prefix.is_empty() && is_notification(header);
        let sender = (draft.envelope_sender.clone().or(is_bounce.then(String::new)))
            .or_else(|| addresses(&["Sender", "From"]).into_iter().next());
        // A domain matches in any case, and a local part only as it is written.
        let key = |address: &str| {
            address
                .rsplit_once('@')
                .map(|(local, domain)| (local.to_owned(), domain.to_lowercase()))
        };
        let mut seen = HashSet::new();
        let mut recipients = [&addresses(&["To", "Cc", "Bcc"]), hidden_recipients].concat();
        recipients.retain(|address| {
            !address.is_empty()
                && seen.insert(key(address).unwrap_or_else(|| (address.clone(), String::new())))
        });
        let mut own = tree.walk(|index| tree[index].is_multipart());
        Self {
            needs_utf8: own.any(|(index, _)| !tree[index].fields().bytes.is_ascii())
                || recipients.iter().chain(&sender).any(|address| !address.is_ascii()),
            sender,
            recipients,
        }
    }
}

/// The topmost block of `Resent-` fields (RFC 5322 §3.6.6). A trace field or a repeat ends it.
fn latest_resending(header: Header<'_>) -> Vec<Field<'_>> {
    let mut seen = HashSet::new();
    let from_first = header.fields().skip_while(|it| !is_resent_field(it));
    let block = from_first.take_while(|it| !it.is("Received") && !it.is("Return-Path"));
    block
        .filter(is_resent_field)
        .take_while(|it| seen.insert(it.name().to_ascii_lowercase()))
        .collect()
}

/// Whether the message goes with the null sender (RFC 3464 §2, RFC 8098 §3).
fn is_notification(header: Header<'_>) -> bool {
    let content_type = header.content_type();
    content_type == "multipart/report"
        && content_type.parameter("report-type").is_some_and(|kind| {
            let kind = kind.to_ascii_lowercase();
            kind.ends_with("delivery-status") || kind.ends_with("disposition-notification")
        })
}
