//! A design's wires as curves in space.

use coilshape_formats::Polyline;
use coilshape_magnetostatics::Medium;
use coilshape_shape::{self as shape, Geometry, Rule, Wire};
use nalgebra::{Matrix3, Point3, Vector3};

use super::import::fit_files;
use crate::design::{CopyCurrent, Shape, Spline, Symmetry, Wound};
use crate::{Design, Error, Result};

/// How far a polyline strays from its curve, as a share of the coil's size.
const POLYLINE_TOLERANCE: f64 = 1e-5;

/// The wires of a design: its coils in order, files fitted, and then each symmetric copy of them.
#[derive(Clone, Debug)]
pub struct Winding {
    /// The design, with one coil for each original wire.
    pub(super) design: Design,
    pub(super) coil: shape::Coil,
}

impl Winding {
    /// The wires of `design`, which must have some.
    pub fn of(design: &Design) -> Result<Self> {
        design.validate()?;
        Self::of_splines(fit_files(design, &mut ())?)
    }

    /// For a valid design that names no file of wires.
    pub(crate) fn of_splines(design: Design) -> Result<Self> {
        if design.coils.is_empty() {
            return Err(design.error_at("coils", "there are none; optimise the design to get some"));
        }
        let wire = |index: usize| {
            wire_of(&design, index)
                .map_err(|cause| design.error_at(format!("coils[{index}]"), cause))
        };
        let wires = (0..design.coils.len()).map(wire).collect::<Result<_>>()?;
        let symmetries: Vec<_> = design.symmetry.iter().map(symmetry).collect();
        let coil = shape::Coil::new(wires).with_symmetries(&symmetries);
        let coil = coil.map_err(|cause| design.error_at("symmetry", cause))?;
        if !coil.size().is_normal() {
            return Err(design.error_at("coils", "the wires have no size"));
        }
        Ok(Self { design, coil })
    }

    /// The splines and the symmetries.
    pub fn coil(&self) -> &shape::Coil {
        &self.coil
    }

    /// Each wire as a closed polygon within 1e-5 of the coil's size of the true curve, named by its
    /// number. It runs along its current, so that is never negative, and starts at its terminals
    /// if it has any.
    pub fn polylines(&self) -> Vec<Polyline> {
        self.polylines_within(POLYLINE_TOLERANCE * self.coil.size())
    }

    pub(crate) fn polylines_within(&self, tolerance: f64) -> Vec<Polyline> {
        let corners = self.coil.wires().iter().zip(&self.design.coils).map(|(wire, coil)| {
            let mut corners = wire.corners(tolerance);
            if let Shape::Wound(Wound { terminal: Some(terminal), .. }) = coil.shape {
                let (first, period) = (corners[0], wire.curve().basis().period());
                let terminal = first + (terminal - first).rem_euclid(period);
                corners.retain(|t| (t - terminal).abs() > 1e-9 * period);
                let before = corners.partition_point(|&t| t < terminal);
                corners.rotate_left(before);
                corners.insert(0, terminal);
            }
            corners.into_iter().map(|t| wire.point(t)).collect()
        });
        let wires = self.expand(&corners.collect::<Vec<_>>()).into_iter().enumerate();
        let along_current = wires.map(|(index, (mut points, current))| {
            if current < 0.0 {
                points[1..].reverse();
            }
            Polyline::closed(index.to_string(), points, current.abs())
        });
        along_current.collect()
    }

    /// Each wire's control points (m), in its own order. Those on a former are put into space.
    pub fn control_points(&self) -> Vec<Vec<Point3<f64>>> {
        let originals: Vec<_> =
            self.coil.wires().iter().map(Wire::control_points_in_space).collect();
        self.expand(&originals).into_iter().map(|(points, _)| points).collect()
    }

