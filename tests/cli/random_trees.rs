//! `extract` saves exactly what `json` lists, whatever the shape of the message.

use std::collections::HashSet;

use mimewright::Message;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use sha2::{Digest, Sha256};

use crate::support::{Desk, HEAD};

const UUENCODED: &str = "See below.\r\nbegin 644 cat.txt\r\n#0V%T\r\n`\r\nend\r\n";

fn leaf() -> impl Strategy<Value = String> {
    let contents = select(vec![
        ("text/plain", "Hello"),
        ("text/plain", " "),
        ("text/plain", UUENCODED),
        ("text/html", "<p>Hello"),
        ("text/html", "<img src=\"cid:a@example.com\">"),
        ("text/calendar", "BEGIN:VCALENDAR"),
        ("image/png", "pixels"),
        ("application/pdf", "%PDF"),
        ("application/applefile", "fork"),
        ("application/smil", "<smil/>"),
        ("application/ms-tnef", "not TNEF"),
        ("application/pgp-signature", "signed"),
        ("message/delivery-status", "Final-Recipient: rfc822; kim@example.com"),
    ]);
    let names = select(vec!["", "", "; name=plan.pdf", "; name=\"a/b.txt\"", "; name=note.txt"]);
    let dispositions =
        select(vec!["", "Content-Disposition: inline\r\n", "Content-Disposition: attachment\r\n"]);
    let ids =
        select(vec!["", "Content-ID: <a@example.com>\r\n", "Content-ID: <b@example.com>\r\n"]);
    (contents, names, dispositions, ids).prop_map(|((media, body), name, disposition, id)| {
        format!("Content-Type: {media}{name}\r\n{disposition}{id}\r\n{body}")
    })
}

fn tree() -> impl Strategy<Value = String> {
    leaf().prop_recursive(4, 16, 4, |part| {
        let subtypes = select(vec!["mixed", "alternative", "related", "signed", "appledouble"]);
        let multipart = (subtypes, prop::collection::vec(part.clone(), 1..4));
        let multipart = multipart.prop_map(|(subtype, parts)| {
            // It is longer than any boundary inside, and the dot keeps it from starting like one.
            let boundary = format!("{}.", parts.concat().len());
            let parts: String = parts.iter().map(|it| format!("--{boundary}\r\n{it}\r\n")).collect();
            format!("Content-Type: multipart/{subtype}; boundary={boundary}\r\n\r\n{parts}--{boundary}--")
        });
        let attached = part
            .prop_map(|it| format!("Content-Type: message/rfc822\r\n\r\nSubject: Inner\r\n{it}"));
        prop_oneof![5 => multipart, 1 => attached]
    })
}

/// Text is saved with local line ends, and listed with CRLF.
fn has_digest(saved: &[u8], digest: &str) -> bool {
    let with_crlf = String::from_utf8_lossy(saved).replace("\r\n", "\n").replace('\n', "\r\n");
    [saved, with_crlf.as_bytes()].iter().any(|bytes| {
        Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect::<String>() == digest
    })
}

#[test]
fn extract_saves_what_json_lists() {
    let (desk, mut runner, trees) = (Desk::new(), TestRunner::deterministic(), tree());
    for number in 0..400 {
        let tree = trees.new_tree(&mut runner).unwrap().current();
        desk.write(&format!("in/{number:03}.eml"), format!("{HEAD}{tree}\r\n"));
    }
    let saved = desk.run("extract in -o out").ok();
    let (mut paths, mut count) = (saved.text().lines(), 0);
    for (number, listed) in desk.run("json in").ok().json().iter().enumerate() {
        let raw = String::from_utf8(desk.read(&format!("in/{number:03}.eml"))).unwrap();
        let message = Message::parse(raw.as_bytes()).unwrap();
        let mut taken = HashSet::new();
        let listed = listed["attachments"].as_array().unwrap();
        assert_eq!(listed.len(), message.attachments().count(), "{raw}");
        for (listed, file) in listed.iter().zip(message.attachments()) {
            assert_eq!(listed["filename"].as_str(), file.filename());
            let name = file.safe_filename();
            let (stem, extension) = name.rsplit_once('.').unwrap();
            let numbered = (2..).map(|copy| format!("{stem} ({copy}).{extension}"));
            let name =
                [name.clone()].into_iter().chain(numbered).find(|it| taken.insert(it.clone()));
            let path = format!("out/{number:03}/{}", name.unwrap());
            assert_eq!(paths.next().map(|it| it.replace('\\', "/")).as_ref(), Some(&path), "{raw}");
            assert!(
                has_digest(&desk.read(&path), listed["sha256"].as_str().unwrap()),
                "{path}: {raw}"
            );
            count += 1;
        }
    }
    assert_eq!(paths.next(), None);
    assert!(count > 400, "{count}");
}
