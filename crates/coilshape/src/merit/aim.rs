//! Which field to measure a winding against, and where: from the options, the design or the wires.

use coilshape_formats::FieldValues;
use nalgebra::{Point3, Vector3};

use super::field::{Fit, Source, sphere};
use super::{Aim, Options};
use crate::Result;
use crate::design::{Axis, DataFile, Design, Goal, PointSet};
use crate::harmonics::Harmonic;

/// With no region given, its radius over the distance from its centre to the nearest wire.
const REGION: f64 = 0.5;
/// Patterns this strong, beside the strongest, may be what the coil was made for.
const CONTENDER: f64 = 0.75;

/// The shape that one component of B should have.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Pattern {
    /// It rises along an axis, from zero at the centre.
    Linear(Axis),
    /// Its derivative along an axis is uniform.
    Derivative(Axis),
    /// It is a harmonic with this z axis.
    Harmonic(Harmonic, Axis),
    /// It has these values at the region's points.
    Map(Vec<f64>),
}

pub(super) struct Region {
    pub points: Vec<Point3<f64>>,
    pub centre: Point3<f64>,
    pub radius: f64,
    pub is_sphere: bool,
}

pub(super) struct Chosen {
    pub of: Axis,
    pub pattern: Pattern,
    pub region: Region,
    assumed: bool,
}

/// `None` if nothing is said and the wires suggest nothing either.
pub(super) fn choose(
    source: &Source,
    design: &Design,
    options: &Options,
) -> Result<Option<Chosen>> {
    let Some(mut chosen) = from_targets(design)? else { return guess(source, options) };
    chosen.of = options.of.unwrap_or(chosen.of);
    chosen.pattern = options.along.map_or(chosen.pattern, Pattern::Linear);
    if let Some(radius) = options.radius {
        if matches!(chosen.pattern, Pattern::Map(_)) {
            return Err(super::refusal("a field map brings its own points, so it takes no radius"));
        }
        chosen.region = Region::sphere(chosen.region.centre, radius)?;
    }
    Ok(Some(chosen))
}

/// The first target that asks for some field, over the points of all that ask for the same.
fn from_targets(design: &Design) -> Result<Option<Chosen>> {
    let goals = || design.targets.iter().filter(|it| it.weight > 0.0).map(|it| &it.goal);
    for goal in goals() {
        let (of, pattern, region) = if let Goal::Map { of, file, scale } = goal {
            let (values, region) = map(file, *of, *scale)?;
            (*of, Pattern::Map(values), region)
        } else if let Some(wish) = wish(goal) {
            let same = goals().filter(|other| self::wish(other).as_ref() == Some(&wish));
            let region = Region::union(&same.filter_map(Goal::points).collect::<Vec<_>>())?;
            (wish.0, wish.1, region)
        } else {
            continue;
        };
        return Ok(Some(Chosen { of, pattern, region, assumed: false }));
    }
    Ok(None)
}

/// The component, pattern and strength that a goal asks for, unless that is no field at all.
fn wish(goal: &Goal) -> Option<(Axis, Pattern, Option<f64>)> {
    let wish = match *goal {
        Goal::Field { of, value, .. } => {
            (of, Pattern::Harmonic(Harmonic::UNIFORM, of), Some(value))
        }
        Goal::Gradient { of, along, value, .. } => (of, Pattern::Derivative(along), Some(value)),
        Goal::Linear { of, along, slope, .. } => (of, Pattern::Linear(along), slope),
        Goal::Harmonic { of, harmonic, strength, axis, .. } => {
            (of, Pattern::Harmonic(harmonic, axis.unwrap_or(of)), strength)
        }
        _ => return None,
    };
    (wish.2 != Some(0.0)).then_some(wish)
}

fn map(file: &DataFile, of: Axis, scale: f64) -> Result<(Vec<f64>, Region)> {
    let map = file.field_map()?.value;
    let values = match map.values {
        FieldValues::Scalar { values, .. } => values.iter().map(|value| scale * value).collect(),
        FieldValues::Vector(fields) => fields.iter().map(|b| scale * b[of.index()]).collect(),
    };
    Ok((values, Region::union(&[&PointSet::Points(map.points)])?))
}

