//! Threads, by the steps of RFC 5256 §3. `.ci/interop/threads.py` compares them with Dovecot's.

use mimewright::Message;
use mimewright::thread::{Thread, Threader};
use proptest::prelude::*;

use crate::support::seeded;

/// A header for `id references… / subject`. A `-` stands for no id.
fn header(short: &str) -> String {
    let (ids, subject) = short.split_once(" / ").unwrap_or((short, ""));
    let mut ids =
        ids.split(' ').map(|it| if it == "-" { String::new() } else { format!("<{it}@x>") });
    let id = ids.next().unwrap();
    format!("Message-ID: {id}\nReferences: {}\nSubject: {subject}\n", ids.collect::<String>())
}

fn threads(mut threader: Threader, headers: impl IntoIterator<Item = String>) -> Vec<Thread> {
    for raw in headers {
        threader.add(Message::parse_header(raw.as_bytes()).unwrap().header());
    }
    threader.finish()
}

fn imap(threads: &[Thread]) -> String {
    threads.iter().map(|it| it.to_imap(|index| index + 1)).collect()
}

fn assert_threads(cases: &[(&[&str], &str)]) {
    for (messages, expected) in cases {
        let found = threads(Threader::new(), messages.iter().map(|it| header(it)));
        assert_eq!(imap(&found), *expected, "{messages:?}");
    }
}

#[test]
fn references_make_the_tree() {
    assert_threads(&[
        (&[], ""),
        (&["a", "b a", "c a b", "d"], "(1 2 3)(4)"),
        (&["c a b", "b a", "a"], "(3 2 1)"),
        (&["a", "b a", "c b", "d b", "e c"], "(1 2 (3 5)(4))"),
        // A missing message is passed over, unless it holds several together at the top.
        (&["a", "c a b", "d a b"], "(1 (2)(3))"),
        (&["c a b"], "(1)"),
        (&["c a b", "d a"], "((1)(2))"),
        // A message knows its own parent best.
        (&["a", "x", "c a b", "b x"], "(1)(2 4 3)"),
        (&["\"a\"", "b a"], "(1 2)"),
    ]);
}

#[test]
fn loops_and_repeated_ids_lose_no_message() {
    assert_threads(&[
        (&["a a"], "(1)"),
        (&["a b", "b a"], "(2 1)"),
        (&["a c", "b a", "c b"], "(3 1 2)"),
        (&["a", "a", "b a", "- a", "- a"], "(1 (3)(4)(5))(2)"),
    ]);
}

#[test]
fn in_reply_to_counts_only_without_references() {
    let reply = |references| format!("In-Reply-To: <a@x> <b@x>\nReferences: {references}\n");
    let headers = [header("a"), header("b"), reply("none"), reply("<b@x>")];
    assert_eq!(imap(&threads(Threader::new(), headers)), "(1 3)(2 4)");
}

#[test]
fn subjects_join_threads_unless_that_is_turned_off() {
    assert_threads(&[
        (&["a / Re: PLAN", "b / [plots] Plan"], "(2 1)"),
        (&["a / Plan", "b / Plan", "c / Plan (fwd)"], "((1)(2)(3))"),
        (&["a / Plan", "b x / Re: Plan", "c x / Other"], "((1)(2)(3))"),
        (&["a x / Plan", "b x", "c y / Plan", "d y"], "((1)(2)(3)(4))"),
        (&["a / Re:", "b / Re:", "c"], "(1)(2)(3)"),
    ]);
    let headers = ["a / Help", "b / Help", "c a / Re: Help"].map(header);
    assert_eq!(imap(&threads(Threader::new().join_by_subject(false), headers)), "(1 3)(2)");
}

#[test]
fn threads_and_replies_are_in_order_of_the_instant_or_else_of_arrival() {
    let dated = |short, time| format!("{}Date: 3 May 2024 {time}\n", header(short));
    let arrival = Message::parse(dated("-", "08:30 +0000").as_bytes()).unwrap().date().unwrap();
    let mut threader = Threader::new();
    for raw in [
        dated("a", "07:00 +0000"),
        dated("b a", "09:00 +0000"),
        dated("c a", "10:00 +0200"),
        header("d a"),
        dated("e", "06:00 +0000"),
    ] {
        threader.add_with_arrival(Message::parse_header(raw.as_bytes()).unwrap().header(), arrival);
    }
    assert_eq!(imap(&threader.finish()), "(5)(1 (3)(4)(2))");
}

#[test]
fn depth_needs_no_stack() {
    let chain = || {
        let found =
            threads(Threader::new(), (0..20_000).map(|it| header(&format!("{} {it}", it + 1))));
        assert_eq!(found[0].entries().last().unwrap().depth(), 19_999);
        assert!(imap(&found).ends_with(" 19999 20000)"));
    };
    std::thread::Builder::new().stack_size(128 << 10).spawn(chain).unwrap().join().unwrap();
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn each_message_is_in_one_place_of_a_tree(
        messages in prop::collection::vec("[a-h-]( [a-h]){0,4} / (Re: )?[XY]?", 0..12),
        joins: bool,
    ) {
        let found = threads(Threader::new().join_by_subject(joins), messages.iter().map(|it| header(it)));
        let mut listed: Vec<_> = found.iter().flat_map(Thread::messages).collect();
        listed.sort_unstable();
        prop_assert_eq!(listed, (0..messages.len()).collect::<Vec<_>>());
        for entries in found.iter().map(Thread::entries) {
            prop_assert!(entries[0].depth() == 0 && (entries[0].message().is_some() || entries.len() > 2));
            for pair in entries.windows(2) {
                prop_assert!(pair[1].message().is_some() && (1..=pair[0].depth() + 1).contains(&pair[1].depth()));
            }
        }
    }
}
