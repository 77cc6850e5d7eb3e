//! Which elements are certainly hidden, on every screen size.
//!
//! Only an element's own attributes hide it. The cascade is not worked out: any rule of a style
//! sheet that may reach the element, and may show it, is taken to do so.

use std::collections::HashMap;
use std::ops::{BitOr, BitOrAssign, Sub};

use crate::html::css::{self, Declaration};
use crate::html::syntax::search::has_at;
use crate::html::syntax::{Element, OpenElements, Tag, TagKind, decode_attribute};
use crate::simd::Block;

/// Decides where the hidden content of a document begins and ends.
///
/// A hidden element that stays open longer than in a browser would swallow visible text. So more
/// of the browser's rules for end tags apply within hidden content than the layout needs.
pub struct HiddenContent {
    /// Whether an element that may be hidden counts as hidden. By default it counts as shown.
    pub hides_in_doubt: bool,
    /// What the style sheets may show. They are read when the first hidden element is met.
    overrides: Option<SheetOverrides>,
    /// The `select`, `svg` or `math` whose end tag is still to come. Its content nests by rules
    /// that are not implemented, so nothing in it counts as hidden.
    unsure_until: Option<TagKind>,
    /// The depth of the element with which the hidden content began, if that is inline.
    inline_start: Option<usize>,
    /// The depths of the open inline elements that [`OpenElements`] omits because they change no
    /// text, indexed by element id; 0 for none. An element that began in visible content is given
    /// depth 1, since it surrounds whatever is hidden.
    unstacked: [u16; Element::IDS],
}

impl HiddenContent {
    pub fn new() -> Self {
        Self {
            hides_in_doubt: false,
            overrides: None,
            unsure_until: None,
            inline_start: None,
            unstacked: [0; Element::IDS],
        }
    }

    /// The subset of `techniques`, the ways of hiding that an element declares, that is sure to
    /// hide it.
    #[cold]
    pub fn confirm<T>(
        &mut self,
        techniques: Techniques,
        html: &str,
        tag: &Tag,
        open: &OpenElements<T>,
    ) -> Techniques {
        let kind = tag.element.kind;
        // `<span hidden/>` is meant to be empty. Left open, it would hide all that follows.
        if tag.is_self_closed && !kind.is_void() {
            return Techniques::NONE;
        } else if self.hides_in_doubt {
            return techniques;
        }
        // A browser empties a form between cells, and has rules of its own for objects and SVG.
        if kind == TagKind::Form && open.is_between_cells()
            || matches!(kind, TagKind::Object | TagKind::Foreign)
            || !self.knows_nesting()
        {
            return Techniques::NONE;
        }
        techniques.effective_on(html, tag)
            - self.overrides.get_or_insert_with(|| SheetOverrides::of(html)).defeated_on(html, tag)
    }

    /// Whether elements nest here by the rules of [`OpenElements`].
    #[inline(always)]
    pub fn knows_nesting(&self) -> bool {
        self.unsure_until.is_none()
    }

    #[inline(always)]
    pub fn note_start(&mut self, tag: &Tag) {
        if matches!(tag.element.kind, TagKind::Select | TagKind::Foreign) && !tag.is_self_closed {
            self.unsure_until.get_or_insert(tag.element.kind);
        }
    }

    #[inline(always)]
    pub fn note_end(&mut self, kind: TagKind) {
        self.unsure_until.take_if(|it| *it == kind);
    }

    /// Begins hidden content with the element at `depth`.
    #[inline(always)]
    pub fn begin(&mut self, kind: TagKind, depth: usize) {
        self.inline_start = kind.is_inline().then_some(depth);
    }

    #[inline(always)]
    pub fn note_unstacked(&mut self, element: Element, depth: usize) {
        self.unstacked[usize::from(element.id) % Element::IDS] = depth as u16;
    }

    /// Ends an inline element that is not on the stack, and gives its depth. `None` for an unknown
    /// element: those all share one id, so the stored depth may be another's.
    #[inline(always)]
    pub fn take_unstacked(&mut self, element: Element) -> Option<usize> {
        let depth = std::mem::take(&mut self.unstacked[usize::from(element.id) % Element::IDS]);
        (depth > 0 && element.kind != TagKind::Unknown).then_some(depth.into())
    }

