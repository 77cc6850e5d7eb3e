//! One entity of a draft, and the edits to its fields, body and parts.

use std::borrow::Cow;

use super::{guard, ops, reencode};
use crate::compose::body::{Fidelity, Leaf, MediaType, correct_charset};
use crate::compose::draft::{DraftTree, HeaderBytes, ROOT};
use crate::compose::{BuildError, Draft, Part};
use crate::header::content_type::is_message_type;
use crate::header::{ContentType, TransferEncoding, is_mime_field, write};
use crate::reading::IntoBytes;
use crate::wire::Header;
use crate::wire::check::{Domain, forbids_encoding, is_single_use};
use crate::wire::scan::{HeaderBuf, Shape};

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
/// with [`BuildError::BreaksStructure`] if it would break an encrypted message or a report, and
/// otherwise if the new field or part would not conform. The draft is then as it was.
#[derive(Debug)]
pub struct DraftEntity<'d, 'a> {
    pub(super) draft: &'d mut Draft<'a>,
    pub(super) index: usize,
}

impl<'a> DraftEntity<'_, 'a> {
    /// The fields of the entity, with all edits so far.
    pub fn header(&self) -> Header<'_> {
        self.draft.tree[self.index].header()
    }

    /// Sets a field in place of all with its name, or adds it at the end.
    /// Setting the Content-Transfer-Encoding of a leaf encodes its body anew.
    pub fn set_field(&mut self, name: &str, value: &str) -> Result<&mut Self, BuildError> {
        let field = self.written(name, value)?;
        if name.eq_ignore_ascii_case("Content-Transfer-Encoding") {
            let encoding = TransferEncoding::parse(value.as_bytes());
            if self.draft.tree[self.index].is_container() {
                let problem = "cannot be set on a container";
                let remedy = "re-encode the draft for a transport";
                return Err(BuildError::conflict(name, value, problem, remedy));
            }
            reencode::encode_anew(self.draft, self.index, Some(encoding))?;
            return Ok(self);
        }
        self.change_field(name, value, &field, |fields| fields.set(name, &field))?;
        Ok(self.forget_hidden_recipients(name))
    }

    /// Adds a field above all others, as a Received field goes.
    pub fn prepend_field(&mut self, name: &str, value: &str) -> Result<&mut Self, BuildError> {
        self.insert_field(0, name, value, &self.written(name, value)?)
    }

    /// Adds a field below all others, and keeps any with its name.
    pub fn append_field(&mut self, name: &str, value: &str) -> Result<&mut Self, BuildError> {
        let end = self.draft.tree[self.index].fields().bytes.len();
        self.insert_field(end, name, value, &self.written(name, value)?)
    }

    /// Adds a ready-made field, such as a DKIM signature, above all others. Its name, spacing and
    /// folds are kept byte for byte, and its lines end as those of the message do.
    ///
    /// ```
    /// let message = mimewright::Message::parse(b"Subject: Plan\r\n\r\n")?;
    /// let mut draft = message.edit();
    /// draft.root().prepend_raw_field("x-seal:v=1;\r\n\tb=AAAA\r\n")?;
    /// assert!(draft.to_vec()?.starts_with(b"x-seal:v=1;\r\n\tb=AAAA\r\nSubject"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn prepend_raw_field<'f>(
        &mut self,
        field: impl IntoBytes<'f>,
    ) -> Result<&mut Self, BuildError> {
        let (given, mut field) = (field.into_cow(), Vec::new());
        let (name, value) = write::copy_field(&mut field, &given)?;
        self.insert_field(0, name, &value, &field)
    }

    /// Removes all fields with this name, if there are any.
    pub fn remove_field(&mut self, name: &str) -> Result<&mut Self, BuildError> {
        if let Some(value) = self.header().field(name).map(|it| it.text().into_owned()) {
            self.change_field(name, &value, &[], |fields| fields.set(name, &[]))?;
        }
        Ok(self.forget_hidden_recipients(name))
    }

    /// Removes one of the fields with this name. `n` counts them from 0, as
    /// [`Header::fields_named`] lists them.
    ///
    /// ```
    /// let message = mimewright::Message::parse(b"X-Tag: a\nX-Tag: b\nX-Tag: c\n\n")?;
    /// let mut draft = message.edit();
    /// let n = draft.header().fields_named("X-Tag").position(|it| it.text() == "b").unwrap();
    /// draft.root().remove_nth_field("X-Tag", n)?.replace_nth_field("X-Tag", 1, "d")?;
    /// assert_eq!(draft.to_vec()?, b"X-Tag: a\nX-Tag: d\n\n");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn remove_nth_field(&mut self, name: &str, n: usize) -> Result<&mut Self, BuildError> {
        self.change_nth_field(name, n, &[])
    }

    /// Gives one of the fields with this name a new value, in its place. `n` counts them from 0.
    pub fn replace_nth_field(
        &mut self,
        name: &str,
        n: usize,
        value: &str,
    ) -> Result<&mut Self, BuildError> {
        self.change_nth_field(name, n, &self.written(name, value)?)
    }

    /// Replaces the body of a `text/*` leaf. Its charset and encoding change to suit.
    ///
    /// It stays `format=flowed` only if `text` still has some of the soft line breaks that
    /// [`Entity::text`](crate::Entity::text) gives. Setting the text that it already has does not
    /// change how it reads.
    pub fn set_text(&mut self, text: impl Into<Cow<'a, str>>) -> Result<&mut Self, BuildError> {
        let index = self.content();
        if !self.draft.tree[index].header().outline.is_text() {
            return Err(self.wrong("is not text", "choose a text part, or replace this one"));
        }
        ops::replace_text(self.draft, index, text.into())?;
        self.draft.unshare_id();
        Ok(self)
    }

    /// Replaces the body of a leaf. Its type stays, and its encoding changes. The bytes are kept
    /// exactly, except that the line breaks of a `message/*` type become CRLF. The charset of a
    /// `text/*` type changes only if the bytes are not in it.
    pub fn set_body(&mut self, content: impl IntoBytes<'a>) -> Result<&mut Self, BuildError> {
        let index = self.content();
        if self.draft.tree[index].is_container() {
            return Err(self.wrong("is a container", "choose a leaf inside it, or replace it"));
        }
        let header = self.draft.tree[index].header();
        let fidelity = if forbids_encoding(header.content_type().essence()) {
            Fidelity::Lines
        } else {
            Fidelity::File
        };
        let leaf = Leaf::in_memory(content.into_cow(), fidelity);
        let old = MediaType::read(&header.content_type());
        let mut media = old.clone();
        correct_charset(&mut media, leaf.source.held());
        leaf.check(&mut media)?;
        ops::set_content(self.draft, index, leaf, (media != old).then_some(&media), None)?;
        self.draft.unshare_id();
        Ok(self)
    }

    /// Adds a last part to a multipart.
    pub fn add(&mut self, part: impl Into<Part<'a>>) -> Result<&mut Self, BuildError> {
        let index = self.content();
        if !self.draft.tree[index].is_multipart() {
            return Err(self.wrong("is not a multipart", "choose one, or attach to the draft"));
        }
        guard::preserving(self.draft, [index], |it| ops::append(it, index, part.into()))?;
        self.draft.unshare_id();
        Ok(self)
    }

    /// Replaces the entity with a new part. A message keeps the fields that are not about its
    /// content.
    pub fn replace(&mut self, part: impl Into<Part<'a>>) -> Result<&mut Self, BuildError> {
        let index = self.content();
        let parent = self.draft.tree[index].parent;
        guard::preserving(self.draft, parent, |it| ops::replace(it, index, part.into()))?;
        self.draft.unshare_id();
        Ok(self)
    }

    /// Removes the entity. The only part of a multipart is replaced by an empty text.
    pub fn remove(self) -> Result<(), BuildError> {
        if self.draft.tree.is_message(self.index) {
            let remedy = "remove the part that holds it, or a part inside it";
            return Err(self.wrong("is a whole message", remedy));
        }
        let parent = self.draft.tree[self.index].parent;
        guard::preserving(self.draft, parent, |it| ops::remove(it, self.index))
    }

    fn change_nth_field(
        &mut self,
        name: &str,
        n: usize,
        new: &[u8],
    ) -> Result<&mut Self, BuildError> {
        let Some(old) = self.header().fields_named(name).nth(n) else {
            let count = self.header().fields_named(name).count();
            return Err(self.wrong(&format!("has {count} {name:?} fields"), "count them from 0"));
        };
        // Readers use the first of repeated fields, so whichever is first after the edit must suit
        // the body.
        let first = self.header().fields_named(name).nth(usize::from(n == 0));
        let decisive = match first {
            Some(first) if n > 0 || new.is_empty() => first.raw().to_vec(),
            _ => new.to_vec(),
        };
        let (value, span) = (old.text().into_owned(), old.span());
        self.change_field(name, &value, &decisive, |fields| {
            fields.replace(|it| it.span() == span, new);
        })
    }

    fn insert_field(
        &mut self,
        at: usize,
        name: &str,
        value: &str,
        field: &[u8],
    ) -> Result<&mut Self, BuildError> {
        if is_single_use(name) && self.header().field(name).is_some() {
            let problem = "would be a second such field";
            let remedy = "set the field instead";
            return Err(BuildError::conflict(name, value, problem, remedy));
        }
        self.change_field(name, value, field, |fields| fields.insert(at, field))
    }

    /// Checks and makes a `change` to the fields called `name`. `new` is the field that will then
    /// be in effect, or empty if none is left. `value` is for the text of an error.
    fn change_field(
        &mut self,
        name: &str,
        value: &str,
        new: &[u8],
        change: impl FnOnce(&mut HeaderBytes<'_>),
    ) -> Result<&mut Self, BuildError> {
        let (index, parent) = (self.index, self.draft.tree[self.index].parent);
        check_field_change(self.draft, index, name, value, new)?;
        let is_mime = is_mime_field(name);
        let containers = [Some(index), parent].into_iter().flatten().filter(|_| is_mime);
        guard::preserving(self.draft, containers, |draft| {
            let tree = &mut draft.tree;
            change(tree[index].fields_mut());
            if is_mime && !new.is_empty() {
                tree.declare_mime(index);
            }
            let may_be_wider = draft.transport.has_utf8_fields() || !new.is_ascii();
            let domain = if may_be_wider { tree[index].outer_domain() } else { Domain::SevenBit };
            tree.changed_inside(parent, domain);
            Ok(())
        })?;
        let is = |known: &str| index == ROOT && name.eq_ignore_ascii_case(known);
        if is("Message-ID") {
            self.draft.has_random_id = false;
        } else if ["From", "To", "Cc", "Subject"].into_iter().any(is) {
            self.draft.unshare_id();
        }
        Ok(self)
    }

    /// Drops the Bcc recipients that a built message has only in its envelope, if the Bcc field is
    /// set or removed.
    fn forget_hidden_recipients(&mut self, name: &str) -> &mut Self {
        if self.index == ROOT && name.eq_ignore_ascii_case("Bcc") {
            self.draft.hidden_recipients.clear();
        }
        self
    }

    fn written(&self, name: &str, value: &str) -> Result<Vec<u8>, BuildError> {
        let mut field = Vec::new();
        write::field(&mut field, name, value, self.draft.transport.has_utf8_fields())?;
        Ok(field)
    }

    /// The node that holds the content which this entity had when it was read or built.
    fn content(&self) -> usize {
        self.draft.tree.content_of(self.index)
    }

    fn wrong(&self, problem: &str, remedy: &str) -> BuildError {
        BuildError::wrong_entity(self.draft.tree.path(self.index), problem, remedy)
    }
}

