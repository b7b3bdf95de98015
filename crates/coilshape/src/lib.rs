//! Design MRI gradient coils by moving the wires themselves.

pub mod design;
mod error;
pub mod export;
pub mod harmonics;
pub mod input;
pub mod merit;
mod solve;
mod syntax;
pub mod templates;
mod units;

pub use design::Design;
pub use error::{Error, Place, Result};
pub use solve::{
    LimitCheck, Observer, Outcome, Problem, Progress, Record, Stage, Stop, Winding, optimise,
    resume,
};
