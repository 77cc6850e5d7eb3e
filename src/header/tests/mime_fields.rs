//! The fields of RFC 2045 and RFC 2183, apart from their parameters.

use super::{field, findings};
use crate::diagnostic::Code;
use crate::header::TransferEncoding;

#[test]
fn the_four_forms_of_mime_version_are_the_same() {
    for value in [
        "1.0",
        "1.0 (produced by MetaSend Vx.x)",
        "(produced by MetaSend Vx.x) 1.0",
        "1.(produced by MetaSend Vx.x)0",
    ] {
        let raw = format!("MIME-Version: {value}");
        assert_eq!((field(&raw).mime_version(), findings(&raw)), (Some((1, 0)), vec![]));
    }
}

#[test]
fn a_media_type_is_the_likeliest_one() {
    for (value, expected) in [
        ("TEXT/Html;Charset=\"a b\"", Some("text/html; charset=\"a b\"")),
        ("(a) text (b) / (c) plain (d)", Some("text/plain")),
        ("\"text/html\"; charset=utf-8", Some("text/html; charset=utf-8")),
        ("multipart; boundary=x", Some("multipart/mixed; boundary=x")),
        ("image/; name=a", Some("application/octet-stream; name=a")),
        ("charset=utf-8", Some("text/plain; charset=utf-8")),
        ("nonsense", None),
        ("", None),
    ] {
        let raw = format!("Content-Type: {value}");
        assert_eq!(field(&raw).content_type().map(|found| found.to_string()).as_deref(), expected);
    }
}

#[test]
fn a_media_type_compares_and_converts() {
    let found = field("Content-Type: Text/Plain; charset=\"utf-8\" (a)").content_type().unwrap();
    assert_eq!((found.main_type(), found.subtype()), ("text", "plain"));
    assert_eq!(found, "TEXT/plain");
    assert_eq!(found.to_mime(), Some(mime::TEXT_PLAIN_UTF_8));
}

#[test]
fn the_mime_crate_gets_no_escapes() {
    for value in [r#""a\\b""#, r#""a\"b""#] {
        let raw = format!("Content-Type: text/plain; name={value}");
        assert_eq!(field(&raw).content_type().unwrap().to_mime(), None);
    }
}

#[test]
fn an_unknown_disposition_is_an_attachment_and_a_missing_one_is_neither() {
    // RFC 2183 §2
    let example = "attachment; filename=genome.jpeg;\r\n modification-date=\"Wed, 12 Feb 1997 16:29:51 -0500\"";
    assert_eq!(findings(&format!("Content-Disposition: {example}")), []);
    for (value, expected) in [
        (example, ("attachment", false, true)),
        ("INLINE; filename=genome.jpeg", ("inline", true, false)),
        ("\"inline\"; filename=genome.jpeg", ("inline", true, false)),
        ("x-other; filename=genome.jpeg", ("x-other", false, true)),
        ("; filename=genome.jpeg", ("", false, false)),
        ("filename=genome.jpeg", ("", false, false)),
    ] {
        let raw = format!("Content-Disposition: {value}");
        let found = field(&raw).disposition().into_owned();
        assert_eq!((found.kind(), found.is_inline(), found.is_attachment()), expected);
        assert_eq!(found.parameter("FileName").as_deref(), Some("genome.jpeg"));
    }
}

#[test]
fn transfer_encodings_are_known_by_their_letters() {
    use Code::{MisspeltEncoding, PrivateEncoding, UnknownEncoding};
    use TransferEncoding::*;
    for (value, expected, code) in [
        ("bAsE64 (a)", Base64, None),
        ("binary", Binary, None),
        ("8-bit", EightBit, Some(MisspeltEncoding)),
        ("7 bit", SevenBit, Some(MisspeltEncoding)),
        ("quoted_printable", QuotedPrintable, Some(MisspeltEncoding)),
        ("\"base64\";", Base64, Some(MisspeltEncoding)),
        ("8bit boundary=x", EightBit, Some(MisspeltEncoding)),
        ("", SevenBit, Some(MisspeltEncoding)),
        ("uuencode", Uuencode, Some(MisspeltEncoding)),
        ("x-uue", Uuencode, Some(PrivateEncoding)),
        ("x-my-new-encoding", Unknown, Some(PrivateEncoding)),
        ("rot13", Unknown, Some(UnknownEncoding)),
    ] {
        let raw = format!("Content-Transfer-Encoding: {value}\r\n");
        assert_eq!(field(&raw).transfer_encoding(), expected, "{value:?}");
        assert_eq!(findings(&raw), Vec::from_iter(code.map(|code| (code, value))));
    }
}
