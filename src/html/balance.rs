//! Balances tags, so that each element is closed once, by its own end tag.
//!
//! The output looks the same as the input, but a browser has nothing left to repair in it. So it
//! can be put inside another document: it closes no element around it, and leaves none open.

use std::borrow::Cow;

use super::syntax::{
    Element, Ending, Markup, Mode, OpenElements, Span, Tag, TagKind, Token, Tokens, decode,
    push_escaped,
};
use super::text::is_hidden;

/// Deeper elements are left out, and their content is kept. Browsers too stop nesting at 512.
const MAX_DEPTH: usize = 400;
const MAX_INLINE_DEPTH: usize = 200;
/// How many formatting elements may wait to be opened again.
const MAX_INTERRUPTED: usize = 32;

pub(super) struct Balancer<'a> {
    html: &'a str,
    mode: Mode,
    pub out: String,
    open: OpenElements<Unclosed<'a>>,
    /// Formatting elements that a block has cut short, each with the depth of the cell or other
    /// scope that it is in. The outermost is last.
    interrupted: Vec<(usize, Unclosed<'a>)>,
    /// The bytes of start tags that may still be repeated when formatting elements are reopened,
    /// here or by a browser. The limit keeps the output linear in size.
    repeat_budget: usize,
    /// Whether the last text ended within a word.
    is_in_word: bool,
    /// Whether a tag that separates words has been left out since the last text.
    has_pending_word_break: bool,
}

#[derive(Clone, Copy)]
struct Unclosed<'a> {
    element: Element,
    /// The tag name, which is emptied when the end tag is written.
    name: &'a str,
    start_tag: &'a str,
}

impl<'a> Balancer<'a> {
    pub fn new(html: &'a str) -> Self {
        Self {
            html,
            mode: Mode::of(html),
            out: String::with_capacity(html.len()),
            open: OpenElements::default(),
            interrupted: Vec::new(),
            repeat_budget: 2 * html.len() + 4096,
            is_in_word: false,
            has_pending_word_break: false,
        }
    }

    /// Writes a token, unless it is a comment, a script, or about the document as a whole.
    pub fn write(&mut self, token: &Token) {
        let source = &self.html[token.span.clone()];
        match &token.markup {
            Markup::Text => {
                if !source.trim_ascii().is_empty() {
                    self.reopen_formatting();
                }
                // `<wbr>` replaces an omitted tag between two words, so that programs which split
                // words at every tag still find the same words.
                let starts_word = !source.starts_with(|c: char| c.is_ascii_whitespace());
                if std::mem::take(&mut self.has_pending_word_break)
                    && self.is_in_word
                    && starts_word
                {
                    self.out.push_str("<wbr>");
                }
                // A `<` can only be first in a text token. Unescaped, it could form a tag with the
                // text that comes next in the output.
                match source.strip_prefix('<') {
                    Some(rest) => self.out.extend(["&lt;", rest]),
                    None => self.out.push_str(source),
                }
                self.is_in_word = !source.ends_with(|c: char| c.is_ascii_whitespace());
            }
            Markup::Start(tag) => {
                let depth = self.start(tag, source);
                let Some(depth) = depth.filter(|_| tag.is_self_closed) else { return };
                // In SVG, `/>` ends an element. In HTML it does not, whatever the sender meant.
                if self.open.depth_of_kind(TagKind::Foreign) > 0 {
                    self.open.pop_beyond(depth - 1);
                } else if matches!(tag.element.kind, TagKind::Unknown | TagKind::Xml)
                    || lacks_end_tag(self.html, token)
                {
                    self.close(depth);
                }
            }
            Markup::End(tag) => self.end(tag.element, &self.html[tag.name.clone()]),
            Markup::Raw(tag, content) => self.raw(tag, content.clone()),
            Markup::Comment | Markup::UnclosedComment | Markup::Unfinished => {}
        }
    }

    pub fn close_all(&mut self) {
        self.close_beyond(0);
    }

