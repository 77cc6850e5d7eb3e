//! Each codec against its scalar twin, whole against chunks, and decoding against encoding.
#![no_main]

use mimewright::codec::quoted_printable::{self, Mode};
use mimewright::codec::rfc4648::{self, Alphabet};
use mimewright::codec::{base64, uuencode};
use mimewright::{Message, at_each_level};

macro_rules! in_chunks {
    ($codec:expr, $input:expr, $size:expr) => {{
        let (mut codec, mut out) = ($codec, Vec::new());
        $input.chunks($size).for_each(|chunk| codec.push(chunk, &mut out));
        codec.finish(&mut out);
        out
    }};
}

fn outputs(input: &[u8], size: usize) -> Vec<Vec<u8>> {
    let as_text = Message::parse_owned([b"A: b\r\n\r\n", input].concat()).unwrap();
    vec![
        in_chunks!(base64::Encoder::new(), input, size),
        in_chunks!(quoted_printable::Encoder::new(Mode::Binary), input, size),
        in_chunks!(quoted_printable::Encoder::new(Mode::Text), input, size),
        in_chunks!(quoted_printable::Encoder::new(Mode::Text).ebcdic_safe(true), input, size),
        in_chunks!(base64::Decoder::new(), input, size),
        in_chunks!(base64::Decoder::new().reporting(9), input, size),
        in_chunks!(quoted_printable::Decoder::new(), input, size),
        in_chunks!(quoted_printable::Decoder::new().reporting(9), input, size),
        in_chunks!(uuencode::Decoder::new(), input, size),
        format!("{:?}", rfc4648::decode(input, Alphabet::Base64)).into(),
        as_text.root().decoded().into(),
        as_text.root().text().unwrap().into_owned().into(),
    ]
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [input @ .., size] = data else { return };
    let whole = at_each_level(|| outputs(input, usize::MAX));
    let scalar = &whole[0];
    assert!(whole.iter().all(|level| level == scalar));
    assert_eq!(&outputs(input, usize::from(*size) + 1), scalar);
    assert_eq!(base64::decode(&scalar[0]), input);
    assert_eq!(quoted_printable::decode(&scalar[1]), input);
    assert_eq!((&scalar[4], &scalar[6]), (&scalar[5], &scalar[7]));
    let alphabet = [
        Alphabet::Base64,
        Alphabet::Base64Url,
        Alphabet::Base32,
        Alphabet::Base32Hex,
        Alphabet::Base16,
    ][usize::from(size % 5)];
    assert_eq!(
        rfc4648::decode(rfc4648::encode(input, alphabet).as_ref(), alphabet).unwrap(),
        input
    );
});
