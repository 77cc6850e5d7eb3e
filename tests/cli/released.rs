//! Every subcommand, flag, value, JSON key and diagnostic code that was released still exists.

use mimewright::diagnostic::Code;
use serde_json::json;

use crate::support::{Desk, fixture, mbox};

/// The places and names on the lines of one kind.
fn released(kind: &str) -> Vec<(String, Vec<&'static str>)> {
    let lines = include_str!("released.txt").lines().filter_map(|line| {
        let mut words = line.strip_prefix(kind)?.split_whitespace();
        Some((words.next()?.replace('~', " "), words.collect()))
    });
    let lines: Vec<_> = lines.collect();
    assert!(!lines.is_empty());
    lines
}

#[test]
fn subcommands_and_flags() {
    let desk = Desk::new();
    for (command, flags) in released("flags") {
        let arguments = if command == "help" { "help".into() } else { format!("help {command}") };
        let help = desk.run(&arguments).ok();
        let options = help.text().split("Examples:").next().unwrap().lines();
        let declared: Vec<_> = (options.filter(|line| line.trim_start().starts_with('-')))
            .flat_map(|line| line.split_whitespace().take_while(|word| word.starts_with('-')))
            .map(|flag| flag.trim_end_matches(','))
            .collect();
        for flag in flags {
            assert!(declared.contains(&flag), "{command} {flag}");
        }
    }
}

#[test]
fn values_of_arguments() {
    let desk = Desk::new();
    // Help is printed only if the arguments before it are right.
    for (place, values) in released("values") {
        desk.run(&format!("{place} no-such-value --help")).ends(2, "no-such-value");
        for value in values {
            desk.run(&format!("{place} {value} --help")).ok();
        }
    }
    for (command, names) in released("limits") {
        for name in names {
            desk.pipe(&format!("{command} - --limit {name}=1000"), "A: b\n").ok();
        }
    }
}

#[test]
fn diagnostic_codes() {
    let lines = released("values").into_iter().filter(|(place, _)| place == "lint --allow");
    for name in lines.flat_map(|(_, names)| names).filter(|&name| name != "ambiguous") {
        assert_eq!(Code::from_name(name).map(Code::name), Some(name));
    }
}

#[test]
fn json_keys() {
    let (desk, text) = (Desk::new(), |name| String::from_utf8(fixture(name)).unwrap());
    desk.write("a.mbox", mbox([text("welcome.eml"), text("damaged/truncated.eml")]));
    let printed = json!({
        "message": desk.run("json a.mbox").json()[0],
        "bounce": desk.json_of(fixture("bounce.eml")),
        "diagnostic": desk.run("lint --json a.mbox").json()[0],
    });
    assert_eq!(printed["message"]["schema"], 1);
    for (place, keys) in released("keys") {
        for key in keys {
            assert!(printed.pointer(&format!("{place}/{key}")).is_some(), "{place}/{key}");
        }
    }
}
