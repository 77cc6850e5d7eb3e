//! The fields that properties stand for ([MS-OXCMAIL] §2.1.3.2).

use super::addresses::{self, Directory};
use super::original::{describes_content, is_field_name};
use super::{HeaderSource, NewHeader, on_one_line};
use crate::codec::rfc4648::{self, Alphabet};
use crate::header::{Address, DateTime, Group, write};
use crate::mailbox::msg::compound::Name;
use crate::mailbox::msg::id;
use crate::package::cursor::Cursor;
use crate::package::mapi::Properties;

/// The seconds from 1601, where Windows starts to count, to 1970.
const UNIX_EPOCH: i64 = 11_644_473_600;
/// The start of the year 4500, which Outlook writes for "none".
const NO_TIME: i64 = 79_839_000_000;

/// Properties that hold the value of a field in its wire form.
const WIRE_VALUES: [(&str, u16); 6] = [
    ("Message-ID", id::INTERNET_MESSAGE_ID),
    ("In-Reply-To", id::IN_REPLY_TO_ID),
    ("References", id::INTERNET_REFERENCES),
    ("List-Help", id::LIST_HELP),
    ("List-Subscribe", id::LIST_SUBSCRIBE),
    ("List-Unsubscribe", id::LIST_UNSUBSCRIBE),
];

/// Adds each field that `header` lacks. From and Date are required, so they are always added.
pub(super) fn add_missing(
    source: &HeaderSource<'_, '_>,
    header: &mut NewHeader,
    omissions: &mut Vec<String>,
) {
    let properties = source.properties;
    let has_originals = !header.bytes.is_empty();
    if !header.has("Date") {
        let date = date(properties).unwrap_or_else(|| {
            omissions.push("the file gives no date, so the Date field says 1 January 1970".into());
            DateTime::from(std::time::UNIX_EPOCH)
        });
        write::date(&mut header.bytes, "Date", date);
        header.names.insert("date".into());
    }
    add_people(source, header);
    let normalized = || {
        let prefix = properties.text(id::SUBJECT_PREFIX).unwrap_or_default();
        Some(prefix + &properties.text(id::NORMALIZED_SUBJECT)?)
    };
    if !header.has("Subject")
        && let Some(subject) = properties.text(id::SUBJECT).or_else(normalized)
    {
        header.add_text("Subject", &subject);
    }
    for (name, id) in WIRE_VALUES {
        if !header.has(name)
            && let Some(value) = properties.text(id)
        {
            header.add_original(name, &format!(" {}", on_one_line(&value).trim()));
        }
    }
    // For mail that arrived, Outlook makes up some of these, and has the others from its header.
    if !has_originals {
        add_outlook_fields(properties, header);
    }
    add_named(source, header);
}

fn date(properties: &Properties<'_>) -> Option<DateTime> {
    let times = [
        id::CLIENT_SUBMIT_TIME,
        id::MESSAGE_DELIVERY_TIME,
        id::CREATION_TIME,
        id::LAST_MODIFICATION_TIME,
    ];
    times.into_iter().find_map(|id| {
        let ticks = i64::from_le_bytes(Cursor::new(properties.get(id)?.bytes()).array().ok()?);
        let seconds = ticks / 10_000_000 - UNIX_EPOCH;
        DateTime::from_timestamp(seconds, 0).filter(|_| seconds < NO_TIME)
    })
}

fn add_people(source: &HeaderSource<'_, '_>, header: &mut NewHeader) {
    let properties = source.properties;
    let directory = Directory::of(properties, source.recipients);
    if !header.has("From") {
        let (author, sender) = addresses::author_and_sender(properties, &directory);
        // A group in From is how a message says that it has no author's address (RFC 6854).
        let author = author.unwrap_or_else(|| Group::new("Unknown sender", []).into());
        let receipt_to =
            properties.is_set(id::READ_RECEIPT_REQUESTED) && !author.mailboxes().is_empty();
        let author = [author];
        add_addresses(header, "From", &author);
        add_addresses(header, "Sender", sender.as_slice());
        add_addresses(
            header,
            "Disposition-Notification-To",
            if receipt_to { &author } else { &[] },
        );
        add_addresses(header, "Reply-To", &addresses::reply_to(properties, &directory));
    }
    let has_recipients = header.has("To") || header.has("Cc");
    let [to, cc, bcc] = addresses::recipients(properties, source.recipients, &directory);
    if !has_recipients {
        add_addresses(header, "To", &to);
        add_addresses(header, "Cc", &cc);
    }
    add_addresses(header, "Bcc", &bcc);
}

fn add_addresses(header: &mut NewHeader, name: &str, list: &[Address<'_>]) {
    let mut field = Vec::new();
    // Raw UTF-8 (RFC 6532) is only for an address that has no other form.
    let mut write = |utf8| write::addresses(&mut field, name, list, utf8).is_ok();
    if !list.is_empty() && !header.has(name) && (write(false) || write(true)) {
        header.push(name, &field);
    }
}

fn add_outlook_fields(properties: &Properties<'_>, header: &mut NewHeader) {
    let index = properties
        .get(id::CONVERSATION_INDEX)
        .map(|it| rfc4648::encode(it.bytes(), Alphabet::Base64));
    let word = |id, words: &[&str]| {
        let word = words.get(usize::try_from(properties.number(id)?).ok()?)?;
        Some((*word).to_owned())
    };
    let fields = [
        ("Thread-Topic", properties.text(id::CONVERSATION_TOPIC)),
        ("Thread-Index", index.and_then(|it| String::from_utf8(it).ok())),
        ("Importance", word(id::IMPORTANCE, &["low", "", "high"])),
        (
            "Sensitivity",
            word(id::SENSITIVITY, &["", "Personal", "Private", "Company-Confidential"]),
        ),
    ];
    for (name, text) in fields {
        if let Some(text) = text.filter(|text| !text.is_empty()) {
            header.add_text(name, &text);
        }
    }
}

fn add_named(source: &HeaderSource<'_, '_>, header: &mut NewHeader) {
    let mut keywords = Vec::new();
    for (name, value) in &source.named {
        let text = || value.text(source.properties.charset).map(|text| on_one_line(&text));
        match name {
            Name::Keywords => keywords.extend(text()),
            Name::Field(name)
                if is_field_name(name) && !describes_content(name) && !header.has(name) =>
            {
                text().into_iter().for_each(|text| header.add_original(name, &format!(" {text}")));
            }
            _ => {}
        }
    }
    if !keywords.is_empty() && !header.has("Keywords") {
        header.add_text("Keywords", &keywords.join(", "));
    }
}
