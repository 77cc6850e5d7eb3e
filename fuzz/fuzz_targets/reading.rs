//! Nothing is hidden in any tree, segments are the text, and opaque S/MIME of any bytes is read without
//! a panic.
#![no_main]

#[path = "../../tests/reading/nothing_hidden.rs"]
mod nothing_hidden;

use mimewright::Message;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    nothing_hidden::check(data);

    if let Ok(message) = Message::parse(data) {
        let segments: String = message.segments().iter().map(|it| it.text()).collect();
        assert_eq!(segments, message.text().unwrap_or_default());
        std::hint::black_box((message.new_text(), message.forwarded()));
    }

    // Damage a sound package, since random bytes seldom get past its first tag.
    let mut cms = nothing_hidden::signed_data(data);
    for change in data.chunks_exact(2).take(3) {
        let at = usize::from(change[0]) % cms.len();
        cms[at] = change[1];
    }
    let message = Message::parse_owned(nothing_hidden::smime(&cms)).unwrap();
    std::hint::black_box((message.text(), message.html(), message.attachments().count()));
});
