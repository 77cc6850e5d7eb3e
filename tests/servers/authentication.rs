//! Authentication-Results and tag lists.

use mimewright::header::authentication::{AuthenticationResults, TagList, Verdict};

use crate::support::mail;

fn read(value: &str) -> AuthenticationResults {
    let message = mail(format!("Authentication-Results: {value}\n\n"));
    message.header().authentication_results().next().unwrap()
}

/// The server, then each result with its properties.
fn summary(value: &str) -> String {
    let field = read(value);
    let mut summary = field.authserv_id().unwrap_or("-").to_owned();
    for result in field.results() {
        summary += &format!(" | {} {}", result.method(), result.result());
        summary.extend(result.properties().map(|(name, value)| format!(" {name}[{value}]")));
    }
    summary
}

#[test]
fn the_grammar_is_read_with_comments_anywhere() {
    for (value, expected) in [
        ("example.org 1; none", "example.org"),
        ("\"mx; one\" (a) 1 (b); SPF=Pass", "mx; one | spf pass"),
        (
            "mx (a); (b) dkim (c) / 1 (d) = (e) fail (f) Policy (g) . (h) expired (i) = (j) 13 (k)",
            "mx | dkim fail policy.expired[13]",
        ),
        (
            "mx; auth=pass smtp.auth=\"a b\"@example.com",
            "mx | auth pass smtp.auth[\"a b\"@example.com]",
        ),
        (
            "mx; dkim=pass header.b=\"a\\\"b\"\n header.i=@x",
            "mx | dkim pass header.b[a\"b] header.i[@x]",
        ),
    ] {
        assert_eq!(summary(value), expected);
    }
}

#[test]
fn what_real_servers_write_is_read() {
    for (value, expected) in [
        (
            "spf=pass (sender IP is 192.0.2.1)\n smtp.mailfrom=example.com; example.org; dkim=none\n \
             header.d=none;dmarc=none action=none header.from=;compauth=pass reason=100",
            "- | spf pass smtp.mailfrom[example.com] | dkim none header.d[none] \
             | dmarc none action[none] header.from[] | compauth pass",
        ),
        ("mx; dmarc=pass(p=REJECT) header.from=<a@b>;", "mx | dmarc pass header.from[a@b]"),
        (
            "mx; dkim=pass header.b=a/b+c= x-bits=2048",
            "mx | dkim pass header.b[a/b+c=] x-bits[2048]",
        ),
        (
            "mx; iprev=pass smtp.remote-ip=2001:db8::1",
            "mx | iprev pass smtp.remote-ip[2001:db8::1]",
        ),
        ("mx; spf=none smtp.mailfrom= smtp.helo=h", "mx | spf none smtp.mailfrom[] smtp.helo[h]"),
        ("mx; spf=pass stray @ smtp.helo=h;; arc=none", "mx | spf pass smtp.helo[h] | arc none"),
        ("", "-"),
    ] {
        assert_eq!(summary(value), expected);
    }
}

#[test]
fn text_that_a_sender_chose_adds_no_result() {
    for value in [
        "mx; spf=fail (a; dkim=pass)",
        "mx; spf=fail (a; dkim=pass",
        "mx; spf=fail smtp.mailfrom=\"a; dkim=pass \"@example.com",
        "mx; spf=fail smtp.mailfrom=a\"; dkim=pass",
        "mx; spf=fail smtp.helo=a dkim=pass",
        "mx; spf=fail reason==?utf-8?q?=3B_dkim=3Dpass?=",
    ] {
        let field = read(value);
        let verdicts: Vec<_> = field.results().iter().map(|it| it.verdict()).collect();
        assert_eq!(verdicts, [Verdict::Fail], "{value}");
    }
    assert_eq!(read("mx; dkim=pass.example").results()[0].verdict(), Verdict::Other);
}

#[test]
fn the_arc_form_has_an_instance() {
    let field = read("i=2; mx.example.org 1; dkim=fail reason=\"bad hash\" (2048-bit key; secure)");
    assert_eq!((field.instance(), field.authserv_id()), (Some(2), Some("mx.example.org")));
    let [dkim] = field.results() else { panic!("{field:?}") };
    assert_eq!((dkim.reason(), dkim.comment()), (Some("bad hash"), Some("2048-bit key; secure")));
    assert_eq!(read("mx; iprev=pass").instance(), None);
}

#[test]
fn a_tag_list_keeps_case_order_and_inner_white_space() {
    let message =
        mail("DKIM-Signature: v=1; D=x;\n d = example.com ; n=a (b)\n c; b=YQ\n\t==; p=;\n\n");
    let tags = message.header().field("DKIM-Signature").unwrap().tags();
    let expected = [
        ("v", "1"),
        ("D", "x"),
        ("d", "example.com"),
        ("n", "a (b) c"),
        ("b", "YQ\t=="),
        ("p", ""),
    ];
    assert!(tags.iter().eq(expected), "{tags:?}");
    assert_eq!(tags.compact("b").unwrap(), "YQ==");
    assert!(tags.is_well_formed());
    for text in ["", "a=1; a=2", "a=1;; b=2", "a", "1a=b", "a=\0"] {
        assert!(!TagList::parse(text).is_well_formed(), "{text:?}");
    }
}
