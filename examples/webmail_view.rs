//! Shows a message as a webmail would: a safe page, whose images and downloads are files beside it.
//!
//! `cargo run --example webmail_view -- message.eml FOLDER`, then open `FOLDER/index.html`.

use std::error::Error;
use std::path::Path;
use std::{env, fs};

use mimewright::Message;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let [file, folder] = &arguments[..] else {
        return Err("usage: webmail_view MESSAGE FOLDER".into());
    };
    let raw = fs::read(file)?;
    let message = Message::parse(&raw)?;

    // The sender chose the names and types, so neither is used here. A server would answer each
    // request for a part with `Content-Disposition: attachment`.
    let parts = Path::new(folder).join("parts");
    fs::create_dir_all(&parts)?;
    for (index, attachment) in message.attachments().enumerate() {
        fs::write(parts.join(format!("{index}.bin")), attachment.content()?)?;
    }

    let page = message
        .page()
        .attachment_urls(|index, _| format!("parts/{index}.bin"))
        // Remote images tell the sender who reads the mail, so only our own site's are shown.
        .remote_image_urls(|url| url.starts_with("https://example.com/").then(|| url.to_owned()));
    fs::write(Path::new(folder).join("index.html"), page.to_html())?;
    Ok(())
}
