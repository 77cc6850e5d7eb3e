//! Tests of footers, quotes, charsets and URLs.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::charset::declared_charset;
use super::*;

const BLOCK: &str = "\n<div style=\"clear:both\">F</div>";
const FOOTER: &str = "\n<div style=\"all:initial!important;display:block!important;\
    clear:both!important;padding:8px!important;font:14px sans-serif!important;\
    color:#000!important;background:#fff!important\">F</div>";

#[test]
fn a_footer_goes_below_all_that_is_shown() {
    for (html, before, after) in [
        ("bare", "bare", ""),
        ("<body>a</BODY>\n</html><!-- b -->", "<body>a", "</BODY>\n</html><!-- b -->"),
        ("<body>a</body>b</html>", "<body>a</body>b", "</html>"),
        ("a<script>'</body>'</script>", "a<script>'</body>'</script>", ""),
        ("a<div hidden><b>x</body>", "a<div hidden><b>x</b></div>", "</body>"),
        ("a<img src='x", "a", "<img src='x"),
        ("a</", "a&lt;/", ""),
        ("a<!-- b", "a", "<!-- b"),
        ("a<!--#b>c<!--e>d</body>", "a<!---->#b>c<!---->e>d", "</body>"),
        ("<title>a<p>b</p><title>c</title>", "<title>a</title><p>b</p><title>c</title>", ""),
        ("<title/>a<textarea>b", "<title/></title>a<textarea>b</textarea>", ""),
    ] {
        assert_eq!(append_footer(html, "F"), [before, FOOTER, after].concat());
        let expected = [before, BLOCK, after].concat();
        assert_eq!(append(html, "F"), expected);
        assert_eq!(join(&[html, "F"]), expected);
    }
}

#[test]
fn a_footer_follows_elements_that_only_a_repair_would_close() {
    for (html, end_tags) in [
        ("<template><template/></template>", "</template>"),
        ("<x-y hidden><x-y/>", "</x-y></x-y>"),
        ("<svg hidden><td>", "</svg>"),
        (&("<q>".repeat(200) + "<a href=''>"), "</q></a>"),
        (&"<div hidden>".repeat(500), &*"</div>".repeat(500)),
    ] {
        let appended = append_footer(html, "F");
        assert!(appended.ends_with(&[end_tags, FOOTER].concat()), "{appended}");
        assert_eq!(to_text(&appended), "F\n");
    }
}

#[test]
fn only_a_footer_sets_its_own_look_and_does_so_in_any_document() {
    let dark_theme = "@media (prefers-color-scheme: dark) {body {background: #111";
    for html in [
        "<body bgcolor=FFFFEE text=navy style='font: 12px/1.4 serif'>",
        "<body bgcolor=black text=white>",
        "<style>.a, p div, [hidden] {display: none; color: #fff}</style>",
        &format!("<style>{dark_theme}; color: #eee}}}}</style>"),
        &format!("<style>{dark_theme}}}}}</style>"),
        "<body bgcolor=#000000>",
        "<body background=cid:night>",
        "<style>DIV {color: rgb(250, 250, 250) !important}</style>",
        "<style>#a {background: #036}</style><body id=a>",
        "<body style='font-size:0;background:#eee'>",
        "<style>body > div {display: none}</style>",
    ] {
        assert_eq!(append_footer(html, "F"), [html, FOOTER].concat());
        assert_eq!(to_text(&append_footer(html, "F")), "F\n", "{html}");
        assert_eq!(append(html, "F"), [html, BLOCK].concat());
    }
}

#[test]
fn a_plain_piece_is_joined_to_a_long_document() {
    let start = "<p>é word</p>".repeat(100);
    let joined = join(&[&format!("{start}</body></html>\r\n"), "F"]);
    assert_eq!(joined, format!("{start}{BLOCK}</body></html>\r\n"));
    let cut_short = format!("{start}<img src='{}", "x".repeat(1000));
    assert!(to_text(&join(&[&cut_short, "F"])).ends_with("\nF\n"));
}

#[test]
fn a_quote_keeps_its_styles_to_itself() {
    let quote = quotable(
        "<head><style>@import 'a.css'; body, p > b {color: red} @media print {* {display: none}}\
         </style><body bgcolor=000080 dir=rtl>a</blockquote></div> <b>b",
    );
    let scope = &quote[quote.find(".q").unwrap()..][1..10];
    assert_eq!(
        quote.replace(scope, "q"),
        "<style>\n.q table{color:inherit;}\n.q,.q p > b{color: red;}\n\
         @media print{\n.q *{display: none;}\n}\n</style>\
         <div style=\"background-color:#000080;position:relative;contain:paint;overflow:auto;\">\
         <div class=\"q\" dir=\"rtl\">a <b>b</b></div></div>",
    );
}

