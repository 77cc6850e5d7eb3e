//! Sends an invoice with a logo through lettre, and prints a copy of it.
//!
//! ```text
//! cargo run --features lettre --example send_invoice -- 127.0.0.1:2525 > sent.eml
//! ```
//!
//! It uses no TLS and no login, so it suits only a server on this machine.

use std::error::Error;

use lettre::{SmtpTransport, Transport};
use mimewright::{Attachment, Message};

const LOGO: &str = r#"<svg xmlns="http://www.w3.org/2000/svg"><circle cx="8" cy="8" r="8"/></svg>"#;
const INVOICE: &str = "item,euros\nApple tree,48.00\nPlanting,72.00\n";

fn main() -> Result<(), Box<dyn Error>> {
    let usage = "usage: send_invoice HOST:PORT";
    let server = std::env::args().nth(1).ok_or(usage)?;
    let (host, port) = server.rsplit_once(':').ok_or(usage)?;

    let draft = Message::builder()
        .from(("Zoë Lind", "zoe@example.com"))
        .to("Kim Roe <kim@example.com>")
        .bcc("lee@example.com")
        .subject("Invoice 1042: 120 €")
        .text("Your invoice is attached.\n...and the tree is doing well.\n")
        .html(
            r#"<img src="cid:logo" alt="Lind Gardens">
               <p>Your invoice is attached.<br>...and the tree is doing well.</p>"#,
        )
        .attach(Attachment::bytes("logo.svg", LOGO).inline("logo"))
        .attach(Attachment::bytes("invoice-1042.csv", INVOICE))
        .build()?;

    let (envelope, raw) = draft.to_lettre()?;
    let smtp = SmtpTransport::builder_dangerous(host).port(port.parse()?).build();
    smtp.send_raw(&envelope, &raw)?;
    draft.write_to(std::io::stdout())?;
    Ok(())
}
