//! `mimewright decode`

use std::io;

use mimewright::codec::{base64, quoted_printable, rfc4648};
use mimewright::diagnostic::{Finding, Severity};

use crate::failure::Outcome;
use crate::output;
use crate::transcode::{Codec, Kind, pump};

/// Decode standard input to standard output
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  mimewright decode base64 < plan.b64 > plan.pdf
  printf MZXW6=== | mimewright decode base32 --strict")]
pub struct Decode {
    /// The encoding
    kind: Kind,
    /// Fail at the first fault and give its position, instead of recovering
    #[arg(long)]
    strict: bool,
    /// Changes nothing: it is here so that the flags of `encode` serve both ways
    #[arg(long)]
    binary: bool,
}

impl Decode {
    pub fn run(self) -> Outcome {
        // Findings are taken after each chunk, which bounds them. A lower limit could fill up
        // with notes and hide an error.
        let kept = if self.strict { usize::MAX } else { 0 };
        match self.kind.codec() {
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
