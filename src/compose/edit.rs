//! Edits to one entity of a draft.

use std::borrow::Cow;

use super::encoding::Kind;
use super::leaf::{Leaf, correct_charset};
use super::media::Media;
use super::node::Body;
use super::{BuildError, Draft, Part};
use crate::check::{Domain, forbids_encoding, is_single_use};
use crate::content::source::Source;
use crate::content::{Attachment, IntoBytes};
use crate::header::{ContentType, TransferEncoding, write};
use crate::scan::{Header, HeaderBuf, Shape};

impl<'a> Draft<'a> {
    /// The message itself, to be edited.
    pub fn root(&mut self) -> DraftEntity<'_, 'a> {
        DraftEntity { draft: self, index: 0 }
    }

    /// The entity with this [path](crate::Entity::path), to be edited.
    ///
    /// Paths are those of the message as it was read or built: edits renumber nothing.
    ///
    /// # Errors
    ///
    /// If there is no such entity, or it has been removed.
    pub fn entity(&mut self, path: &str) -> Result<DraftEntity<'_, 'a>, BuildError> {
        let child = |parent: usize, number: &str| {
            let parent = &self.nodes[self.nodes[parent].moved.unwrap_or(parent)];
            let child = *parent.children.get(number.parse::<usize>().ok()?.checked_sub(1)?)?;
            (!parent.removed && !self.nodes[child].removed).then_some(child)
        };
        let mut numbers = path.split('.');
        match numbers.next().filter(|&root| root == "1").and_then(|_| numbers.try_fold(0, child)) {
            Some(index) => Ok(DraftEntity { draft: self, index }),
            None => Err(BuildError::NoSuchEntity { path: path.to_owned() }),
        }
    }

    /// Adds a file at the end. A message that is not multipart/mixed is wrapped in one, which
    /// keeps a signature whole.
    ///
    /// An [inline](Attachment::inline) file goes there too. No HTML is rewritten, so its id must
    /// have a domain.
    ///
    /// # Errors
    ///
    /// As [`Builder::build`](super::Builder::build).
    pub fn attach(&mut self, attachment: Attachment<'a>) -> Result<&mut Self, BuildError> {
        self.append_to_root(attachment.into())?;
        Ok(self)
    }

    pub(super) fn append_to_root(&mut self, part: Part<'a>) -> Result<(), BuildError> {
        if self.is_mixed() {
            return self.append(0, part);
        }
        self.atomically(|draft| {
            draft.make_mixed()?;
            draft.append(0, part)
        })
    }
}

/// One entity of a [`Draft`], to be edited.
///
/// ```
/// let raw = std::fs::read("fixtures/welcome.eml")?;
/// let message = mimewright::Message::parse(&raw)?;
/// let mut draft = message.edit();
/// draft.root().set_field("Subject", "Welcome back")?.remove_field("Cc")?;
/// draft.entity("1.2")?.remove()?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// Every method fails with [`BuildError::BreaksSignature`] inside a `multipart/signed` entity,
/// and otherwise if the result would not conform. The draft is then as it was.
#[derive(Debug)]
pub struct DraftEntity<'d, 'a> {
    draft: &'d mut Draft<'a>,
    index: usize,
}

