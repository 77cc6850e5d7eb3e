//! RFC 2045 §6.7, and the advice of RFC 1521 Appendix B.

use mimewright::codec::quoted_printable::{Decoder, Encoder, Mode, decode, encode};
use mimewright::diagnostic::Code::*;
use proptest::prelude::*;

use crate::support::*;

const DECODE: Decode = decoding!(Decoder);

#[track_caller]
fn assert_encodes(mode: Mode, data: impl AsRef<[u8]>, text: impl AsRef<str>) {
    for size in [usize::MAX, 1, 2, 3, 5] {
        let out = written!(Encoder::new(mode), data.as_ref().chunks(size));
        assert_eq!(String::from_utf8_lossy(&out), text.as_ref(), "in chunks of {size}");
    }
}

fn xs(count: usize) -> String {
    "x".repeat(count)
}

#[test]
fn rule_1_any_byte_can_be_an_uppercase_escape() {
    assert_encodes(Mode::Text, b"\x0c=\xe9\x7f\0", "=0C=3D=E9=7F=00");
    for byte in 0..=255 {
        assert_decodes(DECODE, format!("={byte:02X}"), [byte], &[]);
    }
}

#[test]
fn rule_2_printable_characters_but_equals_stand_for_themselves() {
    for character in ('!'..='<').chain('>'..='~') {
        let text = format!("x{character}");
        assert_encodes(Mode::Text, &text, &text);
        assert_decodes(DECODE, &text, &text, &[]);
    }
}

#[test]
fn rule_3_a_blank_is_escaped_only_at_the_end_of_a_line() {
    assert_encodes(Mode::Text, "a \tb  \r\nc\t\nd ", "a \tb =20\r\nc=09\r\nd=20");
    assert_encodes(Mode::Binary, "a \r\n ", "a =0D=0A=20");
}

#[test]
fn rule_3_padding_is_deleted() {
    assert_decodes(
        DECODE,
        "a \t\r\nb=20 \nc ",
        "a\r\nb \r\nc",
        &[(QpTrailingSpace, 1..3), (QpTrailingSpace, 9..10), (QpTrailingSpace, 12..13)],
    );
    assert_decodes(DECODE, "a = \t\r\nb", "a b", &[(QpTrailingSpace, 3..5)]);
}

#[test]
fn more_blanks_than_any_line_holds_are_kept() {
    let (padding, data) = (" ".repeat(998), " ".repeat(2500));
    assert_decodes(DECODE, format!("a{padding}\r\n"), "a\r\n", &[(QpTrailingSpace, 1..999)]);
    assert_decodes(
        DECODE,
        format!("a{data}\r\n"),
        format!("a{data}\r\n"),
        &[(EncodedLineTooLong, 0..2501)],
    );
}

#[test]
fn rule_4_line_breaks_of_text_are_crlf() {
    assert_encodes(Mode::Text, "a\nb\r\nc\rd\r\r\n\r", "a\r\nb\r\nc=0Dd=0D\r\n=0D");
    assert_decodes(DECODE, "a\nb\r\nc\r\r\n", "a\r\nb\r\nc\r\n", &[]);
}

#[test]
fn rule_4_binary_data_has_no_hard_line_breaks() {
    for (data, text) in [("\r", "=0D"), ("\n", "=0A"), ("\n\r", "=0A=0D"), ("\r\n", "=0D=0A")] {
        assert_encodes(Mode::Binary, data, text);
        assert_decodes(DECODE, text, data, &[]);
    }
}

#[test]
fn rule_5_soft_breaks_keep_lines_to_76_characters() {
    assert_encodes(Mode::Text, xs(76), xs(76));
    assert_encodes(Mode::Text, xs(76) + "\n", xs(76) + "\r\n");
    assert_encodes(Mode::Text, xs(77), xs(75) + "=\r\nxx");
    assert_encodes(Mode::Text, xs(73) + "=", xs(73) + "=3D");
    assert_encodes(Mode::Text, xs(72) + "=yy", xs(72) + "=3D=\r\nyy");
    assert_encodes(Mode::Text, xs(73) + "=y", xs(73) + "=\r\n=3Dy");
    assert_encodes(Mode::Text, xs(74) + "=", xs(74) + "=\r\n=3D");
}

#[test]
fn rule_5_soft_breaks_vanish_as_in_the_rfc_example() {
    for newline in ["\r\n", "\n", "\r\r\n"] {
        let text = ["Now's the time =", "for all folk to come=", " to the aid of their country."]
            .join(newline);
        assert_decodes(
            DECODE,
            text,
            "Now's the time for all folk to come to the aid of their country.",
            &[],
        );
    }
}

#[test]
fn from_and_a_dot_are_protected_at_the_start_of_any_line() {
    assert_encodes(
        Mode::Text,
        "From a\n.\nFrom\nFrom \n a.",
        "=46rom a\r\n=2E\r\nFrom\r\nFrom=20\r\n a.",
    );
    assert_encodes(Mode::Text, xs(75) + "From a", xs(75) + "=\r\n=46rom a");
    assert_encodes(Mode::Binary, xs(75) + "..", xs(75) + "=\r\n=2E.");
    assert_encodes(Mode::Text, format!(".{}", xs(74)), format!("=2E{}=\r\nxx", xs(72)));
}

