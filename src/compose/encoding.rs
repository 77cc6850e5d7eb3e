//! The choice of a transfer encoding (RFC 2045 §6).

use std::borrow::Cow;
use std::fmt;

use memchr::memmem;

use super::BuildError;
use crate::check::{Domain, forbids_encoding, must_be_7bit};
use crate::codec::line_ends::to_crlf;
use crate::codec::quoted_printable::{self, Mode};
use crate::codec::survey::Survey;
use crate::content::source::Source;
use crate::header::TransferEncoding::{self, Base64, Binary, EightBit, QuotedPrintable, SevenBit};

/// What the path to the recipient can carry. The choice of encodings follows it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Transport {
    /// Short lines of ASCII, which every server takes.
    #[default]
    SevenBit,
    /// 8-bit bodies (SMTP's `8BITMIME`).
    EightBit,
    /// 8-bit bodies, and UTF-8 in fields and addresses (`SMTPUTF8`).
    Utf8,
    /// Any bytes in bodies (`BINARYMIME`). Fields stay ASCII.
    Binary,
}

impl Transport {
    pub(super) fn domain(self) -> Domain {
        match self {
            Self::SevenBit => Domain::SevenBit,
            Self::EightBit | Self::Utf8 => Domain::EightBit,
            Self::Binary => Domain::Binary,
        }
    }

    pub(super) fn has_utf8_fields(self) -> bool {
        self == Self::Utf8
    }

    pub(super) fn refuses(self, what: impl Into<String>, reason: impl Into<String>) -> BuildError {
        BuildError::TooWide { what: what.into(), transport: self, reason: reason.into() }
    }
}

impl fmt::Display for Transport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::SevenBit => "7bit",
            Self::EightBit => "8bit",
            Self::Utf8 => "utf8",
            Self::Binary => "binary",
        })
    }
}

/// How exactly the bytes of a body must be kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// Its line breaks, of whatever kind, become CRLF.
    Lines,
    /// Every byte counts.
    Data,
    /// Every byte counts, even after a reader has saved it with local line ends.
    File,
}

/// A new body, with the encoding that the writer is to give it.
#[derive(Clone, Debug)]
pub(super) struct Content<'a> {
    pub(super) source: Source<'a>,
    pub(super) kind: Kind,
    pub(super) encoding: TransferEncoding,
}

/// The domain of a body, and what keeps it out of the next narrower one.
pub(super) fn domain_of(survey: &Survey, kind: Kind) -> (Domain, &'static str) {
    match survey {
        Survey { nul: true, .. } => (Domain::Binary, "NUL bytes"),
        Survey { long_line: true, .. } => (Domain::Binary, "lines longer than 998 bytes"),
        Survey { bare_cr: true, .. } => (Domain::Binary, "a CR that ends no line"),
        Survey { bare_lf: true, .. } if kind != Kind::Lines => {
            (Domain::Binary, "line ends that are not CRLF")
        }
        Survey { eight_bit: true, .. } => (Domain::EightBit, "8-bit bytes"),
        _ => (Domain::SevenBit, "a wider label"),
    }
}

/// All that the choice depends on besides the bytes.
#[derive(Clone, Copy)]
pub(super) struct Choice<'c> {
    pub(super) essence: &'c str,
    pub(super) kind: Kind,
    pub(super) forced: Option<TransferEncoding>,
    pub(super) transport: Transport,
    /// The dashes and boundaries of the multiparts that an edit puts the body into.
    pub(super) delimiters: &'c [Vec<u8>],
    /// Whether the writer will change the line ends of an unencoded body.
    pub(super) local_lines: bool,
}

