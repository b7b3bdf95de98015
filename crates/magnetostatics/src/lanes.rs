//! Arithmetic on a register of numbers, so that a kernel reads like its formula.

use std::ops::{Add, Div, Mul, Neg, Sub};

use nalgebra::{Point3, Vector3};
use pulp::{Simd, bytemuck};

/// The number of sources in a [`Block`]: a multiple of every register's width.
pub(crate) const BLOCK: usize = 8;

/// `ROWS` properties of [`BLOCK`] sources, each property on a cache line of its own.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C, align(64))]
pub(crate) struct Block<const ROWS: usize>(pub [[f64; BLOCK]; ROWS]);

impl<const ROWS: usize> Block<ROWS> {
    pub const ZERO: Self = Self([[0.0; BLOCK]; ROWS]);

    /// Sets source `index`, the next after those in `blocks`. A new block starts full of
    /// `padding`, a source that adds nothing to any sum.
    pub fn push(blocks: &mut Vec<Self>, index: usize, source: [f64; ROWS], padding: [f64; ROWS]) {
        if index.is_multiple_of(BLOCK) {
            blocks.push(Self(padding.map(|value| [value; BLOCK])));
        }
        for (row, value) in blocks[index / BLOCK].0.iter_mut().zip(source) {
            row[index % BLOCK] = value;
        }
    }

    /// Rows `first..first + 3` of one source.
    #[inline(always)]
    pub fn triple(&self, first: usize, lane: usize) -> [f64; 3] {
        [self.0[first][lane], self.0[first + 1][lane], self.0[first + 2][lane]]
    }
}

/// Scratch space that starts on a cache line, so that no register's worth straddles two.
#[repr(align(64))]
pub(crate) struct Aligned<T>(pub T);

/// An instruction set.
pub(crate) trait Isa: Simd {
    /// The number of registers in a row of a [`Block`].
    const PARTS: usize = BLOCK / Self::F64_LANES;

    /// The first part of a block for which refining an estimate is quicker than the divider.
    const FIRST_ESTIMATED: usize = BLOCK;

    /// 1/√x, to 1.5 × 2⁻¹² or better, in a form that only [`unpack`](Self::unpack) can read.
    #[inline(always)]
    fn estimate_inverse_root(self, x: Self::f64s) -> Self::f64s {
        self.div_f64s(self.splat_f64s(1.0), self.sqrt_f64s(x))
    }

    #[inline(always)]
    fn unpack(self, estimate: Self::f64s) -> Self::f64s {
        estimate
    }

    #[inline(always)]
    fn all(self, value: f64) -> Lanes<Self> {
        Lanes(self, self.splat_f64s(value))
    }

    #[inline(always)]
    fn all3(self, [x, y, z]: [f64; 3]) -> Triple<Self> {
        Triple([self.all(x), self.all(y), self.all(z)])
    }

    /// A point in every lane, with its coordinates in the order of `frame`.
    #[inline(always)]
    fn point(self, point: &Point3<f64>, [i, j, k]: [usize; 3]) -> Triple<Self> {
        self.all3([point[i], point[j], point[k]])
    }

    #[inline(always)]
    fn load(self, row: &[f64; BLOCK], part: usize) -> Lanes<Self> {
        let values = &row[part * Self::F64_LANES..][..Self::F64_LANES];
        Lanes(self, bytemuck::pod_read_unaligned(bytemuck::cast_slice(values)))
    }

    /// Three rows, from `first` on, in the order of `frame`.
    #[inline(always)]
    fn load3<const ROWS: usize>(
        self,
        block: &Block<ROWS>,
        first: usize,
        frame: [usize; 3],
        part: usize,
    ) -> Triple<Self> {
        Triple([
            self.load(&block.0[first + frame[0]], part),
            self.load(&block.0[first + frame[1]], part),
            self.load(&block.0[first + frame[2]], part),
        ])
    }
}

impl Isa for pulp::Scalar {}

#[cfg(test)]
impl Isa for pulp::Scalar128b {}

#[cfg(test)]
impl Isa for pulp::Scalar512b {
    const FIRST_ESTIMATED: usize = 0;

    /// Errs by 2⁻¹⁴, the most that AVX-512's estimate may.
    fn estimate_inverse_root(self, x: Self::f64s) -> Self::f64s {
        self.div_f64s(self.splat_f64s(1.0 + 1.0 / 16384.0), self.sqrt_f64s(x))
    }
}

#[cfg(target_arch = "aarch64")]
impl Isa for pulp::aarch64::Neon {}

#[cfg(target_arch = "x86_64")]
impl Isa for pulp::x86::V3 {
    /// Half of a block goes through the divider while the multipliers refine the other half.
    const FIRST_ESTIMATED: usize = 1;

    #[inline(always)]
    fn estimate_inverse_root(self, x: Self::f64s) -> Self::f64s {
        let single = self.sse._mm_rsqrt_ps(self.avx._mm256_cvtpd_ps(pulp::cast(x)));
        pulp::cast(self.avx._mm256_castps128_ps256(single))
    }

    /// This takes no turn of a multiplier if the estimate comes straight from memory.
    #[inline(always)]
    fn unpack(self, estimate: Self::f64s) -> Self::f64s {
        let [single, _] = pulp::cast(estimate);
        pulp::cast(self.avx._mm256_cvtps_pd(single))
    }
}

#[cfg(target_arch = "x86_64")]
impl Isa for pulp::x86::V4 {
    const FIRST_ESTIMATED: usize = 0;

    #[inline(always)]
    fn estimate_inverse_root(self, x: Self::f64s) -> Self::f64s {
        pulp::cast(self.avx512f._mm512_rsqrt14_pd(pulp::cast(x)))
    }
}