/// Checks that the field `name` of an entity may become `new`, which is empty for a removal.
fn check_field_change(
    draft: &Draft<'_>,
    index: usize,
    name: &str,
    value: &str,
    new: &[u8],
) -> Result<(), BuildError> {
    let node = &draft.tree[index];
    guard::check_inside(draft, node.parent)?;
    let new = || HeaderBuf::parse(new, None);
    let is_same = match &*name.to_ascii_lowercase() {
        "content-type" => {
            guard::check_inside(draft, Some(index))?;
            keeps_structure(&draft.tree, index, new().view().declared_type())
        }
        "content-transfer-encoding" => node.header().transfer_encoding() == new().outline.label,
        _ => true,
    };
    let problem = "says how the body is laid out, so it cannot change alone";
    let remedy = "replace the part instead";
    if is_same { Ok(()) } else { Err(BuildError::conflict(name, value, problem, remedy)) }
}

/// Whether the body of an entity is divided as before under a `new` type, or under none.
fn keeps_structure(tree: &DraftTree<'_>, index: usize, new: Option<ContentType<'_>>) -> bool {
    let old = tree[index].header();
    let is_digest = |header: Header<'_>| header.content_type() == "multipart/digest";
    let in_digest = || tree[index].parent.is_some_and(|it| is_digest(tree[it].header()));
    let Some(new) = new else {
        return match old.outline.shape {
            Shape::Message => in_digest(),
            _ => old.content_type().main_type() != "multipart" && !in_digest(),
        };
    };
    let is_message = is_message_type(new.essence());
    match old.content_type() {
        current if current.main_type() == "multipart" => {
            new.main_type() == "multipart"
                && new.boundary() == current.boundary()
                && (new == "multipart/digest") == is_digest(old)
        }
        _ if forbids_encoding(new.essence()) && old.outline.is_encoded() => false,
        _ => new.main_type() != "multipart" && is_message == (old.outline.shape == Shape::Message),
    }
}