impl<'a> DraftEntity<'_, 'a> {
    /// Sets a field in place of all with its name, or adds it at the end.
    /// Setting the Content-Transfer-Encoding of a leaf encodes its body anew.
    pub fn set_field(&mut self, name: &str, value: &str) -> Result<&mut Self, BuildError> {
        let field = self.written(name, value)?;
        if name.eq_ignore_ascii_case("Content-Transfer-Encoding") {
            let encoding = TransferEncoding::parse(value.as_bytes());
            if self.draft.nodes[self.index].is_container() {
                let problem = "cannot be set on a container; re-encode the draft for a transport";
                return Err(BuildError::conflict(name, value, problem));
            }
            self.draft.encode_anew(self.index, Some(encoding))?;
            return Ok(self);
        }
        self.check_field(name, value, &field)?;
        self.draft.nodes[self.index].set_field(name, &field);
        if name.eq_ignore_ascii_case("Content-Type") {
            self.draft.declare_mime(self.index);
        }
        if self.index == 0 && name.eq_ignore_ascii_case("Bcc") {
            self.draft.hidden_recipients.clear();
        }
        Ok(self.changed())
    }

    /// Adds a field above all others, as a Received field or a DKIM signature goes.
    pub fn prepend_field(&mut self, name: &str, value: &str) -> Result<&mut Self, BuildError> {
        self.insert_field(0, name, value)
    }

    /// Adds a field below all others, and keeps any with its name.
    pub fn append_field(&mut self, name: &str, value: &str) -> Result<&mut Self, BuildError> {
        self.insert_field(self.draft.nodes[self.index].fields.len(), name, value)
    }

    fn insert_field(
        &mut self,
        at: usize,
        name: &str,
        value: &str,
    ) -> Result<&mut Self, BuildError> {
        let field = self.written(name, value)?;
        if is_single_use(name) && self.draft.nodes[self.index].header().view().field(name).is_some()
        {
            return Err(BuildError::conflict(
                name,
                value,
                "would be a second such field; set the field instead",
            ));
        }
        self.check_field(name, value, &field)?;
        self.draft.nodes[self.index].insert_fields(at, &field);
        Ok(self.changed())
    }

    /// Removes all fields with this name, if there are any.
    pub fn remove_field(&mut self, name: &str) -> Result<&mut Self, BuildError> {
        if let Some(field) = self.draft.nodes[self.index].header().view().field(name) {
            self.check_field(name, &field.text(), &[])?;
            self.draft.nodes[self.index].set_field(name, &[]);
            self.changed();
        }
        if self.index == 0 && name.eq_ignore_ascii_case("Bcc") {
            self.draft.hidden_recipients.clear();
        }
        Ok(self)
    }

    /// Replaces the body of a `text/*` leaf. Its charset and encoding change to suit.
    pub fn set_text(&mut self, text: impl Into<Cow<'a, str>>) -> Result<&mut Self, BuildError> {
        let index = self.content();
        if !self.draft.nodes[index].header().outline.is_text() {
            return Err(self.wrong("is not text; choose a text part, or replace this one"));
        }
        self.draft.set_text(index, text.into(), false)?;
        Ok(self)
    }

    /// Replaces the body of a leaf. Its type stays, and its encoding changes. The bytes are kept
    /// exactly, except that the line breaks of a `message/*` type become CRLF. The charset of a
    /// `text/*` type changes only if the bytes are not in it.
    pub fn set_body(&mut self, content: impl IntoBytes<'a>) -> Result<&mut Self, BuildError> {
        let index = self.content();
        if self.draft.nodes[index].is_container() {
            return Err(self.wrong("is a container; choose a leaf inside it, or replace it"));
        }
        let header = self.draft.nodes[index].header();
        let kind = if forbids_encoding(header.view().content_type().essence()) {
            Kind::Lines
        } else {
            Kind::File
        };
        let bytes = content.into_cow();
        let mut media = Media::read(&header.view().content_type());
        let relabelled = correct_charset(&mut media, &bytes).then_some(&media);
        self.draft.set_content(index, Source::Bytes(bytes), kind, relabelled, None)?;
        Ok(self)
    }

    /// Adds a last part to a multipart.
    pub fn add(&mut self, part: impl Into<Part<'a>>) -> Result<&mut Self, BuildError> {
        let index = self.content();
        if !matches!(self.draft.nodes[index].body, Body::Multipart { .. }) {
            return Err(self.wrong("is not a multipart; choose one, or attach to the draft"));
        }
        self.draft.append(index, part.into())?;
        Ok(self)
    }

    /// Puts a new part in its place. A message keeps the fields that are not about its content.
    pub fn replace(&mut self, part: impl Into<Part<'a>>) -> Result<&mut Self, BuildError> {
        self.draft.replace(self.content(), part.into())?;
        Ok(self)
    }

    /// Removes a part. The last part of a multipart is replaced by an empty text.
    pub fn remove(self) -> Result<(), BuildError> {
        if self.draft.is_message(self.index) {
            return Err(self
                .wrong("is a whole message; remove the part that holds it, or a part inside it"));
        }
        self.draft.remove(self.index)
    }

    /// The node that holds the content which this entity had when it was read or built.
    fn content(&self) -> usize {
        self.draft.nodes[self.index].moved.unwrap_or(self.index)
    }

    fn wrong(&self, problem: &str) -> BuildError {
        BuildError::WrongEntity { path: self.draft.path(self.index), problem: problem.to_owned() }
    }

    fn written(&self, name: &str, value: &str) -> Result<Vec<u8>, BuildError> {
        let mut field = Vec::new();
        write::field(&mut field, name, value, self.draft.transport.has_utf8_fields())?;
        Ok(field)
    }

    /// Refuses a `new` field, or the lack of one, under which the body would read differently.
    fn check_field(&self, name: &str, value: &str, new: &[u8]) -> Result<(), BuildError> {
        let node = &self.draft.nodes[self.index];
        self.draft.check_signatures(node.parent)?;
        if name.eq_ignore_ascii_case("Content-Type") {
            self.draft.check_signatures(Some(self.index))?;
        }
        let (old, new) = (node.header(), HeaderBuf::parse(new, None));
        let is_same = match &*name.to_ascii_lowercase() {
            "content-type" => self.fits_type(old.view(), new.view().declared_type()),
            "content-transfer-encoding" => old.outline.label == new.outline.label,
            _ => true,
        };
        let problem =
            "says how the body is laid out, so it cannot change alone; replace the part instead";
        if is_same { Ok(()) } else { Err(BuildError::conflict(name, value, problem)) }
    }

    /// Whether the body keeps its structure under a `new` type.
    fn fits_type(&self, old: Header<'_>, new: Option<ContentType<'_>>) -> bool {
        let is_digest = |header: Header<'_>| header.content_type() == "multipart/digest";
        let in_digest = || {
            let parent = self.draft.nodes[self.index].parent;
            parent.is_some_and(|it| is_digest(self.draft.nodes[it].header().view()))
        };
        let Some(new) = new else {
            return match old.outline.shape {
                Shape::Message => in_digest(),
                _ => old.content_type().main_type() != "multipart" && !in_digest(),
            };
        };
        let is_message = matches!(new.essence(), "message/rfc822" | "message/global");
        match old.content_type() {
            current if current.main_type() == "multipart" => {
                new.main_type() == "multipart"
                    && new.boundary() == current.boundary()
                    && (new == "multipart/digest") == is_digest(old)
            }
            _ if forbids_encoding(new.essence()) && old.outline.is_encoded() => false,
            _ => {
                new.main_type() != "multipart"
                    && is_message == (old.outline.shape == Shape::Message)
            }
        }
    }

    fn changed(&mut self) -> &mut Self {
        let node = &self.draft.nodes[self.index];
        let domain = if self.draft.transport.has_utf8_fields() {
            node.outer_domain()
        } else {
            Domain::SevenBit
        };
        self.draft.changed_inside(node.parent, domain);
        self
    }
}

impl<'a> Draft<'a> {
    /// Gives a text leaf new text in UTF-8. `flowed` keeps its `format` and `delsp`.
    pub(super) fn set_text(
        &mut self,
        index: usize,
        text: Cow<'a, str>,
        flowed: bool,
    ) -> Result<(), BuildError> {
        let mut media = Media::read(&self.nodes[index].header().view().content_type());
        for name in ["charset", "format", "delsp"].into_iter().take(if flowed { 1 } else { 3 }) {
            media.remove(name);
        }
        let leaf = Leaf::text(text, &mut media)?;
        leaf.check(&mut media, &[])?;
        self.set_content(index, leaf.source, leaf.kind, Some(&media), None)
    }
}
