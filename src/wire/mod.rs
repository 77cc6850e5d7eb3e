//! A message as it travelled: the scanner, the tree and the stream that are built on it, and the
//! checks that they make as they go. Nothing here knows which part is the body.

pub(crate) mod check;
pub(crate) mod entity;
pub(crate) mod header;
pub(crate) mod parser;
pub(crate) mod scan;
pub mod stream;

pub use entity::{Entity, Message, MessageHeader};
pub(crate) use header::ParsedHeader;
pub use header::{Automation, Header, Priority};
pub use parser::Parser;
