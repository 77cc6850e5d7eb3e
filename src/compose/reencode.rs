//! Makes a draft fit a narrower transport, at the innermost level (RFC 2045 §6.4).

use std::cell::LazyCell;

use super::encoding::{Kind, domain_of};
use super::fields::with_line_ends;
use super::leaf::name_charset;
use super::media::Media;
use super::node::Body;
use super::pieces::is_lines;
use super::{BuildError, Draft, Transport};
use crate::check::{Domain, forbids_encoding};
use crate::codec::line_ends::to_crlf;
use crate::codec::survey::Survey;
use crate::content::source::Source;
use crate::entity::{Entity, Message};
use crate::header::{TransferEncoding, write};
use crate::scan::{LineEnd, Options, Shape, starts_wide};

impl Draft<'_> {
    /// Encodes the bodies and fields that `transport` cannot carry, and leaves the rest as it is.
    /// Later edits follow this transport too.
    ///
    /// A preamble or epilogue that does not fit is dropped, since it cannot be encoded.
    /// A file that was saved as UTF-16 is no longer written back as such.
    ///
    /// # Errors
    ///
    /// If something that does not fit is signed, or has no encoded form: an address with a
    /// non-ASCII local part, say, or an 8-bit delivery status.
    pub fn reencode(&mut self, transport: Transport) -> Result<&mut Self, BuildError> {
        self.atomically(|draft| {
            (draft.transport, draft.utf16) = (transport, None);
            for address in &mut draft.hidden_recipients {
                *address =
                    write::wire_address("Bcc", address, transport.has_utf8_fields())?.into_owned();
            }
            let order: Vec<_> = draft.walk(0, |node| node.encoded_container().is_none()).collect();
            order.into_iter().rev().try_for_each(|(index, _)| {
                draft.narrow_fields(index)?;
                draft.narrow_body(index)
            })
        })?;
        Ok(self)
    }

    /// What keeps these lines off the transport, if anything does.
    fn misfit(&self, lines: &[u8], newline: LineEnd) -> Option<&'static str> {
        let survey = match newline {
            LineEnd::CrLf | LineEnd::Lf => Survey::of(lines),
            _ => Survey::of(&to_crlf(lines, newline == LineEnd::Cr)),
        };
        let (domain, reason) = domain_of(&survey, Kind::Lines);
        (domain > self.transport.domain()).then_some(reason)
    }

    fn narrow_fields(&mut self, index: usize) -> Result<(), BuildError> {
        let node = &self.nodes[index];
        let (header, newline, parent) = (node.header(), node.newline, node.parent);
        // The fields of an attached message are body to the transport.
        let is_attached = LazyCell::new(|| {
            self.outwards(parent).any(|it| matches!(self.nodes[it].body, Body::Message))
        });
        let utf8 = self.transport.has_utf8_fields();
        let fits = |bytes: &[u8]| {
            self.misfit(bytes, newline).is_none()
                && (bytes.is_ascii() || *is_attached || utf8 && str::from_utf8(bytes).is_ok())
        };
        if fits(&node.fields) && fits(node.top) {
            return Ok(());
        }
        self.check_signatures(parent)?;
        let (mut fields, top) = (Vec::new(), if fits(node.top) { node.top } else { &[] });
        for field in header.view().fields() {
            if fits(field.raw()) {
                fields.extend_from_slice(field.raw());
                continue;
            }
            let mut new = Vec::new();
            write::again(&mut new, field, utf8)
                .map_err(|error| BuildError::StuckField { path: self.path(index), error })?;
            fields.extend(with_line_ends(&new, newline));
        }
        let node = &mut self.nodes[index];
        (node.fields, node.top) = (fields.into(), top);
        self.changed_inside(parent, Domain::SevenBit);
        Ok(())
    }

    fn narrow_body(&mut self, index: usize) -> Result<(), BuildError> {
        let (node, widest) = (&self.nodes[index], self.transport.domain());
        let (newline, parent) = (node.newline, node.parent);
        let fits = match (&node.body, node.encoded_container()) {
            (_, Some(entity)) => {
                // Writing it anew makes its encoding clean.
                if self.misfit(entity.raw_body(), newline).is_some() {
                    self.check_signatures(parent)?;
                    self.changed_inside(Some(index), Domain::SevenBit);
                }
                return Ok(());
            }
            (&Body::Stored(entity), _) if is_converted(entity) => false,
            // Among CRLF line ends, a bare LF in data is a byte to be kept.
            (&Body::Stored(entity), _)
                if is_lines(entity) && (newline != LineEnd::CrLf || !is_bare_data(entity)) =>
            {
                self.misfit(entity.raw_body(), newline).is_none()
            }
            (Body::Stored(entity), _) => {
                domain_of(&Survey::of(entity.raw_body()), Kind::Data).0 <= widest
            }
            (Body::Content(content), _) => Domain::of_label(content.encoding) <= widest,
            (Body::Multipart { .. }, _) => return self.narrow_multipart(index),
            (Body::Message, _) => true,
        };
        if fits { self.narrow_label(index) } else { self.encode_anew(index, None) }
    }

    fn narrow_multipart(&mut self, index: usize) -> Result<(), BuildError> {
        let node = &self.nodes[index];
        if let Body::Multipart { delimiter, preamble, tail } = &node.body {
            let fits = |bytes: &[u8]| self.misfit(bytes, node.newline).is_none();
            if !fits(delimiter) || !fits(preamble) && node.children.is_empty() {
                let what = format!("entity {}", self.path(index));
                return Err(self
                    .transport
                    .refuses(what, "its boundary, or text that is in no part, cannot be encoded"));
            }
            let kept =
                (if fits(preamble) { *preamble } else { &[] }, tail.filter(|tail| fits(tail)));
            if (kept.0.len(), kept.1.is_some()) != (preamble.len(), tail.is_some()) {
                self.check_signatures(node.parent)?;
                self.nodes[index].body = Body::Multipart {
                    delimiter: delimiter.clone(),
                    preamble: kept.0,
                    tail: kept.1,
                };
                self.changed_inside(Some(index), Domain::SevenBit);
            }
        }
        self.narrow_label(index)
    }

    /// Corrects a label that asks more of the transport than the body does.
    fn narrow_label(&mut self, index: usize) -> Result<(), BuildError> {
        let (parent, widest) = (self.nodes[index].parent, self.transport.domain());
        // A label alone is not worth a signature.
        if self.nodes[index].domain > widest && self.check_signatures(parent).is_ok() {
            self.nodes[index].set_label(widest.label());
            self.changed_inside(parent, Domain::SevenBit);
        }
        Ok(())
    }

    /// Gives a leaf the encoding that is forced or else suits the transport. Its content stays.
    pub(super) fn encode_anew(
        &mut self,
        index: usize,
        forced: Option<TransferEncoding>,
    ) -> Result<(), BuildError> {
        let header = self.nodes[index].header();
        let (outline, content_type) = (&header.outline, header.view().content_type());
        if outline.label == TransferEncoding::Unknown {
            let problem = "has an unknown transfer encoding, so it cannot be encoded anew; remove it, or keep the transport";
            return Err(BuildError::WrongEntity {
                path: self.path(index),
                problem: problem.into(),
            });
        }
        let (mut bytes, found) =
            self.read_leaf(index, |entity| (entity.decoded().into_owned(), entity.charset()))?;
        // A message that was attached by building is a leaf here, but has levels of its own.
        if outline.shape == Shape::Message && forced.is_none() {
            let inner = Message::build(bytes.into(), Options::default())
                .map_err(BuildError::NotAMessage)?;
            let mut inner = inner.edit();
            inner.allow_breaking_signatures(self.may_break_signatures);
            bytes =
                inner.use_crlf(true).reencode(self.transport)?.to_vec().map_err(BuildError::Io)?;
        }
        let survey = Survey::of(&bytes);
        let is_text =
            outline.is_text() && !starts_wide(&bytes) && !found.is_some_and(|it| it.is_wide());
        let has_lines = (is_text || forbids_encoding(content_type.essence()))
            && !survey.bare_cr
            && !survey.bare_lf;

        let mut media = Media::read(&content_type);
        let declared =
            header.view().declared_type().is_some_and(|it| it.parameter("charset").is_some());
        let is_converted = matches!(self.nodes[index].body, Body::Stored(it) if is_converted(it));
        let relabels = outline.shape == Shape::Unopened
            || outline.is_text() && (!declared || is_converted) && survey.eight_bit;
        if relabels {
            media.remove("charset");
            match found {
                Some(charset) => media.set("charset", charset.name()),
                None => name_charset(&mut media, &bytes),
            }
        }
        let kind = if has_lines { Kind::Lines } else { Kind::Data };
        self.set_content(
            index,
            Source::Bytes(bytes.into()),
            kind,
            relabels.then_some(&media),
            forced,
        )
    }
}

/// Saving a file as UTF-16 has made its unencoded text UTF-8 here, under the old label.
fn is_converted(entity: Entity<'_>) -> bool {
    let outline = &entity.node().outline;
    entity.message.utf16.is_some()
        && outline.is_text()
        && !outline.is_encoded()
        && !entity.raw_body().is_ascii()
}

fn is_bare_data(entity: Entity<'_>) -> bool {
    let outline = &entity.node().outline;
    outline.shape == Shape::Data && !outline.is_encoded()
}
