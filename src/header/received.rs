//! Received (RFC 5322 §3.6.7), with the clauses of RFC 822 §4.1.

use std::borrow::Cow;
use std::net::IpAddr;

use super::date::{self, DateTime};
use super::lexical::{Tokens, before, is_space};
use super::text;
use crate::codec::charset::Charset;

const KEYWORDS: [&str; 6] = ["from", "by", "via", "with", "id", "for"];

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
    pub(super) fn parse(value: &'a [u8], fallback: Option<Charset>) -> Self {
        let (trace, date) = split(value);
        let mut received =
            Self { clauses: Default::default(), from_ip: None, date: date.and_then(date::parse) };
        let mut tokens = Tokens::new(trace);
        // The clause that is being read, and all that it has held so far.
        let mut open: Option<(usize, &[u8])> = None;
        loop {
            tokens.skip_cfws();
            let start = tokens.rest;
            tokens.eat(b'(');
            tokens.quoted_string();
            tokens.run(|b| !is_space(b) && b != b'(');
            let word = before(start, tokens.rest);
            let keyword =
                KEYWORDS.iter().position(|known| word.eq_ignore_ascii_case(known.as_bytes()));
            if keyword.is_some() || word.is_empty() {
                if let Some((0, clause)) = open {
                    received.from_ip = received.from_ip.or(ip_address(before(clause, start)));
                }
                let Some(keyword) = keyword else {
                    return received;
                };
                open = Some((keyword, tokens.rest));
            } else if let Some((keyword, _)) = open {
                let word = word.strip_suffix(b";").unwrap_or(word);
                let word = match word {
                    [b'<', inside @ .., b'>'] => inside,
                    _ => word,
                };
                received.clauses[keyword].get_or_insert_with(|| text::unlabelled(word, fallback));
            }
        }
    }

    /// The name that the sending host gave.
    pub fn from(&self) -> Option<&str> {
        self.clauses[0].as_deref()
    }

    /// The address that the sending host connected from.
    pub fn from_ip(&self) -> Option<IpAddr> {
        self.from_ip
    }

    /// The receiving host.
    pub fn by(&self) -> Option<&str> {
        self.clauses[1].as_deref()
    }

    /// The kind of link.
    pub fn via(&self) -> Option<&str> {
        self.clauses[2].as_deref()
    }

    /// The protocol, such as `ESMTPS`.
    pub fn with(&self) -> Option<&str> {
        self.clauses[3].as_deref()
    }

    /// The receiving host's id for the message.
    pub fn id(&self) -> Option<&str> {
        self.clauses[4].as_deref()
    }

    /// The address in the `for` clause.
    pub fn recipient(&self) -> Option<&str> {
        self.clauses[5].as_deref()
    }

    /// When the message was taken in.
    pub fn date(&self) -> Option<DateTime> {
        self.date
    }
}

/// The value on either side of its last semicolon outside a comment.
pub(super) fn split(value: &[u8]) -> (&[u8], Option<&[u8]>) {
    let Some(semicolon) = Tokens::new(value).filter(|token| token.is(b';')).last() else {
        return (value, None);
    };
    let (trace, rest) = value.split_at(semicolon.raw.as_ptr().addr() - value.as_ptr().addr());
    (trace, Some(&rest[1..]))
}

/// The last address in a `from` clause, since the name that the client chose comes first.
///
/// One that is marked as the client's greeting is passed over.
fn ip_address(clause: &[u8]) -> Option<IpAddr> {
    let words = clause.split(|&b| is_space(b) || b"()[]=@".contains(&b));
    let mut found = None;
    let mut is_greeting = false;
    for word in words.filter(|word| !word.is_empty()) {
        let address = match word.split_at_checked(5) {
            Some((tag, address)) if tag.eq_ignore_ascii_case(b"IPv6:") => address,
            _ => word,
        };
        if !is_greeting {
            found = str::from_utf8(address).ok().and_then(|text| text.parse().ok()).or(found);
        }
        is_greeting = word.eq_ignore_ascii_case(b"helo") || word.eq_ignore_ascii_case(b"ehlo");
    }
    found
}
