//! The syntax of HTML (WHATWG HTML §13.2): tokens, character references, and how elements nest.
//!
//! The tokenizer (§13.2.5) finds spans, and allocates nothing. It departs from the standard so that
//! a `title`, `style` or the like cannot hide a whole mail: one that is self-closed is empty, and
//! one that is never closed ends at the next tag. Likewise what follows a `<!--` that is never
//! closed is no comment.

mod element;
mod reference;
pub(crate) mod search;
#[cfg(test)]
mod tests;

use std::ops::Range;

pub(crate) use element::{Element, TagKind};
pub(super) use element::{Ending, OpenElements};
pub(crate) use reference::{
    decode, decode_attribute, decode_reference, push_attribute, push_escaped,
};
use search::{below, equal, find, first, has_at, skip_space, splat, word_at};

/// A range of bytes in the document. Its ends are never inside a UTF-8 character.
pub type Span = Range<usize>;

#[derive(Clone, Debug)]
pub struct Token {
    pub span: Span,
    pub markup: Markup,
}

#[derive(Clone, Debug)]
pub enum Markup {
    /// Text, with its character references not yet decoded.
    Text,
    Start(Tag),
    End(Tag),
    /// A whole element whose content is not markup. If the content ends where the token does,
    /// the end tag is missing.
    Raw(Tag, Span),
    /// A comment, a doctype or a processing instruction.
    Comment,
    /// A `<!--` that no `-->` follows, in a document that goes on with markup.
    UnclosedComment,
    /// A tag or comment that the end of the document cuts short.
    Unfinished,
}

#[derive(Clone, Debug)]
pub struct Tag {
    pub element: Element,
    pub name: Span,
    pub is_self_closed: bool,
}

#[derive(Clone, Debug)]
pub struct Attribute {
    pub name: Span,
    /// The value without its quotes, not yet decoded.
    pub value: Span,
    pub is_quoted: bool,
}

impl Tag {
    #[inline]
    pub fn is(&self, html: &str, name: &str) -> bool {
        html.as_bytes()[self.name.clone()].eq_ignore_ascii_case(name.as_bytes())
    }

    /// Visits the attributes, which are parsed anew on each call.
    pub fn for_each_attribute(&self, html: &[u8], visit: impl FnMut(Attribute)) {
        read_attributes(html, self.name.end, visit);
    }

    /// The first value of an attribute, not yet decoded.
    pub fn attribute(&self, html: &[u8], name: &str) -> Option<Span> {
        let mut found = None;
        self.for_each_attribute(html, |attribute| {
            if html[attribute.name].eq_ignore_ascii_case(name.as_bytes()) {
                found.get_or_insert(attribute.value);
            }
        });
        found
    }
}

/// The tokens of a document, which cover it without gaps.
#[derive(Clone, Debug)]
pub struct Tokens<'a> {
    html: &'a [u8],
    at: usize,
    /// A bit for each kind of raw element whose end tag was sought in vain, so that the search
    /// is not repeated.
    never_closed: u64,
}

/// The bit of [`Tokens::never_closed`] for comments.
const COMMENTS: u64 = 1 << 63;

impl Iterator for Tokens<'_> {
    type Item = Token;

    fn next(&mut self) -> Option<Token> {
        self.next_with(|_| ())
    }
}

impl<'a> Tokens<'a> {
    pub fn new(html: &'a [u8]) -> Self {
        Self::starting_at(html, 0)
    }

    pub fn starting_at(html: &'a [u8], at: usize) -> Self {
        Self { html, at, never_closed: 0 }
    }

    /// Tokens for a look-ahead that stops at the first comment or raw element. Their ends are not
    /// sought, since repeating a failed search for each look-ahead would be quadratic.
    pub fn peeking_at(html: &'a [u8], at: usize) -> Self {
        Self { html, at, never_closed: u64::MAX }
    }

    /// Goes back to the content of a raw element, to read that as markup.
    pub fn reenter(&mut self, tag: &Tag, content: &Span) {
        self.at = content.start;
        // Seeking the same end tag again for each such element inside would be quadratic.
        self.never_closed |= 1 << tag.element.kind as u8;
    }

