use mimewright::Message;

use crate::support::{fixture, mail, multipart, name};

const PLAIN: &str = "Content-Type: text/plain\n\nplain";
const HTML: &str = "Content-Type: text/html\n\n<p>rich</p><img src=cid:logo@example.com>";
const LOGO: &str = "Content-Type: image/png; name=logo.png\nContent-ID: <logo@example.com>\n\nPNG";
const PDF: &str =
    "Content-Type: application/pdf\nContent-Disposition: attachment; filename=a.pdf\n\nPDF";

fn seen(text: &str) -> (Option<String>, bool, Vec<String>) {
    let message = mail(text);
    let text = message.text().map(|it| it.trim_end().to_owned());
    (text, message.html().is_some(), message.attachments().map(name).collect())
}

#[test]
fn each_layout_gives_its_body_and_its_files() {
    let alternative = |parts: &[&str]| multipart("alternative", parts);
    let related = |parts: &[&str]| multipart("related", parts);
    let mixed = |parts: &[&str]| multipart("mixed", parts);
    let notes = "Content-Type: text/plain; name=notes.txt\n\nnotes";
    let both = ["logo.png inline", "a.pdf"];
    for (what, layout, text, has_html, files) in [
        (
            "Gmail",
            mixed(&[&related(&[&alternative(&[PLAIN, HTML]), LOGO]), PDF]),
            Some("plain"),
            true,
            &both[..],
        ),
        (
            "Thunderbird",
            mixed(&[&alternative(&[PLAIN, &related(&[HTML, LOGO])]), PDF]),
            Some("plain"),
            true,
            &both,
        ),
        (
            "Apple Mail",
            alternative(&[PLAIN, &mixed(&[HTML, PDF, HTML])]),
            Some("plain"),
            true,
            &["a.pdf"],
        ),
        ("split text", mixed(&[PLAIN, PDF, PLAIN]), Some("plain\nplain"), false, &["a.pdf"]),
        ("HTML only", HTML.to_owned(), Some("rich"), true, &[]),
        ("empty alternative", alternative(&["\n ", HTML]), Some("rich"), true, &[]),
        ("HTML first", alternative(&[HTML, PLAIN]), Some("plain"), true, &[]),
        (
            "AMP",
            alternative(&[PLAIN, "Content-Type: text/x-amp-html\n\namp", HTML]),
            Some("plain"),
            true,
            &[],
        ),
        (
            "invitation",
            alternative(&[PLAIN, "Content-Type: text/calendar\n\nx"]),
            Some("plain"),
            false,
            &["invite.ics"],
        ),
        ("text file", mixed(&[PLAIN, notes]), Some("plain"), false, &["notes.txt"]),
        (
            "named body",
            mixed(&[&format!("Content-Disposition: inline\n{notes}"), PDF]),
            Some("notes"),
            false,
            &["a.pdf"],
        ),
        ("only a file", PDF.to_owned(), None, false, &["a.pdf"]),
        (
            "forward",
            mixed(&[PLAIN, &format!("Content-Type: message/rfc822\n\n{}", mixed(&[HTML, PDF]))]),
            Some("plain"),
            false,
            &["message.eml"],
        ),
        (
            "root by start",
            multipart(
                "related; start=\"<page@example.com>\"",
                &[LOGO, &format!("Content-ID: <page@example.com>\n{HTML}")],
            ),
            Some("rich"),
            true,
            &["logo.png inline"],
        ),
    ] {
        let files: Vec<_> = files.iter().map(|&name| name.to_owned()).collect();
        assert_eq!(seen(&layout), (text.map(String::from), has_html, files), "{what}");
    }
}

#[test]
fn html_joins_its_pieces_and_escapes_plain_ones() {
    let page = "Content-Type: text/html\n\n<html><body>one</body></html>";
    let message =
        mail(&multipart("mixed", &[page, PDF, &page.replace("one", "two"), "\n<footer>"]));
    let html = message.html().unwrap();
    assert!(html.starts_with("<html><body>one") && html.ends_with("</body></html>"), "{html}");
    assert_eq!(mimewright::html::to_text(&html), "one\ntwo\n<footer>\n");
    assert!(html.contains("&lt;footer&gt;"), "{html}");
}

#[test]
fn flowed_text_is_unwrapped_in_the_body_and_kept_in_the_entity() {
    let message = mail("Content-Type: text/plain; format=Flowed; DelSp=Yes\n\nsun \nflower\n");
    assert_eq!(message.text().unwrap(), "sunflower\n");
    assert_eq!(message.root().text().unwrap(), "sun \nflower\n");
}

