//! What `encode` and `decode` share: the encodings, and the loop from input to output.

use std::io::{self, BufRead, BufReader, Write};

use mimewright::codec::rfc4648::Alphabet;

use crate::failure::{Outcome, naming};

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum EncodingName {
    /// For MIME, in lines of 76 characters
    Base64,
    /// For MIME, readable where the data is mostly ASCII
    QuotedPrintable,
    /// RFC 4648 §5, on one line
    Base64url,
    /// RFC 4648 §6, on one line
    Base32,
    /// RFC 4648 §7, on one line
    Base32hex,
    /// RFC 4648 §8, on one line
    Base16,
}

/// Which codec serves an [`EncodingName`].
pub enum Codec {
    Base64,
    QuotedPrintable,
    Rfc4648(Alphabet),
}

impl EncodingName {
    pub fn codec(self) -> Codec {
        match self {
            Self::Base64 => Codec::Base64,
            Self::QuotedPrintable => Codec::QuotedPrintable,
            Self::Base64url => Codec::Rfc4648(Alphabet::Base64Url),
            Self::Base32 => Codec::Rfc4648(Alphabet::Base32),
            Self::Base32hex => Codec::Rfc4648(Alphabet::Base32Hex),
            Self::Base16 => Codec::Rfc4648(Alphabet::Base16),
        }
    }
}

/// Passes standard input through `codec` to `out`.
pub fn pump<C>(
    out: &mut dyn Write,
    mut codec: C,
    push: impl Fn(&mut C, &[u8], &mut Vec<u8>) -> io::Result<()>,
    finish: impl FnOnce(C, &mut Vec<u8>) -> io::Result<()>,
) -> Outcome {
    let failed = |error| naming("standard input", error);
    let mut input = BufReader::with_capacity(128 << 10, io::stdin().lock());
    let mut converted = Vec::new();
    loop {
        let chunk = match input.fill_buf() {
            Ok([]) => break,
            Ok(chunk) => chunk,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            Err(error) => return Err(failed(error).into()),
        };
        push(&mut codec, chunk, &mut converted).map_err(failed)?;
        let length = chunk.len();
        input.consume(length);
        out.write_all(&converted)?;
        converted.clear();
    }
    finish(codec, &mut converted).map_err(failed)?;
    Ok(out.write_all(&converted)?)
}
