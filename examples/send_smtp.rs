//! Sends a built message through lettre, and prints a copy of it.
//!
//! ```text
//! cargo run --example send_smtp -- 127.0.0.1:2525 > sent.eml
//! ```
//!
//! It uses no TLS and no login, so it suits only a server on this machine.

use std::error::Error;
use std::io::Write;

use lettre::address::Envelope;
use lettre::{SmtpTransport, Transport};
use mimewright::{Attachment, Message};

fn main() -> Result<(), Box<dyn Error>> {
    let usage = "give the address of the server, such as 127.0.0.1:2525";
    let server = std::env::args().nth(1).ok_or(usage)?;
    let (host, port) = server.rsplit_once(':').ok_or(usage)?;

    let draft = Message::builder()
        .from(("Zoë Lind", "zoe@example.com"))
        .to("Kim Roe <kim@example.com>")
        .bcc("lee@example.com")
        .subject("Grüße from the allotment")
        .text("Still to buy:\n.\n...and seeds.\n")
        .attach(Attachment::bytes("beds.csv", "bed,crop\n1,leeks\n"))
        .build()?;

    // Bcc recipients are only here, and not in the bytes.
    let addresses = draft.envelope();
    let sender = addresses.sender().map(str::parse).transpose()?;
    let recipients = addresses.recipients().iter().map(|it| it.parse());
    let envelope = Envelope::new(sender, recipients.collect::<Result<_, _>>()?)?;

    let raw = draft.to_vec()?;
    let smtp = SmtpTransport::builder_dangerous(host).port(port.parse()?).build();
    // lettre ends the last line itself; older releases do so even if it is ended already.
    smtp.send_raw(&envelope, raw.strip_suffix(b"\r\n").unwrap_or(&raw))?;
    std::io::stdout().write_all(&raw)?;
    Ok(())
}
