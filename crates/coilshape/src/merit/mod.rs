//! The figures that designers quote, measured on a winding's straight segments.
//!
//! ```
//! use coilshape::merit::{Merit, Options};
//! use coilshape::{Design, input::Input};
//!
//! let maxwell: Design = r#"(
//!     version: 1,
//!     wire: (diameter: "1 mm"),
//!     coils: [
//!         Circle(centre: (0, 0, 0.0866), radius: 0.1, control_points: 64),
//!         Circle(centre: (0, 0, -0.0866), radius: 0.1, control_points: 64, current: -1),
//!     ],
//!     targets: [Linear(of: Bz, along: Z, at: Sphere(radius: "40 mm"))],
//! )"#
//! .parse()?;
//! let mut input = Input::new();
//! input.add_design(maxwell.clone())?;
//!
//! let merit = Merit::new(input.wires(), &maxwell, &Options::default())?;
//! assert!((merit.efficiency.unwrap() / 8.06e-5 - 1.0).abs() < 0.01);
//! assert!(merit.max_error.unwrap() < 0.03);
//! println!("{merit}");
//! # Ok::<(), coilshape::Error>(())
//! ```

mod aim;
mod field;
mod geometry;
mod limits;
mod spacing;
mod table;

use std::f64::consts::PI;

use coilshape_formats::{Polyline, extent};
use coilshape_magnetostatics::{Background, Nodes};
use nalgebra::Point3;
use serde::{Deserialize, Serialize};

pub use table::Row;

use crate::design::{Axis, Design};
use crate::harmonics::Harmonic;
use crate::{Error, Result};
use field::Source;

/// The wire's diameter (m) when the design gives none, unless the winding is tiny.
const DIAMETER: f64 = 1e-3;
/// The gradient (T/m) to drive when none is asked for.
const GRADIENT: f64 = 10e-3;
const RISE_TIME: f64 = 200e-6;

/// What to measure, where the design does not say or should be overruled.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The component of B that matters.
    pub of: Option<Axis>,
    /// Measure the coil as a gradient along this axis.
    pub along: Option<Axis>,
    /// Measure over a sphere of this radius (m).
    pub radius: Option<f64>,
    /// The magnet's field (T): uniform, and along the component that matters.
    pub b0: Option<f64>,
    /// The strength to drive (T/m for a gradient, where it is 10 mT/m by default).
    pub strength: Option<f64>,
    /// The time (s) in which to reach it; 200 µs by default.
    pub rise_time: Option<f64>,
}

/// A winding's figures of merit, in SI units. Errors and shares are fractions, not percentages.
///
/// A figure is `None` where it has no meaning: a force with no background field, say.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Merit {
    /// The number of wires.
    pub wires: usize,
    /// The largest current in any wire (A). "For each ampere" means of this one.
    pub current: f64,
    /// The field that the winding is measured against.
    pub aim: Option<Aim>,
    /// η, the aim's least-squares strength for each ampere (T/m/A for a gradient).
    pub efficiency: Option<f64>,
    /// The largest departure from the fitted aim, over that's peak in the region.
    pub max_error: Option<f64>,
    /// The root mean square of the same.
    pub rms_error: Option<f64>,
    /// The largest relative departure of the gradient from its value at the region's centre.
    pub non_uniformity: Option<f64>,
    /// The component's solid harmonics about the region's centre.
    pub harmonics: Option<Spectrum>,
    /// The wire's diameter (m).
    pub diameter: f64,
    /// Whether the design gave no diameter.
    pub diameter_assumed: bool,
    /// L (H), twice the stored energy over the square of `current`.
    pub inductance: f64,
    /// R (Ω) of all wires in series, at zero frequency.
    pub resistance: f64,
    /// The heat (W) at the wires' own currents.
    pub power: f64,
    /// η²/L.
    pub efficiency_squared_over_inductance: Option<f64>,
    /// η²/R.
    pub efficiency_squared_over_resistance: Option<f64>,
    /// Of all wires (m).
    pub length: f64,
    /// The least distance (m) between the centre lines of two passes of wire.
    pub spacing: Option<f64>,
    /// The radius (m) of the tightest bend.
    pub bend_radius: Option<f64>,
    /// How the wires sit on their formers.
    pub seating: Option<Seating>,
    /// The net force (N) in the background field, at the wires' own currents.
    pub force: Option<[f64; 3]>,
    /// The net torque (N m) about the origin.
    pub torque: Option<[f64; 3]>,
    /// The largest force along the wire (N/m).
    pub force_per_length: Option<f64>,
    /// The root mean square of |B| (T) on the design's stray surface, at the wires' own currents.
    pub stray: Option<f64>,
    /// What the amplifier must supply.
    pub drive: Option<Drive>,
}

