//! Panels that several figures share.

use coilshape_plot::{Axis, Colour, Plot, Scene, Series, Text};
use nalgebra::Point3;

use super::findings::Findings;
use super::runs::{Coils, Run};
use super::snapshot::Tolerance;
use crate::Result;

pub type Graph = Vec<[f64; 2]>;

/// The azimuth and elevation of the bird's-eye, top and side views.
pub const BIRD: [f64; 2] = [-58.0, 22.0];
pub const TOP: [f64; 2] = [-90.0, 90.0];
pub const SIDE: [f64; 2] = [-90.0, 0.0];

pub fn linear(label: &str) -> Axis {
    Axis::linear(Text::maths(label))
}

pub fn scene(view: [f64; 2], title: &str) -> Scene {
    // Seen square on, a symmetric wire lies over itself, where a halo would only nibble at it.
    let halo = if view == BIRD { 1.5 } else { 0.0 };
    Scene::new().view(view[0], view[1]).title(title).halo(halo)
}

pub fn with_coils(
    scene: Scene,
    coils: &Coils,
    style: impl Fn(Series<Point3<f64>>) -> Series<Point3<f64>>,
) -> Scene {
    let looks = [("lower coil", Colour::SKY), ("upper coil", Colour::BLUE)];
    coils.wires().into_iter().zip(looks).fold(scene, |scene, (wire, (name, colour))| {
        scene.series(style(
            Series::closed(wire).label(name).colour(colour).arrow_colour(Colour::RED),
        ))
    })
}

/// Coils with red arrows along their currents, and their control points.
pub fn setting(coils: &Coils, arrows: usize) -> Findings {
    let wires = |series: Series<_>| series.width(2.2).arrows(arrows);
    let points = Series::points(coils.control_points())
        .label("control points")
        .colour(Colour::GREY)
        .width(1.0);
    let view = with_coils(scene(BIRD, ""), coils, wires).series(points);
    let mut findings =
        Findings::of(&coilshape_plot::Figure::new(1).panel_size(560.0, 440.0).panel(view));
    add_shape(&mut findings, "initial", coils);
    let upper = coils.curves()[1].control_points();
    for (axis, name) in ["x", "y", "z"].iter().enumerate() {
        let some = upper.iter().step_by(upper.len() / 5).map(|point| point[axis]);
        findings.record(
            &format!("{name} of some upper control points"),
            some,
            Tolerance::Absolute(1e-6),
        );
    }
    findings
}

/// The final shape alone, with arrows along the current in the bird's-eye view.
pub fn shape(run: &Run, view: [f64; 2], title: &str) -> Scene {
    with_coils(scene(view, title), &run.end, |wire| wire.arrows(if view == BIRD { 3 } else { 0 }))
}

/// The final shape, over the initial one.
pub fn shapes(run: &Run, view: [f64; 2], title: &str) -> Scene {
    let initial = |wire: Series<_>| wire.label("initial").colour(Colour::GREY).width(1.0).dashed();
    with_coils(shape(run, view, title), &run.start, initial)
}

pub fn add_shape(findings: &mut Findings, name: &str, coils: &Coils) {
    for (wire, coil) in coils.wires().iter().zip(["lower", "upper"]) {
        findings.spatial(&format!("{name} {coil} coil"), wire, &[]);
    }
    findings.spatial(&format!("{name} control points"), &coils.control_points(), &[]);
}

pub fn history_plot(title: &str) -> Plot {
    Plot::new(Axis::linear("step"), Axis::log(Text::maths("$K$"))).title(title)
}

pub fn log_history_plot(title: &str) -> Plot {
    Plot::new(Axis::log("step"), Axis::log(Text::maths("$K$"))).title(title)
}

/// ∂Bz/∂z and Bz on the axis, from −0.5 to 0.5 every 0.02.
pub struct Profile {
    pub gradient: Graph,
    pub field: Graph,
}

impl Profile {
    pub fn of(coils: &Coils) -> Result<Self> {
        let points: Vec<_> =
            (-25..=25).map(|i| Point3::new(0.0, 0.0, f64::from(i) / 50.0)).collect();
        let graph =
            |values: Vec<f64>| points.iter().zip(values).map(|(p, value)| [p.z, value]).collect();
        let field = coils.field(&points)?.iter().map(|b| b.z).collect();
        Ok(Self { gradient: graph(coils.gradient(&points)?), field: graph(field) })
    }

    /// The largest |∂Bz/∂z − `target`| where |z| ≤ `reach`.
    pub fn error(&self, target: f64, reach: f64) -> f64 {
        let within = self.gradient.iter().filter(|[z, _]| z.abs() <= reach);
        super::findings::largest(within.map(|[_, value]| value - target))
    }

    pub fn add_data(&self, findings: &mut Findings, name: &str) {
        findings.graph(&format!("{name} dBz/dz"), &self.gradient);
        findings.graph(&format!("{name} Bz"), &self.field);
    }

    /// Adds a few of its values to the snapshot.
    pub fn record(&self, findings: &mut Findings, name: &str, tolerance: f64) {
        for (quantity, graph) in [("∂Bz/∂z", &self.gradient), ("Bz", &self.field)] {
            let values = [5, 25, 35, 50].map(|index| graph[index][1]);
            let name = format!("{name} {quantity} at z = -0.4, 0, 0.2, 0.5");
            findings.record(&name, values, Tolerance::Absolute(tolerance));
        }
    }
}

/// Plots of ∂Bz/∂z and of Bz, for an initial shape and some final ones, against the target.
pub fn profile_plots(
    title: &str,
    target: f64,
    initial: &Profile,
    finals: &[(&str, &Profile)],
) -> [Plot; 2] {
    let plot = |label: &str, graph: fn(&Profile) -> &Graph, ideal: [[f64; 2]; 2]| {
        let start = Series::line(graph(initial).clone()).label("initial").colour(Colour::GREY);
        let plot = Plot::new(linear("$z$"), linear(label)).title(title).series(start);
        let series = finals
            .iter()
            .map(|(name, profile)| Series::line(graph(profile).clone()).label(*name).width(2.0));
        let ideal = Series::line(ideal).label("target").colour(Colour::BLACK).width(1.0).dashed();
        series.fold(plot, Plot::series).series(ideal)
    };
    [
        plot("$∂B_z/∂z$", |profile| &profile.gradient, [[-0.5, target], [0.5, target]]),
        plot("$B_z$", |profile| &profile.field, [[-0.5, -0.5 * target], [0.5, 0.5 * target]]),
    ]
}
