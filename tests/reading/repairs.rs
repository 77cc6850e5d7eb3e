//! Faults of real mailers, each with the reading that its sender meant.

use mimewright::Message;
use mimewright::diagnostic::Code::{self, *};

use crate::agreement;
use crate::support::{leaves, mail, multipart};

/// Parses `raw`, which must have this diagnostic and stream as it parses.
fn repaired(raw: impl AsRef<[u8]>, code: Code) -> Message<'static> {
    let raw = raw.as_ref();
    agreement::check(raw, &[1]);
    let message = Message::parse_owned(raw.to_vec()).unwrap();
    let found = message.diagnostics().iter().any(|it| it.code() == code);
    assert!(found, "no {code} in {}", raw.escape_ascii());
    message
}

fn recipients(message: &Message) -> String {
    let each = message.to().map(|it| format!("{}|{}", it.name().unwrap_or(""), it.address()));
    each.collect::<Vec<_>>().join(" ")
}

#[test]
fn addresses() {
    for (value, expected) in [
        ("<Undisclosed-Recipient:;>", ""),
        ("\"undisclosed-recipients:;\"", ""),
        ("undisclosed-recipients:;@example.com", ""),
        ("<undisclosed-recipients:;@example.com>", ""),
        ("none:;@example.com, k@example.com", "|k@example.com"),
        ("'k@example.com', Zoe <'z@example.com'>", "|k@example.com Zoe|z@example.com"),
        ("'k@example.com'; o'neil@example.com", "|k@example.com |o'neil@example.com"),
        ("Kim [mailto:kim@example.com]", "Kim|kim@example.com"),
        ("Kim [kim@example.com]", "Kim|kim@example.com"),
        ("Kim <SMTP:kim@example.com>", "Kim|kim@example.com"),
        ("=?utf-8?q?Zoe_<zoe@example.com>?= <k@example.com", "Zoe <zoe@example.com>|k@example.com"),
        ("=?utf-8?q?a@b,_Kim?= <k@example.com>", "a@b, Kim|k@example.com"),
        ("kim@example.com (Kim Roe", "Kim Roe|kim@example.com"),
        (
            "=?utf-8?q?HR:_Kim?= <k@example.com>, b@example.com",
            "HR: Kim|k@example.com |b@example.com",
        ),
    ] {
        assert_eq!(recipients(&repaired(format!("To: {value}\n\n"), InvalidAddress)), expected);
    }
}

#[test]
fn half_of_a_character_is_no_backslash_or_quote() {
    let type_field = b"\nContent-Type: text/plain; charset=shift_jis\n\n";
    for (name, expected, code) in [
        (&b"\x95\\\x8e\x86"[..], "表紙", EightBitInField),
        (b"\x95\\\\\x8e\x86", "表紙", EightBitInField),
        (b"\x1b$B;3K\\$\"\x1b(B", "山本あ", ControlInField),
    ] {
        let raw = [b"To: \"", name, b"\" <k@example.com>", type_field].concat();
        assert_eq!(recipients(&repaired(raw, code)), format!("{expected}|k@example.com"));
    }
}

#[test]
fn dates() {
    for (value, expected) in [
        ("Di, 12 Mär 2024 09:15:00 +0100", "2024-03-12T09:15:00+01:00"),
        ("mar, 12 dic 2023 09:15:00 BRT", "2023-12-12T09:15:00-03:00"),
        ("12 Mar 2024 9:15 p.m. +0100", "2024-03-12T21:15:00+01:00"),
        ("20240312T091500Z", "2024-03-12T09:15:00+00:00"),
        ("=?utf-8?q?12_Mar_2024_09:15:00_+0100?=", "2024-03-12T09:15:00+01:00"),
    ] {
        let date = repaired(format!("Date: {value}\n\n"), InvalidDate).date();
        assert_eq!(date.unwrap().to_string(), expected);
    }
}

#[test]
fn ids() {
    let quoted = repaired("Message-ID: \"<1@example.com>\"\n\n", InvalidId);
    assert_eq!(quoted.message_id().unwrap(), "1@example.com");
    let words = "=?utf-8?q?=3C2=40exam?=\n =?utf-8?q?ple=2Ecom=3E_=3C3=40example=2Ecom=3E?=";
    let thread = repaired(
        format!("References: <1@example.com> {words} <4@example.com>\n\n"),
        InvalidCitedId,
    );
    assert!(thread.references().eq((1..=4).map(|number| format!("{number}@example.com"))));
    for words in ["=?us-ascii?q?a?=\n =?us-ascii?q?b@example.com?=", "=?utf-8?q?ab@example.com?="] {
        let image = repaired(format!("Content-ID: <{words}>\n\n"), InvalidId);
        assert_eq!(image.header().content_id().unwrap(), "ab@example.com");
    }
    let phrase = mail("In-Reply-To: =?utf-8?q?Kim?= <1@example.com>\n\n");
    assert!(phrase.in_reply_to().eq(["1@example.com"]));
}

