//! The layout of a body, and trees made by hand.

use mimewright::{Attachment, BuildError, Message, Part, Transport};

use super::{mail, refusal, sent, shape, wire};

fn boundaries(message: &Message<'_>) -> Vec<String> {
    let boundary =
        |it: mimewright::Entity<'_>| Some(it.content_type().parameter("boundary")?.into());
    message.entities().filter_map(boundary).collect()
}

#[test]
fn images_go_with_the_html_and_files_after_it() {
    let builder = mail().text("Hi").html("<img src=\"cid:logo@example.com\">");
    let logo = Attachment::bytes("logo.png", b"png").inline("logo@example.com");
    let message = sent(builder.attach(Attachment::bytes("a.pdf", b"pdf")).attach(logo));
    assert_eq!(
        shape(&message),
        [
            "1 multipart/mixed 7bit",
            "1.1 multipart/alternative 7bit",
            "1.1.1 text/plain 7bit",
            "1.1.2 multipart/related 7bit",
            "1.1.2.1 text/html 7bit",
            "1.1.2.2 image/png base64",
            "1.2 application/pdf base64",
        ]
    );
    let related = message.entity("1.1.2").unwrap().content_type();
    assert_eq!(related.parameter("type").unwrap(), "text/html");
    assert!(wire(&message).contains("Content-ID: <logo@example.com>\r\n"));
}

#[test]
fn an_id_without_a_domain_is_completed_in_the_html_too() {
    let logo = || Attachment::bytes("logo.png", b"png").inline("logo");
    let message = sent(mail().html("<img src=\"cid:logo\"> cid:logos").attach(logo()));
    let image = message.attachments().next().unwrap();
    let expected = format!("<img src=\"cid:{}\"> cid:logos", image.content_id().unwrap());
    assert_eq!(message.html().unwrap(), expected);

    let by_hand = mail().body(Part::html("<img src='cid:logo'>")).attach(logo());
    assert!(matches!(refusal(by_hand), BuildError::Field(_)));
}

#[test]
fn an_invitation_takes_its_method_from_its_body() {
    let calendar = "BEGIN:VCALENDAR\nMETHOD:PUBLISH\nEND:VCALENDAR\n";
    let mislabelled = "text/calendar; method=REQUEST";
    for builder in [
        mail().html("Hi").invitation(calendar),
        mail().html("Hi").body(Part::new(mislabelled, calendar)),
        mail().html("Hi").attach(Attachment::bytes("a.ics", calendar)),
    ] {
        let message = sent(builder);
        let content_type = message.entity("1.2").unwrap().content_type();
        assert_eq!(content_type.parameter("method").unwrap(), "PUBLISH");
    }
}

#[test]
fn an_attached_message_is_never_encoded() {
    let attached = |raw: &'static str, transport| {
        shape(&sent(mail().transport(transport).attach(Attachment::bytes("a.eml", raw)))).remove(1)
    };
    let wide = "Content-Type: text/plain; charset=utf-8\nContent-Transfer-Encoding: 8bit\n\né\n";
    assert_eq!(attached("Subject: Hi\n\nHi\n", Transport::SevenBit), "1.1 message/rfc822 7bit");
    assert_eq!(attached(wide, Transport::EightBit), "1.1 message/rfc822 8bit");
    assert_eq!(attached(wide, Transport::SevenBit), "1.1 application/octet-stream base64");
    assert_eq!(attached("", Transport::SevenBit), "1.1 application/octet-stream base64");
}

#[test]
fn a_digest_holds_messages_and_other_parts() {
    let parts = [Part::text("Contents"), Part::new("message/rfc822", "Subject: One\n\n1\n")];
    assert_eq!(
        shape(&sent(mail().body(Part::multipart("digest", parts)))),
        [
            "1 multipart/digest 7bit",
            "1.1 text/plain 7bit",
            "1.2 message/rfc822 7bit",
            "1.2.1 text/plain 7bit"
        ]
    );
}

#[test]
fn boundaries_are_distinct_and_absent_from_the_content() {
    let nested =
        |text: String| sent(mail().text(text).html("x").attach(Attachment::bytes("a", b"")));
    // The same seed would give the same boundaries again.
    let foreseen = boundaries(&nested(String::new()));
    let text: String = foreseen.iter().map(|it| format!("--{it}\n")).collect();
    let message = nested(text.clone());
    let chosen = boundaries(&message);
    assert_ne!(chosen[0], chosen[1]);
    assert!(chosen.iter().all(|it| !text.contains(it)));
    assert_eq!(message.text().unwrap(), text);
}

