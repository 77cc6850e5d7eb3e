//! The elements of HTML, grouped by how they are parsed and shown, and which of the open ones a tag
//! closes (WHATWG HTML §13.2.6.4).

use super::search::{key_at, key_of};

/// A group of elements that behave alike. The order matters, since kinds are compared by range.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum TagKind {
    // Inline elements.
    Unknown,
    Inline,
    /// An element that a browser opens again when a block has cut it short.
    Formatting,
    Link,
    Superscript,
    Subscript,
    Option,
    /// `xml`, in which Microsoft Office keeps its settings.
    Xml,
    /// The root of SVG or MathML.
    Foreign,
    // Elements without content.
    Break,
    Image,
    Input,
    Void,
    /// `meta`, and the other elements that describe the whole document.
    Metadata,
    /// `html`, `head` and `body`. Mailers repeat them and leave them open, so they count as void.
    Frame,
    Rule,
    // Elements whose content is not markup.
    Style,
    Script,
    Title,
    Fallback,
    Textarea,
    Verbatim,
    // Blocks, each of which ends a paragraph.
    Div,
    Paragraph,
    Block,
    Form,
    Heading,
    Pre,
    Quote,
    List,
    Item,
    Definition,
    Table,
    // The parts of a table.
    RowGroup,
    Row,
    Cell,
    Caption,
    // Other elements that limit scope: an end tag inside one closes nothing outside it.
    Object,
    Button,
    Select,
    Template,
}

impl TagKind {
    pub fn is_inline(self) -> bool {
        self <= Self::Foreign
    }

    pub fn is_void(self) -> bool {
        (Self::Break..=Self::Rule).contains(&self)
    }

    pub fn is_raw(self) -> bool {
        (Self::Style..=Self::Verbatim).contains(&self)
    }

    pub fn is_formatting(self) -> bool {
        matches!(self, Self::Formatting | Self::Link)
    }

    pub fn is_table_part(self) -> bool {
        (Self::RowGroup..=Self::Caption).contains(&self)
    }

    /// Whether the element limits scope (§13.2.4.2): an end tag inside it closes nothing outside
    /// it.
    pub fn is_scope(self) -> bool {
        self == Self::Table || self >= Self::Cell
    }
}

/// The type of element that a tag names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Element {
    pub kind: TagKind,
    /// A number below [`Self::IDS`]. Elements share an id if the end tag of one closes the other,
    /// as with `h1` and `h2`. Unknown elements all have one id.
    pub id: u8,
}

impl Element {
    pub const IDS: usize = 128;

    /// The element for a kind that has a single id, such as `Table`. `Inline` and `Block` have
    /// many.
    pub const fn of(kind: TagKind) -> Self {
        Self { kind, id: kind as u8 }
    }

    /// Whether a browser draws a line through its text.
    #[inline(always)]
    pub fn is_struck(self) -> bool {
        const fn bit(name: &str) -> u128 {
            1 << ENTRIES[INDEX[slot_of(key_of(name))] as usize].element.id
        }
        const STRUCK: u128 = bit("s") | bit("strike") | bit("del");
        STRUCK >> (self.id % Self::IDS as u8) & 1 != 0
    }

    /// The element whose name is the `length` bytes at `at`.
    #[inline(always)]
    pub fn named(html: &[u8], at: usize, length: usize) -> Self {
        let key = key_at(html, at, length);
        let entry = &ENTRIES[usize::from(INDEX[slot_of(key)])];
        let is_it = entry.key == key
            && entry.name.len() == length
            && (length <= 8 || html[at..at + length].eq_ignore_ascii_case(entry.name.as_bytes()));
        if is_it { entry.element } else { Self::of(TagKind::Unknown) }
    }
}

/// The elements that have not ended, each with a value of the caller's.
///
/// No tree is built, and each tag costs constant time. An element's depth is 1 if it is outermost,
/// and depth 0 means none.
pub struct OpenElements<T> {
    entries: Vec<OpenElement<T>>,
    /// The depth of the innermost element with each id.
    innermost: [u32; Element::IDS],
}

struct OpenElement<T> {
    element: Element,
    /// The depth of the next element outwards with the same id.
    outer_same_id: u32,
    around: Barriers,
    value: T,
}

/// The depths of the innermost elements that limit what a tag closes.
#[derive(Clone, Copy, Default)]
struct Barriers {
    block: u32,
    /// The innermost block other than `div`, `address` and `p`. A new list item closes the previous
    /// one only if that item is this block.
    container: u32,
    scope: u32,
}

/// What an end tag does.
pub enum Ending {
    /// The tag closes the element at this depth, and all inside it.
    Closes(usize),
    /// The tag names the inline element at this depth, but a block inside that is still open, as in
    /// `<b><p></b>`.
    Misnested(usize),
    Stray,
}

impl<T> Default for OpenElements<T> {
    fn default() -> Self {
        Self { entries: Vec::new(), innermost: [0; Element::IDS] }
    }
}

