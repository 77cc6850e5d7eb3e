use std::borrow::Cow;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::labels::CHARSETS;
use super::{Charset, Decoded, Hints, decode};
use crate::diagnostic::Code;

fn charset(label: &str) -> Charset {
    Charset::for_label(label).unwrap()
}

fn labelled<'a>(label: &str, bytes: &'a [u8]) -> Decoded<'a> {
    decode(bytes, Hints { label: Some(label), ..Hints::default() })
}

#[test]
fn labels_are_found_however_mailers_spell_them() {
    for (label, name) in [
        (" \"UTF8\" ", "utf-8"),
        ("ANSI_X3.4-1968", "us-ascii"),
        ("latin-1", "iso-8859-1"),
        ("iso 8859_1", "iso-8859-1"),
        ("ISO8859-11", "tis-620"),
        ("cp-1251", "windows-1251"),
        ("cp932", "shift_jis"),
        ("x-sjis", "shift_jis"),
        ("MS936", "gbk"),
        ("ks_c_5601-1987", "euc-kr"),
        ("unicode-1-1-utf-7", "utf-7"),
        ("csISO2022KR", "iso-2022-kr"),
        ("greek", "iso-8859-7"),
        ("cp850", "ibm850"),
    ] {
        assert_eq!(charset(label).name(), name, "{label:?}");
    }
    for label in ["", "x", "replacement", "iso-2022-cn", "x-user-defined", "unknown-8bit"] {
        assert_eq!(Charset::for_label(label), None, "{label:?}");
    }
    assert_eq!(Charset::from_code_page(1251), Some(charset("windows-1251")));
}

#[test]
fn valid_text_is_read_by_its_label() {
    for (label, bytes, text) in [
        ("iso-8859-1", &b"\x93caf\xe9\x94"[..], "“café”"),
        ("iso-8859-1", b"\xc3\xa9", "Ã©"),
        ("utf-8", b"\xef\xbb\xbfhi", "hi"),
        ("cp437", b"\x82\xe1", "éß"),
        ("utf-7", b"caf+AOk- 1 +- 1 +2D3eAA.", "café 1 + 1 😀."),
        ("iso-2022-jp", b"\x1b$BF|\x1b(B\x1b$BK\\\x1b(B!", "日本!"),
        ("iso-2022-kr", b"\x1b$)C\x0eGQ1[\x0f ok", "한글 ok"),
        ("hz-gb-2312", b"~{VPND~} ~~a~\r\nb", "中文 ~ab"),
        ("utf-16", b"\xff\xfeh\0i\0", "hi"),
        ("utf-16", b"\0h\0i", "hi"),
        ("utf-16", b"h\0i\0", "hi"),
        ("utf-32", b"\0\0\0h\0\x01\xf6\0", "h😀"),
    ] {
        let decoded = labelled(label, bytes);
        assert_eq!((&*decoded.text, decoded.problem), (text, None), "{label}");
        assert_eq!(decoded.charset, charset(label));
    }
}

#[test]
fn invalid_text_keeps_its_label_only_if_mostly_right() {
    for (label, bytes, text, used, bad) in [
        ("us-ascii", &b"caf\xc3\xa9"[..], "café", "utf-8", 3..4),
        ("us-ascii", b"\xa35", "£5", "windows-1252", 0..1),
        ("utf-8", b"caf\xe9", "café", "windows-1252", 3..4),
        ("utf-8", b"\xc3\xa9t\xc3\xa9 \xff!", "été \u{fffd}!", "utf-8", 6..7),
        ("utf-8", b"cut \xe2\x82", "cut \u{fffd}", "utf-8", 4..6),
        ("shift_jis", b"\x93\xfa\x96\x7b\x8c", "日本\u{fffd}", "shift_jis", 4..5),
        ("iso-2022-jp", "日本".as_bytes(), "日本", "utf-8", 0..1),
        ("iso-8859-1", b"\xef\xbb\xbf\xc3\xa9", "é", "utf-8", 0..1),
        ("utf-16be", b"\xff\xfeh\0", "h", "utf-16le", 0..2),
        ("utf-16", b"plain text\r\n", "plain text\r\n", "utf-8", 0..12),
    ] {
        let decoded = labelled(label, bytes);
        assert_eq!((&*decoded.text, decoded.charset.name()), (text, used));
        assert_eq!((decoded.problem, decoded.bad), (Some(Code::WrongCharset), Some(bad)), "{text}");
    }
}

