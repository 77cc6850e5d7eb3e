//! Reads delivery reports (RFC 3464, RFC 6533).

use super::address;
use super::fields::{Fields, keyword, split_type};
use super::parts::{returned_message_id, status_parts};
use crate::header::DateTime;
use crate::wire::Message;

/// The fields that each recipient has once, and the report as a whole never.
const PER_RECIPIENT: [&str; 4] = ["Original-Recipient", "Final-Recipient", "Action", "Status"];

/// What a bounce or another delivery report says of each recipient.
///
/// ```
/// let raw = std::fs::read("fixtures/bounce.eml")?;
/// let report = mimewright::Message::parse(&raw)?.delivery_report().unwrap();
/// let failed = report.recipients().iter().find(|it| it.has_failed()).unwrap();
/// assert!(failed.status().unwrap().starts_with("5."));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DeliveryReport {
    fields: Fields,
    recipients: Vec<RecipientStatus>,
    original_message_id: Option<String>,
}

/// The outcome of a delivery to one recipient.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RecipientStatus {
    fields: Fields,
    address: String,
    original_address: Option<String>,
}

impl Message<'_> {
    /// The delivery report in this message, with the recipients of all its status parts. One
    /// inside an attached message does not count, nor does a bounce that is only prose.
    pub fn delivery_report(&self) -> Option<DeliveryReport> {
        let types = &["message/delivery-status", "message/global-delivery-status"];
        let mut parts = status_parts(self, types).peekable();
        parts.peek()?;
        let mut report = DeliveryReport {
            fields: Fields::default(),
            recipients: Vec::new(),
            original_message_id: returned_message_id(self),
        };
        for part in parts {
            let mut is_first = true;
            Fields::read_groups(part, &PER_RECIPIENT, |fields| {
                report.add(fields, std::mem::take(&mut is_first));
            });
        }
        Some(report)
    }
}

impl DeliveryReport {
    fn add(&mut self, fields: Fields, is_first: bool) {
        let Some(address) = address::recipient(&fields) else {
            return self.fields.append(fields);
        };
        // The blank line between the fields of the message and the first recipient is often missing.
        if is_first {
            self.fields.append(fields.clone());
        }
        let original_address = fields.content("Original-Recipient").map(address::read);
        self.recipients.push(RecipientStatus { fields, address, original_address });
    }

    /// The recipients that it reports on.
    pub fn recipients(&self) -> &[RecipientStatus] {
        &self.recipients
    }

    /// The name of the server that reports.
    pub fn reporting_mta(&self) -> Option<&str> {
        Some(split_type(self.fields.content("Reporting-MTA")?).1)
    }

    /// When the message reached that server.
    pub fn arrival_date(&self) -> Option<DateTime> {
        self.fields.date("Arrival-Date")
    }

    /// The Message-ID of the returned message, without angle brackets.
    pub fn original_message_id(&self) -> Option<&str> {
        self.original_message_id.as_deref()
    }

    /// Any field about the message as a whole, such as `Original-Envelope-Id`, with its comments.
    pub fn field(&self, name: &str) -> Option<&str> {
        self.fields.text(name)
    }
}

impl RecipientStatus {
    /// The address to which delivery was last tried.
    pub fn address(&self) -> &str {
        &self.address
    }

    /// The address as the sender gave it, before any forwarding.
    pub fn original_address(&self) -> Option<&str> {
        self.original_address.as_deref()
    }

    /// `failed`, `delayed`, `delivered`, `relayed` or `expanded`, or another word as it was written.
    pub fn action(&self) -> Option<&str> {
        let actions = ["failed", "delayed", "delivered", "relayed", "expanded"];
        Some(keyword(self.fields.word("Action")?, &actions))
    }

    /// Whether the server has given up.
    pub fn has_failed(&self) -> bool {
        match self.action() {
            Some(action) => action.to_ascii_lowercase().starts_with("fail"),
            None => self.status().is_some_and(|status| status.starts_with('5')),
        }
    }

    /// The status code, such as `5.1.1`.
    pub fn status(&self) -> Option<&str> {
        self.fields.word("Status")
    }

    /// What the remote server answered, such as `550 No such user`. Text in parentheses stays,
    /// since it may be part of that answer.
    pub fn diagnostic_code(&self) -> Option<&str> {
        Some(split_type(self.fields.text("Diagnostic-Code")?).1)
    }

    /// Any field about this recipient, such as `Remote-MTA`, with its comments.
    pub fn field(&self, name: &str) -> Option<&str> {
        self.fields.text(name)
    }
}
