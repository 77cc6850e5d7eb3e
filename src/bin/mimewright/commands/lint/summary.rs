//! The counts that end a run over many messages.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt::Display;

use mimewright::diagnostic::{Code, Severity};

use super::levels::Levels;

pub struct Summary<'a> {
    levels: &'a Levels,
    messages: usize,
    codes: BTreeMap<Code, Count>,
}

#[derive(Default)]
struct Count {
    diagnostics: usize,
    messages: usize,
}

impl<'a> Summary<'a> {
    pub fn new(levels: &'a Levels) -> Self {
        Self { levels, messages: 0, codes: BTreeMap::new() }
    }

    /// Counts the diagnostics of one message.
    pub fn add(&mut self, mut codes: Vec<Code>) {
        self.messages += 1;
        codes.sort();
        for run in codes.chunk_by(Code::eq) {
            let count = self.codes.entry(run[0]).or_default();
            count.diagnostics += run.len();
            count.messages += 1;
        }
    }

    pub fn count(&self, severity: Severity) -> usize {
        (self.codes.iter())
            .filter(|&(&code, _)| self.levels.severity(code) == Some(severity))
            .map(|(_, count)| count.diagnostics)
            .sum()
    }

    pub fn messages(&self) -> usize {
        self.messages
    }

    pub fn has_counted(&self, code: Code) -> bool {
        self.codes.contains_key(&code)
    }

    /// The gravest and most frequent first.
    pub fn table(&self, refused: usize) -> String {
        let mut rows: Vec<_> = (self.codes.iter())
            .filter_map(|(&code, count)| Some((self.levels.severity(code)?, count, code)))
            .collect();
        rows.sort_by_key(|&(severity, count, _)| Reverse((severity, count.diagnostics)));
        let mut table = String::new();
        if !rows.is_empty() {
            table += "   count  messages  severity  code\n";
        }
        for (severity, count, code) in rows {
            let (diagnostics, messages) = (count.diagnostics, count.messages);
            table += &format!("{diagnostics:8}  {messages:8}  {severity:8}  {code}\n");
        }
        let totals = [Severity::Error, Severity::Warning, Severity::Note]
            .map(|severity| counted(self.count(severity), severity));
        table += &format!("{}: {}", counted(self.messages, "message"), totals.join(", "));
        if refused > 0 {
            table += &format!("; {refused} more refused");
        }
        table + "\n"
    }
}

fn counted(count: usize, noun: impl Display) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
