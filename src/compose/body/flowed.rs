//! Writing `format=flowed` text (RFC 3676).

const SIGNATURE: &str = "-- ";

/// The line length, in characters, that §4.2 suggests.
pub(crate) const FLOWED_WIDTH: usize = 72;

/// `text` with each line broken at spaces to fit `width`, so that a reader joins it again.
/// A line that starts with `>` is a quote. Spaces at the end of a line are dropped.
pub(crate) fn flow(text: &str, width: usize) -> String {
    let mut out = String::with_capacity(text.len() + text.len() / 32);
    for line in lines(text) {
        let (marks, rest) = line.split_at(line.len() - line.trim_start_matches('>').len());
        let rest = if marks.is_empty() { rest } else { rest.strip_prefix(' ').unwrap_or(rest) };
        let mut rest = if rest == SIGNATURE { rest } else { rest.trim_end_matches(' ') };
        // Repeating very deep quote marks on each line would outgrow the text.
        let room = if marks.len() < width / 2 { width - marks.len() } else { usize::MAX };
        loop {
            let piece;
            (piece, rest) = rest.split_at(break_in(rest, room));
            // §4.4: a reader takes off one leading space.
            let is_stuffed = piece.starts_with([' ', '>'])
                || piece.starts_with("From ")
                || !marks.is_empty() && !piece.is_empty();
            out.extend([marks, if is_stuffed { " " } else { "" }, piece, "\n"]);
            if rest.is_empty() {
                break;
            }
        }
    }
    if !text.ends_with(['\r', '\n']) {
        out.pop();
    }
    out
}

/// The lines of `text`. CR, LF and CRLF each end one, as they do once the text is written.
pub(crate) fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines().flat_map(|line| line.strip_suffix('\r').unwrap_or(line).split('\r'))
}

/// Where the first line of `paragraph` ends: after the last space that fits, or else the first.
fn break_in(paragraph: &str, room: usize) -> usize {
    let mut found = None;
    for (column, (at, character)) in paragraph.char_indices().enumerate() {
        if let Some(end) = found.filter(|_| column >= room) {
            return end;
        }
        // A line of two dashes and a space would be read as the start of a signature.
        if character == ' ' && &paragraph[..=at] != SIGNATURE {
            found = Some(at + 1);
        }
    }
    paragraph.len()
}
