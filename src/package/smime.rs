//! Tells whether S/MIME content is signed or encrypted, and opens opaque signed-data.
//!
//! Of CMS signed-data (RFC 5652 §5), in DER or BER, only the way to the content is read. Nothing is
//! verified.

use crate::wire::scan::{Options, Shape};
use crate::wire::{Entity, Header, Message, ParsedHeader};

/// The values of S/MIME's `smime-type` parameter that concern us (RFC 8551 §3.2.2).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SmimeType {
    Signed,
    Enveloped,
    AuthEnveloped,
}

impl SmimeType {
    pub(crate) const ALL: [Self; 3] = [Self::Signed, Self::Enveloped, Self::AuthEnveloped];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Signed => "signed-data",
            Self::Enveloped => "enveloped-data",
            Self::AuthEnveloped => "authEnveloped-data",
        }
    }

    /// The object identifier, without its tag and length (RFC 5652 §5.1, §6.1; RFC 5083 §1.1).
    pub(crate) fn identifier(self) -> &'static [u8] {
        match self {
            Self::Signed => b"\x2A\x86\x48\x86\xF7\x0D\x01\x07\x02",
            Self::Enveloped => b"\x2A\x86\x48\x86\xF7\x0D\x01\x07\x03",
            Self::AuthEnveloped => b"\x2A\x86\x48\x86\xF7\x0D\x01\x09\x10\x01\x17",
        }
    }

    /// What a CMS object says it is, in the first member of its outermost sequence.
    pub(crate) fn of_cms(cms: &[u8]) -> Option<Self> {
        let [0x30, length, rest @ ..] = cms else { return None };
        let first = rest.get(usize::from(length.saturating_sub(0x80))..)?;
        let [0x06, length, rest @ ..] = first else { return None };
        let identifier = rest.get(..usize::from(*length))?;
        Self::ALL.into_iter().find(|it| it.identifier() == identifier)
    }

    /// Whether the type, or else the name, says that a leaf is S/MIME (RFC 8551 §3.10).
    ///
    /// A document such as `deed.pdf.p7m` counts here, so that it can be verified or decrypted.
    /// `ParsedHeader::is_smime`, which decides whether to show the content, is narrower.
    pub(crate) fn is_claimed_by(header: Header<'_>) -> bool {
        match header.content_type().essence() {
            "application/pkcs7-mime" | "application/x-pkcs7-mime" => true,
            "application/octet-stream" => {
                header.filename().is_some_and(|it| it.to_ascii_lowercase().ends_with(".p7m"))
            }
            _ => false,
        }
    }

    /// What an S/MIME leaf holds. Its content outranks `smime-type`, which is often wrong.
    pub(crate) fn of(header: Header<'_>, content: &[u8]) -> Option<Self> {
        let label = header.content_type().parameter("smime-type").unwrap_or_default();
        // A bundle of certificates is signed-data with no content and no signer.
        if label.eq_ignore_ascii_case("certs-only") {
            return None;
        }
        Self::of_cms(content)
            .or_else(|| Self::ALL.into_iter().find(|it| it.name().eq_ignore_ascii_case(&label)))
    }
}

/// Parses the entity inside signed-data. `None` for other kinds of CMS, for a signed file that is
/// no MIME entity, and past a limit.
pub(crate) fn open(cms: &[u8], options: Options) -> Option<Message<'static>> {
    let options = options.inside_package()?;
    let inner = Message::build(signed_pieces(cms)?.0.concat().into(), options).ok()?;
    let is_labelled = inner.header().declared_type().is_some();
    let is_prose = || {
        let is_binary = |c: char| c.is_control() && !c.is_whitespace();
        let text = str::from_utf8(inner.raw()).ok();
        text.is_some_and(|text| !text.starts_with(['<', '%']) && !text.contains(is_binary))
    };
    (is_labelled || is_prose()).then_some(inner)
}

impl Entity<'_> {
    /// Whether this is opaque S/MIME whose signed content can be read, at any place in the message.
    pub(crate) fn has_unverified_content(&self) -> bool {
        let is_whole = self.parent().is_none_or(|it| it.node().outline.shape == Shape::Message);
        ParsedHeader::of(self.header()).is_smime(is_whole)
            && open(&self.decoded(), self.message.options).is_some()
    }
}

