use nalgebra::{Point3, Vector3};

use crate::curve::check_finite;
use crate::cyclic::CyclicBand;
use crate::{ClosedCurve, Error, PeriodicBasis};

const MAX_CONTROL_POINTS: usize = 1_000_000;
const MAX_ROUNDS: usize = 200;
/// The greatest ratio of neighbouring knot intervals.
const GRADING: f64 = 1.5;
/// The deviation is sampled; this covers a peak between samples.
const SAMPLING_MARGIN: f64 = 1.03;

/// Fits closed curves to polygons, and chooses their knots.
///
/// The parameter runs from 0 to 1 in proportion to the polygon's arc length, so the curve's speed
/// is even. The whole of each side is fitted, not just its ends, so long sides cannot bulge.
/// Knots gather where the shape needs them. The time is linear in the points and the knots.
#[derive(Clone, Debug)]
pub struct Fitter {
    tolerance: f64,
    degree: usize,
    longest_interval: f64,
    drift: Vector3<f64>,
}

/// A fitted curve.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fit {
    /// The curve, on knots from 0 to 1.
    pub curve: ClosedCurve,
    /// The largest distance between the curve and the polygon at equal parameters. No point of
    /// either is further from the other.
    pub deviation: f64,
}

impl Fitter {
    /// Cubic fits that keep within `tolerance` of the polygon, in the points' unit.
    pub fn new(tolerance: f64) -> Self {
        Self { tolerance, degree: 3, longest_interval: f64::INFINITY, drift: Vector3::zeros() }
    }

    /// Sets the degree.
    #[must_use]
    pub fn degree(self, degree: usize) -> Self {
        Self { degree, ..self }
    }

    /// Sets the most arc length that one knot interval may span.
    #[must_use]
    pub fn longest_interval(self, longest_interval: f64) -> Self {
        Self { longest_interval, ..self }
    }

    /// Fits paths that end at their first point plus `drift`, as one round an unrolled cylinder
    /// does. The path is then s(t) + `drift` · t, where s is the closed curve.
    #[must_use]
    pub fn drift(self, drift: Vector3<f64>) -> Self {
        Self { drift, ..self }
    }

    /// Fits the closed polygon through `points`. Repeated points, the closing one too, are ignored.
    pub fn fit(&self, points: &[Point3<f64>]) -> Result<Fit, Error> {
        self.check()?;
        check_finite(points)?;
        let polygon = Polygon::new(points, self.drift)?;
        let fewest = (polygon.length / self.longest_interval).ceil();
        let mut knots = vec![0.0, 1.0];
        let mut widths = vec![1.0 / fewest.max(2.0 * (self.degree as f64 + 1.0))];
        for _ in 0..MAX_ROUNDS {
            let Some(next) = spread(&knots, &widths) else { break };
            knots = next;
            let curve = polygon.least_squares(PeriodicBasis::new(knots.clone(), self.degree)?)?;
            let errors = polygon.deviations(&curve);
            let deviation = errors.iter().copied().fold(0.0, f64::max);
            if deviation * SAMPLING_MARGIN <= self.tolerance {
                return Ok(Fit { curve, deviation });
            }
            let intervals = curve.basis().intervals().zip(errors);
            widths = intervals
                .map(|((start, end), error)| (end - start) * self.shrinkage(error))
                .collect();
            grade(&mut widths);
        }
        Err(Error::ToleranceTooFine { tolerance: self.tolerance, limit: MAX_CONTROL_POINTS })
    }

    fn check(&self) -> Result<(), Error> {
        let refuse = |name, value| Err(Error::NotPositive { name, value });
        if !(self.tolerance > 0.0 && self.tolerance.is_finite()) {
            refuse("tolerance", self.tolerance)
        } else if self.longest_interval <= 0.0 || self.longest_interval.is_nan() {
            refuse("longest interval", self.longest_interval)
        } else if !self.drift.norm().is_finite() {
            refuse("length of the drift", self.drift.norm())
        } else {
            Ok(())
        }
    }

    /// What to scale an interval by. It aims below the tolerance, since all knots shift a little.
    fn shrinkage(&self, error: f64) -> f64 {
        (0.7 * self.tolerance / error).cbrt().clamp(0.5, 1.0)
    }
}

/// Narrows intervals until no two neighbours differ by more than [`GRADING`].
fn grade(widths: &mut [f64]) {
    let count = widths.len();
    for _direction in 0..2 {
        for i in 1..2 * count {
            widths[i % count] = widths[i % count].min(GRADING * widths[(i - 1) % count]);
        }
        widths.reverse();
    }
}

