//! Signs a newsletter with DKIM through mail-auth, and sends it through lettre.
//!
//! ```text
//! openssl genrsa -out key.pem 2048
//! cargo run --ignore-rust-version -- 127.0.0.1:2525 key.pem
//! ```
//!
//! The public key belongs in the DNS, at `news._domainkey.example.com`. This uses no TLS and no
//! login, so it suits only a server on this machine. A dependency of mail-auth asks for a newer
//! Rust than it needs, hence the flag.

use std::error::Error;

use lettre::{SmtpTransport, Transport};
use mail_auth::crypto::{RsaKey, Sha256};
use mail_auth::dkim::DkimSigner;
use mail_auth::headers::HeaderWriter;
use mimewright::{Attachment, Message};
use rustls_pki_types::PrivateKeyDer;
use rustls_pki_types::pem::PemObject;

/// One-click unsubscribe counts only if both of its fields are signed (RFC 8058 §4).
const SIGNED_FIELDS: [&str; 9] = [
    "From",
    "To",
    "Subject",
    "Date",
    "Message-ID",
    "MIME-Version",
    "Content-Type",
    "List-Unsubscribe",
    "List-Unsubscribe-Post",
];

fn main() -> Result<(), Box<dyn Error>> {
    let (mut arguments, usage) = (std::env::args().skip(1), "usage: dkim HOST:PORT KEY.pem");
    let (server, key) = arguments.next().zip(arguments.next()).ok_or(usage)?;
    let (host, port) = server.rsplit_once(':').ok_or(usage)?;
    let key = RsaKey::<Sha256>::from_key_der(PrivateKeyDer::from_pem_file(key)?)?;
    let signer =
        DkimSigner::from_key(key).domain("example.com").selector("news").headers(SIGNED_FIELDS);

    let draft = Message::builder()
        .from(("Zoë Lind", "zoe@example.com"))
        .envelope_sender("bounces+kim@example.com")
        .to("Kim Roe <kim@example.com>")
        .subject("The garden in März")
        .field("List-Unsubscribe", "<https://example.com/leave/kim>")
        .field("List-Unsubscribe-Post", "List-Unsubscribe=One-Click")
        .text("The beans are up.\n...and so are the weeds.\n")
        .attach(Attachment::bytes("beds.csv", "bed,crop\n7,beans\n"))
        .build()?;

    // The signature is of the very bytes that are sent.
    let (envelope, raw) = draft.to_lettre()?;
    let signed = [signer.sign(&raw)?.to_header().as_bytes(), &raw].concat();
    let smtp = SmtpTransport::builder_dangerous(host).port(port.parse()?).build();
    smtp.send_raw(&envelope, &signed)?;
    Ok(())
}
