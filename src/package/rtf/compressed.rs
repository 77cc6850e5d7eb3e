//! Compressed RTF ([MS-OXRTFCP]).

use crate::package::cursor::{Cursor, Damaged};

const WINDOW: usize = 4096;
/// The stored size counts these bytes of the header: the full size, the method and the checksum.
const COUNTED_HEADER: usize = 12;

/// The initial dictionary: the text that is in the window before the first byte is read.
const PRELOAD: &[u8; 207] = b"{\\rtf1\\ansi\\mac\\deff0\\deftab720{\\fonttbl;}\
    {\\f0\\fnil \\froman \\fswiss \\fmodern \\fscript \\fdecor MS Sans SerifSymbolArial\
    Times New RomanCourier{\\colortbl\\red0\\green0\\blue0\r\n\
    \\par \\pard\\plain\\f0\\fs20\\b\\i\\u\\tab\\tx";

/// As much of an RTF document as could be decompressed.
#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Decompressed {
    pub rtf: Vec<u8>,
    /// False if the data ends early, fails its checksum or has an unknown method.
    pub is_intact: bool,
}

pub(crate) fn decompress(bytes: &[u8]) -> Decompressed {
    read_header_and_data(Cursor::new(bytes)).unwrap_or_default()
}

fn read_header_and_data(mut input: Cursor<'_>) -> Result<Decompressed, Damaged> {
    let (stored_size, size, method, checksum) =
        (input.length()?, input.length()?, input.array()?, input.u32()?);
    let data = input.rest();
    let (mut rtf, is_intact) = match &method {
        // Uncompressed data has no checksum, and writers differ on whether a size counts the
        // header.
        b"MELA" => (data.to_vec(), data.len() + COUNTED_HEADER >= size),
        b"LZFu" => {
            let rtf = expand(input);
            let stored = data.get(..stored_size.saturating_sub(COUNTED_HEADER));
            let is_intact = rtf.len() >= size && stored.is_some_and(|it| crc(it) == checksum);
            (rtf, is_intact)
        }
        _ => return Err(Damaged),
    };
    rtf.truncate(size);
    rtf.shrink_to_fit();
    Ok(Decompressed { rtf, is_intact })
}

/// CRC-32 without its two inversions ([MS-OXRTFCP] §2.1.3.2).
fn crc(data: &[u8]) -> u32 {
    let shift = |crc: u32, _| (crc >> 1) ^ ((crc & 1) * 0xedb8_8320);
    data.iter().fold(0, |crc, &byte| (0..8).fold(crc ^ u32::from(byte), shift))
}

/// Undoes LZFu: each bit of a control byte announces a literal byte or a copy from the window.
fn expand(mut input: Cursor<'_>) -> Vec<u8> {
    // Copies read from `out` itself, so it starts as a window of zeros and the dictionary.
    let mut out = vec![0; WINDOW];
    out.extend(PRELOAD);
    let start = out.len();
    'runs: while let Ok([control]) = input.array() {
        for bit in 0..8 {
            if control >> bit & 1 == 0 {
                out.extend(input.take(1).unwrap_or_default());
                continue;
            }
            let Ok(copy) = input.array().map(u16::from_be_bytes) else {
                break 'runs;
            };
            let (offset, length) = (usize::from(copy >> 4), (copy & 15) + 2);
            let distance = (out.len() - offset) % WINDOW;
            if distance == 0 {
                break 'runs;
            }
            for _ in 0..length {
                out.push(out[out.len() - distance]);
            }
        }
    }
    out.drain(..start);
    out
}
