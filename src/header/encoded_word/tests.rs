//! Tests of decoding and checking encoded words.

use proptest::prelude::*;

use super::decode;
use crate::diagnostic::{Code, Findings};
use crate::header::tests::{field, findings, made_of, seeded};

#[test]
fn conforming_words_have_no_finding() {
    for (value, expected) in [
        // RFC 2047 §8
        (
            "=?ISO-8859-1?B?SWYgeW91IGNhbiByZWFkIHRoaXMgeW8=?=\r\n =?ISO-8859-2?B?dSB1bmRlcnN0YW5kIHRoZSBleGFtcGxlLg==?=",
            "If you can read this you understand the example.",
        ),
        ("=?ISO-8859-1?Q?a?= b", "a b"),
        ("=?ISO-8859-1?Q?a?=  =?ISO-8859-1?Q?b?=", "ab"),
        ("=?ISO-8859-1?Q?a?=\r\n    =?ISO-8859-1?Q?b?=", "ab"),
        ("=?ISO-8859-1?Q?a_b?=", "a b"),
        ("=?ISO-8859-1?Q?a?= =?ISO-8859-2?Q?_b?=", "a b"),
        ("=?utf-8?b?w6Q=?= =?UTF-8?q?=C3=B6?= =?utf-8?b?w7w=?=", "äöü"),
        ("=?ISO-2022-JP?B?GyRCTWgbKEI=?= =?ISO-2022-JP?B?GyRCPTUbKEI=?=", "来週"),
        ("=?utf-16?b?/v8AYQ==?= =?utf-16?b?//5iAA==?=", "ab"),
        ("=?utf-7?q?+AOQ?= =?utf-7?q?b?=", "äb"),
        ("=?nonesuch?q?a", "=?nonesuch?q?a"),
        ("1 + 1 =? 2, or =?utf-8?x?a?=", "1 + 1 =? 2, or =?utf-8?x?a?="),
    ] {
        let raw = format!("Subject: {value}\r\n");
        assert_eq!(field(&raw).text(), expected);
        assert_eq!(findings(&raw), [], "{value:?}");
    }
}

#[test]
fn broken_words_are_decoded_and_marked() {
    use Code::*;
    let long = format!("=?utf-8?q?{}?=", "a".repeat(64));
    for (value, expected, code) in [
        ("=?UTF-8?Q?Gew=C3?=\r\n =?UTF-8?Q?=A4chs?=", "Gewächs", SplitEncodedWord),
        (
            "=?utf-8?B?0J/QvtC70LjQsiDQsi?= =?utf-8?B?DRgdGD0LHQsdC+0YLRgw==?=",
            "Полив в субботу",
            SplitEncodedWord,
        ),
        ("=?utf-8?b?YQ?= =?utf-8?b?BiYw==?=", "a\0bc", SplitEncodedWord),
        ("=?utf-8?q?=C?= =?utf-8?q?3=A4?=", "ä", SplitEncodedWord),
        ("=?utf8?q?=C3?= =?UTF-8?b?pA==?=", "ä", SplitEncodedWord),
        ("=?utf-8?b?w6Q?=", "ä", InvalidEncodedWord),
        ("=?utf-8?b?w6Q===?=", "ä", InvalidEncodedWord),
        ("=?ISO-8859-1?Q?F=EAte des\r\n jardins?=", "Fête des jardins", InvalidEncodedWord),
        ("=?utf-8?q?Why? 1=1??=", "Why? 1=1?", InvalidEncodedWord),
        ("=?utf-8?q?Why?=20=C3=A4?=", "Why? ä", InvalidEncodedWord),
        ("=?utf-8?q?Caf=C3\r\n =A9?=", "Café", InvalidEncodedWord),
        ("=?utf-8?q?Caf=C3=\r\n A9?=", "Café", InvalidEncodedWord),
        ("=?utf-8?q?Caf=C3=A9", "Café", InvalidEncodedWord),
        ("=?utf-8?b?Q2Fmw6k=?", "Café", InvalidEncodedWord),
        ("=?utf-8?b?7aC97biA?=", "😀", WrongCharset),
        ("=?utf-8?q??=", "", InvalidEncodedWord),
        (&long, &long[10..74], EncodedWordTooLong),
        ("=?nonesuch?q?=C3=A4?=", "ä", UnknownCharset),
        ("=?us-ascii?q?=C3=A4?=", "ä", WrongCharset),
    ] {
        let raw = format!("Subject: {value}\r\n");
        assert_eq!(field(&raw).text(), expected);
        assert_eq!(findings(&raw), [(code, value)]);
    }
}

#[test]
fn neighbours_that_lack_padding_are_not_taken_for_one_text() {
    assert_eq!(field("Subject: =?utf-8?b?YQ?= =?utf-8?b?Yg?=").text(), "ab");
}

#[test]
fn an_unfinished_word_does_not_swallow_the_next() {
    assert_eq!(field("Subject: =?utf-8?q?a =?utf-8?q?=C3=A4?=").text(), "=?utf-8?q?a ä");
}

#[test]
fn misplaced_words_are_decoded_and_marked() {
    const WORD: &str = "=?utf-8?q?=C3=B6?=";
    let glued = format!("Subject: J{WORD}rg");
    let quoted = format!("From: \"J {WORD}\" <j@example.com>");
    let in_address = format!("From: {WORD}@example.com");
    assert_eq!(field(&glued).text(), "Jörg");
    assert_eq!(field(&quoted).mailboxes().next().unwrap().name(), Some("J ö"));
    for raw in [glued, quoted, in_address] {
        assert_eq!(findings(&raw), [(Code::MisplacedEncodedWord, WORD)]);
    }
}

#[test]
fn utf8_under_a_single_byte_label_is_utf8() {
    assert_eq!(field("Subject: =?iso-8859-1?q?Gr=C3=BC=C3=9Fe?=").text(), "Grüße");
    assert_eq!(field("Subject: =?windows-1251?b?0KHQsNC0?=").text(), "Сад");
    assert_eq!(field("Subject: =?iso-8859-1?q?Gr=FC=DFe?=").text(), "Grüße");
    let name =
        field("T: a; filename*=iso-8859-1''Gr%C3%BC%C3%9Fe").disposition().parameter("filename");
    assert_eq!(name.unwrap(), "Grüße");
    let latin1 = crate::codec::Charset::for_label("iso-8859-1");
    assert_eq!(crate::header::Field::new("S: Grüße".as_bytes(), 1, 0, latin1).text(), "Grüße");
}

#[rustfmt::skip]
const PIECES: &[&str] = &[
    "=?utf-8?q?a_=C3=a4?=", "=?UTF-8?B?w6Q=?=", "=?utf-8?b?YWJjYQ==?=", "=?utf-8?Q?=C3?=",
    "=?utf-8?b?pA==?=", "=?utf-8?b?YWJj?=", "=?utf-8?q?=1B(B?=", "=?utf-8?q?", "=?utf-8?b?", "?=",
    " ", " ", "\t", "=", "?", "a", "YQ", "20",
];

proptest! {
    #![proptest_config(seeded(5000))]

    #[test]
    fn the_fast_path_agrees_with_the_full_decoder(text in made_of(PIECES, 6)) {
        if let Some(quick) = decode::decode_plain_utf8(text.as_bytes()) {
            prop_assert_eq!(quick, decode(text.as_bytes(), None, &mut Findings::default()));
        }
    }
}
