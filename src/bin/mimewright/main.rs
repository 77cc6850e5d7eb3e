//! The `mimewright` tool: a module for each subcommand, and a few that they share.

mod batch;
mod failure;
mod input;
mod options;
mod output;
mod printable;
mod progress;
mod text_file;
mod transcode;

mod completions;
mod compose;
mod decode;
mod edit;
mod encode;
mod extract;
mod join;
mod json;
mod lint;
mod man;
mod show;
mod split;
mod tree;

use std::process::ExitCode;

use clap::{ArgMatches, Args, CommandFactory, FromArgMatches};

use failure::Outcome;
use options::Limits;

/// Read, check, edit and build MIME mail
#[derive(clap::Parser)]
#[command(name = "mimewright", version, max_term_width = 100)]
#[command(after_help = "\
Examples:
  mimewright show mail.eml
  mimewright extract archive.mbox -o files
  mimewright compose --from zoe@example.com --text note.txt

Exit status:
  0  success
  1  an input was refused, a write failed, or lint found an error
  2  wrong usage")]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    limits: Limits,
}

#[derive(clap::Subcommand)]
enum Command {
    Show(show::Show),
    Tree(tree::Tree),
    Json(json::Json),
    Extract(extract::Extract),
    Lint(lint::Lint),
    Compose(compose::Compose),
    Edit(edit::Edit),
    Split(split::Split),
    Join(join::Join),
    Encode(encode::Encode),
    Decode(decode::Decode),
    Completions(completions::Completions),
    Man(man::Man),
}

fn main() -> ExitCode {
    let matches = definition().get_matches();
    let own = matches.subcommand().map_or(&matches, |(_, own)| own);
    let mut cli = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    if own.try_contains_id("changed").unwrap_or(false) {
        cli.limits.extend(Limits::from_arg_matches(own).unwrap_or_else(|error| error.exit()));
    }
    let outcome = run(cli, own);
    progress::finish();
    outcome.map_or_else(failure::Failure::conclude, |()| ExitCode::SUCCESS)
}

/// `--limit` may stand on both sides of the subcommand. Of a global flag, clap keeps only one side.
fn definition() -> clap::Command {
    Cli::command().mut_subcommands(|command| match command.get_name() {
        "encode" | "decode" | "completions" | "man" => command,
        _ => Limits::augment_args(command),
    })
}

fn run(Cli { command, limits }: Cli, matches: &ArgMatches) -> Outcome {
    match command {
        Command::Show(show) => show.run(&limits),
        Command::Tree(tree) => tree.run(&limits),
        Command::Json(json) => json.run(&limits),
        Command::Extract(extract) => extract.run(&limits),
        Command::Lint(lint) => lint.run(&limits),
        Command::Compose(compose) => compose.run(&limits),
        Command::Edit(edit) => edit.run(&limits, matches),
        Command::Split(split) => split.run(&limits),
        Command::Join(join) => join.run(&limits),
        Command::Encode(encode) => encode.run(),
        Command::Decode(decode) => decode.run(),
        Command::Completions(completions) => completions.run(definition()),
        Command::Man(man) => man.run(Cli::command()),
    }
}
