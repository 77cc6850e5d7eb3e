//! What servers use, on any bytes: IMAP, reports, authentication results, signing, detached bodies.

#![no_main]

use std::hint::black_box;

use libfuzzer_sys::fuzz_target;
use mimewright::crypto::{Digest, Signature};
use mimewright::diagnostic::Code;
use mimewright::imap::{BodyStructure, Envelope, FetchItem, Section};
use mimewright::report::{
    Action, DeliveryAttempt, DeliveryReportBuilder, Handling, ReadReceiptBuilder,
};
use mimewright::{Message, Part};

fuzz_target!(|data: &[u8]| {
    // The last line also serves as a FETCH item and as the type of a detached body.
    let last_line = data.rsplit(|&byte| byte == b'\n').next().unwrap_or_default();
    detached(last_line, data);
    detached(b"multipart/mixed; boundary=b", data);
    let Ok(message) = Message::parse(data) else { return };
    request(&message, &String::from_utf8_lossy(last_line));
    imap(&message);
    reports(&message, data);
    signing(&message, data);
    for field in message.header().fields() {
        black_box((field.authentication_results(), field.tags()));
    }
});

fn detached(content_type: &[u8], body: &[u8]) {
    if let Ok(message) = Message::parse_body(content_type, body) {
        assert_eq!(message.header().fields().len(), 1);
        assert_eq!(message.root().raw_body(), body);
        assert_eq!(message.edit().to_body().unwrap().bytes(), body);
    }
    let parts = [Part::new("text/plain", body), Part::new("application/octet-stream", body)];
    let written = Part::multipart("mixed", parts).to_body().unwrap();
    let read = Message::parse_body(written.content_type(), written.bytes()).unwrap();
    assert!(read.root().children().map(|it| it.raw_body()).eq([body; 2]));
}

fn request(message: &Message<'_>, text: &str) {
    let items =
        [text.to_owned(), format!("BODY[{text}]"), format!("BODY[HEADER.FIELDS.NOT ({text})]")];
    for item in items.iter().filter_map(|it| it.parse::<FetchItem>().ok()) {
        assert!(!item.response_name().contains(['\r', '\n']));
        black_box(item.to_wire(message).ok());
    }
    if let Ok(section) = text.parse::<Section>() {
        assert_eq!(section.to_string().parse(), Ok(section));
    }
}

fn imap(message: &Message<'_>) {
    assert_one_list(&Envelope::of(message.header()).to_wire());
    assert_one_list(&BodyStructure::of(message.root()).to_wire());
    for entity in message.entities().take(20) {
        let section = Section::of(entity);
        assert_eq!(section.entity(message), Some(entity));
        assert_eq!(section.bytes(message).unwrap().len(), BodyStructure::of(entity).size());
        black_box(section.decoded(message).ok());
    }
}

/// Checks that no text from the mail has left its string, or ended the list or the line.
fn assert_one_list(wire: &[u8]) {
    let (mut at, mut depth) = (0, 0);
    while at < wire.len() {
        assert!(depth > 0 || at == 0);
        match wire[at] {
            b'(' => depth += 1,
            b')' => depth -= 1,
            b'"' => loop {
                at += 1;
                match wire[at] {
                    b'"' => break,
                    b'\\' => at += 1,
                    byte => assert!(!matches!(byte, 0 | b'\r' | b'\n' | 0x80..)),
                }
            },
            b'{' => {
                let end = at + wire[at..].iter().position(|&byte| byte == b'}').unwrap();
                let size: usize = str::from_utf8(&wire[at + 1..end]).unwrap().parse().unwrap();
                assert!(!wire[end + 3..][..size].contains(&0));
                at = end + 2 + size;
            }
            byte => assert!(b" NIL0123456789".contains(&byte)),
        }
        at += 1;
    }
    assert_eq!(depth, 0);
}

fn reports(message: &Message<'_>, data: &[u8]) {
    if let Some(report) = message.delivery_report() {
        black_box((report.reporting_mta(), report.arrival_date()));
        for it in report.recipients() {
            black_box((it.has_failed(), it.status(), it.diagnostic_code()));
        }
    }
    // Few inputs have the header of a bounce, so each is also read as the text of one.
    let as_prose = Message::parse_owned([b"From: MAILER-DAEMON\n\n", data].concat());
    black_box((message.bounce(), as_prose.map(|it| it.bounce()).is_ok()));
    if let Some(it) = message.read_receipt() {
        black_box((it.disposition(), it.original_message_id(), it.is_automatic()));
    }
    if let Some(it) = message.feedback_report() {
        black_box((it.source_ip(), it.original_sender(), it.original_recipients().count()));
    }

    let attempt = DeliveryAttempt::new("kim@example.org", Action::Failed, "5.1.1")
        .diagnostic_code(String::from_utf8_lossy(data));
    let bounce = DeliveryReportBuilder::new(message, "mx.example.org").to("zoe@example.com");
    let bounce = bounce.recipient(attempt).return_body(data.len().is_multiple_of(2));
    let raw = bounce.into_builder().unwrap().build().unwrap().to_vec().unwrap();
    // A returned message may put the report past a limit.
    if let Ok(bounce) = Message::parse(&raw) {
        assert_eq!(bounce.delivery_report().unwrap().recipients().len(), 1);
    }
    let receipt = ReadReceiptBuilder::new(message, "kim@example.org", Handling::Displayed);
    black_box(receipt.into_builder().and_then(|it| it.build()).ok());
}

fn signing(message: &Message<'_>, data: &[u8]) {
    black_box((message.signed(), message.encrypted()));
    for entity in message.entities().take(20) {
        black_box(entity.signed().map(|it| (it.content(), it.signature())));
        black_box(entity.encrypted().map(|it| (it.ciphertext(), it.open(data))));
    }
    let (mut draft, mut seen) = (message.edit(), Vec::new());
    let signer = |content: &[u8]| {
        seen = content.to_vec();
        Ok(Signature::open_pgp("-----BEGIN PGP SIGNATURE-----\n", Digest::Sha256))
    };
    // Where a header with stray lines and bare CRs ends can depend on the fields that follow.
    let is_unsteady = message.diagnostics().iter().any(|it| it.code() == Code::StrayHeaderLine)
        && data.windows(2).any(|pair| pair[0] == b'\r' && pair[1] != b'\n');
    if let Ok(draft) = draft.sign(signer)
        && !is_unsteady
        && let Ok(signed) = Message::parse_owned(draft.to_vec().unwrap())
    {
        assert_eq!(signed.signed().unwrap().content().unwrap(), seen);
    }
}
