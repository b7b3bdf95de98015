//! Checks against the defining recurrence, closed forms and brute-force distances.

mod basis;
mod fit;

use nalgebra::Point3;

/// The greatest distance from any of `points` to the closed polygon through `corners`.
fn furthest(points: &[Point3<f64>], corners: &[Point3<f64>]) -> f64 {
    let to_polygon = |point: &Point3<f64>| {
        let sides = corners.iter().zip(corners.iter().cycle().skip(1));
        let to_side = |(a, b): (&Point3<f64>, &Point3<f64>)| {
            let along = ((point - a).dot(&(b - a)) / (b - a).norm_squared()).clamp(0.0, 1.0);
            (a.lerp(b, along) - point).norm()
        };
        sides.map(to_side).fold(f64::INFINITY, f64::min)
    };
    points.iter().map(to_polygon).fold(0.0, f64::max)
}