/// Whether more than padding follows a CMS object. Nothing follows one that is cut short.
pub(crate) fn has_trailer(cms: &[u8]) -> bool {
    let mut ber = Ber(cms);
    ber.element(SEQUENCE).is_some() && ber.0.iter().any(|&it| it != 0 && !it.is_ascii_whitespace())
}

/// The pieces of the `eContent` of signed-data, and all that follows it. The structure is:
///
/// `ContentInfo { contentType, [0] SignedData { version, digestAlgorithms,
/// EncapsulatedContentInfo { eContentType, [0] eContent }, … } }`
pub(crate) fn signed_pieces(cms: &[u8]) -> Option<(Vec<&[u8]>, &[u8])> {
    let mut ber = Ber(cms);
    ber.enter(SEQUENCE)?;
    (ber.element(OBJECT_IDENTIFIER)? == SmimeType::Signed.identifier()).then_some(())?;
    ber.enter(EXPLICIT_0)?;
    ber.enter(SEQUENCE)?;
    ber.element(INTEGER)?;
    ber.element(SET)?;
    ber.enter(SEQUENCE)?;
    ber.element(OBJECT_IDENTIFIER)?;
    // A detached signature has the certificates here, under the same tag, but no octet string.
    ber.enter(EXPLICIT_0)?;
    let tag = *ber.0.first().filter(|&tag| tag & !CONSTRUCTED == OCTET_STRING)?;
    let value = ber.element(tag)?;
    if tag == OCTET_STRING {
        return Some((vec![value], ber.0));
    }
    // Streaming signers write the string in pieces, which may nest.
    let (mut pieces, mut found) = (Ber(value), Vec::new());
    while !pieces.0.is_empty() {
        match pieces.head()? {
            (OCTET_STRING, length) => found.push(pieces.0.split_off(..length?)?),
            (tag, _) if tag == 0 || tag == OCTET_STRING | CONSTRUCTED => {}
            _ => return None,
        }
    }
    Some((found, ber.0))
}

// The BER tags, and the bit that marks an element as made of other elements.
const INTEGER: u8 = 0x02;
const OCTET_STRING: u8 = 0x04;
const OBJECT_IDENTIFIER: u8 = 0x06;
const SEQUENCE: u8 = 0x30;
const SET: u8 = 0x31;
const EXPLICIT_0: u8 = 0xA0;
const CONSTRUCTED: u8 = 0x20;

/// The unread rest of BER data (X.690 §8.1).
struct Ber<'a>(&'a [u8]);

impl<'a> Ber<'a> {
    /// Reads a tag and a length, which is `None` if it is indefinite.
    fn head(&mut self) -> Option<(u8, Option<usize>)> {
        let (tag, first) = (*self.0.split_off_first()?, *self.0.split_off_first()?);
        let append = |sum: usize, &digit: &u8| Some(sum.checked_mul(256)? + usize::from(digit));
        let length = match first {
            ..0x80 => Some(first.into()),
            0x80 => None,
            _ => Some(self.0.split_off(..usize::from(first & 0x7F))?.iter().try_fold(0, append)?),
        };
        Some((tag, length))
    }

    /// Goes to the first element inside the next one, which must have this tag.
    fn enter(&mut self, tag: u8) -> Option<()> {
        (self.head()?.0 == tag).then_some(())
    }

    /// Goes past the next element, which must have this tag, and returns what is in it.
    fn element(&mut self, tag: u8) -> Option<&'a [u8]> {
        let (_, length) = self.head().filter(|head| head.0 == tag)?;
        if let Some(length) = length {
            return self.0.split_off(..length);
        }
        let (inside, mut open) = (self.0, 1usize);
        while open > 0 {
            match self.head()? {
                (0, _) => open -= 1,
                (_, None) => open += 1,
                (_, Some(length)) => _ = self.0.split_off(..length)?,
            }
        }
        Some(&inside[..inside.len() - self.0.len()])
    }
}