    /// How many elements stay open when the inline element at `depth` ends within hidden content.
    /// In `<font><span hidden>x</font>a`, a browser ends the `span` too.
    #[cold]
    pub fn depth_after_inline<T>(&self, depth: usize, open: &OpenElements<T>) -> usize {
        let table = open.depth_of_kind(TagKind::Table);
        let start = self.inline_start.filter(|&start| start >= depth && start > table);
        start.map_or(open.block().max(depth - 1), |start| start - 1)
    }

    /// How many elements stay open after an end tag within hidden content, if [`OpenElements`]
    /// calls the tag stray but a browser may obey it. `depth` is that of the element which it
    /// names.
    #[cold]
    pub fn depth_after_stray<T>(
        kind: TagKind,
        depth: usize,
        open: &OpenElements<T>,
    ) -> Option<usize> {
        let of = |kind| open.depth_of_kind(kind);
        match kind {
            // The end tag closes an implied `tr` or `tbody`, as in `<table><td hidden></tr>`.
            TagKind::RowGroup | TagKind::Row => open.depth_before(kind),
            // An open button does not stop the end tag, as in `<div hidden><button></div>`.
            _ if depth > of(TagKind::Table).max(of(TagKind::Template)) => Some(depth - 1),
            _ => None,
        }
    }
}

/// A set of ways to hide an element, such as `display: none` and `opacity: 0`.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Techniques(u8);

impl Techniques {
    pub const NONE: Self = Self(0);
    /// The `hidden` attribute.
    const ATTRIBUTE: Self = Self(1);
    pub const DISPLAY: Self = Self(2);
    const OPACITY: Self = Self(4);
    const VISIBILITY: Self = Self(8);
    /// No height and `overflow: hidden`, on a box that the style makes a block.
    const CLIP: Self = Self(16);
    /// No height and `overflow: hidden` without `display`, which hides only a block element.
    const CLIP_IF_BLOCK: Self = Self(32);
    const ANY_CLIP: Self = Self(Self::CLIP.0 | Self::CLIP_IF_BLOCK.0);
    /// The ways of hiding that no descendant can undo, as it can `visibility: hidden`.
    pub const FINAL: Self = Self(Self::ATTRIBUTE.0 | Self::DISPLAY.0 | Self::OPACITY.0);
    const ALL: Self = Self(u8::MAX);

    #[inline(always)]
    pub fn has_any(self, of: Self) -> bool {
        self.0 & of.0 != 0
    }

    fn when(self, condition: bool) -> Self {
        if condition { self } else { Self::NONE }
    }

    /// The techniques in this set that work on the element. An inline box, for one, has no height
    /// to clip.
    pub fn effective_on(self, html: &str, tag: &Tag) -> Self {
        let kind = tag.element.kind;
        // Tables, controls, images and the like have default padding or layout rules of their own,
        // so a height of zero may not hide them.
        let is_special = kind >= TagKind::Table
            || kind.is_void()
            || kind.is_raw()
            || ["fieldset", "legend", "dialog"].iter().any(|it| tag.is(html, it));
        self - Self::ANY_CLIP.when(is_special) - Self::CLIP_IF_BLOCK.when(kind.is_inline())
    }
}

impl BitOr for Techniques {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for Techniques {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

impl Sub for Techniques {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

/// Collects the hiding techniques from the declarations of one `style` attribute. A later value
/// that is not known to hide is taken to show, even if a browser would ignore it.
#[derive(Default)]
pub struct InlineHiding {
    has_attribute: bool,
    /// For each [`Property`], whether it hides and whether that is `!important`.
    values: [(bool, bool); 6],
    /// Whether `display` makes a block, if it is there.
    is_block: Option<bool>,
    defeated: Techniques,
    undone: Techniques,
}

impl InlineHiding {
    pub fn new(has_attribute: bool) -> Self {
        Self { has_attribute, ..Self::default() }
    }

    /// Returns whether the value outranks the earlier ones for its property.
    fn set(&mut self, property: Property, value: &str, is_important: bool) -> bool {
        let old = &mut self.values[property as usize];
        let outranks = is_important || !old.1;
        if outranks {
            *old = (property.hides_with(value), is_important);
        }
        outranks
    }

    /// Returns whether the value outranks the earlier ones for its property.
    pub fn declare_display(&mut self, value: &str, is_important: bool) -> bool {
        let outranks = self.set(Property::Display, value, is_important);
        let is_block = matches!(value, "block" | "inline-block" | "flex" | "none");
        self.is_block = Some(is_block && self.is_block != Some(false));
        self.defeated |= Techniques::ATTRIBUTE | Techniques::OPACITY.when(value == "contents");
        outranks
    }

