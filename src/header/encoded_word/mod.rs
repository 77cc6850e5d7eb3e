//! Encoded words (RFC 2047), which carry text that is not ASCII in a field.

mod check;
mod decode;
pub(super) mod fast_path;
pub(super) mod grammar;
#[cfg(test)]
mod tests;

pub(crate) use check::{Context, check, check_address, forbid};
pub(crate) use decode::decode;
pub(crate) use grammar::{MAX_LENGTH, MAX_LINE, encoded_word, find, find_in_text};
