//! The chain of derivatives against the formula for e_n as the paper prints it.

use std::f64::consts::PI;

use coilshape_magnetostatics::Medium;
use coilshape_quadrature::GaussLegendre;
use coilshape_shape::{Axis, Coil, Field, Functional, Geometry, Probe, Rule, ShapeGradient};
use nalgebra::{Point3, Vector3};

use crate::motley;

#[test]
fn the_sensitivities_are_those_of_the_printed_formula() {
    let wire = motley().start().wires()[0].clone();
    let (curve, coil) = (wire.curve(), Coil::new(vec![wire.clone()]));
    let (x, g, mu) = (Point3::new(0.1, -0.2, 0.3), 0.4, 1.3);
    let rule = Rule::gauss(&coil, 24).unwrap();
    let geometry = Geometry::new(&coil, &rule);
    let probe = Probe::Derivative { of: Axis::Z, along: Axis::Z };
    let field = Field::new(Medium::new(mu), probe, vec![x]);
    let residual = field.values(&geometry).unwrap()[0] - g;
    let mut gradient = ShapeGradient::zeros(&coil);
    field.pull_back(&geometry, &[(0, residual)], &mut gradient).unwrap();

    let factor = mu * wire.current() / (4.0 * PI);
    let mut dbzdz = 0.0;
    let mut integrals = vec![Vector3::zeros(); curve.control_points().len()];
    for (t, w) in GaussLegendre::new(24).unwrap().composite(curve.basis().knots()) {
        let (r, ds) = (x - curve.point(t), curve.derivative(t, 1));
        let cross = ds.x * r.y - ds.y * r.x;
        dbzdz += factor * w * cross * -3.0 * r.z / r.norm().powi(5);
        for ((n, b), (_, db)) in curve.basis().nonzero(t, 0).zip(curve.basis().nonzero(t, 1)) {
            let first =
                Vector3::new(-r.z * (db * r.y + b * ds.y), r.z * (db * r.x + b * ds.x), b * cross);
            let second = 5.0 * cross * r.z * b / r.norm_squared() * r;
            integrals[n] += w * 3.0 / r.norm().powi(5) * (first - second);
        }
    }
    for (found, integral) in gradient.control_points(0).iter().zip(integrals) {
        let printed = (dbzdz - g) * factor * integral;
        assert!((found - printed).norm() < 1e-12 * printed.norm());
    }
}
