//! The two steps of quoted-printable encoding: escaping, then wrapping.

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Rules {
    pub(crate) binary: bool,
    pub(crate) ebcdic_safe: bool,
}

pub(crate) const LOOK_AHEAD: usize = 2;

fn escaped(byte: u8) -> [u8; 3] {
    let digit = |nibble: u8| b"0123456789ABCDEF"[usize::from(nibble)];
    [b'=', digit(byte >> 4), digit(byte & 15)]
}

pub(crate) fn escape(input: &[u8], stop: usize, rules: Rules, out: &mut Vec<u8>) -> usize {
    let mut at = 0;
    while at < stop {
        let byte = input[at];
        at += 1;
        match (byte, &input[at..]) {
            (b'\n', _) | (b'\r', [b'\n', ..]) if !rules.binary => {
                at += usize::from(byte == b'\r');
                out.extend(b"\r\n");
            }
            (b' ' | b'\t', []) => out.extend(escaped(byte)),
            (b' ' | b'\t', [b'\n', ..] | [b'\r', b'\n', ..]) if !rules.binary => {
                out.extend(escaped(byte))
            }
            _ if rules.ebcdic_safe && b"!\"#$@[\\]^`{|}~".contains(&byte) => {
                out.extend(escaped(byte))
            }
            (b'\t' | b' '..=b'<' | b'>'..=b'~', _) => out.push(byte),
            _ => out.extend(escaped(byte)),
        }
    }
    at
}

pub(crate) fn wrap(text: &[u8], last: bool, out: &mut Vec<u8>) -> usize {
    let mut rest = text;
    while !rest.is_empty() && (last || rest.len() >= 78) {
        let mut room = 76;
        if rest.starts_with(b".") || rest.starts_with(b"From ") {
            out.extend(escaped(rest[0]));
            (rest, room) = (&rest[1..], room - 3);
        }
        let (length, end): (_, &[u8]) =
            match rest.iter().take(room + 2).position(|&byte| byte == b'\n') {
                Some(at) => (at + 1, b""),
                None if rest.len() <= room => (rest.len(), b""),
                None => (
                    (room - 3..room - 1)
                        .find(|&at| rest[at] == b'=')
                        .unwrap_or(room - 1),
                    b"=\r\n",
                ),
            };
        out.extend_from_slice(&rest[..length]);
        out.extend_from_slice(end);
        rest = &rest[length..];
    }
    text.len() - rest.len()
}

impl Rules {
    pub(crate) fn likely_size(self, input: &[u8]) -> usize {
        let escaped = input.len() + 2 * super::survey::Survey::of(input).escapes;
        escaped + escaped / 8
    }
}
