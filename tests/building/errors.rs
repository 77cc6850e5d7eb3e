//! Every public error type gives its problem and its remedy apart.

use std::process::Command;

use mimewright::codec::{rfc4648, simd_level};
use mimewright::header::{DateTime, Mailbox};
use mimewright::imap::FetchItem;
use mimewright::report::{Handling, ReadReceiptBuilder};
use mimewright::{Attachment, BuildError, Limit, Message, ParseError, Parser, Part, partial};

use crate::{mail, refusal};

/// The problem, the remedy and the whole text of an error of any type.
macro_rules! texts {
    ($error:expr) => {{
        let error = &$error;
        (error.problem(), error.remedy(), error.to_string())
    }};
}

#[test]
fn the_text_of_an_error_is_its_problem_and_then_its_remedy() {
    let message = Message::parse(b"Subject: Plan\r\n\r\nNoon?\r\n").unwrap();
    let mut draft = message.edit();
    let digits = rfc4648::decode(b"Zm-_", rfc4648::Alphabet::Base64).unwrap_err();
    let BuildError::Field(field) = refusal(mail().to("kim")) else { panic!() };
    let too_many = Parser::new().limit(Limit::Fields, 1).parse(b"A: 1\r\nB: 2\r\n\r\n");
    let Err(ParseError::Limit(limit)) = too_many else { panic!() };
    let receipt = ReadReceiptBuilder::new(&message, "kim@example.org", Handling::Displayed);

    let exact = [
        (
            texts!(draft.root().append_field("Subject", "Noon; or one").unwrap_err()),
            r#"Subject: "Noon; or one" would be a second such field"#,
            "set the field instead",
        ),
        (
            texts!(draft.root().remove_nth_field("a; b", 0).unwrap_err()),
            r#"entity 1 has 0 "a; b" fields"#,
            "count them from 0",
        ),
        (
            texts!(refusal(Message::builder())),
            "From: the message has no author",
            "give one, such as kim@example.org",
        ),
        (texts!(field), r#"To: "kim" has no domain"#, "write it as name@example.org"),
        (texts!(field.kind()), "has no domain", "write it as name@example.org"),
        (
            texts!(partial::join([&message]).unwrap_err()),
            "message 1 is not a message/partial fragment with an id and a number",
            "leave it out",
        ),
    ];
    for ((problem, remedy, _), expected_problem, expected_remedy) in &exact {
        assert_eq!((&**problem, &**remedy), (*expected_problem, *expected_remedy));
    }

    let others = [
        texts!(refusal(mail().to("kim"))),
        texts!(refusal(mail().body(Part::multipart("mixed", [])))),
        texts!(refusal(mail().body(Part::new("message/rfc822", "")))),
        texts!(refusal(mail().body(Part::text("é").field("Content-Transfer-Encoding", "7bit")))),
        texts!(receipt.into_builder().unwrap_err()),
        texts!(draft.entity("1.7").unwrap_err()),
        texts!(draft.root().remove().unwrap_err()),
        texts!(Message::parse(b"").unwrap_err()),
        texts!(limit),
        texts!(digits),
        texts!(digits.kind()),
        texts!("noon".parse::<DateTime>().unwrap_err()),
        texts!("<".parse::<Mailbox<'_>>().unwrap_err()),
        texts!("BODY[".parse::<FetchItem>().unwrap_err()),
        #[cfg(feature = "msg")]
        texts!(mimewright::outlook::Msg::parse(message.raw()).err().unwrap()),
    ];
    let setting = simd_level().err().map(|error| texts!(error));
    for (problem, remedy, text) in exact.map(|it| it.0).into_iter().chain(others).chain(setting) {
        assert!(!problem.is_empty() && !remedy.is_empty(), "{text}");
        assert_eq!(text, format!("{problem}; {remedy}"));
    }

    // A `SimdSettingError` comes only from the environment that a process starts with.
    if std::env::var("MIMEWRIGHT_SIMD").is_ok_and(|it| it == "abacus") {
        assert!(simd_level().is_err());
    } else {
        let mut again = Command::new(std::env::current_exe().unwrap());
        again.arg("the_text_of_an_error_is_its_problem").env("MIMEWRIGHT_SIMD", "abacus");
        let report = String::from_utf8(again.output().unwrap().stdout).unwrap();
        assert!(report.contains("ok. 1 passed"), "{report}");
    }
}

#[test]
fn the_problem_field_holds_the_remedy_too() {
    let message = Message::parse(b"Subject: Plan\r\n\r\n").unwrap();
    let mut draft = message.edit();
    let conflict = draft.root().append_field("Subject", "Noon").unwrap_err();
    let BuildError::Conflict { problem, remedy, .. } = conflict else { panic!() };
    assert_eq!(problem, "would be a second such field; set the field instead");
    assert_eq!(remedy, "set the field instead");

    let wrong = draft.root().add(Part::text("")).unwrap_err();
    let BuildError::WrongEntity { problem, remedy, .. } = wrong else { panic!() };
    assert_eq!(problem, "is not a multipart; choose one, or attach to the draft");
    assert_eq!(remedy, "choose one, or attach to the draft");
}

#[test]
fn the_text_of_an_unreadable_attachment_has_no_remedy() {
    let error = refusal(mail().attach(Attachment::file("fixtures/missing.txt")));
    assert!(matches!(error, BuildError::Io(_)));
    assert_eq!(error.to_string(), error.problem());
}
