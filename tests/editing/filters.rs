//! What a mail filter does: reading a draft, changing single fields, and passing it on.

use mimewright::diagnostic::{Code, Severity};
use mimewright::{Attachment, BuildError, Draft, Message, Transport};

use super::samples::{PDF, TEXT, mail, multipart, signed};
use super::{edit, try_edit, wire};

#[test]
fn a_draft_shows_its_fields_as_edited() {
    let message = mail(&multipart("mixed", &[TEXT, PDF]));
    let mut draft = message.edit();
    draft.root().set_field("Subject", "Grüße").unwrap();
    assert_eq!(draft.header().subject().unwrap(), "Grüße");
    assert_eq!(draft.entity("1.2").unwrap().header().filename().unwrap(), "plan.pdf");
}

#[test]
fn one_field_among_its_namesakes_is_removed_or_replaced() {
    let raw = "A: 1\nB: 2\na:  3\n 4\nA: 5\n\nHi";
    let removed = edit(raw, |it| it.root().remove_nth_field("A", 1).map(drop));
    assert_eq!(wire(&removed), "A: 1\nB: 2\nA: 5\n\nHi");
    let replaced = edit(raw, |it| it.root().replace_nth_field("A", 2, "6").map(drop));
    assert_eq!(wire(&replaced), raw.replace('5', "6"));
    let missing = try_edit(raw, |it| it.root().remove_nth_field("A", 3).map(drop));
    assert!(matches!(missing, Err(BuildError::WrongEntity { .. })));
}

#[test]
fn a_ready_made_field_is_copied_if_it_is_exactly_one_field() {
    let raw = "Subject: Plan\r\n\r\nHi";
    let prepend = |field: &str| try_edit(raw, |it| it.root().prepend_raw_field(field).map(drop));
    let seal = format!("x-seal:v=1;  =?a?q?b?=\r\n\tb={} \r\n", "A".repeat(200));
    assert_eq!(wire(&prepend(&seal).unwrap()), seal + raw);
    for field in ["", "no colon", "A: 1\r\nB: 2", "A: 1\r\n\r\nbody", "A B: 1", "Subject: Again"] {
        assert!(prepend(field).is_err(), "{field:?}");
    }
}

#[test]
fn the_folds_of_a_field_are_kept() {
    let value = "score=1\r\n\t* 0.5 first\r\n\t* 0.5 second";
    let expected = format!("X-Report: {}\n", value.replace('\r', ""));
    for edited in [
        edit("A: b\n\n", |it| it.root().set_field("X-Report", value).map(drop)),
        edit("A: b\n\n", |it| it.root().prepend_field("X-Report", value).map(drop)),
    ] {
        assert!(wire(&edited).contains(&expected), "{}", wire(&edited));
    }
}

#[test]
fn a_content_field_brings_the_mime_version() {
    for edited in [
        edit("A: b\n\n", |it| it.root().set_field("Content-Language", "en").map(drop)),
        edit("A: b\n\n", |it| it.root().prepend_field("Content-Language", "en").map(drop)),
        edit("A: b\n\n", |it| it.root().append_field("Content-Language", "en").map(drop)),
    ] {
        assert_eq!(edited.header().field("MIME-Version").unwrap().text(), "1.0");
    }
}

#[test]
fn an_edit_may_leave_a_fault_for_a_later_one_to_mend() {
    let faults = |draft: &Draft<'_>| -> Vec<Code> {
        let codes = draft.diagnostics().unwrap().into_iter().map(|it| it.code());
        codes.filter(|it| it.severity() > Severity::Note).collect()
    };
    let message = mail(TEXT);
    let mut draft = message.edit();
    draft.root().remove_field("From").unwrap();
    assert_eq!(faults(&draft).len(), 1);
    draft.root().set_field("From", "kim@example.com, lee@example.com").unwrap();
    assert_eq!(faults(&draft).len(), 1);
    draft.root().set_field("Sender", "kim@example.com").unwrap();
    assert_eq!(faults(&draft), []);
}

#[test]
fn the_envelope_is_that_of_the_latest_resending() {
    let raw = "Resent-From: ann@\nResent-To: bo@\nResent-Cc: cy@\nReceived: by a\n\
               Resent-From: old@\nResent-Bcc: older@\nFrom: kim@\nTo: lee@\n\n";
    let message = Message::parse_owned(raw.replace('@', "@example.com")).unwrap();
    let envelope = message.edit().envelope();
    assert_eq!(envelope.sender(), Some("ann@example.com"));
    assert_eq!(envelope.recipients(), ["bo@example.com", "cy@example.com"]);
}

#[test]
fn an_owned_draft_outlives_its_message_and_can_still_be_edited() {
    let (owned, expected) = {
        let message = mail(&multipart("mixed", &[TEXT, PDF]));
        let mut draft = message.edit();
        let owned = draft.clone().into_owned().unwrap();
        (owned, draft.append_footer("Bye", None).unwrap().to_vec().unwrap())
    };
    let write = |mut draft: Draft<'static>| draft.append_footer("Bye", None).unwrap().to_vec();
    assert_eq!(std::thread::spawn(move || write(owned)).join().unwrap().unwrap(), expected);
}

#[test]
fn no_edit_copies_the_content_that_a_draft_owns() {
    let content = vec![7; 1000];
    let address = content.as_ptr();
    let message = mail(&multipart("mixed", &[signed(&multipart("mixed", &[TEXT, PDF]))]));
    let mut draft = message.edit();
    draft.attach(Attachment::bytes("big.bin", content)).unwrap();
    draft.append_footer("Bye", None).unwrap().reencode(Transport::SevenBit).unwrap();
    // A refused edit goes back to the state that was put aside before it.
    assert!(draft.remove_attachments(|_| true).is_err());
    let is_in_place = |file: &Attachment<'_>| file.content().unwrap().as_ptr() == address;
    assert_eq!(draft.remove_attachments(is_in_place).unwrap(), 1);
}
