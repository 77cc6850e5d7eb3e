//! ENVELOPE, BODYSTRUCTURE and sections.

use mimewright::imap::{BodyStructure, FetchError, FetchItem, Section};
use mimewright::{Limit, Message, Parser};

use crate::support::{fixtures, mail, multipart, with_crlf, with_lf};

/// The value of `item`, with each byte as one character.
fn fetch(message: &Message<'_>, item: &str) -> String {
    let value = item.parse::<FetchItem>().unwrap().to_wire(message).unwrap();
    value.into_iter().map(char::from).collect()
}

fn section(message: &Message<'_>, section: &str) -> Option<String> {
    let bytes = section.parse::<Section>().unwrap().bytes(message)?;
    Some(String::from_utf8(bytes.into_owned()).unwrap())
}

fn attached(message: &str) -> String {
    format!("Content-Type: message/rfc822\n\n{message}")
}

#[test]
fn sections_are_numbered_as_in_the_rfc() {
    let choice = multipart("alternative", &["\n4.2.2.1", "\n4.2.2.2"]);
    let inner = attached(&multipart("mixed", &["\n4.2.1", &choice]));
    let message = mail(multipart(
        "mixed",
        &[
            "\n1",
            &attached("Subject: Two\n\n2.1"),
            &attached(&multipart("mixed", &["\n3.1", "\n3.2"])),
            &multipart("mixed", &["X: y\n\n4.1", &inner]),
        ],
    ));
    for entity in message.entities() {
        assert_eq!(Section::of(entity).entity(&message), Some(entity), "{entity:?}");
        if let Some(text) = entity.text() {
            assert_eq!(Section::of(entity).to_string(), text);
            assert_eq!(section(&message, &text).unwrap(), text);
        }
    }
    assert_eq!(Section::of(message.root()).to_string(), "TEXT");
    assert_eq!(Section::of(message.entity("1.3.1").unwrap()).to_string(), "3.TEXT");
    assert_eq!(section(&message, "2.HEADER").unwrap(), "Subject: Two\r\n\r\n");
    assert_eq!(section(&message, "2.TEXT").unwrap(), "2.1");
    assert_eq!(section(&message, "4.1.MIME").unwrap(), "X: y\r\n\r\n");
    for missing in ["5", "1.1", "1.TEXT", "4.HEADER", "2.2", "2.1.1", "3.3"] {
        assert_eq!(section(&message, missing), None, "{missing}");
    }
}

