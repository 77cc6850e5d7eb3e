//! Edits to the fields of one entity.

use super::entity::DraftEntity;
use super::{field_rules, reencode, structure};
use crate::compose::BuildError;
use crate::compose::draft::{HeaderBytes, ROOT, is_content_field};
use crate::header::{TransferEncoding, write};
use crate::reading::IntoBytes;
use crate::wire::Header;
use crate::wire::check::{Domain, is_single_use};

impl DraftEntity<'_, '_> {
    /// Its fields, with all edits so far.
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
                let problem = "cannot be set on a container; re-encode the draft for a transport";
                return Err(BuildError::conflict(name, value, problem));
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
        let (name, value) = write::ready_made(&mut field, &given)?;
        self.insert_field(0, name, &value, &field)
    }

    /// Adds a field below all others, and keeps any with its name.
    pub fn append_field(&mut self, name: &str, value: &str) -> Result<&mut Self, BuildError> {
        let end = self.draft.tree[self.index].fields().bytes.len();
        self.insert_field(end, name, value, &self.written(name, value)?)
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

    fn change_nth_field(
        &mut self,
        name: &str,
        n: usize,
        new: &[u8],
    ) -> Result<&mut Self, BuildError> {
        let Some(old) = self.header().fields_named(name).nth(n) else {
            let count = self.header().fields_named(name).count();
            return Err(self.wrong(&format!("has {count} {name:?} fields; count them from 0")));
        };
        // Of repeated fields the first counts, so that is the one which must suit the body.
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
            let problem = "would be a second such field; set the field instead";
            return Err(BuildError::conflict(name, value, problem));
        }
        self.change_field(name, value, field, |fields| fields.insert(at, field))
    }

    /// Makes a `change` after which `new`, or else no field, is the one that counts for `name`.
    fn change_field(
        &mut self,
        name: &str,
        value: &str,
        new: &[u8],
        change: impl FnOnce(&mut HeaderBytes<'_>),
    ) -> Result<&mut Self, BuildError> {
        let (index, parent) = (self.index, self.draft.tree[self.index].parent);
        field_rules::check_change(self.draft, index, name, value, new)?;
        let is_mime = is_content_field(name) && !name.eq_ignore_ascii_case("Content-Length");
        let containers = [Some(index), parent].into_iter().flatten().filter(|_| is_mime);
        structure::preserving(self.draft, containers, |draft| {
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
        Ok(self)
    }

    /// The Bcc recipients of a built message are in no field, but go when that is set or removed.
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
}
