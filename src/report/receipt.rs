//! Reads read receipts (RFC 8098).

use super::address;
use super::fields::{Fields, first_word, keyword};
use super::parts::status_parts;
use crate::wire::Message;

/// A notice that a message was displayed or otherwise dealt with.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReadReceipt {
    fields: Fields,
    recipient: Option<String>,
}

impl Message<'_> {
    /// The read receipt in this message. One inside an attached message does not count.
    pub fn read_receipt(&self) -> Option<ReadReceipt> {
        let types =
            &["message/disposition-notification", "message/global-disposition-notification"];
        let fields = Fields::read_all(status_parts(self, types))?;
        Some(ReadReceipt { recipient: address::recipient(&fields), fields })
    }
}

impl ReadReceipt {
    /// The address of the reader.
    pub fn recipient(&self) -> Option<&str> {
        self.recipient.as_deref()
    }

    /// The Message-ID that it is about, without angle brackets.
    pub fn original_message_id(&self) -> Option<&str> {
        first_word(address::without_brackets(self.fields.content("Original-Message-ID")?))
            .map(|id| id.trim_end_matches('>'))
    }

    /// `displayed`, `deleted`, `dispatched` or `processed`, or another word as it was written.
    pub fn disposition(&self) -> Option<&str> {
        let value = self.fields.content("Disposition")?;
        let after_mode = value.split_once(';').map_or(value, |(_, rest)| rest);
        let dispositions = ["displayed", "deleted", "dispatched", "processed"];
        Some(keyword(first_word(after_mode.split(['/', ';']).next()?)?, &dispositions))
    }

    /// Whether a program, not a person, dealt with the message.
    pub fn is_automatic(&self) -> bool {
        let mode = self.fields.word("Disposition");
        mode.is_some_and(|it| it.to_ascii_lowercase().starts_with("automatic"))
    }

    /// Any field, such as `Reporting-UA`, with its comments.
    pub fn field(&self, name: &str) -> Option<&str> {
        self.fields.text(name)
    }
}