    #[inline]
    pub fn declare(&mut self, name: &str, declaration: Declaration<'_>) {
        self.undone |= undone_by(name, declaration);
        match Property::named(name) {
            Some(property) => {
                let (value, is_important) = declaration.value();
                self.set(property, &value, is_important);
            }
            None => self.defeated |= defeated_by(name, declaration),
        }
    }

    /// The techniques that hide the element, and the techniques of its ancestors that it undoes.
    pub fn conclude(self) -> (Techniques, Techniques) {
        let [display, opacity, visibility, height, max_height, overflow] =
            self.values.map(|it| it.0);
        let clip = self
            .is_block
            .map_or(Techniques::CLIP_IF_BLOCK, |is_block| Techniques::CLIP.when(is_block));
        let techniques = Techniques::ATTRIBUTE.when(self.has_attribute)
            | Techniques::DISPLAY.when(display)
            | Techniques::OPACITY.when(opacity)
            | Techniques::VISIBILITY.when(visibility)
            | clip.when(overflow && (height || max_height));
        (techniques - self.defeated, self.undone)
    }
}

/// The hiding techniques that the style sheets of a document may defeat.
#[derive(Default)]
struct SheetOverrides {
    everywhere: Techniques,
    /// The techniques defeated on elements with a given `.class`, `#id` or tag name, in lower case.
    by_key: HashMap<String, Techniques>,
}

impl SheetOverrides {
    /// Reads the style sheets. It searches for `<style` without tokenizing, which is faster, and
    /// also finds the sheets in conditional comments.
    fn of(html: &str) -> Self {
        let (bytes, mut overrides, mut start) = (html.as_bytes(), Self::default(), None);
        for at in Block::positions(bytes, *b"<").chain([bytes.len()]) {
            let starts = has_at(bytes, at + 1, b"style");
            if (starts || at == bytes.len() || has_at(bytes, at + 1, b"/style"))
                && let Some((_, sheet)) = start.take().and_then(|it| html[it..at].split_once('>'))
            {
                css::for_each_block(sheet, |prelude, block| overrides.add(prelude, block));
            }
            start = start.or(starts.then_some(at));
        }
        overrides
    }

    fn add(&mut self, selectors: &str, block: &[Declaration<'_>]) {
        let mut defeated = Techniques::NONE;
        for &declaration in block {
            let name = declaration.name();
            self.everywhere |= undone_by(&name, declaration);
            let Some(property) = Property::named(&name) else {
                defeated |= defeated_by(&name, declaration);
                continue;
            };
            let (value, is_important) = declaration.value();
            if !property.hides_with(&value) {
                defeated |= property.techniques().when(is_important);
                // Even without `!important`, a `display` rule outranks the browser's default
                // styles, on which the `hidden` attribute and `CLIP_IF_BLOCK` rely.
                defeated |=
                    (Techniques::ATTRIBUTE | Techniques::CLIP_IF_BLOCK).when(name == "display");
                defeated |= Techniques::CLIP.when(name == "display" && is_important);
                defeated |=
                    Techniques::OPACITY.when(name == "display" && !value.ends_with("block"));
            }
        }
        for selector in css::split(selectors, b',').filter(|_| defeated != Techniques::NONE) {
            match key_of(css::subject(selector)).filter(|_| !selectors.starts_with('@')) {
                Some(key) => *self.by_key.entry(key).or_default() |= defeated,
                None => self.everywhere |= defeated,
            }
        }
    }

    /// The techniques that some rule may defeat on this element.
    fn defeated_on(&self, html: &str, tag: &Tag) -> Techniques {
        let mut techniques = self.everywhere;
        if self.by_key.is_empty() {
            return techniques;
        }
        let mut add = |key: String| {
            techniques |= self.by_key.get(&key.to_ascii_lowercase()).copied().unwrap_or_default();
        };
        add(html[tag.name.clone()].to_owned());
        for (mark, name) in [('.', "class"), ('#', "id")] {
            let value =
                decode_attribute(&html[tag.attribute(html.as_bytes(), name).unwrap_or_default()]);
            value.split_ascii_whitespace().for_each(|word| add(format!("{mark}{word}")));
        }
        techniques
    }
}

/// A class, id or tag name that an element needs in order to match a compound selector.
fn key_of(compound: &str) -> Option<String> {
    let name = |text: &str| {
        let end =
            text.find(|c: char| c.is_ascii() && !c.is_ascii_alphanumeric() && !"-_".contains(c));
        // A name with an escape is rare, and counts as unknown.
        let (name, rest) = text.split_at(end.unwrap_or(text.len()));
        (!name.is_empty() && !rest.starts_with(['\\', '|'])).then(|| name.to_ascii_lowercase())
    };
    let tag = name(compound);
    let rest = compound[tag.as_ref().map_or(0, String::len)..].trim_start_matches('*');
    // Mail for Yahoo has `td[class=wide]` in place of `td.wide`.
    let marks = [(".", '.'), ("#", '#'), ("[class=", '.'), ("[class~=", '.'), ("[id=", '#')];
    let own = marks.into_iter().find_map(|(start, mark)| {
        let value = rest.strip_prefix(start)?.trim_start_matches(['"', '\'']);
        let name = name(value)?;
        let is_whole = start.len() == 1 || value[name.len()..].starts_with(['"', '\'', ' ', ']']);
        is_whole.then(|| format!("{mark}{name}"))
    });
    own.or(tag)
}

/// The CSS properties that can hide an element.
#[derive(Clone, Copy)]
enum Property {
    Display,
    Opacity,
    Visibility,
    Height,
    MaxHeight,
    Overflow,
}

impl Property {
    #[inline]
    fn named(name: &str) -> Option<Self> {
        Some(match name {
            "display" => Self::Display,
            "opacity" | "-webkit-opacity" => Self::Opacity,
            "visibility" => Self::Visibility,
            "height" | "block-size" => Self::Height,
            "max-height" | "max-block-size" => Self::MaxHeight,
            "overflow" | "overflow-y" => Self::Overflow,
            _ => return None,
        })
    }

