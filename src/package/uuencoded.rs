//! Finding uuencoded files in plain text.

use std::iter::successors;
use std::ops::Range;

use crate::codec::uuencode;
use crate::simd::find_line_start;

/// A uuencoded file, as ranges of the text around it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Block {
    pub name: Range<usize>,
    /// The whole block, from the `begin` line through the line break after `end`.
    pub range: Range<usize>,
}

impl Block {
    /// The file's name and content. `text` is the one that the block was found in.
    pub(crate) fn decode(&self, text: &str) -> (Option<String>, Vec<u8>) {
        let name = Some(text[self.name.clone()].to_owned()).filter(|it| !it.is_empty());
        (name, uuencode::decode(text[self.range.clone()].as_bytes()))
    }
}

/// The blocks that have a `begin` line, only data lines, and an `end` line.
pub(crate) fn find(text: &str) -> impl Iterator<Item = Block> {
    let text = text.as_bytes();
    let next = |from: usize| Some(from + find_line_start(&text[from..], *b"beg")? + 1);
    let first = if text.starts_with(b"beg") { Some(0) } else { next(0) };
    // The search is linear: a `begin` line is never valid data, so `block_at` stops at the next.
    successors(first, move |&start| next(start)).filter_map(|start| block_at(text, start))
}

/// `text` with these of its blocks cut out.
pub(crate) fn without<'b>(text: &str, blocks: impl IntoIterator<Item = &'b Block>) -> String {
    let (mut kept, mut from) = (String::new(), 0);
    for block in blocks {
        kept.push_str(&text[from..block.range.start]);
        from = block.range.end;
    }
    kept + &text[from..]
}

/// Whether a line is `begin`, an octal mode and any file name.
pub(crate) fn is_begin_line(line: &[u8]) -> bool {
    name_in(line).is_some()
}

/// Where the file name is, in a `begin` line.
pub(crate) fn name_in(line: &[u8]) -> Option<Range<usize>> {
    let line = line.trim_ascii_end();
    let mode = line.strip_prefix(b"begin ")?.trim_ascii_start();
    let digits = mode.iter().take_while(|byte| matches!(byte, b'0'..=b'7')).count();
    let name = mode[digits..].trim_ascii_start();
    let is_apart = matches!(mode[digits..], [] | [b' ', ..]);
    ((3..=6).contains(&digits) && is_apart).then_some(line.len() - name.len()..line.len())
}

fn block_at(text: &[u8], start: usize) -> Option<Block> {
    let mut lines = text[start..].split_inclusive(|&byte| byte == b'\n');
    let begin = lines.next()?;
    let name = name_in(begin)?;
    let mut end = start + begin.len();
    let mut has_whole_line = false;
    for line in lines {
        end += line.len();
        if line.trim_ascii_end() == b"end" {
            return has_whole_line.then_some(Block {
                name: start + name.start..start + name.end,
                range: start..end,
            });
        }
        has_whole_line |= is_whole(line)?;
    }
    None
}

/// Whether a data line is as long as it says, or `None` if it is no data line.
///
/// Transports strip the trailing spaces that old encoders wrote for zeros.
pub(crate) fn is_whole(line: &[u8]) -> Option<bool> {
    let line = line.strip_suffix(b"\n").unwrap_or(line);
    let line = line.strip_suffix(b"\r").unwrap_or(line);
    let Some((count, digits)) = line.split_first() else {
        return Some(false);
    };
    let count = uuencode::value(*count);
    // Some encoders add a checksum of one or two characters.
    let fits = digits.trim_ascii_end().len() <= count.div_ceil(3) * 4 + 2;
    (fits && line.iter().all(|byte| matches!(byte, b' '..=b'`')))
        .then_some(digits.len() >= count * 4 / 3)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_are_found_between_prose() {
        for (block, name) in [
            ("begin 644 cat.txt\n#8V%T\n`\nend\n", "cat.txt"),
            ("begin 0600 two words \r\n#8V%T\r\n\r\nend\r\n", "two words"),
            ("begin 644 empty\n`\nend\n", "empty"),
            ("begin 644 \n#8V%T\n`\nend\n", ""),
        ] {
            let text = format!("begin 644 is how it starts:\n{block}and again\n{block}");
            let blocks: Vec<_> = find(&text).collect();
            assert_eq!(blocks.len(), 2, "{block:?}");
            for found in blocks {
                assert_eq!((&text[found.range], &text[found.name]), (block, name));
            }
        }
    }

    #[test]
    fn prose_is_no_block() {
        for text in [
            "begin 644 times\nand then\nend\n",
            "begin 644 times\nSHOUTING\n\nend\n",
            "begin 644 times\nend\n",
            "begin 2024\nand then\nend\n",
            "begin 2024\n\nend\n",
            "begin 100\n  PRINT X\nend\n",
            "begin 644 cut\n#8V%T\n",
            "> begin 644 quoted\n#8V%T\n`\nend\n",
        ] {
            assert_eq!(find(text).next(), None, "{text:?}");
        }
    }

    #[test]
    fn a_begin_line_has_a_mode() {
        assert!(is_begin_line(b"begin 644 a\r\n"));
        for line in ["begin 644a", "begin 999 a", "begin 6 a", "begin at once"] {
            assert!(!is_begin_line(line.as_bytes()), "{line:?}");
        }
    }
}
