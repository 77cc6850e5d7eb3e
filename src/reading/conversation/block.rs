//! Header blocks: the fields of an earlier mail as Outlook, Notes and forwards show them, and the
//! headings above them.

use std::borrow::Cow;

use super::attribution::{self, has_date, has_time, is_name};
use super::line::Line;
use super::words::Meaning::{self, *};
use super::words::{self, is_blank, is_decoration};
use super::{Evidence, Introduction};

/// The most lines of a block, of which a list of recipients takes nearly all.
const MOST_LINES: usize = 120;
const MOST_FIELDS: usize = 16;
/// The most bytes of a label, and of a heading or a line with just a name or a date.
const LONGEST_LABEL: usize = 64;
const LONGEST_HEADING: usize = 120;

/// The heading or the block that `line` begins. It may take in lines above, down to `floor`.
/// `is_subject` tells the subject of the message itself, which a block tends to repeat.
pub(super) fn at<'t>(
    line: Line<'t>,
    floor: usize,
    is_subject: &dyn Fn(&str) -> bool,
) -> Option<Introduction<'t>> {
    if let Some(headed) = with_heading(line, is_subject) {
        return Some(headed);
    }
    let above = |first: Line<'t>| first.above(floor).find(Line::has_text);
    let is_headed = || above(line).is_some_and(is_unknown_heading);
    let mut block = may_start_fields(line)
        .then(|| of_outlook(line, &is_headed, is_subject))
        .flatten()
        .or_else(|| of_notes(line, floor))
        .or_else(|| of_notes_in_columns(line, floor))?;
    match above(block.first) {
        Some(above) if above.is_rule() || is_unknown_heading(above) => block.first = above,
        Some(above) if is_pasted_below(above, block.first) => block.evidence = Evidence::Doubtful,
        None if block.evidence == Evidence::Likely
            && block.first.is_at_top()
            && block.field(From).is_some_and(|it| it.contains('@')) =>
        {
            block.evidence = Evidence::Certain;
        }
        _ => {}
    }
    Some(block)
}

fn is_stamp(text: &str) -> bool {
    has_date(text) && has_time(text)
}

/// Whether a line has a known label, or an unknown one with a time in a field just below.
fn may_start_fields(line: Line<'_>) -> bool {
    let is_stamped = |it: Line<'_>| split_field(it.content).is_some_and(|it| has_time(it.1));
    let Some((label, _)) = split_field(line.content) else { return row_in(line).is_some() };
    // What is not capitalised is code, and a hyphen makes a trailer such as Signed-off-by.
    words::field_named(label) != Unknown
        || !label.starts_with(|it: char| it.is_ascii_lowercase())
            && !label.bytes().any(|it| it == b'-')
            && line.below().take(2).any(is_stamped)
}

/// Whether a line above a block is its heading, by its dashes or by standing within the quote.
fn is_unknown_heading(line: Line<'_>) -> bool {
    let text = line.content.trim_matches('*');
    // Notes sums up the mail, with no blanks within or after the dashes as an author would type:
    // `Kim Roe ---05/13/2024 09:15:00 AM---Is noon fine?`.
    let is_summary = || {
        let stamp = text.split_once(" ---").and_then(|it| it.1.split_once("---"));
        stamp.is_some_and(|(stamp, rest)| {
            stamp.len() < 30 && stamp.trim() == stamp && !rest.starts_with(' ') && is_stamp(stamp)
        })
    };
    text.starts_with("--") && text.ends_with("--") && text.contains(char::is_alphabetic)
        || is_summary()
        || line.depth > 0 && line.ends_in_colon()
}

/// Whether the line above a block leads up to it, or is more of a header that the author pasted.
fn is_pasted_below(above: Line<'_>, first: Line<'_>) -> bool {
    let is_header = || {
        let mut folded = first.above(0).take(8).take_while(Line::has_text);
        let field = folded.find(|it| it.indent() <= first.indent());
        above.content.starts_with("From ")
            || field.and_then(|it| split_field(it.content)).is_some_and(|(label, _)| {
                label.contains('-') || words::field_named(label) == RawField
            })
    };
    above.ends_in_colon() || above.end == first.start && is_header()
}

