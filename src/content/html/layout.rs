//! Setting words into lines, with quote marks and list indents before them.
//!
//! Spaces and breaks are owed until the next word, so none is left dangling.

/// Deeper levels add nothing to the margin, which keeps the output linear.
const MAX_LEVELS: usize = 10;

#[derive(Default)]
pub(super) struct Layout {
    out: String,
    /// What each level puts before a line.
    margin: Vec<Level>,
    excess_levels: usize,
    /// How many levels the last line and the next have in common.
    shared_levels: usize,
    owed_breaks: usize,
    /// Spaces that do not collapse.
    owed_spaces: usize,
    /// What parts the next word from the last, if they share a line.
    owed_gap: Option<char>,
    /// Where the first word since `mark` starts.
    marked: Option<usize>,
}

enum Level {
    Quote,
    /// A list item, and whether its marker has been written.
    Item(String, bool),
}

impl Layout {
    /// Text in which white space collapses.
    pub fn text(&mut self, text: &str) {
        let is_space = |c| matches!(c, ' ' | '\t' | '\n' | '\r' | '\x0c' | '\u{a0}');
        for piece in text.split_inclusive(is_space) {
            let word = piece.strip_suffix(is_space).unwrap_or(piece);
            if !word.chars().all(is_filler) {
                self.word(word.trim_matches(['\u{200b}', '\u{feff}']));
            }
            match &piece[word.len()..] {
                "" => {}
                "\u{a0}" => self.owed_spaces += 1,
                _ => self.owed_gap = self.owed_gap.or(Some(' ')),
            }
        }
    }

    /// Text in which every space and line break counts.
    pub fn preformatted(&mut self, text: &str) {
        for (index, line) in text.split('\n').enumerate() {
            self.owed_breaks += usize::from(index > 0);
            if !line.is_empty() {
                self.word(&line.replace('\u{a0}', " "));
            }
        }
    }

    /// Ends the line. A run of these leaves one blank line.
    pub fn line_break(&mut self) {
        self.owed_breaks += usize::from(self.owed_breaks < 2);
        self.owed_spaces = 0;
    }

    /// The edge of a block: 1 asks for a new line, 2 for a blank line as well.
    pub fn boundary(&mut self, breaks: usize) {
        // A line of no-break spaces is how editors write an empty one.
        if self.owed_spaces > 0 {
            self.line_break();
        }
        self.owed_breaks = self.owed_breaks.max(breaks);
    }

    pub fn next_cell(&mut self) {
        self.owed_spaces = 0;
        self.owed_gap = Some('\t');
    }

    pub fn indent_quote(&mut self) {
        self.indent(Level::Quote);
    }

    pub fn indent_item(&mut self, marker: String) {
        self.indent(Level::Item(marker, false));
    }

    fn indent(&mut self, level: Level) {
        if self.margin.len() < MAX_LEVELS {
            self.margin.push(level);
        } else {
            self.excess_levels += 1;
        }
    }

    pub fn outdent(&mut self) {
        if self.excess_levels > 0 {
            self.excess_levels -= 1;
        } else {
            self.margin.pop();
            self.shared_levels = self.shared_levels.min(self.margin.len());
        }
    }

    pub fn mark(&mut self) {
        self.marked = None;
    }

    /// The words since `mark`, if there are any.
    pub fn since_mark(&self) -> Option<&str> {
        self.out.get(self.marked?..)
    }

    /// Adds to the last word, ahead of anything owed.
    pub fn append(&mut self, text: &str) {
        self.out.push_str(text);
    }

    pub fn finish(mut self) -> String {
        if !self.out.is_empty() {
            self.out.push('\n');
        }
        self.out
    }

    fn word(&mut self, word: &str) {
        let gap = self.owed_gap.take();
        if self.out.is_empty() || self.owed_breaks > 0 {
            self.start_line();
        } else {
            self.out.extend(gap);
        }
        self.out.extend(std::iter::repeat_n(' ', self.owed_spaces));
        (self.owed_breaks, self.owed_spaces) = (0, 0);
        self.marked.get_or_insert(self.out.len());
        self.out.push_str(word);
    }

    fn start_line(&mut self) {
        if !self.out.is_empty() {
            for _ in 1..self.owed_breaks {
                self.out.push('\n');
                self.write_margin(self.shared_levels);
                self.out.truncate(self.out.trim_end_matches(' ').len());
            }
            self.out.push('\n');
        }
        self.shared_levels = self.margin.len();
        self.write_margin(self.shared_levels);
    }

    fn write_margin(&mut self, levels: usize) {
        for level in &mut self.margin[..levels] {
            match level {
                Level::Quote => self.out.push_str("> "),
                Level::Item(marker, true) => self.out.extend(marker.chars().map(|_| ' ')),
                Level::Item(marker, written) => {
                    self.out.push_str(marker);
                    *written = true;
                }
            }
        }
    }
}

/// Invisible characters, with which newsletters pad their preview text.
fn is_filler(c: char) -> bool {
    matches!(
        c,
        '\u{ad}' | '\u{34f}' | '\u{2007}' | '\u{200b}'..='\u{200d}' | '\u{2060}' | '\u{feff}'
    )
}
