//! Saves the attachments of every .eml file in a folder.
//!
//! ```text
//! cargo run --example save_attachments -- fixtures attachments
//! ```

use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};

use mimewright::Message;

fn main() -> Result<(), Box<dyn Error>> {
    let mut args = std::env::args_os().skip(1).map(PathBuf::from);
    let (inbox, out) = args.next().zip(args.next()).ok_or("usage: save_attachments FOLDER OUT")?;
    fs::create_dir_all(&out)?;

    for entry in fs::read_dir(inbox)? {
        let path = entry?.path();
        // One unreadable mail should not stop the rest.
        if path.extension().is_some_and(|it| it.eq_ignore_ascii_case("eml"))
            && let Err(error) = save(&path, &out)
        {
            eprintln!("{}: {error}", path.display());
        }
    }
    Ok(())
}

fn save(mail: &Path, out: &Path) -> Result<(), Box<dyn Error>> {
    let message = Message::parse_owned(fs::read(mail)?)?;
    // Inline files are saved too: Apple Mail marks even a PDF so.
    for file in message.attachments() {
        // The sender chose the name, so `save_in` makes it safe and overwrites nothing.
        println!("{}", file.save_in(out)?.display());
    }
    Ok(())
}
