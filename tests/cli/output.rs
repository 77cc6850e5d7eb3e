//! `-o`, failed writes, closed pipes and signals.

use std::{fs, io};

use crate::support::{Desk, Run, fixture, mail, mail_with_files, mbox};

/// One for each way of writing to standard output.
const PRINTERS: [&str; 16] = [
    "convert - --to mbox -o -",
    "list -",
    "part - 1.2",
    "show -",
    "tree -",
    "json -",
    "edit -",
    "repair -",
    "anonymize -",
    "extract - -o out",
    "compose --from zoe@example.com --to kim@example.com --attach -",
    "snapshot -",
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
    use std::fs::Permissions;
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
    let reader = std::thread::spawn(|| fs::read_to_string(fifo));
    desk.pipe("edit - -o fifo", mail("Plan")).ok();
    assert!(desk.path("fifo").metadata().unwrap().file_type().is_fifo());
    assert_eq!(reader.join().unwrap().unwrap(), mail("Plan"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_reported() {
    for arguments in PRINTERS.into_iter().chain(["lint a.eml"]) {
        let desk = Desk::new();
        let full = fs::File::options().write(true).open("/dev/full");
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

#[test]
fn a_closed_pipe_excuses_no_refusal_and_stops_no_extraction() {
    let desk = Desk::new();
    let name = format!("{}.pdf", "long".repeat(50));
    desk.write("box", mbox((0..400).map(|_| mail_with_files(&[&name]))));
    let run = |arguments| {
        let (reader, closed) = io::pipe().unwrap();
        drop(reader);
        Run::of(desk.command(arguments).stdout(closed), "")
    };
    run("extract box -o out").ok();
    assert_eq!(desk.list("out").len(), 400);
    run("extract box -o -").ends(1, "cannot write");
    for arguments in ["json no box", "list no box", "lint no box --summary", "extract no box -o ."]
    {
        run(arguments).ends(1, "no: ");
    }
}

#[test]
fn an_input_that_the_output_would_destroy_is_refused() {
    let (desk, archive) = (Desk::new(), mbox(["a", "b"].map(mail)));
    desk.write("box", &archive).write("a.eml", mail("Plan"));
    fs::hard_link(desk.path("box"), desk.path("link")).unwrap();
    for arguments in [
        "compose --from zoe@example.com --attach box",
        "reply box#1 --from zoe@example.com",
        "forward a.eml --from zoe@example.com --attach box#2",
        "edit a.eml --footer link",
        "part box#1 1",
        "join box#1",
    ] {
        desk.run(&format!("{arguments} -o box")).ends(1, "also the output");
    }
    for arguments in ["compose --from zoe@example.com --attach link", "edit box", "json ."] {
        let appending = fs::File::options().append(true).open(desk.path("box")).unwrap();
        assert_eq!(desk.read("box"), archive.as_bytes());
        Run::of(desk.command(arguments).stdout(appending), "").ends(1, "also the output");
    }
}

#[test]
fn a_read_only_file_is_not_replaced() {
    let desk = Desk::new();
    let path = desk.write("a.eml", mail("Plan")).path("a.eml");
    let mut permissions = path.metadata().unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(path, permissions).unwrap();
    desk.run("edit a.eml --set Subject:Other -o a.eml").ends(1, "read-only");
    assert_eq!(desk.read("a.eml"), mail("Plan").as_bytes());
}

/// Starts the tool on a pipe that stays open, and waits until it has a temporary file in `folder`.
fn start_writing(desk: &Desk, arguments: &str, folder: &str) -> std::process::Child {
    use std::io::Write;
    use std::process::Stdio;

    let before = desk.list(folder).len();
    let mut command = desk.command(arguments);
    let mut child = command.stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let start = "Content-Type: application/pdf\n\n".to_owned() + &"data\n".repeat(100_000);
    child.stdin.as_mut().unwrap().write_all(start.as_bytes()).unwrap();
    while desk.list(folder).len() == before {
        assert!(child.try_wait().unwrap().is_none(), "{arguments}");
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    child
}

#[cfg(unix)]
#[test]
fn a_signal_leaves_no_temporary_file() {
    use std::os::unix::process::ExitStatusExt;

    // The tool inherits an ignored SIGHUP, if the tests run under `nohup`.
    let probe = std::process::Command::new("sh").args(["-c", "kill -s HUP $$"]).status().unwrap();
    let hangup = (cfg!(target_os = "linux") && !probe.success()).then_some(("HUP", 1));
    for (arguments, folder) in [
        ("compose --from zoe@example.com --attach - -o a.eml", "."),
        ("extract - -o . --limit message-size=100", "."),
        ("convert - --to eml -o . --limit header-size=100", "."),
        ("convert - --to maildir -o . --limit header-size=100", "tmp"),
    ] {
        for (name, number) in [("INT", 2), ("TERM", 15)].into_iter().chain(hangup) {
            let desk = Desk::new();
            fs::create_dir_all(desk.path(folder)).unwrap();
            let mut child = start_writing(&desk, arguments, folder);
            let _open_pipe = child.stdin.take();
            let kill = format!("kill -s {name} {}", child.id());
            assert!(
                std::process::Command::new("sh").args(["-c", &kill]).status().unwrap().success()
            );
            assert_eq!(child.wait().unwrap().signal(), Some(number), "{arguments}");
            assert_eq!(desk.list(folder), [""; 0], "{arguments}");
        }
    }
}

#[test]
fn a_file_that_changed_meanwhile_is_not_replaced() {
    let desk = Desk::new();
    desk.write("a.eml", "old");
    let child = start_writing(&desk, "compose --from zoe@example.com --attach - -o a.eml", ".");
    desk.write("a.eml", "old and new");
    assert_eq!(child.wait_with_output().unwrap().status.code(), Some(1));
    assert_eq!(desk.read("a.eml"), b"old and new");
}

#[test]
fn a_file_that_shrinks_while_it_is_attached_is_an_error() {
    use std::io::Read;

    let desk = Desk::new();
    let mut command = desk
        .write("a.bin", vec![0; 8 << 20])
        .command("compose --from zoe@example.com --attach a.bin");
    let mut child = command.stderr(std::process::Stdio::piped()).spawn().unwrap();
    // The tool has begun, and a full pipe keeps it from reaching the end of the file.
    child.stdout.as_mut().unwrap().read_exact(&mut [0; 1000]).unwrap();
    desk.write("a.bin", "");
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8(output.stderr).unwrap().contains("a.bin"));
}

#[cfg(unix)]
#[test]
fn an_mbox_is_edited_only_once_a_delivery_has_released_each_lock() {
    use std::io::Write;

    use rustix::fs::{FlockOperation, fcntl_lock};

    for has_dot_lock in [true, false] {
        let desk = Desk::new();
        let path = desk.write("box", mbox([mail("a")])).path("box");
        let open = || fs::File::options().append(true).open(&path).unwrap();
        let (mut delivery, mut waiting) = (open(), open());
        match has_dot_lock {
            true => drop(desk.write("box.lock", "")),
            false => fcntl_lock(&delivery, FlockOperation::LockExclusive).unwrap(),
        }
        let mut edit = desk.command("edit box --set Subject:edited -o box").spawn().unwrap();
        std::thread::sleep(std::time::Duration::from_millis(200));
        delivery.write_all(mbox([mail("b")]).as_bytes()).unwrap();
        drop(delivery);
        if has_dot_lock {
            fs::remove_file(desk.path("box.lock")).unwrap();
        }
        assert!(edit.wait().unwrap().success());
        waiting.write_all(mbox([mail("c")]).as_bytes()).unwrap();
        assert_eq!(desk.run("json box").ok().column("subject"), ["edited", "edited", "c"]);
        assert_eq!(desk.list("."), ["box"]);
    }
}

#[test]
fn an_mbox_that_stays_locked_is_left_as_it_was() {
    let (desk, archive) = (Desk::new(), mbox(["a", "b"].map(mail)));
    desk.write("box", &archive).write("box.lock", "");
    desk.run("edit box --set A:b -o box").ends(1, "box.lock if none is running");
    assert_eq!(desk.read("box"), archive.as_bytes());
    assert_eq!(desk.list("."), ["box", "box.lock"]);
}

#[test]
fn an_mbox_that_changed_while_it_was_read_is_left_as_it_then_is() {
    let desk = Desk::new();
    desk.write("box", mbox([mail("a"), mail("b")]));
    let mut command = desk.command("edit box --attach - -o box");
    let piped = std::process::Stdio::piped;
    let mut edit = command.stdin(piped()).stderr(piped()).spawn().unwrap();
    // The tool reads its standard input after it has claimed the file.
    io::Write::write_all(edit.stdin.as_mut().unwrap(), &[0; 1 << 20]).unwrap();
    let delivered = mbox(["a", "b", "c"].map(mail));
    desk.write("box", &delivered);
    let output = edit.wait_with_output().unwrap();
    assert!(String::from_utf8(output.stderr).unwrap().contains("changed it meanwhile"));
    assert_eq!(desk.read("box"), delivered.as_bytes());
    assert_eq!(desk.list("."), ["box"]);
}
