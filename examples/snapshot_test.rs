//! Pins an outgoing mail with insta: once by its outline, and once by its bytes.
//!
//! ```text
//! cargo test --example snapshot_test
//! ```

use std::error::Error;

use mimewright::{Attachment, Builder, Message};

/// Leaves building to the caller, so that a test can fix the date and the seed.
fn welcome<'a>(name: &'a str, address: &'a str) -> Builder<'a> {
    Message::builder()
        .from(("Zoë Lind", "zoe@example.com"))
        .to((name, address))
        .subject(format!("Welcome, {name}"))
        .text(format!("Hello {name},\n\nYour plot is number 7.\n"))
        .attach(Attachment::bytes("rules.txt", "Shut the gate.\n"))
}

fn main() -> Result<(), Box<dyn Error>> {
    welcome("Kim", "kim@example.com").build()?.write_to(std::io::stdout().lock())?;
    Ok(())
}

#[test]
fn the_outline_stays_the_same() -> Result<(), Box<dyn Error>> {
    let date = "2024-03-12T09:15:00+01:00".parse()?;
    let draft = welcome("Kim", "kim@example.com").date(date).message_id("1@example.com").build()?;
    insta::assert_snapshot!(draft.outline(), @r#"
    1 multipart/mixed
      Date: Tue, 12 Mar 2024 09:15:00 +0100
      From: Zoë Lind <zoe@example.com>
      To: Kim <kim@example.com>
      Subject: Welcome, Kim
      Message-ID: <1@example.com>
    1.1 text/plain; charset=utf-8
      | Hello Kim,
      |
      | Your plot is number 7.
    1.2 text/plain; charset=utf-8; name=rules.txt
      Content-Disposition: attachment; filename=rules.txt
      | Shut the gate.
    "#);
    Ok(())
}

#[test]
fn the_whole_mail_stays_the_same() -> Result<(), Box<dyn Error>> {
    let date = "2024-03-12T09:15:00+01:00".parse()?;
    let raw = welcome("Kim", "kim@example.com").date(date).seed(1).build()?.to_vec()?;
    insta::assert_snapshot!(String::from_utf8(raw)?, @r#"
    Date: Tue, 12 Mar 2024 09:15:00 +0100
    From: =?utf-8?q?Zo=C3=AB_Lind?= <zoe@example.com>
    To: Kim <kim@example.com>
    Subject: Welcome, Kim
    Message-ID: <16q4g4jxdh2273vxrj5mdwtx@example.com>
    MIME-Version: 1.0
    Content-Type: multipart/mixed; boundary="=_yan4kxvx2x4hb8j54q3j6cg3"

    --=_yan4kxvx2x4hb8j54q3j6cg3
    Content-Type: text/plain; charset=utf-8
    Content-Transfer-Encoding: 7bit

    Hello Kim,

    Your plot is number 7.

    --=_yan4kxvx2x4hb8j54q3j6cg3
    Content-Type: text/plain; charset=utf-8; name="rules.txt"
    Content-Transfer-Encoding: base64
    Content-Disposition: attachment; filename="rules.txt"

    U2h1dCB0aGUgZ2F0ZS4K

    --=_yan4kxvx2x4hb8j54q3j6cg3--
    "#);
    Ok(())
}
