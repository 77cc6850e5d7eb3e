//! The elements of HTML, grouped by how they are parsed and shown.

use super::search::{key_at, key_of};

/// A group of elements that behave alike. The order matters: the tests below use ranges.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum TagKind {
    // Elements within a line.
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
    /// `html`, `head` and `body`. Mailers repeat them and leave them open, so they hold nothing.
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
    // Other elements that no end tag inside them reaches beyond.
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

    /// Whether end tags inside it leave the elements around it open.
    pub fn is_scope(self) -> bool {
        self == Self::Table || self >= Self::Cell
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

/// What a tag names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Element {
    pub kind: TagKind,
    /// A number below [`Self::IDS`], shared by the elements that each other's end tags close.
    pub id: u8,
}

impl Element {
    pub const IDS: usize = 128;

    /// The element of a kind whose members all have one id.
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

#[derive(Clone, Copy)]
struct NamedElement {
    key: u64,
    name: &'static str,
    element: Element,
}

const SLOTS: usize = 1024;

/// A number that gives each name a slot of its own. A new name may need another: try odd ones at
/// random until [`INDEX`] compiles.
const MULTIPLIER: u64 = 0xbd8d_fbab_a7cb_52a1;

const fn slot_of(key: u64) -> usize {
    (key.wrapping_mul(MULTIPLIER) >> (64 - SLOTS.ilog2())) as usize
}

/// For each slot, a place in [`ENTRIES`].
static INDEX: [u8; SLOTS] = {
    let (mut index, mut place) = ([0; SLOTS], 1);
    while ENTRIES[place].key != 0 {
        assert!(index[slot_of(ENTRIES[place].key)] == 0);
        index[slot_of(ENTRIES[place].key)] = place as u8;
        place += 1;
    }
    index
};

/// [`NAMES`] as one list, from place 1 on.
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
