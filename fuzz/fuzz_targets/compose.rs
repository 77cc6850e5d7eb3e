//! Parsing undoes building. The input is cut into a name, a subject, a file name, text and a file.
#![no_main]

use mimewright::diagnostic::Severity;
use mimewright::{Attachment, Message, Transport};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut lines = data.splitn(4, |&byte| byte == b'\n');
    let [name, subject, filename] =
        [(); 3].map(|()| String::from_utf8_lossy(lines.next().unwrap_or_default()));
    let [name, subject, filename] =
        [&name, &subject, &filename].map(|it| it.strip_suffix('\r').unwrap_or(it));
    let file = lines.next().unwrap_or_default();
    let text = String::from_utf8_lossy(file);
    let transport = [Transport::SevenBit, Transport::EightBit, Transport::Utf8, Transport::Binary]
        [data.len() % 4];
    let built = Message::builder()
        .from((name, "zoe@example.com"))
        .subject(subject)
        .text(&*text)
        .attach(Attachment::bytes(filename, file).with_content_type("application/octet-stream"))
        .transport(transport)
        .seed(1)
        .build();
    let Ok(draft) = built else {
        return assert!(
            [name, subject, filename].iter().any(|it| it.contains(['\r', '\0'])),
            "{built:?}"
        );
    };
    let raw = draft.to_vec().unwrap();
    assert!(transport != Transport::SevenBit || raw.is_ascii());
    let message = Message::parse(&raw).unwrap();
    let diagnostics = message.diagnostics();
    assert!(diagnostics.iter().all(|it| it.severity() == Severity::Note), "{diagnostics:?}");

    // A reader takes a first U+FEFF for a byte-order mark.
    let same = |read: &str, given: &str| {
        assert_eq!(read.replace('\u{feff}', ""), given.replace('\u{feff}', ""))
    };
    same(&message.subject().unwrap(), subject);
    same(message.from().next().unwrap().name().unwrap_or_default(), name);
    let (body, attached) = (message.entity("1.1").unwrap(), message.entity("1.2").unwrap());
    same(&attached.filename().unwrap_or_default(), filename);
    same(
        &body.text().unwrap(),
        &text.replace("\r\r\n", "\r\n").replace("\r\n", "\n").replace('\r', "\n"),
    );
    assert_eq!(attached.decoded(), file);
});
