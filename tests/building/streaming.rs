//! Attachments that are read while the message is written.

use std::error::Error;
use std::fs;
use std::io::{self, ErrorKind, Read, Write};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use mimewright::{Attachment, BuildError, Draft, Message};

use super::{mail, refusal};

fn draft(attachment: Attachment<'_>) -> Draft<'_> {
    mail().text("Hi").attach(attachment).build().unwrap()
}

fn streamed(draft: &Draft<'_>) -> io::Result<Vec<u8>> {
    let mut out = Vec::new();
    draft.write_to(&mut out).map(|()| out)
}

fn content(raw: &[u8]) -> Vec<u8> {
    let message = Message::parse(raw).unwrap();
    message.entity("1.2").unwrap().decoded().into_owned()
}

fn sample(length: usize) -> Vec<u8> {
    (0..length).map(|it| (it % 251) as u8).collect()
}

struct Broken;

impl Read for Broken {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(ErrorKind::TimedOut.into())
    }
}

/// Both ends of a write. It counts the bytes that were read since the last were written.
#[derive(Default)]
struct Gauge {
    held: AtomicUsize,
    most: AtomicUsize,
}

impl Read for &Gauge {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.held.fetch_add(buffer.len(), Relaxed);
        Ok(buffer.len())
    }
}

impl Write for &Gauge {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.most.fetch_max(self.held.swap(0, Relaxed), Relaxed);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_large_attachment_is_never_held_whole() {
    let gauge = Gauge::default();
    let attachment = Attachment::reader("a.bin", Read::take(&gauge, 4 << 20));
    draft(attachment).write_to(&gauge).unwrap();
    assert!((1..128 << 10).contains(&gauge.most.load(Relaxed)));
}

#[test]
fn a_reader_gives_the_same_message_as_its_bytes() {
    // Around the size of the writer's chunks.
    for length in [0, 1, 57, 43_775, 43_776, 43_777, 100_000] {
        let bytes = sample(length);
        let (front, back) = bytes.split_at(length / 3);
        let raw = streamed(&draft(Attachment::reader("a.bin", front.chain(back)))).unwrap();
        assert!(raw == draft(Attachment::bytes("a.bin", &bytes)).to_vec().unwrap(), "{length}");
        assert!(content(&raw) == bytes, "{length}");
    }
}

#[test]
fn a_spent_reader_is_an_error_before_anything_is_written() {
    let draft = draft(Attachment::reader("a.bin", &b"abc"[..]));
    assert_eq!(content(&streamed(&draft).unwrap()), b"abc");
    let mut out = Vec::new();
    let error = draft.clone().write_to(&mut out).unwrap_err();
    assert!(error.to_string().contains("read already") && out.is_empty());
    assert!(draft.to_vec().is_err());
}

#[test]
fn a_read_error_aborts_the_write() {
    let failing = || draft(Attachment::reader("a.bin", io::repeat(0).take(100_000).chain(Broken)));
    let mut out = Vec::new();
    assert_eq!(failing().write_to(&mut out).unwrap_err().kind(), ErrorKind::TimedOut);
    assert!(!out.ends_with(b"--\r\n"));
    assert_eq!(failing().to_vec().unwrap_err().kind(), ErrorKind::TimedOut);
}

#[test]
fn a_write_error_is_returned() {
    let error = mail().build().unwrap().write_to(&mut [0; 10][..]).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::WriteZero);
}

#[test]
fn a_file_is_opened_anew_for_each_write() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("notes.txt");
    fs::write(&path, "one\n").unwrap();
    let draft = draft(Attachment::file(&path));
    assert_eq!(content(&streamed(&draft).unwrap()), b"one\n");
    fs::write(&path, "two\n").unwrap();
    assert_eq!(content(&streamed(&draft).unwrap()), b"two\n");

    fs::remove_file(&path).unwrap();
    assert!(streamed(&draft).unwrap_err().to_string().contains("notes.txt"));
    for path in [&*path, folder.path()] {
        assert!(matches!(refusal(mail().attach(Attachment::file(path))), BuildError::Io(_)));
    }
}

#[test]
fn a_file_that_shrinks_while_it_is_attached_is_an_error() {
    /// Cuts the file short as soon as some of the message has been written.
    struct Cutter<'f>(&'f fs::File);

    impl Write for Cutter<'_> {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.0.set_len(10).map(|()| bytes.len())
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, sample(200_000)).unwrap();
    let draft = draft(Attachment::file(file.path()));
    let during = draft.write_to(Cutter(file.as_file())).unwrap_err();
    for error in [during, draft.to_vec().unwrap_err()] {
        assert!(error.to_string().contains("shrank from 200000"), "{error}");
    }
}

#[test]
fn an_io_error_names_the_file_and_keeps_its_source() {
    let error = refusal(mail().attach(Attachment::file("no/such.pdf")));
    assert!(error.to_string().contains("no/such.pdf"));
    let first: &dyn Error = &error;
    let cause = std::iter::successors(Some(first), |&it| it.source()).last().unwrap();
    assert!(cause.downcast_ref::<io::Error>().unwrap().raw_os_error().is_some());
}

#[test]
fn a_shared_buffer_is_attached_without_a_copy() {
    let buffer = bytes::Bytes::from(sample(1000));
    let mut owned = draft(Attachment::shared("a.bin", buffer.clone())).into_owned().unwrap();
    assert_eq!(content(&streamed(&owned).unwrap()), buffer);
    let is_in_place = |file: &Attachment<'_>| file.content().unwrap().as_ptr() == buffer.as_ptr();
    assert_eq!(owned.remove_attachments(is_in_place).unwrap(), 1);
}

#[cfg(feature = "tokio")]
#[tokio::test]
async fn the_async_writer_gives_the_same_bytes_and_errors() {
    fn sendable<T: Send>(future: T) -> T {
        future
    }
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, sample(100_000)).unwrap();
    let twice = mail().attach(Attachment::file(file.path())).attach(Attachment::file(file.path()));
    let (twice, mut out) = (twice.text("é").build().unwrap(), Vec::new());
    sendable(twice.write_to_async(&mut out)).await.unwrap();
    assert!(out == twice.to_vec().unwrap());

    let failing = draft(Attachment::reader("a.bin", Broken));
    for kind in [ErrorKind::TimedOut, ErrorKind::Other] {
        assert_eq!(failing.write_to_async(&mut out).await.unwrap_err().kind(), kind);
    }
}
