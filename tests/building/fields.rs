//! What goes wrong in the fields of outgoing mail.

use mimewright::header::{FieldErrorKind, Group, Mailbox, decode_words, encode_words};
use mimewright::{Attachment, BuildError, Builder, Message, Part, Transport};

use super::{mail, refusal, sent, wire, written};

/// The subject as it is written. It must read back as given.
#[track_caller]
fn subject(text: &str) -> String {
    let message = sent(mail().subject(text));
    assert_eq!(message.subject().unwrap(), text);
    written(&message, "Subject")
}

/// The To field for a name. It must read back as one mailbox.
#[track_caller]
fn addressed(name: &str) -> String {
    let message = sent(mail().to((name, "kim@example.org")));
    let expected = Mailbox::new("kim@example.org").with_name(name);
    assert_eq!(message.to().collect::<Vec<_>>(), [expected]);
    written(&message, "To")
}

fn with_file(builder: Builder<'_>, name: &str) -> String {
    let message = sent(builder.attach(Attachment::bytes(name.to_owned(), b"x")));
    assert_eq!(message.attachments().next().unwrap().filename(), Some(name));
    wire(&message)
}

#[test]
fn the_space_between_encoded_words_is_inside_one() {
    assert!(!subject("Grüße Jörg").contains(' '));
}

#[test]
fn whole_words_are_encoded() {
    let value = subject("Bücher");
    assert!(value.starts_with("=?") && value.ends_with("?="), "{value}");
}

#[test]
fn encoded_words_hold_whole_characters_and_fit_their_lines() {
    let value = subject(&"🎉".repeat(30));
    assert!(format!("Subject: {value}").lines().all(|it| it.len() <= 76));
    for word in value.split_whitespace() {
        let alone = Message::parse_owned(format!("Subject: {word}\r\n\r\n")).unwrap();
        assert!(alone.subject().unwrap().chars().all(|it| it == '🎉'));
    }
}

#[test]
fn only_the_last_base64_word_is_padded() {
    for text in ["🎉".repeat(30), "я".repeat(101), "日a本".repeat(40)] {
        let value = subject(&text);
        let mut earlier = value.split_whitespace().rev().skip(1);
        assert!(earlier.all(|word| !word.ends_with("=?=")), "{value}");
    }
}

#[test]
fn text_that_looks_like_an_encoded_word_is_encoded() {
    assert!(!subject("see =?utf-8?q?a?= here").contains("=?utf-8?q?a?="));
}

#[test]
fn a_long_token_is_not_folded() {
    let token = "t".repeat(100);
    assert_eq!(subject(&format!("a {token} b")), format!("a\r\n {token}\r\n b"));
}

#[test]
fn long_ids_are_folded_only_between_them() {
    let id = format!("<{}@example.com>", "i".repeat(78));
    let message = sent(mail().message_id(&id).field("References", format!("{id} {id}")));
    assert_eq!(written(&message, "Message-ID"), id);
    assert_eq!(written(&message, "References"), format!("{id}\r\n {id}"));
}

#[test]
fn long_urls_are_folded_only_between_them() {
    let url = format!("<https://example.com/u/{}>", "u".repeat(90));
    let message = sent(mail().field("List-Unsubscribe", format!("{url}, {url}")));
    assert_eq!(written(&message, "List-Unsubscribe"), format!("{url},\r\n {url}"));
}

