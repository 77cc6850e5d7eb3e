//! Signs, verifies, encrypts or decrypts the message on standard input as S/MIME, with `openssl`.
//!
//! ```sh
//! cargo run --example smime -- sign CERT KEY < mail.eml > signed.eml
//! cargo run --example smime -- verify CERT < signed.eml
//! cargo run --example smime -- encrypt CERT < mail.eml > encrypted.eml
//! cargo run --example smime -- decrypt CERT KEY < encrypted.eml
//! ```
//!
//! `verify` succeeds if CERT, or a certificate that it issued, signed the whole body. A mail
//! program would also compare the certificate with the From address.

mod program;

use std::error::Error;
use std::io::{self, Write};
use std::process::Command;

use mimewright::Message;
use mimewright::crypto::{Ciphertext, Digest, Protocol, Signature};
use program::{file_of, read_message, run};

const USAGE: &str = "usage: smime sign CERT KEY | verify CERT | encrypt CERT | decrypt CERT KEY";

fn main() {
    if let Err(error) = try_main() {
        eprintln!("smime: {error}");
        std::process::exit(1);
    }
}

fn try_main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let output = match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["sign", certificate, key] => sign(&read_message()?, certificate, key)?,
        ["verify", certificate] => return verify(&read_message()?, certificate),
        ["encrypt", certificate] => encrypt(&read_message()?, certificate)?,
        ["decrypt", certificate, key] => decrypt(&read_message()?, certificate, key)?,
        _ => return Err(USAGE.into()),
    };
    Ok(io::stdout().write_all(&output)?)
}

/// `-binary` keeps openssl from changing line ends: the bytes are canonical already.
fn cms(arguments: &[&str]) -> Command {
    let mut command = Command::new("openssl");
    command.args(["cms", "-binary"]).args(arguments);
    command
}

fn sign(message: &Message<'_>, certificate: &str, key: &str) -> io::Result<Vec<u8>> {
    let mut openssl = cms(&["-sign", "-outform", "DER", "-md", "sha256"]);
    openssl.args(["-signer", certificate, "-inkey", key]);
    let mut draft = message.edit();
    draft.use_crlf(true);
    draft
        .sign(|content| Ok(Signature::smime(run(&mut openssl, content)?, Digest::Sha256)))?
        .to_vec()
}

fn verify(message: &Message<'_>, certificate: &str) -> Result<(), Box<dyn Error>> {
    let signed = message.signed().filter(|it| it.protocol() == Protocol::Smime);
    let signed = signed.ok_or("the body as a whole has no S/MIME signature")?;
    let mut openssl = cms(&["-verify", "-inform", "DER", "-certfile", certificate]);
    openssl.args(["-CAfile", certificate, "-no-CApath", "-no-CAstore", "-partial_chain"]);
    let content = signed.content().map(|it| file_of(&it)).transpose()?;
    if let Some(content) = &content {
        openssl.arg("-content").arg(content.path());
    }
    run(&mut openssl, &signed.signature())?;
    Ok(())
}

fn encrypt(message: &Message<'_>, certificate: &str) -> io::Result<Vec<u8>> {
    let mut openssl = cms(&["-encrypt", "-outform", "DER", "-aes-256-gcm", "-recip", certificate]);
    let mut draft = message.edit();
    draft.use_crlf(true);
    draft.encrypt(|content| Ok(Ciphertext::smime(run(&mut openssl, content)?)))?.to_vec()
}

fn decrypt(message: &Message<'_>, certificate: &str, key: &str) -> Result<Vec<u8>, Box<dyn Error>> {
    let encrypted = message.encrypted().filter(|it| it.protocol() == Protocol::Smime);
    let encrypted = encrypted.ok_or("the body as a whole is not encrypted with S/MIME")?;
    let mut openssl = cms(&["-decrypt", "-inform", "DER", "-recip", certificate, "-inkey", key]);
    Ok(encrypted.open(&run(&mut openssl, &encrypted.ciphertext())?)?.raw().to_vec())
}
