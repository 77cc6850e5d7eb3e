//! `encode` and `decode`.

use crate::support::{Desk, every_byte};

const ENCODED: [(&str, &str); 6] = [
    ("base64", "Zm8/Pg==\r\n"),
    ("quoted-printable", "fo?>"),
    ("base64url", "Zm8_Pg=="),
    ("base32", "MZXT6PQ="),
    ("base32hex", "CPNJUFG="),
    ("base16", "666F3F3E"),
];

#[test]
fn each_kind_encodes_and_decodes_across_chunks() {
    let (desk, data) = (Desk::new(), every_byte(300_001));
    for (kind, expected) in ENCODED {
        assert_eq!(desk.pipe(&format!("encode {kind}"), "fo?>").ok().text(), expected);
        let encoded = desk.pipe(&format!("encode {kind} --binary"), &data).ok().stdout;
        let decoded = desk.pipe(&format!("decode {kind} --strict"), encoded).ok().stdout;
        assert!(decoded == data, "{kind}");
    }
}

#[test]
fn quoted_printable_keeps_lines_unless_it_is_binary() {
    let encode = |arguments| Desk::new().pipe(arguments, "é\n").ok();
    assert_eq!(encode("encode quoted-printable").text(), "=C3=A9\r\n");
    assert_eq!(encode("encode quoted-printable --binary").text(), "=C3=A9=0A");
}

#[test]
fn decoding_recovers_unless_it_is_strict() {
    let desk = Desk::new();
    for (kind, damaged, recovered, position) in [
        ("base64", "Zm9v*YmFy", "foobar", "byte 4"),
        ("quoted-printable", "a=ZZb", "a=ZZb", "byte 1"),
        ("base32", "MZXW6===\n", "foo", "byte 8"),
        ("base16", "666f", "fo", "byte 3"),
    ] {
        assert_eq!(desk.pipe(&format!("decode {kind}"), damaged).ok().text(), recovered);
        desk.pipe(&format!("decode {kind} --strict"), damaged).ends(1, position);
    }
}

#[test]
fn notes_are_no_failure_and_hide_none() {
    let (desk, padded) = (Desk::new(), "a \r\n".repeat(1000));
    let strict = "decode quoted-printable --strict";
    assert_eq!(desk.pipe(strict, &padded).ok().text(), "a\r\n".repeat(1000));
    desk.pipe(strict, padded + "=ZZ").ends(1, "byte 4000");
}

#[test]
fn decode_header_unfolds_fields_and_decodes_their_words() {
    let header = "Subject: =?utf-8?q?Caf=C3?=\r\n =?utf-8?q?=A9=1B?= noir\r\n\r\n=?koi8-r?b?xME=?=";
    let run = Desk::new().pipe("decode header", header);
    assert_eq!(run.ok().text(), "Subject: Café\\u{1b} noir\n\nда\n");
}
