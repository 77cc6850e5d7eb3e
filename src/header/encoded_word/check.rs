//! Reports encoded words that are malformed, or are where RFC 2047 §5 forbids them.

use super::decode::decode;
use super::grammar::{find, find_in_text};
use crate::codec::charset::Charset;
use crate::diagnostic::{Code, Findings};
use crate::header::lexer::{LexemeKind, Lexer};
use crate::header::lexical::{before, inside, is_q_safe, is_space};

/// The kind of text around an encoded word, which decides what it may hold and touch (§5).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Context {
    Text,
    Comment,
    Phrase,
}

impl Context {
    fn allows_next_to_a_word(self, byte: u8) -> bool {
        is_space(byte)
            || match self {
                Self::Text => false,
                Self::Comment => b"()".contains(&byte),
                // A word in quotes has been reported already.
                Self::Phrase => b"()\"".contains(&byte),
            }
    }

    fn allows_in_a_word(self, byte: u8) -> bool {
        match self {
            Self::Text => true,
            Self::Comment => !b"()\"\\".contains(&byte),
            Self::Phrase => is_q_safe(byte) || b"=_".contains(&byte),
        }
    }
}

/// Reports what is wrong with the encoded words in `raw`.
pub(crate) fn check(
    raw: &[u8],
    context: Context,
    fallback: Option<Charset>,
    findings: &mut Findings,
) {
    if !findings.wanted() || find_in_text(raw).is_none() {
        return;
    }
    decode(raw, fallback, findings);
    if context != Context::Phrase {
        return check_placement(raw, context, findings);
    }
    for quoted in Lexer::new(raw).filter(|lexeme| lexeme.kind == LexemeKind::Quoted) {
        forbid(inside(quoted.raw), findings);
    }
    check_around_comments(raw, findings, |words, findings| {
        check_placement(words, context, findings);
    });
}

/// Reports the encoded words in an `addr-spec`, which allows them only in its comments.
pub(crate) fn check_address(raw: &[u8], findings: &mut Findings) {
    if raw.contains(&b'=') {
        check_around_comments(raw, findings, forbid);
    }
}

/// Checks the words in each comment of `raw`, and has `check_rest` check what lies between those.
fn check_around_comments(
    raw: &[u8],
    findings: &mut Findings,
    check_rest: impl Fn(&[u8], &mut Findings),
) {
    let mut unchecked = raw;
    let mut lexer = Lexer::new(raw);
    while let Some(lexeme) = lexer.next() {
        if lexeme.kind == LexemeKind::Comment {
            check_rest(before(before(unchecked, lexer.rest), lexeme.raw), findings);
            check_placement(lexeme.raw, Context::Comment, findings);
            unchecked = lexer.rest;
        }
    }
    check_rest(unchecked, findings);
}

fn check_placement(raw: &[u8], context: Context, findings: &mut Findings) {
    let mut rest = raw;
    while let Some((_, word, after)) = find(rest) {
        let neighbours = [before(before(raw, after), word.raw).last(), after.first()];
        if !neighbours.into_iter().flatten().all(|&byte| context.allows_next_to_a_word(byte)) {
            findings.mark(Code::MisplacedEncodedWord, word.raw);
        }
        // Decoding has reported a word that is malformed in any context.
        if word.is_well_formed() && !word.text.iter().all(|&byte| context.allows_in_a_word(byte)) {
            findings.mark(Code::InvalidEncodedWord, word.raw);
        }
        rest = after;
    }
}

/// Reports each encoded word in `raw`, which is a place that allows none.
pub(crate) fn forbid(mut raw: &[u8], findings: &mut Findings) {
    while findings.wanted()
        && let Some((_, word, rest)) = find(raw)
    {
        findings.mark(Code::MisplacedEncodedWord, word.raw);
        raw = rest;
    }
}
