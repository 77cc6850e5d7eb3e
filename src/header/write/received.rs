//! Making a Received field ASCII. It may hold no encoded word (RFC 2047 §5).

use percent_encoding::{CONTROLS, utf8_percent_encode};

use super::address::ascii_domain;
use super::fold::append_field;
use super::{FieldError, FieldErrorKind};
use crate::header::lexer::{LexemeKind, Lexer};

/// Writes `value` with its domains in their `xn--` form. Other text that is not ASCII is
/// percent-encoded in a comment, which only people read, and refused elsewhere.
pub(super) fn ascii_received(out: &mut Vec<u8>, name: &str, value: &str) -> Result<(), FieldError> {
    let lexemes: Vec<_> = Lexer::new(value.as_bytes()).collect();
    let date = lexemes.iter().rposition(|it| it.is(b';')).unwrap_or(lexemes.len());
    let mut ascii = String::new();
    for (place, lexeme) in lexemes.iter().enumerate() {
        let text = String::from_utf8_lossy(lexeme.raw);
        let is_local_part = lexemes.get(place + 1).is_some_and(|it| it.is(b'@'));
        match lexeme.kind {
            _ if text.is_ascii() => ascii += &text,
            LexemeKind::Comment => push_comment(&mut ascii, &text),
            LexemeKind::Word if place < date && !is_local_part => {
                ascii += &ascii_domain(&text).map_err(|kind| kind.of(name, &text))?;
            }
            _ => return Err(FieldErrorKind::NeedsUtf8.of(name, &text)),
        }
    }
    append_field(out, name, |writer| {
        writer.words(&ascii);
        Ok(())
    })
}

fn push_comment(out: &mut String, comment: &str) {
    const GAPS: [char; 8] = [' ', '\t', '(', ')', '[', ']', '=', '@'];
    for piece in comment.split_inclusive(GAPS) {
        let (word, gap) = piece.split_at(piece.trim_end_matches(GAPS).len());
        let may_be_domain = !word.is_ascii() && word.contains('.') && gap != "@";
        match may_be_domain.then(|| ascii_domain(word)) {
            Some(Ok(domain)) => out.push_str(&domain),
            _ => out.extend(utf8_percent_encode(word, CONTROLS)),
        }
        out.push_str(gap);
    }
}
