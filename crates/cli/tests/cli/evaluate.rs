//! `coilshape evaluate`.

use std::f64::consts::{PI, TAU};

use serde_json::Value;

use crate::scratch::{RINGS, Scratch};

/// A Maxwell pair of radius 100 mm about x, in millimetres.
fn maxwell() -> Scratch {
    let mut table = String::from("wire,x,y,z\n");
    for (wire, side) in [(0, 1.0), (1, -1.0)] {
        for step in 0..720 {
            let (sin, cos) = (side * TAU * f64::from(step) / 720.0).sin_cos();
            table +=
                &format!("{wire},{},{},{}\n", side * 50.0 * 3f64.sqrt(), 100.0 * cos, 100.0 * sin);
        }
    }
    Scratch::with(&[("pair.csv", &table), ("rings.ron", RINGS)])
}

#[test]
fn flags_with_units_give_figures_in_si() {
    let flags =
        "--unit mm --diameter 2mm --radius 1cm --gradient 20mT/m --rise-time 100us --b0 -2T";
    let ran = maxwell().run(&format!("evaluate pair.csv --json {flags}")).exits(0);
    let figures: Value = serde_json::from_str(&ran.says("Bx linear along x").stdout).unwrap();
    let efficiency = 1.5 * 3f64.sqrt() * 4e-7 * PI / (1.75_f64.powf(2.5) * 0.01);
    let expected = [
        ("/efficiency", efficiency),
        ("/length", 0.2 * TAU),
        ("/resistance", 1.724e-8 * 0.2 * TAU / (PI * 1e-6)),
        ("/force_per_length", 2.0),
        ("/drive/current", 0.02 / efficiency),
        ("/drive/rise_time", 1e-4),
    ];
    for (name, value) in expected {
        let found = figures.pointer(name).and_then(Value::as_f64).unwrap();
        assert!((found / value - 1.0).abs() < 1e-4, "{name}: {found} is not {value}");
    }
    assert!(figures["stray"].is_null());
}

#[test]
fn what_is_assumed_is_said_and_a_design_leaves_nothing_to_assume() {
    let scratch = maxwell();
    let bare = scratch.run("evaluate pair.csv --unit mm").exits(0).says("--diameter sets it");
    assert!(bare.stdout.contains("1.000 mm (assumed)") && bare.stdout.contains("mT/m/A"));
    let designed = scratch.run("evaluate rings.ron").exits(0);
    assert!(designed.stderr.is_empty() && designed.stdout.contains("within 30.00 mm"));
}

#[test]
fn bad_flags_are_bad_input() {
    let scratch = maxwell();
    for (flags, cause) in [
        ("--rise-time 3mm", "wrong unit"),
        ("--radius 0", "radius must be positive"),
        ("--of Bq", "Bx, By or Bz"),
        ("--current 0 --gradient 1", "no such field"),
    ] {
        let ran = scratch.run(&format!("evaluate pair.csv --unit mm {flags}")).exits(2).says(cause);
        assert_eq!(ran.stdout, "");
    }
}
