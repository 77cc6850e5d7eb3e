//! What a reply or forward takes from the body and files of the original.

use mimewright::diagnostic::Severity;
use mimewright::html::to_text;
use mimewright::{Attachment, Builder, Message};

use super::filenames;
use super::samples::{
    INVITATION, PDF, TEXT, attached, bounce, encrypted, html, mail, multipart, signed, smime,
};

const IMAGE: &str = "Content-Type: image/png\n\npixels";

/// The message with words of our own, which must have no error.
#[track_caller]
fn sent(builder: Builder<'_>) -> Message<'static> {
    let draft = builder.from("zoe@example.com").text("Yes.").html("<p>Yes.</p>").build().unwrap();
    let message = Message::parse_owned(draft.to_vec().unwrap()).unwrap();
    let faults = message.diagnostics();
    assert!(faults.iter().all(|it| it.severity() < Severity::Error), "{faults:?}");
    message
}

fn reply_and_forward(entity: &str) -> [Message<'static>; 2] {
    let original = mail(entity);
    [sent(original.reply()), sent(original.forward())]
}

fn pages(page: &str) -> [String; 2] {
    reply_and_forward(&html(page)).map(|it| it.html().unwrap().into_owned())
}

/// The content of each image that the HTML shows, in order.
fn shown_images(message: &Message<'_>) -> Vec<String> {
    let page = message.html().unwrap();
    let urls = page.split("src=\"").skip(1).map(|rest| rest.split('"').next().unwrap());
    urls.map(|url| String::from_utf8_lossy(&message.resource(url).unwrap().decoded()).into())
        .collect()
}

#[test]
fn text_outside_the_body_element_is_kept() {
    for page in pages("one <html><body>two </body></html> three") {
        assert!(to_text(&page).trim_end().ends_with("one two three"), "{page}");
    }
}

#[test]
fn nothing_in_the_original_reaches_outside_its_quote() {
    for page in pages("<style>p{display:none}</style></div></blockquote>one<b>two") {
        assert!(!page.contains(">p{") && !page.contains("\np{") && !page.contains("}p{"), "{page}");
        for name in ["blockquote", "div", "b>"] {
            let count = |start: &str| page.matches(&[start, name].concat()).count();
            assert_eq!(count("<"), count("</"), "{page}");
        }
    }
    let [reply, _] = pages("</blockquote>one");
    assert!(to_text(&reply).contains("> one"), "{reply}");
}

#[test]
fn the_quote_keeps_its_styles_colours_and_direction() {
    let original = "<html dir=rtl><head><style>.old{color:white}</style></head>\
                    <body bgcolor=#102030><p class=old>one</p></body></html>";
    for page in pages(original) {
        for kept in [".old", "color:white", "#102030", "dir=\"rtl\""] {
            assert!(page.contains(kept), "{kept}: {page}");
        }
    }
}

#[test]
fn a_line_after_a_bare_cr_is_quoted_too() {
    let [reply, _] = reply_and_forward("Content-Transfer-Encoding: quoted-printable\n\none=0Dtwo");
    assert!(reply.text().unwrap().ends_with("wrote:\n> one\n> two\n"));
}

#[test]
fn a_file_with_an_id_that_nothing_cites_is_no_resource() {
    let file = format!("Content-ID: <f@example.com>\nContent-Disposition: inline\n{PDF}");
    let [reply, forward] = reply_and_forward(&multipart("mixed", &[html("Hi"), file]));
    assert_eq!(reply.attachments().count(), 0);
    assert_eq!(forward.attachments().next().unwrap().entity().unwrap().path(), "1.2");
    assert_eq!(forward.root().content_type(), "multipart/mixed");
}

#[test]
fn a_cited_image_shows_however_it_was_sent() {
    for (subtype, url, fields) in [
        (
            "mixed",
            "cid:a@example.com",
            "Content-ID: <a@example.com>\nContent-Disposition: attachment",
        ),
        ("related", "images/a.png", "Content-Location: images/a.png"),
        ("related", "CID:logo", "Content-ID: <logo>"),
        ("related", "cid:a%25b@example.com", "Content-ID: <a%b@example.com>"),
    ] {
        let parts = [html(&format!("<img src=\"{url}\">")), format!("{fields}\n{IMAGE}")];
        for message in reply_and_forward(&multipart(subtype, &parts)) {
            assert_eq!(shown_images(&message), ["pixels"], "{url}");
            assert_eq!(message.attachments().count(), 1);
        }
    }
}

#[test]
fn our_own_image_never_has_the_id_of_one_in_the_original() {
    fn with_images(builder: Builder<'_>, ids: &[&str], seed: u64) -> Message<'static> {
        let page: String = ids.iter().map(|id| format!("<img src=\"cid:{id}\">")).collect();
        let image =
            |id: &&str| Attachment::bytes("a.png", ids.len().to_string()).inline(id.to_string());
        let builder = ids.iter().map(image).fold(builder, Builder::attach);
        let draft = builder.from("zoe@example.com").html(page).seed(seed).build().unwrap();
        Message::parse_owned(draft.to_vec().unwrap()).unwrap()
    }
    for (ids, seed) in [(["a", "b"], 1), (["a", "b"], 2), (["a@example.com", "b@example.com"], 2)] {
        let original = with_images(Message::builder(), &ids, 1);
        let reply = with_images(original.reply(), &ids[..1], seed);
        assert_eq!(shown_images(&reply), ["1", "2", "2"]);
        let mut used: Vec<_> = reply.entities().filter_map(|it| it.header().content_id()).collect();
        used.sort();
        used.dedup();
        assert_eq!(used.len(), 3, "{ids:?} {seed}");
    }
}

#[test]
fn a_signature_is_not_forwarded() {
    let [_, forward] = reply_and_forward(&signed(&multipart("mixed", &[TEXT, PDF])));
    assert_eq!(filenames(&forward), ["plan.pdf"]);
}

#[test]
fn a_file_whose_type_is_incomplete_is_forwarded_as_bytes() {
    for media in ["message/partial; id=a; number=abc", "message/partial", "message/external-body"] {
        let [_, forward] = reply_and_forward(&format!("Content-Type: {media}\n\nA: b"));
        let files: Vec<_> = forward.attachments().collect();
        assert_eq!(files.len(), 1, "{media}");
        assert_eq!(files[0].content_type().essence(), "application/octet-stream");
        assert!(files[0].content().unwrap().starts_with(b"A: b"), "{media}");
    }
}

#[test]
fn a_forwarded_invitation_is_still_one() {
    for entity in [&multipart("alternative", &[TEXT, INVITATION]), INVITATION] {
        let [reply, forward] = reply_and_forward(entity);
        assert_eq!(reply.attachments().count(), 0);
        let calendar = forward.entity("1.3").unwrap();
        assert_eq!(forward.root().content_type(), "multipart/alternative");
        assert_eq!(calendar.content_type().parameter("method").unwrap(), "REQUEST");
    }
}

#[test]
fn an_attached_message_that_must_go_as_a_file_is_named() {
    let inner = attached(&format!("\n{}\n", "x".repeat(1000)));
    let [_, forward] = reply_and_forward(&multipart("mixed", &[TEXT, &inner]));
    assert_eq!(forward.attachments().next().unwrap().filename(), Some("Inner.eml"));
}

#[test]
fn a_reply_may_leave_out_the_quote_and_its_images() {
    let image = format!("Content-ID: <a@example.com>\n{IMAGE}");
    let original = mail(&multipart("related", &[html("Hi<img src=cid:a@example.com>"), image]));
    let reply = sent(original.reply().quote(false));
    assert_eq!(
        (reply.text().unwrap(), reply.html().unwrap()),
        ("Yes.".into(), "<p>Yes.</p>".into())
    );
    assert_eq!(reply.attachments().count(), 0);
}

#[test]
fn the_attribution_may_be_the_callers_own() {
    let original = mail(TEXT);
    let reply = sent(original.reply().attribution("<Kim> schrieb:"));
    assert_eq!(reply.text().unwrap(), "Yes.\n\n<Kim> schrieb:\n> Noon?\n");
    assert!(reply.html().unwrap().contains("&lt;Kim&gt; schrieb:"));
}

#[test]
fn an_encrypted_message_is_forwarded_whole_and_a_reply_tells_that_it_has_no_quote() {
    let with_footer = multipart("mixed", &[&*encrypted(), TEXT]);
    for entity in [encrypted(), smime("enveloped-data", b"0000"), with_footer] {
        let original = mail(&entity);
        let forward = sent(original.forward());
        assert_eq!(filenames(&forward), ["message.eml"]);
        assert_eq!(forward.entity("1.2.1").unwrap().raw(), original.raw());
        assert!(original.reply().omissions()[0].contains("encrypted"));
        assert!(original.reply().quote(false).omissions().is_empty());
    }
}

#[test]
fn a_forward_names_its_files_and_prints_no_empty_field() {
    let report = bounce(TEXT).replace("message/rfc822", "text/rfc822-headers");
    let [_, forward] = reply_and_forward(&format!("Cc: \n{report}"));
    assert!(!forward.text().unwrap().contains("Cc:"));
    assert_eq!(forward.attachments().filter(|it| it.filename().is_some()).count(), 2);
}
