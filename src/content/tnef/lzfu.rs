//! Compressed RTF ([MS-OXRTFCP]).

use super::Damaged;
use super::cursor::Cursor;

const WINDOW: usize = 4096;

/// What the format puts in the window before the first byte.
const PRELOAD: &[u8; 207] = b"{\\rtf1\\ansi\\mac\\deff0\\deftab720{\\fonttbl;}\
    {\\f0\\fnil \\froman \\fswiss \\fmodern \\fscript \\fdecor MS Sans SerifSymbolArial\
    Times New RomanCourier{\\colortbl\\red0\\green0\\blue0\r\n\
    \\par \\pard\\plain\\f0\\fs20\\b\\i\\u\\tab\\tx";

pub(super) fn decompress(bytes: &[u8]) -> Result<Vec<u8>, Damaged> {
    let mut input = Cursor::new(bytes);
    // The checksum of the enclosing attribute has already covered these bytes.
    let (_stored_size, size, method, _crc) =
        (input.u32()?, input.length()?, input.array()?, input.u32()?);
    let mut rtf = match &method {
        b"MELA" => input.rest().to_vec(),
        b"LZFu" => expand(input),
        _ => return Err(Damaged),
    };
    rtf.truncate(size);
    Ok(rtf)
}

/// Each bit of a control byte announces a literal byte or a copy from the window.
fn expand(mut input: Cursor<'_>) -> Vec<u8> {
    // The output doubles as the window, so a whole window of zeros goes before it.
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
    out.split_off(start)
}
