//! Attributions, such as `On 3 May 2024, Kim Roe wrote:`, and the shapes of their parts.

use std::ops::Range;

use super::line::Line;
use super::words::{self, Meaning, is_blank};
use super::{Evidence, Introduction};
use crate::header::address::prose::addresses;
use crate::header::lexical::split_while;

/// The most bytes on a line of an attribution. A link can double the length of an address.
const LONGEST_LINE: usize = 400;

/// What is known of the text below an attribution.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Below {
    Nothing,
    /// It is a quote, by its marks or its heading.
    Quote,
    /// The markup of a mail program says that an earlier mail starts with this line.
    Declared,
}

/// The attribution that ends with `last`, and starts no earlier than `floor`.
pub(super) fn ending_at(last: Line<'_>, floor: usize, below: Below) -> Option<Introduction<'_>> {
    let is_groupwise = last.depth == 3 && last.content.ends_with(">>>");
    let is_closed = last.ends_in_colon() || last.content.ends_with("--") || is_groupwise;
    let may_stay_open = below == Below::Quote && !last.content.ends_with(['.', '?', '!', ',']);
    if !(is_closed || may_stay_open) || last.content.len() > LONGEST_LINE {
        return None;
    }
    let mut first = last;
    for above in last.above(floor).take(2) {
        if !is_wrapped_from(above, first, last) {
            break;
        }
        first = above;
    }
    let text = first.through(last);
    let has_date = has_date(text);
    if !has_date && (!is_closed || below == Below::Nothing && !text.contains('<')) {
        return None;
    }
    let has_address = mailbox_in(text).is_some();
    let (has_time, verb) = (has_time(text), words::find(Meaning::Wrote, text));
    let is_stamped = has_date && has_time;
    let name = || name_in(text, verb.clone());
    // "As I wrote on 3 May, the fix is this:" goes on after its verb, to no name or date.
    let ends_well = |verb: &Range<usize>| {
        let after = text[verb.end..].trim_end_matches(|it: char| !it.is_alphanumeric());
        after.trim().rsplit_once(' ').is_none_or(|it| !it.1.starts_with(char::is_lowercase))
    };
    let is_signed = verb.as_ref().is_some_and(|it| has_address || ends_well(it) && is_name(name()));
    let evidence = match below {
        _ if is_closed && has_date && has_address && is_signed || is_groupwise && is_stamped => {
            Evidence::Certain
        }
        Below::Declared if has_date || has_address || verb.is_some() => Evidence::Certain,
        Below::Nothing if is_signed && (is_stamped || text.contains('<')) => Evidence::Likely,
        Below::Nothing | Below::Declared => return None,
        Below::Quote if !is_closed => {
            let is_last =
                last.content.ends_with(['>', '<']) || verb.as_ref().is_some_and(ends_well);
            (has_date && (has_address || is_signed) && is_last).then_some(Evidence::Likely)?
        }
        Below::Quote if is_stamped && (has_address || is_signed) => Evidence::Certain,
        Below::Quote => {
            // The verb of an unknown language may follow the name.
            let starts_with_name =
                || name().starts_with(char::is_uppercase) && name().split(' ').count() < 6;
            let is_likely = is_signed
                || is_stamped && (verb.as_ref().is_some_and(ends_well) || starts_with_name())
                || has_address && (has_date || has_time || is_name(name()));
            is_likely.then_some(Evidence::Likely)?
        }
    };
    Some(Introduction::new(first, last, evidence))
}

/// The attribution that starts with `first`, within a quote or below a heading.
pub(super) fn starting_at(first: Line<'_>) -> Option<Introduction<'_>> {
    let lines = first.and_below().take(3).take_while(|it| it.depth == first.depth && it.has_text());
    let mut found = lines.filter(|it| it.ends_in_colon() || it.content.ends_with(">>>"));
    ending_at(found.next()?, first.start, Below::Quote).filter(|it| it.first.start == first.start)
}

/// Whether the attribution from `first` to `last` starts on the line `above`. That line must add
/// the date or the address, or it is the author's.
fn is_wrapped_from(above: Line<'_>, first: Line<'_>, last: Line<'_>) -> bool {
    let (start, rest) = (above.content, first.through(last));
    if above.depth != first.depth
        || start.is_empty()
        || start.len() > LONGEST_LINE
        || start.ends_with(['.', '?', '!']) && !start.contains('<')
    {
        return false;
    }
    let adds_address = start.contains('<') && !rest.contains('<');
    let adds_date = || {
        has_date(start)
            && !has_date(rest)
            && (has_time(start) || has_time(rest) || start.contains('<'))
    };
    let is_cut = || {
        let next_word = first.content.split(' ').next().unwrap_or_default();
        // Sylpheed always breaks the line after the zone.
        let zone = start.rsplit(' ').find(|it| !it.starts_with('(')).unwrap_or_default();
        above.is_full(next_word)
            || start.ends_with('<')
            || first.content.starts_with(['<', '('])
            || zone.len() == 5 && zone.starts_with(['+', '-'])
    };
    adds_address
        && (start.ends_with('<') || name_in(rest, words::find(Meaning::Wrote, rest)).is_empty())
        || (adds_date()
            || adds_address
                && has_time(rest)
                && !has_time(start)
                && start.contains(char::is_numeric))
            && is_cut()
}

/// The first address in `text` whose domain has a dot, unlike Notes' `Kim Roe@ACME`.
pub(super) fn mailbox_in(text: &str) -> Option<Range<usize>> {
    addresses(text)
        .find(|it| text[it.clone()].rsplit('@').next().is_some_and(|it| it.contains('.')))
}

/// The part of an attribution that names the author, by its place beside the address or the `verb`.
pub(super) fn name_in(text: &str, verb: Option<Range<usize>>) -> &str {
    let is_digit = |it: char| it.is_ascii_digit();
    let verb = verb.unwrap_or(text.len()..text.len());
    let after_verb = text[verb.end..].split([':', '(']).next().unwrap_or_default();
    let head = match mailbox_in(text) {
        Some(address) if address.start > verb.end => &text[verb.end..address.start],
        Some(address) => &text[..address.start],
        None if after_verb.contains(char::is_uppercase) && !after_verb.contains(is_digit) => {
            after_verb
        }
        None => &text[..verb.start],
    };
    let head = head.trim_end_matches(|it| is_blank(it) || "<([,".contains(it));
    if let Some(quoted) = head.strip_suffix(['"', '»', '”', '“']) {
        return quoted.rsplit(['"', '«', '„', '“']).next().unwrap_or_default().trim();
    }
    // The name follows the last number of the date, its zone, and any words in lower case.
    let mut words = head.split_whitespace();
    let is_in_date = |word: &&str| {
        word.trim_start_matches(char::is_uppercase)
            .starts_with(|it| is_digit(it) || "+-".contains(it))
    };
    let date = words.clone().rfind(is_in_date);
    let after_date =
        words.by_ref().skip_while(|it| date.is_some_and(|date| it.as_ptr() <= date.as_ptr()));
    let mut words = after_date
        .skip_while(|it| matches!(it.trim_end_matches(','), "AM" | "PM" | "Uhr" | ">"))
        .peekable();
    words.next_if(|it| date.is_some() && it.ends_with(',') && !it.contains(char::is_lowercase));
    let fallback = words.peek().copied();
    let first = words.find(|it| date.is_none() || !it.starts_with(char::is_lowercase)).or(fallback);
    first.map_or("", |it| &head[it.as_ptr().addr() - head.as_ptr().addr()..])
}

/// Whether `text` could be a name: one word, or a few of which the outer ones are capitalised.
/// "the server" and "My bank" are not.
pub(super) fn is_name(text: &str) -> bool {
    let mut words = text.split_whitespace();
    let is_capitalised = |word: &str| !word.starts_with(char::is_lowercase);
    match (words.next(), words.next_back()) {
        (Some(first), Some(last)) => {
            is_capitalised(first) && is_capitalised(last) && words.nth(4).is_none()
        }
        (first, _) => first.is_some(),
    }
}

/// Whether `test` holds of a run of digits, given the run and what follows it.
fn any_number(mut rest: &[u8], test: impl Fn(&[u8], &[u8]) -> bool) -> bool {
    while let Some(start) = rest.iter().position(u8::is_ascii_digit) {
        let digits;
        (digits, rest) = split_while(&rest[start..], |it| it.is_ascii_digit());
        if test(digits, rest) {
            return true;
        }
    }
    false
}

/// The digits that follow one of the `joints` at the start of `text`, and the rest.
fn joined<'t>(text: &'t [u8], joints: &[u8; 3]) -> (&'t [u8], &'t [u8]) {
    match text {
        [joint, rest @ ..] if joints.iter().any(|it| it == joint) => {
            split_while(rest, |it| it.is_ascii_digit())
        }
        _ => (&[], text),
    }
}

/// Whether `text` has a year, or a date in figures such as `3/5/24`.
pub(super) fn has_date(text: &str) -> bool {
    any_number(text.as_bytes(), |digits, rest| match digits {
        [b'1', b'9', _, _] | [b'2', b'0' | b'5', _, _] => true,
        [_] | [_, _] => {
            let (second, rest) = joined(rest, b"/.-");
            matches!(second.len(), 1 | 2) && joined(rest, b"/.-").0.len() == 2
        }
        _ => false,
    })
}

/// Whether `text` has a time of day, such as `9:15` or `09.15`.
pub(super) fn has_time(text: impl AsRef<[u8]>) -> bool {
    any_number(text.as_ref(), |hour, rest| {
        let (minute, rest) = joined(rest, b":.h");
        hour.len() <= 2 && matches!(minute, [b'0'..=b'5', _]) && !rest.starts_with(b"/")
    })
}
