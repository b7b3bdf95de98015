//! From seeded requirements to one wire on each former.

use coilshape_shape::{Axis, Former};
use coilshape_winding::{Error, Limits, Quantity, SheetSetup, Target};
use fastrand::Rng;
use nalgebra::Point3;

use crate::inspect::{Room, join_and_inspect};
use crate::sphere;

const PATTERNS: [fn(Point3<f64>) -> f64; 8] = [
    |p| p.x,
    |p| p.y,
    |p| p.z,
    |p| p.z * p.z - (p.x * p.x + p.y * p.y) / 2.0,
    |p| p.z * p.x,
    |p| p.x * p.y,
    |p| p.x * p.x - p.y * p.y,
    |_| 1.0,
];

/// The least clearance of the joins, or why there is no such coil.
fn wind(seed: u64) -> Result<f64, Error> {
    let mut rng = Rng::with_seed(seed);
    let mut between = |low: f64, high: f64| low * (high / low).powf(rng.f64());
    let radius = between(0.015, 0.5);
    let (length, region) = (radius * between(2.0, 5.0), radius * between(0.3, 0.6));
    let spacing = radius * between(0.008, 0.08);
    let room = Room(spacing, spacing * between(1.0, 3.0), spacing * between(1.0, 4.0));
    let (turns, offset, thrift) =
        (between(16.0, 70.0) as usize, between(0.25, 0.75), between(5e-4, 2e-2));
    let axis = Axis::ALL[rng.usize(..3)];
    let cylinder = |radius| Former::cylinder(axis, radius, length);
    let formers = match seed % 6 {
        0 => vec![Former::plane(axis, -radius, length), Former::plane(axis, radius, length)],
        1 => vec![cylinder(radius), cylinder(1.4 * radius)],
        2 => vec![Former::elliptic_cylinder(axis, (radius, 1.5 * radius), length)],
        3 => vec![Former::cone(axis, (radius, 1.5 * radius), length)],
        _ => vec![cylinder(radius)],
    };
    let formers: Vec<_> = formers.into_iter().map(Result::unwrap).collect();
    let pattern = PATTERNS[rng.usize(..PATTERNS.len())];
    let mut targets = vec![Target::pattern(
        Quantity::Field(Axis::Z),
        sphere(region, 100).map(|p| (p, pattern(p))),
        1.0,
    )];
    if seed % 6 == 1 {
        let outside = sphere(0.5 * length + 1.5 * radius, 60).map(|p| (p, 0.0));
        targets.push(Target::values(Quantity::Field(Axis::Z), outside));
    }

    let mut limits = Limits::default();
    (limits.spacing, limits.thrift) = (Some(spacing), Some(thrift));
    let sheet = SheetSetup::new(&formers, &targets, 0.8 * spacing)
        .prepare()?
        .solve_for_turns(&limits, turns)?;
    assert!(sheet.figures().spacing > 0.97 * spacing);
    let loops = (0..formers.len()).map(|former| sheet.contours(former, offset, room.1));
    let wound = formers.iter().zip(loops).filter(|(_, loops)| !loops.is_empty());
    Ok(wound
        .map(|(former, loops)| join_and_inspect(former, &loops, room).clearance)
        .fold(1.0, f64::min))
}

fn sweep(seeds: std::ops::Range<u64>) {
    let mut clear = 0;
    for seed in seeds.clone() {
        match std::panic::catch_unwind(|| wind(seed)).unwrap_or_else(|_| panic!("seed {seed}")) {
            Ok(clearance) => clear += u64::from(clearance == 1.0),
            Err(Error::Infeasible { fraction, .. }) => assert!(fraction < 1.0),
            Err(error) => panic!("seed {seed}: {error}"),
        }
    }
    assert!(4 * clear >= 3 * (seeds.end - seeds.start), "only {clear} keep every clearance");
}

#[test]
fn each_kind_of_former_gets_a_valid_wire() {
    sweep(0..6);
}

#[test]
#[ignore = "takes minutes"]
fn many_requirements_end_in_a_valid_wire_or_a_reason() {
    sweep(6..78);
}
