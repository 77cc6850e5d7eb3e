//! Edits to fields, and the line ends of the output.

use mimewright::{BuildError, Message};

use super::{MIXED, edit, fixture, try_edit, wire};

#[test]
fn setting_a_field_replaces_its_namesakes_in_place_or_adds_it() {
    for (before, after) in [
        ("a:1\nX-N: 1\n 2\nb:  2\nx-n: 3\n\nHi", "a:1\nX-N: new\nb:  2\n\nHi"),
        ("a:1\r\n\r\nHi", "a:1\r\nX-N: new\r\n\r\nHi"),
        ("a:1\r\rHi", "a:1\rX-N: new\r\rHi"),
        ("a:1\r\r\n\r\r\nHi", "a:1\r\r\nX-N: new\r\r\n\r\r\nHi"),
        ("a:1\nb:2", "a:1\nb:2\nX-N: new\n"),
        ("No header here\n", "X-N: new\n\nNo header here\n"),
    ] {
        assert_eq!(wire(&edit(before, |it| it.root().set_field("X-N", "new").map(drop))), after);
    }
}

#[test]
fn a_field_is_prepended_below_what_saving_put_on_top() {
    for top in ["", "\u{feff}", "From kim@example.org Tue Mar 12 09:15:00 2024\n"] {
        let edited =
            edit(format!("{top}a:1\n\nHi"), |it| it.root().prepend_field("X-N", "new").map(drop));
        assert_eq!(wire(&edited), format!("{top}X-N: new\na:1\n\nHi"));
    }
}

#[test]
fn adding_a_field_does_not_repair_a_missing_closing_delimiter() {
    let raw = fixture("damaged/truncated.eml");
    let edited = edit(&raw, |it| it.root().prepend_field("X-Seen", "yes").map(drop));
    let first = edited.header().fields().next().unwrap();
    assert_eq!(edited.raw()[first.span().end..], raw);
}

#[test]
fn the_fields_of_any_entity_can_change() {
    let edited = edit(MIXED, |draft| {
        draft.entity("1.1")?.set_field("Content-Language", "en")?;
        draft.entity("1.2")?.remove_field("content-type").map(drop)
    });
    let expected = MIXED.replace("Content-Type: image/png\n", "");
    assert_eq!(wire(&edited), expected.replace("--b \n", "--b \nContent-Language: en\n"));
}

#[test]
fn a_stray_line_stays_in_the_header_when_the_fields_after_it_go() {
    let edited =
        edit("A: b\nstray\nSubject: Hi\n\nBody", |it| it.root().remove_field("Subject").map(drop));
    assert_eq!(wire(&edited), "A: b\n stray\n\nBody");
}

#[test]
fn a_container_gets_its_missing_blank_line_before_a_change_inside() {
    let edited = edit("Content-Type: message/rfc822\n", |it| {
        it.entity("1.1")?.set_field("A", "b").map(drop)
    });
    assert_eq!(wire(&edited), "Content-Type: message/rfc822\n\nA: b\n\n");
}

#[test]
fn a_part_outlives_its_last_field() {
    let raw = "Content-Type: multipart/mixed; boundary=b\n\n--b\nA: b\n--b\n\nTwo\n--b--\n";
    let edited = edit(raw, |it| it.entity("1.1")?.remove_field("A").map(drop));
    assert_eq!(edited.root().children().count(), 2);
}

#[test]
fn a_field_that_would_not_conform_is_refused() {
    let injected = try_edit(MIXED, |it| it.root().set_field("Subject", "a\nBcc: b").map(drop));
    assert!(matches!(injected, Err(BuildError::Field(_))));
    let second = try_edit(MIXED, |it| it.root().prepend_field("MIME-Version", "1.0").map(drop));
    assert!(matches!(second, Err(BuildError::Conflict { .. })));
}

#[test]
fn a_type_may_change_only_if_the_structure_stays() {
    let digest = "Content-Type: multipart/digest; boundary=b\n\n--b\n\nA: b\n\n--b\nContent-Type: text/plain\n\nx\n--b--\n";
    for (raw, path, new, allowed) in [
        (MIXED, "1", Some("multipart/alternative; boundary=b"), true),
        (MIXED, "1", Some("multipart/mixed; boundary=c"), false),
        (MIXED, "1", Some("multipart/digest; boundary=b"), false),
        (MIXED, "1", Some("text/plain"), false),
        (MIXED, "1", None, false),
        (MIXED, "1.2", Some("image/gif"), true),
        (MIXED, "1.2", Some("message/global"), false),
        (MIXED, "1.2", Some("multipart/mixed; boundary=c"), false),
        (digest, "1.1", Some("message/rfc822"), true),
        (digest, "1.1", Some("text/plain"), false),
        (digest, "1.2", None, false),
    ] {
        let result = try_edit(raw, |draft| match new {
            Some(new) => draft.entity(path)?.set_field("Content-Type", new).map(drop),
            None => draft.entity(path)?.remove_field("Content-Type").map(drop),
        });
        assert_eq!(result.is_ok(), allowed, "{path} {new:?}");
    }
}

#[test]
fn setting_the_transfer_encoding_encodes_the_body() {
    let name = "Content-Transfer-Encoding";
    let edited = edit(MIXED, |it| it.entity("1.2")?.set_field(name, "base64").map(drop));
    assert_eq!(*edited.entity("1.2").unwrap().decoded(), *b"Two");
    assert!(wire(&edited).contains("VHdv"));
    assert!(try_edit(edited.raw(), |it| it.entity("1.2")?.remove_field(name).map(drop)).is_err());
    assert!(try_edit(MIXED, |it| it.root().set_field(name, "base64").map(drop)).is_err());
}

#[test]
fn the_whole_output_can_be_crlf_except_binary_content() {
    let raw = MIXED.replace("\n\nTwo", "\nContent-Transfer-Encoding: binary\n\nT\nwo");
    let edited = edit(&raw, |it| it.use_crlf(true).root().prepend_field("A", "b").map(drop));
    let expected = format!("A: b\n{raw}").replace('\n', "\r\n");
    assert_eq!(wire(&edited), expected.replace("T\r\nwo", "T\nwo"));
}

#[test]
fn the_envelope_follows_the_fields() {
    let message =
        Message::parse(b"From: zoe@example.com\nTo: <>\nBcc: lee@example.com\n\n").unwrap();
    let mut draft = message.edit();
    assert_eq!(draft.envelope().recipients(), ["lee@example.com"]);
    draft.root().set_field("To", "kim@example.org").unwrap().remove_field("Bcc").unwrap();
    assert_eq!(draft.envelope().recipients(), ["kim@example.org"]);
}

#[test]
fn an_appended_field_goes_last_and_keeps_its_namesakes() {
    let raw = "X-Tag: a\nSubject: Plan\n\nHi";
    let edited = edit(raw, |it| it.root().append_field("X-Tag", "b").map(drop));
    assert_eq!(wire(&edited), "X-Tag: a\nSubject: Plan\nX-Tag: b\n\nHi");
    assert!(try_edit(raw, |it| it.root().append_field("Subject", "B").map(drop)).is_err());
}
