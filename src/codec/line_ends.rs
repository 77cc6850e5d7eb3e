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
        Cow::Owned(mut text) => {
            kernel::drop_crs(&mut text);
            Cow::Owned(text)
        }
        Cow::Borrowed(text)
            if memchr::memchr_iter(b'\r', text).any(|at| text.get(at + 1) == Some(&b'\n')) =>
        {
            Cow::Owned(kernel::without_crs(text))
        }
        unchanged => unchanged,
    }
}

fn likely_size(text: &[u8]) -> usize {
    text.len() + text.len() / 16 + SLACK
}

/// Rewrites the line breaks that [`to_crlf`] knows, in chunks.
#[derive(Clone, Debug)]
pub(crate) struct Converter {
    newline: &'static [u8],
    cr_breaks: bool,
    /// The CRs that an LF may still follow.
    crs: usize,
}

impl Converter {
    pub(crate) fn new(newline: &'static [u8], cr_breaks: bool) -> Self {
        Self {
            newline,
            cr_breaks,
            crs: 0,
        }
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
