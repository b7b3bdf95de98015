//! How sharply wires bend.

use nalgebra::Vector3;
use rayon::prelude::*;

use super::chain::{Link, links};
use super::{Measure, Spot, golden_section};
use crate::Coil;

/// Links in each knot interval.
const LINKS: usize = 4;
/// The distance between the three points of a sample, as a share of a link.
const PROBE: f64 = 1.0 / 64.0;

/// Three points close together on a wire, and the two sides a and b between them. Points alone,
/// unlike s̈, need no second derivatives of a former, and see a corner.
struct Corner {
    spots: [Spot; 3],
    a: Vector3<f64>,
    b: Vector3<f64>,
}

impl Corner {
    fn new(coil: &Coil, link: &Link, share: f64) -> Self {
        let spots = [share - PROBE, share, share + PROBE].map(|share| link.spot(share));
        let [first, middle, last] = spots.map(|spot| spot.point(coil));
        Self { spots, a: middle - first, b: last - middle }
    }

    /// κ = 2 |a × b| / (|a| |b| |a + b|), of the circle through the points.
    fn curvature(&self) -> f64 {
        let Self { a, b, .. } = self;
        2.0 * a.cross(b).norm() / (a.norm() * b.norm() * (a + b).norm())
    }

    fn measure(&self, coil: &Coil, least: f64) -> Option<Measure> {
        let (Self { spots, a, b }, curvature) = (self, self.curvature());
        (curvature >= least && curvature.is_normal()).then(|| {
            let [normal, over_a, over_b, over_chord] =
                [a.cross(b), *a, *b, a + b].map(|v| v / v.norm_squared());
            let by_a = curvature * (b.cross(&normal) - over_a - over_chord);
            let by_b = curvature * (normal.cross(a) - over_b - over_chord);
            let slopes = [(spots[1], by_a - by_b), (spots[0], -by_a), (spots[2], by_b)];
            Measure::new(coil, curvature, &slopes)
        })
    }
}

impl Coil {
    /// The curvature (1/m) wherever it is at least `least`, at the start of each quarter of a knot
    /// interval. Where it nears twice `least`, the greatest within that quarter is given too.
    pub fn bends(&self, least: f64) -> Vec<Measure> {
        let links = links(self, LINKS);
        let originals = links[..links.len() / self.images.len()].par_iter().with_min_len(256);
        let starts: Vec<_> = originals.clone().map(|link| Corner::new(self, link, 0.0)).collect();
        let of_link = |(link, start): (&Link, &Corner)| {
            let end = &starts[link.next];
            // A bend that hides between two samples still turns the wire.
            let mean = start.b.angle(&end.a) / link.length();
            let sharpest =
                (mean.max(start.curvature()).max(end.curvature()) >= 2.0 * least).then(|| {
                    let share = golden_section(|share| -Corner::new(self, link, share).curvature());
                    Corner::new(self, link, share).measure(self, least)
                });
            start.measure(self, least).into_iter().chain(sharpest.flatten())
        };
        originals.zip(&starts).flat_map_iter(of_link).collect()
    }
}
