//! The instruction sets, and the choice between them.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
mod neon;

use std::sync::LazyLock;

use super::Kernel;

/// A way to run kernels that this CPU has.
#[derive(Clone, Copy, Debug)]
pub(super) enum Level {
    Scalar,
    #[cfg(target_arch = "x86_64")]
    Avx2(avx2::Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx512(avx512::Avx512),
    #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
    Neon(neon::Neon),
}

impl Level {
    /// The best level that `MIMEWRIGHT_SIMD` allows.
    #[inline]
    pub(super) fn chosen() -> Self {
        #[cfg(fuzzing)]
        if let Some(level) = FORCED.get() {
            return level;
        }
        static CHOSEN: LazyLock<Level> =
            LazyLock::new(|| Level::up_to(&std::env::var("MIMEWRIGHT_SIMD").unwrap_or_default()));
        *CHOSEN
    }

    /// Every level that this CPU has, with its name, the slowest first.
    pub(super) fn available() -> impl Iterator<Item = (&'static str, Self)> {
        [
            Some(("scalar", Self::Scalar)),
            #[cfg(target_arch = "x86_64")]
            avx2::Avx2::detect().map(|cpu| ("avx2", Self::Avx2(cpu))),
            #[cfg(target_arch = "x86_64")]
            avx512::Avx512::detect().map(|cpu| ("avx512", Self::Avx512(cpu))),
            #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
            neon::Neon::detect().map(|cpu| ("neon", Self::Neon(cpu))),
        ]
        .into_iter()
        .flatten()
    }

    /// The level of this name if the CPU has it, and otherwise the best.
    fn up_to(cap: &str) -> Self {
        let named = Self::available().find(|(name, _)| name.eq_ignore_ascii_case(cap));
        named.or_else(|| Self::available().last()).map_or(Self::Scalar, |(_, level)| level)
    }

    #[inline]
    pub(super) fn run<K: Kernel>(self, kernel: K) -> K::Output {
        match self {
            Self::Scalar => kernel.scalar(),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(cpu) => cpu.run(kernel),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(cpu) => cpu.run(kernel),
            #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
            Self::Neon(cpu) => cpu.run(kernel),
        }
    }
}

#[cfg(fuzzing)]
thread_local!(static FORCED: std::cell::Cell<Option<Level>> = const { std::cell::Cell::new(None) });

/// What `work` gives with each level that this CPU has, the scalar one first.
#[cfg(fuzzing)]
pub fn at_each_level<T>(work: impl Fn() -> T) -> Vec<T> {
    let at = |(_, level)| {
        FORCED.set(Some(level));
        work()
    };
    Level::available().map(at).collect()
}

/// For each choice among eight lanes, the shuffle that moves the chosen to the front.
#[cfg(any(target_arch = "x86_64", all(target_arch = "aarch64", target_endian = "little")))]
static KEEP_SHUFFLES: [u64; 256] = {
    let mut shuffles = [0; 256];
    let mut keep = 1_usize;
    while keep < 256 {
        shuffles[keep] = shuffles[keep & (keep - 1)] << 8 | keep.trailing_zeros() as u64;
        keep += 1;
    }
    shuffles
};

#[cfg(test)]
mod tests {
    use std::mem::discriminant;

    use super::Level;

    #[test]
    fn a_name_caps_the_level_and_anything_else_gives_the_best() {
        for (name, level) in Level::available() {
            assert_eq!(discriminant(&Level::up_to(name)), discriminant(&level));
        }
        let (_, best) = Level::available().last().unwrap();
        assert_eq!(discriminant(&Level::up_to("")), discriminant(&best));
    }
}
