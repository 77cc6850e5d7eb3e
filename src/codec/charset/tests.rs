//! Tests of labels, and of choosing, reading and writing charsets.

use std::borrow::Cow;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{CHARSETS, Charset, Decoded, Hints, decode};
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
        ("iso-8859-1", b"NESCAF\xc9\xae, Gru\xdf\x85", "NESCAFÉ®, Gruß…"),
        ("gbk", b"\xd1\xa7\xcf\xb0", "学习"),
        ("iso-8859-2", b"SP\xd3\xa3KA", "SPÓŁKA"),
        ("windows-1250", b"P\xc4\x8d", "PÄŤ"),
        ("windows-1251", b"\xcd\xb3", "Ні"),
        ("windows-1251", b"\xfe\xff\xe0\xe1", "юяаб"),
        ("koi8-r", b"\xc5\xa3", "её"),
        ("iso-8859-5", b"\xda\xb1", "кБ"),
        ("euc-kr", b"\xa4\xd4\xa4\xa8\xa4\xc7\xa4\xb1 \xa4\xd4!", "똠 \u{3164}!"),
        ("iso-8859-1", b"a\xc5\xb1\n\xc5\xb1 \xc4 \xb0 \xb0", "aÅ±\nÅ± Ä ° °"),
        ("iso-8859-15", b"a\xc5\xb1\n\xc5\xb1 \xc4 \xb0 \xb0", "aÅ±\nÅ± Ä ° °"),
        ("iso-8859-1", b"Gru\xdf\xa0\nAnna", "Gruß\u{a0}\nAnna"),
        ("tis-620", b"\xc5\xba", "ลบ"),
        ("windows-1252", b"REA P\xc5\x85", "REA PÅ…"),
        ("windows-1252", b"2\xd7\xbd", "2×½"),
        ("windows-1252", b"\xc4\x85 CAF\xc9\x85 OL\xc9\x85 caf\xe9", "Ä… CAFÉ… OLÉ… café"),
        ("windows-1252", b"IRM\xc3\x85\nn\xe3o\nAMANH\xc3\x85\n", "IRMÃ…\nnão\nAMANHÃ…\n"),
        ("utf-8", "\x1b[1mé\x1b(B".as_bytes(), "\x1b[1mé\x1b(B"),
        ("us-ascii", b"\x1b[1mbold\x1b(B", "\x1b[1mbold\x1b(B"),
        ("iso-2022-jp-1", b"\x1b$B?9\x1b$(Dl?\x1b$B30\x1b(B", "森鷗外"),
        ("iso-2022-jp-2", b"\x1b$(CGQ\x1b$AVP\x1b(B\x1b.A\x1bNi\x1b.F\x1bNa", "한中éα"),
        ("iso-2022-jp", b"\x1b(I1\x1b(J\\\x0e2\x0f~", "ｱ¥ｲ‾"),
        ("iso-2022-jp", b"\x1b$BF|\nK\\\x1b(B", "日\n本"),
        ("utf-16be", b"O`Y}", "你好"),
        ("utf-16be", b"b\x11P\x11W(\\qN\n", "我們在山上"),
        ("utf-16le", b"B0D0F0H0J0K0M0O0", "あいうえおかきく"),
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
fn the_shortcut_for_windows_1252_agrees_with_encoding_rs() {
    for run in ["", "a", &"a".repeat(70)] {
        let bytes: Vec<u8> = (0..=255).rev().flat_map(|byte| run.bytes().chain([byte])).collect();
        let expected = encoding_rs::WINDOWS_1252.decode_without_bom_handling(&bytes).0;
        assert_eq!(charset("windows-1252").read(&bytes).text, expected);
    }
}

