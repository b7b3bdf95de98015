use std::f64::consts::PI;

use crate::SimdPath;

/// μ₀, taken as 4π × 10⁻⁷ H/m. The measured value differs by less than one part in 10⁹.
pub const VACUUM_PERMEABILITY: f64 = 4e-7 * PI;

/// The uniform medium that the wires lie in. Its methods compute fields and inductances.
///
/// Large sums run on rayon's current thread pool. The number of threads never changes a bit of
/// any result.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Medium {
    permeability: f64,
    pub(crate) simd: SimdPath,
}

impl Medium {
    /// A medium of this permeability μ (H/m).
    pub fn new(permeability: f64) -> Self {
        Self { permeability, simd: SimdPath::default() }
    }

    /// Free space.
    pub fn vacuum() -> Self {
        Self::new(VACUUM_PERMEABILITY)
    }

    /// The same medium, with its sums on these instructions.
    pub fn with_simd(self, simd: SimdPath) -> Self {
        Self { simd, ..self }
    }

    /// μ (H/m).
    pub fn permeability(&self) -> f64 {
        self.permeability
    }

    /// The instructions that the sums run on.
    pub fn simd(&self) -> SimdPath {
        self.simd
    }

    /// μ/4π
    pub(crate) fn scale(&self) -> f64 {
        self.permeability / (4.0 * PI)
    }
}

impl Default for Medium {
    fn default() -> Self {
        Self::vacuum()
    }
}
