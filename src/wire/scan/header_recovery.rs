//! Tells a field from other lines, and a damaged header from a body (RFC 7103 §7.2).

use super::window::{Pending, Window, is_blank};
use crate::limits::MAX_LINE;
use crate::simd;

/// How far past a stray line to look for more of the header.
const LOOK_AHEAD: usize = 16 << 10;

/// The names without a hyphen that mark a line as a field rather than prose.
const PLAIN_NAMES: [&str; 9] =
    ["from", "to", "cc", "bcc", "subject", "date", "received", "references", "sender"];

/// The end of the name and the offset of the colon, if a field starts at `at`.
#[inline(always)]
pub(super) fn name_at(window: Window<'_>, at: usize) -> Result<Option<(usize, usize)>, Pending> {
    let tail = window.tail(at);
    let name_end = at + simd::name_length(&tail[..tail.len().min(MAX_LINE)]);
    // A boundary may hold a colon, so dashes rule out a field.
    if window.has(at, b"--")? || name_end == at {
        return Ok(None);
    }
    if window.byte(name_end)? == Some(b':') {
        return Ok(Some((name_end, name_end)));
    }
    let colon = window.skip(name_end, is_blank)?;
    Ok((window.byte(colon)? == Some(b':')).then_some((name_end, colon)))
}

/// How far the header certainly goes on past the stray line at `at`, or `None` if the body
/// starts with that line. `above` is the field before it.
#[cold]
pub(super) fn header_resumes(
    window: Window<'_>,
    at: usize,
    above: Option<&[u8]>,
    cr_breaks: bool,
) -> Result<Option<usize>, Pending> {
    match window.cut(at + LOOK_AHEAD) {
        Some(window) => Ok(look_ahead(window, at, above, cr_breaks).unwrap_or(None)),
        None => look_ahead(window, at, above, cr_breaks),
    }
}

fn look_ahead(
    window: Window<'_>,
    stray: usize,
    above: Option<&[u8]>,
    cr_breaks: bool,
) -> Result<Option<usize>, Pending> {
    if window.has(stray, b"--")? {
        return Ok(None);
    }
    let mut at = window.next_line(stray, cr_breaks)?;
    if above.is_some_and(|above| continues(above, window.slice(stray..at))) {
        return Ok(Some(at));
    }
    let (mut fields, mut strays) = (0, 1);
    while window.byte(at)?.is_some() && !window.has(at, b"--")? {
        if window.break_at(at, cr_breaks)?.is_some() {
            // Prose has lines like "Note: …" too, so unfamiliar names need more support.
            return Ok((above.is_some() && fields > 0 && strays == 1).then_some(at));
        }
        match name_at(window, at)? {
            Some((end, _)) if is_familiar(window.slice(at..end)) => return Ok(Some(at)),
            Some((_, colon)) if !window.has(colon, b"://")? => fields += 1,
            _ if fields > 0 && window.byte(at)?.is_some_and(is_blank) => {}
            _ => strays += 1,
        }
        at = window.next_line(at, cr_breaks)?;
    }
    Ok(None)
}

/// Whether `line` is a parameter, address or encoded word whose fold lost its indent.
pub(super) fn continues(above: &[u8], line: &[u8]) -> bool {
    let name = line.iter().take_while(|&&b| b.is_ascii_alphanumeric() || b"-*".contains(&b));
    let end = &above[above.len().saturating_sub(MAX_LINE)..];
    match end.trim_ascii_end() {
        [.., b';'] => line.get(name.count()) == Some(&b'='),
        [.., b','] => line.contains(&b'@'),
        _ if starts_with(above, "Content-Type:") || starts_with(above, "Content-Disposition:") => {
            ["=?", "boundary=", "charset=", "filename=", "name="]
                .iter()
                .any(|it| starts_with(line, it))
        }
        _ => line.starts_with(b"=?"),
    }
}

fn starts_with(bytes: &[u8], prefix: &str) -> bool {
    bytes.get(..prefix.len()).is_some_and(|start| start.eq_ignore_ascii_case(prefix.as_bytes()))
}

fn is_familiar(name: &[u8]) -> bool {
    let hyphenated = name.contains(&b'-')
        && name[0].is_ascii_alphabetic()
        && name.iter().all(|&byte| byte.is_ascii_alphanumeric() || byte == b'-');
    hyphenated || PLAIN_NAMES.iter().any(|plain| name.eq_ignore_ascii_case(plain.as_bytes()))
}
