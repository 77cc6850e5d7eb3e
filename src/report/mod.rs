//! Reports about a message: delivery reports (RFC 3464, RFC 6533), read receipts (RFC 8098) and
//! abuse reports (RFC 5965).
//!
//! | Report | Read with | Build with |
//! |---|---|---|
//! | Any bounce, even one that is only prose | [`Message::bounce`] | |
//! | Delivery report | [`Message::delivery_report`] | [`DeliveryReportBuilder`] |
//! | Read receipt | [`Message::read_receipt`] | [`ReadReceiptBuilder`] |
//! | Abuse report | [`Message::feedback_report`] | |

mod bounce;
mod delivery;
mod feedback;
mod receipt;
mod status;

pub use bounce::{Bounce, BouncedRecipient, Source, Sources};
pub use delivery::{
    Action, DeliveryAttempt, DeliveryReport, DeliveryReportBuilder, RecipientStatus,
};
pub use feedback::FeedbackReport;
pub use receipt::{Handling, ReadReceipt, ReadReceiptBuilder};
use status::{citable_id, one_line};

use crate::compose::Builder;
use crate::reading::ProtocolPart;
pub use crate::wire::header::phrases::BounceReason;
use crate::wire::scan::HeaderBuf;
use crate::wire::{Entity, Message};

/// # Reports
impl Message<'_> {
    /// Who was not reached and why, if this message is a bounce or a warning of delay. One that a
    /// person forwards does not count.
    pub fn bounce(&self) -> Option<Bounce> {
        Bounce::read(self, true)
    }

    /// The delivery report in this message, with the recipients of all its status parts. One
    /// inside an attached message does not count, nor does a bounce that is only prose: see
    /// [`bounce`](Self::bounce).
    pub fn delivery_report(&self) -> Option<DeliveryReport> {
        DeliveryReport::read(self)
    }

    /// The read receipt in this message. One inside an attached message does not count.
    pub fn read_receipt(&self) -> Option<ReadReceipt> {
        ReadReceipt::read(self)
    }

    /// The abuse report in this message. One inside an attached message does not count.
    pub fn feedback_report(&self) -> Option<FeedbackReport> {
        FeedbackReport::read(self)
    }
}

/// The status parts of one of these `types`, outside attached messages.
fn status_parts<'m>(
    message: &'m Message<'_>,
    types: &'static [&'static str],
) -> impl Iterator<Item = Entity<'m>> {
    own_parts(message, types).filter(|part| part.protocol_form() == Some(ProtocolPart::Status))
}

/// The parts in which a report returns a message, whole or as a header.
fn returned_parts<'m>(report: &'m Message<'_>) -> impl Iterator<Item = Entity<'m>> {
    let types = &[
        "message/rfc822",
        "message/global",
        "text/rfc822-headers",
        "message/global-headers",
        // Misspellings that servers use.
        "text/rfc822-header",
        "message/rfc822-headers",
    ];
    own_parts(report, types)
}

fn returned_headers(report: &Message<'_>) -> impl Iterator<Item = HeaderBuf> {
    returned_parts(report).map(|part| match part.children().next() {
        Some(returned) => HeaderBuf::parse(returned.header().raw(), returned.header().charset),
        None => HeaderBuf::parse(part.decoded().trim_ascii_start(), None),
    })
}

fn returned_message_id(report: &Message<'_>) -> Option<String> {
    returned_headers(report).find_map(|it| Some(it.view().message_id()?.into_owned()))
}

fn own_parts<'m>(
    message: &'m Message<'_>,
    types: &'static [&'static str],
) -> impl Iterator<Item = Entity<'m>> {
    message.own_entities().filter(|it| types.contains(&it.content_type().essence()))
}

/// A message in the thread of `original`, whose subject starts with `topic`.
fn answer<'a>(original: &Message<'_>, topic: &str) -> Builder<'a> {
    let subject = match one_line(&original.subject().unwrap_or_default()) {
        subject if subject.is_empty() => topic.to_owned(),
        subject => format!("{topic}: {subject}"),
    };
    let builder = Message::builder().subject(subject);
    match citable_id(original) {
        Some(id) => builder.field("In-Reply-To", id.clone()).field("References", id),
        None => builder,
    }
}