    /// The names of the formatting elements that a browser would open again for further text.
    pub fn interrupted(&self) -> impl Iterator<Item = &'a str> {
        self.interrupted.iter().map(|(_, open)| open.name)
    }

    /// Notes that a tag is left out.
    fn omit(&mut self, kind: TagKind) {
        self.has_pending_word_break |= !(TagKind::Inline..=TagKind::Subscript).contains(&kind);
    }

    /// Writes a start tag. Returns the depth of the element, if it stays open.
    fn start(&mut self, tag: &Tag, start_tag: &'a str) -> Option<usize> {
        let (element, kind) = (tag.element, tag.element.kind);
        let name = &self.html[tag.name.clone()];
        let is_nested_form = kind == TagKind::Form && self.open.depth_of(element) > 0;
        if matches!(kind, TagKind::Frame | TagKind::Metadata)
            || is_nested_form
            || !self.close_implied(tag)
        {
            self.omit(kind);
            return None;
        }
        if kind == TagKind::Link || tag.is(self.html, "nobr") {
            self.end(element, name);
        }
        if kind <= TagKind::Input {
            self.reopen_formatting();
        }
        let limit = if kind.is_inline() { MAX_INLINE_DEPTH } else { MAX_DEPTH };
        if !kind.is_void() && self.open.depth() >= limit {
            self.out.push_str(if kind.is_inline() { "" } else { "<br>" });
            return None;
        }
        self.out.push_str(start_tag);
        self.is_in_word &= kind.is_inline();
        (!kind.is_void()).then(|| {
            self.open.push(element, Unclosed { element, name, start_tag });
            self.open.depth()
        })
    }

    /// Writes the end tags that a start tag implies, as `<li>` implies `</li>`. Returns false if a
    /// browser ignores the start tag here.
    fn close_implied(&mut self, tag: &Tag) -> bool {
        let is_column = tag.is(self.html, "col") || tag.is(self.html, "colgroup");
        let kind = if is_column { TagKind::RowGroup } else { tag.element.kind };
        // An HTML element inside SVG would end the SVG or change its own meaning.
        while !matches!(kind, TagKind::Unknown | TagKind::Link | TagKind::Foreign)
            && !tag.is(self.html, "image")
            && let Some(outside) = self.open.depth_of_kind(TagKind::Foreign).checked_sub(1)
        {
            self.close_beyond(outside);
        }
        let fits_paragraph = kind == TagKind::Table && self.mode == Mode::Quirks;
        // After one element is closed, the tag may imply the end of the next.
        loop {
            let paragraph = self.open.depth_of_kind(TagKind::Paragraph);
            match self.open.depth_before(kind) {
                Some(depth) if fits_paragraph && depth + 1 == paragraph => return true,
                Some(depth) if depth < self.open.depth() => self.close_beyond(depth),
                depth => return depth.is_some(),
            }
        }
    }

    fn end(&mut self, element: Element, name: &str) {
        let kind = element.kind;
        let scope = self.open.scope();
        let mut waiting = self.interrupted.iter();
        if let Some(at) = waiting.position(|(at, open)| *at == scope && open.element == element) {
            self.interrupted.remove(at);
            return;
        }
        let mut depth = self.open.depth_of(element);
        while kind == TagKind::Unknown
            && self.open.get(depth).is_some_and(|open| !open.name.eq_ignore_ascii_case(name))
        {
            depth -= 1;
        }
        match self.open.ending(kind, depth) {
            Ending::Closes(depth) => self.close(depth),
            Ending::Misnested(depth) if kind.is_formatting() => self.end_around_block(depth),
            _ if kind == TagKind::Break => self.out.push_str("<br>"),
            _ if kind == TagKind::Paragraph => self.out.push_str("<p></p>"),
            _ => self.omit(kind),
        }
    }

    /// Ends a formatting element while a block inside it stays open. A browser does that by copying
    /// the elements between the two.
    fn end_around_block(&mut self, depth: usize) {
        let inside = (depth..=self.open.depth()).filter_map(|depth| self.open.get(depth));
        let cost: usize = inside.map(|open| open.start_tag.len()).sum();
        let Some(repeat_budget) = self.repeat_budget.checked_sub(cost) else {
            return self.close(depth);
        };
        self.repeat_budget = repeat_budget;
        self.write_end_tag(depth);
        self.open.forget(depth);
    }

    fn raw(&mut self, tag: &Tag, content: Span) {
        let kind = tag.element.kind;
        if matches!(kind, TagKind::Style | TagKind::Script | TagKind::Title) {
            return self.omit(kind);
        }
        self.close_implied(tag);
        let (name, text) = (&self.html[tag.name.clone()], &self.html[content.clone()]);
        let name = if kind == TagKind::Verbatim { "pre" } else { name };
        self.out.extend(["<", name, &self.html[tag.name.end..content.start]]);
        match kind {
            TagKind::Verbatim => push_escaped(&mut self.out, text),
            TagKind::Textarea => push_escaped(&mut self.out, &decode(text)),
            _ => self.out.push_str(text),
        }
        self.out.extend(["</", name, ">"]);
    }

    /// Reopens the formatting elements that a block has cut short. The standard calls this
    /// reconstructing the active formatting elements (§13.2.4.3).
    fn reopen_formatting(&mut self) {
        let scope = self.open.scope();
        while let Some((_, open)) = self.interrupted.pop_if(|(at, _)| *at == scope) {
            if let Some(repeat_budget) = self.repeat_budget.checked_sub(open.start_tag.len())
                && self.open.depth() < MAX_INLINE_DEPTH
            {
                self.repeat_budget = repeat_budget;
                self.out.push_str(open.start_tag);
                self.open.push(open.element, open);
            }
        }
    }

    /// Closes the element at `depth` for good, and interrupts the formatting inside it.
    fn close(&mut self, depth: usize) {
        self.close_beyond(depth);
        self.write_end_tag(depth);
        self.close_beyond(depth - 1);
    }

    fn close_beyond(&mut self, depth: usize) {
        while self.open.depth() > depth {
            let closing = self.open.depth();
            let open = self.open.get(closing).copied().filter(|open| !open.name.is_empty());
            self.write_end_tag(closing);
            let kind = self.open.pop_beyond(depth).map(|(kind, _)| kind);
            let scope = self.open.scope();
            if kind == Some(TagKind::Table) {
                // A formatting element left open between table rows is reopened after the table.
                self.interrupted.iter_mut().for_each(|(at, _)| *at = scope.min(*at));
            }
            self.interrupted.retain(|(at, _)| *at <= scope);
            if let Some(open) = open.filter(|open| open.element.kind.is_formatting())
                && self.interrupted.len() < MAX_INTERRUPTED
            {
                self.interrupted.push((scope, open));
            }
        }
    }

    fn write_end_tag(&mut self, depth: usize) {
        if let Some(open) = self.open.get_mut(depth).filter(|open| !open.name.is_empty()) {
            self.is_in_word &= open.element.kind.is_inline();
            self.out.extend(["</", std::mem::take(&mut open.name), ">"]);
        }
    }
}

