//! Finds the fields of one header, and where the header ends.

use super::Store;
use super::delimiter::{Delimiters, Found, Multipart};
use super::outline::Place;
use super::stray::{self, name_at};
use super::window::{LineEnd, Pending, Window, is_blank};
use crate::diagnostic::Code;
use crate::limits::{Limit, LimitError};
use crate::simd;

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// Where one field lies, its final line break included.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FieldSpan {
    pub(crate) start: usize,
    pub(crate) name_end: usize,
    pub(crate) colon: usize,
    pub(crate) end: usize,
}

/// How the lines of the input end.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Lines {
    /// The break after the first line.
    pub(crate) first: Option<LineEnd>,
    /// Whether a bare CR ends a line. It does once one has been seen to end a field.
    pub(crate) cr_breaks: bool,
}

/// Why a scan stopped short.
pub(super) enum Stop {
    Pending,
    Limit(LimitError),
}

impl From<Pending> for Stop {
    fn from(_: Pending) -> Self {
        Self::Pending
    }
}

impl From<LimitError> for Stop {
    fn from(error: LimitError) -> Self {
        Self::Limit(error)
    }
}

/// A header that is being read. It resumes at the start of a field.
#[derive(Clone, Copy, Debug)]
pub(super) struct HeaderScan {
    pub(super) place: Place,
    /// Where the delimiter before the entity starts.
    pub(super) lead: usize,
    pub(super) start: usize,
    /// Where the fields start, after what a saved file has on top.
    pub(super) fields_start: usize,
    /// The index of its first field in the store.
    pub(super) first_field: usize,
    /// The next line; at the end, the end of the fields.
    pub(super) at: usize,
    /// Stray lines before this offset are known to be inside the header.
    resumes: usize,
}

impl HeaderScan {
    pub(super) fn new(place: Place, lead: usize, start: usize) -> Self {
        Self { place, lead, start, fields_start: start, first_field: 0, at: start, resumes: 0 }
    }

    /// Reads to the end of the header and returns where the body starts.
    pub(super) fn run(
        &mut self,
        window: Window<'_>,
        open: &[Multipart],
        lines: &mut Lines,
        store: &mut Store,
    ) -> Result<usize, Stop> {
        loop {
            let at = self.at;
            if at == self.start {
                self.first_field = store.fields.len();
            }
            let count = store.fields.len() - self.first_field;
            store.limits.check(Limit::HeaderSize, at - self.lead)?;
            store.limits.check(Limit::Fields, count)?;
            if let Some((name_end, colon)) = name_at(window, at)? {
                self.at = self.field_end(window, colon, lines, store)?;
                store.fields.push(FieldSpan { start: at, name_end, colon, end: self.at });
                continue;
            }
            if count == 0 && self.skip_top(window, lines, store)? {
                self.fields_start = self.at;
                continue;
            }
            if let Some(line_end) = window.break_at(at, lines.cr_breaks)? {
                return Ok(at + line_end.len());
            }
            if at == window.end() {
                return Ok(at);
            }
            let delimiters = Delimiters { open, lines: *lines };
            if let Some(Found::Delimiter(delimiter)) = delimiters.at(window, at)? {
                let is_part = matches!(self.place, Place::Part | Place::DigestPart);
                let is_own = is_part && delimiter.owner + 1 == open.len();
                if at != self.start || !is_own || delimiter.closes {
                    return Ok(at);
                }
                store.findings.add(Code::RepeatedDelimiter, at..delimiter.padding.start);
                *self = Self::new(self.place, self.lead, delimiter.next_line());
            } else if !self.take_stray_line(window, lines, store)? {
                let code = if count == 0 { Code::MissingHeader } else { Code::MissingBlankLine };
                store.findings.add(code, at..at);
                return Ok(at);
            }
        }
    }

