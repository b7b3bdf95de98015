use std::f64::consts::{PI, TAU};

use coilshape_magnetostatics::{Background, Medium, Nodes, Polylines, VACUUM_PERMEABILITY};
use coilshape_shape::{Axis, Former};
use coilshape_winding::{Error, Limit, Limits, Norm, Quantity, Sheet, SheetSetup, Target};
use nalgebra::{Point3, Vector3};

use crate::{gradient, in_space, perimeter, sides, sphere};

const BZ: Quantity = Quantity::Field(Axis::Z);

fn tube() -> [Former; 1] {
    [Former::cylinder(Axis::Z, 0.1, 0.3).unwrap()]
}

fn limits(set: impl FnOnce(&mut Limits)) -> Limits {
    let mut limits = Limits::default();
    set(&mut limits);
    limits
}

fn wires(formers: &[Former], sheet: &Sheet) -> Vec<Vec<Point3<f64>>> {
    let on = |(k, former)| {
        sheet.contours(k, 0.5, 0.0).into_iter().map(move |path| in_space(former, &path))
    };
    formers.iter().enumerate().flat_map(on).collect()
}

fn field(wires: &[Vec<Point3<f64>>], current: f64, points: &[Point3<f64>]) -> Vec<Vector3<f64>> {
    let mut polylines = Polylines::new();
    wires.iter().for_each(|wire| polylines.push_closed(wire, current));
    Medium::vacuum().polyline_field(&polylines, points).unwrap()
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found / expected - 1.0).abs() <= tolerance, "{found:e} is not {expected:e}");
}

#[test]
fn contours_give_the_field_that_the_sheet_promised() {
    let planes = [-0.1, 0.1].map(|offset| Former::plane(Axis::Y, offset, 0.4).unwrap());
    let cone = Former::cone(Axis::X, (0.08, 0.12), 0.3).unwrap();
    let oval = Former::elliptic_cylinder(Axis::Z, (0.12, 0.08), 0.3).unwrap();
    let cases = [(&planes[..], Axis::X, 1.0), (&[cone], Axis::Y, -2.0), (&[oval], Axis::Z, 0.5)];
    for (formers, along, current) in cases {
        let (slope, points) = (4e-3 * f64::abs(current), sphere(0.04, 77).collect::<Vec<_>>());
        let targets = [gradient(along, slope, 0.04)];
        let problem = SheetSetup::new(formers, &targets, 5e-4).current(current).prepare().unwrap();
        let sheet = problem.solve(&Limits::default()).unwrap();
        let wires = wires(formers, &sheet);
        let errors = field(&wires, current, &points)
            .into_iter()
            .zip(&points)
            .map(|(b, p)| b.z / slope - p[along.index()]);
        assert!(
            errors.fold(0.0, |worst, error| error.abs().max(worst)) / 0.04
                < sheet.figures().max_errors[0] + 0.01
        );
        assert_near(wires.iter().map(|wire| perimeter(wire)).sum(), sheet.figures().length, 0.02);
    }
}

#[test]
fn the_least_power_for_a_central_field_is_the_closed_form() {
    // The best turn density is n(z) = c k(z), where k = μ a² / 2 (a² + z²)^{3/2} is a ring's field.
    let (radius, end, wanted) = (0.1, 1.5_f64.atan(), 1e-3);
    let unit = VACUUM_PERMEABILITY / 2.0;
    let k = 2.0 * unit * end.sin();
    let k_squared =
        unit * unit / radius * (0.75 * end + (2.0 * end).sin() / 2.0 + (4.0 * end).sin() / 16.0);
    let turns = wanted * k / k_squared;

    let targets = [Target::values(BZ, [(Point3::origin(), wanted)])];
    let sheet = SheetSetup::new(&tube(), &targets, 1e-3)
        .prepare()
        .unwrap()
        .solve(&Limits::default())
        .unwrap();
    assert_near(
        sheet.stream_function(0, 0.2, 0.15) - sheet.stream_function(0, -0.1, -0.15),
        turns,
        1e-3,
    );
    assert_near(sheet.figures().length, TAU * radius * turns, 1e-3);
    assert!(sheet.contours(0, 0.5, 1e-3).iter().all(|ring| ring.laps == 1));
}

