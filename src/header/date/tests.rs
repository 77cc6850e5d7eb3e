//! Tests of reading, writing and converting dates.

use std::time::{Duration, SystemTime};

use proptest::prelude::*;

use super::{DateTime, LOCAL_SECONDS};
use crate::diagnostic::Code;
use crate::header::tests::{field, findings, seeded};

#[track_caller]
fn assert_reads(value: &str, expected: Option<&str>, code: Option<Code>) {
    let raw = format!("Date: {value}\r\n");
    assert_eq!(field(&raw).date().map(|date| date.to_string()).as_deref(), expected, "{value:?}");
    assert_eq!(findings(&raw), Vec::from_iter(code.map(|code| (code, value))));
}

#[test]
fn conforming_dates_have_no_finding() {
    for (value, expected) in [
        ("Fri, 21 Nov 1997 09:55:06 -0600", "1997-11-21T09:55:06-06:00"),
        ("Tue, 1 Jul 2003 10:52:37 +0200 (CEST)", "2003-07-01T10:52:37+02:00"),
        (
            "Thu,\r\n 13\r\n Feb\r\n 1969\r\n 23:32\r\n -0330 (Newfoundland Time)",
            "1969-02-13T23:32:00-03:30",
        ),
        ("31 dec 2016 23:59:60 -0000", "2016-12-31T23:59:59+00:00"),
        ("2 Jan 2024 12:00:00 +3600", "2024-01-01T00:00:00+00:00"),
    ] {
        assert_reads(value, Some(expected), None);
    }
}

#[test]
fn obsolete_dates_are_read_and_marked() {
    for (value, expected) in [
        ("21 Nov 97 09:55:06 GMT", "1997-11-21T09:55:06+00:00"),
        ("Fri, 21 Nov 1997 09(comment):   55  :  06 -0600", "1997-11-21T09:55:06-06:00"),
        ("Fri, 9 Feb 2001 18:04:11 CST", "2001-02-09T18:04:11-06:00"),
        ("9 Feb 01 18:04 A", "2001-02-09T18:04:00+00:00"),
        ("9 Feb 101 18:04 pdt", "2001-02-09T18:04:00-07:00"),
    ] {
        assert_reads(value, Some(expected), Some(Code::ObsoleteSyntax));
    }
}

#[test]
fn malformed_dates_are_read_by_the_shape_of_their_parts() {
    for (value, expected) in [
        ("Tue, 12 Mar 2024 9:5:7 +0100", "2024-03-12T09:05:07+01:00"),
        ("Tue, 12 Mar 2024 09:15:00", "2024-03-12T09:15:00+00:00"),
        ("Tue Mar 12 09:15:00 2024", "2024-03-12T09:15:00+00:00"),
        ("Tue Mar 12 09:15:00 CET 2024", "2024-03-12T09:15:00+01:00"),
        ("Tue Mar 12 2024 09:15:00 GMT+0100 (CET)", "2024-03-12T09:15:00+01:00"),
        ("Tuesday, March 12, 2024 9:15 PM", "2024-03-12T21:15:00+00:00"),
        ("12-Mar-24 12:15 am -05:00", "2024-03-12T00:15:00-05:00"),
        ("12 Mar 2024 09.15.00 0530", "2024-03-12T09:15:00+05:30"),
        ("12 Mar 0124 09:15:00 +0000", "2024-03-12T09:15:00+00:00"),
        ("12 Mar 2024 09:15 Eastern Daylight Time", "2024-03-12T09:15:00-04:00"),
        ("12 Mar 2024 09:15 IST", "2024-03-12T09:15:00+00:00"),
        ("12 Mar 2024 09:15 GMT+1", "2024-03-12T09:15:00+01:00"),
        ("12 Mar 2024 09:15 +-0500", "2024-03-12T09:15:00-05:00"),
        ("12 Mar 2024 09:15 -0400 version=2.40", "2024-03-12T09:15:00-04:00"),
        ("mar, 2 Apr 2024 09:15 +0200", "2024-04-02T09:15:00+02:00"),
        ("2024-03-12T09:15:00.250-01:00", "2024-03-12T09:15:00-01:00"),
        ("12.03.2024 09:15", "2024-03-12T09:15:00+00:00"),
        ("3/25/2024", "2024-03-25T00:00:00+00:00"),
    ] {
        assert_reads(value, Some(expected), Some(Code::InvalidDate));
    }
}

