//! A field target as numbers: what is measured where, and what it should be.

use coilshape_formats::FieldValues;
use coilshape_shape::Probe;
use nalgebra::Point3;

use crate::design::{Goal, PointSet};
use crate::{Design, Result};

/// A field target, resolved.
#[derive(Clone, Debug)]
pub(super) struct Aim {
    pub probe: Probe,
    pub points: Vec<Point3<f64>>,
    pub wanted: Wanted,
}

#[derive(Clone, Debug)]
pub(super) enum Wanted {
    /// One for each value of the probe.
    Values(Vec<f64>),
    /// Any multiple of the pattern, from `strength` on.
    Pattern(Pattern),
}

#[derive(Clone, Debug)]
pub(super) struct Pattern {
    /// f at each point.
    pub values: Vec<f64>,
    /// The largest |f| in the region, which may lie between the points.
    pub peak: f64,
    pub strength: Option<f64>,
    pub name: &'static str,
    pub unit: String,
}

impl Pattern {
    /// The derivative of the fitted strength by each field value: f / Σ f².
    pub fn fit_weights(&self) -> impl Iterator<Item = f64> {
        let total: f64 = self.values.iter().map(|f| f * f).sum();
        self.values.iter().map(move |f| f / total)
    }

    /// The least-squares strength of `field`.
    pub fn fit(&self, field: &[f64]) -> f64 {
        self.fit_weights().zip(field).map(|(weight, b)| weight * b).sum()
    }
}

impl Aim {
    /// Target `index`, unless it is not about the field. `dense` samples its region more finely.
    pub fn of(design: &Design, index: usize, dense: bool) -> Result<Option<Self>> {
        let error = |cause: &str| design.error_at(format!("targets[{index}]"), cause);
        let sample = |at: &PointSet| if dense { at.denser().points() } else { at.points() };
        let uniform = |probe: Probe, at: &PointSet, value: f64| {
            let points = sample(at)?;
            let count = points.len() * if probe == Probe::Vector { 3 } else { 1 };
            Ok(Some(Self { probe, points, wanted: Wanted::Values(vec![value; count]) }))
        };
        let pattern = |of, at: &PointSet, strength, name, unit, f: &dyn Fn(_) -> f64| {
            let (points, centre) = (sample(at)?, at.centre()?);
            let values: Vec<f64> = points.iter().map(|point| f(point - centre)).collect();
            let finer = at.denser().points()?.into_iter().map(|point| f(point - centre));
            let peak = finer.chain(values.iter().copied()).fold(0.0, |most, f| f.abs().max(most));
            if values.iter().all(|f| f.abs() <= 1e-9 * peak) {
                return Err(error("the wanted field is zero at all of these points"));
            }
            let wanted = Wanted::Pattern(Pattern { values, peak, strength, name, unit });
            Ok(Some(Self { probe: Probe::Component(of), points, wanted }))
        };
        match &design.targets[index].goal {
            Goal::Field { of, value, at } => uniform(Probe::Component(*of), at, *value),
            &Goal::Gradient { of, along, value, ref at } => {
                uniform(Probe::Derivative { of, along }, at, value)
            }
            Goal::Zero { at } => uniform(Probe::Vector, at, 0.0),
            &Goal::Linear { of, along, slope, ref at } => {
                pattern(of, at, slope, "slope", "T/m".to_owned(), &|offset| offset[along.index()])
            }
            &Goal::Harmonic { of, harmonic, strength, axis, ref at } => {
                let unit = match harmonic.degree() {
                    0 => "T".to_owned(),
                    1 => "T/m".to_owned(),
                    degree => format!("T/m^{degree}"),
                };
                let f = |offset| harmonic.value(axis.unwrap_or(of), offset);
                pattern(of, at, strength, "strength", unit, &f)
            }
            Goal::Map { of, file, scale } => {
                let map = file.field_map()?.value;
                let values = match map.values {
                    FieldValues::Vector(field) => field.iter().map(|b| b[of.index()]).collect(),
                    FieldValues::Scalar { component: Some(other), .. } if other != of.index() => {
                        return Err(error("the map holds another component of B than `of`"));
                    }
                    FieldValues::Scalar { values, .. } => values,
                };
                let wanted = Wanted::Values(values.into_iter().map(|b: f64| scale * b).collect());
                Ok(Some(Self { probe: Probe::Component(*of), points: map.points, wanted }))
            }
            Goal::Minimise(_) | Goal::Maximise(_) => Ok(None),
        }
    }

    /// The largest error of `field` over the largest wanted value, unless that is zero.
    pub fn relative_error(&self, field: &[f64]) -> Option<f64> {
        let (wanted, factor, peak) = match &self.wanted {
            Wanted::Values(values) => (values, 1.0, values.iter().fold(0.0, |m, v| v.abs().max(m))),
            Wanted::Pattern(pattern) => (&pattern.values, pattern.fit(field), pattern.peak),
        };
        let errors = field.iter().zip(wanted).map(|(b, wanted)| (b - factor * wanted).abs());
        Some(errors.fold(0.0, f64::max) / (factor * peak).abs()).filter(|error| error.is_finite())
    }
}
