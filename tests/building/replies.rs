//! Replies and forwards.

use mimewright::header::Mailbox;
use mimewright::{Attachment, Message};

use super::{mail, sent, written};

fn original(fields: &str) -> Message<'static> {
    Message::parse_owned(format!("{fields}\n\nNoon?\n\n> Lunch?\n")).unwrap()
}

fn listed<'a>(mailboxes: impl Iterator<Item = Mailbox<'a>>) -> String {
    let local_parts = mailboxes.map(|it| it.address().replace("@example.com", ""));
    local_parts.collect::<Vec<_>>().join(" ")
}

#[test]
fn a_reply_continues_the_thread() {
    let (a, b) = ("<a@example.com>", "<b@example.com>");
    for cites in ["References", "In-Reply-To"] {
        let original = original(&format!("Message-ID: {b}\n{cites}: {a}"));
        let reply = sent(original.reply().from("zoe@example.com"));
        assert_eq!(written(&reply, "References"), format!("{a} {b}"));
        assert_eq!(written(&reply, "In-Reply-To"), b);
    }
}

#[test]
fn a_reply_to_all_reaches_each_other_person_once() {
    for (fields, to, cc) in [
        ("From: kim@\nTo: ZOE@, lee@\nCc: kim@, max@, lee@", "kim", "lee max"),
        ("From: kim@\nReply-To: list@\nTo: list@, lee@", "list", "lee"),
        ("From: kim@\nMail-Followup-To: list@\nCc: lee@", "list", ""),
        ("From: zoe@\nTo: kim@\nCc: lee@\nBcc: max@", "kim", "lee"),
        ("From: zoe@\nTo: zoe@", "zoe", ""),
        ("From: kim@\nTo: undisclosed-recipients:;\nCc: nobody", "kim", ""),
    ] {
        let original = original(&fields.replace('@', "@example.com"));
        let all = sent(original.reply_all().from("zoe@example.com"));
        assert_eq!((&*listed(all.to()), &*listed(all.cc())), (to, cc), "{fields}");
        assert_eq!(sent(original.reply().from("zoe@example.com")).cc().count(), 0);
    }
}

#[test]
fn a_reply_to_a_damaged_address_needs_another_recipient() {
    let original = original("From: MAILER-DAEMON");
    let reply = || original.reply().from("zoe@example.com");
    assert!(reply().build().unwrap_err().to_string().contains("MAILER-DAEMON"));
    assert_eq!(listed(sent(reply().to("kim@example.com")).to()), "kim");
}

#[test]
fn the_subject_gets_one_prefix_and_no_line_break() {
    for (old, reply, forward) in [
        ("Plan", "Re: Plan", "Fwd: Plan"),
        ("RE: Plan", "Re: Plan", "Fwd: RE: Plan"),
        ("Fw: Plan", "Re: Fw: Plan", "Fwd: Plan"),
        ("=?utf-8?q?a=0Ab=0A?=", "Re: a b", "Fwd: a b"),
    ] {
        let original = original(&format!("Subject: {old}"));
        for (builder, subject) in [(original.reply(), reply), (original.forward(), forward)] {
            assert_eq!(sent(builder.from("zoe@example.com")).subject().unwrap(), subject);
        }
    }
}

#[test]
fn a_reply_quotes_in_text_and_html() {
    let original = original("From: Kim <kim@example.com>\nDate: 12 Mar 2024 09:15 +0100");
    let reply = sent(original.reply().from("zoe@example.com").text("Yes.").html("<p>Yes.</p>"));
    assert_eq!(
        reply.text().unwrap(),
        "Yes.\n\nOn Tue, 12 Mar 2024 09:15:00 +0100, Kim <kim@example.com> wrote:\n> Noon?\n>\n>> Lunch?\n"
    );
    let html = reply.html().unwrap();
    assert!(
        html.contains("&lt;kim@example.com&gt;")
            && html.contains("<blockquote type=\"cite\">Noon?")
    );
}

#[test]
fn a_forward_has_the_body_and_files_but_no_recipients() {
    let builder = mail().to("kim@example.com").text("Hi\n").html("<p>Hi</p>");
    let original = sent(builder.attach(Attachment::bytes("Größe.csv", "1\n2")));
    let forward = sent(original.forward().from("kim@example.com").text("See below.\n"));
    assert_eq!(forward.to().count() + forward.in_reply_to().count(), 0);
    let text = forward.text().unwrap();
    assert!(text.starts_with("See below.\n") && text.ends_with("To: kim@example.com\n\nHi\n"));
    assert!(forward.html().unwrap().contains("<p>Hi</p>"));
    let file = forward.attachments().next().unwrap();
    assert_eq!((file.filename(), &*file.content().unwrap()), (Some("Größe.csv"), &b"1\n2"[..]));
}

#[test]
fn a_message_can_be_passed_on_untouched() {
    let original = sent(mail().text("a").html("b"));
    let outer = sent(mail().text("See this.").attach(Attachment::message(&original)));
    assert_eq!(outer.entity("1.2.1").unwrap().raw(), original.raw());
}