#[test]
fn uuencoded_files_leave_the_text_and_not_the_tree() {
    let message = mail("Subject: s\n\nbefore\nbegin 644 a.txt\n#86)C\n`\nend\nafter\n");
    let files: Vec<_> = message.attachments().collect();
    assert_eq!((files[0].filename(), &*files[0].content().unwrap()), (Some("a.txt"), &b"abc"[..]));
    assert_eq!(message.text().unwrap(), "before\nafter\n");
    assert_eq!((files.len(), message.entities().len()), (1, 1));
}

#[test]
fn the_body_inside_winmail_stands_in_for_a_missing_one() {
    let raw = fixture("winmail.eml");
    let message = Message::parse(&raw).unwrap();
    let packed = message.attachments().next().unwrap().entity().unwrap();
    let winmail = mimewright::Winmail::parse(&packed.decoded()).unwrap();
    let alone = Message::parse(packed.raw()).unwrap();
    assert!(alone.text().is_some());
    assert_eq!(alone.text(), winmail.text());
}

#[test]
fn resources_are_found_by_id_and_by_location() {
    let page =
        "Content-Type: text/html\nContent-Location: https://example.com/a/index.html\n\n<img>";
    let image =
        "Content-Type: image/png\nContent-Location: https://example.com/\n img/b.png\n\nPNG";
    let message = mail(&multipart("related", &[page, image, LOGO]));
    for (url, path) in [
        ("../img/b.png", Some("1.2")),
        ("https://example.com/img/b.png", Some("1.2")),
        ("CID:logo@example.com", Some("1.3")),
        ("b.png", None),
        ("cid:other@example.com", None),
    ] {
        assert_eq!(message.resource(url).map(|it| it.path()).as_deref(), path, "{url}");
    }
}

#[test]
fn a_delivery_report_lists_recipients_with_or_without_blank_lines() {
    for gap in ["\n", "", "\n\n"] {
        let status = format!(
            "Content-Type: message/delivery-status\n\nReporting-MTA: dns; mx.example.com\n\
             Arrival-Date: Tue, 12 Mar 2024 09:15:00 +0000\n{gap}\
             Original-Recipient: rfc822;old@example.com\nFinal-Recipient: RFC822; <gone@example.com>\n\
             Action: Failed (for good)\nStatus: 5.1.1 (no user)\nDiagnostic-Code: smtp; 550 No\n such user\n{gap}\
             Final-Recipient: rfc822; slow@example.com\nAction: delayed\nStatus: 4.4.1"
        );
        let returned = "Content-Type: text/rfc822-headers\n\nMessage-ID: <1@example.com>\n";
        let report =
            mail(&multipart("report", &[PLAIN, &status, returned])).delivery_report().unwrap();
        assert_eq!(report.reporting_mta(), Some("mx.example.com"));
        assert_eq!(report.arrival_date().unwrap().timestamp(), 1_710_234_900);
        assert_eq!(report.original_message_id(), Some("1@example.com"));
        let [gone, slow] = report.recipients() else { panic!("{report:?}") };
        assert_eq!(
            (gone.address(), gone.original_address()),
            ("gone@example.com", Some("old@example.com"))
        );
        assert_eq!(
            (gone.status(), gone.diagnostic_code()),
            (Some("5.1.1"), Some("550 No such user"))
        );
        assert_eq!(
            (gone.has_failed(), slow.has_failed(), slow.address()),
            (true, false, "slow@example.com")
        );
    }
    assert_eq!(mail(PLAIN).delivery_report(), None);
}

#[test]
fn a_read_receipt_names_the_message_and_what_became_of_it() {
    let notice = "Content-Type: message/disposition-notification\n\nFinal-Recipient: rfc822; kim@example.org\n\
                  Original-Message-ID: <1@example.com>\nDisposition: automatic-action/MDN-sent-automatically; Deleted/error\n";
    let receipt = mail(&multipart("report", &[PLAIN, notice])).read_receipt().unwrap();
    assert_eq!(
        (receipt.recipient(), receipt.original_message_id()),
        (Some("kim@example.org"), Some("1@example.com"))
    );
    assert_eq!((receipt.disposition(), receipt.is_automatic()), (Some("deleted"), true));
}

#[test]
fn an_external_body_is_described() {
    let message = mail(
        "Content-Type: message/external-body; access-type=URL;\n url=\"https://example.com/\n plan.pdf\"\n\n\
         Content-Type: application/pdf\nContent-ID: <plan@example.com>\n\n",
    );
    let external = message.root().external_body().unwrap();
    assert_eq!(external.access_type().unwrap(), "url");
    assert_eq!(external.parameter("url").unwrap(), "https://example.com/plan.pdf");
    assert_eq!(external.content_type(), "application/pdf");
    assert_eq!(external.content_id().unwrap(), "plan@example.com");
}
