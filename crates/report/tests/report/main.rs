//! Reports are read as text here, and used in a browser in `browser`.

#[cfg(unix)]
mod browser;
#[cfg(unix)]
mod chromium;
mod page;

use std::f64::consts::TAU;

use coilshape::input::Polyline;
use coilshape::merit::{Merit, Options};
use coilshape::{Design, Outcome};
use nalgebra::Point3;

/// A name that would run, if it were taken for markup.
const MARKUP: &str = "</title></script><img src=x onerror=\"console.error('ran')\"> & co";

/// A few steps on a pair of rings on a tube, under these limits.
fn run(limits: &str) -> Outcome {
    let design = format!(
        r#"(
            version: 1,
            formers: [Cylinder(axis: Z, radius: 0.1, length: 0.3)],
            wire: (diameter: "1 mm"),
            coils: [
                Circle(centre: (0, 0, 0.06), radius: 0.1),
                Circle(centre: (0, 0, -0.06), radius: 0.1, current: -1),
            ],
            targets: [Linear(of: Bz, along: Z, at: Sphere(radius: "40 mm", points: 100))],
            limits: ({limits}),
            solver: (max_evaluations: 15),
        )"#
    );
    coilshape::optimise(&design.parse().unwrap(), &mut ()).unwrap()
}

/// Two opposed, wavy helices of 50 m each, with so many vertices in all.
fn long_winding(vertices: u32) -> Vec<Polyline> {
    let helix = |side: f64| {
        let points = (0..vertices / 2).map(|index| {
            let turns = 80.0 * f64::from(index) / f64::from(vertices);
            let (sin, cos) = (TAU * turns).sin_cos();
            let z = 0.1 + 0.005 * turns + 0.02 * (3.0 * TAU * turns).sin();
            Point3::new(0.2 * cos, 0.2 * sin, side * z)
        });
        Polyline::open(MARKUP, points.collect(), side)
    };
    vec![helix(1.0), helix(-1.0)]
}

fn report_of(wires: &[Polyline], design: &Design) -> String {
    let merit = Merit::new(wires, design, &Options::default()).unwrap();
    coilshape_report::of_wires(MARKUP, wires, design, &merit).unwrap()
}
