//! `mimewright lint`: what is wrong with each message, for people or as JSON.

mod excerpt;
mod levels;
mod render;
mod summary;

use std::io::{self, IsTerminal};

use annotate_snippets::Renderer;
use mimewright::Message;
use mimewright::diagnostic::{Code, Diagnostic, Severity};

use crate::failure::{Failure, Outcome, Refusals};
use crate::input::{Inputs, Mail, Origin};
use crate::options::Limits;
use crate::output::Printer;
use crate::parallel;
use crate::terminal::{self, progress};
use levels::Levels;
use summary::Summary;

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
            let Some(Linted { codes, json, problems }) = refusals.sift(findings) else {
                return Ok(());
            };
            let is_news = |code| !(self.is_told_once(code) && summary.has_counted(code));
            let told = problems.into_iter().filter(|&(code, _)| is_news(code));
            let told: String = told.map(|(_, text)| text).collect();
            summary.add(codes);
            printer.print(json)?;
            printer.print(told)
        })?;
        progress::finish();
        if self.summary || summary.messages() > 1 {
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

    /// How a store ends its lines is a fact about the store, and true of each message in it.
    fn is_told_once(&self, code: Code) -> bool {
        code == Code::LocalLineEnds && !self.levels.is_raised(code)
    }

    fn check(
        &self,
        origin: &Origin,
        message: &Message<'_>,
        renderer: Option<&Renderer>,
    ) -> Outcome<Linted> {
        let mut diagnostics = message.diagnostics();
        let file = excerpt::File::new(message.raw(), &diagnostics);
        diagnostics.retain(|it| self.levels.severity(it.code()).is_some());
        let codes = diagnostics.iter().map(Diagnostic::code).collect();
        let mut findings = Linted { codes, ..Linted::default() };
        if self.json {
            findings.json = self.json_lines(origin, &diagnostics)?;
        } else if !self.summary {
            for problem in render::fold(&diagnostics, &self.levels) {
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
