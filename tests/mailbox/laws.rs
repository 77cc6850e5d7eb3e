//! The laws of docs/mailboxes.md, on random files and messages.

use std::time::UNIX_EPOCH;

use mimewright::mailbox::{MboxEntry, MboxReader, MboxWriter};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const FROM: &str = "From a Tue Mar 12 09:15:00 2024";

fn entries(mbox: &[u8]) -> Vec<MboxEntry> {
    MboxReader::new(mbox).map(Result::unwrap).collect()
}

fn messages(mbox: &[u8]) -> Vec<String> {
    entries(mbox).into_iter().map(|it| String::from_utf8(it.into_bytes()).unwrap()).collect()
}

/// A message by a sender who knows how stores work.
fn hostile() -> impl Strategy<Value = String> {
    let field = "Content-Length: [0-9]{1,2}\n|X-Mozilla-Status: 0008\n|Return-Path: <->\n|Odd: 1\n";
    let line = "(>?From (|-|a Tue Mar 12 09:15:00 2024( size=[0-9])?)|To: a|x|)(\n|\n|\r\n|\r)";
    let regex = |pattern| prop::string::string_regex(pattern).unwrap();
    (vec(regex(field), 0..3), vec(regex(line), 0..6), regex("x?")).prop_map(
        |(fields, lines, end)| format!("{}To: a\n\n{}{end}", fields.concat(), lines.concat()),
    )
}

/// A file by a writer who quotes nothing, with any separators, gaps and line ends.
fn store() -> impl Strategy<Value = String> {
    let line = prop::sample::select(&[FROM, FROM, "From ", "From -", "From kim", "From a b"][..]);
    let entry = (line, hostile(), "\n{1,2}", 0..6).prop_map(|(line, message, gap, kind)| {
        format!("{line}\n{message}{gap}").replace('\n', if kind == 0 { "\r" } else { "\n" })
    });
    let first = prop::sample::select(&[FROM, "From "][..]);
    (first, vec(entry, 1..5)).prop_map(|(line, rest)| format!("{line}\nTo: a\n\n{}", rest.concat()))
}

fn edit(message: &str, kind: u8) -> String {
    let end = if message.contains('\n') { "\n" } else { "\r" };
    match kind {
        0 => format!("Odd: 12{end}{message}"),
        1 => format!("{message}{end}{end}{FROM}{end}To: a{end}"),
        2 => message.replace("To: a", "A: 1"),
        3 => message.replace("Content-Length: ", "Content-Length: 1"),
        _ => message.to_owned(),
    }
}

/// The file with each message edited, and those messages. `None` if an edit was refused.
fn edited(mbox: &[u8], edit: impl Fn(usize, &str) -> String) -> Option<(Vec<u8>, Vec<String>)> {
    let (mut writer, mut written) = (MboxWriter::new(Vec::new()), Vec::new());
    for (number, entry) in entries(mbox).iter().enumerate() {
        written.push(edit(number, str::from_utf8(entry.bytes()).unwrap()));
        writer.rewrite(entry, written[number].as_bytes()).ok()?;
    }
    Some((writer.into_inner(), written))
}

/// An mbox must end each message with a line break.
fn trimmed(messages: &[String]) -> Vec<&str> {
    messages.iter().map(|it| it.trim_end_matches(['\r', '\n'])).collect()
}

#[test]
fn no_edit_makes_a_false_content_length_true() {
    for length in 0..160 {
        let rest = format!("{FROM}\nTo: b\n\n").repeat(3);
        let mbox = format!("{FROM}\nContent-Length: {length}\n\nx\n\n{rest}");
        for untouched in 0..3 {
            let prepend = |number, old: &str| edit(old, if number < untouched { 9 } else { 0 });
            let (file, written) = edited(mbox.as_bytes(), prepend).unwrap();
            assert_eq!(messages(&file), written, "{length}");
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        failure_persistence: None, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default()
    })]

    #[test]
    fn no_sender_hides_a_message_or_moves_the_start_of_one(sent in vec(hostile(), 1..5), way in 0..3) {
        let mut writer = MboxWriter::new(Vec::new());
        for message in &sent {
            match way {
                0 => writer.append("a@example.com", UNIX_EPOCH, message.as_bytes()),
                1 => writer.append_message(message.as_bytes()),
                _ => writer.append_message(format!("From - \n{message}").as_bytes()),
            }.unwrap();
        }
        let mbox = writer.into_inner();
        prop_assert!(!entries(&mbox).iter().any(|it| it.is_deleted() || it.spans_separator()));
        let read = messages(&mbox);
        prop_assert_eq!(trimmed(&read), trimmed(&sent));
        prop_assert!(way == 0 || read == sent);
    }

    #[test]
    fn an_edit_keeps_the_number_of_messages_and_their_content(mbox in store(), kinds in vec(0..6_u8, 7)) {
        let unchanged = edited(mbox.as_bytes(), |_, old| old.to_owned()).unwrap();
        prop_assert_eq!(str::from_utf8(&unchanged.0).unwrap(), &mbox);
        match edited(mbox.as_bytes(), |number, old| edit(old, kinds[number % 7])) {
            Some((file, written)) => {
                let read = messages(&file);
                prop_assert_eq!(trimmed(&read), trimmed(&written), "{:?}", str::from_utf8(&file));
            }
            None => prop_assert!(mbox.contains('\r')),
        }
    }

    #[test]
    fn a_conversion_keeps_the_number_of_messages_and_their_content(mbox in store()) {
        let mut writer = MboxWriter::new(Vec::new());
        entries(mbox.as_bytes()).iter().for_each(|it| writer.append_entry(it, it.bytes()).unwrap());
        prop_assert_eq!(messages(&writer.into_inner()), messages(mbox.as_bytes()));
    }
}