#[test]
fn local_names_of_months_and_of_the_afternoon_are_read() {
    for (value, expected) in [
        ("3. marraskuuta 2024 klo 9.15", "2024-11-03T09:15:00+00:00"),
        ("воскресенье, 3 марта 2024 г., 9:15", "2024-03-03T09:15:00+00:00"),
        ("воскресенье, 10.03.2024, 9:15", "2024-03-10T09:15:00+00:00"),
        ("2024年3月12日 下午 9:15", "2024-03-12T21:15:00+00:00"),
    ] {
        assert_eq!(super::parse(value.as_bytes()).unwrap().to_string(), expected);
    }
}

#[test]
fn doubtful_and_impossible_dates_are_absent() {
    for value in [
        "soon",
        "3/4/2024 09:15",
        "30 Feb 2024 09:15 +0000",
        "1 Mar 2024 25:00 +0000",
        "1 Mar 1850 09:15 +0000",
    ] {
        assert_reads(value, None, Some(Code::InvalidDate));
    }
}

#[test]
fn from_str_makes_no_guess() {
    let date = DateTime::from_timestamp(1_710_234_900, 0);
    assert_eq!("2024-03-12T09:15:00Z".parse().ok(), date);
    assert_eq!("12 Mar 2024 09:15 GMT".parse().ok(), date);
    let error = "12 Mar 2024 09:15".parse::<DateTime>().unwrap_err();
    assert!(error.to_string().starts_with("\"12 Mar 2024 09:15\" is not a date; write"));
}

#[test]
fn from_timestamp_refuses_what_a_field_cannot_hold() {
    for (seconds, offset) in
        [(0, 30), (0, 86_400), (0, i32::MIN), (i64::MAX, 60), (-2_208_988_801, 0)]
    {
        assert_eq!(DateTime::from_timestamp(seconds, offset), None);
    }
}

#[test]
fn system_time_is_rounded_down() {
    let (epoch, span) = (SystemTime::UNIX_EPOCH, Duration::from_millis(1500));
    assert_eq!(DateTime::from(epoch + span).timestamp(), 1);
    assert_eq!(SystemTime::from(DateTime::from(epoch - span)), epoch - Duration::from_secs(2));
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn the_fast_path_and_the_obsolete_rules_agree_with_the_grammar(
        text in "( |\r\n\t)?((Tue|sun), {0,2})?[0-3]?[0-9] (Mar|feb|DEC) (19|20)[0-9]{2}(\r\n)? [0-2][0-9]:[0-6][0-9]:[0-6][0-9] ([+-][0-9]{4}|GMT)( \\([A-Z()]{3}\\))?",
        byte in prop::option::of(0..128_u8),
        at: prop::sample::Index,
    ) {
        let mut value = text.into_bytes();
        let at = at.index(value.len());
        value[at] = byte.unwrap_or(value[at]);
        let by_rule = crate::header::lexical::whole(super::grammar::obs_date_time, &value);
        let current = crate::header::lexical::whole(super::grammar::date_time, &value);
        let plain = super::grammar::plain_date_time(&value);
        for other in [plain, current].into_iter().flatten() {
            prop_assert_eq!(Some(other), by_rule);
        }
        prop_assert!(plain.is_none() || current.is_some() || value.contains(&b'G'));
    }

    #[test]
    fn both_written_forms_read_back(local in LOCAL_SECONDS, minutes in -1439..1440) {
        let date = DateTime::from_timestamp(local - i64::from(minutes) * 60, minutes * 60).unwrap();
        let raw = format!("Date: {}", str::from_utf8(&date.to_wire()).unwrap());
        prop_assert_eq!(field(&raw).date(), Some(date));
        prop_assert_eq!(findings(&raw), []);
        prop_assert_eq!(date.to_string().parse(), Ok(date));
    }
}
