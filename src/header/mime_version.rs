//! MIME-Version (RFC 2045 §4).

use nom::Parser;
use nom::sequence::{delimited, separated_pair};

use super::lexical::{byte, cfws, number};

/// The two numbers that a value starts with, whatever follows them.
pub(super) fn parse(value: &[u8]) -> Option<(u32, u32)> {
    let part = || delimited(cfws, number(1, 9), cfws);
    let (_, numbers) = separated_pair(part(), byte(b'.'), part()).parse_complete(value).ok()?;
    Some(numbers)
}
