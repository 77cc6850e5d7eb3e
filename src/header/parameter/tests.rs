//! Tests of reading conforming and damaged parameters.

use proptest::prelude::*;

use super::{Parameters, find};
use crate::diagnostic::Code;
use crate::header::tests::{field, findings, made_of, seeded};

/// Asserts the parameters, given as `name=value|name=value`, and the findings.
#[track_caller]
fn assert_reads(parameters: &str, expected: &str, expected_findings: &[(Code, &str)]) {
    let raw = format!("Content-Type: a/b{parameters}\r\n");
    let content_type = field(&raw).content_type().unwrap();
    let mut read = Vec::new();
    for (name, value) in content_type.parameters() {
        assert_eq!(content_type.parameter(&name).as_ref(), Some(&value));
        read.push(format!("{name}={value}"));
    }
    assert_eq!(read.join("|"), expected, "{parameters:?}");
    assert_eq!(findings(&raw), expected_findings, "{parameters:?}");
}

#[test]
fn conforming_parameters_have_no_finding() {
    for (parameters, expected) in [
        // RFC 2045 §5.1
        ("; charset=us-ascii (Plain text)", "charset=us-ascii"),
        ("; CharSet=\"us-ascii\"", "charset=us-ascii"),
        // RFC 2231 §3, §4 and §4.1
        (
            "; access-type=URL;\r\n URL*0=\"ftp://\";\r\n URL*1=\"cs.utk.edu/pub/moore/bulk-mailer/bulk-mailer.tar\"",
            "access-type=URL|url=ftp://cs.utk.edu/pub/moore/bulk-mailer/bulk-mailer.tar",
        ),
        (
            ";\r\n title*=us-ascii'en-us'This%20is%20%2A%2A%2Afun%2A%2A%2A",
            "title=This is ***fun***",
        ),
        (
            "; title*0*=us-ascii'en'This%20is%20even%20more%20; title*1*=%2A%2A%2Afun%2A%2A%2A%20; title*2=\"isn't it!\"",
            "title=This is even more ***fun*** isn't it!",
        ),
        (" (a) ; (b) x (c) = (d) \"1; \\\"2\\\"\r\n 3\" (e); y=\"\"", "x=1; \"2\" 3|y="),
        ("; name*2=\" c\"; name*0*=utf-8''%C3; name*1*=%A4%25", "name=ä% c"),
        ("; name*0*=koi8-r''%F3; name*1*=%CD; name*2=\"%25\"", "name=См%25"),
        ("; name=a.pdf; name*=''a%2Epdf", "name=a.pdf"),
        ("; name*=utf-8''%3D%3Futf-8%3Fq%3Fa%3F%3D", "name==?utf-8?q?a?="),
        ("; boundary=\"=?utf-8?q?a?=\"", "boundary==?utf-8?q?a?="),
        (r#"; name="C:\\a\\b"; x="a\b""#, r"name=C:\a\b|x=ab"),
    ] {
        assert_reads(parameters, expected, &[]);
    }
}

#[test]
fn each_repair_has_its_finding() {
    use Code::*;
    for (parameters, expected, code, at) in [
        ("; a=1;", "a=1", EmptyParameter, ";"),
        (";; a=1", "a=1", EmptyParameter, ";"),
        (" a=1", "a=1", MissingSemicolon, "a=1"),
        ("; a=\"1\"\r\n b=\"2\"", "a=1|b=2", MissingSemicolon, "b=\"2\""),
        ("; a=1 b=2", "a=1|b=2", MissingSemicolon, "b=2"),
        ("; a=1, b=2", "a=1|b=2", MissingSemicolon, "b=2"),
        ("; latin1; a=1", "a=1", InvalidParameter, "latin1"),
        ("; a=\"1\"x; b=2", "a=1|b=2", InvalidParameter, "x"),
        (
            "; name=Seed order (2).pdf; a=1",
            "name=Seed order (2).pdf|a=1",
            UnquotedParameter,
            "Seed order (2).pdf",
        ),
        ("; name=a(1.pdf; a=1", "name=a(1.pdf|a=1", UnquotedParameter, "a(1.pdf"),
        ("; boundary=--=_Part/7:41", "boundary=--=_Part/7:41", UnquotedParameter, "--=_Part/7:41"),
        (
            "; name=\"the \"best\" plan\"",
            "name=the \"best\" plan",
            UnquotedParameter,
            "\"the \"best\" plan\"",
        ),
        (
            r#"; name="C:\temp\a.pdf""#,
            r"name=C:\temp\a.pdf",
            Code::UnescapedBackslash,
            r"C:\temp\a.pdf",
        ),
        ("; a=; b=2", "a=|b=2", UnquotedParameter, ""),
        ("; name=\"a b.pdf; a=1", "name=a b.pdf|a=1", UnclosedQuote, "\"a b.pdf"),
        (" (unclosed; a=1", "a=1", UnclosedQuote, "(unclosed"),
        ("; a=1; A=2", "a=1", RepeatedParameter, "A=2"),
        ("; a*0=1; a*0=2", "a=1", RepeatedParameter, "a*0=2"),
        ("; a=1; a*=''2", "a=2", RepeatedParameter, "a=1"),
        ("; filename=a; filename*=''b", "filename=b", ConflictingFilenames, "filename=a"),
        ("; a*1=x; a*2=y", "a=xy", InvalidParameterSections, "a*1=x"),
        ("; a*0=x; a*01=y", "a=xy", InvalidParameterSections, "a*01=y"),
        ("; a*=x%20y", "a=x y", InvalidExtendedParameter, "a*=x%20y"),
        ("; a*=utf-8''5%", "a=5%", InvalidExtendedParameter, "a*=utf-8''5%"),
        ("; a*=\"utf-8''%C3%A4\"", "a=ä", InvalidExtendedParameter, "a*=\"utf-8''%C3%A4\""),
        ("; a*0*=utf-8''x; a*1*=utf-8''y", "a=xy", InvalidExtendedParameter, "a*1*=utf-8''y"),
        ("; a*=nonesuch''%C3%A4", "a=ä", UnknownCharset, "a*=nonesuch''%C3%A4"),
        ("; name=\"=?utf-8?q?=C3=A4?=\"", "name=ä", EncodedNameParameter, "=?utf-8?q?=C3=A4?="),
        (
            "; filename=\"=?utf-8?q?a?=\r\n =?utf-8?q?b?=\"",
            "filename=ab",
            MisplacedEncodedWord,
            "=?utf-8?q?a?=\r\n =?utf-8?q?b?=",
        ),
        (
            "; name*0=\"=?utf-8?q?=C3\"; name*1=\"=A4?=\"",
            "name=ä",
            MisplacedEncodedWord,
            "name*0=\"=?utf-8?q?=C3\"",
        ),
    ] {
        assert_reads(parameters, expected, &[(code, at)]);
    }
}

#[test]
fn a_file_name_survives_several_faults_at_once() {
    for parameters in [
        "filename==?utf-8?q?=C3=A4;?= =?utf-8?q?b?=; size=3",
        "filename*=\"=?utf-8?q?=C3=A4;b?=\"",
        "filename*=; filename=\"ä;b\"",
    ] {
        let raw = format!("Content-Disposition: attachment; {parameters}");
        assert_eq!(field(&raw).disposition().parameter("filename").as_deref(), Some("ä;b"));
        assert!(findings(&raw).len() > 1, "{parameters:?}");
    }
}

#[test]
fn the_end_of_a_malformed_name_is_not_taken_for_a_parameter() {
    for skipped in ["x*name=a.exe", "x*0name=a.exe", "name**=a.exe", "*name=a.exe"] {
        assert_reads(&format!("; {skipped}; b=c"), "b=c", &[(Code::InvalidParameter, skipped)]);
    }
}

#[test]
fn a_boundary_keeps_its_bytes() {
    for (raw, expected) in [
        (&b"T: a/b; boundary=\"x\r\n y\xFF\""[..], &b"x y\xFF"[..]),
        (b"T: a/b; boundary*1=y; boundary*0=x", b"xy"),
    ] {
        let content_type = field(raw).content_type().unwrap();
        assert_eq!(content_type.boundary().as_deref(), Some(expected));
        assert_eq!(content_type.into_owned().boundary().as_deref(), Some(expected));
    }
}

#[test]
fn just_what_is_no_attribute_char_is_escaped() {
    for byte in 0..0x80 {
        let mut encoded = String::new();
        super::percent_encode(str::from_utf8(&[byte]).unwrap(), &mut encoded);
        assert_eq!(encoded.len() == 1, super::is_attribute_char(byte), "{byte}");
    }
}

const PIECES: &[&str] = &[
    "; name=",
    "; Name=b",
    ";name=\"c d\"",
    "; x=1",
    "; name*=",
    "; name*0=",
    ";",
    "=",
    "a",
    "\"",
    "\"é\"",
    " ",
    "\r\n ",
    "\\",
    "(c)",
    "%0A",
    "'",
    "\"=?utf-8?q?x?=\"",
];

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn the_fast_path_agrees_with_the_grammar(raw in made_of(PIECES, 5)) {
        if let Some(value) = super::find_plain(raw.as_bytes(), "name") {
            let by_grammar = find(raw.as_bytes(), "name").bytes();
            prop_assert_eq!(value, by_grammar.as_deref());
        }
    }

    #[test]
    fn what_is_displayed_reads_back(raw in made_of(PIECES, 5)) {
        let parameters = Parameters::new(raw.as_bytes(), None);
        let displayed = parameters.to_string();
        prop_assert_eq!(Parameters::new(displayed.as_bytes(), None), parameters);
    }
}
