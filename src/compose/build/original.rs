//! What a reply or forward takes from the original message: recipients, subject and thread ids
//! (RFC 5322 §3.6.3–3.6.5), the quote, and files.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};

use super::layout::{BodyItems, is_valid_content_id, new_content_id};
use super::{CC, FROM, Recipients, TO, mailboxes};
use crate::compose::body::lines;
use crate::compose::draft::Random;
use crate::header::subject::prefixed_subject;
use crate::header::{Address, FieldError, Mailbox, write};
use crate::html;
use crate::reading::attachment::OCTET_STREAM;
use crate::reading::attachment::source::Source;
use crate::reading::{Attachment, Fate, ProtocolPart, Reading};
use crate::wire::{Header, Message};

/// About how many bytes of ids References may hold. Some providers refuse a field of 4 KB.
const LONGEST_REFERENCES: usize = 1900;

/// The characters of an id that would mean something else in a `cid:` URL (RFC 2392 §2).
const ESCAPED_IN_URL: &AsciiSet = &CONTROLS.add(b'%').add(b'#').add(b'?');

/// The fields in which a mailing list names its own address.
const LIST_FIELDS: [&str; 6] =
    ["List-Post", "List-Id", "Reply-To", "Mailing-List", "X-Mailing-List", "X-BeenThere"];

/// The message that a new one answers or passes on.
#[derive(Clone, Debug)]
pub(super) struct Original<'a> {
    pub(super) message: &'a Message<'a>,
    pub(super) purpose: Purpose,
    /// Whether a reply quotes it.
    pub(super) is_quoted: bool,
    /// The caller's own words above the quote.
    pub(super) attribution: Option<Cow<'a, str>>,
    /// The caller's addresses other than From.
    pub(super) aliases: Vec<Recipients<'a>>,
    /// The address fields that the caller has set whole, which get nothing from the original.
    pub(super) replaced: Vec<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    Reply,
    ReplyAll,
    ReplyToList,
    Forward,
    ForwardAsAttachment,
}

impl<'a> Original<'a> {
    pub(super) fn new(message: &'a Message<'a>, purpose: Purpose) -> Self {
        let (aliases, replaced) = (Vec::new(), Vec::new());
        Self { message, purpose, is_quoted: true, attribution: None, aliases, replaced }
    }

