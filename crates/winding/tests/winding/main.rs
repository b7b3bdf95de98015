//! Checks against closed forms, exact fields of the drawn wire, and brute-force geometry.

mod inspect;
mod join;
mod sheet;
mod sweep;

use coilshape_shape::{Axis, Former};
use coilshape_winding::{Path, Quantity, Target};
use nalgebra::Point3;

/// Points spread evenly over a sphere.
fn sphere(radius: f64, count: u32) -> impl Iterator<Item = Point3<f64>> + Clone {
    (0..count).map(move |k| {
        let z = 1.0 - (2.0 * f64::from(k) + 1.0) / f64::from(count);
        let (sin, cos) = (2.399_963_229_728_653 * f64::from(k)).sin_cos();
        let ring = (1.0 - z * z).sqrt();
        Point3::new(ring * cos, ring * sin, z) * radius
    })
}

/// Bz = `slope` times the coordinate `along`, on a sphere.
fn gradient(along: Axis, slope: f64, radius: f64) -> Target {
    Target::pattern(
        Quantity::Field(Axis::Z),
        sphere(radius, 150).map(|p| (p, p[along.index()])),
        slope,
    )
}

fn in_space(former: &Former, path: &Path) -> Vec<Point3<f64>> {
    path.points.iter().map(|&place| former.point(place)).collect()
}

fn sides(points: &[Point3<f64>]) -> impl Iterator<Item = (&Point3<f64>, &Point3<f64>)> {
    points.iter().zip(points.iter().cycle().skip(1))
}

fn perimeter(points: &[Point3<f64>]) -> f64 {
    sides(points).map(|(a, b)| (b - a).norm()).sum()
}
