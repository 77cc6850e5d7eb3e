//! What the tests of this folder share.

use mimewright::Message;

pub fn mail(raw: impl AsRef<[u8]>) -> Message<'static> {
    Message::parse_owned(raw.as_ref()).unwrap()
}

/// A multipart entity with LF line ends. `subtype` may have parameters.
pub fn multipart(subtype: &str, parts: &[&str]) -> String {
    let boundary = format!("b{}", parts.concat().len());
    let parts: String = parts.iter().map(|part| format!("--{boundary}\n{part}\n")).collect();
    format!("Content-Type: multipart/{subtype}; boundary={boundary}\n\n{parts}--{boundary}--\n")
}

/// The name and bytes of each message among the fixtures.
pub fn fixtures() -> Vec<(String, Vec<u8>)> {
    let folders = ["fixtures", "fixtures/damaged"].map(|it| std::fs::read_dir(it).unwrap());
    let paths = folders.into_iter().flatten().map(|entry| entry.unwrap().path());
    let mail = paths.filter(|path| path.extension().is_some_and(|it| it == "eml"));
    mail.map(|path| (path.display().to_string(), std::fs::read(path).unwrap())).collect()
}

pub fn with_lf(raw: &[u8]) -> Vec<u8> {
    raw.iter().copied().filter(|&byte| byte != b'\r').collect()
}

pub fn with_crlf(raw: &[u8]) -> Vec<u8> {
    with_lf(raw).split(|&byte| byte == b'\n').collect::<Vec<_>>().join(&b"\r\n"[..])
}
