//! Making a message fit a narrower transport.

use mimewright::{Attachment, BuildError, Message, Transport};

use super::{MIXED, edit, leaves, try_edit, wire};

fn narrowed(raw: impl AsRef<[u8]>) -> Result<Message<'static>, BuildError> {
    let result = try_edit(raw, |it| it.reencode(Transport::SevenBit).map(drop));
    result.inspect(|message| assert!(message.raw().is_ascii()))
}

#[test]
fn what_fits_is_left_alone() {
    assert_eq!(wire(&narrowed(MIXED).unwrap()), MIXED);
    let wide = MIXED.replace("One", "Öne");
    assert_eq!(wire(&edit(&wide, |it| it.reencode(Transport::EightBit).map(drop))), wide);
}

#[test]
fn encoding_happens_at_the_innermost_level() {
    let start = || Message::builder().from("zoe@example.com").transport(Transport::EightBit);
    let inner = start().text("Привет").build().unwrap().to_vec().unwrap();
    let mut built = start().attach(Attachment::bytes("a.eml", inner)).build().unwrap();
    let parsed = narrowed(built.to_vec().unwrap()).unwrap();
    let direct = built.reencode(Transport::SevenBit).unwrap().to_vec().unwrap();
    for message in [parsed, Message::parse_owned(direct).unwrap()] {
        let labels = message.entities().map(|it| it.header().transfer_encoding().to_string());
        assert_eq!(labels.collect::<Vec<_>>(), ["7bit", "7bit", "base64"]);
        assert_eq!(leaves(&message), ["Привет".as_bytes()]);
    }
}

#[test]
fn content_survives_whatever_kept_it_out() {
    for body in ["é", "a\0b", "a\rb", "a\nb", &"x".repeat(999)] {
        let raw = MIXED.replace('\n', "\r\n").replace("Two", body);
        let message = narrowed(raw).unwrap();
        assert_eq!(leaves(&message)[1], body.as_bytes());
        assert!(wire(&message).contains("base64"), "{body:?}");
    }
}

#[test]
fn unlabelled_text_gets_the_charset_it_was_read_in() {
    let message = narrowed(b"Subject: Hi\n\nUn caf\xE9 tr\xE8s chaud\n").unwrap();
    assert_eq!(message.text().unwrap(), "Un café très chaud\n");
    assert!(message.root().content_type().parameter("charset").is_some());
    assert!(message.header().field("MIME-Version").is_some());
}

#[test]
fn fields_read_as_before() {
    let raw = "From: =?utf-8?q?Roe=2C_Kim?= <kim@example.org>, Zoë <zoe@example.com>\n\
               To: Gärtner: lee@example.com (Léa);\nCc: Jörg <nobody>\n\
               Subject: =?utf-8?q?=3D=3Futf-8=3Fq=3Fa=3F=3D?= é\n\
               Date: Tue, 12 Mar 2024 09:15:00 +0100 (Mitteleuropäische Zeit)\n\
               Message-ID: <1@example.org> (é)\nReceived: from a by b; 12 Mar 2024 09:15 +0100\n\
               Content-Type: image/png; name=Größe 1.png\n\
               Content-Disposition: inline; filename=\"Größe 1.png\";\n\nx";
    let read = |message: &Message<'_>| {
        let people: Vec<_> = message.from().chain(message.to()).chain(message.cc()).collect();
        let (root, trace) = (message.root(), message.header().field("Received").unwrap());
        let names = (root.filename(), root.content_type().parameter("name"));
        format!(
            "{:?}",
            (people, message.subject(), message.date(), message.message_id(), trace.text(), names)
        )
    };
    assert_eq!(read(&narrowed(raw).unwrap()), read(&Message::parse(raw.as_bytes()).unwrap()));
}

#[test]
fn a_preamble_or_epilogue_that_does_not_fit_is_dropped() {
    let message = narrowed(MIXED.replace("Before", "é").replace("After", "é")).unwrap();
    assert_eq!(wire(&message), MIXED.replace("Before\n", "\n").replace("After\n", ""));
}

#[test]
fn what_cannot_be_narrowed_says_why() {
    for (raw, why) in [
        ("To: jörg@example.com\n\nHi", "jörg@example.com"),
        ("Content-Transfer-Encoding: x-zip\n\né", "unknown transfer encoding"),
        ("Content-Type: message/delivery-status\n\nA: é\n", "may not be encoded"),
        (&MIXED.replace("mixed", "signed").replace("One", "é"), "signature"),
    ] {
        let error = narrowed(raw).unwrap_err().to_string();
        assert!(error.contains(why), "{error}");
    }
}

#[test]
#[cfg(feature = "idna")]
fn a_trace_field_gets_no_encoded_word() {
    let date = "Tue, 12 Mar 2024 09:15:00 +0000";
    let message = narrowed(format!("Received: from bücher.example by b; {date}\n\nx")).unwrap();
    let text = message.header().field("Received").unwrap().text();
    assert_eq!(text, format!("from xn--bcher-kva.example by b; {date}"));
    let stuck = narrowed(format!("Received: by b for <jörg@example.com>; {date}\n\nx"));
    assert!(matches!(stuck, Err(BuildError::StuckField { .. })));
}

#[test]
fn a_trace_field_keeps_its_local_part_where_utf8_is_allowed() {
    let raw = b"Content-Type: text/plain; charset=iso-8859-1\n\
                Received: by b for <j\xf6rg@example.com>; 12 Mar 2024 09:15 +0000\n\nx";
    let message = Message::parse(raw).unwrap();
    let written = message.edit().reencode(Transport::Utf8).unwrap().to_vec().unwrap();
    assert!(String::from_utf8(written).unwrap().contains("by b for <jörg@example.com>; 12 Mar"));
}

#[test]
fn each_keyword_is_encoded_alone() {
    assert_eq!(
        wire(&narrowed("Keywords: Bücher, tea, Café\n\nx").unwrap()),
        "Keywords: =?utf-8?q?B=C3=BCcher?= , tea, =?utf-8?q?Caf=C3=A9?=\n\nx"
    );
}

#[cfg(feature = "idna")]
#[test]
fn the_domain_of_an_envelope_address_takes_its_ascii_form() {
    let raw = "Return-Path: <kim@bücher.example>\nDelivered-To: zoe@bücher.example\n\nHi\n";
    assert_eq!(wire(&narrowed(raw).unwrap()), raw.replace("bücher", "xn--bcher-kva"));
}
