//! Canonical form, and the choice of a transfer encoding.

use mimewright::codec::Charset;
use mimewright::header::TransferEncoding::{Base64, Binary, EightBit, QuotedPrintable, SevenBit};
use mimewright::{Attachment, BuildError, Part, Transport};

use super::{mail, refusal, sent, shape, wire, written};

#[test]
fn line_breaks_become_crlf_before_encoding() {
    for text in ["a\nb", "a\r\nb", "a\rb", "a\r\r\nb"] {
        for encoding in [SevenBit, EightBit, Binary, QuotedPrintable, Base64] {
            let part = Part::text(text).transfer_encoding(encoding);
            let message = sent(mail().transport(Transport::Binary).body(part));
            assert_eq!(message.header().transfer_encoding(), encoding);
            assert_eq!(*message.root().decoded(), *b"a\r\nb", "{text:?} {encoding}");
        }
    }
}

#[test]
fn a_long_last_line_is_quoted_printable() {
    let html = "<b>x</b>".repeat(250);
    let message = sent(mail().html(&html));
    assert_eq!(shape(&message), ["1 text/html quoted-printable"]);
    assert_eq!(message.html().unwrap(), html);
}

#[test]
fn dots_are_not_stuffed() {
    assert_eq!(sent(mail().text(".a\n.\n")).root().raw_body(), b".a\r\n.\r\n");
    for length in 60..80 {
        let text = format!("é{}.example.com\n", "w".repeat(length));
        let message = sent(mail().text(&text));
        assert!(!wire(&message).contains(".."));
        assert_eq!(message.text().unwrap(), text);
    }
}

#[test]
fn an_attached_text_file_keeps_its_exact_bytes() {
    let message = sent(mail().attach(Attachment::bytes("a.csv", "1\n2")));
    assert_eq!(shape(&message)[1], "1.1 text/csv base64");
    assert_eq!(*message.entity("1.1").unwrap().decoded(), *b"1\n2");
}

#[test]
fn the_encoding_follows_the_text_and_the_transport() {
    let long = "x".repeat(999);
    for (text, encodings) in [
        ("Plain = text \n", [SevenBit, SevenBit, SevenBit, SevenBit]),
        (&long[1..], [SevenBit, SevenBit, SevenBit, SevenBit]),
        ("One café for the table\n", [QuotedPrintable, EightBit, EightBit, EightBit]),
        ("Привет\n", [Base64, EightBit, EightBit, EightBit]),
        (&long, [QuotedPrintable, QuotedPrintable, QuotedPrintable, Binary]),
        ("\0", [Base64, Base64, Base64, Binary]),
    ] {
        let transports =
            [Transport::SevenBit, Transport::EightBit, Transport::Utf8, Transport::Binary];
        for (transport, encoding) in transports.into_iter().zip(encodings) {
            let message = sent(mail().transport(transport).text(text));
            assert_eq!(message.header().transfer_encoding(), encoding, "{text:?} {transport}");
            assert_eq!(message.text().unwrap(), text);
        }
    }
}

#[test]
fn only_the_utf8_transport_has_raw_fields() {
    let subject =
        |transport| written(&sent(mail().subject("Grüße").transport(transport)), "Subject");
    assert_eq!(subject(Transport::Utf8), "Grüße");
    assert!(subject(Transport::EightBit).is_ascii() && subject(Transport::Binary).is_ascii());
}

#[test]
fn a_container_has_the_widest_domain_inside_it() {
    let builder = mail().text("é").html("e").attach(Attachment::bytes("a.bin", b"\0"));
    assert_eq!(
        shape(&sent(builder.transport(Transport::Binary))),
        [
            "1 multipart/mixed binary",
            "1.1 multipart/alternative 8bit",
            "1.1.1 text/plain 8bit",
            "1.1.2 text/html 7bit",
            "1.2 application/octet-stream binary",
        ]
    );
}

#[test]
fn a_multipart_or_message_cannot_be_encoded() {
    for encoding in [Base64, QuotedPrintable] {
        for part in [
            Part::multipart("mixed", [Part::text("")]),
            Part::new("message/rfc822", "A: b\n\nc"),
            Attachment::bytes("a.eml", "A: b\n\nc").into(),
        ] {
            let error = refusal(mail().body(part.transfer_encoding(encoding)));
            assert!(matches!(error, BuildError::EncodedComposite { .. }), "{error}");
        }
    }
}