/// The field that a winding is measured against.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Aim {
    /// In words, such as `Bz linear along X`.
    pub name: String,
    /// The component of B: 0, 1 or 2.
    pub component: usize,
    /// For a gradient, its axis: 0, 1 or 2.
    pub along: Option<usize>,
    /// n, where the aim's strength is in T/mⁿ. A field map has none: its strength is a number.
    pub degree: Option<usize>,
    /// The region's centre (m).
    pub centre: [f64; 3],
    /// The distance (m) from there to the region's furthest point.
    pub radius: f64,
    /// Whether the region is the sphere of that radius.
    pub spherical: bool,
    /// Whether the aim is a shape of the component's derivative `along` its axis, not of B itself.
    pub derivative: bool,
    /// For a harmonic: its order, and the axis that it calls Z (0, 1 or 2).
    pub harmonic: Option<(i32, usize)>,
    /// The shape's largest magnitude in the region, at unit strength. Errors are shares of it.
    pub peak: f64,
    /// Whether any of this was guessed from the wires.
    pub assumed: bool,
}

impl Aim {
    /// The wanted shape at `point` (m), at unit strength. A field map has none between its points.
    pub fn shape_at(&self, point: &Point3<f64>) -> Option<f64> {
        let offset = point - Point3::from(self.centre);
        match self.harmonic {
            Some((order, axis)) => {
                Some(Harmonic::new(self.degree?, order).ok()?.value(*Axis::ALL.get(axis)?, offset))
            }
            None if self.derivative => Some(1.0),
            None => offset.get(self.along?).copied(),
        }
    }
}

/// One component of B as a sum of solid harmonics.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Spectrum {
    /// The axis that the names call Z: 0, 1 or 2.
    pub axis: usize,
    /// Of the sphere that was fitted (m): the region's, unless a wire is in the way.
    pub radius: f64,
    /// In the order of [`Harmonic::up_to`](crate::harmonics::Harmonic::up_to).
    pub terms: Vec<Term>,
}

/// One harmonic of a [`Spectrum`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Term {
    /// Its shim name, such as `Z2X`.
    pub name: String,
    /// Its degree n.
    pub degree: usize,
    /// Its coefficient (T/mⁿ/A).
    pub coefficient: f64,
    /// Its peak on the sphere over the strongest harmonic's, with the coefficient's sign.
    pub share: f64,
}

/// Where the wires lie against the nearest former.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Seating {
    /// The least height (m) over the former, away from the origin.
    pub lowest: f64,
    /// The greatest height (m).
    pub highest: f64,
    /// The share of the wire that is lifted by more than a quarter of its diameter.
    pub raised: f64,
    /// The furthest (m) that a wire passes the former's edge.
    pub overhang: f64,
}

/// The demand of a linear ramp from zero to a given strength.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Drive {
    /// The strength reached (T/m for a gradient).
    pub strength: f64,
    /// The ramp's duration (s).
    pub rise_time: f64,
    /// I = strength / |η| (A).
    pub current: f64,
    /// At the top of the ramp: L I / rise time + `power` / I (V).
    pub voltage: f64,
    /// The heat (W) while the strength is held.
    pub power: f64,
}

