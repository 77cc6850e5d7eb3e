//! `mimewright decode`: undoes a transfer encoding, or the encoded words of a header.

use std::io::{self, BufRead};

use clap::ValueEnum;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use mimewright::codec::{base64, quoted_printable, rfc4648};
use mimewright::diagnostic::{Finding, Severity};
use mimewright::header::decode_words;

use super::transcode::{Codec, EncodingName, pump};
use crate::failure::{Failure, Outcome, naming};
use crate::output::{self, Printer};
use crate::terminal::printable;

/// Decode standard input to standard output
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  mimewright decode base64 < plan.b64 > plan.pdf
  printf MZXW6=== | mimewright decode base32 --strict
  echo '=?utf-8?q?Caf=C3=A9?=' | mimewright decode header")]
pub struct Decode {
    /// The encoding
    #[arg(value_name = "KIND", value_parser = input_kind())]
    kind: Input,
    /// Fail at the first fault and give its position, instead of recovering
    #[arg(long)]
    strict: bool,
    /// Changes nothing: it is here so that the flags of `encode` serve both ways
    #[arg(long)]
    binary: bool,
}

#[derive(Clone, Copy)]
enum Input {
    Encoded(EncodingName),
    Header,
}

fn input_kind() -> impl TypedValueParser<Value = Input> {
    let header =
        PossibleValue::new("header").help("The encoded words of RFC 2047, in lines of text");
    let kinds = EncodingName::value_variants().iter().filter_map(EncodingName::to_possible_value);
    PossibleValuesParser::new(kinds.chain([header]))
        .map(|name| EncodingName::from_str(&name, false).map_or(Input::Header, Input::Encoded))
}

impl Decode {
    pub fn run(self) -> Outcome {
        match self.kind {
            Input::Encoded(kind) => self.decode(kind),
            Input::Header if self.strict => Err(Failure::Usage(
                "`decode header` has no strict mode; `mimewright lint` checks encoded words".into(),
            )),
            Input::Header => decode_header(),
        }
    }

    fn decode(&self, kind: EncodingName) -> Outcome {
        // Findings are taken after each chunk, which bounds them. A lower limit could fill up
        // with notes and hide an error.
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
