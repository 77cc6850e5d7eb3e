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
    let entities = message.entities().map(|it| {
        seen(it.path(), it.header(), it.span(), it.is_leaf().then(|| it.decoded().into()))
    });
    assert_eq!(streamed(raw, sizes).unwrap(), entities.collect::<Vec<_>>());

    let file = |it: Attachment<'_>| (it.is_inline(), it.content().unwrap().into_owned());
    let mut reader = AttachmentReader::new(raw);
    let files: Vec<_> =
        std::iter::from_fn(|| reader.next_attachment().unwrap().map(file)).collect();
    assert_eq!(files, message.attachments().map(file).collect::<Vec<_>>());
}
