use std::f64::consts::PI;

use nalgebra::Matrix3;

use super::*;
use crate::Background;

#[test]
fn a_ring_feels_what_a_dipole_does() {
    let (nodes, moment) = (ring(0.2, 0.0, 16, 0.3), Vector3::z() * PI * 0.04);
    let field = Vector3::new(1.5, -0.5, 2.0);
    let uniform = Background::uniform(field);
    assert!(uniform.force(&nodes).norm() < 1e-15);
    assert!(
        (uniform.torque(&nodes, Point3::new(1.0, 2.0, 3.0)) - moment.cross(&field)).norm() < 1e-14
    );
    let gradient = Matrix3::new(-0.4, 0.1, 0.3, 0.1, -0.6, 0.2, 0.3, 0.2, 1.0);
    assert!((Background::new(field, gradient).force(&nodes) - gradient * moment).norm() < 1e-15);
}

#[test]
fn an_axial_field_pulls_a_ring_outwards() {
    let nodes = ring(0.2, 0.0, 16, 0.0);
    let forces = Background::uniform(Vector3::z() * 3.0).line_force(&nodes);
    for ((s, _), force) in nodes.iter().zip(forces) {
        assert!((force - s.coords.normalize() * 3.0).norm() < 1e-14);
    }
}

#[test]
fn adjoints_pass_the_taylor_test() {
    let rng = &mut Rng::with_seed(3);
    let background = Background::new(random_vector(rng), Matrix3::from_fn(|_, _| rng.f64()));
    let (nodes, weight, about) =
        (random_nodes(rng, 11), random_vector(rng), random_vector(rng).into());
    let weights: Vec<_> = (0..11).map(|_| random_vector(rng)).collect();

    let mut gradient = Sensitivities::zeros(11);
    background.force_adjoint(&nodes, weight, &mut gradient);
    assert_taylor(&nodes, &gradient, 1e-4, |nodes| background.force(nodes).dot(&weight));
    gradient.clear();
    background.torque_adjoint(&nodes, about, weight, &mut gradient);
    assert_taylor(&nodes, &gradient, 1e-4, |nodes| background.torque(nodes, about).dot(&weight));
    gradient.clear();
    background.line_force_adjoint(&nodes, &weights, &mut gradient);
    assert_taylor(&nodes, &gradient, 1e-4, |nodes| {
        background.line_force(nodes).iter().zip(&weights).map(|(f, w)| f.dot(w)).sum()
    });
}
