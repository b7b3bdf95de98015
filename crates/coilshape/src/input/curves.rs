//! A design's coils as they stand: curves and files' segments, with their symmetric copies.

use coilshape_formats::extent;
use coilshape_shape::{Coil, Symmetry, Wire};

use super::{Input, Polyline};
use crate::design::{self, CopyCurrent, Shape};
use crate::{Design, Result};

/// How far a polyline may stray from its curve, over the coil's size.
const TOLERANCE: f64 = 1e-5;

impl Input {
    /// `current` sets the currents as it does a wire file's.
    pub(super) fn add_coils(&mut self, mut design: Design, current: Option<f64>) -> Result<()> {
        design.validate()?;
        if self.design.as_ref().is_some_and(|first| first.permeability != design.permeability) {
            return Err(design.error_at("permeability", "differs from the first design's"));
        }
        if let Some(current) = current {
            let currents: Vec<f64> = design.coils.iter().map(|coil| coil.current).collect();
            let largest = currents.iter().map(|current| current.abs()).fold(0.0, f64::max);
            let are_equal = currents.iter().all(|&each| each == currents[0]);
            for coil in &mut design.coils {
                coil.current = if are_equal { current } else { coil.current / largest * current };
            }
            design.validate()?;
        }

        let (mut curves, mut starts, mut segments) = (Vec::new(), Vec::new(), Vec::new());
        for (index, coil) in design.coils.iter().enumerate() {
            let fault = |cause| design.error_at(format!("coils[{index}]"), cause);
            if let Shape::File(file) = &coil.shape {
                let mut wires = self.accept(&file.file.path, file.wires()?);
                wires.iter_mut().for_each(|wire| wire.current *= coil.current);
                segments.extend(wires);
            } else {
                curves.push(curve(&design, coil).map_err(fault)?);
                let terminal =
                    if let Shape::Wound(wound) = &coil.shape { wound.terminal } else { None };
                starts.push((coil.name.as_deref(), terminal));
            }
        }
        let symmetries: Vec<Symmetry> = design.symmetry.iter().map(symmetry).collect();
        let coil = Coil::new(curves).with_symmetries(&symmetries);
        let coil = coil.map_err(|cause| design.error_at("symmetry", cause))?;

        let outline = coil
            .wires()
            .iter()
            .flat_map(|wire| wire.curve().basis().knots().iter().map(|&t| wire.point(t)));
        let tolerance = TOLERANCE * coil.size().min(extent(&outline.collect::<Vec<_>>()).max());
        let polygons = coil.wires().iter().zip(starts).map(|(wire, (name, terminal))| {
            Polyline::closed(
                name.unwrap_or_default(),
                corners(wire, terminal, tolerance),
                wire.current(),
            )
        });
        let (polygons, first) =
            (copies(&polygons.collect::<Vec<_>>(), coil.images()), self.wires.len());
        self.wires.extend(polygons);
        self.add_wires(copies(&segments, coil.images()));
        if !coil.wires().is_empty() {
            self.curves.push((first, coil));
        }
        self.note_files(&design);
        self.design.get_or_insert(design);
        Ok(())
    }
}

fn curve(design: &Design, coil: &design::Coil) -> Result<Wire, coilshape_shape::Error> {
    if let Shape::Wound(wound) = &coil.shape {
        let former = design.formers[wound.former].geometry()?;
        return Wire::on(former, wound.spline.curve()?, wound.laps, coil.current);
    }
    let spline = coil.shape.spline().expect("only files and wound wires have no spline in space");
    Ok(Wire::free(spline.curve()?, coil.current))
}

fn symmetry(declared: &design::Symmetry) -> Symmetry {
    let (symmetry, current) = match *declared {
        design::Symmetry::Mirror { axis, current } => (Symmetry::mirror(axis), current),
        design::Symmetry::Rotation { axis, order, current } => {
            (Symmetry::rotation(axis, order), current)
        }
    };
    if current == CopyCurrent::Reversed { symmetry.reversed() } else { symmetry }
}

/// The corners of a polygon on the wire, from its terminal if it has one.
fn corners(wire: &Wire, terminal: Option<f64>, tolerance: f64) -> Vec<nalgebra::Point3<f64>> {
    let mut corners = wire.corners(tolerance);
    if let Some(terminal) = terminal {
        let (start, period) = (wire.curve().basis().knots()[0], wire.curve().basis().period());
        let terminal = start + (terminal - start).rem_euclid(period);
        corners.retain(|t| (t - terminal).abs() > 1e-12 * period);
        let before = corners.partition_point(|&t| t < terminal);
        corners.rotate_left(before);
        corners.insert(0, terminal);
    }
    corners.into_iter().map(|t| wire.point(t)).collect()
}

/// The wires under each symmetry in turn. One with no name is named by its place in the list.
fn copies(wires: &[Polyline], images: &[Symmetry]) -> Vec<Polyline> {
    let pairs = images.iter().flat_map(|image| wires.iter().map(move |wire| (image, wire)));
    let copy = |(index, (image, wire)): (usize, (&Symmetry, &Polyline))| {
        let mut copy = wire.clone();
        copy.points.iter_mut().for_each(|point| *point = image.apply(*point));
        copy.current *= image.sign();
        if copy.name.is_empty() {
            copy.name = index.to_string();
        }
        copy
    };
    pairs.enumerate().map(copy).collect()
}
