//! The choice of vector instructions, made at run time.

use std::{fmt, str::FromStr, sync::LazyLock};

use pulp::Simd;

use crate::{Error, lanes::Isa};

/// A set of vector instructions that this processor has.
///
/// The names are `avx512`, `avx2`, `neon` and `portable`. The default is the one that the
/// environment variable `COILSHAPE_SIMD` names, or else the widest. Paths agree to rounding.
#[derive(Clone, Copy)]
pub struct SimdPath(Token);

/// Proof that the processor has the instructions.
#[derive(Clone, Copy)]
enum Token {
    #[cfg(target_arch = "x86_64")]
    Avx512(pulp::x86::V4),
    #[cfg(target_arch = "x86_64")]
    Avx2(pulp::x86::V3),
    #[cfg(target_arch = "aarch64")]
    Neon(pulp::aarch64::Neon),
    Portable,
    #[cfg(test)]
    TwoLanes,
    #[cfg(test)]
    EightLanes,
}

/// Work whose one body serves every instruction set. `run`, and all that it calls, must be
/// `#[inline(always)]`: only inlined code is compiled with the chosen instructions.
pub(crate) trait Kernel {
    type Output;

    fn run<S: Isa>(self, isa: S) -> Self::Output;
}

impl SimdPath {
    /// Every path that this processor has, the widest first.
    pub fn available() -> Vec<Self> {
        let tokens = [
            #[cfg(target_arch = "x86_64")]
            pulp::x86::V4::try_new().map(Token::Avx512),
            #[cfg(target_arch = "x86_64")]
            pulp::x86::V3::try_new().map(Token::Avx2),
            #[cfg(target_arch = "aarch64")]
            pulp::aarch64::Neon::try_new().map(Token::Neon),
            Some(Token::Portable),
        ];
        tokens.into_iter().flatten().map(Self).collect()
    }

    /// Stand-ins with the widths of NEON and AVX-512, which any processor can run.
    #[cfg(test)]
    pub(crate) const EMULATED: [Self; 2] = [Self(Token::TwoLanes), Self(Token::EightLanes)];

    /// The path that `COILSHAPE_SIMD` names, or the widest if it is unset or empty.
    ///
    /// # Errors
    /// If the variable names no path of this processor. [`Default`] takes the widest instead.
    pub fn from_env() -> Result<Self, Error> {
        match std::env::var_os("COILSHAPE_SIMD") {
            Some(name) if !name.is_empty() => name.to_string_lossy().parse(),
            _ => Ok(Self::available()[0]),
        }
    }

    /// The path's name, as [`FromStr`] takes it.
    pub fn name(self) -> &'static str {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Token::Avx512(_) => "avx512",
            #[cfg(target_arch = "x86_64")]
            Token::Avx2(_) => "avx2",
            #[cfg(target_arch = "aarch64")]
            Token::Neon(_) => "neon",
            Token::Portable => "portable",
            #[cfg(test)]
            Token::TwoLanes => "two lanes",
            #[cfg(test)]
            Token::EightLanes => "eight lanes",
        }
    }

    pub(crate) fn run<K: Kernel>(self, kernel: K) -> K::Output {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Token::Avx512(isa) => Simd::vectorize(isa, Bound(isa, kernel)),
            #[cfg(target_arch = "x86_64")]
            Token::Avx2(isa) => Simd::vectorize(isa, Bound(isa, kernel)),
            #[cfg(target_arch = "aarch64")]
            Token::Neon(isa) => Simd::vectorize(isa, Bound(isa, kernel)),
            Token::Portable => Simd::vectorize(pulp::Scalar, Bound(pulp::Scalar, kernel)),
            #[cfg(test)]
            Token::TwoLanes => kernel.run(pulp::Scalar128b),
            #[cfg(test)]
            Token::EightLanes => kernel.run(pulp::Scalar512b),
        }
    }
}

/// A kernel with its instruction set, which pulp's own dispatch would hand over as a mere `Simd`.
struct Bound<S, K>(S, K);

impl<S: Isa, K: Kernel> pulp::WithSimd for Bound<S, K> {
    type Output = K::Output;

    #[inline(always)]
    fn with_simd<T: Simd>(self, _: T) -> K::Output {
        self.1.run(self.0)
    }
}

impl Default for SimdPath {
    fn default() -> Self {
        static CHOSEN: LazyLock<SimdPath> =
            LazyLock::new(|| SimdPath::from_env().unwrap_or_else(|_| SimdPath::available()[0]));
        *CHOSEN
    }
}

impl FromStr for SimdPath {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let paths = Self::available();
        let found = paths.iter().find(|path| path.name().eq_ignore_ascii_case(name));
        found.copied().ok_or_else(|| Error::SimdPath {
            name: name.to_owned(),
            available: paths.iter().map(|path| path.name()).collect::<Vec<_>>().join(", "),
        })
    }
}

impl PartialEq for SimdPath {
    fn eq(&self, other: &Self) -> bool {
        self.name() == other.name()
    }
}

impl Eq for SimdPath {}

impl fmt::Debug for SimdPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl fmt::Display for SimdPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
