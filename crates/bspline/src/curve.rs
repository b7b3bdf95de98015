use nalgebra::{Point3, Vector3};

use crate::{Error, PeriodicBasis};

/// The most sides that one knot interval of a polyline gets.
const MAX_SIDES: f64 = 1e5;

/// The closed curve s(t) = Σ R_j(t) P_j.
#[derive(Clone, Debug, PartialEq)]
pub struct ClosedCurve {
    basis: PeriodicBasis,
    control_points: Vec<Point3<f64>>,
}

impl ClosedCurve {
    /// A curve with one finite control point for each function of `basis`.
    pub fn new(basis: PeriodicBasis, control_points: Vec<Point3<f64>>) -> Result<Self, Error> {
        if control_points.len() != basis.count() {
            return Err(Error::CountMismatch {
                points: control_points.len(),
                functions: basis.count(),
            });
        }
        check_finite(&control_points)?;
        Ok(Self { basis, control_points })
    }

    /// A curve on equally spaced knots from 0 to 1.
    pub fn uniform(control_points: Vec<Point3<f64>>, degree: usize) -> Result<Self, Error> {
        Self::new(PeriodicBasis::uniform(control_points.len(), degree)?, control_points)
    }

    /// The functions R_j.
    pub fn basis(&self) -> &PeriodicBasis {
        &self.basis
    }

    /// The points P_j.
    pub fn control_points(&self) -> &[Point3<f64>] {
        &self.control_points
    }

    /// The points P_j, to move them.
    pub fn control_points_mut(&mut self) -> &mut [Point3<f64>] {
        &mut self.control_points
    }

    /// s(t).
    pub fn point(&self, t: f64) -> Point3<f64> {
        self.derivative(t, 0).into()
    }

    /// dᵏs/dtᵏ for k = `order`.
    pub fn derivative(&self, t: f64, order: usize) -> Vector3<f64> {
        let (interval, t) = self.basis.locate(t);
        self.derivative_in(interval, t, order)
    }

    pub(crate) fn derivative_in(&self, interval: usize, t: f64, order: usize) -> Vector3<f64> {
        let functions = self.basis.nonzero_in(interval, t, order);
        functions.map(|(j, weight)| weight * self.control_points[j].coords).sum()
    }

    /// κ = |ṡ × s̈| / |ṡ|³, which is infinite where the curve stands still.
    pub fn curvature(&self, t: f64) -> f64 {
        let velocity = self.derivative(t, 1);
        let speed = velocity.norm();
        if speed == 0.0 {
            return f64::INFINITY;
        }
        velocity.cross(&self.derivative(t, 2)).norm() / speed.powi(3)
    }

    /// Adds a knot at `t`, and so a control point, and leaves the curve as it is (Boehm's rule).
    ///
    /// Knots are simple, so `t` must not be one already.
    pub fn insert_knot(&mut self, t: f64) -> Result<(), Error> {
        let (interval, t) = self.basis.locate(t);
        let mut knots = self.basis.knots().to_vec();
        knots.insert(interval + 1, t);
        let refined = PeriodicBasis::new(knots, self.basis.degree())?;

        let (k, p) = (interval as isize, self.basis.degree() as isize);
        let count = self.basis.count() as isize;
        let mut points = vec![Point3::origin(); refined.count()];
        for j in k - p + 1..=k - p + 1 + count {
            let mut point = self.control_point(j - 1);
            if j <= k {
                let (start, end) = (self.basis.knot(j), self.basis.knot(j + p));
                point = point.lerp(&self.control_point(j), (t - start) / (end - start));
            }
            points[j.rem_euclid(count + 1) as usize] = point;
        }
        *self = Self { basis: refined, control_points: points };
        Ok(())
    }

    /// A polygon on the curve that strays from it by at most `tolerance`.
    ///
    /// It starts at t_0, and does not repeat that point. A knot interval gets at most 100,000 sides.
    pub fn polyline(&self, tolerance: f64) -> Vec<Point3<f64>> {
        self.polyline_parameters(tolerance).map(|t| self.point(t)).collect()
    }

    /// The values of t at the corners of [`Self::polyline`].
    pub fn polyline_parameters(&self, tolerance: f64) -> impl Iterator<Item = f64> + '_ {
        self.basis.intervals().enumerate().flat_map(move |(interval, (start, end))| {
            // A chord over δt strays by at most |s̈| δt² / 8.
            let rate = (self.acceleration_bound(interval) / (8.0 * tolerance)).sqrt();
            let sides = (((end - start) * rate).ceil().clamp(1.0, MAX_SIDES) as usize).max(1);
            (0..sides).map(move |i| start + (end - start) * i as f64 / sides as f64)
        })
    }

    /// A bound on |s̈| over an interval: s̈ lies in the hull of its own control points.
    fn acceleration_bound(&self, interval: usize) -> f64 {
        let (k, p) = (interval as isize, self.basis.degree() as isize);
        let rate = |j, degree| degree as f64 / (self.basis.knot(j + degree) - self.basis.knot(j));
        let velocity = |j| (self.control_point(j) - self.control_point(j - 1)) * rate(j, p);
        (k - p + 2..=k)
            .map(|j| (velocity(j) - velocity(j - 1)).norm() * rate(j, p - 1))
            .fold(0.0, f64::max)
    }

    fn control_point(&self, j: isize) -> Point3<f64> {
        self.control_points[j.rem_euclid(self.control_points.len() as isize) as usize]
    }
}

pub(crate) fn check_finite(points: &[Point3<f64>]) -> Result<(), Error> {
    match points.iter().position(|point| !point.iter().all(|x| x.is_finite())) {
        Some(index) => Err(Error::NotFinite { index }),
        None => Ok(()),
    }
}
