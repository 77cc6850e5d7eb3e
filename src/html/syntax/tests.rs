//! The tokenizer and the character references against html5gum, which follows the standard.

use std::collections::BTreeMap;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{Markup, Tag, TagKind, Tokens, decode, decode_attribute};

/// A token in a form that both tokenizers can give.
#[derive(Debug, PartialEq)]
enum Plain {
    Text(String),
    Start(String, BTreeMap<String, String>, bool),
    End(String),
}

fn push_text(tokens: &mut Vec<Plain>, text: &str) {
    match tokens.last_mut() {
        Some(Plain::Text(earlier)) => earlier.push_str(text),
        _ if text.is_empty() => {}
        _ => tokens.push(Plain::Text(text.into())),
    }
}

fn standard_tokens(html: &str) -> Vec<Plain> {
    let string = |bytes: &[u8]| String::from_utf8(bytes.into()).unwrap();
    let mut emitter = html5gum::DefaultEmitter::default();
    emitter.naively_switch_states(true);
    let mut tokens = Vec::new();
    for token in html5gum::Tokenizer::new_with_emitter(html, emitter).flatten() {
        match token {
            html5gum::Token::String(text) => push_text(&mut tokens, &string(&text)),
            html5gum::Token::EndTag(tag) => tokens.push(Plain::End(string(&tag.name))),
            html5gum::Token::StartTag(tag) => {
                let pairs = tag.attributes.iter().map(|(name, it)| (string(name), string(it)));
                tokens.push(Plain::Start(string(&tag.name), pairs.collect(), tag.self_closing));
            }
            _ => {}
        }
    }
    tokens
}

/// `None` where we depart from the standard on purpose: a raw element or comment without its end.
fn our_tokens(html: &str) -> Option<Vec<Plain>> {
    let name = |tag: &Tag| html[tag.name.clone()].to_ascii_lowercase();
    let start = |tag: &Tag| {
        let mut attributes = BTreeMap::new();
        tag.for_each_attribute(html.as_bytes(), |it| {
            let value = decode_attribute(&html[it.value]).into_owned();
            attributes.entry(html[it.name].to_ascii_lowercase()).or_insert(value);
        });
        Plain::Start(name(tag), attributes, tag.is_self_closed)
    };
    let mut tokens = Vec::new();
    for token in Tokens::new(html.as_bytes()) {
        match token.markup {
            Markup::Text => push_text(&mut tokens, &decode(&html[token.span])),
            Markup::Start(tag) => tokens.push(start(&tag)),
            Markup::End(tag) => tokens.push(Plain::End(name(&tag))),
            Markup::Raw(_, content) if content.end == token.span.end => return None,
            Markup::UnclosedComment => return None,
            Markup::Raw(tag, content) => {
                let (text, kind) = (&html[content], tag.element.kind);
                let is_decoded = matches!(kind, TagKind::Title | TagKind::Textarea);
                tokens.push(start(&tag));
                push_text(&mut tokens, &if is_decoded { decode(text) } else { text.into() });
                tokens.push(Plain::End(name(&tag)));
            }
            Markup::Comment | Markup::Unfinished => {}
        }
    }
    Some(tokens)
}

const PIECES: &str = "<|</|>|>|/>|/|=|\"|'| |\n|\t|\x0c|-|--|!|?|<!--|-->|--!>|<!DOCTYPE|<![CDATA[\
    |<a|<P|<blockquote|</a|</H1| href=| B|é|a-run-that-nearly-fills-a-block|&|;|#|&amp|&notin|&copy\
    |&#x|&#|150|0|d800|<script>|</script>|<script|</SCRIPT|<style>|</style>|<title>|</title>";

fn documents() -> impl Strategy<Value = String> {
    let piece = prop::sample::select(PIECES.split('|').collect::<Vec<_>>());
    prop::collection::vec(piece, 0..24).prop_map(|pieces| pieces.concat())
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000, failure_persistence: None, rng_seed: RngSeed::Fixed(1),
        ..ProptestConfig::default()
    })]

    #[test]
    fn tokens_cover_the_document_and_are_those_of_the_standard(html in documents()) {
        let pieces = Tokens::new(html.as_bytes()).map(|token| &html[token.span]);
        prop_assert_eq!(&pieces.collect::<String>(), &html);
        if let Some(tokens) = our_tokens(&html) {
            prop_assert_eq!(tokens, standard_tokens(&html));
        }
    }
}

#[test]
fn every_named_reference_is_that_of_the_standard() {
    let entries = include_str!("references.txt").split_ascii_whitespace();
    let names: Vec<_> = entries.filter_map(|entry| entry.split([';', ':']).next()).collect();
    assert_eq!(names.len(), 2125);
    for name in names {
        let html = format!("&{name}; &{name}x <a b='&{name};&{name} &{name}=&{name}x'>");
        assert_eq!(our_tokens(&html), Some(standard_tokens(&html)));
    }
}
