//! Building delivery reports and read receipts.

use mimewright::diagnostic::Severity;
use mimewright::header::DateTime;
use mimewright::report::{
    Action, DeliveryAttempt, DeliveryReportBuilder, Handling, ReadReceiptBuilder,
};
use mimewright::{Builder, Message};

use crate::support::{fixtures, mail};

const ORIGINAL: &str = "Return-Path: <zoe@example.com>\nFrom: Zoe <author@example.com>\n\
                        Original-Recipient: rfc822; desk@example.org\n\
                        Disposition-Notification-To: Zoe <zoe@EXAMPLE.com>\n\
                        Subject: =?utf-8?q?Gr=C3=BC=C3=9Fe=0D=0ABcc:_x?=\n\
                        Message-ID: <1@example.com>\n\nHello.\n";

fn built(builder: Builder<'_>) -> Message<'static> {
    mail(builder.build().unwrap().to_vec().unwrap())
}

fn failure() -> DeliveryAttempt {
    DeliveryAttempt::new("kim@example.org", Action::Failed, "5.1.1")
}

#[test]
fn a_delivery_report_reads_back_and_lints_clean() {
    let (original, date) = (mail(ORIGINAL), DateTime::from_timestamp(1_710_234_900, 0).unwrap());
    let reply = format!("550-Kein Empfänger\r\n\r\nAction: delivered {}", "x".repeat(2000));
    let builder = DeliveryReportBuilder::new(&original, "mx.example.org")
        .envelope_id("E1")
        .arrival_date(date)
        .field("X-Queue-ID", "Q1")
        .recipient(failure().original_address("desk@example.org").diagnostic_code(reply))
        .recipient(
            DeliveryAttempt::new("zoë+a@example.org", Action::Delayed, "4.4.1")
                .remote_mta("in.example.org")
                .field("Will-Retry-Until", date.to_string()),
        );
    let message = built(builder.into_builder().unwrap());
    assert_eq!(message.diagnostics(), []);
    assert!(message.raw().is_ascii());
    assert_eq!(message.to().next().unwrap().address(), "zoe@example.com");
    assert_eq!(message.subject().unwrap(), "Undelivered mail: Grüße Bcc: x");

    let report = message.delivery_report().unwrap();
    assert_eq!(report.reporting_mta(), Some("mx.example.org"));
    assert_eq!(report.arrival_date(), Some(date));
    assert_eq!(report.original_message_id(), Some("1@example.com"));
    assert_eq!(report.field("Original-Envelope-Id"), Some("E1"));
    let [kim, zoe] = report.recipients() else { panic!("{report:?}") };
    assert_eq!((kim.action(), kim.original_address()), (Some("failed"), Some("desk@example.org")));
    assert!(kim.diagnostic_code().unwrap().starts_with("550-Kein Empf?nger Action: delivered x"));
    assert_eq!((zoe.address(), zoe.status()), ("zoë+a@example.org", Some("4.4.1")));
    assert_eq!(zoe.field("Remote-MTA"), Some("dns; in.example.org"));
}

#[test]
fn any_message_can_be_bounced() {
    for (name, raw) in fixtures() {
        let original = mail(raw);
        let builder = DeliveryReportBuilder::new(&original, "mx.example.org");
        let builder = builder.to("zoe@example.com").recipient(failure());
        let short = built(builder.clone().into_builder().unwrap());
        assert!(short.diagnostics().iter().all(|it| it.severity() != Severity::Error), "{name}");
        let whole = built(builder.return_body(true).into_builder().unwrap());
        for message in [&short, &whole] {
            let report = message.delivery_report().unwrap();
            assert_eq!(report.recipients().len(), 1, "{name}");
            assert_eq!(report.original_message_id(), original.message_id().as_deref(), "{name}");
        }
        if original.raw().is_ascii() {
            let returned = whole.entity("1.3").unwrap().decoded();
            assert_eq!(mail(returned).text(), original.text(), "{name}");
        }
    }
}

#[test]
fn a_delivery_report_that_would_be_wrong_is_refused() {
    let attempt = |address, status| Some(DeliveryAttempt::new(address, Action::Failed, status));
    for (original, attempt, field) in [
        ("Return-Path: <>\n\n", Some(failure()), "Return-Path"),
        ("From: zoe@example.com\n\n", Some(failure()), "Return-Path"),
        (ORIGINAL, None, "Final-Recipient"),
        (ORIGINAL, attempt("a@example.org\r\nAction: x", "5.0.0"), "Final-Recipient"),
        (ORIGINAL, attempt("ä@example.org\n", "5.0.0"), "Final-Recipient"),
        (ORIGINAL, attempt("a@example.org", "550"), "Status"),
        (ORIGINAL, attempt("a@example.org", "5.01.1"), "Status"),
        (ORIGINAL, attempt("a@example.org", "2.0.0"), "Status"),
        (ORIGINAL, Some(failure().field("action", "delivered")), "action"),
        (ORIGINAL, Some(failure().field("A: b", "c")), "A: b"),
    ] {
        let original = mail(original);
        let builder = DeliveryReportBuilder::new(&original, "mx.example.org");
        let builder = attempt.into_iter().fold(builder, DeliveryReportBuilder::recipient);
        let error = builder.into_builder().unwrap_err().to_string();
        assert!(error.starts_with(field), "{error}");
    }
}

#[test]
fn a_read_receipt_reads_back_and_lints_clean() {
    let original = mail(ORIGINAL);
    for automatic in [false, true] {
        let builder = ReadReceiptBuilder::new(&original, "kim@example.org", Handling::Deleted)
            .automatic_action(automatic)
            .sent_automatically(automatic)
            .user_agent("Example Mail 4.2");
        let message = built(builder.into_builder().unwrap());
        assert_eq!(message.diagnostics(), []);
        assert!(message.to().next().unwrap().address().eq_ignore_ascii_case("zoe@example.com"));
        let receipt = message.read_receipt().unwrap();
        assert_eq!(receipt.recipient(), Some("kim@example.org"));
        assert_eq!(receipt.original_message_id(), Some("1@example.com"));
        assert_eq!((receipt.disposition(), receipt.is_automatic()), (Some("deleted"), automatic));
        assert_eq!(receipt.field("Original-Recipient"), Some("rfc822; desk@example.org"));
    }
}

#[test]
fn a_read_receipt_that_the_rfc_forbids_is_refused() {
    let request = "Disposition-Notification-To: zoe@example.com";
    for (fields, allowed_by_hand) in [
        ("Return-Path: <zoe@example.com>".to_owned(), false),
        (format!("{request}\nContent-Type: message/disposition-notification"), false),
        (format!("{request}\nDisposition-Notification-Options: a=optional,b; c=Required,d"), false),
        (request.to_owned(), true),
        (format!("Return-Path: <Zoe@example.com>\n{request}"), true),
        (format!("Return-Path: <zoe@example.com>\n{request}, lee@example.com"), true),
    ] {
        let original = mail(format!("{fields}\n\n"));
        let builder = ReadReceiptBuilder::new(&original, "kim@example.org", Handling::Displayed);
        assert_eq!(builder.clone().into_builder().is_ok(), allowed_by_hand, "{fields}");
        assert!(builder.sent_automatically(true).into_builder().is_err(), "{fields}");
    }
}
