//! The figures that come from the wires' field.

use coilshape_formats::{Polyline, extent};
use coilshape_magnetostatics::{Error as KernelError, Medium, Polylines};
use nalgebra::{Point3, Vector3};

use super::aim::{Chosen, Pattern, Region};
use super::{Merit, Spectrum, Term, finite, refusal};
use crate::design::{Axis, Design, Goal, PointSet, Quantity};
use crate::{Error, Result, harmonics};

const SPHERE_POINTS: usize = 1500;
/// Harmonics are fitted up to this degree, or two past the aim's.
const DEGREE: usize = 7;
/// The harmonics' sphere reaches at most this share of the way to the nearest wire.
const REACH: f64 = 0.9;

/// The wires with their currents divided by the largest, so that fields are for each ampere.
pub(super) struct Source<'a> {
    wires: &'a [Polyline],
    segments: Polylines,
    medium: Medium,
    pub current: f64,
    /// The origin, if it is near the middle of the box round the wires; else that middle.
    pub centre: Point3<f64>,
    size: f64,
}

impl<'a> Source<'a> {
    pub fn new(wires: &'a [Polyline], permeability: f64) -> Self {
        let current = wires.iter().map(|wire| wire.current.abs()).fold(0.0, f64::max);
        let mut segments = Polylines::new();
        for wire in wires {
            let push = if wire.closed { Polylines::push_closed } else { Polylines::push_open };
            push(
                &mut segments,
                &wire.points,
                if current > 0.0 { wire.current / current } else { 1.0 },
            );
        }
        let points = || wires.iter().flat_map(|wire| &wire.points);
        let sides = extent(points());
        let middle =
            points().fold(Point3::from([f64::INFINITY; 3]), |low, it| low.inf(it)) + sides / 2.0;
        let centre =
            if middle.coords.amax() < sides.max() / 4.0 { Point3::origin() } else { middle };
        Self {
            wires,
            segments,
            medium: Medium::new(permeability),
            current,
            centre,
            size: sides.max(),
        }
    }

    pub fn inductance(&self, radius: f64) -> Result<f64> {
        self.medium.polyline_inductance(&self.segments, radius).map_err(refusal)
    }

    /// The distance to the nearest wire, or zero if that is too small to hold a region.
    pub fn clearance(&self, point: &Point3<f64>) -> f64 {
        let distance = self.segments.nearest(point).map(|nearest| nearest.distance);
        distance.filter(|&distance| distance > 1e-6 * self.size).unwrap_or(0.0)
    }

    pub fn field(&self, points: &[Point3<f64>]) -> Result<Vec<Vector3<f64>>> {
        self.medium
            .polyline_field(&self.segments, points)
            .map_err(|error| self.named(error, points))
    }

    fn component(&self, of: Axis, points: &[Point3<f64>]) -> Result<Vec<f64>> {
        Ok(self.field(points)?.iter().map(|b| b[of.index()]).collect())
    }

    fn derivative(&self, of: Axis, along: Axis, points: &[Point3<f64>]) -> Result<Vec<f64>> {
        let gradient = self.medium.polyline_gradient(&self.segments, points);
        let gradient = gradient.map_err(|error| self.named(error, points))?;
        Ok(gradient.iter().map(|g| g[(of.index(), along.index())]).collect())
    }

    fn named(&self, error: KernelError, points: &[Point3<f64>]) -> Error {
        let KernelError::PointOnWire { point, wire } = error else { return refusal(error) };
        Error::PointOnWire {
            index: point,
            point: points[point],
            wire: format!("{:?}", self.wires[wire].name),
        }
    }

    /// On the surface of the design's stray limit, or else of its first shielding target.
    pub fn stray(&self, design: &Design) -> Result<Option<f64>> {
        let shielded = design.targets.iter().find_map(|target| match &target.goal {
            Goal::Zero { at } | Goal::Minimise(Quantity::Stray { at }) => Some(at),
            _ => None,
        });
        let Some(at) = design.limits.stray.as_ref().map(|it| &it.at).or(shielded) else {
            return Ok(None);
        };
        let field = self.field(&at.points()?)?;
        Ok(finite(self.current * root_mean_square(field.iter().map(Vector3::norm))))
    }

