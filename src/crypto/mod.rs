//! The MIME side of signing and encryption: PGP/MIME (RFC 3156) and S/MIME (RFC 8551).
//!
//! You bring the cryptography. Nothing here checks a signature.
//!
//! | To | Use |
//! |---|---|
//! | Sign | [`Draft::sign`](crate::Draft::sign), with a function that makes a [`Signature`] |
//! | Encrypt | [`Draft::encrypt`](crate::Draft::encrypt), with one that makes a [`Ciphertext`] |
//! | Verify | [`Message::signed`](crate::Message::signed), which gives the bytes to check |
//! | Decrypt | [`Message::encrypted`](crate::Message::encrypted), then [`Encrypted::open`] |

mod encrypted;
mod output;
mod protect;
mod protocol;
mod signed;
mod transport;

pub use encrypted::Encrypted;
pub use output::{Ciphertext, Digest, Signature};
pub use protocol::Protocol;
pub use signed::Signed;
