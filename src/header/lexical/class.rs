//! Character classes. Those of RFC 5322 take in 8-bit bytes, as RFC 6532 §3.2 extends them.

/// The byte that starts an escape sequence of ISO-2022-JP.
pub(crate) const ESC: u8 = 0x1B;

const SPACE: u8 = 1;
const ATEXT: u8 = 1 << 1;
const DTEXT: u8 = 1 << 2;

/// `specials` (RFC 5322 §3.2.3)
const SPECIALS: &[u8] = br#"()<>[]:;@\,.""#;

static CLASSES: [u8; 256] = {
    const fn contains(set: &[u8], byte: u8) -> bool {
        let mut index = 0;
        while index < set.len() && set[index] != byte {
            index += 1;
        }
        index < set.len()
    }

    let mut classes = [0; 256];
    let mut index = 0;
    while index < classes.len() {
        let byte = index as u8;
        let visible = byte.is_ascii_graphic() || !byte.is_ascii();
        if contains(b" \t\r\n", byte) {
            classes[index] |= SPACE;
        }
        if visible && !contains(SPECIALS, byte) {
            classes[index] |= ATEXT;
        }
        if visible && !contains(br"[]\", byte) {
            classes[index] |= DTEXT;
        }
        index += 1;
    }
    classes
};

#[inline]
const fn is(class: u8, byte: u8) -> bool {
    CLASSES[byte as usize] & class != 0
}

/// `WSP`, or part of the line break of a fold.
#[inline]
pub(crate) fn is_space(byte: u8) -> bool {
    is(SPACE, byte)
}

#[inline]
pub(crate) fn is_line_break(byte: u8) -> bool {
    matches!(byte, b'\r' | b'\n')
}

/// `atext` (RFC 5322 §3.2.3)
#[inline]
pub(crate) const fn is_atext(byte: u8) -> bool {
    is(ATEXT, byte)
}

/// `dtext` (RFC 5322 §3.4.1)
#[inline]
pub(crate) fn is_dtext(byte: u8) -> bool {
    is(DTEXT, byte)
}

/// Whether a Q-encoded word may hold `byte` unescaped even in a phrase (RFC 2047 §5, rule 3).
#[inline]
pub(crate) fn is_q_safe(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'!' | b'*' | b'+' | b'-' | b'/')
}
