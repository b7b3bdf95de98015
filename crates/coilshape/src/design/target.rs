//! What a design aims for.

use super::entry::{PLAIN, Rule};
use super::schema::{Keys, Record, words};
use super::{Axis, DataFile, PointSet};
use crate::harmonics::Harmonic;
use crate::units::Kind;

/// One term of the objective.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Target {
    /// What to aim for.
    pub goal: Goal,
    /// Its factor in the sum; 1 by default.
    pub weight: f64,
    /// How the errors at its points are summed up. Goals with no points ignore it.
    pub norm: Norm,
}

/// A field to make, or a quantity to improve. `of` is always the component of B.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Goal {
    /// One component of B has one value.
    Field {
        /// The component.
        of: Axis,
        /// In tesla.
        value: f64,
        /// Where.
        at: PointSet,
    },
    /// One derivative of one component has one value: the paper's target.
    Gradient {
        /// The component.
        of: Axis,
        /// The direction of the derivative.
        along: Axis,
        /// In T/m.
        value: f64,
        /// Where.
        at: PointSet,
    },
    /// One component rises in a straight line.
    Linear {
        /// The component.
        of: Axis,
        /// The direction in which it rises.
        along: Axis,
        /// In T/m at the coil's current. If left out, the coils or the turns decide it.
        slope: Option<f64>,
        /// Where.
        at: PointSet,
    },
    /// One component is a solid harmonic, as a shim coil's is.
    Harmonic {
        /// The component.
        of: Axis,
        /// Which harmonic.
        harmonic: Harmonic,
        /// Its coefficient in T/mⁿ. If left out, the coils or the turns decide it.
        strength: Option<f64>,
        /// The harmonic's z axis; that of the component by default.
        axis: Option<Axis>,
        /// Where.
        at: PointSet,
    },
    /// One component follows a field map.
    Map {
        /// The component.
        of: Axis,
        /// The points and the values.
        file: DataFile,
        /// Multiplies the values: −1 cancels a measured field.
        scale: f64,
    },
    /// All three components vanish, for shielding.
    Zero {
        /// Where.
        at: PointSet,
    },
    /// A quantity is as small as it can be.
    Minimise(Quantity),
    /// A clearance is as large as it can be.
    Maximise(Clearance),
}

/// How the errors at many points become one number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Norm {
    /// Half the sum of their squares.
    LeastSquares,
    /// The largest of them.
    Minimax,
}

words!(Norm, "norm": LeastSquares, Minimax);

/// A quantity of the whole winding, as [`Limits`](super::Limits) defines it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Quantity {
    /// Of all wires in series.
    Inductance,
    /// Its size, between two groups of coils.
    MutualInductance {
        /// Indices into the design's coils.
        between: Vec<usize>,
        /// Indices of the other group.
        and: Vec<usize>,
    },
    /// Of all wires.
    Length,
    /// Of all wires in series.
    Resistance,
    /// At the stated currents.
    Power,
    /// The net force in the background field.
    Force,
    /// The net torque about the origin.
    Torque,
    /// The largest force along the wire.
    ForcePerLength,
    /// The root mean square of |B|.
    Stray {
        /// Where it is measured.
        at: PointSet,
    },
}

/// A least distance that can be made larger.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Clearance {
    /// Between two passes of wire.
    Spacing,
    /// The radius of the tightest bend.
    BendRadius,
}

words!(Clearance, "quantity to maximise": Spacing, BendRadius);

impl Target {
    /// A target of weight 1: minimax for `Linear` and `Harmonic`, else least squares.
    pub fn new(goal: Goal) -> Self {
        let minimax = matches!(goal, Goal::Linear { .. } | Goal::Harmonic { .. });
        Self { goal, weight: 1.0, norm: if minimax { Norm::Minimax } else { Norm::LeastSquares } }
    }
}

impl Goal {
    /// The set of points that the goal names under `at`. A field map brings its own.
    pub fn points(&self) -> Option<&PointSet> {
        match self {
            Self::Field { at, .. }
            | Self::Gradient { at, .. }
            | Self::Linear { at, .. }
            | Self::Harmonic { at, .. }
            | Self::Zero { at }
            | Self::Minimise(Quantity::Stray { at }) => Some(at),
            Self::Map { .. } | Self::Minimise(_) | Self::Maximise(_) => None,
        }
    }
}

/// An axis, spelt as a component of B.
#[derive(Clone, Copy)]
enum Component {
    Bx,
    By,
    Bz,
}

words!(Component, "component": Bx, By, Bz);

fn component_key(keys: &mut Keys<'_>, of: &mut Axis) {
    let mut component = [Component::Bx, Component::By, Component::Bz][of.index()];
    keys.shown("of", &mut component, PLAIN);
    *of = Axis::ALL[component as usize];
}

