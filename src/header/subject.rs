//! Subjects: the base subject of RFC 5256, and the prefixes of replies and forwards.

use std::collections::HashSet;

/// The steps of RFC 5256 §2.1, on a subject that is decoded and has single spaces.
pub(crate) fn base_subject_of(mut subject: &str) -> &str {
    loop {
        subject = without_leaders(without_trailers(subject));
        match inside_fwd(subject) {
            Some(forwarded) => subject = forwarded,
            None => return subject,
        }
    }
}

/// Whether finding the base subject removes a `Re:`, a `Fwd:` or a `(fwd)` (RFC 5256 §3).
pub(crate) fn is_reply_or_forward(subject: &str) -> bool {
    let mut rest = subject.trim_ascii();
    let has_trailer = without_trailers(rest).len() < rest.len();
    while let Some(after) = after_blob(rest).filter(|it| !it.is_empty()) {
        rest = after;
    }
    has_trailer || after_refwd(rest).is_some() || inside_fwd(rest).is_some()
}

/// `subj-fwd = subj-fwd-hdr subject subj-fwd-trl`
fn inside_fwd(subject: &str) -> Option<&str> {
    strip_prefix_ignore_case(subject, "[fwd:")?.strip_suffix(']')
}

/// `subj-trailer = "(fwd)" / WSP`
fn without_trailers(mut subject: &str) -> &str {
    loop {
        subject = subject.trim_ascii_end();
        match subject.split_at_checked(subject.len().saturating_sub("(fwd)".len())) {
            Some((rest, end)) if end.eq_ignore_ascii_case("(fwd)") => subject = rest,
            _ => return subject,
        }
    }
}

/// `subj-leader = (*subj-blob subj-refwd) / WSP`
///
/// A leading `subj-blob` such as `[list]` goes too, unless nothing would be left.
pub(crate) fn without_leaders(mut subject: &str) -> &str {
    loop {
        subject = subject.trim_ascii_start();
        match after_refwd(subject).or_else(|| after_blob(subject).filter(|rest| !rest.is_empty())) {
            Some(rest) => subject = rest,
            None => return subject,
        }
    }
}

/// `subj-refwd = ("re" / ("fw" ["d"])) *WSP [subj-blob] ":"`
fn after_refwd(subject: &str) -> Option<&str> {
    let rest = ["re", "fwd", "fw"].iter().find_map(|it| strip_prefix_ignore_case(subject, it))?;
    let rest = rest.trim_ascii_start();
    after_blob(rest).unwrap_or(rest).strip_prefix(':')
}

/// `subj-blob = "[" *BLOBCHAR "]" *WSP`
fn after_blob(subject: &str) -> Option<&str> {
    let rest = subject.strip_prefix('[')?.trim_start_matches(|c| c != '[' && c != ']');
    Some(rest.strip_prefix(']')?.trim_ascii_start())
}

pub(crate) fn strip_prefix_ignore_case<'a>(text: &'a str, prefix: &str) -> Option<&'a str> {
    let (start, rest) = text.split_at_checked(prefix.len())?;
    start.eq_ignore_ascii_case(prefix).then_some(rest)
}

/// What a subject says that its message is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Prefix {
    Reply,
    Forward,
}

/// The first prefix of a subject, after any list tags, or else Pine's `(fwd)` at its end.
pub(crate) fn prefix_of(subject: &str) -> Option<Prefix> {
    let mut rest = subject.trim();
    while let Some((_, after)) = split_tag(rest).filter(|(_, after)| !after.is_empty()) {
        rest = after;
    }
    if after_prefix(rest, REPLY_PREFIXES).is_some() {
        return Some(Prefix::Reply);
    }
    let is_forward = after_prefix(rest.trim_start_matches('['), FORWARD_PREFIXES).is_some()
        || without_trailers(rest).len() < rest.len();
    is_forward.then_some(Prefix::Forward)
}

/// The base subject, less the prefixes of other languages too.
pub(crate) fn without_prefixes(mut subject: &str) -> &str {
    loop {
        subject = base_subject_of(subject);
        match [REPLY_PREFIXES, FORWARD_PREFIXES].iter().find_map(|it| after_prefix(subject, it)) {
            Some(rest) => subject = rest,
            None => return subject,
        }
    }
}

/// The subject with one `Re:` or `Fwd:` in place of all such prefixes. List tags stay, each once:
/// `[team] AW: [team] Plan` becomes `Re: [team] Plan`.
pub(crate) fn prefixed_subject(old: &str, is_forwarded: bool) -> String {
    let (own, known) =
        if is_forwarded { ("Fwd:", FORWARD_PREFIXES) } else { ("Re:", REPLY_PREFIXES) };
    // `rest` is the text after the last prefix so far, and `tags` are the list tags before it.
    // `ahead` has the tags at the start of `rest`, and `unread` the text after those.
    let (mut tags, mut ahead, mut rest, mut unread) = (Vec::new(), Vec::new(), old, old);
    loop {
        let tag = split_tag(unread);
        if let Some((tag, after)) = tag.filter(|(_, after)| !after.is_empty()) {
            ahead.push(tag);
            unread = after;
        } else if let Some(after) =
            after_prefix(unread, known).or_else(|| inside_brackets(unread, known))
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
fn inside_brackets<'t>(text: &'t str, known: &[&str]) -> Option<&'t str> {
    after_prefix(text.strip_prefix('[')?.strip_suffix(']')?.trim_end(), known)
}

/// What follows a prefix such as `Re:`, `RE :`, `Re[2]:` or `Re^2:`.
fn after_prefix<'t>(text: &'t str, known: &[&str]) -> Option<&'t str> {
    let (prefix, rest) = text.split_once([':', '：'])?;
    let is_trim = |c: char| c.is_ascii_digit() || c.is_whitespace() || "[]()^*".contains(c);
    let word = prefix.trim_end_matches(is_trim);
    // A number directly after the word is not a reply count: `R2: results` keeps its start.
    let is_numbered = prefix[word.len()..].starts_with(|c: char| c.is_ascii_digit());
    (!is_numbered && known.contains(&&*word.to_lowercase())).then(|| rest.trim_start())
}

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

/// What mail programs put before the subject of a forward, in lower case.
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
    "i̇lt",
    "videresend",
    "redir.",
    "πρθ",
    "пересл",
    "转发",
    "轉寄",
    "転送",
    "전달",
];

#[cfg(test)]
mod tests {
    use super::base_subject_of;

    #[test]
    fn prefixes_tags_and_trailers_are_removed() {
        for (subject, expected) in [
            ("RE: re:Fw : FWD[2]: Plan", "Plan"),
            ("[a] [b] Re: [c] Plan [d] (FWD) (fwd)", "Plan [d]"),
            ("[Fwd: Re: [fwd: Plan] (fwd)]", "Plan"),
            ("Re: [a] [only]", "[only]"),
            ("[a] Re:", ""),
            ("Rent: [due", "Rent: [due"),
            ("AW: Plän", "AW: Plän"),
            ("[a[b]] ééé", "[a[b]] ééé"),
        ] {
            assert_eq!(base_subject_of(subject), expected, "{subject}");
        }
    }
}
