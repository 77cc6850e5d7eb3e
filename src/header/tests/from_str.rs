//! Parsing the value types from strings, and their parts.

use std::fmt::{Debug, Display};
use std::str::FromStr;

use crate::header::*;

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
