//! Tests of writing fields, and that they read back.

use proptest::prelude::*;

use super::{FieldError, FieldErrorKind, addresses, checked_address, parameterized, unstructured};
use crate::diagnostic::{Code, Severity};
use crate::header::tests::{field, findings, made_of, seeded};
use crate::header::{Address, Group, Mailbox};

/// The field that `write` gives, once it is known to be one conforming field.
#[track_caller]
fn written(write: impl FnOnce(&mut Vec<u8>) -> Result<(), FieldError>) -> String {
    let mut out = Vec::new();
    write(&mut out).unwrap();
    let raw = String::from_utf8(out).unwrap();
    for (index, line) in raw.strip_suffix("\r\n").unwrap().split("\r\n").enumerate() {
        assert_eq!(line.starts_with([' ', '\t']), index > 0, "{raw:?}");
        assert!(!line.trim_ascii().is_empty() && !line.contains(['\r', '\n']), "{raw:?}");
        assert!(line.len() <= if line.contains("=?utf-8?") { 76 } else { 998 }, "{raw:?}");
    }
    let is_note = |&(code, _): &(Code, &str)| code.severity() == Severity::Note;
    assert!(findings(&raw).iter().all(is_note), "{raw:?}: {:?}", findings(&raw));
    raw
}

#[test]
fn each_field_is_written_by_the_grammar_of_its_name() {
    for (name, value, expected) in [
        ("Subject", "Grüße Jörg", "=?utf-8?q?Gr=C3=BC=C3=9Fe_J=C3=B6rg?="),
        ("Subject", "Neue Bücher hier", "Neue =?utf-8?q?B=C3=BCcher?= hier"),
        ("Subject", "Привет", "=?utf-8?b?0J/RgNC40LLQtdGC?="),
        ("Subject", "see =?x?q?a?= here", "see =?utf-8?b?PT94P3E/YT89?= here"),
        ("Subject", " a b c ", "=?utf-8?q?_a?= b =?utf-8?q?c_?="),
        ("X-Note", "a\n\tb", "a\r\n\tb"),
        ("X-Note", "é\r\n b", "=?utf-8?b?w6k=?= b"),
        ("To", "\"Kim Roe\" <kim@example.org>", "Kim Roe <kim@example.org>"),
        ("To", "\"Roe, \\\"Kim\\\"\" <kim@example.org>", "\"Roe, \\\"Kim\\\"\" <kim@example.org>"),
        ("To", "Kim J. Roe <kim@example.org>", "\"Kim J. Roe\" <kim@example.org>"),
        (
            "To",
            "\"Röe, Kim\" <k@example.com>,a@example.com",
            "=?utf-8?q?R=C3=B6e=2C_Kim?= <k@example.com>, a@example.com",
        ),
        ("To", "=?x?q?a?= <k@example.com>", "=?utf-8?b?PT94P3E/YT89?= <k@example.com>"),
        (
            "Cc",
            "Team:a@example.com,b@example.com;,Gärtner:;",
            "Team: a@example.com, b@example.com;, =?utf-8?q?G=C3=A4rtner?= :;",
        ),
        ("Date", "2024-03-02T09:15:00-03:30", "Sat, 02 Mar 2024 09:15:00 -0330"),
        (
            "References",
            "1@example.com <2@example.com><3@example.com>",
            "<1@example.com> <2@example.com> <3@example.com>",
        ),
        ("List-Unsubscribe", "https://example.com/u?a=?b", "<https://example.com/u?a=?b>"),
        (
            "List-Help",
            "<mailto:a@example.com>(mail),<https://example.com>",
            "<mailto:a@example.com> (mail), <https://example.com>",
        ),
        ("List-Post", "NO (closed)", "NO (closed)"),
        ("List-Id", "Gärten <garden.example.org>", "=?utf-8?q?G=C3=A4rten?= <garden.example.org>"),
        ("Content-Type", "Text/Plain;charset=\"utf-8\"", "text/plain; charset=utf-8"),
        (
            "Content-Disposition",
            "inline; filename=\"Größe\"",
            "inline; filename*=utf-8''Gr%C3%B6%C3%9Fe",
        ),
        ("DKIM-Signature", "v=1;\n\tz==?x?q?a?=", "v=1;\r\n\tz==?x?q?a?="),
    ] {
        assert_eq!(
            written(|out| super::field(out, name, value, false)),
            format!("{name}: {expected}\r\n")
        );
    }
}

