//! The productions of RFC 2045, tested by the values that a user reads.
//!
//! The values here avoid the tables of common values, and `parameters()` has no fast path, so that
//! each case goes through the productions.

use mimewright::header::{Field, TransferEncoding};

use crate::support::mail;

/// What `read` gives for the one field of a message.
fn read<T>(name: &str, value: &str, read: impl FnOnce(Field<'_>) -> T) -> T {
    read(mail(&format!("{name}:{value}\n\n")).header().field(name).unwrap())
}

/// Asserts the essence and the parameters of each value, given as `essence|name=value|name=value`.
#[track_caller]
fn assert_types(cases: &[(&str, &str)]) {
    for &(value, expected) in cases {
        let message = mail(&format!("Content-Type:{value}\n\n"));
        let found = message.header().field("Content-Type").unwrap().content_type().unwrap();
        let mut pieces = vec![found.essence().to_owned()];
        for (name, text) in found.parameters() {
            assert_eq!(found.parameter(&name).as_ref(), Some(&text), "{value:?}");
            pieces.push(format!("{name}={text}"));
        }
        assert_eq!(pieces.join("|"), expected, "{value:?}");
    }
}

#[test]
fn a_discrete_type_is_read_in_lower_case() {
    assert_types(&[
        (" Text/CSV", "text/csv"),
        ("IMAGE/svg+xml", "image/svg+xml"),
        (" audio/3gpp", "audio/3gpp"),
        (" video/mp4", "video/mp4"),
        (" application/vnd.ms-excel; a=b", "application/vnd.ms-excel|a=b"),
    ]);
}

#[test]
fn a_composite_type_is_read_and_opened() {
    assert_types(&[
        (" Multipart/Parallel", "multipart/parallel"),
        (" message/news", "message/news"),
    ]);
    let message = mail("Content-Type: Multipart/Parallel; boundary=b\n\n--b\n\n1\n--b\n\n2\n--b--");
    assert_eq!(message.root().children().count(), 2);
}

#[test]
fn a_type_may_be_registered_later_or_be_private() {
    assert_types(&[
        (" Font/woff2", "font/woff2"),
        (" model/stl", "model/stl"),
        (" X-World/X-{Vrml}", "x-world/x-{vrml}"),
        (" image/x-icon", "image/x-icon"),
    ]);
}

#[test]
fn a_type_is_the_whole_token_whether_or_not_it_is_registered() {
    assert_types(&[
        (" texture/plain", "texture/plain"),
        (" text/plainer", "text/plainer"),
        (" chemical/x-pdb; a=b", "chemical/x-pdb|a=b"),
        (" text/a%b; c=d", "text/a%b|c=d"),
    ]);
}

#[test]
fn comments_and_folds_may_surround_every_piece_of_a_type() {
    assert_types(&[
        (" (a) text (b) / (c) csv (d) ; (e) x (f) = (g) \"1\" (h)", "text/csv|x=1"),
        ("\n\ttext\n /\n csv;\n x\n =\n 1", "text/csv|x=1"),
        (" (image/gif; x=1) text/csv", "text/csv"),
        (" text/csv (a (nested); x=1); y=2", "text/csv|y=2"),
        (r" text/csv (a \); x=1); y=2", "text/csv|y=2"),
        (" text/csv; x=(a)\"1; y=2\"", "text/csv|x=1; y=2"),
        (" text/csv; x=1(a)", "text/csv|x=1"),
    ]);
}

#[test]
fn a_parameter_is_a_name_in_any_case_with_a_token_or_a_quoted_string() {
    assert_types(&[
        (" text/csv; Header=Present; b=\"Two\"", "text/csv|header=Present|b=Two"),
        (" text/csv; a=!#$%&'*+-.^_`{|}~", "text/csv|a=!#$%&'*+-.^_`{|}~"),
        (" text/csv; a=\"\"", "text/csv|a="),
        (" text/csv; a=\"(no comment)\"", "text/csv|a=(no comment)"),
        (" text/csv; a=\"one\n two\"", "text/csv|a=one two"),
        (r#" text/csv; a=(c)"\"; b=\\\c""#, r#"text/csv|a="; b=\c"#),
    ]);
}

#[test]
fn each_of_the_tspecials_ends_a_token_and_may_be_quoted() {
    for special in r#"()<>@,;:\"/[]?="#.chars() {
        let essence = read("Content-Type", &format!(" text/csv{special}"), |field| {
            field.content_type().unwrap().essence().to_owned()
        });
        assert_eq!(essence, "text/csv", "{special}");
        assert_types(&[(
            &format!(" text/csv; a=\"1\\{special}2\""),
            &format!("text/csv|a=1{special}2"),
        )]);
    }
}

#[test]
fn a_mechanism_is_read_in_any_case_and_between_comments() {
    use TransferEncoding::*;
    for (value, expected) in [
        (" 7BIT", SevenBit),
        ("8bit", EightBit),
        (" binary", Binary),
        (" (base64) Quoted-Printable", QuotedPrintable),
        ("\n Base64 (7bit)", Base64),
        (" X-UUencode (a)", Uuencode),
        (" x-base64", Unknown),
        // The grammar rejects these, and recovery reads them.
        (" 8bits", EightBit),
        (" base64x", Unknown),
    ] {
        let message = mail(&format!("Content-Transfer-Encoding:{value}\n\n"));
        assert_eq!(message.header().transfer_encoding(), expected, "{value:?}");
    }
}

#[test]
fn a_version_is_two_numbers() {
    for (value, expected) in [
        (" 1.0", Some((1, 0))),
        (" (3.4) 02 (a) . (b) 15 (c)", Some((2, 15))),
        (" 1.0; Windows-1252", Some((1, 0))),
        (" 1", None),
        (" 1,0", None),
        (" 1.x", None),
        (" 1.12345678901", None),
    ] {
        assert_eq!(read("MIME-Version", value, |it| it.mime_version()), expected, "{value:?}");
    }
}

#[test]
fn a_content_id_is_read_without_its_brackets_and_comments() {
    let cases: &[(&str, &[&str])] = &[
        (" <Logo.1@example.com>", &["Logo.1@example.com"]),
        (" (<a@b>) <logo@[192.0.2.1]> (<c@d>)", &["logo@[192.0.2.1]"]),
        (" < logo (a) @\n example . com >", &["logo@example.com"]),
        (" <\"a>b\"@example.com>", &["\"a>b\"@example.com"]),
        // Recovery reads these.
        (" <logo>", &["logo"]),
        (" <a@b> <c@d>", &["a@b", "c@d"]),
        (" <=?utf-8?q?logo@example.com?=>", &["logo@example.com"]),
    ];
    for &(value, expected) in cases {
        let message = mail(&format!("Content-ID:{value}\n\n"));
        let ids: Vec<_> = message.header().field("Content-ID").unwrap().ids().collect();
        assert_eq!(ids, expected, "{value:?}");
        assert_eq!(message.header().content_id().unwrap(), expected[0]);
    }
}

#[test]
fn a_description_is_text_in_which_quotes_and_parentheses_are_no_syntax() {
    for (value, expected) in [
        (" A plan ", "A plan"),
        ("", ""),
        (r#" "A\" (plan"#, r#""A\" (plan"#),
        ("\n A\n\tplan", "A\tplan"),
        (" =?utf-8?q?G=C3=A4r?=\n =?utf-8?q?ten?=", "Gärten"),
    ] {
        assert_eq!(read("Content-Description", value, |it| it.text().into_owned()), expected);
    }
}

#[test]
fn a_mime_field_is_found_by_its_whole_name_in_any_case() {
    let essence = |name: &str| {
        mail(&format!("{name}: text/csv\n\n")).root().content_type().essence().to_owned()
    };
    assert_eq!(essence("content-TYPE "), "text/csv");
    assert_eq!(essence("Content-Types"), "text/plain");
    assert_eq!(essence("X"), "text/plain");
}
