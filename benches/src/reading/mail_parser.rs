//! Each kind of work, done with mail-parser.

use std::collections::BTreeSet;

use mail_parser::{HeaderForm, HeaderName, Message, MessageParser, PartKind};

use super::facts::{Facts, Work};

/// A parser set up as its manual says: it ignores every field that the work does not read.
pub fn configured(work: Work, inputs: &[Vec<u8>]) -> MessageParser {
    use HeaderName::{
        Bcc, Cc, Date, From, InReplyTo, MessageId, Received, References, ReplyTo, Subject, To,
    };
    let read: &[HeaderName<'_>] = match work {
        Work::Index | Work::Read => &[Subject, From, Date, MessageId],
        Work::Open => {
            &[Subject, From, To, Cc, Bcc, ReplyTo, Date, MessageId, InReplyTo, References]
        }
        Work::Trace => &[Received],
    };
    let mut known = BTreeSet::new();
    for message in inputs.iter().filter_map(|raw| MessageParser::new().parse(raw)) {
        let names = message.parts().flat_map(|part| part.headers().iter()).map(|it| it.name());
        known.extend(names.filter(|name| !name.is_other()).map(HeaderName::into_owned));
    }
    let unread = known.into_iter().filter(|name| !read.contains(name));
    let parser = MessageParser::new().unknown_headers(HeaderForm::Ignore);
    unread.fold(parser, |parser, name| parser.header(name, HeaderForm::Ignore))
}

/// With `stops_early`, work that reads no body parses only the header.
pub fn run(
    parser: &MessageParser,
    stops_early: bool,
    work: Work,
    raw: &[u8],
    facts: &mut impl Facts,
) -> Option<()> {
    let is_header_only = stops_early && matches!(work, Work::Index | Work::Trace);
    let message = if is_header_only { parser.parse_headers(raw) } else { parser.parse(raw) }?;
    match work {
        Work::Index => index(&message, facts),
        Work::Trace => trace(&message, facts),
        Work::Read => read(&message, facts),
        Work::Open => open(&message, facts),
    }
    Some(())
}

fn index(message: &Message<'_>, facts: &mut impl Facts) {
    facts.field(message.subject());
    facts.field(message.from().and_then(|it| it.first()).and_then(|it| it.address()));
    facts.date(message.date().map(|it| it.to_timestamp()));
    facts.field(message.message_id());
}

fn trace(message: &Message<'_>, facts: &mut impl Facts) {
    for hop in message.all_received() {
        facts.uncompared((hop.from_ip(), hop.from(), hop.by()));
        facts.date(hop.date().map(|it| it.to_timestamp()));
    }
}

fn read(message: &Message<'_>, facts: &mut impl Facts) {
    index(message, facts);
    for leaf in message.parts().filter(|it| !it.is_multipart() && !it.is_message()) {
        match leaf.text() {
            Some(text) => facts.text(&text),
            None => facts.bytes(&leaf.decoded()),
        }
    }
}

fn open(message: &Message<'_>, facts: &mut impl Facts) {
    facts.field(message.subject());
    let lists = [message.from(), message.to(), message.cc(), message.bcc(), message.reply_to()];
    for mailbox in lists.into_iter().flatten().flat_map(|list| list.mailboxes()) {
        facts.uncompared(mailbox.name());
        mailbox.address().inspect(|address| facts.text(address));
    }
    facts.date(message.date().map(|it| it.to_timestamp()));
    facts.field(message.message_id());
    let lists = [message.in_reply_to(), message.references()];
    lists.into_iter().flatten().flat_map(|list| list.iter()).for_each(|id| facts.uncompared(id));
    message.text_bodies().for_each(|text| facts.uncompared(text));
    // `html_bodies` would make HTML of plain text, which our `html()` does not.
    for part in message.html_body().filter(|part| matches!(part.kind(), PartKind::Html)) {
        facts.uncompared(part.text());
    }
    for file in message.attachments() {
        facts.uncompared((file.attachment_name(), file.content_type(), file.decoded()));
    }
}
