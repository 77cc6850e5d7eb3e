use std::io::Read;

use mimewright::diagnostic::Code;
use mimewright::stream::{Event, PushParser, Reader};
use mimewright::{AttachmentReader, Message};
use proptest::prelude::*;

use crate::agreement;
use crate::saved_files::saved_forms;
use crate::support::{Failing, all_fixtures, fixture, seeded};

#[test]
fn the_stream_and_the_tree_agree_on_fixtures_however_they_are_saved_and_cut() {
    for (_, raw) in all_fixtures() {
        for size in [1, 7, 4096] {
            agreement::check(&raw, &[size]);
        }
    }
    for (_, saved) in saved_forms(str::from_utf8(&fixture("forward.eml")).unwrap()) {
        agreement::check(&saved, &[1, 2, 3]);
    }
}

fn tangled_mail() -> impl Strategy<Value = String> {
    let pieces = vec![
        "Content-Type: multipart/mixed; boundary=b\r\n",
        "Content-Type: multipart/digest; boundary=bb\r\n",
        "Content-Type: multipart/mixed\r\n",
        "Content-Type: message/rfc822\r\n",
        "Content-Transfer-Encoding: quoted-printable\r\n",
        "Content-Transfer-Encoding: base64\r\n",
        "Content-Type: a/b; name=c\r\n",
        "LS1iDQoNCngNCi0tYi0t",
        "--b\r\n",
        "--b\r\n",
        "--bb\r\n",
        "--b--",
        "--b",
        "-",
        "\r\n",
        "\r\n",
        "\r\n",
        "\n",
        "\r",
        " ",
        "=",
        "From ",
        "A: b",
        "text",
        "é",
    ];
    prop::collection::vec(prop::sample::select(pieces), 0..40).prop_map(|pieces| pieces.concat())
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn the_stream_and_the_tree_agree_on_tangled_mail(raw in tangled_mail(), sizes in prop::collection::vec(1..30usize, 1..4)) {
        agreement::check(raw.as_bytes(), &sizes);
    }

    #[test]
    fn no_byte_of_tangled_mail_is_lost(raw in tangled_mail()) {
        if let Ok(message) = Message::parse(raw.as_bytes()) {
            prop_assert_eq!(message.edit().to_vec().unwrap(), raw.as_bytes());
            prop_assert!(message.diagnostics().iter().all(|it| it.span().end <= raw.len()));
        }
    }
}

#[test]
fn the_stream_gives_the_diagnostics_of_the_tree_but_for_content() {
    let of_content = [Code::MissingCharset, Code::DamagedTnef];
    for (name, raw) in all_fixtures() {
        let mut reader = Reader::with_parser(&raw[..], PushParser::new().diagnostics(true));
        while reader.next_entity().unwrap().is_some() {}
        let mut streamed = reader.take_diagnostics();
        streamed.sort_by_key(|it| it.span().start);
        let mut whole = Message::parse(&raw).unwrap().diagnostics();
        whole.retain(|it| !of_content.contains(&it.code()));
        assert_eq!(streamed, whole, "{name}");
    }
}

#[test]
fn the_top_fields_come_without_the_body() {
    let mut parser = PushParser::new();
    parser.feed(b"Subject: early\r\n\r\n");
    let Some(Event::Start(head)) = parser.next_event().unwrap() else { panic!() };
    assert_eq!((&*head.header().subject().unwrap(), head.span()), ("early", 0..18));
    assert!(parser.next_event().unwrap().is_none());
}

#[test]
fn a_skipped_container_hides_its_children() {
    let raw = fixture("forward.eml");
    let (mut reader, mut paths) = (Reader::new(&raw[..]), Vec::new());
    while let Some(body) = reader.next_entity().unwrap() {
        paths.push(body.head().path().to_owned());
        if body.head().header().content_type() == "message/rfc822" {
            body.skip();
        }
    }
    assert_eq!(paths, ["1", "1.1", "1.2"]);
}

#[test]
fn chunks_stay_small_in_an_endless_line() {
    for encoding in ["7bit", "base64", "quoted-printable"] {
        let mut parser = PushParser::new();
        parser.feed(format!("Content-Type: multipart/mixed; boundary=b\r\n\r\n--b\r\nContent-Transfer-Encoding: {encoding}\r\n\r\n").as_bytes());
        let mut given = 0;
        for _ in 0..100 {
            parser.feed(&[b'A'; 4000]);
            while let Some(event) = parser.next_event().unwrap() {
                given += if let Event::Body(chunk) = event { chunk.span().len() } else { 0 };
            }
        }
        assert!(given > 390_000, "{encoding} holds back all but {given} bytes");
    }
}

#[test]
fn an_error_of_the_source_comes_through_the_body() {
    let mut reader = Reader::new(b"Subject: s\r\n\r\ntext".chain(Failing));
    let result = reader.next_entity().unwrap().unwrap().read_to_end(&mut Vec::new());
    assert_eq!(result.unwrap_err().to_string(), "cable pulled");
}

#[test]
fn unread_attachments_are_passed_over() {
    for (name, raw) in all_fixtures() {
        let (mut reader, mut count) = (AttachmentReader::new(&raw[..]), 0);
        while reader.next_attachment().unwrap().is_some() {
            count += 1;
        }
        assert_eq!(count, Message::parse(&raw).unwrap().attachments().count(), "{name}");
    }
}

#[cfg(feature = "tokio")]
#[tokio::test]
async fn the_async_reader_gives_the_leaves_of_the_tree() {
    use tokio::io::{AsyncReadExt, AsyncWriteExt};
    let raw = fixture("welcome.eml");
    let (mut near, far) = tokio::io::duplex(13);
    let write = async {
        near.write_all(&raw).await.unwrap();
        drop(near);
    };
    let read = async {
        let (mut reader, mut leaves) = (mimewright::stream::AsyncReader::new(far), Vec::new());
        while let Some(mut body) = reader.next_entity().await.unwrap() {
            if body.head().is_leaf() {
                let mut bytes = Vec::new();
                body.read_to_end(&mut bytes).await.unwrap();
                leaves.push(bytes);
            }
        }
        leaves
    };
    let ((), leaves) = tokio::join!(write, read);
    let message = Message::parse(&raw).unwrap();
    assert_eq!(
        leaves,
        message
            .entities()
            .filter(|it| it.is_leaf())
            .map(|it| it.decoded().into_owned())
            .collect::<Vec<_>>()
    );
}
