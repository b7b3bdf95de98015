//! Design MRI gradient coils by moving the wires themselves.
//!
//! A [`Design`] says which field to make and which limits to keep. [`optimise`] gives an
//! [`Outcome`], whose design a [`Winding`] turns into wires and fields.
//!
//! ```
//! use coilshape::{Design, Winding, optimise};
//! use nalgebra::Point3;
//!
//! let design: Design = r#"(
//!     version: 1,
//!     coils: [
//!         Circle(centre: (0, 0, "-50 mm"), radius: "100 mm", current: -1),
//!         Circle(centre: (0, 0, "50 mm"), radius: "100 mm", current: 1),
//!     ],
//!     targets: [
//!         Gradient(of: Bz, along: Z, value: "100 uT/m", at: Line(from: (0, 0, -0.03), to: (0, 0, 0.03))),
//!     ],
//!     limits: (movement: "30 mm"),
//! )"#
//! .parse()?;
//! let outcome = optimise(&design, &mut ())?;
//!
//! let gradient = Winding::of(&outcome.design)?.field_gradient(&[Point3::origin()])?[0];
//! assert!((gradient[(2, 2)] / 100e-6 - 1.0).abs() < 0.01);
//! # Ok::<(), coilshape::Error>(())
//! ```
//!
//! [`merit`] measures a winding, [`output`] saves a run, [`sweep`] runs a family of designs, and
//! [`input`] and [`export`] exchange wires with other tools. The default feature `nlopt` adds
//! NLopt's methods, and needs CMake to build.

pub mod design;
mod error;
pub mod export;
pub mod harmonics;
pub mod input;
pub mod merit;
pub mod output;
mod solve;
pub mod sweep;
mod syntax;
pub mod templates;
mod units;

pub use design::Design;
pub use error::{Error, Place, Result};
pub use solve::{
    LimitCheck, Observer, Outcome, Problem, Progress, Record, Stage, Stop, Winding, optimise,
    resume,
};
