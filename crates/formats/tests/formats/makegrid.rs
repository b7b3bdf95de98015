use coilshape_formats::write_makegrid;

use super::*;

const TWO_COILS: &str = "periods 5\nbegin filament ! by hand\nmirror NUL
  1.0 0.0 0.0 -2.5D+03\n  0.0 1.0 0.0 -2.5D+03\n -1.0 0.0 0.0 -2.5D+03\n  1.0 5E-15 0.0 0.0 1 outer one
  1 0 1 7\n  0 1 1 7\n -1 0 1 7\n  1 0 1 0 2 inner\nend";

#[test]
fn coils_have_their_names_and_currents() {
    let triangle = |z| points(&[[1.0, 0.0, z], [0.0, 1.0, z], [-1.0, 0.0, z]]);
    let expected = [
        Polyline::closed("outer one", triangle(0.0), -2500.0),
        Polyline::closed("inner", triangle(1.0), 7.0),
    ];
    for text in [TWO_COILS.into(), format!("\u{feff}{}\r\n\r\n", TWO_COILS.replace('\n', "\r\n"))] {
        let loaded = load(text, &ReadOptions::default()).unwrap();
        assert_eq!(loaded.value, expected);
        assert!(!loaded.unit_assumed && loaded.warnings.is_empty());
    }
}

#[test]
fn a_damaged_file_is_refused_with_its_line() {
    assert_says(refusal(TWO_COILS.replace("0 1 1 7", "0 1 1")), ":9: the current is missing");
    assert_says(refusal(TWO_COILS.replace("0 1 1 7", "0 NaN 1 7")), ":9: y is \"NaN\"");
    assert_says(refusal(TWO_COILS.replace("0 1 1 7", "0 1 1 8")), ":9: the current changes");
    assert_says(
        refusal(TWO_COILS.split("  1 0 1 0").next().unwrap()),
        ":10: the file stops in the middle",
    );
}

#[test]
fn an_open_wire_is_not_written() {
    let wire = Polyline::open("lead", ring(1.0, 0.0, 5), 1.0);
    assert_says(write_makegrid(Vec::new(), &[wire]).unwrap_err(), "--close");
}
