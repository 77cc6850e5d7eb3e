//! `mimewright completions`: the script with which a shell completes the flags.

use crate::failure::Outcome;
use crate::output;

/// Print the completion script for a shell
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  source <(mimewright completions bash)
  mimewright completions fish > ~/.config/fish/completions/mimewright.fish")]
pub struct Completions {
    /// The shell
    shell: clap_complete::Shell,
}

impl Completions {
    pub fn run(self, tool: fn() -> clap::Command) -> Outcome {
        let mut tool = tool();
        // Into memory first, since the generator panics if a write fails.
        let (name, mut script) = (tool.get_name().to_owned(), Vec::new());
        clap_complete::generate(self.shell, &mut tool, name, &mut script);
        output::print(script)
    }
}
