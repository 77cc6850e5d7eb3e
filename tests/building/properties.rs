//! Parsing undoes building, and what is built conforms.

use mimewright::{Attachment, Builder, Message, Transport};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::{mail, sent};

const WORDS: &[&str] = &[
    "a",
    "Kim",
    " ",
    " ",
    "  ",
    "\t",
    "é",
    "Привет",
    "日本語",
    "🎉",
    ",",
    ";",
    "\"",
    "\\",
    "(",
    "<",
    "'",
    "%41",
    "*",
    ".",
    "=",
    "=?",
    "?=",
    "=?utf-8?q?a?=",
    "_",
    "--",
    "From ",
    "aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa",
];

fn line() -> impl Strategy<Value = String> {
    vec(select(WORDS), 0..16).prop_map(|words| words.concat())
}

fn name() -> impl Strategy<Value = String> {
    line().prop_map(|middle| format!("a{middle}z"))
}

fn text() -> impl Strategy<Value = String> {
    let odd = select(vec!["x".repeat(999), "\0".into(), ".".into()]);
    vec(prop_oneof![9 => line(), 1 => odd], 0..6).prop_map(|lines| lines.join("\n"))
}

fn bytes() -> impl Strategy<Value = Vec<u8>> {
    vec(prop_oneof![any::<u8>(), select(&b"\r\n-"[..])], 0..200)
}

pub fn transport() -> impl Strategy<Value = Transport> {
    select(&[Transport::SevenBit, Transport::EightBit, Transport::Utf8, Transport::Binary][..])
}

fn conforming(builder: Builder<'_>, transport: Transport) -> Message<'static> {
    let message = sent(builder.transport(transport));
    assert!(transport != Transport::SevenBit || message.raw().is_ascii());
    assert!(transport == Transport::Binary || !message.raw().contains(&0));
    message
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(2045),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn fields_read_back(subject in line(), name in name(), transport in transport()) {
        let message = conforming(mail().subject(&subject).to((&name, "kim@example.org")), transport);
        prop_assert_eq!(message.subject().unwrap(), subject);
        let recipient = message.to().next().unwrap();
        prop_assert_eq!(recipient.name(), Some(&*name));
    }

    #[test]
    fn bodies_read_back(text in text(), html in text(), transport in transport()) {
        let message = conforming(mail().text(&text).html(&html), transport);
        let read: Vec<_> = message.entities().filter_map(|it| it.text()).collect();
        prop_assert_eq!(read, [text, html]);
    }

    #[test]
    fn flowed_text_reads_back(lines in vec(line(), 1..5), transport in transport()) {
        // Flowed text cannot hold a space at the end of a line.
        let text: String = lines.iter().flat_map(|line| [line.trim_end_matches(' '), "\n"]).collect();
        let message = conforming(mail().text(&text).flowed(true), transport);
        prop_assert_eq!(message.text().unwrap(), text);
    }

    #[test]
    fn files_read_back(files in vec((name(), bytes()), 1..4), transport in transport(), strict: bool) {
        let given = files.iter().map(|(name, bytes)| Attachment::bytes(name, bytes));
        let message = conforming(given.fold(mail().strict_filenames(strict), Builder::attach), transport);
        let read = message.attachments().map(|it| (it.filename().unwrap().into(), it.content().unwrap().into()));
        prop_assert_eq!(read.collect::<Vec<_>>(), files);
    }
}
