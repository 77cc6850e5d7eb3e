//! Received (RFC 5322 §3.6.7), with the clauses of RFC 822 §4.1.

use std::borrow::Cow;
use std::net::{IpAddr, Ipv4Addr};

use super::charset;
use super::date::{self, DateTime};
use super::lexer::Lexer;
use super::lexical::{ESC, before, is_space, split_before};
use super::text::owned;
use crate::codec::charset::Charset;
use crate::simd::text::{ascii, plain_ascii};

const KEYWORDS: [&[u8]; 6] = [b"from", b"by", b"via", b"with", b"id", b"for"];
const FROM: usize = 0;

/// One hop of a message's journey, as the server that took it in recorded it.
///
/// Only the fields that your own servers added can be trusted.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Received<'a> {
    /// The word after each of [`KEYWORDS`].
    clauses: [Option<Cow<'a, str>>; 6],
    from_ip: Option<IpAddr>,
    date: Option<DateTime>,
}

impl<'a> Received<'a> {
    /// `received = *received-token ";" date-time`
    pub(crate) fn parse(value: &'a [u8], fallback: Option<Charset>) -> Self {
        let (trace, date) = split_and_read_date(value);
        let mut received = Self { clauses: Default::default(), from_ip: None, date };
        let ascii = plain_ascii(trace);
        let mut lexer = Lexer::new(trace);
        // The clause that is being read, and the rest of the trace from its keyword on.
        let mut open: Option<(usize, &[u8])> = None;
        loop {
            lexer.skip_cfws();
            let start = lexer.rest;
            let word = take_word(&mut lexer);
            let keyword = keyword(word);
            if keyword.is_some() || word.is_empty() {
                if let (Some((FROM, clause)), None) = (open, received.from_ip) {
                    received.from_ip = last_ip(before(clause, start));
                }
                let Some(keyword) = keyword else {
                    return received;
                };
                open = Some((keyword, lexer.rest));
            } else if let Some((keyword, _)) = open
                && received.clauses[keyword].is_none()
            {
                let word = match word.strip_suffix(b";").unwrap_or(word) {
                    [b'<', inside @ .., b'>'] => inside,
                    word => word,
                };
                let at = word.as_ptr().addr() - trace.as_ptr().addr();
                received.clauses[keyword] = Some(match ascii {
                    Some(text) => Cow::Borrowed(&text[at..at + word.len()]),
                    None => charset::unlabelled(word, fallback),
                });
            }
        }
    }

    /// The name that the sending host gave.
    #[inline]
    pub fn from(&self) -> Option<&str> {
        self.clauses[FROM].as_deref()
    }

    /// The address that the sending host connected from.
    #[inline]
    pub fn from_ip(&self) -> Option<IpAddr> {
        self.from_ip
    }

    /// The receiving host.
    #[inline]
    pub fn by(&self) -> Option<&str> {
        self.clauses[1].as_deref()
    }

    /// The kind of link.
    #[inline]
    pub fn via(&self) -> Option<&str> {
        self.clauses[2].as_deref()
    }

    /// The protocol, such as `ESMTPS`.
    #[inline]
    pub fn with(&self) -> Option<&str> {
        self.clauses[3].as_deref()
    }

    /// The receiving host's id for the message.
    #[inline]
    pub fn id(&self) -> Option<&str> {
        self.clauses[4].as_deref()
    }

    /// The address in the `for` clause.
    #[inline]
    pub fn recipient(&self) -> Option<&str> {
        self.clauses[5].as_deref()
    }

    /// When the message was taken in.
    #[inline]
    pub fn date(&self) -> Option<DateTime> {
        self.date
    }

    /// A copy that borrows nothing.
    pub fn into_owned(self) -> Received<'static> {
        let clauses = self.clauses.map(|clause| clause.map(owned));
        Received { clauses, from_ip: self.from_ip, date: self.date }
    }
}

/// Takes all up to white space or a comment. The word is empty only at the end.
#[inline]
fn take_word<'a>(lexer: &mut Lexer<'a>) -> &'a [u8] {
    let start = lexer.rest;
    lexer.eat(b'(');
    lexer.quoted_string();
    loop {
        lexer.rest = split_before(lexer.rest, b'!', *b"(").1;
        match lexer.rest {
            [control, rest @ ..] if *control < b' ' && !is_space(*control) => lexer.rest = rest,
            _ => return before(start, lexer.rest),
        }
    }
}

/// The index of `word` in [`KEYWORDS`], in any case.
#[inline]
fn keyword(word: &[u8]) -> Option<usize> {
    // No keyword has more than four letters, so the first two, the last two and the length identify
    // it. The letters are compared as one `u32`.
    let key = |word: &[u8]| {
        let (&[a, b], &[c, d]) = (word.first_chunk()?, word.last_chunk()?);
        Some((u32::from_le_bytes([a, b, c, d]) | 0x2020_2020, word.len()))
    };
    let wanted = key(word).filter(|_| word.len() <= 4)?;
    KEYWORDS.iter().position(|known| key(known) == Some(wanted))
}

#[inline]
fn split_and_read_date(value: &[u8]) -> (&[u8], Option<DateTime>) {
    // `parse_plain` accepts no quote and no unmatched `)`. So if it accepts what follows the last
    // semicolon, that semicolon is in no comment or quoted string, and the value needs no lexing.
    if let Some(semicolon) = memchr::memrchr(b';', value)
        && let Some(date) = date::parse_plain(&value[semicolon + 1..])
    {
        return (&value[..semicolon], Some(date));
    }
    let (trace, date) = split(value);
    (trace, date.and_then(date::parse))
}

/// The value on either side of its last semicolon outside a comment.
pub(crate) fn split(value: &[u8]) -> (&[u8], Option<&[u8]>) {
    if let Some(semicolon) = memchr::memrchr(b';', value)
        && (split_before(&value[semicolon..], 0, [b')', b'"', b'?', ESC]).1.is_empty()
            || date::parse_plain(&value[semicolon + 1..]).is_some())
    {
        return (&value[..semicolon], Some(&value[semicolon + 1..]));
    }
    let Some(semicolon) = Lexer::new(value).filter(|lexeme| lexeme.is(b';')).last() else {
        return (value, None);
    };
    let (trace, rest) = value.split_at(semicolon.raw.as_ptr().addr() - value.as_ptr().addr());
    (trace, Some(&rest[1..]))
}

/// The IP address of the sending host in the `from` clause. The last one is taken, since the name
/// that the client chose comes first.
///
/// An address after `HELO` or `EHLO` is passed over.
fn last_ip(mut clause: &[u8]) -> Option<IpAddr> {
    // Only a word with a dot or a colon can be an address.
    while let Some(mark) = memchr::memrchr2(b'.', b':', clause) {
        let start = clause[..mark].iter().rposition(|&b| separates(b)).map_or(0, |at| at + 1);
        let end =
            clause[mark..].iter().position(|&b| separates(b)).map_or(clause.len(), |at| mark + at);
        if let Some(address) = ip_address(&clause[start..end])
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

fn ip_address(word: &[u8]) -> Option<IpAddr> {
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
        proptest::prop_assert_eq!(ip_address(text.as_bytes()), text.parse().ok());
    }
}
