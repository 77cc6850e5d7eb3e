//! Pieces of mail, with `\n` line ends, from which tests put messages together.

use data_encoding::BASE64_MIME;
use mimewright::Message;

pub const TEXT: &str = "Content-Type: text/plain\n\nNoon?\n";
pub const PDF: &str = "Content-Type: application/pdf; name=plan.pdf\n\n%PDF";
pub const INVITATION: &str = "Content-Type: text/calendar; method=REQUEST\n\n\
                              BEGIN:VCALENDAR\nMETHOD:REQUEST\nEND:VCALENDAR\n";

/// A whole message with this entity as its content, in CRLF lines.
pub fn mail(entity: &str) -> Message<'static> {
    let top = "From: kim@example.com\nDate: Tue, 12 Mar 2024 09:15:00 +0000\nMIME-Version: 1.0\n";
    Message::parse_owned([top, entity].concat().replace('\n', "\r\n")).unwrap()
}

pub fn html(page: &str) -> String {
    format!("Content-Type: text/html\n\n{page}")
}

/// `subtype` may have parameters. The boundary is unlike that of any multipart inside.
pub fn multipart(subtype: &str, parts: &[impl AsRef<str>]) -> String {
    let line = format!("--{}.", parts.iter().map(|it| it.as_ref().len()).sum::<usize>());
    let header = format!("Content-Type: multipart/{subtype}; boundary={}\n", &line[2..]);
    let body = parts.iter().flat_map(|part| ["\n", &line, "\n", part.as_ref()]);
    header + &body.chain(["\n", &line, "--\n"]).collect::<String>()
}

pub fn attached(entity: &str) -> String {
    format!("Content-Type: message/rfc822\n\nSubject: Inner\n{entity}")
}

pub fn signed(entity: &str) -> String {
    let signature = "Content-Type: application/pgp-signature; name=signature.asc\n\nAAAA\n";
    let subtype = "signed; protocol=\"application/pgp-signature\"; micalg=pgp-sha256";
    multipart(subtype, &[entity, signature])
}

pub fn encrypted() -> String {
    let control = "Content-Type: application/pgp-encrypted\n\nVersion: 1\n";
    let data = "Content-Type: application/octet-stream; name=encrypted.asc\n\nAAAA\n";
    multipart("encrypted; protocol=\"application/pgp-encrypted\"", &[control, data])
}

pub fn bounce(explanation: &str) -> String {
    let status = "Content-Type: message/delivery-status\n\nReporting-MTA: dns; mx.example.com\n\n\
                  Final-Recipient: rfc822; lee@example.com\nAction: failed\nStatus: 5.1.1\n";
    multipart("report; report-type=delivery-status", &[explanation, status, &attached(TEXT)])
}

/// S/MIME signed data (RFC 5652 §5.1) around `entity`, with no signer.
pub fn opaque_signed(entity: &str) -> String {
    let tagged = |tag: u8, pieces: &[&[u8]]| {
        let content = pieces.concat();
        [&[tag, 0x82][..], &(content.len() as u16).to_be_bytes(), &content].concat()
    };
    let oid = |last: u8| [0x06, 0x09, 0x2A, 0x86, 0x48, 0x86, 0xF7, 0x0D, 0x01, 0x07, last];
    let octets = tagged(0x04, &[entity.replace('\n', "\r\n").as_bytes()]);
    let content = tagged(0x30, &[&oid(1), &tagged(0xA0, &[&octets])]);
    let data = tagged(0x30, &[&[0x02, 0x01, 0x01, 0x31, 0x00], &content, &[0x31, 0x00]]);
    smime("signed-data", &tagged(0x30, &[&oid(2), &tagged(0xA0, &[&data])]))
}

pub fn smime(kind: &str, data: &[u8]) -> String {
    format!(
        "Content-Type: application/pkcs7-mime; smime-type={kind}; name=smime.p7m\n\
         Content-Transfer-Encoding: base64\n\n{}",
        BASE64_MIME.encode(data).replace('\r', "")
    )
}
