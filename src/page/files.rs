//! The attachments of a page: as the images and style sheets of its body, and as downloads.

use std::borrow::Cow;
use std::cell::Cell;
use std::collections::HashMap;

use super::sanitise::ATTACHMENT_PLACEHOLDER;
use crate::codec::rfc4648::{self, Alphabet};
use crate::header::content_type::is_message_type;
use crate::html::css::without_tags;
use crate::html::syntax::{Markup, Tokens, decode_attribute, push_attribute};
use crate::html::urls::rewrite_urls;
use crate::reading::Attachment;
use crate::reading::attachment::OCTET_STREAM;
use crate::reading::attachment::source::Source;
use crate::simd::text::split_ascii;
use crate::wire::{Entity, Message};

pub(super) type AttachmentUrl<'a> = dyn Fn(usize, &Attachment<'_>) -> String + Send + Sync + 'a;

/// The subtypes of image that all browsers draw.
const DRAWN: &str =
    "apng avif bmp gif jpeg jpg pjpeg png svg+xml vnd.microsoft.icon webp x-icon x-png";

/// How deeply style sheets may import each other.
const MOST_IMPORTS: usize = 8;

pub(super) struct PageFiles<'a> {
    message: &'a Message<'a>,
    /// The attachments that a URL in the body could refer to, by their index among all attachments.
    citable: HashMap<usize, Attachment<'a>>,
    own_url: Option<&'a AttachmentUrl<'a>>,
    /// The URL of each attachment that the body shows.
    shown: HashMap<usize, String>,
    /// The style sheets among them, each with its entity until the body takes it in.
    sheets: HashMap<usize, Option<Entity<'a>>>,
    /// How many more bytes of `data:` URLs the images of the page may take.
    budget: &'a Cell<usize>,
    /// The number of the message on its page, from 0.
    number: usize,
}

/// An attachment in the list below the body.
pub(super) struct Download {
    /// What a link in the body calls it.
    pub id: String,
    pub name: String,
    pub media_type: String,
    pub size: usize,
    /// `None` for a message that is part of the download of an outer one.
    pub url: Option<String>,
    /// The URL of an image that the sender wants shown, but that the body does not cite.
    pub picture: Option<String>,
}

type IndexOf<'f> = dyn FnMut(&str) -> Option<usize> + 'f;

impl<'a> PageFiles<'a> {
    pub fn of(
        message: &'a Message<'a>,
        number: usize,
        own_url: Option<&'a AttachmentUrl<'a>>,
        budget: &'a Cell<usize>,
    ) -> Self {
        let citable: HashMap<_, _> =
            message.attachments().enumerate().filter(|it| it.1.can_be_cited()).collect();
        let sheets = citable.iter().filter_map(|(&index, file)| match file.source {
            Source::Entity(entity) if file.content_type() == "text/css" => {
                Some((index, Some(entity)))
            }
            _ => None,
        });
        Self {
            message,
            sheets: sheets.collect(),
            citable,
            own_url,
            shown: HashMap::new(),
            budget,
            number,
        }
    }

