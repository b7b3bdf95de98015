//! Figures 12 and 13: Case 1 again, from a pair of squares.

use std::f64::consts::FRAC_1_SQRT_2;

use coilshape::Stop;
use coilshape_plot::{Colour, Figure, Marker, Series};

use super::draw::{self, BIRD, Profile, SIDE, TOP};
use super::findings::{Findings, largest};
use super::runs::{Case, Runs};
use super::snapshot::Tolerance::{Absolute, Relative};
use crate::Result;

pub fn setting(runs: &Runs) -> Result<Findings> {
    let coils = runs.start(Case::Squares)?;
    let mut findings = draw::setting(&coils, 4);
    let points = coils.control_points();
    let off = largest(points.iter().map(|point| point.xy().coords.amax() - FRAC_1_SQRT_2));
    findings.paper(
        "two squares of side √2, of 16 control points each",
        format!("{} control points, within {off:.0e} of the squares", points.len()),
        points.len() == 32 && off < 1e-12,
    );
    super::circles::check_opposed(&mut findings, &coils)?;
    Ok(findings)
}

pub fn results(runs: &Runs) -> Result<Findings> {
    let (squares, circles) = (runs.get(Case::Squares)?, runs.get(Case::One)?);
    let (initial, optimised) = (Profile::of(&squares.start)?, Profile::of(&squares.end)?);
    let history = draw::history_plot("History")
        .series(Series::line(squares.graph()).label("squares").marker(Marker::Dot).width(1.2))
        .series(Series::line(circles.graph()).label("circles").colour(Colour::GREY).width(1.2));
    let views = [(BIRD, "Shape"), (TOP, "From above"), (SIDE, "From the side")];
    let figure = Figure::new(3)
        .panel_size(360.0, 310.0)
        .panels(views.map(|(view, title)| draw::shapes(squares, view, title)))
        .panel(history)
        .panels(draw::profile_plots("On the axis", 1.0, &initial, &[("final", &optimised)]));
    let mut findings = Findings::of(&figure);
    findings.graph("K", &squares.graph());
    draw::add_shape(&mut findings, "final", &squares.end);

    let steps = squares.history.len();
    findings.paper(
        "it ends at the 42nd step",
        format!("it ends after {steps} evaluations, at K = {:.3e}", squares.objective),
        squares.stop == Stop::Tolerance && steps.abs_diff(42) <= 2,
    );
    findings.paper(
        "K ends lower than from circles",
        format!("{:.3e} against {:.3e}", squares.objective, circles.objective),
        squares.objective < circles.objective,
    );
    let departure = |profile: &Profile| largest(profile.field.iter().map(|[z, bz]| bz - z));
    let (square, circle) = (departure(&initial), departure(&Profile::of(&circles.start)?));
    findings.paper(
        "the squares' Bz starts nearer to z than the circles'",
        format!("within {square:.3} against {circle:.3}"),
        square < circle,
    );
    findings.reference("initial K", "8.154394e-1", squares.history[0]);
    findings.reference("final K", "1.798e-3", squares.objective);

    findings.record("K at steps 1, 2, 5, 10", squares.at([1, 2, 5, 10]), Relative(1e-7));
    findings.record("final K", [squares.objective], Relative(1e-5));
    findings.record("steps", [steps as f64], Absolute(1.0));
    for (name, profile, tolerance) in [("initial", initial, 1e-8), ("final", optimised, 1e-5)] {
        profile.add_data(&mut findings, name);
        profile.record(&mut findings, name, tolerance);
    }
    Ok(findings)
}
