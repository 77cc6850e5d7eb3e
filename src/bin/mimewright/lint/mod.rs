//! `mimewright lint`

mod excerpt;
mod levels;
mod render;
mod summary;

use std::io::{self, IsTerminal};

use mimewright::diagnostic::{Code, Diagnostic, Severity};

use crate::batch::{self, Inputs, Mail, Origin, Refusals};
use crate::failure::{self, Failure, Outcome};
use crate::options::Limits;
use crate::output::Printer;
use crate::progress;
use levels::Levels;
use summary::Summary;

/// Say what is wrong with messages, and where. Exits with 1 if there is an error
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  mimewright lint mail.eml
  mimewright lint Maildir --allow local-line-ends --deny ambiguous
  mimewright lint archive.mbox --json | jq -r .code")]
pub struct Lint {
    #[command(flatten)]
    inputs: Inputs,
    /// Print one line of JSON for each diagnostic
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    levels: Levels,
}

/// What was found in one message.
struct Report {
    text: Vec<u8>,
    codes: Vec<Code>,
}

impl Lint {
    pub fn run(self, limits: &Limits) -> Outcome {
        let mut summary = Summary::new(&self.levels);
        let outcome = self.check_all(limits, &mut summary);
        match outcome {
            // A closed pipe does not make the errors seen so far any less true.
            Ok(()) | Err(Failure::ClosedPipe) if summary.count(Severity::Error) > 0 => {
                Err(Failure::Reported)
            }
            _ => outcome,
        }
    }

    fn check_all(&self, limits: &Limits, summary: &mut Summary<'_>) -> Outcome {
        let parser = self.inputs.parser(limits);
        let renderer = io::stdout().is_terminal().then(render::for_terminal);
        let check = |mail: Mail| {
            let (origin, message) = mail.parse(&parser, limits)?;
            let mut diagnostics = message.diagnostics();
            let file = excerpt::File::new(message.raw(), &diagnostics);
            diagnostics.retain(|it| self.levels.severity(it.code()).is_some());
            let text = if self.json {
                self.json_lines(&origin, &diagnostics)?
            } else {
                let folded = render::fold(&diagnostics, &self.levels).into_iter();
                let texts = folded.map(|problem| match &renderer {
                    Some(renderer) => problem.snippet(&origin, &file, renderer),
                    None => problem.line(&origin),
                });
                texts.collect::<String>().into_bytes()
            };
            let codes = diagnostics.iter().map(Diagnostic::code).collect();
            Ok(Report { text, codes })
        };
        let (mut printer, mut refusals) = (Printer::new(), Refusals::default());
        let mails = self.inputs.mails(limits, None)?;
        batch::in_order(mails, Mail::size, check, |report| {
            refusals.sift(report).map_or(Ok(()), |report| {
                summary.add(report.codes);
                printer.print(report.text)
            })
        })?;
        progress::finish();
        let counts = summary.table(refusals.count());
        if self.json {
            printer.finish()?;
            failure::to_stderr(&counts);
        } else {
            printer.print(counts)?;
            printer.finish()?;
        }
        refusals.outcome()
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