/// Whether a parser would build again the tree that `html` was written from, since no start tag ends
/// an element. It errs towards no. The tree must have come from a parser, and have no raw or foreign
/// elements. A table may lie in a paragraph, as in quirks mode.
#[cfg(feature = "page")]
pub(crate) fn parses_as_written(html: &str) -> bool {
    let mut open = OpenElements::default();
    for token in Tokens::new(html.as_bytes()) {
        match token.markup {
            Markup::Start(tag) => {
                let (element, kind) = (tag.element, tag.element.kind);
                let is_changed = match kind {
                    TagKind::Table => false,
                    _ if open.depth_before(kind) != Some(open.depth()) => true,
                    // A parser drops a line break here.
                    TagKind::Pre => html[token.span.end..].starts_with('\n'),
                    _ if kind == TagKind::Link || tag.is(html, "nobr") => {
                        open.depth_of(element) > open.scope()
                    }
                    _ => tag.is(html, "rp") || tag.is(html, "rt"),
                };
                if is_changed {
                    return false;
                } else if !kind.is_void() {
                    open.push(element, ());
                }
            }
            Markup::End(tag) if !tag.element.kind.is_void() => {
                open.pop_beyond(0);
            }
            Markup::End(_) | Markup::Text => {}
            _ => return false,
        }
    }
    // A parser drops a byte order mark at the start.
    !html.starts_with('\u{feff}')
}

/// The document with an end tag after each element that would otherwise swallow the rest of it in a
/// browser, as `<title/>` does, and with each comment closed.
pub(crate) fn with_end_tags(html: &str) -> Cow<'_, str> {
    let (mut out, mut copied) = (String::new(), 0);
    let mut is_in_foreign = false;
    for token in Tokens::new(html.as_bytes()) {
        match &token.markup {
            // `plaintext` has no end tag, so it becomes a `pre`, which looks the same.
            Markup::Raw(tag, content) if tag.is(html, "plaintext") => {
                out.extend([&html[copied..token.span.start], "<pre>"]);
                push_escaped(&mut out, &html[content.clone()]);
                out.push_str("</pre>");
                copied = token.span.end;
            }
            Markup::Start(tag) | Markup::End(tag) if tag.element.kind == TagKind::Foreign => {
                is_in_foreign = matches!(token.markup, Markup::Start(_)) && !tag.is_self_closed;
            }
            Markup::UnclosedComment => {
                out.extend([&html[copied..token.span.end], "-->"]);
                copied = token.span.end;
            }
            // `</` is text only at the very end. With more after it, it would start a comment.
            Markup::Text if &html[token.span.clone()] == "</" => {
                out.extend([&html[copied..token.span.start], "&lt;/"]);
                copied = token.span.end;
            }
            Markup::Start(_) if is_in_foreign => {}
            Markup::Start(tag) | Markup::Raw(tag, _) if lacks_end_tag(html, &token) => {
                out.extend([&html[copied..token.span.end], "</", &html[tag.name.clone()], ">"]);
                copied = token.span.end;
            }
            _ => {}
        }
    }
    if copied == 0 { html.into() } else { (out + &html[copied..]).into() }
}

/// Whether a token is a whole element that lacks the end tag which a browser would wait for.
fn lacks_end_tag(html: &str, token: &Token) -> bool {
    match &token.markup {
        Markup::Raw(_, content) => content.end == token.span.end,
        Markup::Start(tag) if tag.is_self_closed && !tag.element.kind.is_void() => {
            tag.element.kind == TagKind::Template || is_hidden(html, tag)
        }
        _ => false,
    }
}
