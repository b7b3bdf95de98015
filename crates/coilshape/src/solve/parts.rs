//! The targets and the limits on the whole coil, each as a functional and a role for its values.

use coilshape_magnetostatics::{Background, Medium};
use coilshape_optim::{Role, Term};
use coilshape_shape::{
    Coil, Field, Functional, Geometry, Inductance, Length, Load, Lorentz, Probe, Raised, Rule,
};
use nalgebra::Point3;

use super::LimitCheck;
use super::aim::{Aim, Pattern, Wanted};
use crate::design::{Goal, Method, Norm, Quantity, Shape};
use crate::{Design, Result};

/// The share of a winding that may be raised for crossovers.
const MOST_RAISED: f64 = 0.14;

/// One target or limit.
pub(super) struct Part {
    pub functional: Box<dyn Functional>,
    /// Whether it is taken on the midpoint rule, whose nodes stay the same through a run.
    pub on_midpoints: bool,
    /// The points at which it needs the field, and where the design names it.
    pub points: Vec<Point3<f64>>,
    pub key: String,
    pub role: Role,
    pub map: Map,
    limit: Option<Limit>,
}

/// From the functional's values v to the solver's r.
pub(super) enum Map {
    /// r = factor · v − offset; the offsets repeat.
    Affine { factor: f64, offsets: Vec<f64> },
    /// r = (v − ĝ f) / (g · peak) for the fitted strength ĝ, and then the limit 1 − ĝ / g.
    Pattern(Pattern),
}

struct Limit {
    name: &'static str,
    unit: &'static str,
    bound: f64,
}

/// Whether a quantity is limited, or is part of the objective.
#[derive(Clone, Copy)]
enum Purpose {
    Bound(f64),
    Weight(f64),
}

/// How a quantity's values make one number.
#[derive(Clone, Copy, PartialEq)]
enum Size {
    /// There is one, and it is positive.
    Itself,
    /// factor · √(Σ v²).
    Norm { factor: f64 },
    /// The largest of positive values.
    Largest,
}

impl Part {
    /// The design's targets, then its limits. Those that maximise a clearance are local, and left out.
    pub fn all(design: &Design) -> Result<Vec<Self>> {
        let mut parts = Vec::new();
        for (index, target) in design.targets.iter().enumerate() {
            let key = format!("targets[{index}]");
            if let Goal::Minimise(quantity) = &target.goal {
                parts.push(Self::of_quantity(
                    design,
                    quantity,
                    key,
                    Purpose::Weight(target.weight),
                )?);
            } else if let Some(Aim { probe, points, wanted }) = Aim::of(design, index, false)? {
                let field = Field::new(Medium::new(design.permeability), probe, points.clone());
                let map = match wanted {
                    Wanted::Values(offsets) => Map::Affine { factor: 1.0, offsets },
                    Wanted::Pattern(pattern) => Map::Pattern(pattern),
                };
                let role = if target.norm == Norm::Minimax { Role::Largest } else { Role::Squares };
                let (functional, role) = (Box::new(field), role(target.weight));
                parts.push(Self {
                    functional,
                    on_midpoints: false,
                    points,
                    key,
                    role,
                    map,
                    limit: None,
                });
            }
        }
        let limits = &design.limits;
        let mut bounds = vec![
            ("inductance".to_owned(), Quantity::Inductance, limits.inductance),
            ("length".to_owned(), Quantity::Length, limits.length),
            ("resistance".to_owned(), Quantity::Resistance, limits.resistance),
            ("power".to_owned(), Quantity::Power, limits.power),
            ("force".to_owned(), Quantity::Force, limits.force),
            ("torque".to_owned(), Quantity::Torque, limits.torque),
            ("force_per_length".to_owned(), Quantity::ForcePerLength, limits.force_per_length),
        ];
        bounds.extend(limits.stray.iter().map(|stray| {
            ("stray".to_owned(), Quantity::Stray { at: stray.at.clone() }, Some(stray.rms))
        }));
        bounds.extend(limits.mutual_inductance.iter().enumerate().map(|(index, limit)| {
            let (between, and) = (limit.between.clone(), limit.and.clone());
            let key = format!("mutual_inductance[{index}]");
            (key, Quantity::MutualInductance { between, and }, Some(limit.at_most))
        }));
        for (key, quantity, bound) in bounds {
            if let Some(bound) = bound {
                parts.push(Self::of_quantity(
                    design,
                    &quantity,
                    format!("limits.{key}"),
                    Purpose::Bound(bound),
                )?);
            }
        }
        Ok(parts)
    }

