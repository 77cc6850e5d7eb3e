//! Which diagnostics `lint` tells, and how grave each is: `--allow`, `--deny` and `--min-severity`.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use mimewright::diagnostic::{Code, Severity};

#[derive(clap::Args)]
pub struct Levels {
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
    /// `None` if the code is left out. A code overrules `ambiguous`, and `--deny` wins a tie.
    pub fn severity(&self, code: Code) -> Option<Severity> {
        let group = code.is_ambiguous().then_some(Selector::Ambiguous);
        // Scripts name this fault by the code that it was released under.
        let wider =
            (code == Code::ContentIdWithoutDomain).then_some(Selector::One(Code::InvalidId));
        for selector in [Selector::One(code)].into_iter().chain(wider).chain(group) {
            if self.deny.contains(&selector) {
                return Some(Severity::Error);
            } else if self.allow.contains(&selector) {
                return None;
            }
        }
        Some(code.severity()).filter(|&severity| severity >= self.min_severity)
    }

    /// Whether the code is an error only because of `--deny`.
    pub fn is_raised(&self, code: Code) -> bool {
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
