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

mod address;
mod attempt;
mod delivery;
mod delivery_builder;
mod feedback;
mod fields;
mod parts;
mod receipt;
mod receipt_builder;
mod writing;

pub use attempt::{Action, DeliveryAttempt};
pub use delivery::{DeliveryReport, RecipientStatus};
pub use delivery_builder::DeliveryReportBuilder;
pub use feedback::FeedbackReport;
pub use receipt::ReadReceipt;
pub use receipt_builder::{Handling, ReadReceiptBuilder};
