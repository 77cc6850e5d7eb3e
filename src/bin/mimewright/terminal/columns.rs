//! Fits text into a column, by the cells that it takes on a terminal.

use unicode_width::UnicodeWidthStr;

/// More characters than this to a cell are marks piled on one letter.
const MOST_CHARACTERS_PER_CELL: usize = 4;

/// The start of `text`, in exactly `width` cells.
pub fn fit(text: &str, width: usize) -> String {
    let ends = text.char_indices().map(|(at, _)| at);
    shorten(text, width, ends.map(|end| format!("{}…", &text[..end])))
}

/// The end of `text`, in exactly `width` cells. That is the part of a path that tells most.
pub fn fit_end(text: &str, width: usize) -> String {
    let starts = text.char_indices().rev().map(|(at, c)| at + c.len_utf8());
    shorten(text, width, starts.map(|start| format!("…{}", &text[start..])))
}

/// `text` if it fits, and else the last of the ever longer `short_forms` that does.
fn shorten(text: &str, width: usize, short_forms: impl Iterator<Item = String>) -> String {
    let fitting = if text.width() <= width {
        text.to_owned()
    } else {
        let forms = short_forms.take(width * MOST_CHARACTERS_PER_CELL);
        forms.take_while(|form| form.width() <= width).last().unwrap_or_default()
    };
    format!("{fitting}{}", " ".repeat(width - fitting.width()))
}