    /// `document` with the style sheets that it links to, a placeholder in place of each URL that
    /// means an attachment, and the base that the message gives to its other URLs.
    pub fn link<'d>(&mut self, document: &'d str) -> Cow<'d, str> {
        let mut linked =
            if self.citable.is_empty() { Cow::from(document) } else { self.cite(document).into() };
        if let Some(base) = self.message.reading().base_url().filter(|it| it.starts_with("http")) {
            let linked = linked.to_mut();
            linked.push_str("<base");
            push_attribute(linked, "href", base);
            linked.push('>');
        }
        linked
    }

    fn cite(&mut self, document: &str) -> String {
        let reading = self.message.reading();
        let indexes: HashMap<_, _> =
            self.citable.iter().map(|(&index, it)| (it.identity(), index)).collect();
        let index_of = &mut reading.cited_files(move |file| indexes.get(&file.identity()).copied());
        let (mut linked, mut copied) = (String::new(), 0);
        let has_sheets = !self.sheets.is_empty();
        for token in Tokens::new(document.as_bytes()).take_while(|_| has_sheets) {
            let Markup::Start(tag) = token.markup else { continue };
            let value =
                |name| Some(decode_attribute(&document[tag.attribute(document.as_bytes(), name)?]));
            if tag.is(document, "link")
                && value("rel").is_some_and(|it| it.trim().eq_ignore_ascii_case("stylesheet"))
                && let media = value("media").unwrap_or_default()
                // Each imported sheet repeats it.
                && media.len() < 200
                && let Some(index) = value("href").and_then(|it| index_of(&it))
            {
                linked.push_str(&document[copied..token.span.start]);
                self.push_sheet(&mut linked, index, &media, index_of, 0);
                copied = token.span.start;
            }
        }
        linked.push_str(&document[copied..]);
        rewrite_urls(&linked, |url| Some(self.placeholder(index_of(url)?))).into_owned()
    }

    /// Appends an attachment as a `style` element, after those that it imports. Each is taken once.
    fn push_sheet(
        &mut self,
        html: &mut String,
        index: usize,
        media: &str,
        index_of: &mut IndexOf<'_>,
        depth: usize,
    ) {
        let sheet = self.sheets.get_mut(&index).filter(|_| depth <= MOST_IMPORTS);
        let Some(entity) = sheet.and_then(Option::take) else { return };
        let mut element = String::from("<style");
        push_attribute(&mut element, "media", media);
        element.extend([">", &without_tags(&entity.text().unwrap_or_default()), "</style>"]);
        let resolve = self.message.reading().resolver(entity.header());
        let element = rewrite_urls(&element, |url| {
            let cited = index_of(&resolve(url)?)?;
            self.push_sheet(html, cited, media, index_of, depth + 1);
            Some(self.placeholder(cited))
        });
        html.push_str(&element);
    }

    fn placeholder(&self, index: usize) -> String {
        format!("{ATTACHMENT_PLACEHOLDER}{}", self.id(index))
    }

    /// The index of an attachment and, in an attached message, the number of that.
    fn id(&self, index: usize) -> String {
        if self.number == 0 { index.to_string() } else { format!("{index}-{}", self.number) }
    }

    /// The URL of the image with the id that follows [`ATTACHMENT_PLACEHOLDER`].
    pub fn image_url(&mut self, id: &str) -> Option<String> {
        let index = id.split('-').next()?.parse().ok()?;
        let attachment = self.citable.get(&index)?;
        let url = self.shown.entry(index).or_insert_with(|| {
            url_of(self.own_url, index, attachment, image_type(attachment).as_deref())
        });
        if self.own_url.is_none() {
            self.budget.set(self.budget.get().checked_sub(url.len())?);
        }
        Some(url.clone())
    }

    /// All attachments but the inline images and the style sheets that the body shows.
    pub fn downloads(&self) -> impl Iterator<Item = Download> {
        self.message.attachments().enumerate().filter_map(|(index, attachment)| {
            let attachment = &attachment;
            let is_drawn =
                |it: &String| DRAWN.split(' ').any(|subtype| it["image/".len()..] == *subtype);
            let image = image_type(attachment).filter(|it| attachment.is_inline() && is_drawn(it));
            let is_shown = image.is_some() && self.shown.contains_key(&index);
            // A link must not hide a file that was sent to be saved.
            let is_marked =
                |it: Entity<'_>| it.header().disposition().is_some_and(|it| it.is_attachment());
            let is_applied = matches!(self.sheets.get(&index), Some(None))
                && !attachment.entity().is_some_and(is_marked);
            (!is_shown && !is_applied).then(|| Download {
                id: self.id(index),
                name: attachment.safe_filename(),
                media_type: attachment.content_type().essence().into(),
                size: attachment.size().unwrap_or(0),
                url: (self.number == 0 || !is_message_type(attachment.content_type().essence()))
                    .then(|| url_of(self.own_url, index, attachment, None)),
                picture: image.map(|it| url_of(self.own_url, index, attachment, Some(&it))),
            })
        })
    }
}

fn image_type(attachment: &Attachment<'_>) -> Option<String> {
    let media = attachment.content_type().essence().to_owned();
    let is_plain = |it: u8| it.is_ascii_alphanumeric() || b"+-.".contains(&it);
    media.strip_prefix("image/")?.bytes().all(is_plain).then_some(media)
}

/// The caller's URL for an attachment, or else a `data:` URL. Without `media` that is of type
/// `application/octet-stream`, which a browser saves and never opens as a document.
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
    ["data:", media.unwrap_or(OCTET_STREAM), ";base64,", split_ascii(&content).0].concat()
}
