//! Signs, verifies, encrypts or decrypts the message on standard input as PGP/MIME, with `gpg`.
//!
//! ```sh
//! cargo run --example pgp -- sign USER < mail.eml > signed.eml
//! cargo run --example pgp -- verify FINGERPRINT < signed.eml
//! cargo run --example pgp -- encrypt USER < mail.eml > encrypted.eml
//! cargo run --example pgp -- decrypt < encrypted.eml
//! ```
//!
//! It uses the keys that gpg has, and fetches none.

mod program;

use std::error::Error;
use std::io::{self, Write};
use std::process::Command;

use mimewright::Message;
use mimewright::crypto::{Ciphertext, Digest, Protocol, Signature};
use program::{file_of, read_message, run};

fn main() {
    if let Err(error) = try_main() {
        eprintln!("pgp: {error}");
        std::process::exit(1);
    }
}

fn try_main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    let output = match arguments[..] {
        ["sign", user] => sign(&read_message()?, user)?,
        ["verify", fingerprint] => return verify(&read_message()?, fingerprint),
        ["encrypt", user] => encrypt(&read_message()?, user)?,
        ["decrypt"] => decrypt(&read_message()?)?,
        _ => {
            return Err("usage: pgp sign USER | verify FINGERPRINT | encrypt USER | decrypt".into());
        }
    };
    io::stdout().write_all(&output)?;
    Ok(())
}

fn gpg(arguments: &[&str], input: &[u8]) -> io::Result<Vec<u8>> {
    run(
        Command::new("gpg").args(["--batch", "--armor", "--disable-dirmngr"]).args(arguments),
        input,
    )
}

fn sign(message: &Message<'_>, user: &str) -> io::Result<Vec<u8>> {
    let arguments = ["--detach-sign", "--digest-algo", "SHA512", "--local-user", user];
    let signer =
        |content: &[u8]| Ok(Signature::open_pgp(gpg(&arguments, content)?, Digest::Sha512));
    message.edit().use_crlf(true).sign(signer)?.to_vec()
}

fn verify(message: &Message<'_>, fingerprint: &str) -> Result<(), Box<dyn Error>> {
    let signed = message.signed().filter(|it| it.protocol() == Protocol::OpenPgp);
    let (content, signature) = signed
        .and_then(|it| Some((it.content()?, it.signature())))
        .ok_or("the body as a whole has no PGP/MIME signature")?;
    let signature = file_of(&signature)?;
    let path = signature.path().to_string_lossy();
    let status = gpg(&["--status-fd", "1", "--verify", &path, "-"], &content)?;
    // gpg succeeds for any key that it has, even a revoked one.
    let status = String::from_utf8_lossy(&status);
    let lines =
        |keyword| status.lines().filter(move |line| line.split(' ').nth(1) == Some(keyword));
    let is_expected =
        |line: &str| line.ends_with(&format!(" {}", fingerprint.to_ascii_uppercase()));
    if lines("VALIDSIG").any(is_expected) && lines("GOODSIG").count() == lines("VALIDSIG").count() {
        return Ok(());
    }
    Err(format!("the signature is not from a usable key with the fingerprint {fingerprint}").into())
}

fn encrypt(message: &Message<'_>, user: &str) -> io::Result<Vec<u8>> {
    let arguments = ["--encrypt", "--auto-key-locate", "clear,local", "--recipient", user];
    let encrypter = |content: &[u8]| Ok(Ciphertext::open_pgp(gpg(&arguments, content)?));
    message.edit().use_crlf(true).encrypt(encrypter)?.to_vec()
}

fn decrypt(message: &Message<'_>) -> Result<Vec<u8>, Box<dyn Error>> {
    let encrypted = message.encrypted().filter(|it| it.protocol() == Protocol::OpenPgp);
    let encrypted = encrypted.ok_or("the body as a whole is not encrypted with PGP/MIME")?;
    Ok(encrypted.open(&gpg(&["--decrypt"], &encrypted.ciphertext())?)?.raw().to_vec())
}
