//! Converting an Outlook .msg file: a sound container filled from the input, and a damaged copy.
#![no_main]

use std::io::{Cursor, Write};

use mimewright::Message;
use mimewright::diagnostic::{Code, Severity};
use mimewright::outlook::{Msg, MsgError};

const STORAGES: [&str; 5] = [
    "",
    "/__recip_version1.0_#00000000",
    "/__attach_version1.0_#00000000",
    "/__attach_version1.0_#00000001/__substg1.0_3701000D",
    "/__nameid_version1.0",
];
/// The properties that the conversion reads.
const IDS: [u16; 28] = [
    0x0002, 0x0003, 0x0004, 0x001a, 0x0037, 0x0041, 0x0042, 0x004f, 0x0050, 0x0065, 0x0071, 0x007d,
    0x0c1f, 0x0e04, 0x1000, 0x1009, 0x1013, 0x1035, 0x1039, 0x3001, 0x3003, 0x3701, 0x3707, 0x370e,
    0x3712, 0x3713, 0x39fe, 0x8000,
];

/// Each piece of `data` is a storage, a property, a type, a length and that many bytes.
fn container(mut data: &[u8]) -> std::io::Result<Vec<u8>> {
    let mut file =
        cfb::CompoundFile::create_with_version(cfb::Version::V3, Cursor::new(Vec::new()))?;
    file.create_stream("/__substg1.0_0037001E")?;
    while let [storage, id, kind, length, rest @ ..] = data {
        let value;
        (value, data) = rest.split_at(rest.len().min(usize::from(*length)));
        let storage = STORAGES[usize::from(*storage) % STORAGES.len()];
        let name = match ["001E", "001F", "0102"].get(usize::from(*kind) % 4) {
            Some(kind) => format!("__substg1.0_{:04X}{kind}", IDS[usize::from(*id) % IDS.len()]),
            None => "__properties_version1.0".to_owned(),
        };
        file.create_storage_all(format!("{storage}/"))?;
        file.create_stream(format!("{storage}/{name}"))?.write_all(value)?;
    }
    file.flush()?;
    Ok(file.into_inner().into_inner())
}

fn check(msg: &Msg) {
    let message = Message::parse(msg.bytes()).unwrap();
    assert!(message.header().field("From").is_some() && message.header().field("Date").is_some());
    // An id is kept however malformed, several authors may lack a Sender, and files are as they came.
    let is_ours = |code| !matches!(code, Code::InvalidId | Code::MissingSender);
    let fields = message.header().fields().take_while(|field| field.name() != "MIME-Version");
    let end: usize = fields.map(|field| field.raw().len()).sum();
    for it in message.diagnostics().iter().filter(|it| it.severity() == Severity::Error) {
        assert!(it.span().start >= end || !is_ours(it.code()), "{it}");
    }
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut file = container(data).unwrap();
    // No value in a sound container is a reason to refuse it.
    match Msg::parse(&file) {
        Ok(msg) => check(&msg),
        Err(error) => assert!(matches!(error, MsgError::Limit(_)), "{error}"),
    }
    // The last bytes of the input are places in the file, and new values for them.
    for &[low, high, byte] in data.as_rchunks().1.iter().rev().take(6) {
        let place = usize::from(u16::from_le_bytes([low, high])) % file.len();
        file[place] = byte;
    }
    if let Ok(msg) = Msg::parse(&file) {
        check(&msg);
    }
});
