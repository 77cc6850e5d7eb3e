//! Traits for the vector operations that each instruction set provides.

use super::tables::ESCAPES;

/// An instruction set.
///
/// # Safety
///
/// A value of this type, and each block or mask that comes from it, may exist only if the CPU has
/// the instructions. [`store_escaped`](Self::store_escaped) must initialise the bytes that it
/// says, since callers then count them into the length of a `Vec`.
pub(super) unsafe trait Cpu: Copy {
    type Block: Block;

    /// The bytes of one register.
    type Register: AsRef<[u8]>;
    const WIDTH: usize = size_of::<Self::Register>();
    /// How much of a register one shuffle spans.
    const PIECE: usize = Self::WIDTH;

    /// The first 64 of `bytes`, which must have that many.
    fn load(self, bytes: &[u8]) -> Self::Block;

    /// The base64 digits for three quarters of the first `WIDTH` of `bytes`.
    fn encode_base64(self, bytes: &[u8]) -> Self::Register;

    /// What the first `WIDTH` of `digits` stand for, and a bit for each that is no base64 digit.
    /// The bytes are the first three quarters of each `PIECE`.
    fn decode_base64(self, digits: &[u8]) -> (Self::Register, u64);

    /// Writes the first 64 bytes of `window`, with a quoted-printable escape for each lane in
    /// `escaped` and CRLF for each LF in `bare_lfs`. This initialises the first 64 bytes at `to`,
    /// two more for each escape and one more for each LF.
    ///
    /// # Safety
    ///
    /// `to` must be valid for writing 256 bytes, and no lane may be in both masks.
    #[inline(always)]
    unsafe fn store_escaped(self, window: &[u8; 128], escaped: u64, bare_lfs: u64, to: *mut u8) {
        // SAFETY: the caller's promises are the same.
        unsafe { store_few_escaped(window, escaped, bare_lfs, to) }
    }
}

/// 64 bytes, in as many registers as that takes. Each byte is a lane.
///
/// # Safety
///
/// [`store_kept`](Self::store_kept) must initialise the bytes that it says, since callers then
/// count them into the length of a `Vec`. Comparisons must be exact, since callers take a block
/// for ASCII on their word.
pub(super) unsafe trait Block: Copy {
    type Mask: Mask;

    fn is(self, byte: u8) -> Self::Mask;

    /// The lanes from `low` to `high`, both included.
    fn within(self, low: u8, high: u8) -> Self::Mask;

    /// The value of each hexadecimal digit, and more than 15 for any other byte.
    fn hex_values(self) -> Self;

    /// Replaces `lanes` with the bytes that the nibbles `high` and `low` make there.
    fn with_nibbles(self, lanes: Self::Mask, high: Self, low: Self) -> Self;

    /// Writes the lanes whose bit is set in `keep` side by side, which initialises the first
    /// `keep.count_ones()` bytes at `to`.
    ///
    /// # Safety
    ///
    /// `to` must be valid for writing 64 bytes, any of which may be overwritten.
    unsafe fn store_kept(self, keep: u64, to: *mut u8);

    #[inline(always)]
    fn is_blank(self) -> Self::Mask {
        self.is(b' ').or(self.is(b'\t'))
    }
}

/// A yes or no for each lane of a [`Block`].
pub(super) trait Mask: Copy {
    fn and(self, other: Self) -> Self;
    fn or(self, other: Self) -> Self;
    fn and_not(self, other: Self) -> Self;

    /// A bit for each lane, the first lane lowest.
    fn bits(self) -> u64;

    fn any(self) -> bool;
}

/// [`Cpu::store_escaped`] with one copy for each lane that changes.
///
/// # Safety
///
/// As for [`Cpu::store_escaped`].
#[inline(always)]
pub(super) unsafe fn store_few_escaped(
    window: &[u8; 128],
    escaped: u64,
    bare_lfs: u64,
    mut to: *mut u8,
) {
    let mut changed = escaped | bare_lfs;
    // SAFETY: `to` moves by at most 2 for each lane so far, so the copy after the last lane
    // starts by byte 192. Every read is within `window`.
    unsafe {
        to.copy_from_nonoverlapping(window.as_ptr(), 64);
        while changed != 0 {
            let lane = first(changed);
            let is_escape = escaped >> lane & 1 != 0;
            let form = std::hint::select_unpredictable(
                is_escape,
                ESCAPES[usize::from(window[lane])],
                *b"\r\n\0\0",
            );
            to.add(lane).cast::<[u8; 4]>().write(form);
            to = to.add(1 + usize::from(is_escape));
            // The rest of the window is copied after the escape, unless the next lane changes too,
            // as is usual in UTF-8: the stores for that lane would overwrite the copy.
            if changed >> lane & 2 == 0 {
                to.add(lane + 1).copy_from_nonoverlapping(window.as_ptr().add(lane + 1), 64);
            }
            changed &= changed - 1;
        }
    }
}

/// The index of the lowest set bit, or 64.
#[inline(always)]
pub(super) fn first(bits: u64) -> usize {
    bits.trailing_zeros() as usize
}

/// The bits under the lowest set bit.
#[inline(always)]
pub(super) fn before_first(bits: u64) -> u64 {
    !bits & bits.wrapping_sub(1)
}
