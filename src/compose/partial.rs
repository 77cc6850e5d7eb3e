//! Splitting a message into `message/partial` fragments, and joining them (RFC 2046 §5.2.2).
//!
//! ```
//! use mimewright::{Message, partial};
//!
//! let text = "A line of text.\n".repeat(200);
//! let raw = Message::builder().from("zoe@example.com").text(&text).build()?.to_vec()?;
//! let fragments = partial::split(&Message::parse(&raw)?, 2000)?;
//! assert_eq!(fragments.len(), 3);
//!
//! let parsed: Vec<_> = fragments.iter().rev().map(|it| Message::parse(it)).collect::<Result<_, _>>()?;
//! assert_eq!(partial::join(&parsed)?, raw);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use std::collections::BTreeMap;

use super::draft::{MIME_VERSION, Random};
use super::{BuildError, Transport};
use crate::error::problem_and_remedy;
use crate::header::{Field, is_content_field, write};
use crate::wire::scan::HeaderBuf;
use crate::wire::{Header, Message};

/// Why fragments cannot be made or joined.
#[derive(Debug, thiserror::Error)]
#[error("{}; {}", self.problem(), self.remedy())]
#[non_exhaustive]
pub enum PartialError {
    /// A message is not a `message/partial` with an id and a number.
    #[non_exhaustive]
    NotAFragment {
        /// The index of the message among those given, from 0.
        index: usize,
    },
    /// A fragment has another id than the first.
    #[non_exhaustive]
    OtherId {
        /// The index of the message among those given, from 0.
        index: usize,
    },
    /// A fragment is missing.
    #[non_exhaustive]
    Missing {
        /// Its number, from 1.
        number: usize,
    },
    /// The header would fill most of each fragment, or leave no room for a line.
    #[non_exhaustive]
    TooSmall {
        /// The smallest size that is accepted.
        least: usize,
    },
    /// The message cannot be made 7bit, as fragments must be.
    #[error(transparent)]
    Build(#[from] BuildError),
}

problem_and_remedy!(PartialError);

impl PartialError {
    pub(crate) fn explain(&self) -> (String, String) {
        match self {
            Self::NotAFragment { index } => (
                format!(
                    "message {} is not a message/partial fragment with an id and a number",
                    index + 1
                ),
                "leave it out".into(),
            ),
            Self::OtherId { index } => (
                format!("message {} is a fragment of another message", index + 1),
                "group fragments by their id".into(),
            ),
            Self::Missing { number } => {
                (format!("fragment {number} is missing"), "join them once it has arrived".into())
            }
            Self::TooSmall { least } => (
                "the header would leave too little room in each fragment".into(),
                format!("allow at least {least} bytes"),
            ),
            Self::Build(error) => error.explain(),
        }
    }
}

/// Whether a field travels in the enclosed message, and not in the fragments (§5.2.2.1, to which
/// RFC 8098 §2.4 adds the last three).
fn is_enclosed(field: &Field<'_>) -> bool {
    const NAMES: [&str; 7] = [
        "Subject",
        "Message-ID",
        "Encrypted",
        "MIME-Version",
        "Disposition-Notification-To",
        "Disposition-Notification-Options",
        "Original-Recipient",
    ];
    is_content_field(field.name()) || NAMES.iter().any(|name| field.is(name))
}

/// Joins all the fragments of one message, given in any order.
///
/// # Errors
///
/// If one is missing, or does not belong.
pub fn join<'m, 'a: 'm>(
    fragments: impl IntoIterator<Item = &'m Message<'a>>,
) -> Result<Vec<u8>, PartialError> {
    let (mut numbered, mut total, mut first_id) = (BTreeMap::new(), None, None);
    for (index, fragment) in fragments.into_iter().enumerate() {
        let content_type = fragment.root().content_type();
        let count =
            |name| content_type.parameter(name)?.trim().parse::<usize>().ok().filter(|&it| it > 0);
        let id = content_type.parameter("id").filter(|_| content_type == "message/partial");
        let (id, number) = id.zip(count("number")).ok_or(PartialError::NotAFragment { index })?;
        if *first_id.get_or_insert_with(|| id.clone()) != id {
            return Err(PartialError::OtherId { index });
        }
        total = total.max(count("total"));
        numbered.entry(number).or_insert(fragment.root());
    }
    // The last fragment must give the total, so without one it is yet to come.
    let last = numbered.last_key_value().map_or(0, |(&number, _)| number);
    if let Some(missing) =
        (1..=total.unwrap_or(usize::MAX).max(last)).find(|it| !numbered.contains_key(it))
    {
        return Err(PartialError::Missing { number: missing });
    }
    let mut enclosed = Vec::new();
    for entity in numbered.values() {
        let is_encoded = entity.node().outline.is_encoded();
        enclosed.extend_from_slice(&if is_encoded {
            entity.decoded()
        } else {
            entity.raw_body().into()
        });
    }
    let inner = HeaderBuf::parse(&enclosed, None);
    let mut joined = merge(numbered[&1].header(), inner.view());
    joined.extend_from_slice(&enclosed[inner.outline.header.end..]);
    Ok(joined)
}

