//! What the properties of an attachment say about its file.

use super::{Properties, id};

/// The bit of `ATTACH_FLAGS` for a file that the HTML shows.
const RENDERED_IN_BODY: u32 = 4;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct FileDescription {
    pub name: Option<String>,
    pub media_type: Option<String>,
    /// Without angle brackets.
    pub content_id: Option<String>,
    pub inline: bool,
}

impl FileDescription {
    pub(crate) fn read(properties: &Properties<'_>) -> Self {
        let content_id = properties.text(id::ATTACH_CONTENT_ID);
        let inline = properties.number(id::ATTACH_FLAGS).unwrap_or(0) & RENDERED_IN_BODY != 0
            || (content_id.is_some() && properties.is_set(id::ATTACHMENT_HIDDEN));
        Self {
            name: properties.text(id::ATTACH_LONG_FILENAME).or_else(|| fuller_name(properties)),
            media_type: properties.text(id::ATTACH_MIME_TAG),
            content_id: content_id.map(|id| id.trim_matches(['<', '>', ' ']).to_owned()),
            inline,
        }
    }
}

/// The display name in place of a short name such as `QUARTE~1.PDF`, but never with another
/// extension, since that says what the file is.
fn fuller_name(properties: &Properties<'_>) -> Option<String> {
    let (short, shown) = (properties.text(id::ATTACH_FILENAME), properties.text(id::DISPLAY_NAME));
    let (Some(short), Some(shown)) = (&short, &shown) else { return short.or(shown) };
    let (stem, extension) = short.rsplit_once('.').unwrap_or((short, ""));
    let is_short = stem.chars().count() <= 8 && extension.len() <= 3;
    let shown_extension = shown.rsplit_once('.').map_or("", |it| it.1).to_lowercase();
    Some(if is_short && shown_extension.starts_with(&extension.to_lowercase()) {
        shown.clone()
    } else if is_short && stem.contains('~') {
        format!("{shown}.{extension}")
    } else {
        short.clone()
    })
}
