//! `mimewright lint`: what is wrong with each message, for people or as JSON.

mod render;

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::{self, IsTerminal};

use annotate_snippets::Renderer;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use mimewright::Message;
use mimewright::diagnostic::{Code, Diagnostic, Severity};

use crate::failure::{Failure, Outcome, Refusals};
use crate::input::{Inputs, Mail, Origin};
use crate::options::Limits;
use crate::output::Printer;
use crate::parallel;
use crate::terminal::{self, progress};
use render::SavedMessage;

/// Say what is wrong with messages, and where. Exits with 1 if there is an error
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  mimewright lint mail.eml
  mimewright lint Maildir --allow local-line-ends --deny ambiguous
  mimewright lint archive.mbox --summary --min-severity warning
  mimewright lint archive.mbox --json | jq -r .code")]
pub struct Lint {
    #[command(flatten)]
    inputs: Inputs,
    /// Print one line of JSON for each diagnostic
    #[arg(long)]
    json: bool,
    /// Print only the counts by code
    #[arg(long, conflicts_with = "json")]
    summary: bool,
    #[command(flatten)]
    levels: Levels,
}

/// What was found in one message.
#[derive(Default)]
struct Linted {
    /// The code of every diagnostic.
    codes: Vec<Code>,
    json: Vec<u8>,
    /// What to tell a person about each code.
    problems: Vec<(Code, String)>,
}

impl Lint {
    pub fn run(self, limits: &Limits) -> Outcome {
        let (mut summary, mut refusals) = (Summary::new(&self.levels), Refusals::default());
        let outcome = self.check_all(limits, &mut summary, &mut refusals);
        match refusals.conclude(outcome) {
            // A closed pipe does not make the errors seen so far any less true.
            Ok(()) | Err(Failure::ClosedPipe) if summary.count(Severity::Error) > 0 => {
                Err(Failure::Reported)
            }
            outcome => outcome,
        }
    }

    fn check_all(
        &self,
        limits: &Limits,
        summary: &mut Summary<'_>,
        refusals: &mut Refusals,
    ) -> Outcome {
        let parser = self.inputs.parser(limits);
        let renderer = io::stdout().is_terminal().then(render::for_terminal);
        let check = |mail: Mail| {
            let (origin, message) = mail.parse(&parser, limits)?;
            self.check(&origin, &message, renderer.as_ref())
        };
        let mut printer = Printer::new();
        parallel::in_order(self.inputs.mails(limits)?, Mail::size, check, |findings| {
            let Some(Linted { codes, json, problems }) = refusals.ok_or_report(findings) else {
                return Ok(());
            };
            let is_new = |code| !(self.is_printed_once(code) && summary.codes.contains_key(&code));
            let shown = problems.into_iter().filter(|&(code, _)| is_new(code));
            let shown: String = shown.map(|(_, text)| text).collect();
            summary.add(codes);
            printer.print(json)?;
            printer.print(shown)
        })?;
        progress::finish();
        if self.summary || summary.messages > 1 {
            let counts = summary.table(refusals.count());
            if self.json {
                printer.finish()?;
                terminal::to_stderr(&counts);
                return Ok(());
            }
            printer.print(counts)?;
        }
        printer.finish()
    }

    /// Whether to print `code` only once in a run. A store with LF line ends has them throughout.
    fn is_printed_once(&self, code: Code) -> bool {
        code == Code::LocalLineEnds && !self.levels.is_raised(code)
    }

    fn check(
        &self,
        origin: &Origin,
        message: &Message<'_>,
        renderer: Option<&Renderer>,
    ) -> Outcome<Linted> {
        let mut diagnostics = message.diagnostics();
        let file = SavedMessage::new(message.raw(), &diagnostics);
        diagnostics.retain(|it| self.levels.severity(it.code()).is_some());
        let codes = diagnostics.iter().map(Diagnostic::code).collect();
        let mut findings = Linted { codes, ..Linted::default() };
        if self.json {
            findings.json = self.json_lines(origin, &diagnostics)?;
        } else if !self.summary {
            for problem in render::group_by_code(&diagnostics, &self.levels) {
                let text = match renderer {
                    Some(renderer) => problem.snippet(origin, &file, renderer),
                    None => problem.line(origin),
                };
                findings.problems.push((problem.code(), text));
            }
        }
        Ok(findings)
    }

