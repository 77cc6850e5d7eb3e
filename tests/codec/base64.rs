//! RFC 2045 §6.8.

use data_encoding::{BASE64, BASE64_MIME};
use mimewright::codec::base64::{Decoder, Encoder, decode, encode};
use mimewright::diagnostic::Code::*;
use proptest::prelude::*;

use crate::support::*;

const DECODE: Decode = decoding!(Decoder);

/// A full line, which stands for `foo` 19 times.
const LINE: &str = "Zm9vZm9vZm9vZm9vZm9vZm9vZm9vZm9vZm9vZm9vZm9vZm9vZm9vZm9vZm9vZm9vZm9vZm9vZm9v";

#[test]
fn the_last_group_is_padded_to_four_characters() {
    for (data, text) in [("", ""), ("f", "Zg==\r\n"), ("fo", "Zm8=\r\n"), ("foo", "Zm9v\r\n")] {
        assert_eq!(encode(data.as_bytes()), text.as_bytes());
        assert_decodes(DECODE, text, data, &[]);
    }
}

#[test]
fn the_alphabet_counts_from_0_to_63() {
    let alphabet = ('A'..='Z').chain('a'..='z').chain('0'..='9').chain(['+', '/']);
    for (value, digit) in (0..).zip(alphabet) {
        let text = format!("AAA{digit}\r\n");
        assert_eq!(encode(&[0, 0, value]), text.as_bytes());
        assert_eq!(decode(text.as_bytes()), [0, 0, value]);
    }
}

#[test]
fn lines_hold_76_characters_and_all_end_in_crlf() {
    assert_eq!(encode(&b"foo".repeat(19)), format!("{LINE}\r\n").as_bytes());
    assert_eq!(encode(&b"foo".repeat(20)), format!("{LINE}\r\nZm9v\r\n").as_bytes());
}

#[test]
fn line_breaks_and_blanks_are_skipped_silently() {
    for gap in ["\r\n", "\n", "\r", "\r\r\n", "\n\n", " \t\r\n"] {
        assert_decodes(DECODE, format!("{gap}Zm{gap}9vY{gap}g={gap}={gap}"), "foob", &[]);
        assert_decodes(DECODE, format!("{LINE}{gap}").repeat(4), "foo".repeat(76), &[]);
    }
    assert_decodes(DECODE, " Zm 9v\tYg = = ", "foob", &[]);
}

#[test]
fn foreign_bytes_are_ignored_and_a_run_is_one_finding() {
    assert_decodes(
        DECODE,
        b"Zm*\0\xff9v-",
        "foo",
        &[(Base64ForeignByte, 2..5), (Base64ForeignByte, 7..8)],
    );
    assert_decodes(DECODE, "Zm9v\r\n!!!\r\nYmFy", "foobar", &[(Base64ForeignByte, 6..9)]);
}

#[test]
fn a_flood_of_findings_is_cut_at_the_limit() {
    let (bytes, found) = DECODE(&[&b"Zm9v*".repeat(15)], 2);
    assert_eq!(bytes, b"foo".repeat(15));
    assert_eq!(found, [(Base64ForeignByte, 4..5), (Base64ForeignByte, 9..10)]);
}

#[test]
fn missing_padding_loses_no_whole_byte() {
    assert_decodes(DECODE, "Zm9vYg\r\n", "foob", &[(Base64MissingPadding, 4..6)]);
    assert_decodes(DECODE, "Zm9vYg=", "foob", &[(Base64MissingPadding, 4..7)]);
    assert_decodes(DECODE, "Zm9vYmE", "fooba", &[(Base64MissingPadding, 4..7)]);
    assert_decodes(DECODE, "Zm9vY", "foo", &[(Base64MissingPadding, 4..5)]);
}

#[test]
fn excess_padding_is_ignored() {
    assert_decodes(DECODE, "Zg=====", "f", &[(Base64ExcessPadding, 4..7)]);
    assert_decodes(DECODE, "Zm9v\r\n====\r\n", "foo", &[(Base64ExcessPadding, 6..10)]);
    assert_decodes(
        DECODE,
        "Zm9v=Y=mFy",
        "foobar",
        &[(Base64ExcessPadding, 4..5), (Base64ExcessPadding, 6..7)],
    );
}

