//! Sorts an mbox into tickets: a folder for each conversation, with its text and its files.
//!
//! `cargo run --example helpdesk_import -- fixtures/archive.mbox FOLDER`

use std::collections::HashMap;
use std::error::Error;
use std::fs::{self, File};
use std::io::Write;
use std::path::PathBuf;

use mimewright::Message;
use mimewright::mailbox::MboxReader;

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args_os().skip(1).map(PathBuf::from);
    let (mbox, out) = arguments.next().zip(arguments.next()).ok_or("give an mbox and a folder")?;
    let mut ticket_of = HashMap::<String, usize>::new();

    for (number, entry) in (1..).zip(MboxReader::new(File::open(mbox)?)) {
        let entry = entry?;
        let message = match Message::parse(entry.bytes()) {
            // A bounce or an out-of-office reply must not open a ticket.
            Ok(message) if message.header().is_automatic() => continue,
            Ok(message) => message,
            Err(error) => {
                eprintln!("message {number}: {error}");
                continue;
            }
        };
        let mut earlier = message.in_reply_to().chain(message.references());
        let ticket = earlier.find_map(|id| ticket_of.get(&*id).copied()).unwrap_or(number);
        ticket_of.extend(message.message_id().map(|id| (id.into_owned(), ticket)));

        let folder = out.join(ticket.to_string());
        fs::create_dir_all(folder.join("files"))?;
        let mut log = File::options().create(true).append(true).open(folder.join("ticket.txt"))?;
        let author = message.from().next().map(|it| it.to_string()).unwrap_or_default();
        writeln!(log, "{author} wrote:\n{}", message.text().unwrap_or_default())?;
        for file in message.attachments() {
            file.save_in(folder.join("files"))?;
        }
        println!("#{ticket} {:?}", message.header().base_subject().unwrap_or_default());
    }
    Ok(())
}
