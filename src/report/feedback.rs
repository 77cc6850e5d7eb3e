//! Reads abuse and other feedback reports (RFC 5965).

use std::net::IpAddr;

use super::status::{Fields, keyword, split_type, without_brackets};
use super::{returned_message_id, status_parts};
use crate::header::DateTime;
use crate::wire::Message;

/// A mailbox provider's notice that a message was marked as spam, or failed authentication.
///
/// ```
/// let raw = b"Content-Type: message/feedback-report\r\n\r\n\
///             Feedback-Type: abuse\r\nOriginal-Rcpt-To: <kim@example.org>\r\n";
/// let report = mimewright::Message::parse(raw)?.feedback_report().unwrap();
/// assert_eq!(report.feedback_type(), Some("abuse"));
/// assert!(report.original_recipients().eq(["kim@example.org"]));
/// # Ok::<(), mimewright::ParseError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FeedbackReport {
    fields: Fields,
    original_message_id: Option<String>,
}

impl FeedbackReport {
    /// `abuse`, `fraud`, `virus`, `other`, `not-spam` or `auth-failure`, or another word as it
    /// was written.
    pub fn feedback_type(&self) -> Option<&str> {
        let types = ["abuse", "fraud", "virus", "other", "not-spam", "auth-failure"];
        Some(keyword(self.fields.word("Feedback-Type")?, &types))
    }

    /// The envelope sender of the reported message. It is empty for the null sender.
    pub fn original_sender(&self) -> Option<&str> {
        self.fields.content("Original-Mail-From").map(address)
    }

    /// The envelope recipients of the reported message. Providers often withhold them.
    pub fn original_recipients(&self) -> impl Iterator<Item = &str> {
        self.fields.contents("Original-Rcpt-To").map(address)
    }

    /// The Message-ID of the reported message, without angle brackets.
    pub fn original_message_id(&self) -> Option<&str> {
        self.original_message_id.as_deref()
    }

    /// The address of the host that the reported message came from.
    pub fn source_ip(&self) -> Option<IpAddr> {
        let literal = self.fields.word("Source-IP")?.trim_matches(['[', ']']).to_ascii_lowercase();
        literal.trim_start_matches("ipv6:").parse().ok()
    }

    /// When the reported message arrived.
    pub fn arrival_date(&self) -> Option<DateTime> {
        // The second name is from the drafts of the RFC, and still in use.
        self.fields.date("Arrival-Date").or_else(|| self.fields.date("Received-Date"))
    }

    /// The first field with this name, such as `User-Agent`, with its comments.
    pub fn field(&self, name: &str) -> Option<&str> {
        self.fields.text(name)
    }

    /// Every field with this name, such as `Reported-Domain` or `Reported-URI`.
    pub fn fields_named(&self, name: &str) -> impl Iterator<Item = &str> {
        self.fields.texts(name)
    }

    pub(super) fn read(message: &Message<'_>) -> Option<Self> {
        let fields = Fields::read_all(status_parts(message, &["message/feedback-report"]))?;
        Some(Self { fields, original_message_id: returned_message_id(message) })
    }
}

/// Some providers put a type before the address, as a delivery report does.
fn address(content: &str) -> &str {
    without_brackets(split_type(content).1)
}
