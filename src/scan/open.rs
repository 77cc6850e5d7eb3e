//! Decides from a header and the start of its body whether an entity opens.

use super::delimiter::{Delimiters, Found, Multipart, guess_boundary};
use super::fields::HeaderScan;
use super::outline::{Outline, Place, Shape};
use super::stray::name_at;
use super::window::{Pending, Window};
use super::{Scanner, Store, unencoded};
use crate::diagnostic::Code;
use crate::header::{ContentType, Field, TransferEncoding};

/// How far into a multipart to look for its first delimiter before taking it on trust.
const LOOK_AHEAD: usize = 64 << 10;

impl Scanner {
    /// Outlines the entity whose header has been read. A multipart joins the open ones.
    pub(super) fn outline(
        &mut self,
        window: Window<'_>,
        scan: &HeaderScan,
        body: usize,
        store: &mut Store,
    ) -> Result<Outline, Pending> {
        let spans = &store.fields[scan.first_field..];
        let find = |name: &str| spans.iter().position(|span| span.is(window, name));
        let field = |index: usize| spans[index].field(window, None);
        let label = find("Content-Transfer-Encoding")
            .map_or(TransferEncoding::SevenBit, |index| field(index).transfer_encoding());
        let mut outline = Outline {
            place: scan.place,
            shape: Shape::Data,
            label,
            encoding: label,
            lines: self.lines,
            lead: scan.lead,
            start: scan.start,
            header: scan.fields_start..scan.at,
            body,
            fields: scan.first_field..store.fields.len(),
            content_type: find("Content-Type"),
        };
        let field = outline.content_type.map(field);
        let content_type = field.and_then(|field| field.content_type());
        if label == TransferEncoding::Unknown {
            // No multipart may be encoded, so its label is taken for a mistake.
            if content_type.as_ref().is_none_or(|it| it.main_type() != "multipart") {
                return Ok(outline);
            }
            outline.encoding = TransferEncoding::EightBit;
        }
        outline.shape = match &content_type {
            Some(content_type) => shape_of(content_type),
            None if scan.place == Place::DigestPart => Shape::Message,
            None => Shape::Text,
        };
        match (outline.shape, field.zip(content_type)) {
            (Shape::Multipart, Some((field, content_type))) => {
                self.open_multipart(window, &mut outline, field, &content_type, store)?;
            }
            // No base64 holds a colon.
            (Shape::Message, _)
                if outline.encoding == TransferEncoding::Base64
                    && name_at(window, body)?.is_some() =>
            {
                outline.encoding = TransferEncoding::EightBit;
            }
            (Shape::Text, _) if label == TransferEncoding::Base64 => {
                if let Some(line) = unencoded::first_line(window, body)? {
                    store.findings.add(Code::UnencodedText, line);
                    outline.encoding = TransferEncoding::EightBit;
                }
            }
            _ => {}
        }
        Ok(outline)
    }

    fn open_multipart(
        &mut self,
        window: Window<'_>,
        outline: &mut Outline,
        field: Field<'_>,
        content_type: &ContentType<'_>,
        store: &mut Store,
    ) -> Result<(), Pending> {
        let multipart = |boundary: &[u8]| Multipart {
            boundary: boundary.trim_ascii_end().to_vec(),
            blanks: boundary[boundary.trim_ascii_end().len()..].to_vec(),
            needs_blanks: false,
            depth: self.depth + 1,
            digest: content_type.subtype() == "digest",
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

        let (opened, in_clear) = match probed? {
            Probe::Own => (declared, true),
            Probe::Ended(end) | Probe::TooFar(end) => {
                let seen = window.slice(outline.body..end);
                if let Some(boundary) = guess_boundary(seen) {
                    let start = outline.body + (boundary.as_ptr().addr() - seen.as_ptr().addr());
                    store.findings.add(Code::GuessedBoundary, start..start + boundary.len());
                    (Some(multipart(boundary)), true)
                } else {
                    let hidden = outline.is_encoded()
                        && outline.encoding != TransferEncoding::QuotedPrintable;
                    let may_open = hidden || matches!(probed?, Probe::TooFar(_));
                    (declared.filter(|_| may_open), false)
                }
            }
        };
        let Some(opened) = opened else {
            store.findings.add(Code::UnopenedMultipart, whole_field);
            outline.shape = Shape::Unopened;
            return Ok(());
        };
        if self.open.iter().any(|outer| opened.boundary.starts_with(&outer.boundary)) {
            store.findings.add(Code::ReusedBoundary, whole_field);
        }
        if in_clear && outline.is_encoded() {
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

fn shape_of(content_type: &ContentType<'_>) -> Shape {
    match content_type.main_type() {
        "text" => Shape::Text,
        "multipart" => Shape::Multipart,
        "message" if matches!(content_type.subtype(), "rfc822" | "global") => Shape::Message,
        "message" => Shape::Report,
        _ => Shape::Data,
    }
}

/// What comes first in the body of a multipart.
#[derive(Clone, Copy)]
enum Probe {
    /// One of its own delimiters.
    Own,
    /// Its end, at this offset.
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
    let cut = window.cut(body + LOOK_AHEAD);
    let mut from = body;
    loop {
        match delimiters.next(cut.unwrap_or(window), from, from == body) {
            Ok(Some(Found::Lookalike(line))) => from = line.end,
            Ok(Some(Found::Delimiter(found))) if found.owner == own => return Ok(Probe::Own),
            Ok(Some(Found::Delimiter(outer))) => return Ok(Probe::Ended(outer.start)),
            Ok(None) => return Ok(Probe::Ended(window.end())),
            Err(_) => return cut.map(|cut| Probe::TooFar(cut.end())).ok_or(Pending(body)),
        }
    }
}
