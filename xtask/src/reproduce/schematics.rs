//! Figures 1 to 3 and 16, which explain the method. They are drawn from real splines.

use std::f64::consts::TAU;

use coilshape_bspline::{ClosedCurve, PeriodicBasis};
use coilshape_magnetostatics::{Medium, Polylines};
use coilshape_plot::{Colour, Figure, Marker, Note, Plot, Scene, Series, Text};
use nalgebra::{Point3, Vector3};

use super::draw::linear;
use super::findings::{Findings, largest};
use super::runs::{Case, Runs};
use super::snapshot::Tolerance::{Absolute, Relative};
use crate::Result;

fn flat(point: Point3<f64>) -> [f64; 2] {
    [point.x, point.y]
}

fn note<P>(at: P, text: &str, [right, up]: [f64; 2]) -> Note<P> {
    Note::new(at, Text::maths(text)).offset(right, up)
}

/// A plane, bean-shaped curve of eight quadratic intervals.
fn bean() -> Result<ClosedCurve> {
    let radii = [1.55, 1.45, 0.72, 1.4, 1.5, 1.2, 1.0, 1.25];
    let points = (0..).zip(radii).map(|(n, radius)| {
        let (sin, cos) = (TAU * f64::from(n) / 8.0).sin_cos();
        Point3::new(radius * cos, radius * sin, 0.0)
    });
    Ok(ClosedCurve::uniform(points.collect(), 2)?)
}

/// The unit normal to the right of a plane curve: outwards, if it runs anticlockwise.
fn outwards(curve: &ClosedCurve, t: f64) -> Vector3<f64> {
    curve.derivative(t, 1).cross(&Vector3::z()).normalize()
}

pub fn setting(runs: &Runs) -> Result<Findings> {
    let coils = runs.start(Case::Schematic)?;
    let (curve, target) = (&coils.curves()[0], coils.target_points()?[0]);
    let (source, tangent) = (curve.point(0.48), curve.derivative(0.48, 1).normalize());
    let field = coils.field(&[target])?[0];
    let tip = target + 0.6 * field.normalize();

    let wire = curve.polyline(1e-4);
    let coil = Series::closed(wire.clone())
        .colour(Colour::BLUE)
        .width(2.4)
        .arrows(4)
        .arrow_colour(Colour::RED);
    let mut view = Scene::new()
        .without_axes()
        .halo(0.0)
        .view(25.0, 28.0)
        .series(coil)
        .series(Series::points([source, target]).colour(Colour::BLACK).width(2.0))
        .series(Series::arrow(source, target).colour(Colour::GREY))
        .series(Series::arrow(source, source + 0.55 * tangent).width(1.6))
        .series(Series::arrow(target, tip).colour(Colour::GREEN).width(2.0))
        .note(note(source, "source point $s$", [-10.0, 2.0]))
        .note(note(source + 0.55 * tangent, "d$s$", [6.0, 0.0]))
        .note(note(target, "target point $x$", [10.0, 0.0]))
        .note(note(source.lerp(&target, 0.8), "$r$ = $x$ − $s$", [8.0, 0.0]))
        .note(note(tip, "$B$($x$)", [8.0, 0.0]).colour(Colour::GREEN))
        .note(note(curve.point(0.08), "coil $C$", [-8.0, -10.0]).colour(Colour::BLUE))
        .note(note(curve.point(0.87), "current $I$", [-8.0, 14.0]).colour(Colour::RED))
        .note(note(Point3::origin(), "O", [-6.0, 5.0]));
    for (axis, name) in ["$x$", "$y$", "$z$"].into_iter().enumerate() {
        let end = Point3::from(Vector3::ith(axis, 0.45));
        view = view.series(Series::arrow(Point3::origin(), end).width(0.9));
        view = view.note(note(end * 1.22, name, [0.0, 0.0]));
    }
    let mut findings = Findings::of(&Figure::new(1).panel_size(520.0, 380.0).panel(view));
    findings.spatial("coil", &wire, &[]);
    findings.spatial("source point", &[source], &[]);
    findings.spatial("Bx By Bz at the target point", &[target; 3], field.as_slice());

    let mut polygon = Polylines::new();
    polygon.push_closed(&curve.polyline(1e-8), 1.0);
    let exact = Medium::new(1.0).polyline_field(&polygon, &[target])?[0];
    let error = (field - exact).norm() / exact.norm();
    findings.paper(
        "B at the target point is the Biot–Savart integral along the coil",
        format!("within {error:.0e} of a fine polygon's exact field"),
        error < 1e-7,
    );
    findings.record("source point", source.iter().copied(), Absolute(1e-9));
    findings.record("B at the target point", field.iter().copied(), Relative(1e-8));
    Ok(findings)
}

