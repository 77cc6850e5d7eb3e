//! The files that a command line attaches, with the names and types that it gives them.

use std::io;
use std::path::{Path, PathBuf};

use clap::ArgMatches;
use mimewright::Attachment;

use super::{Origin, file, only_mail};
use crate::failure::{Failure, Outcome};
use crate::options::{Deleted, Limits};

#[derive(clap::Args)]
pub struct AttachFlags {
    /// Attach a file; - is standard input
    #[arg(long, value_name = "FILE")]
    pub attach: Vec<PathBuf>,
    /// The name of the file before this flag [default: its own]
    #[arg(long, value_name = "NAME")]
    attach_name: Vec<String>,
    /// The media type of the file before this flag [default: by its name]
    #[arg(long, value_name = "TYPE")]
    attach_type: Vec<String>,
}

impl AttachFlags {
    /// The files of `--inline`, for a command that has that flag, and then those of `--attach`.
    pub fn attachments(
        &self,
        inline: &[PathBuf],
        matches: &ArgMatches,
        limits: &Limits,
    ) -> Outcome<Vec<Attachment<'static>>> {
        // Asking for a flag that the command lacks would panic.
        let places = |flag, count: usize| -> Vec<usize> {
            (count > 0).then(|| matches.indices_of(flag)).flatten().into_iter().flatten().collect()
        };
        let starts = [places("inline", inline.len()), places("attach", self.attach.len())].concat();
        let for_each_file = |flag: &'static str, values: &[String]| {
            let mut found = vec![None; starts.len()];
            for (place, value) in places(flag, values.len()).into_iter().zip(values) {
                let before = starts.iter().zip(0..).filter(|(start, _)| **start < place).max();
                if before.is_none_or(|(_, file)| found[file].replace(value.clone()).is_some()) {
                    return Err(Failure::Usage(format!(
                        "--{} {value:?} has no file of its own; put it after that file's flag",
                        flag.replace('_', "-")
                    )));
                }
            }
            Ok::<Vec<Option<String>>, _>(found)
        };
        let names = for_each_file("attach_name", &self.attach_name)?;
        let types = for_each_file("attach_type", &self.attach_type)?;
        let files = inline.iter().chain(&self.attach).zip(names).zip(types);
        let files = files.map(|((path, name), media)| {
            let mut file = described(open(path, limits)?, name, media);
            // A stream would go as a plain file, since a message must be checked first.
            if file.content_type().main_type() == "message" {
                hold_if_pipe(&mut file, path, limits)?;
            }
            Ok(file)
        });
        files.collect()
    }
}

/// Reads an attachment into memory if its `path` is a pipe.
pub fn hold_if_pipe(attachment: &mut Attachment<'_>, path: &Path, limits: &Limits) -> Outcome {
    if file::is_dash(path) || (path.exists() && !path.is_file()) {
        let most = limits.message_size();
        let content = attachment.open().and_then(|it| file::read_stream(it, None, most));
        let content = content.map_err(|error| Failure::of(file::name(path), error))?;
        let name = attachment.filename().unwrap_or_default().to_owned();
        let media_type = attachment.content_type().to_string();
        *attachment = Attachment::bytes(name, content).with_content_type(media_type);
    }
    Ok(())
}

/// A file to attach, which is read only as the message is written. `FILE#N` is a message.
fn open(argument: &Path, limits: &Limits) -> Outcome<Attachment<'static>> {
    let origin = Origin::from_argument(argument);
    if let Some(number) = origin.number {
        let raw = only_mail(&[argument.to_owned()], limits, Deleted::default())?.into_bytes(limits);
        let raw = raw.map_err(|error| Failure::of(&origin, error))?;
        Ok(Attachment::bytes(format!("{}-{number}.eml", file::safe_stem(&origin.path)), raw))
    } else if file::is_dash(argument) {
        Ok(Attachment::reader(file::file_name(argument).into_owned(), io::stdin()))
    } else {
        Ok(Attachment::file(argument))
    }
}

fn described(
    mut file: Attachment<'static>,
    name: Option<String>,
    mut media_type: Option<String>,
) -> Attachment<'static> {
    if let Some(name) = name {
        // A name that says nothing of the type leaves the one that the path gave.
        let by_name = Attachment::bytes(&name, b"").content_type().essence().to_owned();
        media_type = media_type.or(Some(by_name).filter(|it| it != "application/octet-stream"));
        file = file.with_filename(name);
    }
    media_type.into_iter().fold(file, Attachment::with_content_type)
}
