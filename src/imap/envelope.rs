//! ENVELOPE (RFC 9051 §7.5.2).

use super::wire::{self, spaced};
use crate::codec::is_blank;
use crate::header::lexical::{
    inside, is_space, quoted_string, skip_cfws, split_while, unescape, unfold,
};
use crate::header::{self, Mailbox, address};
use crate::wire::Header;

/// The placeholders for a missing local part or domain. NIL cannot be used, since it marks a group.
const MISSING_LOCAL_PART: &[u8] = b"MISSING_MAILBOX";
const MISSING_DOMAIN: &[u8] = b"MISSING_DOMAIN";

/// The main fields of a message, as IMAP's ENVELOPE gives them. Each is worked out on request.
///
/// Values are unfolded and otherwise the sender's bytes: the client decodes encoded words.
///
/// ```
/// let message = mimewright::Message::parse(b"Subject: \"Plan\"\nTo: Kim <kim@example.org>\n\n")?;
/// let envelope = mimewright::imap::Envelope::of(message.header());
/// assert_eq!(envelope.subject().unwrap(), br#""Plan""#);
/// assert_eq!(
///     envelope.to_wire(),
///     br#"(NIL "\"Plan\"" NIL NIL NIL (("Kim" NIL "kim" "example.org")) NIL NIL NIL NIL)"#
/// );
/// # Ok::<(), mimewright::ParseError>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Envelope<'a>(Header<'a>);

/// An item of an address list in an [`Envelope`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Address {
    /// One mailbox.
    #[non_exhaustive]
    Mailbox {
        /// The display name, without its quoting.
        name: Option<Vec<u8>>,
        /// What stands before the `@`, without its quoting, or else `MISSING_MAILBOX`.
        local_part: Vec<u8>,
        /// What stands after the `@`, or else `MISSING_DOMAIN`.
        domain: Vec<u8>,
    },
    /// The start of a group with this name.
    GroupStart(Vec<u8>),
    /// The end of that group.
    GroupEnd,
}

impl<'a> Envelope<'a> {
    /// The envelope of the message that has this header.
    pub fn of(header: Header<'a>) -> Self {
        Self(header)
    }

    /// The Date.
    pub fn date(&self) -> Option<Vec<u8>> {
        unfolded(self.0, "Date")
    }

    /// The Subject, with one space for each run of white space.
    pub fn subject(&self) -> Option<Vec<u8>> {
        Some(single_spaced(self.0.field("Subject")?.raw_value()))
    }

    /// The authors.
    pub fn from(&self) -> Vec<Address> {
        addresses(self.0, "From")
    }

    /// The Sender, or else the authors.
    pub fn sender(&self) -> Vec<Address> {
        self.or_authors(addresses(self.0, "Sender"))
    }

    /// The Reply-To addresses, or else the authors.
    pub fn reply_to(&self) -> Vec<Address> {
        self.or_authors(addresses(self.0, "Reply-To"))
    }

    /// The To recipients.
    pub fn to(&self) -> Vec<Address> {
        addresses(self.0, "To")
    }

    /// The Cc recipients.
    pub fn cc(&self) -> Vec<Address> {
        addresses(self.0, "Cc")
    }

    /// The Bcc recipients.
    pub fn bcc(&self) -> Vec<Address> {
        addresses(self.0, "Bcc")
    }

    /// The In-Reply-To.
    pub fn in_reply_to(&self) -> Option<Vec<u8>> {
        unfolded(self.0, "In-Reply-To")
    }

    /// The Message-ID, with its angle brackets.
    pub fn message_id(&self) -> Option<Vec<u8>> {
        unfolded(self.0, "Message-ID")
    }

    /// The parenthesized list that a server sends.
    pub fn to_wire(&self) -> Vec<u8> {
        let mut out = vec![b'('];
        wire::nstring(&mut out, self.date());
        wire::nstring(spaced(&mut out), self.subject());
        for list in [Self::from, Self::sender, Self::reply_to, Self::to, Self::cc, Self::bcc] {
            wire::list(spaced(&mut out), &list(self), b"", write_address);
        }
        wire::nstring(spaced(&mut out), self.in_reply_to());
        wire::nstring(spaced(&mut out), self.message_id());
        out.push(b')');
        out
    }

    fn or_authors(&self, list: Vec<Address>) -> Vec<Address> {
        if list.is_empty() { self.from() } else { list }
    }
}

/// `address = "(" addr-name SP addr-adl SP addr-mailbox SP addr-host ")"`
fn write_address(out: &mut Vec<u8>, address: &Address) {
    let (name, mailbox, host) = match address {
        Address::Mailbox { name, local_part, domain } => {
            (name.as_ref(), Some(local_part), Some(domain))
        }
        Address::GroupStart(name) => (None, Some(name), None),
        Address::GroupEnd => (None, None, None),
    };
    out.push(b'(');
    wire::nstring(out, name);
    // A source route is to be ignored (RFC 5322 §4.4).
    out.extend_from_slice(b" NIL");
    wire::nstring(spaced(out), mailbox);
    wire::nstring(spaced(out), host);
    out.push(b')');
}

/// The unfolded value of the first field with this name. A value that starts on the line after the
/// name keeps the leading white space of that line, as it does in Dovecot.
pub(super) fn unfolded(header: Header<'_>, name: &str) -> Option<Vec<u8>> {
    Some(unfold(split_while(header.field(name)?.raw_value(), is_blank).1).into_owned())
}

fn single_spaced(text: &[u8]) -> Vec<u8> {
    let words = text.split(|&byte| is_space(byte)).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join(&b' ')
}

fn addresses(header: Header<'_>, name: &str) -> Vec<Address> {
    let mut list = Vec::new();
    for field in header.fields_named(name) {
        // Each byte passes through the reader as one character, so no charset is applied.
        let text: String = field.raw_value().iter().copied().map(char::from).collect();
        let (mut reader, before) = (address::Reader::verbatim(&text), list.len());
        while let Some(address) = reader.next_address() {
            match address {
                header::Address::Mailbox(one) => list.push(mailbox(&one)),
                header::Address::Group(group) => {
                    list.push(Address::GroupStart(single_spaced(&bytes_of(group.name()))));
                    list.extend(group.mailboxes().iter().map(mailbox));
                    list.push(Address::GroupEnd);
                }
            }
        }
        // The null address `<>` keeps its place, so that the field does not seem to be missing.
        if list.len() == before && !skip_cfws(field.raw_value()).is_empty() {
            list.push(mailbox(&Mailbox::new("")));
        }
    }
    list
}

/// Undoes the reading of bytes as characters.
fn bytes_of(text: &str) -> Vec<u8> {
    text.chars().filter_map(|character| u8::try_from(character).ok()).collect()
}

fn mailbox(mailbox: &Mailbox<'_>) -> Address {
    let address = bytes_of(mailbox.address());
    let (local_part, domain) = match quoted_string(&address) {
        Ok(([b'@', domain @ ..], quoted)) => (unescape(inside(quoted)), domain),
        Ok((domain @ [], quoted)) => (unescape(inside(quoted)), domain),
        _ => match memchr::memrchr(b'@', &address) {
            Some(at) => (address[..at].into(), &address[at + 1..]),
            None => (address[..].into(), &[][..]),
        },
    };
    let or = |half: &[u8], missing: &[u8]| if half.is_empty() { missing } else { half }.to_vec();
    Address::Mailbox {
        name: mailbox.name().map(|name| single_spaced(&bytes_of(name))),
        local_part: or(&local_part, MISSING_LOCAL_PART),
        domain: or(domain, MISSING_DOMAIN),
    }
}
