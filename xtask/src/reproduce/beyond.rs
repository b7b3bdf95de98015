//! What our solver makes of the paper's problems.

use coilshape_plot::{Colour, Figure, Plot, Series};

use super::draw::{self, BIRD, Graph, Profile, SIDE, TOP};
use super::findings::{Findings, largest};
use super::four_turn::TARGET;
use super::runs::{Case, Runs, SPACING};
use super::snapshot::Tolerance::{Absolute, Relative};
use crate::Result;

pub fn optima(runs: &Runs) -> Result<Findings> {
    let mut findings = Findings::default();
    let mut figure = Figure::new(3).panel_size(360.0, 320.0);
    let cases = [
        ("Case 1", Case::One, Case::OneBest, 1.8e-4),
        ("Case 2", Case::Two, Case::TwoBest, 3.97e-2),
    ];
    for (name, paper, best, goal) in cases {
        let (paper, best) = (runs.get(paper)?, runs.get(best)?);
        let [initial, theirs, ours] = [&paper.start, &paper.end, &best.end].map(Profile::of);
        let (initial, theirs, ours) = (initial?, theirs?, ours?);
        let [gradient, _] =
            draw::profile_plots(name, 1.0, &initial, &[("64 starts", &ours), ("paper", &theirs)]);
        figure = figure
            .panel(draw::shapes(best, BIRD, &format!("{name}, best of 64 starts")))
            .panel(draw::shapes(best, TOP, &format!("{name}, from above")))
            .panel(gradient);
        draw::add_shape(&mut findings, name, &best.end);
        ours.add_data(&mut findings, name);

        // Judged on the shape that comes back, by the paper's own design file.
        let objective = best.end.objective()?;
        findings.goal(
            &format!("{name}: K ≤ {goal:e} from 64 starts"),
            format!(
                "{name} reaches K = {objective:.3e}, {:.1} times below the paper",
                paper.objective / objective
            ),
            objective <= goal,
        );
        let pairs = best.start.control_points().into_iter().zip(best.end.control_points());
        let moved = largest(pairs.map(|(start, end)| (end - start).amax()));
        findings.goal(
            "within the paper's bounds, ±0.3",
            format!("the largest move is {moved:.6}"),
            moved <= 0.3 + 1e-12,
        );
        findings.record(
            &format!("{name} K"),
            [objective],
            Relative(if goal < 1e-3 { 0.07 } else { 0.025 }),
        );
    }
    findings.svg = Some(figure.to_svg());
    Ok(findings)
}

pub fn spacing(runs: &Runs) -> Result<Findings> {
    let (free, spaced) = (runs.get(Case::FourTurnOurs)?, runs.get(Case::FourTurnSpaced)?);
    let (initial, profile) = (Profile::of(&spaced.start)?, Profile::of(&spaced.end)?);
    let name = format!("spacing ≥ {SPACING}");
    let both = |plot: Plot, limited: Graph, unlimited: Graph| {
        plot.series(Series::line(limited).label(name.as_str()))
            .series(Series::line(unlimited).label("no limit").colour(Colour::GREY))
    };
    let history = both(draw::log_history_plot("Least K so far"), spaced.descent(), free.descent());
    let detail =
        Plot::new(draw::linear("$z$"), draw::linear("$∂B_z/∂z$")).title("The same, enlarged");
    let detail = both(detail, profile.gradient.clone(), Profile::of(&free.end)?.gradient);
    let [gradient, _] = draw::profile_plots("On the axis", TARGET, &initial, &[(&name, &profile)]);
    let views = [(BIRD, "Shape"), (TOP, "From above"), (SIDE, "From the side")];
    let figure = Figure::new(3)
        .panel_size(380.0, 320.0)
        .panels(views.map(|(view, title)| draw::shape(spaced, view, title)))
        .panels([history, gradient, detail]);
    let mut findings = Findings::of(&figure);
    findings.graph("K", &spaced.graph());
    draw::add_shape(&mut findings, "final", &spaced.end);

    let (kept, unlimited) = (spaced.end.spacing()?, free.end.spacing()?);
    findings.goal(
        &format!("no two passes of wire come within {SPACING}"),
        format!("the least spacing is {kept:.4}, against {unlimited:.4} with no limit"),
        kept >= SPACING,
    );
    let error = profile.error(TARGET, 0.5);
    findings.goal(
        "the gradient is still within 1 % of the target",
        format!(
            "within {:.2} % on the axis, with K = {:.2e}",
            100.0 * error / TARGET,
            spaced.objective
        ),
        error < 0.01 * TARGET,
    );
    findings.record("initial K", [spaced.start.objective()?], Relative(1e-7));
    findings.record("final log10 K", [spaced.objective.log10()], Absolute(0.5));
    findings.record("least spacing", [kept], Absolute(5e-3));
    profile.add_data(&mut findings, "final");
    profile.record(&mut findings, "final", 2e-2);
    Ok(findings)
}
