//! The `Re:` or `Fwd:` subject and the ids that tie a message to its thread (RFC 5322 §3.6.4–5).

use std::borrow::Cow;
use std::collections::HashSet;

use crate::header::{FieldError, write};
use crate::wire::Header;

/// What mail programs put before the subject of a reply, in lower case.
const REPLY_PREFIXES: &[&str] = &[
    "re",
    "ré",
    "aw",
    "antw",
    "antwort",
    "sv",
    "svar",
    "vs",
    "r",
    "rif",
    "res",
    "odp",
    "ynt",
    "vá",
    "atb",
    "bls",
    "απ",
    "σχετ",
    "отв",
    "ответ",
    "відп",
    "השב",
    "תשובה",
    "رد",
    "回复",
    "回覆",
    "答复",
    "答覆",
    "返信",
    "답장",
    "회신",
    "trả lời",
    "ตอบกลับ",
];

/// The same for a forward.
const FORWARD_PREFIXES: &[&str] = &[
    "fwd",
    "fw",
    "wg",
    "tr",
    "i",
    "rv",
    "enc",
    "doorst",
    "vb",
    "vl",
    "pd",
    "ilt",
    "πρθ",
    "пересл",
    "转发",
    "轉寄",
    "転送",
    "전달",
];

/// About how many bytes of ids References may hold. Some providers refuse a field of 4 KB.
const LONGEST_REFERENCES: usize = 1900;

/// The subject with one prefix, in place of all of its kind. Tags such as `[team]` stay, each once.
pub(super) fn subject(old: &str, is_forwarded: bool) -> String {
    let (own, known) =
        if is_forwarded { ("Fwd:", FORWARD_PREFIXES) } else { ("Re:", REPLY_PREFIXES) };
    // `rest` follows the last prefix, and `tags` came before that one. `unread` looks ahead.
    let (mut tags, mut ahead, mut rest, mut unread) = (Vec::new(), Vec::new(), old, old);
    loop {
        let tag = split_tag(unread);
        if let Some((tag, after)) = tag.filter(|(_, after)| !after.is_empty()) {
            ahead.push(tag);
            unread = after;
        } else if let Some(after) = after_prefix(unread, known).or_else(|| unwrapped(unread, known))
        {
            tags.append(&mut ahead);
            (rest, unread) = (after, after);
        } else {
            ahead.extend(tag.map(|(tag, _)| tag));
            break;
        }
    }
    let mut seen: HashSet<_> = ahead.into_iter().collect();
    tags.retain(|&tag| seen.insert(tag));
    [&[own], &*tags, &[rest]].concat().join(" ").trim_end().to_owned()
}

fn split_tag(text: &str) -> Option<(&str, &str)> {
    let end = text.strip_prefix('[')?.find(['[', ']'])? + 2;
    text[..end].ends_with(']').then(|| (&text[..end], text[end..].trim_start()))
}

/// The subject inside `[Fwd: …]` (RFC 5256 §2.1).
fn unwrapped<'t>(text: &'t str, known: &[&str]) -> Option<&'t str> {
    after_prefix(text.strip_prefix('[')?.strip_suffix(']')?.trim_end(), known)
}

/// What follows a prefix such as `Re:`, `RE :`, `Re[2]:` or `Re^2:`.
fn after_prefix<'t>(text: &'t str, known: &[&str]) -> Option<&'t str> {
    let (prefix, rest) = text.split_once([':', '：'])?;
    let is_trim = |c: char| c.is_ascii_digit() || c.is_whitespace() || "[]()^*".contains(c);
    let word = prefix.trim_end_matches(is_trim);
    // A bare number is no count: `R2: results` keeps its start.
    let is_numbered = prefix[word.len()..].starts_with(|c: char| c.is_ascii_digit());
    (!is_numbered && known.contains(&&*word.to_lowercase())).then(|| rest.trim_start())
}

/// The Message-ID with the blanks that reading takes out, since other programs compare ids as
/// they stand. A fold is still taken out: a relay has forced that in.
pub(super) fn received_id(original: Header<'_>) -> Option<Cow<'_, str>> {
    let as_written = || {
        let field = str::from_utf8(original.field("Message-ID")?.raw()).ok()?;
        let id = field.split_once(':')?.1.trim().strip_prefix('<')?.strip_suffix('>')?;
        (id.trim().contains(' ') && write::can_cite(id, true)).then(|| id.trim().into())
    };
    as_written().or_else(|| original.message_id())
}

pub(super) fn write_ids(
    out: &mut Vec<u8>,
    original: Header<'_>,
    is_wanted: impl Fn(&str) -> bool,
    utf8: bool,
) -> Result<(), FieldError> {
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
        if !ids.is_empty() && is_wanted(name) {
            write::cited_ids(out, name, ids)?;
        }
    }
    Ok(())
}
