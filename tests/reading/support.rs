use std::path::PathBuf;

use mimewright::{Attachment, Message};
use proptest::test_runner::{Config, RngSeed};

pub fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(format!("fixtures/{name}")).unwrap()
}

/// The names and bytes of the messages in a folder of fixtures.
pub fn fixtures_in(folder: &str) -> Vec<(String, Vec<u8>)> {
    let mut paths: Vec<PathBuf> =
        std::fs::read_dir(folder).unwrap().map(|it| it.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|it| it == "eml" || it == "mht"));
    paths.sort();
    let read = |path: PathBuf| {
        (path.file_stem().unwrap().to_str().unwrap().to_owned(), std::fs::read(path).unwrap())
    };
    paths.into_iter().map(read).collect()
}

pub fn all_fixtures() -> Vec<(String, Vec<u8>)> {
    [fixtures_in("fixtures"), fixtures_in("fixtures/damaged")].concat()
}

/// A message written with `\n`, as CRLF.
pub fn mail(text: &str) -> Message<'static> {
    Message::parse_owned(text.replace('\n', "\r\n")).unwrap()
}

/// A multipart of this subtype around ready-made parts, with `\n` line ends.
pub fn multipart(subtype: &str, parts: &[&str]) -> String {
    let boundary = format!("b{}x", parts.concat().len());
    let parts: String = parts.iter().map(|part| format!("--{boundary}\n{part}\n")).collect();
    format!("Content-Type: multipart/{subtype}; boundary={boundary}\n\n{parts}--{boundary}--")
}

/// The path and decoded body of each leaf.
pub fn leaves(message: &Message) -> Vec<String> {
    let leaves = message.entities().filter(|it| it.is_leaf());
    leaves.map(|it| format!("{} {}", it.path(), String::from_utf8_lossy(&it.decoded()))).collect()
}

pub fn name(file: Attachment) -> String {
    format!("{}{}", file.safe_filename(), if file.is_inline() { " inline" } else { "" })
}

pub struct Failing;

impl std::io::Read for Failing {
    fn read(&mut self, _: &mut [u8]) -> std::io::Result<usize> {
        Err(std::io::Error::other("cable pulled"))
    }
}

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(2045), failure_persistence: None, ..Config::default() }
}
