use mimewright::Message;
use mimewright::header::TransferEncoding;

use crate::support::{leaves, mail, multipart};

const MIXED: &str = "Content-Type: multipart/mixed; boundary=b\n\n";

#[test]
fn a_multipart_has_a_preamble_parts_and_an_epilogue() {
    let message = mail(&format!("{MIXED}before\n--b\n\none\n--b\n\ntwo\n\n--b--\nafter\n"));
    assert_eq!(leaves(&message), ["1.1 one", "1.2 two\r\n"]);
    assert_eq!(message.root().preamble().unwrap(), b"before");
    assert_eq!(message.root().epilogue().unwrap(), b"after\r\n");
    assert_eq!(message.entity("1.2").unwrap().parent().unwrap().path(), "1");
    assert!(["1.3", "1.0", "2", "1.x", ""].iter().all(|path| message.entity(path).is_none()));
}

#[test]
fn damaged_delimiters_still_give_the_parts() {
    for (what, body, want) in [
        ("padded", "--b \t\n\none\n--b-- \n", &["1.1 one"][..]),
        ("unclosed", "--b\n\none\n--b\n\ntwo", &["1.1 one", "1.2 two"]),
        ("doubled", "--b\n--b\n\none\n--b--", &["1.1 one"]),
        ("empty part", "--b\n\n--b\n\ntwo\n--b--", &["1.1 ", "1.2 two"]),
        ("header only", "--b\nX: y\n--b\n\ntwo\n--b--", &["1.1 ", "1.2 two"]),
        ("no header", "--b\none\n--b--", &["1.1 one"]),
        ("in a line", "--b\n\na --b\n--bb\n--b--", &["1.1 a --b\r\n--bb"]),
        ("another boundary", "--c\nContent-Type: text/plain\n\none\n--c--", &["1.1 one"]),
    ] {
        assert_eq!(leaves(&mail(&format!("{MIXED}{body}"))), want, "{what}");
    }
}

#[test]
fn nested_boundaries_match_innermost_first() {
    for inner in ["b", "b_1", "c"] {
        let nested = format!(
            "Content-Type: multipart/mixed; boundary={inner}\n\n--{inner}\n\none\n--{inner}--"
        );
        let message = mail(&format!("{MIXED}--b\n{nested}\n--b\n\ntwo\n--b--\n"));
        assert_eq!(leaves(&message), ["1.1.1 one", "1.2 two"], "{inner}");
    }
}

#[test]
fn an_outer_delimiter_ends_an_unclosed_inner_multipart() {
    let message = mail(&format!(
        "{MIXED}--b\nContent-Type: multipart/mixed; boundary=c\n\n--c\n\none\n--b\n\ntwo\n--b--"
    ));
    assert_eq!(leaves(&message), ["1.1.1 one", "1.2 two"]);
}

#[test]
fn blanks_that_end_a_boundary_count_if_the_first_delimiter_has_them() {
    let header = "Content-Type: multipart/mixed; boundary=\"b \"\n\n";
    assert_eq!(leaves(&mail(&format!("{header}--b \n\none\n--b\n--b --"))), ["1.1 one\r\n--b"]);
    assert_eq!(
        leaves(&mail(&format!("{header}--b\n\none\n--b\n\ntwo\n--b--"))),
        ["1.1 one", "1.2 two"]
    );
}

#[test]
fn a_multipart_that_cannot_be_opened_gives_its_text() {
    let long = "Words.\n".repeat(10_000);
    for (parameters, body) in [
        ("", "Words.\n"),
        ("; boundary=b", "Words.\n"),
        ("; boundary=b", "Words.\n--b--\n"),
        ("; boundary=b", &long),
    ] {
        let message = mail(&format!("Content-Type: multipart/mixed{parameters}\n\n{body}"));
        assert!(message.text().unwrap().starts_with("Words."), "{parameters}");
    }
}

#[test]
fn the_body_starts_where_the_fields_end() {
    for (header, subject, body) in [
        ("Subject: s\nHello,\n\nBye", "s", "Hello,\n\nBye"),
        (
            "Subject: s\nHello,\nsee this.\nNote: soon\n\nBye",
            "s",
            "Hello,\nsee this.\nNote: soon\n\nBye",
        ),
        ("Subject: s\nSee\nhttps://example.com\n\nBye", "s", "See\nhttps://example.com\n\nBye"),
        ("To: a@example.com\nstray line\nSubject: s\n\nBye", "s", "Bye"),
        ("stray line\nSubject: s\n\nBye", "s", "Bye"),
        ("Subject: s\n \n t\n\nBye", "s  t", "Bye"),
        ("Subject : s\n\nBye", "s", "Bye"),
        ("Subject: s\n=?utf-8?q?t?=\n\nBye", "s t", "Bye"),
        ("Subject: s", "s", ""),
    ] {
        let message = mail(header);
        assert_eq!(
            (&*message.subject().unwrap(), &*message.text().unwrap()),
            (subject, body),
            "{header:?}"
        );
    }
}

