//! Real windings, from the requirements in `fixtures/windings`.

use coilshape::merit::{Merit, Options};
use coilshape::{Design, Winding, optimise};
use coilshape_plot::{Axis, Figure, Plot, Series};

use super::findings::Findings;
use super::runs::Runs;
use super::snapshot::Tolerance::{Exact, Relative};
use crate::Result;

pub fn from_requirements(_: &Runs) -> Result<Findings> {
    let mut findings = Findings::default();
    let mut figure = Figure::new(3).panel_size(400.0, 300.0);
    for name in ["axial", "transverse", "halbach-x"] {
        let design = Design::load(crate::root().join(format!("fixtures/windings/{name}.ron")))?;
        let outcome = optimise(&design, &mut ())?;
        let wires = Winding::of(&outcome.design)?.polylines();
        let merit = Merit::new(&wires, &design, &Options::default())?;
        let percent = |error: Option<f64>| 100.0 * error.unwrap_or(f64::NAN);
        let errors: Vec<f64> = outcome.stages.iter().map(|stage| percent(stage.error)).collect();
        let error = percent(merit.max_error);
        findings.goal(
            &format!(
                "{name}: one wire within its limits, with at most 1.25 times the sheet's error"
            ),
            format!("{name} has {error:.2} %, and its sheet {:.2} %", errors[0]),
            outcome.feasible && merit.wires == 1 && error <= 1.25 * errors[0],
        );
        let figures = [
            ("turns", outcome.start.coils.len() as f64, Exact),
            ("sheet error (%)", errors[0], Relative(0.02)),
            ("largest error (%)", error, Relative(0.1)),
            ("efficiency (mT/m/A)", 1e3 * merit.efficiency.unwrap_or(f64::NAN), Relative(3e-3)),
            ("inductance (µH)", 1e6 * merit.inductance, Relative(0.02)),
            ("length (m)", merit.length, Relative(0.02)),
        ];
        for (what, value, tolerance) in figures {
            findings.record(&format!("{name} {what}"), [value], tolerance);
        }
        let steps: Vec<_> = (0..).map(f64::from).zip(&errors).map(|(step, &e)| [step, e]).collect();
        findings.graph(name, &steps);
        let stages = Axis::categories(["sheet", "contours", "loops", "joined", "wire"]);
        let plot = Plot::new(stages, Axis::linear("largest error (%)")).title(name);
        figure = figure.panel(plot.series(Series::bars(errors)));
    }
    findings.svg = Some(figure.to_svg());
    Ok(findings)
}
