//! Handles the body of a web hook that delivers incoming mail: answers with a JSON summary at once,
//! and leaves the files to a worker thread.
//!
//! `cargo run --example web_hook -- FOLDER < fixtures/welcome.eml`

use std::error::Error;
use std::io::{self, Read};
use std::sync::mpsc::{Sender, channel};
use std::{env, fs, thread};

use bytes::Bytes;
use mimewright::{Attachment, Message};
use serde_json::{Value, json};

/// What a web framework would call. The request's buffer is parsed without a copy.
fn handle(body: Bytes, worker: Sender<Attachment<'static>>) -> Result<Value, Box<dyn Error>> {
    let message = Message::parse_shared(body)?;
    for file in message.attachments() {
        worker.send(file.into_owned()?)?;
    }
    let author = message.from().next();
    Ok(json!({
        "from": author.as_ref().map(|it| it.address()),
        "domain": author.as_ref().and_then(|it| it.domain()),
        "subject": message.subject(),
        "timestamp": message.date().map(|it| it.timestamp()),
        "preview": message.preview(80),
        "automatic": message.header().is_automatic(),
    }))
}

fn main() -> Result<(), Box<dyn Error>> {
    let folder = env::args_os().nth(1).ok_or("usage: web_hook FOLDER < MESSAGE")?;
    fs::create_dir_all(&folder)?;
    let (sender, files) = channel::<Attachment<'static>>();
    let worker =
        thread::spawn(move || files.iter().try_for_each(|it| it.save_in(&folder).map(drop)));

    let mut body = Vec::new();
    io::stdin().read_to_end(&mut body)?;
    println!("{:#}", handle(body.into(), sender)?);
    Ok(worker.join().map_err(|_| "the worker panicked")??)
}