#[test]
fn unlabelled_text_is_detected() {
    for (label, text) in [
        ("utf-8", "Grüße"),
        ("windows-1252", "£5 © Café\u{a0}Noir, it’s “fine”"),
        ("windows-1252", "Hélène a reçu la fenêtre très tôt."),
        ("windows-1252", "Mañana el niño irá a España."),
        ("windows-1251", "Привет, как дела?"),
        ("windows-1251", "Отчёт за март"),
        ("koi8-r", "Встреча завтра утром"),
        ("iso-8859-7", "Καλημέρα σας"),
        ("windows-1255", "שלום לכולם"),
        ("iso-8859-2", "Dziękuję za wiadomość, odpowiem później."),
        ("windows-1250", "Děkuji za zprávu, přijdu ve čtvrtek, můžete počkat."),
        ("windows-1254", "Toplantı yarın sabah başlayacak, değil mi?"),
        ("shift_jis", "会議のお知らせ"),
        ("euc-jp", "会議のお知らせ"),
        ("iso-2022-jp", "会議のお知らせ"),
        ("gbk", "明天上午开会通知"),
        ("big5", "明天上午開會通知"),
        ("euc-kr", "회의 일정 안내"),
    ] {
        for text in
            [text.to_owned(), format!("{}{}", "ascii ".repeat(999), format!("{text}\n").repeat(99))]
        {
            let bytes = charset(label).encode(&text).unwrap();
            let decoded = decode(&bytes, Hints::default());
            assert_eq!(decoded.text, text, "{label}");
            assert_eq!(decoded.problem, Some(Code::MissingCharset));
        }
    }
}

#[test]
fn meta_comes_before_the_fallback_and_utf8_between_them() {
    let hints = Hints { html: true, fallback: Some(charset("koi8-r")), label: None };
    for (bytes, used) in [
        (&b"<META content='text/html; Charset = cp1251'>\xe4"[..], "windows-1251"),
        (b"<meta name=a><meta charset=\"latin2\"/>\xe4", "iso-8859-2"),
        (b"<meta charset=utf-16>\xc3\xa9", "utf-8"),
        (b"<meta charset=utf-8>\xe4 ", "koi8-r"),
        (b"\xff\xfeh\0", "utf-16le"),
    ] {
        assert_eq!(decode(bytes, hints).charset.name(), used);
    }
}

#[test]
fn ascii_is_borrowed_and_only_an_unknown_label_is_a_problem() {
    for (label, problem) in [("", None), ("koi8-r", None), ("x-odd", Some(Code::UnknownCharset))] {
        let decoded = labelled(label, b"plain");
        assert!(matches!(decoded.text, Cow::Borrowed("plain")));
        assert_eq!(decoded.problem, problem);
    }
}

#[test]
fn encoding_is_true_to_the_name() {
    for (label, text, expected) in [
        ("us-ascii", "café", Err('é')),
        ("iso-8859-1", "café", Ok(&b"caf\xe9"[..])),
        ("iso-8859-1", "é€", Err('€')),
        ("windows-1252", "€", Ok(b"\x80")),
        ("shift_jis", "¥", Err('¥')),
        ("iso-2022-jp", "日\n", Ok(b"\x1b$BF|\x1b(B\n")),
        ("iso-2022-jp", "\x1b", Err('\x1b')),
        ("euc-kr", "똠", Err('똠')),
        ("utf-7", "1+1", Err('+')),
        ("utf-16", "a", Err('a')),
    ] {
        assert_eq!(charset(label).encode(text), expected.map(Cow::from), "{label}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 64, failure_persistence: None, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default()
    })]

    #[test]
    fn what_is_encoded_reads_back(text in "[a-c+~\n]{0,3}[é€я日한¥]{0,2}[a-c]?") {
        for (charset, ..) in CHARSETS {
            if let Ok(bytes) = charset.encode(&text) {
                let decoded = labelled(charset.name(), &bytes);
                prop_assert_eq!((&*decoded.text, decoded.problem), (&*text, None));
            }
        }
    }

    #[test]
    fn bad_bytes_lie_inside_the_input(
        bytes in prop::collection::vec(prop::sample::select(&b"\0\n\x0e\x1b$(B+-~{}a\x81\xa4\xd8\xe2\xfe\xff"[..]), 0..24),
    ) {
        for (charset, ..) in CHARSETS {
            let decoded = labelled(charset.name(), &bytes);
            prop_assert_eq!(decoded.problem.is_some(), decoded.bad.is_some());
            prop_assert!(decoded.bad.is_none_or(|bad| bytes.get(bad).is_some()));
        }
    }
}
