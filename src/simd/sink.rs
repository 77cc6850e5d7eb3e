//! Appends to a `Vec` by storing whole vectors and keeping only their first bytes.

use super::vector::{Block, Cpu};

/// A writer that appends to a `Vec`, and keeps its pointer and length in registers. Dropping it
/// sets the length of the `Vec`.
pub(super) struct Sink<'a> {
    vec: &'a mut Vec<u8>,
    // `start` and `capacity` are those of `vec`, and the first `len` bytes are initialised.
    start: *mut u8,
    capacity: usize,
    len: usize,
}

impl<'a> Sink<'a> {
    #[inline(always)]
    pub(super) fn new(vec: &'a mut Vec<u8>) -> Self {
        Self { start: vec.as_mut_ptr(), capacity: vec.capacity(), len: vec.len(), vec }
    }

    /// Appends the first `count` of `bytes`. This is fast when `bytes` has a constant length.
    #[inline(always)]
    pub(super) fn put(&mut self, bytes: &[u8], count: usize) {
        self.reserve(bytes.len()).put(bytes, count);
    }

    /// Reserves room for several stores at once. A loop that may grow the `Vec` between stores
    /// spills its registers.
    #[inline(always)]
    pub(super) fn reserve(&mut self, size: usize) -> Room<'_> {
        Room { to: self.room(size), size, len: &mut self.len }
    }

    /// Appends the lanes of `block` whose bit is set in `keep`.
    #[inline(always)]
    pub(super) fn put_kept(&mut self, block: impl Block, keep: u64) {
        let to = self.room(64);
        // SAFETY: `to` has room for 64 bytes.
        unsafe { block.store_kept(keep, to) };
        self.len += keep.count_ones() as usize;
    }

    /// Appends what [`Cpu::store_escaped`] writes.
    #[inline(always)]
    pub(super) fn put_escaped(
        &mut self,
        cpu: impl Cpu,
        window: &[u8; 128],
        escaped: u64,
        bare_lfs: u64,
    ) {
        let (to, escaped) = (self.room(256), escaped & !bare_lfs);
        // SAFETY: `to` has room for 256 bytes, and the masks share no lane.
        unsafe { cpu.store_escaped(window, escaped, bare_lfs, to) };
        self.len += (64 + 2 * escaped.count_ones() + bare_lfs.count_ones()) as usize;
    }

    /// Removes the last `count` bytes.
    #[inline(always)]
    pub(super) fn take_back(&mut self, count: usize) {
        self.len = self.len.saturating_sub(count);
    }

    #[inline(always)]
    fn room(&mut self, size: usize) -> *mut u8 {
        if self.len + size > self.capacity {
            self.commit();
            grow(self.vec, size);
            (self.start, self.capacity) = (self.vec.as_mut_ptr(), self.vec.capacity());
        }
        self.start.wrapping_add(self.len)
    }

    #[inline(always)]
    fn commit(&mut self) {
        // SAFETY: `len` only ever grows over bytes that were just written within the capacity.
        unsafe { self.vec.set_len(self.len) };
    }
}

impl Drop for Sink<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        self.commit();
    }
}

/// Spare capacity at the end of a [`Sink`].
pub(super) struct Room<'a> {
    // `to` is valid for writing `size` bytes, and is `len` bytes into the `Vec`.
    to: *mut u8,
    size: usize,
    len: &'a mut usize,
}

impl Room<'_> {
    /// As [`Sink::put`]. All of `bytes` must fit, which with constant sizes costs no check.
    #[inline(always)]
    pub(super) fn put(&mut self, bytes: &[u8], count: usize) {
        assert!(bytes.len() <= self.size);
        // SAFETY: `to` has room for `bytes`, which cannot be part of the borrowed `Vec`.
        unsafe { self.to.copy_from_nonoverlapping(bytes.as_ptr(), bytes.len()) };
        let count = count.min(bytes.len());
        (self.to, self.size) = (self.to.wrapping_add(count), self.size - count);
        *self.len += count;
    }
}

#[cold]
#[inline(never)]
fn grow(vec: &mut Vec<u8>, size: usize) {
    vec.reserve(size);
}