impl<T> OpenElements<T> {
    pub fn depth(&self) -> usize {
        self.entries.len()
    }

    /// The depth of the innermost `element`.
    #[inline]
    pub fn depth_of(&self, element: Element) -> usize {
        self.innermost[usize::from(element.id) % Element::IDS] as usize
    }

    /// The depth of the innermost element of a kind that has a single id.
    #[inline]
    pub fn depth_of_kind(&self, kind: TagKind) -> usize {
        self.depth_of(Element::of(kind))
    }

    /// The depth of the innermost element that end tags do not reach beyond.
    pub fn scope(&self) -> usize {
        self.around().scope as usize
    }

    /// The depth of the innermost element that is not inline.
    pub fn block(&self) -> usize {
        self.around().block as usize
    }

    /// Whether the innermost table has no open cell or caption.
    #[inline]
    pub fn is_between_cells(&self) -> bool {
        let of = |kind| self.depth_of_kind(kind);
        of(TagKind::Table) > of(TagKind::Cell).max(of(TagKind::Caption))
    }

    pub fn get(&self, depth: usize) -> Option<&T> {
        Some(&self.entries.get(depth.checked_sub(1)?)?.value)
    }

    pub fn get_mut(&mut self, depth: usize) -> Option<&mut T> {
        Some(&mut self.entries.get_mut(depth.checked_sub(1)?)?.value)
    }

    #[inline]
    fn around(&self) -> Barriers {
        self.entries.last().map(|entry| entry.around).unwrap_or_default()
    }

    #[inline]
    pub fn push(&mut self, element: Element, value: T) {
        let Ok(depth) = u32::try_from(self.entries.len() + 1) else { return };
        let (kind, outer) = (element.kind, self.around());
        let here_if = |is_one, outer| if is_one { depth } else { outer };
        let around = Barriers {
            block: here_if(!kind.is_inline(), outer.block),
            container: here_if(kind > TagKind::Paragraph, outer.container),
            scope: here_if(kind.is_scope(), outer.scope),
        };
        let innermost = &mut self.innermost[usize::from(element.id) % Element::IDS];
        let outer_same_id = std::mem::replace(innermost, depth);
        self.entries.push(OpenElement { element, outer_same_id, around, value });
    }

    /// Closes the innermost element, if it lies deeper than `depth`.
    #[inline]
    pub fn pop_beyond(&mut self, depth: usize) -> Option<(TagKind, T)> {
        if self.entries.len() <= depth {
            return None;
        }
        self.forget(self.entries.len());
        self.entries.pop().map(|entry| (entry.element.kind, entry.value))
    }

    /// Keeps end tags from finding the element at `depth`, while those inside it stay open.
    #[inline]
    pub fn forget(&mut self, depth: usize) {
        let entry = &self.entries[depth - 1];
        let innermost = &mut self.innermost[usize::from(entry.element.id) % Element::IDS];
        if *innermost as usize == depth {
            *innermost = entry.outer_same_id;
        }
    }

    /// How many elements stay open at a start tag, since end tags may be left out.
    /// `None` for a part of a table outside any table, which a browser ignores.
    #[inline]
    pub fn depth_before(&self, kind: TagKind) -> Option<usize> {
        let of = |kind| self.depth_of_kind(kind);
        let table = of(TagKind::Table);
        if kind.is_table_part() {
            let parent = match kind {
                TagKind::Cell => of(TagKind::Row).max(of(TagKind::RowGroup)),
                TagKind::Row => of(TagKind::RowGroup),
                _ => 0,
            };
            return (table > of(TagKind::Template)).then_some(parent.max(table));
        }
        let around = self.around();
        let if_at = |limit: u32| if of(kind) == limit as usize { of(kind) } else { 0 };
        let sibling = match kind {
            TagKind::Item | TagKind::Definition => if_at(around.container),
            TagKind::Heading => if_at(around.block),
            TagKind::Table if self.is_between_cells() => table,
            TagKind::Button => if_at(around.scope),
            TagKind::Option if of(kind) > around.block as usize => of(kind),
            _ => 0,
        };
        let ends_paragraph =
            (TagKind::Verbatim..=TagKind::Table).contains(&kind) || kind == TagKind::Rule;
        let paragraph = of(TagKind::Paragraph);
        Some(match sibling {
            _ if kind != TagKind::Option && of(TagKind::Select) > 0 => of(TagKind::Select) - 1,
            0 if ends_paragraph && paragraph > around.scope as usize => paragraph - 1,
            0 => self.depth(),
            _ => sibling - 1,
        })
    }

    /// The effect of an end tag that names the element at `depth`.
    #[inline]
    pub fn ending(&self, kind: TagKind, depth: usize) -> Ending {
        let around = self.around();
        let limit = match kind {
            TagKind::Template => 0,
            _ if kind == TagKind::Table || kind.is_table_part() => {
                self.depth_of_kind(TagKind::Table)
            }
            _ => around.scope as usize,
        };
        if depth == 0 || depth < limit {
            Ending::Stray
        } else if kind.is_inline() && depth < around.block as usize {
            Ending::Misnested(depth)
        } else {
            Ending::Closes(depth)
        }
    }
}

