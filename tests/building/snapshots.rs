//! Whole messages and errors. They also pin what a seed gives, which users rely on.

use mimewright::header::TransferEncoding;
use mimewright::{Attachment, Builder, Message, Part, Transport};

use super::{mail, refusal, sent, wire};

fn shown(builder: Builder<'_>) -> String {
    let wire = wire(&sent(builder));
    assert_eq!(wire.matches('\n').count(), wire.matches("\r\n").count());
    wire.replace("\r\n", "\n")
}

fn letter<'a>() -> Builder<'a> {
    mail()
        .to(("Jörg Roe", "joerg@example.org"))
        .cc(("Roe, Kim", "kim@example.org"))
        .subject("Grüße from the allotment")
        .text("Hello Jörg,\n\nthe plan for the beds is attached.\n")
}

#[test]
fn every_kind_of_part() {
    let builder = letter()
        .html("<p>Hello Jörg, <img src=\"cid:logo@example.com\"></p>\n")
        .invitation("BEGIN:VCALENDAR\nMETHOD:REQUEST\nEND:VCALENDAR\n")
        .attach(Attachment::bytes("logo.png", b"\x89PNG").inline("logo@example.com"))
        .attach(Attachment::bytes("Größe.pdf", b"%PDF-1.4"))
        .attach(Attachment::bytes("old.eml", "Subject: Old\n\nHello\n"));
    insta::assert_snapshot!(shown(builder));
}

#[test]
fn over_the_utf8_transport() {
    insta::assert_snapshot!(shown(letter().transport(Transport::Utf8)));
}

#[test]
fn delivery_report() {
    let status = "Reporting-MTA: dns; mx.example.com\n\n\
                  Final-Recipient: rfc822; kim@example.org\nAction: failed\nStatus: 5.1.1\n";
    let parts = [
        Part::text("One address could not be reached.\n"),
        Part::new("message/delivery-status", status),
        Part::new("text/rfc822-headers", "Subject: Plan\n"),
    ];
    let report = Part::multipart("report", parts).parameter("report-type", "delivery-status");
    insta::assert_snapshot!(shown(mail().body(report)));
}

#[test]
fn errors_name_the_field_the_value_and_the_remedy() {
    let refused = [
        Message::builder(),
        mail().to("kim"),
        mail().subject("a\nb"),
        mail().field("Date", "soon"),
        mail().body(Part::new("text", "")),
        mail().body(Part::new("multipart/mixed", "")),
        mail().body(Part::new("message/partial", "")),
        mail().body(Part::new("message/rfc822", "")),
        mail().body(Part::new("message/rfc822", "A: b\n\né")),
        mail().body(Part::multipart("mixed", [])),
        mail().body(Part::text("é").transfer_encoding(TransferEncoding::SevenBit)),
        mail().body(Part::text("").transfer_encoding(TransferEncoding::EightBit)),
        mail().body(Part::text("").parameter("charset", "utf-16")),
        mail().body(Part::text("").field("From", "kim@example.org")),
        mail().body(Part::raw("MIME-Version: 1.0\r\n\r\n")),
        mail().body(Part::raw("Hello")),
        mail().body(Part::raw("A: b\n\nc")),
        mail().text("a").html("b").field("Content-Type", "text/plain"),
    ];
    insta::assert_snapshot!(refused.map(|it| refusal(it).to_string()).join("\n"));
}
