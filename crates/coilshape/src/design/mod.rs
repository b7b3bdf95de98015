//! The design file, as plain data in SI units.
//!
//! ```
//! use coilshape::design::{Axis, Circle, Coil, Design, Goal, PointSet, Target};
//! use nalgebra::Point3;
//!
//! let text = r#"(
//!     version: 1,
//!     coils: [Circle(centre: (0, 0, "50 mm"), radius: "10 cm")],
//!     targets: [Field(of: Bz, value: "5 uT", at: Points([(0, 0, 0)]))],
//! )"#;
//!
//! let mut design = Design::default();
//! design.coils.push(Coil::new(Circle::new(Point3::new(0.0, 0.0, 0.05), 0.1)));
//! let at = PointSet::Points(vec![Point3::origin()]);
//! design.targets.push(Target::new(Goal::Field { of: Axis::Z, value: 5e-6, at }));
//!
//! assert_eq!(text.parse::<Design>()?, design);
//! assert_eq!(design.to_string().parse::<Design>()?, design);
//! # Ok::<(), coilshape::Error>(())
//! ```

mod check;
mod coil;
mod data;
mod edit;
mod entry;
mod file;
mod former;
mod limits;
mod outline;
mod points;
mod schema;
mod settings;
mod target;

pub use coil::{Coil, Freedom, Shape, Spline, Wound};
pub use coilshape_magnetostatics::VACUUM_PERMEABILITY;
pub use coilshape_shape::Axis;
pub use data::{DataFile, WireFile};
pub(crate) use file::{MAX_BYTES, fingerprint};
pub use former::{CopyCurrent, Former, Symmetry};
pub use limits::{Background, KeepOut, Limits, MutualLimit, StrayLimit};
pub use outline::{Circle, Helix, Rectangle};
pub use points::PointSet;
pub use settings::{Method, Solver, WindingPlan, Wire};
pub use target::{Clearance, Goal, Norm, Quantity, Target};

use crate::units::Kind;
use entry::{PLAIN, Rule};
use schema::{Keys, Record};

/// The newest `version` of the design file that this release reads, and the one that it writes.
pub const VERSION: u64 = 1;

const MAX_CONTROL_POINTS: usize = 200_000;
const MAX_DEGREE: usize = 15;
const MAX_POINTS: usize = 1_000_000;

/// The coils to start from, the field to aim for, the limits to keep, and how to solve.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Design {
    /// Of the space round the wires, in H/m.
    pub permeability: f64,
    /// Gauss points in each knot interval. By default they are chosen for `accuracy`.
    pub quadrature: Option<usize>,
    /// The relative accuracy of the field, for choosing the quadrature.
    pub accuracy: f64,
    /// The surfaces that the wires lie on. With none, they move freely.
    pub formers: Vec<Former>,
    /// The wire, and how tightly it may be wound.
    pub wire: Wire,
    /// The coils to start from, without their symmetric copies. With none, they are designed.
    pub coils: Vec<Coil>,
    /// Each entry adds copies of all coils so far, earlier copies included.
    pub symmetry: Vec<Symmetry>,
    /// What to aim for. They are weighted and summed.
    pub targets: Vec<Target>,
    /// What the result must keep to.
    pub limits: Limits,
    /// The magnet's field, for forces and torques.
    pub background: Option<Background>,
    /// How a winding is designed from nothing, or joined.
    pub winding: WindingPlan,
    /// The method, and when it stops.
    pub solver: Solver,
    source: file::Source,
}

impl Default for Design {
    fn default() -> Self {
        Self {
            permeability: VACUUM_PERMEABILITY,
            quadrature: None,
            accuracy: 1e-6,
            formers: Vec::new(),
            wire: Wire::default(),
            coils: Vec::new(),
            symmetry: Vec::new(),
            targets: Vec::new(),
            limits: Limits::default(),
            background: None,
            winding: WindingPlan::default(),
            solver: Solver::default(),
            source: file::Source::default(),
        }
    }
}

impl Record for Design {
    const WHAT: &'static str = "a design";

    fn blanks() -> Vec<Self> {
        vec![Self::default()]
    }

    fn keys(&mut self, keys: &mut Keys<'_>) {
        let mut version = VERSION;
        keys.required("version", &mut version, PLAIN.positive())
            .optional(
                "permeability",
                &mut self.permeability,
                Rule::of(Kind::PERMEABILITY).positive(),
            )
            .optional("quadrature", &mut self.quadrature, Rule::count(1, 256))
            .optional("accuracy", &mut self.accuracy, PLAIN.between(1e-14, 0.1))
            .optional("formers", &mut self.formers, PLAIN)
            .optional("wire", &mut self.wire, PLAIN)
            .optional("symmetry", &mut self.symmetry, PLAIN)
            .optional("targets", &mut self.targets, PLAIN)
            .optional("limits", &mut self.limits, PLAIN)
            .optional("background", &mut self.background, PLAIN)
            .optional("winding", &mut self.winding, PLAIN)
            .optional("solver", &mut self.solver, PLAIN)
            .optional("coils", &mut self.coils, PLAIN);
    }
}
