//! Reads CSS declarations, blocks and URLs, and confines a style sheet to one element.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::fmt::Write;

use super::syntax::Span;
use super::syntax::search::{has_at, skip_space};
use crate::simd::Block;

/// The declarations of a `style` attribute or a rule, as a browser divides them (CSS Syntax
/// §5.4.5).
#[inline(always)]
pub(crate) fn declarations(mut css: &str) -> impl Iterator<Item = Declaration<'_>> {
    std::iter::from_fn(move || {
        while !css.is_empty() {
            let (text, rest) = css.split_at(find_outside(css, b";"));
            css = rest.get(1..).unwrap_or_default();
            if let Some(declaration) = Declaration::of(text.trim_ascii()) {
                return Some(declaration);
            }
        }
        None
    })
}

/// Visits each block of a style sheet, in whatever rule or at-rule it is nested, with its prelude
/// and its own declarations.
pub(super) fn for_each_block(sheet: &str, mut visit: impl FnMut(&str, &[Declaration<'_>])) {
    let sheet = without_comments(sheet);
    let (mut rest, mut open, mut found) = (&*sheet, Vec::new(), Vec::new());
    while !rest.is_empty() || !open.is_empty() {
        let (piece, after) = rest.split_at(find_outside(rest, b"{};"));
        rest = after.get(1..).unwrap_or_default();
        if after.starts_with('{') {
            open.push((piece.trim_ascii(), found.len()));
            continue;
        }
        found.extend(Declaration::of(piece.trim_ascii()));
        if let Some((prelude, first)) = open.pop_if(|_| !after.starts_with(';')) {
            visit(prelude, &found[first..]);
            found.truncate(first);
        }
    }
}

/// One `name: value` of a `style` attribute or a rule.
#[derive(Clone, Copy)]
pub(crate) struct Declaration<'a> {
    /// The source text, without its semicolon.
    pub text: &'a str,
    colon: usize,
    has_plain_name: bool,
}

impl<'a> Declaration<'a> {
    #[inline(always)]
    fn of(text: &'a str) -> Option<Self> {
        let name = text.bytes().take_while(|&byte| is_plain(byte)).count();
        let colon = match text.as_bytes().get(name)? {
            b':' => name,
            _ => find_colon(text)?,
        };
        Some(Self { text, colon, has_plain_name: colon == name })
    }

    /// The property, in lower case and without comments or escapes.
    #[inline]
    pub fn name(&self) -> Cow<'a, str> {
        let name = &self.text[..self.colon];
        if self.has_plain_name { name.into() } else { normalised(name) }
    }

    /// The value as it is written, which costs nothing to find.
    #[inline]
    pub fn raw_value(&self) -> &'a str {
        &self.text[self.colon + 1..]
    }

    /// The value, in lower case and without comments or escapes, and whether it is `!important`.
    pub fn value(&self) -> (Cow<'a, str>, bool) {
        let value = normalised(self.raw_value().trim_ascii_start());
        let before =
            value.strip_suffix("important").and_then(|it| it.trim_ascii_end().strip_suffix('!'));
        match (before.map(|it| it.trim_ascii_end().len()), value) {
            (None, value) => (value, false),
            (Some(length), Cow::Borrowed(value)) => (value[..length].into(), true),
            (Some(length), value) => (value[..length].to_owned().into(), true),
        }
    }
}

#[inline(never)]
fn find_colon(text: &str) -> Option<usize> {
    Some(find_outside(text, b":")).filter(|&colon| colon < text.len())
}

/// Whether a byte of a property name needs no normalising.
#[inline(always)]
fn is_plain(byte: u8) -> bool {
    byte.is_ascii_lowercase() | (byte == b'-')
}

#[inline]
fn normalised(text: &str) -> Cow<'_, str> {
    if !text
        .bytes()
        .fold(false, |found, it| found | it.is_ascii_uppercase() | (it == b'/') | (it == b'\\'))
    {
        return text.trim_ascii().into();
    }
    unescape(without_comments(text).trim_ascii()).to_ascii_lowercase().into()
}

/// The pieces of a list, each trimmed.
pub(super) fn split(mut css: &str, separator: u8) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let end = (!css.is_empty()).then(|| find_outside(css, &[separator]))?;
        let piece = css[..end].trim_ascii();
        css = css.get(end + 1..).unwrap_or_default();
        Some(piece)
    })
}

