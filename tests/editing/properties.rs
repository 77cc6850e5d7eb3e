//! Any edits to any fixture, however it was saved, do what was asked and nothing else.

use std::fs;
use std::sync::LazyLock;

use mimewright::diagnostic::{Code, Severity};
use mimewright::{Attachment, BuildError, Draft, Entity, Message, Part, Transport};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use super::{edit, leaves, try_edit, wire};

/// Each fixture in each way of saving it, with a name.
static SAMPLES: LazyLock<Vec<(String, Vec<u8>)>> = LazyLock::new(|| {
    let mut samples = Vec::new();
    for folder in ["fixtures", "fixtures/damaged"] {
        for entry in fs::read_dir(format!("{}/{folder}", env!("CARGO_MANIFEST_DIR"))).unwrap() {
            let path = entry.unwrap().path();
            if path.extension().is_some_and(|it| it == "eml") {
                let ways = saved(&fs::read(&path).unwrap()).into_iter().enumerate();
                samples.extend(ways.map(|(way, raw)| (format!("{} {way}", path.display()), raw)));
            }
        }
    }
    samples.sort();
    samples
});

fn saved(raw: &[u8]) -> Vec<Vec<u8>> {
    let lines = raw.split(|&byte| byte == b'\n').map(|it| it.strip_suffix(b"\r").unwrap_or(it));
    let lines: Vec<_> = lines.collect();
    let mut ways = Vec::from(["\r\n", "\n", "\r", "\r\r\n"].map(|end| lines.join(end.as_bytes())));
    let marked = ["\u{feff}".as_bytes(), raw].concat();
    ways.push(String::from_utf8_lossy(&marked).encode_utf16().flat_map(u16::to_le_bytes).collect());
    ways.push(marked);
    ways
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Edit {
    SetField,
    PrependField,
    RemoveField,
    SetText,
    SetBody,
    Add,
    Replace,
    Remove,
    Attach,
    Footer,
    Strip,
    Reencode,
}

use Edit::*;

const LOCAL: &[Edit] =
    &[SetField, PrependField, RemoveField, SetText, SetBody, Add, Replace, Remove];
const GLOBAL: &[Edit] = &[Attach, Footer, Strip, Reencode];
const TEXTS: &[&str] = &["", "New", "Grüße \n\n", "\n--\nA: b\n"];

fn apply(
    draft: &mut Draft<'_>,
    edit: Edit,
    path: &str,
    text: &'static str,
) -> Result<(), BuildError> {
    let mut entity = draft.entity(path)?;
    match edit {
        SetField => entity.set_field("Subject", "Grüße").map(drop),
        PrependField => entity.prepend_field("X-New", "Grüße").map(drop),
        RemoveField => entity.remove_field("Subject").map(drop),
        SetText => entity.set_text(text).map(drop),
        SetBody => entity.set_body(text).map(drop),
        Add => entity.add(Part::multipart("mixed", [Part::text(text)])).map(drop),
        Replace => entity.replace(Part::text(text)).map(drop),
        Remove => entity.remove(),
        Attach => draft.attach(Attachment::bytes("new.bin", text)).map(drop),
        Footer => draft.append_footer(text, None).map(drop),
        Strip => draft.remove_attachments(|_| true).map(drop),
        Reencode => draft.reencode(Transport::SevenBit).map(drop),
    }
}

/// The bytes of the entities that are neither around nor inside the one at `path`.
fn bystanders<'m>(message: &'m Message<'_>, path: &str) -> Vec<&'m [u8]> {
    let is_apart = |it: &Entity<'_>| {
        let own = it.path();
        own.split('.').zip(path.split('.')).any(|(a, b)| a != b)
    };
    message.entities().filter(is_apart).map(|it| it.raw()).collect()
}

fn check(before: &Message<'_>, after: &Message<'_>, edit: Edit, path: &str, text: &str) {
    let old = before.entity(path).unwrap();
    let new = || after.entity(path).unwrap();
    match edit {
        SetField => assert_eq!(new().header().subject().unwrap(), "Grüße"),
        PrependField => assert_eq!(new().header().fields().next().unwrap().text(), "Grüße"),
        RemoveField => assert_eq!(new().header().subject(), None),
        SetText | Replace => assert_eq!(new().text().unwrap(), text),
        SetBody if old.content_type().main_type() == "message" => {}
        SetBody => assert_eq!(new().decoded(), text.as_bytes()),
        Add => {
            let added = format!("{path}.{}.1", old.children().count() + 1);
            assert_eq!(after.entity(&added).unwrap().text().unwrap(), text);
        }
        Remove if old.parent().unwrap().children().count() > 1 => {
            // No entity has this path, so all that are not around it are apart from it.
            let nowhere = old.parent().unwrap().path() + ".0";
            return assert_eq!(bystanders(after, &nowhere), bystanders(before, path));
        }
        Remove => assert_eq!(new().raw_body(), b""),
        Attach => assert_eq!(leaves(after), [leaves(before), vec![text.into()]].concat()),
        Footer => assert!(
            after.text().unwrap_or_default().contains(text.split_whitespace().next().unwrap_or(""))
        ),
        Strip => assert!(after.attachments().all(|it| is_needed(&it))),
        Reencode => {
            assert!(after.raw().is_ascii());
            assert_eq!((leaves(after), after.text()), (leaves(before), before.text()));
        }
    }
    if matches!(edit, SetField | PrependField | RemoveField) {
        assert_eq!(new().raw_body(), old.raw_body());
    }
    if LOCAL.contains(&edit) {
        assert_eq!(bystanders(after, path), bystanders(before, path));
    }
}