#[test]
fn items_give_what_a_server_sends() {
    let message = mail("To: a@b\nX: 1\n 2\nto: c@d\nContent-Transfer-Encoding: base64\n\nYQBi\n");
    for (item, name, value) in [
        ("rfc822.size", "RFC822.SIZE", "71"),
        (
            "body.peek[header.fields (to)]",
            "BODY[HEADER.FIELDS (TO)]",
            "{20}\r\nTo: a@b\r\nto: c@d\r\n\r\n",
        ),
        (
            "BODY[HEADER.FIELDS.NOT (\"To\" {3}\r\na b)]<0.10>",
            "BODY[HEADER.FIELDS.NOT (TO \"A B\")]<0>",
            "{10}\r\nX: 1\r\n 2\r\n",
        ),
        ("BODY[1]<2.99999999999>", "BODY[1]<2>", "{4}\r\nBi\r\n"),
        ("BODY[]<18446744073709551615.1>", "BODY[]<18446744073709551615>", "{0}\r\n"),
        ("BODY[2]", "BODY[2]", "{0}\r\n"),
        ("RFC822.TEXT", "RFC822.TEXT", "{6}\r\nYQBi\r\n"),
        ("BINARY[1]", "BINARY[1]", "~{3}\r\na\0b"),
        ("BINARY.PEEK[1]<2.5>", "BINARY[1]<2>", "{1}\r\nb"),
        ("BINARY.SIZE[1]", "BINARY.SIZE[1]", "3"),
        ("BODY", "BODY", r#"("text" "plain" ("charset" "us-ascii") NIL NIL "base64" 6 1)"#),
    ] {
        assert_eq!(item.parse::<FetchItem>().unwrap().response_name(), name);
        assert_eq!(fetch(&message, item), value, "{item}");
    }
    for (item, sets) in
        [("BODY[]", true), ("BODY.PEEK[]", false), ("RFC822", true), ("rfc822.header", false)]
    {
        assert_eq!(item.parse::<FetchItem>().unwrap().sets_seen(), sets, "{item}");
    }
}

#[test]
fn what_is_no_item_or_cannot_be_decoded_is_an_error() {
    for item in [
        "FLAGS",
        "BODY[0]",
        "BODY[1.]",
        "BODY[MIME]",
        "BODY[99999999999]",
        "BODY[]<1.0>",
        "BINARY[TEXT]",
        "BODY[HEADER.FIELDS ()]",
        "BODY[HEADER.FIELDS ({3}\r\na\r\n)]",
    ] {
        assert!(matches!(item.parse::<FetchItem>(), Err(FetchError::Syntax { .. })), "{item}");
    }
    let message = mail("Content-Type: image/png\nContent-Transfer-Encoding: x-own\n\nab");
    let item: FetchItem = "BINARY[1]".parse().unwrap();
    assert_eq!(item.to_wire(&message), Err(FetchError::UnknownEncoding));
    assert_eq!(fetch(&message, "BODY"), r#"("image" "png" NIL NIL NIL "x-own" 2)"#);
}

#[test]
fn an_envelope_has_groups_defaults_and_undecoded_words() {
    let message = mail(
        "Date: Tue,\n 1 Jan\nSubject: a \n\t=?utf-8?q?b?=\nFrom: \"q r\"@[1.2.3.4] (Kim)\nSender:\n\
         To: =?utf-8?q?G?=: a@b;, local\nTo: <>\nIn-Reply-To:\nMessage-ID:\n <1@b>\n\n",
    );
    let from = r#"(("Kim" NIL "q r" "[1.2.3.4]"))"#;
    let to = r#"((NIL NIL "=?utf-8?q?G?=" NIL)(NIL NIL "a" "b")(NIL NIL NIL NIL)(NIL NIL "local" "MISSING_DOMAIN")(NIL NIL "MISSING_MAILBOX" "MISSING_DOMAIN"))"#;
    let expected = format!(
        r#"("Tue, 1 Jan" "a =?utf-8?q?b?=" {from} {from} {from} {to} NIL NIL "" " <1@b>")"#
    );
    assert_eq!(fetch(&message, "ENVELOPE"), expected);
}

#[test]
fn text_from_the_mail_stays_in_its_string() {
    for (subject, written) in [
        (&br#"a" \) {1}"#[..], r#""a\" \\) {1}""#),
        (b"caf\xE9\"", "{5}\r\ncaf\u{E9}\""),
        (b"a\0b", "{3}\r\na\u{80}b"),
        (b"a\r)* BYE", "\"a )* BYE\""),
    ] {
        let message = mail([b"X: y\nSubject: ", subject, b"\n\n"].concat());
        assert_eq!(fetch(&message, "ENVELOPE"), format!("(NIL {written}{})", " NIL".repeat(8)));
    }
}

#[test]
fn a_structure_has_every_field() {
    let file = "Content-Type: Image/PNG; name*1=\"%\"; a=b; name*0*=utf-8''%41\nContent-ID: <1@b>\n\
                Content-Description: A\n map\nContent-Transfer-Encoding: BASE64\nContent-MD5: x\n\
                Content-Disposition: inline; f*0=a; f*1=b\nContent-Language: en, de\n\
                Content-Location: a.png\n\nYQ==";
    let empty = "Content-Type: multipart/mixed; boundary=none\n\nText";
    let raw = multipart("mixed", &[file, &attached("Subject: In\n\nHi\n"), empty]);
    let boundary = raw.lines().nth(2).unwrap().trim_start_matches('-');
    let expected = [
        r#"(("Image" "PNG" ("a" "b" "name*" "utf-8''%41%25") "<1@b>" "A map" "BASE64" 4 "x" "#,
        r#"("inline" ("f" "ab")) ("en" "de") "a.png")"#,
        r#"("message" "rfc822" NIL NIL NIL "7bit" 19 (NIL "In" NIL NIL NIL NIL NIL NIL NIL NIL) "#,
        r#"("text" "plain" ("charset" "us-ascii") NIL NIL "7bit" 4 1 NIL NIL NIL NIL) 3 NIL NIL NIL NIL)"#,
        r#"("text" "plain" ("boundary" "none" "charset" "us-ascii") NIL NIL "7bit" 4 0 NIL NIL NIL NIL) "#,
        &format!(r#""mixed" ("boundary" "{boundary}") NIL NIL NIL)"#),
    ];
    assert_eq!(fetch(&mail(&raw), "BODYSTRUCTURE"), expected.concat());
}

#[test]
fn a_closing_delimiter_keeps_its_line_break_and_binary_data_its_bytes() {
    let inner = multipart("mixed", &["\nText"]);
    let binary = "Content-Type: image/png\nContent-Transfer-Encoding: binary\n\na\nb";
    let message = mail(multipart("mixed", &[inner.trim_end(), binary]));
    assert!(section(&message, "1").unwrap().ends_with("--\r\n"));
    assert_eq!(section(&message, "2").unwrap(), "a\nb");
}

#[test]
fn a_blank_line_that_starts_a_delimiter_is_not_in_the_header() {
    let message = mail(multipart("mixed", &["X: y", "X: y\n", "X: y\n\n"]));
    let headers = ["1.MIME", "2.MIME", "3.MIME"].map(|it| section(&message, it).unwrap());
    assert_eq!(headers, ["X: y\r\n", "X: y\r\n", "X: y\r\n\r\n"]);
}

#[test]
fn sizes_are_those_of_the_sections_however_the_file_was_saved() {
    for (name, raw) in fixtures() {
        let (crlf, lf) = (mail(with_crlf(&raw)), mail(with_lf(&raw)));
        for item in ["ENVELOPE", "BODYSTRUCTURE", "BODY[]", "RFC822.SIZE", "BINARY[1]"] {
            assert_eq!(fetch(&crlf, item), fetch(&lf, item), "{name}: {item}");
        }
        assert_eq!(Section::default().bytes(&lf).unwrap(), crlf.raw(), "{name}");
        for entity in lf.entities() {
            let (body, structure) =
                (Section::of(entity).bytes(&lf).unwrap(), BodyStructure::of(entity));
            let lines = body.iter().filter(|&&byte| byte == b'\n').count();
            assert_eq!((structure.size(), structure.lines()), (body.len(), lines), "{name}");
        }
    }
}

#[test]
fn deep_nesting_needs_no_stack() {
    let raw = attached("").repeat(20_000);
    let message = Parser::new().limit(Limit::Depth, usize::MAX).parse(raw.as_bytes()).unwrap();
    assert_eq!(fetch(&message, "BODYSTRUCTURE").matches("rfc822").count(), 20_000);
}
