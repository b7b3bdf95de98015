use std::f64::consts::TAU;

use coilshape_shape::{Axis, Error, Fitting, Former};
use nalgebra::Point3;

/// Goes backwards round a cylinder of radius 0.1, with facet-like noise, and one bump of 6 mm.
fn lap() -> Vec<Point3<f64>> {
    let point = |k: i32| {
        let angle = -TAU * f64::from(k) / 400.0;
        let bump = 0.006 * (-((angle + 2.0) / 0.2).powi(2)).exp();
        let radius = 0.1 + bump + 2e-4 * (30.0 * angle).sin();
        Point3::new(radius * angle.cos(), radius * angle.sin(), 0.03 * (2.0 * angle).sin())
    };
    (0..400).map(point).collect()
}

#[test]
fn a_lap_is_laid_on_the_nearest_former_and_rises_only_at_its_crossover() {
    let formers = [0.15, 0.1].map(|radius| Former::cylinder(Axis::Z, radius, 0.3).unwrap());
    let mut fitting = Fitting::new(1e-4);
    fitting.crossover_height = 0.006;
    let wire = fitting.in_space(&lap(), &formers, 1.0).unwrap().wire;
    assert_eq!((wire.former(), wire.laps()), (Some(&formers[1]), -1));
    let mut highest: f64 = 0.0;
    for point in (0..1000).map(|k| wire.point(f64::from(k) / 1e3)) {
        let (angle, height) = (point.y.atan2(point.x), point.x.hypot(point.y) - 0.1);
        assert!((point.z - 0.03 * (2.0 * angle).sin()).abs() < 2e-4);
        assert!((angle + 2.0).abs() < 0.8 || height.abs() < 1e-15, "{height} at {angle}");
        highest = highest.max(height);
    }
    assert!((0.005..=0.006).contains(&highest));
}

#[test]
fn a_path_far_from_every_former_is_refused() {
    let former = Former::cylinder(Axis::X, 0.1, 0.3).unwrap();
    let refused = Fitting::new(1e-4).in_space(&lap(), &[former], 1.0);
    assert!(matches!(refused, Err(Error::OffFormer { .. })));
}

#[test]
fn a_polygon_keeps_within_its_tolerance() {
    for wire in crate::motley().start().wires() {
        for tolerance in [1e-3, 1e-6] {
            let mut corners = wire.corners(tolerance);
            corners.push(corners[0] + wire.curve().basis().period());
            for side in corners.windows(2) {
                let [a, b, middle] =
                    [side[0], side[1], side[0].midpoint(side[1])].map(|t| wire.point(t));
                assert!((middle - a).cross(&(b - a).normalize()).norm() <= tolerance);
            }
        }
    }
}
