//! The header of a node as bytes, and edits that leave its other fields exactly as they are.

use std::borrow::Cow;
use std::ops::Range;

use crate::codec::Charset;
use crate::codec::line_ends::Converter;
use crate::header::{Field, TransferEncoding};
use crate::wire::scan::{HeaderBuf, LineEnd};

pub(crate) const MIME_VERSION: &[u8] = b"MIME-Version: 1.0\r\n";

#[derive(Clone, Debug)]
pub(crate) struct HeaderBytes<'a> {
    /// What a saved file has above its fields: a byte-order mark, or an mbox `From ` line.
    pub(crate) prologue: Cow<'a, [u8]>,
    pub(crate) bytes: Cow<'a, [u8]>,
    /// The blank line after the fields, which damaged mail may lack.
    pub(crate) separator: Cow<'a, [u8]>,
    /// The line end that new lines in this entity get.
    pub(crate) newline: LineEnd,
    /// Whether a bare CR ends a line in this entity.
    pub(crate) cr_breaks: bool,
    /// The charset of raw 8-bit text in the fields, where that is not UTF-8.
    pub(crate) charset: Option<Charset>,
}

impl HeaderBytes<'_> {
    /// Fields that were written in CRLF lines.
    pub(crate) fn new(bytes: Vec<u8>) -> Self {
        Self {
            prologue: Cow::Borrowed(&[]),
            bytes: bytes.into(),
            separator: Cow::Borrowed(b"\r\n"),
            newline: LineEnd::CrLf,
            cr_breaks: false,
            charset: None,
        }
    }

    pub(super) fn into_owned(self) -> HeaderBytes<'static> {
        let Self { prologue, bytes, separator, newline, cr_breaks, charset } = self;
        let [prologue, bytes, separator] = [prologue, bytes, separator].map(owned);
        HeaderBytes { prologue, bytes, separator, newline, cr_breaks, charset }
    }

    pub(super) fn parse(&self) -> HeaderBuf {
        // `cr_breaks` applies only if CR is the entity's line end. In an LF or CRLF file the
        // scanner may have turned it on midway, after it had read the first fields.
        let cr_breaks = self.cr_breaks && self.newline == LineEnd::Cr;
        HeaderBuf::parse_fields(&self.bytes, cr_breaks, self.charset)
    }

    /// Cuts out the fields that match, puts `new` (in CRLF lines) in place of the first or else
    /// at the end, and returns what was cut.
    pub(crate) fn replace(
        &mut self,
        matches: impl FnMut(&Field<'_>) -> bool,
        new: &[u8],
    ) -> Vec<u8> {
        let spans: Vec<Range<usize>> =
            self.parse().view().fields().filter(matches).map(|it| it.span()).collect();
        let (mut kept, mut cut, mut from) = (Vec::new(), Vec::new(), 0);
        for span in &spans {
            kept.extend_from_slice(&self.bytes[from..span.start]);
            cut.extend_from_slice(&self.bytes[span.clone()]);
            from = span.end;
        }
        if !spans.is_empty() {
            kept.extend_from_slice(&self.bytes[from..]);
            self.bytes = kept.into();
            // With neither fields nor a blank line, the body would be read as the header.
            let has_no_start = self.bytes.is_empty() && self.separator.is_empty();
            // A bare CR works as the blank line only if the last field ends in a bare CR too.
            let has_lone_cr = *self.separator == *b"\r" && !self.bytes.ends_with(b"\r");
            if has_no_start || has_lone_cr {
                self.separator = self.newline.bytes().into();
            }
        }
        self.insert(spans.first().map_or(self.bytes.len(), |span| span.start), new);
        if !cut.is_empty() {
            self.indent_stray_lines();
        }
        cut
    }

    /// Indents the lines that are not fields. Such a line is read as part of the header only while
    /// fields follow it, so it would start the body once those are removed.
    fn indent_stray_lines(&mut self) {
        let end = self.parse().outline.header.end;
        if end == self.bytes.len() {
            return;
        }
        let mut folded = self.bytes[..end].to_vec();
        let last = if self.newline == LineEnd::Cr { b'\r' } else { b'\n' };
        for line in self.bytes[end..].split_inclusive(|&byte| byte == last) {
            let is_field = HeaderBuf::parse(line, None).view().fields().len() > 0;
            if !is_field && !line.starts_with(b" ") && !line.starts_with(b"\t") {
                folded.push(b' ');
            }
            folded.extend_from_slice(line);
        }
        self.bytes = folded.into();
    }

    /// Inserts fields, given in CRLF lines, with the line ends of this entity.
    pub(crate) fn insert(&mut self, at: usize, new: &[u8]) {
        if new.is_empty() {
            return;
        }
        let newline = self.newline.bytes();
        if self.bytes.is_empty() && self.separator.is_empty() {
            self.separator = newline.into();
        }
        let mut lines = Vec::new();
        // The last line of a file may have no break.
        let above = if at == 0 {
            self.prologue.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&self.prologue)
        } else {
            &self.bytes[..at]
        };
        if above.last().is_some_and(|byte| !b"\r\n".contains(byte)) {
            lines.extend_from_slice(newline);
        }
        lines.extend(with_line_ends(new, self.newline));
        self.bytes.to_mut().splice(at..at, lines);
    }

    /// Puts `field` in place of all with this name. An empty `field` removes them.
    pub(crate) fn set(&mut self, name: &str, field: &[u8]) {
        self.replace(|old| old.is(name), field);
    }

    /// Removes Content-Length, Content-MD5 and Lines, which are wrong once the body changes.
    pub(crate) fn remove_size_and_checksum(&mut self) {
        let measures = ["Content-Length", "Content-MD5", "Lines"];
        self.replace(|it| measures.iter().any(|name| it.is(name)), &[]);
    }

    pub(crate) fn set_transfer_encoding(&mut self, encoding: TransferEncoding) {
        let mut field = Vec::new();
        write_transfer_encoding(&mut field, encoding);
        self.set("Content-Transfer-Encoding", &field);
    }

    /// Adds the blank line if it is missing, as a changed body could be read as more fields.
    pub(crate) fn ensure_blank_line(&mut self) {
        if self.bytes.last().is_some_and(|byte| !b"\r\n".contains(byte)) {
            self.bytes.to_mut().extend_from_slice(self.newline.bytes());
        }
        if self.separator.is_empty() {
            self.separator = self.newline.bytes().into();
        }
    }
}

pub(super) fn owned(bytes: Cow<'_, [u8]>) -> Cow<'static, [u8]> {
    bytes.into_owned().into()
}

pub(crate) fn with_line_ends(lines: &[u8], newline: LineEnd) -> Vec<u8> {
    let (mut converter, mut out) = (Converter::new(newline.bytes(), false), Vec::new());
    converter.push(lines, &mut out);
    converter.finish(&mut out);
    out
}

pub(crate) fn write_transfer_encoding(out: &mut Vec<u8>, encoding: TransferEncoding) {
    for piece in ["Content-Transfer-Encoding: ", encoding.name(), "\r\n"] {
        out.extend_from_slice(piece.as_bytes());
    }
}