#[test]
fn a_comment_after_a_parameter_stays_a_comment() {
    let message = mail("Content-Type: text/plain; charset=utf-8(a); name=b.txt (c)\n\n");
    let value = |name| message.root().content_type().parameter(name).unwrap().into_owned();
    assert_eq!([value("charset"), value("name")], ["utf-8", "b.txt"]);
}

#[test]
fn file_names() {
    for (value, expected, code) in [
        ("inline; filename='a b.pdf'", "a b.pdf", UnquotedParameter),
        ("inline; filename*=utf-8''a%20(b); size=3", "a (b)", UnquotedParentheses),
        ("inline; filename=a(b)", "a(b)", UnquotedParentheses),
        ("inline filename=a(b)", "a(b)", UnquotedParameter),
        ("inline; filename=a.pdf\"", "a.pdf", UnquotedParameter),
        ("inline; filename=\"\"a.pdf\"\"", "a.pdf", UnquotedParameter),
        ("inline; filename=\"a; b.pdf; size=3", "a; b.pdf", UnclosedQuote),
        ("inline; filename*=utf-8'%C3%A9.pdf", "é.pdf", InvalidExtendedParameter),
        ("inline; filename*0*=utf-8''%C; filename*1*=3%A9.pdf", "é.pdf", InvalidExtendedParameter),
        ("inline; filename=\"=?utf-8?b?w6kucGRm\"", "é.pdf", InvalidEncodedWord),
        ("=?utf-8?q?inline=3B_filename=3D=22=C3=A9.pdf=22?=", "é.pdf", InvalidDisposition),
        ("inline\nfilename=a.pdf", "a.pdf", StrayHeaderLine),
    ] {
        let message = repaired(format!("Content-Disposition: {value}\n\n"), code);
        assert_eq!(message.header().filename().unwrap(), expected);
    }
    let message =
        repaired("Content-Type: =?utf-8?q?image/png=3B_name=3Da?=\n\n", InvalidContentType);
    assert_eq!(message.root().content_type().to_string(), "image/png; name=a");
}

#[test]
fn bodies() {
    for (label, body, expected, code) in [
        ("8BITMIME", "a=41", "a=41", MisspeltEncoding),
        ("none", "a=41", "a=41", MisspeltEncoding),
        ("ISO-8859-1", "a=41", "a=41", MisspeltEncoding),
        ("quoted-printible", "a=41", "aA", MisspeltEncoding),
        ("b64", "YWJj", "abc", MisspeltEncoding),
        ("base64", "YWJj\n-- \nThe garden list\n", "abc", Base64ForeignByte),
        ("base64", "\nHello,\nall is well", "\nHello,\nall is well", UnencodedText),
        ("base64", "<P>HI</P>", "<P>HI</P>", UnencodedText),
        ("base64", "Привет", "Привет", UnencodedText),
    ] {
        let message = repaired(format!("Content-Transfer-Encoding: {label}\n\n{body}"), code);
        assert_eq!(message.text().unwrap(), expected);
    }
}

#[test]
fn base64_after_a_line_of_prose_is_still_decoded() {
    let body = format!("this is a text piece!\n{}\n", "YWJj".repeat(19));
    let message = mail(&format!("Content-Transfer-Encoding: base64\n\n{body}"));
    assert!(message.text().unwrap().ends_with("abcabc"));
}

#[test]
fn a_multipart_opens_under_an_unknown_encoding() {
    let raw = format!("Content-Transfer-Encoding: mixed\n{}", multipart("mixed", &["\none"]));
    assert_eq!(leaves(&repaired(raw, EncodedContainer)), ["1.1 one"]);
}

#[test]
fn related_html_is_the_body_even_after_its_images() {
    let image = "Content-Type: image/png\nContent-ID: <i@example.com>\n\npng";
    let html = "Content-Type: text/html\nContent-ID: <h@example.com>\n\nHello";
    let message = mail(&multipart("related", &[image, html, html]));
    assert_eq!((message.html().unwrap(), message.attachments().count()), ("Hello".into(), 2));
}

#[test]
fn a_message_in_an_unknown_kind_of_text_is_shown() {
    assert_eq!(mail("Content-Type: text/text\n\nHello").text().unwrap(), "Hello");
    assert_eq!(mail("Content-Type: text/csv\n\n1,2").text(), None);
}
