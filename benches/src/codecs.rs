//! The bare transfer encodings.

use mimewright::codec::base64;
use mimewright::codec::quoted_printable::{self, Mode};

use crate::{Row, contender, samples};

type Codec = fn(&[u8]) -> Vec<u8>;

/// `read` undoes an encoder, whose lines may be cut differently, and is the identity otherwise.
fn row(name: &'static str, input: Vec<u8>, ours: Codec, peer: Codec, read: Codec) -> Row {
    assert!(read(&ours(&input)) == read(&peer(&input)), "{name}: the work differs");
    let inputs = &*vec![input].leak();
    let contenders = vec![
        contender("mimewright", move || ours(&inputs[0])),
        contender("encodify", move || peer(&inputs[0])),
    ];
    Row { name, inputs, contenders }
}

pub fn rows() -> Vec<Row> {
    let (file, html) = (samples::file(1 << 20), samples::newsletter().into_bytes());
    let to_base64: Codec = |bytes| encodify::base64::MIME.encode(bytes).into_bytes();
    let from_base64: Codec = |bytes| encodify::base64::MIME.decode(bytes).unwrap();
    let to_qp: Codec = |bytes| encodify::qp::BODY.encode(bytes).into_bytes();
    let from_qp: Codec = |bytes| encodify::qp::BODY.decode(bytes).unwrap().into_owned();
    vec![
        row("Decode base64, 1 MiB", to_base64(&file), base64::decode, from_base64, <[u8]>::to_vec),
        row("Encode base64, 1 MiB", file, base64::encode, to_base64, from_base64),
        row(
            "Decode quoted-printable HTML",
            to_qp(&html),
            quoted_printable::decode,
            from_qp,
            <[u8]>::to_vec,
        ),
        row(
            "Encode quoted-printable HTML",
            html,
            |bytes| quoted_printable::encode(bytes, Mode::Text),
            to_qp,
            from_qp,
        ),
    ]
}
