//! Sanitising CSS. What is kept is written anew from its tokens, as a browser reads them.

use cssparser::{ParseError, Parser, ToCss, Token};

use super::names::Names;
use super::sanitise::{SENDER_ID_PREFIX, image_url};
use crate::html::css::{self, push_url};

/// The functions that load and run nothing, each without a vendor's prefix.
static FUNCTIONS: Names = Names::new(
    "blur brightness calc circle clamp color color-mix color-stop conic-gradient \
    contrast counter counters cubic-bezier drop-shadow ellipse fit-content from gradient grayscale \
    hsl hsla hwb inset invert lab lch light-dark linear-gradient matrix max min minmax oklab oklch \
    opacity polygon radial-gradient rect repeat repeating-linear-gradient \
    repeating-radial-gradient rgb rgba rotate saturate scale scale3d scalex scaley sepia skew skewx \
    skewy steps to translate translate3d translatex translatey translatez var",
);

/// Properties with which old browsers run code.
const BANNED_PROPERTIES: [&str; 3] = ["behavior", "-ms-behavior", "-moz-binding"];

/// What `color-scheme: dark` does to a whole document.
const DARK: &str = "color-scheme:dark;background-color:Canvas;color:CanvasText;";

/// Where in a style sheet a token is.
#[derive(Clone, Copy, PartialEq, Eq)]
enum SheetPart {
    Selector,
    Condition,
    Value,
}

/// The safe declarations of a `style` attribute or a rule.
pub fn declarations(css: &str) -> String {
    let (mut safe, mut scrolls) = (String::with_capacity(css.len() + 1), false);
    for declaration in css::declarations(css) {
        let name = declaration.name();
        if name == "color-scheme" {
            // The body is drawn on white, unless its author knows only dark.
            let schemes = declaration.value().0;
            safe.extend((schemes.contains("dark") && !schemes.contains("light")).then_some(DARK));
        } else if !BANNED_PROPERTIES.contains(&&*name)
            && let Some(written) = rewritten(declaration.text)
        {
            safe.extend([written.trim_start(), ";"]);
            scrolls |= matches!(&*name, "overflow" | "overflow-y")
                && css::declarations(&written)
                    .any(|it| matches!(&*it.value().0, "auto" | "scroll"));
        }
    }
    // On paper, the page sets this variable so that a box which scrolls is as high as its content.
    if scrolls { format!("min-height:var(--unrolled);{safe}") } else { safe }
}

/// A declaration written anew, if it is safe.
fn rewritten(declaration: &str) -> Option<String> {
    let (mut parser, mut css) =
        (Parser::new(declaration), String::with_capacity(declaration.len()));
    while let Some((token, text)) = next(&mut parser) {
        push_token(&mut css, &token, text, &mut parser, SheetPart::Value)?;
    }
    Some(css)
}

/// The safe rules of a style sheet, of those whose every selector starts with the class `scope`.
pub fn sheet(css: &str, scope: &str) -> String {
    css::without_tags(&rules_in(&mut Parser::new(css), &format!(".{scope}"), false))
}

/// The next token, and its text.
fn next<'i>(parser: &mut Parser<'i>) -> Option<(Token<'i>, &'i str)> {
    let start = parser.position();
    let token = parser.next_including_whitespace_and_comments().ok()?.clone();
    Some((token, parser.slice_from(start)))
}

/// Reads the block that the last token opened. The parser limits how deeply blocks nest.
fn in_block<'i, T>(
    parser: &mut Parser<'i>,
    read: impl FnOnce(&mut Parser<'i>) -> Option<T>,
) -> Option<T> {
    let read = |inner: &mut Parser<'i>| read(inner).ok_or_else(ParseError::<()>::unexpected_token);
    parser.parse_nested_block(read).ok()
}

/// The safe content of a sheet or block. `is_in_rule` says that it may hold declarations.
fn rules_in(parser: &mut Parser<'_>, scope: &str, is_in_rule: bool) -> String {
    let mut rules = String::new();
    loop {
        parser.skip_whitespace();
        let start = parser.position();
        let opens_block = loop {
            match parser.next() {
                Ok(Token::CurlyBracketBlock) => break true,
                Ok(Token::Semicolon) => break false,
                Ok(_) => {}
                Err(_) => return rules,
            }
        };
        let text = parser.slice_from(start);
        let (text, is_at_rule) = (&text[..text.len() - 1], text.starts_with('@'));
        if !opens_block && !is_at_rule {
            rules.extend(is_in_rule.then(|| declarations(text)));
        } else if let Some(prelude) = prelude(text, scope, is_in_rule) {
            let read =
                |inner: &mut Parser<'_>| Some(rules_in(inner, scope, is_in_rule || !is_at_rule));
            if !opens_block {
                rules.extend([&prelude, ";"]);
            } else if let Some(block) = in_block(parser, read) {
                rules.extend([&prelude, "{", &block, "}\n"]);
            }
        }
    }
}

