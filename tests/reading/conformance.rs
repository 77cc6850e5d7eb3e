//! What lint accepts and reports at the edges of each rule. The cases use the shorthand of
//! `diagnostics.rs`.

use mimewright::diagnostic::Code::{self, *};
use mimewright::{Message, Parser};

use crate::diagnostics::bytes;

#[track_caller]
fn assert_codes(cases: &[(&str, &[Code])]) {
    for &(case, expected) in cases {
        let diagnostics = Message::parse_owned(bytes(case)).unwrap().diagnostics();
        assert_eq!(
            diagnostics.iter().map(|it| it.code()).collect::<Vec<_>>(),
            expected,
            "{case:?}"
        );
    }
}

#[test]
fn encoded_words_conform_in_comments_and_never_in_received() {
    assert_codes(&[
        ("^To: Kim (see =?utf-8?q?a.b?= here) Roe <kim@example.com>\n\n", &[]),
        ("^To: kim@example.com (Kim (=?utf-8?q?Ro=C3=A9?=))\n\n", &[]),
        (
            "^To: Kim (a) =?utf-8?q?a.b?= (b) <kim@example.com>\n\n",
            &[ObsoleteSyntax, InvalidEncodedWord],
        ),
        ("^To: kim(=?utf-8?q?a?=)@example.com\n\n", &[]),
        ("^To: =?utf-8?q?a?=(b)@example.com\n\n", &[MisplacedEncodedWord]),
        ("^To: Kim (a=?utf-8?q?b?=) Roe <kim@example.com>\n\n", &[MisplacedEncodedWord]),
        ("^To: kim@example.com (=?utf-8?q?a\"b?=)\n\n", &[InvalidEncodedWord]),
        ("^Received: from =?utf-8?q?a?= by b; 1 Jan 2024 00:00 +0000\n\n", &[MisplacedEncodedWord]),
        ("^Subject: …\n =?utf-8?q?a?=\n\n", &[]),
    ]);
}

#[test]
fn a_wide_label_is_an_error_only_if_the_data_needs_it() {
    let case = |labels: [&str; 3], data: &str| {
        let [outer, middle, leaf] = labels.map(|it| format!("Content-Transfer-Encoding: {it}\n\n"));
        let message = "Content-Type: message/rfc822\n";
        format!("^{message}{outer}{message}{middle}Content-Type: image/png\n{leaf}{data}")
    };
    assert_codes(&[
        (&case(["7bit", "7bit", "8bit"], "plain"), &[WideLabel]),
        (&case(["7bit", "7bit", "binary"], "plain\n"), &[WideLabel]),
        (&case(["7bit", "8bit", "8bit"], "ÿ ÿ"), &[WideLabel, NarrowContainer]),
        (&case(["8bit", "8bit", "binary"], "ÿ"), &[WideLabel]),
        (&case(["8bit", "8bit", "binary"], "\0"), &[WideLabel, NarrowContainer]),
        (&case(["8bit", "8bit", "binary"], "a¶"), &[WideLabel, NarrowContainer]),
        (&case(["8bit", "8bit", "binary"], &"…".repeat(14)), &[WideLabel, NarrowContainer]),
        (&case(["binary", "binary", "binary"], "\0¶ÿ"), &[]),
    ]);
}

#[test]
fn a_bare_lf_is_an_error_only_in_unencoded_lines_of_a_crlf_message() {
    assert_codes(&[
        ("^\na¶b¶", &[BareLf]),
        ("^Content-Transfer-Encoding: base64\n\nYWJj¶", &[MixedLineEnds]),
        ("^Content-Type: multipart/mixed; boundary=b\n\n--b\n\n\n--b--\n¶", &[MixedLineEnds]),
        (
            "From: a@example.com¶Date: 1 Jan 2024 00:00 +0000¶¶a¶b\n",
            &[LocalLineEnds, MixedLineEnds],
        ),
    ]);
}

#[test]
fn any_mime_field_needs_the_version_to_the_letter() {
    let case =
        |field: &str| format!("From: a@example.com\nDate: 1 Jan 2024 00:00 +0000\n{field}\n\n");
    assert_codes(&[
        (&case("Content-Disposition: inline"), &[MissingMimeVersion]),
        (&case("Content-ID: <a@example.com>"), &[MissingMimeVersion]),
        (&case("Content-Length: 0"), &[]),
        (&case("MIME-Version: 01.00"), &[InvalidMimeVersion]),
    ]);
}

