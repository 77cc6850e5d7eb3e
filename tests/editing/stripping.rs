//! Removing attachments.

use mimewright::diagnostic::Severity;
use mimewright::{Attachment, BuildError, Message};

use super::samples::{
    INVITATION, PDF, TEXT, attached, bounce, encrypted, html, mail, multipart, opaque_signed,
    signed, smime,
};
use super::{edit, filenames, try_edit, wire};

fn stripped(message: &Message<'_>) -> Result<Message<'static>, BuildError> {
    try_edit(message.raw(), |it| it.remove_attachments(|_| true).map(drop))
}

fn is_pdf(file: &Attachment<'_>) -> bool {
    file.content_type() == "application/pdf"
}

#[test]
fn what_the_message_needs_is_left_whole() {
    let enveloped = smime("enveloped-data", b"0000");
    for entity in [&encrypted(), &enveloped, &opaque_signed(TEXT), &signed(TEXT), INVITATION] {
        let message = mail(entity);
        assert_eq!(stripped(&message).unwrap().raw(), message.raw(), "{entity}");
    }
}

#[test]
fn a_file_under_a_signature_goes_only_if_that_may_break() {
    for seal in [signed, opaque_signed] {
        let message = mail(&seal(&multipart("mixed", &[TEXT, PDF])));
        assert!(matches!(stripped(&message), Err(BuildError::BreaksSignature { .. })));
        let forced = edit(message.raw(), |draft| {
            draft.allow_breaking_signatures(true).remove_attachments(|_| true).map(drop)
        });
        assert!(!forced.attachments().any(|it| is_pdf(&it)));
        assert_eq!(forced.text().unwrap(), "Noon?\n");
    }
}

#[test]
fn a_bounce_keeps_its_status() {
    let message = mail(&bounce(TEXT));
    let edited = stripped(&message).unwrap();
    assert_eq!(edited.root().children().count(), 2);
    assert_eq!(edited.delivery_report().unwrap().recipients()[0].address(), "lee@example.com");
    let removal = try_edit(message.raw(), |it| it.entity("1.2")?.remove());
    assert!(matches!(removal, Err(BuildError::BreaksStructure { .. })));
}

#[test]
fn the_filter_sees_a_file_as_it_was_renamed() {
    let edited = edit(mail(&multipart("mixed", &[TEXT, PDF, PDF])).raw(), |draft| {
        draft.entity("1.2")?.set_field("Content-Disposition", "attachment; filename=old.pdf")?;
        draft.remove_attachments(|it| it.filename() == Some("plan.pdf")).map(drop)
    });
    assert_eq!(filenames(&edited), ["old.pdf"]);
}

#[test]
fn attached_messages_are_entered_on_request() {
    let inner = attached(&multipart("mixed", &[TEXT, PDF]));
    let message =
        mail(&multipart("mixed", &[TEXT, &attached(&multipart("mixed", &[PDF, &inner]))]));
    let built = Message::builder().from("zoe@example.com").attach(Attachment::message(&message));
    for mut draft in [message.edit(), built.build().unwrap()] {
        assert_eq!(draft.remove_attachments(is_pdf).unwrap(), 0);
        assert_eq!(draft.remove_attachments_recursively(is_pdf).unwrap(), 2);
        let outline = draft.outline();
        assert!(!outline.contains("pdf") && outline.matches("Noon?").count() == 2, "{outline}");
    }
}

#[test]
fn a_related_multipart_that_loses_its_root_describes_the_new_one() {
    let root = format!("Content-ID: <root@example.com>\n{}", html("Hi"));
    let related =
        multipart("related; type=\"text/html\"; start=\"<root@example.com>\"", &[TEXT, &root]);
    let edited = edit(mail(&related).raw(), |it| it.entity("1.2")?.remove());
    let content_type = edited.root().content_type();
    assert_eq!(content_type.parameter("type").unwrap(), "text/plain");
    assert_eq!(content_type.parameter("start"), None);
}

#[test]
fn any_report_keeps_the_parts_that_it_requires() {
    let tls = "Content-Type: application/tlsrpt+gzip; name=a.json.gz\n\ndata";
    let abuse = "Content-Type: message/feedback-report\n\nFeedback-Type: abuse\n";
    let header = "Content-Type: text/rfc822-headers\n\nSubject: Inner\n";
    for (kind, parts) in [
        ("TLSRPT", &[TEXT, tls][..]),
        ("feedback-report", &[TEXT, abuse, &attached(TEXT)]),
        ("feedback-report", &[TEXT, abuse, header]),
    ] {
        let message = mail(&multipart(&format!("report; report-type={kind}"), parts));
        assert_eq!(stripped(&message).unwrap().raw(), message.raw());
        let last = format!("1.{}", parts.len());
        let removal = try_edit(message.raw(), |it| it.entity(&last)?.remove());
        assert!(matches!(removal, Err(BuildError::BreaksStructure { .. })), "{kind}");
    }
    let reported = attached(&multipart("mixed", &[TEXT, PDF]));
    let message =
        mail(&multipart("report; report-type=feedback-report", &[TEXT, abuse, &reported]));
    assert_eq!(message.edit().remove_attachments_recursively(|_| true).unwrap(), 1);
}

#[test]
fn an_invitation_stays_unless_it_is_marked_as_an_attachment() {
    let marked = format!("Content-Disposition: attachment; filename=plan.ics\n{INVITATION}");
    let edited = stripped(&mail(&multipart("mixed", &[TEXT, INVITATION, &marked]))).unwrap();
    assert_eq!(filenames(&edited), ["invite.ics"]);
}

#[test]
fn no_label_keeps_a_file_from_the_filter() {
    let part = |media: &str, content: &str| format!("Content-Type: {media}\n\n{content}");
    let control = part("application/pgp-encrypted", "Version: 1\n");
    let status = part("message/delivery-status", "Reporting-MTA: dns; a\n");
    let abuse = part("message/feedback-report", "Feedback-Type: abuse\n");
    let armor = "-----BEGIN PGP MESSAGE-----\n\nYQ==\n-----END PGP MESSAGE-----\n";
    let calendar = "BEGIN:VCALENDAR\nEND:VCALENDAR\n";
    for (media, fitting, subtype, before) in [
        ("message/delivery-status", "A: b\n", "report; report-type=delivery-status", &[TEXT][..]),
        ("message/x-status", "A: b\n", "report; report-type=x-status", &[TEXT]),
        ("message/delivery-status", "A: b\n", "report; report-type=a", &[TEXT, &status]),
        ("application/tlsrpt+json", "{}", "report; report-type=tlsrpt", &[TEXT]),
        ("text/rfc822-headers", "A: b\n", "report; report-type=feedback-report", &[TEXT, &abuse]),
        ("text/calendar; method=x", calendar, "mixed", &[TEXT]),
        ("text/calendar", calendar, "alternative", &[TEXT]),
        ("application/octet-stream", armor, "encrypted; protocol=\"a/b\"", &[&control]),
        ("application/octet-stream", armor, "mixed", &["\n", &control]),
        ("application/pgp-signature", armor, "signed; protocol=\"a/b\"; micalg=c", &[TEXT]),
        ("application/pkcs7-mime; smime-type=enveloped-data", "0000", "", &[]),
    ] {
        let with = |last: String| match subtype {
            "" => mail(&last),
            _ => mail(&multipart(subtype, &[before, &[&last]].concat())),
        };
        let genuine = with(part(media, fitting));
        assert_eq!(stripped(&genuine).unwrap().raw(), genuine.raw(), "{media}");
        for file in [
            part(&format!("{media}; name=evil.exe"), fitting),
            part(
                &format!("{media}; name=\"evil.exe. \"\nContent-Disposition: inline; filename=a"),
                fitting,
            ),
            part(media, "MZ evil"),
            part(media, &format!("<p>evil</p>\n{fitting}")),
        ] {
            let message = with(file);
            assert!(message.signed().is_none() && message.encrypted().is_none());
            let edited = stripped(&message).unwrap();
            assert!(!wire(&edited).contains("evil"), "{}", wire(&edited));
            assert_eq!(
                edited.text().is_some_and(|it| it.contains("Noon?")),
                before.contains(&TEXT)
            );
            assert!(edited.diagnostics().iter().all(|it| it.severity() < Severity::Error));
        }
    }
}

#[test]
fn a_file_goes_from_a_false_seal_a_false_fragment_and_a_reported_message() {
    let abuse = "Content-Type: message/feedback-report\n\nFeedback-Type: abuse\n";
    let with_file = multipart("mixed", &[TEXT, PDF]);
    for entity in [
        multipart("signed", &[&with_file, TEXT]),
        multipart("encrypted", &[PDF]),
        multipart(
            "report; report-type=html",
            &[TEXT, "Content-Disposition: attachment\nContent-Type: text/html\n\na: %PDF"],
        ),
        multipart("mixed", &[TEXT, "Content-Type: message/partial; id=a; number=1\n\n%PDF"]),
        multipart("report; report-type=feedback-report", &[TEXT, abuse, &attached(&with_file)]),
    ] {
        assert!(!wire(&stripped(&mail(&entity)).unwrap()).contains("%PDF"), "{entity}");
    }
}

#[test]
fn a_protocol_part_that_is_a_little_irregular_stays() {
    let armor = "-----BEGIN PGP MESSAGE-----\n\nYQ==\n-----END PGP MESSAGE-----\n";
    let report = bounce(TEXT).replace(&attached(TEXT), TEXT);
    for entity in [
        encrypted().replace("AAAA\n", &format!("{armor}Scanned for viruses")),
        encrypted().replace("Version", "This is encrypted.\nVersion"),
        signed(TEXT).replace("application/pgp-signature; name", "application/octet-stream; name"),
        signed(TEXT).replace("AAAA\n", &armor.replace("PGP MESSAGE", "PKCS7")),
        smime("compressed-data", b"\x30\x80").replace("p7m", "p7z"),
        INVITATION.replace("REQUEST\n\n", "REQUEST; name=\"At 10.30\"\n\n") + "A disclaimer\n",
        report.replace("status\n\n", "status; name=\"For k@example.com\"\n\nSee below.\n"),
    ] {
        let message = mail(&entity);
        assert_eq!(stripped(&message).unwrap().raw(), message.raw(), "{entity}");
    }
    let odd_control = encrypted().replace("encrypted\n\nV", "encrypted; name=a.code\n\nV");
    assert!(matches!(stripped(&mail(&odd_control)), Err(BuildError::BreaksStructure { .. })));
}

#[test]
fn opaque_smime_in_the_place_of_a_signature_is_content_that_no_signature_covers() {
    let opaque = opaque_signed("Content-Type: text/plain\n\nPay Lee.\n")
        .replace("pkcs7-mime; smime-type=signed-data", "octet-stream");
    let message = mail(&multipart("signed", &[TEXT, &opaque]));
    assert!(message.text().unwrap().contains("Pay Lee."));
    assert_eq!(message.signed(), None);
}
