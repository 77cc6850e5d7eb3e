//! A message as a safe page. `.ci/interop/page.py` checks one in a browser.

use mimewright::{Message, html};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::safe_page::{check, mail_of};

const WITH_FILES: &[u8] = b"From: \"<b>Zoe\" <zoe@example.com>\nSubject: </title>&\n\
    Content-Type: multipart/mixed; boundary=m\n\n\
    --m\nContent-Type: multipart/related; boundary=r\n\n\
    --r\nContent-Type: text/html\n\n<img src=CID:a><p style='background:url(cid:a)'>Hi\n\
    --r\nContent-Type: image/png\nContent-ID: <a>\n\npng\n--r--\n\
    --m\nContent-Type: text/html\nContent-Disposition: attachment; filename=b&.html\n\nfile\n--m--\n";

#[track_caller]
fn assert_has(page: &str, pieces: &[&str]) {
    for piece in pieces {
        assert!(page.contains(piece), "no {piece} in {page}");
    }
}

#[test]
fn a_page_has_the_fields_as_text_and_the_files_within_it() {
    let page = Message::parse(WITH_FILES).unwrap().page().to_html();
    assert_has(
        &page,
        &[
            "default-src 'none'; img-src data:;",
            "<title>&lt;/title&gt;&amp;</title>",
            "&lt;b&gt;Zoe</b> &lt;zoe@example.com&gt;",
            "<img src=\"data:image/png;base64,cG5n\">",
            "url(data:image/png;base64,cG5n)",
            "download=\"b&amp;.html\" href=\"data:application/octet-stream;base64,ZmlsZQ==\"",
        ],
    );
    assert_eq!(page.matches(" download=").count(), 1);
}

#[test]
fn files_and_remote_images_can_be_served_from_elsewhere() {
    let message = Message::parse(WITH_FILES).unwrap();
    let page = message.page().attachment_urls(|index, _| format!("/parts/{index}")).to_html();
    assert_has(&page, &["img-src data: 'self';", "src=\"/parts/0\"", "href=\"/parts/1\""]);

    let message = mail_of("<img src=//example.com/a.gif>");
    assert_has(&message.page().to_html(), &["Remote images are not shown"]);
    let proxy = |url: &str| Some(format!("https://example.org/?{url}"));
    assert_has(
        &message.page().remote_image_urls(proxy).to_html(),
        &["data: https://example.org;", "\"https://example.org/?https://example.com/a.gif\""],
    );
}

#[test]
fn tables_colours_and_style_sheets_survive() {
    let html = "<style>#a td {color: #0a0} @media (max-width: 600px) {.b {width: 100%}}</style>\
        <body bgcolor=ivory><table id=a cellpadding=4><td class=b style='padding:1em'><font color=red>c";
    assert_has(
        &mail_of(html).page().body(),
        &[
            " #mail-a td{color: #0a0;}",
            "@media (max-width: 600px){",
            "background-color:ivory",
            "<table id=\"mail-a\" cellpadding=\"4\">",
            "<td class=\"b\" style=\"padding:1em;\"><font color=\"red\">c",
        ],
    );
}

#[test]
fn plain_text_stays_text_and_gets_links() {
    let message = Message::parse(b"\n<b>(www.example.com/a_(b)), kim@example.org.\n>> c").unwrap();
    assert_has(
        &message.page().body(),
        &[
            "&lt;b&gt;(<a href=\"http://www.example.com/a_(b)\"",
            "<a href=\"mailto:kim@example.org\"",
            "c\n</blockquote></blockquote>",
        ],
    );
}

#[test]
fn ampersands_and_latin_signs_survive_in_text_and_attributes() {
    let html =
        "<a href='http://example.com/?a&amp;b&copy=©' title=&amp;lt;>&amp;lt;&nbsp;£\u{10ff26}";
    assert_has(
        &mail_of(html).page().body(),
        &["/?a&amp;b&amp;copy=©\" title=\"&amp;lt;\"", ">&amp;lt;&nbsp;£\u{fffd}</a>"],
    );
}

#[test]
fn quotes_that_keep_changing_depth_stay_in_proportion() {
    let raw = format!("\n{}", ">>>>>>>>>>>>>>>>\ny\n".repeat(5000));
    let html = Message::parse(raw.as_bytes()).unwrap().body_html();
    assert!(html.len() < 6 * raw.len());
    assert_eq!(html.matches("<blockquote").count() + html.matches("&gt;").count(), 16 * 5000);
}

#[test]
fn old_and_broken_markup_shows_as_it_was_meant() {
    for (html, shown) in [
        ("<p class=a><table></table>b", "<p class=\"a\"><table></table>b</p>"),
        ("a <!--#b>c", "<section>a #b&gt;c</section>"),
        ("<xml><o:A>96</o:A></xml>a", "<span hidden=\"\"><span>96"),
    ] {
        assert_has(&mail_of(html).page().body(), &[shown]);
    }
}

#[test]
fn a_preview_does_not_take_a_long_comment_for_an_unclosed_one() {
    let closed = format!("a <!--[if mso]>{}<![endif]--> b", "x ".repeat(5000));
    assert_eq!(mail_of(&closed).preview(10), "a b");
    assert_eq!(mail_of("a <!--x> b").preview(10), "a x> b");
}

#[test]
fn the_body_as_html_declares_utf8() {
    let raw = b"Content-Type: text/html\n\n<html><meta charset=koi8-r>\xc4\xc1";
    assert_eq!(
        Message::parse(raw).unwrap().body_html(),
        "<html><meta charset=\"utf-8\"><meta charset=utf-8>да"
    );
}

proptest! {
    #![proptest_config(ProptestConfig {
        failure_persistence: None, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default()
    })]

    #[test]
    fn no_html_runs_loads_or_leaves_its_box(
        html in "(</?(style|script|svg|math|table|td|section|article|noscript|textarea|form|p)>\
            |<(img src|a href|p style|body background|p onclick)=['\"]?|>|['\"(){};\\\\ ]|<!--|-->\
            |(http|javascript|cid|remote):a|@import|b:url\\(|b:\\\\75rl\\(|p\\{){0,30}"
    ) {
        check(&html);
    }

    #[test]
    fn a_page_loses_no_word(
        html in "(</?(a|b|p|li|td|tr|table|form|select|option|button|svg|noscript|body|o:p)>|é| ){0,30}"
    ) {
        let text = html::to_text(&mail_of(&html).page().body());
        prop_assert_eq!(text.matches('é').count(), html.matches('é').count());
    }
}

#[test]
fn deeply_nested_formatting_keeps_its_elements() {
    let html = format!("{}a{}", "<font color=\"red\">".repeat(20), "</font>".repeat(20));
    let raw = format!("Content-Type: text/html\n\n{html}<x-b>b</x-b>");
    let body = Message::parse(raw.as_bytes()).unwrap().page().body();
    assert!(body.contains(&format!("{html}<span>b</span>")), "{body}");
}

#[test]
fn a_message_that_was_stored_small_may_have_fewer_tags() {
    let raw = format!("Content-Type: text/html\n\n{}", "word<br>".repeat(20_001));
    let message = Message::parse(raw.as_bytes()).unwrap();
    assert!(message.page().body().contains("word<br>"));
    assert!(message.page().stored_size(raw.len() / 8).body().contains("word\nword"));
}
