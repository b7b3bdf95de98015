//! Between a design's coils and the paths that the winding crate works on.

use coilshape_shape::{Former, Wire};
use coilshape_winding::{Clearances, Error, Path, join};
use nalgebra::Point3;

use super::super::import::fitting;
use super::super::local::region;
use super::super::winding::{shape_of, wire_of};
use super::Chain;
use crate::Result;
use crate::design::{Coil, Shape};

impl Chain<'_, '_> {
    /// One wire in place of the loops on each former. A fixed coil stays apart.
    pub(super) fn join(&self, loops: &[Coil]) -> Result<Vec<Coil>> {
        let design = self.aimed.with_coils(loops);
        let former_of = |coil: &Coil| match &coil.shape {
            Shape::Wound(wound) if !coil.freedom.fixed => Some(wound.former),
            _ => None,
        };
        let inside = self.kept_out();
        let [spacing, bend_radius, height] = self.wire_sizes();
        // The optimiser, too, keeps a little inside the limits, if a crossover has the room.
        let roomy = height.clamp(spacing, 1.03 * spacing);
        let clearances = Clearances::new(roomy, 1.15 * bend_radius, height).keep_out(&inside);
        let mut wires = Vec::new();
        for (index, former) in self.formers.iter().enumerate() {
            let members: Vec<_> =
                (0..loops.len()).filter(|&k| former_of(&loops[k]) == Some(index)).collect();
            let Some(first) = members.first().map(|&k| &loops[k]) else { continue };
            if matches!(&first.shape, Shape::Wound(wound) if members.len() == 1 && wound.terminal.is_some())
            {
                wires.push(first.clone());
                continue;
            }
            let current = first.current.abs();
            if let Some(other) = members.iter().find(|&&k| loops[k].current.abs() != current) {
                let cause = format!(
                    "loops with {current} A and {} A cannot be one wire",
                    loops[*other].current
                );
                return Err(design.error_at("winding.join", cause));
            }
            let paths =
                members.iter().map(|&k| Ok(path_of(&wire_of(&design, k)?, spacing / 200.0)));
            let joined = join(former, &paths.collect::<Result<Vec<_>>>()?, &clearances).map_err(
                |cause| match cause {
                    Error::CrossoverTooLow { .. } => {
                        design.error_at("wire.crossover_height", cause)
                    }
                    _ => design.error_at(format!("formers[{index}]"), cause),
                },
            )?;
            let mut wire =
                Coil { freedom: first.freedom.clone(), ..self.fit(former, &joined.path, current)? };
            wire.freedom.fixed_points.clear();
            if let Shape::Wound(wound) = &mut wire.shape {
                wound.terminal = Some(0.0);
            }
            wires.push(wire);
        }
        wires.extend(loops.iter().filter(|coil| former_of(coil).is_none()).cloned());
        Ok(wires)
    }

    /// A coil along `path`.
    pub(super) fn fit(&self, former: &Former, path: &Path, current: f64) -> Result<Coil> {
        let (across, along) = former.half_extent();
        let width = former.period().map_or(2.0 * across, |period| period / std::f64::consts::PI);
        let mut fitting = fitting(&self.aimed, (2.0 * width * width + 4.0 * along * along).sqrt());
        fitting.tolerance = self.wire_sizes()[0] / 16.0;
        let wire = fitting.on_former(former, &path.points, path.laps, current)?.wire;
        Ok(Coil { current, ..Coil::new(shape_of(&wire, &self.formers)) })
    }

    /// The least spacing, the least bend radius and the crossover height, which the chain fills in.
    pub(super) fn wire_sizes(&self) -> [f64; 3] {
        let wire = &self.aimed.wire;
        [wire.min_spacing, wire.min_bend_radius, wire.crossover_height]
            .map(Option::unwrap_or_default)
    }

    /// Whether a wire through a point would be in a keep-out region, or nearly.
    pub(super) fn kept_out(&self) -> impl Fn(Point3<f64>) -> bool + Sync + use<> {
        let regions: Vec<_> = self.aimed.limits.keep_out.iter().map(region).collect();
        let clearance = self.wire_sizes()[0];
        move |point| regions.iter().any(|region| region.distance(point) < clearance)
    }
}

/// A wire on a former as a polygon along its current.
fn path_of(wire: &Wire, tolerance: f64) -> Path {
    let mut points: Vec<_> = wire.corners(tolerance).into_iter().map(|t| wire.place(t)).collect();
    if wire.current() >= 0.0 {
        return Path { points, laps: wire.laps() };
    }
    points.reverse();
    Path { points, laps: -wire.laps() }
}
