//! Listing and writing Maildirs.

use std::error::Error;
use std::fs;
use std::io::{self, ErrorKind, Read};

use mimewright::mailbox::{Maildir, MaildirFlag, MaildirWriter, is_maildir};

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

#[test]
fn messages_are_listed_as_they_were_added() {
    let root = tempfile::tempdir().unwrap();
    let mut writer = MaildirWriter::create(root.path().join("a/b")).unwrap();
    writer.add_with_flags(&b"first"[..], "S/../R").unwrap();
    writer = writer.sync(false);
    for number in 0..50 {
        writer.add(number.to_string().as_bytes()).unwrap();
    }
    let entries: Vec<_> = Maildir::open(root.path().join("a/b")).unwrap().into_iter().collect();
    assert_eq!((entries[0].flags(), entries[0].is_new(), entries[1].is_new()), ("RS", false, true));
    let read = entries[1..].iter().map(|it| fs::read_to_string(it.path()).unwrap());
    assert!(read.eq((0..50).map(|number| number.to_string())));
    assert_eq!(fs::read_dir(root.path().join("a/b/tmp")).unwrap().count(), 0);
}

#[test]
fn a_failed_message_leaves_nothing_behind() {
    struct Broken;
    impl Read for Broken {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(ErrorKind::BrokenPipe.into())
        }
    }
    let root = tempfile::tempdir().unwrap();
    let mut writer = MaildirWriter::create(&root).unwrap();
    assert_eq!(writer.add(b"half".chain(Broken)).unwrap_err().kind(), ErrorKind::BrokenPipe);
    for folder in ["tmp", "new"] {
        assert_eq!(fs::read_dir(root.path().join(folder)).unwrap().count(), 0);
    }
}

#[test]
fn other_folders_and_files_are_not_made_into_maildirs() {
    let root = tempfile::tempdir().unwrap();
    fs::write(root.path().join("notes"), "").unwrap();
    assert_eq!(MaildirWriter::create(&root).unwrap_err().kind(), ErrorKind::AlreadyExists);
    let error = MaildirWriter::create(root.path().join("notes")).unwrap_err();
    assert!(error.to_string().contains("notes"));
    assert!(error.source().unwrap().is::<io::Error>());
}
