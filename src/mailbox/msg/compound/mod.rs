//! The compound file ([MS-CFB]) that an .msg file is: a tree of storages, which hold streams.

mod chains;
mod names;
mod storage;

use std::io::{Cursor, Read};
use std::path::Path;

pub(super) use names::{Name, Names};
pub(super) use storage::{Storage, StorageKind};

use super::error::MsgError;

pub(super) struct CompoundFile<'a>(cfb::CompoundFile<Cursor<&'a [u8]>>);

impl<'a> CompoundFile<'a> {
    pub fn open(file: &'a [u8]) -> Result<Self, MsgError> {
        let opened = cfb::CompoundFile::open(Cursor::new(file)).map_err(MsgError::Damaged)?;
        if !chains::fit_in(file) {
            return Err(MsgError::damaged("its streams overlap"));
        }
        Ok(Self(opened))
    }

    /// The bytes of a stream, if there is one at `path`.
    pub fn stream(&mut self, path: &Path) -> Result<Option<Vec<u8>>, MsgError> {
        if !self.0.is_stream(path) {
            return Ok(None);
        }
        let mut stream = self.0.open_stream(path).map_err(MsgError::Damaged)?;
        let mut bytes = Vec::new();
        stream.read_to_end(&mut bytes).map_err(MsgError::Damaged)?;
        if (bytes.len() as u64) < stream.len() {
            return Err(MsgError::damaged(format!("the stream {path:?} ends early")));
        }
        Ok(Some(bytes))
    }

    /// The streams and storages directly in a storage. Names of one length come in order.
    fn entries(&self, path: &Path) -> Result<Vec<cfb::Entry>, MsgError> {
        Ok(self.0.read_storage(path).map_err(MsgError::Damaged)?.collect())
    }
}
