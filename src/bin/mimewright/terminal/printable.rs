//! Makes text from mail harmless to a terminal, by spelling out its control characters.

use std::fmt::{self, Display, Formatter};
use std::io;

/// Text that may span lines.
pub fn text(text: &str) -> impl Display {
    Printable { text, kept: "\t\n" }
}

/// Text that must stay on its line, lest it pass for the tool's own output.
pub fn line(text: &str) -> impl Display {
    Printable { text, kept: "\t" }
}

/// The content of a file, read as UTF-8. Binary data is refused, since no one can read it.
pub fn bytes(bytes: &[u8]) -> io::Result<String> {
    if bytes.contains(&0) {
        return Err(io::Error::other("a terminal cannot show binary data; send it to a file"));
    }
    Ok(text(&String::from_utf8_lossy(bytes).replace("\r\n", "\n")).to_string())
}

struct Printable<'a> {
    text: &'a str,
    kept: &'static str,
}

impl Display for Printable<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut written = 0;
        for (at, c) in self.text.char_indices() {
            if is_control(c) && !self.kept.contains(c) {
                f.write_str(&self.text[written..at])?;
                write!(f, "{}", c.escape_default())?;
                written = at + c.len_utf8();
            }
        }
        f.write_str(&self.text[written..])
    }
}

/// C0, DEL, C1, the Unicode line separators, and what overrides the direction of text.
fn is_control(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}
