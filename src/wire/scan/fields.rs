//! Finds the fields of one header, and tells a damaged header from a body (RFC 7103 §7.2).

use super::Store;
use super::delimiter::{DashLine, Delimiters, Multipart};
use super::outline::{FieldSpan, Outline, Place, Shape};
use super::window::{LineEnd, LineStyle, Pending, Window};
use crate::codec::is_blank;
use crate::diagnostic::Code;
use crate::header::TransferEncoding;
use crate::limits::{Limit, LimitError, MAX_LINE};
use crate::simd;
use crate::simd::fields::{MOST_BYTES, MOST_FIELDS};

/// The initial capacity of the field list, small enough for an allocator's fast size classes.
const USUAL_FIELDS: usize = 42;

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// How far to look for more fields after a stray line: one that is neither a field nor a fold.
const LOOK_AHEAD: usize = 16 << 10;

/// The names without a hyphen that mark a line as a field rather than prose.
const PLAIN_NAMES: [&str; 9] =
    ["from", "to", "cc", "bcc", "subject", "date", "received", "references", "sender"];

/// The state of reading one header. After a pause for more input, it resumes at the start of a
/// field.
#[derive(Clone, Copy, Debug)]
pub(super) struct HeaderScan {
    pub(super) place: Place,
    /// Where the delimiter before the entity starts.
    pub(super) lead: usize,
    pub(super) start: usize,
    /// Where the fields start, after any byte-order mark, mbox line or blank lines.
    pub(super) fields_start: usize,
    /// The index of the first field in [`Store::fields`].
    pub(super) first_field: usize,
    /// The start of the next line to read. Once the header is read, the end of its fields.
    pub(super) at: usize,
    /// Stray lines before this offset are known to be inside the header.
    resumes: usize,
    has_8bit: bool,
}

impl HeaderScan {
    pub(super) fn new(place: Place, lead: usize, start: usize) -> Self {
        Self {
            place,
            lead,
            start,
            fields_start: start,
            first_field: 0,
            at: start,
            resumes: 0,
            has_8bit: false,
        }
    }

