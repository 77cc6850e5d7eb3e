//! Text, ids, trace and list fields, where findings point, and parsing values from strings.

use std::fmt::{Debug, Display};
use std::str::FromStr;

use super::{field, findings};
use crate::codec::charset::Charset;
use crate::diagnostic::{Code, Findings};
use crate::header::*;

#[test]
fn a_field_gives_its_parts_as_stored() {
    let field = Field::new(b"SubJect : a\r\n b\r\n", 8, 100, None);
    assert_eq!(
        (field.name(), field.raw_value(), field.span()),
        ("SubJect", &b" a\r\n b"[..], 100..117)
    );
    assert!(field.is("subject") && !field.is("subjec"));
}

#[test]
fn every_kind_of_fold_reads_the_same() {
    for fold in ["\r\n ", "\n ", "\r ", "\r\r\n ", "\r\n"] {
        assert_eq!(field(&format!("Subject:{fold}a{fold}b \r\n")).text(), "a b");
    }
}

#[test]
fn raw_text_is_utf8_or_else_in_the_fallback_charset() {
    let text = |raw| Field::new(raw, 1, 0, Charset::for_label("windows-1251")).text();
    assert_eq!(text("S: Сад".as_bytes()), "Сад");
    assert_eq!(text(b"S: \xD1\xE0\xE4"), "Сад");
    assert_eq!(text(b"S: \x1B$BMh=5\x1B(B"), "来週");

    let raw = b"S: a\xD1 \xE4b";
    let mut found = Findings::keeping(9).within(raw);
    field(raw).check(&mut found);
    let found: Vec<_> = found.take().iter().map(|f| (f.code(), f.span())).collect();
    assert_eq!(found, [(Code::EightBitInField, 4..7)]);
}

#[test]
fn findings_cover_the_bytes_at_fault() {
    use Code::*;
    let cases: &[(&str, &[(Code, &str)])] = &[
        ("Subject: a\0b", &[(ControlInField, "\0")]),
        ("Subject: Ernte für März", &[(Utf8InField, "ür Mä")]),
        ("To: a@example.com, b c , d@example.com", &[(InvalidAddress, "b c")]),
        (
            "To: \"Kim <k@example.com>",
            &[(InvalidAddress, "\"Kim <k@example.com>"), (UnclosedQuote, "\"")],
        ),
        ("Cc: \r\n", &[(InvalidAddress, "Cc:")]),
        ("Bcc: \r\n", &[]),
        (
            "Sender: a@example.com, b@example.com",
            &[(InvalidAddress, "a@example.com, b@example.com")],
        ),
        ("Date: Mon, 12 Mar 2024 09:15 +0000", &[(WrongWeekday, "Mon")]),
        ("Received: by example.com; yesterday", &[(InvalidDate, "yesterday")]),
        ("Message-ID: <1@example.com> (added)", &[]),
        ("Message-ID: <1@example.com> <2@example.com>", &[(InvalidId, "<2@example.com>")]),
        ("Content-ID: <logo>", &[(ContentIdWithoutDomain, "<logo>")]),
        ("Content-ID: <a logo>", &[(InvalidId, "<a logo>")]),
        ("Message-ID: <logo>", &[(InvalidId, "<logo>")]),
        ("In-Reply-To: Your \"note\" <1@example.com>", &[(ObsoleteSyntax, "Your \"note\"")]),
        ("Content-Type: text; charset=utf-8", &[(InvalidContentType, "text")]),
        (
            "Content-Disposition: filename=a",
            &[(InvalidDisposition, "filename=a"), (MissingSemicolon, "filename=a")],
        ),
        ("MIME-Version: 2.0", &[(InvalidMimeVersion, "2.0")]),
        ("DKIM-Signature: z=a=?utf-8?q?b?=", &[]),
    ];
    for &(raw, expected) in cases {
        assert_eq!(findings(raw), expected, "{raw:?}");
    }
}

