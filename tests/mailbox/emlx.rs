//! Apple Mail's .emlx files.

use std::fs;

use mimewright::mailbox::{Emlx, is_emlx};
use mimewright::{Limit, Message, Parser};

const PLIST: &str = "<?xml version=\"1.0\"?>\n<plist><dict>\n\t<key>flags</key>\n\
                     \t<integer>8589934613</integer>\n</dict></plist>\n";

fn emlx(message: &str) -> String {
    format!("{:<10}\n{message}{PLIST}", message.len())
}

fn stub(name: &str) -> String {
    format!(
        "Content-Type: application/octet-stream\nContent-Transfer-Encoding: base64\n\
         Content-Disposition: attachment; filename=\"{name}\"\nX-Apple-Content-Length: 8\n\n"
    )
}

fn mixed(boundary: &str, parts: &[&str]) -> String {
    let parts: String = parts.iter().map(|part| format!("--{boundary}\n{part}\n")).collect();
    format!("Content-Type: multipart/mixed; boundary={boundary}\n\n{parts}--{boundary}--\n")
}

/// Stores a .partial.emlx file among these other files, and opens it.
fn open(message: &str, files: &[(&str, &str)]) -> Emlx {
    let root = tempfile::tempdir().unwrap();
    for (name, content) in [("Messages/7.partial.emlx", &*emlx(message))].iter().chain(files) {
        fs::create_dir_all(root.path().join(name).parent().unwrap()).unwrap();
        fs::write(root.path().join(name), content).unwrap();
    }
    Emlx::open(root.path().join("Messages/7.partial.emlx")).unwrap()
}

fn files(emlx: &Emlx) -> Vec<String> {
    let message = Message::parse(emlx.bytes()).unwrap();
    let named = message.entities().filter_map(|it| Some((it.filename()?, it.decoded())));
    named.map(|(name, bytes)| format!("{name}={}", String::from_utf8_lossy(&bytes))).collect()
}

#[test]
fn the_message_ends_at_its_count_or_at_the_property_list() {
    let read = |file: &str| Emlx::parse_with(file.as_bytes(), None, &Parser::new()).unwrap();
    let message = "Subject: a\n\n<?xml in the body\n";
    let file = emlx(message);
    assert!(is_emlx(file.as_bytes()) && !is_emlx(b"12\nmonkeys\n") && !is_emlx(b""));
    assert_eq!((read(&file).bytes(), read(&file).flags()), (message.as_bytes(), "FRS"));
    let converted = read(&file.replace('\n', "\r\n"));
    assert_eq!(converted.bytes(), message.replace('\n', "\r\n").as_bytes());
    assert_eq!(read(&file[..20]).omissions(), ["the file ends after 9 of the message's 30 bytes"]);
}

#[test]
fn detached_files_are_put_back_by_their_imap_numbers() {
    let attached = format!("Content-Type: message/rfc822\n\nSubject: b\n{}", stub("d"));
    let inner = mixed("i", &["\nHi", &stub("../b"), &stub("c")]);
    let emlx = open(
        &format!("Subject: a\n{}", mixed("o", &[&stub("a"), &inner, &attached])),
        &[
            ("Attachments/7/1/a", "one\ntwo\r\n"),
            ("Attachments/7/1/other", "no"),
            ("Attachments/7/2.2/renamed", "b"),
            ("Attachments/7/2.2/.DS_Store", "no"),
            ("Messages/7.2.3.emlxpart", "Yw==\n"),
            ("Attachments/7/3.1/d", "d"),
        ],
    );
    assert_eq!(files(&emlx), ["a=one\ntwo\r\n", "../b=b", "c=c", "d=d"]);
    assert!(emlx.omissions().is_empty());

    let single = open(&format!("Subject: a\n{}", stub("a")), &[("Attachments/7/1/a", "x")]);
    assert_eq!(files(&single), ["a=x"]);
}

#[test]
fn a_missing_file_is_reported_and_not_listed() {
    let emlx = open(&format!("Subject: a\n{}", mixed("o", &["\nHi", &stub("plan.pdf")])), &[]);
    let [omission] = emlx.omissions() else { panic!("{emlx:?}") };
    assert!(omission.starts_with("the file \"plan.pdf\" is missing"));
    let message = Message::parse(emlx.bytes()).unwrap();
    assert_eq!(message.attachments().count(), 0);
    assert!(message.text().unwrap().contains("[The file \"plan.pdf\" is missing"));
}

#[test]
fn detached_files_count_against_the_size_limit() {
    let root = tempfile::tempdir().unwrap();
    fs::write(root.path().join("7.1.emlxpart"), "A".repeat(2000)).unwrap();
    let (file, path) = (emlx(&stub("a")), root.path().join("7.partial.emlx"));
    let parser = Parser::new().limit(Limit::MessageSize, 1000);
    let error = Emlx::parse_with(file.as_bytes(), Some(&path), &parser).unwrap_err();
    assert!(error.to_string().contains("1000 bytes"), "{error}");
}

#[test]
fn an_empty_file_is_put_back_and_reported_if_it_had_content() {
    for (length, omissions) in [("Length: 1", 0), ("Length: 8", 1)] {
        let emlx = open(&stub("a").replace("Length: 8", length), &[("Attachments/7/1/a", "")]);
        assert_eq!(files(&emlx), ["a="]);
        assert_eq!(emlx.omissions().len(), omissions);
    }
}

#[test]
fn text_past_a_short_count_is_kept_with_a_warning() {
    let message = "Subject: a\n\none\n<?xml version=\"1.0\"?>\ntwo\n";
    for (count, list) in [(14, ""), (14, PLIST), (16, PLIST)] {
        let file = format!("{count}\n{message}{list}");
        let emlx = Emlx::parse_with(file.as_bytes(), None, &Parser::new()).unwrap();
        assert_eq!(emlx.bytes(), message.as_bytes());
        assert!(emlx.omissions()[0].contains("byte count"));
    }
}
