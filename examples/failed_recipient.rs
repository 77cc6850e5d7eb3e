//! Keeps a suppression list: prints each address that these bounces show to be dead, once.
//!
//! ```text
//! cargo run --example failed_recipient -- fixtures/bounce.eml >> suppressed.txt
//! ```

use std::collections::HashSet;
use std::error::Error;

use mimewright::Message;

fn main() -> Result<(), Box<dyn Error>> {
    if std::env::args_os().len() < 2 {
        return Err("usage: failed_recipient FILE...".into());
    }
    let mut suppressed = HashSet::new();
    for path in std::env::args_os().skip(1) {
        let Some(bounce) = Message::parse_owned(std::fs::read(path)?)?.bounce() else { continue };
        // Anyone can forge a bounce. Check here that you sent `bounce.original_message_id()`.
        for recipient in bounce.recipients() {
            let (address, reason) = (recipient.address(), recipient.reason().name());
            if !recipient.is_hard() {
                // A full mailbox, a block or a delay says nothing against the address.
                eprintln!("keeping {address:?}: {reason}");
            } else if suppressed.insert(address.to_lowercase()) {
                println!("{address}\t{reason}");
            }
        }
    }
    Ok(())
}
