//! What the attributes of an element mean for plain text.

use std::borrow::Cow;

use crate::content::html::syntax::search::{find, find_all, has_at, key_at, key_of, skip_space};
use crate::content::html::syntax::{Attribute, Span};

/// The attributes of a start tag that matter, noted as the tokenizer passes them.
#[derive(Default)]
pub struct Noted {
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

const fn slot_of(key: u64) -> usize {
    (key.wrapping_mul(MULTIPLIER) >> 59) as usize
}

/// A number that gives each name a slot of its own.
const MULTIPLIER: u64 = 0x1027_c4d1_c386_bbc5;

/// For each slot, a name as a word and its place in [`NAMES`].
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

impl Noted {
    #[inline(always)]
    pub fn clear(&mut self) {
        self.present = 0;
    }

    /// Takes no branch, since which attribute comes next cannot be predicted.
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

    /// Whether it has an attribute that [`style`](Self::style) reads.
    #[inline(always)]
    pub fn is_styled(&self) -> bool {
        self.has(AttributeName::Style) | self.has(AttributeName::Hidden)
    }

    #[inline(always)]
    pub fn style(&self, html: &str) -> Style {
        let mut style = Style::default();
        if self.has(AttributeName::Hidden) {
            style.display = Display::None;
        }
        if self.has(AttributeName::Style) {
            style.read(html.as_bytes(), self.values[AttributeName::Style as usize].clone());
        }
        style
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Display {
    /// As is usual for the element.
    #[default]
    Usual,
    None,
    Inline,
    /// A box within a line, such as a button.
    Box,
    /// A cell, which shares a line with its neighbours.
    Cell,
    Block,
    /// A block that makes a box of each child.
    Flex,
}

/// The properties of an element's own style that show in plain text.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Style {
    pub display: Display,
    pub is_visible: Option<bool>,
    pub keeps_lines: Option<bool>,
    pub is_raised: bool,
    /// Whether it has no margin, as when a word processor uses a paragraph for each line.
    pub is_tight: bool,
}

impl Style {
    /// Whether it hides the element.
    pub fn hides(&self) -> bool {
        self.display == Display::None || self.is_visible == Some(false)
    }

    /// Styles are most of the bytes of a newsletter, and few properties matter. So this goes from
    /// colon to colon, and looks at the four letters before each.
    fn read(&mut self, html: &[u8], span: Span) {
        let css = &html[span.clone()];
        let (mut is_transparent, mut is_flat, mut is_clipped) = (false, false, false);
        for colon in find_all(html, span.clone(), b':').map(|at| at - span.start) {
            let before = css[..colon].trim_ascii_end();
            let Some(ending) = before.last_chunk::<4>() else { continue };
            let value_of = |property: &str| value_of(css, before, colon, property);
            let is_zero = |value: Cow<'_, [u8]>| {
                let number = value.split(u8::is_ascii_alphabetic).next().unwrap_or_default();
                !number.is_empty() && number.iter().all(|it| matches!(it, b'0' | b'.'))
            };
            match &(u32::from_le_bytes(*ending) | 0x2020_2020).to_le_bytes() {
                b"play" => {
                    self.display = match value_of("display").as_deref() {
                        None | Some(b"") => self.display,
                        Some(b"none") => Display::None,
                        Some(b"inline" | b"contents") => Display::Inline,
                        Some(b"block" | b"table" | b"table-row" | b"list-item") => Display::Block,
                        Some(b"flex" | b"grid" | b"inline-flex") => Display::Flex,
                        Some(b"table-cell") => Display::Cell,
                        Some(_) => Display::Box,
                    }
                }
                b"loat" if self.display == Display::Usual => {
                    if matches!(value_of("float").as_deref(), Some(b"left" | b"right")) {
                        self.display = Display::Box;
                    }
                }
                b"lity" => match value_of("visibility").as_deref() {
                    Some(b"hidden" | b"collapse") => self.is_visible = Some(false),
                    Some(b"visible") => self.is_visible = Some(true),
                    _ => {}
                },
                b"pace" => {
                    if let Some(value) = value_of("white-space").filter(|it| **it != *b"inherit") {
                        self.keeps_lines =
                            Some(value.starts_with(b"pre") || *value == *b"break-spaces");
                    }
                }
                b"city" => is_transparent = value_of("opacity").map_or(is_transparent, is_zero),
                b"flow" => is_clipped |= value_of("overflow").is_some_and(|it| *it == *b"hidden"),
                b"ight" if css.get(skip_space(css, colon + 1)) == Some(&b'0') => {
                    is_flat |= value_of("height").or(value_of("max-height")).is_some_and(is_zero);
                }
                b"lign" if before.len() >= 14 => {
                    self.is_raised |= value_of("vertical-align").is_some_and(|it| *it == *b"super");
                }
                b"rgin" => self.is_tight |= value_of("margin").is_some_and(is_zero),
                _ => {}
            }
        }
        if is_transparent || is_flat && is_clipped && !has_aspect_ratio(css) {
            self.display = Display::None;
        }
    }
}

/// Whether a box gets its height from padding in percent, as that around a video does.
#[cold]
fn has_aspect_ratio(css: &[u8]) -> bool {
    css.split(|&it| it == b';').any(|declaration| {
        has_at(declaration.trim_ascii_start(), 0, b"padding")
            && declaration.contains(&b'%')
            && declaration.iter().any(|it| matches!(it, b'1'..=b'9'))
    })
}

/// The first word after `colon` in lower case, if the declaration there is of `property`.
#[inline]
fn value_of<'a>(
    css: &'a [u8],
    before: &[u8],
    colon: usize,
    property: &str,
) -> Option<Cow<'a, [u8]>> {
    let (earlier, name) = before.split_at(before.len().checked_sub(property.len())?);
    if !matches!(earlier.trim_ascii_end().last(), None | Some(b';'))
        || !name.eq_ignore_ascii_case(property.as_bytes())
    {
        return None;
    }
    let value = css[colon + 1..find(css, colon, b';')].trim_ascii_start();
    let word = value.split(|&it| it <= b'!').next()?;
    let is_lower = !word.iter().any(u8::is_ascii_uppercase);
    Some(if is_lower { word.into() } else { word.to_ascii_lowercase().into() })
}
