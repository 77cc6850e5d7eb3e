//! Parse, check, edit and build MIME mail.

pub mod codec;
mod content;
pub mod diagnostic;
pub mod header;
pub mod mailbox;
#[allow(unsafe_code, reason = "the vector kernels")]
mod simd;
