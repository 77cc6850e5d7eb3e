//! Reading delivery reports, read receipts and abuse reports.

use mimewright::DeliveryReport;

use crate::support::{mail, multipart};

fn status(fields: &str) -> String {
    format!("Content-Type: message/delivery-status\n\n{fields}")
}

fn report(fields: &str) -> DeliveryReport {
    mail(multipart("report", &["\nSorry.", &status(fields)])).delivery_report().unwrap()
}

#[test]
fn every_status_part_is_read() {
    let recipient = |name| format!("Final-Recipient: rfc822; {name}@example.com\nAction: failed\n");
    let attached = format!("Content-Type: message/rfc822\n\n{}", status(&recipient("inner")));
    let parts = [
        &status("We could not hand over your mail.\n"),
        &status(&format!("Reporting-MTA: dns; mx.example.com\n\n{}", recipient("kim"))),
        &attached,
        &format!("Content-Type: message/global-delivery-status\n\n{}", recipient("zoë")),
    ];
    let report = mail(multipart("report", &parts.map(String::as_str))).delivery_report().unwrap();
    let addresses: Vec<_> = report.recipients().iter().map(|it| it.address()).collect();
    assert_eq!(addresses, ["kim@example.com", "zoë@example.com"]);
    assert_eq!(report.reporting_mta(), Some("mx.example.com"));
    assert_eq!(mail(attached).delivery_report(), None);
}

#[test]
fn a_comment_in_a_delivery_report_is_no_content() {
    let report = report(
        "Reporting-MTA: (a; b) dns; mx.example.com (tcp-daemon)\n\n\
         Final-Recipient: rfc822 (type); kim@example.com (Kim (=?utf-8?q?=29?=))\n\
         Action: (final) failed\nStatus: (code) 5.1.1\n\t(unknown user)\n\
         Diagnostic-Code: smtp (x); 550 No user (sorry)\n",
    );
    assert_eq!(report.reporting_mta(), Some("mx.example.com"));
    let [kim] = report.recipients() else { panic!("{report:?}") };
    assert_eq!((kim.address(), kim.action()), ("kim@example.com", Some("failed")));
    assert_eq!((kim.status(), kim.has_failed()), (Some("5.1.1"), true));
    assert_eq!(kim.diagnostic_code(), Some("550 No user (sorry)"));
    assert_eq!(kim.field("Action"), Some("(final) failed"));
}

#[test]
fn an_address_is_read_by_its_type() {
    for (value, address) in [
        (r"utf-8; zo\x{EB}@example.com", "zoë@example.com"),
        (r"UTF-8;\x{1F600}\x{2B}\x{5C}x{41}@example.com", r"😀+\x{41}@example.com"),
        (r"utf-8; a\x{D800}\x{0A}\x{+41}\x{@example.com", r"a\x{D800}\x{0A}\x{+41}\x{@example.com"),
        (r"rfc822; zo\x{EB}@example.com", r"zo\x{EB}@example.com"),
        (r#"rfc822; "a (b); <c"@example.com"#, r#""a (b); <c"@example.com"#),
        (r#"rfc822; <"a<b"@example.com>"#, r#""a<b"@example.com"#),
        ("rfc822; Kim Roe <kim@example.com>", "kim@example.com"),
        ("<kim@example.com>", "kim@example.com"),
        ("rfc/822;kim@example.com", "kim@example.com"),
        ("x400; /C=US/S=Roe/", "/C=US/S=Roe/"),
        ("rfc822;\nOriginal-Recipient: rfc822; kim@example.com", "kim@example.com"),
    ] {
        let report = report(&format!("Final-Recipient: {value}\n"));
        assert_eq!(report.recipients()[0].address(), address, "{value}");
    }
}

#[test]
fn a_message_that_expired_has_failed() {
    for (action, has_failed) in [("Expired", true), ("failure", true), ("delayed", false)] {
        let report = report(&format!("Final-Recipient: kim@example.com\nAction: {action}\n"));
        let kim = &report.recipients()[0];
        assert_eq!((kim.action(), kim.has_failed()), (Some(action), has_failed));
    }
}

#[test]
fn a_reply_that_is_not_indented_hides_no_field() {
    let report = report(
        "Final-Recipient: rfc822; kim@example.com\n\
         Diagnostic-Code: smtp; 550-No such user.\n550 See this: the manual\nAction: failed\n",
    );
    let kim = &report.recipients()[0];
    assert_eq!(kim.diagnostic_code(), Some("550-No such user. 550 See this: the manual"));
    assert!(kim.has_failed());
}

#[test]
fn a_comment_in_a_read_receipt_is_no_content() {
    let notice = |fields| format!("Content-Type: message/disposition-notification\n\n{fields}");
    let fields = "Final-Recipient: rfc822; kim@example.com (Kim)\n\
                  Original-Message-ID: (yours) <1@example.com>\n\
                  Disposition: (rule) automatic-action/MDN-sent-automatically; deleted (spam; old)";
    let receipt =
        mail(multipart("report", &[&notice("Prose."), &notice(fields)])).read_receipt().unwrap();
    assert_eq!(receipt.recipient(), Some("kim@example.com"));
    assert_eq!(receipt.original_message_id(), Some("1@example.com"));
    assert_eq!((receipt.disposition(), receipt.is_automatic()), (Some("deleted"), true));
}

#[test]
fn an_abuse_report_names_the_message_and_its_source() {
    let feedback = "Content-Type: message/feedback-report\n\n\
                    Feedback-Type: (user) Abuse\nUser-Agent: Loop/1.0 (beta)\nVersion: 1\n\
                    Original-Mail-From: <news@example.com>\n\
                    Original-Rcpt-To: <kim@example.org>\nOriginal-Rcpt-To: lee@example.org (Lee)\n\
                    Received-Date: Tue, 12 Mar 2024 09:15:00 +0000\n\
                    Source-IP: IPv6:2001:DB8::1 (out.example.com)\n\n\
                    Reported-URI: https://example.com/a_(b)\nReported-URI: mailto:x@example.com\n";
    let returned = "Content-Type: message/rfc822\n\nMessage-ID: <1@example.com>\n\nBuy.";
    let message = mail(multipart("report", &["\nSpam.", feedback, returned]));
    let report = message.feedback_report().unwrap();
    assert_eq!(report.feedback_type(), Some("abuse"));
    assert_eq!(report.original_sender(), Some("news@example.com"));
    assert!(report.original_recipients().eq(["kim@example.org", "lee@example.org"]));
    assert_eq!(report.original_message_id(), Some("1@example.com"));
    assert_eq!(report.source_ip(), "2001:db8::1".parse().ok());
    assert_eq!(report.arrival_date().unwrap().timestamp(), 1_710_234_900);
    assert_eq!(report.field("user-agent"), Some("Loop/1.0 (beta)"));
    let uris = ["https://example.com/a_(b)", "mailto:x@example.com"];
    assert!(report.fields_named("Reported-URI").eq(uris));
    assert_eq!(mail(returned).feedback_report(), None);
}
