//! What an IMAP server answers to FETCH (RFC 9051 §6.4.5, §7.5.2).
//!
//! [`FetchItem`] goes from a client's request to the bytes of the answer. [`Envelope`],
//! [`BodyStructure`] and [`Section`] give the same as values. Sizes, lines and sections count with
//! CRLF line ends, however the message was saved.
//!
//! ```
//! use mimewright::imap::FetchItem;
//!
//! let message = mimewright::Message::parse(b"Subject: Plan\n\nSee you.\n")?;
//! let item: FetchItem = "BODY.PEEK[1]<4.100>".parse()?;
//! assert_eq!(item.response_name(), "BODY[1]<4>");
//! assert_eq!(item.to_wire(&message)?, b"{6}\r\nyou.\r\n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod envelope;
mod section;
mod structure;
mod wire;

use std::str::FromStr;

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::tag_no_case;
use nom::character::complete::u64 as number64;
use nom::combinator::{consumed, not, opt, value};
use nom::sequence::{delimited, preceded, separated_pair};

pub use envelope::{Address, Envelope};
pub use section::Section;
use section::{rfc822_section, section_binary, section_spec};
pub use structure::{BodyStructure, Parameter};

use crate::error::problem_and_remedy;
use crate::header::lexical::{Parsed, byte, whole};
use crate::wire::Message;

/// One item of a FETCH command, parsed from its text in any case.
///
/// It is one of `ENVELOPE`, `BODY`, `BODYSTRUCTURE`, `RFC822.SIZE`, `BODY[…]`, `BINARY[…]` (both
/// also with `.PEEK` and a `<start.length>` range), `BINARY.SIZE[…]`, and IMAP4rev1's `RFC822`,
/// `RFC822.HEADER` and `RFC822.TEXT`. Flags, dates and UIDs belong to the server's store.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct FetchItem(Item);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Item {
    Envelope,
    Body,
    BodyStructure,
    Size,
    /// `RFC822`, `RFC822.HEADER` or `RFC822.TEXT`, with that name.
    Rfc822(String, Section),
    Content {
        is_decoded: bool,
        is_peek: bool,
        section: Section,
        partial: Option<Partial>,
    },
    BinarySize(Section),
}

/// The first byte wanted, and how many at most.
type Partial = (u64, u64);

impl FetchItem {
    /// The name that goes before the value in the response, such as `BODY[1]<0>`.
    pub fn response_name(&self) -> String {
        match &self.0 {
            Item::Envelope => "ENVELOPE".into(),
            Item::Body => "BODY".into(),
            Item::BodyStructure => "BODYSTRUCTURE".into(),
            Item::Size => "RFC822.SIZE".into(),
            Item::Rfc822(name, _) => name.clone(),
            Item::Content { is_decoded, section, partial, .. } => {
                let origin = partial.map(|(start, _)| format!("<{start}>")).unwrap_or_default();
                format!("{}[{section}]{origin}", if *is_decoded { "BINARY" } else { "BODY" })
            }
            Item::BinarySize(section) => format!("BINARY.SIZE[{section}]"),
        }
    }

    /// Whether fetching this item sets the `\Seen` flag.
    pub fn sets_seen(&self) -> bool {
        match &self.0 {
            Item::Content { is_peek, .. } => !is_peek,
            Item::Rfc822(name, _) => name != "RFC822.HEADER",
            _ => false,
        }
    }

    /// The item's value for `message`, as a server sends it. A section that is not there is empty.
    ///
    /// # Errors
    ///
    /// For a `BINARY` item whose transfer encoding is unknown.
    pub fn to_wire(&self, message: &Message<'_>) -> Result<Vec<u8>, FetchError> {
        let mut out = Vec::new();
        match &self.0 {
            Item::Envelope => out = Envelope::of(message.header()).to_wire(),
            Item::Body => out = BodyStructure::of(message.root()).to_basic_wire(),
            Item::BodyStructure => out = BodyStructure::of(message.root()).to_wire(),
            Item::Size => {
                let root = message.root();
                wire::number(
                    &mut out,
                    root.canonical_header().len() + BodyStructure::of(root).size(),
                );
            }
            Item::Rfc822(_, section) => {
                wire::literal(&mut out, &section.bytes(message).unwrap_or_default());
            }
            Item::Content { is_decoded: false, section, partial, .. } => {
                wire::literal(&mut out, cut(&section.bytes(message).unwrap_or_default(), *partial));
            }
            Item::Content { is_decoded: true, section, partial, .. } => {
                wire::binary(
                    &mut out,
                    cut(&section.decoded(message)?.unwrap_or_default(), *partial),
                );
            }
            Item::BinarySize(section) => {
                wire::number(&mut out, section.decoded(message)?.map_or(0, |it| it.len()));
            }
        }
        Ok(out)
    }
}