#[test]
fn a_parameter_that_lost_its_indent_still_counts() {
    let message = mail("Content-Type: multipart/mixed;\nboundary=b\n--b\n\none\n--b--");
    assert_eq!(leaves(&message), ["1.1 one"]);
}

#[test]
fn a_delimiter_with_a_colon_is_no_field() {
    let message =
        mail("Content-Type: multipart/mixed; boundary=\"a:b\"\n--a:b\nX: y\n--a:b\n\ntwo\n--a:b--");
    assert_eq!(leaves(&message), ["1.1 ", "1.2 two"]);
}

#[test]
fn content_type_has_its_defaults() {
    let plain = mail("Subject: s\n\nx");
    assert_eq!(plain.root().content_type(), "text/plain");
    assert_eq!(plain.root().content_type().parameter("charset").unwrap(), "us-ascii");
    assert_eq!(plain.header().transfer_encoding(), TransferEncoding::SevenBit);
    assert_eq!(mail("Content-Type: /\n\nx").root().content_type(), "text/plain");

    let digest =
        mail(&multipart("digest", &["\nSubject: s\n\none", "Content-Type: text/plain\n\ntwo"]));
    assert_eq!(digest.entity("1.1").unwrap().content_type(), "message/rfc822");
    assert_eq!(leaves(&digest), ["1.1.1 one", "1.2 two"]);
}

#[test]
fn the_content_type_examples_of_rfc_2045_read_as_it_says() {
    for value in [
        "text/plain; charset=us-ascii (Plain text)",
        "text/plain; charset=\"us-ascii\"",
        "TEXT/Plain; CharSet=us-ascii; x-new=1",
    ] {
        let message = mail(&format!("Content-type: {value}\n\nx"));
        assert_eq!(message.root().content_type(), "text/plain");
        assert_eq!(message.root().content_type().parameter("charset").unwrap(), "us-ascii");
    }
    let message = mail(
        "Content-Type: text/plain; charset=ISO-8859-1\nContent-transfer-encoding: base64\n\nY2Fm6Q==",
    );
    assert_eq!((&*message.root().decoded(), &*message.text().unwrap()), (&b"caf\xe9"[..], "café"));
}

#[test]
fn content_id_and_description_are_read() {
    let message = mail(
        "Content-ID: (logo) <a@example.com>\nContent-Description: =?utf-8?q?Caf=C3=A9?= sign\nContent-New: x\n\n",
    );
    assert_eq!(message.header().content_id().unwrap(), "a@example.com");
    assert_eq!(message.header().field("content-description").unwrap().text(), "Café sign");
    assert_eq!(message.header().field("Content-New").unwrap().text(), "x");
}

#[test]
fn an_unrecognised_encoding_makes_an_octet_stream() {
    let message =
        mail("Content-Type: text/plain; name=a.txt\nContent-Transfer-Encoding: x-rot13\n\nuv=41\n");
    let root = message.root();
    assert_eq!(root.content_type(), "application/octet-stream");
    assert_eq!((root.text(), &*root.decoded()), (None, &b"uv=41\r\n"[..]));
    assert_eq!(root.filename().unwrap(), "a.txt");
}

#[test]
fn encoded_containers_are_opened() {
    let base64 = |text: &str| {
        String::from_utf8(mimewright::codec::base64::encode(text.as_bytes()))
            .unwrap()
            .replace('\r', "")
    };
    let parts = "--b\r\n\r\none\r\n--b--\r\n";
    for (content_type, encoding, body) in [
        ("message/rfc822", "base64", base64("Subject: s\r\n\r\none")),
        ("message/rfc822", "base64", "Subject: s\n\none".to_owned()),
        ("message/global", "quoted-printable", "Subject: s\n\no=6Ee".to_owned()),
        ("multipart/mixed; boundary=b", "base64", base64(parts)),
        ("multipart/mixed; boundary=b", "base64", parts.replace('\r', "")),
        ("multipart/mixed; boundary=b", "quoted-printable", parts.replace('\r', "")),
    ] {
        let message = mail(&format!(
            "Content-Type: {content_type}\nContent-Transfer-Encoding: {encoding}\n\n{body}"
        ));
        assert_eq!(leaves(&message), ["1.1 one"], "{content_type} {body}");
    }
}

