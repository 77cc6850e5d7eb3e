//! The styles that a `div` at the end of a body needs in order to be seen.
//!
//! The cascade is not worked out. Any declaration that may reach the `div` is taken to apply.

use super::colour::{brightness, legacy_colour};
use super::css::{self, RootNames, SheetItem};
use super::syntax::{Markup, TagKind, Tokens, decode_attribute};

const OWN_COLOURS: &str = ";color:#000!important;background:#fff!important;padding:8px";
const OWN_SIZE: &str = ";display:block!important;visibility:visible!important;\
    opacity:1!important;height:auto!important;max-height:none!important;\
    font-size:medium!important;line-height:normal!important";

/// The least difference in brightness, out of 255, at which text is easy to read.
const MIN_CONTRAST: u8 = 90;

/// Declarations, each after a `;`, that undo what in `html` would hide the `div`. Most need none.
pub(super) fn overrides(html: &str) -> String {
    // What always applies, and what applies under `@media`, as for a dark theme.
    let (mut always, mut sometimes) = (Look::default(), Look::default());
    let (mut names, mut sheets) = (RootNames::default(), Vec::new());
    for token in Tokens::new(html.as_bytes()) {
        match token.markup {
            Markup::Start(tag) if tag.element.kind == TagKind::Frame => {
                let get = |name| {
                    let span = tag.attribute(html.as_bytes(), name).unwrap_or_default();
                    decode_attribute(html[span].trim_ascii())
                };
                names.add(&get("class"), &get("id"));
                always.read(&get("style"));
                for (attribute, property) in [("bgcolor", "background"), ("text", "color")] {
                    if let Some(colour) = legacy_colour(&get(attribute)) {
                        always.declare(property, &colour.to_ascii_lowercase());
                    }
                }
                if !get("background").is_empty() {
                    always.declare("background-image", "url()");
                }
            }
            Markup::Raw(tag, sheet) if tag.element.kind == TagKind::Style => sheets.push(sheet),
            _ => {}
        }
    }
    for sheet in sheets {
        let mut groups = 0usize;
        css::for_each_item(&html[sheet], |item| match item {
            SheetItem::GroupStart(_) => groups += 1,
            SheetItem::GroupEnd => groups -= 1,
            SheetItem::Rule { selectors, declarations } => {
                if css::split(selectors, b',').any(|it| may_reach(it, &names)) {
                    if groups == 0 { &mut always } else { &mut sometimes }.read(declarations);
                }
            }
        });
    }
    let (text, ground) = (always.text.unwrap_or((0, 0)), always.ground.unwrap_or((255, 255)));
    let is_legible = contrasts(text, ground)
        && contrasts(sometimes.text.unwrap_or(text), sometimes.ground.unwrap_or(ground));
    let colours = if is_legible { "" } else { OWN_COLOURS };
    [colours, if always.hides || sometimes.hides { OWN_SIZE } else { "" }].concat()
}

/// Whether a selector names only the root, the body or any `div`.
fn may_reach(selector: &str, names: &RootNames) -> bool {
    let compounds = selector.split(|c: char| c == '>' || c.is_ascii_whitespace());
    compounds.filter(|it| !it.is_empty()).all(|compound| {
        let (name, rest) = compound.split_at(compound.find(['.', '#']).unwrap_or(compound.len()));
        let is = |known: &str| name.eq_ignore_ascii_case(known);
        ["", "*", "html", ":root", "body", "div"].into_iter().any(is)
            && (rest.is_empty() || names.has_first_of(rest))
    })
}

/// The least and the greatest brightness that a colour may have.
type Shades = (u8, u8);

fn contrasts(text: Shades, ground: Shades) -> bool {
    text.0.saturating_sub(ground.1).max(ground.0.saturating_sub(text.1)) >= MIN_CONTRAST
}

/// What some declarations say of the text that they reach.
#[derive(Default)]
struct Look {
    text: Option<Shades>,
    ground: Option<Shades>,
    hides: bool,
}

impl Look {
    fn read(&mut self, declarations: &str) {
        for declaration in css::declarations(declarations) {
            self.declare(&declaration.name(), &declaration.value().0);
        }
    }

    fn declare(&mut self, property: &str, value: &str) {
        let shades = match (property, value) {
            (_, "" | "inherit" | "initial" | "unset") => return,
            ("color", _) => &mut self.text,
            ("background" | "background-color" | "background-image", _) => {
                if matches!(value, "none" | "transparent") {
                    return;
                }
                &mut self.ground
            }
            _ => return self.hides |= hides(property, value),
        };
        let new = brightness(value).map_or((0, 255), |it| (it, it));
        *shades = Some(shades.map_or(new, |old| (old.0.min(new.0), old.1.max(new.1))));
    }
}

fn hides(property: &str, value: &str) -> bool {
    // A length under six pixels, where the font is of the usual size.
    let is_tiny = |length: &str| {
        let number = length.trim_end_matches(|c: char| c.is_ascii_alphabetic() || c == '%');
        let limit = match &length[number.len()..] {
            "px" | "pt" => 6.0,
            "%" => 40.0,
            _ => 0.4,
        };
        number.parse().is_ok_and(|it: f32| it < limit)
    };
    match property {
        "display" => value == "none",
        "visibility" => value != "visible",
        "opacity" | "height" | "max-height" | "font-size" | "line-height" => is_tiny(value),
        "font" => value.split([' ', '/']).any(is_tiny),
        _ => false,
    }
}