#[test]
fn a_draft_writes_the_same_bytes_every_time() {
    let builder = Message::builder().from("zoe@example.com").text("a").html("b");
    let draft = builder.build().unwrap();
    let mut streamed = Vec::new();
    draft.write_to(&mut streamed).unwrap();
    assert_eq!(draft.to_vec().unwrap(), streamed);
}

#[test]
fn a_signed_part_is_copied_as_it_is() {
    let by_hand = b"Content-type:  text/plain;\r\n\tcharset=us-ascii\r\n\r\nHi \r\n\r\n".to_vec();
    let built = Part::multipart("mixed", [Part::text("é")]).to_vec().unwrap();
    for bytes in [by_hand, built] {
        let parts = [Part::raw(&bytes), Part::new("application/pgp-signature", "AA\r\n")];
        let signed = Part::multipart("signed", parts).parameter("micalg", "pgp-sha256");
        assert_eq!(sent(mail().body(signed)).entity("1.1").unwrap().raw(), bytes);
    }
}

#[test]
fn a_tree_deeper_than_readers_allow_is_refused() {
    let nest =
        |levels| (1..levels).fold(Part::text("x"), |part, _| Part::multipart("mixed", [part]));
    let small_stack = std::thread::Builder::new().stack_size(256 << 10);
    let thread = small_stack.spawn(move || {
        assert_eq!(sent(mail().body(nest(100))).entities().len(), 100);
        for levels in [101, 100_000] {
            assert!(refusal(mail().body(nest(levels))).to_string().contains("nested deeper"));
        }
    });
    thread.unwrap().join().unwrap();
}

#[test]
fn an_id_is_completed_in_every_form_of_link() {
    let page = "<img src=\"CID:logo.png\"><img srcset=\"cid:logo.png 2x\">\
                <p style=\"background:url(&quot;cid:logo.png&quot;)\">";
    let logo = Attachment::bytes("logo.png", b"png").inline("logo.png");
    let message = sent(mail().html(page).attach(logo));
    let id = message.attachments().next().unwrap().content_id().unwrap().to_owned();
    assert_eq!(message.html().unwrap().matches(&id).count(), 3);
}

#[test]
fn completed_ids_differ_from_message_to_message() {
    let id = || {
        let logo = Attachment::bytes("logo.png", b"png").inline("logo");
        let message = sent(Message::builder().from("zoe@example.com").html("Hi").attach(logo));
        message.attachments().next().unwrap().content_id().unwrap().to_owned()
    };
    assert_ne!(id(), id());
}

#[test]
fn an_attached_message_is_labelled_by_what_is_in_it() {
    for (raw, transport, expected) in [
        ("Content-Transfer-Encoding: 8bit\n\nx\n", Transport::SevenBit, "message/rfc822 7bit"),
        ("Content-Transfer-Encoding: 8bit\n\nx\n", Transport::EightBit, "message/rfc822 8bit"),
        ("Subject: Grüße\n\nx\n", Transport::EightBit, "message/global 8bit"),
        ("Subject: Grüße\n\nx\n", Transport::SevenBit, "message/global base64"),
    ] {
        let message = sent(mail().transport(transport).attach(Attachment::bytes("a.eml", raw)));
        assert_eq!(shape(&message)[1], format!("1.1 {expected}"));
    }
}

#[test]
fn a_saved_page_keeps_its_exact_bytes() {
    let page = "Content-Type: text/html\n\n<p>Hi</p>\n";
    let message = sent(mail().attach(Attachment::bytes("page.mht", page)));
    assert_eq!(message.attachments().next().unwrap().content().unwrap(), page.as_bytes());
}

#[test]
fn a_related_multipart_names_the_type_of_its_root() {
    let related = |start: &'static str| {
        let parts = [Part::text("Hi"), Part::html("Hi").field("Content-ID", "<a@example.com>")];
        mail().body(Part::multipart("related", parts).parameter("start", start))
    };
    let message = sent(related("<a@example.com>"));
    assert_eq!(message.root().content_type().parameter("type").unwrap(), "text/html");
    assert!(matches!(refusal(related("<b@example.com>")), BuildError::Conflict { .. }));
}