#[test]
fn each_type_has_what_its_rfc_requires() {
    let two =
        |value: &str| format!("^Content-Type: {value}; boundary=b\n\n--b\n\n\n--b\n\n\n--b--");
    assert_codes(&[
        ("^Content-Type: x-chemical/xyz\n\n", &[]),
        ("^Content-Type: font/woff2\n\n", &[]),
        ("^Content-Type: image/*\n\n", &[UnregisteredType]),
        ("^Content-Type: message/partial; id=a; number=2; total=2\n\n", &[]),
        ("^Content-Type: message/partial; id=a; number=0\n\n", &[InvalidFragmentNumber]),
        ("^Content-Type: message/partial; id=a; number=3; total=2\n\n", &[InvalidFragmentNumber]),
        (
            "^Content-Type: message/external-body; access-type=url\nContent-ID: <a@b>\n\nA: b\n\n",
            &[MissingContentId],
        ),
        (&two("multipart/signed; protocol=\"a/b\"; micalg=sha-256"), &[]),
        (&two("multipart/signed; protocol=\"a/b\""), &[MissingParameter]),
        (&two("multipart/signed; micalg=sha-256"), &[MissingParameter]),
        (&two("multipart/encrypted"), &[MissingParameter]),
        (&two("multipart/report"), &[MissingParameter]),
        (
            "^Content-Type: message/global\nContent-Transfer-Encoding: base64\n\nA: b\n\n",
            &[UnencodedText],
        ),
        ("^Content-Disposition: inline; creation-date=soon\n\n", &[InvalidDispositionParameter]),
    ]);
}

#[test]
fn return_path_and_resent_fields_are_checked() {
    assert_codes(&[
        ("Return-Path: <>\nReturn-Path: (a) <@b:kim@example.com>\n^\n", &[]),
        ("Resent-From: kim@example.com\nResent-Date: 1 Jan 2024 00:00 +0000\n^\n", &[]),
        ("Resent-From: kim@example.com\n^\n", &[IncompleteResent]),
        ("Resent-Date: 1 Jan 2024 00:00 +0000\n^\n", &[IncompleteResent]),
        ("Return-Path: <kim>\n^\n", &[InvalidReturnPath]),
    ]);
}

#[test]
fn strict_mode_takes_what_the_large_mailers_write() {
    for case in [
        // Gmail
        "^Content-Type: multipart/related; boundary=b\n\n--b\n\n\n--b--",
        "^Subject: =?UTF-8?Q?aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa?=\n\n",
        // Outlook and Exchange
        "^Content-Disposition: attachment; size=3;\n creation-date=\"Mon, 01 Jan 2024 00:00:00 GMT\"\n\n",
        "Resent-From: <kim@example.com>\nReturn-Path: kim@example.com\n^\n",
        "^Content-Type: multipart/signed; protocol=\"application/x-pkcs7-signature\";\n\
         \tmicalg=2.16.840.1.101.3.4.2.1; boundary=b\n\n--b\n\n\n--b\n\n\n--b--",
        "^Content-Type: application/vnd.ms-excel.sheet.macroEnabled.12\nContent-Language: en-US\n\n",
        // Apple Mail
        "From: a@example.com\nDate: 1 Jan 2024 00:00 +0000\n\
         Mime-Version: 1.0 (Mac OS X Mail 16.0 \\(3774.300.61.1.2\\))\n\
         Content-Disposition: inline;\n\tfilename*=utf-8''Zoe%CC%88.pdf\n\
         Content-Type: application/pdf;\n\tx-unix-mode=0644;\n\tname=\"=?utf-8?Q?Zoe=CC=88=2Epdf?=\"\n\n",
        // Any mailer, for a file or an id that it was handed
        "^Content-Type: chemical/x-pdb\nIn-Reply-To: <no-domain>\n\n",
    ] {
        assert_eq!(Parser::new().strict(true).parse_owned(bytes(case)).err(), None, "{case:?}");
    }
}
