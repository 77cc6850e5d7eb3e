//! The `>` that keeps a `From ` line in a body from being read as a separator (mboxrd).

use std::io::{self, Write};

pub(super) const FROM: &[u8] = b"From ";

/// Where the line starts, if the `From ` at `at` has nothing but `>` before it on its line.
pub(super) fn line_start(message: &[u8], at: usize, line_end: u8) -> Option<usize> {
    let start = at - message[..at].iter().rev().take_while(|&&byte| byte == b'>').count();
    (start == 0 || message[start - 1] == line_end).then_some(start)
}

/// Where each line that needs a `>` starts.
pub(super) fn lines_to_quote(message: &[u8]) -> impl Iterator<Item = usize> {
    memchr::memmem::find_iter(message, FROM).filter_map(|at| line_start(message, at, b'\n'))
}

/// Writes `message` with a `>` before each of the `lines`.
pub(super) fn write_quoted(
    message: &[u8],
    lines: impl IntoIterator<Item = usize>,
    out: &mut impl Write,
) -> io::Result<()> {
    let mut written = 0;
    for start in lines {
        out.write_all(&message[written..start])?;
        out.write_all(b">")?;
        written = start;
    }
    out.write_all(&message[written..])
}

/// Takes the first byte from each of the `lines`, and moves them to where they then start.
pub(super) fn unquote(message: &mut Vec<u8>, lines: &mut [usize]) {
    for removed in 0..lines.len() {
        let end = lines.get(removed + 1).copied().unwrap_or(message.len());
        let start = lines[removed];
        message.copy_within(start + 1..end, start - removed);
        lines[removed] = start - removed;
    }
    message.truncate(message.len() - lines.len());
}
