//! Replies and forwards (RFC 5322 §3.6.3–3.6.5).

use std::borrow::Cow;
use std::collections::HashSet;
use std::fmt::Write;

use super::Builder;
use super::builder::{CC, Content, FROM, TO};
use super::recipients::mailboxes;
use crate::content::html;
use crate::entity::Message;
use crate::header::{Address, Mailbox, write};

/// The message that a new one answers or passes on.
#[derive(Clone, Copy, Debug)]
pub(super) struct Original<'a> {
    message: &'a Message<'a>,
    purpose: Purpose,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Purpose {
    Reply,
    ReplyAll,
    Forward,
}

impl Message<'_> {
    /// Starts a reply to the Reply-To or From addresses, in the same thread.
    ///
    /// The original is quoted below the text and HTML that you give. A reply to your own message
    /// goes to its recipients.
    ///
    /// ```
    /// use mimewright::Message;
    ///
    /// let raw = b"From: kim@example.org\r\nSubject: Plan\r\nMessage-ID: <1@example.org>\r\n\r\nNoon?\r\n";
    /// let original = Message::parse(raw)?;
    /// let sent = original.reply().from("zoe@example.com").text("Yes.\n").build()?.to_vec()?;
    ///
    /// let reply = Message::parse(&sent)?;
    /// assert_eq!(reply.subject().unwrap(), "Re: Plan");
    /// assert_eq!(reply.text().unwrap(), "Yes.\n\nkim@example.org wrote:\n> Noon?\n");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn reply(&self) -> Builder<'_> {
        self.follow_up(Purpose::Reply)
    }

    /// Starts a [`reply`](Self::reply) with the other recipients in Cc, less yourself and repeats.
    /// A Mail-Followup-To field replaces them all.
    pub fn reply_all(&self) -> Builder<'_> {
        self.follow_up(Purpose::ReplyAll)
    }

    /// Starts a forward: the main fields and body below yours, and the attachments.
    /// To pass on the message untouched, attach [`Attachment::message`](crate::Attachment::message).
    pub fn forward(&self) -> Builder<'_> {
        self.follow_up(Purpose::Forward)
    }

    fn follow_up(&self, purpose: Purpose) -> Builder<'_> {
        let (prefix, known): (_, &[_]) = match purpose {
            Purpose::Forward => ("Fwd:", &["fwd", "fw"]),
            _ => ("Re:", &["re", "aw", "sv"]),
        };
        let subject = one_line(&self.subject().unwrap_or_default());
        let had =
            subject.split_once(':').filter(|(it, _)| known.contains(&&*it.trim().to_lowercase()));
        let subject = format!("{prefix} {}", had.map_or(&*subject, |(_, rest)| rest.trim_start()));
        let mut builder = Message::builder().subject(subject.trim_end().to_owned());

        let is_valid =
            |id: &Cow<'_, str>| write::ids(&mut Vec::new(), "References", &[id], false).is_ok();
        let id = self.message_id().filter(is_valid);
        let mut thread: Vec<_> = self.references().filter(is_valid).collect();
        if thread.is_empty() && self.in_reply_to().nth(1).is_none() {
            thread.extend(self.in_reply_to().filter(is_valid));
        }
        thread.extend(id.clone());
        if let Some(id) = id.filter(|_| purpose != Purpose::Forward) {
            builder = builder.header("In-Reply-To", format!("<{id}>"));
        }
        if !thread.is_empty() {
            builder = builder.header("References", format!("<{}>", thread.join("> <")));
        }
        builder.original = Some(Original { message: self, purpose });
        builder
    }
}

/// A sender's text, made fit for a field.
fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ").trim().to_owned()
}

