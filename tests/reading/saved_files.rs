use mimewright::diagnostic::Code;
use mimewright::{Message, ParseError};

use crate::agreement;
use crate::support::fixtures_in;

/// The ways in which a clean file gets saved.
pub fn saved_forms(clean: &str) -> Vec<(&'static str, Vec<u8>)> {
    let mixed = |ends: &[&str]| -> String {
        let lines = clean.split_inclusive("\r\n").zip(ends.iter().cycle());
        lines.map(|(line, end)| line.replace("\r\n", end)).collect()
    };
    let utf16 = |mark: &str, order: fn(u16) -> [u8; 2]| {
        [mark, clean].concat().encode_utf16().flat_map(order).collect()
    };
    vec![
        ("LF", mixed(&["\n"]).into()),
        ("CR", mixed(&["\r"]).into()),
        ("CR CR LF", mixed(&["\r\r\n"]).into()),
        ("LF and CRLF", mixed(&["\n", "\r\n", "\r\n"]).into()),
        ("byte-order mark", format!("\u{feff}{clean}").into()),
        ("blank lines", format!("\r\n \n{clean}").into()),
        ("mbox line", format!("From zoe@example.com Tue Mar 12 09:15:00 2024\n{clean}").into()),
        ("UTF-16LE", utf16("\u{feff}", u16::to_le_bytes)),
        ("UTF-16BE without a mark", utf16("", u16::to_be_bytes)),
    ]
}

fn reading(raw: &[u8]) -> Vec<String> {
    let message = Message::parse(raw).unwrap();
    let mut facts = vec![format!("{:?} {:?}", message.text(), message.html())];
    for entity in message.entities() {
        // Unencoded content that is not text is never touched, so it keeps the file's line ends.
        let is_verbatim = entity.content_type().main_type() == "application"
            && entity.decoded() == entity.raw_body();
        let decoded = (entity.is_leaf() && !is_verbatim).then(|| entity.decoded());
        facts.push(format!("{} {:?} {decoded:?}", entity.path(), entity.header()));
    }
    facts.extend(message.attachments().map(|it| it.safe_filename()));
    facts
}

#[test]
fn a_saved_file_reads_as_the_clean_one_and_says_how_it_was_saved() {
    for (name, raw) in fixtures_in("fixtures") {
        let Ok(clean) = str::from_utf8(&raw) else {
            continue;
        };
        let notes = Message::parse(&raw).unwrap().diagnostics().len();
        for (form, saved) in saved_forms(clean) {
            assert_eq!(reading(&saved), reading(&raw), "{name}, {form}");
            let message = Message::parse(&saved).unwrap();
            assert!(message.diagnostics().len() > notes, "{name}, {form}");
            assert_eq!(message.edit().to_vec().unwrap(), saved, "{name}, {form}");
        }
    }
}

#[test]
fn a_stray_cr_in_a_field_ends_no_line() {
    let message = Message::parse(b"To: a@example.com\r\nSubject: a\rb\r\n\r\nc\rd").unwrap();
    assert_eq!(message.header().fields().len(), 2);
    assert_eq!(message.text().unwrap(), "c\rd");
}

#[test]
fn other_files_get_an_error_that_says_which_they_are() {
    for (start, said) in [
        (&b"\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1"[..], ".msg"),
        (b"!BDN\0\0\0\0SM", ".pst"),
        (b"%PDF-1.7\n", "PDF"),
        (b"PK\x03\x04\x14\0", "zip"),
        (b"\x1F\x8B\x08\0", "gzip"),
        (b"\x7FELF\x02\x01\x01\0", "binary data"),
    ] {
        let error = Message::parse(start).unwrap_err();
        assert!(
            matches!(error, ParseError::NotMail { .. }) && error.to_string().contains(said),
            "{error}"
        );
    }
    for empty in [&b""[..], b"\r\n \r\n", b"  ", b"\xEF\xBB\xBF", b"\xFF\xFE"] {
        assert_eq!(Message::parse(empty).unwrap_err(), ParseError::Empty, "{empty:?}");
    }
}

#[test]
fn the_property_list_of_an_emlx_file_may_have_any_form() {
    for list in ["<!DOCTYPE plist>", "\n<plist/>", "bplist00"] {
        let raw = format!("23\nSubject: a\n\n<?xml Text\n{list}");
        assert_eq!(Message::parse(raw.as_bytes()).unwrap().text().unwrap(), "<?xml Text\n");
    }
}

#[test]
fn an_emlx_file_ends_at_its_byte_count_if_a_property_list_follows() {
    let (mail, list) = ("Subject: a\n\nText\n", "<?xml version=\"1.0\"?>\n<plist/>\n");
    for (count, text) in
        [(17, "Text\n".to_owned()), (14, format!("Text\n{list}")), (999, format!("Text\n{list}"))]
    {
        let raw = format!("{count:<10}\n{mail}{list}");
        let message = Message::parse(raw.as_bytes()).unwrap();
        assert_eq!(
            (message.text().unwrap(), message.subject().unwrap()),
            (text.into(), "a".into())
        );
        assert!(message.diagnostics().iter().any(|it| it.code() == Code::EmlxFile));
        for size in [1, 7, 99] {
            agreement::check(raw.as_bytes(), &[size]);
        }
    }
}
