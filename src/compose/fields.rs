//! Changes to the header of a node, which leave its other bytes as they are.

use std::ops::Range;

use super::media::Media;
use super::node::{Body, Node};
use crate::check::Domain;
use crate::codec::line_ends::Converter;
use crate::header::{Field, TransferEncoding};
use crate::scan::{HeaderBuf, LineEnd};

pub(super) const MIME_VERSION: &[u8] = b"MIME-Version: 1.0\r\n";

impl<'a> Node<'a> {
    /// Cuts out the fields that match, puts `new` (in CRLF lines) in place of the first or else
    /// at the end, and returns what was cut.
    pub(super) fn replace_fields(
        &mut self,
        matches: impl Fn(&Field<'_>) -> bool,
        new: &[u8],
    ) -> Vec<u8> {
        let spans: Vec<Range<usize>> =
            self.header().view().fields().filter(matches).map(|it| it.span()).collect();
        let (mut kept, mut cut, mut from) = (Vec::new(), Vec::new(), 0);
        for span in &spans {
            kept.extend_from_slice(&self.fields[from..span.start]);
            cut.extend_from_slice(&self.fields[span.clone()]);
            from = span.end;
        }
        if !spans.is_empty() {
            kept.extend_from_slice(&self.fields[from..]);
            self.fields = kept.into();
            // With neither fields nor a blank line, the body would be read as the header.
            if self.fields.is_empty() && self.separator.is_empty() {
                self.separator = self.newline.bytes();
            }
        }
        self.insert_fields(spans.first().map_or(self.fields.len(), |span| span.start), new);
        if !cut.is_empty() {
            self.fold_strays();
        }
        cut
    }

    /// A line that is no field is read as a fold only if fields follow it. Once they are gone, this
    /// indents it, so that it does not start the body.
    fn fold_strays(&mut self) {
        let end = self.header().outline.header.end;
        if end == self.fields.len() {
            return;
        }
        let mut folded = self.fields[..end].to_vec();
        let last = if self.newline == LineEnd::Cr { b'\r' } else { b'\n' };
        for line in self.fields[end..].split_inclusive(|&byte| byte == last) {
            let is_field = HeaderBuf::parse(line, None).view().fields().len() > 0;
            if !is_field && !line.starts_with(b" ") && !line.starts_with(b"\t") {
                folded.push(b' ');
            }
            folded.extend_from_slice(line);
        }
        self.fields = folded.into();
    }

    /// Inserts fields, given in CRLF lines, with the line ends of this entity.
    pub(super) fn insert_fields(&mut self, at: usize, new: &[u8]) {
        if new.is_empty() {
            return;
        }
        let newline = self.newline.bytes();
        if self.fields.is_empty() && self.separator.is_empty() {
            self.separator = newline;
        }
        let mut lines = Vec::new();
        // The last line of a file may have no break.
        let above = if at == 0 {
            self.top.strip_prefix("\u{feff}".as_bytes()).unwrap_or(self.top)
        } else {
            &self.fields[..at]
        };
        if above.last().is_some_and(|byte| !b"\r\n".contains(byte)) {
            lines.extend_from_slice(newline);
        }
        lines.extend(with_line_ends(new, self.newline));
        self.fields.to_mut().splice(at..at, lines);
    }

    pub(super) fn set_field(&mut self, name: &str, field: &[u8]) {
        self.replace_fields(|old| old.is(name), field);
    }

    /// Removes the fields that measure the body, which are wrong once it changes.
    pub(super) fn remove_measures(&mut self) {
        let measures = ["Content-Length", "Content-MD5", "Lines"];
        self.replace_fields(|it| measures.iter().any(|name| it.is(name)), &[]);
    }

    /// Declares a boundary that had to be guessed, as the guess may not outlast an edit inside.
    pub(super) fn declare_boundary(&mut self) {
        let Body::Multipart { delimiter, .. } = &self.body else {
            return;
        };
        let (header, mut field) = (self.header(), Vec::new());
        let content_type = header.view().content_type();
        let in_use = delimiter.get(2..).unwrap_or_default();
        if content_type.boundary().is_none_or(|it| it.trim_ascii_end() != in_use.trim_ascii_end()) {
            let mut media = Media::read(&content_type);
            media.set("boundary", String::from_utf8_lossy(in_use));
            if media.write(&mut field, false).is_ok() {
                self.set_field("Content-Type", &field);
            }
        }
    }

    pub(super) fn set_label(&mut self, encoding: TransferEncoding) {
        let mut field = Vec::new();
        write_label(&mut field, encoding);
        self.set_field("Content-Transfer-Encoding", &field);
        self.domain = Domain::of_label(encoding);
    }

    /// Gives it a new body, and returns the old one.
    pub(super) fn set_body(&mut self, body: Body<'a>) -> Body<'a> {
        self.end_header();
        std::mem::replace(&mut self.body, body)
    }

    /// Adds the blank line if it is missing, as a changed body could be read as more fields.
    pub(super) fn end_header(&mut self) {
        if self.fields.last().is_some_and(|byte| !b"\r\n".contains(byte)) {
            self.fields.to_mut().extend_from_slice(self.newline.bytes());
        }
        if self.separator.is_empty() {
            self.separator = self.newline.bytes();
        }
    }
}

pub(super) fn with_line_ends(lines: &[u8], newline: LineEnd) -> Vec<u8> {
    let (mut converter, mut out) = (Converter::new(newline.bytes(), false), Vec::new());
    converter.push(lines, &mut out);
    converter.finish(&mut out);
    out
}

pub(super) fn write_label(out: &mut Vec<u8>, encoding: TransferEncoding) {
    for piece in ["Content-Transfer-Encoding: ", encoding.name(), "\r\n"] {
        out.extend_from_slice(piece.as_bytes());
    }
}

pub(super) fn is_content_field(name: &str) -> bool {
    name.get(..8).is_some_and(|start| start.eq_ignore_ascii_case("content-"))
}
