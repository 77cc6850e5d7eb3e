//! Builds a message with text, HTML, an inline image and the files given, and prints it.
//!
//! ```text
//! cargo run --example build_message -- README.md > message.eml
//! ```

use std::error::Error;

use mimewright::{Attachment, Message};

const LOGO: &str = r#"<svg xmlns="http://www.w3.org/2000/svg"><circle cx="8" cy="8" r="8"/></svg>"#;

fn main() -> Result<(), Box<dyn Error>> {
    let mut builder = Message::builder()
        .from(("Zoë Lind", "zoe@example.com"))
        .to("Kim Roe <kim@example.com>")
        .subject("Grüße from the allotment")
        .text("The plan is attached.\n")
        .html(r#"<p><img src="cid:logo@example.com" alt=""> The plan is attached.</p>"#)
        .attach(Attachment::bytes("logo.svg", LOGO).inline("logo@example.com"));
    for path in std::env::args_os().skip(1) {
        builder = builder.attach(Attachment::file(path));
    }
    builder.build()?.write_to(std::io::stdout().lock())?;
    Ok(())
}
