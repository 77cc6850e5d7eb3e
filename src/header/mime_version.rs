//! MIME-Version (RFC 2045 §4).

use nom::Parser;
use nom::sequence::{delimited, separated_pair};

use super::lexical::{Parsed, byte, cfws, number, trim, whole};
use crate::diagnostic::{Code, Findings};

/// `version := 1*DIGIT "." 1*DIGIT`, with comments anywhere
pub(super) fn version(input: &[u8]) -> Parsed<'_, (u32, u32)> {
    let part = || delimited(cfws, number(1, 9), cfws);
    separated_pair(part(), byte(b'.'), part()).parse_complete(input)
}

pub(super) fn check(value: &[u8], findings: &mut Findings) {
    if whole(version, value) != Some((1, 0)) {
        findings.mark(Code::InvalidMimeVersion, trim(value));
    }
}
