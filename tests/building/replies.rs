//! Replies and forwards.

use mimewright::diagnostic::Severity;
use mimewright::header::Mailbox;
use mimewright::{Attachment, Message, Transport};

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
fn a_reply_to_all_leaves_out_the_delivery_address_but_no_list_or_team() {
    for (fields, to, cc) in [
        ("Delivered-To: Desk@\nFrom: kim@\nTo: desk@, lee@", "kim", "lee"),
        ("Delivered-To: desk@\nFrom: desk@\nTo: kim@\nCc: lee@", "kim", "lee"),
        ("Delivered-To: desk@\nFrom: kim@\nMail-Followup-To: list@, desk@", "list", ""),
        (
            "Delivered-To: desk@\nList-Post: <mailto:list@>\nFrom: kim@\nTo: list@, desk@",
            "kim",
            "list",
        ),
        ("Delivered-To: desk@\nDelivered-To: team@\nFrom: kim@\nTo: team@", "kim", "team"),
        ("Delivered-To: list@\nList-Post: <mailto:list@>\nFrom: kim@\nTo: list@", "kim", "list"),
        ("Delivered-To: list@\nList-Id: <list.example.com>\nFrom: kim@\nTo: list@", "kim", "list"),
        ("Delivered-To: list@\nMailing-List: list list@; x\nFrom: kim@\nTo: list@", "kim", "list"),
        ("Delivered-To: list@\nFrom: kim@\nReply-To: list@\nTo: list@, lee@", "list", "lee"),
    ] {
        let original = original(&fields.replace('@', "@example.com"));
        let all = sent(original.reply_all().from("zoe@example.com"));
        assert_eq!((&*listed(all.to()), &*listed(all.cc())), (to, cc), "{fields}");
    }
}

#[test]
fn a_reply_leaves_out_the_aliases_that_are_given() {
    let original = original(&"From: kim@\nTo: desk@, lee@, sales@".replace('@', "@example.com"));
    let reply = || original.reply_all().from("zoe@example.com");
    let all = sent(reply().aliases("Desk <DESK@example.com>").aliases(["sales@example.com"]));
    assert_eq!((&*listed(all.to()), &*listed(all.cc())), ("kim", "lee"));
    assert!(reply().aliases("desk").build().unwrap_err().to_string().contains("\"desk\""));
}

