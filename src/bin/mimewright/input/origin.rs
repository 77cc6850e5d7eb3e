//! Where a message comes from: a file, and in an mbox its number.

use std::fmt;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::ser::{Serialize, SerializeMap, Serializer};

use super::file;

/// It displays as `archive.mbox#3`, and serializes as the JSON keys `source` and `number`.
#[derive(Clone)]
pub struct Origin {
    pub path: PathBuf,
    /// The place of the message in an mbox, from 1.
    pub number: Option<u64>,
}

impl Origin {
    /// Reads `FILE` or `FILE#N`. A file whose own name ends in `#N` takes precedence.
    pub fn from_argument(argument: &Path) -> Self {
        let numbered = || {
            let (name, digits) = argument.file_name()?.to_str()?.rsplit_once('#')?;
            let (path, number) = (argument.with_file_name(name), digits.parse().ok()?);
            let is_file = file::is_dash(&path) || path.metadata().is_ok_and(|it| !it.is_dir());
            (is_file && !argument.exists()).then_some(Self { path, number: Some(number) })
        };
        numbered().unwrap_or_else(|| Self { path: argument.to_owned(), number: None })
    }

    /// The `FILE` argument that names this message.
    pub fn as_argument(&self) -> String {
        let number = self.number.map(|number| format!("#{number}")).unwrap_or_default();
        // Standard input is `-`, and `-#1` would be taken for a flag.
        let is_flag_like = file::is_dash(&self.path) && self.number.is_some();
        format!("{}{}{number}", if is_flag_like { "-- " } else { "" }, self.path.display())
    }

    /// Appends a line of JSON: the keys of the origin, then those of `value`.
    pub fn write_json(&self, value: &impl Serialize, mut out: impl Write) -> io::Result<()> {
        #[derive(serde::Serialize)]
        struct Line<'a, T> {
            #[serde(flatten)]
            origin: &'a Origin,
            #[serde(flatten)]
            value: &'a T,
        }
        let origin = self;
        serde_json::to_writer(&mut out, &Line { origin, value })?;
        out.write_all(b"\n")
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&file::name(&self.path))?;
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
