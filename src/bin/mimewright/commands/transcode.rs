//! `mimewright encode` and `decode`: a transfer encoding, from standard input to standard output.

use std::io::{self, BufRead, BufReader, Write};

use clap::ValueEnum;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use mimewright::codec::base64;
use mimewright::codec::quoted_printable::{self, Mode};
use mimewright::codec::rfc4648::{self, Alphabet};
use mimewright::diagnostic::{Finding, Severity};
use mimewright::header::decode_words;

use crate::failure::{Failure, Outcome, naming};
use crate::output::{self, Printer};
use crate::terminal::printable;

/// Encode standard input to standard output
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  mimewright encode base64 < plan.pdf
  mimewright encode quoted-printable < note.txt
  mimewright encode quoted-printable --binary < data.bin")]
pub struct Encode {
    /// The encoding
    kind: EncodingName,
    /// In quoted-printable, keep CR and LF as data, as the other encodings always do
    #[arg(long)]
    binary: bool,
}

impl Encode {
    pub fn run(self) -> Outcome {
        let mode = if self.binary { Mode::Binary } else { Mode::Text };
        match self.kind.codec() {
            Codec::Base64 => {
                use base64::Encoder;
                encode(Encoder::new(), Encoder::push, Encoder::finish)
            }
            Codec::QuotedPrintable => {
                use quoted_printable::Encoder;
                encode(Encoder::new(mode), Encoder::push, Encoder::finish)
            }
            Codec::Rfc4648(alphabet) => {
                use rfc4648::Encoder;
                encode(Encoder::new(alphabet), Encoder::push, Encoder::finish)
            }
        }
    }
}

fn encode<E>(
    encoder: E,
    push: fn(&mut E, &[u8], &mut Vec<u8>),
    finish: fn(E, &mut Vec<u8>),
) -> Outcome {
    let push = |encoder: &mut E, chunk: &[u8], out: &mut Vec<u8>| {
        push(encoder, chunk, out);
        Ok(())
    };
    let finish = |encoder, out: &mut Vec<u8>| {
        finish(encoder, out);
        Ok(())
    };
    output::stream(|out| pump(out, encoder, push, finish))
}

/// Decode standard input to standard output
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  mimewright decode base64 < plan.b64 > plan.pdf
  printf MZXW6=== | mimewright decode base32 --strict
  echo '=?utf-8?q?Caf=C3=A9?=' | mimewright decode header")]
pub struct Decode {
    /// The encoding
    #[arg(value_name = "KIND", value_parser = decode_kind())]
    kind: DecodeKind,
    /// Fail at the first fault and give its position, instead of recovering
    #[arg(long)]
    strict: bool,
    /// Changes nothing: it is here so that the flags of `encode` serve both ways
    #[arg(long)]
    binary: bool,
}

impl Decode {
    pub fn run(self) -> Outcome {
        match self.kind {
            DecodeKind::Encoded(kind) => self.decode(kind),
            DecodeKind::Header if self.strict => Err(Failure::Usage(
                "`decode header` has no strict mode; `mimewright lint` checks encoded words".into(),
            )),
            DecodeKind::Header => decode_header(),
        }
    }

    fn decode(&self, kind: EncodingName) -> Outcome {
        // Strict mode keeps all findings, since a limit could let notes crowd out an error. Memory
        // stays bounded, as the findings are taken after each chunk.
        let kept = if self.strict { usize::MAX } else { 0 };
        match kind.codec() {
            Codec::Base64 => {
                use base64::Decoder as D;
                let decoder = D::new().reporting(kept);
                decode_mime(decoder, D::push, D::finish, D::take_findings)
            }
            Codec::QuotedPrintable => {
                use quoted_printable::Decoder as D;
                let decoder = D::new().reporting(kept);
                decode_mime(decoder, D::push, D::finish, D::take_findings)
            }
            Codec::Rfc4648(alphabet) => output::stream(|out| {
                pump(
                    out,
                    rfc4648::Decoder::new(alphabet).lenient(!self.strict),
                    |decoder, chunk, out| decoder.push(chunk, out).map_err(io::Error::other),
                    |decoder, _| decoder.finish().map_err(io::Error::other),
                )
            }),
        }
    }
}

#[derive(Clone, Copy)]
enum DecodeKind {
    Encoded(EncodingName),
    Header,
}

fn decode_kind() -> impl TypedValueParser<Value = DecodeKind> {
    let header =
        PossibleValue::new("header").help("The encoded words of RFC 2047, in lines of text");
    let kinds = EncodingName::value_variants().iter().filter_map(EncodingName::to_possible_value);
    PossibleValuesParser::new(kinds.chain([header])).map(|name| {
        EncodingName::from_str(&name, false).map_or(DecodeKind::Header, DecodeKind::Encoded)
    })
}

/// Prints each field on one line. A word may go on across a fold, so the folds are undone first.
fn decode_header() -> Outcome {
    let mut printer = Printer::new();
    let mut print = |field: Vec<u8>| {
        printer.print(format!(
            "{}\n",
            printable::line(&decode_words(&String::from_utf8_lossy(&field)))
        ))
    };
    let mut field: Option<Vec<u8>> = None;
    for line in io::stdin().lock().split(b'\n') {
        let mut line = line.map_err(|error| naming("standard input", error))?;
        line.pop_if(|last| *last == b'\r');
        match (&mut field, line.first()) {
            (Some(field), Some(b' ' | b'\t')) if !field.is_empty() => field.extend(line),
            _ => field.replace(line).map_or(Ok(()), &mut print)?,
        }
    }
    field.map_or(Ok(()), print)?;
    printer.finish()
}

fn decode_mime<D>(
    decoder: D,
    push: fn(&mut D, &[u8], &mut Vec<u8>),
    finish: fn(&mut D, &mut Vec<u8>),
    take_findings: fn(&mut D) -> Vec<Finding>,
) -> Outcome {
    let push = |decoder: &mut D, chunk: &[u8], out: &mut Vec<u8>| {
        push(decoder, chunk, out);
        refuse_faults(&take_findings(decoder))
    };
    let finish = |mut decoder, out: &mut Vec<u8>| {
        finish(&mut decoder, out);
        refuse_faults(&take_findings(&mut decoder))
    };
    output::stream(|out| pump(out, decoder, push, finish))
}

fn refuse_faults(findings: &[Finding]) -> io::Result<()> {
    let faults = findings.iter().filter(|finding| finding.code().severity() > Severity::Note);
    let Some(first) = faults.min_by_key(|finding| finding.span().start) else {
        return Ok(());
    };
    let (code, position) = (first.code(), first.span().start);
    Err(io::Error::other(format!(
        "at byte {position}: {} ({}); leave out --strict to decode it anyway",
        code.problem(),
        code.rfc()
    )))
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum EncodingName {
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
enum Codec {
    Base64,
    QuotedPrintable,
    Rfc4648(Alphabet),
}

impl EncodingName {
    fn codec(self) -> Codec {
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
fn pump<C>(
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
