//! The fields of a new message that are not about its content.

use std::borrow::Cow;

use super::addresses::{ADDRESS_FIELDS, BCC, FROM, SENDER, mailboxes};
use super::original::Original;
use super::recipients::Recipients;
use crate::compose::draft::{HAS_CLOCK_AND_RANDOMNESS, MIME_VERSION, is_content_field};
use crate::compose::{BuildError, Draft};
use crate::header::{Address, DateTime, write};

/// What the caller has given for the header of the message.
#[derive(Clone, Debug, Default)]
pub(super) struct TopFields<'a> {
    /// Each with the place of its field in [`ADDRESS_FIELDS`].
    pub(super) addresses: Vec<(usize, Recipients<'a>)>,
    pub(super) subject: Option<Cow<'a, str>>,
    pub(super) date: Option<DateTime>,
    /// All other fields, by name and value.
    pub(super) fields: Vec<(Cow<'a, str>, Cow<'a, str>)>,
    pub(super) keep_bcc: bool,
}

impl TopFields<'_> {
    /// The addresses that the caller gave for each of [`ADDRESS_FIELDS`].
    pub(super) fn address_lists(
        &self,
    ) -> Result<[Vec<Address<'_>>; ADDRESS_FIELDS.len()], BuildError> {
        let mut lists: [Vec<_>; ADDRESS_FIELDS.len()] = Default::default();
        for (field, recipients) in &self.addresses {
            recipients.append_to(&mut lists[*field], ADDRESS_FIELDS[*field])?;
        }
        Ok(lists)
    }

    /// Writes all but the `Content-*` fields, and gives `draft` its hidden recipients.
    pub(super) fn write(
        &self,
        draft: &mut Draft<'_>,
        original: Option<&Original<'_>>,
        is_seeded: bool,
    ) -> Result<Vec<u8>, BuildError> {
        let utf8 = draft.transport.has_utf8_fields();
        let mut lists = self.address_lists()?;
        let author = mailboxes(&lists[FROM]).next().ok_or(BuildError::MissingFrom)?.clone();
        if lists[SENDER].is_empty() && mailboxes(&lists[FROM]).nth(1).is_some() {
            lists[SENDER].push(Address::Mailbox(author.clone()));
        }
        if let Some(original) = original {
            original.add_recipients(&mut lists);
        }
        if !self.keep_bcc {
            for mailbox in mailboxes(&std::mem::take(&mut lists[BCC])) {
                draft
                    .hidden_recipients
                    .push(write::wire_address("Bcc", mailbox.address(), utf8)?.into_owned());
            }
        }

        let mut out = Vec::with_capacity(512);
        let given = |name: &str| self.fields.iter().find(|(it, _)| it.eq_ignore_ascii_case(name));
        if given("Date").is_none() {
            let date = self.date.or_else(|| HAS_CLOCK_AND_RANDOMNESS.then(DateTime::now));
            write::date(&mut out, "Date", date.ok_or(BuildError::NoClock)?);
        }
        for (name, list) in ADDRESS_FIELDS.iter().zip(&lists).filter(|(_, list)| !list.is_empty()) {
            write::addresses(&mut out, name, list, utf8)?;
        }
        if let Some(subject) = &self.subject {
            write::unstructured(&mut out, "Subject", subject, utf8)?;
        }
        if given("Message-ID").is_none() {
            if !HAS_CLOCK_AND_RANDOMNESS && !is_seeded {
                return Err(BuildError::NoRandomness);
            }
            let address = match author.address() {
                ascii if ascii.is_ascii() => ascii.into(),
                address => write::wire_address("From", address, utf8)?,
            };
            write::generated_message_id(&mut out, &draft.random.digits(), &address)?;
        }
        if let Some(original) = original {
            original.write_thread(&mut out, |name| given(name).is_none(), utf8)?;
        }
        for (name, value) in self.fields.iter().filter(|(name, _)| !is_content_field(name)) {
            write::field(&mut out, name, value, utf8)?;
        }
        if given("MIME-Version").is_none() {
            out.extend_from_slice(MIME_VERSION);
        }
        Ok(out)
    }
}
