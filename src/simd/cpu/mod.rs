//! The instruction sets, and the choice between them.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
mod neon;

use std::sync::LazyLock;

use super::Kernel;
use crate::error::problem_and_remedy;

/// The values of `MIMEWRIGHT_SIMD`, each valid on any CPU, with their ranks. A value allows every
/// instruction set of its rank or lower, so `avx2` on ARM allows NEON.
pub(super) const RANKS: [(&str, u8); 4] = [("scalar", 0), ("neon", 1), ("avx2", 1), ("avx512", 2)];

static SETTING: LazyLock<Result<(&str, Level), SimdSettingError>> = LazyLock::new(|| {
    Level::up_to(&std::env::var_os("MIMEWRIGHT_SIMD").unwrap_or_default().to_string_lossy())
});

/// The environment variable `MIMEWRIGHT_SIMD` names no instruction set.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}; {}", self.problem(), self.remedy())]
pub struct SimdSettingError {
    value: String,
}

problem_and_remedy!(SimdSettingError);

impl SimdSettingError {
    pub(crate) fn explain(&self) -> (String, String) {
        (
            format!("MIMEWRIGHT_SIMD is {:?}, which names no instruction set", self.value),
            "set it to scalar, avx2, avx512 or neon".into(),
        )
    }
}

/// The instruction set in use: `scalar`, `avx2`, `avx512` or `neon`.
///
/// # Errors
///
/// If the environment variable `MIMEWRIGHT_SIMD` has any other value. Scalar code is used then.
pub fn simd_level() -> Result<&'static str, SimdSettingError> {
    SETTING.clone().map(|(name, _)| name)
}

/// An instruction set that this CPU has, or scalar code.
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
            LazyLock::new(|| SETTING.as_ref().map_or(Level::Scalar, |&(_, level)| level));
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

    /// The best level that this CPU has and `cap` allows, with its name.
    fn up_to(cap: &str) -> Result<(&'static str, Self), SimdSettingError> {
        let rank =
            |name: &str| RANKS.iter().find(|it| it.0.eq_ignore_ascii_case(name)).map(|it| it.1);
        let most = match cap.trim() {
            "" => u8::MAX,
            name => rank(name).ok_or_else(|| SimdSettingError { value: cap.to_owned() })?,
        };
        let allowed = Self::available().filter(|(name, _)| rank(name) <= Some(most));
        Ok(allowed.last().unwrap_or(("scalar", Self::Scalar)))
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
    use super::Level;

    #[test]
    fn a_name_caps_the_level_and_a_mistyped_one_is_an_error() {
        let chosen = |cap: &str| Level::up_to(cap).map(|(name, _)| name);
        for (name, _) in Level::available() {
            assert_eq!(chosen(&name.to_uppercase()), Ok(name));
        }
        let (best, _) = Level::available().last().unwrap();
        assert_eq!((chosen(""), chosen("avx512")), (Ok(best), Ok(best)));
        assert_ne!(chosen("neon"), Ok("avx512"));
        assert!(chosen("sclar").unwrap_err().to_string().contains("\"sclar\""));
    }
}
