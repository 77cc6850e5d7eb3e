//! A writer whose errors name it, so that they can be told from those of an input.

use std::io::{self, Write};

use crate::failure::naming;
use crate::terminal::progress;

pub struct Sink<'a, W> {
    pub out: W,
    pub name: &'a str,
    /// Whether its bytes count as progress.
    pub counts: bool,
}

impl<W: Write> Write for Sink<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = (self.out.write(bytes)).map_err(|error| unwritable(self.name, error))?;
        if self.counts {
            progress::add_written(count);
        }
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        (self.out.flush()).map_err(|error| unwritable(self.name, error))
    }
}

pub fn unwritable(name: &str, error: io::Error) -> io::Error {
    naming(format_args!("cannot write to {name}"), error)
}
