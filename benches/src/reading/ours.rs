//! Each kind of work, done with mimewright.

use mimewright::{Header, Message};

use super::facts::{Facts, Work};

pub fn run(work: Work, raw: &[u8], facts: &mut impl Facts) -> Option<()> {
    match work {
        Work::Index => index(Message::parse_header(raw).ok()?.header(), facts),
        Work::Trace => trace(Message::parse_header(raw).ok()?.header(), facts),
        Work::Read => read(&Message::parse(raw).ok()?, facts),
        Work::Open => open(&Message::parse(raw).ok()?, facts),
    }
    Some(())
}

fn index(header: Header<'_>, facts: &mut impl Facts) {
    facts.field(header.subject().as_deref());
    facts.field(header.from().next().as_ref().map(|it| it.address()));
    facts.date(header.date().map(|it| it.timestamp()));
    facts.field(header.message_id().as_deref());
}

fn trace(header: Header<'_>, facts: &mut impl Facts) {
    for field in header.fields_named("Received") {
        let hop = field.received();
        facts.uncompared((hop.from_ip(), hop.from(), hop.by()));
        facts.date(hop.date().map(|it| it.timestamp()));
    }
}

fn read(message: &Message<'_>, facts: &mut impl Facts) {
    index(message.header(), facts);
    for leaf in message.entities().filter(|it| it.is_leaf()) {
        match leaf.text() {
            Some(text) => facts.text(&text),
            None => facts.bytes(&leaf.decoded()),
        }
    }
}

fn open(message: &Message<'_>, facts: &mut impl Facts) {
    facts.field(message.subject().as_deref());
    let recipients = message.to().chain(message.cc()).chain(message.bcc());
    message.from().chain(recipients).chain(message.reply_to()).for_each(|mailbox| {
        facts.uncompared(mailbox.name());
        facts.text(mailbox.address());
    });
    facts.date(message.date().map(|it| it.timestamp()));
    facts.field(message.message_id().as_deref());
    message.in_reply_to().chain(message.references()).for_each(|id| facts.uncompared(id));
    facts.uncompared((message.text(), message.html()));
    for file in message.attachments() {
        facts.uncompared((file.filename(), file.content_type(), file.content().ok()));
    }
}
