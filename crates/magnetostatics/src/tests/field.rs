use std::f64::consts::PI;

use nalgebra::Matrix3;

use super::*;
use crate::{Axis, Error};

const PERMEABILITY: f64 = 1.7;

struct Case {
    nodes: Nodes,
    points: Vec<Point3<f64>>,
    vectors: Vec<Vector3<f64>>,
    matrices: Vec<Matrix3<f64>>,
}

impl Case {
    fn new(nodes: usize, points: usize) -> Self {
        let rng = &mut Rng::with_seed((nodes * 1000 + points) as u64);
        Self {
            nodes: random_nodes(rng, nodes),
            points: (0..points).map(|_| random_vector(rng).into()).collect(),
            vectors: (0..points).map(|_| random_vector(rng)).collect(),
            matrices: (0..points).map(|_| Matrix3::from_fn(|_, _| rng.f64() - 0.5)).collect(),
        }
    }

    /// Sizes on both sides of a block, a tile and a batch.
    fn all() -> impl Iterator<Item = Self> {
        [(0, 2), (0, 9), (3, 0), (1, 1), (7, 3), (8, 16), (9, 17), (257, 65), (803, 66)]
            .into_iter()
            .map(|(n, p)| Self::new(n, p))
    }

    fn field(&self, medium: Medium, nodes: &Nodes) -> Vec<Vector3<f64>> {
        let mut field = vec![Vector3::repeat(f64::NAN); self.points.len()];
        medium.field(nodes, &self.points, &mut field).unwrap();
        field
    }

    fn gradient(&self, medium: Medium, nodes: &Nodes) -> Vec<Matrix3<f64>> {
        let mut gradient = vec![Matrix3::repeat(f64::NAN); self.points.len()];
        medium.gradient(nodes, &self.points, &mut gradient).unwrap();
        gradient
    }

    fn adjoint(&self, add: impl FnOnce(&mut Sensitivities)) -> Sensitivities {
        let mut sensitivities = Sensitivities::zeros(self.nodes.len());
        add(&mut sensitivities);
        sensitivities
    }

    /// Compares with the plain sum of `term(r, q, point)`, relative to the sum of the terms' sizes.
    #[track_caller]
    fn assert_adjoint(
        &self,
        found: &Sensitivities,
        term: impl Fn(Vector3<f64>, Vector3<f64>, usize) -> [Vector3<f64>; 2],
    ) {
        for ((s, q), (position, element)) in self.nodes.iter().zip(found.iter()) {
            for (k, found) in [position, element].into_iter().enumerate() {
                let terms = self
                    .points
                    .iter()
                    .enumerate()
                    .map(|(p, x)| term(x - s, q, p)[k] * PERMEABILITY / (4.0 * PI));
                let size: f64 = terms.clone().map(|term| term.norm()).sum();
                assert!((found - terms.sum::<Vector3<f64>>()).norm() <= 1e-13 * size);
            }
        }
    }
}

fn plain_field(r: Vector3<f64>, q: Vector3<f64>) -> Vector3<f64> {
    q.cross(&r) / r.norm().powi(3)
}

fn plain_gradient(r: Vector3<f64>, q: Vector3<f64>) -> Matrix3<f64> {
    q.cross_matrix() / r.norm().powi(3) - 3.0 * q.cross(&r) * r.transpose() / r.norm().powi(5)
}

/// The derivatives of v · B with respect to s and q.
fn plain_field_adjoint(r: Vector3<f64>, q: Vector3<f64>, v: Vector3<f64>) -> [Vector3<f64>; 2] {
    [
        -plain_gradient(r, q).tr_mul(&v),
        Vector3::from_fn(|k, _| v.dot(&plain_field(r, Vector3::ith(k, 1.0)))),
    ]
}

/// The derivatives of W : ∇B with respect to s and q.
fn plain_gradient_adjoint(r: Vector3<f64>, q: Vector3<f64>, w: Matrix3<f64>) -> [Vector3<f64>; 2] {
    let (c, n) = (q.cross(&r), r.norm());
    let second = |k: usize| {
        let u = Vector3::ith(k, 1.0);
        let fifth = q.cross_matrix() * r[k] + q.cross(&u) * r.transpose() + c * u.transpose();
        15.0 * c * r.transpose() * r[k] / n.powi(7) - 3.0 * fifth / n.powi(5)
    };
    [
        Vector3::from_fn(|k, _| -w.dot(&second(k))),
        Vector3::from_fn(|k, _| w.dot(&plain_gradient(r, Vector3::ith(k, 1.0)))),
    ]
}

