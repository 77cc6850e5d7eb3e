//! Reading any bytes as an mbox, and reading back what was written.
#![no_main]

use std::time::SystemTime;

use mimewright::mailbox::{MboxReader, MboxWriter};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let read: usize = MboxReader::new(data).flatten().map(|entry| entry.bytes().len()).sum();
    assert!(read <= data.len());

    let message = [b"Subject: s\n\n", data, b"\n"].concat();
    let mut writer = MboxWriter::new(Vec::new());
    for _ in 0..2 {
        writer.append("zoe@example.com", SystemTime::UNIX_EPOCH, &message).unwrap();
    }
    let mbox = writer.into_inner();
    let entries: Vec<_> =
        MboxReader::new(&mbox[..]).map(|entry| entry.unwrap().into_bytes()).collect();
    assert_eq!(entries, [&message[..], &message]);
});
