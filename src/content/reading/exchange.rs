//! PGP/MIME that Microsoft Exchange has rewritten as `multipart/mixed`.
//!
//! Exchange puts a blank text before the two parts of RFC 3156 §4. Mail programs know the pattern,
//! and still decrypt it.

use super::roles::{Duty, Role, Subtype};
use super::{Slot, Tree};

/// Gives the two parts the role that they have in `multipart/encrypted`.
pub(super) fn mark_encrypted(tree: &dyn Tree, slots: &mut [Slot]) {
    let [root, text, version, data] = slots else { return };
    let holds = |index, is_right: fn(&[u8]) -> bool| {
        tree.source(index).in_memory().is_some_and(|bytes| is_right(bytes.trim_ascii()))
    };
    if root.role == Role::Multipart(Subtype::Mixed)
        && matches!((text.role, version.role, data.role), (Role::Text(_), Role::File, Role::File))
        && tree.header(2).content_type() == "application/pgp-encrypted"
        && holds(2, |bytes| bytes.starts_with(b"Version:"))
        && holds(1, <[u8]>::is_empty)
    {
        version.role = Role::Protocol(Duty::Encrypted);
        data.role = version.role;
    }
}
