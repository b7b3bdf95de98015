//! `field` and `export`, and the options for reading wires.

use crate::scratch::{RINGS, Scratch};

/// Squares of half-side 100 mm about the origin, and a path along three of their sides.
fn squares() -> Scratch {
    let square = "100,100,0\n-100,100,0\n-100,-100,0\n100,-100,0\n";
    let hook = "0.1,0.1,0\n0,0.1,0\n-0.1,0.1,0\n-0.1,0,0\n-0.1,-0.1,0\n0,-0.1,0\n0.1,-0.1,0\n";
    let files = [("plus.csv", square), ("minus.csv", square), ("hook.csv", hook)];
    Scratch::with(&[&files[..], &[("centre.csv", "0,0,0"), ("rings.ron", RINGS)]].concat())
}

/// Bz at the origin, in units of one such square's at 1 A: √2 μ₀ / (π a).
#[track_caller]
fn assert_squares(scratch: &Scratch, inputs: &str, expected: f64) -> String {
    let ran = scratch.run(&format!("field {inputs} --at centre.csv")).exits(0);
    scratch.write("field.csv", &ran.stdout);
    let squares = scratch.numbers("field.csv", "Bz")[0] / (2f64.sqrt() * 4e-6);
    assert!((squares - expected).abs() < 1e-14, "{inputs}: {squares}");
    ran.stderr
}

#[test]
fn each_file_may_have_its_own_unit_and_current() {
    let scratch = squares();
    assert_squares(&scratch, "plus.csv minus.csv --unit mm", 2.0);
    assert_squares(&scratch, "--current -2 plus.csv minus.csv --unit mm", -4.0);
    assert_squares(&scratch, "plus.csv minus.csv --unit mm,cm --current -1,5", -0.5);
    assert_squares(&scratch, "plus.csv minus.csv --unit mm --current m*s*=-1 --current 3", 2.0);
    scratch.run("field plus.csv --current 1,2 --at centre.csv").exits(2).says("not 2 for 1");
    scratch.run("field plus.csv --current neg*=1 --at centre.csv").exits(2).says("none of the");
}

#[test]
fn what_is_assumed_is_said() {
    let scratch = squares();
    assert!(assert_squares(&scratch, "plus.csv", 1e-3).contains("looks like millimetres"));
    let said = assert_squares(&scratch, "hook.csv", 0.75);
    assert!(said.contains("measures 200 mm × 200 mm × 0 mm") && said.contains("200 mm apart"));
    assert_eq!(assert_squares(&scratch, "hook.csv --close --unit m", 1.0), "");
}

#[test]
fn the_gradient_is_printed_by_rows() {
    // An open wire's field has a curl, so its gradient is not symmetric.
    let scratch =
        Scratch::with(&[("rod.csv", "0,0,-1\n0,0,1"), ("at.csv", "x (mm),y,z\n1000,0,0")]);
    scratch
        .write("field.csv", &scratch.run("field rod.csv --at at.csv --gradient").exits(0).stdout);
    // By = 2e-7 / (x √(x² + 1)) on the x axis.
    for (heading, expected) in [("By", 1.0), ("dBy_dx", -1.5), ("dBx_dy", -1.0)] {
        let value = scratch.numbers("field.csv", heading)[0] / (2f64.sqrt() * 1e-7);
        assert!((value - expected).abs() < 1e-14, "{heading}: {value}");
    }
}

#[test]
fn a_point_on_a_wire_is_named_and_nothing_is_printed() {
    let scratch = squares();
    scratch.write("at.csv", "0,0,0\n0.05,0.1,0\n");
    let ran = scratch.run("field rings.ron hook.csv --at at.csv").exits(2);
    let message = "at.csv: point 2 of 2: (0.05, 0.1, 0.0) m lies on wire \"0\" of hook.csv";
    assert_eq!(ran.says(message).stdout, "");
}

#[test]
fn an_exported_file_has_the_field_of_its_input() {
    let scratch = squares();
    for name in ["out.csv", "out.npy", "out.npz", "coils.out"] {
        let export = format!("export hook.csv --close --current 2 -o {name}");
        scratch.run(&export).exits(0).says("in metres and amperes");
        assert_squares(&scratch, name, 2.0);
    }
}

#[test]
fn an_export_never_writes_over_an_input() {
    let scratch = squares();
    scratch.write("files.ron", "(version: 1, coils: [File(path: \"plus.csv\", unit: \"mm\")])");
    let before = scratch.read("plus.csv");
    for inputs in ["plus.csv", "files.ron", "minus.csv --design files.ron"] {
        scratch.run(&format!("export {inputs} -o ./plus.csv")).exits(2).says("never written over");
    }
    assert_eq!(scratch.read("plus.csv"), before);
}

#[test]
fn a_former_can_be_named() {
    let scratch = squares();
    scratch.run("export hook.csv -o flat.svg --former Plane(axis:Z,side:0.5)").exits(0);
    assert!(scratch.read("flat.svg").contains("500 mm square"));
    scratch.run("export hook.csv -o flat.svg --former Plane(sise:1)").exits(2).says("side");
}
