//! From a draft to the wire: warnings, the envelope, many recipients, and lettre.

use std::collections::HashSet;

use mimewright::{Attachment, Builder, Draft, Message, Part, Transport, Warning};

use super::{mail, refusal};

/// A builder with a random id.
fn letter<'a>() -> Builder<'a> {
    Message::builder().from("zoe@example.com").to("kim@example.com").text("Hello\n")
}

#[test]
fn likely_mistakes_are_warned_of() {
    let missing = |url: &str| Warning::MissingResource(url.into());
    let page = "<img src=cid:a><p style='background:url(CID:b)'><img src=cid:a><img src=cid:logo>";
    let logo = || Attachment::bytes("logo.png", "").inline("logo");
    let one_click = || letter().field("List-Unsubscribe-Post", "List-Unsubscribe=One-Click");
    let leave = |urls| one_click().field("List-Unsubscribe", urls);
    let calendar = "BEGIN:VCALENDAR\nEND:VCALENDAR\n";
    for (builder, warnings) in [
        (mail(), vec![Warning::NoRecipient]),
        (mail().to("Nobody:;"), vec![Warning::NoRecipient]),
        (letter().html(page).attach(logo()), vec![missing("cid:a"), missing("CID:b")]),
        (letter().invitation(calendar), vec![Warning::NoInvitationMethod]),
        (one_click(), vec![Warning::NoOneClickAddress]),
        (leave("<mailto:a@example.com>, <http://example.com>"), vec![Warning::NoOneClickAddress]),
        // Correct mail of the same kinds
        (mail().bcc("lee@example.com"), vec![]),
        (letter().html("<img src=cid:logo><img src=a.png> cid:a").attach(logo()), vec![]),
        (letter().html("<img src=cid:a%40b>").attach(logo().inline("a@b")), vec![]),
        (letter().invitation("BEGIN:VCALENDAR\nMETHOD:REQUEST\nEND:VCALENDAR\n"), vec![]),
        (letter().attach(Attachment::bytes("a.ics", calendar)), vec![]),
        (leave("<mailto:a@example.com>, <HTTPS://example.com>"), vec![]),
        (letter().field("List-Unsubscribe", "<mailto:a@example.com>"), vec![]),
    ] {
        assert_eq!(builder.build().unwrap().warnings(), warnings);
    }
}

#[test]
fn warnings_leave_a_reader_unread() {
    let logo = Attachment::reader("logo.png", &b"\x89PNG"[..]).inline("logo");
    let draft = letter().html("<img src=cid:logo>").attach(logo).build().unwrap();
    assert_eq!(draft.warnings(), []);
    assert_eq!(draft.to_message().unwrap().attachments().next().unwrap().size(), Some(4));
}

#[test]
fn the_envelope_sender_can_differ_from_the_author() {
    let mut draft = letter().envelope_sender("bounces@example.com").build().unwrap();
    assert_eq!(draft.envelope().sender(), Some("bounces@example.com"));
    assert!(!String::from_utf8(draft.to_vec().unwrap()).unwrap().contains("bounces"));
    assert_eq!(draft.set_envelope_sender("").unwrap().envelope().sender(), Some(""));
    for bad in ["bounces", "a@example.com>\r\nRSET", "zoë@example.com"] {
        assert!(refusal(letter().envelope_sender(bad)).to_string().starts_with("MAIL FROM"));
    }
    let wide = letter().envelope_sender("zoë@example.com").transport(Transport::Utf8);
    let mut wide = wide.build().unwrap();
    assert!(wide.envelope().needs_utf8() && wide.reencode(Transport::EightBit).is_err());
}

#[test]
fn a_file_that_is_encoded_once_gives_the_same_bytes() {
    let content: Vec<u8> = (0..=255).cycle().take(100_000).collect();
    let saved = Message::parse(b"Subject: Plan\n\nNoon?\n").unwrap();
    for (name, content) in
        [("a.pdf", &*content), ("a.txt", b"\xe9\n"), ("a.eml", saved.raw()), ("b", b"")]
    {
        let file = || Attachment::bytes(name, content);
        let once = Attachment::reader(name, content).encode_once().unwrap();
        for transport in [Transport::SevenBit, Transport::Binary] {
            let draft = |file| mail().transport(transport).attach(file).build().unwrap();
            let (expected, mut streamed) = (draft(file()).to_vec().unwrap(), Vec::new());
            draft(once.clone()).write_to(&mut streamed).unwrap();
            assert!(draft(once.clone()).to_vec().unwrap() == expected && streamed == expected);
        }
        let edited = |file| saved.edit().attach(file).unwrap().to_vec().unwrap();
        assert!(edited(once) == edited(file()), "{name}");
    }
}