    /// Reads to the end of the header and returns where the body starts.
    pub(super) fn run(
        &mut self,
        window: Window<'_>,
        open: &[Multipart],
        lines: &mut LineStyle,
        store: &mut Store,
    ) -> Result<usize, Stop> {
        loop {
            if self.at == self.start {
                self.first_field = store.fields.len();
            }
            self.take_ordinary_fields(window, lines, store);
            let at = self.at;
            let count = store.fields.len() - self.first_field;
            store.limits.check(Limit::HeaderSize, at - self.lead)?;
            store.limits.check(Limit::Fields, count)?;
            // Nearly every header ends in one of these ways.
            match window.tail(at) {
                [b'\n', ..] if count > 0 => return Ok(at + 1),
                [b'\r', b'\n', ..] if count > 0 => return Ok(at + 2),
                _ => {}
            }
            if let Some((name_end, colon)) = name_at(window, at)? {
                self.at = self.field_end(window, colon, lines, store)?;
                self.has_8bit |= !window.slice(at..self.at).is_ascii();
                store.fields.push(FieldSpan::new(at..self.at, window.slice(at..name_end), colon));
                continue;
            }
            if count == 0 && self.skip_file_prefix(window, lines, store)? {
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
            if let Some(DashLine::Delimiter(delimiter)) = delimiters.at(window, at)? {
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

    /// The outline of the entity, before it is classified. `stored` counts the fields in the store.
    #[inline]
    pub(super) fn outline(&self, body: usize, lines: LineStyle, stored: usize) -> Outline {
        let field_count = (stored - self.first_field) as u32;
        Outline {
            place: self.place,
            shape: Shape::Data,
            label: TransferEncoding::SevenBit,
            encoding: TransferEncoding::SevenBit,
            lines,
            lead: self.lead,
            start: self.start,
            header: self.fields_start..self.at,
            body,
            has_8bit_fields: self.has_8bit,
            first_field: self.first_field,
            field_count,
            content_type: field_count,
        }
    }

    /// Fast path: stores the run of well-formed fields that the SIMD kernel finds. It is skipped
    /// where `MOST_FIELDS` more fields or `MOST_BYTES` more bytes would pass a limit.
    #[inline]
    fn take_ordinary_fields(
        &mut self,
        window: Window<'_>,
        lines: &mut LineStyle,
        store: &mut Store,
    ) {
        let (at, count) = (self.at, store.fields.len() - self.first_field);
        let tail = window.tail(at);
        if lines.cr_breaks
            || !tail.first().is_some_and(u8::is_ascii_alphabetic)
            || count + MOST_FIELDS > store.limits.get(Limit::Fields)
            || at - self.lead + MOST_BYTES > store.limits.get(Limit::HeaderSize)
        {
            return;
        }
        if store.fields.capacity() == 0 {
            store.fields = Vec::with_capacity(USUAL_FIELDS);
        }
        let fields = &mut store.fields;
        let read = simd::fields::split(tail, |field, name| {
            let start = at + field.start;
            fields.push(FieldSpan::new(start..at + field.end, name, start + name.len()));
        });
        self.at += read;
        if lines.first.is_none()
            && let Some(lf) = memchr::memchr(b'\n', &tail[..read])
        {
            lines.first = LineEnd::trailing(&tail[..=lf], false);
        }
    }

    /// Skips a byte-order mark, an mbox line or blank lines above a message's header, if one is
    /// next.
    fn skip_file_prefix(
        &mut self,
        window: Window<'_>,
        lines: &mut LineStyle,
        store: &mut Store,
    ) -> Result<bool, Stop> {
        let at = self.at;
        if matches!(self.place, Place::Part | Place::DigestPart) {
            return Ok(false);
        }
        let (code, end) = if window.has(at, BYTE_ORDER_MARK)? {
            (Code::ByteOrderMark, at + BYTE_ORDER_MARK.len())
        } else if window.has(at, b"From ")? || window.has(at, b">From ")? {
            // The `From ` line of an mbox may end differently from the lines of its message.
            let mut own = *lines;
            let end = self.field_end(window, at, &mut own, store)?;
            lines.cr_breaks = own.cr_breaks;
            // With no field after it, a `From ` line in an attached message is body text.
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

    /// Adds a stray line to the header, joining it to the field above if it continues that field.
    /// Returns false if the body starts with the line instead.
    fn take_stray_line(
        &mut self,
        window: Window<'_>,
        lines: &mut LineStyle,
        store: &mut Store,
    ) -> Result<bool, Stop> {
        let at = self.at;
        if at >= self.resumes {
            let above = store.fields[self.first_field..].last();
            let above = above.map(|field| window.slice(field.start..field.end));
            match header_resumes(window, at, above, lines.cr_breaks)? {
                Some(resumes) => self.resumes = resumes,
                None => return Ok(false),
            }
        }
        self.at = self.field_end(window, at, lines, store)?;
        let line = window.slice(at..self.at).trim_ascii_end();
        self.has_8bit |= !line.is_ascii();
        store.findings.add(Code::StrayHeaderLine, at..at + line.len());
        match store.fields[self.first_field..].last_mut() {
            Some(field)
                if field.end == at && continues_field(window.slice(field.start..at), line) =>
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
        lines: &mut LineStyle,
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

/// Why a scan stopped before the end of its header.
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

/// The end of the name and the offset of the colon, if a field starts at `at`.
#[inline(always)]
pub(super) fn name_at(window: Window<'_>, at: usize) -> Result<Option<(usize, usize)>, Pending> {
    let tail = window.tail(at);
    let name_end = at + simd::name_length(&tail[..tail.len().min(MAX_LINE)]);
    // A boundary may hold a colon, so dashes rule out a field.
    if window.has(at, b"--")? || name_end == at {
        return Ok(None);
    }
    if window.byte(name_end)? == Some(b':') {
        return Ok(Some((name_end, name_end)));
    }
    let colon = window.skip(name_end, is_blank)?;
    Ok((window.byte(colon)? == Some(b':')).then_some((name_end, colon)))
}

#[inline]
fn unfolded_line_end(
    window: Window<'_>,
    from: usize,
    lines: &mut LineStyle,
) -> Result<usize, Pending> {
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

/// Decides whether the stray line at `at` is inside the header. Returns the offset that the header
/// is known to reach, or `None` if the body starts with the line. `above` is the field before it.
#[cold]
fn header_resumes(
    window: Window<'_>,
    at: usize,
    above: Option<&[u8]>,
    cr_breaks: bool,
) -> Result<Option<usize>, Pending> {
    match window.cut(at + LOOK_AHEAD) {
        Some(window) => Ok(look_ahead(window, at, above, cr_breaks).unwrap_or(None)),
        None => look_ahead(window, at, above, cr_breaks),
    }
}

fn look_ahead(
    window: Window<'_>,
    stray: usize,
    above: Option<&[u8]>,
    cr_breaks: bool,
) -> Result<Option<usize>, Pending> {
    if window.has(stray, b"--")? {
        return Ok(None);
    }
    let mut at = window.next_line(stray, cr_breaks)?;
    if above.is_some_and(|above| continues_field(above, window.slice(stray..at))) {
        return Ok(Some(at));
    }
    let (mut fields, mut strays) = (0, 1);
    while window.byte(at)?.is_some() && !window.has(at, b"--")? {
        if window.break_at(at, cr_breaks)?.is_some() {
            // Prose has lines like "Note: …" too, so unfamiliar names need more support.
            return Ok((above.is_some() && fields > 0 && strays == 1).then_some(at));
        }
        match name_at(window, at)? {
            Some((end, _)) if is_familiar_name(window.slice(at..end)) => return Ok(Some(at)),
            Some((_, colon)) if !window.has(colon, b"://")? => fields += 1,
            _ if fields > 0 && window.byte(at)?.is_some_and(is_blank) => {}
            _ => strays += 1,
        }
        at = window.next_line(at, cr_breaks)?;
    }
    Ok(None)
}

/// Whether `line` is a parameter, address or encoded word whose fold lost its indent.
fn continues_field(above: &[u8], line: &[u8]) -> bool {
    let name = line.iter().take_while(|&&b| b.is_ascii_alphanumeric() || b"-*".contains(&b));
    let end = &above[above.len().saturating_sub(MAX_LINE)..];
    match end.trim_ascii_end() {
        [.., b';'] => line.get(name.count()) == Some(&b'='),
        [.., b','] => line.contains(&b'@'),
        _ if starts_with_ignore_case(above, "Content-Type:")
            || starts_with_ignore_case(above, "Content-Disposition:") =>
        {
            ["=?", "boundary=", "charset=", "filename=", "name="]
                .iter()
                .any(|it| starts_with_ignore_case(line, it))
        }
        _ => line.starts_with(b"=?"),
    }
}

fn starts_with_ignore_case(bytes: &[u8], prefix: &str) -> bool {
    bytes.get(..prefix.len()).is_some_and(|start| start.eq_ignore_ascii_case(prefix.as_bytes()))
}

fn is_familiar_name(name: &[u8]) -> bool {
    let hyphenated = name.contains(&b'-')
        && name[0].is_ascii_alphabetic()
        && name.iter().all(|&byte| byte.is_ascii_alphanumeric() || byte == b'-');
    hyphenated || PLAIN_NAMES.iter().any(|plain| name.eq_ignore_ascii_case(plain.as_bytes()))
}
