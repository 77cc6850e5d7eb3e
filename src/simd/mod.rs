//! CPU dispatch and vector kernels, each beside its scalar twin.
//!
//! A [`Kernel`] is written twice: once plainly, and once over the traits in [`lanes`], which each
//! file in [`cpu`] implements. The two give the same result for every input.

pub(crate) mod base64;
mod cpu;
mod lanes;
pub(crate) mod line_ends;
pub(crate) mod qp_decode;
pub(crate) mod qp_encode;
mod scan;
mod sink;
pub(crate) mod survey;
#[cfg(test)]
mod testing;

#[cfg(fuzzing)]
pub use cpu::at_each_level;
pub(crate) use scan::{find_dashes, find_field_end, name_length};

/// The spare capacity that lets a kernel store whole vectors without growing its output.
pub(crate) const SLACK: usize = 256;

/// A job and its arguments.
trait Kernel: Sized {
    type Output;

    fn scalar(self) -> Self::Output;

    /// Mark this `#[inline(always)]`, and keep vector operations out of closures: only code that
    /// is inlined into the CPU's entry point gets its instructions.
    fn vector<C: lanes::Cpu>(self, cpu: C) -> Self::Output;

    /// Does the job in the fastest way that is allowed here.
    #[inline]
    fn run(self) -> Self::Output {
        cpu::Level::chosen().run(self)
    }
}
