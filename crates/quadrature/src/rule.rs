use std::f64::consts::PI;

use crate::Error;

/// The rule of n points that integrates polynomials of degree 2n − 1 exactly.
#[derive(Clone, Debug, PartialEq)]
pub struct GaussLegendre {
    nodes: Vec<f64>,
    weights: Vec<f64>,
}

impl GaussLegendre {
    /// The rule of `order` points. It takes time in proportion to `order`².
    pub fn new(order: usize) -> Result<Self, Error> {
        if order == 0 {
            return Err(Error::ZeroOrder);
        }
        let (mut nodes, mut weights) = (vec![0.0; order], vec![0.0; order]);
        for i in 0..order.div_ceil(2) {
            let mirror = order - 1 - i;
            let x = if i == mirror { 0.0 } else { root(order, i) };
            let (_, slope) = legendre(order, x);
            let weight = 2.0 / ((1.0 - x) * (1.0 + x) * slope * slope);
            (nodes[i], weights[i]) = (-x, weight);
            (nodes[mirror], weights[mirror]) = (x, weight);
        }
        Ok(Self { nodes, weights })
    }

    /// The number of points.
    pub fn order(&self) -> usize {
        self.nodes.len()
    }

    /// The points on [−1, 1], in rising order.
    pub fn nodes(&self) -> &[f64] {
        &self.nodes
    }

    /// Their weights, which sum to 2.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// The (point, weight) pairs on the interval from `start` to `end`.
    pub fn on(
        &self,
        start: f64,
        end: f64,
    ) -> impl ExactSizeIterator<Item = (f64, f64)> + Clone + '_ {
        let (middle, half) = ((start + end) / 2.0, (end - start) / 2.0);
        self.nodes
            .iter()
            .zip(&self.weights)
            .map(move |(x, weight)| (middle + half * x, half * weight))
    }

    /// The (point, weight) pairs on each interval between neighbouring `breaks`, such as knots.
    pub fn composite<'a>(
        &'a self,
        breaks: &'a [f64],
    ) -> impl Iterator<Item = (f64, f64)> + Clone + 'a {
        breaks.windows(2).flat_map(|pair| self.on(pair[0], pair[1]))
    }

    /// ∫ f(t) dt from `start` to `end`.
    pub fn integrate(&self, start: f64, end: f64, mut f: impl FnMut(f64) -> f64) -> f64 {
        self.on(start, end).map(|(t, weight)| weight * f(t)).sum()
    }
}

/// The root of P_n that has `rank` others above it, by Newton's method from its asymptotic place.
fn root(n: usize, rank: usize) -> f64 {
    let mut x = (PI * (rank as f64 + 0.75) / (n as f64 + 0.5)).cos();
    for _ in 0..20 {
        let (value, slope) = legendre(n, x);
        x -= value / slope;
        if (value / slope).abs() <= f64::EPSILON {
            break;
        }
    }
    x
}

/// P_n(x) and P_n′(x), from k P_k = (2k − 1) x P_{k−1} − (k − 1) P_{k−2}.
fn legendre(n: usize, x: f64) -> (f64, f64) {
    let (mut previous, mut value) = (1.0, x);
    for k in (2..=n).map(|k| k as f64) {
        (previous, value) = (value, ((2.0 * k - 1.0) * x * value - (k - 1.0) * previous) / k);
    }
    (value, n as f64 * (previous - x * value) / ((1.0 - x) * (1.0 + x)))
}
