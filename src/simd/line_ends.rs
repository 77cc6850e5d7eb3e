//! Turns LF into CRLF and back.

use memchr::{memchr_iter, memchr2, memchr2_iter};

use super::sink::Sink;
use super::vector::{Block, Cpu, Mask};
use super::{Kernel, prefetch};

/// The index of the first CR or LF that is not half of a CRLF.
pub(crate) fn find_bare(text: &[u8]) -> Option<usize> {
    FindBare(text).run()
}

/// The index of the first CR that an LF follows.
pub(crate) fn find_crlf(text: &[u8]) -> Option<usize> {
    FindCrlf(text).run()
}

/// Copies `text` up to its first bare CR, with a CR before each bare LF. Returns how much it read.
pub(crate) fn add_crs(text: &[u8], out: &mut Vec<u8>) -> usize {
    AddCrs(text, out).run()
}

/// A copy of `text` without the runs of CRs that stand before an LF.
pub(crate) fn without_crs(text: &[u8]) -> Vec<u8> {
    WithoutCrs(text).run()
}

/// As [`without_crs`], but in place.
pub(crate) fn drop_crs(text: &mut Vec<u8>) {
    DropCrs(text).run();
}

struct FindBare<'a>(&'a [u8]);

impl FindBare<'_> {
    fn search_from(self, start: usize) -> Option<usize> {
        let text = self.0;
        let mut breaks = memchr2_iter(b'\r', b'\n', &text[start..]).map(|at| start + at);
        breaks.find(|&at| !text[at..].starts_with(b"\r\n") && !text[..=at].ends_with(b"\r\n"))
    }
}

impl Kernel for FindBare<'_> {
    type Output = Option<usize>;

    fn scalar(self) -> Option<usize> {
        self.search_from(0)
    }

    #[inline(always)]
    fn vector<C: Cpu>(self, cpu: C) -> Option<usize> {
        let mut rest = self.0;
        while rest.len() >= 65 && self.0[0] != b'\n' {
            let (cr, before_lf) = (cpu.load(rest).is(b'\r'), cpu.load(&rest[1..]).is(b'\n'));
            if cr.or(before_lf).and_not(cr.and(before_lf)).any() {
                break;
            }
            // The last window overlaps the one before it, which leaves one byte to the scalar twin.
            rest = &rest[if rest.len() == 65 { 64 } else { (rest.len() - 65).min(64) }..];
        }
        let start = self.0.len() - rest.len();
        self.search_from(start)
    }
}

struct FindCrlf<'a>(&'a [u8]);

impl Kernel for FindCrlf<'_> {
    type Output = Option<usize>;

    fn scalar(self) -> Option<usize> {
        memchr_iter(b'\r', self.0).find(|&at| self.0.get(at + 1) == Some(&b'\n'))
    }

    #[inline(always)]
    fn vector<C: Cpu>(self, cpu: C) -> Option<usize> {
        let mut rest = self.0;
        while rest.len() >= 64 && !cpu.load(rest).is(b'\r').any() {
            prefetch::ahead(rest);
            rest = &rest[64..];
        }
        Some(self.0.len() - rest.len() + Self(rest).scalar()?)
    }
}

struct AddCrs<'a>(&'a [u8], &'a mut Vec<u8>);

impl Kernel for AddCrs<'_> {
    type Output = usize;

    fn scalar(self) -> usize {
        let mut rest = self.0;
        loop {
            let (line, end) = rest.split_at(memchr2(b'\r', b'\n', rest).unwrap_or(rest.len()));
            self.1.extend_from_slice(line);
            let ([b'\r', b'\n', next @ ..] | [b'\n', next @ ..]) = end else {
                return self.0.len() - end.len();
            };
            self.1.extend_from_slice(b"\r\n");
            rest = next;
        }
    }

    #[inline(always)]
    fn vector<C: Cpu>(self, cpu: C) -> usize {
        let mut sink = Sink::new(self.1);
        let (mut rest, mut after_cr) = (self.0, 0);
        while let Some(window) = rest.first_chunk::<128>() {
            let block = cpu.load(window);
            let cr = block.is(b'\r');
            if cr.and_not(cpu.load(&window[1..]).is(b'\n')).any() {
                break;
            }
            let cr = cr.bits();
            sink.put_escaped(cpu, window, 0, block.is(b'\n').bits() & !(cr << 1 | after_cr));
            (rest, after_cr) = (&rest[64..], cr >> 63);
        }
        // The scalar twin writes both halves of a CRLF when it meets the LF.
        sink.take_back(after_cr as usize);
        drop(sink);
        self.0.len() - rest.len() + AddCrs(rest, self.1).scalar()
    }
}

struct WithoutCrs<'a>(&'a [u8]);

