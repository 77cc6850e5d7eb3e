//! The choice of a transfer encoding (RFC 2045 §6) to suit the transport, and the body that
//! results.

use std::borrow::Cow;
use std::path::Path;
use std::{fmt, io};

use memchr::memmem;

use crate::codec::line_ends::to_crlf;
use crate::codec::quoted_printable::{self, Mode};
use crate::compose::BuildError;
use crate::error::at_path;
use crate::header::TransferEncoding::{self, Base64, Binary, EightBit, QuotedPrintable, SevenBit};
use crate::reading::attachment::source::Source;
use crate::simd::survey::Survey;
use crate::wire::check::{Domain, forbids_encoding, is_7bit_report, must_be_7bit};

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
    pub(crate) fn domain(self) -> Domain {
        match self {
            Self::SevenBit => Domain::SevenBit,
            Self::EightBit | Self::Utf8 => Domain::EightBit,
            Self::Binary => Domain::Binary,
        }
    }

    pub(crate) fn has_utf8_fields(self) -> bool {
        self == Self::Utf8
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
pub(crate) enum Fidelity {
    /// Text, whose line breaks become CRLF.
    Lines,
    /// Exact bytes, which may go unencoded if they are CRLF lines.
    Data,
    /// Exact bytes, never sent as lines, so that saving the mail with other line ends is harmless.
    File,
}

impl Fidelity {
    pub(crate) fn mode(self) -> Mode {
        if self == Self::Lines { Mode::Text } else { Mode::Binary }
    }
}

/// The surroundings of a new body that limit the choice of its encoding.
pub(crate) struct Placement {
    pub(crate) transport: Transport,
    /// The delimiters of the multiparts around an edited body, which the body must not hold.
    pub(crate) delimiters: Vec<Vec<u8>>,
    /// Whether the message's lines do not end in CRLF, so that the writer will convert those of
    /// an unencoded body.
    pub(crate) local_lines: bool,
    /// Whether text and files keep their exact bytes and stay unencoded, as in an HTTP body.
    pub(crate) keeps_bytes: bool,
}

impl Placement {
    pub(crate) fn rules<'r>(
        &'r self,
        essence: &'r str,
        fidelity: Fidelity,
        forced: Option<TransferEncoding>,
    ) -> EncodingRules<'r> {
        let fidelity = if self.keeps_bytes { Fidelity::Data } else { fidelity };
        EncodingRules { essence, fidelity, forced, placement: self }
    }
}

/// All that the choice of an encoding depends on, besides the bytes.
#[derive(Clone, Copy)]
pub(crate) struct EncodingRules<'r> {
    essence: &'r str,
    fidelity: Fidelity,
    forced: Option<TransferEncoding>,
    placement: &'r Placement,
}

