//! CPU dispatch and vector kernels, each beside its scalar twin.
//!
//! A [`Kernel`] is written twice: once plainly, which is its scalar twin, and once over the traits
//! in [`vector`], which each file in [`cpu`] implements. The two agree on every input.

pub(crate) mod base64;
mod block;
mod cpu;
pub(crate) mod fields;
pub(crate) mod line_ends;
pub(crate) mod mbox;
pub(crate) mod prefetch;
pub(crate) mod qp_decode;
pub(crate) mod qp_encode;
mod scan;
mod sink;
pub(crate) mod survey;
mod tables;
#[cfg(test)]
mod testing;
pub(crate) mod text;
mod vector;

pub(crate) use block::Block;
#[cfg(fuzzing)]
pub use cpu::at_each_level;
pub use cpu::{SimdSettingError, simd_level};
pub(crate) use scan::{find_dashes, find_field_end, find_line_start, name_length};

/// The most characters on a line of base64 or quoted-printable.
pub(crate) const LINE_WIDTH: usize = 76;

/// The spare capacity that lets a kernel store whole vectors without growing its output.
pub(crate) const SLACK: usize = 256;

/// A function over bytes, with its arguments, that has a scalar and a vector form.
trait Kernel: Sized {
    type Output;

    fn scalar(self) -> Self::Output;

    /// Mark this `#[inline(always)]`, and keep vector operations out of closures: only code that
    /// is inlined into the CPU's entry point gets its instructions.
    fn vector<C: vector::Cpu>(self, cpu: C) -> Self::Output;

    /// Runs the kernel with the best instruction set that the CPU has and `MIMEWRIGHT_SIMD` allows.
    #[inline]
    fn run(self) -> Self::Output {
        cpu::Level::chosen().run(self)
    }
}