impl Kernel for WithoutCrs<'_> {
    type Output = Vec<u8>;

    fn scalar(self) -> Vec<u8> {
        let mut out = Vec::with_capacity(self.0.len());
        let mut start = 0;
        for lf in memchr_iter(b'\n', self.0) {
            out.extend_from_slice(trim_crs(&self.0[start..lf]));
            start = lf;
        }
        out.extend_from_slice(&self.0[start..]);
        out
    }

    #[inline(always)]
    fn vector<C: Cpu>(self, cpu: C) -> Vec<u8> {
        let mut out = Vec::with_capacity(self.0.len());
        // SAFETY: `out` is a new buffer as long as the text, and `strip` fills what it counts.
        unsafe {
            let kept = strip(cpu, self.0.as_ptr(), self.0.len(), out.as_mut_ptr());
            out.set_len(kept);
        }
        out
    }
}

struct DropCrs<'a>(&'a mut Vec<u8>);

impl Kernel for DropCrs<'_> {
    type Output = ();

    fn scalar(self) {
        let (mut start, mut kept) = (0, 0);
        while let Some(found) = memchr::memchr(b'\n', &self.0[start..]) {
            let length = trim_crs(&self.0[start..][..found]).len();
            self.0.copy_within(start..start + length, kept);
            self.0[kept + length] = b'\n';
            (start, kept) = (start + found + 1, kept + length + 1);
        }
        self.0.drain(kept..start);
    }

    #[inline(always)]
    fn vector<C: Cpu>(self, cpu: C) {
        let (len, text) = (self.0.len(), self.0.as_mut_ptr());
        // SAFETY: both pointers are the start of one buffer of `len` bytes.
        let kept = unsafe { strip(cpu, text, len, text) };
        self.0.truncate(kept);
    }
}

fn trim_crs(mut line: &[u8]) -> &[u8] {
    while let [rest @ .., b'\r'] = line {
        line = rest;
    }
    line
}

/// A mask of the first 64 bytes of `window` without the CR of each CRLF. `None` if two CRs stand
/// together, which needs the byte loop. The 65th byte is only looked at.
#[inline(always)]
fn lanes_to_keep(cpu: impl Cpu, window: &[u8]) -> Option<u64> {
    let (cr, next) = (cpu.load(window).is(b'\r'), cpu.load(&window[1..]));
    if cr.and(next.is(b'\r')).any() { None } else { Some(!cr.and(next.is(b'\n')).bits()) }
}

/// Copies `len` bytes without the CRs before each LF, and returns how many it kept.
///
/// # Safety
///
/// `from` must be valid for reading `len` bytes and `to` for writing them. The two must be equal
/// or not overlap.
#[inline(always)]
unsafe fn strip(cpu: impl Cpu, from: *const u8, len: usize, to: *mut u8) -> usize {
    let (mut read, mut kept) = (0, 0);
    let mut in_run = false;
    while read < len {
        if len - read >= 65 && !in_run {
            // SAFETY: these 65 bytes are within `len`, and the slice is not used after the store.
            let window = unsafe { std::slice::from_raw_parts(from.add(read), 65) };
            prefetch::ahead(window);
            if let Some(keep) = lanes_to_keep(cpu, window) {
                let block = cpu.load(window);
                // SAFETY: `kept <= read`, so the store ends within the bytes that have been loaded.
                unsafe { block.store_kept(keep, to.add(kept)) };
                (read, kept) = (read + 64, kept + keep.count_ones() as usize);
                continue;
            }
        }
        if len - read < 65 && !in_run {
            let (mut window, mut out, count) = ([0; 65], [0; 64], len - read);
            // SAFETY: these are the last `count` bytes, and `window` has room for them.
            unsafe { from.add(read).copy_to_nonoverlapping(window.as_mut_ptr(), count) };
            if let Some(keep) = lanes_to_keep(cpu, &window) {
                let count = count - keep.count_zeros() as usize;
                // SAFETY: `out` has 64 bytes, and `kept + count <= len`.
                unsafe {
                    cpu.load(&window).store_kept(keep, out.as_mut_ptr());
                    to.add(kept).copy_from_nonoverlapping(out.as_ptr(), count);
                }
                return kept + count;
            }
        }
        for _ in 0..(len - read).min(64) {
            // SAFETY: `kept <= read < len`, and the first `kept` bytes of `to` have been written.
            unsafe {
                let byte = from.add(read).read();
                while byte == b'\n' && kept > 0 && to.add(kept - 1).read() == b'\r' {
                    kept -= 1;
                }
                to.add(kept).write(byte);
                in_run = byte == b'\r';
            }
            (read, kept) = (read + 1, kept + 1);
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::testing::{appended, assert_twins};

    #[test]
    fn line_end_kernels_agree_with_their_scalar_twins() {
        assert_twins(b'x', &[b"\r\n", b"\n", b"\r", b"\r\r\n", &[b'\r'; 70]], |level, text| {
            let mut in_place = text.to_vec();
            level.run(DropCrs(&mut in_place));
            assert_eq!(in_place, level.run(WithoutCrs(text)));
            (
                in_place,
                level.run(FindBare(text)),
                level.run(FindCrlf(text)),
                appended(|out| level.run(AddCrs(text, out))),
            )
        });
    }
}
