//! `format=flowed` text (RFC 3676).

use std::borrow::Cow;
use std::ops::Range;

use crate::simd::Block;
use crate::wire::Header;

const SIGNATURE: &str = "-- ";

/// `text` with its paragraphs unwrapped, if the header says `format=flowed`.
pub(crate) fn unflowed<'a>(header: Header<'_>, text: Cow<'a, str>) -> Cow<'a, str> {
    let Some(media) = header.declared_type() else { return text };
    let says =
        |name, value: &str| media.parameter(name).is_some_and(|it| it.eq_ignore_ascii_case(value));
    if says("format", "flowed") { unwrap(&text, says("delsp", "yes")).into() } else { text }
}

/// Joins the lines of each paragraph, which keeps the quote marks of its first line.
fn unwrap(text: &str, delsp: bool) -> String {
    let (mut out, mut copied) = (String::with_capacity(text.len()), 0);
    let mut remove = |span: Range<usize>| {
        out.push_str(&text[copied..span.start]);
        copied = span.end;
    };
    // The quote depth of the paragraph that the last line left open.
    let mut open = None;
    let (whole, mut next) = (text.strip_suffix('\n').unwrap_or(text), 0);
    for end in Block::positions(whole.as_bytes(), *b"\n").chain([whole.len()]) {
        let start = std::mem::replace(&mut next, end + 1);
        let line = &text[start..end];
        if open.is_none() && !line.starts_with(' ') && !line.ends_with(' ') {
            continue;
        }
        let depth = line.bytes().take_while(|&byte| byte == b'>').count();
        let unquoted = &line[depth..];
        let content = unquoted.strip_prefix(' ').unwrap_or(unquoted);

        // §4.5: a change of depth ends a paragraph even after a soft break.
        if open == Some(depth) && content != SIGNATURE {
            remove(start - 1..end - content.len());
        } else if depth == 0 {
            remove(start..end - content.len());
        }
        let flows = content.ends_with(' ') && content != SIGNATURE;
        if flows && delsp {
            remove(end - 1..end);
        }
        open = flows.then_some(depth);
    }
    out + &text[copied..]
}

#[cfg(test)]
mod tests {
    use super::unwrap;

    #[test]
    fn soft_breaks_join_lines_of_one_depth() {
        for (flowed, text) in [
            ("", ""),
            ("one \ntwo\nthree", "one two\nthree"),
            ("one \n\ntwo \n", "one \ntwo \n"),
            (" From here \n >on\n  indented\n", "From here >on\n indented\n"),
            ("> a \n> b\n>\n>>c \n>>d\n", "> a b\n>\n>>c d\n"),
            ("> a \n>> b \nc\n", "> a \n>> b \nc\n"),
            ("bye \n-- \nKim\n> -- \n> Zoë\n", "bye \n-- \nKim\n> -- \n> Zoë\n"),
        ] {
            assert_eq!(unwrap(flowed, false), text, "{flowed:?}");
        }
    }

    #[test]
    fn delsp_deletes_one_space_at_each_soft_break() {
        assert_eq!(unwrap("日本 \n語  \nok\n-- \nKim", true), "日本語 ok\n-- \nKim");
    }
}
