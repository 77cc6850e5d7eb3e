//! What must hold of the page of any HTML, as another tokenizer reads it. The fuzzer shares this.

use html5gum::{DefaultEmitter, Token, Tokenizer};
use mimewright::Message;

const ACTIVE_ELEMENTS: &str = "applet audio base body button dialog embed footer form frame head \
    header html iframe input link main math meta noscript object plaintext script select source \
    svg template textarea title video xmp";

pub fn mail_of(html: &str) -> Message<'static> {
    let raw = format!("Content-Type: text/html; charset=utf-8\n\n{html}");
    Message::parse_owned(raw.into_bytes()).unwrap()
}

pub fn check(html: &str) {
    let body = mail_of(html).page().body();
    assert!(body.len() < 100 * html.len() + 10_000);
    let mut emitter = DefaultEmitter::default();
    emitter.naively_switch_states(true);
    let (mut frame, mut is_in_style) = (String::new(), false);
    for token in Tokenizer::new_with_emitter(&body, emitter).flatten() {
        match &token {
            Token::StartTag(tag) => {
                let name = text(&tag.name);
                assert!(ACTIVE_ELEMENTS.split(' ').all(|it| it != name), "{name} in {body}");
                for (name, value) in &tag.attributes {
                    assert!(is_harmless(text(name), text(value)), "{} in {body}", text(name));
                }
                is_in_style = name == "style";
            }
            Token::EndTag(tag) => {
                if let name @ ("article" | "section") = text(&tag.name) {
                    frame += name;
                }
                is_in_style = false;
            }
            Token::String(css) if is_in_style => assert!(loads_nothing(text(css)), "{body}"),
            _ => {}
        }
    }
    assert!(frame == "sectionarticle" && body.ends_with("</section></article>"), "{body}");
}

fn text(bytes: &[u8]) -> &str {
    str::from_utf8(bytes).unwrap()
}

fn is_harmless(attribute: &str, value: &str) -> bool {
    let value = value.to_ascii_lowercase();
    let links = ["#", "http:", "https:", "ftp:", "mailto:", "sms:", "tel:"];
    match attribute {
        "href" => links.iter().any(|it| value.starts_with(it)),
        "src" | "background" => value.starts_with("data:"),
        "style" => loads_nothing(&value),
        "srcset" | "ping" | "target" | "popover" => false,
        _ => !attribute.starts_with("on"),
    }
}

/// Whether each function that loads has a `data:` URL, and no rule imports.
fn loads_nothing(css: &str) -> bool {
    // The sanitiser writes every string in double quotes, and no comment.
    let (mut code, mut is_in_string, mut characters) = (String::new(), false, css.chars());
    while let Some(character) = characters.next() {
        match character {
            '\\' => code.extend(characters.next().map(|_| '_')),
            '"' => is_in_string = !is_in_string,
            _ if is_in_string => {}
            _ => code.push(character.to_ascii_lowercase()),
        }
    }
    let is_in_name = |c: char| c.is_ascii_alphanumeric() || "-_".contains(c) || !c.is_ascii();
    let mut rest = &*code;
    while let Some((before, after)) = rest.split_once('(') {
        let name = &before[before.trim_end_matches(is_in_name).len()..];
        if before.contains("@import") || name == "url" && !after.starts_with("data:") {
            return false;
        }
        rest = if name == "url" { after.split_once(')').map_or("", |it| it.1) } else { after };
    }
    !rest.contains("@import")
}
