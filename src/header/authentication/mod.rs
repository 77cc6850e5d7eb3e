//! What servers record about the origin of a message: Authentication-Results (RFC 8601), its ARC
//! form (RFC 8617), and tag lists such as DKIM-Signature's (RFC 6376 §3.2).
//!
//! These types only read fields, and a sender can write any field. Believe only the results that
//! your own server added.

mod reader;
mod results;
mod tags;

pub use results::{AuthenticationResults, MethodResult, Verdict};
pub use tags::TagList;

use super::Field;
use super::charset::unlabelled;

impl Field<'_> {
    /// The value as that of Authentication-Results or ARC-Authentication-Results.
    pub fn authentication_results(&self) -> AuthenticationResults {
        reader::read(self.raw_value())
    }

    /// The value as a tag list, such as that of DKIM-Signature or ARC-Seal.
    pub fn tags(&self) -> TagList {
        TagList::parse(&unlabelled(self.raw_value(), None))
    }
}
