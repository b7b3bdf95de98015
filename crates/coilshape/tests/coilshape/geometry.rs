//! Where outlines put their control points, and sets their points.

use std::f64::consts::{PI, TAU};

use coilshape::Design;
use coilshape::design::PointSet;
use nalgebra::{Point3, Vector3};

use crate::fixture;

fn control_points(coil: &str) -> Vec<Point3<f64>> {
    let design: Design = format!("(version: 1, coils: [{coil}])").parse().unwrap();
    design.coils[0].shape.spline().unwrap().points
}

fn set(text: &str) -> PointSet {
    let design: Design = format!("(version: 1, targets: [Zero(at: {text})])").parse().unwrap();
    design.targets[0].goal.points().unwrap().clone()
}

#[track_caller]
fn assert_near(points: &[Point3<f64>], expected: &[[f64; 3]]) {
    assert_eq!(points.len(), expected.len());
    for (point, &expected) in points.iter().zip(expected) {
        assert!((point - Point3::from(expected)).norm() < 1e-14, "{point} is not {expected:?}");
    }
}

#[test]
fn a_circle_runs_anticlockwise_from_the_next_axis() {
    let circle = |keys| control_points(&format!("Circle(radius: 2, control_points: 4, {keys})"));
    assert_near(&circle("centre: (0, 0, 1)")[..2], &[[2.0, 0.0, 1.0], [0.0, 2.0, 1.0]]);
    assert_near(&circle("clockwise: true")[..2], &[[2.0, 0.0, 0.0], [0.0, -2.0, 0.0]]);
    assert_near(&circle("axis: X")[..2], &[[0.0, 2.0, 0.0], [0.0, 0.0, 2.0]]);
}

#[test]
fn a_rectangle_has_a_point_on_each_corner() {
    for count in 4..30 {
        let points = control_points(&format!("Rectangle(sides: (6, 2), control_points: {count})"));
        assert_eq!(points.len(), count);
        assert_eq!(points.iter().filter(|p| p.x.abs() == 3.0 && p.y.abs() == 1.0).count(), 4);
        let twice_area: f64 =
            (0..count).map(|k| points[k].coords.cross(&points[(k + 1) % count].coords).z).sum();
        assert!((twice_area - 24.0).abs() < 1e-13);
    }
    let turned = control_points(r#"Rectangle(sides: 2, angle: "-45 deg")"#);
    assert_near(&turned[..1], &[[2f64.sqrt(), 0.0, 0.0]]);
}

#[test]
fn helices_give_the_papers_four_turn_coils() {
    let helix = (0..=64).map(f64::from).map(|k| {
        let (sin, cos) = (TAU * k / 16.0).sin_cos();
        [cos, sin, 0.125 + 0.75 * k / 64.0]
    });
    let lead = [[1.5, 0.0, 0.875], [2.0, 0.0, 0.875], [2.0, 0.0, 0.125], [1.5, 0.0, 0.125]];
    let upper: Vec<_> = helix.chain(lead).collect();
    let lower: Vec<_> = upper.iter().map(|&[x, y, z]| [x, -y, -z]).collect();
    let design = Design::load(fixture("paper/four-turn.ron")).unwrap();
    assert_near(&design.coils[0].shape.spline().unwrap().points, &lower);
    assert_near(&design.coils[1].shape.spline().unwrap().points, &upper);
}

#[test]
fn lines_and_grids_include_their_ends() {
    let line = set("Line(from: (0, 0, -1), to: (0, 2, 1), points: 3)").points().unwrap();
    assert_near(&line, &[[0.0, 0.0, -1.0], [0.0, 1.0, 0.0], [0.0, 2.0, 1.0]]);
    let flat = set("Grid(from: (0, 5, 0), to: (1, 5, 2), points: 2)").points().unwrap();
    assert_near(&flat, &[[0.0, 5.0, 0.0], [1.0, 5.0, 0.0], [0.0, 5.0, 2.0], [1.0, 5.0, 2.0]]);
}

#[test]
fn a_sphere_is_covered_evenly() {
    let sphere = set("Sphere(centre: (1, 0, 0), radius: 2)");
    for (set, count) in [(sphere.denser(), 1500), (sphere, 600)] {
        let centre = set.centre().unwrap();
        let offsets: Vec<_> = set.points().unwrap().iter().map(|point| point - centre).collect();
        assert_eq!(offsets.len(), count);
        assert!(offsets.iter().all(|offset| (offset.norm() - 2.0).abs() < 1e-14));
        let squares = offsets.iter().map(|p| p.component_mul(p)).sum::<Vector3<f64>>();
        assert!((squares / count as f64).add_scalar(-4.0 / 3.0).amax() < 2e-3);
        let share = (16.0 * PI / count as f64).sqrt();
        assert!(
            (1..count).all(|k| offsets[..k].iter().all(|p| (p - offsets[k]).norm() > share / 2.0))
        );
    }
}

#[test]
fn surfaces_hold_their_points() {
    let ellipsoid = set("Ellipsoid(radii: (1, 2, 3))").points().unwrap();
    let radii = Vector3::new(1.0, 2.0, 3.0);
    assert!(ellipsoid.iter().all(|p| (p.coords.component_div(&radii).norm() - 1.0).abs() < 1e-14));
    let wall = set("Cylinder(axis: X, radius: 2, length: 6)").points().unwrap();
    assert_eq!(wall.len(), 36 * 21);
    assert!(wall.iter().all(|p| (p.yz().coords.norm() - 2.0).abs() < 1e-14));
    assert_eq!((wall[0].x, wall[wall.len() - 1].x), (-3.0, 3.0));
}
