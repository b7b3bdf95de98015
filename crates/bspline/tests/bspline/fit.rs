use std::f64::consts::TAU;

use coilshape_bspline::{Error, Fitter};
use fastrand::Rng;
use nalgebra::{Point3, Vector3};

use crate::furthest;

fn traced(count: usize, at: impl Fn(f64) -> Point3<f64>) -> Vec<Point3<f64>> {
    (0..count).map(|i| at(TAU * i as f64 / count as f64)).collect()
}

#[test]
fn coarse_uneven_polygons_are_followed_both_ways() {
    let mut rng = Rng::with_seed(2);
    for degree in 1..=5 {
        let mut angles: Vec<_> = (0..14).map(|_| TAU * rng.f64().powi(3)).collect();
        angles.sort_by(f64::total_cmp);
        let polygon: Vec<_> =
            angles.iter().map(|a| Point3::new(a.cos(), a.sin(), (2.0 * a).sin())).collect();
        let sides = polygon.iter().zip(polygon.iter().cycle().skip(1));
        let dense: Vec<_> =
            sides.flat_map(|(a, b)| (0..20).map(|i| a.lerp(b, f64::from(i) / 20.0))).collect();
        for tolerance in [1e-2, 1e-3, 1e-4] {
            let fit = Fitter::new(tolerance).degree(degree).fit(&polygon).unwrap();
            let curve = fit.curve.polyline(tolerance / 100.0);
            let distance = furthest(&curve, &polygon).max(furthest(&dense, &curve));
            assert!(distance <= tolerance && fit.deviation <= tolerance);
            assert!(distance <= 1.03 * fit.deviation && distance > 0.4 * fit.deviation);
            let widths: Vec<_> = fit.curve.basis().intervals().map(|(a, b)| b - a).collect();
            assert!(widths.windows(2).all(|w| w[0] < 2.0 * w[1] && w[1] < 2.0 * w[0]));
        }
    }
}

#[test]
fn a_circle_needs_few_points_and_has_even_speed() {
    let circle = traced(2000, |a| Point3::new(a.cos(), a.sin(), 0.0));
    let curve = Fitter::new(1e-4).fit(&circle).unwrap().curve;
    assert!(curve.control_points().len() <= 16);
    assert!(
        (0..50).all(|i| (curve.derivative(f64::from(i) / 50.0, 1).norm() / TAU - 1.0).abs() < 1e-3)
    );
    let fine = Fitter::new(1e-4).longest_interval(0.1).fit(&circle).unwrap().curve;
    assert_eq!(fine.control_points().len(), 63);
}

#[test]
fn a_long_wire_is_fitted() {
    let coil = traced(50_000, |a| {
        let (turn, radius) = (120.0 * a, 0.15 + 0.02 * a.cos());
        Point3::new(
            radius * turn.cos(),
            radius * turn.sin(),
            0.2 * a.sin() + 0.02 * (4.0 * turn).sin(),
        )
    });
    let fit = Fitter::new(1e-4).fit(&coil).unwrap();
    assert!(fit.curve.control_points().len() < 8000);
    let some: Vec<_> = coil.iter().copied().step_by(499).collect();
    assert!(furthest(&some, &fit.curve.polyline(1e-5)) < 1.1e-4);
}

#[test]
fn drift_is_taken_out() {
    let drift = Vector3::new(TAU, 0.0, 0.0);
    let wave = traced(1000, |a| Point3::new(a, a.sin(), 0.0));
    let curve = Fitter::new(1e-4).drift(drift).fit(&wave).unwrap().curve;
    for t in (0..100).map(|i| f64::from(i) / 100.0) {
        let point = curve.point(t) + drift * t;
        assert!((point.y - point.x.sin()).abs() < 1.5e-4);
    }
}

#[test]
fn repeated_points_change_nothing() {
    let clean = traced(9, |a| Point3::new(a.cos(), 2.0 * a.sin(), 0.0));
    let repeated: Vec<_> = clean.iter().flat_map(|&p| [p, p]).chain([clean[0]]).collect();
    let fit = |points| Fitter::new(1e-3).fit(points).unwrap().curve;
    assert_eq!(fit(&clean), fit(&repeated));
}

#[test]
fn bad_input_is_named() {
    let triangle = traced(3, |a| Point3::new(a.cos(), a.sin(), 0.0));
    let error = |tolerance, points| Fitter::new(tolerance).fit(points).unwrap_err();
    assert_eq!(error(1e-3, &triangle[..2]), Error::TooFewPoints { count: 2 });
    assert!(matches!(error(0.0, &triangle), Error::NotPositive { .. }));
    let too_many = Fitter::new(1e-3).longest_interval(1e-9).fit(&triangle);
    assert!(matches!(too_many, Err(Error::ToleranceTooFine { .. })));
}