impl Choice<'_> {
    pub(super) fn content(self, source: Source<'_>) -> Result<Content<'_>, BuildError> {
        self.check_forced()?;
        let kind = self.kind;
        let streams = matches!(source, Source::File(_) | Source::Reader(_));
        let is_base64 = match self.forced {
            Some(forced) => forced == Base64,
            None => streams || self.transport != Transport::Binary,
        };
        if kind == Kind::File && is_base64 && !forbids_encoding(self.essence) {
            return Ok(Content { source, kind, encoding: Base64 });
        }
        let mut bytes = source.into_bytes().map_err(BuildError::Io)?;
        let mut survey = Survey::of(&bytes);
        if kind == Kind::Lines && survey.bare_cr {
            bytes = to_crlf(&to_crlf(&bytes, false), true).into_owned().into();
            survey = Survey::of(&bytes);
        }
        let encoding = self.encoding(&bytes, &survey)?;
        // The other encoders make line breaks canonical as they go.
        if kind == Kind::Lines && survey.bare_lf && matches!(encoding, Base64 | Binary) {
            bytes = Cow::Owned(to_crlf(&bytes, false).into_owned());
        }
        Ok(Content { source: Source::Bytes(bytes), kind, encoding })
    }

    pub(super) fn check_forced(self) -> Result<(), BuildError> {
        let Some(encoding) = self.forced else {
            return Ok(());
        };
        let problem = match encoding {
            Base64 | QuotedPrintable if forbids_encoding(self.essence) => {
                return Err(BuildError::EncodedComposite {
                    content_type: self.essence.to_owned(),
                    encoding,
                });
            }
            EightBit | Binary if must_be_7bit(self.essence) => {
                "is forbidden on this type; use 7bit"
            }
            EightBit | Binary if Domain::of_label(encoding) > self.transport.domain() => {
                return Err(self
                    .transport
                    .refuses(self.essence, format!("it is labelled {encoding}")));
            }
            SevenBit | EightBit | Binary | Base64 | QuotedPrintable => return Ok(()),
            _ => "cannot be written; use 7bit, 8bit, binary, quoted-printable or base64",
        };
        Err(BuildError::conflict("Content-Transfer-Encoding", encoding.name(), problem))
    }

    fn encoding(self, bytes: &[u8], survey: &Survey) -> Result<TransferEncoding, BuildError> {
        let loses_breaks = self.local_lines
            && self.kind != Kind::Lines
            && !self.essence.starts_with("message/")
            && bytes.contains(&b'\n');
        let (domain, reason) = if loses_breaks {
            (Domain::Binary, "line ends that are not those of the file")
        } else {
            domain_of(survey, self.kind)
        };
        let misfit = |encoding, reason: &str| BuildError::DoesNotFit {
            content_type: self.essence.to_owned(),
            encoding,
            reason: reason.into(),
        };
        let forced = self.forced.or(must_be_7bit(self.essence).then_some(SevenBit));
        let encoding = match forced {
            Some(label @ (SevenBit | EightBit)) if domain > Domain::of_label(label) => {
                return Err(misfit(label, reason));
            }
            Some(encoding) => encoding,
            None if self.kind == Kind::File => Binary,
            None if domain <= self.transport.domain() => domain.label(),
            None if forbids_encoding(self.essence) => {
                let reason = format!("it has {reason}, and its type may not be encoded");
                return Err(self.transport.refuses(self.essence, reason));
            }
            // An escape adds two bytes, and base64 adds one to every three.
            None if self.kind == Kind::Lines && 6 * survey.escapes <= bytes.len() => {
                QuotedPrintable
            }
            None => Base64,
        };
        if !self.holds_delimiter(bytes, encoding) {
            Ok(encoding)
        } else if forced.is_none() && !forbids_encoding(self.essence) {
            Ok(Base64)
        } else {
            Err(misfit(encoding, "the boundary of the multipart around it"))
        }
    }

    pub(super) fn holds_delimiter(self, bytes: &[u8], encoding: TransferEncoding) -> bool {
        if self.delimiters.is_empty() || encoding == Base64 {
            return false;
        }
        let encoded = (encoding == QuotedPrintable)
            .then(|| quoted_printable::encode(bytes, self.kind.mode()));
        let wire = encoded.as_deref().unwrap_or(bytes);
        self.delimiters.iter().any(|delimiter| memmem::find(wire, delimiter).is_some())
    }
}

impl Kind {
    pub(super) fn mode(self) -> Mode {
        if self == Self::Lines { Mode::Text } else { Mode::Binary }
    }
}