impl Merit {
    /// Measures `wires`. The `design` gives the wire, formers, targets, background field and stray
    /// surface, and its coils are ignored; `Design::default()` will do for bare wires.
    pub fn new(wires: &[Polyline], design: &Design, options: &Options) -> Result<Self> {
        options.check()?;
        let length: f64 = wires.iter().map(Polyline::length).sum();
        if !(length > 0.0 && length.is_finite() && wires.iter().all(|it| it.current.is_finite())) {
            return Err(refusal("the wires must have some length, and finite points and currents"));
        }
        let size = extent(wires.iter().flat_map(|wire| &wire.points)).max();
        let diameter = design.wire.diameter.unwrap_or(DIAMETER.min(size / 100.0));
        if diameter >= size {
            let [diameter, size] = [diameter, size].map(coilshape_formats::Length);
            let cause = format!("the wire is {diameter} thick, but the coil only {size} across");
            return Err(refusal(cause + "; a length with no unit is in metres"));
        }
        let ohms_a_metre = design.wire.resistivity / (PI * diameter * diameter / 4.0);
        let source = Source::new(wires, design.permeability);
        let mut merit = Self {
            wires: wires.len(),
            current: source.current,
            diameter,
            diameter_assumed: design.wire.diameter.is_none(),
            inductance: source.inductance(diameter / 2.0)?,
            resistance: ohms_a_metre * length,
            power: wires.iter().map(|it| ohms_a_metre * it.length() * it.current.powi(2)).sum(),
            length,
            spacing: match design.wire.min_spacing {
                Some(limit) => spacing::against_limit(wires, limit),
                None => spacing::least(wires, diameter),
            },
            bend_radius: match design.wire.min_bend_radius {
                Some(span) => geometry::bend_radius(wires, span),
                None => geometry::bend_radius_unaided(wires, size, diameter),
            },
            seating: geometry::seating(wires, design, diameter)?,
            stray: source.stray(design)?,
            ..Self::default()
        };
        if let Some(aim) = aim::choose(&source, design, options)? {
            source.measure(&aim, &mut merit)?;
        }
        merit.add_drive(options)?;
        merit.add_loads(wires, design, options);
        Ok(merit)
    }

    fn add_drive(&mut self, options: &Options) -> Result<()> {
        let Some(efficiency) = self.efficiency.filter(|&efficiency| efficiency != 0.0) else {
            let asked = options.strength.is_some();
            return if asked {
                Err(refusal("the wires make no such field to drive"))
            } else {
                Ok(())
            };
        };
        let squared = efficiency * efficiency;
        self.efficiency_squared_over_inductance = finite(squared / self.inductance);
        self.efficiency_squared_over_resistance = finite(squared / self.resistance);
        let is_gradient = self.aim.as_ref().is_some_and(|aim| aim.degree == Some(1));
        self.drive = options.strength.or(is_gradient.then_some(GRADIENT)).map(|strength| {
            let rise_time = options.rise_time.unwrap_or(RISE_TIME);
            let current = strength / efficiency.abs();
            let power = self.power * (current / self.current).powi(2);
            let voltage = self.inductance * current / rise_time + power / current;
            Drive { strength, rise_time, current, voltage, power }
        });
        Ok(())
    }

    fn add_loads(&mut self, wires: &[Polyline], design: &Design, options: &Options) {
        let component = self.aim.as_ref().map(|aim| Axis::ALL[aim.component]).or(options.of);
        let background = match (options.b0, &design.background) {
            (Some(b0), _) => Background::uniform(component.unwrap_or(Axis::Z).unit() * b0),
            (None, Some(given)) => Background::new(given.field, given.gradient),
            (None, None) => return,
        };
        let (mut nodes, mut largest) = (Nodes::new(), 0.0_f64);
        for wire in wires {
            for [start, end] in wire.segments().filter(|[start, end]| start != end) {
                let element = (end - start) * wire.current;
                // Two Gauss points are exact for a torque, which is quadratic along a segment.
                for side in [-1.0, 1.0] {
                    nodes.push(start.lerp(&end, 0.5 + side / 12f64.sqrt()), element / 2.0);
                }
                for point in [start, end] {
                    let force = element.cross(&background.at(&point));
                    largest = largest.max(force.norm() / (end - start).norm());
                }
            }
        }
        self.force = Some(background.force(&nodes).into());
        self.torque = Some(background.torque(&nodes, Point3::origin()).into());
        self.force_per_length = Some(largest);
    }
}

impl Options {
    fn check(&self) -> Result<()> {
        let sizes =
            [("radius", self.radius), ("strength", self.strength), ("rise time", self.rise_time)];
        for (name, value) in sizes {
            if let Some(value) = value.filter(|&value| !(value > 0.0 && value.is_finite())) {
                return Err(refusal(format!(
                    "the {name} must be positive and finite, not {value}"
                )));
            }
        }
        if self.b0.is_none_or(f64::is_finite) { Ok(()) } else { Err(refusal("B0 must be finite")) }
    }
}

fn refusal(cause: impl ToString) -> Error {
    Error::Input(cause.to_string())
}

fn finite(value: f64) -> Option<f64> {
    value.is_finite().then_some(value)
}
