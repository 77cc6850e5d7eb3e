//! One message among the inputs, not yet parsed.

use std::fmt;
use std::io::{self, Cursor};
use std::path::PathBuf;

use mimewright::{Message, Parser};
use serde::ser::{Serialize, SerializeMap, Serializer};

use crate::failure::{Failure, Outcome};
use crate::input::{self, Stream};
use crate::options::Limits;
use crate::progress::Counted;

pub struct Mail {
    pub origin: Origin,
    pub(super) content: io::Result<Content>,
}

/// Where a message comes from. It serializes as the JSON keys `source` and `number`.
#[derive(Clone)]
pub struct Origin {
    pub path: PathBuf,
    /// Its place in an mbox, from 1.
    pub number: Option<u64>,
}

pub(super) enum Content {
    /// The regular file of the origin, with this size. The thread that needs it opens it.
    File(u64),
    /// What can be read only once.
    Stream(Stream),
    Bytes(Vec<u8>),
}

impl Mail {
    /// The bytes that it takes to parse the message whole. Unknown is as good as endless.
    pub fn size(&self) -> u64 {
        match &self.content {
            Ok(Content::File(size)) => *size,
            Ok(Content::Stream(_)) => u64::MAX,
            _ => self.held(),
        }
    }

    /// The bytes that are in memory already.
    pub fn held(&self) -> u64 {
        match &self.content {
            Ok(Content::Bytes(bytes)) => bytes.len() as u64,
            _ => 0,
        }
    }

    pub fn parse(self, parser: &Parser, limits: &Limits) -> Outcome<(Origin, Message<'static>)> {
        let Self { origin, content } = self;
        let most = limits.message_size();
        let raw = content.and_then(|content| match content {
            Content::File(_) => input::read(&origin.path, most),
            Content::Stream(stream) => input::read_stream(stream, None, most),
            Content::Bytes(bytes) => Ok(bytes),
        });
        match raw.and_then(|raw| Ok(parser.parse_owned(raw)?)) {
            Ok(message) => Ok((origin, message)),
            Err(error) => Err(Failure::of(origin, error)),
        }
    }

    pub fn open(self) -> io::Result<Stream> {
        Ok(match self.content? {
            Content::File(_) => Box::new(Counted(input::open(&self.origin.path)?.0)),
            Content::Stream(stream) => Box::new(Counted(stream)),
            Content::Bytes(bytes) => Box::new(Cursor::new(bytes)),
        })
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&input::name(&self.path))?;
        self.number.map_or(Ok(()), |number| write!(f, "#{number}"))
    }
}

impl Serialize for Origin {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("source", &self.path.to_string_lossy())?;
        if let Some(number) = self.number {
            map.serialize_entry("number", &number)?;
        }
        map.end()
    }
}

impl Origin {
    /// Appends a line of JSON: the keys of the origin, then those of `value`.
    pub fn write_json(&self, value: &impl Serialize, out: &mut Vec<u8>) -> Outcome {
        #[derive(serde::Serialize)]
        struct Line<'a, T> {
            #[serde(flatten)]
            origin: &'a Origin,
            #[serde(flatten)]
            value: &'a T,
        }
        let origin = self;
        serde_json::to_writer(&mut *out, &Line { origin, value })
            .map_err(|error| Failure::of(origin, error))?;
        out.push(b'\n');
        Ok(())
    }
}
