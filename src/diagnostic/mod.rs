//! What can be wrong with a message, and where.
//!
//! A [`Code`] names a kind of problem. A [`Diagnostic`] places one in a message, and a [`Finding`]
//! in the input of a decoder.

mod codes;

use std::fmt;
use std::ops::Range;

pub use codes::Code;

use crate::limits::{Limit, Limits};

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

    /// The bytes at fault in the input; empty where something is missing. Inside a multipart or
    /// attached message that has a transfer encoding, these are the bytes that encode the fault.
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

/// How much a problem matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Severity {
    /// Allowed, or a trace of how the file was saved.
    Note,
    /// Discouraged, obsolete or needing a guess, or forbidden but common and harmless.
    Warning,
    /// Forbidden by an RFC.
    Error,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Note => "note",
            Self::Warning => "warning",
            Self::Error => "error",
        })
    }
}

/// A problem in the input of a decoder.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    pub(crate) code: Code,
    pub(crate) range: Range<usize>,
}

impl Finding {
    /// What is wrong.
    pub fn code(&self) -> Code {
        self.code
    }

    /// The bytes at fault, counted from the start of the first chunk.
    pub fn span(&self) -> Range<usize> {
        self.range.clone()
    }
}

/// Collects findings. The default collects none, so that plain reading pays nothing for them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Findings {
    list: Vec<Finding>,
    /// How many to keep of each code, so that a flood of one kind cannot hide another.
    room: usize,
    counts: Vec<usize>,
    /// The memory address of offset 0, with which [`Findings::mark`] turns a slice into a range.
    origin: usize,
    /// The memory addresses that marked slices must lie in. Without a buffer, ranges are
    /// meaningless and only the codes count.
    buffer: Option<Range<usize>>,
}

impl Findings {
    pub(crate) fn keeping(room: usize) -> Self {
        Self { room, ..Self::default() }
    }

    /// Keeps one finding of each code more than [`Limit::Diagnostics`], so that a caller can tell
    /// that the limit was passed.
    pub(crate) fn up_to(limits: &Limits) -> Self {
        Self::keeping(limits.get(Limit::Diagnostics).max(1).saturating_add(1))
    }

    /// Counts the ranges of [`Findings::mark`] from the start of `buffer`.
    #[cfg(test)]
    pub(crate) fn within(self, buffer: &[u8]) -> Self {
        self.within_at(buffer, 0)
    }

    /// Counts the ranges of [`Findings::mark`] so that `buffer` starts at `offset`.
    pub(crate) fn within_at(mut self, buffer: &[u8], offset: usize) -> Self {
        self.origin = buffer.as_ptr().addr().wrapping_sub(offset);
        self.buffer = Some(addresses(buffer));
        self
    }

    pub(crate) fn room(&self) -> usize {
        self.room
    }

    /// Whether a check that only reports is worth running.
    #[inline]
    pub(crate) fn wanted(&self) -> bool {
        self.room > 0
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    #[inline]
    pub(crate) fn add(&mut self, code: Code, range: Range<usize>) {
        if self.wanted() {
            self.keep(Finding { code, range });
        }
    }

    #[cold]
    fn keep(&mut self, finding: Finding) {
        self.counts.resize(Code::ALL.len(), 0);
        let count = &mut self.counts[finding.code as usize];
        if *count < self.room {
            *count += 1;
            self.list.push(finding);
        }
    }

    /// Reports `part`, a slice of the buffer given to [`Findings::within_at`].
    #[inline]
    pub(crate) fn mark(&mut self, code: Code, part: &[u8]) {
        let Range { start, end } = addresses(part);
        debug_assert!(
            self.buffer.as_ref().is_none_or(|buffer| buffer.start <= start && end <= buffer.end),
            "{code} marks a slice outside the buffer"
        );
        let start = start.wrapping_sub(self.origin);
        self.add(code, start..start.wrapping_add(part.len()));
    }

    pub(crate) fn take(&mut self) -> Vec<Finding> {
        std::mem::take(&mut self.list)
    }
}

fn addresses(bytes: &[u8]) -> Range<usize> {
    bytes.as_ptr().addr()..bytes.as_ptr().addr() + bytes.len()
}

#[test]
#[cfg(debug_assertions)]
#[should_panic = "outside the buffer"]
fn a_slice_of_another_buffer_cannot_be_marked() {
    let (buffer, other) = b"ab".split_at(1);
    Findings::keeping(1).within(buffer).mark(Code::BareCr, other);
}
