//! Warnings before sending: what is valid mail, but most likely a mistake.

use std::collections::HashSet;
use std::fmt;

use super::draft::ROOT;
use super::edit::with_reading;
use super::{BuildError, Draft};
use crate::html;
use crate::reading::{Fate, Format, Tree, cited_ids};
use crate::wire::Header;

/// A likely mistake in a draft that is valid mail. Its text names the cause and the remedy.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Warning {
    /// The envelope has no recipient.
    NoRecipient,
    /// The HTML cites this `cid:` URL, and no part has its id.
    MissingResource(String),
    /// An invitation has no METHOD, which mail programs need to offer an answer (RFC 6047 §2.4).
    NoInvitationMethod,
    /// List-Unsubscribe-Post offers one click, but List-Unsubscribe has no https address for it
    /// (RFC 8058 §3.1).
    NoOneClickAddress,
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoRecipient => BuildError::NoRecipient.fmt(f),
            Self::MissingResource(url) => write!(
                f,
                "the HTML cites {url:?}, which no part has; add an inline file with that id"
            ),
            Self::NoInvitationMethod => f.write_str(
                "the invitation has no METHOD, so it cannot be answered; \
                 add a line such as METHOD:REQUEST",
            ),
            Self::NoOneClickAddress => f.write_str(
                "one-click unsubscribe has no https address; \
                 add one to List-Unsubscribe, or leave out List-Unsubscribe-Post",
            ),
        }
    }
}

/// # Warnings
impl Draft<'_> {
    /// The likely mistakes in it, each once. Files and readers are not read.
    ///
    /// ```
    /// use mimewright::{Message, Warning};
    ///
    /// let mail = Message::builder().from("zoe@example.com").to("kim@example.com");
    /// let draft = mail.html(r#"<img src="cid:logo">"#).build()?;
    /// assert_eq!(draft.warnings(), [Warning::MissingResource("cid:logo".into())]);
    /// # Ok::<(), mimewright::BuildError>(())
    /// ```
    pub fn warnings(&self) -> Vec<Warning> {
        let mut warnings = Vec::new();
        warnings.extend(self.envelope().recipients().is_empty().then_some(Warning::NoRecipient));
        with_reading(&self.tree, ROOT, |reading, view| {
            let (mut find, mut seen) = (reading.cited_files(|_| Some(())), HashSet::new());
            let pages = (reading.fates())
                .filter(|(_, fate)| matches!(fate, Fate::Body(Format::Html | Format::Other)));
            for url in pages.flat_map(|(page, _)| html::cited_urls(reading.text_of(page))) {
                if cited_ids(&url).next().is_some()
                    && find(&url).is_none()
                    && seen.insert(url.clone())
                {
                    warnings.push(Warning::MissingResource(url.into()));
                }
            }
            if reading.fates().any(|(part, _)| lacks_method(view.header(part))) {
                warnings.push(Warning::NoInvitationMethod);
            }
        });
        warnings.extend(lacks_one_click(self.header()).then_some(Warning::NoOneClickAddress));
        warnings
    }
}

/// Whether a part is an invitation without a method. A calendar that is sent as a file needs none.
fn lacks_method(part: Header<'_>) -> bool {
    let media = part.content_type();
    media == "text/calendar"
        && media.parameter("method").is_none_or(|it| it.is_empty())
        && part.filename().is_none()
        && !part.disposition().is_some_and(|it| it.is_attachment())
}

fn lacks_one_click(header: Header<'_>) -> bool {
    let mut urls = header.fields_named("List-Unsubscribe").flat_map(|it| it.urls());
    header.field("List-Unsubscribe-Post").is_some()
        && !urls.any(|url| url.get(..8).is_some_and(|it| it.eq_ignore_ascii_case("https://")))
}
