//! Tables 1 and 2: the optimised control points, against the paper's.

use std::fs;

use super::findings::{Findings, largest};
use super::runs::{Case, Runs};
use super::snapshot::Tolerance::Absolute;
use crate::Result;

pub fn case_1(runs: &Runs) -> Result<Findings> {
    let (mut findings, pairs) = compare(runs, Case::One, "table-1.csv", 1e-6)?;
    // The paper's entries near 1e-14 are zeros.
    let agrees = |&&(ours, paper): &&(f64, f64)| match paper.abs() {
        ..1e-12 => ours.abs() < 5e-8,
        _ => format!("{ours:.6e}") == format!("{paper:.6e}"),
    };
    let agreeing = pairs.iter().filter(agrees).count();
    findings.paper(
        "96 coordinates, printed to seven digits",
        format!("{agreeing} of 96 agree in every printed digit"),
        agreeing == 96,
    );
    Ok(findings)
}

pub fn case_2(runs: &Runs) -> Result<Findings> {
    let (mut findings, pairs) = compare(runs, Case::Two, "table-2.csv", 2e-3)?;
    let gap = largest(pairs.iter().map(|(ours, paper)| ours - paper));
    findings.paper(
        "96 coordinates, which a flat valley leaves uncertain to 1e-3",
        format!("{} coordinates are within {gap:.1e}", pairs.len()),
        pairs.len() == 96 && gap <= 1e-3,
    );
    Ok(findings)
}

/// The table, and each coordinate as (ours, the paper's).
fn compare(
    runs: &Runs,
    case: Case,
    file: &str,
    tolerance: f64,
) -> Result<(Findings, Vec<(f64, f64)>)> {
    let printed = fs::read_to_string(super::runs::fixture(file))?;
    let mut findings = Findings::default();
    let headings = ["coil", "n", "x", "y", "z", "paper x", "paper y", "paper z"];
    findings.table.push(headings.map(String::from).to_vec());
    let mut pairs = Vec::new();
    let points = runs.get(case)?.end.control_points();
    for (index, (line, point)) in printed.lines().skip(1).zip(points).enumerate() {
        let cells: Vec<&str> = line.split(',').collect();
        let paper = cells[1..]
            .iter()
            .map(|cell| cell.parse())
            .collect::<std::result::Result<Vec<f64>, _>>()?;
        let label = [cells[0].to_owned(), (index % 16).to_string()];
        findings.record(&label.join(" "), point.iter().copied(), Absolute(tolerance));
        let numbers = point.iter().chain(&paper).map(|value| format!("{value:.6e}"));
        findings.table.push(label.into_iter().chain(numbers).collect());
        pairs.extend(point.iter().copied().zip(paper));
    }
    Ok((findings, pairs))
}
