//! `show` and `tree`, and what is kept from the terminal.

use mimewright::Message;

use crate::support::{Desk, HEAD, fixture, mail_with_files};

#[test]
fn show_gives_fields_body_and_attachments() {
    let desk = Desk::new();
    let with_body =
        mail_with_files(&["種の一覧.pdf", "b.pdf"]).replacen("--b", "--b\r\n\r\nHi\r\n--b", 1);
    assert_eq!(
        desk.pipe("show -", with_body).ok().text(),
        "From: zoe@example.com\nDate: 2024-03-12T09:15:00+01:00\n\nHi\n\nAttachments:\n  \
         1.2  種の一覧.pdf  application/pdf  4 B\n  \
         1.3  b.pdf         application/pdf  4 B\n"
    );
}

#[test]
fn show_summarises_reports_and_external_bodies() {
    for (name, words) in [
        ("bounce.eml", "nobody@example.com  failed  5.1.1"),
        ("read-receipt.eml", "disposition  displayed"),
        ("external-body.eml", "site        ftp.example.org"),
    ] {
        Desk::new().pipe("show -", fixture(name)).ok().says(words);
    }
}

#[test]
fn show_warns_of_an_mbox() {
    let run = Desk::new().pipe("show -", fixture("archive.mbox"));
    run.ends(0, "read as one message");
}

#[test]
fn tree_is_the_outline() {
    let raw = fixture("welcome.eml");
    let outline = Message::parse(&raw).unwrap().outline();
    assert_eq!(Desk::new().pipe("tree -", &raw).ok().text(), outline);
}

#[test]
fn no_control_character_from_the_mail_is_printed() {
    let nasty = "\x1b[2J\x07\x7f\u{9b}\u{202e}\u{2066}";
    let mail = format!(
        "{HEAD}To: \"{nasty}\" <kim@example.com>\r\nSubject: =?utf-8?q?=1B=0D=0ACc:?={nasty}\r\n\
         Content-Type: multipart/mixed; boundary=b\r\n\r\n--b\r\n\r\n{nasty}\r\n--b\r\n\
         Content-Type: image/{nasty}\r\nContent-Transfer-Encoding: {nasty}\r\n\
         Content-Disposition: attachment; filename=\"{nasty}\"\r\n\r\nx\r\n--b--\r\n"
    );
    for arguments in ["show -", "tree -", "lint -", "extract - -o out", "show no\x1b[2Jne"] {
        let run = Desk::new().pipe(arguments, &mail);
        let printed = run.text().to_owned() + &run.stderr;
        assert!(!printed.is_empty() && !printed.contains("\nCc:"));
        let is_harmful = |c| "\x1b\x07\x7f\r\u{9b}\u{202e}\u{2066}".contains(c);
        assert!(!printed.contains(is_harmful), "{printed:?}");
    }
}
