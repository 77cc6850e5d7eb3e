//! Prints the main fields, the text and the attachments of an .eml file.
//!
//! `cargo run --example read_message -- fixtures/welcome.eml`

use std::error::Error;

use mimewright::Message;

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args().nth(1).ok_or("usage: read_message FILE")?;
    let message = Message::parse_owned(std::fs::read(path)?)?;

    for author in message.from() {
        println!("From: {author}");
    }
    println!("Subject: {}\n", message.subject().unwrap_or_default());
    println!("{}", message.text().unwrap_or_default());
    for file in message.attachments() {
        println!("{}: {} bytes", file.safe_filename(), file.content()?.len());
    }
    Ok(())
}
