//! Inverse powers of a distance, from its square x, to a few units in the last place.
//!
//! The parts of a block before [`Isa::FIRST_ESTIMATED`] use the divider. The others refine an
//! estimate y of x^(−1/2): with e = 1 − x y², x^(−N/2) is y^N (1 − e)^(−N/2), and the binomial
//! series needs no term after e⁴.
//!
//! Either way is a long chain, and a processor overlaps few loop iterations that wait on one. So
//! the busiest kernels take the chain in stages, with each stage at work on a different pair.

use crate::lanes::{BLOCK, Isa, Lanes};

/// The coefficients of e⁰ to e⁴ in (1 − e)^(−n/2).
const fn binomial_series(n: u8) -> [f64; 5] {
    let n = n as f64;
    let c1 = n / 2.0;
    let c2 = c1 * (n + 2.0) / 4.0;
    let c3 = c2 * (n + 4.0) / 6.0;
    [1.0, c1, c2, c3, c3 * (n + 6.0) / 8.0]
}

impl<S: Isa> Lanes<S> {
    /// self^(−N/2) for N = 1, 3 or 5.
    #[inline(always)]
    pub fn inverse_root<const N: u8>(self, part: usize) -> Self {
        let one = self.all(1.0);
        if part < S::FIRST_ESTIMATED {
            return one / self.sqrt().times_power::<N>(self);
        }
        let y = self.estimate_inverse_root().unpack();
        let square = y * y;
        let e = one.minus(self, square);
        let [_, c1, c2, c3, c4] = const { binomial_series(N) };
        let series = self.all(c2).plus(e, self.all(c3).plus(e, self.all(c4)));
        let power = y.times_power::<N>(square);
        power.plus(power * e, self.all(c1).plus(e, series))
    }

    /// self^N, given `square` = self².
    #[inline(always)]
    fn times_power<const N: u8>(self, square: Self) -> Self {
        match N {
            1 => self,
            3 => self * square,
            _ => self * (square * square),
        }
    }
}

/// The first stage of 1/x and x^(−3/2), for a kernel whose multipliers are too busy to share the
/// divider's work: every part is treated as a block's first.
#[derive(Clone, Copy)]
pub(crate) struct BegunPowers<S: Isa>(pub Lanes<S>);

impl<S: Isa> BegunPowers<S> {
    const DIVIDES: bool = S::FIRST_ESTIMATED > 0;

    #[inline(always)]
    pub fn new(x: Lanes<S>) -> Self {
        Self(if Self::DIVIDES { x.all(1.0) / x } else { x })
    }

    /// The second stage.
    #[inline(always)]
    pub fn root(self) -> Lanes<S> {
        if Self::DIVIDES { self.0.sqrt() } else { self.0.inverse_root::<1>(0) }
    }

    /// 1/x and x^(−3/2), given [`root`](Self::root).
    #[inline(always)]
    pub fn finish(self, root: Lanes<S>) -> [Lanes<S>; 2] {
        let square = if Self::DIVIDES { self.0 } else { root * root };
        [square, square * root]
    }
}

/// The series' last coefficient. Without it, the quartic takes two products instead of four.
pub(crate) const CUBE_SCALE: f64 = binomial_series(3)[4];

/// The h, a, b and c for which w (w + t + b) + c, with t = e + h and w = t² + a, is the series
/// over [`CUBE_SCALE`].
const QUARTIC: [f64; 4] = {
    let [c0, c1, c2, c3, c4] = binomial_series(3);
    let [c0, c1, c2, c3] = [c0 / c4, c1 / c4, c2 / c4, c3 / c4];
    let h = (c3 - 1.0) / 4.0;
    // In powers of t, the series is t⁴ + t³ + d₂ t² + d₁ t + d₀.
    let d2 = c2 - h * (3.0 * c3 - 6.0 * h);
    let d1 = c1 - h * (2.0 * c2 - h * (3.0 * c3 - 4.0 * h));
    let d0 = c0 - h * (c1 - h * (c2 - h * (c3 - h)));
    [h, d1, d2 - 2.0 * d1, d0 - d1 * (d2 - d1)]
};

/// The first stage of x^(−3/2) / [`CUBE_SCALE`] for a block.
#[derive(Clone, Copy)]
pub(crate) struct BegunCubes {
    /// The result's power ⅔ in the divider's parts, and x in the others.
    values: [f64; BLOCK],
    estimates: [f64; BLOCK],
}

impl BegunCubes {
    pub const BLANK: Self = Self { values: [0.0; BLOCK], estimates: [0.0; BLOCK] };

    #[inline(always)]
    pub fn begin<S: Isa>(&mut self, x: Lanes<S>, part: usize) {
        if part < S::FIRST_ESTIMATED {
            (x.all(CUBE_SCALE.powf(-2.0 / 3.0)) / x).store(&mut self.values, part);
        } else {
            x.store(&mut self.values, part);
            x.estimate_inverse_root().store(&mut self.estimates, part);
        }
    }

    #[inline(always)]
    pub fn finish<S: Isa>(&self, isa: S, part: usize) -> Lanes<S> {
        let x = isa.load(&self.values, part);
        if part < S::FIRST_ESTIMATED {
            return x * x.sqrt();
        }
        let ([h, a, b, c], y) = (QUARTIC, isa.load(&self.estimates, part).unpack());
        let square = y * y;
        let t = isa.all(1.0 + h).minus(x, square);
        let w = isa.all(a).plus(t, t);
        isa.all(c).plus(w, w + (t + isa.all(b))) * (y * square)
    }
}
