//! Removes the attachments that are over a size, says so in a footer, and prints the message.
//!
//! ```text
//! cargo run --example strip_and_footer -- fixtures/welcome.eml 200 > small.eml
//! ```

use std::error::Error;

use mimewright::Message;

fn main() -> Result<(), Box<dyn Error>> {
    let mut args = std::env::args().skip(1);
    let (path, limit) = args.next().zip(args.next()).ok_or("usage: strip_and_footer FILE BYTES")?;
    let limit: usize = limit.parse()?;
    let message = Message::parse_owned(std::fs::read(path)?)?;

    let mut draft = message.edit();
    let mut footer = String::new();
    // This fails on a signed mail, whose signature the edit would break.
    let removed = draft.remove_attachments(|file| {
        let size = file.size().unwrap_or(0);
        if size > limit {
            footer += &format!("Removed: {} ({size} bytes)\n", file.safe_filename());
        }
        size > limit
    })?;
    if removed > 0 {
        draft.append_footer(&footer, None)?;
    }
    draft.write_to(std::io::stdout().lock())?;
    Ok(())
}
