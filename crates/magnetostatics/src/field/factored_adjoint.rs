//! The adjoint of B, in fewer operations than the plain sum takes.
//!
//! With positions measured from any origin, r × v = p × v − s × v, and the moments p × v serve
//! every node. Where the two would cancel, as they do very near a point, the plain sum takes over.

use nalgebra::{Point3, Vector3};

use crate::{
    lanes::{Isa, Lanes, Triple, XYZ},
    sums::{NodeSums, RUN, Shortcut, Stage},
};

/// The factor by which cancellation may magnify the rounding.
const CANCELLATION: f64 = 16.0;

/// The weight v and the moment p × v of each point of a run, about their centre.
pub(super) struct Moments {
    origin: Point3<f64>,
    points: [[[f64; 3]; 2]; RUN],
}

impl Moments {
    #[inline(always)]
    pub fn new(points: &[Point3<f64>], weights: &[Vector3<f64>]) -> Self {
        let sum: Vector3<f64> = points.iter().map(|point| point.coords).sum();
        let origin = Point3::from(sum / points.len() as f64);
        let mut moments = Self { origin, points: [[[0.0; 3]; 2]; RUN] };
        for ((point, &v), entry) in points.iter().zip(weights).zip(&mut moments.points) {
            *entry = [v.into(), (point - origin).cross(&v).into()];
        }
        moments
    }
}

impl Shortcut for Moments {
    #[inline(always)]
    fn sum<'a, S: Isa>(
        &self,
        isa: S,
        [position, q]: [Triple<S>; 2],
        nearest: Lanes<S>,
        stages: impl Iterator<Item = Stage<'a, S>>,
    ) -> Option<NodeSums<S>> {
        let s = position - isa.point(&self.origin, XYZ);
        if (nearest * isa.all(CANCELLATION * CANCELLATION) - s.dot(s)).least() < 0.0 {
            return None;
        }
        let (turned, mut sums) = (s.cross(q), NodeSums::zero(isa));
        for (&[v, moment], stage) in self.points.iter().zip(stages) {
            let ([g2, g3], v, moment) = (stage.powers(), isa.all3(v), isa.all3(moment));
            sums.turning = sums.turning.plus(g3, v);
            sums.element = sums.element.plus(g3, moment);
            stage.advance(turned.dot(v).plus_dot(q, moment) * (g2 * g3));
        }
        sums.element = sums.element - s.cross(sums.turning);
        Some(sums)
    }
}
