//! RFC 2045 §6.5.

use mimewright::codec::base64;
use mimewright::codec::quoted_printable::Mode;
use mimewright::codec::translate::{ToBase64, ToQuotedPrintable, to_base64, to_quoted_printable};
use proptest::prelude::*;

use crate::support::*;

#[test]
fn a_hard_break_becomes_an_encoded_crlf_and_a_soft_break_nothing() {
    assert_eq!(to_base64(b"a=\r\nb\nc"), base64::encode(b"ab\r\nc"));
}

#[test]
fn crlf_becomes_a_hard_break_only_in_text() {
    let encoded = base64::encode(b"a\r\nb");
    assert_eq!(to_quoted_printable(&encoded, Mode::Text), b"a\r\nb");
    assert_eq!(to_quoted_printable(&encoded, Mode::Binary), b"a=0D=0Ab");
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn binary_data_survives_both_translations_at_any_split(data in bytes(), sizes in sizes()) {
        let encoded = base64::encode(&data);
        let quoted = written!(ToQuotedPrintable::new(Mode::Binary), split(&encoded, &sizes));
        prop_assert_eq!(&quoted, &to_quoted_printable(&encoded, Mode::Binary));
        prop_assert_eq!(written!(ToBase64::new(), split(&quoted, &sizes)), encoded);
    }
}
