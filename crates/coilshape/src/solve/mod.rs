//! Building a design's problem, and running it.

mod advice;
mod aim;
mod chain;
mod import;
mod local;
mod method;
mod outcome;
mod parts;
mod problem;
mod run;
mod winding;

pub use outcome::{LimitCheck, Observer, Outcome, Progress, Record, Stage, Stop};
pub use problem::Problem;
pub use run::{optimise, resume};
pub use winding::Winding;
pub(crate) use winding::symmetry;
