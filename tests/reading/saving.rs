use std::io::Read;

use mimewright::{Attachment, Message};

use crate::support::{Failing, fixture, mail, multipart};

#[test]
fn saving_stays_in_the_folder_and_never_overwrites() {
    let folder = tempfile::tempdir().unwrap();
    let message = Message::parse_owned(fixture("damaged/unsafe-names.eml")).unwrap();
    let files = message.attachments().chain(message.attachments());
    let paths: Vec<_> = files.map(|file| file.save_in(&folder).unwrap()).collect();
    assert!(paths.iter().all(|path| path.parent() == Some(folder.path())), "{paths:?}");
    assert_eq!(std::fs::read_dir(&folder).unwrap().count(), paths.len());
}

#[test]
fn a_taken_name_gets_the_next_number() {
    let folder = tempfile::tempdir().unwrap();
    let save = |_| {
        Attachment::bytes("a.pdf", "x").save_in(&folder).unwrap().file_name().unwrap().to_owned()
    };
    assert_eq!(
        (0..4).map(save).collect::<Vec<_>>(),
        ["a.pdf", "a (2).pdf", "a (3).pdf", "a (4).pdf"]
    );
}

#[test]
fn only_text_that_travelled_as_lines_gets_local_line_ends() {
    let part = |media, encoding, body| {
        format!("Content-Type: {media}; name=a\nContent-Transfer-Encoding: {encoding}\n\n{body}")
    };
    let local = if cfg!(windows) { "a\r\nb" } else { "a\nb" };
    for (part, want) in [
        (part("text/csv", "7bit", "a\nb"), local),
        (part("text/csv", "quoted-printable", "a\nb"), local),
        (part("text/csv", "base64", "YQ0KYg=="), "a\r\nb"),
        (part("application/x-data", "7bit", "a\nb"), "a\r\nb"),
    ] {
        let folder = tempfile::tempdir().unwrap();
        let path = mail(&multipart("mixed", &[&part]))
            .attachments()
            .next()
            .unwrap()
            .save_in(&folder)
            .unwrap();
        assert_eq!(std::fs::read_to_string(path).unwrap(), want, "{part}");
    }
}

#[test]
fn a_failed_read_leaves_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let error = Attachment::reader("a.bin", std::io::repeat(0).take(300_000).chain(Failing))
        .save_in(&folder)
        .unwrap_err();
    assert_eq!(error.to_string(), "cable pulled");
    assert_eq!(std::fs::read_dir(&folder).unwrap().count(), 0);
}

#[test]
fn a_sender_cannot_take_every_number() {
    let folder = tempfile::tempdir().unwrap();
    let names = (1..64).map(|power| format!("a ({}).txt", 1u64 << power));
    for name in names.chain(["a.txt"; 3].map(String::from)) {
        Attachment::bytes(name, "x").save_in(&folder).unwrap();
    }
    assert_eq!(std::fs::read_dir(&folder).unwrap().count(), 66);
}

#[test]
fn a_file_has_one_size_and_content_however_it_is_read() {
    let lines = "Caf=C3=A9 QUJD=\nYWJj \n".repeat(9000);
    for media in ["text/csv", "image/png"] {
        for encoding in ["7bit", "binary", "base64", "quoted-printable", "x-odd"] {
            for body in ["", "a", &lines, &"QUJD\n".repeat(40_000)] {
                let message = mail(&format!(
                    "Content-Type: {media}\nContent-Transfer-Encoding: {encoding}\n\n{body}"
                ));
                let (file, mut streamed) = (message.attachments().next().unwrap(), Vec::new());
                file.open().unwrap().read_to_end(&mut streamed).unwrap();
                assert!(streamed == *file.content().unwrap(), "{media} in {encoding}");
                assert_eq!(file.size(), Some(streamed.len()), "{media} in {encoding}");
            }
        }
    }
}
