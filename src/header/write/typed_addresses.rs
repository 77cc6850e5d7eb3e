//! Address lists as people type them, put into the syntax of RFC 5322 §3.4.

use std::borrow::Cow;

use crate::header::address::grammar;
use crate::header::lexer::{Lexeme, LexemeKind, Lexer};
use crate::header::lexical::{inside, is_atext, unescape};
use crate::header::text::Quoted;

/// `text` with a comma for each semicolon that ends no group, and with quotes around the names and
/// local parts that need them.
pub(super) fn normalized(text: &str) -> Cow<'_, str> {
    let may_have_odd_name = text.contains(['(', ')', '[', ']', '"', '\\'])
        || text.split_once('@').is_some_and(|(_, rest)| rest.contains('<'));
    if !may_have_odd_name && !text.contains(';') && !has_stray_dot(text) {
        return text.into();
    }
    let (mut out, mut pending) = (String::new(), Vec::new());
    let (mut in_group, mut in_literal) = (false, false);
    let mut lexer = Lexer::new(text.as_bytes());
    while let Some(lexeme) = lexer.next() {
        in_literal = lexeme.is(b'[') || in_literal && !lexeme.is(b']');
        let separator = match lexeme.kind {
            LexemeKind::Special(byte) if !in_literal && b"<>,:;".contains(&byte) => byte,
            _ => {
                pending.push(lexeme);
                continue;
            }
        };
        out += &match separator {
            // An address that lacks its comma is to be refused, and not to become a name.
            b'<' if has_address(&pending) && !is_repeated(&pending, lexer.rest) => joined(&pending),
            b':' if pending.iter().any(|it| it.is(b'@')) => joined(&pending),
            b'<' | b':' => name(&pending),
            _ => address(&pending),
        };
        pending.clear();
        out.push(if separator == b';' && !in_group { ',' } else { separator.into() });
        in_group = separator == b':' || in_group && separator != b';';
    }
    (out + &address(&pending)).into()
}

/// The address with its local part quoted, if a first, last or doubled dot is all that is wrong
/// with it. Japanese carriers gave out such addresses for years.
pub(super) fn with_quoted_local_part(address: &str) -> Option<String> {
    let (local_part, domain) = address.rsplit_once('@')?;
    let is_words = local_part.bytes().all(|b| is_atext(b) || b == b'.')
        && local_part.bytes().any(is_atext)
        && grammar::halves(address.as_bytes()).is_none();
    let quoted = is_words.then(|| format!("\"{local_part}\"@{domain}"))?;
    grammar::halves(quoted.as_bytes()).is_some().then_some(quoted)
}

fn has_stray_dot(text: &str) -> bool {
    let stands_out = |pair: &[u8]| matches!(pair, [b'.', b'.' | b'@'] | [b' ' | b'<' | b',', b'.']);
    text.starts_with('.') || text.as_bytes().windows(2).any(stands_out)
}

fn has_address(lexemes: &[Lexeme<'_>]) -> bool {
    lexemes.windows(3).any(|it| it[1].is(b'@') && !it[0].is_cfws() && !it[2].is_cfws())
}

/// Whether `name` is the very address that starts `rest`, as in `kim@example.com <kim@example.com>`.
fn is_repeated(name: &[Lexeme<'_>], rest: &[u8]) -> bool {
    let expected = joined(name).trim().trim_matches('\'').to_owned() + ">";
    rest.get(..expected.len()).is_some_and(|it| it.eq_ignore_ascii_case(expected.as_bytes()))
}

/// The name as typed. Only quotes around all of it, comments apart, are syntax.
fn name(lexemes: &[Lexeme<'_>]) -> String {
    use LexemeKind::{Space, Unclosed, Word};
    if lexemes.iter().all(|it| matches!(it.kind, Space | Word | Unclosed)) {
        return joined(lexemes);
    }
    let is_one_word = lexemes.iter().filter(|it| !it.is_cfws()).count() == 1;
    let mut lexemes = lexemes;
    while let [Lexeme { kind: Space, .. }, rest @ ..] | [rest @ .., Lexeme { kind: Space, .. }] =
        lexemes
    {
        lexemes = rest;
    }
    let words = lexemes.iter().map(|it| match it.kind {
        LexemeKind::Quoted if is_one_word => unescape(inside(it.raw)),
        _ => it.raw.into(),
    });
    Quoted(&String::from_utf8_lossy(&words.collect::<Vec<_>>().concat())).to_string()
}

fn address(lexemes: &[Lexeme<'_>]) -> String {
    let typed = joined(lexemes);
    with_quoted_local_part(typed.trim()).unwrap_or(typed)
}

fn joined(lexemes: &[Lexeme<'_>]) -> String {
    String::from_utf8_lossy(&lexemes.iter().map(|it| it.raw).collect::<Vec<_>>().concat()).into()
}
