//! Builds .msg files for the tests.

use std::io::{Cursor, Write};

type Compound = cfb::CompoundFile<Cursor<Vec<u8>>>;

/// A storage: a message, a recipient, an attachment or an OLE object.
#[derive(Clone, Debug, Default)]
pub struct Item {
    fixed: Vec<u8>,
    streams: Vec<(String, Vec<u8>)>,
    storages: Vec<(String, Item)>,
}

pub fn utf16(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

/// A message with a subject and a date.
pub fn mail(subject: &str) -> Item {
    Item::default().text(0x001a, "IPM.Note").text(0x0037, subject).time(0x0039, 1_710_234_900)
}

pub fn file(name: &str, bytes: &[u8]) -> Item {
    Item::default().number(0x3705, 1).text(0x3707, name).binary(0x3701, bytes)
}

pub fn person(kind: u32, name: &str, address: &str) -> Item {
    Item::default().number(0x0c15, kind).text(0x3001, name).text(0x3003, address)
}

impl Item {
    pub fn stream(mut self, name: &str, bytes: &[u8]) -> Self {
        self.streams.retain(|it| it.0 != name);
        self.streams.push((name.into(), bytes.into()));
        self
    }

    pub fn storage(mut self, name: &str, item: Item) -> Self {
        self.storages.push((name.into(), item));
        self
    }

    pub fn text(self, id: u16, text: &str) -> Self {
        self.stream(&format!("__substg1.0_{id:04X}001F"), &utf16(text))
    }

    pub fn narrow(self, id: u16, bytes: &[u8]) -> Self {
        self.stream(&format!("__substg1.0_{id:04X}001E"), bytes)
    }

    pub fn binary(self, id: u16, bytes: &[u8]) -> Self {
        self.stream(&format!("__substg1.0_{id:04X}0102"), bytes)
    }

    pub fn number(self, id: u16, value: u32) -> Self {
        self.fixed(0x03, id, value.into())
    }

    pub fn time(self, id: u16, unix_seconds: u64) -> Self {
        self.fixed(0x40, id, (unix_seconds + 11_644_473_600) * 10_000_000)
    }

    /// Sets an RTF body, stored without compression.
    pub fn rtf(self, rtf: &str) -> Self {
        let size = u32::try_from(rtf.len()).unwrap();
        let header = [(size + 12).to_le_bytes(), size.to_le_bytes(), *b"MELA", [0; 4]];
        self.binary(0x1009, &[header.as_flattened(), rtf.as_bytes()].concat())
    }

    pub fn recipient(self, recipient: Item) -> Self {
        let name = format!("__recip_version1.0_#{:08X}", self.storages.len());
        self.storage(&name, recipient)
    }

    pub fn attach(self, attachment: Item) -> Self {
        let name = format!("__attach_version1.0_#{:08X}", self.storages.len());
        self.storage(&name, attachment)
    }

    /// Attaches a message (method 5) or an OLE object (method 6).
    pub fn embed(self, method: u32, label: &str, object: Item) -> Self {
        let attachment = Item::default().number(0x3705, method).text(0x3001, label);
        self.attach(attachment.storage("__substg1.0_3701000D", object))
    }

    pub fn to_vec(&self) -> Vec<u8> {
        let empty = Cursor::new(Vec::new());
        let mut compound = Compound::create_with_version(cfb::Version::V3, empty).unwrap();
        self.write(&mut compound, "", 32);
        compound.flush().unwrap();
        compound.into_inner().into_inner()
    }

    fn fixed(mut self, kind: u16, id: u16, value: u64) -> Self {
        let entry =
            [&kind.to_le_bytes()[..], &id.to_le_bytes(), &[6, 0, 0, 0], &value.to_le_bytes()];
        self.fixed.extend(entry.concat());
        self
    }

    fn write(&self, compound: &mut Compound, path: &str, header_size: usize) {
        let fixed =
            ("__properties_version1.0".into(), [&vec![0; header_size], &*self.fixed].concat());
        for (name, bytes) in self.streams.iter().chain([&fixed]) {
            compound.create_stream(format!("{path}/{name}")).unwrap().write_all(bytes).unwrap();
        }
        for (name, item) in &self.storages {
            let path = format!("{path}/{name}");
            compound.create_storage(&path).unwrap();
            item.write(compound, &path, if name.ends_with("3701000D") { 24 } else { 8 });
        }
    }
}