#[test]
fn ebcdic_safe_output_escapes_the_variant_characters() {
    let out = written!(Encoder::new(Mode::Text).ebcdic_safe(true), [b"!\"#$@[\\]^`{|}~%_?"]);
    assert_eq!(out, b"=21=22=23=24=40=5B=5C=5D=5E=60=7B=7C=7D=7E%_?");
}

#[test]
fn illegal_case_1_lowercase_hex_is_decoded() {
    assert_decodes(
        DECODE,
        "a=c3=a9 =3d",
        "aé =",
        &[(QpLowercaseHex, 1..7), (QpLowercaseHex, 8..11)],
    );
}

#[test]
fn illegal_case_2_a_stray_equals_sign_is_kept_with_what_follows() {
    for text in ["a=xyz", "a=4x", "a= b", "a==41", "a==\r\n", "a=4\r\n"] {
        assert_decodes(DECODE, text, text, &[(QpInvalidEscape, 1..3)]);
    }
    assert_decodes(DECODE, "=4=41", "=4A", &[(QpInvalidEscape, 0..2)]);
}

#[test]
fn illegal_case_3_an_escape_cut_off_by_the_end_is_reported() {
    assert_decodes(DECODE, "a=4", "a=4", &[(QpTruncatedEscape, 1..3)]);
    assert_decodes(DECODE, "a =", "a ", &[(QpTruncatedEscape, 2..3)]);
}

#[test]
fn illegal_case_4_control_and_8bit_bytes_are_kept() {
    let text = b"a\xc3\xa9\0b\x7f \rc\r";
    let found = [1..4, 5..6, 7..8, 9..10].map(|range| (QpIllegalByte, range));
    assert_decodes(DECODE, text, text, &found);
    assert_decodes(DECODE, "a\r\r\r\n", "a\r\r\n", &[(QpIllegalByte, 1..2)]);
}

#[test]
fn illegal_case_5_a_line_over_76_characters_is_decoded() {
    let text = format!("{}\r\n{}=\r\n{}", xs(76), xs(76), xs(77));
    let found = [(EncodedLineTooLong, 78..155), (EncodedLineTooLong, 157..234)];
    assert_decodes(DECODE, text, format!("{}\r\n{}", xs(76), xs(153)), &found);
}

#[test]
fn a_long_text_survives_the_round_trip() {
    let text = "Grüße aus Köln, \r\n.<a href=\"x\">From here</a> ".repeat(999);
    let encoded = encode(text.as_bytes(), Mode::Text);
    assert_eq!(written!(Encoder::new(Mode::Text), text.as_bytes().chunks(7)), encoded);
    assert_eq!(DECODE(&[&encoded], 9), (text.clone().into_bytes(), vec![]));
    assert_eq!(decode(&encoded), text.as_bytes());
}

const WORDS: &str = "a run of words that fills half a line";

proptest! {
    #![proptest_config(config())]

    #[test]
    fn decoding_undoes_binary_encoding_at_any_split(data in bytes(), sizes in sizes(), safe: bool) {
        let text = written!(Encoder::new(Mode::Binary).ebcdic_safe(safe), split(&data, &sizes));
        prop_assert_eq!(&text, &written!(Encoder::new(Mode::Binary).ebcdic_safe(safe), [&data]));
        prop_assert_eq!(&decode(&text), &data);
        prop_assert_eq!(DECODE(&split(&text, &sizes), 9), (data, vec![]));
    }

    #[test]
    fn encoded_text_is_legal_and_decodes_to_its_canonical_form(
        data in mixture(&[WORDS, WORDS, "é", "=", " ", "\t", "\n", "\r\n", "\r", ".", "From "]),
        sizes in sizes(),
    ) {
        let mut canonical = Vec::new();
        for &byte in &data {
            if byte == b'\n' && canonical.last() != Some(&b'\r') {
                canonical.push(b'\r');
            }
            canonical.push(byte);
        }
        let text = encode(&data, Mode::Text);
        prop_assert_eq!(&written!(Encoder::new(Mode::Text), split(&data, &sizes)), &text);
        prop_assert_eq!(DECODE(&split(&text, &sizes), 9), (canonical, vec![]));
        for line in text.split(|&byte| byte == b'\n') {
            prop_assert!(!line.starts_with(b".") && !line.starts_with(b"From "));
        }
    }

    #[test]
    fn garbage_decodes_alike_at_any_split(
        input in mixture(&[WORDS, WORDS, "=3D", "=c3", "=", "=", "4", " ", "\t", "\n", "\r\n", "\r", "=\r\n"]),
        sizes in sizes(),
    ) {
        assert_steady(DECODE, &input, &sizes);
    }
}
