//! One try at reading a text in a charset, and whether its outcome can be believed.

use super::converted::Converted;
use super::{Charset, Scheme};

/// The outcome of reading a text in one charset.
pub(super) struct Attempt<'a> {
    pub charset: Charset,
    pub converted: Converted<'a>,
}

impl<'a> Attempt<'a> {
    pub fn new(bytes: &'a [u8], charset: Charset) -> Self {
        Self { charset, converted: charset.read(bytes) }
    }

    pub fn valid(text: &'a str, charset: Charset) -> Self {
        Self { charset, converted: Converted::valid(text) }
    }

    /// `bytes` as UTF-8, or else the offset of the first byte that is not valid.
    pub fn utf8(bytes: &'a [u8]) -> Result<Self, usize> {
        // This check stops at the first error, which legacy text has early.
        let text = simdutf8::compat::from_utf8(bytes).map_err(|error| error.valid_up_to())?;
        Ok(Self::valid(text, Charset::UTF_8))
    }

    pub fn is_valid(&self) -> bool {
        self.converted.bad.is_none()
    }

    /// Whether the errors look like damage rather than like another charset.
    pub fn is_mostly_right(&self, bytes: &[u8]) -> bool {
        let Some(bad) = &self.converted.bad else {
            return true;
        };
        let (mut good, mut errors) = (0_usize, 0_usize);
        for c in self.converted.text.chars().filter(|c| !c.is_ascii()) {
            match c {
                char::REPLACEMENT_CHARACTER => errors += 1,
                _ => good += 1,
            }
        }
        match self.charset.0.scheme {
            Scheme::Ascii => false,
            // Other charsets seldom form UTF-8 by chance. A lone last byte is a cut
            // character only if it starts a common one: 0xE9 is `é`.
            Scheme::Utf8 => {
                good >= errors
                    || (bad.end == bytes.len()
                        && matches!(bytes[bad.start..], [0xc2 | 0xc3 | 0xe2] | [_, _, ..]))
            }
            _ => good / 8 >= errors || (errors == 1 && good > 0),
        }
    }
}
