//! A body without its header.

use mimewright::{Attachment, Limit, Message, ParseError, Parser, Part};

const CONTENTS: [&[u8]; 8] =
    [b"", b"a\nb\n", b"a\r\nb\r\n", b"a\rb\r", b"\r\r\n\r", b"\n", b"\0\xFF \nFrom ", b"a\n--b\nc"];

#[test]
fn parsed_parts_keep_their_bytes() {
    for header in ["", "Content-Type: text/csv\r\n", "Content-Transfer-Encoding: 8bit\r\n"] {
        let parts =
            CONTENTS.map(|it| [b"--b\r\n", header.as_bytes(), b"\r\n", it, b"\r\n"].concat());
        let body = [&parts.concat()[..], b"--b--"].concat();
        let message = Message::parse_body("multipart/mixed; boundary=b", &body).unwrap();
        let found: Vec<_> = message.root().children().map(|it| it.decoded()).collect();
        assert_eq!(found, CONTENTS, "{header}");
        assert_eq!(message.edit().to_body().unwrap().bytes(), body);
    }
}

#[test]
fn delimiters_may_end_in_lf() {
    let body = b"--b\nContent-Type: text/plain\n\na\r\nb\r\n--b\n\nc\n\n--b--\n";
    let message = Message::parse_body("multipart/mixed; boundary=b", body).unwrap();
    let found: Vec<_> = message.root().children().map(|it| it.decoded()).collect();
    assert_eq!(found, [&b"a\r\nb\r"[..], b"c\n"]);
    assert_eq!(message.edit().to_body().unwrap().bytes(), body);
}

#[test]
fn written_parts_keep_their_bytes() {
    for content in CONTENTS {
        let parts = [
            Part::new("text/plain", content),
            Part::new("application/octet-stream", content),
            Attachment::bytes("a.txt", content).into(),
            Attachment::reader("a.bin", content).into(),
        ];
        let body = Part::multipart("mixed", parts).to_body().unwrap();
        assert!(!body.content_type().contains(['\r', '\n']) && body.bytes().starts_with(b"--"));
        let message = Message::parse_body(body.content_type(), body.bytes()).unwrap();
        let found: Vec<_> = message.root().children().map(|it| it.raw_body()).collect();
        assert_eq!(found, [content; 4]);
    }
}

#[test]
fn parts_that_an_edit_adds_keep_their_bytes() {
    for body in ["--b\r\n\r\nOld\n\r\n--b--\r\n", "--b\n\nOld\n\n--b--\n"] {
        let message = Message::parse_body("multipart/mixed; boundary=b", body.as_bytes()).unwrap();
        // The last content has this boundary.
        for content in &CONTENTS[..7] {
            let mut draft = message.edit();
            draft.root().add(Part::new("text/plain", *content)).unwrap();
            draft.attach(Attachment::bytes("a.bin", *content)).unwrap();
            let edited = draft.to_body().unwrap();
            let read = Message::parse_body(edited.content_type(), edited.bytes()).unwrap();
            let found: Vec<_> = read.root().children().map(|it| it.raw_body()).collect();
            assert_eq!(found, [b"Old\n", *content, *content], "{body:?}");
        }
    }
}

#[test]
fn a_leaf_is_a_body_too() {
    let body = Part::text("a\nb").to_body().unwrap();
    assert_eq!((body.content_type(), body.bytes()), ("text/plain; charset=utf-8", &b"a\nb"[..]));
    let message = Message::parse(b"Content-Transfer-Encoding: base64\n\nYQ==\n").unwrap();
    assert_eq!(message.edit().to_body().unwrap().into_bytes(), b"a");
}

#[test]
fn the_type_adds_no_field_and_the_options_hold() {
    let message = Message::parse_body("text/plain\r\nX: y\r\n\r\nz", b"Body").unwrap();
    assert_eq!((message.header().fields().len(), message.root().raw_body()), (1, &b"Body"[..]));

    let (content_type, body) = ("multipart/mixed; boundary=b", b"--b\r\n\r\na\nb\r\n--b--\r\n");
    assert!(Parser::new().strict(true).parse_body(content_type, body).is_ok());
    let error = Parser::new().limit(Limit::Entities, 1).parse_body(content_type, body).unwrap_err();
    assert!(matches!(error, ParseError::Limit(_)));
}