impl EncodingRules<'_> {
    /// Chooses the encoding of `source`. A file or reader is read only if base64 will not do.
    pub(crate) fn payload(self, source: Source<'_>) -> Result<Payload<'_>, BuildError> {
        self.check_forced()?;
        let mut fidelity = self.fidelity;
        let is_base64 = match self.forced {
            Some(forced) => forced == Base64,
            None => source.is_streamed() || self.placement.transport != Transport::Binary,
        };
        if fidelity == Fidelity::File && is_base64 && !forbids_encoding(self.essence) {
            return Ok(Payload::new(source, fidelity, Base64));
        }
        let mut source = load(source).map_err(BuildError::Io)?;
        let mut survey = Survey::of(source.held());
        if fidelity == Fidelity::Lines && survey.bare_cr {
            source =
                Source::Bytes(to_crlf(&to_crlf(source.held(), false), true).into_owned().into());
            survey = Survey::of(source.held());
        }
        // RFC 2045 §6.7: the CRLFs of text are hard line breaks, which read back as the same bytes.
        if self.forced == Some(QuotedPrintable)
            && self.essence.starts_with("text/")
            && !(survey.bare_cr || survey.bare_lf || survey.nul)
        {
            fidelity = Fidelity::Lines;
        }
        let encoding = Self { fidelity, ..self }.encoding(source.held(), &survey)?;
        // Base64 and binary keep a bare LF, which the other encodings turn into CRLF as they go.
        if fidelity == Fidelity::Lines && survey.bare_lf && matches!(encoding, Base64 | Binary) {
            source = Source::Bytes(to_crlf(source.held(), false).into_owned().into());
        }
        Ok(Payload::new(source, fidelity, encoding))
    }

    pub(crate) fn check_forced(self) -> Result<(), BuildError> {
        let Some(encoding) = self.forced else {
            return Ok(());
        };
        let (problem, remedy) = match encoding {
            Base64 | QuotedPrintable if forbids_encoding(self.essence) => {
                return Err(BuildError::EncodedComposite {
                    content_type: self.essence.to_owned(),
                    encoding,
                });
            }
            EightBit | Binary if must_be_7bit(self.essence) || is_7bit_report(self.essence) => {
                ("is forbidden on this type", "use 7bit")
            }
            EightBit | Binary if Domain::of_label(encoding) > self.placement.transport.domain() => {
                return Err(BuildError::too_wide(
                    self.placement.transport,
                    self.essence,
                    format!("it is labelled {encoding}"),
                ));
            }
            SevenBit | EightBit | Binary | Base64 | QuotedPrintable => return Ok(()),
            _ => ("cannot be written", "use 7bit, 8bit, binary, quoted-printable or base64"),
        };
        Err(BuildError::conflict("Content-Transfer-Encoding", encoding.name(), problem, remedy))
    }

    fn encoding(self, bytes: &[u8], survey: &Survey) -> Result<TransferEncoding, BuildError> {
        let loses_breaks = self.placement.local_lines
            && self.fidelity != Fidelity::Lines
            && !self.essence.starts_with("message/")
            && bytes.contains(&b'\n');
        let (domain, reason) = if loses_breaks {
            (Domain::Binary, "line ends that are not those of the file")
        } else {
            domain_of(survey, self.fidelity)
        };
        let misfit = |encoding, reason: &str| BuildError::DoesNotFit {
            content_type: self.essence.to_owned(),
            encoding,
            reason: reason.into(),
        };
        // A status part must be 7bit on any transport. A 7bit transport ensures that already, so
        // nothing is forced there, and the error is `TooWide` as for other unencodable types.
        let is_confined = must_be_7bit(self.essence)
            || is_7bit_report(self.essence) && self.placement.transport != Transport::SevenBit;
        let forced = self.forced.or(is_confined.then_some(SevenBit));
        let encoding = match forced {
            Some(label @ (SevenBit | EightBit)) if domain > Domain::of_label(label) => {
                return Err(misfit(label, reason));
            }
            Some(encoding) => encoding,
            None if self.fidelity == Fidelity::File => Binary,
            None if domain <= self.placement.transport.domain() => domain.label(),
            None if forbids_encoding(self.essence) => {
                let reason = format!("it has {reason}, and its type may not be encoded");
                return Err(BuildError::too_wide(self.placement.transport, self.essence, reason));
            }
            // Quoted-printable is the shorter: an escape adds two bytes, and base64 one to every
            // three.
            None if self.fidelity == Fidelity::Lines && 6 * survey.escapes <= bytes.len() => {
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

    /// Whether `bytes`, once encoded, could be taken for a delimiter of a multipart around them.
    pub(crate) fn holds_delimiter(self, bytes: &[u8], encoding: TransferEncoding) -> bool {
        if self.placement.delimiters.is_empty() || encoding == Base64 {
            return false;
        }
        let encoded = (encoding == QuotedPrintable)
            .then(|| quoted_printable::encode(bytes, self.fidelity.mode()));
        let wire = encoded.as_deref().unwrap_or(bytes);
        self.placement.delimiters.iter().any(|delimiter| memmem::find(wire, delimiter).is_some())
    }
}

/// The domain (7bit, 8bit or binary) of a body, and what rules out the next narrower one, in words
/// for an error.
pub(crate) fn domain_of(survey: &Survey, fidelity: Fidelity) -> (Domain, &'static str) {
    match survey {
        Survey { nul: true, .. } => (Domain::Binary, "NUL bytes"),
        Survey { long_line: true, .. } => (Domain::Binary, "lines longer than 998 bytes"),
        Survey { bare_cr: true, .. } => (Domain::Binary, "a CR that ends no line"),
        Survey { bare_lf: true, .. } if fidelity != Fidelity::Lines => {
            (Domain::Binary, "line ends that are not CRLF")
        }
        Survey { eight_bit: true, .. } => (Domain::EightBit, "8-bit bytes"),
        _ => (Domain::SevenBit, "a wider label"),
    }
}

/// A new body, with the encoding that the writer is to give it.
#[derive(Clone, Debug)]
pub(crate) struct Payload<'a> {
    pub(crate) source: Source<'a>,
    pub(crate) fidelity: Fidelity,
    pub(crate) encoding: TransferEncoding,
    /// The length that a file on disk had when it was attached; otherwise 0.
    attached_length: u64,
}

impl<'a> Payload<'a> {
    pub(crate) fn new(source: Source<'a>, fidelity: Fidelity, encoding: TransferEncoding) -> Self {
        let attached_length = path_of(&source).map_or(0, length_on_disk);
        Self { source, fidelity, encoding, attached_length }
    }

    /// Starts the check that a file is read in full. Call it before opening the source.
    pub(crate) fn shrink_check(&self) -> ShrinkCheck<'_> {
        let path = path_of(&self.source);
        let expected = path.map_or(0, length_on_disk).max(self.attached_length);
        ShrinkCheck { path, expected, read: 0 }
    }

    /// The body as it is to be written in CRLF lines, if it was encoded in advance.
    pub(crate) fn encoded(&self) -> Option<&[u8]> {
        match &self.source {
            Source::Encoded(it) if self.encoding == Base64 => Some(&it.base64),
            _ => None,
        }
    }

    pub(crate) fn read_all(&self) -> io::Result<Cow<'_, [u8]>> {
        let mut check = self.shrink_check();
        let bytes = self.source.read_all()?;
        check.count(bytes.len());
        check.finish().map(|()| bytes)
    }

    pub(crate) fn into_owned(self) -> io::Result<Payload<'static>> {
        let Self { source, fidelity, encoding, attached_length } = self;
        Ok(Payload { source: source.into_owned()?, fidelity, encoding, attached_length })
    }
}

