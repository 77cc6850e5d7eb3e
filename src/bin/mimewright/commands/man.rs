//! `mimewright man`: the manual page, made from the help texts.

use std::io::{self, Write};

use clap::Command;

use crate::failure::Outcome;
use crate::output;

/// Print the manual page, as roff
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  mimewright man | man -l -
  mimewright man > ~/.local/share/man/man1/mimewright.1")]
pub struct Man {}

impl Man {
    /// One page holds all the subcommands, so that there is one file to install.
    pub fn run(self, tool: fn() -> Command) -> Outcome {
        let mut tool = tool().disable_help_subcommand(true);
        tool.build();
        let mut page = Vec::new();
        let man = clap_mangen::Man::new(tool.clone());
        man.render_title(&mut page)?;
        man.render_name_section(&mut page)?;
        man.render_synopsis_section(&mut page)?;
        man.render_options_section(&mut page)?;
        writeln!(page, ".SH COMMANDS")?;
        for subcommand in tool.get_subcommands() {
            write_subcommand(subcommand, &mut page)?;
        }
        write_after_help(&tool, &mut page, |title| format!(".SH {}", title.to_uppercase()))?;
        output::print(page)
    }
}

fn write_subcommand(command: &Command, page: &mut Vec<u8>) -> io::Result<()> {
    let own = command.clone().mut_args(|arg| {
        let is_told_at_the_top = matches!(arg.get_id().as_str(), "help" | "changed");
        arg.hide(is_told_at_the_top)
    });
    let (man, mut sections) = (clap_mangen::Man::new(own), Vec::new());
    man.render_synopsis_section(&mut sections)?;
    man.render_description_section(&mut sections)?;
    man.render_options_section(&mut sections)?;
    writeln!(page, ".SS {}", command.get_name())?;
    for line in String::from_utf8_lossy(&sections).lines() {
        let is_heading = line.starts_with(".SH");
        writeln!(page, "{}", if is_heading { ".PP" } else { line })?;
    }
    write_after_help(command, page, |title| format!(".PP\n{title}:"))
}

/// The text after the help is made of blocks, each a title and lines to be kept as they are.
fn write_after_help(
    command: &Command,
    page: &mut Vec<u8>,
    heading: fn(&str) -> String,
) -> io::Result<()> {
    let text = command.get_after_help().map(ToString::to_string);
    let text = text.unwrap_or_default();
    for (title, lines) in text.split("\n\n").filter_map(|it| it.split_once(":\n")) {
        let lines = (lines.replace('\\', r"\e")).replace('-', r"\-").replace('\'', r"\(aq");
        writeln!(page, "{}\n.nf\n{lines}\n.fi", heading(title))?;
    }
    Ok(())
}
