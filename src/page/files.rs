//! The attachments of a page: as the images of its body, and as downloads.

use std::collections::HashMap;

use super::AttachmentUrl;
use crate::codec::rfc4648::{self, Alphabet};
use crate::reading::Attachment;
use crate::reading::attachment::OCTET_STREAM;
use crate::wire::Message;

/// A `data:` URL is written again wherever its image is used. Images are left out once they come to
/// this many times the size of the message.
const MAX_GROWTH: usize = 32;

pub struct PageFiles<'a> {
    message: &'a Message<'a>,
    /// Those that the body could cite, by their index among all.
    citable: HashMap<usize, Attachment<'a>>,
    own_url: Option<&'a AttachmentUrl<'a>>,
    /// The URL of each attachment that the body shows.
    shown: HashMap<usize, String>,
    allowance: usize,
}

/// An attachment in the list below the body.
pub struct Download {
    pub index: usize,
    pub name: String,
    pub size: usize,
    pub url: String,
    /// The URL of an image that the sender wants shown, but that the body does not cite.
    pub picture: Option<String>,
}

impl<'a> PageFiles<'a> {
    pub fn of(message: &'a Message<'a>, own_url: Option<&'a AttachmentUrl<'a>>) -> Self {
        let citable = message.attachments().enumerate().filter(|it| it.1.can_be_cited()).collect();
        let (shown, allowance) = (HashMap::new(), message.raw().len().saturating_mul(MAX_GROWTH));
        Self { message, citable, own_url, shown, allowance }
    }

    /// A function from a URL in the body to the index of the attachment that it means.
    pub fn indexes(&self) -> impl FnMut(&str) -> Option<usize> {
        let indexes: HashMap<_, _> =
            self.citable.iter().map(|(&index, it)| (identity(it), index)).collect();
        self.message.reading().cited_files(move |file| indexes.get(&identity(&file)).copied())
    }

    pub fn image_url(&mut self, index: usize) -> Option<String> {
        let attachment = self.citable.get(&index)?;
        let url = self.shown.entry(index).or_insert_with(|| {
            url_of(self.own_url, index, attachment, image_type(attachment).as_deref())
        });
        if self.own_url.is_none() {
            self.allowance = self.allowance.checked_sub(url.len())?;
        }
        Some(url.clone())
    }

    /// All attachments but the inline images that the body shows.
    pub fn downloads(&self) -> impl Iterator<Item = Download> {
        self.message.attachments().enumerate().filter_map(|(index, attachment)| {
            let attachment = &attachment;
            let image = image_type(attachment).filter(|_| attachment.is_inline());
            (image.is_none() || !self.shown.contains_key(&index)).then(|| Download {
                index,
                name: attachment.safe_filename(),
                size: attachment.size().unwrap_or(0),
                url: url_of(self.own_url, index, attachment, None),
                picture: image.map(|it| url_of(self.own_url, index, attachment, Some(&it))),
            })
        })
    }
}

/// Where the entity of an attachment lies, and its Content-ID, which tells apart those packed in one.
type Identity = (Option<usize>, Option<String>);

fn identity(attachment: &Attachment<'_>) -> Identity {
    let address = attachment.entity().map(|entity| entity.raw_body().as_ptr().addr());
    (address, attachment.content_id().map(str::to_owned))
}

fn image_type(attachment: &Attachment<'_>) -> Option<String> {
    let media = attachment.content_type().essence().to_owned();
    let is_plain = |it: u8| it.is_ascii_alphanumeric() || b"+-.".contains(&it);
    media.strip_prefix("image/")?.bytes().all(is_plain).then_some(media)
}

/// Without a type, a browser saves the file and never opens it as a document.
fn url_of(
    own_url: Option<&AttachmentUrl<'_>>,
    index: usize,
    attachment: &Attachment<'_>,
    media: Option<&str>,
) -> String {
    if let Some(own_url) = own_url {
        return own_url(index, attachment);
    }
    let content = rfc4648::encode(&attachment.content().unwrap_or_default(), Alphabet::Base64);
    format!("data:{};base64,{}", media.unwrap_or(OCTET_STREAM), String::from_utf8_lossy(&content))
}
