//! Asserts that the stream and the tree read an input alike. A fuzz target uses this too.

use std::iter::successors;
use std::ops::Range;

use mimewright::header::TransferEncoding;
use mimewright::stream::{Event, PushParser};
use mimewright::{Attachment, AttachmentReader, Entity, Header, Message, ParseError};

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
    check_attachments(raw, &message);
}

#[derive(Debug, PartialEq)]
struct File {
    name: Option<String>,
    media_type: String,
    content: Vec<u8>,
}

fn file(attachment: &Attachment<'_>) -> File {
    File {
        name: attachment.filename().map(Into::into),
        media_type: attachment.content_type().essence().into(),
        content: attachment.content().unwrap().into(),
    }
}

/// Whether only later parts can tell that this one is no file. These are all that a stream may add.
fn may_be_added(entity: Entity<'_>) -> bool {
    let (header, media) = (entity.header(), entity.content_type());
    let siblings = || entity.parent().into_iter().flat_map(|it| it.children());
    let declared = header.field("Content-Type").and_then(|it| it.content_type());
    let looks_like_a_file = entity.filename().is_some()
        || header.content_id().is_some()
        || header.field("Content-Location").is_some()
        || header.transfer_encoding() == TransferEncoding::Unknown
        || siblings().any(|it| it.content_type().subtype().starts_with("smil"));
    let is_text = entity.text().is_some() || declared.is_none_or(|it| it.main_type() == "text");
    let is_fork = media == "application/applefile" && siblings().next() == Some(entity);
    let is_packed_body = entity.decoded().starts_with(b"\x78\x9F\x3E\x22");
    // The root of a multipart/related is its first part if `start` turns out to name none.
    let lacks_its_start = |related: Entity<'_>| {
        related.content_type().parameter("start").is_some_and(|start| {
            let mut ids = related.children().filter_map(|it| it.header().content_id());
            !ids.any(|id| id == start.trim_matches(['<', '>', ' ']))
        })
    };
    let may_be_root = successors(entity.parent(), Entity::parent).any(lacks_its_start);
    is_text && looks_like_a_file
        || (is_text || entity.signed().is_some()) && may_be_root
        || is_fork
        || is_packed_body
}

/// Asserts that a stream lists the files of the tree, in order, and adds only what it may.
pub fn check_attachments(raw: &[u8], message: &Message<'_>) {
    let (mut reader, mut wanted) = (AttachmentReader::new(raw), message.attachments().peekable());
    let mut fork_name = None;
    while let Some(listed) = reader.next_attachment().unwrap() {
        let mut found = file(&listed);
        // In the tree a data fork with no name has that of its resource fork.
        let inherited = fork_name.take().filter(|_| found.name.is_none());
        if wanted.peek().is_some_and(|it| it.filename() == inherited.as_deref()) {
            found.name = found.name.or(inherited);
        }
        if let Some(same) = wanted.next_if(|it| file(it) == found) {
            // The HTML that cites a part may come after it.
            let can_be_cited = same.content_id().is_some()
                || same.entity().is_some_and(|it| it.header().field("Content-Location").is_some());
            assert!(can_be_cited || listed.is_inline() == same.is_inline(), "{found:?}");
            continue;
        }
        let is_fork = found.media_type == "application/applefile";
        if is_fork && let Some(name) = &mut found.name {
            *name = name.strip_prefix("._").unwrap_or(name).to_owned();
            fork_name = Some(name.clone());
        }
        let is_it = |entity: &Entity<'_>| {
            entity.filename().as_deref() == found.name.as_deref()
                && entity.content_type().essence() == found.media_type
                && *entity.decoded() == found.content
        };
        // A lone resource fork is a file in the tree too, under its own name.
        let is_lone_fork = is_fork && wanted.next_if(|it| file(it) == found).is_some();
        let is_allowed = is_lone_fork || message.entities().filter(is_it).any(may_be_added);
        assert!(is_allowed, "added: {found:?} to {}", raw.escape_ascii());
        // The tree lists the files that are uuencoded in such a text, and the stream the text.
        let is_inside =
            |it: &Attachment<'_>| it.entity().is_some_and(|from| is_it(&from) && file(it) != found);
        while wanted.next_if(is_inside).is_some() {}
    }
    assert_eq!(wanted.next().as_ref().map(file), None, "not streamed, of {}", raw.escape_ascii());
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
