//! Answers `THREAD REFERENCES` as an IMAP server would, for files numbered in the order given.
//!
//! `cargo run --example imap_thread -- fixtures/*.eml`

use std::error::Error;
use std::fs;

use mimewright::Message;
use mimewright::thread::Threader;

fn main() -> Result<(), Box<dyn Error>> {
    let mut threader = Threader::new();
    for path in std::env::args_os().skip(1) {
        let (raw, arrival) = (fs::read(&path)?, fs::metadata(&path)?.modified()?);
        threader.add_with_arrival(Message::parse_header(&raw)?.header(), arrival.into());
    }
    let lists: String = threader.finish().iter().map(|it| it.to_imap(|index| index + 1)).collect();
    println!("{}", format!("* THREAD {lists}").trim_end());
    Ok(())
}
