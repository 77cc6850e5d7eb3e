//! What all header tests share, and the tests of what holds for any input.

mod fields;
mod mime_fields;

use std::cell::Cell;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::lexer::Lexer;
use super::{Field, date, id};
use crate::diagnostic::{Code, Findings};

pub(super) fn field<T: AsRef<[u8]> + ?Sized>(raw: &T) -> Field<'_> {
    let raw = raw.as_ref();
    Field::new(raw, memchr::memchr(b':', raw).expect("a field has a colon"), 0, None)
}

/// Each finding, with the text that its range covers.
pub(super) fn findings(raw: &str) -> Vec<(Code, &str)> {
    let mut findings = Findings::keeping(usize::MAX).within(raw.as_bytes());
    field(raw).check(&mut findings);
    findings.take().iter().map(|finding| (finding.code(), &raw[finding.span()])).collect()
}

thread_local!(static HAS_RECOVERED: Cell<bool> = const { Cell::new(false) });

/// Called by the recovery behind each production of RFC 2045.
pub(super) fn note_recovery() {
    HAS_RECOVERED.set(true);
}

/// Recovery would give the same values, and so hide a production that rejects too much.
#[test]
fn conforming_mime_fields_are_read_without_recovery() {
    type Read = fn(crate::Header<'_>) -> String;
    let media: Read = |it| it.content_type().to_string();
    let encoding: Read = |it| format!("{:?}", it.transfer_encoding());
    let id: Read = |it| it.content_id().unwrap().into();
    let text: Read = |it| it.field("Content-Description").unwrap().text().into();
    for (read, field, expected, is_damaged) in [
        (media, "Type: Audio/Ogg (a); b=\"c\"", "audio/ogg; b=c", false),
        (media, "Type: Message/News", "message/news", false),
        (media, "Type: Font/Woff2", "font/woff2", false),
        (media, "Type: X-World/X-Vrml", "x-world/x-vrml", false),
        (media, "Type: \"audio/ogg\"", "audio/ogg", true),
        (encoding, "Transfer-Encoding: BASE64 (a)", "Base64", false),
        (encoding, "Transfer-Encoding: x-uue", "Uuencode", false),
        (encoding, "Transfer-Encoding: 8-bit", "EightBit", true),
        (id, "ID: <a@example.com>", "a@example.com", false),
        (id, "ID: a@example.com", "a@example.com", true),
        (text, "Description: A\r\n plan", "A plan", false),
    ] {
        HAS_RECOVERED.set(false);
        let raw = format!("Content-{field}\r\n\r\n");
        assert_eq!(read(crate::Message::parse(raw.as_bytes()).unwrap().header()), expected);
        assert_eq!(HAS_RECOVERED.get(), is_damaged, "{field}");
    }
}

/// The same cases on every run, and no files left behind.
pub(super) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(2045), failure_persistence: None, ..Config::default() }
}

/// Strings made of up to `most` of `pieces`.
pub(super) fn made_of(
    pieces: &'static [&'static str],
    most: usize,
) -> impl Strategy<Value = String> {
    proptest::collection::vec(proptest::sample::select(pieces), 0..=most)
        .prop_map(|pieces| pieces.concat())
}

/// Reads `value` in every form, and checks it under every kind of name.
fn read_every_way(value: &[u8]) {
    for name in [
        "To",
        "Date",
        "Message-ID",
        "References",
        "Received",
        "Subject",
        "List-Id",
        "MIME-Version",
        "Content-Type",
        "Content-Disposition",
        "Content-Transfer-Encoding",
    ] {
        let raw = [name.as_bytes(), b":", value].concat();
        let mut found = Findings::keeping(usize::MAX).within(&raw);
        field(&raw).check(&mut found);
        for finding in found.take() {
            assert!(
                finding.span().start > 0 || finding.code() == Code::InvalidAddress,
                "{finding:?}"
            );
            assert!(finding.span().end <= raw.len(), "{finding:?}");
        }
    }
    let raw = [b"X:", value].concat();
    let field = field(&raw);
    let grouped: Vec<_> =
        field.addresses().flat_map(|address| address.mailboxes().to_vec()).collect();
    assert_eq!(grouped, field.mailboxes().collect::<Vec<_>>());
    std::hint::black_box((
        (field.text(), field.date(), field.received(), field.list_id()),
        (field.ids().count(), field.urls().count(), field.languages().count()),
        (field.content_type().map(|found| found.to_string()), field.disposition().to_string()),
    ));
}

#[test]
fn floods_need_no_stack() {
    let read_floods = || {
        for unit in ["(", "(a)", "\\\"", "<", "a:", "a,", ";a*1=(", "=?", "=?utf-8?q?a?= ", " "] {
            read_every_way(unit.repeat(20_000 / unit.len()).as_bytes());
        }
    };
    let thread = std::thread::Builder::new().stack_size(256 << 10).spawn(read_floods);
    assert!(thread.unwrap().join().is_ok());
}

const PIECES: &[&str] = &[
    "(",
    ")",
    "\"",
    "\\",
    "<",
    ">",
    "[",
    "]",
    "@",
    ",",
    ";",
    ":",
    ".",
    "=",
    "*",
    "'",
    "%",
    "/",
    "+",
    " ",
    "\r\n",
    "\0",
    "a",
    "é",
    "0",
    "12",
    "99999999999",
    "Mar",
    "from",
    "a@b",
    "<a@b>",
    "=?",
    "=?utf-8?q?",
    "=?utf-8?b?",
    "?=",
    "; name",
];

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn garbage_is_read_without_a_panic(text in made_of(PIECES, 14), byte: u8, at: prop::sample::Index) {
        let mut value = text.into_bytes();
        read_every_way(&value);
        value.insert(at.index(value.len() + 1), byte);
        read_every_way(&value);
    }

    #[test]
    fn the_id_fast_path_agrees_with_the_grammar(inside in made_of(PIECES, 3), after in made_of(PIECES, 3)) {
        let value = format!("<{inside}>{after}");
        let mut quick = id::Reader::new(value.as_bytes(), id::Kind::List, None);
        let mut full = quick.clone();
        while let Some(id) = full.step(&mut Findings::default()) {
            let found = quick.next_id();
            prop_assert_eq!(found.as_deref().map(str::as_bytes), Some(&*id));
        }
        prop_assert_eq!(quick.next_id(), None);
    }

    #[test]
    fn the_date_of_received_follows_its_last_semicolon_outside_a_comment(
        trace in made_of(PIECES, 6),
        comment in made_of(PIECES, 3),
    ) {
        for end in [String::new(), format!(" ({comment})")] {
            let raw = format!("Received:{trace}; 12 Mar 2024 09:15:00 +0100{end}");
            let field = field(&raw);
            let mut lexer = Lexer::new(field.raw_value());
            let mut after_semicolon = None;
            while let Some(lexeme) = lexer.next() {
                after_semicolon = if lexeme.is(b';') { Some(lexer.rest) } else { after_semicolon };
            }
            prop_assert_eq!(field.received().date(), after_semicolon.and_then(date::parse));
        }
    }
}
