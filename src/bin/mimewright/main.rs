//! The `mimewright` tool. Each subcommand is in `commands`; the other modules serve them all.

mod commands;
mod failure;
mod folder;
mod input;
mod interrupt;
mod maildir;
mod matching;
mod options;
mod output;
mod parallel;
mod rewrite;
mod terminal;

use std::env;
use std::process::ExitCode;

use clap::{ArgMatches, Args, CommandFactory, FromArgMatches};

use commands::{Call, Subcommand};
use failure::Failure;
use options::Limits;
use terminal::{printable, progress};

/// Read, check, edit and build MIME mail
#[derive(clap::Parser)]
#[command(name = "mimewright", version, max_term_width = 100)]
#[command(subcommand_required = true, arg_required_else_help = true)]
#[command(after_help = "\
Examples:
  mimewright show mail.eml
  mimewright list archive.mbox
  mimewright extract archive.mbox#3 -o files
  mimewright compose --from zoe@example.com --text note.txt

Exit status:
  0  success
  1  an input was refused, a write failed, lint found an error, or repair left one
  2  wrong usage")]
struct Cli {
    #[command(flatten)]
    limits: Limits,
}

fn main() -> ExitCode {
    // Defining every subcommand takes longer than showing a mail. Only help and errors need all.
    let arguments: Vec<_> = env::args_os().collect();
    let named = definition_with(|name| arguments.iter().any(|it| it == name));
    let matches =
        named.try_get_matches_from(arguments).unwrap_or_else(|error| printable_error(error).exit());
    let (name, own) = matches.subcommand().unwrap_or(("", &matches));
    let limits = limits(&matches, own).unwrap_or_else(|error| error.exit());
    let call = Call { limits: &limits, matches: own, tool: definition };
    let command = commands::ALL.iter().find(|command| command.name == name);
    let outcome = match mimewright::codec::simd_level() {
        Ok(_) => command.map_or(Ok(()), |command| (command.run)(call)),
        Err(mistyped) => Err(Failure::Usage(mistyped.to_string())),
    };
    progress::finish();
    outcome.map_or_else(Failure::conclude, |()| ExitCode::SUCCESS)
}

fn definition() -> clap::Command {
    definition_with(|_| true)
}

/// The command line, with the subcommands that are wanted. `--limit` is added to each so that it
/// can be given both before and after its name. With a global flag, clap would keep only one.
fn definition_with(is_wanted: impl Fn(&str) -> bool) -> clap::Command {
    let wanted = commands::ALL.iter().filter(|command| is_wanted(command.name));
    Cli::command().subcommands(wanted.map(|&Subcommand { name, define, .. }| {
        let command = define(clap::Command::new(name));
        match name {
            "encode" | "decode" | "completions" | "man" => command,
            _ => Limits::augment_args(command),
        }
    }))
}

fn limits(all: &ArgMatches, subcommand: &ArgMatches) -> Result<Limits, clap::Error> {
    let mut limits = Cli::from_arg_matches(all)?.limits;
    if subcommand.try_contains_id("changed").unwrap_or(false) {
        limits.extend(Limits::from_arg_matches(subcommand)?);
    }
    Ok(limits)
}

/// Makes a usage error safe to print. It quotes arguments, which may be file names that a sender
/// chose, so they are parsed again with their control characters escaped.
fn printable_error(error: clap::Error) -> clap::Error {
    let arguments = env::args_os().map(|it| printable::line(&it.to_string_lossy()).to_string());
    let again = definition().try_get_matches_from(arguments).err();
    again.unwrap_or_else(|| clap::Error::new(error.kind()))
}
