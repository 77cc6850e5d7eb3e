//! The workloads that mimewright and its peers are measured on.

mod building;
mod codecs;
mod reading;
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
    /// The input, which the `copy` column merely copies.
    pub inputs: &'static [Vec<u8>],
    /// mimewright comes first.
    pub contenders: Vec<Contender>,
}

fn contender<T>(name: &'static str, run: impl Fn() -> T + 'static) -> Contender {
    Contender { name, run: Box::new(move || drop(black_box(run()))) }
}

/// The rows that the command line asks for: `FOLDER [PART OF A NAME]`.
pub fn rows() -> Vec<Row> {
    let mut arguments = std::env::args().skip(1);
    let Some(folder) = arguments.next() else {
        eprintln!("give a folder of mail, and optionally a part of the name of a row");
        std::process::exit(2);
    };
    let wanted = arguments.next().unwrap_or_default();
    let mut rows = reading::rows(samples::corpus(Path::new(&folder)).leak());
    rows.extend(building::rows());
    rows.extend(codecs::rows());
    rows.retain(|row| row.name.contains(&wanted));
    rows
}
