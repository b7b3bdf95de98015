//! First guesses for MRI coils: stream functions, their contours, and loops joined into one wire.
//!
//! A [`SheetProblem`] finds the current [`Sheet`] that best meets some [`Target`]s within
//! [`Limits`]. Its contours are closed [`Path`]s in a former's own coordinates, and [`join`] makes
//! one wire of them. All units are SI.
//!
//! ```
//! use coilshape_shape::{Axis, Former};
//! use coilshape_winding::{Clearances, Limits, Quantity, SheetSetup, Target, join};
//! use nalgebra::Point3;
//!
//! // An axial gradient of 1 mT/m at 1 A, judged on the corners of a cube.
//! let former = Former::cylinder(Axis::Z, 0.1, 0.4)?;
//! let side = |k: u8, bit: u8| if k & bit == 0 { -0.03 } else { 0.03 };
//! let cube = (0..8).map(|k| Point3::new(side(k, 1), side(k, 2), side(k, 4)));
//! let target = Target::pattern(Quantity::Field(Axis::Z), cube.map(|p| (p, p.z)), 1e-3);
//!
//! let problem = SheetSetup::new(&[former], &[target], 1e-3).prepare()?;
//! let sheet = problem.solve(&Limits::default())?;
//! let loops = sheet.contours(0, 0.5, 4e-3);
//! assert!(loops.len() > 20 && loops.iter().all(|ring| ring.laps.abs() == 1));
//!
//! // Half of the rings run each way.
//! let wire = join(&former, &loops, &Clearances::new(1.2e-3, 4e-3, 3e-3))?;
//! assert_eq!(wire.path.laps, 0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod cone;
mod contour;
mod error;
mod join;
mod path;
mod sets;
mod sheet;

pub use error::{Error, Limit};
pub use join::{Clearances, Joined, join};
pub use path::Path;
pub use sheet::{Figures, Limits, Norm, Quantity, Sheet, SheetProblem, SheetSetup, Target};
