//! Prints the value of a FETCH item as an IMAP server would send it. Several values are separated
//! by spaces.
//!
//! ```sh
//! cargo run --example imap_fetch -- fixtures/welcome.eml BODYSTRUCTURE
//! cargo run --example imap_fetch -- fixtures/welcome.eml 'BODY[HEADER.FIELDS (From To)]'
//! ```

use std::error::Error;
use std::io::{self, Write};

use mimewright::Message;
use mimewright::imap::FetchItem;

fn main() {
    if let Err(error) = try_main() {
        eprintln!("imap_fetch: {error}");
        std::process::exit(1);
    }
}

fn try_main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let Some((path, items @ [_, ..])) = arguments.split_first() else {
        return Err("usage: imap_fetch FILE ITEM...".into());
    };
    let message = Message::parse_owned(std::fs::read(path)?)?;
    let values = items.iter().map(|item| item.parse::<FetchItem>()?.to_wire(&message));
    io::stdout().write_all(&values.collect::<Result<Vec<_>, _>>()?.join(&b' '))?;
    Ok(())
}
