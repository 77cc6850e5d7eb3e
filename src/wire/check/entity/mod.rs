//! The second layer: the rules that one header or one body can break.

mod content_fields;
mod header;
mod lines;
mod message_header;

pub(crate) use header::{check_header, is_single_use};
pub(crate) use lines::LineCheck;
pub(crate) use message_header::is_resent_field;