#[test]
fn a_quote_keeps_the_rules_for_its_root_and_body_apart() {
    let quote = quotable(
        "<style>.b, #c p, .bb {top: 0} html {top: 1px}</style>\
         <html class=a><body class=b id=c text=red>d",
    );
    let scope = &quote[quote.find(".q").unwrap()..][1..10];
    assert_eq!(
        quote.replace(scope, "q"),
        "<style>\n.q table{color:inherit;}\n.q .b,.q.b,.q #c p,.q#c p,.q .bb{top: 0;}\n\
         .q-root{top: 1px;}\n</style>\
         <div style=\"color:red;position:relative;contain:paint;overflow:auto;\">\
         <div class=\"q-root a b\"><div style=\"color:red;\">\
         <div class=\"q a b\" id=\"c\">d</div></div></div></div>",
    );
}

#[test]
fn a_table_ends_a_paragraph_only_under_a_modern_doctype() {
    assert_eq!(quotable("<p><table></table>a"), "<p><table></table>a</p>");
    assert_eq!(quotable("<!DOCTYPE html><p><table></table>a"), "<p></p><table></table>a");
}

#[test]
fn a_quote_resolves_its_urls_against_its_base() {
    let quote = quotable("<base href=https://example.com/a/><a href=../b>c</a><img src=cid:d>");
    assert_eq!(quote, "<a href=\"https://example.com/b\">c</a><img src=cid:d>");
}

#[test]
fn only_a_meta_element_declares_a_charset() {
    for (html, label) in [
        ("<META Charset = 'koi8-r'>", Some("koi8-r")),
        ("<meta http-equiv=Content-Type content='text/html; charset=big5'>", Some("big5")),
        ("<meta content=\"text/html; charset=\"gbk\">", Some("gbk")),
        ("<!-- <meta charset=gbk> --><meta charset=big5>", Some("big5")),
        ("<meta name=description content='charset=gbk'><p>charset=gbk", None),
    ] {
        assert_eq!(declared_charset(html.as_bytes()).as_deref(), label, "{html}");
        let changed = with_charset(html, "utf-8");
        assert_eq!(declared_charset(changed.as_bytes()).as_deref(), label.and(Some("utf-8")));
    }
}

#[test]
fn urls_are_found_in_every_form_and_nowhere_else() {
    let html = "<style>a{b:URL( 1 );/* url(x) */c:'url(x)'}@import '2';</style>\
        <img SRC=3 srcset='4 1x,5,6 2x' alt=x><td background=&#55; style='b:url(&quot;8&quot;)'>\
        src=x<!-- <img src=x> --><!--[if mso]><v:fill src='9'/><![endif]--><img src=x";
    assert!(cited_urls(html).eq(["1", "2", "3", "4", "5,6", "7", "8", "9"]));
    let rewritten = rewrite_urls(html, |url| Some(format!("{url}\"')>")));
    assert!(cited_urls(&rewritten).eq(cited_urls(html).map(|url| format!("{url}\"')>"))));
}

#[test]
fn what_only_looks_like_an_image_cites_nothing() {
    let html = "<!-- <img src=x> --><script>'<img src=x>'</script><textarea><img src=x></textarea>\
                <p title='<img src=x>'><img alt=a src='cid:1'>";
    assert!(cited_urls(html).eq(["cid:1"]));
}

/// Words among tags that are misnested, stray and unclosed.
const SOUP: &str = "(</?(a|b|p|div|li|td|tr|table|pre|blockquote|body|html|select|svg|o:p|h1)>\
    |<(title|style|div hidden)/>|é| ){0,24}";
/// Endings of a document that would swallow or hide what is appended.
const TRAP: &str =
    "(<!--|<!--a>|<a b='|<style>|<textarea>|<plaintext>|<template>|<(b|p|td) hidden>x|<|)";

proptest! {
    #![proptest_config(ProptestConfig {
        failure_persistence: None, rng_seed: RngSeed::Fixed(1),
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_footer_is_a_line_of_its_own_and_costs_no_word(soup in SOUP, trap in TRAP) {
        let text = to_text(&append_footer(&format!("{soup}{trap}"), "F"));
        prop_assert_eq!(text.lines().last(), Some("F"));
        prop_assert_eq!(text.matches('é').count(), soup.matches('é').count());
    }

    #[test]
    fn a_quote_holds_every_word_and_nothing_after_it(soup in SOUP, trap in TRAP) {
        let quote = quotable(&format!("{soup}{trap}"));
        let text = to_text(&format!("<blockquote>{quote}</blockquote>F"));
        prop_assert_eq!(text.lines().last(), Some("F"));
        let quoted = text.lines().filter(|line| line.starts_with('>'));
        let words: usize = quoted.map(|line| line.matches('é').count()).sum();
        prop_assert_eq!(words, soup.matches('é').count());
    }
}
