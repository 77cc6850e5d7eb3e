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

use clap::ArgMatches;

use crate::failure::Outcome;
use crate::options::Limits;

#[derive(clap::Subcommand)]
pub enum Command {
    List(list::List),
    Show(show::Show),
    Tree(tree::Tree),
    Part(part::Part),
    Json(json::Json),
    Snapshot(snapshot::TakeSnapshot),
    Extract(extract::Extract),
    Convert(convert::Convert),
    Lint(lint::Lint),
    Compose(compose::Compose),
    Reply(compose::Reply),
    Forward(compose::Forward),
    Edit(edit::Edit),
    Repair(repair::Repair),
    Anonymize(anonymize::Anonymize),
    Split(split::Split),
    Join(join::Join),
    Encode(transcode::Encode),
    Decode(transcode::Decode),
    Completions(completions::Completions),
    Man(man::Man),
}

impl Command {
    /// `matches` are the arguments of this subcommand, and `tool` describes the whole tool.
    pub fn run(
        self,
        limits: &Limits,
        matches: &ArgMatches,
        tool: fn() -> clap::Command,
    ) -> Outcome {
        match self {
            Self::List(list) => list.run(limits),
            Self::Show(show) => show.run(limits),
            Self::Tree(tree) => tree.run(limits),
            Self::Part(part) => part.run(limits),
            Self::Json(json) => json.run(limits),
            Self::Snapshot(snapshot) => snapshot.run(limits),
            Self::Extract(extract) => extract.run(limits),
            Self::Convert(convert) => convert.run(limits),
            Self::Lint(lint) => lint.run(limits),
            Self::Compose(compose) => compose.run(limits, matches),
            Self::Reply(reply) => reply.run(limits, matches),
            Self::Forward(forward) => forward.run(limits, matches),
            Self::Edit(edit) => edit.run(limits, matches),
            Self::Repair(repair) => repair.run(limits),
            Self::Anonymize(anonymize) => anonymize.run(limits),
            Self::Split(split) => split.run(limits),
            Self::Join(join) => join.run(limits),
            Self::Encode(encode) => encode.run(),
            Self::Decode(decode) => decode.run(),
            Self::Completions(completions) => completions.run(tool()),
            Self::Man(man) => man.run(tool()),
        }
    }
}
