//! The original's files: those that its quoted HTML shows and, in a forward, all the others.

use std::collections::{HashMap, HashSet};

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};

use crate::compose::build::content_id::{is_valid, new_id};
use crate::compose::build::layout::BodyItems;
use crate::compose::draft::Random;
use crate::html;
use crate::reading::attachment::source::Source;
use crate::reading::{Attachment, ProtocolPart, Reading};

/// The characters of an id that would mean something else in a `cid:` URL (RFC 2392 §2).
const ESCAPED_IN_URL: &AsciiSet = &CONTROLS.add(b'%').add(b'#').add(b'?');

pub(super) struct OriginalFiles<'a> {
    reading: Reading<'a>,
    /// Each has an id that is valid and unique in the new message, or none.
    files: Vec<Attachment<'a>>,
    /// The ids of those and of the caller's files, without brackets.
    taken: HashSet<String>,
    /// The URLs that the quoted HTML cites.
    cited: HashSet<String>,
}

impl<'a> OriginalFiles<'a> {
    /// `own` are the caller's attachments, which keep their ids. Unless it `takes_all`, only files
    /// that the HTML can cite are kept.
    pub(super) fn of(reading: Reading<'a>, own: &[Attachment<'_>], takes_all: bool) -> Self {
        let bare = |id: &str| id.trim_matches(['<', '>']).to_owned();
        let mut taken: HashSet<_> =
            own.iter().filter_map(Attachment::content_id).map(bare).collect();
        // A signature means nothing in another message.
        let kept = reading
            .fates()
            .filter(|&(index, _)| reading.protocol_part(index) != Some(ProtocolPart::Signature));
        let mut files: Vec<_> = kept
            .flat_map(|(index, _)| reading.files(index))
            .filter(|it| takes_all || it.can_be_cited())
            .collect();
        for file in &mut files {
            file.content_id.take_if(|id| !is_valid(id) || !taken.insert(bare(id)));
        }
        Self { reading, files, taken, cited: HashSet::new() }
    }

    /// The original's HTML as a fragment that cites each file by its id in the new message.
    pub(super) fn quotable(&mut self, page: &str, random: &mut Random) -> String {
        let places: HashMap<_, _> = self.files.iter().map(identity).zip(0..).collect();
        let mut place_of = self.reading.cited_files(|file| places.get(&identity(&file)).copied());
        let rewritten = html::rewrite_urls(page, |url| {
            let file: &mut Attachment<'_> = &mut self.files[place_of(url)?];
            // An original that was built with the same seed has the ids that would come next.
            while file.content_id.is_none() {
                let id = new_id(random);
                file.content_id = self.taken.insert(id.clone()).then(|| id.into());
            }
            let id = file.content_id()?;
            Some(cid_url(id)).filter(|new| new != url)
        });
        let fragment = html::quotable(&rewritten);
        self.cited = html::cited_urls(&fragment).map(Into::into).collect();
        fragment
    }

    /// Puts the files that go along before the caller's: all, or only those that the quote shows.
    pub(super) fn add_to(self, items: &mut BodyItems<'a>, takes_all: bool) {
        let mut carried = Vec::new();
        for mut file in self.files {
            let is_cited = file.content_id().is_some_and(|id| self.cited.contains(&cid_url(id)));
            let is_shown =
                is_cited && (file.is_inline() || file.content_type().main_type() == "image");
            if !is_shown && !takes_all {
                continue;
            }
            if let Some(calendar) = invitation(&file).filter(|_| items.invitation.is_none()) {
                items.invitation = Some(calendar.into());
                continue;
            }
            // An inline file with an id is laid out beside the HTML, where only what it shows is seen.
            if file.content_id.is_some() {
                file.inline = is_shown;
            }
            // Out of its place in the original, a part needs a name to be opened by.
            if !is_shown && file.filename.is_none() && file.content_type() != "message/rfc822" {
                file.filename = Some(file.safe_filename().into());
            }
            carried.push(file);
        }
        items.attachments.splice(..0, carried);
    }
}

/// The text of a calendar part that is a rendering of the message, and no file sent along.
fn invitation(file: &Attachment<'_>) -> Option<String> {
    let Source::Entity(entity) = file.source else {
        return None;
    };
    (entity.protocol_part() == Some(ProtocolPart::Invitation))
        .then(|| entity.text())?
        .map(Into::into)
}

fn cid_url(id: &str) -> String {
    format!("cid:{}", utf8_percent_encode(id, ESCAPED_IN_URL))
}

/// Where the content of a file lies, which tells it from all others of its message.
fn identity(file: &Attachment<'_>) -> (usize, usize) {
    let bytes = match &file.source {
        Source::Entity(entity) => entity.raw(),
        source => source.held(),
    };
    (bytes.as_ptr().addr(), bytes.len())
}
