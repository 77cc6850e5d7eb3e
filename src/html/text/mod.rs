//! HTML as plain text: follows the elements of a document to lay out its words.

mod hiding;
mod lines;
mod lists;
mod style;
mod table;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::ops::Range;

use hiding::{HiddenContent, Techniques};
use lines::{Gap, Lines, Link};
use lists::Lists;
use style::{AttributeName, Attributes, Display, Font, Spacing, Style};
use table::Tables;

use super::syntax::{
    Element, Ending, Markup, OpenElements, Span, Tag, TagKind, Tokens, decode, decode_attribute,
    is_office_data,
};

/// What a reader would see of `html`, as plain text with unwrapped lines.
///
/// Quotes get `> `, list items their markers, and links their target. A row of data is one line,
/// with a tab between columns. Struck text is `~~marked~~`, and a Wingdings `J` is `☺`. Only what is
/// certainly hidden is left out.
///
/// ```
/// let html = "<p>Tea &amp; <a href='https://example.com/'>more</a><table><td>Mint<td>$3</table>";
/// assert_eq!(
///     mimewright::html::to_text(html),
///     "Tea & more <https://example.com/>\n\nMint\t$3\n",
/// );
/// ```
pub fn to_text(html: &str) -> String {
    Renderer::new(html).render().0
}

/// [`to_text`], and the parts of it that the markup of a mail program declares to be an earlier mail
/// or its attribution. A plain `blockquote` is not among them, since it may be just an indent.
pub(crate) fn to_text_and_citations(html: &str) -> (String, Vec<Range<usize>>) {
    Renderer { finds_citations: true, ..Renderer::new(html) }.render()
}

/// The start of [`to_text`], up to white space, with at least `characters` characters of those that
/// `counts`, if there are so many. The rest of the document is not read.
pub(crate) fn to_text_up_to(html: &str, characters: usize, counts: fn(char) -> bool) -> String {
    let mut renderer = Renderer::new(html);
    let mut length = characters;
    while renderer.run(length, false) {
        let text = &renderer.lines.out;
        // The lines of a row lose their quote marks if it ends up on one line.
        let is_final =
            renderer.lines.margin_width() == 0 || renderer.open.depth_of_kind(TagKind::Table) == 0;
        if is_final && text.chars().filter(|&c| counts(c)).take(characters).count() == characters {
            return renderer.lines.finish();
        }
        length = text.len().saturating_mul(2);
    }
    renderer.finish().0
}

/// Whether `html` shows neither text nor an image. Reading stops at the first of either.
pub(crate) fn is_blank(html: &str) -> bool {
    let mut renderer = Renderer::new(html);
    let mut checked = 0;
    while renderer.run(checked + 1, true) {
        let text = renderer.lines.out.get(checked..).unwrap_or("");
        // The `---` of an `<hr>` and the `>` before a blank quoted line do not count as text.
        if renderer.has_image || text.split_whitespace().any(|it| !matches!(it, "---" | ">")) {
            return false;
        }
        checked = renderer.lines.out.len();
    }
    true
}

/// The end tags that `html` needs so that text after it is neither hidden nor part of a link.
pub(super) fn end_tags_to_show(html: &str) -> String {
    let mut renderer = Renderer::new(html);
    renderer.hidden.hides_in_doubt = true;
    renderer.run(usize::MAX, false);
    renderer.names_to_close().flat_map(|name| ["</", name, ">"]).collect()
}

/// Whether the attributes of a start tag hide its element.
pub(super) fn is_hidden(html: &str, tag: &Tag) -> bool {
    let mut attributes = Attributes::default();
    tag.for_each_attribute(html.as_bytes(), |it| attributes.note(html.as_bytes(), it));
    attributes.style(html).hidden_by.effective_on(html, tag) != Techniques::NONE
}

/// Elements deeper than this only separate words, which bounds the memory. Browsers stop at 512.
const MAX_DEPTH: usize = 2048;

struct Renderer<'a> {
    html: &'a str,
    tokens: Tokens<'a>,
    lines: Lines,
    /// Whether an image has been shown.
    has_image: bool,
    hidden: HiddenContent,
    attributes: Attributes,
    /// The open blocks, and those open inline elements that affect the text.
    open: OpenElements<OpenBox>,
    inherited: Inherited,
    tables: Tables,
    lists: Lists,
    /// Whether words have been met in the symbol font that was last named. What follows them in it
    /// is prose too, even a lone letter or comma.
    is_prose: bool,
    link: Option<Link<'a>>,
    /// Where the content of the last `pre` starts. A line break there does not count.
    pre_start: usize,
    finds_citations: bool,
    /// The outermost citations, as ranges of the output.
    citations: Vec<Range<usize>>,
    /// The depth of the element of the last citation while it is open, and else 0.
    citation_depth: usize,
}

