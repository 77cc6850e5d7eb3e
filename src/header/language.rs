//! Content-Language (RFC 3282).

use super::lexer::{LexemeKind, Lexer};
use super::lexical::inside;

/// The tags of `Language-List = Language-Tag *("," [CFWS] Language-Tag)`.
pub(super) fn tags(value: &[u8]) -> impl Iterator<Item = &str> {
    Lexer::new(value)
        .filter_map(|lexeme| match lexeme.kind {
            LexemeKind::Word => Some(lexeme.raw),
            LexemeKind::Quoted => Some(inside(lexeme.raw)),
            _ => None,
        })
        .filter(|tag| is_language_tag(tag))
        .filter_map(|tag| str::from_utf8(tag).ok())
}

/// `1*8ALPHA *("-" 1*8(ALPHA / DIGIT))`, or a locale name with `_` for `-`.
fn is_language_tag(tag: &[u8]) -> bool {
    let is_subtag =
        |part: &[u8]| matches!(part.len(), 1..=8) && part.iter().all(u8::is_ascii_alphanumeric);
    tag.first().is_some_and(u8::is_ascii_alphabetic)
        && tag.split(|b| b"-_".contains(b)).all(is_subtag)
}
