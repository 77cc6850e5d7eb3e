//! Reading and writing mbox files, and listing Maildirs.

use std::fs;
use std::io::{self, ErrorKind, Read};
use std::time::{Duration, UNIX_EPOCH};

use mimewright::mailbox::{Maildir, MaildirFlag, MboxReader, MboxWriter, is_maildir, is_mbox};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const FROM: &str = "From kim@example.org Tue Mar 12 09:15:00 2024\n";

fn messages(mbox: &str) -> Vec<String> {
    let entries = MboxReader::new(mbox.as_bytes());
    entries.map(|entry| String::from_utf8(entry.unwrap().into_bytes()).unwrap()).collect()
}

#[test]
fn separators_of_many_mailers_split() {
    for line in [
        FROM.trim_end(),
        "From MAILER-DAEMON  Tue Mar  5 09:15 2024",
        "From kim at example.org  Tue Mar 12 09:15:00 CET 2024",
        "From  Tue Mar 12 09:15:00 +0000 2024",
        "From - Tue, 12 Mar 2024 09:15:00 GMT",
        "From kim@example.org Di 12 Mär 09:15:00 2024",
        "From - ",
        "From 1790000000@xxx",
        "From kim",
    ] {
        for end in ["\n", "\r\n", "\r", "\r\r\n"] {
            let message = format!("Received: by a{end}{end}Hi{end}");
            let mbox = format!("{line}{end}{message}{end}").repeat(2);
            assert!(is_mbox(mbox.as_bytes()), "{line}");
            assert_eq!(messages(&mbox), [&*message; 2], "{line}");
        }
    }
}

#[test]
fn a_file_with_cr_line_ends_is_unquoted_and_keeps_its_other_bytes() {
    let message = format!("A: {}\r\r>From here\r\0\n\r", "a".repeat(1024));
    let mbox = format!("{}\r{message}\r", FROM.trim_end()).repeat(2);
    assert_eq!(messages(&mbox), [&*message.replace('>', ""); 2]);
}

#[test]
fn a_utf16_file_gives_its_messages_in_utf16() {
    let message = format!("Subject: Zoë\n\n{}\n", "🌱上".repeat(20_000));
    let mbox = format!("{FROM}{message}\n").repeat(3);
    for to_bytes in [u16::to_le_bytes, u16::to_be_bytes] {
        let wide = |text: String| text.encode_utf16().flat_map(to_bytes).collect::<Vec<_>>();
        for mark in ["", "\u{feff}"] {
            let file = wide(format!("{mark}{mbox}"));
            assert!(is_mbox(&file[..1024]));
            let read: Vec<_> = MboxReader::new(&*file).map(|it| it.unwrap().into_bytes()).collect();
            assert!(read == vec![wide(format!("\u{feff}{message}")); 3]);
        }
    }
}

#[test]
fn a_dated_separator_needs_no_blank_line() {
    assert_eq!(messages(&format!("{FROM}A: 1\n\nx\n{FROM}B: 2")), ["A: 1\n\nx\n", "B: 2"]);
}

#[test]
fn prose_does_not_split() {
    for prose in [
        "From the garden\n",
        "From the garden\nDate: soon\n",
        "From here\nNote: turn left\n",
        "From kim@example.org we got\nError: 5\n",
        "From Mon Mar 11 09:00 to Fri Mar 15 17:00 we are away\n",
    ] {
        let message = format!("A: 1\n\n{prose}");
        assert_eq!(messages(&format!("{FROM}{message}\n")), [message]);
    }
}

#[test]
fn entries_know_their_line_and_place() {
    let mbox = format!("\u{feff}\n{FROM}A: 1\n\n>From a\n>>From b\n> From c\n\nFrom -\r\nB: 2\n");
    let entries: Vec<_> = MboxReader::new(mbox.as_bytes()).map(Result::unwrap).collect();
    assert_eq!(entries[0].bytes(), b"A: 1\n\nFrom a\n>From b\n> From c\n");
    assert_eq!((entries[0].offset(), entries[0].from_line()), (4, FROM.trim_end()));
    assert_eq!(
        (entries[1].offset(), entries[1].from_line()),
        (mbox.find("From -").unwrap() as u64, "From -")
    );
}

#[test]
fn content_length_counts_only_where_it_lands() {
    let body = format!("Quoting:\n\n{FROM}A: 1\n\n>From me\n");
    for tail in [String::new(), "\n".into(), format!("\n{FROM}B: 2\n"), format!("{FROM}B: 2\n")] {
        let message = |length| format!("Content-Length: {length}\n\n{body}");
        let first = |length| messages(&format!("{FROM}{}{tail}", message(length))).remove(0);
        assert_eq!(first(body.len()), message(body.len()));
        for lie in [3, body.len() - 4, body.len() + 9, 1 << 30, usize::MAX] {
            assert_eq!(first(lie), format!("Content-Length: {lie}\n\nQuoting:\n"));
        }
    }
}

