//! The terminal: colour, standard error, text that is safe to show, and the progress line.

pub mod printable;
pub mod progress;

use std::io::Write;

use clap::builder::styling::Style;

/// Whether standard output takes colour, going by `NO_COLOR` and `CLICOLOR` too.
pub fn has_colour() -> bool {
    // Asking a stream, not the environment alone, turns escapes on in a Windows console.
    anstream::stdout().current_choice() != anstream::ColorChoice::Never
}

/// The style of labels and headings on standard output.
pub fn strong() -> Style {
    if has_colour() { Style::new().bold() } else { Style::new() }
}

/// Unlike `eprint!`, this does not panic when standard error is full or closed.
pub fn to_stderr(text: &str) {
    progress::suspend(|| {
        let _ = anstream::stderr().write_all(text.as_bytes());
    });
}