/// The outer fields, with the enclosed ones in place of those with the same name, or else at the
/// end.
fn merge(outer: Header<'_>, inner: Header<'_>) -> Vec<u8> {
    let mut enclosed: BTreeMap<String, Vec<Field<'_>>> = BTreeMap::new();
    for field in inner.fields().filter(is_enclosed) {
        enclosed.entry(field.name().to_ascii_lowercase()).or_default().push(field);
    }
    let mut merged = Vec::new();
    let own = outer.fields().map(|field| (field, !is_enclosed(&field)));
    for (field, is_kept) in own.chain(inner.fields().map(|field| (field, false))) {
        let namesakes = enclosed.remove(&field.name().to_ascii_lowercase()).unwrap_or_default();
        for field in is_kept.then_some(field).into_iter().chain(namesakes) {
            // The last line of a file may have no break.
            if merged.last().is_some_and(|byte| !b"\r\n".contains(byte)) {
                merged.extend_from_slice(outer.outline.lines.first.unwrap_or_default().bytes());
            }
            merged.extend_from_slice(field.raw());
        }
    }
    merged
}

/// Splits a message, between lines, into fragments of at most `size` bytes each.
/// It is first re-encoded for 7bit, with CRLF line ends.
///
/// # Errors
///
/// If it cannot be made 7bit, or `size` is less than twice the header of a fragment.
pub fn split(message: &Message<'_>, size: usize) -> Result<Vec<Vec<u8>>, PartialError> {
    let whole = message
        .edit()
        .use_crlf(true)
        .reencode(Transport::SevenBit)?
        .to_vec()
        .map_err(BuildError::Io)?;
    let top = Message::build(whole.as_slice().into(), message.options)
        .map_err(BuildError::NotAMessage)?;
    let enclosed = &whole[top.header().outline.header.start..];
    let mut random = Random::new(Some(size as u64));
    random.absorb(enclosed);
    let id = random.token("", "@partial.invalid");

    // An upper bound on the header's size: there are never more fragments than bytes.
    let header_size = fragment_header(top.header(), &id, enclosed.len(), enclosed.len())?.len();
    let (mut bodies, mut start, mut end) = (Vec::new(), 0, 0);
    let lines = enclosed.split_inclusive(|&byte| byte == b'\n');
    // Every fragment repeats the header, so one that filled most of each would multiply the size.
    let least = header_size + lines.clone().map(<[u8]>::len).fold(header_size, usize::max);
    if size < least {
        return Err(PartialError::TooSmall { least });
    }
    for line in lines {
        if header_size + end + line.len() - start > size {
            bodies.push(&enclosed[std::mem::replace(&mut start, end)..end]);
        }
        end += line.len();
    }
    bodies.push(&enclosed[start..]);
    let fragment = |(index, body): (usize, &&[u8])| {
        Ok([&fragment_header(top.header(), &id, index + 1, bodies.len())?, *body].concat())
    };
    bodies.iter().enumerate().map(fragment).collect()
}

fn fragment_header(
    original: Header<'_>,
    id: &str,
    number: usize,
    total: usize,
) -> Result<Vec<u8>, BuildError> {
    let mut out = Vec::new();
    let mut written = [false; 2];
    for field in original.fields() {
        if field.is("Subject") && !std::mem::replace(&mut written[0], true) {
            let subject = field.text().replace(char::is_control, " ");
            write::unstructured(
                &mut out,
                "Subject",
                &format!("{subject} (part {number} of {total})"),
                false,
            )?;
        } else if field.is("Message-ID") && !std::mem::replace(&mut written[1], true) {
            write::ids(&mut out, "Message-ID", &[format!("{number}.{id}")], false)?;
        } else if !is_enclosed(&field) {
            out.extend([field.raw().trim_ascii_end(), b"\r\n"].concat());
        }
    }
    out.extend_from_slice(MIME_VERSION);
    let parameters = [("id", id), ("number", &number.to_string()), ("total", &total.to_string())];
    write::parameterized(&mut out, "Content-Type", "message/partial", &parameters, false)?;
    out.extend_from_slice(b"\r\n");
    Ok(out)
}
