//! What holds of every edit, reply and forward, on random trees in which each word occurs once.
//!
//! 1. An edit removes only what it was asked to remove.
//! 2. A signed, encrypted or report structure stays valid, or the edit is refused.
//! 3. A reply or forward holds all of the original's text, and no file that it should not.
//! 4. The result has no lint error that the original lacked.

use std::collections::BTreeSet;

use mimewright::diagnostic::{Code, Severity};
use mimewright::html::to_text;
use mimewright::{Attachment, BuildError, Builder, Message, Transport};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::samples::{INVITATION, attached, bounce, encrypted, mail, multipart, signed};
use super::{try_edit, wire};

/// Each `§` becomes a word of its own.
const LEAVES: &[&str] = &[
    "\n§ and §\n",
    "\n ",
    "Content-Type: text/plain; format=flowed\n\n§ \n§ ",
    "Content-Type: text/plain; charset=latin1\nContent-Transfer-Encoding: quoted-printable\n\n=E9 §=0D§",
    "\n§\nbegin 644 cat.bin\n#0V%T\n`\nend\n§\n",
    "Content-Type: text/html\n\n§ <html><body><p>§</p></body></html> §",
    "Content-Type: text/html\n\n<table><tr><td>§</blockquote><div hidden>",
    "Content-Type: text/html\n\n<meta charset=latin1><style>p{color:red}</style>§<a href=\"",
    "Content-Type: text/html\n\n§<img src=\"cid:a@example.com\">",
    "Content-Type: image/png\nContent-ID: <a@example.com>\n\n§",
    "Content-Type: image/png\nContent-ID: <b@example.com>\nContent-Disposition: inline\n\n§",
    "Content-Type: application/pdf; name=plan.pdf\n\n§",
    "Content-Type: text/csv\nContent-Disposition: attachment; filename=a.csv\n\n§",
    INVITATION,
];

fn message() -> impl Strategy<Value = String> {
    let leaf = prop_oneof![20 => select(LEAVES).prop_map(String::from), 1 => Just(encrypted())];
    let tree = leaf.prop_recursive(3, 12, 3, |part| {
        let subtype = select(&["mixed", "mixed", "alternative", "related"][..]);
        prop_oneof![
            8 => (subtype, vec(part.clone(), 1..4)).prop_map(|(it, parts)| multipart(it, &parts)),
            1 => part.clone().prop_map(|it| signed(&it)),
            1 => part.prop_map(|it| attached(&it)),
            1 => select(&LEAVES[..9]).prop_map(bounce),
        ]
    });
    tree.prop_map(|tree| {
        let mut pieces = tree.split('§');
        let start = pieces.next().unwrap().to_owned();
        pieces.zip(100..).fold(start, |all, (piece, number)| format!("{all}word{number}{piece}"))
    })
}

type Words = BTreeSet<String>;

/// The numbered words that a reader sees in the plain text, and in the HTML.
fn words(message: &Message<'_>) -> [Words; 2] {
    let texts = [message.text(), message.html().map(|page| to_text(&page).into())];
    texts.map(|text| {
        let text = text.unwrap_or_default();
        text.split_whitespace().filter(|it| it.starts_with("word")).map(String::from).collect()
    })
}

/// The type and content of the attachments that are `wanted`, in a fixed order.
fn files(message: &Message<'_>, wanted: impl Fn(&Attachment<'_>) -> bool) -> Vec<String> {
    let describe = |file: Attachment<'_>| {
        let content = file.content().unwrap();
        format!("{} {}", file.content_type().essence(), content.escape_ascii())
    };
    let mut files: Vec<_> = message.attachments().filter(wanted).map(describe).collect();
    files.sort();
    files
}

/// The bytes that a signature covers, that a key opens, or that a program reads in a report.
fn sealed(message: &Message<'_>) -> Vec<String> {
    let own = message.entities().filter_map(|entity| match entity.content_type().essence() {
        "multipart/signed" | "multipart/encrypted" => Some(entity.raw_body()),
        "multipart/report" => Some(entity.children().nth(1).unwrap().raw()),
        _ => None,
    });
    own.map(|bytes| bytes.escape_ascii().to_string()).collect()
}

fn errors(message: &Message<'_>) -> Vec<Code> {
    let codes = message.diagnostics().into_iter().map(|it| it.code());
    codes.filter(|it| it.severity() == Severity::Error).collect()
}