#[test]
fn invalid_text_keeps_its_label_only_if_mostly_right() {
    for (label, bytes, text, used, bad) in [
        ("us-ascii", &b"caf\xc3\xa9"[..], "café", "utf-8", 3..4),
        ("us-ascii", b"\xa35", "£5", "windows-1252", 0..1),
        ("utf-8", b"caf\xe9", "café", "windows-1252", 3..4),
        ("utf-8", b"\xc3\xa9t\xc3\xa9\xff!", "été\u{fffd}!", "utf-8", 5..6),
        ("utf-8", b"\xc3\xa9t\xc3\xa9 \xe2\x82 !", "été \u{fffd} !", "utf-8", 6..8),
        ("iso-8859-1", "Åsa".as_bytes(), "Åsa", "utf-8", 0..1),
        ("koi8-r", "Привет".as_bytes(), "Привет", "utf-8", 0..1),
        ("iso-8859-1", "Wo ho te sɛn".as_bytes(), "Wo ho te sɛn", "utf-8", 10..11),
        ("windows-1252", "Ɗan Mɛli".as_bytes(), "Ɗan Mɛli", "utf-8", 0..1),
        ("iso-8859-1", "PÅ".as_bytes(), "PÅ", "utf-8", 1..2),
        ("iso-8859-1", "Škoda".as_bytes(), "Škoda", "utf-8", 0..1),
        ("iso-8859-1", "Nguyễn".as_bytes(), "Nguyễn", "utf-8", 4..5),
        ("iso-8859-1", "KOŠICE".as_bytes(), "KOŠICE", "utf-8", 2..3),
        ("iso-8859-1", "ALİ".as_bytes(), "ALİ", "utf-8", 2..3),
        ("iso-8859-2", "góra".as_bytes(), "góra", "utf-8", 1..2),
        ("iso-8859-15", "żółw".as_bytes(), "żółw", "utf-8", 0..1),
        ("windows-1250", "čas".as_bytes(), "čas", "utf-8", 0..1),
        ("windows-1251", "Привет".as_bytes(), "Привет", "utf-8", 0..1),
        ("utf-8", b"a\x1b$BF|\x1b(B", "a日", "iso-2022-jp", 1..4),
        ("cesu-8", b"\xed\xa0\xbc\xed\xbe\x89", "🎉", "utf-8", 0..1),
        ("cp850", "Łódź".as_bytes(), "Łódź", "utf-8", 0..1),
        ("gb2312", "明天开会".as_bytes(), "明天开会", "utf-8", 0..1),
        ("us-ascii", b"a\x1b$BF|\x1b(B", "a日", "iso-2022-jp", 1..4),
        ("iso-8859-1", b"\x1b$BF|\x1b(B", "日", "iso-2022-jp", 0..3),
        ("iso-2022-jp", b"\x1b$BF|\nplain", "日\nplain", "iso-2022-jp", 5..6),
        ("utf-16", b"Accepted", "Accepted", "utf-8", 0..8),
        ("utf-16", b"OK", "OK", "utf-8", 0..2),
        ("utf-16be", b"Order 100200", "Order 100200", "utf-8", 0..12),
        ("utf-16", b"<p>Hi</p>\n", "<p>Hi</p>\n", "utf-8", 0..10),
        ("utf-16le", b"CODE 4471", "CODE 4471", "utf-8", 0..9),
        ("utf-32", b"<B>ORDER 4471</B>!", "<B>ORDER 4471</B>!", "utf-8", 0..18),
        ("utf-16", b"le caf\xe9 est ouvert", "le café est ouvert", "windows-1252", 0..18),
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
fn a_footer_in_another_charset_spoils_nothing() {
    let (spanish, russian) =
        ("-- \nAviso: información válida sólo aquí, ¿sí?\n", "Список рассылки\n");
    for (labels, written, text, footer_charset, footer) in [
        (&["utf-8", "", "us-ascii", "latin1"][..], "utf-8", "Mañana.\n", "latin1", spanish),
        (&["utf-8", ""], "utf-8", "<p>Mañana</p><p>", "latin1", "él está aquí</p>"),
        (&["utf-8", "", "cp1251"], "utf-8", "Привет\n", "cp1251", russian),
        (&["iso-2022-jp", "", "us-ascii"], "iso-2022-jp", "会議です\n", "latin1", spanish),
        (&["iso-2022-jp", ""], "iso-2022-jp", "会議です\n", "utf-8", russian),
        (&["euc-kr"], "euc-kr", "회의 일정 안내\n", "latin1", spanish),
        (&["euc-jp"], "euc-jp", "会議です\n", "utf-8", russian),
        (&["latin1"], "latin1", "Grüße aus Köln\n", "utf-8", spanish),
        (&["koi8-r"], "koi8-r", "Привет\n", "utf-8", russian),
    ] {
        let encode = |label, text| charset(label).encode(text).unwrap();
        let bytes = [encode(written, text), encode(footer_charset, footer)].concat();
        for label in labels {
            let decoded = labelled(label, &bytes);
            assert_eq!(decoded.text, [text, footer].concat(), "{label}");
            assert_eq!((decoded.charset, decoded.problem.is_some()), (charset(written), true));
        }
    }
}

#[test]
fn a_footer_keeps_its_charset_below_quoted_mojibake() {
    let decoded = labelled("latin1", b"Gr\xfc\xdfe\n> caf\xc3\xa9\nK\xf6ln\n-- \nv\xc3\xa1lida\n");
    assert_eq!(decoded.text, "Grüße\n> cafÃ©\nKöln\n-- \nválida\n");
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
fn utf8_comes_before_meta_and_meta_before_the_fallback() {
    let hints = Hints {
        declared_within: Some(crate::html::meta_charset),
        fallback: Some(charset("koi8-r")),
        label: None,
    };
    for (bytes, used) in [
        (&b"<META content='text/html; Charset = cp1251'>\xe4"[..], "windows-1251"),
        (b"<meta name=a><meta charset=\"latin2\"/>\xe4", "iso-8859-2"),
        (b"<meta charset=utf-16>\xc3\xa9", "utf-8"),
        (b"<meta charset=latin1>\xc3\xa9", "utf-8"),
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
        ("iso-2022-jp", "〜", Ok(b"\x1b$B!A\x1b(B")),
        ("shift_jis", "1〜2−£", Ok(b"1\x81\x602\x81\x7c\x81\x92")),
        ("euc-jp", "〜", Ok(b"\xa1\xc1")),
        ("euc-jp", "～", Err('～')),
        ("iso-2022-jp", "①", Err('①')),
        ("gbk", "中€", Err('€')),
        ("big5", "中①", Err('①')),
        ("shift_jis", "髙", Err('髙')),
        ("koi8-u", "ґў", Err('ў')),
        ("windows-1252", "\u{81}", Err('\u{81}')),
        ("euc-kr", "똠", Err('똠')),
        ("utf-7", "1+1", Err('+')),
        ("utf-16", "a", Err('a')),
    ] {
        assert_eq!(charset(label).encode(text), expected.map(Cow::from), "{label}");
    }
}

/// Every word of up to `length` characters of `alphabet`.
fn words(alphabet: &[char], length: usize) -> Vec<String> {
    let shorter = if length > 1 { words(alphabet, length - 1) } else { Vec::new() };
    let starts = shorter.iter().map(String::as_str).chain([""]);
    starts.flat_map(|start| alphabet.iter().map(move |c| format!("{start}{c}"))).collect()
}

/// Only the shortest words are valid UTF-8 by chance, so they are all tried.
#[test]
fn each_short_word_of_a_single_byte_charset_reads_back() {
    let upper_half: Vec<u8> = (0x80..=0xff).collect();
    for &(charset, ..) in CHARSETS.iter().filter(|row| row.0.is_single_byte()) {
        let all = charset.read(&upper_half).text;
        let is_small = |c: &char| c.is_alphabetic() && !c.is_uppercase() && !"ªºˆͺ".contains(*c);
        let letters: Vec<char> = all.chars().filter(is_small).collect();
        for word in words(&letters, 2) {
            let (first, rest) = word.split_at(word.chars().next().unwrap().len_utf8());
            let capitals = word.to_uppercase();
            let forms = [first.to_uppercase() + rest, format!("P{capitals}KA"), capitals, word];
            for text in forms {
                let Ok(bytes) = charset.encode(&text) else { continue };
                // The exception in docs/repairs.md: these letters never meet in a Western word.
                let is_excepted = matches!(charset.name(), "iso-8859-1" | "windows-1252")
                    && text.contains(['Â', 'Ã', 'Ä', 'Å', 'á']);
                if str::from_utf8(&bytes).is_ok() && !is_excepted {
                    assert_eq!(labelled(charset.name(), &bytes).text, text, "{charset}");
                }
            }
        }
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