/// The style that an element passes on to its descendants.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Inherited {
    hidden_by: Techniques,
    spacing: Spacing,
    font: Font,
    is_struck: bool,
}

impl Inherited {
    /// Whether the element is hidden in a way that no descendant can undo.
    #[inline(always)]
    fn is_removed(self) -> bool {
        self.hidden_by.has_any(Techniques::FINAL)
    }
}

struct OpenBox {
    element: Element,
    name: Span,
    /// The style to restore when the element ends.
    outer: Inherited,
    inner: Inherited,
    is_flex: bool,
    /// The line breaks before and after the element.
    breaks: u8,
    gap_after: Gap,
}

impl<'a> Renderer<'a> {
    fn new(html: &'a str) -> Self {
        Self {
            html,
            tokens: Tokens::new(html.as_bytes()),
            lines: Lines::for_input_of(html.len()),
            has_image: false,
            hidden: HiddenContent::new(),
            attributes: Attributes::default(),
            open: OpenElements::default(),
            inherited: Inherited::default(),
            tables: Tables::default(),
            lists: Lists::default(),
            is_prose: false,
            link: None,
            pre_start: usize::MAX,
            finds_citations: false,
            citations: Vec::new(),
            citation_depth: 0,
        }
    }

    /// Renders until the output has grown to `length` bytes, or has an image if `stops_at_image`.
    /// Gives whether there may be more.
    fn run(&mut self, length: usize, stops_at_image: bool) -> bool {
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
                // SVG and MathML have no raw elements, so a tag in their `style` is a tag.
                Markup::Raw(tag, content) if self.is_in_foreign() && self.has_tag(&content) => {
                    tokens.reenter(&tag, &content);
                }
                Markup::Raw(tag, content) => self.raw(&tag, content),
                Markup::Comment | Markup::UnclosedComment | Markup::Unfinished => {}
            }
        }
        self.tokens = tokens;
        true
    }

    fn render(mut self) -> (String, Vec<Range<usize>>) {
        self.lines.out.reserve(self.html.len() / 2);
        self.run(usize::MAX, false);
        self.finish()
    }

    fn finish(mut self) -> (String, Vec<Range<usize>>) {
        self.close_beyond(0);
        self.finish_link();
        (self.lines.finish(), self.citations)
    }

    /// The names of the elements to close, innermost first, for further text to be shown and to be
    /// outside any link.
    fn names_to_close(&self) -> impl Iterator<Item = &'a str> {
        let depth = if self.is_shown() { 0 } else { self.open.depth() };
        let open = (1..=depth).rev().filter_map(|depth| self.open.get(depth));
        open.map(|open| &self.html[open.name.clone()]).chain(self.link.as_ref().map(|_| "a"))
    }

    fn is_shown(&self) -> bool {
        self.inherited.hidden_by == Techniques::NONE
    }

    #[inline(always)]
    fn is_in_foreign(&self) -> bool {
        self.open.depth_of_kind(TagKind::Foreign) > 0
    }

    fn has_tag(&self, content: &Span) -> bool {
        let is_tag =
            |pair: &[u8]| pair[0] == b'<' && (pair[1].is_ascii_alphabetic() || pair[1] == b'/');
        self.html.as_bytes()[content.clone()].windows(2).any(is_tag)
    }

    /// The style of the element that has just started, less any hiding that is not certain to work.
    #[inline(always)]
    fn style(&mut self, tag: &Tag) -> Style {
        let mut style = self.attributes.style(self.html);
        if style.hides() {
            style.hidden_by = self.hidden.confirm(style.hidden_by, self.html, tag, &self.open);
        }
        style
    }

    #[inline(always)]
    fn text(&mut self, span: Span) {
        if self.inherited == Inherited::default() {
            self.lines.text(self.html, span.start, span.end, true);
        } else if self.is_shown() {
            self.styled_text(span);
        } else {
            self.lines.gap(Gap::Edge);
        }
    }

    fn styled_text(&mut self, span: Span) {
        self.lines.is_struck = self.inherited.is_struck;
        match (self.inherited.spacing, self.inherited.font) {
            (Spacing::Usual, Font::Letters) => {
                self.lines.text(self.html, span.start, span.end, true)
            }
            (Spacing::Kept, _) => {
                let mut text = &self.html[span.clone()];
                if span.start == self.pre_start {
                    text = text.strip_prefix('\r').unwrap_or(text);
                    text = text.strip_prefix('\n').unwrap_or(text);
                }
                let text = self.as_drawn(text);
                self.lines.preformatted(&text);
            }
            (spacing, _) => {
                let mut text = self.as_drawn(&self.html[span]);
                if spacing == Spacing::Single {
                    text = text.replace('\u{a0}', " ").into();
                }
                self.lines.text(&text, 0, text.len(), false);
            }
        }
        self.lines.is_struck = false;
    }

    /// `markup` with its references decoded, and with the signs of a symbol font for its letters.
    fn as_drawn(&mut self, markup: &'a str) -> Cow<'a, str> {
        let text = decode(markup);
        let Font::Symbols(font) = self.inherited.font else { return text };
        self.is_prose = self.is_prose || font.is_prose(&text);
        font.read(&text, self.is_prose).into_owned().into()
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
            && self.style_if_shown(tag).is_some()
        {
            let text = self.html[content].trim_start_matches(['\r', '\n']);
            let text = if kind == TagKind::Textarea { decode(text) } else { text.into() };
            self.lines.boundary(2);
            self.lines.preformatted(&text);
            self.lines.boundary(2);
        }
    }

    /// The style of an element that holds no others, if it is shown.
    #[inline(always)]
    fn style_if_shown(&mut self, tag: &Tag) -> Option<Style> {
        let style = self.style(tag);
        (style.hidden_within(self.inherited.hidden_by) == Techniques::NONE).then_some(style)
    }

    #[inline(always)]
    fn start(&mut self, tag: &Tag, end: usize) {
        let kind = tag.element.kind;
        // An element of HTML ends the SVG or MathML around it.
        if self.is_in_foreign()
            && !self.hidden.hides_in_doubt
            && !matches!(kind, TagKind::Unknown | TagKind::Link | TagKind::Foreign)
        {
            self.close_beyond(self.open.depth_of_kind(TagKind::Foreign) - 1);
        }
        if kind <= TagKind::Link {
            return self.start_inline(tag);
        }
        let Some(depth) = self.open.depth_before(kind) else {
            return self.lines.gap(Gap::Space);
        };
        self.close_beyond(depth);
        if kind.is_void() {
            if kind == TagKind::Void && (tag.is(self.html, "col") || tag.is(self.html, "colgroup"))
            {
                self.close_beyond(self.open.depth_before(TagKind::RowGroup).unwrap_or(depth));
            } else if let Some(style) = self.style_if_shown(tag) {
                self.void(kind, style);
            }
            return;
        }
        // A browser ignores a form inside another.
        if depth >= MAX_DEPTH || kind == TagKind::Form && self.open.depth_of_kind(kind) > 0 {
            return self.edge(u8::from(!kind.is_inline()), Gap::Edge);
        }
        let mut style = self.style(tag);
        self.hidden.note_start(tag);
        let (mut breaks, mut gap) = (0, Gap::None);
        match kind {
            TagKind::Superscript => style.is_raised = true,
            TagKind::Subscript => gap = Gap::Subscript,
            TagKind::Xml if tag.is_self_closed || !is_office_data(self.html, end) => {
                return self.start_inline(tag);
            }
            TagKind::Xml => style.hidden_by = Techniques::DISPLAY,
            TagKind::Foreign => self.has_image |= self.is_shown() && !style.hides(),
            TagKind::Template if !tag.is_self_closed => style.hidden_by = Techniques::DISPLAY,
            TagKind::Option | TagKind::Object | TagKind::Button | TagKind::Select => {
                gap = Gap::Space
            }
            TagKind::Paragraph | TagKind::List if style.is_tight || self.is_tight(kind) => {
                breaks = 1
            }
            TagKind::Paragraph | TagKind::List | TagKind::Heading | TagKind::Quote => breaks = 2,
            TagKind::Pre => {
                style.spacing.get_or_insert(Spacing::Kept);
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
        if !self.push(tag, style, breaks, gap).is_removed() {
            self.enter(tag, style);
            if self.finds_citations && self.citation_depth == 0 && self.is_citation(kind) {
                self.citation_depth = self.open.depth();
                self.citations.push(self.lines.out.len()..self.lines.out.len());
            }
        }
    }

    /// Whether the element that has just started holds an earlier mail or its attribution. Gmail's
    /// `div.gmail_quote` does not count, since answers are typed into it.
    fn is_citation(&self, kind: TagKind) -> bool {
        let has =
            |name, text| self.attributes.get(self.html, name).is_some_and(|it| it.contains(text));
        match kind {
            TagKind::Quote => {
                has(AttributeName::Type, "cite")
                    || has(AttributeName::Class, "quote")
                    || has(AttributeName::Style, "border-left")
            }
            TagKind::Div => ["yahoo_quoted", "gmail_attr", "moz-cite-prefix"]
                .iter()
                .any(|it| has(AttributeName::Class, it)),
            _ => false,
        }
    }

    #[inline(always)]
    fn start_inline(&mut self, tag: &Tag) {
        if tag.element.kind == TagKind::Link {
            // An `<a>` closes any open `<a>`, and so ends the hidden content that one may have
            // begun.
            self.end(tag);
            let outer = self.open.depth_of(tag.element);
            if self.open.get(outer).is_some_and(|it| it.inner.hidden_by != it.outer.hidden_by) {
                self.close_beyond(outer - 1);
            }
            let (start, depth) = (self.lines.out.len(), self.open.depth());
            let target = self.attributes.get(self.html, AttributeName::Href);
            self.lines.struck_end = None;
            self.link = target.map(|target| Link { target, start, depth });
        }
        if !self.is_shown() && tag.is(self.html, "nobr") {
            self.end(tag);
        }
        let is_in_flex = self.open.get(self.open.depth()).is_some_and(|parent| parent.is_flex);
        // An element that changes no text stays off the stack, unless one with the same id is open:
        // its end tag would then close that one.
        let has_same_id = self.open.depth_of(tag.element) > 0;
        if !has_same_id {
            self.hidden.note_unstacked(
                tag.element,
                if self.is_shown() { 1 } else { self.open.depth() + 1 },
            );
        }
        let has_symbols = matches!(self.attributes.face(self.html), Some(Font::Symbols(_)));
        let is_styled = self.attributes.is_styled() | has_symbols | tag.element.is_struck();
        // Within a symbol font, a `face` may bring the letters back.
        if is_styled | has_same_id | is_in_flex | (self.inherited.font != Font::Letters) {
            self.start_styled_inline(tag, has_same_id, is_in_flex);
        }
    }

    fn start_styled_inline(&mut self, tag: &Tag, has_same_id: bool, is_in_flex: bool) {
        let mut style = self.style(tag);
        let is_struck = style.is_struck.unwrap_or(tag.element.is_struck()) && !tag.is_self_closed;
        style.is_struck = is_struck.then_some(true);
        let face = || self.attributes.face(self.html).filter(|_| tag.is(self.html, "font"));
        let matters = |font: &Font| *font != Font::Letters || self.inherited.font != Font::Letters;
        style.font = style.font.or_else(face).filter(|it| matters(it) && !tag.is_self_closed);
        let is_plain = style == Style::default() && !has_same_id && !is_in_flex;
        if is_plain || self.open.depth() >= MAX_DEPTH || self.is_of_other_name(tag) {
            return;
        }
        if !has_same_id {
            self.hidden.note_unstacked(tag.element, 0);
        }
        if is_in_flex {
            style.display = Display::Box;
        }
        self.push(tag, style, 0, Gap::None);
    }

    /// Whether the innermost open element with the id of this tag has another name. `dd` and `dt`
    /// share an id, as do all unknown elements, and only one name is tracked at a time.
    #[inline(always)]
    fn is_of_other_name(&self, tag: &Tag) -> bool {
        matches!(tag.element.kind, TagKind::Unknown | TagKind::Definition)
            && (self.open.get(self.open.depth_of(tag.element)))
                .is_some_and(|open| !tag.is(self.html, &self.html[open.name.clone()]))
    }

    /// Whether a paragraph or list is set without blank lines around it.
    fn is_tight(&self, kind: TagKind) -> bool {
        let is_from_word = |class: &str| class.as_bytes().windows(3).any(|it| it == b"Mso");
        self.open.depth_of_kind(TagKind::Item) > 0
            || kind == TagKind::List && self.lists.is_open()
            || kind == TagKind::Paragraph
                && self.attributes.get(self.html, AttributeName::Class).is_some_and(is_from_word)
    }

    /// Opens an element, and returns the style that its descendants inherit.
    #[inline(always)]
    fn push(&mut self, tag: &Tag, style: Style, mut breaks: u8, mut gap: Gap) -> Inherited {
        let (element, name, outer) = (tag.element, tag.name.clone(), self.inherited);
        let is_table_part = element.kind.is_table_part() && self.hidden.knows_nesting();
        let parent = self.open.get(self.open.depth()).filter(|_| is_table_part);
        let from = parent.map_or(outer, |parent| parent.inner);
        let inner = Inherited {
            hidden_by: style.hidden_within(from.hidden_by),
            spacing: style.spacing.unwrap_or(from.spacing),
            font: style.font.unwrap_or(from.font),
            is_struck: from.is_struck | (style.is_struck == Some(true)),
        };
        self.is_prose &= !matches!(style.font, Some(Font::Symbols(_)));
        if outer.hidden_by == Techniques::NONE && inner.hidden_by != Techniques::NONE {
            self.hidden.begin(element.kind, self.open.depth() + 1);
        }
        // A browser moves text between cells to before the table (foster parenting), so that text
        // does not inherit from the table.
        if !(TagKind::Table..=TagKind::Row).contains(&element.kind) {
            self.inherited = inner;
        }
        if element.kind.is_inline() {
            match style.display {
                Display::Block | Display::Flex => breaks = 1,
                Display::Box => gap = Gap::Edge,
                Display::Cell => gap = Gap::Space,
                _ if style.is_raised => gap = Gap::Superscript,
                _ => {}
            }
        }
        if inner.is_removed() {
            (breaks, gap) = (0, Gap::None);
        }
        self.edge(breaks, gap);
        let gap_after = match gap {
            Gap::Superscript => Gap::Edge,
            Gap::Subscript => Gap::AfterSubscript,
            _ => gap,
        };
        let is_flex = style.display == Display::Flex;
        self.open
            .push(element, OpenBox { element, name, outer, inner, is_flex, breaks, gap_after });
        inner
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
    fn enter(&mut self, tag: &Tag, style: Style) {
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
                // A link's target is written now, since it would otherwise fall between two cells.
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
            TagKind::List => self.lists.start(html, tag, attributes, style.marker),
            TagKind::Item => {
                self.tables.note_item();
                self.lines.indent(&self.lists.item(html, attributes, style.marker));
            }
            TagKind::Paragraph if style.sublevel > 0 => {
                self.lines.inset(2 * usize::from(style.sublevel));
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
        self.hidden.note_end(kind);
        if kind.is_inline() && depth == 0 {
            if let Some(depth) = self.hidden.take_unstacked(tag.element)
                && !self.is_shown()
            {
                self.close_beyond(self.hidden.depth_after_inline(depth, &self.open));
            }
            return;
        }
        if self.is_of_other_name(tag) {
            return;
        }
        match self.open.ending(kind, depth) {
            Ending::Closes(depth) => self.close_beyond(depth - 1),
            // A hidden or styled element is closed, or it would affect the rest of the text.
            Ending::Misnested(depth) => match self.open.get(depth) {
                Some(open) if open.inner != open.outer => self.close_beyond(depth - 1),
                _ => {
                    self.open.forget(depth);
                    if !self.is_shown() {
                        self.close_beyond(self.hidden.depth_after_inline(depth, &self.open));
                    }
                }
            },
            Ending::Stray => self.stray_end(kind, depth),
        }
    }

    #[inline(always)]
    fn stray_end(&mut self, kind: TagKind, depth: usize) {
        if !self.is_shown()
            && let Some(depth) = HiddenContent::depth_after_stray(kind, depth, &self.open)
        {
            return self.close_beyond(depth);
        }
        match kind {
            _ if self.inherited.is_removed() => {}
            TagKind::Break => self.lines.line_break(),
            TagKind::Paragraph | TagKind::Frame => self.lines.boundary(1),
            _ => {}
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
            if self.citation_depth > self.open.depth()
                && let Some(citation) = self.citations.last_mut()
            {
                (citation.end, self.citation_depth) = (self.lines.out.len(), 0);
            }
            // A browser reopens a formatting element that an outer element has closed, so the
            // formatting element's own end tag may still come.
            if kind.is_formatting() && self.open.depth() > depth {
                self.hidden.note_unstacked(open.element, 1);
            }
            match kind {
                _ if open.inner.is_removed() => {}
                TagKind::Cell => self.tables.end_cell(&mut self.lines),
                TagKind::Row | TagKind::RowGroup => self.tables.end_row(&mut self.lines),
                TagKind::Table => self.tables.end_table(&mut self.lines),
                TagKind::Quote => self.lines.outdent(),
                TagKind::Item => {
                    self.lists.end_item();
                    self.lines.outdent();
                }
                TagKind::List => self.lists.end(),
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
