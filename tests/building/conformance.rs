//! What the builder must not write, whatever it is given.

use std::collections::BTreeMap;

use mimewright::diagnostic::Severity;
use mimewright::header::TransferEncoding::{Base64, Binary, EightBit, QuotedPrintable, SevenBit};
use mimewright::{Attachment, Builder, Part, Transport};
use proptest::collection::vec;
use proptest::option::weighted;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use super::properties::transport;
use super::{mail, refusal, sent, shape, written};

#[track_caller]
fn assert_refused(builder: Builder<'_>, reason: &str) {
    let error = refusal(builder.transport(Transport::EightBit)).to_string();
    assert!(error.contains(reason), "{error}");
}

#[test]
fn the_mime_version_is_exactly_one_point_zero() {
    assert_refused(mail().field("MIME-Version", "01.00"), "MIME-Version");
}

#[test]
fn an_unregistered_top_level_type_is_not_written() {
    let by_name = sent(mail().attach(Attachment::bytes("water.xyz", "3\n")));
    assert_eq!(shape(&by_name)[1], "1.1 application/octet-stream base64");
    assert_refused(mail().body(Part::new("chemical/x-xyz", "3\n")), "no registered top-level type");
}

#[test]
fn a_fragment_is_numbered_from_one_to_its_total() {
    for numbers in ["number=0", "number=two", "number=3; total=2", "number=1; total=x"] {
        let fragment = Part::new(format!("message/partial; id=a; {numbers}"), "A: b\n");
        assert_refused(mail().body(fragment), "count fragments from 1");
    }
}

#[test]
fn an_external_body_has_its_id_inside() {
    let external = Part::new("message/external-body; access-type=local-file; name=a", "A: b\n\n");
    assert_refused(mail().body(external.field("Content-ID", "<a@example.com>")), "no Content-ID");
}

#[test]
fn a_signed_multipart_has_two_7bit_parts_and_both_parameters() {
    let signature = || Part::new("application/pgp-signature", "AA\r\n");
    let signed = |parts: Vec<Part<'static>>| Part::multipart("signed", parts);
    let with_micalg = |parts| mail().body(signed(parts).parameter("micalg", "pgp-sha256"));
    assert_refused(with_micalg(vec![Part::text("Hi")]), "exactly two parts");
    assert_refused(with_micalg(vec![Part::text("é"), signature()]), "only 7bit");
    assert_refused(mail().body(signed(vec![Part::text("Hi"), signature()])), "micalg");
    let message = sent(with_micalg(vec![Part::text("Hi"), signature()]));
    let protocol = message.root().content_type().parameter("protocol");
    assert_eq!(protocol.unwrap(), "application/pgp-signature");
}

#[test]
fn a_report_has_a_type_and_a_7bit_status() {
    let report = |status| mail().body(Part::multipart("report", [Part::text("Hi"), status]));
    let status = |text| Part::new("message/delivery-status", text);
    assert_refused(report(Part::text("Hi")), "report-type");
    assert_refused(report(status("Reporting-MTA: dns; é\n")), "8-bit bytes");
    let message = sent(report(status("Reporting-MTA: dns; a\n")));
    assert_eq!(message.root().content_type().parameter("report-type").unwrap(), "delivery-status");
}

#[test]
fn a_resending_has_an_author_and_a_date() {
    let to = || mail().field("Resent-To", "kim@example.com");
    let from = || to().field("Resent-From", "lee@example.com");
    let on_the_body = mail().body(Part::text("").field("Resent-To", "kim@example.com"));
    for builder in [to(), from(), on_the_body] {
        assert_refused(builder, "incomplete block");
    }
    sent(from().field("Resent-Date", "2024-03-13T09:15:00Z"));
}

#[test]
fn a_return_path_is_one_address_or_empty() {
    for value in ["nobody", "<nobody>", "Kim <kim@example.com>", "<a@example.com>, <b@example.com>"]
    {
        assert_refused(mail().field("Return-Path", value), "Return-Path");
    }
    for (value, path) in [("kim@example.com", "<kim@example.com>"), ("", "<>"), ("<>", "<>")] {
        assert_eq!(written(&sent(mail().field("Return-Path", value)), "Return-Path"), path);
    }
}

const TYPES: &[&str] = &[
    "text/plain",
    "text/html",
    "text/calendar",
    "image/png",
    "application/pgp-signature",
    "chemical/x-xyz",
    "message/delivery-status",
    "message/global-delivery-status",
    "message/partial; id=a; number=1",
    "message/external-body; access-type=x-a",
];

const CONTENTS: &[&str] = &["", "Hi\n", "Content-ID: <a@example.com>\r\n\r\n", "A: é\r\n", "\0\r"];

const SUBTYPES: &[&str] = &[
    "mixed",
    "alternative",
    "related",
    "related; type=\"image/gif\"",
    "digest",
    "report",
    "report; report-type=delivery-status",
    "encrypted",
    "signed; micalg=sha-256",
    "signed; micalg=sha-256; protocol=\"application/pkcs7-signature\"",
];

const FIELDS: &[(&str, &str)] = &[
    ("Content-ID", "<a@example.com>"),
    ("Content-Description", "Grüße"),
    ("Content-Disposition", "attachment; size=big"),
    ("Content-Disposition", "inline; filename=\"é\""),
    ("Content-Language", "en"),
    ("MIME-Version", "1.0"),
    ("Resent-From", "kim@example.com"),
    ("Sender", "kim@example.com"),
];

fn part() -> impl Strategy<Value = Part<'static>> {
    fn varied(part: impl Strategy<Value = Part<'static>>) -> impl Strategy<Value = Part<'static>> {
        let encoding = select(&[SevenBit, EightBit, Binary, QuotedPrintable, Base64][..]);
        (part, weighted(0.1, encoding), weighted(0.2, select(FIELDS))).prop_map(
            |(part, encoding, field)| {
                let part = encoding.into_iter().fold(part, Part::transfer_encoding);
                field.into_iter().fold(part, |part, (name, value)| part.field(name, value))
            },
        )
    }
    let leaf =
        (select(TYPES), select(CONTENTS), any::<bool>()).prop_map(|(media, content, is_file)| {
            let file = Attachment::bytes("a", content).with_content_type(media);
            if is_file { file.into() } else { Part::new(media, content) }
        });
    varied(leaf).prop_recursive(2, 6, 2, |inner| {
        varied(
            (select(SUBTYPES), vec(inner, 1..4)).prop_map(|(it, parts)| Part::multipart(it, parts)),
        )
    })
}

#[test]
fn any_tree_is_refused_or_lints_clean() {
    let (mut runner, cases) = (TestRunner::deterministic(), (part(), transport()));
    let (mut built, mut examples) = (0, BTreeMap::new());
    for _ in 0..3000 {
        let (part, transport) = cases.new_tree(&mut runner).unwrap().current();
        if let Ok(draft) = mail().transport(transport).body(part).build() {
            for fault in
                draft.diagnostics().unwrap().iter().filter(|it| it.severity() > Severity::Note)
            {
                examples.entry(fault.code().to_string()).or_insert_with(|| draft.outline());
            }
            built += 1;
        }
    }
    assert!(examples.is_empty(), "{examples:#?}");
    assert!(built > 500, "{built}");
}