pub fn perturbation(_: &Runs) -> Result<Findings> {
    let curve = bean()?;
    let shifts = [[3, 1], [3, 3], [0, 3], [-1, 2], [-2, 0], [-1, -2], [0, -2], [2, -2]]
        .map(|[x, y]| 0.11 * Vector3::new(f64::from(x), f64::from(y), 0.0));
    let mut moved = curve.clone();
    moved.control_points_mut().iter_mut().zip(shifts).for_each(|(point, shift)| *point += shift);

    let outline = |curve: &ClosedCurve| Series::closed(curve.polyline(1e-4).into_iter().map(flat));
    let arrow = |t: f64| Series::arrow(flat(curve.point(t)), flat(moved.point(t)));
    let parameters: Vec<f64> = (0..20).map(|i| f64::from(i) / 20.0).collect();
    let (s, moved_s) = (curve.point(0.3), moved.point(0.3));
    let plot = (parameters.iter().map(|&t| arrow(t).colour(Colour::GREY).width(0.8)))
        .fold(Plot::diagram(), Plot::series)
        .series(outline(&curve).colour(Colour::BLUE).width(2.4))
        .series(outline(&moved).colour(Colour::ORANGE).width(2.0).dashed())
        .series(arrow(0.3).colour(Colour::RED).width(1.8))
        .series(Series::points([flat(s), flat(moved_s)]).colour(Colour::BLACK))
        .note(note(flat(s), "$s$", [-8.0, -5.0]))
        .note(note(flat(moved_s), "$s$′ = $s$ + $εV$($s$)", [9.0, 5.0]))
        .note(note(flat(curve.point(0.72)), "$C$", [10.0, 0.0]).colour(Colour::BLUE))
        .note(note(flat(moved.point(0.72)), "$C$′", [-10.0, 0.0]).colour(Colour::ORANGE));
    let mut findings = Findings::of(&Figure::new(1).panel_size(600.0, 330.0).panel(plot));
    findings.spatial("curve", &curve.polyline(1e-4), &[]);
    findings.spatial("perturbed curve", &moved.polyline(1e-4), &[]);

    let error = largest(parameters.iter().map(|&t| {
        let sum: Vector3<f64> = (0..8).map(|n| curve.basis().value(n, t) * shifts[n]).sum();
        (moved.point(t) - curve.point(t) - sum).norm()
    }));
    findings.paper(
        "moving the control points by δPₙ moves the curve by εV = Σ Rₙ δPₙ",
        format!("the two sides differ by {error:.0e}"),
        error < 1e-14,
    );
    findings.record("s", flat(s), Absolute(1e-9));
    findings.record("s perturbed", flat(moved_s), Absolute(1e-9));
    Ok(findings)
}