    /// The next token. The attributes of a start tag go to `visit` as they are passed, even if the
    /// tag then turns out to be unfinished.
    #[inline(always)]
    pub fn next_with(&mut self, visit: impl FnMut(Attribute)) -> Option<Token> {
        let (html, start) = (self.html, self.at);
        let unfinished = (Markup::Unfinished, html.len());
        // No function that is not inlined gives a `Markup`, which can so stay in registers.
        let (markup, end) = match html.get(start..)? {
            [] => return None,
            [b'<', letter, ..] if letter.is_ascii_alphabetic() => {
                match read_tag(html, start + 1, visit) {
                    Some((tag, end)) if tag.element.kind.is_raw() => {
                        let (content_end, element_end) = self.raw(tag.clone(), end);
                        (Markup::Raw(tag, end..content_end), element_end)
                    }
                    Some((tag, end)) => (Markup::Start(tag), end),
                    None => unfinished,
                }
            }
            [b'<', b'/', letter, ..] if letter.is_ascii_alphabetic() => {
                match read_tag(html, start + 2, |_| ()) {
                    Some((tag, end)) => (Markup::End(tag), end),
                    None => unfinished,
                }
            }
            [b'<', b'!' | b'?', ..] | [b'<', b'/', _, ..] => match self.comment(start) {
                Some((true, end)) => (Markup::Comment, end),
                Some((false, end)) => (Markup::UnclosedComment, end),
                None => unfinished,
            },
            _ => (Markup::Text, find(html, start + 1, b'<')),
        };
        self.at = end;
        Some(Token { span: start..end, markup })
    }

    /// Whether the comment at `start` is closed, and where it ends. A doctype, `<?…>` or `</ …>`
    /// counts as one too.
    #[inline(never)]
    fn comment(&mut self, start: usize) -> Option<(bool, usize)> {
        let inside = &self.html[start + 2..];
        let is_proper = self.html[start..].starts_with(b"<!--");
        let unclosed = (false, start + "<!--".len());
        if is_proper && self.never_closed & COMMENTS != 0 {
            return Some(unclosed);
        }
        let mut brackets = memchr::memchr_iter(b'>', inside);
        let first = brackets.next()?;
        let closes = |&at: &usize| {
            inside[..at].ends_with(b"--") || at >= 5 && inside[..at].ends_with(b"--!")
        };
        let end = if !is_proper || closes(&first) { Some(first) } else { brackets.find(closes) };
        self.never_closed |= if end.is_none() { COMMENTS } else { 0 };
        Some(end.map_or(unclosed, |at| (true, start + 3 + at)))
    }

    /// Where the content of a raw element ends, which begins at `start`, and where the element does.
    #[inline(never)]
    fn raw(&mut self, tag: Tag, start: usize) -> (usize, usize) {
        let (html, kind) = (self.html, tag.element.kind);
        let name = &html[tag.name.clone()];
        if tag.is_self_closed {
            return (start, start);
        }
        let bit = 1 << kind as u8;
        let is_sought = self.never_closed & bit == 0 && !name.eq_ignore_ascii_case(b"plaintext");
        match is_sought.then(|| end_of_raw(html, start, name, kind)).flatten() {
            Some(RawEnd::Tag(close)) => return (close.start, close.end),
            Some(RawEnd::SecondStart) => {}
            None => self.never_closed |= bit,
        }
        let mut end = html.len();
        if !matches!(kind, TagKind::Textarea | TagKind::Verbatim) {
            let is_tag = |&at: &usize| {
                html.get(at + 1).is_some_and(|&it| it == b'/' || it.is_ascii_alphabetic())
            };
            let mut brackets = memchr::memchr_iter(b'<', &html[start..]).map(|at| start + at);
            end = brackets.find(is_tag).unwrap_or(end);
        }
        (end, end)
    }
}

/// The tag whose name begins at `start`, and where it ends.
#[inline(always)]
fn read_tag(html: &[u8], start: usize, visit: impl FnMut(Attribute)) -> Option<(Tag, usize)> {
    let name = start..name_end(html, start, TAG_NAME_ENDS);
    let element = Element::named(html, start, name.len());
    let (end, is_self_closed) = read_attributes(html, name.end, visit)?;
    Some((Tag { element, name, is_self_closed }, end))
}

// Sets of bytes below 64, with a bit for each.
const SPACES: u64 = 1 << b' ' | 1 << b'\t' | 1 << b'\n' | 1 << b'\r' | 1 << 0x0c;
const TAG_NAME_ENDS: u64 = SPACES | 1 << b'/' | 1 << b'>';
const ATTRIBUTE_NAME_ENDS: u64 = TAG_NAME_ENDS | 1 << b'=';
const VALUE_ENDS: u64 = SPACES | 1 << b'>';

#[inline(always)]
fn is_in(set: u64, byte: u8) -> bool {
    byte < 64 && set >> byte & 1 != 0
}

/// Where the name at `at` ends. Every letter has bit 6 set, and no delimiter has.
#[inline(always)]
fn name_end(html: &[u8], at: usize, ends: u64) -> usize {
    run_end(html, at, ends, |word| !word & splat(0x40))
}

/// The position of the first byte that is in the set `ends`. `candidates` marks the bytes of a word
/// that may be in the set, and misses none.
#[inline(always)]
fn run_end(html: &[u8], mut at: usize, ends: u64, candidates: impl Fn(u64) -> u64) -> usize {
    loop {
        let marks = candidates(word_at(html, at));
        at += first(marks);
        match html.get(at) {
            None => return html.len(),
            Some(&byte) if is_in(ends, byte) => return at,
            Some(_) => at += 1,
        }
    }
}