/// One number for each of several sources.
#[derive(Clone, Copy)]
pub(crate) struct Lanes<S: Isa>(S, S::f64s);

macro_rules! operator {
    ($trait:ident, $method:ident, $instruction:ident) => {
        impl<S: Isa> $trait for Lanes<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0, self.0.$instruction(self.1, other.1))
            }
        }
    };
}
operator!(Add, add, add_f64s);
operator!(Sub, sub, sub_f64s);
operator!(Mul, mul, mul_f64s);
operator!(Div, div, div_f64s);

impl<S: Isa> Neg for Lanes<S> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self(self.0, self.0.neg_f64s(self.1))
    }
}

impl<S: Isa> Lanes<S> {
    /// self + a b
    #[inline(always)]
    pub fn plus(self, a: Self, b: Self) -> Self {
        Self(self.0, self.0.mul_add_e_f64s(a.1, b.1, self.1))
    }

    /// self + a · b
    #[inline(always)]
    pub fn plus_dot(self, Triple(a): Triple<S>, Triple(b): Triple<S>) -> Self {
        self.plus(a[0], b[0]).plus(a[1], b[1]).plus(a[2], b[2])
    }

    /// self − a b
    #[inline(always)]
    pub fn minus(self, a: Self, b: Self) -> Self {
        Self(self.0, self.0.negate_mul_add_e_f64s(a.1, b.1, self.1))
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        Self(self.0, self.0.sqrt_f64s(self.1))
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        Self(self.0, self.0.min_f64s(self.1, other.1))
    }

    /// The least of the lanes.
    #[inline(always)]
    pub fn least(self) -> f64 {
        self.0.reduce_min_f64s(self.1)
    }

    /// `then` in the lanes where self < `bound`, and `otherwise` in the rest.
    #[inline(always)]
    pub fn if_below(self, bound: Self, then: Self, otherwise: Self) -> Self {
        let below = self.0.less_than_f64s(self.1, bound.1);
        Self(self.0, self.0.select_f64s(below, then.1, otherwise.1))
    }

    /// See [`Isa::estimate_inverse_root`].
    #[inline(always)]
    pub fn estimate_inverse_root(self) -> Self {
        Self(self.0, self.0.estimate_inverse_root(self.1))
    }

    #[inline(always)]
    pub fn unpack(self) -> Self {
        Self(self.0, self.0.unpack(self.1))
    }

    /// `value` in every lane.
    #[inline(always)]
    pub fn all(self, value: f64) -> Self {
        self.0.all(value)
    }

    #[inline(always)]
    pub fn sum(self) -> f64 {
        self.0.reduce_sum_f64s(self.1)
    }

    #[inline(always)]
    pub fn store(self, row: &mut [f64; BLOCK], part: usize) {
        row[part * S::F64_LANES..][..S::F64_LANES]
            .copy_from_slice(bytemuck::cast_slice(std::slice::from_ref(&self.1)));
    }
}

/// One vector for each of several sources.
#[derive(Clone, Copy)]
pub(crate) struct Triple<S: Isa>(pub [Lanes<S>; 3]);

/// The frame that leaves the axes in their order.
pub(crate) const XYZ: [usize; 3] = [0, 1, 2];

impl<S: Isa> Triple<S> {
    #[inline(always)]
    pub fn dot(self, Self(b): Self) -> Lanes<S> {
        let a = self.0;
        (a[0] * b[0]).plus(a[1], b[1]).plus(a[2], b[2])
    }

    /// The last component of the cross product.
    #[inline(always)]
    pub fn cross_z(self, Self(b): Self) -> Lanes<S> {
        (self.0[0] * b[1]).minus(self.0[1], b[0])
    }

    #[inline(always)]
    pub fn cross(self, other: Self) -> Self {
        let (a, b) = (self.0, other.0);
        Self([
            (a[1] * b[2]).minus(a[2], b[1]),
            (a[2] * b[0]).minus(a[0], b[2]),
            self.cross_z(other),
        ])
    }

    /// self + scale b
    #[inline(always)]
    pub fn plus(self, scale: Lanes<S>, Self(b): Self) -> Self {
        let a = self.0;
        Self([a[0].plus(scale, b[0]), a[1].plus(scale, b[1]), a[2].plus(scale, b[2])])
    }

    /// self − scale b
    #[inline(always)]
    pub fn minus(self, scale: Lanes<S>, Self(b): Self) -> Self {
        let a = self.0;
        Self([a[0].minus(scale, b[0]), a[1].minus(scale, b[1]), a[2].minus(scale, b[2])])
    }

    #[inline(always)]
    pub fn sum(self) -> Vector3<f64> {
        Vector3::new(self.0[0].sum(), self.0[1].sum(), self.0[2].sum())
    }

    /// The reverse of [`Isa::load3`].
    #[inline(always)]
    pub fn store<const ROWS: usize>(
        self,
        block: &mut Block<ROWS>,
        first: usize,
        frame: [usize; 3],
        part: usize,
    ) {
        for (lanes, row) in self.0.into_iter().zip(frame) {
            lanes.store(&mut block.0[first + row], part);
        }
    }
}

impl<S: Isa> Add for Triple<S> {
    type Output = Self;

    #[inline(always)]
    fn add(self, Self(b): Self) -> Self {
        Self([self.0[0] + b[0], self.0[1] + b[1], self.0[2] + b[2]])
    }
}

impl<S: Isa> Sub for Triple<S> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, Self(b): Self) -> Self {
        Self([self.0[0] - b[0], self.0[1] - b[1], self.0[2] - b[2]])
    }
}

impl<S: Isa> Mul<Lanes<S>> for Triple<S> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, scale: Lanes<S>) -> Self {
        Self([self.0[0] * scale, self.0[1] * scale, self.0[2] * scale])
    }
}