    fn hides_with(self, value: &str) -> bool {
        match self {
            Self::Display => value == "none",
            Self::Opacity => is_zero(value) && value.ends_with('0'),
            Self::Visibility => matches!(value, "hidden" | "collapse"),
            Self::Height | Self::MaxHeight => is_zero(value),
            Self::Overflow => value == "hidden",
        }
    }

    fn techniques(self) -> Techniques {
        match self {
            Self::Display => Techniques::DISPLAY | Techniques::ATTRIBUTE,
            Self::Opacity => Techniques::OPACITY,
            Self::Visibility => Techniques::VISIBILITY,
            Self::Height | Self::MaxHeight | Self::Overflow => Techniques::ANY_CLIP,
        }
    }
}

/// The techniques that a declaration defeats on its own element, as `min-height` defeats `height:
/// 0`. The declaration is not for a [`Property`].
#[inline]
fn defeated_by(name: &str, declaration: Declaration<'_>) -> Techniques {
    match name {
        "all" | "animation" | "animation-name" | "-webkit-animation" => Techniques::ALL,
        // What overflows into the padding is seen.
        "padding"
        | "padding-top"
        | "padding-bottom"
        | "padding-block"
        | "padding-block-start"
        | "padding-block-end"
        | "min-height"
        | "min-block-size" => {
            let value = declaration.value().0;
            Techniques::ANY_CLIP.when(!value.split_ascii_whitespace().step_by(2).all(is_zero))
        }
        "flex" | "flex-grow" | "flex-basis" | "writing-mode" => Techniques::ANY_CLIP,
        _ => Techniques::NONE,
    }
}

/// The techniques of an ancestor that a declaration undoes, as `visibility: visible` does.
#[inline]
fn undone_by(name: &str, declaration: Declaration<'_>) -> Techniques {
    let is_other_than = |values: &[&str]| !values.contains(&&*declaration.value().0);
    match name {
        "all" => Techniques::ALL - Techniques::FINAL,
        "visibility" => {
            Techniques::VISIBILITY.when(is_other_than(&["hidden", "collapse", "inherit"]))
        }
        "position" => Techniques::ANY_CLIP.when(is_other_than(&["static", "relative"])),
        _ => Techniques::NONE,
    }
}

/// Whether a value is the length zero. A percentage is not, since it may stand for `auto`.
pub fn is_zero(value: &str) -> bool {
    let unit = value.trim_start_matches(['0', '.']);
    let number = &value[..value.len() - unit.len()];
    number.ends_with('0')
        && number.matches('.').count() <= 1
        && matches!(unit, "" | "px" | "pt" | "em" | "rem" | "in" | "cm" | "mm")
}
