//! Diagnostics for people: a snippet on a terminal, and a line anywhere else.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use mimewright::diagnostic::{Code, Diagnostic, Severity};
use unicode_width::UnicodeWidthStr;

use super::Levels;
use crate::input::Origin;
use crate::terminal::{self, printable};

/// How many line numbers are listed for the repeats of a code.
const LINES_NAMED: usize = 5;

pub fn for_terminal() -> Renderer {
    if terminal::has_colour() { Renderer::styled() } else { Renderer::plain() }
}

pub(super) fn group_by_code<'a>(
    diagnostics: &'a [Diagnostic],
    levels: &Levels,
) -> Vec<Problem<'a>> {
    let mut problems: Vec<Problem<'_>> = Vec::new();
    for diagnostic in diagnostics {
        let code = diagnostic.code();
        match problems.iter_mut().find(|it| it.first.code() == code) {
            Some(problem) => problem.repeats.push(diagnostic.line()),
            None => problems.extend(levels.severity(code).map(|severity| Problem {
                first: diagnostic,
                severity,
                repeats: Vec::new(),
            })),
        }
    }
    problems
}

/// All the diagnostics of one code in one message.
pub struct Problem<'a> {
    first: &'a Diagnostic,
    severity: Severity,
    /// The line of each repeat.
    repeats: Vec<usize>,
}

impl Problem<'_> {
    pub fn code(&self) -> Code {
        self.first.code()
    }

    pub fn line(&self, origin: &Origin) -> String {
        let (code, severity) = (self.first.code(), self.severity);
        let repeats = self.repeats().map(|text| format!(" [{text}]"));
        format!(
            "{}:{}: {severity}[{code}]: {} ({}, entity {}); {}{}\n",
            printable::line(&origin.to_string()),
            self.first.line(),
            code.problem(),
            code.rfc(),
            self.first.path(),
            code.repair(),
            repeats.unwrap_or_default(),
        )
    }

    pub fn snippet(&self, origin: &Origin, file: &SavedMessage<'_>, renderer: &Renderer) -> String {
        let (code, line) = (self.first.code(), self.first.line());
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
            Severity::Note => Level::NOTE,
        };
        let place = printable::line(&origin.to_string()).to_string();
        let (text, marked) = file.excerpt(self.first.span());
        let column = text[..marked.start].chars().count() + 1;
        let snippet = Snippet::source(text)
            .path(&place)
            .line_start(line)
            .fold(false)
            .annotation(AnnotationKind::Primary.span(marked));
        let ambiguous = "mail readers may take this differently";
        let notes = [
            Some(format!("{}, in entity {}", code.rfc(), self.first.path())),
            Some(format!("mimewright {}", code.repair())),
            code.is_ambiguous().then(|| ambiguous.to_owned()),
            self.repeats(),
        ];
        let notes = notes.into_iter().flatten();
        let group = (level.primary_title(code.problem()).id(code.name()))
            .element(snippet)
            .elements(notes.map(|note| Level::NOTE.message(note)));
        // The renderer's column counts in the excerpt, not in the file, so it is taken out.
        let place = format!("{place}:{line}");
        let rendered = renderer.render(&[group]) + "\n\n";
        rendered.replacen(&format!("{place}:{column}"), &place, 1)
    }

    fn repeats(&self) -> Option<String> {
        let mut lines = self.repeats.clone();
        lines.dedup();
        let noun = match lines.len() {
            0 => return None,
            1 => "line",
            _ => "lines",
        };
        let named: Vec<_> = (lines.iter().take(LINES_NAMED).map(usize::to_string))
            .chain((lines.len() > LINES_NAMED).then(|| "...".to_owned()))
            .collect();
        let count = self.repeats.len();
        Some(format!("{count} more on {noun} {}", named.join(", ")))
    }
}

/// The columns of an excerpt. With the gutter and the ellipses it fits in 80.
const EXCERPT_WIDTH: usize = 66;
/// The columns kept for the text before the underlined bytes, however many those are.
const LEAST_LEAD: usize = 24;
/// The bytes to read on each side of the underlined ones: enough even at four bytes a column.
const CONTEXT_BYTES: usize = 8 * EXCERPT_WIDTH;
const ELLIPSIS: &str = "...";

/// The bytes of a message as it was saved, from which excerpts are cut.
pub struct SavedMessage<'a> {
    raw: &'a [u8],
    utf16: Option<&'static Encoding>,
}