/// A heading such as `-----Original Message-----`, with any block or attribution below it.
fn with_heading<'t>(line: Line<'t>, is_subject: &dyn Fn(&str) -> bool) -> Option<Introduction<'t>> {
    let is_ruled = line.content.trim_start_matches('*').starts_with("--");
    let is_sentence = line.ends_in_colon()
        && line.content.len() < LONGEST_HEADING
        && line.content.contains(|it: char| it == ' ' || !it.is_ascii());
    let title = (is_ruled || is_sentence).then(|| line.content.trim_start_matches(is_decoration));
    let title = title.filter(|it| it.starts_with(char::is_alphabetic))?;
    let heading = words::heading_of(title).filter(|it| *it != EndOfForward);
    let run_on = title.contains(':').then(|| run_on(line, title.split_once("--")?.1)).flatten();
    let found = run_on.or_else(|| {
        heading?;
        let mut below = line.below().filter(Line::has_text).take(4).peekable();
        // The dashes of a long heading wrap.
        let last = below.next_if(|it| is_ruled && it.is_rule()).unwrap_or(line);
        let next = below.peek().copied();
        next.and_then(|it| {
            of_outlook(it, &|| true, is_subject).or_else(|| attribution::starting_at(it))
        })
        .or_else(|| {
            below
                .find_map(|it| of_notes(it, last.end).or_else(|| of_notes_in_columns(it, last.end)))
        })
        .or_else(|| is_ruled.then(|| Introduction::new(line, last, Evidence::Certain)))
    })?;
    let says_forward = heading == Some(ForwardedMessage);
    Some(Introduction { first: line, says_forward, evidence: Evidence::Certain, ..found })
}

/// The block of Outlook and most others: From, Sent, To and Subject, in any order.
fn of_outlook<'t>(
    line: Line<'t>,
    is_headed: &dyn Fn() -> bool,
    is_subject: &dyn Fn(&str) -> bool,
) -> Option<Introduction<'t>> {
    let mut block = fields_from(line);
    if block.fields.first()?.0 == From && block.fields.len() == 1 {
        return run_on(line, line.content).or_else(|| is_headed().then_some(block));
    }
    let is_headed = block.fields.len() > 1 && is_headed();
    name_by_shape(&mut block.fields, is_headed, is_subject);
    let has = |meaning| block.field(meaning).is_some();
    let has_address = block.field(From)?.contains('@');
    // An itinerary has From, To and Date, and a memo Subject too, but neither an address nor Sent.
    let is_of_mail = has_address || has(Sent);
    let date = block.field(Sent).or(block.field(Date)).unwrap_or_default();
    let is_dated = has_time(date) || has_date(date) && is_of_mail;
    block.evidence = match (has(To), has(Subject)) {
        _ if is_headed && (is_of_mail || has(Subject)) => Evidence::Certain,
        _ if has(RawField) || block.fields[0].0 == Unknown => Evidence::Doubtful,
        (_, true) if is_dated && has(Sent) => Evidence::Certain,
        (true, true) if is_dated || has_address => Evidence::Likely,
        (true, false) if is_dated && is_of_mail => Evidence::Likely,
        _ if is_of_mail && block.fields.len() > 2 => Evidence::Doubtful,
        _ => return None,
    };
    Some(block)
}