/// A harmonic is given by `name`, or by `degree` and `order`.
fn harmonic_keys(keys: &mut Keys<'_>, harmonic: &mut Harmonic) {
    let mut name = (!keys.is_reading()).then(|| harmonic.to_string());
    let (mut degree, mut order) = (None::<usize>, None::<i32>);
    keys.shown("name", &mut name, PLAIN);
    keys.optional("degree", &mut degree, PLAIN).optional("order", &mut order, PLAIN);
    let (key, chosen) = match (name, degree, order) {
        (Some(name), None, None) => ("name", name.parse()),
        (None, Some(degree), order) => ("degree", Harmonic::new(degree, order.unwrap_or(0))),
        _ => {
            keys.check(false, || "give either `name: \"Z2\"`, or `degree` and `order`".to_owned());
            return;
        }
    };
    match chosen {
        Ok(chosen) => *harmonic = chosen,
        Err(error) => _ = keys.check_key(key, false, || error.to_string()),
    }
}

impl Record for Target {
    const WHAT: &'static str = "kind of target";

    fn blanks() -> Vec<Self> {
        let (of, along, harmonic) = (Axis::Z, Axis::Z, Harmonic::UNIFORM);
        let goals = [
            Goal::Field { of, value: 0.0, at: PointSet::BLANK },
            Goal::Gradient { of, along, value: 0.0, at: PointSet::BLANK },
            Goal::Linear { of, along, slope: None, at: PointSet::BLANK },
            Goal::Harmonic { of, harmonic, strength: None, axis: None, at: PointSet::BLANK },
            Goal::Map { of, file: DataFile::new(""), scale: 1.0 },
            Goal::Zero { at: PointSet::BLANK },
            Goal::Minimise(Quantity::Length),
            Goal::Maximise(Clearance::Spacing),
        ];
        goals.map(Self::new).into()
    }

    fn keys(&mut self, keys: &mut Keys<'_>) {
        let gradient = Rule::of(Kind::GRADIENT);
        match &mut self.goal {
            Goal::Field { of, value, at } => {
                component_key(keys.kind("Field"), of);
                keys.required("value", value, Rule::of(Kind::FIELD)).required("at", at, PLAIN)
            }
            Goal::Gradient { of, along, value, at } => {
                component_key(keys.kind("Gradient"), of);
                keys.required("along", along, PLAIN)
                    .required("value", value, gradient)
                    .required("at", at, PLAIN)
            }
            Goal::Linear { of, along, slope, at } => {
                component_key(keys.kind("Linear"), of);
                keys.required("along", along, PLAIN)
                    .optional("slope", slope, gradient.not_zero())
                    .required("at", at, PLAIN)
            }
            Goal::Harmonic { of, harmonic, strength, axis, at } => {
                component_key(keys.kind("Harmonic"), of);
                harmonic_keys(keys, harmonic);
                let rule = Rule::of(Kind::strength(harmonic.degree())).not_zero();
                keys.optional("strength", strength, rule)
                    .optional("axis", axis, PLAIN)
                    .required("at", at, PLAIN)
            }
            Goal::Map { of, file, scale } => {
                component_key(keys.kind("Map"), of);
                file.keys(keys);
                keys.optional("scale", scale, PLAIN.not_zero())
            }
            Goal::Zero { at } => keys.kind("Zero").required("at", at, PLAIN),
            Goal::Minimise(quantity) => keys.kind("Minimise").required("quantity", quantity, PLAIN),
            Goal::Maximise(quantity) => keys.kind("Maximise").required("quantity", quantity, PLAIN),
        };
        keys.optional("weight", &mut self.weight, PLAIN.not_negative());
        if !matches!(self.goal, Goal::Minimise(_) | Goal::Maximise(_)) {
            keys.optional("norm", &mut self.norm, PLAIN);
        }
    }
}

impl Record for Quantity {
    const WHAT: &'static str = "quantity to minimise";

    fn blanks() -> Vec<Self> {
        vec![
            Self::Inductance,
            Self::MutualInductance { between: Vec::new(), and: Vec::new() },
            Self::Length,
            Self::Resistance,
            Self::Power,
            Self::Force,
            Self::Torque,
            Self::ForcePerLength,
            Self::Stray { at: PointSet::BLANK },
        ]
    }

    fn keys(&mut self, keys: &mut Keys<'_>) {
        match self {
            Self::Inductance => keys.kind("Inductance"),
            Self::MutualInductance { between, and } => keys
                .kind("MutualInductance")
                .required("between", between, PLAIN)
                .required("and", and, PLAIN),
            Self::Length => keys.kind("Length"),
            Self::Resistance => keys.kind("Resistance"),
            Self::Power => keys.kind("Power"),
            Self::Force => keys.kind("Force"),
            Self::Torque => keys.kind("Torque"),
            Self::ForcePerLength => keys.kind("ForcePerLength"),
            Self::Stray { at } => keys.kind("Stray").required("at", at, PLAIN),
        };
    }
}
