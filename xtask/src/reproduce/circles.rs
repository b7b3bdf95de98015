//! Figures 5 to 11: the pair of circles, in Cases 1 and 2.

use std::f64::consts::FRAC_PI_4;

use coilshape::Stop;
use coilshape_plot::{Colour, Figure, Map, Marker, Plot, Series, Text};
use nalgebra::{Point3, Rotation3, Vector3};

use super::draw::{self, BIRD, Profile, SIDE, TOP, linear};
use super::findings::{Findings, largest};
use super::runs::{Case, Coils, Run, Runs};
use super::snapshot::Tolerance::{Absolute, Exact, Relative};
use crate::Result;

/// Each case's name and run, and how far rounding can move its final shape and field.
///
/// Case 2 ends in a flat valley, along which noise of 1e-15 moves the control points by 5e-4.
fn cases(runs: &Runs) -> Result<[(&'static str, &Run, f64); 2]> {
    Ok([("Case 1", runs.get(Case::One)?, 1e-6), ("Case 2", runs.get(Case::Two)?, 1e-3)])
}

pub fn setting(runs: &Runs) -> Result<Findings> {
    let coils = runs.start(Case::One)?;
    let mut findings = draw::setting(&coils, 4);
    let points = coils.control_points();
    let off = largest(points.iter().flat_map(|p| [p.xy().coords.norm() - 1.0, p.z.abs() - 0.5]));
    findings.paper(
        "two circles of radius 1 at z = ±0.5, of 16 control points each",
        format!("{} control points, within {off:.0e} of the circles", points.len()),
        points.len() == 32 && off < 1e-12,
    );
    check_opposed(&mut findings, &coils)?;
    Ok(findings)
}

pub fn check_opposed(findings: &mut Findings, coils: &Coils) -> Result {
    let field = coils.field(&[-0.5, 0.5].map(|z| Point3::new(0.0, 0.0, z)))?;
    let (below, above) = (field[0].z, field[1].z);
    findings.paper(
        "the currents are equal and opposite",
        format!("Bz is {below:.6} at z = −0.5 and {above:.6} at z = 0.5"),
        above > 0.0 && (above + below).abs() < 1e-12,
    );
    findings.record("Bz at z = 0.5", [above], Relative(1e-8));
    Ok(())
}

pub fn target_points(runs: &Runs) -> Result<Findings> {
    let lines = [[0.0, 0.0], [-0.3, 0.0], [0.0, -0.3], [0.0, 0.3], [0.3, 0.0]];
    let mut figure = Figure::new(2).panel_size(400.0, 330.0);
    let mut sets = Vec::new();
    for (name, case, lines) in
        [("Case 1", Case::One, &lines[..1]), ("Case 2", Case::Two, &lines[..])]
    {
        let coils = runs.start(case)?;
        let points = coils.target_points()?;
        for (view, from) in [(BIRD, ""), (TOP, ", from above")] {
            let scene = draw::scene(view, &format!("{name}: {} target points{from}", points.len()));
            let scene = draw::with_coils(scene.halo(0.0), &coils, |wire| wire);
            figure = figure
                .panel(scene.series(Series::points(points.clone()).colour(Colour::RED).width(1.2)));
        }
        sets.push((name, lines, points));
    }
    let mut findings = Findings::of(&figure);
    for (name, lines, points) in sets {
        let stated = lines
            .iter()
            .flat_map(|&[x, y]| (-5..=5).map(move |k| Point3::new(x, y, 0.1 * f64::from(k))));
        let off = largest(stated.map(|point| distance(&point, &points)));
        findings.paper(
            &format!(
                "{name} has {} points, 11 on each upright line through (x, y) in {lines:?}",
                11 * lines.len()
            ),
            format!("{name} has {} points, within {off:.0e} of those", points.len()),
            points.len() == 11 * lines.len() && off < 1e-12,
        );
        findings.spatial(name, &points, &[]);
        findings.record(&format!("{name} points"), [points.len() as f64], Exact);
        let squares: Vector3<f64> = points.iter().map(|p| p.coords.component_mul(&p.coords)).sum();
        findings.record(
            &format!("{name} sums of x², y², z²"),
            squares.iter().copied(),
            Absolute(1e-6),
        );
    }
    Ok(findings)
}

fn distance(point: &Point3<f64>, others: &[Point3<f64>]) -> f64 {
    others.iter().map(|other| (other - point).norm()).fold(f64::INFINITY, f64::min)
}

pub fn history(runs: &Runs) -> Result<Findings> {
    let cases = cases(runs)?;
    let plots = cases.map(|(name, run, _)| {
        draw::history_plot(name).series(Series::line(run.graph()).marker(Marker::Dot).width(1.2))
    });
    let mut findings = Findings::of(&Figure::new(2).panel_size(420.0, 300.0).panels(plots));
    let references = [["1.0231452", "4.7915826e-3"], ["4.4256787", "8.27643e-2"]];
    for ((name, run, _), [first, last]) in cases.into_iter().zip(references) {
        findings.graph(name, &run.graph());
        findings.paper(
            &format!("K converges in {name}"),
            format!("{name} reaches K = {:.7e} in {} steps", run.objective, run.history.len()),
            run.stop == Stop::Tolerance,
        );
        findings.reference("initial K", first, run.history[0]);
        findings.reference("final K", last, run.objective);
        findings.record(
            &format!("{name} K at steps 1, 2, 5, 10"),
            run.at([1, 2, 5, 10]),
            Relative(1e-7),
        );
        findings.record(&format!("{name} final K"), [run.objective], Relative(1e-5));
    }
    findings.reference("steps of Case 1", "68", cases[0].1.history.len() as f64);
    findings.record("Case 1 steps", [cases[0].1.history.len() as f64], Exact);
    Ok(findings)
}

/// How far the control points are from their own image under half a turn about z.
fn lopsidedness(coils: &Coils) -> f64 {
    let points = coils.control_points();
    largest(points.iter().map(|p| distance(&Point3::new(-p.x, -p.y, p.z), &points)))
}

pub fn cobyla(runs: &Runs) -> Result<Findings> {
    let (slsqp, cobyla) = (runs.get(Case::One)?, runs.get(Case::Cobyla)?);
    let plot = draw::log_history_plot("Case 1")
        .series(Series::line(slsqp.graph()).label("SLSQP"))
        .series(Series::line(cobyla.graph()).label("COBYLA").width(1.2));
    let figure = Figure::new(2).panel_size(420.0, 340.0).panel(plot);
    let mut findings =
        Findings::of(&figure.panel(draw::shapes(cobyla, BIRD, "COBYLA's final shape")));
    findings.graph("SLSQP", &slsqp.graph());
    findings.graph("COBYLA", &cobyla.graph());
    draw::add_shape(&mut findings, "COBYLA", &cobyla.end);

    findings.paper(
        "COBYLA has not stopped after 1000 steps, and ends above SLSQP",
        format!("COBYLA has K = {:.2e} after {} steps", cobyla.objective, cobyla.history.len()),
        cobyla.stop == Stop::MaxEvaluations
            && cobyla.history.len() == 1000
            && cobyla.objective > slsqp.objective,
    );
    let decades = |to: f64| (cobyla.history[0] / to).log10();
    let share = decades(cobyla.best_by(250)) / decades(cobyla.objective);
    findings.paper(
        "it stalls after about 250 steps",
        format!("{:.0} % of the fall in log K is over by step 250", 100.0 * share),
        share > 0.85,
    );
    let (uneven, even) = (lopsidedness(&cobyla.end), lopsidedness(&slsqp.end));
    findings.paper(
        "its shape is lopsided",
        format!("half a turn about z moves it by {uneven:.2}, and SLSQP's by {even:.0e}"),
        uneven > 0.1 && even < 1e-6,
    );
    // COBYLA's first simplex has ties, which rounding breaks; its later path is not repeatable.
    findings.record("COBYLA K at steps 1, 2, 3, 4", cobyla.at([1, 2, 3, 4]), Relative(1e-7));
    findings.record("COBYLA steps", [cobyla.history.len() as f64], Exact);
    findings.record("COBYLA final log10 K", [cobyla.objective.log10()], Absolute(0.3));
    Ok(findings)
}

pub fn shapes(runs: &Runs) -> Result<Findings> {
    let cases = cases(runs)?;
    let views = [(BIRD, ""), (TOP, ", from above"), (SIDE, ", from the side")];
    let scenes = cases.iter().flat_map(|(name, run, _)| {
        views.map(|(view, from)| draw::shapes(run, view, &format!("{name}{from}")))
    });
    let mut findings = Findings::of(&Figure::new(3).panel_size(360.0, 330.0).panels(scenes));
    draw::add_shape(&mut findings, "initial", &cases[0].1.start);
    for (name, run, tolerance) in cases {
        draw::add_shape(&mut findings, name, &run.end);
        let pairs = run.start.control_points().into_iter().zip(run.end.control_points());
        let off = largest(pairs.map(|(start, end)| (end.z - start.z).abs() - 0.3));
        findings.paper(
            &format!("in {name} every z ends at a bound, ±0.2 or ±0.8"),
            format!("every z of {name} is within {off:.0e} of a bound"),
            off < 1e-7,
        );
        let upper = &run.end.curves()[1];
        for t in [0.0, 0.0625, 0.1] {
            let point = upper.point(t);
            findings.record(
                &format!("{name} upper coil at t = {t}"),
                point.iter().copied(),
                Absolute(2.0 * tolerance),
            );
        }
    }
    let [first, second] = cases.map(|(_, run, _)| run.end.wires().concat());
    let [unturned, turned] = [0.0, FRAC_PI_4].map(|angle| {
        let turn = Rotation3::from_axis_angle(&Vector3::z_axis(), angle);
        largest(first.iter().map(|point| distance(&(turn * point), &second)))
    });
    findings.paper(
        "one shape resembles the other turned by 45° about z",
        format!("they lie at most {turned:.2} apart when turned, and {unturned:.2} when not"),
        turned < 0.5 * unturned,
    );
    Ok(findings)
}

pub fn profiles(runs: &Runs) -> Result<Findings> {
    let cases = cases(runs)?;
    let initial = Profile::of(&cases[0].1.start)?;
    let [one, two] = [Profile::of(&cases[0].1.end)?, Profile::of(&cases[1].1.end)?];
    let [[a, c], [b, d]] = [("Case 1", &one), ("Case 2", &two)]
        .map(|(name, profile)| draw::profile_plots(name, 1.0, &initial, &[("final", profile)]));
    let mut findings = Findings::of(&Figure::new(2).panel_size(420.0, 280.0).panels([a, b, c, d]));
    for (name, profile, tolerance) in
        [("initial", &initial, 1e-8), ("Case 1", &one, cases[0].2), ("Case 2", &two, cases[1].2)]
    {
        profile.add_data(&mut findings, name);
        profile.record(&mut findings, name, tolerance);
    }

    let (before, after) = (initial.error(1.0, 0.5), one.error(1.0, 0.5));
    findings.paper(
        "in Case 1, ∂Bz/∂z is close to 1 for |z| ≤ 0.5",
        format!("Case 1 is within {after:.3} of the target, from {before:.3}"),
        after < 0.1,
    );
    let (near, far) = (two.error(1.0, 0.2), two.error(1.0, 0.5));
    findings.paper(
        "in Case 2 it is very close for |z| ≤ 0.2, but far off beyond",
        format!("within {near:.3} for |z| ≤ 0.2, and off by {far:.3} beyond"),
        near < 0.5 * after && far > 2.0 * after,
    );
    let gap = largest(one.field.iter().zip(&two.field).map(|(a, b)| a[1] - b[1]));
    findings.paper(
        "Bz hardly differs between the cases",
        format!("by at most {gap:.3}, where Bz reaches 0.5"),
        gap < 0.05,
    );
    Ok(findings)
}

/// `side`² points of the square |x|, |z| ≤ 0.4 on the xz-plane, row by row.
fn square(side: i32) -> Vec<Point3<f64>> {
    let at = |index: i32| 0.8 * f64::from(index) / f64::from(side - 1) - 0.4;
    (0..side * side).map(|k| Point3::new(at(k % side), 0.0, at(k / side))).collect()
}

pub fn maps(runs: &Runs) -> Result<Findings> {
    let [one, two] = cases(runs)?;
    let shapes =
        [("Initial", &one.1.start, 1e-8), (one.0, &one.1.end, one.2), (two.0, &two.1.end, two.2)];
    let (fine, coarse) = (square(81), square(11));
    let plot = |name: &str, label: &str, reach: f64, values: &[f64]| -> Result<Plot> {
        let map = Map::new([-0.4; 2], [0.4; 2], 81, values.to_vec())?;
        let map = map.label(Text::maths(label)).range(-reach, reach);
        Ok(Plot::new(linear("$x$"), linear("$z$")).title(name).equal_scales().map(map))
    };
    let mut findings = Findings::default();
    let (mut top, mut bottom, mut errors) = (Vec::new(), Vec::new(), Vec::new());
    for (name, coils, tolerance) in shapes {
        let error: Vec<f64> = coils.gradient(&fine)?.iter().map(|value| value - 1.0).collect();
        let bz: Vec<f64> = coils.field(&fine)?.iter().map(|b| b.z).collect();
        let field = coils.field(&coarse)?;
        let arrows = coarse.iter().zip(&field).map(|(p, b)| [[p.x, p.z], [0.15 * b.x, 0.15 * b.z]]);
        top.push(plot(name, "$∂B_z/∂z − g$", 0.2, &error)?);
        bottom.push(
            plot(&format!("{name}, with 0.15 B as arrows"), "$B_z$", 0.5, &bz)?.vectors(arrows),
        );
        findings.spatial(&format!("{name} dBz/dz - g"), &fine, &error);
        findings.spatial(&format!("{name} Bz"), &fine, &bz);
        findings.spatial(
            &format!("{name} Bx"),
            &coarse,
            &field.iter().map(|b| b.x).collect::<Vec<_>>(),
        );
        for (quantity, values) in [("∂Bz/∂z − g", &error), ("Bz", &bz)] {
            let some = [(60, 40), (60, 60), (20, 70)].map(|(i, j)| values[81 * j + i]);
            let name = format!("{name} {quantity} at (x, z) = (0.2, 0), (0.2, 0.2), (-0.2, 0.3)");
            findings.record(&name, some, Absolute(tolerance));
        }
        errors.push(error);
    }
    findings.svg =
        Some(Figure::new(3).panel_size(375.0, 280.0).panels(top).panels(bottom).to_svg());

    let worst = |shape: usize, across: f64, along: f64| {
        let inside = fine
            .iter()
            .zip(&errors[shape])
            .filter(|(p, _)| p.x.abs() < across && p.z.abs() < along);
        largest(inside.map(|(_, error)| *error))
    };
    let ([tall_1, tall_2], [wide_1, wide_2]) =
        ([1, 2].map(|i| worst(i, 0.055, 0.405)), [1, 2].map(|i| worst(i, 0.205, 0.205)));
    findings.paper(
        "as on the axis, Case 1 is the better over the whole height",
        format!("near the axis Case 1 is within {tall_1:.3}, and Case 2 within {tall_2:.3}"),
        tall_1 < tall_2,
    );
    findings.paper(
        "and Case 2 near the centre",
        format!("for |x|, |z| ≤ 0.2 Case 2 is within {wide_2:.3}, and Case 1 within {wide_1:.3}"),
        wide_2 < wide_1,
    );
    Ok(findings)
}