#[test]
fn every_mail_writes_one_copy_of_the_encoded_file() {
    struct LongWrites(HashSet<usize>);
    impl std::io::Write for LongWrites {
        fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
            self.0.extend((bytes.len() > 1 << 20).then(|| bytes.as_ptr().addr()));
            Ok(bytes.len())
        }
        fn flush(&mut self) -> std::io::Result<()> {
            Ok(())
        }
    }
    let file = Attachment::bytes("plan.pdf", vec![7; 1 << 20]).encode_once().unwrap();
    let template = Message::builder().from("zoe@example.com").attach(file);
    let (mut out, mut ids) = (LongWrites(HashSet::new()), HashSet::new());
    for number in 0..10_000 {
        let mail = template.clone().to(format!("{number}@example.com")).text(number.to_string());
        let draft = mail.build().unwrap();
        draft.write_to(&mut out).unwrap();
        ids.insert(draft.message_id());
    }
    assert_eq!((out.0.len(), ids.len()), (1, 10_000));
}

#[test]
fn a_clone_gets_its_own_id_once_it_is_another_message() {
    type Edit = fn(&mut Draft<'_>) -> bool;
    let edits: [(Edit, bool); 12] = [
        (|it| it.root().set_field("to", "lee@example.com").is_ok(), true),
        (|it| it.root().append_field("Cc", "lee@example.com").is_ok(), true),
        (|it| it.root().set_field("Subject", "B").is_ok(), true),
        (|it| it.root().set_text("B").is_ok(), true),
        (|it| it.root().set_body("B").is_ok(), true),
        (|it| it.root().replace(Part::html("B")).is_ok(), true),
        (|it| it.attach(Attachment::bytes("b.pdf", "B")).is_ok(), true),
        (|it| it.append_footer("B", None).is_ok(), true),
        (|it| it.root().set_field("To", "nobody").is_err(), false),
        (|it| it.root().set_field("Bcc", "lee@example.com").is_ok(), false),
        (|it| it.root().prepend_raw_field("DKIM-Signature: v=1\r\n").is_ok(), false),
        (|it| it.reencode(Transport::SevenBit).is_ok(), false),
    ];
    for (number, (edit, is_another)) in edits.into_iter().enumerate() {
        let mut draft = letter().build().unwrap();
        let (kept, mut clone) = (draft.clone(), draft.clone());
        assert!(edit(&mut clone) && edit(&mut draft));
        let ids = HashSet::from([&draft, &kept, &clone].map(Draft::message_id));
        assert_eq!(ids.len(), if is_another { 3 } else { 1 }, "{number}");
    }
}

#[test]
fn a_draft_that_is_readdressed_and_then_cloned_repeats_no_id() {
    let mut draft = letter().build().unwrap();
    let queued = ["a@example.com", "b@example.com", "c@example.com"].map(|to| {
        draft.root().set_field("To", to).unwrap();
        draft.clone().message_id()
    });
    assert_eq!(HashSet::from(queued).len(), 3);
}

#[test]
fn an_id_that_was_given_or_renewed_stays() {
    let readdressed = |draft: &mut Draft<'_>| {
        let id = draft.message_id();
        draft.root().set_field("To", "lee@example.com").unwrap();
        assert_eq!(draft.message_id(), id);
    };
    let parsed = letter().build().unwrap().to_message().unwrap();
    readdressed(&mut parsed.edit().clone());
    readdressed(&mut letter().seed(1).build().unwrap().clone());
    readdressed(&mut letter().message_id("1@example.com").build().unwrap().clone());

    let mut clone = letter().build().unwrap().clone();
    clone.root().set_field("Message-ID", "<1@example.com>").unwrap();
    readdressed(&mut clone);
    let mut renewed = parsed.edit();
    let id = renewed.renew_message_id().unwrap().message_id().unwrap();
    assert!(id.ends_with("@example.com") && id != parsed.message_id().unwrap());
    readdressed(&mut renewed);

    // Undoing a failed edit clones the draft.
    let mut draft = letter().cc("zoë@example.com").transport(Transport::Utf8).build().unwrap();
    assert!(draft.reencode(Transport::SevenBit).is_err());
    readdressed(&mut draft);
}

#[cfg(feature = "lettre")]
mod through_lettre {
    use std::io::{BufRead, BufReader, Write};
    use std::net::TcpListener;
    use std::thread::{JoinHandle, spawn};

    use lettre::{SmtpTransport, Transport as _};
    use mimewright::BuildError;

    use super::*;

    /// The commands of the envelope, and the data.
    type Delivery = (Vec<String>, Vec<u8>);

