//! Sanitising CSS. What is kept is written anew from its tokens, as a browser reads them.

use cssparser::{ParseError, Parser, ToCss, Token};

use super::sanitise::{SENDER_ID_PREFIX, image_url};
use crate::html::css::{self, push_url};

/// The functions that load and run nothing, each without a vendor's prefix.
const FUNCTIONS: &str = "blur brightness calc circle clamp color color-mix color-stop conic-gradient \
    contrast counter counters cubic-bezier drop-shadow ellipse fit-content from gradient grayscale \
    hsl hsla hwb inset invert lab lch light-dark linear-gradient matrix max min minmax oklab oklch \
    opacity polygon radial-gradient rect repeat repeating-linear-gradient \
    repeating-radial-gradient rgb rgba rotate saturate scale scalex scaley sepia skew skewx skewy \
    steps to translate translatex translatey var";

/// Properties with which old browsers run code.
const BANNED_PROPERTIES: [&str; 3] = ["behavior", "-ms-behavior", "-moz-binding"];

/// Where in a style sheet a token is.
#[derive(Clone, Copy, PartialEq, Eq)]
enum SheetPart {
    Selector,
    Condition,
    Value,
}

/// The safe declarations of a `style` attribute or a rule.
pub fn declarations(css: &str) -> String {
    let allowed = css::declarations(css).filter(|it| !BANNED_PROPERTIES.contains(&&*it.name()));
    let safe = allowed.filter_map(|declaration| {
        let (mut parser, mut written) = (Parser::new(declaration.text), String::new());
        while let Some((token, text)) = next(&mut parser) {
            push_token(&mut written, &token, text, &mut parser, SheetPart::Value)?;
        }
        Some(written.trim_start().to_owned() + ";")
    });
    safe.collect()
}

/// The safe rules of a style sheet, of those whose every selector starts with the class `scope`.
pub fn sheet(css: &str, scope: &str) -> String {
    rules_in(&mut Parser::new(css), &format!(".{scope}")).replace('<', "\\3c ")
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

fn rules_in(parser: &mut Parser<'_>, scope: &str) -> String {
    let mut rules = String::new();
    loop {
        let (mut prelude, mut context, mut is_safe) = (String::new(), SheetPart::Selector, true);
        let mut selector_starts = vec![0];
        parser.skip_whitespace();
        loop {
            let Some((token, text)) = next(parser) else { return rules };
            match token {
                Token::CurlyBracketBlock => break,
                Token::AtKeyword(name) if prelude.is_empty() => {
                    is_safe &= ["media", "supports"].iter().any(|it| name.eq_ignore_ascii_case(it));
                    (prelude, context) = (format!("@{name}"), SheetPart::Condition);
                }
                Token::Comma if context == SheetPart::Selector => {
                    prelude.push(',');
                    selector_starts.push(prelude.len());
                }
                _ => is_safe &= push_token(&mut prelude, &token, text, parser, context).is_some(),
            }
        }
        let is_confined = selector_starts.iter().all(|&at| prelude[at..].starts_with(scope));
        let block = match context {
            _ if !is_safe => None,
            SheetPart::Condition => in_block(parser, |inner| Some(rules_in(inner, scope))),
            _ => in_block(parser, |inner| is_confined.then(|| declarations_in(inner))),
        };
        if let Some(block) = block {
            rules.extend([&prelude, "{", &block, "}\n"]);
        }
    }
}

fn declarations_in(parser: &mut Parser<'_>) -> String {
    let start = parser.position();
    while parser.next().is_ok() {}
    declarations(parser.slice_from(start))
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
            let is_known = FUNCTIONS.split(' ').any(|it| it == bare);
            (is_known || context == SheetPart::Selector && name != "url").then_some(())?;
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

fn push_image(css: &mut String, url: &str) {
    let Some(url) = image_url(url) else { return css.push_str(" none ") };
    css.push_str("url(");
    push_url(css, &url);
    css.push(')');
}
