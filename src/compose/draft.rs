//! A message that is ready to be written.

use std::fmt;
use std::iter::successors;

use encoding_rs::Encoding;
use memchr::memmem::Finder;

use super::Transport;
use super::node::{Body, Node};
use super::random::Random;
use crate::content::role::{Role, Roles};
use crate::content::source::Source;
use crate::entity::Message;
use crate::header::TransferEncoding;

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
    /// The root comes first. For a parsed message, an entity has the index that it had there.
    pub(super) nodes: Vec<Node<'a>>,
    pub(super) source: Option<&'a Message<'a>>,
    /// The encoding to write a file back in that was saved as UTF-16.
    pub(super) utf16: Option<&'static Encoding>,
    /// The recipients who are in the envelope and not in the bytes.
    pub(super) hidden_recipients: Vec<String>,
    pub(super) transport: Transport,
    pub(super) legacy_names: bool,
    pub(super) random: Random,
    pub(super) crlf: bool,
    pub(super) may_break_signatures: bool,
    pub(super) edited: bool,
}

impl Message<'_> {
    /// A draft of this message, to be changed and written back.
    ///
    /// It borrows the message, so a function that owns both returns [`Draft::to_vec`] instead.
    pub fn edit(&self) -> Draft<'_> {
        let mut draft = Draft::empty(Transport::default(), Some(0));
        draft.random.absorb(self.header().raw());
        draft.nodes = self.entities().map(Node::of_entity).collect();
        (draft.source, draft.utf16) = (Some(self), self.utf16);
        draft
    }
}

impl Draft<'_> {
    pub(super) fn empty(transport: Transport, seed: Option<u64>) -> Self {
        Self {
            nodes: Vec::with_capacity(3),
            source: None,
            utf16: None,
            hidden_recipients: Vec::new(),
            transport,
            legacy_names: true,
            random: Random::new(seed),
            crlf: false,
            may_break_signatures: false,
            edited: false,
        }
    }

    /// The Message-ID, without angle brackets. Replies and bounces cite it.
    pub fn message_id(&self) -> Option<String> {
        self.nodes[0].header().view().message_id().map(Into::into)
    }

    /// Whether to write every line with CRLF, as SMTP needs, whatever line ends the file had.
    /// Content that is not made of lines stays as it is. A built message has CRLF anyway.
    pub fn use_crlf(&mut self, crlf: bool) -> &mut Self {
        self.crlf = crlf;
        self
    }

    /// Whether to allow edits inside a `multipart/signed` entity, which are otherwise refused.
    pub fn allow_breaking_signatures(&mut self, allow: bool) -> &mut Self {
        self.may_break_signatures = allow;
        self
    }

    pub(super) fn children(&self, index: usize) -> impl DoubleEndedIterator<Item = usize> {
        self.nodes[index].children.iter().copied().filter(|&child| !self.nodes[child].removed)
    }

    /// `entity` and the containers around it, from the inside out.
    pub(super) fn outwards(&self, entity: Option<usize>) -> impl Iterator<Item = usize> {
        successors(entity, |&index| self.nodes[index].parent)
    }

    /// `index` and what is inside it, depth first and with depths, going only where `enter` says.
    pub(super) fn walk(
        &self,
        index: usize,
        enter: impl Fn(&Node<'_>) -> bool,
    ) -> impl Iterator<Item = (usize, usize)> {
        let (mut first, mut stack) = (Some((index, 0)), Vec::new());
        std::iter::from_fn(move || {
            let (index, depth) = first.take().or_else(|| stack.pop())?;
            if enter(&self.nodes[index]) {
                stack.extend(self.children(index).rev().map(|child| (child, depth + 1)));
            }
            Some((index, depth))
        })
    }

    /// The entities outside attached messages, each with its role as the draft now stands.
    pub(super) fn roles(&self) -> Vec<(usize, Role)> {
        let mut roles = Roles::default();
        let own = self.walk(0, |node| matches!(node.body, Body::Multipart { .. }));
        own.map(|(index, depth)| (index, roles.next(self.nodes[index].header().view(), depth)))
            .collect()
    }

    /// A boundary that occurs in no node from `first` on, nor among the `outer` delimiters.
    pub(super) fn new_boundary(&mut self, first: usize, outer: &[Vec<u8>]) -> String {
        loop {
            // Neither quoted-printable nor base64 can hold `=_`.
            let boundary = self.random.token("=_", "");
            let clash = {
                let finder = std::cell::LazyCell::new(|| Finder::new(&boundary));
                let inner = self.nodes[first..].iter().flat_map(unencoded_bytes);
                let mut texts = inner.chain(outer.iter().map(Vec::as_slice));
                texts.find(|text| !text.is_empty() && finder.find(text).is_some())
            };
            match clash {
                // Content cannot foresee a boundary that depends on it, so the next try succeeds.
                Some(clash) => self.random.absorb(clash),
                None => return boundary,
            }
        }
    }
}

impl fmt::Debug for Draft<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Draft")
            .field("header", &String::from_utf8_lossy(&self.nodes[0].fields))
            .field("entities", &self.walk(0, |_| true).count())
            .field("transport", &self.transport)
            .finish_non_exhaustive()
    }
}

/// The bytes of a node in which a line could start like a delimiter.
fn unencoded_bytes<'n>(node: &'n Node<'_>) -> [&'n [u8]; 3] {
    use TransferEncoding::{Base64, QuotedPrintable};
    match &node.body {
        Body::Stored(entity) => [entity.raw_body(), &[], &[]],
        Body::Content(content) => match &content.source {
            Source::Bytes(bytes) if !matches!(content.encoding, Base64 | QuotedPrintable) => {
                [bytes, &[], &[]]
            }
            _ => [&[]; 3],
        },
        Body::Multipart { delimiter, preamble, tail } => {
            [delimiter, preamble, tail.unwrap_or_default()]
        }
        Body::Message => [&[]; 3],
    }
}