pub fn knots(_: &Runs) -> Result<Findings> {
    let curve = bean()?;
    let polygon = Series::closed(curve.control_points().iter().copied().map(flat));
    let polygon = polygon.colour(Colour::GREY).width(1.0).dashed().marker(Marker::Square);
    let mut plot = Plot::diagram().series(polygon.label(Text::maths("control points $P_n$")));
    let mut joints = Vec::new();
    for (k, (from, to)) in curve.basis().intervals().enumerate() {
        let colour = [Colour::BLUE, Colour::ORANGE][k % 2];
        let arc = (0..=24).map(|i| flat(curve.point(from + (to - from) * f64::from(i) / 24.0)));
        let middle = 0.5 * (from + to);
        let knot = match k {
            0 => "$t_0$, $t_N$".to_owned(),
            7 => "$t_{N−1}$".to_owned(),
            _ => format!("$t_{k}$"),
        };
        let interval = if k == 7 { "$I_{N−1}$".to_owned() } else { format!("$I_{k}$") };
        let beside = |t: f64, distance: f64| flat(curve.point(t) + distance * outwards(&curve, t));
        plot = plot
            .series(Series::line(arc).colour(colour).width(2.4).arrows(usize::from(k == 0)))
            .note(note(beside(from, if k == 0 { 0.24 } else { 0.17 }), &knot, [0.0, 0.0]))
            .note(note(beside(middle, -0.17), &interval, [0.0, 0.0]).colour(colour));
        joints.push(curve.point(from));
    }
    let dots = Series::points(joints.iter().copied().map(flat)).colour(Colour::BLACK).width(2.0);
    let plot = plot.series(dots.label(Text::maths("knots $t_k$")));
    let mut findings = Findings::of(&Figure::new(1).panel_size(480.0, 360.0).panel(plot));
    findings.spatial("curve", &curve.polyline(1e-4), &[]);
    findings.spatial("control points", curve.control_points(), &[]);
    findings.spatial("knots", &joints, curve.basis().knots());

    // Just short of the end, which would otherwise wrap round to the start.
    let gaps = [0, 1]
        .map(|order| (curve.derivative(1.0 - 1e-13, order) - curve.derivative(0.0, order)).norm());
    findings.paper(
        "as t runs over the N intervals the curve closes",
        format!("its ends are {:.0e} apart, and their tangents {:.0e}", gaps[0], gaps[1]),
        largest(gaps) < 1e-10,
    );
    findings.record("x at the knots", joints.iter().map(|point| point.x), Absolute(1e-6));
    findings.record("y at the knots", joints.iter().map(|point| point.y), Absolute(1e-6));
    Ok(findings)
}

pub fn basis(_: &Runs) -> Result<Findings> {
    let basis = PeriodicBasis::new((0..=8).map(|i| (f64::from(i) / 8.0).powi(2)).collect(), 2)?;
    let graph = |value: &dyn Fn(f64) -> f64| -> Vec<[f64; 2]> {
        (0..=640).map(|i| f64::from(i) / 640.0).map(|t| [t, value(t)]).collect()
    };
    let functions: Vec<_> = (0..8).map(|j| graph(&|t| basis.value(j, t))).collect();
    let sum = graph(&|t| (0..8).map(|j| basis.value(j, t)).sum());

    let series = (0..)
        .zip(&functions)
        .map(|(j, graph)| Series::line(graph.clone()).label(Text::maths(&format!("$R_{j}$"))));
    let knots = Series::points(basis.knots().iter().map(|&t| [t, 0.0]));
    let plot = series
        .fold(Plot::new(linear("$t$"), linear("$R_j$($t$)")), Plot::series)
        .series(Series::line(sum.clone()).label("sum").colour(Colour::BLACK).dashed())
        .series(knots.label("knots").colour(Colour::BLACK).marker(Marker::Ring));
    let mut findings = Findings::of(&Figure::new(1).panel_size(720.0, 300.0).panel(plot));
    for (j, graph) in functions.iter().enumerate() {
        findings.graph(&format!("R{j}"), graph);
        let values = [4, 32, 160, 320, 576].map(|index| graph[index][1]);
        findings.record(
            &format!("R{j} at t = 1/160, 0.05, 0.25, 0.5, 0.9"),
            values,
            Absolute(1e-8),
        );
    }
    findings.graph("sum", &sum);

    let error = largest(sum.iter().map(|[_, sum]| sum - 1.0));
    findings.paper(
        "the functions sum to one",
        format!("the sum is within {error:.0e} of 1"),
        error < 1e-14,
    );
    let parts = |j: &usize| {
        functions[*j].split(|[_, value]| *value == 0.0).filter(|part| !part.is_empty()).count()
    };
    let split: Vec<usize> = (0..8).filter(|j| parts(j) == 2).collect();
    findings.paper(
        "R₆ and R₇ are split in two",
        format!("split for j in {split:?}"),
        split == [6, 7],
    );
    Ok(findings)
}