#[track_caller]
fn assert_words_kept(before: &Message<'_>, after: &Message<'_>) {
    for (old, new) in words(before).iter().zip(words(after)) {
        assert!(old.is_subset(&new), "{:?} lost in\n{}", old.difference(&new), wire(after));
    }
}

#[track_caller]
fn assert_unharmed(before: &Message<'_>, after: &Message<'_>) {
    assert_words_kept(before, after);
    assert_eq!(sealed(after), sealed(before));
    let (old, new) = (errors(before), errors(after));
    assert!(new.iter().all(|it| old.contains(it)), "{new:?} in\n{}", wire(after));
}

fn is_data(file: &Attachment<'_>) -> bool {
    matches!(file.content_type().essence(), "application/pdf" | "image/png" | "text/csv")
}

fn answer(builder: Builder<'_>) -> Message<'static> {
    let builder = builder.from("zoe@example.com").text("word0").html("<p>word0</p>");
    Message::parse_owned(builder.build().unwrap().to_vec().unwrap()).unwrap()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 256,
        rng_seed: RngSeed::Fixed(1847),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_footer_shows_and_harms_nothing(entity in message()) {
        let before = mail(&entity);
        let result = try_edit(before.raw(), |it| it.append_footer("word0 é\n", None).map(drop));
        prop_assert_eq!(result.is_err(), before.root().content_type() == "multipart/encrypted");
        if let Ok(after) = result {
            assert_unharmed(&before, &after);
            prop_assert_eq!(files(&after, |_| true), files(&before, |_| true));
            let [text, page] = words(&after);
            prop_assert!(text.contains("word0"), "{}", wire(&after));
            prop_assert!(after.html().is_none() || page.contains("word0"), "{}", wire(&after));
        }
    }

    #[test]
    fn attaching_and_reencoding_harm_nothing(entity in message()) {
        let before = mail(&entity);
        prop_assume!(before.root().content_type() != "multipart/encrypted");
        let after = super::edit(before.raw(), |draft| {
            draft.attach(Attachment::bytes("new.zip", b"new"))?.reencode(Transport::SevenBit).map(drop)
        });
        assert_unharmed(&before, &after);
        let is_old = |file: &Attachment<'_>| file.filename() != Some("new.zip");
        prop_assert_eq!(files(&after, is_old), files(&before, |_| true));
        prop_assert_eq!(files(&after, |it| !is_old(it)), ["application/zip new"]);
    }

    #[test]
    fn stripping_removes_the_unwanted_files_and_nothing_else(entity in message()) {
        let before = mail(&entity);
        let is_signed = |file: &Attachment<'_>| {
            let mut around = std::iter::successors(file.entity(), |it| it.parent());
            around.any(|it| it.content_type() == "multipart/signed")
        };
        let must_refuse = before.attachments().any(|it| is_data(&it) && is_signed(&it));
        match try_edit(before.raw(), |it| it.remove_attachments(is_data).map(drop)) {
            Ok(after) => {
                assert_unharmed(&before, &after);
                prop_assert_eq!(files(&after, |_| true), files(&before, |it| !is_data(it)));
            }
            Err(BuildError::BreaksSignature { .. }) => prop_assert!(must_refuse),
            Err(error) => panic!("{error}"),
        }
    }

    #[test]
    fn a_reply_has_all_the_text_and_only_the_images_that_it_shows(entity in message()) {
        let original = mail(&entity);
        let reply = answer(original.reply());
        assert_words_kept(&original, &reply);
        prop_assert_eq!(errors(&reply), []);
        let page = reply.html().unwrap();
        for file in reply.attachments() {
            prop_assert!(page.contains(file.content_id().unwrap()));
        }
    }

    #[test]
    fn a_forward_has_all_the_text_and_files_but_no_signature(entity in message()) {
        let original = mail(&entity);
        let forward = answer(original.forward());
        assert_words_kept(&original, &forward);
        if original.attachments().any(|it| it.filename() == Some("encrypted.asc")) {
            prop_assert!(forward.entities().any(|it| it.raw() == original.raw()));
            return Ok(());
        }
        prop_assert_eq!(files(&forward, is_data), files(&original, is_data));
        let is_signature = |file: &Attachment<'_>| file.filename() == Some("signature.asc");
        prop_assert_eq!(forward.attachments().count(), files(&original, |it| !is_signature(it)).len());
        let inherited = errors(&original);
        prop_assert!(errors(&forward).iter().all(|it| inherited.contains(it)));
    }
}
