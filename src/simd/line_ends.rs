//! Turns LF into CRLF and back.

pub(crate) fn find_bare(text: &[u8]) -> Option<usize> {
    (0..text.len()).find(|&at| match text[at] {
        b'\n' => at == 0 || text[at - 1] != b'\r',
        b'\r' => text.get(at + 1) != Some(&b'\n'),
        _ => false,
    })
}

pub(crate) fn add_crs(text: &[u8], out: &mut Vec<u8>) -> usize {
    for (at, &byte) in text.iter().enumerate() {
        match byte {
            b'\r' if text.get(at + 1) != Some(&b'\n') => return at,
            b'\r' => {}
            b'\n' => out.extend(b"\r\n"),
            _ => out.push(byte),
        }
    }
    text.len()
}

pub(crate) fn without_crs(text: &[u8]) -> Vec<u8> {
    let mut out = Vec::with_capacity(text.len());
    for &byte in text {
        while byte == b'\n' && out.pop_if(|last| *last == b'\r').is_some() {}
        out.push(byte);
    }
    out
}

pub(crate) fn drop_crs(text: &mut Vec<u8>) {
    *text = without_crs(text);
}
