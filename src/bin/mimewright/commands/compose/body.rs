//! The flags that give the body of a new message.

use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};

use mimewright::{Attachment, Builder, Part};

use crate::input::text_file::{self, TextFile};
use crate::options::Limits;

/// A longer text is streamed if it can be, at the price of always being encoded.
const LONGEST_HELD_TEXT: usize = 4 << 20;

#[derive(clap::Args)]
pub struct BodyFlags {
    /// The plain text body, in UTF-8 or UTF-16; - is standard input
    #[arg(long, value_name = "FILE")]
    text: Option<PathBuf>,
    /// The HTML body, read as --text is
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Make the plain text from the HTML
    #[arg(long, requires = "html", conflicts_with = "text")]
    text_from_html: bool,
    /// Wrap the plain text as format=flowed. Give each paragraph as one line
    #[arg(long)]
    flowed: bool,
    /// Add a further form of the body, read as --text is, such as text/x-amp-html=amp.html
    #[arg(long = "alternative", value_name = "TYPE=FILE", value_parser = alternative)]
    alternatives: Vec<Alternative>,
}

/// What the builder holds before the flags add to it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Start {
    Blank,
    /// A message that is answered or forwarded.
    Original,
}

#[derive(Clone)]
struct Alternative {
    media_type: String,
    path: PathBuf,
}

fn alternative(text: &str) -> Result<Alternative, &'static str> {
    let is_text = |it: &str| it.to_ascii_lowercase().starts_with("text/") && !it.contains(';');
    match text.split_once('=') {
        Some((media_type, path)) if is_text(media_type) => {
            Ok(Alternative { media_type: media_type.into(), path: path.into() })
        }
        _ => Err("write a text type without parameters, `=` and a file, as in text/markdown=a.md"),
    }
}

impl BodyFlags {
    /// The files that the flags name.
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.text.iter().chain(&self.html).chain(self.alternatives.iter().map(|it| &it.path))
    }

    pub fn add_to<'a>(
        &self,
        mut builder: Builder<'a>,
        start: Start,
        limits: &Limits,
    ) -> io::Result<Builder<'a>> {
        let read = |path| text_file::read(path, limits.message_size());
        if let Some(path) = &self.text {
            // The builder must hold a text to wrap it, quote below it or give it alternatives.
            let may_stream = start == Start::Blank && !self.flowed && self.files().count() == 1;
            builder = match may_stream {
                true => with_text_of_any_size(builder, path)?,
                false => builder.text(read(path)?),
            };
        }
        if let Some(path) = &self.html {
            builder = builder.html(read(path)?);
        }
        for Alternative { media_type, path } in &self.alternatives {
            let part = Part::new(media_type, read(path)?.into_bytes());
            builder = builder.alternative(part.parameter("charset", "utf-8"));
        }
        Ok(builder.text_from_html(self.text_from_html).flowed(self.flowed))
    }
}

fn with_text_of_any_size<'a>(builder: Builder<'a>, path: &Path) -> io::Result<Builder<'a>> {
    let mut file = TextFile::open(path)?;
    let start = file.start(LONGEST_HELD_TEXT)?;
    if start.len() <= LONGEST_HELD_TEXT {
        return Ok(builder.text(String::from_utf8(start).map_err(io::Error::other)?));
    }
    let text = Attachment::reader("", Cursor::new(start).chain(file))
        .with_content_type("text/plain; charset=utf-8");
    Ok(builder.body(Part::from(text).field("Content-Disposition", "inline")))
}
