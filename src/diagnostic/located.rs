//! A problem with its place in a message.

use std::fmt;
use std::ops::Range;

use super::{Code, Severity};

/// One problem in a message. Its [`Code`] says what is wrong and what was done about it.
///
/// ```
/// use mimewright::Message;
/// use mimewright::diagnostic::Code;
///
/// let raw = b"Subject: One\r\nSubject: Two\r\n\r\n";
/// let diagnostics = Message::parse(raw)?.diagnostics();
/// let repeat = diagnostics.iter().find(|d| d.code() == Code::RepeatedField).unwrap();
/// assert_eq!((repeat.line(), &raw[repeat.span()]), (2, &b"Subject"[..]));
/// assert!(repeat.code().is_ambiguous());
/// # Ok::<(), mimewright::ParseError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Diagnostic {
    pub(crate) code: Code,
    pub(crate) path: String,
    pub(crate) range: Range<usize>,
    pub(crate) line: usize,
}

impl Diagnostic {
    /// The kind of problem.
    pub fn code(&self) -> Code {
        self.code
    }

    /// The severity of the code.
    pub fn severity(&self) -> Severity {
        self.code.severity()
    }

    /// The path of the entity, such as `1.2`.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// The bytes at fault in the input; empty where something is missing.
    /// Inside an encoded container, these are the bytes that encode the fault.
    pub fn span(&self) -> Range<usize> {
        self.range.clone()
    }

    /// The line on which the span starts, from 1.
    pub fn line(&self) -> usize {
        self.line
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { code, path, line, .. } = self;
        let (severity, problem, rfc) = (code.severity(), code.problem(), code.rfc());
        write!(f, "{severity}[{code}] at line {line}, entity {path}: {problem} ({rfc})")
    }
}
