//! What the attributes of an element mean for plain text.

use super::hiding::{InlineHiding, Techniques, is_zero};
use crate::html::css;
use crate::html::syntax::search::{key_at, key_of};
use crate::html::syntax::{Attribute, Span, decode_attribute};

/// The attributes of a start tag that matter, noted as the tokenizer passes them.
#[derive(Default)]
pub struct Attributes {
    /// A bit for each [`AttributeName`] that the tag has.
    present: u16,
    values: [Span; NAMES.len()],
}

#[derive(Clone, Copy)]
pub enum AttributeName {
    Style,
    Hidden,
    Href,
    Alt,
    Class,
    Border,
    Role,
    Colspan,
    Rowspan,
    Start,
    Value,
    Type,
}

/// The spelling of each [`AttributeName`], and a last one that takes all other attributes.
const NAMES: [&str; 13] = [
    "style", "hidden", "href", "alt", "class", "border", "role", "colspan", "rowspan", "start",
    "value", "type", "",
];

impl Attributes {
    #[inline(always)]
    pub fn clear(&mut self) {
        self.present = 0;
    }

    /// Records an attribute if it matters. The code is branch-free, since the CPU cannot predict
    /// which attribute comes next.
    #[inline(always)]
    pub fn note(&mut self, html: &[u8], attribute: Attribute) {
        let key = key_at(html, attribute.name.start, attribute.name.len());
        let (known, index) = SLOTS[slot_of(key)];
        // Of two attributes with one name, the first counts.
        let is_wanted = (known == key) & (self.present >> index & 1 == 0);
        let index = std::hint::select_unpredictable(is_wanted, index, NAMES.len() - 1);
        self.present |= 1 << index;
        self.values[index] = attribute.value;
    }

    #[inline(always)]
    fn has(&self, name: AttributeName) -> bool {
        self.present >> name as u8 & 1 != 0
    }

    #[inline]
    pub fn get<'a>(&self, html: &'a str, name: AttributeName) -> Option<&'a str> {
        self.has(name).then(|| html[self.values[name as usize].clone()].trim_ascii())
    }

    #[inline]
    pub fn number(&self, html: &str, name: AttributeName) -> Option<i32> {
        self.get(html, name)?.parse().ok()
    }

    /// Whether the tag has a `style` or `hidden` attribute.
    #[inline(always)]
    pub fn is_styled(&self) -> bool {
        self.has(AttributeName::Style) | self.has(AttributeName::Hidden)
    }

    #[inline(always)]
    pub fn style(&self, html: &str) -> Style {
        if self.is_styled() { self.read_style(html) } else { Style::default() }
    }

    fn read_style(&self, html: &str) -> Style {
        let hidden = self.get(html, AttributeName::Hidden);
        // `hidden=until-found` does not count, since the browser's search reveals such content.
        let mut hiding =
            InlineHiding::new(hidden.is_some_and(|it| !it.eq_ignore_ascii_case("until-found")));
        let (mut style, mut is_floated) = (Style::default(), false);
        let css = decode_attribute(self.get(html, AttributeName::Style).unwrap_or_default());
        for declaration in css::declarations(&css) {
            let value = || declaration.value().0;
            match &*declaration.name() {
                "display" => {
                    let (value, is_important) = declaration.value();
                    if hiding.declare_display(&value, is_important) {
                        style.display = Display::of(&value);
                    }
                }
                "float" => is_floated = matches!(&*value(), "left" | "right"),
                "white-space" if value() != "inherit" => {
                    style.keeps_lines =
                        Some(value().starts_with("pre") || value() == "break-spaces");
                }
                "vertical-align" => style.is_raised = value() == "super",
                "margin" => style.is_tight = value().split(' ').next().is_some_and(is_zero),
                "text-decoration" | "text-decoration-line" => {
                    style.is_struck = Some(value().contains("line-through"));
                }
                name => hiding.declare(name, declaration),
            }
        }
        if is_floated && style.display == Display::Usual {
            style.display = Display::Box;
        }
        (style.hidden_by, style.undoes) = hiding.conclude();
        style
    }
}

/// The properties of an element's own style that show in plain text.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Style {
    pub display: Display,
    pub hidden_by: Techniques,
    /// The inherited ways of hiding that this element cancels, as `visibility: visible` does.
    pub undoes: Techniques,
    pub keeps_lines: Option<bool>,
    pub is_struck: Option<bool>,
    pub is_raised: bool,
    /// Whether the margin is zero, as when a word processor uses a paragraph for each line.
    pub is_tight: bool,
}

impl Style {
    #[inline(always)]
    pub fn hides(&self) -> bool {
        self.hidden_by != Techniques::NONE
    }

    /// The ways in which the element is hidden, given `outer`, those in which its parent is.
    #[inline(always)]
    pub fn hidden_within(&self, outer: Techniques) -> Techniques {
        (outer - self.undoes) | self.hidden_by
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Display {
    /// The element's default.
    #[default]
    Usual,
    Inline,
    /// A box within a line, such as a button.
    Box,
    /// A cell, which shares a line with its neighbours.
    Cell,
    Block,
    /// A block that makes a box of each child.
    Flex,
}

impl Display {
    fn of(value: &str) -> Self {
        match value {
            "" | "none" => Self::Usual,
            "inline" | "contents" => Self::Inline,
            "block" | "table" | "table-row" | "list-item" => Self::Block,
            "flex" | "grid" | "inline-flex" => Self::Flex,
            "table-cell" => Self::Cell,
            _ => Self::Box,
        }
    }
}

/// The hash table of attribute names. Each slot holds the key of a name and its index in [`NAMES`].
static SLOTS: [(u64, usize); 32] = {
    let mut slots = [(0, 0); 32];
    let mut index = 0;
    while index < NAMES.len() - 1 {
        let key = key_of(NAMES[index]);
        assert!(slots[slot_of(key)].0 == 0);
        slots[slot_of(key)] = (key, index);
        index += 1;
    }
    slots
};

/// The multiplier of a perfect hash of [`NAMES`].
const MULTIPLIER: u64 = 0x1027_c4d1_c386_bbc5;

const fn slot_of(key: u64) -> usize {
    (key.wrapping_mul(MULTIPLIER) >> 59) as usize
}
