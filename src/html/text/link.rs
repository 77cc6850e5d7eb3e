//! Writing where a link leads, after its text.

use super::lines::Lines;
use crate::html::syntax::decode_attribute;
use crate::html::syntax::search::has_at;

/// A link whose text is being written.
pub struct Link<'a> {
    /// The `href`, not yet decoded.
    pub target: &'a str,
    /// The length of the output before its text.
    pub start: usize,
    /// How many elements were open around it.
    pub depth: usize,
}

impl Link<'_> {
    /// Appends ` <target>`, unless the link has no text or its text says the same.
    pub fn finish(&self, lines: &mut Lines) {
        let Some(label) = lines.out.get(self.start..).filter(|label| !label.is_empty()) else {
            return;
        };
        let mut url = decode_attribute(self.target);
        // Without an early exit, the test is vectorised.
        if url.bytes().fold(false, |found, byte| found | !(b' '..0x7f).contains(&byte)) {
            url.to_mut().retain(|c| !c.is_control());
        }
        if leads_elsewhere(&url) && !says(label, &url) {
            lines.out.extend([" <", &url, ">"]);
        }
    }
}

/// Whether a link is of use outside the document.
fn leads_elsewhere(url: &str) -> bool {
    let starts_with = |start: &&str| has_at(url.as_bytes(), 0, start.as_bytes());
    !url.is_empty() && !["#", "javascript:", "data:", "cid:"].iter().any(starts_with)
}

/// Whether `label` ends with the address that `url` is, as a word of its own.
fn says(label: &str, url: &str) -> bool {
    const SCHEMES: [&str; 4] = ["https://", "http://", "mailto:", "tel:"];
    let address = SCHEMES.iter().find_map(|scheme| url.strip_prefix(scheme)).unwrap_or(url);
    let (label, address) = (label.trim_end_matches('/'), address.trim_end_matches('/'));
    let split = label.len().checked_sub(address.len()).and_then(|at| label.split_at_checked(at));
    split.is_some_and(|(before, ending)| {
        ending.eq_ignore_ascii_case(address) && {
            let before = SCHEMES.iter().find_map(|it| before.strip_suffix(it)).unwrap_or(before);
            before.is_empty() || before.ends_with([' ', '\t', '\n'])
        }
    })
}
