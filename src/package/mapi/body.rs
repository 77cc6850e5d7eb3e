//! The body of a message, from its plain, HTML and RTF properties.

use super::{Properties, Value, id};
use crate::codec::Charset;
use crate::html::meta_charset;
use crate::package::rtf::{self, OriginalFormat};

/// The forms of a body. `text` and `html` have `\n` line ends, and are never blank.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct BodyForms {
    pub text: Option<String>,
    pub html: Option<String>,
    /// Decompressed, to at most eight times its stored size.
    pub rtf: Option<Vec<u8>>,
    /// Whether the compressed RTF ends early or fails its checksum.
    pub has_damaged_rtf: bool,
    /// Whether the body was written as RTF, whose formatting `text` lacks.
    pub is_rich_text: bool,
}

impl BodyForms {
    pub(crate) fn read(properties: &Properties<'_>) -> Self {
        let html = properties.get(id::HTML).and_then(|html| match html {
            Value::Binary(bytes) => {
                let page = properties.number(id::INTERNET_CODEPAGE);
                let meta = page.and_then(|page| overruling_meta(bytes, page));
                html.text(meta.or(page.and_then(Charset::from_code_page)))
            }
            _ => html.text(properties.charset),
        });
        let with_lf = |text: String| unless_blank(text.replace("\r\n", "\n"));
        let compressed = properties.get(id::RTF_COMPRESSED).map(Value::bytes);
        let expanded = compressed.filter(|bytes| !bytes.is_empty()).map(rtf::decompress);
        let mut body = Self {
            text: properties.text(id::BODY).and_then(with_lf),
            html: html.and_then(with_lf),
            has_damaged_rtf: expanded.as_ref().is_some_and(|it| !it.is_intact),
            rtf: expanded.map(|it| it.rtf).filter(|rtf| !rtf.is_empty()),
            is_rich_text: false,
        };
        if let (None, Some(rtf)) = (&body.html, &body.rtf) {
            let (origin, content) = rtf::read(rtf);
            let content = unless_blank(content);
            body.is_rich_text = origin == OriginalFormat::RichText && content.is_some();
            match origin {
                OriginalFormat::Html => body.html = content,
                OriginalFormat::PlainText | OriginalFormat::RichText => {
                    body.text = body.text.or(content)
                }
            }
        }
        body
    }
}

/// The charset of the `meta` element, if the code page is only a writer's default. Outlook leaves a
/// stale `meta` when it converts a body, so the bytes must fit that and not look Western.
fn overruling_meta(html: &[u8], page: u32) -> Option<Charset> {
    const DEFAULTS: [u32; 3] = [1252, 20127, 28591];
    if !DEFAULTS.contains(&page) {
        return None;
    }
    let meta = meta_charset(html)?;
    let (western, text) = (Charset::from_code_page(1252)?.decode(html), meta.decode(html));
    let overrules = text != western
        && !text.contains(char::REPLACEMENT_CHARACTER)
        && Charset::detect(html).decode(html) != western;
    overrules.then_some(meta)
}

fn unless_blank(text: String) -> Option<String> {
    (!text.trim().is_empty()).then_some(text)
}
