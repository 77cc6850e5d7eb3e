//! Sorts an mbox into tickets: a folder for each conversation, with what each person wrote.
//!
//! `cargo run --example helpdesk_import -- fixtures/archive.mbox FOLDER`

use std::fs::{self, File};
use std::{error::Error, io::Write, path::PathBuf};

use mimewright::{Message, mailbox::MboxReader, thread::Threader};

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args_os().skip(1).map(PathBuf::from);
    let (mbox, out) = arguments.next().zip(arguments.next()).ok_or("give an mbox and a folder")?;
    // Two customers who both write under "Help" must not share a ticket.
    let (mut messages, mut threader) = (Vec::new(), Threader::new().join_by_subject(false));
    for (number, entry) in (1..).zip(MboxReader::new(File::open(mbox)?)) {
        match Message::parse_owned(entry?.into_bytes()) {
            // A bounce or an out-of-office reply must not open a ticket.
            Ok(message) if message.is_automatic() => {}
            Ok(message) => messages.push(message),
            Err(error) => eprintln!("message {number}: {error}"),
        }
    }
    messages.iter().for_each(|message| threader.add(message.header()));

    for (ticket, thread) in (1..).zip(threader.finish()) {
        let folder = out.join(ticket.to_string());
        fs::create_dir_all(folder.join("files"))?;
        let mut log = File::create(folder.join("ticket.txt"))?;
        for message in thread.messages().map(|index| &messages[index]) {
            let author = message.from().next().map(|it| it.to_string()).unwrap_or_default();
            writeln!(log, "{author} wrote:\n{}", message.new_text().unwrap_or_default())?;
            if let Some(mail) = message.forwarded() {
                let customer = mail.from().next().map(|it| it.to_string()).unwrap_or_default();
                writeln!(log, "On behalf of {customer}:\n{}", mail.text().unwrap_or_default())?;
            }
            for file in message.attachments() {
                file.save_in(folder.join("files"))?;
            }
            println!("#{ticket} {:?}", message.base_subject().unwrap_or_default());
        }
    }
    Ok(())
}
