//! Splitting a message into message/partial fragments, and joining them.

use mimewright::diagnostic::Severity;
use mimewright::partial::{self, PartialError};
use mimewright::{Attachment, Message, Transport};

fn original(transport: Transport) -> Message<'static> {
    let builder = Message::builder().from("zoe@example.com").subject("Grüße").text("Grüße\n");
    let builder = builder.attach(Attachment::bytes("a.bin", vec![0xFF; 3000]));
    Message::parse_owned(builder.transport(transport).build().unwrap().to_vec().unwrap()).unwrap()
}

fn split(message: &Message<'_>, size: usize) -> Vec<Message<'static>> {
    let fragments = partial::split(message, size).unwrap().into_iter();
    fragments.map(|it| Message::parse_owned(it).unwrap()).collect()
}

#[test]
fn fragments_conform_and_join_in_any_order() {
    let message = original(Transport::SevenBit);
    let Err(PartialError::TooSmall { least, .. }) = partial::split(&message, 10) else {
        panic!("ten bytes cannot hold a header");
    };
    for size in [least, 1000, 100_000] {
        let fragments = split(&message, size);
        for fragment in &fragments {
            assert!(fragment.raw().len() <= size);
            assert!(fragment.diagnostics().iter().all(|it| it.severity() == Severity::Note));
        }
        let shuffled = fragments.iter().rev().chain(&fragments[..1]);
        assert_eq!(partial::join(shuffled).unwrap(), message.raw(), "{size}");
    }
}

#[test]
fn a_wide_message_is_made_7bit_first() {
    for transport in [Transport::Utf8, Transport::Binary] {
        let joined = partial::join(&split(&original(transport), 1000)).unwrap();
        assert!(joined.is_ascii());
        let joined = Message::parse(&joined).unwrap();
        assert_eq!(joined.subject().unwrap(), "Grüße");
        assert_eq!(joined.text().unwrap(), "Grüße\n");
        assert_eq!(*joined.entity("1.2").unwrap().decoded(), [0xFF; 3000]);
    }
}

#[test]
fn fields_are_merged_as_rfc_2046_says() {
    let fragments = [
        "X-Outer: kept\nSubject: Part 1\nContent-Type: message/partial; id=a; number=1\n\n\
         X-Inner: dropped\nSubject: Whole\nContent-Type: text/plain\n\nOne\n",
        "X-Later: dropped\nContent-Type: message/partial; id=a; number=2; total=2\n\nTwo\n",
    ];
    assert_eq!(
        partial::join(&fragments.map(|it| Message::parse(it.as_bytes()).unwrap())).unwrap(),
        b"X-Outer: kept\nSubject: Whole\nContent-Type: text/plain\n\nOne\nTwo\n"
    );
}

#[test]
fn a_missing_or_foreign_fragment_is_named() {
    let join = |parameters: &[&str]| {
        let parse = |it| Message::parse_owned(format!("Content-Type: message/partial; {it}\n\nx"));
        let fragments: Vec<_> = parameters.iter().map(|it| parse(it).unwrap()).collect();
        format!("{:?}", partial::join(&fragments).unwrap_err())
    };
    assert_eq!(join(&[]), "Missing { number: 1 }");
    assert_eq!(join(&["id=a; number=1"]), "Missing { number: 2 }");
    assert_eq!(join(&["id=a; number=1", "id=a; number=3; total=3"]), "Missing { number: 2 }");
    assert_eq!(join(&["id=a; number=1; total=4000000000"]), "Missing { number: 2 }");
    assert_eq!(join(&["id=a; number=1", "id=b; number=2; total=2"]), "OtherId { index: 1 }");
    assert_eq!(join(&["id=a; number=0"]), "NotAFragment { index: 0 }");
}

#[test]
fn a_header_that_would_fill_most_of_each_fragment_is_refused() {
    let fields = format!("X-Pad: {}\r\n", "x".repeat(891)).repeat(30);
    let message = Message::parse_owned(fields + "\r\n" + &"y\r\n".repeat(20_000)).unwrap();
    let Err(PartialError::TooSmall { least, .. }) = partial::split(&message, 30_000) else {
        panic!("27,000 of each 30,000 bytes would be header");
    };
    let total: usize = split(&message, least).iter().map(|it| it.raw().len()).sum();
    assert!(total < 3 * message.raw().len(), "{total}");
}

#[test]
fn a_request_for_a_receipt_travels_in_the_enclosed_header() {
    let name = "Disposition-Notification-To";
    let fragment = format!(
        "{name}: kim@example.com\nContent-Type: message/partial; id=a; number=1; total=1\n\n\
         {name}: zoe@example.com\n\nHi"
    );
    let joined = partial::join([&Message::parse(fragment.as_bytes()).unwrap()]).unwrap();
    assert_eq!(joined, format!("{name}: zoe@example.com\n\nHi").as_bytes());
    let fragments = split(&Message::parse(&joined).unwrap(), 1000);
    assert!(fragments[0].header().field(name).is_none());
}
