use mimewright::diagnostic::Code;
use mimewright::stream::Reader;
use mimewright::{Limit, Message, ParseError, Parser};

use crate::support::multipart;

fn nested(header: &str, levels: usize) -> String {
    format!("{}Subject: s\n\nx", header.repeat(levels))
}

fn streamed(parser: &Parser, raw: &str) -> Result<(), ParseError> {
    let mut reader = Reader::with_parser(raw.as_bytes(), parser.stream());
    while reader.next_entity().map_err(|error| error.downcast::<ParseError>().unwrap())?.is_some() {
    }
    Ok(())
}

#[test]
fn each_limit_holds_exactly_and_its_error_says_how_to_raise_it() {
    let encoded = "Content-Type: message/rfc822\nContent-Transfer-Encoding: quoted-printable\n\n";
    for (limit, needed, raw) in [
        (Limit::Depth, 4, nested("Content-Type: message/rfc822\n\n", 3)),
        (Limit::EncodedDepth, 3, nested(encoded, 3)),
        (Limit::Entities, 4, multipart("mixed", &["\na", "\nb", "\nc"])),
        (Limit::Fields, 4, nested("A: b\n", 3)),
        (Limit::HeaderSize, 26, nested("A: b\n", 3)),
        (Limit::MessageSize, 13, nested("", 0)),
    ] {
        let (enough, short) =
            (Parser::new().limit(limit, needed), Parser::new().limit(limit, needed - 1));
        assert!(enough.parse(raw.as_bytes()).is_ok() && streamed(&enough, &raw).is_ok(), "{limit}");
        let error = short.parse(raw.as_bytes()).unwrap_err();
        assert!(matches!(error, ParseError::Limit(it) if it.limit() == limit), "{error}");
        assert!(error.to_string().contains(&format!("Limit::{limit:?}")), "{error}");
        assert_eq!(streamed(&short, &raw).err(), (limit != Limit::MessageSize).then_some(error));
    }
}

#[test]
fn an_endless_field_is_refused_before_it_ends() {
    use std::io::Read;
    let error = Reader::new(b"Subject: ".chain(std::io::repeat(b'x'))).next_entity().unwrap_err();
    assert!(error.to_string().contains("Limit::HeaderSize"), "{error}");
}

#[test]
fn nesting_takes_no_stack() {
    let work = || {
        let raw = nested("Content-Type: message/rfc822\n\n", 5_000);
        let parser = Parser::new().limit(Limit::Depth, usize::MAX);
        let message = parser.parse(raw.as_bytes()).unwrap();
        assert_eq!(message.entities().last().unwrap().text().unwrap(), "x");
        assert_eq!((message.attachments().count(), message.diagnostics().len()), (1, 4));
        assert_eq!(message.edit().to_vec().unwrap(), raw.as_bytes());
        streamed(&parser, &raw).unwrap();
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap().join().unwrap();
}

#[test]
fn a_flood_of_notes_hides_no_error() {
    let raw = format!(
        "From: a@example.com\r\nDate: 1 Jan 2024 00:00 +0000\r\nMIME-Version: 1.0\r\n\
         Content-Transfer-Encoding: quoted-printable\r\n\r\n{}=zz\r\n",
        "padded \r\n".repeat(500)
    );
    let codes: Vec<_> =
        Message::parse(raw.as_bytes()).unwrap().diagnostics().iter().map(|it| it.code()).collect();
    assert_eq!(
        codes[99..],
        [Code::QpTrailingSpace, Code::TooManyDiagnostics, Code::QpInvalidEscape]
    );

    let strict = Parser::new().strict(true);
    let error = strict.parse(raw.as_bytes()).unwrap_err();
    assert!(
        matches!(&error, ParseError::Strict(it) if it.code() == Code::QpInvalidEscape),
        "{error}"
    );
    assert_eq!(streamed(&strict, &raw), Err(error));
}