/// Whether there is a reason to refuse the edit. Without one, it must succeed.
fn may_refuse(message: &Message<'_>, edit: Edit, path: &str) -> bool {
    let entity = message.entity(path).unwrap();
    let has = |essence: &str| message.entities().any(|it| it.content_type() == essence);
    let is_inside = |essence: &str| entity.parent().is_some_and(|it| it.content_type() == essence);
    let is_report = has("multipart/report") && matches!(edit, Add | Replace | Remove);
    match edit {
        Attach | Footer => has("message/partial"),
        _ if has("multipart/signed") || is_report => true,
        SetText => entity.text().is_none(),
        SetBody => !entity.is_leaf() || entity.content_type().main_type() == "message",
        Add => entity.preamble().is_none(),
        Remove => path == "1" || is_inside("message/rfc822"),
        // An address may have no ASCII form.
        Reencode => !message.header().raw().is_ascii(),
        _ => false,
    }
}

/// Whether it is listed as a file, but belongs to the working of the message.
fn is_needed(file: &Attachment<'_>) -> bool {
    let ends = ["signature", "-status", "-notification", "-report", "/partial", "/calendar"];
    ends.iter().any(|end| file.content_type().essence().ends_with(end))
}

/// Names the case when a check of it fails.
struct Case<'m>(&'m str, &'m Message<'m>);

impl Drop for Case<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("{} gave:\n{}", self.0, wire(self.1));
        }
    }
}

fn step() -> impl Strategy<Value = (Edit, Index, &'static str)> {
    (select([LOCAL, GLOBAL].concat()), any::<Index>(), select(TEXTS))
}

fn path_in(message: &Message<'_>, index: Index) -> String {
    index.get(&message.entities().collect::<Vec<_>>()).path()
}

#[test]
fn an_unedited_message_is_written_back_identical() {
    for (name, raw) in &*SAMPLES {
        assert!(edit(raw, |_| Ok(())).raw() == raw, "{name}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1500,
        rng_seed: RngSeed::Fixed(2046),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn each_edit_reads_back_as_asked(sample: Index, steps in vec(step(), 1..4)) {
        let (name, raw) = sample.get(&SAMPLES);
        let mut before = Message::parse_owned(&**raw).unwrap();
        for (edit, index, text) in steps {
            let path = path_in(&before, index);
            match try_edit(before.raw(), |it| apply(it, edit, &path, text)) {
                Ok(after) => {
                    let case = Case(name, &after);
                    check(&before, &after, edit, &path, text);
                    drop(case);
                    before = after;
                }
                Err(error) => prop_assert!(may_refuse(&before, edit, &path), "{name}: {error}"),
            }
        }
    }

    #[test]
    fn edits_to_one_draft_add_no_error_and_a_failed_one_changes_nothing(
        sample: Index,
        steps in vec(step(), 2..6),
    ) {
        let (name, raw) = sample.get(&SAMPLES);
        let before = Message::parse(raw).unwrap();
        let mut draft = before.edit();
        let mut written = raw.clone();
        for (edit, index, text) in steps {
            let result = apply(&mut draft, edit, &path_in(&before, index), text);
            let previous = std::mem::replace(&mut written, draft.to_vec().unwrap());
            prop_assert!(result.is_ok() || written == previous, "{name}: {result:?}");
        }
        let after = Message::parse(&written).unwrap();
        let _case = Case(name, &after);
        let errors = |message: &Message<'_>| {
            let found = message.diagnostics().into_iter().map(|it| it.code());
            found.filter(|it| it.severity() > Severity::Note).collect::<Vec<_>>()
        };
        // New bytes in a winmail.dat or a status part are the caller's own fault.
        let (old, new) = ([errors(&before), vec![Code::DamagedTnef, Code::StrayStatusLine]].concat(), errors(&after));
        assert!(new.iter().all(|it| old.contains(it)), "{new:?}");
    }
}
