//! What the S/MIME and PGP examples share: running a program, and the message on standard input.

use std::io::{self, Read, Write};
use std::process::{Command, Stdio};

use mimewright::Message;
use tempfile::NamedTempFile;

pub fn read_message() -> io::Result<Message<'static>> {
    let mut raw = Vec::new();
    io::stdin().read_to_end(&mut raw)?;
    Ok(Message::parse_owned(raw)?)
}

/// A file that holds `bytes` until it is dropped.
pub fn file_of(bytes: &[u8]) -> io::Result<NamedTempFile> {
    let mut file = NamedTempFile::new()?;
    file.write_all(bytes)?;
    Ok(file)
}

/// What `command` prints for `input`, if it succeeds.
pub fn run(command: &mut Command, input: &[u8]) -> io::Result<Vec<u8>> {
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    let mut stdin = child.stdin.take().expect("it was piped");
    // The program may fill its output pipe before it has read all of its input.
    let (written, output) = std::thread::scope(|scope| {
        let writer = scope.spawn(move || stdin.write_all(input));
        let output = child.wait_with_output();
        (writer.join().expect("writing does not panic"), output)
    });
    match output? {
        output if output.status.success() => written.map(|()| output.stdout),
        output => {
            let name = command.get_program().display();
            Err(io::Error::other(format!("{name} failed with {}", output.status)))
        }
    }
}
