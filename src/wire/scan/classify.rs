//! Decides from its header and the start of its body whether an entity is a leaf or a container.

use std::ops::Range;

use super::Scanner;
use super::delimiter::{DashLine, Delimiters, Multipart, guess_boundary};
use super::fields::name_at;
use super::outline::{FieldSpan, Outline, Place, Shape};
use super::window::{Pending, Window};
use crate::diagnostic::{Code, Findings};
use crate::header::content_type::is_message_type;
use crate::header::{ContentType, Field, TransferEncoding};
use crate::simd::base64::value;

/// How far into a multipart to look for its first delimiter. Past this, the declared boundary is
/// taken on trust.
const DELIMITER_LOOK_AHEAD: usize = 64 << 10;

/// How much of a text labelled base64 is examined to tell whether it really is.
const TEXT_LOOK_AHEAD: usize = 512;

/// A run of this many base64 digits is longer than any word, and so proves that the text is base64.
const LONG_RUN: usize = 32;

impl Scanner {
    /// Sets `outline.shape` and `outline.encoding` from the fields in `spans` and the start of the
    /// body. A multipart is added to the open multiparts.
    #[inline(always)]
    pub(super) fn classify(
        &mut self,
        window: Window<'_>,
        outline: &mut Outline,
        spans: &[FieldSpan],
        findings: &mut Findings,
    ) -> Result<(), Pending> {
        let field = read_labels(window, outline, spans);
        let (label, body) = (outline.label, outline.body);
        if outline.encoding == TransferEncoding::Unknown {
            return Ok(());
        }
        let content_type = field.and_then(|field| field.content_type());
        outline.shape = match &content_type {
            Some(content_type) => shape_of(content_type),
            None if outline.place == Place::DigestPart => Shape::Message,
            None => Shape::Text,
        };
        match (outline.shape, field, &content_type) {
            (Shape::Multipart, Some(field), Some(content_type)) => {
                self.open_multipart(window, outline, field, content_type, findings)?;
            }
            // A body that starts with a field is not encoded, since base64 has no colon.
            (Shape::Message, ..)
                if outline.encoding == TransferEncoding::Base64
                    && name_at(window, body)?.is_some() =>
            {
                outline.encoding = TransferEncoding::EightBit;
            }
            (Shape::Text, ..) if label == TransferEncoding::Base64 => {
                if let Some(line) = unencoded_first_line(window, body)? {
                    findings.add(Code::UnencodedText, line);
                    outline.encoding = TransferEncoding::EightBit;
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn open_multipart(
        &mut self,
        window: Window<'_>,
        outline: &mut Outline,
        field: Field<'_>,
        content_type: &ContentType<'_>,
        findings: &mut Findings,
    ) -> Result<(), Pending> {
        let multipart = |boundary: &[u8]| Multipart {
            boundary: boundary.trim_ascii_end().to_vec(),
            blanks: boundary[boundary.trim_ascii_end().len()..].to_vec(),
            needs_blanks: false,
            depth: self.depth + 1,
            digest: content_type.essence() == "multipart/digest",
            has_parts: false,
            closed: false,
        };
        let outer = self.open.len();
        self.open.extend(content_type.boundary().as_deref().map(multipart));
        let delimiters = Delimiters { open: &self.open, lines: self.lines };
        let probed = probe(window, outline.body, delimiters, outer);
        let declared = self.open.drain(outer..).next();
        let whole_field =
            field.span().start..field.span().start + field.raw().trim_ascii_end().len();

        let (opened, has_plain_delimiters) = match probed? {
            Probe::OwnDelimiter => (declared, true),
            Probe::Ended(end) | Probe::TooFar(end) => {
                let seen = window.slice(outline.body..end);
                if let Some(boundary) = guess_boundary(seen) {
                    let start = outline.body + (boundary.as_ptr().addr() - seen.as_ptr().addr());
                    findings.add(Code::GuessedBoundary, start..start + boundary.len());
                    (Some(multipart(boundary)), true)
                } else {
                    let hides_delimiters = outline.is_encoded()
                        && outline.encoding != TransferEncoding::QuotedPrintable;
                    let may_open = hides_delimiters || matches!(probed?, Probe::TooFar(_));
                    (declared.filter(|_| may_open), false)
                }
            }
        };
        let Some(opened) = opened else {
            findings.add(Code::UnopenedMultipart, whole_field);
            outline.shape = Shape::Unopened;
            return Ok(());
        };
        if self.open.iter().any(|outer| opened.boundary.starts_with(&outer.boundary)) {
            findings.add(Code::ReusedBoundary, whole_field);
        }
        if has_plain_delimiters && outline.is_encoded() {
            outline.encoding = TransferEncoding::EightBit;
        }
        if outline.is_encoded() {
            self.encoded_multipart = Some(opened);
        } else {
            self.open.push(opened);
        }
        Ok(())
    }
}

/// Records Content-Transfer-Encoding and Content-Type in `outline`, without looking at the body.
/// Returns the Content-Type field.
#[inline(always)]
pub(super) fn read_labels<'a>(
    window: Window<'a>,
    outline: &mut Outline,
    spans: &[FieldSpan],
) -> Option<Field<'a>> {
    let field = |index: usize| spans[index].field(window, None);
    if let Some(index) = FieldSpan::find(spans, window, "Content-Transfer-Encoding") {
        outline.label = field(index).transfer_encoding();
        outline.encoding = outline.label;
    }
    let index = FieldSpan::find(spans, window, "Content-Type")?;
    outline.content_type = index as u32;
    // RFC 2045 §6.4 forbids encoding a multipart, so an unknown encoding on one is ignored.
    if outline.label == TransferEncoding::Unknown
        && field(index).content_type().is_some_and(|it| it.main_type() == "multipart")
    {
        outline.encoding = TransferEncoding::EightBit;
    }
    Some(field(index))
}

fn shape_of(content_type: &ContentType<'_>) -> Shape {
    match content_type.essence() {
        essence if is_message_type(essence) => Shape::Message,
        essence if essence.starts_with("multipart/") => Shape::Multipart,
        essence if essence.starts_with("text/") => Shape::Text,
        essence if essence.starts_with("message/") => Shape::OtherMessage,
        _ => Shape::Data,
    }
}

/// What comes first in the body of a multipart.
#[derive(Clone, Copy)]
enum Probe {
    /// A delimiter of this multipart.
    OwnDelimiter,
    /// The end of the body, at this offset: an outer delimiter, or the end of the input.
    Ended(usize),
    /// The end of the look-ahead, at this offset.
    TooFar(usize),
}

fn probe(
    window: Window<'_>,
    body: usize,
    delimiters: Delimiters<'_>,
    own: usize,
) -> Result<Probe, Pending> {
    let cut = window.cut(body + DELIMITER_LOOK_AHEAD);
    let mut from = body;
    loop {
        match delimiters.next(cut.unwrap_or(window), from, from == body, None) {
            Ok(Some(DashLine::FalseDelimiter(line))) => from = line.end,
            Ok(Some(DashLine::Delimiter(found))) if found.owner == own => {
                return Ok(Probe::OwnDelimiter);
            }
            Ok(Some(DashLine::Delimiter(outer))) => return Ok(Probe::Ended(outer.start)),
            Ok(None) => return Ok(Probe::Ended(window.end())),
            Err(_) => return cut.map(|cut| Probe::TooFar(cut.end())).ok_or(Pending(body)),
        }
    }
}

/// The first line of a body that is labelled base64 but is plainly text, as when a gateway decodes
/// a body and keeps its label. `body` is the offset of the body.
#[inline]
fn unencoded_first_line(window: Window<'_>, body: usize) -> Result<Option<Range<usize>>, Pending> {
    let tail = window.tail(body);
    if starts_with_base64_run(tail) {
        return Ok(None);
    }
    let seen = &tail[..tail.len().min(TEXT_LOOK_AHEAD)];
    let (mut first, mut ended) = (None, false);
    for line in seen.split(|byte| b"\r\n".contains(byte)).map(<[u8]>::trim_ascii) {
        if starts_with_base64_run(line) {
            return Ok(None);
        }
        // A line with dashes may be a delimiter, so later lines may belong to another part.
        ended = line.starts_with(b"--");
        if ended {
            break;
        }
        first = first.or((!line.is_empty()).then_some(line));
    }
    if !ended && seen.len() < TEXT_LOOK_AHEAD && !window.last {
        return Err(Pending(body));
    }
    Ok(first.filter(|line| looks_like_text(line)).map(|line| {
        let start = body + (line.as_ptr().addr() - seen.as_ptr().addr());
        start..start + line.len()
    }))
}

fn starts_with_base64_run(line: &[u8]) -> bool {
    line.get(..LONG_RUN).is_some_and(|run| run.iter().all(|&byte| value(byte).is_some()))
}

/// Whether `line` is markup, words, or mostly not ASCII. Damaged base64 is none of these.
fn looks_like_text(line: &[u8]) -> bool {
    let count = |wanted: fn(&u8) -> bool| line.iter().filter(|byte| wanted(byte)).count();
    // Two fifths of base64 is lowercase, but nearly all of prose.
    let is_wordy = count(u8::is_ascii_lowercase) * 10 > count(u8::is_ascii_alphanumeric) * 7;
    let is_group = |word: &[u8]| {
        word.len().is_multiple_of(4)
            && word.iter().all(|&byte| byte == b'=' || value(byte).is_some())
    };
    line.starts_with(b"<") && line.contains(&b'>')
        || is_wordy
            && line.iter().any(|byte| b" ,".contains(byte))
            && !line.split(|&byte| byte == b' ').all(is_group)
        || count(u8::is_ascii) * 2 < line.len() && line.len() > 3
}