#[test]
fn ids_lose_their_brackets() {
    let cases: &[(&str, &[&str], Option<Code>)] = &[
        (
            "References: <1234@local.machine.example>\r\n <3456@[10.0.0.1]>",
            &["1234@local.machine.example", "3456@[10.0.0.1]"],
            None,
        ),
        (
            "Message-ID  : <1234   @   local(blah)  .machine .example>",
            &["1234@local.machine.example"],
            Some(Code::ObsoleteSyntax),
        ),
        ("Message-ID: 1@example.com (added)", &["1@example.com"], Some(Code::InvalidId)),
        ("Message-ID: PM 4:51", &["PM 4:51"], Some(Code::InvalidId)),
        ("Message-ID: <1@example.com", &["1@example.com"], Some(Code::InvalidId)),
        ("Message-ID: <<1@example.com>>", &["1@example.com"], Some(Code::InvalidId)),
        ("Message-ID: <>", &[], Some(Code::InvalidId)),
        (
            "References: <12\r\n 34@example.com>,<5@example.com>",
            &["1234@example.com", "5@example.com"],
            Some(Code::InvalidCitedId),
        ),
        (
            "References: 1@example.com, 2@example.com",
            &["1@example.com", "2@example.com"],
            Some(Code::InvalidCitedId),
        ),
        (
            "In-Reply-To: <1@example.com>; from kim@example.com",
            &["1@example.com"],
            Some(Code::InvalidCitedId),
        ),
        ("In-Reply-To: your note", &[], Some(Code::ObsoleteSyntax)),
    ];
    for &(raw, expected, code) in cases {
        assert_eq!(field(raw).ids().collect::<Vec<_>>(), expected, "{raw:?}");
        assert_eq!(findings(raw).first().map(|&(code, _)| code), code, "{raw:?}");
    }
}

#[test]
fn received_gives_its_clauses() {
    let raw = "Received: from x.y.test (by.example [192.0.2.1]; a)\r\n by example.net\r\n via TCP with ESMTP\r\n id ABC12345\r\n for <mary@example.net>;  21 Nov 1997 10:05:43 -0600";
    let hop = field(raw).received();
    assert_eq!(
        [hop.from(), hop.by(), hop.via(), hop.with(), hop.id(), hop.recipient()],
        ["x.y.test", "example.net", "TCP", "ESMTP", "ABC12345", "mary@example.net"].map(Some)
    );
    assert_eq!(hop.date().map(|date| date.timestamp()), Some(880_128_343));
    assert_eq!(findings(raw), []);
}

#[test]
fn received_prefers_the_address_that_the_server_saw() {
    for (clause, expected) in [
        ("[10.0.0.1] (host.example.com [192.0.2.1])", "192.0.2.1"),
        ("[192.0.2.1] (helo=[10.0.0.1])", "192.0.2.1"),
        ("unknown (HELO 10.0.0.1) (192.0.2.1)", "192.0.2.1"),
        ("host.example.com ([IPv6:2001:db8::1])", "2001:db8::1"),
    ] {
        let raw = format!("Received: from {clause} by mx.example.com (10.9.9.9)");
        assert_eq!(field(&raw).received().from_ip(), expected.parse().ok(), "{clause:?}");
    }
}

#[test]
fn list_fields_give_their_ids_and_urls() {
    let list = field("List-Id: \"A <b>\" =?utf-8?q?G=C3=A4rten?=\r\n <garden.example.org>")
        .list_id()
        .unwrap();
    assert_eq!((list.name(), list.id()), (Some("A <b> Gärten"), "garden.example.org"));
    assert_eq!(field("List-Id: garden.example.org").list_id().unwrap().name(), None);
    assert_eq!(field("List-Id: just some words").list_id(), None);

    let raw = "List-Help: (Web) <https://example.org/a,\r\n (b)>,<mailto:a@example.org> (c), https://example.org/d";
    let urls: Vec<_> = field(raw).urls().collect();
    assert_eq!(
        urls,
        ["https://example.org/a,(b)", "mailto:a@example.org", "https://example.org/d"]
    );
    assert_eq!(field("List-Post: NO (posting not allowed on this list)").urls().count(), 0);
}

