//! The transfer encodings, through their public API.

mod base64;
mod quoted_printable;
mod rfc4648;
mod support;
mod translate;
mod uuencode;
