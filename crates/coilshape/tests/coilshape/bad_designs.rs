//! Each fault is refused with its file, line and cause.

use std::fs;

use coilshape::design::{Circle, Coil};
use coilshape::{Design, Error};
use nalgebra::Point3;

use crate::fixture;

/// What stands on line 3 of a design, and what the message must say of it.
const FAULTS: &[(&str, &str)] = &[
    ("coils: [Circle(raduis: 1)]", "coils[0]: unknown key `raduis`; did you mean `radius`?"),
    ("limit: ()", "did you mean `limits`?"),
    ("coils: [circle(radius: 1)]", "did you mean `Circle`?"),
    ("solver: (method: SLSQP)", "did you mean `Slsqp`?"),
    ("wire: (colour: 1)", "known: diameter, "),
    ("coils: [Circle(degree: 2)]", "`radius` is missing"),
    ("coils: [Circle(1, 2)]", "with keys"),
    ("version: 1", "`version` is given twice, first on line 2"),
    (r#"coils: [Circle(radius: "1 mT")]"#, "coils[0].radius: wrong unit `mT`; expected a length"),
    ("coils: [Circle(radius: 15 mm)]", r#"goes in quotes: "15 mm""#),
    ("coils: [Circle(radius: 15mm)]", r#"goes in quotes: "15mm""#),
    ("coils: [Circle(radius: “1 m”)]", "straight double quotes"),
    ("coils: [Circle(radius: 1 degree: 2)]", "expected comma"),
    ("coils: [Circle(radius: NaN)]", "must be a finite number"),
    ("coils: [Circle(radius: 1, centre: (0, -inf, 0))]", "centre[1]: must be a finite number"),
    ("coils: [Circle(radius: 1e999)]", "must be a finite number"),
    ("coils: [Circle(radius: 1e200)]", "must be at most 1000000"),
    ("coils: [Circle(radius: 0)]", "must be positive"),
    ("coils: [Circle(radius: 1, centre: (0, 0))]", "expected 3 values in brackets, found 2 values"),
    ("coils: [Circle(radius: 1, control_points: 3)]", "too few control points"),
    ("coils: [Circle(radius: 1, control_points: 4.5)]", "expected a whole number"),
    ("coils: [Circle(radius: 1, control_points: 1e18)]", "must be at most 200000"),
    ("coils: [Helix(radius: 1, length: 1, turns: 100000)]", "past the limit of 200000"),
    ("coils: [Circle(radius: 1, fixed_points: [16])]", "there is no control point 16"),
    ("coils: [Circle(radius: 1, current_range: (2, 3))]", "is not between 2 A and 3 A"),
    (
        "coils: [Spline(points: [(1,0,0), (0,1,0), (0,0,1)], degree: 2, knots: [0, 1, 1, 2])]",
        "coils[0].knots: must increase, but knot 2 is 1.0 after 1.0",
    ),
    (
        "coils: [Spline(points: [(1,0,0), (0,1,0), (0,0,1)], degree: 1, knots: [0, 1])]",
        "need 4 knots",
    ),
    ("coils: [Wound(points: [(1,0,0), (0,1,0), (0,0,1)], degree: 1)]", "there is no former 0"),
    (r#"coils: [File(path: "C:\new\test.csv")]"#, "backslash"),
    (r#"coils: [File(path: "C:\Users")]"#, "backslash"),
    (r#"coils: [File(path: "a.csv", unit: "ft")]"#, "is not a unit of length"),
    ("targets: [Zero(at: Points([]))]", "targets[0].at: the set is empty"),
    ("targets: [Zero(at: Sphere(radius: 1, points: 0))]", "the set is empty"),
    ("targets: [Zero(at: Grid(from: (0,0,0), to: (1,1,1), points: 1000))]", "past the limit"),
    (r#"targets: [Harmonic(name: "Q7", at: Sphere(radius: 1))]"#, "unknown harmonic `Q7`"),
    (r#"targets: [Harmonic(name: "Z2", strength: "1 T/m", at: Sphere(radius: 1))]"#, "in T/m^2"),
    ("targets: [Harmonic(degree: 1, order: 2, at: Sphere(radius: 1))]", "no harmonic has degree 1"),
    ("targets: [Minimise(Torque)]", "needs the magnet's field"),
    ("limits: (movement: -0.3)", "limits.movement: must not be negative"),
    ("limits: (inductance: 1)", "needs the wire's size"),
    ("limits: (mutual_inductance: [(between: [0], and: [1], at_most: 1)])", "there is no coil 0"),
    ("wire: (diameter: 2, min_spacing: 1)", "at least the diameter"),
    ("symmetry: [Rotation(axis: Z, order: 3, current: Reversed)]", "must be even"),
    ("solver: (seed: -1)", "expected a whole number from 0"),
    ("# a comment", "a comment starts with `//`"),
    ("quadrature = 8", "followed by `:`"),
    ("quadrature: −8", "(U+2212)"),
    ("quadrature: {1: 2}", "has no meaning in a design"),
];

#[test]
fn a_fault_is_named_with_its_file_and_line() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("bad.ron");
    let deep = format!("coils: {}", "[".repeat(100_000));
    for (line, cause) in FAULTS.iter().copied().chain([(deep.as_str(), "deeper than the limit")]) {
        fs::write(&path, format!("(\r\n  version: 1,\r\n  {line},\r\n)")).unwrap();
        let message = Design::load(&path).expect_err(line).to_string();
        assert!(message.contains("bad.ron:3:") && message.contains(cause), "{message}");
    }
}

#[test]
fn the_version_is_judged_first() {
    let message = |text: &str| text.parse::<Design>().unwrap_err().to_string();
    assert!(
        message("(novelty: 1,\nversion: 2)")
            .starts_with("line 2, column 10: this file is version 2")
    );
    assert!(message("(coils: [])").contains("`version` is missing"));
    assert!(message("version: 1").contains("inside brackets"));
    assert!(message("// nothing").contains("no design here"));
    assert!(message("(version: 1, coils: [").contains("ends before its brackets are closed"));
    assert!(message("(version: 1 /* ").contains("never ends"));
}

#[test]
fn a_later_error_finds_its_line() {
    let design = Design::load(fixture("paper/case2.ron")).unwrap();
    let text = fs::read_to_string(fixture("paper/case2.ron")).unwrap();
    // The design gives no weight, so the place is that of the target.
    let Error::Design { place, .. } = design.error_at("targets[3].weight", "why") else { panic!() };
    let line = text.lines().nth(place.line.unwrap() - 1).unwrap();
    assert!(
        line[place.column.unwrap() - 1..].starts_with("Gradient") && line.contains("(0, 0.3, ")
    );
}

#[test]
fn a_built_design_is_checked_like_a_file() {
    let mut design = Design::default();
    design.coils.push(Coil::new(Circle::new(Point3::origin(), 1.0)));
    design.validate().unwrap();
    design.coils[0].current = f64::NAN;
    let message = design.validate().unwrap_err().to_string();
    assert_eq!(message, "coils[0].current: must be a finite number, but is `NaN`");
}

#[test]
fn a_mangled_design_is_refused_or_survives_saving() {
    let text: Vec<char> =
        fs::read_to_string(fixture("version-1/every-key.ron")).unwrap().chars().collect();
    let marks: Vec<char> = "()[],:\"\\/*-+.eE09r#µ−²\n ".chars().collect();
    let mut random = fastrand::Rng::with_seed(2);
    let mut accepted = 0;
    for _ in 0..1500 {
        let mut text = text.clone();
        let at = random.usize(..text.len() - 8);
        text.splice(
            at..at + random.usize(..8),
            random.choice(&marks).copied().filter(|_| random.bool()),
        );
        if let Ok(design) = String::from_iter(text).parse::<Design>() {
            assert_eq!(design.to_string().parse::<Design>().unwrap(), design);
            accepted += 1;
        }
    }
    assert!((50..1000).contains(&accepted), "{accepted}");
}
