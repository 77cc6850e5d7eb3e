//! The groups of fields in the status part of a report, and the syntax that their values share.

use crate::codec::line_ends::to_crlf;
use crate::header::charset::unlabelled;
use crate::header::lexer::{LexemeKind, Lexer};
use crate::header::rfc2045::is_token;
use crate::header::{DateTime, Field, decode_words};
use crate::wire::Entity;

/// One group of fields.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Fields(Vec<StatusField>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct StatusField {
    name: Box<str>,
    /// The value, unfolded and decoded.
    text: Box<str>,
    /// The value without its comments, if it has any.
    content: Option<Box<str>>,
}

impl StatusField {
    fn new(raw: &[u8], colon: usize) -> Self {
        let field = Field::new(raw, colon, 0, None);
        let value = field.raw_value();
        // Comments go first, since an encoded word in one may hide a parenthesis.
        let content = value.contains(&b'(').then(|| {
            let pieces = Lexer::new(value)
                .map(|it| if it.kind == LexemeKind::Comment { b" " } else { it.raw });
            let bytes = pieces.collect::<Vec<&[u8]>>().concat();
            decode_words(unlabelled(&bytes, None).trim()).into()
        });
        Self { name: field.name().into(), text: field.text().into(), content }
    }

    fn content(&self) -> &str {
        self.content.as_deref().unwrap_or(&self.text)
    }
}

impl Fields {
    /// The groups of a status part. One ends at a blank line or, where that was left out, when one
    /// of the fields that a group has `once` comes again.
    pub(super) fn read_groups(part: Entity<'_>, once: &[&str], mut take: impl FnMut(Self)) {
        let decoded = part.decoded();
        let text = to_crlf(&decoded, false);
        let (mut group, mut seen) = (Self::default(), vec![false; once.len()]);
        let mut end_group = |group: &mut Self, seen: &mut [bool]| {
            seen.fill(false);
            if !group.0.is_empty() {
                take(std::mem::take(group));
            }
        };
        let (mut lines, mut end) = (text.split_inclusive(|&byte| byte == b'\n').peekable(), 0);
        while let Some(line) = lines.next() {
            let start = end;
            end += line.len();
            let Some(colon) = colon_after_name(line) else {
                if line == b"\r\n" {
                    end_group(&mut group, &mut seen);
                }
                continue;
            };
            // Servers copy a reply of several lines into a field without indenting them.
            while let Some(fold) =
                lines.next_if(|it| *it != b"\r\n" && colon_after_name(it).is_none())
            {
                end += fold.len();
            }
            let field = StatusField::new(&text[start..end], colon);
            if let Some(index) = once.iter().position(|it| it.eq_ignore_ascii_case(&field.name)) {
                if seen[index] {
                    end_group(&mut group, &mut seen);
                }
                seen[index] = true;
            }
            group.0.push(field);
        }
        end_group(&mut group, &mut seen);
    }

    /// The fields of all `parts` as one group, or `None` if there is no part.
    pub(super) fn read_all<'m>(parts: impl Iterator<Item = Entity<'m>>) -> Option<Self> {
        parts.fold(None, |all, part| {
            let mut all: Self = all.unwrap_or_default();
            Self::read_groups(part, &[], |group| all.append(group));
            Some(all)
        })
    }

    pub(super) fn append(&mut self, other: Self) {
        self.0.extend(other.0);
    }

    fn named(&self, name: &str) -> impl Iterator<Item = &StatusField> {
        self.0.iter().filter(move |it| it.name.eq_ignore_ascii_case(name))
    }

    /// The value of the first field with this name, comments included.
    pub(super) fn text(&self, name: &str) -> Option<&str> {
        self.texts(name).next()
    }

    pub(super) fn texts(&self, name: &str) -> impl Iterator<Item = &str> {
        self.named(name).map(|it| &*it.text)
    }

    /// The value of the first field with this name. A comment is no content (RFC 3464 §2.1.1).
    pub(super) fn content(&self, name: &str) -> Option<&str> {
        self.contents(name).next()
    }

    pub(super) fn contents(&self, name: &str) -> impl Iterator<Item = &str> {
        self.named(name).map(StatusField::content)
    }

    pub(super) fn word(&self, name: &str) -> Option<&str> {
        first_word(self.content(name)?)
    }

    pub(super) fn date(&self, name: &str) -> Option<DateTime> {
        self.text(name)?.parse().ok()
    }
}

/// Where the colon is, if `line` starts a field.
fn colon_after_name(line: &[u8]) -> Option<usize> {
    let colon = memchr::memchr(b':', line)?;
    let name = line[..colon].trim_ascii_end();
    (!name.is_empty() && name.iter().all(u8::is_ascii_graphic)).then_some(colon)
}

/// The type, if there is one, and the rest of a value such as `rfc822; kim@example.org`
/// (RFC 3464 §2.1.2).
pub(super) fn split_type(value: &str) -> (&[u8], &str) {
    let mut lexer = Lexer::new(value.as_bytes());
    lexer.skip_cfws();
    let kind = lexer.run(is_token);
    lexer.skip_cfws();
    match lexer.eat(b';') {
        Some(_) => (kind, value[value.len() - lexer.rest.len()..].trim()),
        None => (b"", value),
    }
}

/// The word that `content` starts with. An unclosed comment may follow it directly.
pub(super) fn first_word(content: &str) -> Option<&str> {
    content.trim_start().split([' ', '\t', '(']).next().filter(|word| !word.is_empty())
}

/// The usual spelling of `word`, if it is a `known` one.
pub(super) fn keyword<'w>(word: &'w str, known: &[&'w str]) -> &'w str {
    known.iter().find(|it| it.eq_ignore_ascii_case(word)).unwrap_or(&word)
}
