//! Any HTML makes a safe page and text of a bounded size, and cannot hide a footer.
#![no_main]

#[path = "../../tests/reading/safe_page.rs"]
mod safe_page;

use mimewright::{Message, html};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let document = String::from_utf8_lossy(data);
    safe_page::check(&document);
    assert!(html::to_text(&document).len() < 20 * document.len() + 10_000);
    assert_eq!(html::rewrite_urls(&document, |_| None), document);
    std::hint::black_box(html::rewrite_urls(&document, |url| Some(url.repeat(2))));

    let message = safe_page::mail_of(&document);
    let mut draft = message.edit();
    if message.html().is_some() && draft.append_footer("The footer", None).is_ok() {
        let mut edited = Vec::new();
        draft.write_to(&mut edited).unwrap();
        let text = html::to_text(&Message::parse(&edited).unwrap().html().unwrap());
        assert!(text.ends_with("The footer\n"), "{text}");
    }

    if let Ok(message) = Message::parse(data) {
        std::hint::black_box((message.page().to_html(), message.preview(20)));
    }
});