    fn of_quantity(
        design: &Design,
        quantity: &Quantity,
        key: String,
        purpose: Purpose,
    ) -> Result<Self> {
        let points = match quantity {
            Quantity::Stray { at } => at.points()?,
            _ => Vec::new(),
        };
        let (functional, size, name, unit) = measure(design, quantity, &points);
        let (role, factor, offset) = match (purpose, size) {
            (Purpose::Bound(bound), Size::Norm { factor }) => {
                (Role::NormAtMostOne, factor / bound, 0.0)
            }
            (Purpose::Bound(bound), _) => (Role::AtMostZero, bound.recip(), 1.0),
            (Purpose::Weight(weight), Size::Norm { factor }) => (Role::Norm(weight), factor, 0.0),
            (Purpose::Weight(weight), Size::Itself) => (Role::Sum(weight), 1.0, 0.0),
            (Purpose::Weight(weight), Size::Largest) => (Role::Largest(weight), 1.0, 0.0),
        };
        let on_midpoints = matches!(
            quantity,
            Quantity::Inductance | Quantity::MutualInductance { .. } | Quantity::ForcePerLength
        );
        let map = Map::Affine { factor, offsets: vec![offset] };
        let limit = match purpose {
            Purpose::Bound(bound) => Some(Limit { name, unit, bound }),
            Purpose::Weight(_) => None,
        };
        Ok(Self { functional, on_midpoints, points, key, role, map, limit })
    }

    /// Keeps crossovers short, if `coil` has any: a raised wire is no longer held by its former.
    /// The user did not ask for this, so it is not reported, and crossovers that we did not make
    /// may stay as long as they are.
    pub fn for_crossovers(design: &Design, coil: &Coil) -> Result<Option<Self>> {
        let on_formers = coil.wires().iter().filter(|wire| wire.former().is_some());
        let highest =
            on_formers.flat_map(|wire| wire.curve().control_points()).map(|place| place.z);
        let highest = highest.fold(0.0, f64::max);
        if highest == 0.0 || design.solver.method == Method::Lbfgs {
            return Ok(None);
        }
        let raised = Raised::new(design.wire.diameter.unwrap_or(highest) / 8.0);
        let is_ours =
            |shape: &Shape| matches!(shape, Shape::Wound(wound) if wound.terminal.is_some());
        let now = match design.coils.iter().any(|coil| is_ours(&coil.shape)) {
            true => 0.0,
            false => raised.values(&Geometry::new(coil, &Rule::gauss(coil, 4)?))?[0],
        };
        Ok(Some(Self {
            functional: Box::new(raised),
            on_midpoints: false,
            points: Vec::new(),
            key: "wire.crossover_height".to_owned(),
            role: Role::AtMostZero,
            map: Map::Affine { factor: MOST_RAISED.max(1.02 * now).recip(), offsets: vec![1.0] },
            limit: None,
        }))
    }

    /// The solver's terms, for a functional with `count` values.
    pub fn terms(&self, count: usize) -> impl Iterator<Item = Term> + use<> {
        let strength = matches!(self.map, Map::Pattern(_)).then(|| Term::new(Role::AtMostZero, 1));
        [Term::new(self.role, count)].into_iter().chain(strength)
    }

