//! Asserts that the stream and the tree read an input alike. A fuzz target uses this too.

use std::ops::Range;

use mimewright::stream::{Event, PushParser};
use mimewright::{Attachment, AttachmentReader, Header, Message, ParseError};

#[derive(Debug, PartialEq)]
struct Seen {
    path: String,
    media_type: String,
    fields: Vec<(Range<usize>, Vec<u8>)>,
    span: Range<usize>,
    decoded: Option<Vec<u8>>,
}

fn seen(path: String, header: Header<'_>, span: Range<usize>, decoded: Option<Vec<u8>>) -> Seen {
    let fields = header.fields().map(|field| (field.span(), field.raw().to_vec())).collect();
    Seen { path, media_type: header.content_type().essence().to_owned(), fields, span, decoded }
}

fn streamed(mut raw: &[u8], sizes: &[usize]) -> Result<Vec<Seen>, ParseError> {
    let mut parser = PushParser::new().diagnostics(sizes.len() > 1);
    let (mut entities, mut open) = (Vec::<Seen>::new(), Vec::new());
    for &size in sizes.iter().cycle() {
        let chunk = raw.split_off(..size.min(raw.len())).unwrap();
        if chunk.is_empty() {
            parser.finish()
        } else {
            parser.feed(chunk)
        }
        while let Some(event) = parser.next_event()? {
            match event {
                Event::Start(head) => {
                    open.push(entities.len());
                    entities.push(seen(
                        head.path().to_owned(),
                        head.header(),
                        head.span(),
                        head.is_leaf().then(Vec::new),
                    ));
                }
                Event::Body(chunk) => {
                    entities.last_mut().unwrap().decoded.as_mut().unwrap().extend(chunk.bytes())
                }
                Event::End { offset: end, .. } => entities[open.pop().unwrap()].span.end = end,
                _ => {}
            }
        }
        if chunk.is_empty() {
            break;
        }
    }
    assert!(open.is_empty());
    Ok(entities)
}

/// `sizes` are those of the chunks, in a cycle.
pub fn check(raw: &[u8], sizes: &[usize]) {
    let message = match Message::parse(raw) {
        Ok(message) => message,
        Err(error) => return assert_eq!(streamed(raw, sizes), Err(error)),
    };
    check_top_header(raw, &message);
    let entities = message.entities().map(|it| {
        seen(it.path(), it.header(), it.span(), it.is_leaf().then(|| it.decoded().into()))
    });
    assert_eq!(streamed(raw, sizes).unwrap(), entities.collect::<Vec<_>>());

    // A stream lists more than the tree, since it cannot look ahead.
    let content = |it: Attachment<'_>| it.content().unwrap().into_owned();
    let mut reader = AttachmentReader::new(raw);
    let listed: Vec<_> =
        std::iter::from_fn(|| reader.next_attachment().unwrap().map(content)).collect();
    let mut listed = listed.into_iter();
    let is_whole_entity = |file: &Vec<u8>| message.entities().any(|it| *it.decoded() == **file);
    for file in message.attachments().map(content).filter(is_whole_entity) {
        assert!(listed.any(|it| it == file), "not streamed: {}", file.escape_ascii());
    }
}

/// Asserts that reading only the top header gives what reading the whole message does.
fn check_top_header(raw: &[u8], message: &Message<'_>) {
    let facts = |header: Header<'_>| {
        // Only the body shows that a multipart has no delimiters.
        let is_unopened = message.root().is_leaf()
            && header
                .field("Content-Type")
                .and_then(|it| it.content_type())
                .is_some_and(|it| it.main_type() == "multipart");
        let media = (!is_unopened).then(|| header.content_type());
        format!("{header:?} {:?} {media:?} {:?}", header.raw(), header.automation())
    };
    assert_eq!(facts(Message::parse_header(raw).unwrap().header()), facts(message.header()));
}
