//! The subcommands, each in a module of its name.

mod anonymize;
mod completions;
mod compose;
mod convert;
mod edit;
mod extract;
mod join;
mod json;
mod lint;
mod list;
mod man;
mod part;
mod repair;
mod show;
mod snapshot;
mod split;
mod transcode;
mod tree;

use clap::{ArgMatches, Args, FromArgMatches};

use crate::failure::Outcome;
use crate::options::Limits;

pub struct Subcommand {
    pub name: &'static str,
    /// Adds its flags and its help.
    pub define: fn(clap::Command) -> clap::Command,
    pub run: fn(Call<'_>) -> Outcome,
}

/// What a subcommand may ask for.
pub struct Call<'a> {
    pub limits: &'a Limits,
    /// The arguments of this subcommand.
    pub matches: &'a ArgMatches,
    /// Describes the whole tool.
    pub tool: fn() -> clap::Command,
}

/// Each row has a name, the type of its arguments, and what the `run` of that takes from the call.
macro_rules! subcommands {
    ($($name:literal => $module:ident::$arguments:ident($($taken:ident),*),)*) => {
        &[$(Subcommand {
            name: $name,
            define: $module::$arguments::augment_args,
            run: |call| {
                let arguments = $module::$arguments::from_arg_matches(call.matches);
                arguments.unwrap_or_else(|error| error.exit()).run($(call.$taken),*)
            },
        }),*]
    };
}

pub const ALL: &[Subcommand] = subcommands! {
    "list" => list::List(limits),
    "show" => show::Show(limits),
    "tree" => tree::Tree(limits),
    "part" => part::Part(limits),
    "json" => json::Json(limits),
    "snapshot" => snapshot::TakeSnapshot(limits),
    "extract" => extract::Extract(limits),
    "convert" => convert::Convert(limits),
    "lint" => lint::Lint(limits),
    "compose" => compose::Compose(limits, matches),
    "reply" => compose::Reply(limits, matches),
    "forward" => compose::Forward(limits, matches),
    "edit" => edit::Edit(limits, matches),
    "repair" => repair::Repair(limits),
    "anonymize" => anonymize::Anonymize(limits),
    "split" => split::Split(limits),
    "join" => join::Join(limits),
    "encode" => transcode::Encode(),
    "decode" => transcode::Decode(),
    "completions" => completions::Completions(tool),
    "man" => man::Man(tool),
};
