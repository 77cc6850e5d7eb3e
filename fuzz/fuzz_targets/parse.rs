//! Parsing, with every accessor.
#![no_main]

use std::hint::black_box;

use mimewright::Message;
use mimewright::header::Field;

fn read_in_every_form(field: Field<'_>) {
    black_box((
        field.name(),
        field.text(),
        field.date().map(|it| it.to_string()),
        field.mime_version(),
    ));
    black_box(field.addresses().map(|it| it.to_string()).collect::<Vec<_>>());
    black_box((
        field.ids().count(),
        field.urls().count(),
        field.languages().count(),
        field.list_id(),
    ));
    black_box(field.content_type().map(|it| (it.to_string(), it.to_mime())));
    black_box((field.disposition().parameters().count(), field.transfer_encoding()));
    black_box(format!("{:?}", field.received()));
}

libfuzzer_sys::fuzz_target!(|raw: &[u8]| {
    let Ok(message) = Message::parse(raw) else {
        return;
    };
    black_box((message.text(), message.html(), message.outline()));
    black_box((message.snapshot().to_string(), message.links(), message.edit().warnings()));
    black_box((message.delivery_report(), message.read_receipt()));
    black_box(message.resource(&message.subject().unwrap_or_default()));
    for diagnostic in message.diagnostics() {
        assert!(
            raw.get(diagnostic.span()).is_some() && message.entity(diagnostic.path()).is_some()
        );
    }
    for file in message.attachments() {
        let name = file.safe_filename();
        assert!(!name.is_empty() && !name.starts_with('.') && !name.contains(['/', '\\', '\0']));
        black_box(file.content().unwrap());
    }
    for entity in message.entities() {
        black_box((
            entity.raw(),
            entity.decoded(),
            entity.text(),
            entity.preamble(),
            entity.epilogue(),
        ));
        black_box(
            entity
                .external_body()
                .map(|it| (it.access_type().is_some(), it.content_type().to_string())),
        );
        entity.header().fields().for_each(read_in_every_form);
    }
});