#[test]
fn utf8_transport_leaves_text_and_addresses_as_they_are() {
    for (name, value) in [("Subject", "Grüße Jörg"), ("To", "Jörg <jörg@bücher.example>")] {
        assert_eq!(
            written(|out| super::field(out, name, value, true)),
            format!("{name}: {value}\r\n")
        );
    }
}

#[test]
fn an_international_domain_takes_its_ascii_form() {
    let wire = checked_address("To", "Kim@Bücher.example", false).map_err(|error| error.kind());
    let expected = if cfg!(feature = "idna") {
        Ok("Kim@xn--bcher-kva.example".into())
    } else {
        Err(FieldErrorKind::NeedsIdna)
    };
    assert_eq!(wire, expected);
}

#[test]
fn long_tokens_are_never_split_or_folded_after_the_colon() {
    let long = "x".repeat(90);
    for (name, item, separator) in [
        ("Subject", long.clone(), ""),
        ("References", format!("<{long}@example.com>"), ""),
        ("List-Unsubscribe", format!("<https://example.com/{long}>"), ","),
    ] {
        let raw =
            written(|out| super::field(out, name, &format!("{item}{separator} {item}"), false));
        assert_eq!(raw, format!("{name}: {item}{separator}\r\n {item}\r\n"));
    }
}

#[test]
fn only_the_last_base64_word_is_padded() {
    let raw =
        written(|out| unstructured(out, "Subject", &format!("a{}", "語😀".repeat(30)), false));
    let mut words = raw.split_whitespace().rev().skip(1);
    assert!(raw.lines().count() > 3 && words.all(|word| !word.ends_with("=?=")), "{raw}");
}

#[test]
fn parameters_take_the_plainest_form_that_holds_them() {
    let long = "x".repeat(77);
    for (attribute, value, legacy, expected) in [
        ("name", "plan.pdf", true, " name=\"plan.pdf\"".to_owned()),
        ("name", "Größe.pdf", true, " name=\"=?utf-8?q?Gr=C3=B6=C3=9Fe=2Epdf?=\"".to_owned()),
        ("name", "Größe.pdf", false, " name*=utf-8''Gr%C3%B6%C3%9Fe.pdf".to_owned()),
        (
            "name",
            &long,
            true,
            format!("\r\n name*0=\"{}\";\r\n name*1=\"{}\"", &long[..65], &long[65..]),
        ),
        ("boundary", &long[..70], true, format!("\r\n boundary=\"{}\"", &long[..70])),
    ] {
        let raw =
            written(|out| parameterized(out, "Content-Type", "a/b", &[(attribute, value)], legacy));
        assert_eq!(raw, format!("Content-Type: a/b;{expected}\r\n"));
    }
}

#[test]
fn what_cannot_conform_is_refused_and_nothing_is_written() {
    use FieldErrorKind::*;
    let long_id = format!("{}@example.com", "x".repeat(990));
    for (name, value, expected) in [
        ("A B", "x", InvalidName),
        ("Date:", "x", InvalidName),
        ("--b", "x", InvalidName),
        ("Subject", "Hi\n\nx", LineBreak),
        ("Subject", "Hi\r\nBcc: a@example.com", LineBreak),
        ("Subject", "Hi\n", LineBreak),
        ("Subject", "Hi\r x", LineBreak),
        ("Received", "a\n \n b", LineBreak),
        ("To", "a\0@example.com", LineBreak),
        ("Message-ID", &long_id, TooLong),
        ("To", " ", Empty),
        ("Sender", "a@example.com, b@example.com", TooMany),
        ("Message-ID", "1@example.com 2@example.com", TooMany),
        ("To", "kim", MissingDomain),
        ("To", "Roe, Kim <kim@example.org>", InvalidAddress),
        ("To", "a@example.com (A) Bo <b@example.com>", InvalidAddress),
        ("To", "=?utf-8?q?a?=@example.com", InvalidAddress),
        ("To", "jörg@example.com", NeedsUtf8),
        ("Return-Path", "<jörg@example.com>", NeedsUtf8),
        ("Message-ID", "<logo>", InvalidId),
        ("Date", "today", InvalidDate),
        ("List-Help", "<https://example.com/a b>", InvalidUrl),
        ("List-Id", "Garden", InvalidListId),
        ("Content-Type", "a/b; boundary=\"a;b\"", InvalidBoundary),
        ("Content-Type", "text", Malformed(Code::InvalidContentType)),
        ("MIME-Version", "2.0", Malformed(Code::InvalidMimeVersion)),
    ] {
        let mut out = b"kept".to_vec();
        let error = super::field(&mut out, name, value, false).unwrap_err();
        assert_eq!(
            (error.kind(), error.field(), &out[..]),
            (expected, name, &b"kept"[..]),
            "{value:?}"
        );
    }
}