impl FromStr for FetchItem {
    type Err = FetchError;

    fn from_str(text: &str) -> Result<Self, FetchError> {
        let item = whole(fetch_att, text.as_bytes());
        item.map(Self).ok_or_else(|| FetchError::Syntax { text: text.into() })
    }
}

/// Why a FETCH item cannot be answered.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}; {}", self.problem(), self.remedy())]
#[non_exhaustive]
pub enum FetchError {
    /// The text is not a section, or not a FETCH item about the content of a message. A server
    /// answers `BAD`.
    #[non_exhaustive]
    Syntax {
        /// The text that was given.
        text: String,
    },
    /// The part cannot be decoded. A server answers `NO [UNKNOWN-CTE]`.
    UnknownEncoding,
}

problem_and_remedy!(FetchError);

impl FetchError {
    pub(crate) fn explain(&self) -> (String, String) {
        match self {
            Self::Syntax { text } => (
                format!("{text:?} is no FETCH item or section of a message"),
                "write an item like BODYSTRUCTURE or BODY[1.2]<0.100>, \
                 and a section like 1.2 or HEADER"
                    .into(),
            ),
            Self::UnknownEncoding => (
                "the part has an unknown transfer encoding".into(),
                "fetch it with BODY instead of BINARY".into(),
            ),
        }
    }
}

fn cut(bytes: &[u8], partial: Option<Partial>) -> &[u8] {
    let (start, length) = partial.unwrap_or((0, u64::MAX));
    let at_most =
        |number: u64, most: usize| usize::try_from(number).map_or(most, |it| it.min(most));
    let rest = &bytes[at_most(start, bytes.len())..];
    &rest[..at_most(length, rest.len())]
}

/// `fetch-att`, less the items that the store answers
fn fetch_att(input: &[u8]) -> Parsed<'_, Item> {
    let binary_size = delimited(tag_no_case("BINARY.SIZE["), section_binary, byte(b']'));
    let rfc822 = consumed(rfc822_section).map(|(name, section): (&[u8], _)| {
        Item::Rfc822(String::from_utf8_lossy(name).to_ascii_uppercase(), section)
    });
    alt((
        content,
        binary_size.map(Item::BinarySize),
        value(Item::Envelope, tag_no_case("ENVELOPE")),
        value(Item::BodyStructure, tag_no_case("BODYSTRUCTURE")),
        value(Item::Body, tag_no_case("BODY")),
        value(Item::Size, tag_no_case("RFC822.SIZE")),
        rfc822,
    ))
    .parse_complete(input)
}

/// `"BODY" [".PEEK"] section [partial] / "BINARY" [".PEEK"] section-binary [partial]`
fn content(input: &[u8]) -> Parsed<'_, Item> {
    let name = value(false, tag_no_case("BODY")).or(value(true, tag_no_case("BINARY")));
    let (rest, (is_decoded, peek)) = (name, opt(tag_no_case(".PEEK"))).parse_complete(input)?;
    let inside = if is_decoded { section_binary } else { section_spec };
    (delimited(byte(b'['), inside, byte(b']')), opt(partial))
        .map(|(section, partial)| Item::Content {
            is_decoded,
            is_peek: peek.is_some(),
            section,
            partial,
        })
        .parse_complete(rest)
}

/// `partial = "<" number64 "." nz-number64 ">"`
fn partial(input: &[u8]) -> Parsed<'_, Partial> {
    let range = separated_pair(number64, byte(b'.'), preceded(not(byte(b'0')), number64));
    delimited(byte(b'<'), range, byte(b'>')).parse_complete(input)
}