#[test]
fn pad_bits_that_are_set_are_reported() {
    assert_decodes(DECODE, "Zh==", "f", &[(Base64PadBits, 1..2)]);
    assert_decodes(DECODE, "Zm9=", "fo", &[(Base64PadBits, 2..3)]);
}

#[test]
fn a_line_over_76_characters_is_decoded_and_reported() {
    let text = format!("{LINE}\n{LINE}Zm9v\n{LINE}Zm9v\n{LINE}  \n");
    let found = [(EncodedLineTooLong, 77..157), (EncodedLineTooLong, 158..238)];
    assert_decodes(DECODE, text, "foo".repeat(78), &found);
}

#[test]
fn base64_after_padding_is_decoded_too() {
    assert_decodes(DECODE, "Zg==b28=", "foo", &[(Base64DataAfterPadding, 4..8)]);
    let found = [(Base64DataAfterPadding, 6..10), (Base64DataAfterPadding, 12..16)];
    assert_decodes(DECODE, "Zg==\r\nb28=\r\nYmFy\r\n", "foobar", &found);
    let text = format!("Zg==\n\n{LINE}\n{LINE}\n");
    assert_decodes(
        DECODE,
        text,
        format!("f{}", "foo".repeat(38)),
        &[(Base64DataAfterPadding, 6..82)],
    );
}

const FOOTERS: [&str; 8] = [
    "-- \nAnna\n2024",
    "-- \nZoe",
    "_______________\nUsers mailing list",
    "==========\nUsers mailing list",
    "To leave the list, write to leave@example.org",
    "https://lists.example.org/mailman/listinfo/a-rather-long-list-name",
    "Sent from my phone",
    "Thanks,\nKim",
];

#[test]
fn a_footer_after_padding_is_dropped_and_reported() {
    for footer in FOOTERS {
        let text = format!("Zg==\n\n{footer}\n");
        assert_decodes(DECODE, &text, "f", &[(Base64DataAfterPadding, 6..text.len() - 1)]);
    }
    assert_decodes(DECODE, "Zg==\r\nUnsubscribe\r\n", "f", &[(Base64DataAfterPadding, 6..17)]);
}

#[test]
fn a_footer_after_a_blank_or_short_line_is_dropped_and_reported() {
    for footer in FOOTERS.into_iter().filter(|&footer| footer != "Sent from my phone") {
        for (data, groups) in [("Zm9v\r\n\r\n".to_owned(), 1), (format!("{LINE}\nZm9v\n"), 20)] {
            let found = [(Base64ForeignByte, data.len()..data.len() + footer.len())];
            assert_decodes(DECODE, format!("{data}{footer}\n"), "foo".repeat(groups), &found);
        }
    }
}

#[test]
fn a_first_word_that_passes_for_base64_does_not_let_the_whole_footer_in() {
    let found = [(Base64DataAfterPadding, 5..9), (Base64ForeignByte, 10..28)];
    assert_decodes(DECODE, "Zg==\nNOTE\nThis is our list..", b"f\x34\xe4\xc4", &found);
}

#[test]
fn full_lines_resume_unpadded_data_after_text() {
    let text = format!("{LINE}\n\n-- cut here --\n{LINE}\nZm9v");
    assert_decodes(DECODE, text, "foo".repeat(39), &[(Base64ForeignByte, 78..92)]);
}

#[test]
fn a_line_is_no_footer_if_clean_base64_follows_it() {
    let found = [(Base64ForeignByte, 6..16)];
    assert_decodes(DECODE, "QUJD\r\n*QUJD*QUJD\r\nQUJD\r\n", "ABC".repeat(4), &found);
    assert_decodes(DECODE, "QUJD\r\n*QUJD*QUJD\r\nQQ==", "ABCABCABCA", &found);
    assert_eq!(decode(b"QUJD\n*QUJD*QUJD\nabcd\n\n-- \nThe list"), b"ABCABCABCi\xb7\x1d");
    assert_eq!(decode(b"QQ==\n!QUJD!QUJD\n!QUJD!QUJD\nQUJD"), b"AABCABCABCABCABC");
    assert_eq!(decode(b"QUJD\n\n-----\nQUJD"), b"ABCABC");
}

