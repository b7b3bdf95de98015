use std::f64::consts::TAU;

use coilshape_bspline::{ClosedCurve, Error, PeriodicBasis};
use fastrand::Rng;
use nalgebra::Point3;

/// Curves of degrees 1 to 9 on uneven knots, with the fewest control points and with more.
fn curves() -> impl Iterator<Item = ClosedCurve> {
    let mut rng = Rng::with_seed(1);
    (1..=9).flat_map(|p| [(p, p + 1), (p, p + 6)]).map(move |(degree, count)| {
        let knots = (0..=count).map(|i| 2.0 + i as f64 + 0.7 * rng.f64()).collect();
        let points = (0..count).map(|_| Point3::new(rng.f64(), rng.f64(), rng.f64())).collect();
        ClosedCurve::new(PeriodicBasis::new(knots, degree).unwrap(), points).unwrap()
    })
}

fn samples(basis: &PeriodicBasis) -> impl Iterator<Item = f64> {
    (0..97).map(|i| basis.knots()[0] + basis.period() * f64::from(i) / 97.0)
}

/// N_j^p(t), straight from its definition.
fn open_spline(knots: &[f64], j: usize, p: usize, t: f64) -> f64 {
    if p == 0 {
        return f64::from(knots[j] <= t && t < knots[j + 1]);
    }
    (t - knots[j]) / (knots[j + p] - knots[j]) * open_spline(knots, j, p - 1, t)
        + (knots[j + p + 1] - t) / (knots[j + p + 1] - knots[j + 1])
            * open_spline(knots, j + 1, p - 1, t)
}

#[test]
fn functions_are_open_splines_wrapped_and_sum_to_one() {
    for curve in curves() {
        let basis = curve.basis();
        let (p, period) = (basis.degree(), basis.period());
        let mut knots = basis.knots().to_vec();
        knots.extend(basis.knots()[1..].iter().map(|t| t + period));
        for t in samples(basis) {
            for j in 0..basis.count() {
                let expected = open_spline(&knots, j, p, t) + open_spline(&knots, j, p, t + period);
                assert!((basis.value(j, t) - expected).abs() < 1e-13);
            }
            let sum: f64 = basis.nonzero(t - 3.0 * period, 0).map(|(_, value)| value).sum();
            assert!((sum - 1.0).abs() < 1e-13);
        }
    }
}

#[test]
fn each_derivative_leaves_a_second_order_remainder() {
    for curve in curves() {
        let (p, t) = (curve.basis().degree(), curve.basis().knots()[1] + 0.1);
        for order in 0..=p + 1 {
            let remainder = |h: f64| {
                let change = curve.derivative(t + h, order) - curve.derivative(t, order);
                (change - h * curve.derivative(t, order + 1)).norm()
            };
            if order + 2 <= p {
                let rate = (remainder(2e-4) / remainder(1e-4)).log2();
                assert!((rate - 2.0).abs() < 0.05, "degree {p}, order {order}: rate {rate}");
            } else {
                assert!(remainder(0.1) < 1e-10);
            }
        }
    }
}

#[test]
fn greville_abscissae_reproduce_the_parameter() {
    let basis = PeriodicBasis::new((0..=8).map(|i| f64::from(i * i) / 64.0).collect(), 3).unwrap();
    let abscissae: Vec<_> = basis.greville().collect();
    let t: f64 = basis.nonzero(0.6, 0).map(|(j, value)| value * abscissae[j]).sum();
    assert!((t - 0.6).abs() < 1e-14);
}

#[test]
fn inserting_a_knot_anywhere_leaves_the_curve() {
    for curve in curves() {
        let mut refined = curve.clone();
        for (start, end) in curve.basis().intervals() {
            refined.insert_knot(0.3 * start + 0.7 * end).unwrap();
        }
        assert_eq!(refined.control_points().len(), 2 * curve.control_points().len());
        assert!(samples(curve.basis()).all(|t| (refined.point(t) - curve.point(t)).norm() < 1e-13));
        assert!(matches!(
            refined.insert_knot(curve.basis().knots()[1]),
            Err(Error::KnotOrder { .. })
        ));
    }
}

#[test]
fn polylines_keep_their_tolerance() {
    for curve in curves() {
        let points: Vec<_> = samples(curve.basis()).map(|t| curve.point(t)).collect();
        for tolerance in [1e-2, 1e-4, 1e-6] {
            assert!(crate::furthest(&points, &curve.polyline(tolerance)) <= tolerance);
        }
    }
}

#[test]
fn a_ring_has_the_curvature_of_its_circle() {
    let angles = (0..200).map(|i| TAU * f64::from(i) / 200.0);
    let ring =
        ClosedCurve::uniform(angles.map(|a| Point3::new(a.cos(), 0.0, a.sin()) * 4.0).collect(), 3);
    assert!((ring.unwrap().curvature(0.123) - 0.25).abs() < 1e-4);
}

#[test]
fn bad_input_is_named() {
    assert_eq!(PeriodicBasis::uniform(4, 0), Err(Error::ZeroDegree));
    assert_eq!(
        PeriodicBasis::uniform(0, 3),
        Err(Error::TooFewControlPoints { count: 0, degree: 3 })
    );
    assert_eq!(
        PeriodicBasis::new(vec![0.0, 0.5, 0.5, 1.0], 1),
        Err(Error::KnotOrder { index: 2, value: 0.5 })
    );
    let points = vec![Point3::origin(), Point3::new(f64::NAN, 0.0, 0.0)];
    assert_eq!(ClosedCurve::uniform(points, 1), Err(Error::NotFinite { index: 1 }));
}