#[test]
fn a_label_that_the_body_does_not_fit_is_refused() {
    for part in [
        Part::text("é").transfer_encoding(SevenBit),
        Part::text("x".repeat(999)).transfer_encoding(EightBit),
        Part::new("image/png", "a\nb").transfer_encoding(EightBit),
        Part::multipart("mixed", [Part::text("é")]).transfer_encoding(SevenBit),
    ] {
        let error = refusal(mail().transport(Transport::EightBit).body(part));
        assert!(matches!(error, BuildError::DoesNotFit { .. }), "{error}");
    }
}

#[test]
fn fragments_and_external_bodies_stay_7bit() {
    let wide = |part| mail().transport(Transport::Binary).body(part);
    let fragment = |body| Part::new("message/partial; id=a; number=1", body);
    let external = |body| Part::new("message/external-body; access-type=local-file; name=a", body);
    assert_eq!(shape(&sent(wide(fragment("A: b\n")))), ["1 message/partial 7bit"]);
    assert_eq!(
        shape(&sent(wide(external("Content-ID: <a@example.com>\n\n")))),
        ["1 message/external-body 7bit"]
    );
    for part in [fragment("A: é\n"), external("Content-ID: <a@example.com>\n\né")] {
        assert!(matches!(refusal(wide(part)), BuildError::DoesNotFit { .. }));
    }
    assert!(refusal(wide(external("A: b\n\n"))).to_string().contains("no Content-ID"));
}

#[test]
fn a_global_message_may_be_encoded() {
    let message = sent(mail().body(Part::new(
        "message/global",
        "Subject: Grüße aus dem Süden des Landes\n\nHello there\n",
    )));
    assert!(message.raw().is_ascii());
    assert_eq!(
        message.entity("1.1").unwrap().header().subject().unwrap(),
        "Grüße aus dem Süden des Landes"
    );
}

#[test]
fn text_may_go_in_another_charset() {
    let latin2 = Charset::for_label("iso-8859-2").unwrap();
    let message = sent(mail().charset(latin2).text("Łódź"));
    assert_eq!(*message.root().decoded(), *b"\xA3\xF3d\xBC");
    assert_eq!(message.root().charset(), Some(latin2));
    let error = refusal(mail().charset(latin2).text("日本"));
    assert!(matches!(error, BuildError::NotInCharset { character: '日', .. }));
}

#[test]
fn a_legacy_charset_holds_what_its_standard_has_and_no_vendors_extension() {
    for (label, text, bytes, lacking) in [
        ("iso-2022-jp", "〜", &b"\x1B$B!A\x1B(B"[..], '①'),
        ("shift_jis", "〜", b"\x81\x60", '①'),
        ("euc-jp", "〜", b"\xA1\xC1", '①'),
        ("koi8-u", "ї", b"\xA7", 'ў'),
    ] {
        let start = || mail().charset(Charset::for_label(label).unwrap());
        assert_eq!(sent(start().text(text)).root().decoded(), bytes, "{label}");
        let error = refusal(start().text(lacking.to_string()));
        assert!(matches!(error, BuildError::NotInCharset { .. }), "{label}");
    }
}

#[test]
fn a_crlf_text_file_has_hard_line_breaks_in_quoted_printable() {
    for (content, encoded) in [("a\r\nb\r\n", "a\r\nb\r\n"), ("a\nb", "a=0Ab")] {
        let part =
            Part::from(Attachment::bytes("a.txt", content)).transfer_encoding(QuotedPrintable);
        let message = sent(mail().body(part));
        assert!(message.root().raw_body().starts_with(encoded.as_bytes()));
        assert_eq!(message.root().decoded(), content.as_bytes());
    }
}

#[test]
fn a_ready_made_part_gets_the_errors_of_any_other() {
    let raw = |entity| refusal(mail().transport(Transport::EightBit).body(Part::raw(entity)));
    let encoded = "Content-Type: multipart/mixed; boundary=b\r\n\
                   Content-Transfer-Encoding: base64\r\n\r\nLS1iDQoNCi0tYi0t\r\n";
    assert!(matches!(raw(encoded), BuildError::EncodedComposite { .. }));
    assert!(matches!(
        raw("Content-Transfer-Encoding: 7bit\r\n\r\né"),
        BuildError::DoesNotFit { .. }
    ));
    assert!(matches!(raw("Content-Type: chemical/x-xyz\r\n\r\n"), BuildError::Conflict { .. }));
}
