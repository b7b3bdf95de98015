//! Figures 14 and 15: two coils of four turns, which the paper describes only in outline.

use coilshape::Stop;
use coilshape_plot::{Figure, Series};

use super::draw::{self, BIRD, Profile, TOP};
use super::findings::{Findings, largest};
use super::runs::{Case, Coils, Runs};
use super::snapshot::Tolerance::{Absolute, Relative};
use crate::Result;

/// The gradient that these coils aim at.
pub const TARGET: f64 = 3.0;

pub fn setting(runs: &Runs) -> Result<Findings> {
    let coils = runs.start(Case::FourTurn)?;
    let mut findings = draw::setting(&coils, 9);
    let variables = 3 * coils.control_points().len();
    findings.paper(
        "69 control points a coil, so 414 variables",
        format!("{variables} variables"),
        variables == 414,
    );

    let upper = coils.curves()[1].control_points();
    let on_helix = |n: &usize| (upper[*n].xy().coords.norm() - 1.0).abs() < 1e-9;
    let sides = (0..upper.len()).map(|n| (n, (n + 1) % upper.len()));
    let lead_sides = sides.filter(|(from, to)| !on_helix(from) || !on_helix(to));
    let lead: f64 = lead_sides.map(|(from, to)| (upper[to] - upper[from]).norm()).sum();
    let heights: Vec<f64> = (0..upper.len()).filter(on_helix).map(|n| upper[n].z).collect();
    let height = largest(heights.iter().map(|z| z - heights[0]));
    findings.paper(
        "a helix of radius 1 and height 0.75, closed by a lead about 2.75 long",
        format!("height {height:.3}, lead {lead:.3}"),
        (height - 0.75).abs() < 1e-9 && (lead - 2.75).abs() < 0.05,
    );
    let profile = Profile::of(&coils)?;
    let central = profile.gradient[25][1];
    findings.paper(
        "the gradient starts close to 3",
        format!("{central:.3} at the centre"),
        (central - TARGET).abs() < 0.15,
    );
    findings.reference("initial K", "6.040", coils.objective()?);
    profile.add_data(&mut findings, "initial");
    profile.record(&mut findings, "initial", 1e-8);
    Ok(findings)
}

/// The mean and the largest distance of the lower coil's control points from the upper's, turned
/// half a turn about x.
fn asymmetry(coils: &Coils) -> (f64, f64) {
    let [lower, upper] = [0, 1].map(|coil| coils.curves()[coil].control_points());
    let gaps = lower.iter().zip(upper).map(|(a, b)| (a.x - b.x).hypot(a.y + b.y).hypot(a.z + b.z));
    (gaps.clone().sum::<f64>() / lower.len() as f64, largest(gaps))
}

pub fn results(runs: &Runs) -> Result<Findings> {
    let (slsqp, ours) = (runs.get(Case::FourTurn)?, runs.get(Case::FourTurnOurs)?);
    let steps = slsqp.history.len();
    let name =
        if runs.full { "SLSQP".to_owned() } else { format!("SLSQP, first {steps} steps only") };

    let initial = Profile::of(&slsqp.start)?;
    let (theirs, converged) = (Profile::of(&slsqp.end)?, Profile::of(&ours.end)?);
    let history = draw::log_history_plot("Least K so far")
        .series(Series::line(slsqp.descent()).label(name.as_str()))
        .series(Series::line(ours.descent()).label("ours"));
    let finals = [("SLSQP", &theirs), ("ours", &converged)];
    let figure = Figure::new(3)
        .panel_size(380.0, 320.0)
        .panel(draw::shape(slsqp, BIRD, &name))
        .panel(draw::shapes(slsqp, TOP, "The same, from above"))
        .panel(draw::shape(ours, BIRD, "Our solver (not in the paper)"))
        .panel(history)
        .panels(draw::profile_plots("On the axis", TARGET, &initial, &finals));
    let mut findings = Findings::of(&figure);
    for (name, run, profile) in [("SLSQP", slsqp, &theirs), ("our solver", ours, &converged)] {
        findings.graph(&format!("{name} K"), &run.graph());
        draw::add_shape(&mut findings, name, &run.end);
        profile.add_data(&mut findings, name);
    }
    initial.add_data(&mut findings, "initial");

    let earlier = slsqp.best_by(steps * 3 / 4);
    findings.paper(
        "K is still falling late in the run",
        format!(
            "SLSQP has K = {:.2e} after {steps} steps, and {earlier:.2e} after {}",
            slsqp.objective,
            steps * 3 / 4
        ),
        slsqp.objective < 0.99 * earlier,
    );
    // Rounding grows over hundreds of steps. The paper judges by eye, so allow 2 % of the radius.
    let (mean, most) = asymmetry(&slsqp.end);
    findings.paper(
        "the shape is symmetric about the x-axis",
        format!("to {mean:.1e} on average, and {most:.1e} at worst"),
        if runs.full { mean < 0.02 } else { most < 1e-6 },
    );
    let (before, after) = (initial.error(TARGET, 0.5), theirs.error(TARGET, 0.5));
    findings.paper(
        "the gradient comes to agree with the target, 3",
        format!("within {after:.4} on the axis, from {before:.2}"),
        after < TARGET * if runs.full { 0.002 } else { 0.05 },
    );
    let goal = 6.2e-6;
    let reached = ours.history.iter().position(|&value| value < goal).map_or(0, |index| index + 1);
    findings.goal(
        "our solver gets below 6.2e-6, where the reference run of SLSQP ends",
        format!("at step {reached}, and K = {:.2e} after {}", ours.objective, ours.history.len()),
        ours.objective < goal,
    );
    let fall = 1.0 - ours.objective / ours.best_by(ours.history.len() * 9 / 10);
    findings.goal(
        "it has converged: it meets the stopping rule, or K has levelled off",
        format!("stop: {}; the last tenth of the run gains {:.2} %", ours.stop, 100.0 * fall),
        ours.stop != Stop::MaxEvaluations || fall < 0.01,
    );

    findings.record("SLSQP K at steps 1, 2, 5, 10", slsqp.at([1, 2, 5, 10]), Relative(1e-6));
    if runs.full {
        findings.variant = "-full";
        findings.reference("K at step 100", "1.1e-4", slsqp.best_by(100));
        // Rounding moves K by 6e-11 of itself at step 25, 1.4e-4 at step 30, and 6 % at step 35.
        findings.record("SLSQP least K by step 25", [slsqp.best_by(25)], Relative(1e-6));
        findings.record("SLSQP least K by step 30", [slsqp.best_by(30)], Relative(1e-3));
        findings.record("SLSQP final log10 K", [slsqp.objective.log10()], Absolute(0.5));
    } else {
        findings.record("SLSQP final K", [slsqp.objective], Relative(1e-5));
        theirs.record(&mut findings, "SLSQP", 1e-5);
        findings.record("our final K", [ours.objective], Relative(0.3));
        converged.record(&mut findings, "our", 5e-3);
    }
    Ok(findings)
}
