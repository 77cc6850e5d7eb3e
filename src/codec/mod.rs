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
//! `scalar`, `avx2`, `avx512` or `neon` to go no higher. Any other value gives the scalar
//! kernels, and an error from [`simd_level`].

pub mod base64;
pub(crate) mod charset;
mod fault_log;
mod inline_bytes;
pub(crate) mod line_ends;
pub mod quoted_printable;
pub mod rfc4648;
pub mod translate;
pub mod uuencode;

pub use charset::Charset;

use crate::simd::LINE_WIDTH;
pub(crate) use crate::simd::survey;
pub use crate::simd::{SimdSettingError, simd_level};