impl<'a> SavedMessage<'a> {
    pub fn new(raw: &'a [u8], diagnostics: &[Diagnostic]) -> Self {
        let is_utf16 = diagnostics.iter().any(|it| it.code() == Code::Utf16File);
        let utf16 = is_utf16.then_some(match raw {
            [0xFE | 0, ..] => UTF_16BE,
            _ => UTF_16LE,
        });
        Self { raw, utf16 }
    }

    /// The line on which `range` starts, cut to fit, and where the range lies in that.
    fn excerpt(&self, range: Range<usize>) -> (String, Range<usize>) {
        let start = range.start.min(self.raw.len());
        let mut end = range.end.clamp(start, start + CONTEXT_BYTES).min(self.raw.len());
        if self.utf16.is_none() && end > start {
            // A mark that ends inside a UTF-8 character takes in all of it.
            let character = |at: usize| {
                let next = &self.raw[at..self.raw.len().min(at + 4)];
                next.utf8_chunks().next()?.valid().chars().next()
            };
            let ends = (end.saturating_sub(3).max(start)..end)
                .filter_map(|at| Some(at + character(at)?.len_utf8()));
            end = ends.fold(end, usize::max);
        }
        let mut before = self.cells(start.saturating_sub(CONTEXT_BYTES)..start);
        let mut rest = self.cells(start..end);
        let marked = rest.len();
        rest.extend(self.cells(end..self.raw.len().min(end + CONTEXT_BYTES)));

        // A CR is a line break in a file that has no other kind, and else a fault to be seen.
        let has_lf = memchr::memchr(b'\n', self.raw).is_some();
        let line_break = if has_lf { r"\n" } else { r"\r" };
        if let Some(at) = before.iter().rposition(|cell| cell == line_break) {
            before.drain(..=at);
        }
        if let Some(at) = rest.iter().position(|cell| cell == line_break) {
            let ending = rest[..at].iter().rev().take_while(|cell| *cell == r"\r");
            let length = at - ending.count();
            // The break is shown only if it is what is marked.
            rest.truncate(if length == 0 { marked.min(at + 1) } else { length });
        }

        let lead = fitting(
            before.iter().rev(),
            EXCERPT_WIDTH.saturating_sub(width(&rest)).max(LEAST_LEAD),
        );
        let (hidden, before) = before.split_at(before.len() - lead);
        let (shown, cut) = rest.split_at(fitting(rest.iter(), EXCERPT_WIDTH - width(before)));
        let (marked, after) = shown.split_at(marked.min(shown.len()));
        let ellipsis = |cells: &[String]| if cells.is_empty() { "" } else { ELLIPSIS };
        let mut text = ellipsis(hidden).to_owned() + &before.concat();
        let start = text.len();
        text += &marked.concat();
        let marked = start..text.len();
        (text + &after.concat() + ellipsis(cut), marked)
    }

    /// The printable form of each character in `range`, with `\xNN` for each invalid byte.
    fn cells(&self, range: Range<usize>) -> Vec<String> {
        let bytes = &self.raw[range];
        if let Some(encoding) = self.utf16 {
            let (text, _) = encoding.decode_without_bom_handling(bytes);
            return text.chars().map(cell).collect();
        }
        let chunks = bytes.utf8_chunks().flat_map(|chunk| {
            let invalid = chunk.invalid().iter().map(|byte| format!(r"\x{byte:02X}"));
            chunk.valid().chars().map(cell).chain(invalid)
        });
        chunks.collect()
    }
}

fn cell(c: char) -> String {
    match c {
        '\t' => " ".to_owned(),
        '\u{FEFF}' => c.escape_unicode().to_string(),
        _ => printable::line(c.encode_utf8(&mut [0; 4])).to_string(),
    }
}

fn width(cells: &[String]) -> usize {
    cells.iter().map(|cell| cell.width()).sum()
}

/// How many of the cells fit in `room` columns.
fn fitting<'c>(cells: impl Iterator<Item = &'c String>, room: usize) -> usize {
    let rooms = cells.scan(room, |room, cell| {
        *room = room.checked_sub(cell.width())?;
        Some(())
    });
    rooms.count()
}

#[cfg(test)]
mod tests {
    use super::SavedMessage;

    #[test]
    fn a_mark_takes_in_the_whole_of_its_last_character() {
        assert_eq!(
            SavedMessage::new("a日本".as_bytes(), &[]).excerpt(1..2),
            ("a日本".to_owned(), 1..4)
        );
    }
}
