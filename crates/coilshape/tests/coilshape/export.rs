//! Unrolling, recognising formers, and what an export refuses.

use std::f64::consts::TAU;

use coilshape::design::{Axis, Former};
use coilshape::export::{Options, Pattern, export, unroll};
use coilshape::input::{Input, Polyline};
use nalgebra::{Point2, Point3};

use crate::input::input;

const FORMERS: [Former; 4] = [
    Former::Cylinder { axis: Axis::X, radius: 0.1, length: 0.4 },
    Former::EllipticCylinder { axis: Axis::Y, radii: [0.12, 0.08], length: 0.4 },
    Former::Cone { axis: Axis::Z, radii: [0.13, 0.07], length: 0.4 },
    Former::Plane { axis: Axis::Y, offset: -0.1, side: 1.0 },
];

/// An anticlockwise loop round `u` on a former, lifted by `height` at each angle.
fn oval(former: &Former, u: f64, current: f64, height: fn(f64) -> f64) -> Polyline {
    let surface = former.geometry().unwrap();
    let place = |angle: f64| Point3::new(u + 0.1 * angle.cos(), 0.1 * angle.sin(), height(angle));
    let points = (0..720).map(|i| surface.point(place(f64::from(i) * TAU / 720.0)));
    Polyline::closed("oval", points.collect(), current)
}

fn flat(former: Former, wire: &Polyline) -> Pattern {
    unroll(&[former], std::slice::from_ref(wire), 2e-3).unwrap().remove(0)
}

fn length(runs: &[Vec<Point2<f64>>]) -> f64 {
    runs.iter().flat_map(|run| run.windows(2)).map(|pair| (pair[1] - pair[0]).norm()).sum()
}

#[test]
fn unrolling_keeps_lengths_and_cuts_only_at_the_seam() {
    for (former, pieces) in FORMERS.into_iter().zip([2, 2, 2, 1]) {
        for (u, pieces) in [(0.0, 1), (0.3, pieces)] {
            let wire = oval(&former, u, 1.0, |_| 0.0);
            let pattern = flat(former, &wire);
            assert_eq!((pattern.wires.len(), pattern.crossovers.len()), (pieces, 0), "{former:?}");
            assert!((length(&pattern.wires) / wire.length() - 1.0).abs() < 1e-5, "{former:?}");
            assert_eq!(pattern.terminals.len(), 1);
        }
    }
}

#[test]
fn runs_and_arrows_follow_the_current_as_seen_from_outside() {
    for former in FORMERS {
        for current in [2.0, -2.0] {
            let pattern = flat(former, &oval(&former, 0.0, current, |_| 0.0));
            let steps = pattern.wires[0].windows(2).map(|pair| (pair[0], pair[1] - pair[0]));
            assert!(!pattern.arrows.is_empty());
            assert!(
                steps
                    .chain(pattern.arrows)
                    .all(|(at, along)| at.coords.perp(&along) * current > 0.0)
            );
        }
    }
}

#[test]
fn lifted_wire_is_a_crossover() {
    // Above half the diameter for a sixth of the way round.
    let bump = |angle: f64| 1e-3 * ((angle - 2.0).cos() - 0.5).max(0.0) / (0.75f64.sqrt() - 0.5);
    let pattern = flat(FORMERS[0], &oval(&FORMERS[0], 0.0, 1.0, bump));
    assert_eq!((pattern.wires.len(), pattern.crossovers.len()), (1, 1));
    assert!((length(&pattern.crossovers) / (0.1 * TAU / 6.0) - 1.0).abs() < 1e-3);
}

#[test]
fn a_wire_far_from_every_former_is_refused() {
    let error = unroll(&FORMERS[..1], &[oval(&FORMERS[3], 0.3, 1.0, |_| 0.0)], 1e-3).unwrap_err();
    assert!(error.to_string().contains("from the nearest former"), "{error}");
}

fn exported(input: &Input, name: &str, options: &Options) -> Result<String, String> {
    let folder = tempfile::tempdir().unwrap();
    let result = export(input, folder.path().join(name), options).map_err(|it| it.to_string());
    assert_eq!(std::fs::read_dir(&folder).unwrap().count(), usize::from(result.is_ok()));
    result.map(|_| std::fs::read_to_string(folder.path().join(name)).unwrap())
}

#[test]
fn bare_wires_show_their_cylinders_or_planes() {
    let shield = Former::Cylinder { axis: Axis::X, radius: 0.12, length: 0.4 };
    let upper = Former::Plane { axis: Axis::Y, offset: 0.1, side: 1.0 };
    for (formers, titles) in [
        (
            [FORMERS[0], shield],
            ["Cylinder along x, radius 100 mm", "Cylinder along x, radius 120 mm"],
        ),
        ([FORMERS[3], upper], ["Plane at y = -100 mm", "Plane at y = 100 mm"]),
    ] {
        let mut input = Input::new();
        for (former, u) in formers.iter().flat_map(|former| [(former, -0.16), (former, 0.16)]) {
            input.add_wires(vec![oval(
                former,
                u,
                1.0,
                |angle| if angle < 0.3 { 5e-3 } else { 0.0 },
            )]);
        }
        let svg = exported(&input, "flat.svg", &Options::default()).unwrap();
        assert!(titles.iter().all(|title| svg.contains(title)), "{titles:?}");
        assert_eq!(svg.matches("seen from").count(), 2);
    }
    let knot = input(
        "coils: [Spline(points: [(1, 0, 0), (0, 3, 1), (-1, 0, -2), (0, -1, 3), (4, 1, 1)])]",
    );
    assert!(exported(&knot, "flat.dxf", &Options::default()).unwrap_err().contains("--former"));
}

#[test]
fn the_name_picks_the_format() {
    let ring = input("coils: [Circle(radius: 0.1)]");
    for (name, start) in
        [("a.CSV", "wire,"), ("coils.csv", "wire,"), ("coils.w7.x", "periods"), ("a.inp", "* ")]
    {
        assert!(exported(&ring, name, &Options::default()).unwrap().starts_with(start), "{name}");
    }
    assert!(
        exported(&ring, "a.step", &Options::default()).unwrap_err().contains("names no format")
    );
}

#[test]
fn a_grid_is_checked_before_any_work() {
    let (ring, mut options) = (input("coils: [Circle(radius: 0.1)]"), Options::default());
    options.corners = Some([Point3::new(0.0, 0.0, 0.5), Point3::new(1.0, 2.0, 0.5)]);
    for (counts, name, words) in [
        ([3, 3, 1], "b.vtk", "DIMENSIONS 3 3 1\nORIGIN 0 0 0.5\nSPACING 0.5 1 1\n"),
        ([3, 3, 3], "b.vtk", "must have 1 point"),
        ([usize::MAX; 3], "b.vtk", "256³"),
        ([3, 3, 1], "b.stl", "written as VTK"),
    ] {
        options.grid = Some(counts);
        let (Ok(text) | Err(text)) = exported(&ring, name, &options);
        assert!(text.contains(words), "{text}");
    }
}