#[test]
fn a_long_stretch_of_words_is_decoded_whole_and_a_long_footer_is_dropped() {
    let words = "some of the words\n".repeat(2000);
    let whole = decode(words.replace([' ', '\n'], "").as_bytes());
    assert_eq!(decode(format!("Zm9v\n\n{words}").as_bytes()), [b"foo", &whole[..]].concat());
    assert_eq!(decode(format!("Zm9v\n\n-- \n{words}").as_bytes()), b"foo");
}

#[test]
fn every_kind_of_white_space_leaves_the_data_whole() {
    for space in [" ", "\t", "\x0b", "\x0c", "\r", "\n\n"] {
        let text = format!("Zm9v\n\nab{space}cdefg{space}hijkl{space}\nmnop");
        assert_eq!(decode(text.as_bytes()), decode(b"Zm9vabcdefghijklmnop"), "{space:?}");
    }
}

#[test]
fn one_stray_byte_never_costs_data() {
    for (before, data) in [("Zg==\r\n", "f"), ("Zm9v\r\n\r\n", "foo"), ("", "")] {
        for (line, more) in [(LINE, "foo".repeat(19)), ("YmFy", "bar".to_owned())] {
            for at in 0..=line.len() {
                for stray in ["*", "-", " ", "\r\n.\r\n"] {
                    let text = format!("{before}{}{stray}{}\r\nYmF6", &line[..at], &line[at..]);
                    assert_eq!(
                        decode(text.as_bytes()),
                        format!("{data}{more}baz").as_bytes(),
                        "{text:?}"
                    );
                }
            }
        }
    }
}

#[test]
fn an_endless_line_is_not_held_back() {
    let (mut decoder, mut out) = (Decoder::new(), Vec::new());
    decoder.push(format!("Zg=={}", "Zm9v".repeat(1000)).as_bytes(), &mut out);
    assert_eq!(out.len(), 3001);
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn encoding_matches_data_encoding_at_any_split(data in bytes(), sizes in sizes()) {
        prop_assert_eq!(written!(Encoder::new(), split(&data, &sizes)), BASE64_MIME.encode(&data).into_bytes());
    }

    #[test]
    fn decoding_undoes_encoding_at_any_split(data in bytes(), sizes in sizes()) {
        prop_assert_eq!(DECODE(&split(&encode(&data), &sizes), 9), (data, vec![]));
    }

    #[test]
    fn pieces_that_were_padded_apart_decode_at_any_line_width(
        data in bytes(),
        piece in 1..200_usize,
        width in prop::sample::select(&[60, 64, 72, 75, 76, 1000][..]),
        newline in prop::sample::select(&["\r\n", "\n", "\r", "\n\n"][..]),
    ) {
        let mut text = Vec::new();
        for piece in data.chunks(piece) {
            for line in BASE64.encode(piece).as_bytes().chunks(width) {
                text.extend([line, newline.as_bytes()].concat());
            }
        }
        prop_assert_eq!(decode(&text), data);
    }

    #[test]
    fn white_space_never_changes_data_of_only_the_alphabet(text in "([a-z]{1,9}|[A-Z0-9+/]{1,70}|[ \t]|\r?\n|\n\n){0,30}") {
        let packed: String = text.split_ascii_whitespace().collect();
        prop_assert_eq!(decode(text.as_bytes()), decode(packed.as_bytes()));
    }

    #[test]
    fn garbage_decodes_alike_at_any_split(
        input in mixture(&[LINE, LINE, "Zm9v", "Zg", "h", "=", "\r\n", "\r\n", "\n", "\n", "\r", " ", "-- ", "some words"]),
        sizes in sizes(),
    ) {
        assert_steady(DECODE, &input, &sizes);
    }
}