#[test]
fn every_path_matches_the_plain_sums() {
    let scale = PERMEABILITY / (4.0 * PI);
    for case in Case::all() {
        for medium in on_every_path(Medium::new(PERMEABILITY)) {
            let (nodes, points) = (&case.nodes, &case.points);
            let (field, gradient) = (case.field(medium, nodes), case.gradient(medium, nodes));
            for (p, x) in points.iter().enumerate() {
                let b: Vector3<f64> =
                    nodes.iter().map(|(s, q)| plain_field(x - s, q) * scale).sum();
                let g: Matrix3<f64> =
                    nodes.iter().map(|(s, q)| plain_gradient(x - s, q) * scale).sum();
                assert!((field[p] - b).norm() <= 1e-13 * b.norm(), "{medium:?}");
                assert!((gradient[p] - g).norm() <= 1e-13 * g.norm(), "{medium:?}");
                let mut value = [f64::NAN];
                for of in Axis::ALL {
                    medium.component(nodes, of, &[*x], &mut value).unwrap();
                    assert!((value[0] - b[of.index()]).abs() <= 1e-13 * b.norm());
                    for along in Axis::ALL {
                        medium.derivative(nodes, of, along, &[*x], &mut value).unwrap();
                        assert!(
                            (value[0] - g[(of.index(), along.index())]).abs() <= 1e-13 * g.norm()
                        );
                    }
                }
            }
        }
    }
}

#[test]
fn every_path_matches_the_plain_adjoints() {
    for case in [(0, 2), (3, 0), (1, 1), (2, 2), (21, 129), (9, 300)].map(|(n, p)| Case::new(n, p))
    {
        let (nodes, points) = (&case.nodes, &case.points);
        let weights: Vec<f64> = case.vectors.iter().map(|v| v.x).collect();
        for medium in on_every_path(Medium::new(PERMEABILITY)) {
            let found = case.adjoint(|out| medium.field_adjoint(nodes, points, &case.vectors, out));
            case.assert_adjoint(&found, |r, q, p| plain_field_adjoint(r, q, case.vectors[p]));
            let found =
                case.adjoint(|out| medium.gradient_adjoint(nodes, points, &case.matrices, out));
            case.assert_adjoint(&found, |r, q, p| plain_gradient_adjoint(r, q, case.matrices[p]));
            for of in Axis::ALL {
                let v = |p: usize| Vector3::ith(of.index(), weights[p]);
                let found =
                    case.adjoint(|out| medium.component_adjoint(nodes, of, points, &weights, out));
                case.assert_adjoint(&found, |r, q, p| plain_field_adjoint(r, q, v(p)));
                for along in Axis::ALL {
                    let w = |p| v(p) * Vector3::ith(along.index(), 1.0).transpose();
                    let found = case.adjoint(|out| {
                        medium.derivative_adjoint(nodes, of, along, points, &weights, out)
                    });
                    case.assert_adjoint(&found, |r, q, p| plain_gradient_adjoint(r, q, w(p)));
                }
            }
        }
    }
}

#[test]
fn many_points_stay_exact_beside_a_node_and_far_from_the_origin() {
    for shift in [Vector3::zeros(), Vector3::repeat(1e5)] {
        let mut case = Case::new(300, 40);
        case.nodes = case.nodes.iter().map(|(s, q)| (s + shift, q)).collect();
        for (k, point) in case.points.iter_mut().enumerate() {
            *point = case.nodes.position(7 * k) + case.vectors[k] * 0.6_f64.powi(k as i32);
        }
        for medium in on_every_path(Medium::new(4.0 * PI)) {
            for (x, found) in case.points.iter().zip(case.field(medium, &case.nodes)) {
                let b: Vector3<f64> = case.nodes.iter().map(|(s, q)| plain_field(x - s, q)).sum();
                assert!((found - b).norm() <= 1e-13 * b.norm(), "{medium:?}");
            }
        }
        for medium in on_every_path(Medium::new(PERMEABILITY)) {
            let (nodes, weights) = (&case.nodes, &Case::new(1, 40).vectors);
            let found = case.adjoint(|out| medium.field_adjoint(nodes, &case.points, weights, out));
            case.assert_adjoint(&found, |r, q, p| plain_field_adjoint(r, q, weights[p]));
        }
    }
}