#[test]
fn a_name_with_specials_is_quoted_at_any_length() {
    assert_eq!(addressed("Roe, Kim"), r#""Roe, Kim" <kim@example.org>"#);
    assert_eq!(addressed(r#"K "R" \"#), r#""K \"R\" \\" <kim@example.org>"#);
    assert!(addressed(&["Roe, Kim"; 20].join(" ")).starts_with("\"Roe, Kim"));
}

#[test]
fn a_name_that_is_not_ascii_is_encoded_whole() {
    let value = addressed("Röe, Kim");
    assert!(value.starts_with("=?") && !value.contains([',', '"']), "{value}");
}

#[test]
fn list_commas_stay_literal() {
    let plain = (0..20).map(|it| Mailbox::new(format!("kim{it}@example.org")));
    let mut list: Vec<_> = plain.collect();
    list.insert(7, Mailbox::new("jo@example.org").with_name("Jörg"));
    let message = sent(list.iter().cloned().fold(mail(), Builder::to));
    assert_eq!(message.to().collect::<Vec<_>>(), list);
    assert_eq!(written(&message, "To").matches(',').count(), 20);
}

#[test]
fn a_plain_name_is_not_quoted() {
    assert_eq!(addressed("Kim Roe"), "Kim Roe <kim@example.org>");
}

#[test]
#[cfg(feature = "idna")]
fn an_international_domain_takes_its_ascii_form() {
    let builder = mail().to("kim@bücher.example").bcc("lee@bücher.example");
    assert_eq!(written(&sent(builder.clone()), "To"), "kim@xn--bcher-kva.example");
    let envelope = builder.build().unwrap().envelope();
    assert_eq!(envelope.recipients(), ["kim@xn--bcher-kva.example", "lee@xn--bcher-kva.example"]);
    assert!(!envelope.needs_utf8());
}

#[test]
fn an_international_local_part_needs_the_utf8_transport() {
    for builder in [mail().to("jörg@example.com"), mail().bcc("jörg@example.com")] {
        let error = refusal(builder.clone());
        assert!(matches!(error, BuildError::Field(it) if it.kind() == FieldErrorKind::NeedsUtf8));
        let envelope = builder.transport(Transport::Utf8).build().unwrap().envelope();
        assert_eq!(envelope.recipients(), ["jörg@example.com"]);
        assert!(envelope.needs_utf8());
    }
}

#[test]
fn bcc_is_in_the_envelope_and_written_only_on_request() {
    for builder in [mail().bcc("lee@example.com"), mail().field("BCC", "lee@example.com")] {
        assert!(!wire(&sent(builder.clone())).contains("lee@"));
        assert_eq!(written(&sent(builder.clone().keep_bcc(true)), "Bcc"), "lee@example.com");
        assert_eq!(builder.build().unwrap().envelope().recipients(), ["lee@example.com"]);
    }
}

#[test]
fn the_envelope_has_the_sender_and_each_recipient_once() {
    let team = Group::new("Team", [Mailbox::new("kim@example.org")]);
    let builder = mail().field("Sender", "desk@example.com").to(team);
    let builder = builder.cc("kim@EXAMPLE.org, Kim@example.org");
    let envelope = builder.build().unwrap().envelope();
    assert_eq!(envelope.sender(), Some("desk@example.com"));
    assert_eq!(envelope.recipients(), ["kim@example.org", "Kim@example.org"]);
}

#[test]
fn the_first_of_several_authors_is_the_sender() {
    assert_eq!(written(&sent(mail().from("kim@example.org")), "Sender"), "zoe@example.com");
}

#[test]
fn a_line_break_is_refused_in_every_value() {
    for text in ["Hi\n\nx", "x\n", "x\r\nBcc: lee@example.com", "x\rA: b"] {
        let file = || Attachment::bytes("a.txt", b"x");
        for builder in [
            mail().subject(text),
            mail().to((text, "kim@example.org")),
            mail().to(Group::new(text, [])),
            mail().bcc(format!("kim@example.org{text}")),
            mail().message_id(format!("a@example.com{text}")),
            mail().field(text, "x"),
            mail().field("X-Note", text),
            mail().field("Received", text),
            mail().attach(file().with_filename(text)),
            mail().attach(file().with_content_type(format!("text/{text}"))),
            mail().body(Part::text("").parameter("a", text)),
            mail().body(Part::text("").parameter(text, "a")),
            mail().body(Part::text("").field("Content-Description", text)),
            mail().body(Part::multipart(text, [Part::text("")])),
        ] {
            let result = builder.clone().build();
            assert!(matches!(result, Err(BuildError::Field(_))), "{builder:?}");
        }
    }
}

#[test]
fn the_message_id_is_random_at_the_authors_domain() {
    let id = |builder| sent(builder).message_id().unwrap().into_owned();
    let unseeded = || id(Message::builder().from("zoe@example.com"));
    assert!(unseeded().ends_with("@example.com"));
    assert_ne!(unseeded(), unseeded());
    for (author, end) in [(r#""a@b"@example.com"#, "@example.com"), ("zoe@[tag:a@b]", "@[tag:a@b]")]
    {
        assert_eq!(&id(Message::builder().from(author))[24..], end);
    }
    assert_eq!(id(mail().message_id("1@example.org")), "1@example.org");
}

#[test]
fn the_version_date_and_id_are_added() {
    let message = sent(Message::builder().from("zoe@example.com"));
    assert_eq!(written(&message, "MIME-Version"), "1.0");
    assert!(message.date().is_some() && message.message_id().is_some());
}

#[test]
fn single_use_fields_replace_and_others_repeat() {
    let mut builder = mail().subject("Old").text("a,b\n");
    for (name, value) in [
        ("content-type", "text/csv"),
        ("Mime-Version", "1.0"),
        ("subject", "New"),
        ("Date", "2025-01-01T00:00:00Z"),
        ("Comments", "Twice"),
    ] {
        builder = builder.field(name, value).field(name, value);
    }
    let message = sent(builder);
    assert_eq!(message.root().content_type(), "text/csv");
    assert_eq!(message.subject().unwrap(), "New");
    assert_eq!(message.date().unwrap().timestamp(), 1_735_689_600);
    assert_eq!(message.header().fields_named("Comments").count(), 2);
}

#[test]
fn a_file_name_that_is_not_ascii_is_written_both_ways_unless_strict() {
    let (mixed, strict) =
        (with_file(mail(), "Größe.pdf"), with_file(mail().strict_filenames(true), "Größe.pdf"));
    assert!(mixed.contains("filename*=utf-8''Gr%C3%B6%C3%9Fe.pdf"));
    assert!(mixed.contains(" name=\"=?utf-8?"));
    assert!(strict.contains(" name*=utf-8''Gr%C3%B6%C3%9Fe.pdf") && !strict.contains("=?"));
}

#[test]
fn a_long_file_name_is_continued_and_never_folded_inside_quotes() {
    for length in [77, 1000] {
        let wire = with_file(mail(), &format!("{}.pdf", "n".repeat(length - 4)));
        assert!(wire.contains("filename*1="));
        assert!(wire.lines().all(|it| it.len() <= 78 && it.matches('"').count() % 2 == 0));
    }
}

#[test]
fn a_draft_tells_the_id_that_it_writes() {
    let draft = mail().build().unwrap();
    let message = mimewright::Message::parse_owned(draft.to_vec().unwrap()).unwrap();
    assert_eq!(draft.message_id().unwrap(), message.message_id().unwrap());
}

#[test]
fn addresses_are_taken_as_people_type_them() {
    let typed = sent(mail().to("Acme (UK) Ltd <kim@example.com>; lee@example.com").cc(""));
    let acme = Mailbox::new("kim@example.com").with_name("Acme (UK) Ltd");
    assert_eq!(typed.to().collect::<Vec<_>>(), [acme, Mailbox::new("lee@example.com")]);
    assert!(typed.header().field("Cc").is_none());
}

#[test]
fn recipients_come_from_any_slice_of_strings() {
    let borrowed = ["kim@example.com", "lee@example.com"];
    let owned = Vec::from(borrowed.map(String::from));
    for builder in [mail().to(&borrowed[..]), mail().to(&owned), mail().to(&owned[..])] {
        assert_eq!(builder.build().unwrap().envelope().recipients(), borrowed);
    }
}

#[test]
fn a_list_field_is_written_once() {
    for (name, old, new) in [
        ("List-Unsubscribe", "<mailto:a@example.com>", "<mailto:b@example.com>"),
        ("List-Id", "<a.example.com>", "<b.example.com>"),
    ] {
        let message = sent(mail().field(name, old).field(name, new));
        let values: Vec<_> = message.header().fields_named(name).map(|it| it.text()).collect();
        assert_eq!(values, [new]);
    }
}

#[test]
fn encoded_words_give_their_text_back() {
    for text in ["plain", " é ", "a =?utf-8?q?b?= c", "one\r\ntwo", &"語 x".repeat(60)] {
        let encoded = encode_words(text);
        assert!(encoded.bytes().all(|byte| matches!(byte, b' '..=b'~')), "{encoded}");
        assert_eq!(decode_words(&encoded), text);
    }
}

#[test]
fn a_name_is_taken_as_typed() {
    let name_of = |typed: &str| {
        let message = sent(mail().to(format!("lee@example.com, {typed} <kim@example.com>")));
        message.to().nth(1).unwrap().name().unwrap().to_owned()
    };
    for typed in ["Acme [UK]", "kim@example.com", "Kim \"KR\" Roe", "Kim @ home", r"SALES\kim"] {
        assert_eq!(name_of(typed), typed);
    }
    assert_eq!(name_of(r#""Roe, \"KR\"""#), "Roe, \"KR\"");
    assert!(mail().to("lee@example.com <kim@example.com>").build().is_err());
}