    /// An SMTP server for one mail, and its port.
    fn server() -> (u16, JoinHandle<Delivery>) {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let port = listener.local_addr().unwrap().port();
        let serve = move || {
            let (mut out, _) = listener.accept().unwrap();
            let (mut input, mut commands) = (BufReader::new(out.try_clone().unwrap()), Vec::new());
            let (mut answer, mut data) = ("220 Hello", Vec::new());
            loop {
                write!(out, "{answer}\r\n").unwrap();
                let mut line = String::new();
                input.read_line(&mut line).unwrap();
                answer = match line.get(..4) {
                    Some("EHLO") => "250-example.com\r\n250-8BITMIME\r\n250 SMTPUTF8",
                    Some("MAIL" | "RCPT") => {
                        commands.push(line.trim_end().to_owned());
                        "250 OK"
                    }
                    Some("DATA") => {
                        out.write_all(b"354 Go on\r\n").unwrap();
                        while !data.ends_with(b"\r\n.\r\n") {
                            assert!(input.read_until(b'\n', &mut data).unwrap() > 0);
                        }
                        data.truncate(data.len() - ".\r\n".len());
                        "250 OK"
                    }
                    _ => return (commands, data),
                };
            }
        };
        (port, spawn(serve))
    }

    fn delivered(draft: &Draft<'_>) -> Delivery {
        let ((port, server), (envelope, bytes)) = (server(), draft.to_lettre().unwrap());
        let smtp = SmtpTransport::builder_dangerous("127.0.0.1").port(port).build();
        smtp.send_raw(&envelope, &bytes).unwrap();
        server.join().unwrap()
    }

    #[test]
    fn bcc_is_in_the_envelope_alone() {
        let builder = mail().bcc("lee@example.com").envelope_sender("b@example.com").text("Hi\n");
        let expected = builder.clone().build().unwrap().to_vec().unwrap();
        for keep in [false, true] {
            let (commands, data) = delivered(&builder.clone().keep_bcc(keep).build().unwrap());
            assert_eq!(commands, ["MAIL FROM:<b@example.com>", "RCPT TO:<lee@example.com>"]);
            assert_eq!(data, expected);
        }
        let (commands, _) = delivered(&builder.envelope_sender("").build().unwrap());
        assert_eq!(commands[0], "MAIL FROM:<>");
    }

    #[test]
    fn fields_are_utf8_only_under_smtputf8() {
        let wide = || letter().subject("Grüße").transport(Transport::Utf8);
        for (builder, is_utf8) in [
            (wide(), false),
            (wide().cc("jörg@example.com"), true),
            (wide().bcc("lee@bücher.example"), true),
            (wide().envelope_sender("zoë@example.com"), true),
        ] {
            let (commands, data) = delivered(&builder.build().unwrap());
            assert_eq!((commands[0].contains(" SMTPUTF8"), !data.is_ascii()), (is_utf8, is_utf8));
            assert_eq!(Message::parse(&data).unwrap().subject().unwrap(), "Grüße");
        }
    }

    #[test]
    fn a_binary_body_is_encoded() {
        let file = Attachment::bytes("a.bin", b"\0\n.\r");
        let draft = letter().attach(file).transport(Transport::Binary).build().unwrap();
        let (_, data) = delivered(&draft);
        assert!(!data.contains(&0));
        assert_eq!(Message::parse(&data).unwrap().snapshot(), draft.snapshot());
    }

    #[test]
    fn a_saved_mail_goes_as_smtp_needs_it() {
        let saved = "From zoe@example.com Tue Mar 12 09:15:00 2024\n\
                     From: zoe@example.com\nBcc: lee@example.com\n\nCafé\n";
        let (commands, data) = delivered(&Message::parse(saved.as_bytes()).unwrap().edit());
        assert_eq!(commands[0], "MAIL FROM:<zoe@example.com> BODY=8BITMIME");
        assert_eq!(data, "From: zoe@example.com\r\n\r\nCafé\r\n".as_bytes());
    }

    #[test]
    fn what_cannot_be_sent_rightly_is_refused() {
        let error = |builder: Builder<'_>| builder.build().unwrap().to_lettre().unwrap_err();
        assert!(matches!(error(mail()), BuildError::NoRecipient));
        let wide = || letter().transport(Transport::Utf8);
        assert!(error(wide().reply_to("zoë@example.com")).to_string().contains("SMTPUTF8"));
        let signed = wide().subject("Grüße").field("DKIM-Signature", "v=1");
        assert!(matches!(error(signed), BuildError::BreaksSignature { .. }));
        let anonymous = Message::parse(b"To: kim@example.com\n\n").unwrap();
        assert!(matches!(anonymous.edit().to_lettre(), Err(BuildError::MissingFrom)));
    }

    #[cfg(feature = "tokio")]
    #[tokio::test]
    async fn an_async_transport_takes_the_same_pair() {
        use lettre::{AsyncSmtpTransport, AsyncTransport, Tokio1Executor};

        fn sendable<T: Send>(future: T) -> T {
            future
        }
        let draft = letter().attach(Attachment::file("fixtures/page.mht")).build().unwrap();
        let (port, server) = server();
        let (envelope, bytes) = sendable(draft.to_lettre_async()).await.unwrap();
        let smtp = AsyncSmtpTransport::<Tokio1Executor>::builder_dangerous("127.0.0.1").port(port);
        smtp.build::<Tokio1Executor>().send_raw(&envelope, &bytes).await.unwrap();
        assert_eq!(server.join().unwrap(), delivered(&draft));
    }
}