/// The last compound of a selector, which describes the element that is styled.
pub(super) fn subject(mut selector: &str) -> &str {
    while let Some(later) = selector.get(find_outside(selector, b" \t\r\n>+~") + 1..) {
        selector = later;
    }
    selector
}

/// Rewrites a style sheet to apply only within the element of class `scope`, which replaces `body`,
/// and to the element around it, which replaces `html`.
///
/// The at-rules of [`GROUP_RULES`] and nested rules are kept. Others, such as `@import` and
/// `@font-face`, are dropped.
pub(super) fn confine(sheet: &str, scope: &str, names: &RootNames) -> String {
    let sheet = without_comments(sheet);
    // For each open block, whether it is a style rule or lies in one.
    let (mut css, mut rest, mut open) = (String::new(), &*sheet, Vec::new());
    while !rest.is_empty() {
        let is_in_rule = open.last() == Some(&true);
        rest = rest.trim_start();
        let after_marker = rest.strip_prefix("<!--").or(rest.strip_prefix("-->"));
        if let Some(after) = after_marker.filter(|_| !is_in_rule) {
            rest = after;
            continue;
        }
        let is_at_rule = rest.starts_with('@');
        let end = find_outside(rest, if is_at_rule || is_in_rule { b"{};" } else { b"{}" });
        let (piece, stop) = (rest[..end].trim_ascii(), rest.as_bytes().get(end).copied());
        rest = rest.get(end + 1..).unwrap_or_default();
        let is_whole = is_self_contained(piece);
        let is_named = |name: &&str| is_at_rule && has_at(piece.as_bytes(), 1, name.as_bytes());
        if stop != Some(b'{') {
            if is_whole && (is_named(&"layer") || is_in_rule && Declaration::of(piece).is_some()) {
                css.extend([piece, ";"]);
            }
            if stop == Some(b'}') && open.pop().is_some() {
                css.push_str("}\n");
            }
        } else if is_whole && GROUP_RULES.iter().any(is_named) {
            // With a space after it, the `<` of a range needs no escape.
            css.extend([&piece.replace('<', "< ").replace("< =", "<="), "{\n"]);
            open.push(is_in_rule);
        } else if is_whole && !is_at_rule && is_selector_list(piece) && open.len() < MOST_NESTING {
            for (index, selector) in split(piece, b',').enumerate() {
                css.push_str(if index == 0 { "" } else { "," });
                match (is_in_rule, selector.find('&')) {
                    (false, _) => push_selector(&mut css, selector, scope, names),
                    (true, Some(0)) => css.push_str(selector),
                    (true, Some(_)) => css.extend([".", scope, " ", selector]),
                    (true, None) => css.extend(["& ", selector]),
                }
            }
            css.push('{');
            open.push(true);
        } else {
            rest = rest.get(find_outside(rest, b"}") + 1..).unwrap_or_default();
        }
    }
    css.extend(open.iter().map(|_| "}\n"));
    without_tags(&css)
}

/// A browser may take exponential time over rules that are nested more deeply.
const MOST_NESTING: usize = 8;

/// The at-rules that only group other rules.
pub(crate) const GROUP_RULES: [&str; 3] = ["media", "supports", "layer"];

fn is_selector_list(prelude: &str) -> bool {
    !prelude.is_empty() && !split(prelude, b',').any(str::is_empty)
}

/// Escapes each `<` that could start a tag, and so end a `style` element.
pub(crate) fn without_tags(css: &str) -> String {
    let mut pieces = css.split('<');
    let first = pieces.next().unwrap_or_default();
    let others = pieces.flat_map(|it| [if it.starts_with([' ', '=']) { "<" } else { "\\3c " }, it]);
    [first].into_iter().chain(others).collect()
}

/// The element that replaces `html` has the class of the scope with this suffix.
pub(super) const ROOT_SUFFIX: &str = "-root";

/// The characters that end a name in a selector.
const NAME_ENDS: &str = " \t\r\n>+~.#[:";

/// The classes and ids of the `html` and `body` elements, each as a selector in lower case.
pub(super) struct RootNames(BTreeSet<String>);