/// Reads from the end of a tag's name. Gives where the tag ends, and whether it ends in `/>`.
#[inline(always)]
fn read_attributes(
    html: &[u8],
    mut at: usize,
    mut visit: impl FnMut(Attribute),
) -> Option<(usize, bool)> {
    loop {
        match *html.get(at)? {
            b'>' => return Some((at + 1, false)),
            b'/' if html.get(at + 1) == Some(&b'>') => return Some((at + 2, true)),
            byte if is_in(TAG_NAME_ENDS, byte) => {
                at += 1;
                continue;
            }
            _ => {}
        }
        let name = at..name_end(html, at + 1, ATTRIBUTE_NAME_ENDS);
        at = skip_space(html, name.end);
        let (mut value, mut is_quoted) = (name.end..name.end, false);
        if *html.get(at)? == b'=' {
            at = skip_space(html, at + 1);
            let opening = *html.get(at)?;
            is_quoted = matches!(opening, b'"' | b'\'');
            value = if is_quoted {
                at + 1..find(html, at + 1, opening)
            } else {
                at..run_end(html, at, VALUE_ENDS, |word| below(word, b'!') | equal(word, b'>'))
            };
            at = value.end + usize::from(is_quoted);
        }
        visit(Attribute { name, value, is_quoted });
    }
}

/// What ends the search for the end tag of a raw element.
enum RawEnd {
    Tag(Span),
    /// A second `title` or `style` starts before any end tag, so the first is never closed.
    SecondStart,
}

fn end_of_raw(html: &[u8], start: usize, name: &[u8], kind: TagKind) -> Option<RawEnd> {
    let has_name_at = |at| {
        has_at(html, at, name)
            && html.get(at + name.len()).is_some_and(|&it| is_in(TAG_NAME_ENDS, it))
    };
    // A script may write another script, from within a comment (§13.2.5.20–31).
    let (mut in_comment, mut in_inner_script) = (false, false);
    let mut stops_at_second_start = matches!(kind, TagKind::Title | TagKind::Style);
    for at in memchr::memchr2_iter(b'<', b'>', &html[start..]).map(|at| start + at) {
        if html[at] == b'>' {
            if html[..at].ends_with(b"--") {
                (in_comment, in_inner_script) = (false, false);
            }
        } else if html.get(at + 1) == Some(&b'/') && has_name_at(at + 2) {
            if !in_inner_script {
                let (end, _) = read_attributes(html, at + 2 + name.len(), |_| ())?;
                return Some(RawEnd::Tag(at..end));
            }
            in_inner_script = false;
        } else if kind == TagKind::Script {
            in_inner_script |= in_comment && has_name_at(at + 1);
            in_comment |= html[at..].starts_with(b"<!--");
        } else if stops_at_second_start && has_name_at(at + 1) {
            // A `<style>` within a CSS comment starts nothing.
            let last = |mark| memchr::memmem::rfind(&html[start..at], mark);
            if last(b"/*") <= last(b"*/") {
                return Some(RawEnd::SecondStart);
            }
            stops_at_second_start = false;
        }
    }
    None
}

/// How closely a browser follows the standards for a document (WHATWG HTML §13.2.6.4.1).
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Quirks,
    LimitedQuirks,
    Standards,
}

impl Mode {
    /// The mode that the doctype asks for.
    pub fn of(html: &str) -> Self {
        let prologue = Tokens::new(html.as_bytes()).map_while(|token| match token.markup {
            Markup::Comment | Markup::Text => Some(html[token.span].trim().to_ascii_lowercase()),
            _ => None,
        });
        let doctype = prologue.into_iter().find(|it| it.starts_with("<!doctype"));
        let has = |word| doctype.as_ref().is_some_and(|it| it.contains(word));
        let is_loose = has("transitional") || has("frameset");
        if is_loose && (has("xhtml") || has("4.01") && has(".dtd")) {
            Self::LimitedQuirks
        } else if is_loose || has("html 3") || has("ietf") || has("w3 html") || !has("html") {
            Self::Quirks
        } else {
            Self::Standards
        }
    }
}

/// Whether the `xml` element whose content begins at `start` holds the settings of an Office
/// document: it is closed, and has only elements with a prefix, such as `o:PixelsPerInch`.
#[cold]
pub fn is_office_data(html: &str, start: usize) -> bool {
    let mut has_elements = false;
    for token in Tokens::peeking_at(html.as_bytes(), start) {
        match token.markup {
            Markup::End(tag) if tag.element.kind == TagKind::Xml => return has_elements,
            Markup::Start(tag) | Markup::End(tag) if html[tag.name.clone()].contains(':') => {
                has_elements = true;
            }
            Markup::Text if has_elements || html[token.span].trim_ascii().is_empty() => {}
            _ => break,
        }
    }
    false
}
