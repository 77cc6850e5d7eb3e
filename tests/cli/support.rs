//! Runs the tool in a folder of its own.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::thread;

use serde_json::Value;

/// The fields without which `lint` finds an error.
pub const HEAD: &str = "From: zoe@example.com\r\nDate: Tue, 12 Mar 2024 09:15:00 +0100\r\n";
pub const FROM_LINE: &str = "From zoe@example.com Tue Mar 12 09:15:00 2024\n";

pub struct Desk(tempfile::TempDir);

pub struct Run {
    pub status: Option<i32>,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

pub fn fixture(name: &str) -> Vec<u8> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures");
    fs::read(folder.join(name)).unwrap()
}

pub fn mail(subject: &str) -> String {
    format!("{HEAD}Subject: {subject}\r\n\r\nHello\r\n")
}

/// A message with a small file under each of these names.
pub fn mail_with_files(names: &[&str]) -> String {
    let mut mail = format!("{HEAD}Content-Type: multipart/mixed; boundary=b\r\n\r\n");
    for name in names {
        mail += &format!(
            "--b\r\nContent-Type: application/pdf\r\n\
             Content-Disposition: attachment; filename=\"{name}\"\r\n\r\ndata\r\n"
        );
    }
    mail + "--b--\r\n"
}

pub fn mbox(messages: impl IntoIterator<Item = String>) -> String {
    let entry = |message| format!("{FROM_LINE}{message}\n");
    messages.into_iter().map(entry).collect()
}

pub fn every_byte(length: usize) -> Vec<u8> {
    (0..=255).cycle().take(length).collect()
}

impl Desk {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn list(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// Arguments are parted by spaces, and `~` stands for a space within one.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_mimewright"));
        command
            .args(arguments.split_whitespace().map(|it| it.replace('~', " ")))
            .current_dir(&self.0)
            .env_remove("CLICOLOR_FORCE")
            .env_remove("NO_COLOR")
            .stdout(Stdio::piped());
        command
    }

    pub fn run(&self, arguments: &str) -> Run {
        self.pipe(arguments, "")
    }

    pub fn pipe(&self, arguments: &str, input: impl AsRef<[u8]>) -> Run {
        Run::of(&mut self.command(arguments), input)
    }

    /// Runs a script, in which `$0` is the tool.
    #[cfg(unix)]
    pub fn shell(&self, script: &str) -> Run {
        let mut shell = Command::new("sh");
        shell.args(["-c", script, env!("CARGO_BIN_EXE_mimewright")]).current_dir(&self.0);
        Run::of(shell.stdout(Stdio::piped()), "")
    }

    /// The JSON of one message.
    pub fn json_of(&self, message: impl AsRef<[u8]>) -> Value {
        self.pipe("json -", message).ok().json().remove(0)
    }
}

impl Run {
    pub fn of(command: &mut Command, input: impl AsRef<[u8]>) -> Self {
        let command = command.stdin(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        let (mut stdin, input) = (child.stdin.take().unwrap(), input.as_ref());
        let output = thread::scope(|scope| {
            // The tool may rightly stop reading, so the result does not matter.
            scope.spawn(move || stdin.write_all(input));
            child.wait_with_output().unwrap()
        });
        Self {
            status: output.status.code(),
            stdout: output.stdout,
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }

    /// Asserts success, and silence on standard error.
    #[track_caller]
    pub fn ok(self) -> Self {
        assert_eq!((self.status, self.stderr.as_str()), (Some(0), ""));
        self
    }

    /// Asserts the exit status, and that standard error has these words.
    #[track_caller]
    pub fn ends(self, status: i32, words: &str) -> Self {
        assert_eq!(self.status, Some(status), "{}", self.stderr);
        assert!(self.stderr.contains(words), "{}", self.stderr);
        self
    }

    /// Asserts that standard output has these words.
    #[track_caller]
    pub fn says(self, words: &str) -> Self {
        assert!(self.text().contains(words), "{}", self.text());
        self
    }

    pub fn text(&self) -> &str {
        str::from_utf8(&self.stdout).unwrap()
    }

    pub fn json(&self) -> Vec<Value> {
        let parse = |line| serde_json::from_str(line).unwrap();
        self.text().lines().map(parse).collect()
    }

    /// The string under `key` in each line of JSON.
    pub fn column(&self, key: &str) -> Vec<String> {
        let cell = |line: &Value| line[key].as_str().unwrap().to_owned();
        self.json().iter().map(cell).collect()
    }
}