/// A source that [holds](Source::held) all the bytes. A file that shrinks meanwhile is an error.
pub(crate) fn load(source: Source<'_>) -> io::Result<Source<'_>> {
    match source {
        Source::Bytes(_) | Source::Shared(_) | Source::Encoded(_) => Ok(source),
        Source::File(_) => {
            let payload = Payload::new(source, Fidelity::File, Binary);
            Ok(Source::Bytes(payload.read_all()?.into_owned().into()))
        }
        _ => source.into_bytes().map(Source::Bytes),
    }
}

/// Notices a file that ends early, which would otherwise be sent cut short.
pub(crate) struct ShrinkCheck<'p> {
    path: Option<&'p Path>,
    expected: u64,
    read: u64,
}

impl ShrinkCheck<'_> {
    pub(crate) fn count(&mut self, bytes: usize) {
        self.read += bytes as u64;
    }

    pub(crate) fn finish(self) -> io::Result<()> {
        let Self { path, expected, read } = self;
        // Files under /sys always claim more bytes than they have.
        match path.filter(|path| read < expected && length_on_disk(path) != expected) {
            Some(path) => {
                let problem = format!(
                    "the file shrank from {expected} to {read} bytes while it was attached; \
                     attach it again once it is complete"
                );
                Err(at_path(path, io::Error::new(io::ErrorKind::UnexpectedEof, problem)))
            }
            None => Ok(()),
        }
    }
}

fn path_of<'s>(source: &'s Source<'_>) -> Option<&'s Path> {
    match source {
        Source::File(path) => Some(path),
        _ => None,
    }
}

/// The length of a file. It is 0 for a pipe, and for a missing file, which fails once it is opened.
fn length_on_disk(path: &Path) -> u64 {
    path.metadata().ok().filter(|it| it.is_file()).map_or(0, |it| it.len())
}
