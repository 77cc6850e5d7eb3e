//! Bytes to bytes, whole or in chunks.
//!
//! Every encoder and decoder appends to a `Vec`, keeps a bounded state, and gives the same
//! result wherever its input is split.
//!
//! ```
//! use mimewright::codec::base64::Decoder;
//!
//! let (mut decoder, mut out) = (Decoder::new(), Vec::new());
//! decoder.push(b"Zm9vY", &mut out);
//! decoder.push(b"mFy\r\n", &mut out);
//! decoder.finish(&mut out);
//! assert_eq!(out, b"foobar");
//! ```
//!
//! The fastest kernels that the CPU has are chosen on first use. Set `MIMEWRIGHT_SIMD` to
//! `scalar`, `avx2`, `avx512` or `neon` to go no higher.

pub mod base64;
pub(crate) mod charset;
mod held;
pub(crate) mod line_ends;
pub mod quoted_printable;
mod report;
pub mod rfc4648;
pub mod translate;
pub mod uuencode;

pub use charset::Charset;

pub(crate) use crate::simd::survey;

/// The most characters on a line of base64 or quoted-printable.
const LINE_WIDTH: usize = 76;