    fn json_lines(&self, origin: &Origin, diagnostics: &[Diagnostic]) -> Outcome<Vec<u8>> {
        let mut lines = Vec::new();
        for diagnostic in diagnostics {
            if self.levels.is_raised(diagnostic.code()) {
                let mut raised = serde_json::json!(diagnostic);
                raised["severity"] = Severity::Error.to_string().into();
                origin.write_json(&raised, &mut lines)?;
            } else {
                origin.write_json(diagnostic, &mut lines)?;
            }
        }
        Ok(lines)
    }
}

#[derive(clap::Args)]
struct Levels {
    /// Leave out this code, or with `ambiguous` all that readers may take differently
    #[arg(long, value_name = "CODE", value_parser = selector(), hide_possible_values = true)]
    allow: Vec<Selector>,
    /// Make an error of this code, or of all that is `ambiguous`
    #[arg(long, value_name = "CODE", value_parser = selector(), hide_possible_values = true)]
    deny: Vec<Selector>,
    /// Leave out all that is less grave than this
    #[arg(long, value_name = "SEVERITY", value_parser = severity(), default_value = "note")]
    min_severity: Severity,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Selector {
    One(Code),
    Ambiguous,
}

impl Levels {
    /// The severity after `--allow`, `--deny` and `--min-severity`, or `None` if the code is left
    /// out. A code overrules `ambiguous`, and `--deny` wins a tie.
    fn severity(&self, code: Code) -> Option<Severity> {
        let group = code.is_ambiguous().then_some(Selector::Ambiguous);
        // Scripts expect `invalid-id` to cover its special case, a Content-ID without a domain.
        let general =
            (code == Code::ContentIdWithoutDomain).then_some(Selector::One(Code::InvalidId));
        for selector in [Selector::One(code)].into_iter().chain(general).chain(group) {
            if self.deny.contains(&selector) {
                return Some(Severity::Error);
            } else if self.allow.contains(&selector) {
                return None;
            }
        }
        Some(code.severity()).filter(|&severity| severity >= self.min_severity)
    }

    /// Whether the code is an error only because of `--deny`.
    fn is_raised(&self, code: Code) -> bool {
        self.severity(code) > Some(code.severity())
    }
}

/// With the names listed, clap can suggest a spelling and complete them in the shell.
fn selector() -> impl TypedValueParser<Value = Selector> {
    let names = Code::ALL.iter().map(|code| code.name());
    PossibleValuesParser::new(names.chain(["ambiguous"]))
        .map(|name| Code::from_name(&name).map_or(Selector::Ambiguous, Selector::One))
}

fn severity() -> impl TypedValueParser<Value = Severity> {
    PossibleValuesParser::new(["note", "warning", "error"]).map(|name| match name.as_str() {
        "error" => Severity::Error,
        "warning" => Severity::Warning,
        _ => Severity::Note,
    })
}

/// The counts that end a run over many messages.
struct Summary<'a> {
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
    fn new(levels: &'a Levels) -> Self {
        Self { levels, messages: 0, codes: BTreeMap::new() }
    }

    /// Counts the diagnostics of one message.
    fn add(&mut self, mut codes: Vec<Code>) {
        self.messages += 1;
        codes.sort();
        for run in codes.chunk_by(Code::eq) {
            let count = self.codes.entry(run[0]).or_default();
            count.diagnostics += run.len();
            count.messages += 1;
        }
    }

    fn count(&self, severity: Severity) -> usize {
        (self.codes.iter())
            .filter(|&(&code, _)| self.levels.severity(code) == Some(severity))
            .map(|(_, count)| count.diagnostics)
            .sum()
    }

    /// The counts by code, with the most severe and most frequent first, and then the totals.
    fn table(&self, refused: usize) -> String {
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
