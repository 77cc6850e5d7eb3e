//! The workloads that mimewright and its peers are measured on.

mod building;
mod codecs;
mod reading;
mod recent;
mod samples;

use std::hint::black_box;
use std::path::Path;

/// One library doing the work of a row once.
pub struct Contender {
    pub name: &'static str,
    pub run: Box<dyn Fn()>,
}

/// A workload. Making it has checked that its contenders do the same work.
pub struct Row {
    pub name: &'static str,
    /// The input, by whose size speed is counted.
    pub inputs: &'static [Vec<u8>],
    /// mimewright comes first.
    pub contenders: Vec<Contender>,
}

/// The name of a row, and how to make it from that name.
type Recipe = (String, Box<dyn Fn(&'static str) -> Row>);

fn contender<T>(name: &'static str, run: impl Fn() -> T + 'static) -> Contender {
    Contender { name, run: Box::new(move || drop(black_box(run()))) }
}

/// The rows that the command line asks for: `[CORPUS [LIST MAIL [BOUNCES]]] [PART OF A NAME]…`.
pub fn rows() -> Vec<Row> {
    let is_path = |it: &String| it.contains(std::path::is_separator);
    let (folders, parts): (Vec<_>, Vec<_>) = std::env::args().skip(1).partition(is_path);
    let is_wanted = |name: &str| parts.is_empty() || parts.iter().any(|part| name.contains(part));
    let mut folders = folders.iter().map(|it| samples::corpus(Path::new(it)));
    let recipes = reading::recipes(folders.next(), folders.next(), folders.next());
    let wanted = recipes.into_iter().filter(|(name, _)| is_wanted(name));
    let reading = wanted.map(|(name, make)| make(name.leak()));
    let others = building::rows().into_iter().chain(codecs::rows());
    reading.chain(others.filter(|row| is_wanted(row.name))).collect()
}