/// New knots from 0 to 1, about `widths[i]` apart within the old interval i; `None` if too many.
fn spread(knots: &[f64], widths: &[f64]) -> Option<Vec<f64>> {
    let shares =
        || knots.windows(2).zip(widths).map(|(t, width)| (t[0], *width, (t[1] - t[0]) / width));
    let total: f64 = shares().map(|(.., share)| share).sum();
    let count = (total - 1e-9).ceil();
    if count > MAX_CONTROL_POINTS as f64 || widths.iter().any(|&width| width < 1e-13) {
        return None;
    }
    let mut spread = Vec::with_capacity(count as usize + 1);
    let mut passed = 0.0;
    for (start, width, share) in shares() {
        while spread.len() < count as usize {
            let within = spread.len() as f64 * total / count - passed;
            if within >= share {
                break;
            }
            spread.push(start + within * width);
        }
        passed += share;
    }
    spread.push(1.0);
    Some(spread)
}

/// A place on the polygon: the parameter, and the position less the drift.
type Sample = (f64, Vector3<f64>);

/// A closed polygon, with its first corner repeated at t = 1.
struct Polygon {
    corners: Vec<Sample>,
    length: f64,
}

impl Polygon {
    fn new(points: &[Point3<f64>], drift: Vector3<f64>) -> Result<Self, Error> {
        let first = *points.first().ok_or(Error::TooFewPoints { count: 0 })?;
        let mut corners = vec![(0.0, first.coords)];
        let mut length = 0.0;
        for point in points.iter().chain([&(first + drift)]) {
            let further = length + (point.coords - corners[corners.len() - 1].1).norm();
            if further > length {
                length = further;
                corners.push((length, point.coords));
            }
        }
        if corners.len() < 4 && drift == Vector3::zeros() {
            return Err(Error::TooFewPoints { count: (corners.len() - 1).max(1) });
        }
        if !(length > 0.0 && length.is_finite()) {
            return Err(Error::NotPositive { name: "length of the path", value: length });
        }
        for (t, position) in &mut corners {
            *t /= length;
            *position -= drift * *t;
        }
        Ok(Self { corners, length })
    }

    /// Calls `visit` with each straight piece, and its knot interval. Pieces end at every corner,
    /// and cut each interval finely enough to resolve a polynomial of the basis.
    fn for_each_piece(&self, basis: &PeriodicBasis, mut visit: impl FnMut(usize, Sample, Sample)) {
        let cuts = 2 * (basis.degree() + 1);
        let (mut last, mut ahead) = (self.corners[0], 1);
        for (interval, (start, end)) in basis.intervals().enumerate() {
            for cut in (0..cuts).rev() {
                let t = end - (end - start) * cut as f64 / cuts as f64;
                while self.corners[ahead].0 < t {
                    visit(interval, last, self.corners[ahead]);
                    last = self.corners[ahead];
                    ahead += 1;
                }
                let ((t0, from), (t1, to)) = (self.corners[ahead - 1], self.corners[ahead]);
                let next = (t, from.lerp(&to, (t - t0) / (t1 - t0)));
                visit(interval, last, next);
                last = next;
            }
        }
    }

    /// The curve with the least ∫ |s(t) − polygon(t)|² dt, by the midpoint rule.
    fn least_squares(&self, basis: PeriodicBasis) -> Result<ClosedCurve, Error> {
        let mut gram = CyclicBand::zeros(basis.count(), basis.degree());
        let mut moments = vec![Vector3::zeros(); basis.count()];
        let mut functions = Vec::new();
        self.for_each_piece(&basis, |interval, (t0, from), (t1, to)| {
            functions.clear();
            functions.extend(basis.nonzero_in(interval, (t0 + t1) / 2.0, 0));
            for (k, &(i, value)) in functions.iter().enumerate() {
                let weight = (t1 - t0) * value;
                moments[i] += (from + to) * (weight / 2.0);
                for &(j, other) in &functions[..=k] {
                    gram.add(i, j, weight * other);
                }
            }
        });
        gram.solve(&mut moments);
        ClosedCurve::new(basis, moments.into_iter().map(Point3::from).collect())
    }

    /// The largest |s(t) − polygon(t)| in each knot interval.
    fn deviations(&self, curve: &ClosedCurve) -> Vec<f64> {
        let mut worst = vec![0.0_f64; curve.basis().count()];
        let mut at_start = curve.derivative_in(0, 0.0, 0) - self.corners[0].1;
        self.for_each_piece(curve.basis(), |interval, (t0, from), (t1, to)| {
            let midway = curve.derivative_in(interval, (t0 + t1) / 2.0, 0) - (from + to) / 2.0;
            let at_end = curve.derivative_in(interval, t1, 0) - to;
            // The parabola through the three gives the quarter points too.
            let quarter = |near, far| (3.0 * near + 6.0 * midway - far) / 8.0;
            for error in [quarter(at_start, at_end), midway, quarter(at_end, at_start), at_end] {
                worst[interval] = worst[interval].max(error.norm_squared());
            }
            at_start = at_end;
        });
        worst.into_iter().map(f64::sqrt).collect()
    }
}
