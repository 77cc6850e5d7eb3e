//! Tests of reading conforming, obsolete and damaged address lists.

use proptest::prelude::*;

use super::{Address, Group, Mailbox, Reader};
use crate::diagnostic::Code;
use crate::header::tests::{field, findings, made_of, seeded};

/// Each mailbox as `name|address`.
fn read(value: &str) -> Vec<String> {
    let raw = format!("To: {value}\r\n");
    let show =
        |mailbox: Mailbox<'_>| format!("{}|{}", mailbox.name().unwrap_or(""), mailbox.address());
    field(&raw).mailboxes().map(show).collect()
}

fn codes(value: &str) -> Vec<Code> {
    findings(&format!("To: {value}\r\n")).into_iter().map(|(code, _)| code).collect()
}

#[test]
fn conforming_lists_are_read_with_no_finding() {
    let cases: &[(&str, &[&str])] = &[
        // RFC 5322 appendix A
        (
            "Mary Smith <mary@x.test>, jdoe@example.org, Who? <one@y.test>",
            &["Mary Smith|mary@x.test", "|jdoe@example.org", "Who?|one@y.test"],
        ),
        (
            r#"<boss@nil.test>, "Giant; \"Big\" Box" <sysservices@example.net>"#,
            &["|boss@nil.test", r#"Giant; "Big" Box|sysservices@example.net"#],
        ),
        (
            "A Group:Ed Jones <c@a.test>,joe@where.test,John <jdoe@one.test>;",
            &["Ed Jones|c@a.test", "|joe@where.test", "John|jdoe@one.test"],
        ),
        ("Undisclosed recipients:;", &[]),
        (
            r"Pete(A nice \) chap) <pete(his account)@silly.test(his host)>",
            &["Pete|pete@silly.test"],
        ),
        (
            "A Group(Some people)\r\n     :Chris Jones <c@(Chris's host.)public.example>,\r\n joe@example.org,\r\n  John <jdoe@one.test> (my dear friend); (the end of the group)",
            &["Chris Jones|c@public.example", "|joe@example.org", "John|jdoe@one.test"],
        ),
        ("(Empty list)(start)Hidden recipients  :(nobody(that I know))  ;", &[]),
        // RFC 2047 §8
        (
            "=?ISO-8859-1?Q?Keld_J=F8rn_Simonsen?= <keld@dkuug.dk>",
            &["Keld Jørn Simonsen|keld@dkuug.dk"],
        ),
        (
            "=?ISO-8859-1?Q?Andr=E9?= Pirard <PIRARD@vm1.ulg.ac.be>",
            &["André Pirard|PIRARD@vm1.ulg.ac.be"],
        ),
        ("a@example.com (=?ISO-8859-1?Q?a?=\r\n   =?ISO-8859-2?Q?_b?=)", &["a b|a@example.com"]),
        // RFC 2231 §5
        ("=?US-ASCII*EN?Q?Keith_Moore?= <moore@cs.utk.edu>", &["Keith Moore|moore@cs.utk.edu"]),
        ("backup@example.com (Nightly Backup)", &["Nightly Backup|backup@example.com"]),
        (
            "\"kim (roe)\"@example.com, kim@[IPv6:::1]",
            &["|\"kim (roe)\"@example.com", "|kim@[IPv6:::1]"],
        ),
        (
            "\"\" <kim@example.com>, Kim\n  \"J.\"   Roe<k@example.com>",
            &["|kim@example.com", "Kim J. Roe|k@example.com"],
        ),
    ];
    for &(value, expected) in cases {
        assert_eq!(read(value), expected, "{value:?}");
        assert_eq!(codes(value), [], "{value:?}");
    }
}

#[test]
fn obsolete_forms_are_read_and_marked() {
    for (value, expected, at) in [
        (
            "Joe Q. Public <john.q.public@example.com>",
            "Joe Q. Public|john.q.public@example.com",
            "Joe Q. Public",
        ),
        ("Mary Smith <@node.test:mary@example.net>", "Mary Smith|mary@example.net", "@node.test:"),
        ("jdoe@test  . example", "|jdoe@test.example", "jdoe@test  . example"),
        (", jdoe@example.org", "|jdoe@example.org", ","),
        ("jdoe@example.org,", "|jdoe@example.org", ","),
    ] {
        assert_eq!(read(value), [expected]);
        assert_eq!(findings(&format!("To: {value}")), [(Code::ObsoleteSyntax, at)]);
    }
}

#[test]
fn damaged_lists_get_their_likeliest_reading_and_a_finding() {
    let cases: &[(&str, &[&str])] = &[
        // RFC 7103 §7.1
        ("<<<user2@example.org>>>", &["|user2@example.org"]),
        ("<another@example.net", &["|another@example.net"]),
        ("second@example.org>", &["|second@example.org"]),
        ("(Testing <fran@example.com>", &["(Testing|fran@example.com"]),
        ("Testing) <sam@example.com>", &["Testing)|sam@example.com"]),
        ("<third@example.net, fourth@example.net>", &["|third@example.net", "|fourth@example.net"]),
        ("\"Joe <joe@example.com>", &["Joe|joe@example.com"]),
        ("\"Joe <joe@example.com>\"", &["Joe|joe@example.com"]),
        ("root", &["|root"]),
        (
            "Marsh, Odile <o@example.com>, b@example.com",
            &["Marsh, Odile|o@example.com", "|b@example.com"],
        ),
        ("Roe, Kim, PhD <k@example.com>", &["Roe, Kim, PhD|k@example.com"]),
        ("root, <a@example.com>", &["|root", "|a@example.com"]),
        ("a@example.com; Bo <b@example.com>;", &["|a@example.com", "Bo|b@example.com"]),
        ("a@example.com b@example.com", &["|a@example.com", "|b@example.com"]),
        ("Al <a@example.com> Bo <b@example.com>", &["Al|a@example.com", "Bo|b@example.com"]),
        ("a@example.com <b@example.com>", &["a@example.com|b@example.com"]),
        ("Kim Roe kim@example.com", &["Kim Roe|kim@example.com"]),
        ("<kim@example.com> Kim Roe", &["Kim Roe|kim@example.com"]),
        ("Kim <at work> <kim@example.com>", &["Kim <at work>|kim@example.com"]),
        ("[list] Kim <mailto:kim@example.com>", &["[list] Kim|kim@example.com"]),
        ("Kim <kim..roe.@example.com>", &["Kim|kim..roe.@example.com"]),
        ("=?utf-8?q?R=C3=B6e,_Kim?= <k@example.com>", &["Röe, Kim|k@example.com"]),
        ("\"kim@example.com\"", &["|kim@example.com"]),
        ("Mail Delivery <>", &["Mail Delivery|"]),
        ("Support: Billing <b@example.com>", &["Support: Billing|b@example.com"]),
        ("\x1b$B;3ED\x1b(B <y@example.com>", &["山田|y@example.com"]),
        ("Deal Finder", &["Deal Finder|"]),
        ("\"\" <>", &[]),
        ("undisclosed-recipients:", &[]),
        ("Team: a@example.com, b@example.com", &["|a@example.com", "|b@example.com"]),
    ];
    for &(value, expected) in cases {
        assert_eq!(read(value), expected, "{value:?}");
        assert!(codes(value).contains(&Code::InvalidAddress), "{value:?}");
    }
}

#[test]
fn an_encoded_word_never_changes_an_address() {
    assert_eq!(read("=?utf-8?q?boss?=@example.com"), ["|=?utf-8?q?boss?=@example.com"]);
    assert_eq!(read("=?utf-8?q?boss=40example.com?="), ["boss@example.com|"]);
}

#[test]
fn groups_keep_their_members() {
    let list: Vec<_> =
        field("Cc: a@example.com, \"Diggers, North\": b@example.com, Cy <c@example.com>;, None:;")
            .addresses()
            .collect();
    let members = [Mailbox::new("b@example.com"), Mailbox::new("c@example.com").with_name("Cy")];
    let expected: [Address<'_>; 3] = [
        Mailbox::new("a@example.com").into(),
        Group::new("Diggers, North", members).into(),
        Group::new("None", []).into(),
    ];
    assert_eq!(list, expected);
    assert_eq!(
        list[1].clone().into_owned().to_string(),
        "\"Diggers, North\": b@example.com, Cy <c@example.com>;"
    );
}

const PIECES: &[&str] = &[
    "a@b",
    "a@b",
    "<a.b@c.d>",
    "<a@b>",
    "Kim ",
    "Kim",
    "\"K, R\"",
    "\"",
    " ",
    "\r\n ",
    ",",
    ", ",
    ".",
    "é",
    "<",
    ">",
    "@",
    "(c)",
    " ( c )",
    "=?utf-8?q?",
    "?=",
    ":",
    ";",
    "\\",
    "=?utf-8?q?x?=",
    "\x1b",
];

proptest! {
    #![proptest_config(seeded(5000))]

    #[test]
    fn the_fast_path_agrees_with_the_grammar(value in made_of(PIECES, 6)) {
        let mut quick = Reader::new(value.as_bytes(), None);
        let mut full = quick.clone();
        while let Some(mailbox) = full.any_mailbox() {
            prop_assert_eq!(quick.next_mailbox(), Some(mailbox));
        }
        prop_assert_eq!(quick.next_mailbox(), None);
        prop_assert_eq!(quick.has_guessed(), full.has_guessed());
    }
}
