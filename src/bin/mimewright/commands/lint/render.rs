//! Diagnostics for people: a snippet on a terminal, and a line anywhere else.

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use mimewright::diagnostic::{Code, Diagnostic, Severity};

use super::excerpt::File;
use super::levels::Levels;
use crate::input::Origin;
use crate::terminal::{self, printable};

/// How many further lines a folded problem names.
const LINES_NAMED: usize = 5;

/// All the diagnostics of one code in one message.
pub struct Problem<'a> {
    first: &'a Diagnostic,
    severity: Severity,
    /// The line of each repeat.
    repeats: Vec<usize>,
}

pub fn for_terminal() -> Renderer {
    if terminal::has_colour() { Renderer::styled() } else { Renderer::plain() }
}

pub fn fold<'a>(diagnostics: &'a [Diagnostic], levels: &Levels) -> Vec<Problem<'a>> {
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

    pub fn snippet(&self, origin: &Origin, file: &File<'_>, renderer: &Renderer) -> String {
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
