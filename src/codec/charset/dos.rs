//! The DOS code pages that encoding_rs lacks.

/// A code page whose lower half is ASCII.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Page {
    Cp437,
    Cp850,
    Cp852,
}

impl Page {
    fn upper_half(self) -> &'static str {
        match self {
            Self::Cp437 => concat!(
                "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐",
                "└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u{a0}",
            ),
            Self::Cp850 => concat!(
                "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒáíóúñÑªº¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐",
                "└┴┬├─┼ãÃ╚╔╩╦╠═╬¤ðÐÊËÈıÍÎÏ┘┌█▄¦Ì▀ÓßÔÒõÕµþÞÚÛÙýÝ¯´\u{ad}±‗¾¶§÷¸°¨·¹³²■\u{a0}",
            ),
            Self::Cp852 => concat!(
                "ÇüéâäůćçłëŐőîŹÄĆÉĹĺôöĽľŚśÖÜŤťŁ×čáíóúĄąŽžĘę¬źČş«»░▒▓│┤ÁÂĚŞ╣║╗╝Żż┐",
                "└┴┬├─┼Ăă╚╔╩╦╠═╬¤đĐĎËďŇÍÎě┘┌█▄ŢŮ▀ÓßÔŃńňŠšŔÚŕŰýÝţ´\u{ad}˝˛ˇ˘§÷¸°¨˙űŘř■\u{a0}",
            ),
        }
    }

    pub(super) fn decode(self, bytes: &[u8]) -> String {
        let table: Vec<char> = ('\0'..='\x7f').chain(self.upper_half().chars()).collect();
        bytes.iter().map(|&byte| table[usize::from(byte)]).collect()
    }

    pub(super) fn encode(self, c: char) -> Option<u8> {
        if c.is_ascii() {
            return Some(c as u8);
        }
        let mut table = self.upper_half().chars().zip(0x80..=0xff);
        table.find_map(|(entry, byte)| (entry == c).then_some(byte))
    }
}