impl RootNames {
    pub fn new(classes: &str, id: &str) -> Self {
        let classes = classes.split_ascii_whitespace().map(|class| format!(".{class}"));
        let ids = id.split_ascii_whitespace().map(|id| format!("#{id}"));
        Self(classes.chain(ids).map(|name| name.to_ascii_lowercase()).collect())
    }

    /// Whether `selector` starts with one of these classes or ids.
    fn has_first_of(&self, selector: &str) -> bool {
        let mut ends = selector.match_indices(|c| NAME_ENDS.contains(c)).map(|(at, _)| at);
        let end = ends.find(|&at| at > 0).unwrap_or(selector.len());
        self.0.contains(&selector[..end].to_ascii_lowercase())
    }
}

fn push_selector(css: &mut String, mut selector: &str, scope: &str, names: &RootNames) {
    let (mut qualifiers, mut combinator, mut is_in_body) = (String::new(), " ", false);
    while let Some(after) = after_root(selector) {
        is_in_body |= has_at(selector.as_bytes(), 0, b"body");
        let (own, later) = after.split_at(find_outside(after, b" \t\r\n>+~"));
        qualifiers.push_str(own);
        selector = later.trim_ascii_start();
        if let Some(child) = selector.strip_prefix('>').map(str::trim_ascii_start) {
            (selector, combinator) = (child, ">");
        } else {
            combinator = " ";
        }
    }
    let suffix = if selector.is_empty() && !is_in_body { ROOT_SUFFIX } else { "" };
    css.extend([".", scope, suffix, &qualifiers]);
    if !selector.is_empty() {
        css.extend([combinator, selector]);
    }
    // The selector may start with a class or id of `html` or `body`, so `.dark p` gives
    // `.scope.dark p` as well as `.scope .dark p`.
    if !is_in_body && names.has_first_of(selector) {
        css.extend([",.", scope, &qualifiers, selector]);
    }
}

/// The rest of a selector that starts with the root or the body.
fn after_root(selector: &str) -> Option<&str> {
    let bytes = selector.as_bytes();
    let root = ["html", "body", ":root"].into_iter().find(|it| has_at(bytes, 0, it.as_bytes()))?;
    let rest = &selector[root.len()..];
    (rest.is_empty() || rest.starts_with(|c| NAME_ENDS.contains(c))).then_some(rest)
}

/// Whether a browser ends this selector or declaration where we do, whatever follows it.
fn is_self_contained(css: &str) -> bool {
    memchr::memchr2(b'{', b'}', css.as_bytes()).is_none()
        && !css.contains("/*")
        && find_outside(&[css, ";"].concat(), b";") == css.len()
}

/// The spans of the URLs in `url(…)` and after `@import`, without quotes and not yet unescaped.
pub(super) fn urls(css: &str) -> Vec<Span> {
    let bytes = css.as_bytes();
    let mut spans = Vec::new();
    let mut at = if may_have_urls(bytes) { 0 } else { bytes.len() };
    while at < bytes.len() {
        let end = piece_end(bytes, at);
        let inside = |closing| at + 1..(end - usize::from(bytes[end - 1] == closing)).max(at + 1);
        match bytes[at] {
            b'(' if is_unquoted_url(bytes, at) => spans.push(inside(b')')),
            quote @ (b'"' | b'\'') => {
                let before = bytes[..at].trim_ascii_end().len();
                if follows(bytes, before, b"url(") || follows(bytes, before, b"@import") {
                    spans.push(inside(quote));
                }
            }
            _ => {}
        }
        at = end;
    }
    spans
}

/// Whether `css` has `url(` or `@import`. Most styles have neither, and need no scan.
pub(super) fn may_have_urls(css: &[u8]) -> bool {
    memchr::memchr2_iter(b'(', b'@', css)
        .any(|at| follows(css, at, b"url") || has_at(css, at, b"@import"))
}

/// A string or URL with its escapes decoded (CSS Syntax §4.3.7).
pub(super) fn unescape(text: &str) -> Cow<'_, str> {
    if !text.contains('\\') {
        return text.into();
    }
    let (mut plain, mut rest) = (String::new(), text);
    while let Some((before, after)) = rest.split_once('\\') {
        plain.push_str(before);
        let digits = after.bytes().take(6).take_while(u8::is_ascii_hexdigit).count();
        let mut characters = after[digits..].chars();
        rest = if let Ok(number) = u32::from_str_radix(&after[..digits], 16) {
            plain.push(char::from_u32(number).unwrap_or(char::REPLACEMENT_CHARACTER));
            after[digits..].strip_prefix([' ', '\t', '\n']).unwrap_or(&after[digits..])
        } else {
            plain.extend(characters.next().filter(|&it| it != '\n'));
            characters.as_str()
        };
    }
    (plain + rest).into()
}