    /// The values of the terms.
    pub fn residuals(&self, mut values: Vec<f64>) -> Vec<f64> {
        match &self.map {
            Map::Affine { factor, offsets } => {
                values
                    .iter_mut()
                    .zip(offsets.iter().cycle())
                    .for_each(|(v, by)| *v = factor * *v - by);
            }
            Map::Pattern(pattern) => {
                let (fitted, strength) = (pattern.fit(&values), pattern.strength.unwrap_or(1.0));
                for (v, f) in values.iter_mut().zip(&pattern.values) {
                    *v = (*v - fitted * f) / (strength * pattern.peak);
                }
                values.push(1.0 - fitted / strength);
            }
        }
        values
    }

    /// Turns weights on the residuals into weights on the functional's values, and returns the
    /// weight that is left on the fitted strength.
    pub fn pull_back(&self, weights: &mut Vec<(usize, f64)>) -> f64 {
        let (factor, on_fit) = match &self.map {
            Map::Affine { factor, .. } => (*factor, 0.0),
            Map::Pattern(Pattern { values, peak, strength, .. }) => {
                let factor = (strength.unwrap_or(1.0) * peak).recip();
                let each =
                    weights.iter().map(|&(row, weight)| weight * values.get(row).unwrap_or(peak));
                let on_fit = -factor * each.sum::<f64>();
                weights.retain(|&(row, _)| row < values.len());
                (factor, on_fit)
            }
        };
        weights.iter_mut().for_each(|(_, weight)| *weight *= factor);
        on_fit
    }

    /// How these residuals stand against the part's limit, if it has one.
    pub fn check(&self, residuals: &[f64]) -> Option<LimitCheck> {
        if let Map::Pattern(Pattern { strength, name, unit, .. }) = &self.map {
            let (bound, short) = (strength.unwrap_or(1.0).abs(), residuals[residuals.len() - 1]);
            return Some(LimitCheck::at_least(name, unit, bound * (1.0 - short), bound));
        }
        let Limit { name, unit, bound } = self.limit.as_ref()?;
        let over = self.role.limits(residuals).into_iter().fold(f64::NEG_INFINITY, f64::max);
        Some(LimitCheck::at_most(name, unit, bound * (1.0 + over), *bound))
    }
}

/// A quantity's functional, how its values make one number, its name and its unit.
fn measure(
    design: &Design,
    quantity: &Quantity,
    points: &[Point3<f64>],
) -> (Box<dyn Functional>, Size, &'static str, &'static str) {
    let medium = Medium::new(design.permeability);
    // A valid design has a diameter and a background wherever they are needed.
    let radius = design.wire.diameter.unwrap_or(f64::NAN) / 2.0;
    let per_metre = design.wire.resistivity / (std::f64::consts::PI * radius * radius);
    let magnet = design.background.clone().unwrap_or_default();
    let load = |load| Box::new(Lorentz::new(Background::new(magnet.field, magnet.gradient), load));
    let vector = Size::Norm { factor: 1.0 };
    match quantity {
        Quantity::Inductance => {
            (Box::new(Inductance::own(medium, radius)), Size::Itself, "inductance", "H")
        }
        Quantity::MutualInductance { between, and } => {
            let mutual = Inductance::mutual(medium, between.clone(), and.clone());
            (Box::new(mutual), vector, "mutual inductance", "H")
        }
        Quantity::Length => (Box::new(Length::total()), Size::Itself, "length", "m"),
        Quantity::Resistance => {
            (Box::new(Length::resistance(per_metre)), Size::Itself, "resistance", "Ω")
        }
        Quantity::Power => (Box::new(Length::power(per_metre)), Size::Itself, "power", "W"),
        Quantity::Force => (load(Load::Force), vector, "force", "N"),
        Quantity::Torque => (load(Load::Torque), vector, "torque", "N·m"),
        Quantity::ForcePerLength => {
            (load(Load::ForcePerLength), Size::Largest, "force per length", "N/m")
        }
        Quantity::Stray { .. } => {
            let field = Field::new(medium, Probe::Vector, points.to_vec());
            (
                Box::new(field),
                Size::Norm { factor: (points.len() as f64).sqrt().recip() },
                "stray field",
                "T",
            )
        }
    }
}