    /// Fills in the aim, the efficiency, the errors and the harmonics.
    pub fn measure(&self, aim: &Chosen, merit: &mut Merit) -> Result<()> {
        let Chosen { of, pattern, region, .. } = aim;
        let slopes =
            pattern.along().map(|along| self.derivative(*of, along, &region.points)).transpose()?;
        let values = match (pattern, &slopes) {
            (Pattern::Derivative(_), Some(slopes)) => slopes.clone(),
            _ => self.component(*of, &region.points)?,
        };
        merit.aim = Some(aim.describe());
        let clearance = self.clearance(&region.centre);
        if let Some(fit) = Fit::new(&values, pattern, region).filter(|_| self.current > 0.0) {
            let span = if matches!(pattern, Pattern::Derivative(_)) { self.size } else { 1.0 };
            if self.is_negligible(fit.peak * span) {
                merit.efficiency = Some(0.0);
            } else {
                merit.efficiency = Some(fit.strength);
                merit.max_error = Some(fit.max_departure / fit.peak);
                merit.rms_error = Some(fit.rms_departure / fit.peak);
                if let Some((along, slopes)) =
                    pattern.along().zip(slopes).filter(|_| clearance > 0.0)
                {
                    let central = self.derivative(*of, along, &[region.centre])?[0];
                    let departures = slopes.iter().map(|slope| (slope - central).abs());
                    merit.non_uniformity = finite(departures.fold(0.0, f64::max) / central.abs());
                }
            }
        }
        let wanted = if region.radius > 0.0 { region.radius } else { clearance / 2.0 };
        let radius = wanted.min(REACH * clearance);
        merit.harmonics = if radius > 0.0 { self.spectrum(aim, radius)? } else { None };
        Ok(())
    }

    fn spectrum(&self, aim: &Chosen, radius: f64) -> Result<Option<Spectrum>> {
        let (axis, degree) = match aim.pattern {
            Pattern::Harmonic(harmonic, axis) => {
                (axis, (harmonic.degree() + 2).clamp(DEGREE, harmonics::MAX_DEGREE))
            }
            _ => (aim.of, DEGREE),
        };
        let centre = aim.region.centre;
        let points = sphere(centre, radius)?;
        let values = self.component(aim.of, &points)?;
        let offsets: Vec<_> = points.iter().map(|point| point - centre).collect();
        let fitted = harmonics::fit(degree, axis, &offsets, &values).map_err(refusal)?;
        let peaks: Vec<f64> =
            fitted.iter().map(|(it, coefficient)| coefficient * it.peak(radius)).collect();
        let strongest = peaks.iter().fold(0.0, |most, peak| peak.abs().max(most));
        let terms = fitted.iter().zip(&peaks).map(|(&(harmonic, coefficient), peak)| Term {
            name: harmonic.to_string(),
            degree: harmonic.degree(),
            coefficient,
            share: peak / strongest,
        });
        let spectrum = Spectrum { axis: axis.index(), radius, terms: terms.collect() };
        Ok((!self.is_negligible(strongest)).then_some(spectrum))
    }

    /// Whether a field (T/A) is mere rounding, beside that of one turn of the winding's size.
    pub fn is_negligible(&self, field: f64) -> bool {
        field <= 1e-12 * self.medium.permeability() / self.size
    }
}

/// The multiple of a pattern that is nearest to some values, by least squares.
pub(super) struct Fit {
    strength: f64,
    /// The largest magnitude of that multiple in the region.
    pub peak: f64,
    max_departure: f64,
    pub rms_departure: f64,
}

impl Fit {
    /// `None` if the pattern is zero at all the region's points.
    pub fn new(values: &[f64], pattern: &Pattern, region: &Region) -> Option<Self> {
        let (shape, peak) = pattern.sample(region);
        let dot = |other: &[f64]| shape.iter().zip(other).map(|(a, b)| a * b).sum::<f64>();
        let strength = finite(dot(values) / dot(&shape))?;
        let departures =
            values.iter().zip(&shape).map(|(value, shape)| (value - strength * shape).abs());
        Some(Self {
            strength,
            peak: strength.abs() * peak,
            max_departure: departures.clone().fold(0.0, f64::max),
            rms_departure: root_mean_square(departures),
        })
    }
}

pub(super) fn sphere(centre: Point3<f64>, radius: f64) -> Result<Vec<Point3<f64>>> {
    PointSet::Sphere { centre, radius, points: SPHERE_POINTS }.points()
}

fn root_mean_square(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    (values.map(|value| value * value).sum::<f64>() / count).sqrt()
}
