//! `mimewright encode`: applies a transfer encoding to standard input.

use mimewright::codec::quoted_printable::{self, Mode};
use mimewright::codec::{base64, rfc4648};

use super::transcode::{Codec, EncodingName, pump};
use crate::failure::Outcome;
use crate::output;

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
