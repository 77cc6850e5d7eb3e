//! Finds the delimiter lines of multiparts (RFC 2046 §5.1.1).

use std::ops::Range;

use super::window::{LineEnd, LineStyle, Pending, Window};
use crate::codec::is_blank;
use crate::header::rfc2045::mime_extension_field;
use crate::simd;

/// A multipart that has started and not ended.
#[derive(Clone, Debug)]
pub(super) struct Multipart {
    pub(super) boundary: Vec<u8>,
    /// The spaces and tabs at the end of the declared boundary, which `boundary` leaves out.
    pub(super) blanks: Vec<u8>,
    /// Whether the first delimiter had those blanks, so that later ones must have them too.
    pub(super) needs_blanks: bool,
    /// The depth of the multipart: the number of open entities, itself included.
    pub(super) depth: usize,
    pub(super) digest: bool,
    pub(super) has_parts: bool,
    pub(super) closed: bool,
}

/// A delimiter line, with the line break before it.
#[derive(Clone, Debug)]
pub(super) struct Delimiter {
    /// The index of the delimiter's multipart in [`Delimiters::open`].
    pub(super) owner: usize,
    pub(super) closes: bool,
    /// Where the line break before the dashes starts.
    pub(super) start: usize,
    pub(super) dashes: usize,
    /// The blanks after the boundary: `transport-padding`.
    pub(super) padding: Range<usize>,
    pub(super) line_end: Option<LineEnd>,
}

impl Delimiter {
    pub(super) fn next_line(&self) -> usize {
        self.padding.end + self.line_end.map_or(0, LineEnd::len)
    }
}

/// A line that starts with `--` and an open boundary.
#[derive(Clone, Debug)]
pub(super) enum DashLine {
    Delimiter(Delimiter),
    /// A line that only starts like a delimiter and is content. The range is its dashes and
    /// boundary.
    FalseDelimiter(Range<usize>),
}

/// What a search for delimiters needs: the open multiparts, outermost first, and how lines end.
#[derive(Clone, Copy)]
pub(super) struct Delimiters<'a> {
    pub(super) open: &'a [Multipart],
    pub(super) lines: LineStyle,
}

impl Delimiters<'_> {
    /// Reads the line that starts at `dashes`. Matching whole lines, innermost first, copes with
    /// a boundary that repeats or extends an outer one.
    pub(super) fn at(self, window: Window<'_>, dashes: usize) -> Result<Option<DashLine>, Pending> {
        if !window.has(dashes, b"--")? {
            return Ok(None);
        }
        let mut false_delimiter = None;
        for (owner, multipart) in self.open.iter().enumerate().rev() {
            let boundary_end = dashes + 2 + multipart.boundary.len();
            if !window.has(dashes + 2, &multipart.boundary)? {
                continue;
            }
            // Blanks that end a boundary are illegal, and a transport may have stripped them.
            let has_blanks = window.has(boundary_end, &multipart.blanks)?;
            let boundary_end = boundary_end + if has_blanks { multipart.blanks.len() } else { 0 };
            let closes = window.has(boundary_end, b"--")?;
            let padding_start = boundary_end + if closes { 2 } else { 0 };
            let padding = padding_start..window.skip(padding_start, is_blank)?;
            let line_end = window.break_at(padding.end, self.lines.cr_breaks)?;
            let is_whole = has_blanks || closes || !multipart.needs_blanks;
            if is_whole && !multipart.closed && (line_end.is_some() || padding.end == window.end())
            {
                let start = dashes;
                let delimiter = Delimiter { owner, closes, start, dashes, padding, line_end };
                return Ok(Some(DashLine::Delimiter(delimiter)));
            }
            false_delimiter.get_or_insert(DashLine::FalseDelimiter(dashes..boundary_end));
        }
        Ok(false_delimiter)
    }

    /// The first [`DashLine`] at or after `from`, or `None` if the input ends first. On `Pending`,
    /// the bytes before its offset are known to be content.
    ///
    /// In a binary body, `required_break` is the only line break that may stand before a delimiter.
    pub(super) fn next(
        self,
        window: Window<'_>,
        from: usize,
        starts_line: bool,
        required_break: Option<LineEnd>,
    ) -> Result<Option<DashLine>, Pending> {
        if self.open.is_empty() {
            return if window.last { Ok(None) } else { Err(Pending(window.end())) };
        }
        if starts_line && let Some(found) = self.at(window, from).map_err(|_| Pending(from))? {
            return Ok(Some(found));
        }
        let mut dashes = from;
        while let Some(index) = simd::find_dashes(window.tail(dashes)) {
            dashes += index + 1;
            let Some(line_end) =
                LineEnd::trailing(window.slice(from..dashes), self.lines.cr_breaks)
            else {
                continue;
            };
            let start = dashes - line_end.len();
            match self.at(window, dashes).map_err(|_| Pending(start))? {
                Some(DashLine::Delimiter(delimiter)) if required_break.is_some() => {
                    let before = required_break.unwrap_or(line_end).bytes();
                    return Ok(Some(if window.slice(from..dashes).ends_with(before) {
                        DashLine::Delimiter(Delimiter { start: dashes - before.len(), ..delimiter })
                    } else {
                        DashLine::FalseDelimiter(dashes..delimiter.padding.start)
                    }));
                }
                Some(DashLine::Delimiter(delimiter)) => {
                    // In CR CR LF before a delimiter, the first CR is the last byte of the content,
                    // unless this file ends its lines that way.
                    let doubled =
                        [self.lines.first, delimiter.line_end].contains(&Some(LineEnd::CrCrLf));
                    let start = start + usize::from(line_end == LineEnd::CrCrLf && !doubled);
                    return Ok(Some(DashLine::Delimiter(Delimiter { start, ..delimiter })));
                }
                Some(false_delimiter) => return Ok(Some(false_delimiter)),
                None => {}
            }
        }
        if window.last {
            return Ok(None);
        }
        let may_start_delimiter = window.tail(from).iter().rev().take(b"\r\r\n-".len());
        let held = may_start_delimiter.take_while(|byte| b"\r\n-".contains(byte)).count();
        Err(Pending(window.end() - held))
    }
}

/// The boundary of the first line in `body` that looks like a delimiter with a part after it.
pub(super) fn guess_boundary(body: &[u8]) -> Option<&[u8]> {
    let mut lines = body.split(|byte| b"\r\n".contains(byte)).filter(|line| !line.is_empty());
    let mut line = lines.next()?;
    for next in lines {
        if let Some(boundary) = line.trim_ascii_end().strip_prefix(b"--")
            && boundary.iter().any(u8::is_ascii_alphanumeric)
            && mime_extension_field(next).is_ok()
        {
            return Some(boundary);
        }
        line = next;
    }
    None
}