/// Of the strong patterns up to the second degree, the one that the field follows best.
///
/// Strength alone cannot decide: ∂Bz/∂x and ∂Bx/∂z are always equal. Bz is usual, so another
/// component must fit twice as well.
fn guess(source: &Source, options: &Options) -> Result<Option<Chosen>> {
    let centre = source.centre;
    let clear = source.clearance(&centre);
    let Some(radius) = options.radius.or((clear > 0.0).then_some(REGION * clear)) else {
        return Ok(None);
    };
    let region = Region::sphere(centre, radius)?;
    let field = source.field(&region.points)?;
    let mut fits = Vec::new();
    for of in options.of.map_or(Axis::ALL.to_vec(), |of| vec![of]) {
        let values: Vec<f64> = field.iter().map(|b| b[of.index()]).collect();
        let others =
            Harmonic::up_to(2).filter(|it| it.degree() != 1).map(|it| Pattern::Harmonic(it, of));
        let patterns = match options.along {
            Some(along) => vec![Pattern::Linear(along)],
            None => Axis::ALL.map(Pattern::Linear).into_iter().chain(others).collect(),
        };
        for pattern in patterns {
            fits.extend(Fit::new(&values, &pattern, &region).map(|fit| (of, pattern, fit)));
        }
    }
    let strongest = fits.iter().map(|(.., fit)| fit.peak).fold(0.0, f64::max);
    if options.along.is_none() && source.is_negligible(strongest) {
        return Ok(None);
    }
    let misfit = |(of, _, fit): &(Axis, Pattern, Fit)| {
        fit.rms_departure / fit.peak * if *of == Axis::Z { 1.0 } else { 2.0 }
    };
    fits.retain(|(.., fit)| fit.peak >= CONTENDER * strongest);
    let assumed = options.of.is_none() || options.along.is_none() || options.radius.is_none();
    let best = fits.into_iter().min_by(|a, b| misfit(a).total_cmp(&misfit(b)));
    Ok(best.map(|(of, pattern, _)| Chosen { of, pattern, region, assumed }))
}

impl Region {
    fn sphere(centre: Point3<f64>, radius: f64) -> Result<Self> {
        Ok(Self { points: sphere(centre, radius)?, centre, radius, is_sphere: true })
    }

    /// The sets together, sampled between the points that a solver saw.
    fn union(sets: &[&PointSet]) -> Result<Self> {
        let mut points = Vec::new();
        for set in sets {
            points.extend(set.denser().points()?);
        }
        let centre = match sets {
            [PointSet::Sphere { centre, radius, .. }] => {
                return Ok(Self { points, centre: *centre, radius: *radius, is_sphere: true });
            }
            [set] => set.centre()?,
            _ => PointSet::Points(points.clone()).centre()?,
        };
        let radius = points.iter().map(|point| (point - centre).norm()).fold(0.0, f64::max);
        Ok(Self { points, centre, radius, is_sphere: false })
    }
}

impl Pattern {
    /// Its values at the region's points, at unit strength, and its peak in the region.
    pub fn sample(&self, region: &Region) -> (Vec<f64>, f64) {
        let at_offsets = |value: &dyn Fn(Vector3<f64>) -> f64| -> Vec<f64> {
            region.points.iter().map(|point| value(point - region.centre)).collect()
        };
        let values = match self {
            Self::Linear(along) => at_offsets(&|offset| offset[along.index()]),
            Self::Derivative(_) => at_offsets(&|_| 1.0),
            Self::Harmonic(harmonic, axis) => at_offsets(&|offset| harmonic.value(*axis, offset)),
            Self::Map(values) => values.clone(),
        };
        let peak = match self {
            Self::Linear(_) if region.is_sphere => region.radius,
            Self::Harmonic(harmonic, _) if region.is_sphere => harmonic.peak(region.radius),
            _ => values.iter().fold(0.0, |peak, value| value.abs().max(peak)),
        };
        (values, peak)
    }

    /// The axis along which it is a gradient, if it is one.
    pub fn along(&self) -> Option<Axis> {
        match *self {
            Self::Linear(along) | Self::Derivative(along) => Some(along),
            Self::Harmonic(harmonic, axis) if harmonic.degree() == 1 => {
                Axis::ALL.into_iter().find(|along| harmonic.value(axis, along.unit()) != 0.0)
            }
            _ => None,
        }
    }
}

impl Chosen {
    pub fn describe(&self) -> Aim {
        let lower = |axis: Axis| ['x', 'y', 'z'][axis.index()];
        let of = lower(self.of);
        let (name, degree) = match self.pattern {
            Pattern::Linear(along) => (format!("B{of} linear along {}", lower(along)), Some(1)),
            Pattern::Derivative(along) => (format!("uniform ∂B{of}/∂{}", lower(along)), Some(1)),
            Pattern::Harmonic(Harmonic::UNIFORM, _) => (format!("uniform B{of}"), Some(0)),
            Pattern::Harmonic(harmonic, axis) => {
                (format!("B{of} as {harmonic} about {}", lower(axis)), Some(harmonic.degree()))
            }
            Pattern::Map(_) => (format!("B{of} as mapped"), None),
        };
        Aim {
            name,
            component: self.of.index(),
            along: self.pattern.along().map(Axis::index),
            degree,
            centre: self.region.centre.into(),
            radius: self.region.radius,
            spherical: self.region.is_sphere,
            derivative: matches!(self.pattern, Pattern::Derivative(_)),
            harmonic: match self.pattern {
                Pattern::Harmonic(harmonic, axis) => Some((harmonic.order(), axis.index())),
                _ => None,
            },
            peak: self.pattern.sample(&self.region).1,
            assumed: self.assumed,
        }
    }
}
