//! The private encoding `x-uuencode`.

use mimewright::codec::uuencode::{Decoder, decode};
use mimewright::diagnostic::Code::DamagedUuencode;
use proptest::prelude::*;

use crate::support::*;

const DECODE: Decode = decoding!(Decoder);

#[test]
fn only_the_lines_between_begin_and_end_are_read() {
    for newline in ["\r\n", "\n", "\r", "\r\r\n"] {
        let lines =
            ["begin with this:", "", "begin 644 a b.txt", "#0V%T", "!<P``", "`", "end", "#0V%T"];
        assert_decodes(DECODE, lines.join(newline), "Cats", &[]);
    }
}

#[test]
fn stripped_blanks_are_put_back() {
    assert_decodes(DECODE, "begin 644 a\n#00\n#\n\nend\n", b"A\0\0\0\0\0", &[]);
}

#[test]
fn data_without_a_begin_line_is_decoded_and_reported() {
    assert_decodes(DECODE, "Hello\n#0V%T\n!<P``\nend", "Cats", &[(DamagedUuencode, 0..11)]);
    assert_decodes(DECODE, "no data\n", "", &[(DamagedUuencode, 0..8)]);
}

#[test]
fn data_without_an_end_line_is_decoded_and_reported() {
    assert_decodes(DECODE, "begin 644 a\n#0V%T", "Cat", &[(DamagedUuencode, 17..17)]);
}

#[test]
fn text_among_the_data_is_skipped_and_reported() {
    let text = "begin 644 a\n#0V%T\nPart two follows\n!<P``\nend";
    assert_decodes(DECODE, text, "Cats", &[(DamagedUuencode, 18..34)]);
}

#[test]
fn a_damaged_line_keeps_its_length() {
    for (line, data) in [("#0V%t", b"CaT"), ("#0`", b"@\0\0")] {
        let text = format!("begin 644 a\n{line}\nend");
        assert_decodes(DECODE, text, data, &[(DamagedUuencode, 12..12 + line.len())]);
    }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn decoding_undoes_data_encoding(data in bytes(), zero in prop::sample::select(&[" ", "`"][..])) {
        let mut specification = data_encoding::Specification::new();
        specification.symbols.extend(' '..='_');
        let encoding = specification.encoding().unwrap();
        let mut text = "begin 644 a\n".to_owned();
        for line in data.chunks(45) {
            text.push(char::from(b' ' + line.len() as u8));
            text += encoding.encode(line).replace(' ', zero).trim_end();
            text.push('\n');
        }
        prop_assert_eq!(decode((text + "`\nend\n").as_bytes()), data);
    }

    #[test]
    fn garbage_decodes_alike_at_any_split(
        input in mixture(&["begin 644 a\n", "#0V%T", "M", "`````````````````````````", " ", "\n", "\n", "\r", "end"]),
        sizes in sizes(),
    ) {
        assert_steady(DECODE, &input, &sizes);
    }
}
