//! Reading and writing good designs.

use std::fs;

use coilshape::design::{Axis, Coil, Former, Goal, Norm, PointSet, Shape, Spline};
use coilshape::{Design, templates};
use nalgebra::Point3;

use crate::fixture;

fn every_key() -> String {
    fs::read_to_string(fixture("version-1/every-key.ron")).unwrap()
}

#[test]
fn values_arrive_in_si_units() {
    let design: Design = every_key().parse().unwrap();
    assert_eq!(
        design.formers[0],
        Former::Cylinder { axis: Axis::X, radius: 0.1534, length: 0.4913 }
    );
    assert_eq!(design.wire.resistivity, 26.5e-9);
    assert_eq!(design.coils[0].current, -0.25);
    assert_eq!(design.coils[0].name.as_deref(), Some("a \"quoted\" näme"));
    assert_eq!(design.coils[3].freedom.movement, Some([0.005; 3].into()));
    assert_eq!(design.limits.inductance, Some(69e-6));
    assert_eq!(design.limits.power, Some(1200.0));
    assert_eq!(design.background.unwrap().gradient[(0, 2)], 1e-3);
    assert_eq!(design.solver.seed, u64::MAX);
    let norms: Vec<_> = design.targets[..4].iter().map(|target| target.norm).collect();
    assert_eq!(norms, [Norm::Minimax, Norm::LeastSquares, Norm::LeastSquares, Norm::Minimax]);
    assert!(matches!(design.targets[1].goal, Goal::Gradient { of: Axis::Y, along: Axis::X, .. }));
    let Goal::Harmonic { harmonic, .. } = design.targets[4].goal else { panic!() };
    assert_eq!(harmonic.to_string(), "Z2Y");
}

#[test]
fn a_written_design_reads_back_the_same() {
    let texts = templates::ALL.iter().map(|template| template.text.to_owned());
    for text in texts.chain([every_key()]) {
        let design: Design = text.parse().unwrap();
        let written = design.to_string();
        assert_eq!(written.parse::<Design>().unwrap(), design, "{written}");
    }
}

#[test]
fn no_digit_is_lost() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut number = || (random.f64() - 0.5) * 10f64.powi(random.i32(-320..6));
    let points = (0..1000).map(|_| Point3::new(number(), number(), number())).collect();
    let mut design = Design::default();
    design.coils.push(Coil::new(Spline::new(points, 3)));
    assert_eq!(design.to_string().parse::<Design>().unwrap(), design);
}

#[test]
fn other_spellings_mean_the_same() {
    let plain = r#"(version: 1, quadrature: 8, coils: [File(path: "a\\b.csv", current: -1000)])"#;
    let fancy = "#![enable(implicit_some)]\n/* a /* nested */ comment */ (version: 1.0,\r\
        quadrature: Some(8), background: None, limits: (), \
        coils: [File (path: r\"a\\b.csv\", current: -1_000. // amperes\n,),],) // end";
    assert_eq!(fancy.parse::<Design>().unwrap(), plain.parse::<Design>().unwrap());
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("design.ron");
    let load = |bytes: Vec<u8>| {
        fs::write(&path, bytes).unwrap();
        Design::load(&path).unwrap()
    };
    let text = every_key().replace('Ω', "Ohm");
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let clean = load(text.clone().into());
    assert_eq!(load(windows.clone().into()), clean);
    assert_eq!(load(windows.encode_utf16().flat_map(u16::to_le_bytes).collect()), clean);
    assert_eq!(load(windows.encode_utf16().flat_map(u16::to_be_bytes).collect()), clean);
    assert_eq!(load(text.chars().map(|latin| latin as u8).collect()), clean);
}

#[test]
fn paths_lead_from_the_file_wherever_it_is_saved() {
    let top = tempfile::tempdir().unwrap();
    let project = top.path().join("project");
    fs::create_dir_all(project.join("out/deep")).unwrap();
    fs::write(project.join("points.csv"), "x,y,z\n1,2,3\n").unwrap();
    let text = r#"(version: 1, targets: [Zero(at: File(path: "points.csv", unit: "mm"))])"#;
    fs::write(project.join("design.ron"), text).unwrap();
    let design = Design::load(project.join("design.ron")).unwrap();
    design.save(project.join("out/deep/design.ron")).unwrap();

    let moved = top.path().join("moved");
    fs::rename(project, &moved).unwrap();
    let design = Design::load(moved.join("out/deep/design.ron")).unwrap();
    let points = design.targets[0].goal.points().map(PointSet::points).unwrap().unwrap();
    assert_eq!(points, [Point3::new(0.001, 0.002, 0.003)]);
}

#[test]
fn the_fixtures_are_the_templates() {
    for template in templates::ALL.iter().filter(|template| template.name != "maxwell") {
        let name = match template.name.strip_prefix("paper-") {
            Some(case) => format!("paper/{case}.ron"),
            None => format!("windings/{}.ron", template.name),
        };
        assert_eq!(template.text, fs::read_to_string(fixture(&name)).unwrap(), "{name}");
    }
}

#[test]
fn a_curve_becomes_a_spline_and_back() {
    let design: Design = every_key().parse().unwrap();
    let Shape::Spline(uneven) = &design.coils[3].shape else { panic!() };
    for spline in [uneven, &design.coils[0].shape.spline().unwrap()] {
        assert_eq!(&Spline::from(&spline.curve().unwrap()), spline);
    }
}

#[test]
fn values_are_read_and_changed_by_key() {
    let design: Design = every_key().parse().unwrap();
    assert_eq!(design.with([]).unwrap(), design);
    assert_eq!(design.get("targets[2].at.center[1]").unwrap(), 0.01);
    assert_eq!(design.get("targets[7].quantity").unwrap(), "Inductance");

    let changes =
        [("limits.movement[2]", "5mm"), ("solver.method", "Cobyla"), ("quadrature", "None")];
    let mut expected = design.clone();
    expected.limits.movement = Some([0.3, 0.3, 0.005].into());
    expected.solver.method = coilshape::design::Method::Cobyla;
    expected.quadrature = None;
    assert_eq!(design.with(changes).unwrap(), expected);

    let message = |key, value| design.with([(key, value)]).unwrap_err().to_string();
    assert!(message("limits.inductence", "1").contains("did you mean `inductance`?"));
    assert!(message("coils[9].radius", "1").contains("there is no item `9`"));
    assert!(message("limits.length", "1 uH").contains("limits.length: wrong unit"));
}