#[test]
fn a_full_solenoid_has_nagaokas_inductance_and_no_more_field() {
    let (pitch, wire, length) = (3e-3, 1e-3, 0.2);
    let formers = [Former::cylinder(Axis::Z, 0.1, length).unwrap()];
    let targets = [Target::pattern(BZ, [(Point3::origin(), 1.0)], 1e-3)];
    let problem = SheetSetup::new(&formers, &targets, wire).prepare().unwrap();
    let limits = limits(|limits| limits.spacing = Some(pitch));
    let Err(Error::Infeasible { limit: Limit::Spacing, fraction }) = problem.solve(&limits) else {
        panic!()
    };
    assert_near(1e-3 * fraction, VACUUM_PERMEABILITY / pitch / 2.0_f64.sqrt(), 1e-3);

    // Nagaoka's coefficient for a square coil, and Rosa's corrections for round wire.
    let turns = length / pitch;
    let ideal = 0.688_423 * VACUUM_PERMEABILITY * turns * turns * PI * 0.01 / length;
    let rosa = VACUUM_PERMEABILITY * 0.1 * turns * (1.25 - (2.0 * pitch / wire).ln() + 0.32);
    let sheet = problem.solve_at(&limits, fraction).unwrap();
    assert_near(sheet.figures().inductance, ideal - rosa, 5e-3);
}

#[test]
fn each_limit_binds_and_costs_error() {
    let outside: Vec<_> = sphere(0.25, 100).collect();
    let targets = [gradient(Axis::X, 2e-3, 0.06)];
    let problem =
        SheetSetup::new(&tube(), &targets, 1e-3).stray_points(&outside).prepare().unwrap();
    let smooth = limits(|limits| limits.thrift = Some(1e-3));
    let free = problem.solve(&smooth).unwrap().figures().clone();
    for limit in [Limit::Inductance, Limit::Length, Limit::Stray, Limit::Spacing] {
        let mut limits = smooth;
        match limit {
            Limit::Inductance => limits.inductance = Some(0.8 * free.inductance),
            Limit::Length => limits.length = Some(0.8 * free.length),
            Limit::Stray => limits.stray = Some(0.8 * free.stray.unwrap()),
            _ => limits.spacing = Some(free.spacing / 0.8),
        }
        let sheet = problem.solve(&limits).unwrap();
        let held = sheet.figures();
        let share = match limit {
            Limit::Inductance => held.inductance / free.inductance,
            Limit::Length => held.length / free.length,
            Limit::Stray => held.stray.unwrap() / free.stray.unwrap(),
            _ => free.spacing / held.spacing,
        };
        assert_near(share, 0.8, 5e-3);
        assert!(held.max_errors[0] > free.max_errors[0], "{limit}");
        let squares: f64 =
            field(&wires(&tube(), &sheet), 1.0, &outside).iter().map(Vector3::norm_squared).sum();
        assert_near((squares / 100.0).sqrt(), held.stray.unwrap(), 0.1);
    }
}

#[test]
fn the_greatest_strength_is_just_feasible() {
    let targets = [gradient(Axis::Y, 1e-2, 0.05)];
    let problem = SheetSetup::new(&tube(), &targets, 1e-3).prepare().unwrap();
    let limits = limits(|limits| (limits.inductance, limits.length) = (Some(50e-6), Some(100.0)));
    let Err(Error::Infeasible { limit: Limit::Inductance, fraction }) = problem.solve(&limits)
    else {
        panic!()
    };
    assert!(problem.solve_at(&limits, 0.99 * fraction).is_ok());
    assert!(problem.solve_at(&limits, 1.01 * fraction).is_err());
}

