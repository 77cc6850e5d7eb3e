//! RFC 4648.

use data_encoding::{BASE32, BASE32HEX, BASE64, BASE64URL, Encoding, HEXUPPER};
use mimewright::codec::rfc4648::Alphabet::*;
use mimewright::codec::rfc4648::{Alphabet, DecodeErrorKind, Decoder, Encoder, decode, encode};
use proptest::prelude::*;

use crate::support::*;

static REFERENCES: [(Alphabet, Encoding); 5] = [
    (Base64, BASE64),
    (Base64Url, BASE64URL),
    (Base32, BASE32),
    (Base32Hex, BASE32HEX),
    (Base16, HEXUPPER),
];

fn read(mut decoder: Decoder, chunks: &[&[u8]]) -> Result<Vec<u8>, (usize, DecodeErrorKind)> {
    let mut out = Vec::new();
    let pushed = chunks.iter().try_for_each(|chunk| decoder.push(chunk, &mut out));
    pushed.and_then(|()| decoder.finish()).map_err(|error| (error.offset(), error.kind()))?;
    Ok(out)
}

#[test]
fn the_test_vectors_of_section_10_hold_both_ways() {
    let base64 = ["", "Zg==", "Zm8=", "Zm9v", "Zm9vYg==", "Zm9vYmE=", "Zm9vYmFy"];
    for (alphabet, texts) in [
        (Base64, base64),
        (Base64Url, base64),
        (
            Base32,
            ["", "MY======", "MZXQ====", "MZXW6===", "MZXW6YQ=", "MZXW6YTB", "MZXW6YTBOI======"],
        ),
        (
            Base32Hex,
            ["", "CO======", "CPNG====", "CPNMU===", "CPNMUOG=", "CPNMUOJ1", "CPNMUOJ1E8======"],
        ),
        (Base16, ["", "66", "666F", "666F6F", "666F6F62", "666F6F6261", "666F6F626172"]),
    ] {
        for (length, text) in texts.into_iter().enumerate() {
            assert_eq!(encode(&b"foobar"[..length], alphabet), text.as_bytes());
            assert_eq!(decode(text.as_bytes(), alphabet).unwrap(), b"foobar"[..length]);
        }
    }
}

#[test]
fn the_examples_of_section_9_hold_both_ways() {
    let data = [0x14, 0xfb, 0x9c, 0x03, 0xd9, 0x7e];
    for (length, text) in [(6, b"FPucA9l+"), (5, b"FPucA9k="), (4, b"FPucAw==")] {
        assert_eq!(encode(&data[..length], Base64), text);
        assert_eq!(decode(text, Base64).unwrap(), data[..length]);
    }
}

#[test]
fn strict_decoding_names_the_position_and_cause() {
    for (alphabet, text, position, cause) in [
        (Base64, "Zm9v\r\n", 4, DecodeErrorKind::ForeignByte(b'\r')),
        (Base64, "Zm-_", 2, DecodeErrorKind::ForeignByte(b'-')),
        (Base64Url, "Zm+/", 2, DecodeErrorKind::ForeignByte(b'+')),
        (Base16, "6f", 1, DecodeErrorKind::ForeignByte(b'f')),
        (Base64, "Zm9vZh==", 5, DecodeErrorKind::PadBits),
        (Base32, "MZ======", 1, DecodeErrorKind::PadBits),
        (Base64, "Zg", 2, DecodeErrorKind::MissingPadding),
        (Base32, "MY=====", 7, DecodeErrorKind::MissingPadding),
        (Base64, "Zg===", 4, DecodeErrorKind::MisplacedPadding),
        (Base16, "66=", 2, DecodeErrorKind::MisplacedPadding),
        (Base64, "Zg==Zg==", 4, DecodeErrorKind::DataAfterPadding),
        (Base64, "Z===", 1, DecodeErrorKind::Truncated),
        (Base32, "MZX=====", 3, DecodeErrorKind::Truncated),
        (Base16, "666", 3, DecodeErrorKind::Truncated),
    ] {
        assert_eq!(
            read(Decoder::new(alphabet), &[text.as_bytes()]),
            Err((position, cause)),
            "{text:?}"
        );
    }
}

#[test]
fn an_error_gives_its_remedy_and_does_not_go_away() {
    let (mut decoder, mut out) = (Decoder::new(Base64), Vec::new());
    let error = decoder.push(b"Zm9v\0", &mut out).unwrap_err();
    let message = r"byte 4: '\x00' is not in the alphabet; remove it, or check that this is the right encoding";
    assert_eq!(error.to_string(), message);
    assert_eq!(decoder.push(b"Zm9v", &mut out), Err(error));
    assert_eq!((decoder.finish(), &out[..]), (Err(error), &b"foo"[..]));
}

#[test]
fn optional_padding_is_all_there_or_all_absent() {
    let read =
        |text: &str| read(Decoder::new(Base64Url).padding_optional(true), &[text.as_bytes()]);
    assert_eq!(read("Zg"), Ok(b"f".to_vec()));
    assert_eq!(read("Zg=="), Ok(b"f".to_vec()));
    assert_eq!(read("Zg="), Err((3, DecodeErrorKind::MissingPadding)));
    assert_eq!(read("Zh"), Err((1, DecodeErrorKind::PadBits)));
}

#[test]
fn lenient_decoding_forgives_only_what_is_harmless() {
    let read =
        |alphabet, text: &str| read(Decoder::new(alphabet).lenient(true), &[text.as_bytes()]);
    for (alphabet, text) in [
        (Base64, " Zh==\r\nb28"),
        (Base32, "mzXW 6=\n"),
        (Base32Hex, "cpnmu"),
        (Base16, "66 6f\t6F\n"),
    ] {
        assert_eq!(read(alphabet, text), Ok(b"foo".to_vec()), "{text:?}");
    }
    assert_eq!(read(Base32, "MZ1"), Err((2, DecodeErrorKind::ForeignByte(b'1'))));
    assert_eq!(read(Base16, "666"), Err((3, DecodeErrorKind::Truncated)));
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn both_directions_match_data_encoding_at_any_split(data in bytes(), sizes in sizes(), padding: bool) {
        for (alphabet, reference) in &REFERENCES {
            let text = written!(Encoder::new(*alphabet).padding(padding), split(&data, &sizes));
            let padded = reference.encode(&data);
            prop_assert_eq!(&text, if padding { &padded } else { padded.trim_end_matches('=') }.as_bytes());
            let decoder = Decoder::new(*alphabet).padding_optional(!padding);
            prop_assert_eq!(read(decoder, &split(&text, &sizes)), Ok(data.clone()));
        }
    }

    #[test]
    fn strict_decoding_accepts_just_what_the_encoder_writes(text in "[A-C2Qg]{0,12}={0,6}[A\n]?", sizes in sizes()) {
        let text = text.as_bytes();
        for (alphabet, reference) in &REFERENCES {
            let whole = read(Decoder::new(*alphabet), &[text]);
            prop_assert_eq!(&read(Decoder::new(*alphabet), &split(text, &sizes)), &whole);
            let canonical = reference.decode(text).ok().filter(|data| reference.encode(data).as_bytes() == text);
            prop_assert_eq!(whole.ok(), canonical);
        }
    }
}
