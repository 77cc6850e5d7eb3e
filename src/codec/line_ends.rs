//! Converts between the line breaks of the wire and those of a saved file.

use std::borrow::Cow;

use crate::simd::{SLACK, line_ends as kernel};

/// Writes every line break as CRLF: LF, CR CR LF, and with `cr_breaks` each bare CR.
pub(crate) fn to_crlf(text: &[u8], cr_breaks: bool) -> Cow<'_, [u8]> {
    let mut start = 0;
    loop {
        let Some(bare) = kernel::find_bare(&text[start..]) else {
            return Cow::Borrowed(text);
        };
        start += bare;
        if cr_breaks || matches!(text[start..], [b'\n', ..] | [b'\r', b'\r', b'\n', ..]) {
            break;
        }
        start += 1;
    }
    let mut out = Vec::with_capacity(likely_size(text));
    out.extend_from_slice(&text[..start]);
    let mut converter = Converter::new(b"\r\n", cr_breaks);
    converter.push(&text[start..], &mut out);
    converter.finish(&mut out);
    Cow::Owned(out)
}

/// Drops every run of CRs that stands before an LF.
pub(crate) fn to_lf(text: Cow<'_, [u8]>) -> Cow<'_, [u8]> {
    match text {
        _ if kernel::find_crlf(&text).is_none() => text,
        Cow::Owned(mut text) => {
            kernel::drop_crs(&mut text);
            Cow::Owned(text)
        }
        Cow::Borrowed(text) => Cow::Owned(kernel::without_crs(text)),
    }
}

fn likely_size(text: &[u8]) -> usize {
    text.len() + text.len() / 16 + SLACK
}

/// Rewrites each line break that [`to_crlf`] recognises as `newline`, a chunk at a time.
#[derive(Clone, Debug)]
pub(crate) struct Converter {
    newline: &'static [u8],
    cr_breaks: bool,
    /// The CRs that an LF may still follow.
    crs: usize,
}

impl Converter {
    pub(crate) fn new(newline: &'static [u8], cr_breaks: bool) -> Self {
        Self { newline, cr_breaks, crs: 0 }
    }

    pub(crate) fn push(&mut self, mut input: &[u8], out: &mut Vec<u8>) {
        if out.capacity() - out.len() < input.len() {
            out.reserve(likely_size(input));
        }
        while let [byte, rest @ ..] = &input[self.bulk(input, out)..] {
            match byte {
                b'\n' => {
                    self.crs = 0;
                    out.extend_from_slice(self.newline);
                }
                b'\r' if self.crs < if self.cr_breaks { 1 } else { 2 } => self.crs += 1,
                b'\r' => out.extend_from_slice(self.bare_cr()),
                _ => {
                    self.finish(out);
                    out.push(*byte);
                }
            }
            input = rest;
        }
    }

    pub(crate) fn finish(&mut self, out: &mut Vec<u8>) {
        for _ in 0..std::mem::take(&mut self.crs) {
            out.extend_from_slice(self.bare_cr());
        }
    }

    fn bulk(&self, input: &[u8], out: &mut Vec<u8>) -> usize {
        if self.crs > 0 {
            0
        } else if self.newline == b"\r\n" {
            kernel::add_crs(input, out)
        } else {
            let end = memchr::memchr2(b'\r', b'\n', input).unwrap_or(input.len());
            out.extend_from_slice(&input[..end]);
            end
        }
    }

    fn bare_cr(&self) -> &'static [u8] {
        if self.cr_breaks { self.newline } else { b"\r" }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_of_break_becomes_crlf() {
        for (text, kept_crs, breaking_crs) in [
            ("a\r\nb", "a\r\nb", "a\r\nb"),
            ("\na\r\nb\n", "\r\na\r\nb\r\n", "\r\na\r\nb\r\n"),
            ("a\rb\r", "a\rb\r", "a\r\nb\r\n"),
            ("a\r\r\nb", "a\r\nb", "a\r\n\r\nb"),
            ("\r\r\r\n", "\r\r\n", "\r\n\r\n\r\n"),
        ] {
            for (cr_breaks, expected) in [(false, kept_crs), (true, breaking_crs)] {
                let converted = to_crlf(text.as_bytes(), cr_breaks);
                assert_eq!(converted, expected.as_bytes(), "{text:?}");
                assert_eq!(matches!(converted, Cow::Borrowed(_)), text == expected, "{text:?}");
            }
        }
    }

    #[test]
    fn only_the_crs_before_an_lf_are_dropped() {
        for (text, expected) in [("a\r\nb\r\r\r\n", "a\nb\n"), ("a\rb\n\r", "a\rb\n\r"), ("", "")] {
            let converted = to_lf(text.as_bytes().into());
            assert_eq!(converted, expected.as_bytes());
            assert_eq!(matches!(converted, Cow::Borrowed(_)), text == expected);
            assert_eq!(to_lf(text.as_bytes().to_vec().into()), expected.as_bytes());
        }
    }

    #[test]
    fn converter_writes_the_same_breaks_at_any_chunk_size() {
        let text = "a\r\nb\nc\r\r\nd\re\r".repeat(30);
        for (cr_breaks, breaks) in [(false, "a|b|c|d\re\r"), (true, "a|b|c||d|e|")] {
            for newline in ["\r\n", "\n", "\r"] {
                for size in 1..=text.len() {
                    let (mut converter, mut out) =
                        (Converter::new(newline.as_bytes(), cr_breaks), Vec::new());
                    text.as_bytes().chunks(size).for_each(|chunk| converter.push(chunk, &mut out));
                    converter.finish(&mut out);
                    assert_eq!(out, breaks.replace('|', newline).repeat(30).as_bytes());
                }
            }
        }
    }
}