impl<'a> Original<'a> {
    /// Puts the recipients that the original calls for before those that the caller gave.
    pub(super) fn add_recipients(&self, lists: &mut [Vec<Address<'a>>]) {
        let header = self.message.header();
        let key = |mailbox: &Mailbox<'_>| mailbox.address().to_lowercase();
        let own: HashSet<_> = mailboxes(&lists[FROM]).map(key).collect();
        let followup = header.fields_named("Mail-Followup-To").flat_map(|field| field.mailboxes());
        let followup: Vec<_> = followup.filter(|_| self.purpose == Purpose::ReplyAll).collect();
        let (to, cc): (Vec<_>, Vec<_>) = match self.purpose {
            Purpose::Forward => return,
            _ if !followup.is_empty() => (followup, Vec::new()),
            purpose => {
                let others =
                    header.to().chain(header.cc()).filter(|_| purpose == Purpose::ReplyAll);
                let mut to: Vec<_> = header.reply_to().collect();
                if to.is_empty() {
                    to.extend(header.from());
                }
                if to.iter().all(|it| own.contains(&key(it)))
                    && header.to().any(|it| !own.contains(&key(&it)))
                {
                    to = header.to().collect();
                }
                (to, others.collect())
            }
        };
        // A note to oneself is answered to oneself.
        let only_own = to.iter().all(|it| own.contains(&key(it)));
        let mut seen: HashSet<_> =
            lists[TO..].iter().flat_map(|list| mailboxes(list)).map(key).collect();
        for (field, found) in [(TO, to), (CC, cc)] {
            // With nobody else to go to, a damaged address is kept so that building names it.
            let is_needed = field == TO && lists[TO].is_empty();
            let wanted = found.into_iter().filter(|it| {
                let is_usable = write::wire_address("Cc", it.address(), true).is_ok();
                (is_needed || is_usable)
                    && (field == TO && only_own || !own.contains(&key(it)))
                    && seen.insert(key(it))
            });
            let clean = |it: Mailbox<'_>| {
                Mailbox::new(it.address().to_owned())
                    .with_name(one_line(it.name().unwrap_or_default()))
            };
            let wanted: Vec<_> = wanted.map(clean).map(Address::Mailbox).collect();
            lists[field].splice(..0, wanted);
        }
    }

    /// Adds the original below the caller's text and HTML, with the files that it needs.
    pub(super) fn quote_in(&self, content: &mut Content<'a>) {
        let (message, forwards) = (self.message, self.purpose == Purpose::Forward);
        let heading = if forwards { self.summary() } else { self.attribution() };
        let (old_text, old_html) = (message.text().unwrap_or_default(), message.html());
        if forwards && old_html.is_some() && content.html.is_none() {
            content.html = Some(html::from_text(content.text.get_or_insert_default()).into());
        }
        if let Some(own) = &mut content.html {
            let old = old_html
                .as_deref()
                .map_or_else(|| html::from_text(&old_text), |it| html::body(it).to_owned());
            let old = if forwards {
                old
            } else {
                format!("<blockquote type=\"cite\">{old}</blockquote>")
            };
            let end = html::body_end(own);
            own.to_mut().insert_str(end, &format!("\n<br>{}\n{old}\n", html::from_text(&heading)));
        }
        if content.text.is_some() || content.html.is_none() {
            let text = content.text.get_or_insert_default().to_mut();
            if !text.is_empty() {
                text.push_str(if text.ends_with('\n') { "\n" } else { "\n\n" });
            }
            text.push_str(&heading);
            for line in old_text.lines() {
                let is_tight = line.is_empty() || line.starts_with('>');
                text.extend([
                    if forwards {
                        ""
                    } else if is_tight {
                        ">"
                    } else {
                        "> "
                    },
                    line,
                    "\n",
                ]);
            }
        }
        let shows_images = content.html.is_some() && old_html.is_some();
        let files = message
            .attachments()
            .filter(|it| forwards || shows_images && it.is_inline() && it.content_id().is_some());
        content.attachments.splice(..0, files);
    }

    fn attribution(&self) -> String {
        let author =
            self.message.from().next().map_or("Someone".into(), |it| one_line(&it.to_string()));
        match self.written_date() {
            Some(date) => format!("On {date}, {author} wrote:\n"),
            None => format!("{author} wrote:\n"),
        }
    }

    fn written_date(&self) -> Option<String> {
        let mut field = Vec::new();
        write::date(&mut field, "", self.message.date()?);
        Some(one_line(String::from_utf8_lossy(&field).trim_start_matches(':')))
    }

    fn summary(&self) -> String {
        let mut summary = String::from("---------- Forwarded message ----------\n");
        for name in ["From", "Date", "Subject", "To", "Cc"] {
            for field in self.message.header().fields_named(name) {
                let _ = writeln!(summary, "{name}: {}", one_line(&field.text()));
            }
        }
        summary + "\n"
    }
}