    /// Puts the recipients that the original calls for (RFC 5322 §3.6.3) before the caller's in
    /// `lists`, which has one list for each address field. Returns the addresses that are left out
    /// because they cannot be written.
    pub(super) fn add_recipients(
        &self,
        lists: &mut [Vec<Address<'_>>],
    ) -> Result<Vec<String>, FieldError> {
        let (original, mut aliases) = (self.message.header(), Vec::new());
        self.aliases.iter().try_for_each(|it| it.append_to(&mut aliases, "Alias"))?;
        let given = mailboxes(&lists[FROM]).chain(mailboxes(&aliases));
        let mut own: HashSet<_> = given.map(address_key).collect();
        if self.purpose == Purpose::ReplyAll {
            own.extend(delivery_address(original));
        }
        let is_own = |mailbox: &Mailbox<'_>| own.contains(&address_key(mailbox));
        let followup = || original.fields_named("Mail-Followup-To").flat_map(|it| it.mailboxes());
        let (to, cc) = match self.purpose {
            Purpose::Forward | Purpose::ForwardAsAttachment => return Ok(Vec::new()),
            Purpose::ReplyToList => (list_addresses(original), Vec::new()),
            Purpose::Reply => (addressees(original, is_own), Vec::new()),
            Purpose::ReplyAll if followup().next().is_some() => (followup().collect(), Vec::new()),
            Purpose::ReplyAll => {
                (addressees(original, is_own), original.to().chain(original.cc()).collect())
            }
        };
        // A note to oneself is answered to oneself.
        let is_note_to_self = to.iter().all(is_own);
        let mut seen: HashSet<_> =
            lists[TO..].iter().flat_map(|it| mailboxes(it)).map(address_key).collect();
        let mut unusable = Vec::new();
        for (field, found) in [(TO, to), (CC, cc)] {
            if self.replaced.contains(&field) {
                continue;
            }
            // If the caller gave no To, an invalid address is kept, so that building fails and
            // names it.
            let is_needed = field == TO && lists[TO].is_empty();
            let (wanted, damaged): (Vec<_>, Vec<_>) = found
                .iter()
                .map(normalized)
                .filter(|it| {
                    (field == TO && is_note_to_self || !is_own(it)) && seen.insert(address_key(it))
                })
                .partition(|it| is_needed || is_usable(it));
            lists[field].splice(..0, wanted.into_iter().map(Address::Mailbox));
            unusable.extend(
                damaged.iter().map(|it| it.address().to_owned()).filter(|it| !it.is_empty()),
            );
        }
        Ok(unusable)
    }

    pub(super) fn subject(&self) -> String {
        let old = one_line(&self.message.subject().unwrap_or_default());
        prefixed_subject(&old, self.is_forwarded())
    }

    /// Writes In-Reply-To and References (RFC 5322 §3.6.4), unless `is_wanted` refuses the name. A
    /// forward gets only References.
    pub(super) fn write_thread(
        &self,
        out: &mut Vec<u8>,
        is_wanted: impl Fn(&str) -> bool,
        utf8: bool,
    ) -> Result<(), FieldError> {
        let original = self.message.header();
        let id = received_id(original).filter(|id| write::can_cite(id, utf8));
        let mut thread: Vec<_> = original.references().collect();
        if thread.is_empty() && original.in_reply_to().nth(1).is_none() {
            thread.extend(original.in_reply_to());
        }
        thread.retain(|id| write::can_cite(id, utf8));
        thread.extend(id.clone());
        // RFC 5537 §3.4.4: the first id and the latest matter most.
        if let [first, others @ ..] = &*thread {
            let mut length = first.len();
            let latest = others.iter().rev().take_while(|id| {
                length += id.len() + "\r\n <>".len();
                length <= LONGEST_REFERENCES
            });
            let dropped = others.len().saturating_sub(latest.count().max(1));
            thread.drain(1..1 + dropped);
        }
        for (name, ids) in [("In-Reply-To", id.as_slice()), ("References", &thread)] {
            if !ids.is_empty() && is_wanted(name) && (name == "References" || !self.is_forwarded())
            {
                write::cited_ids(out, name, ids)?;
            }
        }
        Ok(())
    }

    /// Adds the original below the caller's text and HTML, with the files that go with it.
    pub(super) fn add_content(&self, items: &mut BodyItems<'a>, random: &mut Random) {
        let is_forwarded = self.is_forwarded();
        if self.purpose == Purpose::ForwardAsAttachment {
            return items.attachments.insert(0, Attachment::message(self.message));
        } else if !is_forwarded && !self.is_quoted {
            return;
        }
        let heading = match &self.attribution {
            Some(given) if given.is_empty() || given.ends_with('\n') => given.to_string(),
            Some(given) => format!("{given}\n"),
            None if is_forwarded => forward_heading(self.message.header()),
            None => reply_heading(self.message.header()),
        };
        let (old_text, old_page) = (self.message.text().unwrap_or_default(), self.message.html());
        if is_forwarded && old_page.is_some() && items.html.is_none() {
            items.html = Some(html::from_text(items.text.get_or_insert_default()).into());
        }
        let whole = is_forwarded.then(|| self.as_one_file()).flatten();
        let takes_all = is_forwarded && whole.is_none();
        let mut files = OriginalFiles::of(self.message.reading(), &items.attachments, takes_all);
        if let Some(own) = &mut items.html {
            let old = match old_page {
                Some(page) => files.quotable(&page, random),
                None => html::from_text(&old_text),
            };
            let page = quote_in_html(own, &heading, &old, is_forwarded);
            let charset = items.charset.map_or("utf-8", |it| it.name());
            *own = html::with_charset(&page, charset).into_owned().into();
        }
        if items.text.is_some() || items.html.is_none() {
            let own = items.text.get_or_insert_default().to_mut();
            quote_in_text(own, &heading, &old_text, is_forwarded);
        }
        items.attachments.splice(..0, whole);
        files.add_to(items, takes_all);
    }

    /// What a reply cannot take over from the original, as sentences. `lists` holds the addresses
    /// that the caller gave.
    pub(super) fn omissions(&self, lists: &mut [Vec<Address<'_>>], utf8: bool) -> Vec<String> {
        if self.is_forwarded() {
            return Vec::new();
        }
        let header = self.message.header();
        let unusable = self.add_recipients(lists).unwrap_or_default().into_iter();
        let mut omissions: Vec<_> =
            unusable.map(|it| format!("{it:?} is no valid address, so it gets no reply")).collect();
        if let Some(id) = received_id(header).filter(|id| !write::can_cite(id, utf8)) {
            let why =
                if write::can_cite(&id, true) { "without the utf8 transport" } else { "at all" };
            omissions.push(format!(
                "the Message-ID {id:?} cannot be cited {why}, so the reply may start a new thread"
            ));
        }
        if self.is_quoted && self.has_ciphertext() {
            omissions.push("encrypted content cannot be quoted; decrypt the message first".into());
        }
        omissions
    }

    fn is_forwarded(&self) -> bool {
        matches!(self.purpose, Purpose::Forward | Purpose::ForwardAsAttachment)
    }

    /// The whole message, if a forward cannot carry its files one by one.
    fn as_one_file(&self) -> Option<Attachment<'a>> {
        let (whole, size) = (Attachment::message(self.message), self.message.raw().len());
        // With over 1,000 files that average under 64 bytes, the new part headers would be far
        // larger than the original. The octet-stream type saves parsing the original again.
        if self.message.attachments().nth((size / 64).max(1000)).is_some() {
            return Some(whole.with_content_type(OCTET_STREAM));
        }
        // Mail programs decrypt only a whole message, and not its parts as files.
        self.has_ciphertext().then_some(whole)
    }

    fn has_ciphertext(&self) -> bool {
        let reading = self.message.reading();
        let mut own = reading.fates().filter(|&(_, fate)| fate != Fate::Enclosed);
        own.any(|(index, _)| reading.protocol_part(index).is_some_and(ProtocolPart::hides_content))
    }
}

/// The addresses in the first `mailto:` URL of List-Post that has any (RFC 2369 §3.4, RFC 6068).
pub(crate) fn list_addresses(original: Header<'_>) -> Vec<Mailbox<'static>> {
    let addresses = |url: &str| {
        let (_, rest) =
            url.split_once(':').filter(|(scheme, _)| scheme.eq_ignore_ascii_case("mailto"))?;
        let listed = rest.split('?').next()?.split(',').map(percent_decode_str);
        let usable =
            listed.map(|it| Mailbox::new(it.decode_utf8_lossy().into_owned())).filter(is_usable);
        Some(usable.collect::<Vec<_>>()).filter(|it| !it.is_empty())
    };
    let mut urls = original.field("List-Post").into_iter().flat_map(|field| field.urls());
    urls.find_map(|url| addresses(&url)).unwrap_or_default()
}

/// The addresses that a reply goes to: Reply-To, or else From. For one's own message, its To.
fn addressees<'a>(original: Header<'a>, is_own: impl Fn(&Mailbox<'_>) -> bool) -> Vec<Mailbox<'a>> {
    let mut to: Vec<_> = original.reply_to().collect();
    if to.is_empty() {
        to.extend(original.from());
    }
    if to.iter().all(&is_own) && original.to().any(|it| !is_own(&it)) {
        return original.to().collect();
    }
    to
}

/// The key of the address that the original was last delivered to, which the topmost Delivered-To
/// has (RFC 9228). Those below it may be of a list or a team that passed the message on.
fn delivery_address(original: Header<'_>) -> Option<String> {
    let address = address_key(&original.field("Delivered-To")?.mailboxes().next()?);
    // Not every server adds the field, so even the topmost may be that of a list. `List-Id` has
    // the list's address with a dot for the `@`.
    let forms = [address.clone(), address.replace('@', ".")];
    let is_list = LIST_FIELDS.iter().flat_map(|name| original.fields_named(name)).any(|field| {
        let mut words = field.raw_value().split(|byte| b" \t\r\n<>:;,?".contains(byte));
        words.any(|word| forms.iter().any(|it| word.eq_ignore_ascii_case(it.as_bytes())))
    });
    (!is_list).then_some(address)
}

fn normalized(mailbox: &Mailbox<'_>) -> Mailbox<'static> {
    Mailbox::new(without_root_dot(mailbox).to_owned())
        .with_name(one_line(mailbox.name().unwrap_or_default()))
}

/// The address without a final dot. In the DNS `example.com.` is `example.com`, but mail allows
/// only the latter.
fn without_root_dot<'m>(mailbox: &'m Mailbox<'_>) -> &'m str {
    let address = mailbox.address();
    address.strip_suffix('.').filter(|it| it.contains('@')).unwrap_or(address)
}

/// A key for comparing addresses. It ignores case, quotes and a dot after the domain.
fn address_key(mailbox: &Mailbox<'_>) -> String {
    without_root_dot(mailbox).to_lowercase().replace('"', "")
}

fn is_usable(mailbox: &Mailbox<'_>) -> bool {
    write::checked_address("To", mailbox.address(), true).is_ok()
}

/// The Message-ID as it was written, with any spaces that `message_id` removes, since other
/// programs compare ids exactly. An id with a fold is read as usual, since a relay added the fold.
fn received_id(original: Header<'_>) -> Option<Cow<'_, str>> {
    let as_written = || {
        let field = str::from_utf8(original.field("Message-ID")?.raw()).ok()?;
        let id = field.split_once(':')?.1.trim().strip_prefix('<')?.strip_suffix('>')?;
        (id.trim().contains(' ') && write::can_cite(id, true)).then(|| id.trim().into())
    };
    as_written().or_else(|| original.message_id())
}

/// The line above the quote in a reply.
fn reply_heading(original: Header<'_>) -> String {
    let author = original.from().next().map_or("Someone".into(), |it| one_line(&it.to_string()));
    match original.date() {
        Some(date) => format!("On {}, {author} wrote:\n", date.to_rfc5322()),
        None => format!("{author} wrote:\n"),
    }
}

/// The main fields, above the body in a forward.
fn forward_heading(original: Header<'_>) -> String {
    let mut summary = String::from("---------- Forwarded message ----------\n");
    for name in ["From", "Date", "Subject", "To", "Cc"] {
        let values = original.fields_named(name).map(|field| one_line(&field.text()));
        for value in values.filter(|value| !value.is_empty()) {
            summary.extend([name, ": ", &value, "\n"]);
        }
    }
    summary + "\n"
}

/// Appends `heading` and the `old` text to the caller's `own`, with `>` marks in a reply.
fn quote_in_text(own: &mut String, heading: &str, old: &str, is_forwarded: bool) {
    if !own.is_empty() {
        own.push_str(if own.ends_with('\n') { "\n" } else { "\n\n" });
    }
    own.push_str(heading);
    for line in lines(old) {
        let mark = match line.bytes().next() {
            _ if is_forwarded => "",
            None | Some(b'>') => ">",
            Some(_) => "> ",
        };
        own.extend([mark, line, "\n"]);
    }
}

/// The caller's `own` HTML with the original below it. `old` must come from [`html::quotable`] or
/// be escaped text, so that its tags and styles affect nothing else.
fn quote_in_html(own: &str, heading: &str, old: &str, is_forwarded: bool) -> String {
    let (open, close) =
        if is_forwarded { ("", "") } else { ("<blockquote type=\"cite\">", "</blockquote>") };
    html::append(own, &format!("<br>{}{open}{old}{close}", html::from_text(heading)))
}

/// The original's files: those that its quoted HTML shows and, in a forward, all the others.
struct OriginalFiles<'a> {
    reading: Reading<'a>,
    /// The files to choose from. Any Content-ID that they have is valid and unique in the new
    /// message.
    files: Vec<Attachment<'a>>,
    /// The Content-IDs of `files` and of the caller's attachments, without brackets.
    taken: HashSet<String>,
    /// The URLs that the quoted HTML cites.
    cited: HashSet<String>,
}

impl<'a> OriginalFiles<'a> {
    /// Collects all files if `takes_all` is set, and otherwise those that HTML can refer to. A file
    /// loses a Content-ID that one of the caller's `own` attachments has.
    fn of(reading: Reading<'a>, own: &[Attachment<'_>], takes_all: bool) -> Self {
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
            file.content_id.take_if(|id| !is_valid_content_id(id) || !taken.insert(bare(id)));
        }
        Self { reading, files, taken, cited: HashSet::new() }
    }

    /// The original's HTML as a fragment that cites each file by its id in the new message.
    fn quotable(&mut self, page: &str, random: &mut Random) -> String {
        let places: HashMap<_, _> = self.files.iter().map(Attachment::identity).zip(0..).collect();
        let mut place_of = self.reading.cited_files(|file| places.get(&file.identity()).copied());
        let rewritten = html::rewrite_urls(page, |url| {
            let file: &mut Attachment<'_> = &mut self.files[place_of(url)?];
            // A new id can be taken already, if the original was built with the same seed.
            while file.content_id.is_none() {
                let id = new_content_id(random);
                file.content_id = self.taken.insert(id.clone()).then(|| id.into());
            }
            let id = file.content_id()?;
            Some(cid_url(id)).filter(|new| new != url)
        });
        let fragment = html::quotable(&rewritten);
        self.cited = html::cited_urls(&fragment).map(Into::into).collect();
        fragment
    }

    /// Adds the files to `items`, before the caller's attachments: all of them if `takes_all` is
    /// set, and otherwise those that the quoted HTML shows.
    fn add_to(self, items: &mut BodyItems<'a>, takes_all: bool) {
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
            // An inline file with an id goes into multipart/related, where a reader sees it only if
            // the HTML shows it.
            if file.content_id.is_some() {
                file.set_inline(is_shown);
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

/// The iCalendar text of `file`, if it is an invitation and not just an attached `.ics` file.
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

/// `text` from the original, trimmed and with a space for each control character, to suit a field.
fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ").trim().to_owned()
}
