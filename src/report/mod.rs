//! Reports about a message: delivery reports (RFC 3464, RFC 6533), read receipts (RFC 8098) and
//! abuse reports (RFC 5965).
//!
//! | Report | Read with | Build with |
//! |---|---|---|
//! | Delivery report | [`Message::delivery_report`] | [`DeliveryReportBuilder`] |
//! | Read receipt | [`Message::read_receipt`] | [`ReadReceiptBuilder`] |
//! | Abuse report | [`Message::feedback_report`] | |
//!
//! [`Message::delivery_report`]: crate::Message::delivery_report
//! [`Message::read_receipt`]: crate::Message::read_receipt
//! [`Message::feedback_report`]: crate::Message::feedback_report

mod delivery;
mod feedback;
mod receipt;
mod status;

pub use delivery::{
    Action, DeliveryAttempt, DeliveryReport, DeliveryReportBuilder, RecipientStatus,
};
pub use feedback::FeedbackReport;
pub use receipt::{Handling, ReadReceipt, ReadReceiptBuilder};

use crate::reading::ProtocolPart;
use crate::wire::scan::HeaderBuf;
use crate::wire::{Entity, Message};

/// The status parts of one of these `types`, outside attached messages.
pub(super) fn status_parts<'m>(
    message: &'m Message<'_>,
    types: &'static [&'static str],
) -> impl Iterator<Item = Entity<'m>> {
    own_parts(message, types).filter(|part| {
        message.reading().protocol_part_anywhere(part.index) == Some(ProtocolPart::Status)
    })
}

fn own_parts<'m>(
    message: &'m Message<'_>,
    types: &'static [&'static str],
) -> impl Iterator<Item = Entity<'m>> {
    message.own_entities().filter(|it| types.contains(&it.content_type().essence()))
}

/// The Message-ID of the message that a report returns, whole or as a header.
pub(super) fn returned_message_id(report: &Message<'_>) -> Option<String> {
    let types =
        &["message/rfc822", "message/global", "text/rfc822-headers", "message/global-headers"];
    own_parts(report, types).find_map(|part| match part.children().next() {
        Some(returned) => Some(returned.header().message_id()?.into_owned()),
        None => {
            let header = HeaderBuf::parse(part.decoded().trim_ascii_start(), None);
            Some(header.view().message_id()?.into_owned())
        }
    })
}