#[test]
fn a_lying_length_does_not_read_far_ahead() {
    let start = format!("{FROM}Content-Length: 900000000\n\nx\n\n{FROM}");
    let mut input = start.as_bytes().chain(io::repeat(b'a')).take(1 << 30);
    assert!(MboxReader::new(&mut input).next().unwrap().is_ok());
    assert!((1 << 30) - input.limit() < 1 << 20);
}

#[test]
fn separators_are_found_across_reads() {
    for size in 65_400..65_560 {
        let first = format!("{}\n", "a".repeat(size));
        assert_eq!(messages(&format!("{FROM}{first}\n{FROM}b\n")), [&*first, "b\n"]);
    }
}

#[test]
fn an_oversized_message_is_reported_and_skipped() {
    for size in [100, 300_000] {
        let mbox = format!("{FROM}{}\n\n{FROM}{}\n\n", "a".repeat(size), "b".repeat(99));
        let mut reader = MboxReader::new(mbox.as_bytes()).max_message_size(100);
        let error = reader.next().unwrap().unwrap_err();
        assert_eq!(error.kind(), ErrorKind::FileTooLarge);
        assert!(error.to_string().contains("max_message_size"));
        assert_eq!(reader.next().unwrap().unwrap().bytes().len(), 100);
        assert!(reader.next().is_none());
    }
}

#[test]
fn other_input_is_no_mbox() {
    for text in [
        "From: kim@example.org\n",
        "From : kim@example.org\nTo: b\n",
        "From here on\nwe walk\n",
        "",
    ] {
        assert!(!is_mbox(text.as_bytes()), "{text:?}");
    }
    let kinds: Vec<_> =
        MboxReader::new(&b"Subject: a\n"[..]).map(|entry| entry.unwrap_err().kind()).collect();
    assert_eq!(kinds, [ErrorKind::InvalidData]);
    assert!(messages("\n").is_empty());
}

#[test]
fn the_writer_quotes_and_separates() {
    let time = UNIX_EPOCH + Duration::from_secs(1_709_630_100);
    let mut writer = MboxWriter::new(Vec::new());
    writer.append("", time, b"A: 1\n\nFrom a\n>From b").unwrap();
    writer.append("a b\n", time, b"").unwrap();
    assert_eq!(
        writer.append(&"a".repeat(300), time, b"").unwrap_err().kind(),
        ErrorKind::InvalidInput
    );
    assert_eq!(
        String::from_utf8(writer.into_inner()).unwrap(),
        "From MAILER-DAEMON Tue Mar  5 09:15:00 2024\nA: 1\n\n>From a\n>>From b\n\n\
         From a_b_ Tue Mar  5 09:15:00 2024\n\n"
    );
}

#[test]
fn a_maildir_lists_new_and_current_messages_by_name() {
    let root = tempfile::tempdir().unwrap();
    assert!(Maildir::open(&root).unwrap_err().to_string().contains("not a Maildir"));
    for name in ["cur/3.host;2,", "cur/1.host!2,RS", "cur/.hidden", "new/2.host", "tmp/0.host"] {
        let path = root.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, &name[4..5]).unwrap();
    }
    let listed: Vec<_> = Maildir::open(&root)
        .unwrap()
        .entries()
        .map(|entry| {
            let content = fs::read_to_string(entry.path()).unwrap();
            (content + entry.flags(), entry.is_new(), entry.has(MaildirFlag::Seen))
        })
        .collect();
    assert_eq!(
        listed,
        [("1RS".into(), false, true), ("2".into(), true, false), ("3".into(), false, false)]
    );
}

#[test]
fn a_folder_that_merely_has_a_subfolder_called_new_is_no_maildir() {
    let root = tempfile::tempdir().unwrap();
    fs::create_dir(root.path().join("new")).unwrap();
    assert!(is_maildir(&root));
    fs::write(root.path().join("a.eml"), "").unwrap();
    assert!(!is_maildir(&root));
}

proptest! {
    #![proptest_config(ProptestConfig {
        failure_persistence: None, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default()
    })]

    #[test]
    fn reading_undoes_writing(
        sender in ".{0,8}",
        written in prop::collection::vec("(>{0,2}(From |From -|From a Tue Mar 12 09:15:00 2024|A: 1|)\r?\n){0,6}", 0..4),
    ) {
        let mut writer = MboxWriter::new(Vec::new());
        for message in &written {
            writer.append(&sender, UNIX_EPOCH, message.as_bytes()).unwrap();
        }
        prop_assert_eq!(messages(str::from_utf8(&writer.into_inner()).unwrap()), written);
    }
}
