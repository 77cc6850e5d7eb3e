//! `-o`, failed writes and closed pipes.

use std::io;

use crate::support::{Desk, Run, fixture, mail};

/// One for each way of writing to standard output.
const PRINTERS: [&str; 10] = [
    "show -",
    "tree -",
    "json -",
    "edit -",
    "extract - -o out",
    "compose --from zoe@example.com --attach -",
    "encode base64",
    "decode quoted-printable",
    "completions bash",
    "man",
];

#[test]
fn the_input_can_be_the_output() {
    let desk = Desk::new();
    desk.write("a.eml", mail("Plan"));
    desk.run("edit a.eml --set Subject:Other -o a.eml").ok();
    assert_eq!(desk.read("a.eml"), mail("Other").as_bytes());
    assert_eq!(desk.list("."), ["a.eml"]);
}

#[test]
fn a_failure_midway_leaves_the_old_file_and_no_other() {
    let desk = Desk::new();
    desk.write("old.eml", "old");
    let bad_at_the_end = ["text ".repeat(1 << 20).as_bytes(), b"\xFF"].concat();
    for name in ["old.eml", "new.eml"] {
        let arguments = format!("compose --from zoe@example.com --text - -o {name}");
        desk.pipe(&arguments, &bad_at_the_end).ends(1, "not UTF-8");
    }
    assert_eq!(desk.read("old.eml"), b"old");
    assert_eq!(desk.list("."), ["old.eml"]);
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    for arguments in PRINTERS {
        let (desk, (_, closed)) = (Desk::new(), io::pipe().unwrap());
        Run::of(desk.command(arguments).stdout(closed), fixture("welcome.eml")).ok();
    }
}

#[cfg(unix)]
#[test]
fn links_are_followed_and_permissions_kept() {
    use std::fs::{self, Permissions};
    use std::os::unix::fs::{PermissionsExt, symlink};

    let desk = Desk::new();
    desk.write("real/old.eml", "old");
    fs::set_permissions(desk.path("real/old.eml"), Permissions::from_mode(0o640)).unwrap();
    for name in ["old.eml", "new.eml"] {
        symlink(format!("real/{name}"), desk.path(name)).unwrap();
        desk.pipe(&format!("edit - -o {name}"), mail("Plan")).ok();
        assert!(desk.path(name).is_symlink());
        assert_eq!(desk.read(&format!("real/{name}")), mail("Plan").as_bytes());
    }
    let permissions = desk.path("real/old.eml").metadata().unwrap().permissions();
    assert_eq!(permissions.mode() & 0o777, 0o640);
}

#[cfg(unix)]
#[test]
fn a_fifo_is_written_straight_to() {
    use std::os::unix::fs::FileTypeExt;

    let desk = Desk::new();
    let fifo = desk.path("fifo");
    let made = std::process::Command::new("mkfifo").arg(&fifo).status();
    assert!(made.unwrap().success());
    let reader = std::thread::spawn(|| std::fs::read_to_string(fifo));
    desk.pipe("edit - -o fifo", mail("Plan")).ok();
    assert!(desk.path("fifo").metadata().unwrap().file_type().is_fifo());
    assert_eq!(reader.join().unwrap().unwrap(), mail("Plan"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_reported() {
    for arguments in PRINTERS.into_iter().chain(["lint a.eml"]) {
        let desk = Desk::new();
        let full = std::fs::File::options().write(true).open("/dev/full");
        let mut command = desk.write("a.eml", "A: b\n").command(arguments);
        let run = Run::of(command.stdout(full.unwrap()), fixture("welcome.eml"));
        run.ends(1, "cannot write to standard output: No space left");
    }
}

#[cfg(unix)]
#[test]
fn a_file_that_cannot_be_finished_does_not_appear() {
    let desk = Desk::new();
    let raw = desk.pipe("compose --from zoe@example.com --attach -", [0; 100_000]).stdout;
    for arguments in ["extract - -o .", "edit - -o a.eml"] {
        let script = format!("trap '' XFSZ; ulimit -f 8; exec \"$0\" {arguments}");
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_mimewright")]);
        Run::of(shell.current_dir(desk.path(".")), &raw).ends(1, "File too large");
        assert!(desk.list(".").is_empty());
    }
}