#[rustfmt::skip]
const NAMES: &[(TagKind, &[&str])] = &[
    (TagKind::Inline, &[
        "span", "abbr", "cite", "del", "ins", "label", "mark", "noscript", "q", "ruby", "var",
    ]),
    (TagKind::Formatting, &[
        "b", "big", "code", "em", "font", "i", "nobr", "s", "small", "strike", "strong", "tt", "u",
    ]),
    (TagKind::Link, &["a"]),
    (TagKind::Superscript, &["sup"]),
    (TagKind::Subscript, &["sub"]),
    (TagKind::Option, &["option", "optgroup", "rt"]),
    (TagKind::Xml, &["xml"]),
    (TagKind::Foreign, &["svg", "math"]),
    (TagKind::Break, &["br"]),
    (TagKind::Image, &["img", "image", "embed"]),
    (TagKind::Input, &["input"]),
    (TagKind::Void, &["area", "col", "colgroup", "keygen", "param", "source", "track", "wbr"]),
    (TagKind::Metadata, &["base", "basefont", "bgsound", "frame", "frameset", "link", "meta"]),
    (TagKind::Frame, &["html", "head", "body"]),
    (TagKind::Rule, &["hr"]),
    (TagKind::Style, &["style"]),
    (TagKind::Script, &["script"]),
    (TagKind::Title, &["title"]),
    (TagKind::Fallback, &["iframe", "noembed", "noframes"]),
    (TagKind::Textarea, &["textarea"]),
    (TagKind::Verbatim, &["xmp", "plaintext"]),
    (TagKind::Div, &["div", "address"]),
    (TagKind::Paragraph, &["p"]),
    (TagKind::Block, &[
        "article", "aside", "center", "details", "dialog", "dl", "fieldset", "figcaption",
        "figure", "footer", "header", "hgroup", "legend", "main", "nav", "search", "section",
        "summary",
    ]),
    (TagKind::Form, &["form"]),
    (TagKind::Heading, &["h1", "h2", "h3", "h4", "h5", "h6"]),
    (TagKind::Pre, &["pre", "listing"]),
    (TagKind::Quote, &["blockquote"]),
    (TagKind::List, &["ul", "ol", "menu", "dir"]),
    (TagKind::Item, &["li"]),
    (TagKind::Definition, &["dd", "dt"]),
    (TagKind::Table, &["table"]),
    (TagKind::RowGroup, &["tbody", "thead", "tfoot"]),
    (TagKind::Row, &["tr"]),
    (TagKind::Cell, &["td", "th"]),
    (TagKind::Caption, &["caption"]),
    (TagKind::Object, &["object", "applet", "marquee"]),
    (TagKind::Button, &["button"]),
    (TagKind::Select, &["select"]),
    (TagKind::Template, &["template"]),
];

#[derive(Clone, Copy)]
struct NamedElement {
    key: u64,
    name: &'static str,
    element: Element,
}

const SLOTS: usize = 1024;

/// The multiplier of a perfect hash of the names. A new name may need another: try odd numbers at
/// random until [`INDEX`] compiles.
const MULTIPLIER: u64 = 0xbd8d_fbab_a7cb_52a1;

const fn slot_of(key: u64) -> usize {
    (key.wrapping_mul(MULTIPLIER) >> (64 - SLOTS.ilog2())) as usize
}

/// The hash table of element names. Each slot holds an index into [`ENTRIES`].
static INDEX: [u8; SLOTS] = {
    let (mut index, mut place) = ([0; SLOTS], 1);
    while ENTRIES[place].key != 0 {
        assert!(index[slot_of(ENTRIES[place].key)] == 0);
        index[slot_of(ENTRIES[place].key)] = place as u8;
        place += 1;
    }
    index
};

/// The elements of [`NAMES`] in one array. Entry 0 is the unknown element, for empty slots.
static ENTRIES: [NamedElement; 256] = {
    let mut entries =
        [NamedElement { key: 0, name: "", element: Element::of(TagKind::Unknown) }; 256];
    let mut place = 1;
    let mut next_id = TagKind::Template as u8 + 1;
    let mut groups = NAMES;
    while let [(kind, names), later_groups @ ..] = groups {
        let mut names = *names;
        while let [name, later_names @ ..] = names {
            let mut element = Element::of(*kind);
            if let TagKind::Inline
            | TagKind::Formatting
            | TagKind::Div
            | TagKind::Block
            | TagKind::Pre
            | TagKind::List
            | TagKind::Object = kind
            {
                element.id = next_id;
                next_id += 1;
            }
            entries[place] = NamedElement { key: key_of(name), name, element };
            place += 1;
            names = later_names;
        }
        groups = later_groups;
    }
    assert!(next_id as usize <= Element::IDS);
    entries
};
