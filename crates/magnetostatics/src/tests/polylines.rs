use nalgebra::Matrix3;

use super::*;
use crate::{Error, Polylines};

const SQUARE: [Point3<f64>; 4] = [
    Point3::new(1.0, -1.0, 0.0),
    Point3::new(1.0, 1.0, 0.0),
    Point3::new(-1.0, 1.0, 0.0),
    Point3::new(-1.0, -1.0, 0.0),
];

fn closed(vertices: &[Point3<f64>], current: f64) -> Polylines {
    let mut wires = Polylines::new();
    wires.push_closed(vertices, current);
    wires
}

/// The closed wire by a composite three-point Gauss rule.
fn gauss_nodes(vertices: &[Point3<f64>], current: f64) -> Nodes {
    let (pieces, root) = (400, 0.15_f64.sqrt());
    let mut nodes = Nodes::new();
    for (a, b) in vertices.iter().zip(vertices.iter().cycle().skip(1)) {
        let step = (b - a) / f64::from(pieces);
        for piece in 0..pieces {
            for (at, weight) in [(0.5 - root, 5.0), (0.5, 8.0), (0.5 + root, 5.0)] {
                nodes.push(a + step * (f64::from(piece) + at), step * current * weight / 18.0);
            }
        }
    }
    nodes
}

#[test]
fn every_path_matches_quadrature_also_on_extensions_and_with_repeated_vertices() {
    let rng = &mut Rng::with_seed(5);
    let mut vertices: Vec<Point3<f64>> = (0..11).map(|_| random_vector(rng).into()).collect();
    let mut points: Vec<Point3<f64>> =
        (0..9).map(|_| (random_vector(rng).normalize() * 2.0).into()).collect();
    points.push(vertices[1] + (vertices[1] - vertices[0]).normalize() * 4.0);
    vertices.insert(4, vertices[4]);
    vertices.push(vertices[0]);
    let (wires, nodes) = (closed(&vertices, -2.5), gauss_nodes(&vertices, -2.5));
    let (mut field, mut gradient) = ([Vector3::zeros(); 10], [Matrix3::zeros(); 10]);
    Medium::vacuum().field(&nodes, &points, &mut field).unwrap();
    Medium::vacuum().gradient(&nodes, &points, &mut gradient).unwrap();
    for medium in on_every_path(Medium::vacuum()) {
        for (found, b) in medium.polyline_field(&wires, &points).unwrap().iter().zip(field) {
            assert!((found - b).norm() < 1e-13 * b.norm(), "{medium:?}");
        }
        for (found, g) in medium.polyline_gradient(&wires, &points).unwrap().iter().zip(gradient) {
            assert!((found - g).norm() < 1e-13 * g.norm(), "{medium:?}");
        }
    }
}

#[test]
fn an_open_segment_is_exact_beside_it_and_zero_on_its_extension() {
    let mut wires = Polylines::new();
    wires.push_open(&[Point3::new(0.0, 0.0, -1.0), Point3::new(0.0, 0.0, 1.0)], 1.0);
    for medium in on_every_path(Medium::vacuum()) {
        for rho in [1e-10, 1e-6, 1e-2, 1.0, 1e4] {
            let (at, slant) = ([Point3::new(rho, 0.0, 0.0)], f64::hypot(1.0, rho));
            let exact = 2e-7 / (rho * slant);
            assert!((medium.polyline_field(&wires, &at).unwrap()[0].y / exact - 1.0).abs() < 1e-14);
            let slope = medium.polyline_gradient(&wires, &at).unwrap()[0][(1, 0)];
            assert!((slope / (-exact * (1.0 / rho + rho / slant.powi(2))) - 1.0).abs() < 1e-14);
        }
        assert_eq!(
            medium.polyline_field(&wires, &[Point3::new(0.0, 0.0, 3.0)]),
            Ok(vec![Vector3::zeros()])
        );
    }
}

#[test]
fn a_point_on_a_wire_is_named_with_the_wire() {
    let slanted =
        [Point3::new(0.1, 0.2, 0.3), Point3::new(0.7, -0.3, 1.1), Point3::new(0.3, 0.9, 0.7)];
    let mut wires = closed(&SQUARE, 1.0);
    wires.push_closed(&[], 1.0);
    wires.push_closed(&slanted, 1.0);
    for medium in on_every_path(Medium::vacuum()) {
        for share in [0.0, 0.1, 1.0 / 3.0, 0.5, 1.0] {
            let points = [Point3::origin(), slanted[0] + (slanted[1] - slanted[0]) * share];
            let error = Error::PointOnWire { point: 1, wire: 2 };
            assert_eq!(medium.polyline_field(&wires, &points), Err(error.clone()));
            assert_eq!(medium.polyline_gradient(&wires, &points), Err(error));
        }
        let nowhere = [Point3::new(f64::NAN, 0.0, 0.0)];
        assert_eq!(medium.polyline_field(&wires, &nowhere), Err(Error::NotFinite { point: 0 }));
    }
}

#[test]
fn the_nearest_point_is_measured_to_a_side_or_a_corner() {
    let wires = closed(&SQUARE, 1.0);
    assert_eq!(wires.nearest(&Point3::new(4.0, 5.0, 0.0)).unwrap().distance, 5.0);
    let (point, nearest) =
        wires.nearest_of(&[Point3::origin(), Point3::new(0.25, 1.0, 0.5)]).unwrap();
    assert_eq!((point, nearest.wire, nearest.distance), (1, 0, 0.5));
    assert_eq!(Polylines::new().nearest(&Point3::origin()), None);
}
