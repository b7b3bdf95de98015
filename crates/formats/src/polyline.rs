//! A wire as straight segments, and the rule that says whether it is closed.

use nalgebra::{Point3, Vector3};

/// A wire made of straight segments.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Polyline {
    /// Its name in its file, or its number there, from 0.
    pub name: String,
    /// Its vertices, in metres. A closed wire does not repeat the first.
    pub points: Vec<Point3<f64>>,
    /// The current from each vertex to the next, in amperes.
    pub current: f64,
    /// Whether a last segment returns to the first vertex.
    pub closed: bool,
}

impl Polyline {
    /// A wire that returns from its last point (m) to its first, carrying `current` (A).
    pub fn closed(name: impl Into<String>, points: Vec<Point3<f64>>, current: f64) -> Self {
        Self { name: name.into(), points, current, closed: true }
    }

    /// A wire that ends at its last point (m), carrying `current` (A).
    pub fn open(name: impl Into<String>, points: Vec<Point3<f64>>, current: f64) -> Self {
        Self { name: name.into(), points, current, closed: false }
    }

    /// The vertices as they are walked: a closed wire ends on its first again.
    pub fn path(&self) -> impl Iterator<Item = Point3<f64>> + Clone + '_ {
        self.points.iter().chain(self.points.first().filter(|_| self.closed)).copied()
    }

    /// The start and end of each segment, the closing one included.
    pub fn segments(&self) -> impl Iterator<Item = [Point3<f64>; 2]> + '_ {
        self.path().zip(self.path().skip(1)).map(|(start, end)| [start, end])
    }

    /// The length in metres.
    pub fn length(&self) -> f64 {
        self.segments().map(|[start, end]| (end - start).norm()).sum()
    }
}

/// The sides of the smallest box along the axes that holds the points; zero if there are none.
pub fn extent<'a>(points: impl IntoIterator<Item = &'a Point3<f64>>) -> Vector3<f64> {
    let corners = points.into_iter().map(|point| (*point, *point));
    corners
        .reduce(|(low, high), (point, _)| (low.inf(&point), high.sup(&point)))
        .map_or_else(Vector3::zeros, |(low, high)| high - low)
}

/// The distance from each point to the next.
pub(crate) fn steps(points: &[Point3<f64>]) -> impl Iterator<Item = f64> + '_ {
    points.windows(2).map(|pair| (pair[1] - pair[0]).norm())
}

/// The distance from the last point to the first.
pub(crate) fn gap(points: &[Point3<f64>]) -> f64 {
    points.first().zip(points.last()).map_or(0.0, |(first, last)| (last - first).norm())
}

/// The longest step that is no outlier, that is, within three times the ninth decile.
///
/// Contours cut from a mesh have steps of every size, so a median is too short; a lead or a jump
/// between turns is far longer than the rest, so the maximum is too long.
pub(crate) fn ordinary_step(steps: impl Iterator<Item = f64>) -> f64 {
    let mut steps: Vec<f64> = steps.filter(|&step| step > 0.0).collect();
    if steps.is_empty() {
        return 0.0;
    }
    let decile = steps.len() * 9 / 10;
    let fence = 3.0 * *steps.select_nth_unstable_by(decile, f64::total_cmp).1;
    steps.into_iter().filter(|&step| step <= fence).fold(0.0, f64::max)
}

/// Whether a distance passes for a step, with a tenth to spare for rounding and uneven sampling.
pub(crate) fn is_a_step(distance: f64, ordinary: f64) -> bool {
    distance <= 1.1 * ordinary
}

/// Whether a path of this length comes back to within an ordinary step of its start.
pub(crate) fn comes_back(gap: f64, length: f64, ordinary: f64) -> bool {
    // A nearly straight path of a few uneven steps has a gap like its longest, yet is no loop.
    is_a_step(gap, ordinary) && gap < 0.75 * length
}

/// Whether the points, with nothing else known, are a closed wire.
pub(crate) fn is_loop(points: &[Point3<f64>]) -> bool {
    comes_back(gap(points), steps(points).sum(), ordinary_step(steps(points)))
}