    /// Points of each original wire, and then their copies, each with its current.
    fn expand(&self, originals: &[Vec<Point3<f64>>]) -> Vec<(Vec<Point3<f64>>, f64)> {
        let copies = self.coil.images().iter().flat_map(|image| {
            originals.iter().zip(self.coil.wires()).map(move |(points, wire)| {
                (
                    points.iter().map(|&point| image.apply(point)).collect(),
                    image.sign() * wire.current(),
                )
            })
        });
        copies.collect()
    }

    /// B (T) at `points` (m), from the true curves.
    pub fn field(&self, points: &[Point3<f64>]) -> Result<Vec<Vector3<f64>>> {
        let (rule, mut field) = (self.rule(points)?, vec![Vector3::zeros(); points.len()]);
        let geometry = Geometry::new(&self.coil, &rule);
        self.medium().field(geometry.nodes(), points, &mut field).map_err(shape::Error::from)?;
        Ok(field)
    }

    /// ∇B (T/m) at `points` (m), with ∂Bᵢ/∂xⱼ in row i and column j.
    pub fn field_gradient(&self, points: &[Point3<f64>]) -> Result<Vec<Matrix3<f64>>> {
        let (rule, mut gradient) = (self.rule(points)?, vec![Matrix3::zeros(); points.len()]);
        let geometry = Geometry::new(&self.coil, &rule);
        self.medium()
            .gradient(geometry.nodes(), points, &mut gradient)
            .map_err(shape::Error::from)?;
        Ok(gradient)
    }

    /// The rule that the design asks for. A point on a wire is refused, whatever the order.
    fn rule(&self, points: &[Point3<f64>]) -> Result<Rule> {
        let accurate = Rule::for_accuracy(&self.coil, points, self.design.accuracy.min(1e-10))?;
        Ok(self.design.quadrature.map_or(Ok(accurate), |order| Rule::gauss(&self.coil, order))?)
    }

    pub(super) fn medium(&self) -> Medium {
        Medium::new(self.design.permeability)
    }

    /// The same design, with the control points and currents of `coil`.
    pub(super) fn moved_to(&self, coil: shape::Coil) -> Self {
        let mut design = self.design.clone();
        for (entry, wire) in design.coils.iter_mut().zip(coil.wires()) {
            entry.current = wire.current();
            match &mut entry.shape {
                Shape::Wound(wound) => wound.spline = Spline::from(wire.curve()),
                shape => *shape = Spline::from(wire.curve()).into(),
            }
        }
        Self { design, coil }
    }
}

/// The surfaces of a design's formers.
pub(super) fn formers(design: &Design) -> Result<Vec<shape::Former>> {
    design.formers.iter().map(|former| former.geometry().map_err(Error::from)).collect()
}

/// A wire as a design file has it. One on a former must be on one of `formers`.
pub(super) fn shape_of(wire: &Wire, formers: &[shape::Former]) -> Shape {
    let spline = Spline::from(wire.curve());
    match formers.iter().position(|former| Some(former) == wire.former()) {
        Some(former) => Wound { laps: wire.laps(), ..Wound::new(former, spline) }.into(),
        None => spline.into(),
    }
}

pub(super) fn wire_of(design: &Design, index: usize) -> Result<Wire, shape::Error> {
    let coil = &design.coils[index];
    if let Shape::Wound(Wound { former, spline, laps, .. }) = &coil.shape {
        return Wire::on(design.formers[*former].geometry()?, spline.curve()?, *laps, coil.current);
    }
    let spline = coil.shape.spline().unwrap_or(Spline::new(Vec::new(), 1));
    Ok(Wire::free(spline.curve()?, coil.current))
}

pub(crate) fn symmetry(symmetry: &Symmetry) -> shape::Symmetry {
    let (map, current) = match *symmetry {
        Symmetry::Mirror { axis, current } => (shape::Symmetry::mirror(axis), current),
        Symmetry::Rotation { axis, order, current } => {
            (shape::Symmetry::rotation(axis, order), current)
        }
    };
    if current == CopyCurrent::Reversed { map.reversed() } else { map }
}
