//! Finds the address of the sending host in the `from` clause of Received.

use std::net::{IpAddr, Ipv4Addr};

use crate::header::lexical::is_space;
use crate::simd::text::ascii;

/// The last address in `clause`, since the name that the client chose comes first.
///
/// An address that is marked as the client's greeting is passed over.
pub(super) fn last_address(mut clause: &[u8]) -> Option<IpAddr> {
    // Only a word with a dot or a colon can be an address.
    while let Some(mark) = memchr::memrchr2(b'.', b':', clause) {
        let start = clause[..mark].iter().rposition(|&b| separates(b)).map_or(0, |at| at + 1);
        let end =
            clause[mark..].iter().position(|&b| separates(b)).map_or(clause.len(), |at| mark + at);
        if let Some(address) = address(&clause[start..end])
            && !ends_in_greeting(&clause[..start])
        {
            return Some(address);
        }
        clause = &clause[..start];
    }
    None
}

#[inline]
fn separates(byte: u8) -> bool {
    is_space(byte) | matches!(byte, b'(' | b')' | b'[' | b']' | b'=' | b'@')
}

fn ends_in_greeting(text: &[u8]) -> bool {
    let end = text.iter().rposition(|&b| !separates(b)).map_or(0, |at| at + 1);
    text[..end].split_last_chunk::<4>().is_some_and(|(earlier, word)| {
        (word.eq_ignore_ascii_case(b"helo") || word.eq_ignore_ascii_case(b"ehlo"))
            && earlier.last().is_none_or(|&b| separates(b))
    })
}

fn address(word: &[u8]) -> Option<IpAddr> {
    let word = match word.split_at_checked(5) {
        Some((tag, address)) if tag.eq_ignore_ascii_case(b"IPv6:") => address,
        _ => word,
    };
    if let Some(address) = ipv4(word) {
        return Some(address.into());
    }
    // The first group of an IPv6 address has at most four digits.
    word.iter().take(5).find(|&&b| b == b':')?;
    ascii(word)?.parse().ok().map(IpAddr::V6)
}

/// What `Ipv4Addr::from_str` accepts, without first checking that the bytes are text.
#[inline]
fn ipv4(mut word: &[u8]) -> Option<Ipv4Addr> {
    let digit = |byte: u8| u32::from(byte - b'0');
    let mut bits = 0;
    for separator in [&b"."[..], b".", b".", b""] {
        let (octet, rest) = match *word {
            [a @ b'1'..=b'2', b @ b'0'..=b'9', c @ b'0'..=b'9', ref rest @ ..] => {
                (digit(a) * 100 + digit(b) * 10 + digit(c), rest)
            }
            [a @ b'1'..=b'9', b @ b'0'..=b'9', ref rest @ ..] => (digit(a) * 10 + digit(b), rest),
            [a @ b'0'..=b'9', ref rest @ ..] => (digit(a), rest),
            _ => return None,
        };
        bits = bits << 8 | u32::from(u8::try_from(octet).ok()?);
        word = rest.strip_prefix(separator)?;
    }
    word.is_empty().then(|| Ipv4Addr::from_bits(bits))
}

#[cfg(test)]
proptest::proptest! {
    #![proptest_config(crate::header::tests::seeded(2000))]

    #[test]
    fn addresses_are_those_of_the_standard_library(
        text in "([0-3]?[0-9]{1,2}\\.){2,4}[0-9]{0,3}|([0-9a-f]{0,4}:){2,7}(1|1\\.2\\.3\\.4)?",
    ) {
        proptest::prop_assert_eq!(address(text.as_bytes()), text.parse().ok());
    }
}
