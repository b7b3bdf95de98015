//! What version 1 saved must open for ever. These fixtures are never written again.

use std::fs;

use coilshape::merit::{Merit, Options};
use coilshape::sweep::{Status, Table};
use coilshape::{Design, Problem, Winding};

use crate::fixture;

#[test]
fn a_saved_result_is_still_the_coil_that_its_summary_describes() {
    let design = Design::load(fixture("version-1/result/design.ron")).unwrap();
    let summary = fs::read(fixture("version-1/result/summary.json")).unwrap();
    let summary: serde_json::Value = serde_json::from_slice(&summary).unwrap();
    let wires = Winding::of(&design).unwrap().polylines();
    let merit = Merit::new(&wires, &design, &Options::default()).unwrap();
    let figures = [
        ("efficiency", merit.efficiency.unwrap()),
        ("max_error", merit.max_error.unwrap()),
        ("inductance", merit.inductance),
        ("length", merit.length),
    ];
    for (name, now) in figures {
        assert!((now / summary["after"][name].as_f64().unwrap() - 1.0).abs() < 5e-3, "{name}");
    }
    let problem = Problem::new(&design).unwrap();
    assert!(problem.value_and_gradient(problem.start()).unwrap().0.is_finite());
}

#[test]
fn a_saved_sweep_still_reads() {
    let table = Table::read(fixture("version-1/sweep")).unwrap();
    let statuses: Vec<_> = table.rows.iter().map(|row| row.status).collect();
    assert_eq!(statuses, [Status::Done, Status::Failed]);
    assert_eq!(table.front(), [0]);
    assert_eq!(table.unit(table.trade_off[0]), "T/m/A");
}
