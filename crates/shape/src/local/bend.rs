//! How sharply wires bend.

use rayon::prelude::*;

use super::{Measure, Spot};
use crate::Coil;

/// Samples in each knot interval.
const SAMPLES: usize = 4;
/// The distance between the three points of a sample, as a share of the interval.
const PROBE: f64 = 1.0 / 256.0;

impl Coil {
    /// The curvature (1/m) wherever it is at least `least`, sampled four times a knot interval.
    pub fn bends(&self, least: f64) -> Vec<Measure> {
        let intervals: Vec<_> = (self.wires.iter().enumerate())
            .flat_map(|(index, wire)| wire.curve.basis().intervals().map(move |ends| (index, ends)))
            .collect();
        let in_interval = |&(wire, (start, end)): &(usize, (f64, f64))| {
            (0..SAMPLES).filter_map(move |k| {
                let t = start + (end - start) * k as f64 / SAMPLES as f64;
                self.bend(Spot::on(wire, t), PROBE * (end - start), least)
            })
        };
        intervals.par_iter().with_min_len(64).flat_map_iter(in_interval).collect()
    }

    /// κ = 2 |a × b| / (|a| |b| |a + b|) of the circle through three points, with sides a and b.
    /// Points alone, unlike s̈, need no second derivatives of a former, and see a corner.
    fn bend(&self, spot: Spot, step: f64, least: f64) -> Option<Measure> {
        let spots = [spot.at(spot.t - step), spot, spot.at(spot.t + step)];
        let [first, middle, last] = spots.map(|spot| spot.point(self));
        let (a, b) = (middle - first, last - middle);
        let (normal, chord) = (a.cross(&b), a + b);
        let curvature = 2.0 * normal.norm() / (a.norm() * b.norm() * chord.norm());
        (curvature >= least && curvature > 0.0 && curvature.is_finite()).then(|| {
            let [normal, over_a, over_b, over_chord] =
                [normal, a, b, chord].map(|v| v / v.norm_squared());
            let by_a = curvature * (b.cross(&normal) - over_a - over_chord);
            let by_b = curvature * (normal.cross(&a) - over_b - over_chord);
            let slopes = [(spots[1], by_a - by_b), (spots[0], -by_a), (spots[2], by_b)];
            Measure::new(self, curvature, &slopes)
        })
    }
}
