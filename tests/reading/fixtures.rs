use std::fmt::Write;

use mimewright::Message;
use mimewright::diagnostic::Severity;

use crate::support::{all_fixtures, fixture, fixtures_in};

#[test]
fn fixtures_read_as_their_snapshots() {
    for (name, raw) in all_fixtures() {
        let message = Message::parse(&raw).unwrap();
        let mut reading = format!("{}\n", message.outline());
        let from: Vec<_> = message.from().map(|it| it.to_string()).collect();
        writeln!(
            reading,
            "from: {}\nsubject: {}",
            from.join(", "),
            message.subject().unwrap_or_default()
        )
        .unwrap();
        for file in message.attachments() {
            let how = if file.is_inline() { "inline" } else { "attached" };
            writeln!(
                reading,
                "{how}: {} ({})",
                file.safe_filename(),
                file.content_type().essence()
            )
            .unwrap();
        }
        for diagnostic in message.diagnostics() {
            writeln!(reading, "line {}: {}", diagnostic.line(), diagnostic.code()).unwrap();
        }
        let text = message.text().unwrap_or("(no text)".into());
        write!(reading, "\n{}", text.lines().take(16).collect::<Vec<_>>().join("\n")).unwrap();
        insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!(name, reading);
        });
    }
}

#[test]
fn conforming_fixtures_have_no_error_or_warning() {
    let fixtures = fixtures_in("fixtures");
    assert!(fixtures.len() >= 25);
    for (name, raw) in fixtures {
        let diagnostics = Message::parse(&raw).unwrap().diagnostics();
        assert!(
            diagnostics.iter().all(|it| it.severity() == Severity::Note),
            "{name}: {diagnostics:?}"
        );
    }
}

#[test]
fn an_owned_message_outlives_its_input_and_crosses_threads() {
    fn shareable<T: Clone + Send + Sync + 'static>(value: T) -> T {
        value
    }
    let message = shareable(Message::parse(&fixture("welcome.eml")).unwrap().into_owned());
    let outline = message.outline();
    assert_eq!(std::thread::spawn(move || message.outline()).join().unwrap(), outline);
}

#[test]
fn spans_point_at_the_bytes() {
    for (name, raw) in all_fixtures() {
        for entity in Message::parse(&raw).unwrap().entities() {
            assert_eq!(&raw[entity.span()], entity.raw(), "{name}");
            assert_eq!(&raw[entity.body_span()], entity.raw_body(), "{name}");
            for field in entity.header().fields() {
                assert_eq!(&raw[field.span()], field.raw(), "{name}");
            }
        }
    }
}

#[cfg(feature = "serde")]
#[test]
fn a_message_serializes_in_the_shape_of_the_tool() {
    let message = Message::parse_owned(fixture("attachment-only.eml")).unwrap();
    insta::assert_snapshot!(serde_json::to_string_pretty(&message).unwrap());
}
