//! What the attributes of an element mean for plain text.

use super::hiding::{InlineHiding, Techniques, is_zero};
use super::lists::Marker;
use crate::codec::symbol_font::SymbolFont;
use crate::html::css;
use crate::html::syntax::search::{key_at, key_of};
use crate::html::syntax::{Attribute, Span, decode_attribute};

/// The attributes of a start tag that matter, noted as the tokenizer passes them.
#[derive(Default)]
pub struct Attributes {
    /// A bit for each [`AttributeName`] that the tag has.
    present: u16,
    values: [Span; NAMES.len()],
    /// Earlier `style` values of the document with their meaning, placed by their length. Mail has
    /// its style sheet inlined, and so repeats a few long values on every cell.
    known: [Option<(Span, Style)>; 32],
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
    Reversed,
    Face,
}

/// The spelling of each [`AttributeName`], and a last one that takes all other attributes.
const NAMES: [&str; 15] = [
    "style", "hidden", "href", "alt", "class", "border", "role", "colspan", "rowspan", "start",
    "value", "type", "reversed", "face", "",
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
    pub fn has(&self, name: AttributeName) -> bool {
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

    /// The font that a `face` attribute names.
    #[inline(always)]
    pub fn face(&self, html: &str) -> Option<Font> {
        self.get(html, AttributeName::Face).map(Font::first_of)
    }

    /// Whether the tag has a `style` or `hidden` attribute.
    #[inline(always)]
    pub fn is_styled(&self) -> bool {
        self.has(AttributeName::Style) | self.has(AttributeName::Hidden)
    }

    #[inline(always)]
    pub fn style(&mut self, html: &str) -> Style {
        if self.is_styled() { self.known_style(html) } else { Style::default() }
    }

    fn known_style(&mut self, html: &str) -> Style {
        if self.has(AttributeName::Hidden) {
            return self.read_style(html);
        }
        let value = self.values[AttributeName::Style as usize].clone();
        let place = value.len() % self.known.len();
        match &self.known[place] {
            Some((earlier, style)) if html[earlier.clone()] == html[value.clone()] => *style,
            _ => {
                let style = self.read_style(html);
                self.known[place].insert((value, style)).1
            }
        }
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
                    let keeps_lines = value().starts_with("pre") || value() == "break-spaces";
                    style.spacing = Some(if keeps_lines { Spacing::Kept } else { Spacing::Usual });
                }
                "font-family" => style.font = Font::of_family(declaration.raw_value()),
                "font" => style.font = Font::of_shorthand(declaration.raw_value()),
                "list-style" | "list-style-type" => style.marker = Marker::of_style(&value()),
                "mso-list" if value() == "ignore" => style.spacing = Some(Spacing::Single),
                "mso-list" => style.sublevel = sublevel(&value()).unwrap_or(0),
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

/// How deep a paragraph of Word is in a list, from a value such as `l0 level2 lfo1`. 0 is outermost.
fn sublevel(value: &str) -> Option<u8> {
    let level = value.split_ascii_whitespace().find_map(|it| it.strip_prefix("level"))?;
    level.parse::<u8>().ok()?.min(9).checked_sub(1)
}

/// The properties of an element's own style that show in plain text.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Style {
    pub display: Display,
    pub hidden_by: Techniques,
    /// The inherited ways of hiding that this element cancels, as `visibility: visible` does.
    pub undoes: Techniques,
    pub spacing: Option<Spacing>,
    pub font: Option<Font>,
    pub marker: Option<Marker>,
    /// How many lists lie around the one that a paragraph of Word is an item of.
    pub sublevel: u8,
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

/// What becomes of white space.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Spacing {
    #[default]
    Usual,
    /// Every space and line break counts.
    Kept,
    /// No-break spaces collapse too. Word pads the marker of a list item with them, in a tiny font.
    Single,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Font {
    #[default]
    Letters,
    Symbols(SymbolFont),
}

impl Font {
    #[inline(always)]
    fn first_of(families: &str) -> Self {
        SymbolFont::first_of(families).map_or(Self::Letters, Self::Symbols)
    }

    #[inline(always)]
    fn of_family(value: &str) -> Option<Self> {
        (value.trim_ascii_start() != "inherit").then(|| Self::first_of(value))
    }

    /// The first family in `font` follows the last word with a digit, which is the size.
    fn of_shorthand(value: &str) -> Option<Self> {
        let head = value.split([',', '"', '\'']).next()?;
        let size = head.rfind(|c: char| c.is_ascii_digit()).unwrap_or(0);
        Self::of_family(value[size..].trim_start_matches(|c: char| size > 0 && c > ' '))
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
const MULTIPLIER: u64 = 0x7825_5d68_0792_3987;

const fn slot_of(key: u64) -> usize {
    (key.wrapping_mul(MULTIPLIER) >> 59) as usize
}
