//! The base subject, by which messages are sorted and threaded (RFC 5256 §2.1).

use super::Header;

impl Header<'_> {
    /// The Subject without `Re:`, `Fwd:`, `(fwd)` and `[list]` tags, and with single spaces.
    ///
    /// This is exactly the base subject of RFC 5256, as IMAP servers work it out, so other
    /// languages' prefixes stay.
    ///
    /// ```
    /// let message = mimewright::Message::parse(b"Subject: Re: [plots] Fwd: Seeds (fwd)\n\n")?;
    /// assert_eq!(message.base_subject().unwrap(), "Seeds");
    /// # Ok::<(), mimewright::ParseError>(())
    /// ```
    pub fn base_subject(&self) -> Option<String> {
        let subject = self.subject()?;
        let words: Vec<_> = subject.split_ascii_whitespace().collect();
        Some(base(&words.join(" ")).to_owned())
    }
}

fn base(mut subject: &str) -> &str {
    loop {
        subject = without_leaders(without_trailers(subject));
        // `subj-fwd = subj-fwd-hdr subject subj-fwd-trl`
        match after(subject, "[fwd:").and_then(|rest| rest.strip_suffix(']')) {
            Some(forwarded) => subject = forwarded,
            None => return subject,
        }
    }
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

/// `subj-leader = (*subj-blob subj-refwd) / WSP`, and each `subj-blob` that is not all there is.
fn without_leaders(mut subject: &str) -> &str {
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
    let rest = ["re", "fwd", "fw"].iter().find_map(|word| after(subject, word))?.trim_ascii_start();
    after_blob(rest).unwrap_or(rest).strip_prefix(':')
}

/// `subj-blob = "[" *BLOBCHAR "]" *WSP`
fn after_blob(subject: &str) -> Option<&str> {
    let rest = subject.strip_prefix('[')?.trim_start_matches(|c| c != '[' && c != ']');
    Some(rest.strip_prefix(']')?.trim_ascii_start())
}

/// What follows `prefix`, in any case, at the start of `text`.
pub(super) fn after<'a>(text: &'a str, prefix: &str) -> Option<&'a str> {
    let (start, rest) = text.split_at_checked(prefix.len())?;
    start.eq_ignore_ascii_case(prefix).then_some(rest)
}

#[cfg(test)]
mod tests {
    use super::base;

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
            assert_eq!(base(subject), expected, "{subject}");
        }
    }
}