#[test]
fn each_norm_wins_by_its_own_measure() {
    let [minimax, squares] = [Norm::Minimax, Norm::LeastSquares].map(|norm| {
        let wanted = sphere(0.06, 150).map(|point| (point, 1e-3));
        let targets =
            [Target::values(Quantity::Gradient { of: Axis::Z, along: Axis::X }, wanted).norm(norm)];
        let problem = SheetSetup::new(&tube(), &targets, 1e-3).prepare().unwrap();
        problem.solve(&limits(|limits| limits.inductance = Some(40e-6))).unwrap().figures().clone()
    });
    assert!(minimax.max_errors[0] < 0.9 * squares.max_errors[0]);
    assert!(squares.rms_errors[0] < 0.9 * minimax.rms_errors[0]);
}

#[test]
fn a_lopsided_coil_is_balanced_on_request() {
    let off_centre = sphere(0.04, 100).map(|point| (point + Vector3::z() * 0.1, point.x));
    let (targets, magnet) =
        ([Target::pattern(BZ, off_centre, 5e-3)], Background::uniform(Vector3::z()));
    let problem = SheetSetup::new(&tube(), &targets, 1e-3).background(magnet).prepare().unwrap();
    let torques = [None, Some(0.0)].map(|torque| {
        let sheet = problem.solve(&limits(|limits| limits.torque = torque)).unwrap();
        let wires = wires(&tube(), &sheet);
        let nodes: Nodes = wires
            .iter()
            .flat_map(|wire| sides(wire))
            .map(|(a, b)| (a.lerp(b, 0.5), b - a))
            .collect();
        (magnet.torque(&nodes, Point3::origin()).norm(), sheet.figures().torque)
    });
    assert_near(torques[0].0, torques[0].1, 0.05);
    assert!(torques[1].0 < 0.05 * torques[0].0 && torques[1].1 < 1e-3 * torques[0].1);
}

#[test]
fn no_contour_enters_a_window() {
    let window = |point: Point3<f64>| (point - Point3::new(0.0, 0.1, 0.06)).norm() < 0.015;
    let (formers, targets) = (tube(), [gradient(Axis::X, 3e-3, 0.05)]);
    let setup = || SheetSetup::new(&formers, &targets, 1e-3);
    let entered = [setup(), setup().keep_out(&window)].map(|setup| {
        let sheet = setup.prepare().unwrap().solve(&Limits::default()).unwrap();
        wires(&formers, &sheet).into_iter().flatten().any(window)
    });
    assert_eq!(entered, [true, false]);
}

#[test]
fn turns_can_take_the_place_of_a_strength() {
    let targets = [gradient(Axis::X, 1.0, 0.04)];
    let problem = SheetSetup::new(&tube(), &targets, 1e-3).prepare().unwrap();
    let sheet = problem.solve_for_turns(&Limits::default(), 32).unwrap();
    assert_eq!(sheet.contours(0, 0.5, 1e-3).len(), 32);
    let slope = field(&wires(&tube(), &sheet), 1.0, &[Point3::new(0.01, 0.0, 0.0)])[0].z / 0.01;
    assert_near(slope, sheet.figures().strength, 0.05);
    let short = problem.solve_for_turns(&limits(|limits| limits.spacing = Some(0.02)), 100);
    assert!(matches!(short, Err(Error::Infeasible { limit: Limit::Spacing, .. })));
}

#[test]
fn bad_input_is_named() {
    let error = |formers: &[Former], target: Target| {
        SheetSetup::new(formers, &[target], 1e-3).prepare().err().unwrap()
    };
    assert!(matches!(error(&[], gradient(Axis::X, 1.0, 0.05)), Error::Missing(_)));
    assert!(matches!(error(&tube(), Target::values(BZ, [])), Error::Missing(_)));
    assert!(matches!(
        error(&tube(), Target::values(BZ, [(Point3::origin(), 0.0)])),
        Error::Missing(_)
    ));
    assert!(matches!(error(&tube(), gradient(Axis::X, f64::NAN, 0.05)), Error::BadValue { .. }));
    let contradiction = Target::values(BZ, [(Point3::origin(), 1.0), (Point3::origin(), -1.0)]);
    assert_eq!(error(&tube(), contradiction), Error::Unreachable { target: 0 });
}
