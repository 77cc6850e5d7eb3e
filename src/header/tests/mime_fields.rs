//! The fields of RFC 2045 and RFC 2183 apart from their parameters: what each rule accepts, and
//! that recovery and the fast paths agree with the rules.

use proptest::prelude::*;
use proptest::sample::select;

use super::{field, findings, made_of, seeded};
use crate::diagnostic::{Code, Findings};
use crate::header::lexical::{Parsed, cfws, inside, unescape, whole};
use crate::header::rfc2045::*;
use crate::header::{TransferEncoding, content_type};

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

#[track_caller]
fn assert_language<'a, T>(
    rule: impl Fn(&'a [u8]) -> Parsed<'a, T>,
    accepted: &[&'a str],
    rejected: &[&'a str],
) {
    for (inputs, expected) in [(accepted, true), (rejected, false)] {
        for input in inputs {
            assert_eq!(whole(&rule, input.as_bytes()).is_some(), expected, "{input:?}");
        }
    }
}

#[test]
fn a_token_is_visible_ascii_without_tspecials() {
    let accepted: Vec<u8> = (0..=255).filter(|&b| whole(token, &[b]).is_some()).collect();
    let expected =
        "!#$%&'*+-.0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ^_`abcdefghijklmnopqrstuvwxyz{|}~";
    assert_eq!(accepted, expected.as_bytes());
}

#[test]
fn the_rules_for_words_accept_just_their_abnf() {
    assert_language(attribute, &["a", "name*0*"], &["", "a b", "\"a\"", "é"]);
    assert_language(x_token, &["x-a", "X--"], &["x-", "x -a", "x- a", "xa"]);
    assert_language(composite_type, &["Message", "multipart", "x-a"], &["text", "messages"]);
    assert_language(discrete_type, &["TEXT", "font", "x-a"], &["message", "texture", "chemical"]);
    assert_language(r#type, &["video", "multipart", "model"], &["", "chemical", "*"]);
    assert_language(subtype, &["svg+xml", "vnd.a_b", "3gpp", "x-{a}"], &["", "*", "-a", "a%"]);
    assert_language(mechanism, &["7BIT", "base64", "x-uue"], &["7bits", "uuencode", "\"8bit\""]);
    assert_language(
        value,
        &["a", "\"\"", "\"a;\\\"\r\n b\""],
        &["", "a/b", "\"a", "\"a\"b\"", "\"a\\\"", "\"\x1B$B$\"\x1B(B\""],
    );
    assert_language(parameter, &["a=b", "a (c) = \"b\""], &["a", "a=", "=b", "a=b c", "a=b=c"]);
}

#[test]
fn the_rules_for_fields_accept_just_their_abnf() {
    assert_language(
        content,
        &["text/plain", " (a) x-a / b (c); d=e ; f=\"\" (g)"],
        &[" text", " text/plain;", " a/b"],
    );
    assert_language(description, &["", " \"a (\r\n b"], &[" a\r\nb"]);
    assert_language(encoding, &[" (a) Binary"], &["", " 8bit;"]);
    assert_language(id, &[" <a@b> (c)", " <\"a b\" @ [c]>"], &[" a@b", " <a>", " <a@b> <c@d>"]);
    assert_language(
        mime_extension_field,
        &["content-x", "Content-"],
        &["Contents", "Content-A B", "Content-A:"],
    );
    assert_language(version, &[" 1.(a)0", " 012.34567890123"], &[" 1", " 1.0.0", " 1.a"]);
}

/// One of each list of choices, with white space and comments between them.
fn spaced(choices: &'static [&'static [&'static str]]) -> impl Strategy<Value = String> {
    let gap = || select(&["", "", "", "", " ", "\r\n\t", "(a;=>\\))", " (\"(b)) "][..]);
    let pieces: Vec<_> = choices.iter().map(|&choice| (select(choice), gap())).collect();
    pieces.prop_map(|pieces| pieces.into_iter().flat_map(<[&str; 2]>::from).collect())
}

const TYPE: &[&[&str]] = &[
    &[""],
    &["text", "multipart", "Message", "X-a", "font"],
    &["/"],
    &["plain", "plainer", "mixed", "HTML", "x-{", "a.b+c"],
];
const PARAMETER: &[&[&str]] = &[
    &[";"],
    &["a", "B", "charset", "c'%"],
    &["="],
    &["a", "'B'", "\"\"", "\"a; b=c\"", "\"\\\"\\a\"", "\"é\r\n (\"", "\"=?utf-8?q?a?=\""],
];
const PIECES: &[&str] = &["; a=b", ";", " ", "=", "a", "\"", "\"b\"", "(", ")", "\\", ",", "/"];

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn a_conforming_type_is_read_as_the_rules_read_it(
        start in spaced(TYPE),
        parameters in prop::collection::vec(spaced(PARAMETER), 0..4),
    ) {
        let raw = format!("Content-Type:{start}{}", parameters.concat());
        let by_rule = whole(content, field(&raw).raw_value()).unwrap();
        let read = field(&raw).content_type().unwrap();
        prop_assert_eq!(read.main_type().as_bytes(), by_rule.main_type.to_ascii_lowercase());
        prop_assert_eq!(read.subtype().as_bytes(), by_rule.subtype.to_ascii_lowercase());

        let mut expected: Vec<(String, String)> = Vec::new();
        for written in &parameters {
            let (_, (_, (name, value))) = nom::Parser::parse(&mut (cfws, parameter), &written.as_bytes()[1..]).unwrap();
            let name = String::from_utf8(name.to_ascii_lowercase()).unwrap();
            let value = if value[0] == b'"' { unescape(inside(value)) } else { value.into() };
            if expected.iter().all(|(earlier, _)| *earlier != name) {
                expected.push((name, String::from_utf8(value.into()).unwrap()));
            }
        }
        let all: Vec<_> = read.parameters().map(|(name, value)| (name.into(), value.into())).collect();
        prop_assert_eq!(&all, &expected);
        for (name, value) in &expected {
            prop_assert_eq!(&read.parameter(name).unwrap(), value);
        }
    }

    #[test]
    fn recovery_finds_a_fault_just_where_the_rules_reject_a_type(
        start in spaced(TYPE),
        rest in made_of(PIECES, 5),
    ) {
        let raw = format!("Content-Type:{start} {rest}");
        let mut found = Findings::keeping(9).within(raw.as_bytes());
        content_type::check(field(&raw).raw_value(), None, &mut found);
        let is_repaired = found.take().iter().any(|it| it.code() != Code::RepeatedParameter);
        prop_assert_eq!(is_repaired, whole(content, field(&raw).raw_value()).is_none());
    }

    #[test]
    fn a_conforming_encoding_is_read_as_the_rules_read_it(
        value in spaced(&[&[""], &["7bit", "8BIT", "binary", "Quoted-Printable", "base64", "x-base64", "X-8bit"]]),
    ) {
        let raw = format!("Content-Transfer-Encoding:{value}");
        let by_rule = TransferEncoding::of(whole(encoding, value.as_bytes()).unwrap());
        let written = value.to_ascii_lowercase();
        let is_private = written.contains("x-");
        prop_assert_eq!(by_rule == TransferEncoding::Unknown, is_private);
        prop_assert!(is_private || written.contains(by_rule.name()));
        prop_assert_eq!(field(&raw).transfer_encoding(), by_rule);
        prop_assert_eq!(TransferEncoding::recover(value.as_bytes()), by_rule);
    }

    #[test]
    fn a_conforming_id_is_read_as_the_rules_read_it(
        value in spaced(&[&[""], &["<"], &["a", "a.b", "\"a>b\""], &["@"], &["c", "c.d", "[1]"], &[">"]]),
    ) {
        let raw = format!("Content-ID:{value}");
        let by_rule = whole(id, value.as_bytes()).unwrap();
        // Message-ID is read by the code that also recovers a Content-ID.
        for raw in [&raw, &format!("Message-ID:{value}")] {
            let read: Vec<_> = field(raw).ids().map(|id| id.as_bytes().to_vec()).collect();
            prop_assert_eq!(read, [by_rule.to_vec()]);
        }
        prop_assert!(findings(&raw).iter().all(|&(code, _)| code == Code::ObsoleteSyntax));
    }

    #[test]
    fn a_conforming_version_is_read_as_the_rules_read_it(
        value in spaced(&[&[""], &["1", "01", "23"], &["."], &["0", "00", "4"]]),
    ) {
        let raw = format!("MIME-Version:{value}");
        let (major, minor) = whole(version, field(&raw).raw_value()).unwrap();
        let number = |digits| str::from_utf8(digits).unwrap().parse().unwrap();
        prop_assert_eq!(field(&raw).mime_version(), Some((number(major), number(minor))));
    }
}