#[test]
fn a_type_and_its_parameter_names_are_checked() {
    let kind = |value, parameters: &[(&str, &str)]| {
        parameterized(&mut Vec::new(), "Content-Type", value, parameters, false).unwrap_err().kind()
    };
    assert_eq!(kind("text/plain; a=b", &[]), FieldErrorKind::InvalidType);
    assert_eq!(kind("a/b", &[("a*", "1")]), FieldErrorKind::InvalidParameter);
    assert_eq!(kind("a/b", &[("a", "1"), ("A", "2")]), FieldErrorKind::InvalidParameter);
    assert_eq!(kind("a/b", &[("a", "1\n")]), FieldErrorKind::LineBreak);
}

#[test]
fn an_error_names_the_field_the_value_and_the_remedy() {
    let error = checked_address("To", "kim\t", false).unwrap_err();
    assert_eq!(error.to_string(), r#"To: "kim\t" has no domain; write it as name@example.org"#);
}

const PIECES: &[&str] = &[
    "Kim",
    "a",
    "Grüße",
    "日本語の日本語の",
    "😀😀😀😀😀😀😀",
    " ",
    " ",
    "  ",
    "\t",
    "\u{a0}",
    "\u{feff}",
    "\x1b$B",
    ",",
    ".",
    ":",
    ";",
    "\"",
    "\\",
    "C:\\",
    "(",
    "<a@b>",
    "=?utf-8?q?a?=",
    "=?",
    "_",
    "%41",
    "'",
    "one two three four five six seven ",
    "xxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx",
];

/// Awkward text, which now and then is longer than a line may be.
fn awkward() -> impl Strategy<Value = String> {
    (made_of(PIECES, 7), prop_oneof![9 => Just(1), 1 => Just(40)])
        .prop_map(|(text, times)| text.repeat(times))
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn text_reads_back(text in awkward(), utf8: bool) {
        let raw = written(|out| unstructured(out, "Subject", &text, utf8));
        prop_assert!(utf8 || raw.is_ascii());
        prop_assert_eq!(field(&raw).text(), text);
    }

    #[test]
    fn names_read_back(name in awkward(), other in awkward(), utf8: bool) {
        let mailbox = |name| Mailbox::new("kim@example.com").with_name(name);
        let list: [Address<'_>; 3] = [
            mailbox(&*name).into(),
            Group::new(&*other, [mailbox(&*name), mailbox(&*other)]).into(),
            Group::new(&*name, []).into(),
        ];
        let raw = written(|out| addresses(out, "To", &list, utf8));
        prop_assert!(utf8 || raw.is_ascii());
        prop_assert_eq!(field(&raw).addresses().collect::<Vec<_>>(), list);
    }

    #[test]
    fn parameters_read_back(value in awkward(), legacy: bool) {
        let given = [("name", &*value), ("x", &*value)];
        let raw = written(|out| parameterized(out, "Content-Type", "a/b", &given, legacy));
        prop_assert!(raw.is_ascii() && raw.lines().all(|line| line.len() <= 78));
        let read: Vec<_> = field(&raw).content_type().unwrap().parameters().collect();
        prop_assert_eq!(read, given.map(|(name, value)| (name.into(), value.into())));
    }

    #[test]
    fn any_value_is_written_as_one_conforming_field_or_refused(text in made_of(PIECES, 4), end in "(\r|\n|\r\n| |<a:b>|\\)){0,3}", utf8: bool) {
        for name in ["Subject", "To", "References", "List-Id", "List-Help", "Content-Disposition", "Return-Path"] {
            let value = format!("{text}{end}");
            if super::field(&mut Vec::new(), name, &value, utf8).is_ok() && !value.contains("=?") {
                written(|out| super::field(out, name, &value, utf8));
            }
        }
    }
}
