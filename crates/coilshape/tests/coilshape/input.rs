//! Fields of designs and wire files, against closed forms.

use std::f64::consts::{PI, TAU};

use coilshape::input::{Input, Polyline, ReadOptions};
use coilshape::{Design, Error};
use nalgebra::{Point3, Vector3};

const MU: f64 = 4e-7 * PI;

pub fn input(design: &str) -> Input {
    let mut input = Input::new();
    input.add_design(format!("(version: 1, {design})").parse::<Design>().unwrap()).unwrap();
    input
}

/// A true circle of radius 0.1 m at z = 0.05 m, and its mirror image with the current reversed.
fn maxwell_pair() -> Input {
    input(
        "formers: [Cylinder(axis: Z, radius: 0.1, length: 0.4)],
        symmetry: [Mirror(axis: Z, current: Reversed)],
        coils: [Wound(former: 0, laps: 1, current: 3, degree: 2, terminal: 0.3,
            points: [(0, 0.05, 0), (0, 0.05, 0), (0, 0.05, 0), (0, 0.05, 0)])]",
    )
}

#[test]
fn a_design_has_the_field_of_its_true_curves_and_their_copies() {
    let input = maxwell_pair();
    for z in [0.01, 0.05, -0.3] {
        let ring = |at: f64| MU * 3.0 * 0.01 / (2.0 * (0.01 + (z - at).powi(2)).powf(1.5));
        let slope = |at: f64| -3.0 * (z - at) / (0.01 + (z - at).powi(2)) * ring(at);
        let point = [Point3::new(0.0, 0.0, z)];
        let (field, gradient) =
            (input.field(&point).unwrap()[0], input.gradient(&point).unwrap()[0]);
        assert!((field.z / (ring(0.05) - ring(-0.05)) - 1.0).abs() < 1e-11);
        assert!((gradient.m33 / (slope(0.05) - slope(-0.05)) - 1.0).abs() < 1e-11);
    }
    // A micrometre from the wire, it looks straight.
    let near = input.field(&[Point3::new(0.1, 0.0, 0.050_001)]).unwrap()[0];
    assert!((near.x / (MU * 3.0 / (TAU * 1e-6)) - 1.0).abs() < 1e-4);
}

#[test]
fn a_design_s_polylines_start_at_the_terminal_and_follow_the_curve() {
    let input = maxwell_pair();
    let [wire, copy] = input.wires() else { panic!("one wire and its copy") };
    let terminal = Point3::new(0.1 * (0.3 * TAU).cos(), 0.1 * (0.3 * TAU).sin(), 0.05);
    assert!((wire.points[0] - terminal).norm() < 1e-15);
    assert!(wire.segments().all(|[a, b]| 0.1 - a.lerp(&b, 0.5).xy().coords.norm() < 2e-6));
    assert!((wire.length() / (0.1 * TAU) - 1.0).abs() < 1e-5);
    let turn = |wire: &Polyline| wire.points[0].coords.cross(&wire.points[1].coords).z.signum();
    assert_eq!((turn(wire) * wire.current, turn(copy) * copy.current), (3.0, -3.0));
}

#[test]
fn segments_are_exact_with_a_repeated_vertex_and_on_their_extension() {
    let mut input = Input::new();
    let vertices = [-1.0, 0.0, 0.0, 1.0].map(|x| Point3::new(x, 0.0, 0.0));
    input.add_wires(vec![Polyline::open("rod", vertices.into(), 2.0)]);
    let field = input.field(&[Point3::new(0.0, 1.0, 0.0), Point3::new(3.0, 0.0, 0.0)]).unwrap();
    assert!((field[0] - Vector3::z() * 2e-7 * 2f64.sqrt()).norm() < 1e-21);
    assert_eq!(field[1], Vector3::zeros());
}

#[test]
fn a_point_on_a_wire_is_named() {
    let mut input = maxwell_pair();
    input.add_wires(vec![Polyline::open(
        "rod",
        vec![Point3::origin(), Point3::new(0.0, 0.0, 1.0)],
        1.0,
    )]);
    for (point, name) in [([0.0, 0.0, 0.5], "\"rod\""), ([0.0, 0.1, 0.05], "\"0\"")] {
        let error = input.field(&[Point3::new(1.0, 1.0, 1.0), point.into()]).unwrap_err();
        assert!(
            matches!(&error, Error::PointOnWire { index: 1, wire, .. } if wire == name),
            "{error}"
        );
    }
}

#[test]
fn a_file_in_a_design_keeps_its_segments_and_gains_its_copies() {
    let folder = tempfile::tempdir().unwrap();
    let design = "// A design, whatever its name.\n(version: 1, permeability: 1, symmetry: [Mirror(axis: Z)],
        coils: [File(path: \"square.csv\", unit: \"cm\", current: 2)])";
    std::fs::write(folder.path().join("design.txt"), design).unwrap();
    std::fs::write(
        folder.path().join("square.csv"),
        "100,100,0\n-100,100,0\n-100,-100,0\n100,-100,0",
    )
    .unwrap();
    let mut input = Input::new();
    input.add_file(folder.path().join("design.txt"), &ReadOptions::default()).unwrap();
    assert!(
        (input.field(&[Point3::origin()]).unwrap()[0].z - 4.0 * 2f64.sqrt() / PI).abs() < 1e-14
    );
}
