//! The lines of a body and their quote marks, found without looking at each line.

use std::iter::successors;

use super::words::{Meaning, heading_of, is_blank, is_decoration};
use crate::simd::Block;

/// No mail program wraps lines at fewer characters.
const NARROWEST_WRAP: usize = 60;

/// A line of a text.
#[derive(Clone, Copy)]
pub(super) struct Line<'t> {
    whole: &'t str,
    pub start: usize,
    /// The place after the line break.
    pub end: usize,
    /// How many `>` marks it starts with.
    pub depth: usize,
    /// The line without its marks, and without the blanks around it.
    pub content: &'t str,
}

impl<'t> Line<'t> {
    /// The line that starts at `start`.
    pub fn at(whole: &'t str, start: usize) -> Option<Self> {
        let rest = whole.get(start..).filter(|it| !it.is_empty())?;
        let length = memchr::memchr(b'\n', rest.as_bytes()).map_or(rest.len(), |at| at + 1);
        let (mut content, mut depth) = (&rest[..length], 0);
        // An mbox puts a `>` before "From ".
        while let Some(after) = after_mark(content).filter(|_| !rest.starts_with(">From ")) {
            (content, depth) = (after, depth + 1);
        }
        content = content.trim_ascii();
        if let [0x80..=0xff, ..] | [.., 0x80..=0xff] = content.as_bytes() {
            content = content.trim_matches(is_blank);
        }
        Some(Self { whole, start, end: start + length, depth, content })
    }

    /// The first line from `start` on that has a colon, a `>` mark or two dashes. Any other is no
    /// quote and begins none. A few more are picked, where that makes the search simpler.
    pub fn next_notable(whole: &'t str, start: usize) -> Option<Self> {
        let bytes = whole.as_bytes();
        let is_first = bytes.get(start) == Some(&b'>');
        let marks = |block: Block, next: Block| {
            let is_mark = (block.equal(b'\n') | block.equal(b' ')) & next.equal(b'>');
            // The colon of a URL does not count. 0x9a is the last byte of a fullwidth one.
            let is_colon = block.equal(b':') & !next.equal(b'/') | block.equal(0x9a);
            is_mark | is_colon | block.equal(b'-') & next.equal(b'-')
        };
        let found = if is_first { start } else { find_pair(bytes, start, marks)? };
        let found = found + usize::from(bytes[found] == b'\n');
        let line = memchr::memrchr(b'\n', &bytes[start..found]).map_or(start, |at| start + at + 1);
        Self::at(whole, line)
    }

    /// The last of the lines with marks that follow this one without a gap.
    pub fn last_marked(self) -> Self {
        let (mut last, bytes) = (self, self.whole.as_bytes());
        loop {
            let leaves = |block: Block, next: Block| block.equal(b'\n') & !next.equal(b'>');
            let end = find_pair(bytes, last.end - 1, leaves).map_or(bytes.len(), |at| at + 1);
            last = Self::ending_at(self.whole, end).unwrap_or(last);
            match last.below().next().filter(|it| it.depth > 0) {
                Some(indented) => last = indented,
                None => return last,
            }
        }
    }

    pub fn ending_at(whole: &'t str, end: usize) -> Option<Self> {
        let before = &whole.as_bytes()[..end.checked_sub(1)?];
        Self::at(whole, memchr::memrchr(b'\n', before).map_or(0, |at| at + 1))
    }

    /// The lines below this one.
    pub fn below(self) -> impl Iterator<Item = Self> + Clone {
        let mut end = self.end;
        std::iter::from_fn(move || Self::at(self.whole, end).inspect(|line| end = line.end))
    }

    /// This line and those below it.
    pub fn and_below(self) -> impl Iterator<Item = Self> + Clone {
        std::iter::once(self).chain(self.below())
    }

    /// The lines above this one, nearest first, that start at `floor` or later.
    pub fn above(self, floor: usize) -> impl Iterator<Item = Self> {
        let previous =
            move |it: &Self| (it.start > floor).then(|| Self::ending_at(it.whole, it.start))?;
        successors(previous(&self), previous)
    }

    pub fn has_text(&self) -> bool {
        !self.content.is_empty()
    }

    pub fn is_empty(&self) -> bool {
        self.content.is_empty() && self.depth == 0
    }

    pub fn is_rule(&self) -> bool {
        self.content.len() > 2 && self.content.chars().all(is_decoration)
    }

    pub fn ends_in_colon(&self) -> bool {
        let content = self.content.strip_suffix('*').unwrap_or(self.content);
        content.ends_with(':') || content.ends_with('：')
    }

    pub fn ends_forward(&self) -> bool {
        let title = || self.content.trim_start_matches(is_decoration);
        self.raw().starts_with("--") && heading_of(title()) == Some(Meaning::EndOfForward)
    }

    pub fn is_at_top(self) -> bool {
        !self.above(0).any(|it| it.has_text())
    }

    /// Whether the line is so long that `next_word` may have been wrapped from it.
    pub fn is_full(self, next_word: &str) -> bool {
        self.raw().chars().chain(next_word.chars()).nth(NARROWEST_WRAP).is_some()
    }

    /// The line as written, without its line break.
    pub fn raw(self) -> &'t str {
        let line = &self.whole[self.start..self.end];
        line.strip_suffix('\n').unwrap_or(line)
    }

    /// The text from this line to `last`.
    pub fn through(self, last: Self) -> &'t str {
        &self.whole[self.start..last.end]
    }

    /// The width of the blanks that the line starts with.
    pub fn indent(self) -> usize {
        let blanks = self.raw().chars().take_while(|it| it.is_whitespace());
        blanks.map(|it| if it == '\t' { 8 } else { 1 }).sum()
    }
}

/// What follows the `>` that starts a line. One that is indented further is part of a listing.
pub(super) fn after_mark(line: &str) -> Option<&str> {
    let indent = line.bytes().take(3).take_while(|&it| it == b' ').count();
    line[indent..].strip_prefix('>')
}

/// The first place from `start` that `marks` picks, given the bytes there and one further on.
#[inline(always)]
fn find_pair(bytes: &[u8], start: usize, marks: impl Fn(Block, Block) -> u32) -> Option<usize> {
    (start..bytes.len()).step_by(Block::SIZE).find_map(|at| {
        let found = marks(Block::at(bytes, at), Block::at(bytes, at + 1));
        (found != 0).then(|| at + found.trailing_zeros() as usize)
    })
}