#[test]
fn a_field_replaces_the_recipients_that_a_reply_derives() {
    let original = original(&"From: kim@\nTo: zoe@, lee@".replace('@', "@example.com"));
    let reply = || original.reply_all().from("zoe@example.com");
    for (builder, to, cc) in [
        (reply().to("max@example.com"), "kim max", "lee"),
        (reply().field("to", "max@example.com"), "max", "lee"),
        (reply().field("To", "lee@example.com").to("max@example.com"), "lee max", ""),
        (reply().field("Cc", "max@example.com"), "kim", "max"),
        (reply().field("Cc", ""), "kim", ""),
    ] {
        let sent = sent(builder);
        assert_eq!((&*listed(sent.to()), &*listed(sent.cc())), (to, cc));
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
        ("RE\u{a0}: Plan", "Re: Plan", "Fwd: RE\u{a0}: Plan"),
        ("I: Plan", "Re: I: Plan", "Fwd: Plan"),
        ("[Fwd: Plan]", "Re: [Fwd: Plan]", "Fwd: Plan"),
        ("[Fwd: [Fwd: [a] Plan]]", "Re: [Fwd: [Fwd: [a] Plan]]", "Fwd: [a] Plan"),
        ("[Fwd: a] or [b]", "Re: [Fwd: a] or [b]", "Fwd: [Fwd: a] or [b]"),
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

#[test]
fn a_forward_as_an_attachment_holds_the_original_once() {
    let original = sent(mail().subject("Plan").text("a").attach(Attachment::bytes("b.pdf", "b")));
    let outer = sent(original.forward_as_attachment().from("kim@example.com").text("See this."));
    assert_eq!(outer.subject().unwrap(), "Fwd: Plan");
    assert_eq!((&*outer.text().unwrap(), outer.attachments().count()), ("See this.", 1));
    assert_eq!(outer.entity("1.2.1").unwrap().raw(), original.raw());
    assert_eq!(outer.references().next(), original.message_id());
}

#[test]
fn an_id_that_does_not_conform_is_cited_as_it_came() {
    for id in ["<41c7,r0@notify>", "<no-domain>", "<a@b@c>", "<a b@example.com>"] {
        let original = original(&format!("From: kim@example.com\nMessage-ID: {id}"));
        let draft = original.reply().from("zoe@example.com").build().unwrap();
        assert_eq!(draft.header().field("In-Reply-To").unwrap().text(), id);
        assert!(draft.diagnostics().unwrap().iter().all(|it| it.severity() < Severity::Error));
    }
}

#[test]
fn long_references_keep_the_first_id_and_the_latest() {
    let ids: Vec<_> = (0..200).map(|it| format!("{it:030}@example.com")).collect();
    let cited = ids[..199].join(">\n <");
    let original = original(&format!("Message-ID: <{}>\nReferences: <{cited}>", ids[199]));
    let reply = sent(original.reply().from("zoe@example.com"));
    let kept: Vec<_> = reply.references().map(String::from).collect();
    assert!(kept[0] == ids[0] && ids.ends_with(&kept[1..]));
    assert!((1500..2048).contains(&written(&reply, "References").len()));
}

#[test]
fn prefixes_behind_tags_with_counts_or_in_other_languages_become_one() {
    for (old, new) in [
        ("[team] Re: Plan", "Re: [team] Plan"),
        ("Re: [team] RE: [team] Plan", "Re: [team] Plan"),
        ("Re[2]: Plan", "Re: Plan"),
        ("AW: SV: Re : Plan", "Re: Plan"),
        ("回复：Plan", "Re: Plan"),
        ("[team] Plan", "Re: [team] Plan"),
        ("Recipe: soup", "Re: Recipe: soup"),
    ] {
        let original = original(&format!("Subject: {old}"));
        assert_eq!(sent(original.reply().from("zoe@example.com")).subject().unwrap(), new);
    }
}

#[test]
fn an_address_with_stray_dots_is_quoted() {
    for local_part in ["aki.", ".aki", "a..ki"] {
        let address = format!("{local_part}@example.com");
        let original = original(&format!("From: kim@example.com\nCc: {address}"));
        for builder in [original.reply_all().from("zoe@example.com"), mail().cc(&address)] {
            assert_eq!(written(&sent(builder), "Cc"), format!("\"{local_part}\"@example.com"));
        }
    }
}

#[test]
fn a_reply_to_the_list_goes_to_its_posting_address_alone() {
    let listed_at = |post: &str| {
        let original = original(&format!("From: kim@example.com\nCc: lee@example.com\n{post}"));
        let draft = original.reply_to_list()?.from("zoe@example.com").build().unwrap();
        Some(draft.envelope().recipients().join(" "))
    };
    let post = "List-Post: <https://example.com>, <MAILTO:team%2Ba@example.com?subject=x>";
    assert_eq!(listed_at(post).unwrap(), "team+a@example.com");
    assert_eq!(listed_at("List-Post: NO"), None);
    assert_eq!(listed_at("Subject: Plan"), None);
}

#[test]
fn a_reply_tells_whom_it_leaves_out() {
    let original = original("From: kim@example.com\nTo: lee@example.com., root, zoe@example.com.");
    let reply = original.reply_all().from("zoe@example.com");
    let [omission] = &*reply.omissions() else { panic!("{:?}", reply.omissions()) };
    assert!(omission.starts_with("\"root\""));
    assert_eq!(listed(sent(reply).cc()), "lee");
    assert!(original.reply().omissions().is_empty());
}

#[test]
fn an_id_in_utf8_is_cited_if_the_transport_allows() {
    let original = original("From: kim@example.com\nMessage-ID: <ü@example.com>");
    let reply = original.reply().from("zoe@example.com");
    assert!(reply.omissions()[0].contains("utf8 transport"));
    let reply = reply.transport(Transport::Utf8);
    assert!(reply.omissions().is_empty());
    assert_eq!(reply.build().unwrap().header().in_reply_to().next().unwrap(), "ü@example.com");
}