#[test]
fn only_text_that_travelled_as_lines_gets_its_crlf_back() {
    for (header, body, want) in [
        ("Content-Type: text/plain", &b"a\nb"[..], &b"a\r\nb"[..]),
        ("Content-Transfer-Encoding: quoted-printable", b"a\nb=0A", b"a\r\nb\n"),
        ("Content-Transfer-Encoding: base64", b"YQpi", b"a\nb"),
        ("Content-Transfer-Encoding: binary", b"a\nb", b"a\nb"),
        ("Content-Type: image/png", b"a\nb", b"a\nb"),
        ("Content-Type: text/plain; charset=utf-16le", b"a\0\n\0", b"a\0\n\0"),
        ("Content-Type: text/plain", b"\xff\xfea\0\n\0", b"\xff\xfea\0\n\0"),
    ] {
        let message = Message::parse_owned([header.as_bytes(), b"\n\n", body].concat()).unwrap();
        assert_eq!(&*message.root().decoded(), want, "{header}");
    }
}

#[test]
fn a_cr_that_ends_binary_content_is_kept() {
    let message =
        mail(&multipart("mixed", &["Content-Type: a/b\nContent-Transfer-Encoding: binary\n\nx\r"]));
    assert_eq!(leaves(&message), ["1.1 x\r"]);
}

#[test]
fn raw_8bit_fields_take_the_charset_of_the_text() {
    let parts = multipart("mixed", &["Content-Type: text/plain; charset=koi8-r\n\nx"]);
    let message =
        Message::parse_owned([b"Subject: \xf3\xc1\xc4\n", parts.as_bytes()].concat()).unwrap();
    assert_eq!(message.subject().unwrap(), "Сад");
}

#[test]
fn the_charset_that_was_used_is_told() {
    let koi8 = mimewright::codec::Charset::for_label("koi8-r").unwrap();
    let message = mimewright::Parser::new()
        .fallback_charset(koi8)
        .parse(b"Subject: \xf3\n\n\xf3\xc1\xc4")
        .unwrap();
    assert_eq!((&*message.subject().unwrap(), &*message.text().unwrap()), ("С", "Сад"));
    assert_eq!(message.root().charset(), Some(koi8));
    assert_eq!(
        mail("Content-Type: text/plain; charset=us-ascii\n\né").root().charset().unwrap().name(),
        "utf-8"
    );
}

#[test]
fn a_bare_lf_in_a_binary_part_starts_a_delimiter_only_in_a_file_of_such_lines() {
    let with = |newline: &str, label: &str| {
        let head = format!(
            "Content-Type: multipart/mixed; boundary=b\n\n--b\nContent-Transfer-Encoding: {label}\n\n"
        );
        let raw = format!("{}A\n--b\n\nB\r\r\n--b--", head.replace('\n', newline));
        crate::agreement::check(raw.as_bytes(), &[1]);
        let message = Message::parse(raw.as_bytes()).unwrap();
        message.entity("1.1").unwrap().raw_body().to_vec()
    };
    assert_eq!(with("\r\n", "binary"), b"A\n--b\n\nB\r");
    assert_eq!(with("\r\n", "8bit"), b"A");
    assert_eq!(with("\n", "binary"), b"A");
}

#[test]
fn a_header_without_its_body_keeps_its_multipart_type() {
    let top = Message::parse_header(b"Content-Type: multipart/mixed; boundary=b\n\n").unwrap();
    assert_eq!(top.header().content_type(), "multipart/mixed");
    assert_eq!(top.header().raw(), b"Content-Type: multipart/mixed; boundary=b\n");
}

#[test]
fn quoted_printable_text_has_lf_line_ends_unless_its_charset_is_wide() {
    for (charset, body, text) in [
        ("utf-8", "a\r\nb=0D=0Ac=0D\r\nd=0De", "a\nb\nc\nd\re"),
        ("utf-16be", "\r\n=00a", "\u{d0a}a"),
        ("utf-8", "=FE=FF\r\n=00a", "\u{d0a}a"),
    ] {
        let raw = format!(
            "Content-Type: text/plain; charset={charset}\r\n\
             Content-Transfer-Encoding: quoted-printable\r\n\r\n{body}"
        );
        assert_eq!(Message::parse(raw.as_bytes()).unwrap().root().text().unwrap(), text);
    }
}

#[test]
fn the_top_header_alone_takes_the_charset_of_raw_fields_from_the_body() {
    let raw = b"Subject: \xe4\xe0\nContent-Type: multipart/mixed; boundary=b\n\n--b\n\
                Content-Type: text/plain; charset=koi8-r\n\n--b--";
    assert_eq!(Message::parse_header(raw).unwrap().subject().unwrap(), "ДЮ");
    assert_eq!(Message::parse_header(b" \n").unwrap_err(), mimewright::ParseError::Empty);
}
