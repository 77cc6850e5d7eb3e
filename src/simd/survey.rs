//! One pass over a body that finds all that the choice of its encoding needs.

const LONGEST_LINE: usize = 998;

/// What stands between a body and the 7bit domain (RFC 2045 §2.7 to §2.9).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Survey {
    pub(crate) eight_bit: bool,
    pub(crate) nul: bool,
    pub(crate) bare_cr: bool,
    pub(crate) bare_lf: bool,
    /// A line is over 998 bytes without its LF or CRLF.
    pub(crate) long_line: bool,
    /// How many bytes quoted-printable text must escape, not counting blanks that end a line.
    pub(crate) escapes: usize,
}

impl Survey {
    pub(crate) fn of(body: &[u8]) -> Self {
        let mut survey = Self::default();
        for line in body.split_inclusive(|&byte| byte == b'\n') {
            let bare = line.strip_suffix(b"\n");
            let full = line.strip_suffix(b"\r\n");
            let text = full.or(bare).unwrap_or(line);
            survey.bare_lf |= bare.is_some() && full.is_none();
            survey.long_line |= text.len() > LONGEST_LINE;
            survey.eight_bit |= !text.is_ascii();
            survey.nul |= text.contains(&0);
            survey.bare_cr |= text.contains(&b'\r');
            survey.escapes += text
                .iter()
                .filter(|byte| !matches!(byte, b'\t' | b' '..=b'<' | b'>'..=b'~'))
                .count();
        }
        survey
    }
}