#[test]
fn languages_are_listed_without_comments() {
    let tags: Vec<_> =
        field("Content-Language: en-GB (British),\r\n de , \"fr\", 42").languages().collect();
    assert_eq!(tags, ["en-GB", "de", "fr"]);
}

#[track_caller]
fn assert_parses<T: FromStr<Err: Debug> + Display>(as_displayed: &[&str], refused: &[&str]) {
    for text in as_displayed {
        assert_eq!(text.parse::<T>().unwrap().to_string(), *text);
    }
    for text in refused {
        assert!(text.parse::<T>().is_err(), "{text:?}");
    }
}

#[test]
fn values_parse_from_what_they_display_and_never_by_a_guess() {
    let (kim, team) = ("\"Roe, Kim\" <kim@example.org>", "Team: a@example.org, b@example.org;");
    assert_parses::<Mailbox<'_>>(
        &[kim, "zoë@example.org", "=?utf-8?q?a?= <a@example.org>"],
        &["", "kim", "Kim <kim@example.org", "a@example.org, b@example.org", team, "a@b\r\n"],
    );
    assert_parses::<Group<'_>>(&[team, "None:;"], &[kim, "Team: a@example.org"]);
    assert_parses::<Address<'_>>(&[kim, team], &["", "a@b, c@d"]);
    assert_parses::<ContentType<'_>>(
        &["text/plain", "image/png; name=\"é 1.png\""],
        &["", "text", "charset=utf-8", "text/plain; name=a b", "text/plain\r\nBcc: a@b"],
    );
    assert_parses::<Disposition<'_>>(&["inline", "attachment; filename=a"], &["", "filename=a"]);
    assert_parses::<TransferEncoding>(&["7bit", "base64", "x-uuencode"], &["", "8-bit", "x-a"]);
    assert_parses::<ListId<'_>>(
        &["\"News, daily\" <news.example.org>", "<news.example.org>"],
        &["", "two words", "News <news.example.org", "<a b>"],
    );
}

#[test]
fn received_parses_only_with_a_date() {
    let hop: Received<'static> = "by mx.example.org; 1 Jan 1970 00:01 +0000".parse().unwrap();
    assert_eq!((hop.by(), hop.date().unwrap().timestamp()), (Some("mx.example.org"), 60));
    assert!("by mx.example.org; soon".parse::<Received<'_>>().is_err());
}

#[test]
fn an_address_splits_at_the_at_sign_that_the_grammar_means() {
    for (address, expected) in [
        ("kim@Example.org", ("kim", Some("Example.org"))),
        ("\"a@b\"@example.org", ("\"a@b\"", Some("example.org"))),
        ("kim@[a@b]", ("kim", Some("[a@b]"))),
        ("a..b@c@example.org", ("a..b@c", Some("example.org"))),
        ("\"a@b\"", ("\"a@b\"", None)),
        ("root", ("root", None)),
        ("kim@", ("kim", None)),
        ("", ("", None)),
    ] {
        let mailbox = Mailbox::new(address);
        assert_eq!((mailbox.local_part(), mailbox.domain()), expected);
    }
}

#[test]
fn the_parts_of_a_date_are_those_of_the_senders_clock() {
    let date: DateTime = "2023-12-31T23:05:09-08:30".parse().unwrap();
    assert_eq!((date.year(), date.month(), date.day(), date.weekday()), (2023, 12, 31, 7));
    assert_eq!((date.hour(), date.minute(), date.second()), (23, 5, 9));
    assert_eq!(date.to_rfc5322(), "Sun, 31 Dec 2023 23:05:09 -0830");
}
