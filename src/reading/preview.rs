//! The first words of the body, from as little of it as gives them.

use std::borrow::Cow;

use super::Reading;
use super::alternatives::is_blank_text;
use super::body::unflowed;
use super::roles::{Format, Role};
use crate::html;
use crate::wire::Entity;
use crate::wire::scan::BodyDecoder;

impl Reading<'_> {
    pub(super) fn preview(self, length: usize) -> String {
        let mut preview = Preview { text: String::new(), room: length };
        let is_blank = |index| {
            self.start_of(index, 1).is_none_or(|it| is_blank_text(&it)) && self.is_blank(index)
        };
        if self.roles().all(|(_, role)| !matches!(role, Role::Tnef | Role::SignedData)) {
            for index in self.pieces_by(Format::Plain, &is_blank) {
                if preview.room == 0 {
                    break;
                }
                match self.start_of(index, preview.room) {
                    Some(start) => preview.add(&start),
                    None => {
                        preview = Preview { text: String::new(), room: length };
                        break;
                    }
                }
            }
        }
        if preview.text.is_empty() && length > 0 {
            preview.add(&self.text().unwrap_or_default());
        }
        preview.text
    }

    /// Enough of a piece to fill `length` characters, or all of it. `None` if only the whole text
    /// can tell, as when it may hold a uuencoded file.
    fn start_of(self, index: usize, length: usize) -> Option<String> {
        let entity = self.tree.entity(index)?;
        let is_html = self.role(index) == Role::Text(Format::Html);
        let mut size = length.saturating_mul(4).saturating_add(if is_html { 4096 } else { 256 });
        // The end of a cut text is not to be trusted, so there must be some to spare.
        let spare = length.saturating_add(80);
        loop {
            let start = decode_start(entity, size);
            let text = if is_html {
                html::to_text_up_to(&start, spare.saturating_mul(2), size < entity.raw_body().len())
            } else if start.lines().any(|line| line.starts_with("begin ")) {
                return None;
            } else {
                unflowed(entity.header(), start).into_owned()
            };
            let is_enough = words(&text).flat_map(str::chars).nth(spare).is_some();
            if is_enough || size >= entity.raw_body().len() {
                return (!is_html || !text.is_empty()).then_some(text);
            }
            size = size.saturating_mul(4);
        }
    }
}

/// The text in the first `size` stored bytes of a body, cut between characters.
fn decode_start(entity: Entity<'_>, size: usize) -> Cow<'_, str> {
    let (header, body) = (entity.header(), entity.raw_body());
    let is_wide = || header.declared_charset().is_some_and(|it| it.is_wide());
    if size >= body.len() || is_wide() {
        return entity.read_text().text;
    }
    let mut bytes = Vec::new();
    BodyDecoder::new(header).push(&body[..size], &mut bytes);
    // No multi-byte charset of mail has white space inside a character.
    bytes.truncate(bytes.iter().rposition(u8::is_ascii_whitespace).unwrap_or(0));
    entity.read_as_text(bytes.into()).text
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split_whitespace().filter(|word| !is_blank_text(word))
}

struct Preview {
    text: String,
    /// How many more characters it can take.
    room: usize,
}

impl Preview {
    fn add(&mut self, text: &str) {
        for word in words(text) {
            if !self.text.is_empty() {
                if self.room < 2 {
                    self.room = 0;
                    return;
                }
                self.text.push(' ');
                self.room -= 1;
            }
            for c in word.chars().take(self.room) {
                self.text.push(c);
                self.room -= 1;
            }
        }
    }
}
