//! Tests an outgoing mail with insta, and follows its link. Nothing fixes its date or its ids.
//!
//! ```text
//! cargo test --example snapshot_test
//! ```

use std::error::Error;
use std::hash::{BuildHasher, RandomState};

use mimewright::{Attachment, BuildError, Draft, Message};

/// The code under test. Its date, ids, boundaries and token are new on each run.
fn welcome<'a>(name: &'a str, address: &'a str) -> Result<Draft<'a>, BuildError> {
    let token = RandomState::new().hash_one(address);
    Message::builder()
        .from(("Zoë Lind", "zoe@example.com"))
        .to((name, address))
        .subject(format!("Welcome, {name}"))
        .html(format!(
            "<img src=\"cid:logo\" alt=\"Lind Gardens\"><p>Your plot is number 7.</p>\
             <a href=\"https://example.com/confirm?t={token:016x}\">Confirm</a>"
        ))
        .attach(Attachment::bytes("logo.png", b"\x89PNG").inline("logo"))
        .attach(Attachment::bytes("rules.txt", "Shut the gate.\n"))
        .build()
}

fn main() -> Result<(), Box<dyn Error>> {
    print!("{}", welcome("Kim", "kim@example.com")?.snapshot());
    Ok(())
}

#[test]
fn the_welcome_stays_the_same() -> Result<(), Box<dyn Error>> {
    let mail = welcome("Kim", "kim@example.com")?;
    let links = mail.to_message()?.links();
    let confirm = links.iter().find(|link| link.text() == "Confirm").ok_or("no link")?;
    let (_, token) = confirm.url().split_once("?t=").ok_or("no token")?;

    insta::assert_snapshot!(mail.snapshot().replace(token, "[token]"), @r#"
    1 multipart/mixed
      From: Zoë Lind <zoe@example.com>
      To: Kim <kim@example.com>
      Subject: Welcome, Kim
      Date: [date]
      Message-ID: [id-1]
    1.1 multipart/related; type=text/html
    1.1.1 text/html
      | <img src="cid:[cid-1]" alt="Lind Gardens">
      + <p>Your plot is number 7.</p>
      + <a href="https://example.com/confirm?t=[token]">Confirm</a>
    1.1.2 image/png
      Content-ID: [cid-1]
      Content-Disposition: inline
      * "logo.png", 4 bytes, sha256 0f4636c78f65d363
    1.2 text/plain
      Content-Disposition: attachment
      * "rules.txt", 15 bytes, sha256 27804455d2623c8c
      | Shut the gate.
    "#);
    Ok(())
}