    /// Steps over one thing that saving a message leaves above its header.
    fn skip_top(
        &mut self,
        window: Window<'_>,
        lines: &mut Lines,
        store: &mut Store,
    ) -> Result<bool, Stop> {
        let at = self.at;
        if matches!(self.place, Place::Part | Place::DigestPart) {
            return Ok(false);
        }
        let (code, end) = if window.has(at, BYTE_ORDER_MARK)? {
            (Code::ByteOrderMark, at + BYTE_ORDER_MARK.len())
        } else if window.has(at, b"From ")? || window.has(at, b">From ")? {
            // A mailbox may end its own lines differently from the message.
            let mut own = *lines;
            let end = self.field_end(window, at, &mut own, store)?;
            lines.cr_breaks = own.cr_breaks;
            // In an attached message without a header, this is the first line of the text.
            if self.place == Place::Attached && name_at(window, end)?.is_none() {
                return Ok(false);
            }
            (Code::MboxLine, end)
        } else if self.place == Place::Top {
            let run = window.slice(at..window.skip(at, |byte| byte.is_ascii_whitespace())?);
            match memchr::memrchr2(b'\r', b'\n', run) {
                Some(index) => (Code::LeadingBlankLines, at + index + 1),
                None if !run.is_empty() && at + run.len() == window.end() => {
                    (Code::LeadingBlankLines, window.end())
                }
                None => return Ok(false),
            }
        } else {
            return Ok(false);
        };
        store.findings.add(code, at..at + window.slice(at..end).trim_ascii_end().len());
        self.at = end;
        Ok(true)
    }

    /// Takes a line that is no field into the header, unless the body starts with it.
    fn take_stray_line(
        &mut self,
        window: Window<'_>,
        lines: &mut Lines,
        store: &mut Store,
    ) -> Result<bool, Stop> {
        let at = self.at;
        if at >= self.resumes {
            let above = store.fields[self.first_field..].last();
            let above = above.map(|field| window.slice(field.start..field.end));
            match stray::header_resumes(window, at, above, lines.cr_breaks)? {
                Some(resumes) => self.resumes = resumes,
                None => return Ok(false),
            }
        }
        self.at = self.field_end(window, at, lines, store)?;
        let line = window.slice(at..self.at).trim_ascii_end();
        store.findings.add(Code::StrayHeaderLine, at..at + line.len());
        match store.fields[self.first_field..].last_mut() {
            Some(field)
                if field.end == at && stray::continues(window.slice(field.start..at), line) =>
            {
                field.end = self.at
            }
            Some(_) => {}
            None => self.fields_start = self.at,
        }
        Ok(true)
    }

    /// Where the line at `from` ends, with all its folds and its line break.
    #[inline]
    fn field_end(
        &self,
        window: Window<'_>,
        from: usize,
        lines: &mut Lines,
        store: &Store,
    ) -> Result<usize, Stop> {
        let mut found = *lines;
        let end = unfolded_line_end(window, from, &mut found);
        store.limits.check(Limit::HeaderSize, end.unwrap_or(window.end()) - self.lead)?;
        let end = end?;
        if found.first.is_none() {
            let next = Window { last: true, ..window }.next_line(from, found.cr_breaks)?;
            found.first = LineEnd::trailing(window.slice(from..next), found.cr_breaks);
        }
        *lines = found;
        Ok(end)
    }
}

#[inline]
fn unfolded_line_end(window: Window<'_>, from: usize, lines: &mut Lines) -> Result<usize, Pending> {
    let mut at = from;
    while let Some(index) = simd::find_field_end(window.tail(at)) {
        at += index;
        let line_end = match window.break_at(at, lines.cr_breaks)? {
            None if bare_cr_ends_line(window, at, lines.first.is_none())? => {
                lines.cr_breaks = true;
                Some(LineEnd::Cr)
            }
            line_end => line_end,
        };
        at += line_end.map_or(1, LineEnd::len);
        if line_end.is_some() && !window.byte(at)?.is_some_and(is_blank) {
            return Ok(at);
        }
    }
    if window.last { Ok(window.end()) } else { Err(Pending(from)) }
}

/// Tells a file that was saved with CR line ends from a stray CR inside a field.
#[cold]
fn bare_cr_ends_line(window: Window<'_>, cr: usize, first_line: bool) -> Result<bool, Pending> {
    Ok(match window.byte(cr + 1)? {
        None => true,
        Some(b'\r') => window.byte(window.skip(cr, |byte| byte == b'\r')?)? != Some(b'\n'),
        Some(b' ' | b'\t') => first_line,
        Some(_) => name_at(window, cr + 1)?.is_some(),
    })
}