/// Appends a URL in a form that is safe in `url(…)`, with or without quotes.
pub(crate) fn push_url(css: &mut String, url: &str) {
    for character in url.chars() {
        if character.is_ascii_control() || " \"'()\\<{}".contains(character) {
            let _ = write!(css, "\\{:06x}", u32::from(character));
        } else {
            css.push(character);
        }
    }
}

fn without_comments(css: &str) -> Cow<'_, str> {
    if !css.contains("/*") {
        return css.into();
    }
    let (bytes, mut kept, mut copied, mut end) = (css.as_bytes(), String::new(), 0, 0);
    // Any other byte is a piece of its own.
    for start in Block::positions(bytes, *b"/\"'\\(") {
        if start < end {
            continue;
        }
        end = piece_end(bytes, start);
        if bytes[start..].starts_with(b"/*") {
            kept.extend([&css[copied..start], " "]);
            copied = end;
        }
    }
    (kept + &css[copied..]).into()
}

/// The position of the first of `stops` outside brackets and strings, or the length of `css`.
#[inline(always)]
fn find_outside(css: &str, stops: &[u8]) -> usize {
    let (css, mut at) = (css.as_bytes(), 0);
    while at < css.len() {
        let block = Block::at(css, at);
        let marks = stops.iter().chain(b"\"'/\\([{").fold(0, |marks, &it| marks | block.equal(it));
        at += marks.trailing_zeros() as usize;
        match css.get(at) {
            _ if marks == 0 => {}
            Some(byte) if stops.contains(byte) => return at,
            _ => at = block_end(css, at),
        }
    }
    css.len()
}

/// Where the piece at `at` ends, with all that is inside it if it is a bracket.
fn block_end(css: &[u8], mut at: usize) -> usize {
    // The closing bracket that comes next, and those of the enclosing brackets. Keeping the first
    // apart spares most values an allocation.
    let (mut closer, mut outer) = (None, Vec::new());
    while let Some(&byte) = css.get(at) {
        match byte {
            b'(' if !is_unquoted_url(css, at) => outer.extend(closer.replace(b')')),
            b'[' => outer.extend(closer.replace(b']')),
            b'{' => outer.extend(closer.replace(b'}')),
            _ if closer == Some(byte) => closer = outer.pop(),
            _ => {}
        }
        at = piece_end(css, at);
        if closer.is_none() {
            break;
        }
    }
    at
}

/// Where the piece at `at` ends: a comment, a string, an escape, an unquoted URL, or one byte.
fn piece_end(css: &[u8], at: usize) -> usize {
    match css[at..] {
        [b'/', b'*', ..] => {
            memchr::memmem::find(&css[at + 2..], b"*/").map_or(css.len(), |length| at + length + 4)
        }
        [quote @ (b'"' | b'\''), ..] => unescaped(css, at + 1, &[quote, b'\n', b'\r', 0x0c]) + 1,
        [b'\\', ..] => at + 2,
        [b'(', ..] if is_unquoted_url(css, at) => unescaped(css, at, b")") + 1,
        _ => at + 1,
    }
    .min(css.len())
}

/// The position of the first of `stops` that no backslash escapes, or the length of `css`.
fn unescaped(css: &[u8], mut at: usize, stops: &[u8]) -> usize {
    while let Some(byte) = css.get(at).filter(|byte| !stops.contains(byte)) {
        at += if *byte == b'\\' { 2 } else { 1 };
    }
    at.min(css.len())
}

fn follows(css: &[u8], at: usize, word: &[u8]) -> bool {
    at.checked_sub(word.len()).is_some_and(|start| has_at(css, start, word))
}

fn is_unquoted_url(css: &[u8], parenthesis: usize) -> bool {
    follows(css, parenthesis, b"url")
        && !matches!(css.get(skip_space(css, parenthesis + 1)), Some(b'"' | b'\''))
}
