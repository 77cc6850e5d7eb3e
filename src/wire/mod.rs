//! A message as it travelled: the scanner, the tree and the stream that it feeds, and the checks
//! that they make as they go. Nothing here knows which part is the body.

pub(crate) mod check;
pub(crate) mod description;
pub(crate) mod entity;
pub(crate) mod header;
pub(crate) mod parser;
pub(crate) mod scan;
pub mod stream;

pub(crate) use description::Description;
pub use entity::{Entity, Message};
pub use header::{Automation, Header, Priority};
pub use parser::{MessageHeader, Parser};
