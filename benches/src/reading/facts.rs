//! The kinds of work in the reading rows, and where their results go.

use std::hint::black_box;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Work {
    /// Subject, first sender, date and id.
    Index,
    /// The same, and the text or bytes of every leaf.
    Read,
    /// All that a mail program shows: addresses, date, ids, both bodies, and each attachment.
    Open,
    /// Address, host and date of every Received field.
    Trace,
}

/// Takes each fact that a library has read.
pub trait Facts {
    fn field(&mut self, value: Option<&str>);
    fn date(&mut self, timestamp: Option<i64>);
    fn text(&mut self, text: &str);
    fn bytes(&mut self, bytes: &[u8]);
    /// A value that each library words in its own way, such as text made from HTML.
    fn uncompared<T>(&mut self, value: T) {
        black_box(value);
    }
}

/// Only keeps the compiler from skipping the work.
pub struct Sink;

impl Facts for Sink {
    fn field(&mut self, value: Option<&str>) {
        black_box(value);
    }
    fn date(&mut self, timestamp: Option<i64>) {
        black_box(timestamp);
    }
    fn text(&mut self, text: &str) {
        black_box(text);
    }
    fn bytes(&mut self, bytes: &[u8]) {
        black_box(bytes);
    }
}

/// Keeps each fact without its white space, on which libraries differ.
#[derive(Default, PartialEq)]
pub struct Record(Vec<Vec<u8>>);

impl Facts for Record {
    fn field(&mut self, value: Option<&str>) {
        self.text(value.unwrap_or_default());
    }
    fn date(&mut self, timestamp: Option<i64>) {
        self.text(&format!("{timestamp:?}"));
    }
    fn text(&mut self, text: &str) {
        self.bytes(text.as_bytes());
    }
    fn bytes(&mut self, bytes: &[u8]) {
        self.0.push(bytes.iter().copied().filter(|byte| !byte.is_ascii_whitespace()).collect());
    }
}
