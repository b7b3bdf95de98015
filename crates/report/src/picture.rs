//! A still picture of a winding.

use coilshape::input::Polyline;
use coilshape_plot::{Colour, Scene, Series, Text};

use crate::geometry::{Formers, along_current, ball, simplify, wire_colour};
use crate::html::Unit;

const VERTICES: usize = 6000;
const ARROWS: f64 = 24.0;

pub(crate) fn scene(wires: &[Polyline], formers: &Formers) -> Scene {
    let (_, radius) = ball(wires.iter().flat_map(|wire| &wire.points));
    let Unit { name, factor } = Unit::for_size(radius, "m");
    let length: f64 = wires.iter().map(Polyline::length).sum();
    let is_dense = length > 60.0 * radius;

    // Small faces sort well by depth.
    let faces = formers.faces(6).into_iter().map(|face| face.map(|point| point * factor));
    let mut scene = Scene::new()
        .axes(["x", "y", "z"].map(|axis| Text::maths(&format!("${axis}$ ({name})"))))
        .halo(if is_dense { 0.0 } else { 1.5 })
        .surface(
            faces,
            Colour::rgb(240, 243, 246),
            if formers.shapes.len() > 1 { 0.45 } else { 0.75 },
        );
    for edge in formers.edges() {
        let points = edge.iter().map(|point| point * factor);
        scene = scene.series(Series::line(points).colour(Colour::GREY).width(0.7));
    }
    let groups = formers.share_out(wires);
    // Arrows are spread by length, so a short wire's share passes on to the next.
    let mut arrows_due = 0.5;
    for (index, group) in groups.iter().enumerate() {
        for live in [true, false] {
            let wires = group.iter().filter(|wire| (wire.current != 0.0) == live);
            let lines: Vec<_> = wires.map(|wire| along_current(wire)).collect();
            for line in simplify(&lines, 1e-3 * radius, VERTICES / groups.len()) {
                let run: f64 = line.windows(2).map(|pair| (pair[1] - pair[0]).norm()).sum();
                arrows_due += if live { (ARROWS / length).min(0.6 / radius) * run } else { 0.0 };
                let series = Series::line(line.iter().map(|point| point * factor))
                    .colour(wire_colour(index))
                    .width(if is_dense { 1.0 } else { 1.8 })
                    .arrows(arrows_due as usize)
                    .arrow_colour(Colour::RED);
                arrows_due = arrows_due.fract();
                scene = scene.series(series);
            }
        }
    }
    scene
}
