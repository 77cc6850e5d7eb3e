//! Following the elements of a document to lay out its text.

use super::lines::{Gap, Lines};
use super::link::Link;
use super::list::List;
use super::style::{AttributeName, Display, Noted, Style};
use super::table::Tables;
use crate::content::html::syntax::{
    Element, Ending, Markup, OpenElements, Span, Tag, TagKind, Tokens, decode, decode_attribute,
    is_office_data,
};

/// Deeper elements only part words, which bounds the memory for them. Browsers stop at 512.
const MAX_DEPTH: usize = 2048;

pub struct Renderer<'a> {
    html: &'a str,
    tokens: Tokens<'a>,
    pub lines: Lines,
    /// Whether an image has been shown.
    pub has_image: bool,
    pub has_unclosed_comment: bool,
    attributes: Noted,
    /// The blocks, and only those inline elements that change something.
    open: OpenElements<OpenBox>,
    /// For each inline element that is open but not in `open`, the depth that it would have.
    plain_depths: [u16; Element::IDS],
    inherited: Inherited,
    tables: Tables,
    lists: Vec<List>,
    link: Option<Link<'a>>,
    /// Where the content of the last `pre` starts. A line break there does not count.
    pre_start: usize,
}

/// What an element passes on to all inside it.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Inherited {
    is_removed: bool,
    /// Unlike `is_removed`, an inner element can undo this.
    is_invisible: bool,
    keeps_lines: bool,
}

struct OpenBox {
    name: Span,
    /// What holds again when it ends.
    outer: Inherited,
    changes_inherited: bool,
    is_removed: bool,
    is_flex: bool,
    /// The line breaks around it.
    breaks: u8,
    gap_after: Gap,
}

impl<'a> Renderer<'a> {
    pub fn new(html: &'a str) -> Self {
        Self {
            html,
            tokens: Tokens::new(html.as_bytes()),
            lines: Lines::for_input_of(html.len()),
            has_image: false,
            has_unclosed_comment: false,
            attributes: Noted::default(),
            open: OpenElements::default(),
            plain_depths: [0; Element::IDS],
            inherited: Inherited::default(),
            tables: Tables::default(),
            lists: Vec::new(),
            link: None,
            pre_start: usize::MAX,
        }
    }

    /// Renders until the output has grown to `length` bytes, or has an image if `stops_at_image`.
    /// Gives whether there may be more.
    pub fn run(&mut self, length: usize, stops_at_image: bool) -> bool {
        let bytes = self.html.as_bytes();
        let mut tokens = self.tokens.clone();
        while self.lines.out.len() < length && !(stops_at_image && self.has_image) {
            self.attributes.clear();
            let Some(token) = tokens.next_with(|it| self.attributes.note(bytes, it)) else {
                return false;
            };
            match token.markup {
                Markup::Text => self.text(token.span),
                Markup::Start(tag) => self.start(&tag, token.span.end),
                Markup::End(tag) => self.end(&tag),
                Markup::Raw(tag, content) => self.raw(&tag, content),
                Markup::UnclosedComment => self.has_unclosed_comment = true,
                Markup::Comment | Markup::Unfinished => {}
            }
        }
        self.tokens = tokens;
        true
    }

    pub fn finish(mut self) -> String {
        self.close_beyond(0);
        self.finish_link();
        self.lines.finish()
    }