#[test]
fn a_lone_node_has_its_field_to_rounding_at_every_distance() {
    let q = Vector3::new(0.0, 0.0, 1.0);
    let points: Vec<_> = (-3000..3000).map(|k| Point3::new(1.007_f64.powi(k), 0.0, 0.0)).collect();
    let mut field = vec![Vector3::zeros(); points.len()];
    // In each lane in turn, as they find their roots in different ways.
    for lane in 0..8 {
        let nodes = (0..8).map(|k| (Point3::origin(), q * f64::from(k == lane))).collect();
        for medium in on_every_path(Medium::new(4.0 * PI)) {
            medium.field(&nodes, &points, &mut field).unwrap();
            for (point, b) in points.iter().zip(&field) {
                assert!((b.y * point.x * point.x - 1.0).abs() < 2e-15, "{medium:?} at {point}");
            }
        }
    }
}

#[test]
fn adjoints_add_up_and_pass_the_taylor_test() {
    let (case, medium) = (Case::new(13, 5), Medium::new(PERMEABILITY));
    let field = |nodes: &Nodes| -> f64 {
        case.field(medium, nodes).iter().zip(&case.vectors).map(|(b, v)| b.dot(v)).sum()
    };
    let gradient = |nodes: &Nodes| -> f64 {
        case.gradient(medium, nodes).iter().zip(&case.matrices).map(|(g, w)| g.dot(w)).sum()
    };
    let mut sum =
        case.adjoint(|out| medium.field_adjoint(&case.nodes, &case.points, &case.vectors, out));
    assert_taylor(&case.nodes, &sum, 1e-4, field);
    medium.gradient_adjoint(&case.nodes, &case.points, &case.matrices, &mut sum);
    assert_taylor(&case.nodes, &sum, 1e-4, |nodes| field(nodes) + gradient(nodes));
}

#[test]
fn a_ring_of_any_size_has_its_closed_form_on_the_axis() {
    for a in [1e-9, 1e-3, 1.0, 1e6] {
        for medium in on_every_path(Medium::vacuum()) {
            let (nodes, z) = (ring(a, 0.0, 37, 0.0), 0.6 * a);
            let (at, mut b, mut slope) = ([Point3::new(0.0, 0.0, z)], [0.0], [0.0]);
            medium.component(&nodes, Axis::Z, &at, &mut b).unwrap();
            medium.derivative(&nodes, Axis::Z, Axis::Z, &at, &mut slope).unwrap();
            let exact = medium.permeability() * a * a / (2.0 * a.hypot(z).powi(3));
            assert!((b[0] / exact - 1.0).abs() < 1e-14);
            assert!((slope[0] / (-3.0 * z * exact / (a * a + z * z)) - 1.0).abs() < 1e-14);
        }
    }
}

#[test]
fn the_field_of_a_closed_wire_has_no_divergence_or_curl() {
    let mut gradient = [Matrix3::zeros()];
    Medium::vacuum()
        .gradient(&ring(1.0, 0.0, 200, 0.0), &[Point3::new(0.3, -0.2, 0.4)], &mut gradient)
        .unwrap();
    let [g] = gradient;
    assert!(g.trace().abs() < 1e-14 * g.norm() && (g - g.transpose()).norm() < 1e-14 * g.norm());
}

#[test]
fn the_number_of_threads_changes_no_bit() {
    for case in [Case::new(3001, 101), Case::new(70_001, 5), Case::new(100, 3000)] {
        let run = || {
            let medium = Medium::vacuum();
            let found = case
                .adjoint(|out| medium.field_adjoint(&case.nodes, &case.points, &case.vectors, out));
            (case.field(medium, &case.nodes), found.iter().collect::<Vec<_>>())
        };
        let alone = on_threads(1, run);
        assert!([2, 3, 7].into_iter().all(|threads| on_threads(threads, run) == alone));
    }
}

#[test]
fn a_point_on_a_node_is_named() {
    let nodes = ring(1.0, 0.0, 11, 0.0);
    for medium in on_every_path(Medium::vacuum()) {
        for (on_node, _) in nodes.iter() {
            let result =
                medium.component(&nodes, Axis::Z, &[Point3::origin(), on_node], &mut [0.0; 2]);
            assert_eq!(result, Err(Error::NotFinite { point: 1 }));
            let points = [[Point3::origin(); 5], [on_node; 5]].concat();
            let result = medium.field(&nodes, &points, &mut [Vector3::zeros(); 10]);
            assert_eq!(result, Err(Error::NotFinite { point: 5 }));
        }
    }
}
