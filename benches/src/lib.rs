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

/// The name of a row, and how to make it from that name and the corpus.
type Recipe = (&'static str, fn(&'static str, &'static [Vec<u8>]) -> Row);

fn contender<T>(name: &'static str, run: impl Fn() -> T + 'static) -> Contender {
    Contender { name, run: Box::new(move || drop(black_box(run()))) }
}

/// The rows that the command line asks for: `FOLDER [PART OF A NAME]…`.
pub fn rows() -> Vec<Row> {
    let mut arguments = std::env::args().skip(1);
    let Some(folder) = arguments.next() else {
        eprintln!("give a folder of mail, and optionally parts of the names of rows");
        std::process::exit(2);
    };
    let parts: Vec<_> = arguments.collect();
    let is_wanted = |name: &str| parts.is_empty() || parts.iter().any(|part| name.contains(part));
    let corpus = &*samples::corpus(Path::new(&folder)).leak();
    let recipes = reading::RECIPES.iter().filter(|(name, _)| is_wanted(name));
    let others = building::rows().into_iter().chain(codecs::rows());
    let reading = recipes.map(|(name, make)| make(name, corpus));
    reading.chain(others.filter(|row| is_wanted(row.name))).collect()
}
