//! Reading any bytes as an mbox or an .emlx file, and reading back what was written.
#![no_main]

use std::time::SystemTime;

use mimewright::Parser;
use mimewright::mailbox::{Emlx, MboxReader, MboxWriter};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let read: usize = MboxReader::new(data).flatten().map(|entry| entry.bytes().len()).sum();
    assert!(read <= data.len());
    for entry in MboxReader::new(data).flatten() {
        entry.rewrite(entry.bytes(), std::io::sink()).unwrap();
        entry.rewrite(data, std::io::sink()).unwrap();
    }
    let _ = Emlx::parse_with(
        &[format!("{}\n", data.len()).as_bytes(), data].concat(),
        None,
        &Parser::new(),
    );

    let exact = [b"Subject: s\n", data].concat();
    let message = [b"Subject: s\n\n", data, b"\n"].concat();
    let mut writer = MboxWriter::new(Vec::new());
    for _ in 0..2 {
        writer.append("zoe@example.com", SystemTime::UNIX_EPOCH, &message).unwrap();
    }
    for _ in 0..2 {
        writer.append_message(&exact).unwrap();
    }
    let mbox = writer.into_inner();
    let entries: Vec<_> =
        MboxReader::new(&mbox[..]).map(|entry| entry.unwrap().into_bytes()).collect();
    assert_eq!(entries, [&message[..], &message, &exact, &exact]);
});