/// Gives a meaning to the fields whose labels are in an unknown language, by their values.
fn name_by_shape(
    fields: &mut [(Meaning, Cow<'_, str>)],
    is_headed: bool,
    is_subject: &dyn Fn(&str) -> bool,
) {
    // A mail has one date, where a commit or a booking has two.
    let is_foreign = fields.iter().all(|it| matches!(it.0, Unknown | Cc))
        && fields.iter().filter(|it| is_stamp(&it.1)).count() == 1;
    let mut name = |meanings: &[Meaning], skipped, test: &dyn Fn(&str) -> bool| {
        let is_missing = !fields.iter().any(|it| meanings.contains(&it.0));
        let mut unknown = fields.iter_mut().skip(skipped).filter(|it| it.0 == Unknown);
        unknown.find(|it| is_missing && test(&it.1)).map(|it| it.0 = meanings[0]).is_some()
    };
    let has_subject = name(&[Subject], 1, is_subject);
    let is_dated = name(&[Date, Sent], 1, &is_stamp);
    // The fields of a form or a ticket have unknown labels among known ones.
    if is_headed || is_foreign && is_dated {
        let is_person = |it: &str| {
            it.contains('@') && it.contains(['<', '['])
                || has_subject && is_name(it) && !it.contains(char::is_numeric)
        };
        name(&[From], 0, &is_person);
        name(&[To], 1, &|it| it.contains('@') || has_subject);
    }
}

/// The fields from `first` on, as far as they go.
fn fields_from(first: Line<'_>) -> Introduction<'_> {
    let mut block = Introduction::new(first, first, Evidence::Certain);
    // The lines since the last field are more of it if a field follows, and else may be the body.
    let (mut pending, mut follows_gap) = (Vec::<Line<'_>>::new(), false);
    for line in first.and_below().take(MOST_LINES) {
        if !line.has_text() {
            if is_rest_of_block(&block, &pending) {
                pending.drain(..).for_each(|it| block.continue_field(it));
            }
            follows_gap = true;
            continue;
        }
        let last = block.fields.last();
        let awaits_value =
            last.is_some_and(|it| it.1.is_empty()) && split_field(block.last.content).is_none();
        match field_in(line) {
            _ if line.depth != first.depth || block.fields.len() == MOST_FIELDS => break,
            _ if follows_gap && !pending.is_empty() => break,
            Some((label @ (From | To | Cc | Date | Sent | Subject), _))
                if block.field(label).is_some() =>
            {
                break;
            }
            Some((label, value))
                if label != Unknown
                    || !follows_gap && !awaits_value && block.field(Subject).is_none() =>
            {
                pending.drain(..).for_each(|it| block.continue_field(it));
                block.fields.push((label, value.into()));
                (block.last, follows_gap) = (line, false);
            }
            _ if awaits_value => block.continue_field(line),
            _ if follows_gap || last.is_none_or(|it| it.0 == Unknown) => break,
            _ => pending.push(line),
        }
    }
    block
}

/// Whether the lines between the last field and a gap belong to the block. Some programs leave no
/// gap between the Subject and the body.
fn is_rest_of_block(block: &Introduction<'_>, lines: &[Line<'_>]) -> bool {
    let is_wrapped =
        |next: &Line<'_>| block.last.is_full(next.content.split(' ').next().unwrap_or_default());
    match (block.fields.last().map(|it| it.0), lines) {
        (Some(To | Cc), [next, ..]) => is_wrapped(next) || next.content.contains('@'),
        (_, [only]) => {
            is_wrapped(only) && block.last.content.len() < 80 || split_field(only.content).is_some()
        }
        _ => false,
    }
}

/// Fields that Yahoo and Samsung run together: `From: Kim <kim@example.com>To: Lee…`.
fn run_on<'t>(line: Line<'t>, text: &'t str) -> Option<Introduction<'t>> {
    let mut block = Introduction::new(line, line, Evidence::Certain);
    let mut start = 0;
    for (colon, _) in text.match_indices(':').take(2 * MOST_FIELDS) {
        let before = &text[start..colon];
        let capitals = before.char_indices().rev().take(16).filter(|it| it.1.is_uppercase());
        let labels = capitals.map(|(at, _)| (at, words::field_named(&before[at..])));
        let longest = labels.filter(|it| it.1 != Unknown && block.field(it.1).is_none()).last();
        let Some((at, label)) = longest else { continue };
        if let Some(open) = block.fields.last_mut() {
            open.1 = before[..at].into();
        }
        start = colon + 1;
        block.fields.push((label, text[start..].into()));
    }
    let is_dated = block.field(Sent).or(block.field(Date)).is_some_and(has_time);
    (is_dated && block.fields.len() > 3 && block.field(From).is_some()).then_some(block)
}

/// The form of Notes: a name, a line that ends in a time, and then To, cc and Subject.
fn of_notes(dated: Line<'_>, floor: usize) -> Option<Introduction<'_>> {
    let text = dated.content;
    let end = &text.as_bytes()[text.len().saturating_sub("09:15:00 AM CEST".len())..];
    if text.len() > LONGEST_HEADING || !has_time(end) || !has_date(text) {
        return None;
    }
    let is_to = |it: &Line<'_>| field_in(*it).is_some_and(|it| it.0 == To);
    // A From further down starts a block of its own, and the date is then the author's.
    let is_of_form = |it: &Line<'_>| field_in(*it).is_none_or(|it| it.0 != From);
    let mut block = fields_from(
        dated.below().filter(Line::has_text).take(4).take_while(is_of_form).find(is_to)?,
    );
    block.field(Cc).and(block.field(Subject)).filter(|_| block.field(From).is_none())?;
    block.first = dated;
    // `"Kim Roe" <kim@example.com> on 03/05/2024 10:15 AM` has the name and the date in one.
    let one_line = text
        .rsplit_once(" on ")
        .map(|(name, date)| (split_field(name).map_or(name, |it| it.1), date));
    block.fields.push((Date, one_line.map_or(text, |it| it.1).into()));
    let mut above = dated.above(floor).filter(Line::has_text).take(2);
    let is_sender = |it: &Line<'_>| {
        it.content.len() < LONGEST_HEADING && (is_name(it.content) || it.content.contains('@'))
    };
    if let Some((name, _)) = one_line {
        block.fields.push((From, name.into()));
    } else if let Some(name) = above.find(|it| field_in(*it).is_none()).filter(is_sender) {
        block.first = name;
        block.fields.push((From, name.content.into()));
    }
    Some(block)
}

/// The same as an indented table, with the name and the date to the left of the fields.
fn of_notes_in_columns(line: Line<'_>, floor: usize) -> Option<Introduction<'_>> {
    let is_row = |it: &Line<'_>| it.raw().starts_with("        ") || it.is_empty();
    let is_in_table = is_row(&line) && (line.content.contains("   To:") || is_stamp(line.content));
    let first = is_in_table
        .then(|| line.above(floor).take(8).take_while(is_row).filter(Line::has_text).last())?
        .unwrap_or(line);
    let mut block = Introduction::new(first, first, Evidence::Certain);
    let (mut left, mut is_dated) = ([String::new(), String::new()], false);
    for row in first.and_below().take(30).take_while(is_row).filter(Line::has_text) {
        let mut cells = row.content.split("   ").map(str::trim).filter(|it| !it.is_empty());
        if let Some(cell) = (row.indent() == first.indent()).then(|| cells.next()).flatten() {
            is_dated |= is_stamp(cell);
            // An address is cut wherever the column ends.
            left[usize::from(is_dated)].extend([
                if left[0].contains('<') && !left[0].contains('>') { "" } else { " " },
                cell,
            ]);
        }
        for cell in cells {
            let (label, value) = cell.split_once(':').unwrap_or((cell, ""));
            match (words::field_named(label), block.fields.last_mut()) {
                (label @ (To | Cc | Subject), _) => block.fields.push((label, value.into())),
                (_, Some(open)) => open.1.to_mut().extend([" ", cell]),
                (_, None) => return None,
            }
        }
        block.last = row;
    }
    block.field(To).and(block.field(Cc)).and(block.field(Subject))?;
    let [sender, date] = left;
    let sender = sender.split("Sent by").next().unwrap_or_default().to_owned();
    block.fields.extend([(From, sender.into()), (Date, date.into())]);
    Some(block)
}

/// The field that a line starts.
fn field_in(line: Line<'_>) -> Option<(Meaning, &str)> {
    let field = split_field(line.content).map(|(label, value)| (words::field_named(label), value));
    field.or_else(|| row_in(line))
}

/// A field without a colon, as Notes and NetEase set it in a table.
fn row_in(line: Line<'_>) -> Option<(Meaning, &str)> {
    let row = line.content.strip_prefix("| ").unwrap_or(line.content);
    let end = row.bytes().take(16).position(|it| matches!(it, b'\t' | b'|'));
    let (label, value) = row.split_at(end.unwrap_or(row.len()));
    let label = (2..16).contains(&label.len()).then(|| words::field_named(label))?;
    (label != Unknown).then(|| (label, value.trim_matches([' ', '\t', '|'])))
}

/// The label and the value of a line such as `From: Kim`, or in bold `*From:* Kim`.
fn split_field(line: &str) -> Option<(&str, &str)> {
    let line = line.strip_prefix('*').unwrap_or(line);
    let start = &line.as_bytes()[..line.len().min(LONGEST_LABEL)];
    // 0xef is the first byte of a fullwidth colon.
    let end = memchr::memchr2(b':', 0xef, start)?;
    let (label, value) =
        (line[..end].trim_end_matches('*'), line[end..].strip_prefix([':', '：'])?);
    let is_in_label =
        |it: u8| it.is_ascii_alphabetic() || !it.is_ascii() || b" -().*".contains(&it);
    let is_label = !value.starts_with(['/', ':'])
        && label.trim_end().bytes().filter(|&it| it == b' ').count() < 3
        && label.starts_with(char::is_alphabetic)
        && label.bytes().all(is_in_label);
    is_label.then(|| (label, value.trim_start_matches('*').trim_matches(is_blank)))
}
