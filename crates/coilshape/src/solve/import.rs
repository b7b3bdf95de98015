//! Turning files of polylines into splines, and laying free coils on the formers.

use coilshape_formats::{Polyline, extent};
use coilshape_magnetostatics::{Medium, Polylines};
use coilshape_shape::{self as shape, Fitted, Fitting, Former};
use nalgebra::Point3;
use rayon::prelude::*;

use super::Observer;
use super::local::{spacing_of, tangle};
use super::outcome::with_prefix;
use super::winding::{Winding, formers, shape_of, wire_of};
use crate::design::{Coil, Goal, Quantity, Shape, WireFile};
use crate::{Design, Result};

/// How often a default tolerance is halved to keep fitted wires from crossing.
const RETRIES: usize = 4;

/// How to fit the wires of `design`, for a coil whose bounding box has this `diagonal`.
pub(super) fn fitting(design: &Design, diagonal: f64) -> Fitting {
    let default = diagonal / 2000.0;
    let mut fitting = Fitting::new(spacing_of(design).map_or(default, |spacing| spacing / 3.0));
    fitting.longest_interval = diagonal / 24.0;
    fitting.crossover_height = design.wire.crossover_height.unwrap_or(0.0);
    fitting.least_rise = spacing_of(design).map_or(f64::INFINITY, |spacing| 0.9 * spacing);
    fitting
}

/// The design with each file replaced by splines, and each free coil laid on a former if there
/// are any. A fixed coil stays where it is.
pub(super) fn fit_files(design: &Design, observer: &mut dyn Observer) -> Result<Design> {
    let formers = formers(design)?;
    let mut fitted = design.clone();
    let (mut coils, mut ranges) = (Vec::new(), Vec::new());
    for (index, coil) in design.coils.iter().enumerate() {
        let formers = if coil.freedom.fixed { &[] } else { &formers[..] };
        let importer = Importer { design, formers, coil, key: format!("coils[{index}]") };
        let first = coils.len();
        match &coil.shape {
            Shape::File(file) => coils.extend(importer.file(file, observer)?),
            Shape::Wound(_) => coils.push(coil.clone()),
            _ if formers.is_empty() => coils.push(coil.clone()),
            _ => coils.push(importer.laid(&wire_of(design, index)?)?),
        }
        ranges.push(first..coils.len());
    }
    fitted.coils = coils;

    let renumber = |group: &mut Vec<usize>| {
        *group = group.iter().flat_map(|&coil| ranges[coil].clone()).collect();
    };
    for limit in &mut fitted.limits.mutual_inductance {
        [&mut limit.between, &mut limit.and].into_iter().for_each(renumber);
    }
    for target in &mut fitted.targets {
        if let Goal::Minimise(Quantity::MutualInductance { between, and }) = &mut target.goal {
            [between, and].into_iter().for_each(renumber);
        }
    }
    Ok(fitted)
}

struct Importer<'a> {
    design: &'a Design,
    formers: &'a [Former],
    coil: &'a Coil,
    key: String,
}

impl Importer<'_> {
    fn coil_of(&self, wire: &shape::Wire) -> Coil {
        Coil { shape: shape_of(wire, self.formers), current: wire.current(), ..self.coil.clone() }
    }

    fn laid(&self, wire: &shape::Wire) -> Result<Coil> {
        let error = |cause: &dyn std::fmt::Display| self.design.error_at(&self.key, cause);
        if !self.coil.freedom.fixed_points.is_empty() {
            return Err(error(
                &"laying it on a former renumbers `fixed_points`: give it as `Wound`",
            ));
        }
        let fitting = fitting(self.design, extent(wire.curve().control_points()).norm());
        let corners = wire.corners(fitting.tolerance / 100.0).into_iter();
        let points: Vec<_> = corners.map(|t| wire.point(t)).collect();
        let fitted = fitting.in_space(&points, self.formers, wire.current());
        Ok(self.coil_of(&fitted.map_err(|cause| error(&cause))?.wire))
    }

    fn file(&self, file: &WireFile, observer: &mut dyn Observer) -> Result<Vec<Coil>> {
        let (loaded, path) = (file.wires()?, file.file.path.display());
        let mut polylines = loaded.value;
        if let Some(open) = polylines.iter().find(|polyline| !polyline.closed) {
            let gap =
                with_prefix((open.points[0] - open.points[open.points.len() - 1]).norm(), "m");
            let cause = format!(
                "wire {} of {path} is open, with {gap} between its ends; `close: true` joins them",
                open.name
            );
            return Err(self.design.error_at(&self.key, cause));
        }
        loaded.warnings.iter().for_each(|warning| observer.warning(&format!("{path}: {warning}")));
        polylines.iter_mut().for_each(|polyline| polyline.current *= self.coil.current);

        let diagonal = extent(polylines.iter().flat_map(|polyline| &polyline.points)).norm();
        let mut fitting = fitting(self.design, diagonal);
        fitting.tolerance = file.tolerance.unwrap_or(fitting.tolerance);
        let mut fits = self.fit(&fitting, &polylines, file)?;
        for _ in 0..if file.tolerance.is_none() { RETRIES } else { 0 } {
            let coil = shape::Coil::new(fits.iter().map(|fit| fit.wire.clone()).collect());
            if spacing_of(self.design).and_then(|spacing| tangle(&coil, spacing)).is_none() {
                break;
            }
            fitting.tolerance /= 2.0;
            fits = self.fit(&fitting, &polylines, file)?;
        }

        let coils: Vec<Coil> = fits.iter().map(|fit| self.coil_of(&fit.wire)).collect();
        let count: usize = fits.iter().map(|fit| fit.wire.curve().control_points().len()).sum();
        let deviation = with_prefix(fits.iter().map(|fit| fit.deviation).fold(0.0, f64::max), "m");
        let moved = self.field_moved(&polylines, &coils).map_or(String::new(), |share| {
            format!("; the field at the targets moved by {:.3} %", 100.0 * share)
        });
        observer.note(&format!(
            "{path}: fitted {} wires with {count} control points, to within {deviation}{moved}",
            coils.len()
        ));
        Ok(coils)
    }

    fn fit(&self, fitting: &Fitting, wires: &[Polyline], file: &WireFile) -> Result<Vec<Fitted>> {
        let fit = |wire: &Polyline| {
            fitting.in_space(&wire.points, self.formers, wire.current).map_err(|cause| {
                let path = file.file.path.display();
                self.design.error_at(&self.key, format!("wire {} of {path}: {cause}", wire.name))
            })
        };
        wires.par_iter().map(fit).collect::<Vec<_>>().into_iter().collect()
    }

    /// The largest change of B at the targets' points, over the largest B there.
    fn field_moved(&self, polylines: &[Polyline], coils: &[Coil]) -> Option<f64> {
        let sets =
            self.design.targets.iter().filter_map(|target| target.goal.points()?.points().ok());
        let points: Vec<Point3<f64>> = sets.flatten().collect();
        let mut wires = Polylines::new();
        polylines.iter().for_each(|wire| wires.push_closed(&wire.points, wire.current));
        let before = Medium::new(self.design.permeability).polyline_field(&wires, &points).ok()?;
        let mut alone = self.design.clone();
        (alone.coils, alone.symmetry) = (coils.to_vec(), Vec::new());
        let after = Winding::of_splines(alone).ok()?.field(&points).ok()?;
        let change = before.iter().zip(after).map(|(a, b)| (a - b).norm()).fold(0.0, f64::max);
        Some(change / before.iter().map(|b| b.norm()).fold(0.0, f64::max)).filter(|s| s.is_finite())
    }
}
