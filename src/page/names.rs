//! Lists of allowed names, which are asked about each tag, attribute and CSS function.

use std::sync::OnceLock;

pub(super) struct Names {
    words: &'static str,
    by_length: OnceLock<Vec<Vec<&'static str>>>,
}

impl Names {
    /// `words` are in lower case, with a space between them.
    pub const fn new(words: &'static str) -> Self {
        Self { words, by_length: OnceLock::new() }
    }

    pub fn iter(&self) -> impl Iterator<Item = &'static str> {
        self.words.split(' ')
    }

    /// Whether `name` is among them, in any case.
    pub fn has(&self, name: &str) -> bool {
        let by_length = self.by_length.get_or_init(|| {
            let longest = self.iter().map(str::len).max().unwrap_or(0);
            let of_length = |length| self.iter().filter(|it| it.len() == length).collect();
            (0..=longest).map(of_length).collect()
        });
        let is_it = |known: &&str| {
            known.bytes().zip(name.bytes()).all(|(known, it)| known == it.to_ascii_lowercase())
        };
        by_length.get(name.len()).is_some_and(|it| it.iter().any(is_it))
    }
}