/// What precedes a block, if it is safe and selects nothing outside `scope`.
fn prelude(text: &str, scope: &str, is_in_rule: bool) -> Option<String> {
    let (mut parser, mut prelude) = (Parser::new(text), String::new());
    let (mut context, mut selector_starts) = (SheetPart::Selector, vec![0]);
    while let Some((token, text)) = next(&mut parser) {
        match token {
            Token::AtKeyword(name) if prelude.is_empty() => {
                css::GROUP_RULES.iter().find(|it| name.eq_ignore_ascii_case(it))?;
                (prelude, context) = (format!("@{name}"), SheetPart::Condition);
                selector_starts.clear();
            }
            Token::Comma if context == SheetPart::Selector => {
                prelude.push(',');
                selector_starts.push(prelude.len());
            }
            _ => push_token(&mut prelude, &token, text, &mut parser, context)?,
        }
    }
    let is_confined = |it: &str| it.starts_with(scope) || is_in_rule && it.starts_with('&');
    selector_starts.iter().all(|&at| is_confined(&prelude[at..])).then_some(prelude)
}

/// Writes a token, with the block that it opens. `None` if either is unsafe.
fn push_token(
    css: &mut String,
    token: &Token<'_>,
    text: &str,
    parser: &mut Parser<'_>,
    context: SheetPart,
) -> Option<()> {
    let mut push_block = |css: &mut String, closer| {
        token.to_css(css).ok()?;
        in_block(parser, |inner| {
            if let Ok(start) = inner.try_parse(|it| adapted_start(it, context).ok_or(())) {
                css.push_str(&start);
            }
            while let Some((token, text)) = next(inner) {
                push_token(css, &token, text, inner, context)?;
            }
            css.push(closer);
            Some(())
        })
    };
    match token {
        Token::UnquotedUrl(url) if context == SheetPart::Value => push_image(css, url),
        Token::Function(name)
            if context == SheetPart::Value && name.eq_ignore_ascii_case("url") =>
        {
            push_image(css, &in_block(parser, |inner| inner.expect_string_cloned().ok())?);
        }
        Token::Function(name) => {
            let name = name.to_ascii_lowercase();
            let bare = name.trim_start_matches("-webkit-").trim_start_matches("-moz-");
            (FUNCTIONS.has(bare) || context == SheetPart::Selector && name != "url")
                .then_some(())?;
            push_block(css, ')')?;
        }
        Token::ParenthesisBlock => push_block(css, ')')?,
        Token::SquareBracketBlock => push_block(css, ']')?,
        Token::IDHash(id) if context == SheetPart::Selector => {
            Token::IDHash(format!("{SENDER_ID_PREFIX}{id}").into()).to_css(css).ok()?;
        }
        // Old mail writes colours such as `00ff00`, which are lost if read as numbers.
        Token::Number { .. } | Token::Dimension { .. } if !text.contains('\\') => {
            css.push_str(text)
        }
        Token::WhiteSpace(_) | Token::Comment(_) => css.push(' '),
        Token::Delim('&') if context == SheetPart::Selector => css.push('&'),
        Token::UnquotedUrl(_)
        | Token::AtKeyword(_)
        | Token::Semicolon
        | Token::CurlyBracketBlock
        | Token::Delim('\\' | '&' | '@') => return None,
        _ if token.is_parse_error() => return None,
        _ => token.to_css(css).ok()?,
    }
    Some(())
}

/// Reads the start of a block that must be written differently to mean the same on the page.
fn adapted_start(parser: &mut Parser<'_>, context: SheetPart) -> Option<String> {
    let name = (context != SheetPart::Value).then(|| parser.expect_ident_cloned().ok())??;
    let operator = parser.next().ok()?.clone();
    let value = parser.expect_ident_or_string().ok()?;
    match (context, &*name.to_ascii_lowercase(), &operator) {
        // A mail's dark colours count on a dark background that its program supplies, and often
        // cover only some of its text. Its light ones are always legible.
        (SheetPart::Condition, "prefers-color-scheme", Token::Colon) => Some(
            if value.eq_ignore_ascii_case("dark") { "max-width:0" } else { "min-width:0" }.into(),
        ),
        (
            SheetPart::Selector,
            "id" | "name",
            Token::Delim('=') | Token::IncludeMatch | Token::DashMatch | Token::PrefixMatch,
        ) => {
            let value = Token::QuotedString(format!("{SENDER_ID_PREFIX}{value}").into());
            Some(format!("{name}{}{}", operator.to_css_string(), value.to_css_string()))
        }
        _ => None,
    }
}

fn push_image(css: &mut String, url: &str) {
    let Some(url) = image_url(url) else { return css.push_str(" none ") };
    css.push_str("url(");
    push_url(css, &url);
    css.push(')');
}
