//! The address fields of a new message.

use crate::header::{Address, Mailbox};

/// Their names, in the order in which they are written. The constants below index this.
pub(super) const ADDRESS_FIELDS: [&str; 6] = ["From", "Sender", "Reply-To", "To", "Cc", "Bcc"];
pub(super) const FROM: usize = 0;
pub(super) const SENDER: usize = 1;
pub(super) const REPLY_TO: usize = 2;
pub(super) const TO: usize = 3;
pub(super) const CC: usize = 4;
pub(super) const BCC: usize = 5;

/// The mailboxes of a list, with groups flattened.
pub(super) fn mailboxes<'l, 'a>(list: &'l [Address<'a>]) -> impl Iterator<Item = &'l Mailbox<'a>> {
    list.iter().flat_map(Address::mailboxes)
}