    /// The names of the elements to close, innermost first, before more text is shown and no link.
    pub fn unfinished(&self) -> impl Iterator<Item = &'a str> {
        let depth = if self.is_shown() { 0 } else { self.open.depth() };
        let open = (1..=depth).rev().filter_map(|depth| self.open.get(depth));
        open.map(|open| &self.html[open.name.clone()]).chain(self.link.as_ref().map(|_| "a"))
    }

    fn is_shown(&self) -> bool {
        !(self.inherited.is_removed | self.inherited.is_invisible)
    }

    #[inline(always)]
    fn text(&mut self, span: Span) {
        if self.inherited == Inherited::default() {
            self.lines.text(self.html, span.start, span.end, true);
        } else if self.is_shown() {
            let mut text = &self.html[span.clone()];
            if span.start == self.pre_start {
                text = text.strip_prefix('\r').unwrap_or(text);
                text = text.strip_prefix('\n').unwrap_or(text);
            }
            self.lines.preformatted(&decode(text));
        } else {
            self.lines.gap(Gap::Edge);
        }
    }

    #[inline(never)]
    fn raw(&mut self, tag: &Tag, content: Span) {
        let kind = tag.element.kind;
        if kind >= TagKind::Fallback
            && let Some(depth) = self.open.depth_before(kind)
        {
            self.close_beyond(depth);
        }
        if matches!(kind, TagKind::Textarea | TagKind::Verbatim)
            && self.is_shown()
            && !self.attributes.style(self.html).hides()
        {
            let text = self.html[content].trim_start_matches(['\r', '\n']);
            let text = if kind == TagKind::Textarea { decode(text) } else { text.into() };
            self.lines.boundary(2);
            self.lines.preformatted(&text);
            self.lines.boundary(2);
        }
    }

    #[inline(always)]
    fn start(&mut self, tag: &Tag, end: usize) {
        let kind = tag.element.kind;
        if kind <= TagKind::Link {
            return self.start_inline(tag);
        }
        let Some(depth) = self.open.depth_before(kind) else {
            return self.lines.gap(Gap::Space);
        };
        self.close_beyond(depth);
        let mut style = self.attributes.style(self.html);
        if kind.is_void() {
            if self.is_shown() && !style.hides() {
                self.void(kind, style);
            }
            return;
        }
        if depth >= MAX_DEPTH {
            return self.edge(u8::from(!kind.is_inline()), Gap::Edge);
        }
        if tag.is_self_closed && style.hides() {
            style = Style::default();
        }
        let (mut breaks, mut gap) = (0, Gap::None);
        match kind {
            TagKind::Superscript => style.is_raised = true,
            TagKind::Subscript => gap = Gap::Subscript,
            TagKind::Xml if tag.is_self_closed || !is_office_data(self.html, end) => {
                return self.start_inline(tag);
            }
            TagKind::Xml => style.display = Display::None,
            TagKind::Foreign => self.has_image |= self.is_shown() && !style.hides(),
            TagKind::Template if !tag.is_self_closed => style.display = Display::None,
            TagKind::Option | TagKind::Object | TagKind::Button | TagKind::Select => {
                gap = Gap::Space
            }
            TagKind::Paragraph | TagKind::List if style.is_tight || self.is_tight(kind) => {
                breaks = 1
            }
            TagKind::Paragraph | TagKind::List | TagKind::Heading | TagKind::Quote => breaks = 2,
            TagKind::Pre => {
                style.keeps_lines.get_or_insert(true);
                (breaks, self.pre_start) = (2, end);
            }
            TagKind::RowGroup | TagKind::Row | TagKind::Cell => {}
            _ => breaks = 1,
        }
        if kind == TagKind::Div {
            match style.display {
                Display::Inline => breaks = 0,
                Display::Cell => (breaks, gap) = (0, Gap::Space),
                _ => {}
            }
        }
        self.push(tag, style, breaks, gap);
        if !self.inherited.is_removed {
            self.enter(tag);
        }
    }

    #[inline(always)]
    fn start_inline(&mut self, tag: &Tag) {
        if tag.element.kind == TagKind::Link {
            // A link ends the one before it, which may be hidden.
            self.end(tag);
            let (start, depth) = (self.lines.out.len(), self.open.depth());
            let target = self.attributes.get(self.html, AttributeName::Href);
            self.link = target.map(|target| Link { target, start, depth });
        }
        let is_in_flex = self.open.get(self.open.depth()).is_some_and(|parent| parent.is_flex);
        // One that changes nothing is followed only so that its end tag closes no other.
        let has_twin = self.open.depth_of(tag.element) > 0;
        if !has_twin {
            *self.plain_depth(tag) = self.open.depth() as u16 + 1;
        }
        if self.attributes.is_styled() | has_twin | is_in_flex {
            self.start_styled_inline(tag, has_twin, is_in_flex);
        }
    }

    #[inline(always)]
    fn plain_depth(&mut self, tag: &Tag) -> &mut u16 {
        &mut self.plain_depths[usize::from(tag.element.id) % Element::IDS]
    }

    fn start_styled_inline(&mut self, tag: &Tag, has_twin: bool, is_in_flex: bool) {
        let mut style = self.attributes.style(self.html);
        let is_plain = style == Style::default() && !has_twin && !is_in_flex;
        if is_plain || tag.is_self_closed && style.hides() || self.open.depth() >= MAX_DEPTH {
            return;
        }
        if self.is_other_unknown(tag) {
            return;
        }
        if !has_twin {
            *self.plain_depth(tag) = 0;
        }
        if is_in_flex && style.display != Display::None {
            style.display = Display::Box;
        }
        self.push(tag, style, 0, Gap::None);
    }

    /// Whether HTML does not define the tag, and such an element of another name is open. They all
    /// share one id, so only one name is followed at a time.
    #[inline(always)]
    fn is_other_unknown(&self, tag: &Tag) -> bool {
        tag.element.kind == TagKind::Unknown
            && (self.open.get(self.open.depth_of(tag.element)))
                .is_some_and(|open| !tag.is(self.html, &self.html[open.name.clone()]))
    }

    /// Whether a paragraph or list is set without blank lines around it.
    fn is_tight(&self, kind: TagKind) -> bool {
        let is_from_word = |class: &str| class.as_bytes().windows(3).any(|it| it == b"Mso");
        self.open.depth_of_kind(TagKind::Item) > 0
            || kind == TagKind::Paragraph
                && self.attributes.get(self.html, AttributeName::Class).is_some_and(is_from_word)
    }

    #[inline(always)]
    fn push(&mut self, tag: &Tag, style: Style, mut breaks: u8, mut gap: Gap) {
        let (element, name, outer) = (tag.element, tag.name.clone(), self.inherited);
        let is_removed = outer.is_removed || style.display == Display::None;
        self.inherited = Inherited {
            is_removed,
            is_invisible: style.is_visible.map_or(outer.is_invisible, |is_visible| !is_visible),
            keeps_lines: style.keeps_lines.unwrap_or(outer.keeps_lines),
        };
        if element.kind.is_inline() {
            match style.display {
                Display::Block | Display::Flex => breaks = 1,
                Display::Box => gap = Gap::Edge,
                Display::Cell => gap = Gap::Space,
                _ if style.is_raised => gap = Gap::Superscript,
                _ => {}
            }
        }
        if is_removed {
            (breaks, gap) = (0, Gap::None);
        }
        self.edge(breaks, gap);
        let gap_after = match gap {
            Gap::Superscript => Gap::Edge,
            Gap::Subscript => Gap::AfterSubscript,
            _ => gap,
        };
        let (changes_inherited, is_flex) =
            (self.inherited != outer, style.display == Display::Flex);
        let open =
            OpenBox { name, outer, changes_inherited, is_removed, is_flex, breaks, gap_after };
        self.open.push(element, open);
    }

    #[inline(always)]
    fn edge(&mut self, breaks: u8, gap: Gap) {
        if breaks > 0 {
            self.lines.boundary(breaks.into());
        }
        self.lines.gap(gap);
    }

    #[inline(always)]
    fn void(&mut self, kind: TagKind, style: Style) {
        let attribute = |name| self.attributes.get(self.html, name);
        let label = match kind {
            TagKind::Break => return self.lines.line_break(),
            TagKind::Frame => return self.lines.boundary(1),
            TagKind::Rule => {
                self.tables.keep_as_prose();
                self.lines.boundary(1);
                self.lines.word("---");
                return self.lines.boundary(1);
            }
            TagKind::Image => attribute(AttributeName::Alt),
            TagKind::Input => {
                match &*attribute(AttributeName::Type).unwrap_or_default().to_ascii_lowercase() {
                    "hidden" => return,
                    "password" | "checkbox" | "radio" | "file" | "range" | "color" => None,
                    "image" => attribute(AttributeName::Alt),
                    _ => attribute(AttributeName::Value),
                }
            }
            _ => return,
        };
        self.has_image |= kind == TagKind::Image;
        let gap = if style.display == Display::Block { Gap::Space } else { Gap::Edge };
        self.lines.gap(gap);
        if let Some(label) = label.filter(|label| !label.is_empty()) {
            let label = decode_attribute(label);
            self.lines.text(&label, 0, label.len(), false);
            self.lines.gap(gap);
        }
    }

    /// Begins a table, a list or a quote, or a part of one.
    #[inline(always)]
    fn enter(&mut self, tag: &Tag) {
        let (html, attributes) = (self.html, &self.attributes);
        match tag.element.kind {
            TagKind::Table => self.tables.start_table(
                attributes
                    .get(html, AttributeName::Border)
                    .is_some_and(|width| !width.starts_with('0')),
                matches!(attributes.get(html, AttributeName::Role), Some("presentation" | "none")),
            ),
            TagKind::RowGroup | TagKind::Row | TagKind::Caption => {
                self.tables.end_row(&mut self.lines)
            }
            TagKind::Cell => {
                let span = |name| attributes.number(html, name).unwrap_or(1);
                let (columns, rows) = (span(AttributeName::Colspan), span(AttributeName::Rowspan));
                // A target written later would fall between two cells.
                if self.link.as_ref().is_some_and(|link| link.start < self.lines.out.len()) {
                    self.finish_link();
                }
                self.tables.start_cell(&mut self.lines, tag.is(html, "th"), columns, rows);
            }
            TagKind::Heading => self.tables.note_heading(),
            TagKind::Quote => {
                self.tables.keep_as_prose();
                self.lines.indent("> ");
            }
            TagKind::List => self.lists.push(List {
                next: tag
                    .is(html, "ol")
                    .then(|| attributes.number(html, AttributeName::Start).unwrap_or(1)),
                numerals: attributes
                    .get(html, AttributeName::Type)
                    .and_then(|it| it.bytes().next())
                    .unwrap_or(0),
            }),
            TagKind::Item => {
                let own_number = attributes.number(html, AttributeName::Value);
                let marker = self.lists.last_mut().and_then(|list| list.marker(own_number));
                self.tables.note_item();
                self.lines.indent(marker.as_deref().unwrap_or("- "));
            }
            _ => {}
        }
    }

    #[inline(always)]
    fn end(&mut self, tag: &Tag) {
        let (kind, depth) = (tag.element.kind, self.open.depth_of(tag.element));
        if kind == TagKind::Link {
            self.finish_link();
        }
        if kind.is_inline() && depth == 0 {
            let depth = usize::from(std::mem::take(self.plain_depth(tag)));
            // It ends a hidden element inside it, which would otherwise swallow the rest.
            if !self.is_shown() && kind != TagKind::Unknown && depth > self.open.block() {
                self.close_beyond(depth - 1);
            }
            return;
        }
        if self.is_other_unknown(tag) {
            return;
        }
        match self.open.ending(kind, depth) {
            Ending::Closes(depth) => self.close_beyond(depth - 1),
            // Left open, a hidden element would swallow the rest of the text.
            Ending::Misnested(depth) => match self.open.get(depth) {
                Some(OpenBox { changes_inherited: true, .. }) => self.close_beyond(depth - 1),
                _ => self.open.forget(depth),
            },
            Ending::Stray if self.inherited.is_removed => {}
            Ending::Stray => match kind {
                TagKind::Break => self.lines.line_break(),
                TagKind::Paragraph | TagKind::Frame => self.lines.boundary(1),
                _ => {}
            },
        }
    }

    #[inline(always)]
    fn close_beyond(&mut self, depth: usize) {
        if self.open.depth() > depth {
            self.close_some_beyond(depth);
        }
    }

    fn close_some_beyond(&mut self, depth: usize) {
        while let Some((kind, open)) = self.open.pop_beyond(depth) {
            if self.link.as_ref().is_some_and(|link| link.depth > self.open.depth()) {
                self.finish_link();
            }
            self.inherited = open.outer;
            match kind {
                _ if open.is_removed => {}
                TagKind::Cell => self.tables.end_cell(&mut self.lines),
                TagKind::Row | TagKind::RowGroup => self.tables.end_row(&mut self.lines),
                TagKind::Table => self.tables.end_table(&mut self.lines),
                TagKind::Quote | TagKind::Item => self.lines.outdent(),
                TagKind::List => drop(self.lists.pop()),
                _ => {}
            }
            self.edge(open.breaks, open.gap_after);
        }
    }

    #[inline]
    fn finish_link(&mut self) {
        if let Some(link) = self.link.take() {
            link.finish(&mut self.lines);
        }
    }
}
